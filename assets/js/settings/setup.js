// The controls of a variant and its parameters. A variant shows only those that it uses.

import { effectStrip } from "../panels/effects.js";
import { element, hasChanged, render, setAttribute, setValue } from "../shared/dom.js";
import { Controls, followDrag, labelled } from "./controls.js";
import { LOG_LADDER, parse, scheduleFields } from "./schedule.js";

const HANDLINGS = ["Feasibility rules", "Static penalty"];
const RULES_HINT = "With the rules, feasible beats infeasible, and then the smaller violation wins";
const AS_IT_IS = { rung: (value) => value, value: (rung) => rung };

/** Whether a value that was chosen in one variant can go along to another. */
const fits = (value, { learned, optional, slider }) =>
  optional || (String(value).includes(":") ? !learned : !(value < slider[0]));

export class SetupControls extends Controls {
  facts = null; // in a study: its title, and the bw that it has if none is given
  #chosen = {}; // the numbers that the user chose, which go along to other variants
  #earlier = {}; // the values that each variant last had

  /**
   * `node` holds the usual controls, and `rest` is a fold with the others. The `page` has the `menu`,
   * and says whether the problem `isConstrained`. It may offer `baselines`, tell which `units` a
   * distance is in and whether a parameter `isSwept`, or say that it `hasSliders`. Then the
   * schedules are on their curves and not here.
   */
  constructor(store, path, page) {
    super(store, path);
    this.page = page;
    const titles = () => this.#methods.map(({ name, title }) => [name, title]);
    const choose = (name) => this.switchTo(this.#methods.find((each) => each.name === name));
    const variant = this.select("Variant", titles, () => this.values.variant, choose);
    this.numbers = element("div");
    this.options = element("div");
    this.node = element(
      "div",
      {},
      labelled("Variant", variant),
      this.line(() => this.entry.about),
      this.line(() => this.entry.isBaseline && page.menu.elsewhere),
      this.line(() => this.#aboutWaiting, "hs-caution"),
      this.message(),
      this.numbers,
    );
    const title = () => (page.isConstrained ? "Duplicates and constraints" : "Duplicates");
    this.rest = this.when(() => this.entry.parameters.some(({ optional }) => optional), this.fold(title, this.options));
  }

  get #methods() {
    return [...this.page.menu.variants, ...(this.page.baselines ?? [])];
  }

  get entry() {
    return this.#methods.find(({ name }) => name === this.values.variant);
  }

  get #aboutWaiting() {
    const { title, parameters } = this.entry;
    const waits = (each, value = this.#chosen[each.name]) => value !== this.values[each.name] && !fits(value, each);
    const waiting = parameters.find((each) => waits(each));
    return waiting && `Your ${waiting.symbol} does not suit ${title}. It returns with the next variant.`;
  }

  /** A distance was meant for the ranges of one problem, or of the benchmarks. */
  #keyOf({ name, isDistance }, variant, units = this.page.units) {
    return JSON.stringify([variant, name, isDistance && units]);
  }

