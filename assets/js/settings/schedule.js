// A schedule's text, as experiment files spell it, its round values, and the boxes that edit it.
// What a schedule means is known only in Python: hsviz/core/schedules.py.

import { element } from "../shared/dom.js";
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

/** A level as a distance. A percentage is a share of `span`. */
export function amountOf(level, span) {
  return level.endsWith("%") ? (Number(level.slice(0, -1)) * span) / 100 : Number(level);
}

/** Round values, as a ladder: `rung` is the place nearest to a value, and `value` that of a place. */
export function evenLadder(step) {
  return { rung: (value) => Math.round(value / step), value: (rung) => Number((rung * step).toPrecision(10)) };
}

const DECADE = [1, 1.5, 2, 3, 5, 7];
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

/** The shape and the exact values of a schedule: in its curve's heading, or in a study's panel. `read` gives it. */
export function scheduleFields(controls, { name, symbol, about, learned }, read) {
  const write = (schedule) => controls.write(name, spell(schedule));
  const takes = (values) => SHAPES[read().shape].values === values;
  let lastEnd = null; // it is kept while the shape is constant, for the next shape
  const reshape = (shape) => {
    const { shape: before, points } = read();
    if (before !== "constant") lastEnd = points.at(-1);
    const ends = [points[0], { time: 1, level: (lastEnd ?? points.at(-1)).level }];
    write({ shape, points: before === "constant" ? ends : points });
  };
  const shapes = () => Object.entries(SHAPES).map(([shape, { title }]) => [shape, title]);
  const menu = controls.select(`${symbol} schedule`, shapes, () => read().shape, reshape);
  const end = (which, index) =>
    controls.field(`${symbol} ${which} value`, name, {
      title: about,
      read: () => read().points.at(index).level,
      write: (text) => write(withLevel(read(), index, oneValue(text))),
    });
  const points = controls.field(`${symbol} points`, name, {
    class: "hs-wide",
    title: "Pairs of time=value, where time runs from 0 to 1",
    read: () => spell(read()).split(":")[1].replaceAll(",", ", "),
    write: (text) => controls.write(name, `${read().shape}:${oneValue(text)}`),
  });
  const fields = [
    controls.when(() => !learned, menu),
    controls.when(() => !takes("points"), end("start", 0)),
    controls.when(() => takes("two"), element("span", { "aria-hidden": "true" }, "→")),
    controls.when(() => takes("two"), end("end", -1)),
    controls.when(() => takes("points"), points),
  ];
  return element("span", { class: "hs-schedule" }, ...fields);
}
