// One playhead, and the views that follow it. Nothing here talks to a server.
//
// A host gives the player a playback (see hsviz/explore/playback.py) with `load`. A host that can
// get more than it gave at first passes what it can do:
//   changed()       the player's state changed, so it may have other `needs`
//   isLive          any slice, and Many seeds, can be had
//   hasSweep        the page of Sweep is there to link to
//   isDragging      new playbacks are arriving in quick succession
//   tuner, whyStuck each has a `button` and a `notice` for the player to show
//   editors         by the name of a curve: what makes it a control
//   banner, aboutSeeds, aboutEffects   its words on the run, on Many seeds and on Effects: see `banner`
//   caution         a text about the last change
//   pickSeed(seed)  play one of the many seeds
//   levelOf(panel), setLevel(panel, text)   read and set the value that a panel of Effects is about
//   showStrips(panels, row)   what Effects finds at the playhead, for the controls

import { curvesOf } from "../panels/curves.js";
import { effectsView } from "../panels/effects.js";
import { explanation, partWay } from "../panels/explanation.js";
import { MemoryTable, scrollToMarked } from "../panels/tables.js";
import { banner, element, html, render, setAttribute } from "../shared/dom.js";
import { clamp } from "../shared/numbers.js";
import { isDark } from "../shared/plotly.js";
import { freeCount, hasGround, Stage, tellingView, viewsOf } from "../stage/stage.js";
import { bar, listenToKeys, offers, SHORTCUTS, transport } from "./controls.js";
import { BEGINNING, LAST_DECISION, Playhead, Replay } from "./replay.js";
import { Band } from "./sound.js";

/** The fields of Python's `View` that the player decides, besides the generation. */
export const VIEW_FIELDS =
  "view across up follow landing landscape explain members seeds effects future log error".split(" ");

// An explanation points at the picture that Effects replaces, and has the memory's table in it.
const DISPLACES = { explain: "effects", effects: "explain", members: "explain" };

/** A player's state for a view from Python. If its `view` is null, the player chooses one. */
export function stateFor(view) {
  const { gn, decision } = view;
  return {
    // Paused at the view's generation and decision, or without them, playing from the beginning.
    position: gn ?? BEGINNING,
    playing: gn === null,
    decision: decision && gn !== null ? decision - 1 : LAST_DECISION,
    speed: "auto",
    sound: false,
    ...Object.fromEntries(VIEW_FIELDS.map((name) => [name, view[name]])),
  };
}

export class Player {
  band = new Band();
  stages = [new Stage(this), new Stage(this)];
  memoryTable = new MemoryTable();
  root = element("div", { className: "hs-player" });
  lower = element("div", { className: "hs-lower" });
  #dismissed = new Set(); // the texts of cautions
  #watched = new WeakSet(); // the elements around it, whose sizes matter

  constructor(state, host = {}) {
    Object.assign(this, { state, host });
    this.playhead = new Playhead(state, (changes) => this.set(changes));
    listenToKeys(this);
    this.resizes = new ResizeObserver(() => this.restyle());
    for (const node of [this.root, ...this.stages.map((stage) => stage.area)]) this.resizes.observe(node);
    const sight = new IntersectionObserver((changes) => {
      this.lowerIsUnseen = !changes.at(-1).isIntersecting;
      this.redraw();
    });
    sight.observe(this.lower);
  }

  /** Show a playback at the same playhead. `id` names its run for whoever watches the page. */
  load(playback, id = "") {
    const { state, playhead } = this;
    const { problem, run, pinned, steps } = playback;
    const before = this.playback;
    // A finished playhead would show a new problem already solved.
    const isFinished = before && state.position >= before.run.ni;
    const restarts = isFinished && before.problem.identity !== problem.identity;
    const sort = (each) => `${freeCount(each) > 2} ${Boolean(each.design)}`;
    const keepsView = viewsOf(problem).includes(state.view) && (!before || sort(before.problem) === sort(problem));
    Object.assign(this, { playback, id, lastEffects: playback.effects ?? this.lastEffects });
    if (before?.run !== run || before.steps !== steps || before.problem !== problem) {
      playhead.replay = new Replay(run, problem, steps);
    }
    this.pinned = pinned && new Replay(pinned, problem);
    state.position = clamp(state.position, playhead.replay.start, run.ni);
    if (!this.canExplain) state.explain = false;
    if (!keepsView) state.view = tellingView(problem);
    if (restarts) playhead.restart(true);
    this.set({});
  }

