// A player that asks for its playbacks, for settings that its page gives. If they are editable, it also
// has handles, Undo, Effects, Tune and Why stuck?

import { SCHEDULES } from "../panels/curves.js";
import { shortcutKey, TYPING } from "../player/controls.js";
import { Player, stateFor } from "../player/player.js";
import { ScheduleEditor } from "../settings/handles.js";
import { parse, SHAPES, spell, withLevel } from "../settings/schedule.js";
import { button, element, hasChanged, setAttribute, setText } from "../shared/dom.js";
import { settled } from "./draft.js";
import { LiveRun } from "./run.js";
import { same } from "./server.js";
import { WhyStuck } from "./stuck.js";
import { Tuner } from "./tuner.js";

/** The page around the player: the app or the site. It fills in what it offers. */
export const page = {
  shown: null, // its `LivePlayer`, if it has one now
  onShow() {}, // called whenever something else is on the screen, to keep the address up to date
  hasSweep: false,
  runsCode: false, // a student's
};

const players = new Map();

/** The one player of "explore", a "lesson" or the "challenge". It outlives a switch of pages, with its run and playhead. */
export function playerFor(name) {
  if (!players.has(name)) players.set(name, new LivePlayer(name));
  return players.get(name);
}

class LivePlayer {
  isLive = true;
  hasSweep = page.hasSweep;
  run = new LiveRun();
  player = new Player({}, this);
  root = this.player.root;
  pin = button("Pin this run", undefined, () => this.#togglePin(), { class: "hs-action" });
  editors = [];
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
    this.drawn = () => this.whyStuck.closeIfOutdated();
    player.banners.node.before(element("div", { class: "hs-notices" }, this.tuner.node, this.whyStuck.node));
  }

  #allowChanges() {
    const { run, player } = this;
    this.pickSeed = (seed) => {
      run.change({ seed });
      player.playhead.restart(true);
    };
    this.editors = SCHEDULES.map((name) => new ScheduleEditor(name, player, run));
    for (const editor of this.editors) run.addEventListener("strips", () => editor.draw());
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
    player.curves.preferred = given.curves;
    if (before?.opening !== given.opening) {
      player.reopen({ ...stateFor(given.view), opening: given.opening });
      // Until the new run arrives, the old one must not be taken for it.
      this.outdated = same(given.settings, run.accepted?.settings) ? null : run.playback;
      run.open(given.settings, given.chosen);
    } else if (!this.isEditable && !same(before.settings, given.settings)) {
      run.open(given.settings, given.chosen);
    }
    player.hideFuture(given.hidesFuture);
    this.changed();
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
  showStrips(strips) {
    if (!strips && this.run.dragging && this.player.showsEffects && !this.tuner?.isSearching) return;
    this.run.strips = strips;
    this.run.announce("strips");
  }

  changed() {
    if (page.shown !== this || !this.given) return;
    const { across, up, seeds } = this.player.state;
    const effects = this.player.showsEffects;
    this.run.need({ across, up, extras: this.player.needs, seeds, effects });
    if (!effects && this.run.strips) this.showStrips(null);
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
    if (hasChanged(player, this.isDragging, this.aboutSeeds, this.aboutEffects)) player.redraw();
    this.banners = [this.#banner(), { text: run.caution, dismissible: true }];
    player.showBanners();
    setAttribute(this.root, "data-standing", player.playback ? run.standing : "empty");
    setAttribute(this.root, "aria-busy", run.isBusy);
    for (const editor of this.editors) editor.draw();
    setText(this.pin, run.draft?.pinned ? "Unpin" : "Pin this run");
    setAttribute(
      this.pin,
      "title",
      run.draft?.pinned ? "Remove the ghost" : "Keep it as a ghost, then change one thing",
    );
    page.onShow();
  }

  #banner() {
    const { run } = this;
    if (run.standing === "lost") return { text: "The server is not answering, so the run is not shown. Trying again…" };
    if (run.progress) return { text: run.progress };
    if (run.refusal) {
      const undo = this.isEditable && run.canUndo && { label: "Undo", run: () => run.undo() };
      return { text: `Not applied: ${run.refusal.text}`, action: undo, trace: run.refusal.trace };
    }
    if (run.hasWrongProblem) return { text: "Not applied: the settings have an error. This is the last valid run." };
    const start = { label: "Run it", run: () => run.change({}) };
    return run.standing === "too-long" ? { text: run.accepted.text, action: start } : null;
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
