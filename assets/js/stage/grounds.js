// The landscape under the marks, drawn by Plotly: flat contours or a 3-D surface.
// Redrawing it is slow, so that happens only when it changes. Each kind tells the marks where
// a point is on the screen.

import { element, hasChanged } from "../shared/dom.js";
import { clamp } from "../shared/numbers.js";
import { figureArray } from "../shared/packets.js";
import { PLOTLY_CONFIG, themed } from "../shared/plotly.js";
import { sceneProjection } from "../shared/plotly-internals.js";
import { scaled } from "../shared/variables.js";

const SURFACE_SIDE = 75;
const SHADES = 256;

function heightOf({ sign, floor, knee, top, power }, value) {
  const above = Number.isFinite(value) ? Math.max(sign * value - floor, 0) : Number.POSITIVE_INFINITY;
  const fromBest = Math.min(Math.log1p(above / knee) / top, 1) ** power;
  return sign > 0 ? fromBest : 1 - fromBest;
}

/** What a ground spans, across and up. */
export function rangesOf({ figure }) {
  return [figure.layout.xaxis.range, figure.layout.yaxis.range];
}

/** Texts about as long as those that Plotly will write along an axis with this range. */
function likelyLabels([low, high]) {
  const step = (high - low) / 8;
  const digits = (value) => Math.floor(Math.log10(Math.abs(value))) - Math.floor(Math.log10(step)) + 1;
  return [low, low + step, high].map((value) => String(Number(value.toPrecision(clamp(digits(value) || 1, 1, 15)))));
}

class Ground {
  constructor(onMove) {
    this.node = element("div", { className: "hs-ground" });
    this.onMove = onMove;
  }

  /** `look` changes with the theme. A zoom lasts while the ground spans the same, until another `opening`. */
  update(ground, size, look, opening) {
    if (!hasChanged(this, ground, size.width, size.height, look, opening, window.Plotly)) return;
    Object.assign(this, { ground, size });
    const figure = this.figure(themed(ground.figure, this.node));
    const uirevision = `${opening}|${ground.axes}|${rangesOf(ground)}`;
    Object.assign(figure.layout, size, { uirevision, showlegend: false });
    const canSketch = !window.Plotly && this.frame && figure.data[0].meta === "ground";
    if (!this.isPlotted) this.node.replaceChildren(canSketch ? sketch(figure.data[0], this.frame) : "");
    if (!window.Plotly) return;
    Plotly.react(this.node, figure.data, figure.layout, PLOTLY_CONFIG).then(this.onMove);
    if (!this.isPlotted)
      for (const event of ["plotly_relayout", "plotly_relayouting"]) this.node.on(event, this.onMove);
    this.isPlotted = true;
  }
}

export class FlatGround extends Ground {
  /** The margins are set here and Plotly may not widen them, so the frame of the axes is known. */
  figure({ data, layout }) {
    const { ground, size } = this;
    const em = layout.font.size;
    const widest = (texts) => 0.58 * em * Math.max(...texts.map((text) => text.length));
    const bar = (ground.dotted ? data[0].marker : data[0]).colorbar;
    const margin = {
      l: Math.max(3.6 * em, 2.5 * em + widest(layout.yaxis.ticktext ?? likelyLabels(layout.yaxis.range))),
      r: bar ? 26 + widest(bar.ticktext) + (bar.title.side === "right" ? 1.8 * em : 0) : 1.5 * em,
      t: 6,
      b: 3.3 * em + 11,
    };
    if (ground.toScale) {
      const spare = size.width - margin.l - margin.r - (size.height - margin.t - margin.b);
      Object.assign(margin, spare > 0 ? { l: margin.l + spare / 2, r: margin.r + spare / 2 } : { b: margin.b - spare });
      layout.yaxis.scaleanchor = "x"; // also while zooming
    }
    for (const side of "lrtb") margin[side] = Math.round(margin[side]);
    // Rounding must not leave the square a pixel out.
    if (ground.toScale) margin.r = size.width - margin.l - (size.height - margin.t - margin.b);
    const across = [margin.l, size.width - margin.r];
    this.frame = [across, [margin.t, size.height - margin.b]];
    for (const axis of [layout.xaxis, layout.yaxis]) axis.automargin = false;
    margin.autoexpand = false;
    return { data, layout: { dragmode: "zoom", ...layout, margin, hovermode: false } };
  }

