// One run's picture: a landscape from Plotly, a canvas for the many faint things, and SVG marks.
// Around it are the best harmony so far, and the choice of what to look at.

import { constraintTable } from "../panels/tables.js";
import { canForesee } from "../player/replay.js";
import { button, element, hasChanged, html, render, select, setAttribute, trusted } from "../shared/dom.js";
import { clamp, count, number } from "../shared/numbers.js";
import { sizeOf } from "../shared/plotly.js";
import { amount, encodingOf, harmonyText, objectiveText, shortfall, valueText } from "../shared/variables.js";
import { designOf, dimensionKeys } from "./design.js";
import { FlatGround, rangesOf, SurfaceGround } from "./grounds.js";
import { paintCloud, paintLanding, paintLattice } from "./landing.js";
import { distances, parallel } from "./many-variables.js";
import { legend, marks, placeSeeds, seedsNear } from "./marks.js";

export const VIEWS = {
  design: "Design", // or the picture's own title
  contour: "Contour",
  surface: "3-D",
  variables: "All variables",
  distances: "Distances",
};
const VERDICTS = { accepted: "accepted, evicts the worst", rejected: "rejected", duplicate: "refused as a duplicate" };
const ALWAYS_IN_SIGHT = 3; // values of a point
const SHORT_NAME = 3; // letters of an objective's name and unit that fit on one line with the point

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
  node = element("section", { className: "hs-stage" });
  area = element("div", { className: "hs-area" });
  canvas = element("canvas");
  #listsValues = false; // all those of the best harmony

  constructor(player) {
    this.player = player;
    const redraw = () => player.redraw();
    this.grounds = { contour: new FlatGround(redraw), surface: new SurfaceGround(redraw) };
    this.area.append(this.grounds.contour.node, this.grounds.surface.node, this.canvas);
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
  draw(position, replay, { memory, ...rest }, isChanged) {
    const { playback, state, look, host } = this.player;
    // The best so far comes first, also if a user's replacement has left it out of the memory.
    const scene = { ...rest, memory: [rest.best, ...memory.filter(({ id }) => id !== rest.best.id)] };
    const isDesign = state.view === "design";
    const whole = hasGround(state.view) ? playback.grounds?.[position] : undefined;
    const closeUps = (whole && state.follow && playback.closeUps?.[position]) || [];
    const ground = closeUps.findLast(({ gn }) => gn <= Math.max(scene.moment, 0))?.ground ?? whole;
    const pictures = isDesign ? playback.pictures?.[position] : undefined;
    const isOtherDesign = hasChanged(this, pictures, ...scene.memory.map(({ id }) => id));
    if (isOtherDesign) this.design = designOf(replay, pictures, scene.memory);
    for (const [name, { node }] of Object.entries(this.grounds))
      setAttribute(node, "hidden", ground && name === state.view ? "" : "hidden");
    this.area.classList.toggle("hs-explaining", Boolean(scene.decided));
    const around = html`<div class="hs-headline">${this.#news(position, replay, scene)}${this.#answer(replay, scene.best)}</div>
      ${this.area}${this.#keys(replay, scene, ground, whole?.shaded)}${isDesign && dimensionKeys(replay.problem)}
      ${replay.constraints && constraintTable(replay, scene.best, isDesign)}`;
    render(this.node, around);
    // Measuring forces a layout, so playing and dragging leave it out. A resize brings a new `look`.
    if ((isChanged && !host.isDragging) || look !== this.look) this.size = sizeOf(this.area);
    this.look = look;
    this.placed = null;
    const { markup = "", zoom = 1, clip = "", corner } = this.#picture(replay, scene, ground, whole);
    const factor = zoom < 10 ? number(zoom, 2) : count(Number(zoom.toPrecision(2)));
    const { contour } = this.grounds;
    const isZoomed = ground && state.view === "contour" && contour.isZoomed;
    const layers = html`<svg class="hs-marks" style="${clip}" ${trusted(markup)}></svg>
      <div class="hs-corner" style="${corner}">${zoom > 1 && html`<span class="hs-badge">zoom ×${factor}</span>`}
        ${isZoomed && button("Reset zoom", () => contour.unzoom(), "Or double-click the plot")}</div>`;
    setAttribute(this.canvas, "style", clip);
    render(this.area, layers);
  }

  /** Paints the canvas, and returns the `markup` of the marks above it. */
  #picture(replay, scene, ground, whole) {
    const [{ state, look, clock }, { size }] = [this.player, this];
    const context = this.#clear(size);
    if (state.view === "design") return this.design;
    if (state.view === "variables") return parallel(replay, scene, size, look.em, state.follow);
    if (state.view === "distances")
      return { markup: distances(context, replay, scene, size, look.em, state.future, clock) };
    if (!ground) return {};
    this.grounds[state.view].update(ground, size, look.id, state.opening);
    const view = this.grounds[state.view].view(replay.problem.variables);
    const extent = (each) => rangesOf(each)[0][1] - rangesOf(each)[0][0];
    return { ...(view && this.#overlay(context, replay, scene, view)), zoom: extent(whole) / extent(ground) };
  }

  /** The first line: what just happened. Side by side, it is the run's name. */
  #news(position, replay, scene) {
    const { playback, state, host, clock } = this.player;
    const { cast } = playback;
    const text = cast.sideBySide ? cast.names[position] : status(replay, scene, cast);
    const thinned = replay.recorded < replay.ni && `${count(replay.recorded)} ${clock.name.toLowerCase()}s shown`;
    return html`<div><p class="hs-status" title="${cast.sideBySide && text}" aria-live="${state.playing ? "off" : "polite"}">${text}</p>
      <span class="hs-footnote hs-thinned" title="A long run shows only some of its moments. Each is a true state.">${thinned}</span>
      ${host.whyStuck?.button}</div>`;
  }

  /** The second line: the best so far. It has room for only a few values, so a button lists them all. */
  #answer({ problem, names }, { x, value, violation }) {
    const { optimum, objective } = problem;
    const isCrowded = (objective.meaning + objective.unit).length > SHORT_NAME;
    const isLong = names.length > ALWAYS_IN_SIGHT && encodingOf(problem) === "values"; // an order or a set is told in words
    const toggle = () => {
      this.#listsValues = !this.#listsValues;
      this.player.redraw();
    };
    const item = (name, j) => html`<li>${name} = ${valueText(problem, j, x[j], 6)}</li>`;
    const gap = optimum && `error = ${amount(problem, shortfall(value, optimum.value, problem), 3)}`;
    const error = violation > 0 ? "infeasible" : gap;
    return html`<p class="hs-answer ${isCrowded && "hs-crowded"}"><strong>Best so far</strong>
      <span class="hs-point"><span data-answer="point">${harmonyText(problem, x)}</span>
        <button class="hs-link-button" title="Show or hide every value of the best harmony" hidden="${!isLong}"
          aria-expanded="${String(this.#listsValues)}" ${{ onclick: toggle }}>all ${count(names.length)}</button></span>
      <span class="hs-worth"><span data-answer="f">${objectiveText(problem, value, Math.abs(value) < 1e-3 ? 3 : 6)}</span>
        <span data-answer="error" hidden="${!error}">${error}</span></span></p>
      ${isLong && this.#listsValues && html`<ul class="hs-values hs-scroll" tabindex="0">${names.map(item)}</ul>`}`;
  }

  #keys(replay, scene, ground, shaded) {
    const { state, playback, host } = this.player;
    const { cast } = playback;
    // While new seeds are on their way, their key stays, so that the picture keeps its size.
    this.seedCount = state.seeds ? (scene.seeds?.paths.length ?? this.seedCount) : 0;
    const ghost = scene.ghosts.length ? cast.names[1] : "";
    const [landing, seeds, { lattice }] = [this.#showsLanding(replay), this.seedCount, this];
    const picker = ground && host.isLive && freeCount(replay.problem) > 2 && slicePicker(this.player, ground.axes);
    return html`<div class="hs-foot">${picker}<span class="hs-footnote">${ground?.footnote ?? this.design.footnote}</span></div>
      <ul class="hs-legend">${legend(replay, { ...state, landing, ghost, seeds, shaded, lattice })}</ul>
      ${(cast.sideBySide || replay.isBaseline) && html`<p class="hs-how">${replay.how}</p>`}`;
  }

  #showsLanding(replay) {
    return this.player.state.landing && canForesee(replay, replay.problem);
  }

  /** What lies on a ground, with the styles that `clip` it to the axes and find their `corner`. */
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
    const clip = `clip-path: xywh(${left}px ${top}px ${right - left}px ${bottom - top}px)`;
    const corner = view.flat && `top: ${top + 6}px; left: ${left + 6}px`;
    this.placed = { seeds: placeSeeds(scene, view), scale: view.scale };
    return { markup: marks(replay, scene, view, this.placed.seeds, state.follow), clip, corner };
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
}

