// Joins the browser's parts to Streamlit: one function for each kind in hsviz/ui/frame/browser.py.
// Streamlit calls a mount again whenever its data or the theme changes.

import { learnPart } from "../lessons/learn.js";
import { GroupedMenu } from "../settings/grouped-menu.js";
import { SettingsPanel } from "../settings/panel.js";
import { Chart } from "../shared/chart.js";
import { Action, PinButton, stamp, unstamp } from "./actions.js";
import { describePage, forgetPlayer } from "./address.js";
import { PlayerHost, rememberedFor } from "./player-host.js";
import { guardFocus, guardPastes } from "./streamlit-internals.js";

const parts = new WeakMap();
const latest = new WeakMap(); // only the latest call's functions reach Python

guardFocus();
guardPastes();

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
  part?.root.remove();
}

export function player(component) {
  const { name, menu, onlySchedules } = component.data;
  const make = (tell) => new PlayerHost(name, menu ? (part) => tell("restored", part) : null, onlySchedules);
  const host = keep(component, make);
  host.receive(component.data);
  stamp(component);
  return host;
}

export function lesson(component) {
  return keep(component, () => learnPart(component.data)).host;
}

export function settings(component) {
  keep(component, () => new SettingsPanel(rememberedFor(component.data.name).run)).draw();
}

export function menu(component) {
  const tell = (name) => latest.get(component.parentElement).setStateValue("chosen", name);
  keep(component, () => new GroupedMenu(tell)).receive(component.data);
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
