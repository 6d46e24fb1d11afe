// One run's picture: a landscape from Plotly, a canvas for the many faint things, and SVG marks.
// Around it are the best harmony so far, and the choice of what to look at.

import { shortfall } from "../panels/curves.js";
import { ConstraintTable } from "../panels/tables.js";
import { canForesee } from "../player/replay.js";
import { button, element, hasChanged, setAttribute, setMarkup, setText, show } from "../shared/dom.js";
import { clamp, count, number } from "../shared/numbers.js";
import { sizeOf } from "../shared/plotly.js";
import { amount, encodingOf, harmonyText, objectiveText, valueText } from "../shared/variables.js";
import { designOf, dimensionKeys } from "./design.js";
import { FlatGround, rangesOf, SurfaceGround } from "./grounds.js";
import { paintCloud, paintLanding, paintLattice } from "./landing.js";
import { distances, parallel } from "./many-variables.js";
import { legendEntries, legendItem, marks, placeSeeds, seedsNear } from "./marks.js";

export const VIEWS = {
  design: "Design",
  contour: "Contour",
  surface: "3-D",
  variables: "All variables",
  distances: "Distances",
};
const SVG = "http://www.w3.org/2000/svg";
const VERDICTS = { accepted: "accepted, evicts the worst", rejected: "rejected", duplicate: "refused as a duplicate" };
const ALWAYS_IN_SIGHT = 3; // values of a point
const IN_A_PICTURE = 8;

/** A fixed variable gives nothing to look at. */
export function freeCount({ variables }) {
  return variables.filter(({ low, high }) => high > low).length;
}

export function viewsOf(problem) {
  const count = freeCount(problem);
  const hasContour = problem.design?.hasContour ?? true;
  const suits = {
    design: problem.design,
    contour: hasContour,
    surface: hasContour && count > 1,
    variables: count > 2,
    distances: count > 2 && encodingOf(problem) === "values",
  };
  return Object.keys(VIEWS).filter((view) => suits[view]);
}

/** A contour shows two variables, so with more of them another view tells more. */
export function tellingView(problem) {
  if (problem.design) return "design";
  if (freeCount(problem) <= 2) return "contour";
  return problem.optimum?.points.length ? "distances" : "variables";
}

export function hasGround(view) {
  return !["design", "variables", "distances"].includes(view);
}

export class Stage {
  constructor(player) {
    this.player = player;
    const redraw = () => player.redraw();
    this.grounds = { contour: new FlatGround(redraw), surface: new SurfaceGround(redraw) };
    this.canvas = element("canvas");
    this.svg = document.createElementNS(SVG, "svg");
    this.svg.setAttribute("class", "hs-marks");
    this.badge = element("span", { class: "hs-badge" });
    this.unzoom = button("Reset zoom", "Or double-click the plot", () => this.grounds.contour.unzoom());
    const layers = [...Object.values(this.grounds).map((ground) => ground.node), this.canvas, this.svg];
    this.corner = element("div", { class: "hs-corner" }, this.badge, this.unzoom);
    this.area = element("div", { class: "hs-area" }, ...layers, this.corner);
    this.headline = new Headline();
    this.picker = new SlicePicker((axes) => player.set(axes));
    this.footnote = element("span", { class: "hs-footnote" });
    this.legend = element("ul", { class: "hs-legend" });
    const foot = element("div", { class: "hs-foot" }, this.picker.node, this.footnote);
    this.dimensions = element("ul", { class: "hs-dimensions" });
    this.constraints = new ConstraintTable();
    this.how = element("p", { class: "hs-how" });
    const below = [foot, this.legend, this.how, this.dimensions, this.constraints.node];
    this.node = element("section", { class: "hs-stage" }, this.headline.node, this.area, ...below);
    this.#listenForSeeds();
  }

