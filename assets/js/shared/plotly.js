// Plotly figures in the page's theme and size. Everything else takes its colours from player.css.

import { element, hasChanged } from "./dom.js";

const DARK_GROUND = ["#5fb3ae", "#3f8a9c", "#2e6182", "#233f61", "#1a2740"];
export const PLOTLY_CONFIG = {
  displayModeBar: false,
  showTips: false,
  doubleClick: "reset",
  plotGlPixelRatio: devicePixelRatio, // by default, 3-D draws four times the pixels that a projector has
};

/** Judged from the text colour, which works in the app and in an exported page alike. */
export function isDark(node) {
  const [red, green, blue] = getComputedStyle(node)
    .color.match(/[\d.]+/g)
    .map(Number);
  return red + green + blue > 382;
}

/** A copy of the figure in the page's colours and type size. Plotly writes into what it is given. */
export function themed(figure, node, size = 0.85) {
  const { data, layout } = structuredClone({ data: figure.data, layout: figure.layout });
  const { color, fontFamily, fontSize } = getComputedStyle(node);
  const clear = "rgba(0,0,0,0)";
  const font = { color, family: fontFamily, size: Number.parseFloat(fontSize) * size };
  for (const { type, line } of data) {
    if (type === "scatter" && line?.width) line.width *= Math.max(font.size / 12.5, 1);
  }
  for (const trace of isDark(node) ? data : []) {
    if (trace.meta === "infeasible") {
      trace.fillcolor = "rgba(92,88,88,0.66)";
      if (trace.colorscale) trace.colorscale[1][1] = trace.fillcolor;
    } else if (trace.meta === "equality") {
      trace.line.color = color;
    } else if (trace.meta === "ground") {
      trace.colorscale = DARK_GROUND.map((colour, k) => [k / (DARK_GROUND.length - 1), colour]);
      if (trace.line) trace.line.color = "rgba(220,235,255,0.22)";
    }
  }
  if (matchMedia("(pointer: coarse)").matches) layout.dragmode = false; // a finger must scroll the page
  return { data, layout: { ...layout, font, paper_bgcolor: clear, plot_bgcolor: clear } };
}

/** Plotly lays a figure out once, so it has to be told the size of its place. */
export function sizeOf(node) {
  return { width: Math.max(node.clientWidth, 120), height: Math.max(node.clientHeight, 40) };
}

export class Chart {
  constructor(onPick) {
    this.root = element("div", { className: "hs-chart" });
    this.onPick = onPick;
    // Leaving the page counts as a resize, and can come before `leave`.
    this.resizes = new ResizeObserver(() => this.figure && this.root.isConnected && this.show(this.figure));
    this.resizes.observe(this.root);
  }

  show(figure) {
    const first = !this.figure;
    this.figure = figure;
    const { data, layout } = themed(figure, this.root, 0.9);
    Object.assign(layout, sizeOf(this.root));
    // A new chart counts as resized too, and a page's rerun may bring the same figure again.
    if (!hasChanged(this, JSON.stringify([data, layout]))) return;
    this.drawn = Plotly.react(this.root, data, layout, PLOTLY_CONFIG);
    if (first && this.onPick) {
      this.root.classList.add("hs-clickable");
      this.root.on("plotly_click", ({ points: [{ customdata }] }) => customdata && this.onPick(customdata));
    }
  }

  leave() {
    this.resizes.disconnect();
    // Plotly throws if it is purged while it is still making room for a long legend.
    Promise.resolve(this.drawn).finally(() => Plotly.purge(this.root));
  }
}
