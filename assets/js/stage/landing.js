// The faint things under the marks: where the next harmony can land, earlier tries, and allowed values.
// Variables draw independently, so the chance of a place is the product of one chance for each axis.
// The variant's moves come from Python as data.

import { clamp } from "../shared/numbers.js";
import { isDiscrete, lattice, rangeOf, scaled } from "../shared/variables.js";

const CLOUD = 120;
const BINS = 56;
const ELITE_SAMPLES = 128;
const FAINTEST = 1e-6;
const DARKEST = 0.1;
const LATTICE_GAP = 8; // pixels, at the least

function startingValues(source, memory, j) {
  if (source === "member") return memory.map((member) => member.x[j]);
  if (source === "best") return [memory[0].x[j]];
  if (source === "best_any") return [...memory[0].x];
  const [best, second] = [memory[0].x[j], memory[1].x[j]];
  return Array.from({ length: ELITE_SAMPLES }, (_, k) => second + ((k + 0.5) / ELITE_SAMPLES) * (best - second));
}

/** The chance that variable `j` falls in each of `bins` equal parts of `from` … `to`, all scaled. */
export function chances({ variable, j, moves, memory, rates }, [from, to], bins) {
  const [low, high] = rangeOf(variable);
  const grid = isDiscrete(variable) ? lattice(variable) : null;
  const width = (to - from) / bins;
  const result = new Float64Array(bins);
  const addPoint = (x, chance) => {
    if (x >= from && x <= to) result[Math.min(Math.floor((x - from) / width), bins - 1)] += chance;
  };
  const addSpread = (below, chance) => {
    for (let k = 0; k < bins; k++) {
      const upper = k === bins - 1 ? to + width * 1e-9 : from + (k + 1) * width;
      result[k] += chance * (below(upper) - below(from + k * width));
    }
  };
  const uniform = (a, b) => (x) => clamp((clamp(x, low, high) - a) / (b - a), 0, 1);

  if (low === high) {
    addPoint(low, 1);
    return result;
  }
  addSpread(grid ? (x) => grid.below(x) / grid.size : uniform(low, high), 1 - rates.hmcr);
  const addMove = (move, share) => {
    const starts = startingValues(move.source, memory, j);
    const chance = (rates.hmcr * share) / starts.length;
    const bw = move.step ? rates.bw[j] : 0;
    for (const start of starts) {
      if (grid) {
        const hopped = (hop) => grid.value(clamp(grid.nearest(start) + hop, 0, grid.size - 1));
        for (const hop of [-1, 1]) addPoint(hopped(move.step ? hop : 0), chance / 2);
      } else if (start + bw > start - bw) {
        const below = uniform(start - bw, start + bw);
        addSpread(below, chance);
        addPoint(low, chance * below(low)); // what is clipped piles up on the bounds
        addPoint(high, chance * (1 - below(high)));
      } else {
        addPoint(clamp(start, low, high), chance);
      }
    }
  };
  addMove(moves.recall, 1 - rates.par);
  addMove(moves.pitch, rates.par);
  return result;
}

export function paintLanding(context, replay, scene, view, colour) {
  // While a generation is being explained, "next" is that generation itself.
  const following = replay.gn[scene.index + 1] === scene.moment + 1 ? scene.index + 1 : scene.index;
  const rates = replay.rates(scene.decided ? scene.index : following);
  const { variables } = replay.problem;
  const members = scene.decided ? scene.before : scene.memory;
  const memory = members.map(({ x }) => ({ x: x.map((value, j) => scaled(variables[j], value)) }));
  const [columns, rows] = view.axes.map((j, side) => {
    const making = { variable: variables[j], j, moves: replay.moves, memory, rates };
    return side && view.curve ? [1] : chances(making, view.range[side], BINS);
  });
  const [[left, right], [ceiling, bottom]] = view.frame;
  const top = view.curve ? bottom - 0.1 * (bottom - ceiling) : ceiling; // a strip under a curve
  const x = (k) => Math.round(left + (k * (right - left)) / columns.length);
  const y = (k) => Math.round(bottom - (k * (bottom - top)) / rows.length);
  context.fillStyle = colour;
  for (const [column, across] of columns.entries()) {
    for (const [row, up] of rows.entries()) {
      if (!(across * up > 0)) continue;
      const strength = clamp(Math.log((across * up) / FAINTEST) / Math.log(DARKEST / FAINTEST), 0, 1);
      context.globalAlpha = 0.05 + 0.85 * strength ** 1.5;
      context.fillRect(x(column), y(row + 1), x(column + 1) - x(column), y(row) - y(row + 1));
    }
  }
}

/** Earlier tries, fading with age. */
export function paintCloud(context, replay, scene, view, colour) {
  context.fillStyle = colour;
  for (let age = 1; age <= Math.min(CLOUD, scene.index); age++) {
    const { x, value } = replay.candidate(scene.index - age);
    context.globalAlpha = 0.6 * (1 - age / CLOUD);
    context.beginPath();
    context.arc(...view.place(x, value), 2.2 * view.scale, 0, 2 * Math.PI);
    context.fill();
  }
}

/** The allowed values in view, or every few where they are too dense. Returns that stride, or 0 if there are none. */
export function paintLattice(context, variables, view, colour) {
  let stride = 0;
  const [columns, rows] = view.axes.map((j, side) => {
    if (!isDiscrete(variables[j]) || (side && view.curve)) return null;
    const { below, value, size } = lattice(variables[j]);
    const [first, last] = view.range[side].map((end) => Math.min(below(end), size - 1));
    const needed = (LATTICE_GAP * (last - first)) / (view.frame[side][1] - view.frame[side][0]);
    const power = 10 ** Math.floor(Math.log10(Math.max(needed, 1)));
    const every = power * [1, 2, 5, 10].find((factor) => factor * power >= needed);
    stride = Math.max(stride, every);
    return Array.from({ length: (last - first) / every + 1 }, (_, k) => view.pixel[side](value(first + k * every)));
  });
  const [[left, right], [top, bottom]] = view.frame;
  context.fillStyle = colour;
  context.globalAlpha = columns && rows ? 0.45 : 0.2;
  if (columns && rows) for (const x of columns) for (const y of rows) context.fillRect(x - 1, y - 1, 2, 2);
  else if (columns) for (const x of columns) context.fillRect(x - 0.5, top, 1, bottom - top);
  else if (rows) for (const y of rows) context.fillRect(left, y - 0.5, right - left, 1);
  return stride;
}
