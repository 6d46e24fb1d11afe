// The settings panel of a comparison or a sweep.

import { LiveForm } from "../live/draft.js";
import { button, element, html, remembered, render, select } from "../shared/dom.js";
import { Controls, checkbox, labelled, oneValue, showRefusals } from "./controls.js";
import { ProblemControls, unitsOf } from "./problem.js";
import { SHAPES } from "./schedule.js";
import { SetupControls } from "./setup.js";

const TARGET_HINT = "A run this near the optimum succeeds. Empty: 0.01 on benchmarks, and none without an optimum";
const nameOf = (axis) => axis.split("=")[0];

export class StudyPanel {
  /** Called after each edit, with the last valid settings and why the draft is not valid. */
  onEdit = () => {};
  root = element("div", { className: "hs-settings" });
  #form = new LiveForm("study");
  #own = new Controls(this.#form);
  #problems = new List(this.#form, "problems", this);
  #setups = new List(this.#form, "setups", this); // of a comparison
  #swept = new SweptSetup(this.#form, "algorithm", this); // of a sweep
  #suite = null;
  #accepted = null;
  #isEdited = false;

  /** `kind` is "compare" or "sweep". */
  constructor(kind, menu) {
    Object.assign(this, { isSweep: kind === "sweep", menu });
    Object.assign(SHAPES, menu.shapes);
    const form = this.#form;
    form.addEventListener("change", () => {
      this.#isEdited ||= form.isBusy;
      this.#draw();
    });
    form.addEventListener("answer", () => {
      if (!form.refusal && this.#isEdited) this.#accepted = form.draft;
      for (const [k, problem] of this.#problems.items.entries()) problem.facts = form.facts.problems?.[k];
      for (const [k, setup] of this.#allSetups.entries()) setup.facts = form.facts.setups?.[k];
      this.report();
    });
  }

  open(settings) {
    this.#accepted = settings;
    this.#suite = new Suite(this.#form, "suite", this);
    this.#swept.forgetAxes();
    this.#form.open(settings);
    this.#isEdited = false;
  }

  report() {
    if (!this.#form.isBusy) this.onEdit(this.#accepted, this.#form.refusal?.text ?? "");
  }

  get baselines() {
    return this.isSweep ? [] : this.menu.baselines;
  }

  get #allSetups() {
    return this.isSweep ? [this.#swept] : this.#setups.items;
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
    const setups = this.#allSetups.filter((setup) => setup.entry?.parameters.some(({ name }) => name === "bw"));
    for (const setup of setups) setup.remember();
    problem.choose(entry);
    if (this.units !== before) for (const setup of setups) setup.replace(setup.inUnits(setup.values, this.units));
  }

  #draw() {
    const own = this.#own;
    const write = (text) => own.write("target", text || null);
    const panel = html`${own.message()}
      ${this.isSweep && [0, 1].map((position) => axisControls(this.#form, position, this.#swept))}
      <h4>Problems</h4>${this.#suite.view}${!this.#suite.chosen && this.#problemList()}
      ${this.isSweep ? this.#heldFixed(own) : this.#compared(own)}
      ${own.box("Runs", "runs", { hint: "Each run has its own seed" })}
      ${own.box("Target error", "target", { hint: TARGET_HINT, placeholder: "automatic", write })}
      ${own.box("First seed", "seed", { hint: "Every setting faces the same seeds" })}`;
    render(this.root, panel);
    showRefusals(this.root, this.#form.refusal);
  }

  #problemList() {
    const all = this.menu.problems.flatMap(([, choices]) => choices.filter(({ isOwn }) => !isOwn));
    const names = ["ackley", "rosenbrock", ...all.map(({ name }) => name)];
    const unused = names.find((name) => !this.#problems.values.some((each) => each.name === name));
    return this.#problems.view({ name: unused });
  }

  #compared(own) {
    const methods = [...this.menu.variants, ...this.baselines];
    const unused = methods.find(({ name }) => !this.#setups.values.some((each) => each.variant === name));
    return html`<h4>Setups</h4>${this.#setups.view((unused ?? methods[0]).published)}<h4>Budget</h4>
      ${own.box("Evaluations", "evaluations", { hint: "The same for every setup, the first memory included" })}`;
  }

  #heldFixed(own) {
    const { inSight, aboutAxes, folded } = this.#swept;
    return html`<h4>Held fixed</h4>${inSight}<p class="hs-caution">${aboutAxes}</p>${folded}
      ${!this.isSwept("ni") && own.box("NI (improvisations)", "ni", { hint: "The length of each run" })}`;
  }
}

const foldOf = remembered(() => element("details"));

/** The "problems" or the "setups". An item keeps its controls and its fold when one before it is removed. */
class List extends Controls {
  #items = [];
  #add = element("button", { textContent: `Add a ${this.path.slice(0, -1)}` });

  get items() {
    const Item = this.path === "problems" ? ProblemControls : SetupControls;
    this.#items = this.values.map((_, k) => this.#items[k] ?? new Item(this.store, "", this.panel));
    return this.#items.map((item, k) => Object.assign(item, { path: this.pathOf(String(k)) }));
  }

  /** `fresh` is the values of an item that is added. */
  view(fresh) {
    this.#add.onclick = () => {
      this.replace([...this.values, fresh]);
      for (const item of this.#items) foldOf(item).open = item === this.#items.at(-1);
    };
    const hasRoom = this.values.length < this.panel.menu.most[this.path];
    return html`${this.items.map((item, k) => this.#fold(item, k))}${this.message()}${hasRoom && this.#add}`;
  }

  #fold(item, position) {
    const remove = () => {
      this.#items.splice(position, 1);
      this.replace(this.values.toSpliced(position, 1));
      this.#add.focus();
    };
    const content = html`<summary>${item.facts?.title ?? (item.values.label || item.entry?.title)}</summary>
      <div>${item instanceof SetupControls && item.box("Name", "label", { placeholder: "optional" })}
        ${item.inSight}${item.folded}${this.values.length > 1 && button("Remove", remove)}</div>`;
    render(foldOf(item), content);
    return foldOf(item);
  }
}

/** A suite of problems as one choice. */
class Suite extends Controls {
  #isListed = false; // the user wants to see a suite's problems one by one
  #earlier = null; // the problems from before a suite was chosen

  get chosen() {
    const { draft, facts } = this.store;
    const [{ dim, instance = 1 }] = draft.problems;
    return draft.suite ?? (facts.suite && !this.#isListed ? { name: facts.suite, dim, instance } : null);
  }

  read(name) {
    return this.chosen[name];
  }

  write(name, value) {
    this.replace({ ...this.chosen, [name]: value });
  }

  #choose(name) {
    const { store, chosen } = this;
    if (!chosen) this.#earlier = store.draft.problems;
    this.#isListed = !name;
    const { suite, ...rest } = store.draft;
    store.open(name ? { ...rest, suite: { ...chosen, name } } : { ...rest, problems: this.#earlier ?? rest.problems });
  }

  get view() {
    const { suites } = this.panel.menu;
    const entry = suites.find(({ name }) => name === this.chosen?.name);
    const choices = [["", "Chosen one by one"], ...suites.map(({ name, title }) => [name, title])];
    const hint = "Each has its own random optima and rotations";
    return html`${select("Suite", choices, entry?.name ?? "", (name) => this.#choose(name))}
      <p class="hs-help">${entry?.about}</p>${entry && this.box("Dimension", "dim")}
      ${entry?.hasInstances && this.box("Instance", "instance", { hint })}${entry && this.message()}`;
  }
}

/** A sweep's variant. An axis that it lacks is put aside, and returns with a variant that has it. */
class SweptSetup extends SetupControls {
  #wanted = null; // the axes as the user last set them

  forgetAxes() {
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
function axisControls(form, position, setup) {
  const controls = new Controls(form, `vary.${position}`);
  const axis = controls.values ?? "";
  const name = nameOf(axis);
  const text = axis.slice(name.length + 1);
  const [grid, isList] = [text.split(":"), Boolean(text) && !text.includes(":")];
  const put = (next) => {
    setup.forgetAxes();
    form.change({ vary: form.draft.vary.toSpliced(position, 1, ...(next ? [next] : [])) });
  };
  const setText = (typed) => put(typed.includes("=") ? typed : `${name}=${typed}`);
  const gridBox = (title, k) => {
    const write = (typed) => setText(Object.assign(["", "", ""], grid, { [k]: oneValue(typed) }).join(":"));
    return controls.narrowBox(title, "", { value: grid[k] ?? "", write });
  };
  const listBox = controls.narrowBox("Values", "", { value: text.replace(/; ?/g, "; "), write: setText });
  const spellings = form.facts.axes?.[position];
  const setList = (wanted) => (spellings ? setText(wanted ? spellings.list : spellings.grid) : put(name));
  const setLog = (wanted) => setText([...grid.slice(0, 3), ...(wanted ? ["log"] : [])].join(":"));
  const values = html`<div class="hs-row">${isList ? listBox : ["From", "To", "Steps"].map(gridBox)}</div>
    <div class="hs-row">${checkbox("List", isList, setList)}${!isList && checkbox("Log grid", grid[3] === "log", setLog)}</div>`;
  const label = position ? "And vary" : "Vary";
  const choices = [...(position ? [["", "Nothing else"]] : []), ...(form.facts.sweepable ?? [])];
  return html`${labelled(label, select(label, choices, name, put))}${name && values}${controls.message()}`;
}