  /** Keeps the present values, for when the user returns to them. */
  remember() {
    const [{ values }, { parameters, published, isBaseline }] = [this, this.entry];
    for (const parameter of parameters) {
      const { name, kind } = parameter;
      const value = values[name] ?? null;
      this.#earlier[this.#keyOf(parameter, values.variant)] = value;
      if (kind === "schedule" || isBaseline) continue; // what suits one baseline seldom suits another
      if (value !== (published[name] ?? null)) this.#chosen[name] = value;
      else if (fits(this.#chosen[name], parameter)) delete this.#chosen[name];
    }
  }

  /** Schedules are what sets variants apart. The user's other choices go along, if they can. */
  switchTo(target) {
    this.remember();
    const next = { ...target.published, label: this.values.label };
    for (const parameter of target.parameters) {
      const { name, kind } = parameter;
      const goesAlong = kind !== "schedule" && fits(this.#chosen[name], parameter);
      next[name] = (goesAlong ? this.#chosen[name] : this.#earlier[this.#keyOf(parameter, target.name)]) ?? next[name];
    }
    this.replace(next);
  }

  /** `values` for a problem in other `units`. Without an earlier bw there, Python gives the default. */
  inUnits(values, units) {
    const key = this.#keyOf({ name: "bw", isDistance: true }, values.variant, units);
    return { ...values, bw: this.#earlier[key] ?? null };
  }

  #build(parameters) {
    const part = new Controls(this.store, this.path);
    const unlessSwept = (name, node) => part.when(() => !this.page.isSwept?.(name), node);
    const box = (parameter) => {
      const { name, label, about, optional } = parameter;
      const read = () => String(this.values[name] ?? "").replace(/^linear:/, "");
      const isOff = (text) => optional && (text === "" || (name === "max_copies" && text === "0"));
      const write = (text) => this.write(name, isOff(text) ? null : text);
      const extra = this.page.hasSliders && !optional ? sliderFor(part, parameter) : null;
      const usual = this.entry.isBaseline ? String(parameter.default) : undefined;
      const options = { hint: about, extra, placeholder: optional ? "none" : usual, read, write };
      return unlessSwept(name, part.box(label, name, options));
    };
    const schedule = (parameter) => {
      const { name, label, about } = parameter;
      const fields = scheduleFields(part, parameter, () => parse(this.values[name] ?? this.facts?.[name] ?? ""));
      const heading = element("span", { class: "hs-setting", title: about }, label);
      return unlessSwept(name, element("div", { class: "hs-typed" }, heading, fields, part.message(name)));
    };
    const usual = parameters.filter(
      ({ kind, optional }) => !optional && !(kind === "schedule" && this.page.hasSliders),
    );
    this.numbers.replaceChildren(...usual.map((each) => (each.kind === "schedule" ? schedule : box)(each)));
    const isPenalised = () => (this.values.penalty ?? null) !== null;
    const option = (parameter) => {
      if (parameter.name !== "penalty") return box(parameter);
      const penalise = (isOn) => this.write("penalty", isOn ? this.page.menu.usualPenalty : null);
      const handling = part.either("Constraint handling", HANDLINGS, isPenalised, penalise);
      const weight = part.when(isPenalised, element("div", {}, box(parameter)));
      const both = element("div", {}, labelled("Constraints", handling, RULES_HINT), weight);
      return part.when(() => this.page.isConstrained, both);
    };
    this.options.replaceChildren(...parameters.filter(({ optional }) => optional).map(option));
    return part;
  }

  draw() {
    if (!this.entry) return; // the user's file no longer has this variant, and the run says so
    super.draw();
    // Built again only for other parameters, so that a box keeps the keyboard's focus.
    if (hasChanged(this, JSON.stringify(this.entry.parameters))) this.part = this.#build(this.entry.parameters);
    this.part.path = this.path;
    this.part.draw();
  }
}

/** The slider of one number among a run's `controls`. Its range comes from the table of parameters. */
function sliderFor(controls, { name, symbol, kind, log, slider: [low, high] }) {
  const run = controls.store;
  const ladder = log && kind !== "whole" ? LOG_LADDER : AS_IT_IS;
  const step = kind === "whole" || log ? 1 : 10 ** Math.floor(Math.log10((high - low) / 50));
  const input = element("input", { type: "range", "aria-label": symbol, step, min: ladder.rung(low) });
  input.oninput = () => controls.write(name, ladder.value(input.valueAsNumber));
  input.onpointerdown = (press) => {
    run.drag(true);
    followDrag(press, () => run.drag(false));
  };
  const strip = element("div");
  const shareOf = (level) => (ladder.rung(Number(level)) - input.min) / (input.max - input.min);
  controls.onDraw(() => {
    const value = controls.read(name);
    if (!run.dragging) setAttribute(input, "max", ladder.rung(Math.max(high, Number(value) || high)));
    render(strip, effectStrip(run.strips, { parameter: name, position: null }, shareOf));
    if (typeof value !== "number") return;
    setValue(input, ladder.rung(Math.max(value, low)));
    setAttribute(input, "aria-valuetext", value);
  });
  const isNumber = () => !String(controls.read(name)).includes(":"); // a schedule has handles on its curve instead
  return controls.when(isNumber, element("div", { class: "hs-slider" }, input, strip));
}
