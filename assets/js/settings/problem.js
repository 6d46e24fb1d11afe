// The controls of one problem: a benchmark, a loaded problem, or a typed formula.
//
// An edit goes into the draft as `typed`, beside the settings that were last accepted. Python works
// out what follows from it, and sends the `facts` that the controls show.

import { same } from "../live/server.js";
import { element, html, render, select } from "../shared/dom.js";
import { clamp } from "../shared/numbers.js";
import { Controls, checkbox, fold, labelled } from "./controls.js";

const FORMULA_HINT = "Use x and y, or x1, x2, …, or sum(x_i^2), or paste LaTeX or code";
const KIND_HINT = "A log variable suits a range of many decades. Equal bounds fix a variable";
const GOALS = ["Minimise", "Maximise"].map((title, k) => [k > 0, title]);
let menus = 0;

/** The menu's entry for a problem's settings. A formula's has no name. */
function entryOf(menu, { name = "" }) {
  return menu.problems.flatMap(([, choices]) => choices).find((choice) => choice.name === name);
}

/** What a distance such as bw is meant for. The benchmarks share their units, and any other problem has its own. */
export function unitsOf(menu, problem) {
  const entry = entryOf(menu, problem);
  return entry?.isOwn ? entry.title : "benchmarks";
}

/** The panel's `chooseProblem` calls `choose`, and changes what else belongs to a problem. */
export class ProblemControls extends Controls {
  facts = null;
  #picker = new ProblemMenu((entry) => entry.name === this.entry?.name || this.panel.chooseProblem(this, entry));
  #visited = {}; // each problem that the user changed, as it was left
  #isApart = false; // the user asked for a row of bounds for each variable, although they are all alike
  #rowsApart = null; // the rows from before "the same" was ticked

