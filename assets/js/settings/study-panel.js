// The settings panel of a comparison or a sweep.

import { LiveForm } from "../live/draft.js";
import { button, element, show } from "../shared/dom.js";
import { Controls, labelled, oneValue, showRefusals } from "./controls.js";
import { ProblemControls, unitsOf } from "./problem.js";
import { SHAPES } from "./schedule.js";
import { SetupControls } from "./setup.js";

const heading = (text) => element("h4", {}, text);
const nameOf = (axis) => axis.split("=")[0];

export class StudyPanel {
  /** Called after each edit, with the last valid settings and why the draft is not valid. */
  onEdit = () => {};
  #form = new LiveForm("study");
  #parts = [];
  #setups; // gives the controls of each
  #accepted = null;
  #isEdited = false;

  /** `kind` is "compare" or "sweep". */
  constructor(kind, menu) {
    this.menu = menu;
    Object.assign(SHAPES, menu.shapes);
    const form = this.#form;
    const own = this.#add(new Controls(form));
    const write = (text) => own.write("target", text || null);
    const targetHint = "A run this near the optimum succeeds. Empty: 0.01 on benchmarks, and none without an optimum";
    this.root = element(
      "div",
      { class: "hs-settings" },
      own.message(),
      ...(kind === "compare" ? this.#comparison(own) : this.#sweep(own)),
      own.box("Runs", "runs", { hint: "Each run has its own seed" }),
      own.box("Target error", "target", { hint: targetHint, placeholder: "automatic", write }),
      own.box("First seed", "seed", { hint: "Every setting faces the same seeds" }),
    );
    form.addEventListener("change", () => {
      this.#isEdited ||= form.isBusy;
      for (const part of this.#parts) part.draw();
      showRefusals(this.root, form.refusal);
    });
    form.addEventListener("answer", () => {
      if (!form.refusal && this.#isEdited) this.#accepted = form.draft;
      for (const part of this.#parts) part.learn?.(form.facts);
      this.report();
    });
  }

  open(settings) {
    this.#accepted = settings;
    for (const part of this.#parts) part.forget?.();
    this.#form.open(settings);
    this.#isEdited = false;
  }

  report() {
    if (!this.#form.isBusy) this.onEdit(this.#accepted, this.#form.refusal?.text ?? "");
  }

  get isConstrained() {
    return Boolean(this.#form.facts.problems?.some((each) => each?.constrained));
  }

  isSwept(name) {
    return Boolean(this.#form.draft.vary?.some((axis) => nameOf(axis) === name));
  }

  get units() {
    return String([...new Set(this.#form.draft.problems.map((problem) => unitsOf(this.menu, problem)))].sort());
  }

  /** A bw was meant for the ranges of the problems, so it stays behind when their units change. */
  chooseProblem(problem, entry) {
    const before = this.units;
    const setups = this.#setups().filter((setup) => setup.entry?.parameters.some(({ name }) => name === "bw"));
    for (const setup of setups) setup.remember();
    problem.choose(entry);
    if (this.units !== before) for (const setup of setups) setup.replace(setup.inUnits(setup.values, this.units));
  }

  #add(part) {
    this.#parts.push(part);
    return part;
  }

  #problems() {
    const make = (path) => new ProblemControls(this.#form, path, this);
    const fresh = (used) => {
      const all = this.menu.problems.flatMap(([, choices]) => choices.filter(({ isOwn }) => !isOwn));
      const names = ["ackley", "rosenbrock", ...all.map(({ name }) => name)];
      return { name: names.find((name) => !used.some((each) => each.name === name)) };
    };
    const list = this.#add(new List(this.#form, "problems", this.menu.most.problems, make, fresh));
    return [heading("Problems"), this.#add(new Suite(this.#form, this.menu.suites, list.node)).node];
  }

  #comparison(own) {
    this.baselines = this.menu.baselines;
    const make = (path) => {
      const setup = new SetupControls(this.#form, path, this);
      setup.node.prepend(setup.box("Name", "label", { placeholder: "optional" }));
      return setup;
    };
    const fresh = (used) => {
      const methods = [...this.menu.variants, ...this.baselines];
      return (methods.find(({ name }) => !used.some((each) => each.variant === name)) ?? methods[0]).published;
    };
    const list = new List(this.#form, "setups", this.menu.most.setups, make, fresh);
    this.#setups = () => list.items.map(({ controls }) => controls);
    return [
      ...this.#problems(),
      heading("Setups"),
      this.#add(list).node,
      heading("Budget"),
      own.box("Evaluations", "evaluations", { hint: "The same for every setup, the first memory included" }),
    ];
  }

  #sweep(own) {
    const setup = this.#add(new SweptSetup(this.#form, "algorithm", this));
    this.#setups = () => [setup];
    const ni = own.box("NI (improvisations)", "ni", { hint: "The length of each run" });
    return [
      ...[0, 1].map((position) => this.#add(new Axis(this.#form, position, () => setup.forget())).node),
      ...this.#problems(),
      heading("Held fixed"),
      setup.node,
      setup.line(() => setup.aboutAxes, "hs-caution"),
      setup.rest,
      own.when(() => !this.isSwept("ni"), ni),
    ];
  }
}

/** Problems or setups, each in a fold. An item keeps its controls when one before it is removed. */
class List extends Controls {
  items = [];

  /** `make` gives an item's controls. `fresh` gives the values of a new item. */
  constructor(form, path, most, make, fresh) {
    super(form, path);
    this.make = make;
    this.folds = element("div");
    const add = button(`Add a ${path.slice(0, -1)}`, undefined, () => {
      this.replace([...this.values, fresh(this.values)]);
      for (const { fold } of this.items) fold.open = fold === this.items.at(-1).fold;
    });
    this.add = this.when(() => this.values.length < most, add);
    this.node = element("div", {}, this.folds, this.message(), add);
  }

  #item(position) {
    const controls = this.make(this.pathOf(String(position)));
    const remove = button("Remove", undefined, () => {
      const at = this.items.findIndex((item) => item.controls === controls);
      this.items.splice(at, 1)[0].fold.remove();
      this.replace(this.values.toSpliced(at, 1));
      this.add.focus();
    });
    controls.when(() => this.values.length > 1, remove);
    const title = () => controls.facts?.title ?? (controls.values.label || controls.entry?.title);
    const fold = controls.fold(title, controls.node, controls.rest, remove);
    this.folds.append(fold);
    return { controls, fold };
  }

  learn(facts) {
    this.draw();
    for (const [k, { controls }] of this.items.entries()) controls.facts = facts[this.path]?.[k];
  }

  draw() {
    super.draw();
    for (const { fold } of this.items.splice(this.values.length)) fold.remove();
    for (const k of this.values.keys()) {
      this.items[k] ??= this.#item(k);
      this.items[k].controls.path = this.pathOf(String(k));
      this.items[k].controls.draw();
    }
  }
}

/** A suite of problems as one choice, or else the `list` of problems. */
class Suite extends Controls {
  #isListed = false; // the user wants to see a suite's problems one by one
  #earlier = null; // the problems from before a suite was chosen

  constructor(form, suites, list) {
    super(form, "suite");
    const entry = () => suites.find(({ name }) => name === this.#chosen?.name);
    const choices = () => [["", "Chosen one by one"], ...suites.map(({ name, title }) => [name, title])];
    const instance = this.box("Instance", "instance", { hint: "Each has its own random optima and rotations" });
    this.when(() => entry()?.hasInstances, instance);
    const about = this.line(() => entry()?.about);
    const details = element("div", {}, about, this.box("Dimension", "dim"), instance, this.message());
    const current = () => entry()?.name ?? "";
    const menu = this.select("Suite", choices, current, (name) => this.#choose(name));
    this.node = element("div", {}, menu, this.when(entry, details), list);
    this.onDraw(() => show(list, !entry()));
  }

  get #chosen() {
    const { draft, facts } = this.store;
    const [{ dim, instance = 1 }] = draft.problems;
    return draft.suite ?? (facts.suite && !this.#isListed ? { name: facts.suite, dim, instance } : null);
  }

  #choose(name) {
    const { store } = this;
    const chosen = this.#chosen;
    if (!chosen) this.#earlier = store.draft.problems;
    this.#isListed = !name;
    const { suite, ...rest } = store.draft;
    store.open(name ? { ...rest, suite: { ...chosen, name } } : { ...rest, problems: this.#earlier ?? rest.problems });
  }

  forget() {
    [this.#isListed, this.#earlier] = [false, null];
  }

  read(name) {
    return this.#chosen?.[name];
  }

  write(name, value) {
    this.replace({ ...this.#chosen, [name]: value });
  }
}

/** A sweep's variant. An axis that it lacks is put aside, and returns with a variant that has it. */
class SweptSetup extends SetupControls {
  #wanted = null; // the axes as the user last set them

  learn(facts) {
    this.facts = facts.setups?.[0];
  }

  forget() {
    this.#wanted = null;
    this.aboutAxes = "";
  }

  switchTo(target) {
    this.#wanted ??= this.store.draft.vary;
    super.switchTo(target);
    const suited = (axis) => {
      const [name, part] = nameOf(axis).split("-");
      const parameter = target.parameters.find((each) => each.name === name);
      if (["ni", "dim"].includes(name) || (parameter && !parameter.learned)) return axis;
      return parameter && !part ? name : null; // a learned rate has a grid of its own
    };
    const lost = this.#wanted.filter((axis) => !suited(axis)).map(nameOf);
    this.aboutAxes = lost.length ? `${target.title} has no ${lost.join(" or ")}, so that no longer varies.` : "";
    const vary = this.#wanted.map(suited).filter(Boolean);
    this.store.change({ vary: vary.length ? vary : ["hms"] });
  }
}

/** What a sweep varies. The draft holds it as `--vary` takes it: hms=2:20:4:log, or hms=2;5;9. */
class Axis extends Controls {
  constructor(form, position, onEdit) {
    super(form, `vary.${position}`);
    const label = position ? "And vary" : "Vary";
    const name = () => nameOf(this.values ?? "");
    const text = () => (this.values ?? "").slice(name().length + 1);
    const grid = () => text().split(":");
    const isList = () => Boolean(text()) && !text().includes(":");
    const put = (axis) => {
      onEdit();
      form.change({ vary: form.draft.vary.toSpliced(position, 1, ...(axis ? [axis] : [])) });
    };
    const setText = (typed) => put(typed.includes("=") ? typed : `${name()}=${typed}`);
    const box = (title, k) => {
      const write = (typed) => setText(Object.assign(["", "", ""], grid(), { [k]: oneValue(typed) }).join(":"));
      return element("label", { class: "hs-above" }, title, this.field(title, "", { read: () => grid()[k], write }));
    };
    const choices = () => [...(position ? [["", "Nothing else"]] : []), ...(form.facts.sweepable ?? [])];
    const setList = (wanted) => {
      const spellings = form.facts.axes?.[position];
      if (spellings) setText(wanted ? spellings.list : spellings.grid);
      else put(name());
    };
    const setLog = (wanted) => setText([...grid().slice(0, 3), ...(wanted ? ["log"] : [])].join(":"));
    const list = this.field("Values", "", { read: () => text().replace(/; ?/g, "; "), write: setText });
    const isGrid = () => !isList();
    const log = this.checkbox("Log grid", () => grid()[3] === "log", setLog);
    const values = element(
      "div",
      {},
      this.when(isGrid, element("div", { class: "hs-row" }, ...["From", "To", "Steps"].map(box))),
      this.when(isList, element("label", { class: "hs-above" }, "Values", list)),
      element("div", { class: "hs-row" }, this.checkbox("List", isList, setList), this.when(isGrid, log)),
    );
    const menu = labelled(label, this.select(label, choices, name, put));
    this.node = element("div", {}, menu, this.when(name, values), this.message());
  }
}
