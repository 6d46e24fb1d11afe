// Joins the browser's parts to Streamlit: one function for each kind in hsviz/app/browser.py.
// Streamlit calls a mount again whenever its data or the theme changes.

import { LessonPage } from "../lessons/page.js";
import { page, playerFor } from "../live/player.js";
import { same } from "../live/server.js";
import { RunPanel } from "../settings/run-panel.js";
import { StudyPanel } from "../settings/study-panel.js";
import { element, hasChanged } from "../shared/dom.js";
import { Chart } from "../shared/plotly.js";
import { offerAction, stamps } from "./address.js";

export { settled } from "../live/draft.js";
export { address, overviewBehind } from "./address.js";
export { page };

const parts = new WeakMap();
const latest = new WeakMap(); // only the latest call's functions reach Python
const panels = {}; // a panel, and what was typed into it, outlives a page switch

page.hasSweep = true;

function keep(component, make) {
  const { parentElement } = component;
  latest.set(parentElement, component);
  if (!parts.has(parentElement)) {
    parts.set(parentElement, make());
    parentElement.append(parts.get(parentElement).root);
  }
  return parts.get(parentElement);
}

export function release(parentElement) {
  const part = parts.get(parentElement);
  parts.delete(parentElement);
  stamps.delete(parentElement);
  if (part?.root.parentNode !== parentElement) return; // it has moved to a newer mount
  part.leave?.();
  part.root.remove();
}

export function player(component) {
  const live = keep(component, () => playerFor(component.data.name));
  live.receive(component.data);
  live.enter();
  stamps.set(component.parentElement, component.data.ticket);
}

// Learn: see pages/learn.py.
const heading = element("div"); // for the page's header, which stands in a row with Streamlit's buttons
let lessonPage = null; // it outlives a visit to another page

/** Without `lessons`, it is the header. A link is opened once, when its `id` is new. */
export function lesson(component) {
  const { lessons, link, id, isFramed } = component.data;
  keep(component, () => {
    if (!lessons) return { root: heading };
    lessonPage ??= new LessonPage(lessons);
    heading.replaceChildren(lessonPage.header);
    lessonPage.hasMenu = isFramed;
    if (hasChanged(heading, id)) lessonPage.open(link);
    else lessonPage.resume();
    return { root: lessonPage.root, leave: () => lessonPage.live.leave() };
  });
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
  const { run } = playerFor(component.data.name);
  const shown = keep(component, () => (panels[component.data.name] ??= new RunPanel(run)));
  shown.onProblem = teller(component);
  if (run.draft) shown.onProblem(run.draft.problem);
}

export function studyPanel(component) {
  const { name, menu, epoch, told } = component.data;
  const shown = keep(component, () => (panels[name] ??= new StudyPanel(name, menu)));
  const tell = teller(component);
  shown.menu = menu;
  shown.onEdit = (settings, refusal) => tell({ settings, refusal });
  if (hasChanged(shown, epoch)) shown.open(told.settings);
  shown.report();
}

export function chart(component) {
  const { figure, height, label, clickable } = component.data;
  const pick = (point) => latest.get(component.parentElement).setTriggerValue("picked", point);
  const shown = keep(component, () => new Chart(clickable ? pick : null));
  shown.root.style.height = height;
  shown.root.role = "img";
  shown.root.ariaLabel = label;
  shown.show(figure);
}

export function action(component) {
  const { root } = keep(component, () => ({ root: element("button", { className: "hs-action" }) }));
  offerAction(root, component);
}

export function pin(component) {
  keep(component, () => ({ root: playerFor(component.data.name).pin }));
}
