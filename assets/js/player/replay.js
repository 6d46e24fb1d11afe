// Looks things up in a recorded run, and moves through it. The search itself happened in Python, and
// hsviz/explore/playback.py says what is in the record.
//
// A moment is a generation, 0 … NI. Below 0 the first memory is still being filled.

import { decisions } from "../panels/explanation.js";
import { hasChanged } from "../shared/dom.js";
import { lastAtMost } from "../shared/numbers.js";

export const SPEEDS = ["auto", 1, 3, 10, 30, 100, 300, 1000, 10_000, 100_000];
export const BEGINNING = Number.NEGATIVE_INFINITY;
export const LAST_DECISION = Number.POSITIVE_INFINITY;
const OF_EACH_VARIABLE = ["hmcrDraw", "parDraw", "read", "step", "hop", "clipped", "snapped"]; // in `steps`

export const wordAt = ({ names, positions }, at) => names[positions[at]];

export class Replay {
  /** `steps` may be missing, until Explain step needs them. */
  constructor(run, problem, steps) {
    const { hms, members, frames } = run;
    Object.assign(this, run, { problem, steps });
    this.dim = problem.variables.length;
    this.names = problem.variables.map((variable) => variable.name);
    this.gn = frames.gn;
    this.start = 1 - hms;
    this.bySlot = Array.from({ length: hms }, () => []);
    this.leaders = [];
    const { slot, rank } = members;
    for (let id = 0; id < slot.length; id++) {
      this.bySlot[slot[id]]?.push(id); // a new best that was refused has no slot
      if (id && rank[id] > rank[this.leaders.at(-1)]) continue;
      if (id < hms) this.leaders.pop();
      this.leaders.push(id);
    }
    this.acceptsAny = this.bySlot.some((ids) => ids.length > 1);
    this.holdsInfeasible = members.violations.some((v) => v !== 0) || !members.values.every(Number.isFinite);
  }

  /** The latest moment, no later than this one, that the record can show. */
  snap(moment) {
    return moment < 1 ? Math.max(Math.floor(moment), this.start) : this.gn[lastAtMost(this.gn, moment)];
  }

  neighbour(moment, direction) {
    if (moment + direction < 1) return Math.max(moment + direction, this.start);
    return this.gn[Math.min(lastAtMost(this.gn, moment) + direction, this.gn.length - 1)];
  }

  member(id) {
    const { points, values, violations, born, slot } = this.members;
    const x = points.subarray(id * this.dim, (id + 1) * this.dim);
    return { id, x, value: values[id], violation: violations[id], born: born[id], slot: slot[id] };
  }

  /** The members at a moment, best first. */
  memory(moment) {
    const { born, rank } = this.members;
    const occupant = (ids) => ids[lastAtMost(ids, moment, (id) => born[id])];
    const held = moment < 0 ? [...Array(this.hms + moment).keys()] : this.bySlot.map(occupant);
    return held.sort((a, b) => rank[a] - rank[b]).map((id) => this.member(id));
  }

  /** The best so far. A user's replacement may have left it out of the memory. */
  best(moment) {
    return moment < 0 ? this.memory(moment)[0] : this.trail(moment, 1)[0];
  }

  trail(moment, most) {
    const { born } = this.members;
    const last = lastAtMost(this.leaders, moment, (id) => born[id]);
    return this.leaders.slice(Math.max(last + 1 - most, 0), last + 1).map((id) => this.member(id));
  }

  candidate(index) {
    const { candidates, values, violations, verdict, calls } = this.frames;
    return {
      x: candidates.subarray(index * this.dim, (index + 1) * this.dim),
      value: values[index],
      violation: violations[index],
      verdict: wordAt(verdict, index),
      call: calls?.[index] ?? this.gn[index],
    };
  }

  rates(index) {
    const { hmcr, par, bw } = this.frames;
    return { hmcr: hmcr[index], par: par[index], bw: bw?.subarray(index * this.dim, (index + 1) * this.dim) };
  }

  /** How variable `j` of a frame came about. `places` are those of its sources in the memory `before`. */
  making(index, j, before) {
    const at = index * this.dim + j;
    const { steps } = this;
    const rule = wordAt(steps.rule, at);
    const move = ["random", "own"].includes(rule) ? null : this.moves[rule];
    const places = {
      member: [before.findIndex((member) => member.slot === steps.sourceSlot[at])],
      best: [0],
      best_any: [0],
      elite: [0, 1],
    };
    const recorded = Object.fromEntries(OF_EACH_VARIABLE.map((name) => [name, steps[name]?.[at]]));
    const result = (steps.improvised ?? this.frames.candidates)[at];
    return { j, rule, move, places: places[move?.source] ?? [], column: steps.sourceVariable[at], result, ...recorded };
  }

  /** Everything that the views draw for one moment. */
  scene(moment) {
    const index = lastAtMost(this.gn, moment);
    const memory = this.memory(moment);
    const candidate = moment > 0 ? this.candidate(index) : null;
    const before = candidate?.verdict === "accepted" ? this.memory(moment - 1) : memory;
    const arrived = before === memory ? null : memory.find(({ born }) => born === moment);
    const evicted = arrived && before.find(({ slot }) => slot === arrived.slot);
    const [best, bestBefore] = [moment, candidate ? moment - 1 : moment].map((each) => this.best(each));
    return { moment, index, memory, before, candidate, evicted, best, bestBefore };
  }
}

/** A user's function made each harmony, so there are no moves to follow or to foresee. */
export function hasOwnRule({ moves }) {
  return moves.recall.source === "rule";
}

/** Whether each variable lands on its own, by known moves. An equality ties them together. */
export function canForesee(run, problem) {
  return !hasOwnRule(run) && !problem.equalities.length;
}

/** Where in the run the player is, and the ways to move from there. */
export class Playhead {
  /** `state` is the player's, and `set` changes it. */
  constructor(state, set) {
    Object.assign(this, { state, set, replay: null });
  }

  get moment() {
    return this.replay.snap(this.state.position);
  }

  seek(position, decision = LAST_DECISION) {
    this.set({ position: this.replay.snap(position), decision, playing: false });
  }

  restart(playing = this.state.playing) {
    this.set({ position: BEGINNING, decision: LAST_DECISION, playing });
  }

  togglePlay() {
    if (this.state.playing) this.seek(this.moment);
    else if (this.moment >= this.replay.ni) this.restart(true);
    else this.set({ playing: true, decision: LAST_DECISION });
  }

  step(direction) {
    this.seek(this.replay.neighbour(this.moment, direction));
  }

  nextAccepted() {
    const { members, hms, ni, gn } = this.replay;
    let id = lastAtMost(members.born, Math.max(this.moment, 0)) + 1;
    while (members.slot[id] === hms) id++;
    this.seek(id < members.born.length ? gn[lastAtMost(gn, members.born[id] - 1) + 1] : ni);
  }

  /** The decisions of this generation, or null while there are none to explain. */
  decisions() {
    const { replay, moment } = this;
    if (moment <= 0 || !replay.steps) return null;
    if (hasChanged(this, replay, moment)) this.explained = decisions(replay, replay.scene(moment));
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
    this.set({ speed: speed ?? this.state.speed });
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
