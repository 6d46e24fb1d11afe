// Looks things up in a recorded run. The search itself happened in Python, and
// hsviz/explore/contract.py says what is in the record.
//
// A moment is a generation, 0 … NI. Below 0 the first memory is still being filled.

import { lastAtMost } from "../shared/numbers.js";

const wordAt = ({ names, positions }, at) => names[positions[at]];

export class Replay {
  /** `steps` may be missing, until Explain step needs them. */
  constructor(run, problem, steps) {
    const { ni, hms, members, frames, moves, learning, constraints, failure } = run;
    Object.assign(this, { ni, hms, members, frames, moves, learning, constraints, failure, problem, steps });
    this.dim = problem.variables.length;
    this.names = problem.variables.map((variable) => variable.name);
    this.gn = frames.gn;
    this.recorded = run.recorded;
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

  frameIndex(moment) {
    return lastAtMost(this.gn.length, (index) => this.gn[index], moment);
  }

  /** The latest moment, no later than this one, that the record can show. */
  snap(moment) {
    return moment < 1 ? Math.max(Math.floor(moment), this.start) : this.gn[this.frameIndex(moment)];
  }

  neighbour(moment, direction) {
    if (moment + direction < 1) return Math.max(moment + direction, this.start);
    return this.gn[Math.min(this.frameIndex(moment) + direction, this.gn.length - 1)];
  }

  nextAccepted(moment) {
    const { born, slot } = this.members;
    let id = lastAtMost(born.length, (k) => born[k], Math.max(moment, 0)) + 1;
    while (slot[id] === this.hms) id++;
    const next = born[id];
    return next === undefined ? this.ni : this.gn[this.frameIndex(next - 1) + 1];
  }

  member(id) {
    const { points, values, violations, born, slot } = this.members;
    const x = points.subarray(id * this.dim, (id + 1) * this.dim);
    return { id, x, value: values[id], violation: violations[id], born: born[id], slot: slot[id] };
  }

  /** The members at a moment, best first. */
  memory(moment) {
    const { born, rank } = this.members;
    const held =
      moment < 0
        ? Array.from({ length: this.hms + moment }, (_, id) => id)
        : this.bySlot.map((ids) => ids[lastAtMost(ids.length, (k) => born[ids[k]], moment)]);
    return held.sort((a, b) => rank[a] - rank[b]).map((id) => this.member(id));
  }

  /** The best so far. A user's replacement may have left it out of the memory. */
  best(moment) {
    return moment < 0 ? this.memory(moment)[0] : this.trail(moment, 1)[0];
  }

  trail(moment, most) {
    const { born } = this.members;
    const last = lastAtMost(this.leaders.length, (k) => born[this.leaders[k]], moment);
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

  /** How variable `j` of a frame came about. `before` is the memory that it was made from. */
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
    if (move && !(move.source in places)) throw new Error(`Unknown source: ${move.source}`);
    return {
      j,
      rule,
      move,
      places: move ? places[move.source] : [], // of its sources in `before`
      column: steps.sourceVariable[at],
      hmcrDraw: steps.hmcrDraw[at],
      parDraw: steps.parDraw[at],
      read: steps.read[at],
      step: steps.step[at],
      hop: steps.hop[at],
      clipped: Boolean(steps.clipped[at]),
      snapped: steps.snapped?.[at],
      result: (steps.improvised ?? this.frames.candidates)[at],
    };
  }

  /** Everything that the views draw for one moment. */
  scene(moment) {
    const index = this.frameIndex(moment);
    const memory = this.memory(moment);
    const candidate = moment > 0 ? this.candidate(index) : null;
    const before = candidate?.verdict === "accepted" ? this.memory(moment - 1) : memory;
    const arrived = before === memory ? null : memory.find(({ born }) => born === moment);
    const evicted = arrived && before.find(({ slot }) => slot === arrived.slot);
    const [best, bestBefore] = [moment, candidate ? moment - 1 : moment].map((each) => this.best(each));
    return { moment, index, memory, before, candidate, evicted, best, bestBefore };
  }
}

/** A stage shows the best so far first, also if a user's replacement has left it out of the memory. */
export function withBestFirst(scene) {
  const { best, memory } = scene;
  return best.id === memory[0].id ? scene : { ...scene, memory: [best, ...memory.filter(({ id }) => id !== best.id)] };
}

/** A user's function made each harmony, so there are no moves to follow or to foresee. */
export function hasOwnRule({ moves }) {
  return moves.recall.source === "rule";
}

/** Whether each variable lands on its own, by known moves. An equality ties them together. */
export function canForesee(run, problem) {
  return !hasOwnRule(run) && !problem.equalities.length;
}
