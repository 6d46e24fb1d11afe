// What moves over the landscape, as SVG, and its key. Each mark has its own shape, so colour is never
// the only cue. Only numbers, these fixed shapes and escaped text ever enter the markup.
// `view.place(x, value)` gives a point's pixel position.

import { hasOwnRule } from "../player/replay.js";
import { html, trusted } from "../shared/dom.js";
import { clamp, lastAtMost } from "../shared/numbers.js";
import { isDiscrete, scaled } from "../shared/variables.js";
import { distanceScale, optimaOf } from "./many-variables.js";

const SYMBOLS = {
  member: '<circle r="6"/>',
  infeasible: '<path d="M-7-5H7L0 7z"/>',
  best: '<path d="M0-11 3-3.8 10.5-3.4 4.7 1.5 6.5 8.9 0 4.9-6.5 8.9-4.7 1.5-10.5-3.4-3-3.8z"/>',
  accepted: '<path d="M0-12 12 0 0 12-12 0z"/>',
  candidate: '<path d="M0-8 8 0 0 8-8 0z"/>',
  evicted: '<path d="M-6-6 6 6M-6 6 6-6"/>',
  optimum: '<path d="M-14 0h9M5 0h9M0-14v9M0 5v9"/><circle r="9.5"/>',
  ghost: '<rect x="-5.5" y="-5.5" width="11" height="11"/>',
  source: '<circle r="12"/>',
  tries: '<circle cx="-6" cy="3" r="2"/><circle cy="-4" r="2"/><circle cx="6" cy="2" r="2"/>',
  trail: '<path d="M-11 5-3-4 4 3 11-4"/>',
  reach: '<path d="M-11-5v10M-11 0h22M11-5v10"/>',
  seed: '<path d="M0-6 6 0 0 6-6 0z"/>',
  shade: '<rect x="-9" y="-8" width="18" height="16"/>',
  lattice: '<path d="M-6-6h.1M6-6h.1M-6 6h.1M6 6h.1"/>',
};
const TRAIL = 300;
const NEAR = 12; // pixels, at the marks' usual size
const ROOM = { mark: [18, 12], count: [44, 26] }; // across and up, that a count's middle keeps from each
const CORNERS = [-18, 18].flatMap((down) => [28, -28].map((right) => [right, down])); // the upper right one first
const ODDS = { text: "chance of landing: 0.0001%", colours: ["transparent", "var(--hs-odds)"], end: "10%" };