  /** Start again from another state, as if nothing had been shown yet. */
  reopen(state) {
    Object.assign(this.state, state);
    this.playback = this.playhead.replay = null;
  }

  /** What is on the screen, as the fields of Python's `View`. */
  get view() {
    const { state, playhead } = this;
    const future = state.futureIsLocked || state.future; // a lesson's lock is not the reader's choice
    const decision = state.explain && Number.isFinite(state.decision) && !state.playing ? state.decision + 1 : null;
    const shown = { ...state, future, decision };
    const view = [...VIEW_FIELDS, "decision"].map((name) => [name, shown[name]]).filter(([, value]) => value !== null);
    const gn = playhead.replay ? playhead.moment : state.position;
    return { ...Object.fromEntries(view), gn: Math.max(gn, 0) };
  }

  /** Only a harmony search on a stage of its own has its steps explained. */
  get canExplain() {
    return !(this.playback.cast.sideBySide || this.playback.run.isBaseline);
  }

  /** What the playhead counts, and its count at generation 0. Unlike methods have only evaluations in common. */
  get clock() {
    if (this.canExplain) return { name: "Generation", short: "gn", speed: "gen/s", first: 0 };
    return { name: "Evaluation", short: "evaluation", speed: "eval/s", first: this.playback.run.hms };
  }

  /** In a lesson, Effects would give the answer away. */
  get showsEffects() {
    if (this.playback?.run.isBaseline) return false;
    return this.state.effects && !this.state.futureIsLocked && Boolean(this.host.isLive || this.playback?.effects);
  }

  /** The parts of a playback that a host may hold back, and that the present view uses. */
  get needs() {
    const { view, follow, explain, landscape } = this.state;
    const grounds = hasGround(view) && !this.showsEffects;
    const needed = { grounds, closeUps: grounds && follow, steps: explain, landscape: grounds && landscape };
    needed.pictures = !view || view === "design";
    return Object.keys(needed).filter((name) => needed[name]);
  }

  set(changes) {
    Object.assign(this.state, changes);
    this.redraw();
    this.host.changed?.();
  }

  toggle(name) {
    const { state, playhead } = this;
    if (!offers(this, name)) return;
    const on = !state[name];
    if (on && name === "explain") playhead.seek(Math.max(playhead.moment, 1));
    if (on && name === "sound") this.band.wake();
    if (on && name in DISPLACES) state[DISPLACES[name]] = false;
    this.set({ [name]: on });
  }

  decide(direction) {
    if (!this.canExplain) return this.playhead.step(direction);
    Object.assign(this.state, { explain: true, effects: false });
    this.playhead.decide(direction);
    this.set({});
  }

  nextView() {
    const views = viewsOf(this.playback.problem);
    this.set({ view: views[(views.indexOf(this.state.view) + 1) % views.length], effects: false });
  }

  toggleFullScreen() {
    if (document.fullscreenElement) document.exitFullscreen();
    else this.root.requestFullscreen?.();
  }

  /** Measure the page's colours and type size again. */
  restyle() {
    this.look = null;
    this.redraw();
  }

