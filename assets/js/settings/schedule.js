// A schedule's text, as experiment files spell it, and the edits that its handles make.
// What a schedule means is known only in Python: hsviz/core/schedules.py.

/** The shapes by name, as Python's table has them. Each has a `title`, `values` and `log`. */
export const SHAPES = {};

export function hasPoints(shape) {
  if (!(shape in SHAPES)) throw new Error(`Unknown shape: ${shape}`);
  return SHAPES[shape].values === "points";
}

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

/** With another point, and a shape that keeps the curve as it was drawn. */
export function withPoint({ points }, point, log) {
  return { shape: shapeWith("points", log), points: [...points, point].sort((a, b) => a.time - b.time) };
}

/** Without one point. Two points at the two ends are a plain shape again. */
export function withoutPoint({ shape, points }, index) {
  const kept = points.toSpliced(index, 1);
  const isPlain = kept.length === 2 && kept[0].time === 0 && kept[1].time === 1;
  return { shape: isPlain ? shapeWith("two", SHAPES[shape].log) : shape, points: kept };
}
