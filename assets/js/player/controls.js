// The player's buttons and keys. They call the player's actions, and the buttons mirror its state.

import { button, element, picture, setAttribute, setText, setValue, show } from "../shared/dom.js";
import { count } from "../shared/numbers.js";
import { hasGround, VIEWS, viewsOf } from "../stage/stage.js";
import { canForesee, SPEEDS } from "./replay.js";

const ICONS = {
  restart: "M4 4h2.5v16H4zM20 4v16L8 12z",
  back: "M16 4l2 2-6 6 6 6-2 2-8-8z",
  play: "M7 4l13 8-13 8z",
  pause: "M6 4h4.5v16H6zM13.5 4H18v16h-4.5z",
  forward: "M8 4L6 6l6 6-6 6 2 2 8-8z",
  full: "M3 3h7v2.5H5.5V10H3zM21 3v7h-2.5V5.5H14V3zM3 21v-7h2.5v4.5H10V21zM21 21h-7v-2.5h4.5V14H21z",
};
const TOGGLES = {
  landscape: ["Landscape", "Draw your function's contours, which takes up to 2 s of extra calls"],
  follow: ["Follow", "Zoom in as the memory shrinks (Z)"],
  landing: ["Where next?", "Shade where the next harmony can land, and how likely it is (W)"],
  explain: ["Explain step", "Show how this harmony was made (E)"],
  members: ["Memory", "The harmony memory as a table (T)"],
  seeds: ["Many seeds", "The same settings with 30 seeds, to tell their effect from luck (S)"],
  effects: ["Effects", "Which parameter matters here, and which way to move it (P)"],
  sound: ["Sound", "Hear each variable as a musician's note (M)"],
  log: ["Log", "Logarithmic scale"],
  error: ["Error", "The gap to the optimum, instead of the value itself"],
  future: ["Future", "Show the curves beyond the playhead"],
};
const IN_THE_BAR = ["landscape", "follow", "landing", "explain", "members", "seeds", "effects"];
const SHORTCUTS =
  "Space: play or pause · ← →: step · N: next accepted · Home, End · + −: speed · " +
  ", .: one decision · E: explain · T: memory · S: many seeds · P: effects of the parameters · " +
  "W: where next · Z: follow · V: view · M: sound · F: full screen";

function icon(name) {
  return picture(`<path d="${ICONS[name]}"/>`, "0 0 24 24", "hs-icon");
}

export class Buttons {
  views = {};
  toggles = {};

  constructor(player) {
    this.player = player;
    const { playhead } = player;
    const iconButton = (name, label, key, action) =>
      button(icon(name), `${label} (${key})`, action, { "aria-label": label });
    for (const [view, label] of Object.entries(VIEWS)) {
      this.views[view] = button(label, "Change the view (V)", () => player.set({ view, effects: false }));
    }
    for (const [name, [label, hint]] of Object.entries(TOGGLES)) {
      this.toggles[name] = button(label, hint, () => player.toggle(name), { "data-toggle": name });
    }
    const views = element("span", { class: "hs-segments", role: "group", "aria-label": "View" });
    views.append(...Object.values(this.views));
    this.bar = element("div", { class: "hs-row hs-bar" }, views, ...IN_THE_BAR.map((name) => this.toggles[name]));

    this.play = iconButton("play", "Play", "Space", () => playhead.togglePlay());
    this.play.classList.add("hs-primary");
    this.scrubber = element("input", { type: "range", min: 0, step: 1, "aria-label": "Generation" });
    this.scrubber.oninput = () => playhead.seek(this.scrubber.valueAsNumber);
    this.clock = element("output", { class: "hs-clock", "aria-live": "off" });
    this.speed = element("select", {
      "aria-label": "Speed",
      title: "Speed (+ and −). Auto starts slowly and speeds up.",
    });
    for (const speed of SPEEDS)
      this.speed.add(new Option(speed === "auto" ? "Auto speed" : `${count(speed)} gen/s`, speed));
    this.speed.onchange = () => player.set({ speed: SPEEDS[this.speed.selectedIndex] });
    this.transport = element(
      "div",
      { class: "hs-row hs-transport" },
      iconButton("restart", "Restart", "Home", () => playhead.restart()),
      iconButton("back", "Step back", "←", () => playhead.step(-1)),
      this.play,
      iconButton("forward", "Step forward", "→", () => playhead.step(1)),
      button("Next accepted", "Go to the next accepted harmony (N)", () => playhead.nextAccepted()),
      this.scrubber,
      this.clock,
      this.speed,
      this.toggles.sound,
      iconButton("full", "Full screen", "F", () => player.toggleFullScreen()),
    );
    this.shortcuts = element("p", { class: "hs-footnote hs-shortcuts" }, SHORTCUTS);
  }

  /** Whether a toggle has anything to do in this playback and view. */
  offers(name) {
    const { playback, state, host } = this.player;
    const hasEffects = host.setLevel || playback.effects || (host.isLive && state.offersEffects);
    if (name === "effects") return Boolean(hasEffects) && !state.futureIsLocked && !playback.run.isBaseline;
    if (this.player.showsEffects && ["landing", "landscape", "follow"].includes(name)) return false;
    if (name === "landing") return state.view === "contour" && canForesee(playback.run, playback.problem);
    if (name === "landscape") return playback.problem.own && Boolean(host.isLive) && hasGround(state.view);
    if (name === "follow") return !["design", "distances"].includes(state.view);
    if (name === "seeds") return Boolean(host.isLive || playback.seeds);
    if (name === "explain") return this.player.canExplain;
    return !(playback.cast.sideBySide && name === "members");
  }