/** Chooses the two variables of a contour, where there are more than two. */
function slicePicker(player, axes) {
  const choices = player.playback.problem.variables.map(({ name, low, high }, j) => [j, name, low === high]);
  const choose = (side) => (j) => {
    const [across, up] = j === axes[1 - side] ? axes.toReversed() : axes.with(side, j);
    player.set({ across: across + 1, up: up + 1 });
  };
  const menu = (label, side) => select(label, choices, axes[side], choose(side));
  return html`<span class="hs-slice">Across ${menu("Plot across", 0)} up ${menu("Plot up", 1)}</span>`;
}

function status(replay, { moment, memory, candidate, undecided, before, evicted }, { startsFromGiven }) {
  if (replay.isBaseline) {
    const news = moment <= 0 ? "a random start" : evicted ? "it takes a member's place" : "rejected";
    return `Evaluation ${count(moment + replay.hms)}: ${news}`;
  }
  const filling = startsFromGiven ? "Filling the memory, yours first" : "Filling the memory at random";
  if (moment <= 0) return `${filling}: ${memory.length} of ${replay.hms}`;
  const isOther = evicted && evicted !== before.at(-1); // a user's replacement may pick any member
  const verdict = isOther ? `accepted, evicts member ${before.indexOf(evicted) + 1}` : VERDICTS[candidate?.verdict];
  return `Generation ${count(moment)}: ${undecided ? "improvising…" : verdict}`;
}
