// The numbers beside the curves' headings. A long run's lines are thinned, so where the memory
// itself can tell, it does.

import { lastAtMost, number } from "../shared/numbers.js";
import { shareOf } from "../shared/variables.js";

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** How far a value falls short of a reference, as in Python's `Problem.error`. */
export function shortfall(value, reference, { sign, optimum }) {
  const gap = sign * (value - reference);
  return gap <= (optimum?.floor ?? 0) ? 0 : gap;
}

function diversity(memory, variables) {
  const spreads = variables.map((variable, j) => {
    const offsets = memory.map((member) => shareOf(variable, member.x[j]) - shareOf(variable, memory[0].x[j]));
    const middle = mean(offsets);
    return Math.sqrt(mean(offsets.map((offset) => (offset - middle) ** 2)));
  });
  return mean(spreads.filter((_, j) => variables[j].high > variables[j].low));
}

/** For each curve, a function from one of its lines to that line's reading. */
export function readings(replay, scene, { quantity, references }, bwVariable) {
  const { memory, moment, index } = scene;
  const { variables } = replay.problem;
  const rates = replay.rates(Math.max(index, 0));
  const drawn = ({ gn, values }) => values[lastAtMost(gn.length, (at) => gn[at], moment)];
  const share = (line) => (Number.isNaN(drawn(line)) ? "" : `${Math.round(drawn(line))}%`);
  const measured = (value, reference) =>
    quantity === "value" ? number(value, 4) : number(shortfall(value, reference ?? Number.NaN, replay.problem), 3);
  const best = ({ value, violation }, reference) => {
    if (quantity === "violation") return number(violation, 3);
    return violation > 0 ? "infeasible" : measured(value, reference);
  };
  const ofAll = (pick) => {
    const feasible = memory.every((member) => member.violation === 0);
    return feasible ? measured(pick(memory.map((member) => member.value)), references[0]) : "";
  };
  const convergence = {
    run: () => best(scene.best, references[0]),
    pinned: () => best(scene.pinnedBest, references[1]),
    mean: () => ofAll(mean),
    worst: () => ofAll((values) => values.at(-1)),
  };
  const median = (line) => (Number.isNaN(drawn(line)) ? "" : number(drawn(line), quantity === "value" ? 4 : 3));
  const own = (read) => (line) => (line.role === "pinned" ? "" : read(line));
  const exact = (value) => own((line) => number(moment ? value : drawn(line), 3));
  const reported = replay.frames.reported.map((values, k) => [
    `reported-${k}`,
    (line) => (Number.isNaN(moment ? values[index] : drawn(line)) ? "" : exact(values[index])(line)),
  ]);
  return {
    ...Object.fromEntries(reported),
    hmcr: exact(rates.hmcr),
    par: own((line) => {
      const { learning } = replay;
      if (!learning) return number(moment ? rates.par : drawn(line), 3);
      const means = line.role === "hmcr" ? learning.hmcr : learning.par;
      return number(means[Math.floor(Math.max(moment - 1, 0) / learning.period)], 3);
    }),
    bw: exact(rates.bw?.[bwVariable]),
    convergence: (line) => ({ ...convergence, median, "pinned-median": median })[line.role](line),
    diversity: own(() => `${number(diversity(memory, variables), 3)} of the range`),
    acceptance: own(share),
    rules: share,
  };
}