  get entry() {
    return entryOf(this.panel.menu, this.values);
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

  /** Nobody chose the bounds that a formula starts with, so they must be in sight. */
  get inSight() {
    const { dim, formula, caution } = this.facts ?? {};
    return html`<div class="hs-problem">${this.#picker.show(this.panel.menu.problems, this.entry)}
        ${dim && this.narrowBox("Dimension", "dim")}</div>
      ${this.message("dim")}
      ${formula && this.box("Formula", "formula", { rows: 1, hint: FORMULA_HINT })}
      ${formula && this.box("Constraints", "constraints", { rows: 1, placeholder: "Optional, such as x + y <= 1" })}
      ${formula && this.#bounds()}${this.message()}<p class="hs-caution">${caution}</p>`;
  }

  get folded() {
    if (!this.facts) return null;
    const { formula, instance, shift } = this.facts;
    const box = (label, name, hint, placeholder = "") => this.box(label, name, { hint, placeholder });
    const goal = select("Goal", GOALS, this.read("maximize"), (isMaximum) => this.write("maximize", isMaximum));
    const content = html`${!formula && this.#bounds()}
      ${instance && box("Instance", "instance", "Each instance has its own optimum, offset and rotation")}
      ${shift && box("Shift", "shift", "Moves the optimum off the diagonal, by up to this much in each variable")}
      ${labelled("Goal", goal)}${this.message("maximize")}
      ${formula && box("Known optimum", "optimum", "The best value of f. Errors are measured from it", "none")}
      ${formula && box("Objective's name", "objective_name", "For axes and tables, such as SSQ", "f")}
      ${formula && box("Unit", "unit", "Of the objective, such as (m³/s)²", "none")}`;
    const title = instance ? "Instance, bounds and goal" : shift ? "Bounds, shift and goal" : "Bounds and goal";
    return fold(formula ? "Goal, optimum and unit" : title, content);
  }

  /** A row for each variable, or one for them all. */
  #bounds() {
    const [{ names }, given] = [this.facts, this.read("variables")];
    const all = names.map((_, k) => given[k] ?? given.at(-1));
    const isAlike = all.length === 1 || (!this.#isApart && all.every((row) => same(row, all[0])));
    const setAlike = (wanted) => {
      const earlier = this.#rowsApart;
      [this.#isApart, this.#rowsApart] = [!wanted, wanted ? all : null];
      const isAsLeft = earlier?.length === all.length && same(earlier[0], all[0]);
      this.write("variables", wanted ? [all[0]] : isAsLeft ? earlier : all);
    };
    const rows = isAlike ? [this.#row([all[0]], 0, "")] : names.map((name, k) => this.#row(all, k, name));
    return html`<div class="hs-bounds">
      <div class="hs-setting">Bounds${all.length > 1 && checkbox("The same for every variable", isAlike, setAlike)}</div>
      <div class="hs-variables">${rows}</div>${this.message("bounds")}</div>`;
  }

  /** A variable's low end, high end, kind, and its step or its values. */
  #row(rows, k, name) {
    const [low, high, kind] = rows[k];
    const of = (label) => (name ? `${label} of ${name}` : label);
    const set = (row) => this.write("variables", rows.with(k, row));
    const box = (label, column, title = label) => {
      const write = (text) => set(rows[k].with(column, text));
      const onpaste = (event) => {
        const text = event.clipboardData.getData("text/plain");
        if (!/[\t\n]/.test(text.trim())) return;
        event.preventDefault();
        this.write("variables", rows, { pasted: { row: k, column, text } });
      };
      return this.field(of(label), "variables", { value: rows[k][column], write, title, onpaste });
    };
    const setKind = (chosen) => set([low, high, chosen, chosen === "listed" ? `${low}, ${high}` : "0.5"]);
    const kinds = this.panel.menu.kinds.map((each) => [each, each]);
    return html`<div class="hs-variable">${name && html`<span title="${name}">${name}</span>`}
      ${kind !== "listed" && [box("Lower bound", 0), box("Upper bound", 1)]}
      ${kind === "listed" && box("Allowed values", 3, "The allowed values, such as 1, 2, 5")}
      ${select(of("Kind"), kinds, kind, setKind, { title: KIND_HINT })}
      ${kind === "stepped" && html`<label>in steps of${box("Step", 3)}</label>`}</div>`;
  }
}

/** Without case, accents and punctuation, so that "buche" finds "Büche" and "2d" finds "2-D". */
function plain(text) {
  const decomposed = text.normalize("NFD").toLowerCase();
  return decomposed.replace(/['’]s\b|[^\p{L}\p{N}\s]/gu, "");
}

/** The problems under their headings. Typing searches the names, the headings and the descriptions. */
class ProblemMenu {
  #node = element("div", { className: "hs-menu" });
  #id = `hs-menu-${++menus}`;
  #typed = null; // what is searched for, while the list is open
  #found = []; // the groups that fit it
  #active = null; // the choice that Enter would make

  constructor(choose) {
    this.choose = choose;
  }

  /** `groups` lists each heading with its choices. A choice has a `name`, a `title`, a line `about` it and more `words`. */
  show(groups, chosen) {
    Object.assign(this, { groups, chosen });
    this.#activate(this.#active);
    return this.#node;
  }

  #open(typed = "") {
    const wanted = plain(typed).split(/\s+/).filter(Boolean);
    // Only the start of a word counts. A hyphen may be typed, left out, or replaced by a space.
    const fits = (text) => wanted.every((word) => plain(` ${text} ${text.replaceAll("-", " ")}`).includes(` ${word}`));
    const namesOf = ({ name, title, words = "" }) => `${title} ${name} ${words}`;
    const isMeant = ({ name, title }) =>
      wanted.length ? [name, title].map(plain).includes(wanted.join(" ")) : name === this.chosen?.name;
    const under = (heading, choices) => choices.filter((each) => fits(`${heading} ${namesOf(each)} ${each.about}`));
    this.#typed = typed;
    this.#found = this.groups.map(([heading, choices]) => [heading, under(heading, choices)]);
    const shown = this.#found.flatMap(([, choices]) => choices);
    this.#activate(shown.find(isMeant) ?? shown.find((each) => fits(namesOf(each))) ?? shown[0], true);
  }

  #close(choice) {
    this.#typed = null;
    if (choice) this.choose(choice);
    this.#activate(null);
    this.#node.querySelector("input:focus")?.select(); // so that typing starts a new search
  }

  #press(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step && !["Enter", "Escape"].includes(event.key)) return;
    event.preventDefault();
    const shown = this.#found.flatMap(([, choices]) => choices);
    if (event.key === "Escape") this.#close();
    else if (this.#typed === null) this.#open();
    else if (step) this.#activate(shown.at((shown.indexOf(this.#active) + step) % shown.length), true);
    else if (this.#active) this.#close(this.#active);
  }

  /** Draws the menu with the mark on the `active` choice. */
  #activate(active, scrolls = false) {
    this.#active = active;
    const isOpen = this.#typed !== null;
    const idOf = (choice) => `${this.#id}-${encodeURIComponent(choice.name)}`;
    const option = (choice) => html`<div role="option" id="${idOf(choice)}" aria-selected="${String(choice === active)}"
      ${{ onmousemove: () => this.#activate(choice), onclick: () => this.#close(choice) }}>${choice.title}</div>`;
    const group = ([heading, choices]) => html`<div role="group" aria-label="${heading}" hidden="${!choices.length}">
      <div class="hs-menu-heading" aria-hidden="true">${heading}</div>${choices.map(option)}</div>`;
    // A press in the list must not take the focus from the box, which would close it.
    const list = html`<div popover="manual" tabindex="-1" class="${this.#typed && "hs-searching"}"
      ${{ onmousedown: (event) => event.preventDefault() }} ${(popover) => popover.togglePopover(true)}>
      <div role="listbox" id="${this.#id}">${isOpen && this.#found.map(group)}</div>
      <p>${active?.about ?? "Nothing has that name or kind."}</p></div>`;
    const menu = html`<label class="hs-above">Problem<input type="text" role="combobox" aria-label="Problem"
      autocomplete="off" spellcheck="false" placeholder="Type a name or a kind" title="${this.chosen?.about}"
      aria-controls="${this.#id}" aria-expanded="${String(isOpen)}" aria-activedescendant="${active && idOf(active)}"
      ${{ value: this.#typed ?? this.chosen?.title ?? "", oninput: ({ target }) => this.#open(target.value) }}
      ${{ onfocus: ({ target }) => target.select(), onblur: () => this.#close() }}
      ${{ onclick: () => (isOpen ? this.#close() : this.#open()), onkeydown: (event) => this.#press(event) }}>
      </label>${isOpen && list}`;
    render(this.#node, menu);
    if (scrolls) this.#node.querySelector('[aria-selected="true"]')?.scrollIntoView({ block: "nearest" });
  }
}
