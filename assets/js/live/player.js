// A player that asks for its playbacks, for settings that its page gives. If they are editable, it also
// has handles, Undo, Effects, Tune and Why stuck?

import { SCHEDULES } from "../panels/curves.js";
import { shortcutKey, TYPING } from "../player/controls.js";
import { Player, stateFor } from "../player/player.js";
import { ScheduleEditor } from "../settings/handles.js";
import { parse, SHAPES, spell, withLevel } from "../settings/schedule.js";
import { action, element, hasChanged, render, setAttribute } from "../shared/dom.js";
import { Tuner, WhyStuck } from "./advice.js";
import { settled } from "./draft.js";
import { LiveRun } from "./run.js";
import { same } from "./server.js";

/** The page around the player: the app or the site. It fills in what it offers. */
export const page = {
  shown: null, // its `LivePlayer`, if it has one now
  onShow() {}, // called whenever something else is on the screen, to keep the address up to date
  hasSweep: false,
  runsCode: false, // a student's
};

const players = {};

/** The one player of "explore", a "lesson" or the "challenge". It outlives a switch of pages, with its run and playhead. */
export function playerFor(name) {
  players[name] ??= new LivePlayer(name);
  return players[name];
}

class LivePlayer {
  isLive = true;
  hasSweep = page.hasSweep;
  run = new LiveRun();
  player = new Player({}, this);
  root = this.player.root;
  pin = element("span", { className: "hs-part" }); // its button, which the page places
  given = null; // what it last received
  lessonQuery = null; // in a lesson, a link names that and its options instead of the settings

  constructor(name) {
    this.isEditable = name !== "lesson";
    this.root.dataset.standing = "empty";
    this.run.position = () => this.player.state.position;
    this.run.addEventListener("change", () => this.#show());
    if (this.isEditable) this.#allowChanges();
    if (this.isEditable && name !== "challenge") this.#offerAdvice();
  }

  /** It takes the place of any other player. */
  enter() {
    if (page.shown !== this) page.shown?.leave();
    page.shown = this;
    this.changed();
  }

  /** While it is not shown, it asks for nothing. */
  leave() {
    if (page.shown === this) page.shown = null;
    this.tuner?.close();
    this.whyStuck?.close();
    this.run.need(null);
    this.root.remove();
  }

  #offerAdvice() {
    const { run, player } = this;
    this.levelOf = ({ parameter, position }) => parse(run.draft.algorithm[parameter]).points[position ?? 0]?.level;
    this.setLevel = ({ parameter, position }, level) => {
      const schedule = parse(run.draft.algorithm[parameter]);
      if (position !== null && !schedule.points[position]) return; // the panel is from before a point was removed
      run.changeAlgorithm({ [parameter]: position === null ? level : spell(withLevel(schedule, position, level)) });
    };
    this.tuner = new Tuner(run, player);
    this.whyStuck = new WhyStuck(run, player);
  }

