// The kinds of variable, as hsviz/problems/variables has them: continuous, stepped, listed and log.

import { clamp } from "./dom.js";
import { lastAtMost } from "./numbers.js";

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
    const nearest = (x) => lastAtMost(values.length - 1, (k) => (values[k] + values[k + 1]) / 2, x) + 1;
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
