// The settings panel of one run, as on Explore. The schedules are on their curves.
//
// The problem and the starting memory are read by a question of their own, and join the run once
// they are valid. So the run plays on, and can be changed, while a formula is still wrong.

import { LiveForm } from "../live/draft.js";
import { same } from "../live/server.js";
import { button, element, hasChanged, html, render } from "../shared/dom.js";
import { count } from "../shared/numbers.js";
import { Controls, fold, showRefusals } from "./controls.js";
import { ProblemControls, unitsOf } from "./problem.js";
import { SetupControls } from "./setup.js";

const MEMORY_HINT = "Type, or paste from a spreadsheet, a CSV file, MATLAB or Python. The rest of the memory is random";
const partOf = ({ problem, memory }) => ({ problem, memory: memory ?? [] });

export class RunPanel {
  /** Called with each problem that the run gets. */
  onProblem = () => {};
  hasSliders = true;
  root = element("div", { className: "hs-settings" });
  #form = new LiveForm("problem");
  #ofForm = {}; // its controls, which a drag need not write again
  #shared = null; // the problem and the memory that the form and the run last agreed on
  #memories = {}; // the starting memory that each problem last had, in each dimension
  #leftBehind = {}; // what stood in the memory's box when each problem was left
  #usersSettings = null; // from before a design brought its own

