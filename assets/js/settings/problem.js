// The controls of one problem: a benchmark, a loaded problem, or a typed formula.
//
// An edit goes into the draft as `typed`, beside the settings that were last accepted. Python works
// out what follows from it, and sends the `facts` that the controls show.

import { same } from "../live/server.js";
import { clamp, element, show } from "../shared/dom.js";
import { Controls, labelled } from "./field.js";
import { GroupedMenu } from "./grouped-menu.js";

const FORMULA_HINT = "Use x and y, or x1, x2, …, or sum(x_i^2), or paste LaTeX or code";
const GOALS = [
  ["false", "Minimise"],
  ["true", "Maximise"],
];

/** The menu's entry for a problem's settings. A formula's has no name. */
export function entryOf(menu, { name = "" }) {
  return menu.problems.flatMap(([, choices]) => choices).find((choice) => choice.name === name);
}

export class ProblemControls extends Controls {
  facts = null;
  #visited = {}; // each problem that the user changed, as it was left

  /** `node` holds the usual controls, and `rest` is a fold with the others. */
  constructor(store, path, menu) {
    super(store, path);
    this.menu = menu;
    const picker = new GroupedMenu("Problem", (entry) => this.choose(entry));
    this.onDraw(() => picker.show(menu().problems, this.values.name ?? ""));
    const has = (name, node) => this.when(() => (this.facts?.[name] ?? null) !== null, node);
    const box = (label, name, options) => has(name, this.box(label, name, options));
    const dim = element("label", { class: "hs-above" }, "Dimension", this.field("Dimension", "dim"));
    const bounds = new BoundsTable(this);
    const goal = this.select(
      "Goal",
      () => GOALS,
      () => String(this.read("maximize") ?? false),
      (text) => this.write("maximize", text === "true"),
    );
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
    );
    this.onDraw(() => {
      show(this.rest, Boolean(this.facts));
      // Nobody chose the bounds that a formula starts with, so they must be seen.
      const place = this.facts?.formula ? inSight : folded;
      if (bounds.node.parentNode !== place) place.append(bounds.node);
      if (this.facts) bounds.draw();
    });
  }

  get #foldTitle() {
    const { formula, instance, shift } = this.facts ?? {};
    if (formula) return "Goal and known optimum";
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
    if (entry.name === name) return;
    this.#visited[name] = isKept || Object.keys(chosen).length ? left : null;
    const carried = entryOf(this.menu(), left)?.dimensions ? dim : null;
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
    const alike = this.checkbox(
      "The same for every variable",
      () => this.#isAlike,
      (isAlike) => this.#setAlike(isAlike),
    );
    this.body = element("div", { class: "hs-variables" });
    const heading = element("div", { class: "hs-setting" }, "Bounds", alike);
    this.when(() => problem.facts.names.length > 1, alike);
    this.node = element("div", { class: "hs-bounds" }, heading, this.body, this.message("bounds"));
  }

  pathOf(name) {
    return this.problem.pathOf(name);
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
      const node = row.field(of(label), "cell", { read: () => this.shown[k][column], write, ...attributes });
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
    const kinds = () => this.problem.menu().kinds.map((each) => [each, each]);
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
    if (!same(names, this.names)) {
      this.#rows = names.map((name, k) => this.#row(name, k));
      this.body.replaceChildren(...this.#rows.map((row) => row.node));
    }
    this.names = names;
    for (const row of this.#rows) row.draw();
  }
}