  draw({ problem }, replay, moment, state) {
    const views = viewsOf(problem);
    for (const [view, node] of Object.entries(this.views)) {
      setAttribute(node, "aria-pressed", view === state.view && !this.player.showsEffects);
      show(node, views.includes(view) && views.length > 1);
    }
    setText(this.views.design, problem.design?.title ?? VIEWS.design);
    for (const [name, node] of Object.entries(this.toggles)) setAttribute(node, "aria-pressed", state[name]);
    setText(this.toggles.members, replay.isBaseline ? "Population" : TOGGLES.members[0]);
    for (const name of IN_THE_BAR) show(this.toggles[name], this.offers(name));
    const label = state.playing ? "Pause" : "Play";
    if (this.play.ariaLabel !== label) {
      this.play.ariaLabel = label;
      this.play.title = `${label} (Space)`;
      this.play.replaceChildren(icon(label.toLowerCase()));
    }
    setAttribute(this.scrubber, "max", replay.ni);
    setValue(this.scrubber, Math.max(moment, 0));
    const { name, short, speed, first } = this.player.clock;
    setAttribute(this.scrubber, "aria-label", name);
    for (const [k, each] of SPEEDS.entries()) if (k) setText(this.speed[k], `${count(each)} ${speed}`);
    const clock = (gn) => `${short} ${count(Math.max(first + gn, 0))} / ${count(first + replay.ni)}`;
    setText(this.clock, clock(moment));
    this.clock.style.minWidth = `${clock(replay.ni).length * 0.9}ch`;
    setValue(this.speed, state.speed);
  }
}

const TOGGLE_KEYS = { e: "explain", t: "members", s: "seeds", p: "effects", w: "landing", z: "follow", m: "sound" };
export const TYPING =
  "input:not([type=range], [type=radio], [type=checkbox]), textarea, select, canvas, [contenteditable], " +
  "[role=dialog], [role=listbox]";
const PRESSED_BY_SPACE = "button, summary, a, [type=radio], [type=checkbox]";
const MOVED_BY_ARROWS = "input, [role=slider], [role=radio], [role=tab], [role=radiogroup], .hs-scroll";

/** The key's name in lower case. On a layout such as the Russian one, that of the Latin key in its place. */
export function shortcutKey({ key = "", code = "" }) {
  const latin = { Comma: ",", Period: "." }[code] ?? code.match(/^Key(.)$/)?.[1];
  return (/^[ -~]*$/.test(key) ? key : (latin ?? key)).toLowerCase();
}

/** Shortcuts work anywhere on the page, unless a control needs the key. Returns the controller that ends the listening. */
export function listenToKeys(player) {
  const listening = new AbortController();
  const listen = (type, handle, capture) =>
    document.addEventListener(type, handle, { capture, signal: listening.signal });
  const act = (event) => {
    const action = actionFor(player, shortcutKey(event));
    if (!action || event.ctrlKey || event.metaKey || event.altKey || !player.playback || !player.root.isConnected)
      return;
    event.preventDefault();
    event.stopPropagation();
    action();
  };
  // A control that the mouse left in focus must not take Space and the arrows from the player.
  let byMouse = false;
  const beforeControls = (event) => {
    const { key, target } = event;
    byMouse &&= key !== "Tab";
    const idle = target.matches?.(`${PRESSED_BY_SPACE}, select, [role=combobox][aria-expanded=false]`);
    if (!byMouse || !idle || !/^( |ArrowLeft|ArrowRight)$/.test(key) || target.closest("[role=dialog]")) return;
    target.blur();
    act(event);
  };
  listen("pointerdown", () => (byMouse = true), true);
  listen("keydown", beforeControls, true);
  listen("keydown", (event) => needsKey(player, event) || act(event), false);
  return listening;
}

function needsKey(player, { key, target, defaultPrevented }) {
  if (defaultPrevented || target.closest?.(TYPING)) return true;
  if (key === " ") return target.closest?.(PRESSED_BY_SPACE);
  return /^(Arrow|Home|End)/.test(key) && target.closest?.(MOVED_BY_ARROWS) && target !== player.controls.scrubber;
}

function actionFor(player, key) {
  const { playhead } = player;
  if (key in TOGGLE_KEYS) return () => player.toggle(TOGGLE_KEYS[key]);
  const advance = (direction) => () => (player.state.explain ? player.decide(direction) : playhead.step(direction));
  const clicker = document.fullscreenElement ? { pagedown: advance(1), pageup: advance(-1) } : {};
  return {
    " ": () => playhead.togglePlay(),
    arrowright: () => playhead.step(1),
    arrowleft: () => playhead.step(-1),
    n: () => playhead.nextAccepted(),
    home: () => playhead.restart(),
    end: () => playhead.seek(Number.POSITIVE_INFINITY),
    "+": () => playhead.changeSpeed(1),
    "=": () => playhead.changeSpeed(1),
    "-": () => playhead.changeSpeed(-1),
    ".": () => player.decide(1),
    ",": () => player.decide(-1),
    v: () => player.nextView(),
    f: () => player.toggleFullScreen(),
    ...clicker,
  }[key];
}