  /** `run` is a `LiveRun`. */
  constructor(run) {
    this.run = run;
    const form = this.#form;
    this.problem = new ProblemControls(form, "problem", this);
    this.setup = new SetupControls(run, "algorithm", this);
    run.addEventListener("change", () => this.#followRun());
    run.addEventListener("travel", () => form.open(partOf(run.draft)));
    run.addEventListener("strips", () => this.#followRun());
    form.addEventListener("answer", () => form.refusal || this.#takeProblem());
    form.addEventListener("change", () => this.#drawForm());
    this.#followRun();
  }

  get menu() {
    return this.run.menu;
  }

  get baselines() {
    return this.menu.baselines.filter(({ isOwn }) => !isOwn);
  }

  get isConstrained() {
    return Boolean(this.run.playback?.problem.constrained);
  }

  get units() {
    return unitsOf(this.menu, this.run.draft.problem);
  }

  /** A starting memory belongs to its problem, so it stays behind when another is chosen. */
  chooseProblem(problem, entry) {
    const { memory } = this.#form.draft;
    this.#leftBehind[problem.entry?.name] = memory;
    problem.choose(entry, memory.length > 0);
    this.#form.change({ memory: this.#leftBehind[entry.name] ?? [] });
  }

  #followRun() {
    const { draft, menu, refusal } = this.run;
    if (!draft || !menu) return;
    const isOutdated = hasChanged(this, refusal) && refusal?.field === "problem.dim"; // the user's file changed
    if (isOutdated || !same(partOf(draft), this.#shared)) {
      this.#shared = partOf(draft);
      this.#form.open(this.#shared);
    }
    this.onProblem(draft.problem);
    this.#draw();
  }

  #drawForm() {
    const { problem } = this;
    const { draft, facts, refusal } = this.#form;
    problem.facts = facts.problem;
    const value = typeof draft.memory === "string" ? draft.memory : (facts.memory?.text ?? "");
    const options = { rows: 3, placeholder: "One member on each line", hint: MEMORY_HINT, value };
    const members = new Controls(this.#form).box("Members", "memory", options);
    const memory = fold("Starting memory", html`${members}<p class="hs-help">${facts.memory?.reading}</p>`);
    this.#ofForm = { inSight: problem.inSight, folded: problem.folded, memory };
    this.run.hasWrongProblem = Boolean(refusal);
    this.run.announce();
  }

  #draw() {
    const { run, setup } = this;
    const [form, own] = [this.#form, new Controls(run)];
    const { isOwn, isBaseline, published } = setup.entry ?? {};
    const drawSeed = () => run.change({ seed: Math.floor(Math.random() * 100_000) });
    const newSeed = button("New seed", drawSeed, "Other luck, with the same settings");
    const goBack = () => (form.refusal ? form.open(this.#shared) : run.undo());
    const restore = () => run.change({ algorithm: published });
    const restoring = isOwn || isBaseline ? "Default settings" : "Published settings";
    // A rival takes no starting memory, so the box stays only while it has something to remove.
    const hasMemory = !isBaseline || form.draft.memory.length > 0;
    // Undo and Redo are not `disabled`, which would drop the keyboard's focus at the last step.
    const panel = html`${this.#ofForm.inSight}${setup.inSight}${this.#budget(own, isBaseline)}
      ${own.box("Seed", "seed", { hint: "The same seed gives the same run", extra: newSeed })}
      <div class="hs-row">
        ${button("Undo", goBack, "The previous settings (Ctrl+Z)", { ariaDisabled: `${!run.canUndo && !form.refusal}` })}
        ${button("Redo", () => run.redo(), "Ctrl+Shift+Z", { ariaDisabled: `${!run.canRedo}` })}
        ${button(restoring, restore, "This variant's parameters, as its author gave them")}
      </div>
      ${setup.folded}${this.#ofForm.folded}${hasMemory && this.#ofForm.memory}
      <p class="hs-caution">${form.facts.memory?.caution}</p>`;
    render(this.root, panel);
    showRefusals(this.root, run.refusal, form.refusal && { ...form.refusal, field: form.refusal.field || "problem" });
  }

  #budget(own, isBaseline) {
    const { cast, run } = this.run.playback ?? {};
    const help = (text) => html`<p class="hs-help">${text}</p>`;
    if (cast?.sideBySide) return help("Both runs get the pinned run's evaluations. Unpin it to change them.");
    const total = run && `With the start, that makes ${count(run.hms + run.ni)} evaluations.`;
    if (isBaseline) return [own.box("Further evaluations", "ni"), help(total)];
    return own.box("NI (improvisations)", "ni", { hint: "How many new points are tried, after the first members" });
  }

  /** Hands the form's accepted problem and memory to the run. */
  #takeProblem() {
    const [part, before] = [partOf(this.#form.draft), this.#shared];
    if (same(part, before)) return;
    const size = ({ problem }) => `${problem.name}/${problem.dim}`;
    this.#memories[size(before)] = before.memory;
    const earlier = size(part) !== size(before) && !part.memory.length && this.#memories[size(part)];
    if (earlier?.length) {
      delete this.#memories[size(part)];
      return this.#form.change({ memory: earlier });
    }
    const { pinned } = this.run.draft;
    const identity = ({ name, formula, dim }) => [name, formula, dim];
    const unpins = pinned && !same(identity(pinned.problem), identity(part.problem));
    const isOther = part.problem.name !== before.problem.name;
    const opening = isOther && this.menu.openings[part.problem.name];
    const noDuplicates = opening?.algorithm?.max_copies ? ", and allows no duplicates in the memory" : "";
    const cautions = [
      unpins && "The pinned run belonged to another problem, so it was unpinned.",
      opening && `This problem opens with settings that suit it${noDuplicates}. Undo goes back.`,
    ];
    const settings = isOther && this.#settingsFor(part.problem, opening);
    // A usual population such as 15·n follows the dimension.
    const usual = this.setup.entry?.parameters.find(({ name }) => name === "population")?.default;
    const isResized = typeof usual === "string" && part.problem.dim !== before.problem.dim && !opening;
    const population = isResized && { algorithm: { ...this.run.draft.algorithm, population: null } };
    const changes = { ...part, ...settings, ...population, ...(unpins && { pinned: null }) };
    this.#shared = part;
    this.run.change(changes, cautions.filter(Boolean).join(" "));
  }

  /** A design has settings of its own. If they were left as they came, the user's return after it. */
  #settingsFor(next, opening) {
    const { problem, algorithm, ni } = this.run.draft;
    const { openings } = this.menu;
    const units = unitsOf(this.menu, next);
    if (!same({ algorithm, ni }, openings[problem.name])) {
      this.#usersSettings = { algorithm, ni, units: this.units };
      this.setup.remember();
    }
    if (opening) return opening;
    const users = this.#usersSettings ?? { algorithm, ni, units: this.units };
    const suited = users.units === units ? users.algorithm : this.setup.inUnits(users.algorithm, units);
    return { algorithm: suited, ni: users.ni };
  }
}
