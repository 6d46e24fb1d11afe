// Building page elements, and changing them. Text always goes in as text, never as markup.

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

/** A small picture from this project's own SVG markup. */
export function picture(markup, viewBox, className) {
  const holder = element("span", { class: className, "aria-hidden": "true" });
  holder.innerHTML = `<svg viewBox="${viewBox}">${markup}</svg>`;
  return holder;
}

const lastGiven = new WeakMap();

/** Whether `values` differ from those last given for this `node`. Most frames change little, and so redraw little. */
export function hasChanged(node, ...values) {
  const before = lastGiven.get(node);
  lastGiven.set(node, values);
  return before?.length !== values.length || values.some((value, k) => value !== before[k]);
}

// Writing only what changed spares the browser a layout on every frame.
export function setText(node, text) {
  if (node.textContent === text) return;
  const isOneText = text && node.childNodes.length === 1 && node.firstChild instanceof Text;
  if (isOneText) node.firstChild.data = text;
  else node.textContent = text;
}

/** As setting `innerHTML` does, but keeping the elements that it can. Most marks stand still. */
export function setMarkup(node, markup) {
  if (!hasChanged(node, markup)) return;
  const wanted = node.cloneNode(false);
  wanted.innerHTML = markup;
  matchChildren(node, wanted);
}

function matchChildren(node, wanted) {
  const [present, children] = [[...node.childNodes], [...wanted.childNodes]];
  for (const [at, child] of children.entries()) {
    const old = present[at];
    if (!old) node.append(child);
    else if (old.isEqualNode(child)) continue;
    else if (old.nodeName !== child.nodeName) old.replaceWith(child);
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

export function setAttribute(node, name, value) {
  if (node.getAttribute(name) !== String(value)) node.setAttribute(name, value);
}

export function setAria(node, values) {
  for (const [name, value] of Object.entries(values)) setAttribute(node, `aria-${name}`, value);
}

export function setValue(control, value) {
  if (control.value !== String(value)) control.value = value;
}

export function show(node, visible) {
  if (node.hidden === visible) node.hidden = !visible;
}

/** Text that is safe in markup. */
export function escaped(text) {
  return element("span", {}, text).innerHTML;
}

/** Lines of errors, cautions, and what is still being computed. */
export class Banners {
  node = element("div", { class: "hs-banners", role: "status" });
  dismissed = new Set();

  /** Gaps in the list are left out. Each has a `text`, and may have an `action` of a label and what it does, a `trace`, and be `dismissible`. */
  show(banners) {
    const current = banners.filter((banner) => banner?.text && !this.dismissed.has(banner.text));
    if (!hasChanged(this.node, JSON.stringify(current))) return;
    const line = ({ text, action, trace, dismissible }) => {
      const dismiss = () => {
        this.dismissed.add(text);
        this.show(banners);
      };
      return element(
        "p",
        { class: "hs-banner" },
        element("span", {}, text, trace ? element("code", { class: "hs-trace" }, trace) : null),
        action ? button(action.label, undefined, action.run) : null,
        dismissible ? button("×", "Dismiss", dismiss, { "aria-label": "Dismiss" }) : null,
      );
    };
    this.node.replaceChildren(...current.map(line));
  }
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
