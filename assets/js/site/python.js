// The site's Python, as the page sees it: a worker that answers questions, and is replaced if it dies.

import { isNews } from "../live/server.js";
import { readPacket } from "../shared/packets.js";

const SILENCE_MS = 8000; // working Python gives a sign of life several times a second
const STOP_MS = 1500; // a worker that does not stop when it is told to is replaced
const DIED = "This was too much for the browser, so its Python was started again. The hsviz app can do more.";

/** It fires "change" when `state` does: "loading", "ready", or "unavailable" with a `reason`. */
export class Python extends EventTarget {
  state = "loading";
  #worker = null;
  #open = new Map(); // the unfinished questions, by id
  #lastId = 0;
  #silence = null;

  /** A student's code gets a Python that `isDisposable`. That is never replaced, and a stop ends it at once. */
  constructor(isDisposable = false) {
    super();
    this.isDisposable = isDisposable;
  }

  end(reason) {
    this.#worker?.terminate();
    this.reason = reason;
    this.#become("unavailable");
    for (const each of this.#open.keys()) this.#end(each);
  }

  /** `parts` is a promise of the interpreter and the packages. Questions wait until then. */
  async start(parts) {
    this.parts = parts;
    this.#worker?.terminate();
    clearTimeout(this.#silence);
    this.#become("loading");
    try {
      // Its address is a data: one, so it cannot reach this page's storage or its site.
      const worker = new Worker(import.meta.resolve("hsviz/site/worker.js"), { type: "module" });
      worker.onmessage = ({ data }) => this.#hear(data);
      worker.onerror = ({ message }) => this.#hear({ failure: message ?? "Its worker did not start." });
      this.#worker = worker;
      worker.postMessage({ parts: await parts });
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
    const message = packet && readPacket(packet);
    if (message) this.#open.get(id)?.[isNews(message) ? "hear" : "answer"](message);
    if (isOver) this.#end(id);
    this.#expectSignOfLife();
  }

  #expectSignOfLife() {
    clearTimeout(this.#silence);
    if (this.isDisposable) return; // its reader decides how long to wait
    if (this.state === "ready" && this.#open.size) this.#silence = setTimeout(() => this.#replace(), SILENCE_MS);
  }

  #end(id, answer = null) {
    this.#open.get(id)?.answer(answer);
    this.#open.delete(id);
  }

  /** The new worker gets the open questions, but not one that has now seen two workers die. */
  #replace(wasStuck = false) {
    if (this.isDisposable) return this.end("It may have run out of memory.");
    for (const [id, { signal }] of this.#open) {
      if (signal?.aborted) this.#end(id);
      else if (!wasStuck && ++this.#open.get(id).deaths > 1) this.#end(id, { kind: "refused", text: DIED, field: "" });
    }
    this.start(this.parts);
  }

  #stop(id) {
    if (this.state !== "ready" || !this.#open.has(id)) return this.#end(id);
    if (this.isDisposable) return this.end("It was stopped.");
    this.#worker.postMessage({ id });
    // Without suspension, Python hears nothing while it works.
    if (!("Suspending" in WebAssembly)) setTimeout(() => this.#open.has(id) && this.#replace(true), STOP_MS);
  }

  /** The answer, or null if Python is unavailable. `hear` gets the news that comes before it. */
  async ask(route, question, signal, hear = () => {}) {
    if (this.state === "unavailable" || signal?.aborted) return null;
    const id = ++this.#lastId;
    const message = { id, route, text: JSON.stringify(question) };
    const { promise, resolve } = Promise.withResolvers();
    this.#open.set(id, { message, signal, hear, answer: resolve, deaths: 0 });
    signal?.addEventListener("abort", () => this.#stop(id));
    if (this.state === "ready") this.#worker.postMessage(message);
    if (this.#open.size === 1) this.#expectSignOfLife();
    return promise;
  }
}
