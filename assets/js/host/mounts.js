// Joins the browser's parts to Streamlit: one function for each kind in hsviz/app/browser.py.
// Streamlit calls a mount again whenever its data or the theme changes.

import { LessonPage } from "../lessons/page.js";
import { LivePlayer, pinButton, rememberedFor } from "../live/player.js";
import { same } from "../live/server.js";
import { RunPanel } from "../settings/run-panel.js";
import { StudyPanel } from "../settings/study-panel.js";
import { button, element, hasChanged } from "../shared/dom.js";
import { Chart } from "../shared/plotly.js";
import { describePage, describePlayer, forgetPlayer, offerAction, stamp, unstamp } from "./address.js";
import { guardFocus, watchRoomAbove } from "./streamlit-internals.js";

export { host, overviewBehind } from "./address.js";

const parts = new WeakMap();
const latest = new WeakMap(); // only the latest call's functions reach Python
const panels = new Map(); // a panel, and what was typed into it, outlives a page switch

guardFocus();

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
  unstamp(parentElement);
  part?.destroy?.();
  if (part?.root.parentNode === parentElement) part.root.remove();
}

/** A player that fills the room under Streamlit's own elements, and keeps the address up to date. */
class AppPlayer extends LivePlayer {
  get hasSweep() {
    return true;
  }

  receive(given) {
    this.watcher ??= watchRoomAbove(this.root, (room) => this.root.style.setProperty("--hs-above", `${room}px`));
    super.receive(given);
  }

  onShow() {
    describePlayer(this);
  }

  /** What the address and a saved file hold, if the settings are made here. */
  get described() {
    const hasArrived = this.player.playback || this.run.standing === "too-long";
    return this.isEditable && hasArrived ? this.run.accepted : null;
  }

  destroy() {
    this.watcher?.disconnect();
    super.destroy();
    forgetPlayer(this);
  }
}

export function player(component) {
  keep(component, () => new AppPlayer(component.data.name, Boolean(component.data.menu))).receive(component.data);
  stamp(component);
}

// Learn: see pages/learn.py.
const heading = element("div"); // for the page's header, which stands in a row with Streamlit's buttons
let lessonPage = null; // it outlives a visit to another page
let lessonQuery = null;

/** The address names the lesson and its options, instead of all the settings of the run. */
class LessonPlayer extends AppPlayer {
  get described() {
    return lessonQuery && this.player.playback ? { query: lessonQuery } : null;
  }
}

const lessonHost = {
  playerFor: ({ challenge }) => new LessonPlayer(challenge ? "challenge" : "lesson", challenge, true),
  describe(query) {
    lessonQuery = query;
    lessonPage.stage?.onShow();
  },
};

/** Without `lessons`, it is the header. A link is opened once, when its `id` is new. */
export function lesson(component) {
  const { lessons, link, id, isFramed } = component.data;
  keep(component, () => {
    if (!lessons) return { root: heading };
    lessonPage ??= new LessonPage(lessons, lessonHost);
    heading.replaceChildren(lessonPage.header);
    lessonPage.menu.disabled = !isFramed;
    if (hasChanged(heading, id)) lessonPage.open(link);
    else lessonPage.resume();
    return { root: lessonPage.root, destroy: () => lessonPage.hide() };
  });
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

export function address(component) {
  describePage(component.data);
  stamp(component);
}

export function action(component) {
  const { root } = keep(component, () => ({ root: button("", undefined, null, { class: "hs-action" }) }));
  offerAction(root, component);
}

export function pin(component) {
  const listening = new AbortController();
  keep(component, () => ({ root: pinButton(component.data.name, listening.signal), destroy: () => listening.abort() }));
}
