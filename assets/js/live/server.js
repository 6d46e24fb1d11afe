// Asks the app's server. hsviz/explore/answers.py says what can be asked, and what comes back.

import { packetSize, readPacket } from "../shared/packets.js";

const SILENCE_MS = 6000; // the server sends something every two seconds
const LOST = { kind: "lost", text: "The server is not answering. Trying again…", field: "" };

/** The reply's messages, as they arrive. It throws if the reply is lost, or if `signal` ends it. */
async function* askServer(route, question, signal) {
  const silence = new AbortController();
  let timer = setTimeout(() => silence.abort(), SILENCE_MS);
  try {
    const response = await fetch(new URL(`hsviz-api/${route}`, document.baseURI), {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(question),
      signal: AbortSignal.any([signal, silence.signal]),
    });
    if (response.status >= 500) throw new Error(`The server answered ${response.status}.`);
    if (!response.ok) {
      const text = `The server refused (${response.status}). ${(await response.text()).slice(0, 200)}`;
      yield { kind: "refused", text, field: "" };
      return;
    }
    const reader = response.body.getReader();
    let bytes = new Uint8Array();
    for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
      clearTimeout(timer);
      timer = setTimeout(() => silence.abort(), SILENCE_MS);
      bytes = joined(bytes, chunk.value);
      for (let size = packetSize(bytes); size <= bytes.length; size = packetSize(bytes)) {
        yield readPacket(bytes);
        bytes = bytes.subarray(size);
      }
    }
  } finally {
    clearTimeout(timer);
  }
}

let ask = askServer;

/** The site has no server, and answers with a function of the same kind. */
export function answerWith(asker) {
  ask = asker;
}

function joined(first, second) {
  const both = new Uint8Array(first.length + second.length);
  both.set(first);
  both.set(second, first.length);
  return both;
}

/**
 * The messages that answer a question, until their reader leaves or `signal` ends them. If a reply
 * ends before that, a message of the kind "lost" follows, and it is asked again.
 */
export async function* keepAsking(route, question, signal = new AbortController().signal) {
  for (let pause = 250; !signal.aborted; pause = Math.min(2 * pause, 4000)) {
    try {
      for await (const message of ask(route, question, signal)) if (!signal.aborted) yield message;
    } catch {
      // The same as a reply that ends without an answer.
    }
    if (signal.aborted) return;
    yield LOST;
    await new Promise((done) => setTimeout(done, pause));
  }
}

export function same(one, other) {
  return JSON.stringify(one) === JSON.stringify(other);
}