  #listenForSeeds() {
    const under = ({ clientX, clientY }) => {
      if (!this.placed || !this.player.host.pickSeed) return [];
      const { left, top } = this.area.getBoundingClientRect();
      return seedsNear(this.placed.seeds, [clientX - left, clientY - top], this.placed.scale).map(({ seed }) => seed);
    };
    this.area.onpointermove = (event) => {
      const seeds = under(event);
      this.area.classList.toggle("hs-over-seed", seeds.length > 0);
      this.area.title = seeds.length ? `Click to play seed ${seeds.join(", then ")}` : "";
    };
    const pick = (event) => {
      const seeds = under(event);
      if (!seeds.length || event.button) return;
      event.preventDefault(); // or Plotly would begin to zoom
      this.picked = seeds.find((seed) => seed > this.picked) ?? seeds[0];
      this.player.host.pickSeed(this.picked);
    };
    this.area.addEventListener("pointerdown", pick, true);
  }

  /** `position` is 0, or 1 for the second of two stages side by side. */
  draw(position, replay, scene, isChanged) {
    const { playback, state, look, host } = this.player;
    const { cast } = playback;
    const [best] = scene.memory;
    const isDesign = state.view === "design";
    this.headline.draw(replay, scene, cast, cast.names[position], state, this.player.clock);
    setText(this.how, replay.how);
    show(this.how, cast.sideBySide || replay.isBaseline);
    const whole = hasGround(state.view) ? playback.grounds?.[position] : undefined;
    const closeUps = (whole && state.follow && playback.closeUps?.[position]) || [];
    const ground = closeUps.findLast(({ gn }) => gn <= Math.max(scene.moment, 0))?.ground ?? whole;
    const pictures = isDesign ? playback.pictures?.[position] : undefined;
    if (hasChanged(this, pictures, ...scene.memory.map(({ id }) => id)))
      this.design = designOf(replay, pictures, scene.memory);
    setText(this.footnote, ground?.footnote ?? this.design.footnote);
    show(this.picker.node, Boolean(ground && host.isLive && freeCount(replay.problem) > 2));
    if (ground) this.picker.draw(replay.problem.variables, ground.axes);
    for (const [name, each] of Object.entries(this.grounds)) show(each.node, Boolean(ground) && name === state.view);
    this.area.classList.toggle("hs-explaining", Boolean(scene.decided));
    this.#drawKeys(replay, scene, whole?.shaded);
    this.constraints.draw(replay, best, isDesign);
    // Measuring forces a layout, so playing and dragging leave it out. A resize brings a new `look`.
    if ((isChanged && !host.isDragging) || look !== this.look) this.size = sizeOf(this.area);
    this.look = look;
    const { size } = this;
    const context = this.#clear(size);
    let drawn = { markup: "", zoom: 1 };
    this.placed = null;
    for (const { style } of [this.canvas, this.svg]) style.clipPath = "";
    if (isDesign) {
      drawn.markup = this.design.markup;
    } else if (state.view === "variables") {
      drawn = parallel(replay, scene, size, look.em, state.follow);
    } else if (state.view === "distances") {
      drawn.markup = distances(context, replay, scene, size, look.em, state.future, this.player.clock);
    } else if (ground) {
      const extent = (each) => rangesOf(each)[0][1] - rangesOf(each)[0][0];
      this.grounds[state.view].update(ground, size, look.id);
      const view = this.grounds[state.view].view(replay.problem.variables);
      drawn = { markup: view ? this.#overlay(context, replay, scene, view) : "", zoom: extent(whole) / extent(ground) };
    }
    setMarkup(this.svg, drawn.markup);
    const { zoom } = drawn;
    setText(this.badge, zoom > 1 ? `zoom ×${zoom < 10 ? number(zoom, 2) : count(Number(zoom.toPrecision(2)))}` : "");
    show(this.unzoom, Boolean(ground) && state.view === "contour" && this.grounds.contour.zoomed);
  }

  #drawKeys(replay, scene, shaded) {
    const { state, playback } = this.player;
    // While new seeds are on their way, their key stays, so that the picture keeps its size.
    this.seedCount = state.seeds ? (scene.seeds?.paths.length ?? this.seedCount) : 0;
    const ghost = scene.ghosts.length ? playback.cast.names[1] : "";
    const shown = { landing: this.#showsLanding(replay), ghost, seeds: this.seedCount, shaded, lattice: this.lattice };
    const entries = legendEntries(replay, { ...state, ...shown });
    if (hasChanged(this.legend, JSON.stringify(entries))) this.legend.replaceChildren(...entries.map(legendItem));
    const drawn = state.view === "design" && replay.problem;
    if (hasChanged(this.dimensions, drawn)) this.dimensions.replaceChildren(...(drawn ? dimensionKeys(drawn) : []));
    show(this.dimensions, this.dimensions.hasChildNodes());
  }

  #showsLanding(replay) {
    return this.player.state.landing && canForesee(replay, replay.problem);
  }

  /** Paints the canvas, and returns the markup of the marks. */
  #overlay(context, replay, scene, view) {
    const { state, look } = this.player;
    const [[left, right], [top, bottom]] = view.frame;
    view.scale = clamp((right - left) / 400, 0.85, 1.7);
    view.holds = ([x, y]) => x >= left - 1 && x <= right + 1 && y >= top - 1 && y <= bottom + 1;
    const lattice = view.flat ? paintLattice(context, replay.problem.variables, view, look.ink) : 0;
    if (lattice !== this.lattice) this.player.redraw(); // for the key
    this.lattice = lattice;
    if (view.flat && this.#showsLanding(replay) && scene.moment >= 0) {
      paintLanding(context, replay, scene, view, look.odds);
      if (!scene.decided) paintCloud(context, replay, scene, view, look.ink);
    }
    const inFrame = `xywh(${left}px ${top}px ${right - left}px ${bottom - top}px)`;
    for (const { style } of [this.canvas, this.svg]) style.clipPath = inFrame;
    if (view.flat) this.corner.style.inset = `${top + 6}px auto auto ${left + 6}px`;
    this.placed = { seeds: placeSeeds(scene, view), scale: view.scale };
    return marks(replay, scene, view, this.placed.seeds, state.follow);
  }

  #clear({ width, height }) {
    const ratio = window.devicePixelRatio;
    const pixels = [width, height].map((length) => Math.round(length * ratio));
    if (hasChanged(this.canvas, ...pixels)) [this.canvas.width, this.canvas.height] = pixels;
    const context = this.canvas.getContext("2d");
    context.setTransform(ratio, 0, 0, ratio, 0, 0);
    context.clearRect(0, 0, width, height);
    return context;
  }

  destroy() {
    for (const ground of Object.values(this.grounds)) ground.destroy();
  }
}

