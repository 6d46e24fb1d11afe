// What the settings panels are built from: boxes and menus that follow a draft, refusals, and drags.

import { element, hasChanged, setAttribute, setText, setValue, show } from "../shared/dom.js";

/** A colon would be taken for the end of the value. Its look-alike gets Python's usual complaint. */
export const oneValue = (text) => text.replaceAll(":", "∶");

/** The controls of one part of a draft, such as `setups.2`. The `store` is a `LiveRun` or a `LiveForm`. */
export class Controls {
  #drawers = [];

  constructor(store, path = "") {
    Object.assign(this, { store, path });
  }

  get #steps() {
    return this.path.split(".").filter(Boolean);
  }

  get values() {
    return this.#steps.reduce((part, step) => part?.[step], this.store.draft);
  }

  /** Puts `values` in the place of this part. */
  replace(values) {
    const put = (part, [step, ...rest]) => {
      if (step === undefined) return values;
      return Array.isArray(part) ? part.with(step, put(part[step], rest)) : { ...part, [step]: put(part[step], rest) };
    };
    this.store.change(put(this.store.draft, this.#steps));
  }

  read(name) {
    return this.values[name];
  }

  write(name, value) {
    this.replace({ ...this.values, [name]: value });
  }

  pathOf(name) {
    return [this.path, name].filter(Boolean).join(".");
  }

  onDraw(drawer) {
    this.#drawers.push(drawer);
  }

  draw() {
    for (const drawer of this.#drawers) drawer();
  }

  /** `node`, which is shown only while `isWanted()`. */
  when(isWanted, node) {
    this.onDraw(() => show(node, Boolean(isWanted())));
    return node;
  }

  /** A line whose text follows `words()`. */
  line(words, className = "hs-help", tag = "p") {
    const node = element(tag, { class: className });
    this.onDraw(() => setText(node, words() ?? ""));
    return node;
  }

  /** The place for a refusal of this setting: see `showRefusals`. */
  message(name = "") {
    const node = element("p", { class: "hs-refusal", role: "alert" });
    this.onDraw(() => setAttribute(node, "data-path", this.pathOf(name)));
    return node;
  }

  /** A box whose text goes to Python as it is. With `rows`, it takes several lines, and Ctrl+Enter applies them. */
  field(label, name, { read = () => this.read(name), write = (text) => this.write(name, text), ...attributes } = {}) {
    const { rows } = attributes;
    const plain = { type: rows ? undefined : "text", autocomplete: "off", autocapitalize: "off", spellcheck: "false" };
    const node = element(rows ? "textarea" : "input", { "aria-label": label, ...plain, ...attributes });
    // Text that is being "typed", or was "sent" and is not yet accepted, stays as the user wrote it.
    let text = "shown";
    const send = () => {
      if (text !== "typed") return;
      text = "sent";
      write(rows ? node.value : node.value.trim());
    };
    node.oninput = () => (text = "typed");
    node.onblur = send;
    node.onkeydown = ({ key, ctrlKey, metaKey }) => {
      if (key === "Enter" && (!rows || ctrlKey || metaKey)) send();
    };
    this.onDraw(() => {
      const isRefused = this.store.refusal?.field === this.pathOf(name);
      const isPending = this.store.isBusy && !this.store.dragging;
      if (text === "sent" && !isRefused && !isPending) text = "shown";
      if (text === "shown") setValue(node, read() ?? "");
      setAttribute(node, "aria-invalid", isRefused);
    });
    return node;
  }

  /** A labelled box, with its message under it. `extra` follows the box. */
  box(label, name, { hint, extra = null, ...options } = {}) {
    const node = labelled(label, this.field(label, name, options), hint);
    return element("div", { class: "hs-typed", "data-setting": name }, node, extra, this.message(name));
  }

  /** `choices()` gives pairs of a value and its title. */
  select(label, choices, read, write) {
    const node = element("select", { "aria-label": label, onchange: () => write(node.value) });
    this.onDraw(() => {
      const options = () => choices().map(([value, title]) => new Option(title, value));
      if (hasChanged(node, ...choices().flat())) node.replaceChildren(...options());
      setValue(node, read());
    });
    return node;
  }

  /** A menu for a setting that is off or on. */
  either(label, [off, on], read, write) {
    const choices = () => Object.entries({ off, on });
    const current = () => (read() ? "on" : "off");
    return this.select(label, choices, current, (chosen) => write(chosen === "on"));
  }

  checkbox(label, read, write) {
    const box = element("input", { type: "checkbox", onchange: () => write(box.checked) });
    this.onDraw(() => (box.checked = read()));
    return element("label", { class: "hs-check" }, box, label);
  }

  fold(title, ...parts) {
    return element("details", {}, this.line(title, "", "summary"), element("div", {}, ...parts));
  }
}

export function labelled(label, control, hint) {
  const shape = control.matches("textarea") ? "hs-setting hs-lines" : "hs-setting";
  return element("label", { class: shape, title: hint }, element("span", {}, label), control);
}

/** Shows each refusal beside its setting, or else beside the nearest part that holds the setting. */
export function showRefusals(root, ...refusals) {
  const places = [...root.querySelectorAll(".hs-refusal")];
  const texts = new Map();
  for (const { text, field } of refusals.filter(Boolean)) {
    const holds = ({ dataset: { path } }) => !path || `${field}.`.startsWith(`${path}.`);
    const fitting = places.filter((place) => holds(place) && !place.closest("[hidden]"));
    texts.set(fitting.toSorted((a, b) => b.dataset.path.length - a.dataset.path.length)[0], text);
  }
  for (const place of places) {
    const text = texts.get(place) ?? "";
    if (!hasChanged(place, text)) continue;
    place.replaceChildren(...(text ? withPointer(text) : []));
    if (!text) continue;
    for (const fold of root.querySelectorAll("details")) fold.open ||= fold.contains(place);
    place.scrollIntoView({ block: "nearest" });
  }
}

/** A formula's refusal has two more lines, which point at the place of the error. */
function withPointer(text) {
  const [advice, excerpt, caret = ""] = text.split("\n");
  const cut = Math.max(caret.length - 16, 0); // keeps the place in sight in a narrow column
  return excerpt ? [advice, element("code", {}, `${excerpt.slice(cut)}\n${caret.slice(cut)}`)] : [advice];
}

/** Calls `release` once, even if the button went up where the page could not see it. */
export function followDrag(press, release, move = () => {}) {
  const drag = new AbortController();
  const end = () => {
    drag.abort();
    release();
  };
  // On the document, because what was pressed may have left the page by then.
  const listen = (type, handle) =>
    document.addEventListener(type, (event) => event.pointerId === press.pointerId && handle(event), {
      capture: true,
      signal: drag.signal,
    });
  listen("pointermove", (event) => (event.buttons & 1 ? move(event) : end()));
  for (const type of ["pointerup", "pointercancel", "pointerdown"]) listen(type, end);
  window.addEventListener("blur", end, { signal: drag.signal });
}
