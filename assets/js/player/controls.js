// The player's buttons and keys.

import { button, html, select } from "../shared/dom.js";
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
export const SHORTCUTS =
  "Space: play or pause · ← →: step · N: next accepted · Home, End · + −: speed · " +
  ", .: one decision · E: explain · T: memory · S: many seeds · P: effects of the parameters · " +
  "W: where next · Z: follow · V: view · M: sound · F: full screen";

/** Whether a toggle has anything to do in this playback and view. */
export function offers({ playback, state, host, showsEffects, canExplain }, name) {
  const { run, problem, cast } = playback;
  const hasEffects = host.setLevel || playback.effects || (host.isLive && state.offersEffects);
  const conditions = {
    effects: hasEffects && !state.futureIsLocked && !run.isBaseline,
    landing: !showsEffects && state.view === "contour" && canForesee(run, problem),
    landscape: !showsEffects && problem.own && host.isLive && hasGround(state.view),
    follow: !showsEffects && !["design", "distances"].includes(state.view),
    seeds: host.isLive || playback.seeds,
    explain: canExplain,
    members: !cast.sideBySide,
    future: !state.futureIsLocked,
  };
  return !(name in conditions) || Boolean(conditions[name]);
}

export function toggleButton(player, name) {
  const [label, hint] = TOGGLES[name];
  const text = name === "members" && player.playback.run.isBaseline ? "Population" : label;
  return html`<button title="${hint}" data-toggle="${name}" aria-pressed="${String(player.state[name])}"
    hidden="${!offers(player, name)}" ${{ onclick: () => player.toggle(name) }}>${text}</button>`;
}

/** The row above the picture. */
export function bar(player) {
  const { playback, state, showsEffects, host } = player;
  const views = viewsOf(playback.problem);
  const viewButton = (view) => {
    const label = view === "design" ? playback.problem.design.title : VIEWS[view];
    const ariaPressed = String(view === state.view && !showsEffects);
    return button(label, () => player.set({ view, effects: false }), "Change the view (V)", { ariaPressed });
  };
  return html`<span class="hs-segments" role="group" aria-label="View">${views.length > 1 && views.map(viewButton)}</span>
    ${IN_THE_BAR.map((name) => toggleButton(player, name))}${host.tuner?.button}`;
}

function iconButton(icon, label, key, onclick, className) {
  return html`<button class="${className}" title="${label} (${key})" aria-label="${label}" ${{ onclick }}>
    <svg class="hs-icon" viewBox="0 0 24 24" aria-hidden="true"><path d="${ICONS[icon]}"/></svg></button>`;
}

/** The row that moves the playhead. */
export function transport(player) {
  const { playhead, state, clock } = player;
  const { moment, replay } = playhead;
  const time = (gn) => `${clock.short} ${count(Math.max(clock.first + gn, 0))} / ${count(clock.first + replay.ni)}`;
  const play = state.playing ? "Pause" : "Play";
  const seek = ({ target }) => playhead.seek(target.valueAsNumber);
  const speeds = SPEEDS.map((each) => [each, each === "auto" ? "Auto speed" : `${count(each)} ${clock.speed}`]);
  const title = "Speed (+ and −). Auto starts slowly and speeds up.";
  return html`${iconButton("restart", "Restart", "Home", () => playhead.restart())}
    ${iconButton("back", "Step back", "←", () => playhead.step(-1))}
    ${iconButton(play.toLowerCase(), play, "Space", () => playhead.togglePlay(), "hs-primary")}
    ${iconButton("forward", "Step forward", "→", () => playhead.step(1))}
    ${button("Next accepted", () => playhead.nextAccepted(), "Go to the next accepted harmony (N)")}
    <input type="range" max="${replay.ni}" aria-label="${clock.name}" ${{ oninput: seek, valueAsNumber: Math.max(moment, 0) }}>
    <output class="hs-clock" aria-live="off" style="min-width: ${time(replay.ni).length * 0.9}ch">${time(moment)}</output>
    ${select("Speed", speeds, state.speed, (speed) => player.set({ speed }), { title })}
    ${toggleButton(player, "sound")}
    ${iconButton("full", "Full screen", "F", () => player.toggleFullScreen())}`;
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

/** Shortcuts work anywhere on the page, unless a control needs the key. */
export function listenToKeys(player) {
  const listen = (type, handle, capture) =>
    document.addEventListener(type, (event) => player.root.isConnected && handle(event), capture);
  const act = (event) => {
    const action = actionFor(player, shortcutKey(event));
    if (!action || event.ctrlKey || event.metaKey || event.altKey || !player.playback) return;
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
  listen("keydown", (event) => needsKey(event) || act(event), false);
}

function needsKey({ key, target, defaultPrevented }) {
  if (defaultPrevented || target.closest?.(TYPING)) return true;
  if (key === " ") return target.closest?.(PRESSED_BY_SPACE);
  return /^(Arrow|Home|End)/.test(key) && target.closest?.(MOVED_BY_ARROWS) && !target.closest(".hs-transport");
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