  /** As they are now, after any zoom. */
  get #ranges() {
    return rangesOf(this.isPlotted ? { figure: this.node } : this.ground);
  }

  get isZoomed() {
    const differs = ([low, high], side) =>
      Math.hypot(this.#ranges[side][0] - low, this.#ranges[side][1] - high) > 1e-6 * (high - low);
    return rangesOf(this.ground).some(differs);
  }

  unzoom() {
    const [across, up] = rangesOf(this.ground);
    Plotly.relayout(this.node, { "xaxis.range": [...across], "yaxis.range": [...up] });
  }

  view(variables) {
    const { frame } = this;
    const { axes, heights } = this.ground;
    const range = this.#ranges;
    const pixel = [frame[0], frame[1].toReversed()].map(([start, end], side) => {
      const [low, high] = range[side];
      return (value) => start + ((value - low) / (high - low)) * (end - start);
    });
    const curve = axes[0] === axes[1];
    const along = (x, side) => scaled(variables[axes[side]], x[axes[side]]);
    const place = (x, value) => [pixel[0](along(x, 0)), pixel[1](curve ? heightOf(heights, value) : along(x, 1))];
    return { flat: true, curve, axes, frame, range, pixel, place };
  }
}

/** A scene does not decode what Python has escaped, and cuts a long title off unless it is broken into lines. */
function forScene({ text }) {
  const decoded = text.replaceAll("&lt;", "‹").replaceAll("&gt;", "›").replaceAll("&amp;", "&");
  return { text: decoded.match(/\S.{0,21}(?=\s|$)|\S{22}/g)?.join("<br>") };
}

export class SurfaceGround extends Ground {
  figure({ data, layout }) {
    const { dotted } = this.ground;
    const plain = { showspikes: false, showbackground: false, gridcolor: "#888", zeroline: false };
    const { title, tickvals, ticktext } = (dotted ? data[0].marker : data[0]).colorbar;
    const scene = {
      xaxis: { ...plain, title: forScene(layout.xaxis.title), range: layout.xaxis.range, nticks: 6 },
      yaxis: { ...plain, title: forScene(layout.yaxis.title), range: layout.yaxis.range, nticks: 6 },
      zaxis: { ...plain, title: forScene(title), range: [-0.01, 1.01], tickvals, ticktext },
      aspectratio: { x: 1, y: 1, z: 0.5 },
      camera: { eye: { x: 0.85, y: -1.47, z: 1.28 }, center: { x: -0.07, y: -0.04, z: -0.15 } },
      uirevision: "camera",
    };
    const { font, paper_bgcolor } = layout;
    const margin = { l: 0, r: 0, t: 0, b: 0 };
    const trace = dotted ? this.#dots(data[0]) : this.#surface(data);
    return { data: [trace], layout: { font, paper_bgcolor, scene, margin, hovermode: false } };
  }