  redraw() {
    this.outdated = true;
    this.frame ??= requestAnimationFrame((now) => this.#tick(now));
  }

  #tick(now) {
    this.frame = null;
    const { state, playhead } = this;
    // Measuring forces a layout, so it is done only after a resize, which clears the `look`.
    const hasPlace = this.root.isConnected && (this.look || this.root.clientWidth);
    if (!hasPlace) return; // a resize wakes it once it has a place
    // Banners come before any playback, and need the page's colours too.
    this.look ??= this.#measure();
    if (!this.playback) return this.#layOut();
    playhead.advance(now);
    const hasCamera = state.view === "surface";
    const hasTurned = hasCamera && this.stages.some(({ grounds }) => grounds.surface.hasTurned());
    if (this.outdated || hasTurned || playhead.moment !== this.shown) this.#draw();
    if (state.playing || hasCamera) this.frame ??= requestAnimationFrame((next) => this.#tick(next));
  }

  #draw() {
    const { playback, pinned, state } = this;
    const { replay, moment } = this.playhead;
    const { sideBySide } = playback.cast;
    const advanced = moment !== this.shown;
    const layout = sideBySide ? "sideBySide" : (["explain", "members"].find((name) => state[name]) ?? "curves");
    const isChanged = this.outdated;
    this.outdated = false;
    this.shown = moment;
    let scene = replay.scene(moment);
    const all = layout === "explain" && this.playhead.decisions();
    if (all) scene = partWay(scene, all, Math.min(state.decision, all.list.length - 1));
    scene.ghosts = pinned && !sideBySide ? pinned.memory(pinned.snap(moment)) : [];
    // Side by side, both have spent the same number of evaluations.
    const pinnedMoment = pinned?.snap(sideBySide ? moment + replay.hms - pinned.hms : moment);
    scene.pinnedBest = pinned?.best(pinnedMoment);
    scene.seeds = state.seeds ? playback.seeds : undefined;
    const { showsEffects } = this;
    const picture = showsEffects ? effectsView(this) : this.stages[0].node;
    const memory = () => this.memoryTable.view(replay, scene, state.playing);
    const side = {
      sideBySide: () => this.stages[1].node,
      explain: () => explanation(this, scene, memory()),
      members: () => [memory(), curvesOf(this, scene, true)],
      curves: () => curvesOf(this, scene, true),
    };
    const [constrained, seeds] = [Boolean(replay.constraints), scene.seeds?.paths.length ?? 0];
    const data = { layout, gn: moment, run: this.id, constrained, seeds };
    for (const [name, value] of Object.entries(data)) setAttribute(this.root, `data-${name}`, value);
    this.#layOut(picture, side[layout]());
    // While the picture moves, what is out of sight below it waits.
    const rests = this.lowerIsUnseen && (state.playing || this.host.isDragging);
    if (!rests) {
      const curves = (sideBySide || layout === "explain") && curvesOf(this, scene, true);
      render(this.lower, [curves, (sideBySide || layout === "curves") && memory(), curvesOf(this, scene, false)]);
    }
    if (!showsEffects) this.stages[0].draw(0, replay, scene, isChanged);
    if (sideBySide) this.stages[1].draw(1, pinned, { ...pinned.scene(pinnedMoment), ghosts: [] }, isChanged);
    if (scene.decided && !state.playing) scrollToMarked(this.root);
    const heard = scene.candidate ?? scene.memory[0];
    if (state.sound && advanced) this.band.play(heard, replay.problem.variables, scene.evicted);
  }

  /** Without a playback, there are only the banners. */
  #layOut(picture, side) {
    const { playback, host } = this;
    const closer = (text) => () => {
      this.#dismissed.add(text);
      this.redraw();
    };
    const texts = [host.caution, ...(playback?.cast.cautions ?? [])].filter((text) => !this.#dismissed.has(text));
    const cautions = texts.map((text) => ({ text, close: closer(text) }));
    const banners = [host.banner, { text: playback?.run.failure }, ...cautions];
    const screen = html`<div class="hs-screen">
        <div class="hs-row hs-bar">${playback && bar(this)}</div>
        <div class="hs-notices"><div class="hs-notice hs-tuner" role="status">${host.tuner?.notice}</div>
          <div class="hs-notice" role="status">${host.whyStuck?.notice}</div></div>
        <div class="hs-banners" role="status">${banners.map((each) => each?.text && banner(each))}</div>
        ${picture}<div class="hs-side">${side}</div>
        <div class="hs-row hs-transport">${playback && transport(this)}</div>
      </div>${this.lower}<p class="hs-footnote hs-shortcuts">${SHORTCUTS}</p>`;
    render(this.root, screen);
  }

  #measure() {
    // The player fills the window below whatever stands above it, such as a banner that comes or goes.
    let above = this.root.getBoundingClientRect().top;
    for (let around = this.root.parentElement; around; around = around.parentElement) {
      above += around.scrollTop;
      if (!this.#watched.has(around)) this.resizes.observe(around);
      this.#watched.add(around);
    }
    if (!document.fullscreenElement) this.root.style.setProperty("--hs-above", `${Math.round(above)}px`);
    const dark = this.root.classList.toggle("hs-dark", isDark(this.root));
    const style = getComputedStyle(this.root);
    const em = Number.parseFloat(style.fontSize);
    const [ink, odds] = ["--hs-ink", "--hs-odds"].map((name) => style.getPropertyValue(name));
    return { id: `${dark}|${em}`, em, ink, odds };
  }
}