  #allowChanges() {
    const { run, player } = this;
    this.pickSeed = (seed) => {
      run.change({ seed });
      player.playhead.restart(true);
    };
    this.editors = Object.fromEntries(SCHEDULES.map((name) => [name, new ScheduleEditor(name, run)]));
    const undoKeys = (event) => {
      const key = shortcutKey(event);
      if (page.shown !== this || !(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key)) return;
      if (event.target.closest?.(TYPING) && !event.target.matches("select")) return;
      event.preventDefault();
      if (key === "y" || event.shiftKey) run.redo();
      else run.undo();
    };
    document.addEventListener("keydown", undoKeys);
  }

  /** Takes the settings, the view and the menu. It starts again when `opening` changes. See `player` in hsviz/app/browser.py. */
  receive(given) {
    const { run, player, given: before } = this;
    this.given = given;
    Object.assign(SHAPES, given.menu?.shapes);
    run.offer(given.menu);
    if (before?.opening !== given.opening) {
      player.reopen({ ...stateFor(given.view), opening: given.opening });
      // Until the new run arrives, the old one must not be taken for it.
      this.outdated = same(given.settings, run.accepted?.settings) ? null : run.playback;
      run.open(given.settings, given.chosen);
    } else if (!this.isEditable && !same(before.settings, given.settings)) {
      run.open(given.settings, given.chosen);
    }
    // A lesson hides the future until its question is answered.
    if (given.hidesFuture || player.state.futureIsLocked) player.state.future = !given.hidesFuture;
    player.set({ futureIsLocked: given.hidesFuture, preferredCurves: given.curves });
    this.#show();
    player.restyle();
  }

  /** The part of a link that describes the run, if the settings are made here and it has arrived. */
  get query() {
    const hasArrived = this.player.playback || this.run.standing === "too-long";
    return hasArrived && (this.lessonQuery ?? (this.isEditable && this.run.accepted?.query));
  }

  async #togglePin() {
    await settled();
    if (!this.run.accepted) return;
    const { pinned, kind, ...settings } = this.run.accepted.settings;
    this.run.change({ pinned: pinned ? null : settings });
    // One seed against one seed mostly shows luck.
    if (!pinned && this.run.accepted.seedsAreCheap) this.player.set({ seeds: true });
  }

  /** A drag changes one value, and so the strips of before still say where to drag it. */
  showStrips(panels, row) {
    if (!panels && this.run.dragging && this.player.showsEffects && !this.tuner?.isSearching) return;
    if (panels === this.run.strips.panels && row === this.run.strips.row) return;
    this.run.strips = { panels, row };
    this.run.announce("strips");
  }

  changed() {
    if (page.shown !== this || !this.given) return;
    const { across, up, seeds } = this.player.state;
    const effects = this.player.showsEffects;
    this.run.need({ across, up, extras: this.player.needs, seeds, effects });
    if (!effects) this.showStrips();
    page.onShow();
  }

  #show() {
    const { run, player } = this;
    const [seeds, effects] = [run.seeds.found ?? undefined, run.effects.found ?? undefined];
    if (run.playback && run.playback !== this.outdated) {
      const isNew = hasChanged(this, run.playback, seeds, effects);
      if (isNew || !player.playback) player.load({ ...run.playback, seeds, effects }, run.id);
    }
    Object.assign(this, { isDragging: run.dragging, aboutSeeds: run.seeds.status, aboutEffects: run.effects.status });
    this.caution = run.caution;
    player.redraw();
    setAttribute(this.root, "data-standing", player.playback ? run.standing : "empty");
    setAttribute(this.root, "aria-busy", run.isBusy);
    const pin = action("Pin this run", () => this.#togglePin(), "Keep it as a ghost, then change one thing");
    render(this.pin, run.draft?.pinned ? action("Unpin", () => this.#togglePin(), "Remove the ghost") : pin);
    page.onShow();
  }

  get banner() {
    const { run } = this;
    if (run.standing === "lost") return { text: "The server is not answering, so the run is not shown. Trying again…" };
    if (run.progress) return { text: run.progress };
    if (run.refusal) {
      const undo = this.isEditable && run.canUndo && { label: "Undo", onclick: () => run.undo() };
      return { text: `Not applied: ${run.refusal.text}`, trace: run.refusal.trace, ...undo };
    }
    if (run.hasWrongProblem) return { text: "Not applied: the settings have an error. This is the last valid run." };
    return run.standing === "too-long" && { text: run.accepted.text, label: "Run it", onclick: () => run.change({}) };
  }
}

/** A link's query: the `parts` that Python wrote, and whatever the player shows that is not usual. */
export function queryOf(parts, usualView, extra = {}) {
  const player = page.shown?.player;
  const query = new URLSearchParams(parts.filter(Boolean).join("&"));
  for (const [name, value] of Object.entries({ ...player?.view, ...extra })) {
    query.delete(name);
    if (value !== usualView[name] && !(name === "gn" && player.state.playing)) {
      query.set(name, typeof value === "boolean" ? Number(value) : value);
    }
  }
  return query.toString().replaceAll("%3A", ":").replaceAll("%2C", ",");
}
