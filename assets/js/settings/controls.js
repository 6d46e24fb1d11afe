// What the settings panels are built from: boxes that follow a draft, refusals, and drags.

import { hasChanged, html, render } from "../shared/dom.js";

const AS_TYPED = { autocomplete: "off", autocapitalize: "off", spellcheck: false };

/** A colon would be taken for the end of the value. Its look-alike gets Python's usual complaint. */
export const oneValue = (text) => text.replaceAll(":", "∶");

export const fold = (title, content) => html`<details><summary>${title}</summary><div>${content}</div></details>`;

export function labelled(label, control, hint) {
  return html`<label class="hs-setting" title="${hint}"><span>${label}</span>${control}</label>`;
}

export function checkbox(label, checked, write) {
  const onchange = ({ target }) => write(target.checked);
  return html`<label class="hs-check"><input type="checkbox" ${{ checked, onchange }}>${label}</label>`;
}

/** The controls of one part of a draft, such as `setups.2`. The `store` is a `LiveRun` or a `LiveForm`. */
export class Controls {
  /** The `panel` that shows them has the `menu` of what can be chosen. */
  constructor(store, path = "", panel = null) {
    Object.assign(this, { store, path, panel });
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

  /** The place for a refusal of this setting: see `showRefusals`. */
  message(name) {
    return html`<p class="hs-refusal" role="alert" data-path="${this.pathOf(name)}"></p>`;
  }

  /** A box whose text goes to Python as it is. With `rows`, it takes several lines, and Ctrl+Enter applies them. */
  field(label, name, { value = this.read(name), write = (text) => this.write(name, text), ...more } = {}) {
    const { refusal, isBusy, dragging } = this.store;
    const isRefused = refusal?.field === this.pathOf(name);
    // Text that is being "typed", or was "sent" and is not yet accepted, stays as the user wrote it.
    const follow = (box) => {
      if (box.dataset.edit === "sent" && !isRefused && (!isBusy || dragging)) delete box.dataset.edit;
      if (!box.dataset.edit) box.value = value ?? "";
    };
    const oninput = ({ target }) => (target.dataset.edit = "typed");
    const send = ({ target }) => {
      if (target.dataset.edit !== "typed") return;
      target.dataset.edit = "sent";
      write(more.rows ? target.value : target.value.trim());
    };
    const onkeydown = (event) => {
      if (event.key === "Enter" && (!more.rows || event.ctrlKey || event.metaKey)) send(event);
    };
    const listeners = { oninput, onkeydown, onblur: send };
    const box = { ...AS_TYPED, ariaLabel: label, ariaInvalid: String(isRefused), ...listeners, ...more };
    return more.rows ? html`<textarea ${box} ${follow}></textarea>` : html`<input type="text" ${box} ${follow}>`;
  }

  /** A labelled box, with its message under it. `extra` follows the box. */
  box(label, name, { hint, extra, ...options } = {}) {
    return html`<div class="hs-typed" data-setting="${name}">
      ${labelled(label, this.field(label, name, options), hint)}${extra}${this.message(name)}</div>`;
  }

  /** A box under its label, for a row of several. */
  narrowBox(label, name, options) {
    return html`<label class="hs-above">${label}${this.field(label, name, options)}</label>`;
  }
}

/** Shows each refusal beside its setting, or else beside the nearest part that holds the setting. */
export function showRefusals(root, ...refusals) {
  const places = [...root.querySelectorAll(".hs-refusal")];
  const parentOf = (path) => path.split(".").slice(0, -1).join(".");
  const placeAt = (path) =>
    places.find(({ dataset }) => (dataset.path ?? "") === path) ?? (path && placeAt(parentOf(path)));
  const texts = new Map(refusals.filter(Boolean).map(({ text, field }) => [placeAt(field), text]));
  for (const place of places.filter((each) => hasChanged(each, texts.get(each)))) {
    render(place, texts.has(place) && withPointer(texts.get(place)));
    if (!texts.has(place)) continue;
    for (const each of root.querySelectorAll("details")) each.open ||= each.contains(place);
    place.scrollIntoView({ block: "nearest" });
  }
}

/** A formula's refusal has two more lines, which point at the place of the error. */
function withPointer(text) {
  const [advice, excerpt, caret = ""] = text.split("\n");
  const cut = Math.max(caret.length - 16, 0); // keeps the place in sight in a narrow column
  return html`${advice}${excerpt && html`<code>${excerpt.slice(cut)}\n${caret.slice(cut)}</code>`}`;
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