/** Text that is safe in markup. */
export const escaped = (text) => String(text).replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`);

function symbol(kind, [x, y], scale = 1) {
  return `<g class="hs-${kind}" transform="translate(${x.toFixed(2)} ${y.toFixed(2)}) scale(${scale})">${SYMBOLS[kind]}</g>`;
}

export function polyline(kind, ...points) {
  const drawn = points.filter((point) => point.every(Number.isFinite));
  // Browsers stall on dashed lines that reach millions of pixels off the screen.
  const near = drawn.map((point) => point.map((value) => clamp(value, -2e4, 2e4).toFixed(1)));
  return `<polyline class="hs-${kind}" points="${near.join(" ")}"/>`;
}

export function label(x, y, text, anchor = "middle", className = "") {
  return `<text class="${className}" x="${x}" y="${y}" text-anchor="${anchor}">${escaped(text)}</text>`;
}

export function memberKind(member) {
  return member.violation === 0 && Number.isFinite(member.value) ? "member" : "infeasible";
}

/** `seeds` are already placed. When the view is `following` the memory, bw gives it a scale. */
export function marks(replay, scene, view, seeds, following) {
  const at = (harmony) => view.place(harmony.x, harmony.value);
  const mark = (kind, harmony) => {
    const place = at(harmony);
    return view.holds(place) ? symbol(kind, place, view.scale) : "";
  };
  const { memory, candidate, evicted, ghosts, moment, decided } = scene;
  const { optimum } = replay.problem;
  // While a step is explained, all of this fades.
  const aside = [
    moment > 0 && !decided ? polyline("trail", ...replay.trail(moment, TRAIL).map(at)) : "",
    ...(optimum?.points ?? []).map((x) => mark("optimum", { x, value: optimum.value })),
    ...ghosts.map((ghost) => mark("ghost", ghost)),
    ...seeds.map(({ place }) => symbol("seed", place, view.scale)),
    view.flat && following && !decided && moment >= 0 ? reach(replay, scene, view, at(memory[0]), [0, 1]) : "",
    ...memory.toReversed().map((member) => mark(memberKind(member), member)),
    moment >= 0 && memberKind(memory[0]) === "member" ? mark("best", memory[0]) : "",
    seedCounts(seeds, view),
  ];
  const step = [
    decided ? construction(replay, scene, view) : "",
    decided?.withWorst && !evicted ? mark("source", scene.before.at(-1)) : "",
    evicted ? mark("evicted", evicted) : "",
    candidate ? mark(evicted ? "accepted" : "candidate", candidate) : "",
  ];
  return `<g class="hs-aside">${aside.join("")}</g>${step.join("")}`;
}

function hasReach(replay) {
  return Boolean(replay.frames.bw) && !replay.problem.variables.every(isDiscrete) && !hasOwnRule(replay);
}

/** ± bw from a place on the screen, along some of the two sides. Each variable steps on its own. */
function reach(replay, scene, view, [x, y], sides) {
  const { bw } = replay.rates(Math.max(scene.index, 0));
  const cap = 5 * view.scale;
  const arms = sides.map((side) => {
    const j = view.axes[side];
    if (!hasReach(replay) || isDiscrete(replay.problem.variables[j]) || (side && view.curve)) return "";
    const [start] = view.range[side];
    const arm = Math.abs(view.pixel[side](start + bw[j]) - view.pixel[side](start));
    const at = (along, off) => (side ? [x + off, y + along] : [x + along, y + off]);
    return polyline("reach", at(-arm, -cap), at(-arm, cap), at(-arm, 0), at(arm, 0), at(arm, cap), at(arm, -cap));
  });
  return arms.join("");
}

/** Lines from the members that gave the two variables, then the pitch step. */
function construction(replay, scene, view) {
  if (!view.flat) return "";
  const sides = view.curve ? [0] : [0, 1];
  const made = sides.map((side) => scene.decided.variables[view.axes[side]]);
  const pixel = (side, value) => view.pixel[side](scaled(replay.problem.variables[view.axes[side]], value));
  const start = made.map((making) => (making.rule === "random" ? making.result : making.read));
  const corner = made.map((making, side) => (making.hasSource ? pixel(side, start[side]) : null));
  const parts = [];
  for (const [side, making] of made.entries()) {
    if (!making.hasSource) continue;
    const along = (position) => (side ? [position, corner[1]] : [corner[0], position]);
    parts.push(polyline(making.move ? "guide" : "guide hs-random", ...view.frame[1 - side].map(along)));
    for (const place of making.places) {
      const from = view.place(scene.before[place].x, scene.before[place].value);
      const to = along(corner[1 - side] ?? from[1 - side]);
      parts.push(polyline("link", from, to), view.holds(from) ? symbol("source", from, view.scale) : "");
    }
  }
  if (made.every((making) => making.hasSource)) {
    const end = made.map((making, side) => (making.done ? pixel(side, making.result) : corner[side]));
    const level = view.curve ? [view.frame[1][1] - 14] : [];
    const stepping = sides.filter((side) => made[side].move?.step && made[side].done);
    const [from, to] = [corner, end].map((place) => [...place, ...level]);
    parts.push(reach(replay, scene, view, from, stepping), polyline("step", from, to));
  }
  if (scene.decided.isMoved && !view.curve) {
    const from = made.map((making, side) => pixel(side, making.result));
    const to = made.map((making, side) => pixel(side, making.moved));
    parts.push(polyline("move", from, to));
  }
  return parts.join("");
}

/** The seeds that are in view, each with its place on the screen. */
export function placeSeeds({ seeds, moment }, view) {
  if (!seeds || moment < 0 || String(seeds.axes) !== String(view.axes)) return [];
  const placed = seeds.paths.map(({ seed, gn, across, up, values }) => {
    const row = lastAtMost(gn, moment);
    const x = { [view.axes[1]]: up[row], [view.axes[0]]: across[row] };
    return { seed, place: view.place(x, values[row]) };
  });
  return placed.filter(({ place }) => view.holds(place));
}

export function seedsNear(placed, [x, y], scale) {
  return placed.filter(({ place }) => Math.hypot(place[0] - x, place[1] - y) <= NEAR * scale);
}

/** The groups of seeds that have met, the largest first. */
function groupsOf(placed, scale) {
  const groups = [];
  let rest = placed;
  while (rest.length) {
    const together = seedsNear(rest, rest[0].place, scale);
    groups.push(together);
    rest = rest.filter((each) => !together.includes(each));
  }
  return groups.filter((group) => group.length > 1).sort((a, b) => b.length - a.length);
}

/** A count takes the first free corner of its group. In a crowd, where none is free, it is left out. */
function seedCounts(placed, { scale, holds }) {
  const taken = placed.map(({ place }) => ({ place, room: ROOM.mark }));
  const isInside = ([x, y]) => [-1, 1].every((side) => holds([x + side * 16 * scale, y + side * 8 * scale]));
  const isClear = (point, { place, room }) => point.some((along, k) => Math.abs(place[k] - along) > room[k] * scale);
  const isFree = (point) => isInside(point) && taken.every((other) => isClear(point, other));
  const labels = [];
  for (const group of groupsOf(placed, scale)) {
    const [x, y] = group[0].place;
    const place = CORNERS.map(([right, down]) => [x + right * scale, y + down * scale]).find(isFree);
    if (!place) continue;
    taken.push({ place, room: ROOM.count });
    const transform = `translate(${place[0].toFixed(1)} ${place[1].toFixed(1)}) scale(${scale})`;
    labels.push(`<text class="hs-count" transform="${transform}">×${group.length}</text>`);
  }
  return labels.join("");
}

/** The key to a stage's marks. It lists only what can appear in this run and view. */
export function legend(replay, { view, landing, follow, explain, seeds, ghost, shaded, lattice }) {
  if (view === "design") return [];
  if (view === "distances") return ramp(distanceScale(replay));
  const [flat, asLine] = [view === "contour", view === "variables"];
  const entries = [
    ["member", "member", true],
    ["best", "best", true],
    ["candidate", "new", true],
    ["accepted", "accepted", replay.acceptsAny],
    ["evicted", "evicted", replay.acceptsAny],
    ["infeasible", replay.problem.constrained ? "infeasible" : "undefined", replay.holdsInfeasible],
    ["shade", "infeasible region", shaded],
    ["trail", "best's trail", !asLine && !explain && replay.leaders.length > 1],
    ["optimum", "optimum", optimaOf(replay.problem).length],
    ["reach", "±bw", flat && (follow || explain) && hasReach(replay)],
    ["lattice", lattice > 1 ? `every ${lattice} steps (zoom for all)` : "allowed values", flat && lattice],
    ["ghost", ghost, ghost],
    ["seed", `best of each of ${seeds} seeds`, seeds && !asLine],
    ["tries", "earlier tries", flat && landing && !explain],
  ];
  const item = ([kind, text]) => {
    const sample = trusted(asLine ? polyline(`${kind} hs-line`, [-14, 0], [14, 0]) : symbol(kind, [0, 0]));
    return html`<li><svg class="hs-key" viewBox="-14 -14 28 28" aria-hidden="true" ${sample}></svg><span title="${kind === "ghost" && text}">${text}</span></li>`;
  };
  return [entries.filter(([, , shown]) => shown).map(item), flat && landing && ramp(ODDS)];
}

function ramp({ text, colours, end }) {
  return html`<li>${text}<span class="hs-ramp" style="background: linear-gradient(to right, ${colours.join()})"></span>${end}</li>`;
}
