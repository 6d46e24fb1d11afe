// Asks the app's server. hsviz/explore/answers.py says what can be asked, and what comes back.

import { sleep } from "../shared/dom.js";
import { packetSize, readPacket } from "../shared/packets.js";

const SILENCE_MS = 6000; // the server sends something every two seconds
const LOST = { kind: "lost", text: "The server is not answering. Trying again…", field: "" };

/** Whether more follows this message. The one that ends a reply is its answer. */
export function isNews({ kind, done, total }) {
  return ["working", "tuning", "rows"].includes(kind) || done < total;
}

/** The answer, or nothing if the reply was lost. `hear` gets the news that comes before it. */
async function askServer(route, question, signal, hear) {
  const silence = new AbortController();
  let timer = setTimeout(() => silence.abort(), SILENCE_MS);
  try {
    const response = await fetch(new URL(`hsviz-api/${route}`, document.baseURI), {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(question),
      signal: AbortSignal.any([signal, silence.signal]),
    });
    if (response.status >= 500) return null;
    if (!response.ok) {
      const text = `The server refused (${response.status}). ${(await response.text()).slice(0, 200)}`;
      return { kind: "refused", text, field: "" };
    }
    const reader = response.body.getReader();
    let bytes = new Uint8Array();
    for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
      clearTimeout(timer);
      timer = setTimeout(() => silence.abort(), SILENCE_MS);
      const earlier = bytes;
      bytes = new Uint8Array(earlier.length + chunk.value.length);
      bytes.set(earlier);
      bytes.set(chunk.value, earlier.length);
      for (; packetSize(bytes) <= bytes.length; bytes = bytes.subarray(packetSize(bytes))) {
        const message = readPacket(bytes);
        if (!isNews(message)) return message; // waiting for the reply's end would delay the next question
        if (message.kind !== "working" || message.text) hear(message);
      }
    }
  } finally {
    clearTimeout(timer);
  }
}

/** The site has no server, and puts a function of the same kind here. */
export const answerer = { ask: askServer };

/** Asks one question at a time. A new one ends the one before. */
export class Asker {
  #asking = null;

  get isAsking() {
    return Boolean(this.#asking);
  }

  stop() {
    this.#asking?.abort();
    this.#asking = null;
  }

  /**
   * The answer, or null if it was stopped. `take` gets the news and then the answer. After a
   * reply that was lost, it gets a message of the kind "lost", and the question is asked again.
   */
  async ask(route, question, take = () => {}) {
    this.stop();
    this.#asking = new AbortController();
    const { signal } = this.#asking;
    const hear = (message) => signal.aborted || take(message);
    for (let pause = 250; !signal.aborted; pause = Math.min(2 * pause, 4000)) {
      const answer = await answerer.ask(route, question, signal, hear).catch(() => null);
      if (signal.aborted) break;
      if (answer) this.#asking = null;
      take(answer ?? LOST);
      if (answer) return answer;
      await sleep(pause);
    }
    return null;
  }
}

export function same(one, other) {
  return JSON.stringify(one) === JSON.stringify(other);
}
