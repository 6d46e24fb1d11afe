// Why stuck? The button appears once the best stands still, and hsviz/explore/stuck.py answers.

import { button, show } from "../shared/dom.js";
import { keepAsking } from "./server.js";
import { Notice } from "./tuner.js";

const REAL_SHARE = 0.01; // of the way to the optimum
const LONG = 300; // generations, at the least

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

export class WhyStuck extends Notice {
  #asking = null;
  #about = null; // the moment and the settings that the words are about

  constructor(run, player, signal) {
    super("the answer", () => this.#close());
    Object.assign(this, { run, player });
    const looks = { class: "hs-link-button hs-why-stuck", hidden: "" };
    this.button = button(
      "Why stuck?",
      "Try harmonies from this memory, with several settings",
      () => this.#ask(),
      looks,
    );
    player.stages[0].headline.status.parentNode.append(this.button);
    signal.addEventListener("abort", () => this.#close());
  }

  draw() {
    const { playback, playhead, state } = this.player;
    const isOffered = !(playback.run.isBaseline || playback.cast.sideBySide || state.futureIsLocked);
    show(this.button, isOffered && standsStill(playhead.replay, playhead.moment));
    if (this.#about && (state.playing || this.#about !== this.#subject)) this.#close();
  }

  get #subject() {
    return JSON.stringify([this.player.state.position, this.run.draft]);
  }

  async #ask(chosen = false) {
    const { run, player } = this;
    player.playhead.seek(player.playhead.moment);
    await run.settled();
    this.#close();
    this.#asking = new AbortController();
    this.#about = this.#subject;
    this.say("Trying harmonies…");
    const question = { settings: run.accepted.settings, gn: player.playhead.moment, chosen };
    for await (const { kind, text, ...change } of keepAsking("stuck", question, this.#asking.signal)) {
      if (kind === "too-long") return this.say(text, ["Run it", () => this.#ask(true)]);
      if (!["working", "lost"].includes(kind)) return this.say(text, [change.label, () => this.#apply(change)]);
      if (kind === "lost") this.say(text);
    }
  }

  #apply({ algorithm, outcome }) {
    this.run.change({ algorithm });
    this.#about = this.#subject;
    this.say(outcome, ["Undo", () => this.run.undo()]);
  }

  #close() {
    this.#asking?.abort();
    this.#about = null;
    show(this.node, false);
  }
}
