// The two views that show every variable at once: All variables, and Distances.

import { remembered } from "../shared/dom.js";
import { clamp, count, number } from "../shared/numbers.js";
import { encodingOf, rangeOf, shareOf, shortName, unscaled } from "../shared/variables.js";
import { heatMap } from "./grounds.js";
import { label, memberKind, polyline } from "./marks.js";

const MOST_POINTS = 20_000;
const COLUMNS = 250;
const MOST_DECADES = 9;
// From far to near, in the order of the contour's colours.
const COLOURS = ["#1f3a6e", "#427ab0", "#80becd", "#cde9d8", "#fffbe8"];
const GREYS = ["#3a3a3a", "#7a7a7a", "#bebebe", "#e9e9e9", "#fbfbfb"];

/** Countless sets of keys give the best order, so none is shown as the optimum. */
export function optimaOf(problem) {
  return encodingOf(problem) === "order" ? [] : (problem.optimum?.points ?? []);
}

/** Each harmony is a line across one upright axis per variable.
 * With `follow`, every axis narrows to the memory, all by the same factor. */
export function parallel(replay, scene, { width, height }, em, follow) {
  const { variables } = replay.problem;
  const extents = variables.map((variable, j) => {
    const shares = scene.memory.map((member) => shareOf(variable, member.x[j]));
    return [Math.min(...shares), Math.max(...shares)];
  });
  const widest = Math.max(...extents.map(([least, most]) => most - least));
  const share = follow ? Math.min(4 ** Math.ceil(Math.log2(Math.max(widest, 1e-8) * 2) / 2), 1) : 1;
  const starts = extents.map(([least, most]) => clamp((least + most - share) / 2, 0, 1 - share));
  const ranges = variables.map((variable, j) => {
    const [low, high] = rangeOf(variable);
    const ends = [starts[j], starts[j] + share].map((end) => unscaled(variable, low + end * (high - low)));
    return share < 1 ? ends : [variable.low, variable.high];
  });
  const [left, right, top, bottom] = [2.2 * em, width - 2.2 * em, 1.6 * em, height - 2.8 * em];
  const across = (j) => left + (j * (right - left)) / (variables.length - 1);
  const line = (kind, x) => {
    const height = (each, j) => (each.high > each.low ? (shareOf(each, x[j]) - starts[j]) / share : 0.5);
    const points = variables.map((variable, j) => [across(j), bottom - height(variable, j) * (bottom - top)]);
    return polyline(`${kind} hs-line`, ...points);
  };
  const name = (j) => shortName(replay.problem, j) + (variables[j].log ? " (log)" : "");
  const stride = Math.ceil((variables.length * (replay.problem.design?.caption ? 1.5 : 4) * em) / width);
  const axes = ranges.map(([low, high], j) => {
    const hasAxis = variables.length <= 100 || j % stride === 0;
    const axis = hasAxis ? polyline("axis", [across(j), top], [across(j), bottom]) : "";
    if (j % stride) return axis;
    const digits = Math.min(3 - Math.floor(Math.log10(share)), 6);
    const ends =
      label(across(j), top - 0.5 * em, number(high, digits)) + label(across(j), bottom + 1.1 * em, number(low, digits));
    return axis + ends + label(across(j), bottom + 2.3 * em, name(j));
  });
  const some = (members) => members.slice(0, MOST_POINTS / variables.length).toReversed();
  const isSource = (place) => scene.decided?.variables.some((made) => made.hasSource && made.places.includes(place));
  const lines = [
    '<g class="hs-aside">',
    ...some(scene.ghosts).map((ghost) => line("ghost", ghost.x)),
    ...optimaOf(replay.problem).map((x) => line("optimum", x)),
    ...some(scene.memory).map((member) => line(memberKind(member), member.x)),
    scene.moment >= 0 ? line("best", scene.memory[0].x) : "",
    "</g>",
    ...some(scene.before.filter((_, place) => isSource(place))).map((member) => line("source", member.x)),
    scene.evicted ? line("evicted", scene.evicted.x) : "",
    scene.candidate ? line(scene.evicted ? "accepted" : "candidate", scene.candidate.x) : "",
  ];
  const plot = `<svg y="${top - 2}" height="${bottom - top + 4}" width="${width}" viewBox="0 ${top - 2} ${width} ${bottom - top + 4}">`;
  return { markup: `${axes.join("")}${plot}${lines.join("")}</svg>`, zoom: 1 / share };
}

