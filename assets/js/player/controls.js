// The player's buttons. They call the player's actions, and mirror its state.

import { button, element, picture, setAttribute, setText, setValue, show } from "../shared/dom.js";
import { count } from "../shared/numbers.js";
import { SHORTCUTS } from "./keys.js";
import { SPEEDS } from "./playhead.js";
import { canForesee } from "./replay.js";
import { hasGround, VIEWS, viewsOf } from "./views.js";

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

function icon(name) {
  return picture(`<path d="${ICONS[name]}"/>`, "0 0 24 24", "hs-icon");
}

export class Controls {
  constructor(player) {
    this.player = player;
    const { playhead } = player;
    const iconButton = (name, label, key, action) =>
      button(icon(name), `${label} (${key})`, action, { "aria-label": label });
    const each = (table, make) =>
      Object.fromEntries(Object.entries(table).map(([name, value]) => [name, make(name, value)]));
    this.views = each(VIEWS, (view, label) =>
      button(label, "Change the view (V)", () => player.set({ view, effects: false })),
    );
    this.toggles = each(TOGGLES, (name, [label, hint]) =>
      button(label, hint, () => player.toggle(name), { "data-toggle": name }),
    );
    const views = element(
      "span",
      { class: "hs-segments", role: "group", "aria-label": "View" },
      ...Object.values(this.views),
    );
    this.bar = element("div", { class: "hs-row hs-bar" }, views, ...IN_THE_BAR.map((name) => this.toggles[name]));

    this.play = iconButton("play", "Play", "Space", () => playhead.togglePlay());
    this.play.classList.add("hs-primary");
    this.scrubber = element("input", { type: "range", min: 0, step: 1, "aria-label": "Generation" });
    this.scrubber.oninput = () => playhead.seek(this.scrubber.valueAsNumber);
    this.clock = element("output", { class: "hs-clock", "aria-live": "off" });
    const speeds = SPEEDS.map((speed) =>
      element("option", { value: speed }, speed === "auto" ? "Auto speed" : `${count(speed)} gen/s`),
    );
    this.speed = element(
      "select",
      { "aria-label": "Speed", title: "Speed (+ and −). Auto starts slowly and speeds up." },
      ...speeds,
    );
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
    this.shortcuts = element("p", { class: "hs-note hs-shortcuts" }, SHORTCUTS);
  }

  /** Whether a toggle has anything to do in this playback and view. */
  offers(name) {
    const { playback, state, host } = this.player;
    if (name === "effects")
      return (
        !state.futureIsLocked && Boolean(host.setLevel || playback.effects || (host.isLive && state.offersEffects))
      );
    if (this.player.showsEffects && ["landing", "landscape", "follow"].includes(name)) return false;
    if (name === "landing") return state.view === "contour" && canForesee(playback.run, playback.problem);
    if (name === "landscape") return playback.problem.own && Boolean(host.isLive) && hasGround(state.view);
    if (name === "follow") return !["design", "distances"].includes(state.view);
    if (name === "seeds") return !playback.cast.sideBySide && Boolean(host.isLive || playback.seeds);
    return !(playback.cast.sideBySide && ["explain", "members"].includes(name));
  }

  draw({ problem, cast }, replay, moment, state) {
    const views = viewsOf(problem);
    for (const [view, node] of Object.entries(this.views)) {
      setAttribute(node, "aria-pressed", view === state.view && !this.player.showsEffects);
      show(node, views.includes(view) && views.length > 1);
    }
    setText(this.views.design, problem.design?.title ?? VIEWS.design);
    for (const [name, node] of Object.entries(this.toggles)) setAttribute(node, "aria-pressed", state[name]);
    for (const name of IN_THE_BAR) show(this.toggles[name], this.offers(name));
    const label = state.playing ? "Pause" : "Play";
    if (this.play.ariaLabel !== label) {
      this.play.ariaLabel = label;
      this.play.title = `${label} (Space)`;
      this.play.replaceChildren(icon(label.toLowerCase()));
    }
    setAttribute(this.scrubber, "max", replay.ni);
    setValue(this.scrubber, Math.max(moment, 0));
    const [now, end] = cast.sideBySide
      ? [moment + replay.hms, replay.ni + replay.hms]
      : [Math.max(moment, 0), replay.ni];
    const clock = (value) => `${cast.sideBySide ? "evaluation" : "gn"} ${count(value)} / ${count(end)}`;
    setText(this.clock, clock(now));
    this.clock.style.minWidth = `${clock(end).length * 0.9}ch`;
    setValue(this.speed, state.speed);
  }
}
