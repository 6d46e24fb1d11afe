// A player that asks for its playbacks, for settings that its page gives. If they are editable, it also
// has handles, Undo, Effects, Tune and Why stuck? It knows nothing of the page around it.

import { SCHEDULES } from "../panels/curves.js";
import { shortcutKey, TYPING } from "../player/controls.js";
import { Player, stateFor } from "../player/player.js";
import { ScheduleEditor } from "../settings/handles.js";
import { parse, SHAPES, spell, withLevel } from "../settings/schedule.js";
import { button, element, hasChanged, setAttribute, setText, show } from "../shared/dom.js";
import { formsSettled } from "./draft.js";
import { LiveRun } from "./run.js";
import { same } from "./server.js";
import { WhyStuck } from "./stuck.js";
import { Tuner } from "./tuner.js";

const remembered = new Map(); // a player's run and state outlive a page switch

export function rememberedFor(name) {
  if (!remembered.has(name)) remembered.set(name, { run: new LiveRun(), state: {}, given: null });
  return remembered.get(name);
}

export class LivePlayer {
  isLive = true;
  editors = [];
  #listening = new AbortController();

  constructor(name, isEditable, onlySchedules) {
    this.isEditable = isEditable;
    this.kept = rememberedFor(name);
    this.kept.shown = this;
    this.run = this.kept.run;
    this.player = new Player(this.kept.state, this);
    this.root = this.player.root;
    this.run.position = () => this.kept.state.position;
    const { signal } = this.#listening;
    this.run.addEventListener("change", () => this.#show(), { signal });
    if (isEditable) this.#allowChanges(signal);
    if (isEditable && !onlySchedules) this.#offerAdvice(signal);
  }

  #offerAdvice(signal) {
    const { run, player } = this;
    this.levelOf = ({ parameter, position }) => parse(run.draft.algorithm[parameter]).points[position ?? 0]?.level;
    this.setLevel = ({ parameter, position }, level) => {
      const schedule = parse(run.draft.algorithm[parameter]);
      if (position !== null && !schedule.points[position]) return; // the panel is from before a point was removed
      run.changeAlgorithm({ [parameter]: position === null ? level : spell(withLevel(schedule, position, level)) });
    };
    this.tuner = new Tuner(run, () => run.accepted.seedsAreCheap && player.set({ seeds: true }), signal);
    player.controls.bar.append(this.tuner.button);
    const whyStuck = new WhyStuck(run, player, signal);
    player.banners.node.before(element("div", { class: "hs-notices" }, this.tuner.node, whyStuck.node));
    this.drawn = () => whyStuck.draw();
  }

  #allowChanges(signal) {
    const { run, player } = this;
    this.pickSeed = (seed) => {
      run.change({ seed });
      player.playhead.restart(true);
    };
    this.editors = SCHEDULES.map((name) => new ScheduleEditor(name, player, run));
    for (const editor of this.editors) run.addEventListener("strips", () => editor.draw(), { signal });
    const undoKeys = (event) => {
      const key = shortcutKey(event);
      if (!(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key)) return;
      if (event.target.closest?.(TYPING) && !event.target.matches("select")) return;
      event.preventDefault();
      if (key === "y" || event.shiftKey) run.redo();
      else run.undo();
    };
    document.addEventListener("keydown", undoKeys, { signal });
  }

  /** Takes the settings, the view and the menu. It starts again when `opening` changes. See `Player` in hsviz/app/browser.py. */
  receive(given) {
    const { kept, run, player } = this;
    const before = kept.given;
    kept.given = given;
    Object.assign(SHAPES, given.menu?.shapes);
    run.offer(given.menu);
    player.curves.prefer(given.curves);
    if (before?.opening !== given.opening) {
      player.reopen(stateFor(given.view));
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

  /** Called whenever something else is on the screen. A page may keep its address up to date here. */
  onShow() {}

  async togglePin() {
    await formsSettled();
    await this.run.settled();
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
    const { across, up, seeds } = this.player.state;
    const effects = this.player.showsEffects;
    this.run.need({ across, up, extras: this.player.needs, seeds, effects });
    if (!effects && this.run.strips) this.showStrips(null);
    this.onShow();
  }

  #show() {
    const { run, player } = this;
    const [seeds, effects] = [run.seeds.found ?? undefined, run.effects.found ?? undefined];
    if (run.playback && run.playback !== this.outdated) {
      const isNew = hasChanged(this, run.playback, seeds, effects);
      if (isNew || !player.playback) player.load({ ...run.playback, seeds, effects }, run.id);
    }
    if (this.tuner) show(this.tuner.button, !run.playback?.run.isBaseline);
    if (this.isDragging !== run.dragging) player.redraw();
    this.isDragging = run.dragging;
    setAttribute(this.root, "data-standing", player.playback ? run.standing : "empty");
    setAttribute(this.root, "aria-busy", run.isBusy);
    player.notify([this.#banner(), { text: run.caution, dismissible: true }], run.seeds.status, run.effects.status);
    for (const editor of this.editors) editor.draw();
    this.onShow();
  }

  #banner() {
    const { run } = this;
    if (run.standing === "lost") return { text: "The server is not answering, so the run is not shown. Trying again…" };
    if (run.progress) return { text: run.progress };
    if (run.refusal) {
      const undo = this.isEditable && run.canUndo && { label: "Undo", run: () => run.undo() };
      return { text: `Not applied: ${run.refusal.text}`, action: undo, trace: run.refusal.trace };
    }
    const start = { label: "Run it", run: () => run.change({}) };
    return run.standing === "too-long" ? { text: run.accepted.text, action: start } : null;
  }

  destroy() {
    this.#listening.abort();
    this.run.need(null);
    this.player.destroy();
  }
}

/** The button that pins the run of the player with this `name`, for as long as `signal` lasts. */
export function pinButton(name, signal) {
  const kept = rememberedFor(name);
  const node = button("", undefined, () => kept.shown?.togglePin(), { class: "hs-action" });
  const draw = () => {
    setText(node, kept.run.draft?.pinned ? "Unpin" : "Pin this run");
    node.title = kept.run.draft?.pinned ? "Remove the ghost" : "Keep it as a ghost, then change one thing";
  };
  kept.run.addEventListener("change", draw, { signal });
  draw();
  return node;
}

/** A link's query: the `parts` that Python wrote, and whatever the player shows that is not usual. */
export function queryOf(parts, player, usualView, extra = {}) {
  const query = new URLSearchParams(parts.filter(Boolean).join("&"));
  for (const [name, value] of Object.entries({ ...player?.view, ...extra })) {
    query.delete(name);
    if (value !== usualView[name] && !(name === "gn" && player.state.playing)) {
      query.set(name, typeof value === "boolean" ? Number(value) : value);
    }
  }
  return query.toString().replaceAll("%3A", ":").replaceAll("%2C", ",");
}
