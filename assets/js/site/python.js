// The site's Python, as the page sees it: a worker that answers questions, and is replaced if it dies.

import { readPacket } from "../shared/packets.js";

const SILENCE_MS = 8000; // working Python gives a sign of life several times a second
const STOP_MS = 1500; // a worker that does not stop when it is told to is replaced
const DIED = "This was too much for the browser, so its Python was started again. The hsviz app can do more.";

/** It fires "change" when `state` does: "loading", "ready", or "unavailable" with a `reason`. */
export class Python extends EventTarget {
  state = "loading";
  #parts;
  #worker = null;
  #open = new Map(); // the unfinished questions, by id
  #lastId = 0;
  #silence = null;
  #isDisposable = false;

  /** `parts` is a promise of the interpreter and the packages. Questions wait until then. */
  start(parts) {
    this.#parts = parts;
    this.#start();
  }

  /** A Python apart from this one, for a student's code. It is never replaced, and `end` stops it at once. */
  disposable() {
    const other = new Python();
    other.#isDisposable = true;
    other.start(this.#parts);
    return other;
  }

  end(reason) {
    this.#worker?.terminate();
    this.reason = reason;
    this.#become("unavailable");
    for (const each of this.#open.keys()) this.#end(each);
  }

  async #start() {
    this.#worker?.terminate();
    clearTimeout(this.#silence);
    this.#become("loading");
    try {
      // Its address is a data: one, so it cannot reach this page's storage or its site.
      const worker = new Worker(import.meta.resolve("hsviz/site/worker.js"), { type: "module" });
      worker.onmessage = ({ data }) => this.#hear(data);
      worker.onerror = ({ message }) => this.#hear({ failure: message ?? "Its worker did not start." });
      this.#worker = worker;
      worker.postMessage({ parts: await this.#parts });
    } catch (error) {
      this.#hear({ failure: error.message });
    }
  }

  #become(state) {
    this.state = state;
    this.dispatchEvent(new Event("change"));
  }

  #hear({ isReady, failure, id, packet, isOver }) {
    if (failure) return this.state === "ready" ? this.#replace() : this.end(failure);
    if (isReady) {
      this.#become("ready");
      for (const question of this.#open.values()) this.#worker.postMessage(question.message);
    }
    if (packet) this.#open.get(id)?.stream?.enqueue(readPacket(packet));
    if (isOver) this.#end(id);
    this.#expectSignOfLife();
  }

  #expectSignOfLife() {
    clearTimeout(this.#silence);
    if (this.#isDisposable) return; // its reader decides how long to wait
    if (this.state === "ready" && this.#open.size) this.#silence = setTimeout(() => this.#replace(), SILENCE_MS);
  }

  #end(id) {
    this.#open.get(id)?.stream?.close();
    this.#open.delete(id);
  }

  /** The new worker gets the open questions, but not one that has now seen two workers die. */
  #replace(wasStuck = false) {
    if (this.#isDisposable) return this.end("It may have run out of memory.");
    for (const [id, question] of this.#open) {
      if (!wasStuck && ++question.deaths > 1) question.stream?.enqueue({ kind: "refused", text: DIED, field: "" });
      if (!question.stream || question.deaths > 1) this.#end(id);
    }
    this.#start();
  }

  #stop(id, reason) {
    const question = this.#open.get(id);
    if (!question) return;
    question.stream?.error(reason);
    question.stream = null;
    if (this.state !== "ready") return this.#end(id);
    if (this.#isDisposable) return this.end("It was stopped.");
    this.#worker.postMessage({ id });
    // Without suspension, Python hears nothing while it works.
    if (!("Suspending" in WebAssembly)) setTimeout(() => this.#open.has(id) && this.#replace(true), STOP_MS);
  }

  /** The answer's messages, as they arrive. There are none if Python is unavailable. */
  async *ask(route, question, signal) {
    if (this.state === "unavailable") return;
    const id = ++this.#lastId;
    const message = { id, route, text: JSON.stringify(question) };
    const wasIdle = !this.#open.size;
    const reader = new ReadableStream({
      start: (stream) => this.#open.set(id, { message, stream, deaths: 0 }),
    }).getReader();
    const stop = () => this.#stop(id, signal?.reason);
    signal?.addEventListener("abort", stop);
    if (this.state === "ready") this.#worker.postMessage(message);
    if (wasIdle) this.#expectSignOfLife();
    try {
      signal?.throwIfAborted();
      for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
    } finally {
      signal?.removeEventListener("abort", stop);
      stop();
    }
  }
}
