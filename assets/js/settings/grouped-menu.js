// A menu with headings. Typing searches the names, the headings and the descriptions.

import { element, setAttribute, setText } from "../shared/dom.js";

const MARGIN = 12; // pixels between the list and the window's edge
let menus = 0;

/** Without case, accents and punctuation, so that "buche" finds "Büche" and "2d" finds "2-D". */
const plain = (text) =>
  text
    .normalize("NFD")
    .toLowerCase()
    .replace(/['’]s\b/g, "")
    .replace(/[^\p{L}\p{N}\s]/gu, "");

export class GroupedMenu {
  #shown = []; // the choices in the open list, each with its `node`
  #active = null;

  /** `tell` is called with the choice that was made. */
  constructor(label, tell) {
    this.tell = tell;
    this.list = element("div", { role: "listbox", id: `hs-menu-${++menus}` });
    this.about = element("p");
    // A press in the list must not take the focus from the box, which would close it.
    const keepFocus = (event) => event.preventDefault();
    this.popover = element("div", { popover: "manual", tabindex: -1, onmousedown: keepFocus }, this.list, this.about);
    this.box = element("input", {
      type: "text",
      role: "combobox",
      "aria-label": label,
      autocomplete: "off",
      spellcheck: false,
      placeholder: "Type a name or a kind",
      "aria-controls": this.list.id,
      "aria-expanded": false,
      onfocus: () => this.box.select(),
      onclick: () => (this.#isOpen ? this.#close() : this.#browse()),
      oninput: () => this.#open(this.box.value),
      onblur: () => this.#close(),
      onkeydown: (event) => this.#press(event),
    });
    const labelled = element("label", { class: "hs-above" }, label, this.box);
    this.root = element("div", { class: "hs-menu" }, labelled, this.popover);
  }

  /** `groups` lists each heading with its choices. A choice has a `name`, a `title`, a line `about` it and more `words`. */
  show(groups, chosen) {
    if (groups === this.groups && chosen === this.chosen?.name) return;
    this.groups = groups;
    this.chosen = groups.flatMap(([, choices]) => choices).find(({ name }) => name === chosen);
    if (!this.#isOpen) this.#close();
  }

  get #isOpen() {
    return this.box.ariaExpanded === "true";
  }

  #browse() {
    this.box.value = "";
    this.#open("");
  }

  #open(typed) {
    const words = plain(typed).split(/\s+/).filter(Boolean);
    // Only the start of a word counts. A hyphen may be typed, left out, or replaced by a space.
    const fits = (text) =>
      words.every((word) => ` ${plain(text)} ${plain(text.replaceAll("-", " "))}`.includes(` ${word}`));
    this.#shown = [];
    const groups = this.groups.flatMap(([heading, choices]) => {
      const found = choices.filter(({ name, title, about, words = "" }) =>
        fits(`${heading} ${title} ${name} ${about} ${words}`),
      );
      if (!found.length) return [];
      const title = element("div", { class: "hs-menu-heading", "aria-hidden": true }, heading);
      const options = found.map((choice) => this.#option(choice));
      return [element("div", { role: "group", "aria-label": heading }, title, ...options)];
    });
    this.list.replaceChildren(...groups);
    this.popover.classList.toggle("hs-searching", words.length > 0);
    if (!this.#isOpen) this.popover.showPopover();
    this.box.ariaExpanded = "true";
    this.#place();
    const isMeant = ({ name, title }) =>
      words.length ? [name, title].some((text) => plain(text) === words.join(" ")) : name === this.chosen?.name;
    const isNamed = ({ name, title, words = "" }) => fits(`${title} ${name} ${words}`);
    this.#activate(this.#shown.find(isMeant) ?? this.#shown.find(isNamed) ?? this.#shown[0]);
  }

  #option(choice) {
    const node = element("div", { role: "option", id: `${this.list.id}-${this.#shown.length}` }, choice.title);
    const shown = { ...choice, node };
    node.onmousemove = () => this.#activate(shown, false);
    node.onclick = () => this.#choose(shown);
    this.#shown.push(shown);
    return node;
  }

  /** Under the box, or above it where there is more room. */
  #place() {
    const { left, top, bottom } = this.box.getBoundingClientRect();
    const isBelow = innerHeight - bottom >= top;
    Object.assign(this.popover.style, {
      left: `${Math.max(MARGIN, Math.min(left, innerWidth - this.popover.offsetWidth - MARGIN))}px`,
      top: isBelow ? `${bottom + 4}px` : "",
      bottom: isBelow ? "" : `${innerHeight - top + 4}px`,
      maxHeight: `${(isBelow ? innerHeight - bottom : top) - MARGIN}px`,
    });
  }

  #activate(choice, scrolls = true) {
    this.#active = choice;
    for (const each of this.#shown) setAttribute(each.node, "aria-selected", each === choice);
    setAttribute(this.box, "aria-activedescendant", choice?.node.id ?? "");
    setText(this.about, choice?.about ?? "Nothing has that name or kind.");
    if (scrolls) choice?.node.scrollIntoView({ block: "nearest" });
  }

  #press(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step && !["Enter", "Escape"].includes(event.key)) return;
    event.preventDefault();
    if (event.key === "Escape") this.#close();
    else if (!this.#isOpen) this.#browse();
    else if (step) this.#activate(this.#shown.at((this.#shown.indexOf(this.#active) + step) % this.#shown.length));
    else if (this.#active) this.#choose(this.#active);
  }

  #choose(choice) {
    this.chosen = choice;
    this.#close();
    this.tell(choice);
  }

  #close() {
    if (this.#isOpen) this.popover.hidePopover();
    this.box.ariaExpanded = "false";
    this.box.value = this.chosen?.title ?? "";
    this.box.title = this.chosen?.about ?? "";
    if (document.activeElement === this.box) this.box.select(); // so that typing starts a new search
  }
}
