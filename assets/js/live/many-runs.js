// Fetches Many seeds or Effects for the run that is on the screen. The run never waits for them.

import { ask, pauseAfter, same } from "./server.js";

export class ManyRuns {
  found = null; // what has arrived so far, as a playback holds it
  isAgreed = false; // the user has seen the cost, and wants it
  #question = null;
  #asking = null;
  #count = "";
  /** "working", "done", "stopped", "lost", or the server's "too-long" or "refused". */
  #state = "done";
  #reason = "";

  /** `route` is "seeds" or "effects", and `unit` is what it counts. */
  constructor(route, unit, onChange) {
    Object.assign(this, { route, unit, onChange });
  }

  /** Results of other settings are dropped at once. With no `question`, none are wanted. */
  follow(question, chosen) {
    if (same(question, this.#question)) return;
    this.#asking?.abort();
    this.#question = question;
    this.found = null;
    this.#state = "done";
    this.#count = `0 ${this.unit}`;
    if (question) this.#fetch(chosen);
  }

  /** What to tell the user, in the form of a banner. */
  get status() {
    const done = this.#count;
    const goOn = () => {
      this.isAgreed = true;
      this.#fetch(true);
      this.onChange();
    };
    const stop = () => {
      this.#asking.abort();
      this.#enter("stopped");
    };
    return {
      done: null,
      working: this.isSlow ? { text: `${done}…`, action: { label: "Stop", run: stop } } : null,
      stopped: { text: `Stopped at ${done}.`, action: { label: "Continue", run: goOn } },
      lost: { text: `The ${this.route} did not arrive. Trying again…` },
      "too-long": { text: this.#reason, action: { label: "Run them", run: goOn } },
      refused: { text: this.#reason },
    }[this.#state];
  }

  /** Resolves once results that are on their way have begun to arrive. */
  async soon() {
    while (this.#state === "working" && !this.found) await new Promise((done) => setTimeout(done, 50));
  }

  #enter(state, reason = "") {
    this.#state = state;
    this.#reason = reason;
    this.onChange();
  }

  async #fetch(chosen) {
    this.#asking = new AbortController();
    const { signal } = this.#asking;
    this.#state = "working";
    this.isSlow = false; // a quick answer needs no progress line
    setTimeout(() => {
      if (signal.aborted || this.#state !== "working") return;
      this.isSlow = true;
      this.onChange();
    }, 500);
    for (let losses = 1; !signal.aborted; losses++) {
      if ((await this.#read({ ...this.#question, chosen }, signal)) || signal.aborted) return;
      this.#enter("lost");
      await pauseAfter(losses);
    }
  }

  /** Returns whether the reply came to its end. */
  async #read(question, signal) {
    try {
      for await (const message of ask(this.route, question, signal)) {
        if (signal.aborted || message.kind === "working") continue;
        if (message.kind === this.route) {
          this.found = message[this.route];
          this.#count = `${message.done} of ${message.total} ${this.unit}`;
          this.#enter(message.done < message.total ? "working" : "done");
        } else {
          this.#enter(message.kind, message.text);
        }
      }
    } catch {
      return false;
    }
    return !["working", "lost"].includes(this.#state);
  }
}
