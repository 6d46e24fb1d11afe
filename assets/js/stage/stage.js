// One run's picture: a landscape from Plotly, a canvas for the many faint things, and SVG marks.

import { ConstraintTable } from "../designs/constraints.js";
import { Dimensions } from "../designs/dimensions.js";
import { drawnFor, pictureMarkup } from "../designs/picture.js";
import { canForesee } from "../player/replay.js";
import { freeCount, hasGround } from "../player/views.js";
import { button, element, setMarkup, setText, show } from "../shared/dom.js";
import { count, number } from "../shared/numbers.js";
import { sizeOf } from "../shared/theme.js";
import { distanceScale, distances } from "./distances.js";
import { FlatGround, rangesOf, SurfaceGround } from "./grounds.js";
import { Headline } from "./headline.js";
import { paintLanding } from "./landing.js";
import { Legend, legendEntries } from "./legend.js";
import { marks, paintCloud, paintLattice } from "./marks.js";
import { parallel } from "./parallel.js";
import { placeSeeds, seedsNear } from "./seed-marks.js";
import { SlicePicker } from "./slice-picker.js";

const SVG = "http://www.w3.org/2000/svg";

function pictureNote(replay, pictures, best) {
  const { id } = drawnFor(pictures, best.id);
  if (id === undefined) return pictures.failure;
  const earlier = `Not every best harmony is drawn. This is that of generation ${count(replay.member(id).born)}.`;
  return id === best.id ? replay.problem.design.note : earlier;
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
    this.note = element("span", { class: "hs-note" });
    this.legend = new Legend();
    const foot = element("div", { class: "hs-foot" }, this.picker.node, this.note);
    this.dimensions = new Dimensions();
    this.constraints = new ConstraintTable();
    const below = [foot, this.legend.node, this.dimensions.node, this.constraints.node];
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
    this.headline.draw(replay, scene, cast, cast.names[position], state);
    const whole = hasGround(state.view) ? playback.grounds?.[position] : undefined;
    const closeUps = (whole && state.follow && playback.closeUps?.[position]) || [];
    const ground = closeUps.findLast(({ gn }) => gn <= Math.max(scene.moment, 0))?.ground ?? whole;
    const pictures = isDesign ? playback.pictures?.[position] : undefined;
    setText(this.note, pictures ? pictureNote(replay, pictures, best) : (ground?.note ?? ""));
    show(this.picker.node, Boolean(ground && host.isLive && freeCount(replay.problem) > 2));
    if (ground) this.picker.draw(replay.problem.variables, ground.axes);
    for (const [name, each] of Object.entries(this.grounds)) show(each.node, Boolean(ground) && name === state.view);
    this.area.classList.toggle("hs-explaining", Boolean(scene.decided));
    // While new seeds are on their way, their key stays, so that the picture keeps its size.
    this.seedCount = state.seeds ? (scene.seeds?.paths.length ?? this.seedCount) : 0;
    const keyed = {
      ...state,
      landing: this.#showsLanding(replay),
      ghost: scene.ghosts.length ? cast.names[1] : "",
      seeds: this.seedCount,
      shaded: whole?.shaded,
      lattice: this.lattice,
    };
    if (state.view === "distances") this.legend.show([distanceScale(replay)]);
    else this.legend.show(isDesign ? [] : legendEntries(replay, keyed));
    this.dimensions.draw(replay, isDesign);
    this.constraints.draw(replay, best, isDesign);
    // Measuring forces a layout, so playing and dragging leave it out. A resize brings a new `look`.
    if ((isChanged && !host.isDragging) || look !== this.look) this.size = sizeOf(this.area);
    this.look = look;
    const { size } = this;
    const context = this.#clear(size);
    let drawn = { markup: "", zoom: 1 };
    this.placed = null;
    this.svg.style.clipPath = "";
    if (isDesign) {
      drawn.markup = this.#picture(pictures, scene.memory);
    } else if (state.view === "variables") {
      drawn = parallel(replay, scene, size, look.em, state.follow);
    } else if (state.view === "distances") {
      drawn.markup = distances(context, replay, scene, size, look.em, state.future);
    } else if (ground) {
      const extent = (each) => rangesOf(each)[0][1] - rangesOf(each)[0][0];
      this.grounds[state.view].update(ground, size, look.id);
      const view = this.grounds[state.view].view(replay.problem.variables);
      drawn = { markup: view ? this.#overlay(context, replay, scene, view) : "", zoom: extent(whole) / extent(ground) };
    }
    if (drawn.markup !== this.markup) setMarkup(this.svg, drawn.markup);
    this.markup = drawn.markup;
    const { zoom } = drawn;
    setText(this.badge, zoom > 1 ? `zoom ×${zoom < 10 ? number(zoom, 2) : count(Number(zoom.toPrecision(2)))}` : "");
    show(this.unzoom, Boolean(ground) && state.view === "contour" && this.grounds.contour.zoomed);
  }

  /** Most frames have the same picture as the one before. */
  #picture(pictures, memory) {
    if (!pictures?.members.length) return "";
    const [best, ...others] = memory.map((member) => member.id);
    const { place } = drawnFor(pictures, best);
    const state = `${place}|${pictures.traces.length && others}`;
    if (this.picture?.pictures !== pictures || this.picture.state !== state) {
      this.picture = { pictures, state, markup: pictureMarkup(pictures, place, others) };
    }
    return this.picture.markup;
  }

  #showsLanding(replay) {
    return this.player.state.landing && canForesee(replay, replay.problem);
  }

  /** Paints the canvas, and returns the markup of the marks. */
  #overlay(context, replay, scene, view) {
    const { state, look } = this.player;
    const [[left, right], [top, bottom]] = view.frame;
    view.scale = Math.min(Math.max((right - left) / 400, 0.85), 1.7);
    view.holds = ([x, y]) => x >= left - 1 && x <= right + 1 && y >= top - 1 && y <= bottom + 1;
    context.save();
    context.beginPath();
    context.rect(left, top, right - left, bottom - top);
    context.clip();
    const lattice = view.flat ? paintLattice(context, replay.problem.variables, view, look.ink) : 0;
    if (lattice !== this.lattice) this.player.redraw(); // for the key
    this.lattice = lattice;
    if (view.flat && this.#showsLanding(replay) && scene.moment >= 0) {
      paintLanding(context, replay, scene, view, look.odds);
      if (!scene.decided) paintCloud(context, replay, scene, view, look.ink);
    }
    context.restore();
    this.svg.style.clipPath = `xywh(${left}px ${top}px ${right - left}px ${bottom - top}px)`;
    if (view.flat) this.corner.style.inset = `${top + 6}px auto auto ${left + 6}px`;
    this.placed = { seeds: placeSeeds(scene, view), scale: view.scale };
    return marks(replay, scene, view, this.placed.seeds, state.follow);
  }

  #clear({ width, height }) {
    const ratio = window.devicePixelRatio;
    const pixels = [width, height].map((length) => Math.round(length * ratio));
    if (this.canvas.width !== pixels[0] || this.canvas.height !== pixels[1]) {
      [this.canvas.width, this.canvas.height] = pixels;
    }
    const context = this.canvas.getContext("2d");
    context.setTransform(ratio, 0, 0, ratio, 0, 0);
    context.clearRect(0, 0, width, height);
    return context;
  }

  destroy() {
    for (const ground of Object.values(this.grounds)) ground.destroy();
  }
}
