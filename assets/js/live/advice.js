// The two buttons that have Python look for better settings: Tune, and Why stuck?

import { banner, button, html } from "../shared/dom.js";
import { settled } from "./draft.js";
import { Asker, same } from "./server.js";

const REAL_SHARE = 0.01; // of the way to the optimum
const LONG = 300; // generations, at the least
const LOST = "The server's answer was lost, so nothing was changed.";
const PIN_STAYS = "Your pinned run stays, so the curves compare with it and not with the start.";

/** Its words stand above the picture, for as long as their `subject` stays the same. */
class Advice {
  asker = new Asker();
  #words = null;
  #about = "";

  constructor(run, player) {
    Object.assign(this, { run, player });
  }

  get notice() {
    if (this.#words && this.#about !== JSON.stringify(this.subject)) this.close();
    return this.#words && banner({ ...this.#words, close: () => this.close() }, "");
  }

  say(text, label, onclick) {
    this.#words = text && { text, label, onclick };
    this.#about = text && JSON.stringify(this.subject);
    this.player.redraw();
  }

  close() {
    this.asker.stop();
    this.say(null);
  }
}

/** The run follows the best that the search has found. That is one drag of the settings, and so one step to undo. */
export class Tuner extends Advice {
  #start = null; // the settings that the user first tuned from, which Undo returns to
  #from = null; // those of this search, which keeps a seed or a pin that was chosen since
  #ownPin = null; // the start, if Tune pinned it
  #factors = {}; // the titles of what can be held, by name
  #held = new Set();
  #isAgreed = false; // the user has seen the cost, and wants it

  constructor(run, player) {
    super(run, player);
    // The user's own change wins. It ends the search, and starts from what is on the screen.
    run.addEventListener("edit", () => this.isSearching && this.#finish(run.draft));
  }

  get isSearching() {
    return this.asker.isAsking;
  }

  get subject() {
    const { problem, algorithm, ni, memory } = this.run.draft;
    return this.isSearching || [problem, algorithm, ni, memory];
  }

  get notice() {
    const chip = ([name, title]) => {
      const onclick = () => {
        if (!this.#held.delete(name)) this.#held.add(name);
        this.#search();
      };
      const state = { ariaLabel: `Hold ${title}`, ariaPressed: String(this.#held.has(name)) };
      return button(title, onclick, "Keep its starting value, and search again", state);
    };
    const [line, chips] = [super.notice, Object.entries(this.#factors).map(chip)];
    const holds = html`<span class="hs-holds" role="group" aria-label="Hold fixed">Hold fixed: ${chips}</span>`;
    return line && [line, chips.length > 0 && holds];
  }

  get button() {
    const state = { ariaPressed: String(this.isSearching), hidden: this.player.playback.run.isBaseline };
    return button("Tune", () => this.#toggle(), "Search for better values of all the parameters together", state);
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
    const { seed, pinned } = run.draft;
    const { pinned: _, ...start } = this.#start;
    this.#from = { ...start, seed, ...(pinned && !same(pinned, this.#ownPin) && { pinned }) };
    run.drag(true);
    run.open(this.#from, true);
    const question = { settings: this.#from, hold: [...this.#held], chosen: isAgreed };
    this.asker.ask("tune", question, (message) => this.#take(message));
    this.say("Tuning…", "Stop", () => this.#stop());
  }

  #take({ kind, text, algorithm, factors, improved }) {
    const { pinned, kind: _, ...start } = this.#from;
    this.#factors = factors ?? this.#factors;
    if (kind === "tuning") {
      this.run.open({ ...this.#from, algorithm }, true);
      this.say(text ? `Tuning. ${text}…` : "Tuning…", "Stop", () => this.#stop());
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

  #finish(settings, ...words) {
    this.asker.stop();
    this.run.open(settings, true);
    this.run.drag(false);
    this.say(...words);
  }

  #stop() {
    this.#finish(this.#from, "Stopped, and nothing was changed.");
  }

  close() {
    if (this.isSearching) this.#stop();
    super.close();
  }
}

/** Whether the best has not really improved in the last fifth of the run so far. */
function standsStill(replay, moment) {
  const since = Math.floor(moment - Math.max(Math.min(LONG, replay.ni / 2), moment / 5));
  if (since < 0) return false;
  const [first, before, now] = [0, since, moment].map((each) => replay.best(each));
  if (before.id === now.id) return true;
  if (before.violation > 0) return now.violation > (1 - REAL_SHARE) * before.violation;
  const { optimum } = replay.problem;
  const from = (value) => Math.abs(before.value - value);
  // Without a known optimum, the size of f or the way so far stands in for the way ahead.
  return from(now.value) <= REAL_SHARE * (optimum ? from(optimum.value) : Math.min(from(0), from(first.value)));
}

/** The button appears once the best stands still, and hsviz/explore/stuck.py answers. */
export class WhyStuck extends Advice {
  get subject() {
    return [this.player.state.position, this.run.draft];
  }

  get button() {
    const { canExplain, playhead, state } = this.player;
    if (!canExplain || state.futureIsLocked || !standsStill(playhead.replay, playhead.moment)) return null;
    const hint = "Try harmonies from this memory, with several settings";
    return button("Why stuck?", () => this.#ask(false), hint, { className: "hs-link-button hs-why-stuck" });
  }

  async #ask(chosen) {
    const { playhead } = this.player;
    playhead.seek(playhead.moment);
    await settled();
    this.say("Trying harmonies…");
    const question = { settings: this.run.accepted.settings, gn: playhead.moment, chosen };
    this.asker.ask("stuck", question, ({ kind, text, label, algorithm, outcome }) => {
      if (!this.notice) return; // the playhead has just moved, so this is about another generation
      const apply = () => {
        this.run.change({ algorithm });
        this.say(outcome, "Undo", () => this.run.undo());
      };
      if (kind === "too-long") this.say(text, "Run it", () => this.#ask(true));
      else if (kind !== "working") this.say(text, label, apply);
    });
  }
}
