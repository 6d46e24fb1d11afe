// The controls of one problem: a benchmark, a loaded problem, or a typed formula.
//
// An edit goes into the draft as `typed`, beside the settings that were last accepted. Python works
// out what follows from it, and sends the `facts` that the controls show.

import { same } from "../live/server.js";
import { element, hasChanged, setAttribute, setText, setValue, show } from "../shared/dom.js";
import { clamp } from "../shared/numbers.js";
import { Controls, labelled } from "./controls.js";

const FORMULA_HINT = "Use x and y, or x1, x2, …, or sum(x_i^2), or paste LaTeX or code";
const MARGIN = 12; // pixels between the list and the window's edge
let menus = 0;

/** The menu's entry for a problem's settings. A formula's has no name. */
export function entryOf(menu, { name = "" }) {
  return menu.problems.flatMap(([, choices]) => choices).find((choice) => choice.name === name);
}

/** What a distance such as bw is meant for. The benchmarks share their units, and any other problem has its own. */
export function unitsOf(menu, problem) {
  const entry = entryOf(menu, problem);
  return entry?.isOwn ? entry.title : "benchmarks";
}

export class ProblemControls extends Controls {
  facts = null;
  #visited = {}; // each problem that the user changed, as it was left

  /**
   * `node` holds the usual controls, and `rest` is a fold with the others. The `page` has the `menu`.
   * Its `chooseProblem` calls `choose`, and changes what else belongs to a problem.
   */
  constructor(store, path, page) {
    super(store, path);
    this.page = page;
    const choose = (entry) => entry.name === this.entry?.name || page.chooseProblem(this, entry);
    const picker = new GroupedMenu("Problem", choose);
    this.onDraw(() => picker.show(page.menu.problems, this.entry));
    const has = (name, node) => this.when(() => (this.facts?.[name] ?? null) !== null, node);
    const box = (label, name, options) => has(name, this.box(label, name, options));
    const dim = element("label", { class: "hs-above" }, "Dimension", this.field("Dimension", "dim"));
    const bounds = new BoundsTable(this);
    const setGoal = (isMaximum) => this.write("maximize", isMaximum);
    const goal = this.either("Goal", ["Minimise", "Maximise"], () => this.read("maximize"), setGoal);
    const [inSight, folded] = [element("div"), element("div")];
    this.node = element(
      "div",
      {},
      element("div", { class: "hs-problem" }, picker.root, has("dim", dim)),
      this.message("dim"),
      box("Formula", "formula", { rows: 1, hint: FORMULA_HINT }),
      box("Constraints", "constraints", { rows: 1, placeholder: "Optional, such as x + y <= 1" }),
      inSight,
      this.message(),
      this.line(() => this.facts?.caution, "hs-caution"),
    );
    this.rest = this.fold(
      () => this.#foldTitle,
      folded,
      box("Instance", "instance", { hint: "Each instance has its own optimum, offset and rotation" }),
      box("Shift", "shift", { hint: "Moves the optimum off the diagonal, by up to this much in each variable" }),
      labelled("Goal", goal),
      this.message("maximize"),
      box("Known optimum", "optimum", {
        hint: "The best value of f. Errors are measured from it",
        placeholder: "none",
      }),
      box("Objective's name", "objective_name", { hint: "For axes and tables, such as SSQ", placeholder: "f" }),
      box("Unit", "unit", { hint: "Of the objective, such as (m³/s)²", placeholder: "none" }),
    );
    this.onDraw(() => {
      show(this.rest, Boolean(this.facts));
      // Nobody chose the bounds that a formula starts with, so they must be seen.
      const place = this.facts?.formula ? inSight : folded;
      if (bounds.node.parentNode !== place) place.append(bounds.node);
      if (this.facts) bounds.draw();
    });
  }

  get entry() {
    return entryOf(this.page.menu, this.values);
  }

