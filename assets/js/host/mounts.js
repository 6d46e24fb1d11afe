// Joins the browser's parts to Streamlit: one function for each kind in hsviz/app/browser.py.
// Streamlit calls a mount again whenever its data or the theme changes.

import { learnPart } from "../lessons/learn.js";
import { same } from "../live/server.js";
import { RunPanel } from "../settings/run-panel.js";
import { StudyPanel } from "../settings/study-panel.js";
import { Chart } from "../shared/chart.js";
import { Action, PinButton, stamp, unstamp } from "./actions.js";
import { describePage, forgetPlayer } from "./address.js";
import { PlayerHost, rememberedFor } from "./player-host.js";
import { guardFocus } from "./streamlit-internals.js";

export { overviewBehind } from "./address.js";

const parts = new WeakMap();
const latest = new WeakMap(); // only the latest call's functions reach Python
const panels = new Map(); // a panel, and what was typed into it, outlives a page switch

guardFocus();

function keep(component, make) {
  const { parentElement } = component;
  latest.set(parentElement, component);
  if (!parts.has(parentElement)) {
    const part = make((name, value) => latest.get(parentElement).setTriggerValue(name, value));
    parts.set(parentElement, part);
    parentElement.append(part.root);
  }
  return parts.get(parentElement);
}

export function release(parentElement) {
  const part = parts.get(parentElement);
  parts.delete(parentElement);
  unstamp(parentElement);
  forgetPlayer(part);
  part?.destroy?.();
  if (part?.root.parentNode === parentElement) part.root.remove();
}

export function player(component) {
  const host = keep(component, () => new PlayerHost(component.data.name, Boolean(component.data.menu)));
  host.receive(component.data);
  stamp(component);
  return host;
}

export function lesson(component) {
  return keep(component, () => learnPart(component.data)).host;
}

function panel(component, make) {
  const { name } = component.data;
  if (!panels.has(name)) panels.set(name, make());
  return keep(component, () => panels.get(name));
}

/** Tells Python what a panel holds, unless it has heard that. See `panel` in browser.py. */
function teller(component) {
  let { told, epoch } = component.data;
  return (news) => {
    if (!same(news, told)) latest.get(component.parentElement).setStateValue("told", JSON.stringify([epoch, news]));
    told = news;
  };
}

export function runPanel(component) {
  const { run } = rememberedFor(component.data.name);
  const shown = panel(component, () => new RunPanel(run));
  shown.onProblem = teller(component);
  if (run.draft) shown.onProblem(run.draft.problem);
}

export function studyPanel(component) {
  const { name, menu, epoch, told } = component.data;
  const shown = panel(component, () => new StudyPanel(name, menu));
  const tell = teller(component);
  shown.menu = menu;
  shown.onEdit = (settings, refusal) => tell({ settings, refusal });
  if (shown.epoch !== epoch) shown.open(told.settings);
  shown.epoch = epoch;
  shown.report();
}

export function chart(component) {
  const { figure, height, label, clickable } = component.data;
  const shown = keep(component, (tell) => new Chart(clickable ? (point) => tell("picked", point) : null));
  shown.root.style.height = height;
  shown.root.role = "img";
  shown.root.ariaLabel = label;
  shown.show(figure);
}

export function address(component) {
  describePage(component.data);
  stamp(component);
}

export function action(component) {
  keep(component, () => new Action()).receive(component);
}

export function pin(component) {
  keep(component, () => new PinButton(component.data.name));
}
