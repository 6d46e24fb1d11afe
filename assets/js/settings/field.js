// Boxes and menus for settings. A text goes to Python as it is, which reads it or says why not.

import { same } from "../live/server.js";
import { element, setAttribute, setText, setValue, show } from "../shared/dom.js";

export class Field {
  #edited = false;
  #sent = false;

  /** With `rows`, it takes several lines, and Ctrl+Enter applies them. */
  constructor(label, commit, attributes = {}) {
    this.node = element(attributes.rows ? "textarea" : "input", {
      type: attributes.rows ? undefined : "text",
      "aria-label": label,
      autocomplete: "off",
      autocapitalize: "off",
      spellcheck: "false",
      ...attributes,
    });
    this.node.oninput = () => {
      this.#edited = true;
    };
    const send = () => {
      if (!this.#edited) return;
      this.#edited = false;
      this.#sent = true;
      commit(attributes.rows ? this.node.value : this.node.value.trim());
    };
    this.node.onblur = send;
    this.node.onkeydown = ({ key, ctrlKey, metaKey }) => {
      if (key === "Enter" && (!attributes.rows || ctrlKey || metaKey)) send();
    };
  }

  /** Text that is being typed, is on its way, or that was refused, stays as the user wrote it. */
  show(value, isRefused, isPending) {
    setAttribute(this.node, "aria-invalid", isRefused);
    this.#sent &&= isRefused || isPending;
    if (!this.#edited && !this.#sent) setValue(this.node, value);
  }
}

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

  isRefused(name) {
    return this.store.refusal?.field === this.pathOf(name);
  }

  get isPending() {
    return this.store.isBusy && !this.store.dragging;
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

  field(label, name, { read = () => this.read(name), write = (text) => this.write(name, text), ...attributes } = {}) {
    const field = new Field(label, write, attributes);
    this.onDraw(() => field.show(read() ?? "", this.isRefused(name), this.isPending));
    return field.node;
  }

  /** A labelled box, with its message under it. `extra` follows the box. */
  box(label, name, { hint, extra = null, ...options } = {}) {
    const node = labelled(label, this.field(label, name, options), hint);
    return element("div", { class: "hs-typed", "data-setting": name }, node, extra, this.message(name));
  }

  /** `choices()` gives pairs of a value and its title. */
  select(label, choices, read, write) {
    const node = element("select", { "aria-label": label, onchange: () => write(node.value) });
    let offered = null;
    this.onDraw(() => {
      const wanted = choices();
      if (!same(wanted, offered)) node.replaceChildren(...wanted.map(([value, title]) => new Option(title, value)));
      offered = wanted;
      setValue(node, read());
    });
    return node;
  }

  checkbox(label, read, write) {
    const box = element("input", { type: "checkbox", onchange: () => write(box.checked) });
    this.onDraw(() => {
      box.checked = read();
    });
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
    if ((place.dataset.text ?? "") === text) continue;
    place.dataset.text = text;
    place.replaceChildren(...(text ? withPointer(text) : []));
    if (!text) continue;
    for (const fold of root.querySelectorAll("details")) fold.open ||= fold.contains(place);
    place.scrollIntoView({ block: "nearest" });
  }
}

/** A formula's refusal has two more lines, which point at the faulty place. */
function withPointer(text) {
  const [advice, excerpt, caret = ""] = text.split("\n");
  const cut = Math.max(caret.length - 16, 0); // keeps the place in sight in a narrow column
  return excerpt ? [advice, element("code", {}, `${excerpt.slice(cut)}\n${caret.slice(cut)}`)] : [advice];
}