  #dots(trace) {
    const [x, y, z] = [trace.x, trace.y, trace.marker.color].map(figureArray);
    const marker = { ...trace.marker, color: z, size: 3, showscale: false };
    return { type: "scatter3d", mode: "markers", x, y, z, marker };
  }

  #surface([contour, ...constraints]) {
    const [x, y, z] = [contour.x, contour.y, contour.z].map(figureArray);
    const broken = constraints.filter(({ meta }) => meta === "infeasible").map((trace) => figureArray(trace.z));
    // Leaving out points of a rough ground, which comes as a heatmap, would invent waves.
    const stride = contour.type === "heatmap" ? 1 : Math.ceil(x.length / SURFACE_SIDE);
    const kept = [...x.keys()].filter((k) => k % stride === 0 || k === x.length - 1);
    const rows = (valueAt) => kept.map((row) => kept.map((column) => valueAt(row * x.length + column)));
    // The top of the colour scale is set aside for infeasible ground.
    const scale = contour.colorscale.map(([at, colour]) => [at * 0.9, colour]);
    const fromBest = (height) => (contour.reversescale ? 1 - height : height);
    return {
      type: "surface",
      x: kept.map((k) => x[k]),
      y: kept.map((k) => y[k]),
      z: z.some(Number.isFinite) ? rows((at) => z[at]) : rows(() => 0), // Plotly needs some ground
      surfacecolor: rows((at) => (broken.some((g) => g[at] > 0) ? 1 : 0.9 * (fromBest(z[at]) || 0))),
      colorscale: [...scale, [1, "#777"]],
      cmin: 0,
      cmax: 1,
      showscale: false,
      hoverinfo: "skip",
      lighting: { ambient: 0.75, diffuse: 0.45, specular: 0.05 },
      contours: { x: { highlight: false }, y: { highlight: false }, z: { highlight: false } },
    };
  }

  /** Whether the camera has moved since this was last asked. It can glide on without telling anyone. */
  hasTurned() {
    const project = sceneProjection(this.node);
    return hasChanged(this.node, ...(project ? [...project([0, 0, 0]), ...project([1, 1, 1])] : []));
  }

  view(variables) {
    const project = sceneProjection(this.node);
    if (!project) return null;
    const { ground, size } = this;
    const { axes, heights } = ground;
    const ranges = rangesOf(ground);
    const inside = (x, side) => {
      const along = scaled(variables[axes[side]], x[axes[side]]);
      return along === clamp(along, ...ranges[side]) ? along : Number.NaN;
    };
    const place = (x, value) => {
      const [across, down] = project([inside(x, 0), inside(x, 1), heightOf(heights, value)]);
      return [across * size.width, down * size.height];
    };
    const frame = [size.width, size.height].map((length) => [0, length]);
    return { flat: false, axes, frame, place };
  }
}

/** A canvas with a pixel for each of the `shares`, row by row. `colours` are pairs of a share and its colour. */
export function heatMap(shares, columns, colours) {
  const palette = element("canvas", { width: SHADES, height: 1 }).getContext("2d", { willReadFrequently: true });
  palette.fillStyle = palette.createLinearGradient(0, 0, SHADES, 0);
  for (const [share, colour] of colours) palette.fillStyle.addColorStop(share, colour);
  palette.fillRect(0, 0, SHADES, 1);
  const shades = new Uint32Array(palette.getImageData(0, 0, SHADES, 1).data.buffer);
  const pixels = Uint32Array.from(shares, (share) => shades[Math.round(clamp(share, 0, 1) * (SHADES - 1))]);
  const canvas = element("canvas", { width: columns, height: shares.length / columns });
  canvas.getContext("2d").putImageData(new ImageData(new Uint8ClampedArray(pixels.buffer), columns), 0, 0);
  return canvas;
}

/** A plain picture of a contour's heights, in the `frame` of its axes. It stands in while Plotly is still loading. */
function sketch({ z, colorscale, reversescale }, [[left, right], [top, bottom]]) {
  const colours = colorscale.map(([share, colour]) => [reversescale ? 1 - share : share, colour]);
  const canvas = heatMap(figureArray(z), Number(z.shape.split(",")[1]), colours);
  const place = `left: ${left}px; top: ${top}px; width: ${right - left}px; height: ${bottom - top}px`;
  canvas.style.cssText = `position: absolute; ${place}; scale: 1 -1`; // the grid's first row is its lowest
  return canvas;
}
