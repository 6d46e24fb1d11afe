// The kinds of variable, as hsviz/core/variables.py has them: continuous, stepped, listed and log.
// And a harmony in its problem's own words: inches and megawatts, an order, or the things in a set.

import { clamp, lastAtMost, number } from "./numbers.js";

const MOST_COORDINATES = 30;
const MOST_NAMES = 4;

export function isDiscrete(variable) {
  return Boolean(variable.step || variable.values);
}

/** A value on the scale that it is stepped and plotted on. */
export function scaled(variable, value) {
  return variable.log ? Math.log10(value) : value;
}

export function unscaled(variable, place) {
  return variable.log ? 10 ** place : place;
}

/** Its two ends on that scale. */
export function rangeOf(variable) {
  return [scaled(variable, variable.low), scaled(variable, variable.high)];
}

/** How far along its range a value lies, from 0 to 1. A fixed variable is always at 0. */
export function shareOf(variable, value) {
  const [low, high] = rangeOf(variable);
  return (scaled(variable, value) - low) / (high - low || 1);
}

/** The allowed values of a discrete variable, by position. */
export function lattice({ low, high, step, values }) {
  if (values) {
    const nearest = (x) => lastAtMost(values, x, (value, k) => (value + (values[k + 1] ?? Infinity)) / 2) + 1;
    const below = (x) => values.filter((value) => value < x).length;
    return { size: values.length, value: (k) => values[k], nearest, below };
  }
  const size = Math.floor((high - low) / step + 1e-9) + 1;
  return {
    size,
    value: (k) => low + k * step,
    nearest: (x) => clamp(Math.round((x - low) / step), 0, size - 1),
    below: (x) => clamp(Math.ceil((x - low) / step), 0, size),
  };
}

const withUnit = (text, unit) => (unit ? `${text} ${unit}` : text);

/** What a harmony stands for: "values", an "order" or a "subset". */
export const encodingOf = ({ design }) => design?.encoding ?? "values";

/** "pipe 3" is "3" where its neighbours make the meaning clear. */
export function shortName({ design, variables }, j) {
  return design?.caption ? variables[j].name.split(" ").at(-1) : variables[j].name;
}

export function valueText(problem, j, value, digits = 4) {
  if (encodingOf(problem) === "subset" && [0, 1].includes(value)) return value ? "packed" : "left out";
  return withUnit(number(value, digits), problem.design?.dimensions[j]?.unit);
}

/** A design's values are amounts of something, so they get thousands separators. */
export function amount({ design }, value, digits) {
  const text = number(value, design && Math.abs(value) >= 1e6 && Math.abs(value) < 1e9 ? 9 : digits);
  return design ? text.replace(/^−?\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ",")) : text;
}

export function objectiveText(problem, value, digits) {
  return withUnit(`${problem.objective.meaning} = ${amount(problem, value, digits)}`, problem.objective.unit);
}

/** How far a value falls short of a reference, as in Python's `Problem.error`. */
export function shortfall(value, reference, { sign, optimum }) {
  const gap = sign * (value - reference);
  return gap <= (optimum?.floor ?? 0) ? 0 : gap;
}

/** The variables' short names by rising value, as random keys are read. */
export function orderOf(problem, x) {
  const order = [...x.keys()].sort((a, b) => x[a] - x[b]);
  return order.map((j) => shortName(problem, j)).join(" ");
}

function subsetOf(problem, x) {
  const named = (value) => [...x.keys()].filter((j) => x[j] === value).map((j) => shortName(problem, j));
  const [packed, out] = [named(1), named(0)];
  if (packed.length + out.length < x.length) return null; // other bounds allow other amounts
  if (!packed.length || !out.length) return packed.length ? "all items" : "no items";
  return out.length < packed.length ? `all items but ${out.join(", ")}` : `items ${packed.join(", ")}`;
}

/** A few variables with names of their own go by them. */
function pointName(names) {
  if (names.length > MOST_NAMES || names.every((name) => /^x[₀-₉]+$/.test(name))) return "x";
  return names.length > 1 ? `(${names.join(", ")})` : names[0];
}

export function harmonyText(problem, x) {
  const encoding = encodingOf(problem);
  if (encoding === "order") return orderOf(problem, x);
  if (encoding === "subset" && subsetOf(problem, x)) return subsetOf(problem, x);
  const shown = [...x.slice(0, MOST_COORDINATES)].map((value) => number(value));
  const listed = [...shown, ...(x.length > MOST_COORDINATES ? ["…"] : [])].join(", ");
  const units = new Set(problem.design?.dimensions.map(({ unit }) => unit));
  const point = withUnit(x.length > 1 ? `(${listed})` : listed, units.size === 1 && [...units][0]);
  return problem.design?.caption ? point : `${pointName(problem.variables.map(({ name }) => name))} = ${point}`;
}
