// Asks the app's server. hsviz/explore/answers.py says what can be asked, and what comes back.

import { packetSize, readPacket } from "../shared/packets.js";

const API = new URL("hsviz-api/", document.baseURI);
const SILENCE_MS = 6000; // the server sends something every two seconds

/** The reply's messages, as they arrive. It throws if the reply is lost, or if `signal` ends it. */
export async function* ask(route, question, signal) {
  const request = new AbortController();
  const abort = () => request.abort();
  signal.addEventListener("abort", abort);
  let timer = setTimeout(abort, SILENCE_MS);
  try {
    const response = await fetch(new URL(route, API), {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(question),
      signal: request.signal,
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
      timer = setTimeout(abort, SILENCE_MS);
      bytes = joined(bytes, chunk.value);
      for (let size = packetSize(bytes); size <= bytes.length; size = packetSize(bytes)) {
        yield readPacket(bytes);
        bytes = bytes.subarray(size);
      }
    }
  } finally {
    clearTimeout(timer);
    signal.removeEventListener("abort", abort);
  }
}

function joined(first, second) {
  const both = new Uint8Array(first.length + second.length);
  both.set(first);
  both.set(second, first.length);
  return both;
}

/** The pause before asking again, after so many lost replies in a row. */
export function pauseAfter(losses) {
  return new Promise((done) => setTimeout(done, Math.min(250 * 2 ** (losses - 1), 4000)));
}

export function same(one, other) {
  return JSON.stringify(one) === JSON.stringify(other);
}
