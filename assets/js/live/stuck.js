// Why stuck? The button appears once the best stands still, and hsviz/explore/stuck.py answers.

import { banner, element, html, render } from "../shared/dom.js";
import { settled } from "./draft.js";
import { Asker } from "./server.js";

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

export class WhyStuck {
  node = element("div", { class: "hs-notice", role: "status" });
  #asker = new Asker();
  #about = null; // the moment and the settings that the words are about

  constructor(run, player) {
    Object.assign(this, { run, player });
  }

  get button() {
    const { canExplain, playhead, state } = this.player;
    if (!canExplain || state.futureIsLocked || !standsStill(playhead.replay, playhead.moment)) return null;
    return html`<button class="hs-link-button hs-why-stuck" title="Try harmonies from this memory, with several settings"
      ${{ onclick: () => this.#ask(false) }}>Why stuck?</button>`;
  }

  get #subject() {
    return JSON.stringify([this.player.state.position, this.run.draft]);
  }

  async #ask(chosen) {
    const { playhead } = this.player;
    playhead.seek(playhead.moment);
    await settled();
    this.#say("Trying harmonies…");
    const question = { settings: this.run.accepted.settings, gn: playhead.moment, chosen };
    this.#asker.ask("stuck", question, ({ kind, text, label, algorithm, outcome }) => {
      const apply = () => {
        this.run.change({ algorithm });
        this.#say(outcome, "Undo", () => this.run.undo());
      };
      if (kind === "too-long") this.#say(text, "Run it", () => this.#ask(true));
      else if (kind !== "working") this.#say(text, label, apply);
    });
  }

  #say(text, label, run) {
    this.#about = this.#subject;
    render(this.node, banner({ text, action: label && { label, run }, close: () => this.close() }, ""));
  }

  closeIfOutdated() {
    if (this.#about && (this.player.state.playing || this.#about !== this.#subject)) this.close();
  }

  close() {
    this.#asker.stop();
    this.#about = null;
    render(this.node, null);
  }
}
