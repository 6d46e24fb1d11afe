// Tune: the server searches for better settings, and the run follows the best that it has found.
//
// The whole search is one drag of the settings, so it is one step to undo.

import { banner, element, html, render } from "../shared/dom.js";
import { settled } from "./draft.js";
import { Asker, same } from "./server.js";

const LOST = "The server's answer was lost, so nothing was changed.";
const PIN_STAYS = "Your pinned run stays, so the curves compare with it and not with the start.";

export class Tuner {
  node = element("div", { class: "hs-notice hs-tuner", role: "status" });
  #asker = new Asker();
  #start = null; // the settings that the user first tuned from, which Undo returns to
  #from = null; // those of this search, which keeps a seed or a pin that was chosen since
  #ownPin = null; // the start, if Tune pinned it
  #factors = {}; // the titles of what can be held, by name
  #held = new Set();
  #left = null; // the settings that the search left behind, which its last words are about
  #isAgreed = false; // the user has seen the cost, and wants it

  constructor(run, player) {
    Object.assign(this, { run, player });
    // The user's own change wins. It ends the search, and starts from what is on the screen.
    run.addEventListener("edit", () => this.isSearching && this.#finish(run.draft));
    run.addEventListener("change", () => this.#closeIfOutdated());
  }

  get isSearching() {
    return this.#asker.isAsking;
  }

  get button() {
    return html`<button title="Search for better values of all the parameters together" aria-pressed="${String(this.isSearching)}"
      ${this.player.playback.run.isBaseline && "hidden"} ${{ onclick: () => this.#toggle() }}>Tune</button>`;
  }

  async #toggle() {
    if (this.isSearching) return this.#stop();
    await settled();
    if (!this.run.accepted || this.isSearching) return;
    this.#start = this.run.accepted.settings;
    this.#ownPin = null;
    this.#search(false);
  }

  #search(isAgreed = this.#isAgreed) {
    const { run } = this;
    this.#isAgreed = isAgreed;
    this.#asker.stop();
    this.#left = null;
    const { seed, pinned } = run.draft;
    const { pinned: _, ...start } = this.#start;
    this.#from = { ...start, seed, ...(pinned && !same(pinned, this.#ownPin) && { pinned }) };
    run.drag(true);
    run.open(this.#from, true);
    this.#say("Tuning…", "Stop", () => this.#stop());
    const question = { settings: this.#from, hold: [...this.#held], chosen: isAgreed };
    this.#asker.ask("tune", question, (message) => this.#take(message));
  }

  #take({ kind, text, algorithm, factors, improved }) {
    const { pinned, kind: _, ...start } = this.#from;
    this.#factors = factors ?? this.#factors;
    if (kind === "tuning") {
      this.run.open({ ...this.#from, algorithm }, true);
      this.#say(text ? `Tuning. ${text}…` : "Tuning…", "Stop", () => this.#stop());
    } else if (improved) {
      if (!pinned) this.#ownPin = start;
      const words = pinned ? `${text} ${PIN_STAYS}` : text;
      const undo = () => this.run.undoTo(this.#start);
      this.#finish({ ...this.#from, algorithm, pinned: pinned ?? start }, words, "Undo", undo);
      if (this.run.accepted.seedsAreCheap) this.player.set({ seeds: true });
    } else if (kind === "too-long") {
      this.#finish(this.#from, text, "Run it", () => this.#search(true));
    } else if (kind !== "working") {
      this.#finish(this.#from, kind === "lost" ? LOST : text);
    }
  }

  /** Without a `text`, it closes. */
  #say(text, label, run) {
    const chip = ([name, title]) => {
      const onclick = () => {
        if (!this.#held.delete(name)) this.#held.add(name);
        this.#search();
      };
      return html`<button title="Keep its starting value, and search again" aria-label="Hold ${title}"
        aria-pressed="${String(this.#held.has(name))}" ${{ onclick }}>${title}</button>`;
    };
    const chips = Object.entries(this.#factors).map(chip);
    const holds = html`<span class="hs-holds" role="group" aria-label="Hold fixed">Hold fixed: ${chips}</span>`;
    const line = banner({ text, action: label && { label, run }, close: () => this.close() }, "");
    render(this.node, text && [line, chips.length > 0 && holds]);
    this.player.redraw();
  }

  #finish(settings, ...words) {
    this.#asker.stop();
    this.run.open(settings, true);
    this.run.drag(false);
    this.#left = settings;
    this.#say(...words);
  }

  #stop() {
    this.#finish(this.#from, "Stopped, and nothing was changed.");
  }

  close() {
    if (this.isSearching) this.#stop();
    this.#left = null;
    this.#say();
  }

  #closeIfOutdated() {
    const subject = ({ problem, algorithm, ni, memory }) => [problem, algorithm, ni, memory];
    if (this.#left && !same(subject(this.#left), subject(this.run.draft))) this.close();
  }
}
