// Building the page. Text always goes in as text, never as markup.
//
// A part of the page is an `html` template of its state. It is written anew after each change, and
// `render` touches only the values that differ. So elements keep their focus and their scrolling.

export const element = (tag, properties) => Object.assign(document.createElement(tag), properties);

/** `make`, which is called only once for each object that it is given. */
export function remembered(make) {
  const made = new WeakMap();
  return (key) => {
    if (!made.has(key)) made.set(key, make(key));
    return made.get(key);
  };
}

const lastGiven = new WeakMap();

/** Whether `values` differ from those last given for this `owner`. */
export function hasChanged(owner, ...values) {
  const before = lastGiven.get(owner);
  lastGiven.set(owner, values);
  return before?.length !== values.length || values.some((value, k) => value !== before[k]);
}

/**
 * A template for `render`. False and null leave nothing, and an attribute that is left empty is dropped.
 * Between tags, a value is a text, an element, another template, or a list of these.
 * Inside a tag, an object sets properties, as in `<button ${{ onclick }}>`, and a function is called with the element.
 */
export const html = (parts, ...values) => ({ parts, values });

/** Inside a tag, this fills the element with markup that hsviz wrote itself. */
export const trusted = (markup) => (node) => {
  if (hasChanged(node, markup)) node.innerHTML = markup;
};

const textOf = (value) => (value === false ? "" : String(value ?? ""));
const kindOf = (value) => (Array.isArray(value) ? "list" : (value?.parts ?? (value instanceof Node ? value : "text")));

/** A template's elements, with the number of each value in its place. */
const parsed = remembered((parts) => {
  const mark = (before, k) => (/<[^>]*$/.test(before) ? `{${k}}` : `<template id="${k}"></template>`);
  const innerHTML = parts.reduce((before, part, k) => before + mark(before, k - 1) + part);
  return element("template", { innerHTML }).content;
});

/** For each place in `node` that takes a value, a function that fills it from the template's values. */
function fillersOf(node) {
  if (node.localName === "template") {
    const place = new Place((...ends) => node.replaceWith(...ends));
    return [(values) => place.show(values[node.id])];
  }
  const marked = [...node.attributes].filter(({ name, value }) => /{\d+}/.test(name + value));
  return marked.map(({ name, value }) => {
    node.removeAttribute(name);
    if (!value) return (values) => setProperties(node, values[name.slice(1, -1)]);
    const filled = (values) => value.replace(/{(\d+)}/g, (_, k) => textOf(values[k]));
    return (values) => setAttribute(node, name, filled(values));
  });
}

function setProperties(node, given) {
  if (typeof given === "function") given(node);
  else for (const [name, value] of Object.entries(given || {})) if (node[name] !== value) node[name] = value;
}

/** Writing only what changed spares the browser a layout. */
export function setAttribute(node, name, value) {
  if (value === "") node.removeAttribute(name);
  else if (node.getAttribute(name) !== String(value)) node.setAttribute(name, value);
}

/** The stretch of the page that shows one value. It is built again only for a value of another kind. */
class Place {
  #start = new Text();
  #end = new Text(); // it also shows a value that is text
  #value = null;
  #inner = []; // the places of a list's items, or a template's fillers

  constructor(insert) {
    insert(this.#start, this.#end);
  }

  #build(value) {
    while (this.#start.nextSibling !== this.#end) this.#start.nextSibling.remove();
    const copy = value?.parts ? parsed(value.parts).cloneNode(true) : new DocumentFragment();
    // Children come first, because a menu needs its options before it can have a value.
    this.#inner = [...copy.querySelectorAll("*")].toReversed().flatMap(fillersOf);
    this.#end.data = "";
    this.#end.before(copy);
  }

  show(value) {
    if (value === this.#value && (!(value instanceof Node) || value.nextSibling === this.#end)) return;
    if (kindOf(value) !== kindOf(this.#value)) this.#build(value);
    this.#value = value;
    if (Array.isArray(value)) {
      while (this.#inner.length < value.length) this.#inner.push(new Place((...ends) => this.#end.before(...ends)));
      for (const [k, place] of this.#inner.entries()) place.show(value[k]);
    } else if (value?.parts) for (const fill of this.#inner) fill(value.values);
    else if (value instanceof Node) this.#end.before(value);
    else this.#end.data = textOf(value);
  }
}

const placeIn = remembered((node) => new Place((...ends) => node.append(...ends)));

/** Shows `content` at the end of `node`, instead of what was last rendered there. */
export const render = (node, content) => placeIn(node).show(content);

export function button(label, onclick, hint, properties) {
  return html`<button title="${hint}" ${{ onclick, ...properties }}>${label}</button>`;
}

/** A button of the page around the player. */
export const action = (label, onclick, hint, disabled = false) =>
  button(label, onclick, hint, { className: "hs-action", disabled });

/** Each of the `choices` is a value, its title, and whether it is barred. `choose` gets the value. */
export function select(label, choices, chosen, choose, properties) {
  const option = ([, title, isBarred]) => html`<option disabled="${isBarred}">${title}</option>`;
  const onchange = ({ target }) => choose(choices[target.selectedIndex][0]);
  const selectedIndex = choices.findIndex(([value]) => value === chosen);
  return html`<select aria-label="${label}" ${{ onchange, selectedIndex, ...properties }}>${choices.map(option)}</select>`;
}

/** A line of `text`. It may have a `trace`, a button's `label` and `onclick`, and a way to `close` it. */
export function banner({ text, trace, label, onclick, close }, className = "hs-banner") {
  return html`<p class="${className}"><span>${text}${trace && html`<code class="hs-trace">${trace}</code>`}</span>
    ${label && button(label, onclick)}${close && button("×", close, "Dismiss", { ariaLabel: "Dismiss" })}</p>`;
}

export const sleep = (milliseconds) => new Promise((done) => setTimeout(done, milliseconds));

/** A button says for a moment how its click went. */
export async function flash(node, word, label) {
  node.style.minWidth = `${node.offsetWidth}px`;
  node.textContent = word;
  await sleep(2000);
  node.textContent = label;
}

/** Whether `contents`, a text for each media type, could be copied. This works on plain http, but only within a click. */
export function copyNow(contents, near) {
  const fill = (event) => {
    event.preventDefault();
    for (const [type, text] of Object.entries(contents)) event.clipboardData.setData(type, text);
  };
  document.addEventListener("copy", fill, true);
  getSelection().selectAllChildren(near); // Safari copies only if something is selected
  const copied = document.execCommand("copy");
  getSelection().removeAllRanges();
  document.removeEventListener("copy", fill, true);
  return copied;
}

/** Whether it could be copied. `link` is a promise, because Safari lets a page write the clipboard only within the click. */
export async function copy(link, near) {
  try {
    await navigator.clipboard.write([new ClipboardItem({ "text/plain": link })]);
    return true;
  } catch {
    return copyNow({ "text/plain": await link }, near); // plain http has no clipboard API
  }
}

export function download(blob, name) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
