// Tune: the server searches for better settings, and the run follows the best that it has found.
//
// The whole search is one drag of the settings, so it is one step to undo.

import { button, element, hasChanged, setAttribute, setText, show } from "../shared/dom.js";
import { keepAsking, same } from "./server.js";

const LOST = "The server's answer was lost, so nothing was changed.";
const PIN_STAYS = "Your pinned run stays, so the curves compare with it and not with the start.";

/** A line of words, with a button that acts on them and one that closes it. */
export class Notice {
  constructor(name, onClose) {
    this.text = element("span", { role: "status" });
    this.action = button("", undefined, null);
    const line = element(
      "p",
      {},
      this.text,
      this.action,
      button("×", "Close", onClose, { "aria-label": `Close ${name}` }),
    );
    this.node = element("div", { class: "hs-notice", hidden: "" }, line);
  }

  say(text, [label, act] = []) {
    setText(this.text, text);
    setText(this.action, label ?? "");
    this.action.onclick = act;
    show(this.action, Boolean(label));
    show(this.node, true);
  }
}

export class Tuner extends Notice {
  #start = null; // the settings that the user first tuned from, which Undo returns to
  #from = null; // those of this search, which keeps a seed or a pin that was chosen since
  #ownPin = null; // the start, if Tune pinned it
  #asking = null;
  #held = new Set();
  #left = null; // the settings that the search left behind, which its last words are about
  #isAgreed = false; // the user has seen the cost, and wants it

  /** `onGain` is called when better settings have been confirmed. */
  constructor(run, onGain, signal) {
    super("Tune", () => this.#close());
    Object.assign(this, { run, onGain });
    const toggle = () => (this.#asking ? this.#stop() : this.#begin());
    this.button = button("Tune", "Search for better values of all the parameters together", toggle);
    this.chips = element("span", { class: "hs-holds", role: "group", "aria-label": "Hold fixed" });
    this.node.append(this.chips);
    this.node.classList.add("hs-tuner");
    // The user's own change wins. It ends the search, and starts from what is on the screen.
    run.addEventListener("edit", () => this.#asking && this.#leave(), { signal });
    run.addEventListener("change", () => this.#closeIfOutdated(), { signal });
    signal.addEventListener("abort", () => this.#close());
  }

  get isSearching() {
    return Boolean(this.#asking);
  }

  async #begin() {
    await this.run.settled();
    if (!this.run.accepted || this.#asking) return;
    this.#start = this.run.accepted.settings;
    this.#ownPin = null;
    this.#search(false);
  }

  async #search(isAgreed = this.#isAgreed) {
    const { run } = this;
    this.#isAgreed = isAgreed;
    this.#end();
    const { seed, pinned } = run.draft;
    const { pinned: _, ...start } = this.#start;
    this.#from = { ...start, seed, ...(pinned && !same(pinned, this.#ownPin) && { pinned }) };
    run.drag(true);
    this.#asking = new AbortController();
    const { signal } = this.#asking;
    run.open(this.#from, true);
    setAttribute(this.button, "aria-pressed", true);
    this.say("Tuning…", ["Stop", () => this.#stop()]);
    const question = { settings: this.#from, hold: [...this.#held], chosen: this.#isAgreed };
    for await (const message of keepAsking("tune", question, signal)) this.#take(message);
  }

  #take({ kind, text, algorithm, factors, improved }) {
    const { pinned, kind: _, ...start } = this.#from;
    if (factors) this.#offerHolds(factors);
    if (kind === "tuning") {
      this.run.open({ ...this.#from, algorithm }, true);
      if (text) setText(this.text, `Tuning. ${text}…`);
    } else if (improved) {
      if (!pinned) this.#ownPin = start;
      const words = pinned ? `${text} ${PIN_STAYS}` : text;
      const undo = () => this.run.undoTo(this.#start);
      this.#finish({ ...this.#from, algorithm, pinned: pinned ?? start }, words, ["Undo", undo]);
      this.onGain();
    } else if (kind === "too-long") {
      this.#finish(this.#from, text, ["Run it", () => this.#search(true)]);
    } else if (kind !== "working") {
      this.#finish(this.#from, kind === "lost" ? LOST : text);
    }
  }

  #offerHolds(factors) {
    if (!hasChanged(this.chips, JSON.stringify(factors))) return;
    const chip = ([name, title]) => {
      const toggle = () => {
        if (!this.#held.delete(name)) this.#held.add(name);
        setAttribute(node, "aria-pressed", this.#held.has(name));
        this.#search();
      };
      const about = { "aria-pressed": this.#held.has(name), "aria-label": `Hold ${title}` };
      const node = button(title, "Keep its starting value, and search again", toggle, about);
      return node;
    };
    this.chips.replaceChildren("Hold fixed:", ...Object.entries(factors).map(chip));
  }

  #end() {
    this.#asking?.abort();
    this.#asking = this.#left = null;
    setAttribute(this.button, "aria-pressed", false);
  }

  #finish(settings, text, action) {
    this.#end();
    this.run.open(settings, true);
    this.run.drag(false);
    this.#left = settings;
    this.say(text, action);
  }

  #stop() {
    this.#finish(this.#from, "Stopped, and nothing was changed.");
  }

  #leave() {
    this.#end();
    this.run.drag(false);
    show(this.node, false);
  }

  #close() {
    if (this.#asking) this.#stop();
    show(this.node, false);
  }

  #closeIfOutdated() {
    const subject = ({ problem, algorithm, ni, memory }) => [problem, algorithm, ni, memory];
    if (this.#left && !same(subject(this.#left), subject(this.run.draft))) show(this.node, false);
  }
}