  get #foldTitle() {
    const { formula, instance, shift } = this.facts ?? {};
    if (formula) return "Goal, optimum and unit";
    return instance ? "Instance, bounds and goal" : shift ? "Bounds, shift and goal" : "Bounds and goal";
  }

  read(name) {
    return this.values.typed?.[name] ?? this.facts?.[name];
  }

  write(name, value, more = {}) {
    super.write("typed", { ...this.values.typed, pasted: null, [name]: value, ...more });
  }

  /** A problem returns as the user left it. Otherwise it takes over the dimension, if it can. */
  choose(entry, isKept = false) {
    const left = this.values;
    const { name = "", dim, ...chosen } = left;
    this.#visited[name] = isKept || Object.keys(chosen).length ? left : null;
    const carried = this.entry?.dimensions ? dim : null;
    const size = entry.dimensions && { dim: clamp(carried ?? 2, ...entry.dimensions) };
    this.replace(this.#visited[entry.name] ?? { ...entry.start, ...size });
  }
}

/** Each variable's low end, high end, kind, and its step or its values. */
class BoundsTable extends Controls {
  #rows = [];
  #apart = false; // the user asked for a row for each variable, although they are all alike
  #each = null; // the rows from before "the same" was ticked

  constructor(problem) {
    super(problem.store);
    this.problem = problem;
    const setAlike = (isAlike) => this.#setAlike(isAlike);
    const alike = this.checkbox("The same for every variable", () => this.#isAlike, setAlike);
    this.body = element("div", { class: "hs-variables" });
    const heading = element("div", { class: "hs-setting" }, "Bounds", alike);
    this.when(() => problem.facts.names.length > 1, alike);
    this.node = element("div", { class: "hs-bounds" }, heading, this.body, problem.message("bounds"));
  }

  get #all() {
    const rows = this.problem.read("variables");
    return this.problem.facts.names.map((_, k) => rows[k] ?? rows.at(-1));
  }

  get #isAlike() {
    const all = this.#all;
    return all.length === 1 || (!this.#apart && all.every((row) => same(row, all[0])));
  }

  #setAlike(isAlike) {
    const [all, each] = [this.#all, this.#each];
    this.#apart = !isAlike;
    this.#each = isAlike ? all : null;
    const isAsLeft = each?.length === all.length && same(each[0], all[0]);
    this.problem.write("variables", isAlike ? all.slice(0, 1) : isAsLeft ? each : all);
  }

