// One playhead, and the views that follow it. Nothing here talks to a server.
//
// A host gives the player a playback (see hsviz/explore/playback.py) with `load`. A host that can
// get more than it gave at first passes what it can do:
//   changed()       the player's state changed, so it may have other `needs`
//   drawn()         a frame was drawn
//   isLive          any slice, and Many seeds, can be had
//   hasSweep        the page of Sweep is there to link to
//   isDragging      new playbacks are arriving in quick succession
//   tuner, whyStuck each has a `button` for the player to show
//   banners, aboutSeeds, aboutEffects   its words on the run, on Many seeds and on Effects: see `banner`
//   pickSeed(seed)  play one of the many seeds
//   levelOf(panel), setLevel(panel, text)   read and set the value that a panel of Effects is about
//   showStrips(strips)   what Effects finds at the playhead, for the controls; null if nothing

import { Curves } from "../panels/curves.js";
import { EffectsView } from "../panels/effects.js";
import { Explanation, partWay } from "../panels/explanation.js";
import { MemoryTable } from "../panels/tables.js";
import { Banners, element, render, setAttribute, show } from "../shared/dom.js";
import { clamp } from "../shared/numbers.js";
import { isDark } from "../shared/plotly.js";
import { freeCount, hasGround, Stage, tellingView, viewsOf } from "../stage/stage.js";
import { bar, listenToKeys, offers, SHORTCUTS, transport } from "./controls.js";
import { BEGINNING, LAST_DECISION, Playhead, Replay, withBestFirst } from "./replay.js";
import { Band } from "./sound.js";

/** The fields of Python's `View` that the player decides, besides the generation. */
export const VIEW_FIELDS =
  "view across up follow landing landscape explain members seeds effects future log error".split(" ");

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
  banners = new Banners();
  stages = [new Stage(this), new Stage(this)];
  curves = new Curves(this);
  explanation = new Explanation(this);
  memoryTable = new MemoryTable();
  effects = new EffectsView(this);
  bar = element("div", { class: "hs-row hs-bar" });
  transport = element("div", { class: "hs-row hs-transport" });
  side = element("div", { class: "hs-side" });
  lower = element("div", { class: "hs-lower" });
  #watched = new WeakSet(); // the elements around it, whose sizes matter

  constructor(state, host = {}) {
    Object.assign(this, { state, host });
    this.playhead = new Playhead(state, (changes) => this.set(changes));
    const parts = [this.bar, this.banners.node, this.stages[0].node, this.effects.node, this.side, this.transport];
    const screen = element("div", { class: "hs-screen" }, ...parts);
    const shortcuts = element("p", { class: "hs-footnote hs-shortcuts" }, SHORTCUTS);
    this.root = element("div", { class: "hs-player" }, screen, this.lower, shortcuts);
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
    Object.assign(this, { playback, id });
    if (before?.run !== run || before.steps !== steps || before.problem !== problem) {
      playhead.replay = new Replay(run, problem, steps);
    }
    this.pinned = pinned && new Replay(pinned, problem);
    state.position = clamp(state.position, playhead.replay.start, run.ni);
    if (!this.canExplain) state.explain = false;
    if (!keepsView) state.view = tellingView(problem);
    if (restarts) playhead.restart(true);
    this.showBanners();
    this.set({});
  }

  /** Start again from another state, as if nothing had been shown yet. */
  reopen(state) {
    Object.assign(this.state, state);
    this.playback = this.playhead.replay = null;
  }

  /** A lesson hides the future until its question is answered. */
  hideFuture(hides) {
    if (hides || this.state.futureIsLocked) this.state.future = !hides;
    this.state.futureIsLocked = hides;
    this.redraw();
  }

  /** What is on the screen, as the fields of Python's `View`. */
  get view() {
    const { state, playhead } = this;
    const shown = {
      ...state,
      future: state.futureIsLocked || state.future, // a lesson's lock is not the reader's choice
      decision: state.explain && Number.isFinite(state.decision) && !state.playing ? state.decision + 1 : null,
    };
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

  showBanners() {
    const { cast, run } = this.playback ?? {};
    const cautions = (cast?.cautions ?? []).map((text) => ({ text, dismissible: true }));
    this.banners.show([...(this.host.banners ?? []), { text: run?.failure }, ...cautions]);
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
    if (on && name === "explain") state.effects = false; // an explanation points at the picture
    if (on && name === "effects") state.explain = false;
    if (on && name === "sound") this.band.wake();
    // The explanation has the table in it, so the button would otherwise seem to do nothing.
    this.set(on && name === "members" ? { members: true, explain: false } : { [name]: on });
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
    if (!this.playback) return;
    playhead.advance(now);
    // The 3-D camera can glide on without telling anyone.
    const moving = state.view === "surface";
    if (this.outdated || moving || playhead.moment !== this.shown) this.#draw();
    if (state.playing || moving) this.frame ??= requestAnimationFrame((next) => this.#tick(next));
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
    this.#arrange(layout);
    let scene = replay.scene(moment);
    const all = layout === "explain" && this.playhead.decisions();
    if (all) scene = partWay(scene, all, Math.min(state.decision, all.list.length - 1));
    scene.ghosts = pinned && !sideBySide ? pinned.memory(pinned.snap(moment)) : [];
    // Side by side, both have spent the same number of evaluations.
    const pinnedMoment = pinned?.snap(sideBySide ? moment + replay.hms - pinned.hms : moment);
    scene.pinnedBest = pinned?.best(pinnedMoment);
    scene.seeds = state.seeds ? playback.seeds : undefined;
    render(this.bar, bar(this));
    render(this.transport, transport(this));
    const { showsEffects } = this;
    show(this.effects.node, showsEffects);
    show(this.stages[0].node, !showsEffects);
    if (showsEffects) this.effects.draw(playback.effects, moment, isChanged);
    else this.stages[0].draw(0, replay, withBestFirst(scene), isChanged);
    if (sideBySide)
      this.stages[1].draw(1, pinned, { ...withBestFirst(pinned.scene(pinnedMoment)), ghosts: [] }, isChanged);
    // While the picture moves, what is out of sight below it waits.
    const rests = this.lowerIsUnseen && (state.playing || this.host.isDragging);
    const isAwake = ({ node }) => !(rests && this.lower.contains(node));
    this.curves.draw(replay, scene, isAwake);
    if (layout === "explain") this.explanation.draw(replay, scene, state.playing);
    // Last, because it scrolls in the room that is left.
    if (isAwake(this.memoryTable)) this.memoryTable.draw(replay, scene, state.playing);
    if (state.sound && advanced)
      this.band.play(scene.candidate ?? scene.memory[0], replay.problem.variables, scene.evicted);
    setAttribute(this.root, "data-constrained", Boolean(replay.constraints));
    setAttribute(this.root, "data-gn", moment);
    setAttribute(this.root, "data-run", this.id);
    setAttribute(this.root, "data-seeds", scene.seeds?.paths.length ?? 0);
    this.host.drawn?.();
  }

  #arrange(layout) {
    if (this.root.dataset.layout === layout) return;
    this.root.dataset.layout = layout;
    const { curves, explanation, memoryTable } = this;
    const beside = {
      sideBySide: [this.stages[1].node],
      explain: [explanation.node],
      members: [memoryTable.node, curves.main],
      curves: [curves.main],
    };
    this.side.replaceChildren(...beside[layout]);
    explanation.memorySlot.replaceChildren(layout === "explain" ? memoryTable.node : "");
    const below = [curves.main, memoryTable.node, curves.more].filter((node) => !this.side.contains(node));
    this.lower.replaceChildren(...below);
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
