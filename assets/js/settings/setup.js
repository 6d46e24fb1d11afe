// The controls of a variant and its parameters. A variant shows only those that it uses.

import { effectStrip } from "../panels/effects.js";
import { html, select } from "../shared/dom.js";
import { Controls, fold, followDrag, labelled } from "./controls.js";
import { LOG_LADDER, parse, scheduleFields } from "./schedule.js";

const HANDLINGS = ["Feasibility rules", "Static penalty"].map((title, k) => [k > 0, title]);
const RULES_HINT = "With the rules, feasible beats infeasible, and then the smaller violation wins";
const AS_IT_IS = { rung: (value) => value, value: (rung) => rung };

/** Whether a value that was chosen in one variant can go along to another. */
const fits = (value, { learned, optional, slider }) =>
  optional || (String(value).includes(":") ? !learned : !(value < slider[0]));

/**
 * The panel says whether the problem `isConstrained`, and which `units` a distance is in. It may offer `baselines`,
 * tell whether a parameter `isSwept`, or say that it `hasSliders`. Then the schedules are on their curves and not here.
 */
export class SetupControls extends Controls {
  facts = null; // in a study: its title, and the bw that it has if none is given
  #chosen = {}; // the numbers that the user chose, which go along to other variants
  #earlier = {}; // the values that each variant last had
  #tops = {}; // where each slider ends, which stands still during a drag

  get #methods() {
    return [...this.panel.menu.variants, ...(this.panel.baselines ?? [])];
  }

  get entry() {
    return this.#methods.find(({ name }) => name === this.values.variant);
  }

  /** A distance was meant for the ranges of one problem, or of the benchmarks. */
  #keyOf({ name, isDistance }, variant, units = this.panel.units) {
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

  get inSight() {
    if (!this.entry) return this.message(); // the user's file no longer has this variant
    const { name, title, about, isBaseline, parameters } = this.entry;
    const variants = this.#methods.map((each) => [each.name, each.title]);
    const choose = (chosen) => this.switchTo(this.#methods.find((each) => each.name === chosen));
    const waits = (each, value = this.#chosen[each.name]) => value !== this.values[each.name] && !fits(value, each);
    const waiting = parameters.find((each) => waits(each));
    const caution = waiting && `Your ${waiting.symbol} does not suit ${title}. It returns with the next variant.`;
    return html`${labelled("Variant", select("Variant", variants, name, choose))}
      <p class="hs-help">${about}</p><p class="hs-help">${isBaseline && this.panel.menu.elsewhere}</p>
      <p class="hs-caution">${caution}</p>${this.message()}
      ${parameters.filter(({ optional }) => !optional).map((each) => this.#control(each))}`;
  }

  get folded() {
    const { isConstrained, menu } = this.panel;
    const isPenalised = (this.values.penalty ?? null) !== null;
    const penalise = (isOn) => this.write("penalty", isOn ? menu.usualPenalty : null);
    const handlings = select("Constraint handling", HANDLINGS, isPenalised, penalise);
    const handling = labelled("Constraints", handlings, RULES_HINT);
    const option = (each) =>
      each.name === "penalty" ? isConstrained && [handling, isPenalised && this.#control(each)] : this.#control(each);
    const options = this.entry?.parameters.filter(({ optional }) => optional).map(option);
    return options?.length > 0 && fold(isConstrained ? "Duplicates and constraints" : "Duplicates", options);
  }

  #control(parameter) {
    const { name, label, about, kind, optional } = parameter;
    if (this.panel.isSwept?.(name) || (kind === "schedule" && this.panel.hasSliders)) return null;
    if (kind === "schedule") {
      const fields = scheduleFields(this, parameter, () => parse(this.values[name] ?? this.facts?.[name] ?? ""));
      return html`<div class="hs-typed"><span class="hs-setting" title="${about}">${label}</span>
        <span class="hs-schedule">${fields}</span>${this.message(name)}</div>`;
    }
    const value = String(this.values[name] ?? "").replace(/^linear:/, "");
    const isOff = (text) => optional && (text === "" || (name === "max_copies" && text === "0"));
    const write = (text) => this.write(name, isOff(text) ? null : text);
    // A schedule has handles on its curve instead.
    const extra =
      this.panel.hasSliders && !optional && !String(this.values[name]).includes(":") && this.#slider(parameter);
    const placeholder = optional ? "none" : this.entry.isBaseline ? String(parameter.default) : "";
    return this.box(label, name, { hint: about, extra, placeholder, value, write });
  }

  /** Its range comes from the table of parameters. */
  #slider({ name, symbol, kind, log, slider: [low, high] }) {
    const [run, value] = [this.store, this.read(name)];
    const ladder = log && kind !== "whole" ? LOG_LADDER : AS_IT_IS;
    const step = kind === "whole" || log ? 1 : 10 ** Math.floor(Math.log10((high - low) / 50));
    if (!run.dragging) this.#tops[name] = Math.max(high, Number(value) || high);
    const [min, max] = [low, this.#tops[name] ?? high].map(ladder.rung);
    const oninput = ({ target }) => this.write(name, ladder.value(target.valueAsNumber));
    const onpointerdown = (press) => {
      run.drag(true);
      followDrag(press, () => run.drag(false));
    };
    const place = typeof value === "number" && { valueAsNumber: ladder.rung(Math.max(value, low)) };
    const shareOf = (level) => (ladder.rung(Number(level)) - min) / (max - min);
    return html`<div class="hs-slider"><input type="range" aria-label="${symbol}" aria-valuetext="${value}"
      min="${min}" max="${max}" step="${step}" ${{ oninput, onpointerdown, ...place }}>
      ${effectStrip(run.strips, { parameter: name, position: null }, shareOf)}</div>`;
  }
}