  #row(name, k) {
    const row = new Controls(this.store);
    const of = (label) => (name ? `${label} of ${name}` : label);
    const kind = () => this.shown[k][2];
    const set = (changes) =>
      this.problem.write("variables", this.shown.with(k, Object.assign([...this.shown[k]], changes)));
    const box = (label, column, attributes) => {
      const write = (text) => set({ [column]: text });
      const node = row.field(of(label), "variables", { read: () => this.shown[k][column], write, ...attributes });
      node.onpaste = (event) => {
        const text = event.clipboardData.getData("text/plain");
        if (!/[\t\n]/.test(text.trim())) return;
        event.preventDefault();
        this.problem.write("variables", this.shown, { pasted: { row: k, column, text } });
      };
      return node;
    };
    const setKind = (chosen) =>
      set({ 2: chosen, 3: chosen === "listed" ? this.shown[k].slice(0, 2).join(", ") : "0.5" });
    const kinds = () => this.problem.page.menu.kinds.map((each) => [each, each]);
    const hint = "A log variable suits a range of many decades. Equal bounds fix a variable";
    row.node = element(
      "div",
      { class: "hs-variable" },
      name ? element("span", { title: name }, name) : null,
      row.when(() => kind() !== "listed", box("Lower bound", 0, { title: "Lower bound" })),
      row.when(() => kind() !== "listed", box("Upper bound", 1, { title: "Upper bound" })),
      row.when(() => kind() === "listed", box("Allowed values", 3, { title: "The allowed values, such as 1, 2, 5" })),
      Object.assign(row.select(of("Kind"), kinds, kind, setKind), { title: hint }),
      row.when(() => kind() === "stepped", element("label", {}, "in steps of", box("Step", 3))),
    );
    return row;
  }

  draw() {
    super.draw();
    const names = this.#isAlike ? [""] : this.problem.facts.names;
    this.shown = this.#all.slice(0, names.length);
    // Built again only for other variables, so that a box keeps the keyboard's focus.
    if (hasChanged(this.body, ...names)) {
      this.#rows = names.map((name, k) => this.#row(name, k));
      this.body.replaceChildren(...this.#rows.map((row) => row.node));
    }
    for (const row of this.#rows) row.draw();
  }
}

/** Without case, accents and punctuation, so that "buche" finds "Büche" and "2d" finds "2-D". */
const plain = (text) =>
  text
    .normalize("NFD")
    .toLowerCase()
    .replace(/['’]s\b/g, "")
    .replace(/[^\p{L}\p{N}\s]/gu, "");

/** A menu with headings. Typing searches the names, the headings and the descriptions. */
class GroupedMenu {
  #options = new Map(); // the element of each choice in the open list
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
      onclick: () => (this.#isOpen ? this.#close() : this.#open()),
      oninput: () => this.#open(this.box.value),
      onblur: () => this.#close(),
      onkeydown: (event) => this.#press(event),
    });
    const labelled = element("label", { class: "hs-above" }, label, this.box);
    this.root = element("div", { class: "hs-menu" }, labelled, this.popover);
  }

  /** `groups` lists each heading with its choices. A choice has a `name`, a `title`, a line `about` it and more `words`. */
  show(groups, chosen) {
    this.groups = groups;
    if (chosen === this.chosen) return;
    this.chosen = chosen;
    if (!this.#isOpen) this.#close();
  }

  get #isOpen() {
    return this.box.ariaExpanded === "true";
  }

  #open(typed = "") {
    setValue(this.box, typed);
    const words = plain(typed).split(/\s+/).filter(Boolean);
    // Only the start of a word counts. A hyphen may be typed, left out, or replaced by a space.
    const fits = (text) =>
      words.every((word) => ` ${plain(text)} ${plain(text.replaceAll("-", " "))}`.includes(` ${word}`));
    const isFound = (heading, { name, title, about, words = "" }) =>
      fits(`${heading} ${title} ${name} ${about} ${words}`);
    this.#options = new Map();
    this.list.replaceChildren();
    for (const [heading, choices] of this.groups) {
      const options = choices.filter((choice) => isFound(heading, choice)).map((choice) => this.#option(choice));
      const title = element("div", { class: "hs-menu-heading", "aria-hidden": true }, heading);
      if (options.length) this.list.append(element("div", { role: "group", "aria-label": heading }, title, ...options));
    }
    this.popover.classList.toggle("hs-searching", words.length > 0);
    if (!this.#isOpen) this.popover.showPopover();
    this.box.ariaExpanded = "true";
    this.#place();
    const isMeant = ({ name, title }) =>
      words.length ? [name, title].some((text) => plain(text) === words.join(" ")) : name === this.chosen?.name;
    const isNamed = ({ name, title, words = "" }) => fits(`${title} ${name} ${words}`);
    const shown = [...this.#options.keys()];
    this.#activate(shown.find(isMeant) ?? shown.find(isNamed) ?? shown[0]);
  }

  #option(choice) {
    const node = element("div", { role: "option", id: `${this.list.id}-${this.#options.size}` }, choice.title);
    node.onmousemove = () => this.#activate(choice, false);
    node.onclick = () => this.#choose(choice);
    this.#options.set(choice, node);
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
    for (const [each, node] of this.#options) setAttribute(node, "aria-selected", each === choice);
    setAttribute(this.box, "aria-activedescendant", this.#options.get(choice)?.id ?? "");
    setText(this.about, choice?.about ?? "Nothing has that name or kind.");
    if (scrolls) this.#options.get(choice)?.scrollIntoView({ block: "nearest" });
  }

  #press(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step && !["Enter", "Escape"].includes(event.key)) return;
    event.preventDefault();
    const shown = [...this.#options.keys()];
    if (event.key === "Escape") this.#close();
    else if (!this.#isOpen) this.#open();
    else if (step) this.#activate(shown.at((shown.indexOf(this.#active) + step) % shown.length));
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
