// Draws the shapes that Python gave for a harmony. hsviz/drawing/axes.py does the same
// for a figure. Places are in letters, from the top left corner, and the whole scales to fit.

import { html } from "../shared/dom.js";
import { count, lastAtMost } from "../shared/numbers.js";
import { valueText } from "../shared/variables.js";
import { escaped } from "./marks.js";

const LETTER = 14; // SVG units. A line of width 1 is one of them wide.
const MOST_TRACES = 50;
const ANCHORS = { left: "start", center: "middle", right: "end" };

const row = ({ starts, values }, k) => values.subarray(starts[k], starts[k + 1]);

/** A point that is no number leaves a gap. Dots are lines of no length, with round ends. */
function path(places, areDots = false) {
  let outline = "";
  for (let at = 0, isJoined = false; at < places.length; at += 2) {
    const isPoint = Number.isFinite(places[at] + places[at + 1]);
    if (isPoint) outline += `${isJoined ? "L" : "M"}${places[at].toFixed(2)} ${places[at + 1].toFixed(2)}`;
    if (isPoint && areDots) outline += "h0";
    isJoined = isPoint && !areDots;
  }
  return outline;
}

function shape({ looks, lookOf, coordinates }, id) {
  const { kind, colour, size, dashed, text, align } = looks[lookOf[id]];
  const places = row(coordinates, id).map((place) => place * LETTER);
  const [x, y, right, top] = places;
  const paint = `var(--hs-shape-${colour})`;
  if (kind === "line" || kind === "dots") {
    const dashes = dashed ? `stroke-dasharray="${3 * size} ${2 * size}"` : 'stroke-linecap="round"';
    return `<path d="${path(places, kind === "dots")}" style="stroke: ${paint}" stroke-width="${size}" ${dashes}/>`;
  }
  const filled = `style="fill: ${paint}" stroke-width="${size}"`;
  if (kind === "polygon") return places.length ? `<path d="${path(places)}z" ${filled}/>` : "";
  if (kind === "frame" || !places.every(Number.isFinite)) return "";
  if (kind === "circle") {
    return `<circle cx="${(x + right) / 2}" cy="${(y + top) / 2}" r="${Math.abs(right - x) / 2}" ${filled}/>`;
  }
  const style = `fill: ${paint}; font-size: ${size * LETTER}px`;
  const place = `translate(${x} ${y}) rotate(${kind === "ylabel" ? -90 : 0})`;
  return `<text transform="${place}" y="${0.35 * size * LETTER}" text-anchor="${ANCHORS[align]}" style="${style}">${escaped(text)}</text>`;
}

/** Picture number `place` as SVG markup, with the traces of the members `behind` it. */
export function pictureMarkup(pictures, place, behind) {
  const markup = (ids) => [...ids].map((id) => shape(pictures, id)).join("");
  const traces = pictures.traces.length ? behind.slice(0, MOST_TRACES).map((id) => pictures.traces[id]) : [];
  const box = `0 0 ${pictures.width * LETTER} ${pictures.height * LETTER}`;
  const layers = `<g class="hs-traces">${markup(new Set(traces))}</g><g>${markup(row(pictures.shapes, place))}</g>`;
  return `<svg class="hs-design" viewBox="${box}">${layers}</svg>`;
}

/** The best member's picture, or that of the last before it if not all were drawn, and the line under it. */
export function designOf(replay, pictures, memory) {
  if (!pictures?.members.length) return { markup: "", footnote: pictures?.failure ?? "" };
  const [best, ...others] = memory.map(({ id }) => id);
  const place = lastAtMost(pictures.members, best);
  const drawn = replay.member(pictures.members[place]);
  const earlier = `Not every best harmony is drawn. This is that of generation ${count(drawn.born)}.`;
  const footnote = drawn.id === best ? replay.problem.design.footnote : earlier;
  return { markup: pictureMarkup(pictures, place, others), footnote };
}

/** The key to a design's drawing: what each letter means, and its value at the optimum. */
export function dimensionKeys(problem) {
  const { dimensions } = problem.design;
  const point = problem.optimum?.points[0];
  const optimum = (j) => html`<span class="hs-optimum-text">optimum ${valueText(problem, j, point[j])}</span>`;
  const key = ({ meaning }, j) =>
    html`<li><strong>${problem.variables[j].name}</strong> ${meaning} ${point && optimum(j)}</li>`;
  return dimensions.some(({ meaning }) => meaning) && html`<ul class="hs-dimensions">${dimensions.map(key)}</ul>`;
}
