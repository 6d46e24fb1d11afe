// Building page elements, and changing them. Text always goes in as text, never as markup.
//
// What stays on the page is built once, with `element`. What follows some state is written anew
// each time with `html`, and `render` changes only what differs.

export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node[name] = value;
    else if (value !== undefined) node.setAttribute(name, value);
  }
  node.append(...children.filter((child) => child !== null));
  return node;
}

export function button(label, hint, onclick, attributes = {}) {
  return element("button", { type: "button", title: hint, onclick, ...attributes }, label);
}

class Markup {
  constructor(text, properties) {
    Object.assign(this, { text, properties });
  }
}

/** For markup that hsviz wrote itself. */
export const trusted = (text) => new Markup(text, []);

/** Text that is safe in markup. */
export const escaped = (text) => String(text).replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`);

/**
 * A template for `render`, which may hold text, other templates, and lists of them. False and null leave nothing.
 * An object inside a tag sets properties of that element: html`<button ${{ onclick: stop }}>Stop</button>`.
 */
export function html(parts, ...values) {
  const properties = [];
  const written = (value) => {
    if (Array.isArray(value)) return value.map(written).join("");
    if (!value || typeof value !== "object") return value === false ? "" : escaped(value ?? "");
    properties.push(...(value instanceof Markup ? value.properties : [value]));
    return value instanceof Markup ? value.text : `data-sets="${Object.keys(value)}"`;
  };
  return new Markup(parts.map((part, k) => part + written(values[k])).join(""), properties);
}

/** Makes `content` the inside of `node`. It keeps the elements that it can, and so their focus and scrolling. */
export function render(node, content) {
  const { text, properties } = html`${content}`;
  if (hasChanged(node, text)) {
    const wanted = node.cloneNode(false);
    wanted.innerHTML = text;
    matchChildren(node, wanted);
  }
  for (const [k, each] of node.querySelectorAll("[data-sets]").entries()) {
    for (const [name, value] of Object.entries(properties[k])) if (each[name] !== value) each[name] = value;
  }
}

function matchChildren(node, wanted) {
  const [present, children] = [[...node.childNodes], [...wanted.childNodes]];
  for (const [at, child] of children.entries()) {
    const old = present[at];
    if (!old) node.append(child);
    else if (old.isEqualNode(child)) continue;
    else if (old.nodeName !== child.nodeName || old.dataset?.sets !== child.dataset?.sets) old.replaceWith(child);
    else if (child instanceof Text) old.data = child.data;
    else matchElement(old, child);
  }
  for (const spare of present.slice(children.length)) spare.remove();
}

function matchElement(node, wanted) {
  for (const name of node.getAttributeNames()) if (!wanted.hasAttribute(name)) node.removeAttribute(name);
  for (const { name, value } of wanted.attributes) setAttribute(node, name, value);
  matchChildren(node, wanted);
}

const lastGiven = new WeakMap();

/** Whether `values` differ from those last given for this `node`. Most frames change little, and so redraw little. */
export function hasChanged(node, ...values) {
  const before = lastGiven.get(node);
  lastGiven.set(node, values);
  return before?.length !== values.length || values.some((value, k) => value !== before[k]);
}

// Writing only what changed spares the browser a layout.
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

export function setAttribute(node, name, value) {
  if (node.getAttribute(name) !== String(value)) node.setAttribute(name, value);
}

export function setValue(control, value) {
  if (control.value !== String(value)) control.value = value;
}

export function show(node, visible) {
  if (node.hidden === visible) node.hidden = !visible;
}

/** A line of `text`. It may have a `trace`, an `action` of a label and what it does, and a way to `close` it. */
export function banner({ text, trace, action, close }, className = "hs-banner") {
  return html`<p class="${className}">
    <span>${text}${trace && html`<code class="hs-trace">${trace}</code>`}</span>
    ${action && html`<button ${{ onclick: action.run }}>${action.label}</button>`}
    ${close && html`<button title="Dismiss" aria-label="Dismiss" ${{ onclick: close }}>×</button>`}
  </p>`;
}

/** Lines of errors, cautions, and what is still being computed. */
export class Banners {
  node = element("div", { class: "hs-banners", role: "status" });
  #dismissed = new Set();

  /** Gaps in the list are left out. One that is `dismissible` stays away once it is closed. */
  show(banners) {
    const closer = (text) => () => {
      this.#dismissed.add(text);
      this.show(banners);
    };
    const current = banners.filter((each) => each?.text && !this.#dismissed.has(each.text));
    const lines = current.map((each) => banner({ ...each, close: each.dismissible && closer(each.text) }));
    render(this.node, lines);
  }
}

export const sleep = (milliseconds) => new Promise((done) => setTimeout(done, milliseconds));

/** A button says for a moment how its click went. */
export async function flash(node, word, label) {
  node.style.minWidth = `${node.offsetWidth}px`;
  setText(node, word);
  await sleep(2000);
  setText(node, label);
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
