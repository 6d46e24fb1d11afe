// Draws the shapes that Python gave for a harmony. hsviz/drawing/axes.py does the same
// for a figure. Places are in letters, from the top left corner, and the whole scales to fit.

import { element } from "../shared/dom.js";
import { lastAtMost } from "../shared/numbers.js";

const LETTER = 14; // SVG units. A line of width 1 is one of them wide.
const MOST_TRACES = 50;
const ANCHORS = { left: "start", center: "middle", right: "end" };

const row = ({ starts, values }, k) => values.subarray(starts[k], starts[k + 1]);

/** A point that is no number leaves a gap. */
function path(places) {
  let outline = "";
  for (let at = 0, isJoined = false; at < places.length; at += 2) {
    const isPoint = Number.isFinite(places[at] + places[at + 1]);
    if (isPoint) outline += `${isJoined ? "L" : "M"}${places[at].toFixed(2)} ${places[at + 1].toFixed(2)}`;
    isJoined = isPoint;
  }
  return outline;
}

function shape({ looks, lookOf, coordinates }, id) {
  const { kind, colour, size, dashed, text, align } = looks[lookOf[id]];
  const places = row(coordinates, id).map((place) => place * LETTER);
  const [x, y, right, top] = places;
  const paint = `var(--hs-shape-${colour})`;
  if (kind === "line") {
    const dashes = dashed ? `stroke-dasharray="${3 * size} ${2 * size}"` : 'stroke-linecap="round"';
    return `<path d="${path(places)}" style="stroke: ${paint}" stroke-width="${size}" ${dashes}/>`;
  }
  const filled = `style="fill: ${paint}" stroke-width="${size}"`;
  if (kind === "polygon") return places.length ? `<path d="${path(places)}z" ${filled}/>` : "";
  if (kind === "frame" || !places.every(Number.isFinite)) return "";
  if (kind === "circle") {
    return `<circle cx="${(x + right) / 2}" cy="${(y + top) / 2}" r="${Math.abs(right - x) / 2}" ${filled}/>`;
  }
  if (kind !== "text") throw new Error(`Unknown shape: ${kind}`);
  const [escaped, style] = [element("span", {}, text).innerHTML, `fill: ${paint}; font-size: ${size * LETTER}px`];
  return `<text x="${x}" y="${y + 0.35 * size * LETTER}" text-anchor="${ANCHORS[align]}" style="${style}">${escaped}</text>`;
}

/** The member that is shown for `best`: itself, or the last before it if not all were drawn. */
export function drawnFor({ members }, best) {
  const place = lastAtMost(members.length, (k) => members[k], best);
  return { place, id: members[place] };
}

/** Picture number `place` as SVG markup, with the traces of the members `behind` it. */
export function pictureMarkup(pictures, place, behind) {
  const markup = (ids) => [...ids].map((id) => shape(pictures, id)).join("");
  const traces = pictures.traces.length ? behind.slice(0, MOST_TRACES).map((id) => pictures.traces[id]) : [];
  const box = `0 0 ${pictures.width * LETTER} ${pictures.height * LETTER}`;
  const layers = `<g class="hs-traces">${markup(new Set(traces))}</g><g>${markup(row(pictures.shapes, place))}</g>`;
  return `<svg class="hs-design" viewBox="${box}">${layers}</svg>`;
}