/** The optimum that the run ends nearest to, or if none is known, the point where it ends. */
function goalOf(replay) {
  const { variables, optimum } = replay.problem;
  const { x } = replay.best(replay.ni);
  const apart = (point) => variables.reduce((sum, v, j) => sum + (shareOf(v, x[j]) - shareOf(v, point[j])) ** 2, 0);
  const [nearest] = (optimum?.points ?? []).toSorted((a, b) => apart(a) - apart(b));
  return nearest ? { point: nearest, name: "the optimum" } : { point: x, name: "the run's final best" };
}

const pictureOf = remembered((replay) => {
  const { variables } = replay.problem;
  const goal = goalOf(replay);
  const columns = Math.min(COLUMNS, replay.ni);
  const bests = Array.from({ length: columns }, (_, k) => replay.best(replay.snap((k * replay.ni) / columns)).x);
  const depth = (x, j) => -Math.log10(Math.abs(shareOf(variables[j], x[j]) - shareOf(variables[j], goal.point[j])));
  const depths = variables.flatMap((_, j) => bests.map((x) => depth(x, j)));
  const deepest = depths.reduce((most, each) => (Number.isFinite(each) ? Math.max(most, each) : most), 2);
  const decades = Math.min(Math.ceil(deepest), MOST_DECADES);
  const shares = depths.map((each) => each / decades);
  const evenly = (colours) => colours.map((colour, k) => [k / (colours.length - 1), colour]);
  const [canvas, grey] = [COLOURS, GREYS].map((colours) => heatMap(shares, columns, evenly(colours)));
  return { canvas, grey, goal, decades };
});

/** What the colours mean, for the key. */
export function distanceScale(replay) {
  const { goal, decades } = pictureOf(replay);
  const text = `Distance from ${goal.name}: the whole range`;
  return { text, colours: COLOURS, end: `${number(10 ** -decades)} of it` };
}

/**
 * How far the best harmony is from the optimum, in each variable and over time. A row that turns pale is
 * a variable that settles. It paints the rows, and returns the markup of what is written around them.
 */
export function distances(context, replay, scene, { width, height }, em, showsFuture, clock) {
  const { canvas, grey, goal } = pictureOf(replay);
  const longest = Math.min(Math.max(...replay.names.map((name) => name.length)), 12);
  const [left, right, top, bottom] = [(1 + 0.5 * longest) * em, width - 5 * em, 1.5 * em, height - 2.6 * em];
  const share = Math.max(scene.moment, 0) / replay.ni;
  const first = clock.first && replay.hms; // side by side, each run has its own
  const now = left + share * (right - left);
  context.imageSmoothingEnabled = false;
  // The future is grey, because a paler colour would mean that a variable has settled.
  context.globalAlpha = 0.5;
  if (showsFuture) context.drawImage(grey, left, top, right - left, bottom - top);
  context.globalAlpha = 1;
  if (share) context.drawImage(canvas, 0, 0, share * canvas.width, canvas.height, left, top, now - left, bottom - top);
  const row = (bottom - top) / replay.dim;
  const stride = Math.ceil((0.85 * em) / row);
  const rows = replay.names.map((name, j) => {
    if (j % stride) return "";
    const level = top + (j + 0.5) * row + 0.3 * em;
    const distance = number(Math.abs(scene.memory[0].x[j] - goal.point[j]), 2);
    const rule = stride === 1 ? polyline("axis", [left, top + j * row], [right, top + j * row]) : "";
    const named = label(left - 0.4 * em, level, name, "end");
    return rule + named + label(right + 0.5 * em, level, distance, "start", "hs-distance");
  });
  return [
    polyline("axis", [left, top], [right, top], [right, bottom], [left, bottom], [left, top]),
    ...rows,
    polyline("now", [now, top], [now, bottom]),
    label(left, bottom + 1.1 * em, count(first)),
    label(right, bottom + 1.1 * em, count(first + replay.ni)),
    label((left + right) / 2, bottom + 1.6 * em, clock.name),
    label(right + 0.5 * em, top - 0.5 * em, "distance", "start"),
  ].join("");
}
