// The settings panel of one run, as on Explore. The schedules are on their curves.
//
// The problem and the starting memory are read by a question of their own, and join the run once
// they are valid. So the run plays on, and can be changed, while a formula is still wrong.

import { LiveForm } from "../live/draft.js";
import { same } from "../live/server.js";
import { button, element, hasChanged, setAttribute, setText, show } from "../shared/dom.js";
import { count } from "../shared/numbers.js";
import { Controls, showRefusals } from "./controls.js";
import { ProblemControls, unitsOf } from "./problem.js";
import { SetupControls } from "./setup.js";

const MEMORY_HINT = "Type, or paste from a spreadsheet, a CSV file, MATLAB or Python. The rest of the memory is random";
const partOf = ({ problem, memory }) => ({ problem, memory: memory ?? [] });

export class RunPanel {
  /** Called with each problem that the run gets. */
  onProblem = () => {};
  hasSliders = true;
  #form = new LiveForm("problem");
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
    const [own, memory] = [new Controls(run), new Controls(form)];
    Object.assign(this, { own, memory });
    const drawSeed = () => run.change({ seed: Math.floor(Math.random() * 100_000) });
    const newSeed = button("New seed", "Other luck, with the same settings", drawSeed);
    const goBack = () => (form.refusal ? form.open(this.#shared) : run.undo());
    const undo = button("Undo", "The previous settings (Ctrl+Z)", goBack);
    const redo = button("Redo", "Ctrl+Shift+Z", () => run.redo());
    const restore = () => run.change({ algorithm: this.setup.entry.published });
    const published = button("", "This variant's parameters, as its author gave them", restore);
    own.onDraw(() => {
      setText(
        published,
        this.setup.entry?.isOwn || this.setup.entry?.isBaseline ? "Default settings" : "Published settings",
      );
      // Not `disabled`, which would drop the keyboard's focus at the last step.
      setAttribute(undo, "aria-disabled", !run.canUndo && !form.refusal);
      setAttribute(redo, "aria-disabled", !run.canRedo);
    });
    const read = () => (typeof form.draft.memory === "string" ? form.draft.memory : form.facts.memory?.text);
    const ni = own.box("NI (improvisations)", "ni", { hint: "How many new points are tried, after the first members" });
    const isPair = () => run.playback?.cast.sideBySide;
    const isRival = () => this.setup.entry?.isBaseline;
    const total = () =>
      run.playback && `With the start, that makes ${count(run.playback.run.hms + run.playback.run.ni)} evaluations.`;
    const further = element("div", {}, own.box("Further evaluations", "ni"), own.line(total));
    const memoryFold = memory.fold(
      () => "Starting memory",
      memory.box("Members", "memory", { rows: 3, placeholder: "One member on each line", hint: MEMORY_HINT, read }),
      memory.line(() => form.facts.memory?.reading),
    );
    // A rival takes no starting memory, so the box stays only while it has something to remove.
    own.onDraw(() => show(memoryFold, !this.setup.entry?.isBaseline || form.draft?.memory.length > 0));
    this.root = element(
      "div",
      { class: "hs-settings" },
      this.problem.node,
      this.setup.node,
      own.when(() => !isPair() && !isRival(), ni),
      own.when(() => !isPair() && isRival(), further),
      own.line(() => (isPair() ? "Both runs get the pinned run's evaluations. Unpin it to change them." : "")),
      own.box("Seed", "seed", { hint: "The same seed gives the same run", extra: newSeed }),
      element("div", { class: "hs-row" }, undo, redo, published),
      this.setup.rest,
      this.problem.rest,
      memoryFold,
      memory.line(() => form.facts.memory?.caution, "hs-caution"),
    );
    run.addEventListener("change", () => this.#followRun());
    run.addEventListener("travel", () => form.open(partOf(run.draft)));
    run.addEventListener("strips", () => this.setup.draw());
    form.addEventListener("answer", () => form.refusal || this.#takeProblem());
    form.addEventListener("change", () => this.#drawProblem());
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
    this.setup.draw();
    this.own.draw();
    this.#showRefusals();
  }

  #drawProblem() {
    this.problem.facts = this.#form.facts.problem;
    this.problem.draw();
    this.memory.draw();
    this.own.draw();
    this.#showRefusals();
  }

  #showRefusals() {
    const { refusal } = this.#form;
    showRefusals(this.root, this.run.refusal, refusal && { ...refusal, field: refusal.field || "problem" });
    if (this.run.hasWrongProblem === Boolean(refusal)) return;
    this.run.hasWrongProblem = Boolean(refusal);
    this.run.announce();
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
    const follows = this.setup.entry?.parameters.some(
      (each) => each.name === "population" && typeof each.default === "string",
    );
    const resized = follows &&
      part.problem.dim !== before.problem.dim && { algorithm: { ...this.run.draft.algorithm, population: null } };
    this.#shared = part;
    this.run.change(
      { ...part, ...settings, ...(!opening && resized), ...(unpins && { pinned: null }) },
      cautions.filter(Boolean).join(" "),
    );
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
