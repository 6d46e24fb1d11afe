// A schedule's text, as experiment files spell it, its round values, and the boxes that edit it.
// What a schedule means is known only in Python: hsviz/core/schedules.py.

import { html, remembered, select } from "../shared/dom.js";
import { oneValue } from "./controls.js";

/** The shapes by name, as Python's table has them. Each has a `title`, `values` and `log`. */
export const SHAPES = {};

export const hasPoints = (shape) => SHAPES[shape].values === "points";

/** The first shape that takes these values, and that is or is not logarithmic. */
export function shapeWith(values, log) {
  return Object.keys(SHAPES).find((name) => SHAPES[name].values === values && SHAPES[name].log === log);
}

/** As a shape and `points`, each with a `time` and the text of its `level`. */
export function parse(value) {
  const text = String(value);
  const parts = text.split(":");
  // Text that was just typed may leave its shape out.
  const [shape, ...rest] = parts[0] in SHAPES ? parts : [parts[1] ? shapeWith("two", false) : "constant", ...parts];
  if (!hasPoints(shape)) return { shape, points: [rest[0], rest.at(-1)].map((level, time) => ({ time, level })) };
  const pairs = (rest[0] ?? "").split(",").map((pair) => pair.split("="));
  return { shape, points: pairs.map(([time, level = ""]) => ({ time: Number(time), level })) };
}

export function spell({ shape, points }) {
  if (hasPoints(shape)) return `${shape}:${points.map(({ time, level }) => `${time}=${level}`)}`;
  return shape === "constant" ? `constant:${points[0].level}` : `${shape}:${points[0].level}:${points.at(-1).level}`;
}

const DECADE = [1, 1.5, 2, 3, 5, 7];

/** Round values, as a ladder: `rung` is the place nearest to a value, and `value` that of a place. */
export const LOG_LADDER = {
  rung: (value) => Math.round(Math.log10(value) * DECADE.length),
  value: (rung) => {
    const power = Math.floor(rung / DECADE.length);
    return Number(`${DECADE[rung - power * DECADE.length]}e${power}`);
  },
};

/** With another `level` at one of its points. */
export function withLevel({ shape, points }, index, level) {
  return { shape, points: points.with(index, { ...points.at(index), level }) };
}

/** By parameter: the end that a schedule had before it became constant, for its next shape. */
const lastEndsOf = remembered(() => ({}));

/** The shape and the exact values of a schedule: in its curve's heading, or in a study's panel. `read` gives it. */
export function scheduleFields(controls, { name, symbol, about, learned }, read) {
  const { shape, points } = read();
  const write = (schedule) => controls.write(name, spell(schedule));
  const reshape = (next) => {
    const [before, lastEnds] = [read(), lastEndsOf(controls)];
    if (before.shape !== "constant") lastEnds[name] = before.points.at(-1).level;
    write({ ...withLevel(before, -1, lastEnds[name] ?? before.points[0].level), shape: next });
  };
  const end = (which, index) => {
    const setLevel = (text) => write(withLevel(read(), index, oneValue(text)));
    const options = { title: about, value: points.at(index).level, write: setLevel };
    return controls.field(`${symbol} ${which} value`, name, options);
  };
  const allPoints = controls.field(`${symbol} points`, name, {
    className: "hs-wide",
    title: "Pairs of time=value, where time runs from 0 to 1",
    value: points.map(({ time, level }) => `${time}=${level}`).join(", "),
    write: (text) => controls.write(name, `${shape}:${oneValue(text)}`),
  });
  const shapes = Object.entries(SHAPES).map(([each, { title }]) => [each, title]);
  return html`${!learned && select(`${symbol} schedule`, shapes, shape, reshape)}
    ${hasPoints(shape) && allPoints}${!hasPoints(shape) && end("start", 0)}
    ${SHAPES[shape].values === "two" && html`<span aria-hidden="true">→</span>${end("end", -1)}`}`;
}