/** Chooses the two variables of a contour, where there are more than two. */
class SlicePicker {
  /** `choose` is given `across` and `up`, counted from 1. */
  constructor(choose) {
    const pick = (side) => {
      const axes = this.axes.with(side, this.menus[side].selectedIndex);
      const [across, up] = axes[0] === axes[1] ? this.axes.toReversed() : axes;
      choose({ across: across + 1, up: up + 1 });
    };
    const menu = (name, side) => element("select", { "aria-label": name, onchange: () => pick(side) });
    this.menus = ["Plot across", "Plot up"].map(menu);
    this.node = element("span", { class: "hs-slice" }, "Across", this.menus[0], "up", this.menus[1]);
  }

  draw(variables, axes) {
    if (!hasChanged(this, variables, ...axes)) return;
    this.axes = axes;
    const option = ({ name, low, high }) => Object.assign(new Option(name), { disabled: low === high });
    for (const [side, menu] of this.menus.entries()) {
      menu.replaceChildren(...variables.map(option));
      menu.selectedIndex = axes[side];
    }
  }
}

function status(replay, { moment, memory, candidate, undecided, before, evicted }, { startsFromGiven }) {
  if (replay.isBaseline) {
    const news = moment <= 0 ? "a random start" : evicted ? "it takes a member's place" : "rejected";
    return `Evaluation ${count(moment + replay.hms)}: ${news}`;
  }
  const filling = startsFromGiven ? "Filling the memory, yours first" : "Filling the memory at random";
  if (moment <= 0) return `${filling}: ${memory.length} of ${replay.hms}`;
  const isOther = evicted && evicted !== before.at(-1); // a user's replacement may pick any member
  const verdict = () =>
    isOther ? `accepted, evicts member ${before.indexOf(evicted) + 1}` : VERDICTS[candidate.verdict];
  return `Generation ${count(moment)}: ${undecided ? "improvising…" : verdict()}`;
}

