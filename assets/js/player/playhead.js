// Where in the run the player is, and the ways to move from there.

import { decisions } from "../panels/decisions.js";

export const SPEEDS = ["auto", 1, 3, 10, 30, 100, 300, 1000, 10_000, 100_000];
const BEGINNING = Number.NEGATIVE_INFINITY;
const LAST_DECISION = Number.POSITIVE_INFINITY;

/** Paused at a view's generation and decision, or without them, playing from the beginning. */
export function playheadAt({ gn, decision }) {
  const at = decision && gn !== null ? decision - 1 : LAST_DECISION;
  return { position: gn ?? BEGINNING, playing: gn === null, decision: at, speed: "auto" };
}

export class Playhead {
  /** `state` is changed in place, so its owner can hand it to a later player. */
  constructor(state, onChange) {
    Object.assign(this, { state, onChange, replay: null });
  }

  get moment() {
    return this.replay.snap(this.state.position);
  }

  #set(changes) {
    Object.assign(this.state, changes);
    this.onChange();
  }

  seek(position, decision = LAST_DECISION) {
    this.#set({ position: this.replay.snap(position), decision, playing: false });
  }

  restart(playing = this.state.playing) {
    this.#set({ position: BEGINNING, decision: LAST_DECISION, playing });
  }

  togglePlay() {
    if (this.state.playing) this.seek(this.moment);
    else if (this.moment >= this.replay.ni) this.restart(true);
    else this.#set({ playing: true, decision: LAST_DECISION });
  }

  step(direction) {
    this.seek(this.replay.neighbour(this.moment, direction));
  }

  nextAccepted() {
    this.seek(this.replay.nextAccepted(this.moment));
  }

  /** The decisions of this generation, or null while there are none to explain. */
  decisions() {
    const { replay, moment, explained } = this;
    if (moment <= 0 || !replay.steps) return null;
    if (explained?.moment !== moment || explained.replay !== replay) {
      this.explained = { moment, replay, ...decisions(replay, replay.scene(moment)) };
    }
    return this.explained;
  }

  /** One decision on or back, running over into the neighbouring generation. */
  decide(direction) {
    const { moment, replay } = this;
    const total = this.decisions()?.list.length ?? 0;
    const wanted = Math.min(this.state.decision, total - 1) + direction;
    if (wanted >= 0 && wanted < total) this.seek(moment, wanted);
    else if (direction < 0) this.step(-1);
    else if (moment < replay.ni) this.seek(replay.neighbour(moment, 1), 0);
  }

  changeSpeed(direction) {
    const rate = this.#rate();
    const fixed = SPEEDS.slice(1);
    const speed = direction > 0 ? fixed.find((each) => each > rate) : fixed.findLast((each) => each < rate);
    this.#set({ speed: speed ?? this.state.speed });
  }

  /** Generations per second. Most happens early, so the automatic speed grows with gn. */
  #rate() {
    const { speed, position } = this.state;
    return speed === "auto" ? 2.5 + 0.07 * Math.max(position, 0) : speed;
  }

  /** Called for every frame, with its time in milliseconds. */
  advance(now) {
    const { state, replay } = this;
    if (state.playing) {
      const seconds = Math.min(now - (this.lastFrame ?? now), 100) / 1000;
      const rate = state.position < 0 ? Math.max(4, replay.hms / 2.5) : this.#rate();
      state.position = Math.max(state.position, replay.start) + rate * seconds;
      if (state.position >= replay.ni) this.seek(replay.ni);
    }
    this.lastFrame = state.playing ? now : null;
  }
}
