// The app as the player's host: it gets the playbacks from the server, for settings that Python
// gave and that, on Explore, the user goes on to change here.

import { LiveRun } from "../live/live-run.js";
import { same } from "../live/server.js";
import { Tuner } from "../live/tuner.js";
import { SCHEDULES } from "../panels/curves.js";
import { shortcutKey, TYPING } from "../player/keys.js";
import { Player, stateFor } from "../player/player.js";
import { parse, SHAPES, spell } from "../settings/schedule.js";
import { ScheduleEditor } from "../settings/schedule-editor.js";
import { setAttribute } from "../shared/dom.js";
import { describePlayer } from "./address.js";
import { watchRoomAbove } from "./streamlit-internals.js";

const remembered = new Map(); // a player's run and state outlive a page switch

export function rememberedFor(name) {
  if (!remembered.has(name)) remembered.set(name, { run: new LiveRun(), state: {}, given: null });
  return remembered.get(name);
}

export class PlayerHost {
  isLive = true;
  #listening = new AbortController();

  constructor(name, isEditable, onlySchedules) {
    this.kept = rememberedFor(name);
    this.run = this.kept.run;
    this.player = new Player(this.kept.state, this);
    this.root = this.player.root;
    this.run.position = () => this.kept.state.position;
    this.editors = [];
    const { signal } = this.#listening;
    this.run.addEventListener("change", () => this.#show(), { signal });
    if (isEditable) this.#allowChanges(signal);
    if (isEditable && !onlySchedules) this.#offerEffectsAndTune(signal);
  }

  #offerEffectsAndTune(signal) {
    const { run, player } = this;
    this.levelOf = ({ parameter, position }) => parse(run.draft.algorithm[parameter]).points[position ?? 0]?.level;
    this.setLevel = ({ parameter, position }, level) => {
      const { shape, points } = parse(run.draft.algorithm[parameter]);
      if (position !== null && !points[position]) return; // the panel is from before a point was removed
      const whole =
        position === null ? level : spell({ shape, points: points.with(position, { ...points[position], level }) });
      run.changeAlgorithm({ [parameter]: whole });
    };
    this.tuner = new Tuner(run, () => run.accepted.seedsAreCheap && player.set({ seeds: true }), signal);
    player.controls.bar.append(this.tuner.button);
    player.banners.node.before(this.tuner.node);
  }

  #allowChanges(signal) {
    const { run, player } = this;
    this.isEditable = true;
    this.pickSeed = (seed) => {
      run.change({ seed });
      player.playhead.restart(true);
    };
    this.editors = SCHEDULES.map(
      (name) => new ScheduleEditor(name, player.curves.all[name], run, () => player.redraw()),
    );
    for (const editor of this.editors) run.addEventListener("strips", () => editor.drawStrips(), { signal });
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

  /** Takes what Python sent with a rerun. See `Player` in hsviz/app/browser.py. */
  receive(given) {
    const { kept, run, player } = this;
    const before = kept.given;
    kept.given = given;
    Object.assign(SHAPES, given.menu?.shapes);
    run.offer(given.menu);
    this.watcher ??= watchRoomAbove(this.root, (room) => this.root.style.setProperty("--hs-above", `${room}px`));
    player.curves.prefer(given.curves);
    if (before?.opening !== given.opening) {
      player.reopen(stateFor(given.view));
      // Until the new run arrives, the old one must not be taken for it.
      this.loaded = same(given.settings, run.accepted?.settings)
        ? null
        : { playback: run.playback, seeds: null, effects: null };
      run.open(given.settings, given.chosen);
    } else if (!this.isEditable && !same(before.settings, given.settings)) {
      run.open(given.settings, given.chosen);
    }
    player.hideFuture(given.hidesFuture);
    this.changed();
    this.#show();
    player.restyle();
  }

  /** What the address and a saved file hold, if the settings are made here. */
  get described() {
    const hasArrived = this.player.playback || this.run.standing === "too-long";
    return this.isEditable && hasArrived ? this.run.accepted : null;
  }

  togglePin() {
    const { pinned, kind, ...settings } = this.run.accepted.settings;
    this.run.change({ pinned: pinned ? null : settings });
    // One seed against one seed mostly shows luck.
    if (!pinned && this.run.accepted.seedsAreCheap) this.player.set({ seeds: true });
  }

  /** A drag changes one value, and so the strips of before still say where to drag it. */
  showStrips(strips) {
    if (strips || !this.run.dragging || this.tuner?.isSearching) this.run.showStrips(strips ?? []);
  }

  changed() {
    const { across, up, seeds } = this.player.state;
    const [{ sideBySide }, effects] = [this.kept.given, this.player.showsEffects];
    this.run.need({ across, up, sideBySide, extras: this.player.needs, seeds: seeds && !sideBySide, effects });
    if (!effects && this.run.strips.length) this.run.showStrips([]);
    describePlayer(this);
  }

  #show() {
    const { run, player } = this;
    const current = { playback: run.playback, seeds: run.seeds.found, effects: run.effects.found };
    const isNew =
      current.playback !== this.loaded?.playback ||
      (player.playback && ["seeds", "effects"].some((part) => current[part] !== this.loaded[part]));
    if (run.playback && isNew) {
      this.loaded = current;
      player.load(
        { ...run.playback, seeds: current.seeds ?? undefined, effects: current.effects ?? undefined },
        run.id,
      );
    }
    if (this.isDragging !== run.dragging) player.redraw();
    this.isDragging = run.dragging;
    setAttribute(this.root, "data-standing", player.playback ? run.standing : "empty");
    setAttribute(this.root, "aria-busy", run.isBusy);
    player.notify(
      [this.#banner(), { text: run.caution, dismissible: true }].filter(Boolean),
      run.seeds.status,
      run.effects.status,
    );
    for (const editor of this.editors) editor.draw();
    describePlayer(this);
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
    this.watcher?.disconnect();
    this.run.need(null);
    this.player.destroy();
  }
}