/** The two lines above a stage: what just happened, and the answer so far. */
class Headline {
  constructor() {
    this.status = element("p", { class: "hs-status" });
    const part = (name) => element("span", { "data-answer": name });
    [this.point, this.value, this.error] = ["point", "f", "error"].map(part);
    // The line has room for only a few values.
    this.values = element("ul", { class: "hs-values hs-scroll", tabindex: 0, hidden: "" });
    const toggle = () => this.#list(this.values.hidden);
    this.all = button("", "Show or hide every value of the best harmony", toggle, { class: "hs-link-button" });
    const answer = element(
      "p",
      { class: "hs-answer" },
      element("strong", {}, "Best so far"),
      element("span", { class: "hs-point" }, this.point, this.all),
      element("span", { class: "hs-worth" }, this.value, this.error),
    );
    const hint = "A long run shows only some of its moments. Each is a true state.";
    this.thinned = element("span", { class: "hs-footnote hs-thinned", title: hint });
    const news = element("div", {}, this.status, this.thinned);
    this.node = element("div", { class: "hs-headline" }, news, answer, this.values);
  }

  #list(isOpen) {
    show(this.values, isOpen);
    setAttribute(this.all, "aria-expanded", isOpen);
    if (!isOpen) return;
    const { replay, x } = this.drawn;
    const lines = replay.names.map((name, j) => `${name} = ${valueText(replay.problem, j, x[j], 6)}`);
    this.values.replaceChildren(...lines.map((line) => element("li", {}, line)));
  }

  /** Side by side, each stage goes by its run's `name`. */
  draw(replay, scene, cast, name, { playing, view }, clock) {
    setText(this.status, cast.sideBySide ? name : status(replay, scene, cast));
    setAttribute(this.status, "aria-live", playing ? "off" : "polite");
    const thinned = `${count(replay.recorded)} ${clock.name.toLowerCase()}s shown`;
    setText(this.thinned, replay.recorded < replay.ni ? thinned : "");
    // A design's picture gives a few values itself, and an order or a set is told in words.
    const most = view === "design" ? IN_A_PICTURE : ALWAYS_IN_SIGHT;
    const isLong = replay.names.length > most && encodingOf(replay.problem) === "values";
    show(this.all, isLong);
    if (!isLong) this.#list(false);
    const [best] = scene.memory;
    if (!hasChanged(this, replay, best.id)) return;
    this.drawn = { replay, x: best.x };
    const { problem, names } = replay;
    const { optimum } = problem;
    setText(this.point, harmonyText(problem, best.x));
    setText(this.all, `all ${count(names.length)}`);
    this.#list(!this.values.hidden);
    setText(this.value, objectiveText(problem, best.value, Math.abs(best.value) < 1e-3 ? 3 : 6));
    const infeasible = best.violation > 0;
    const error = optimum && `error = ${amount(problem, shortfall(best.value, optimum.value, problem), 3)}`;
    show(this.error, infeasible || Boolean(optimum));
    setText(this.error, infeasible ? "infeasible" : (error ?? ""));
  }
}
