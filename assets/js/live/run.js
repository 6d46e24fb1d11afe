// Keeps a playback in step with settings that can change faster than the server answers.
//
// The controls write the `draft`. One question is in flight at a time, and the next one asks for
// the draft as it is by then, so the drafts in between are dropped. A quick drag has two in flight,
// so that the server works on while the browser draws. While the hand moves, the answers are
// previews, which are complete only near the playhead. Only Python judges settings.

import { sleep } from "../shared/dom.js";
import { readPacket } from "../shared/packets.js";
import { Draft } from "./draft.js";
import { Asker, same } from "./server.js";

const SLOW_MS = 300; // a run that is out of date for longer is shown as such
const REST_MS = 300; // a handle that is held still for this long gets the whole run
const MOST_UNDOS = 200;

export class LiveRun extends Draft {
  accepted = null; // the last answer to a valid draft: its settings, link and file
  playback = null;
  id = "";
  menu = null; // what the controls offer: see hsviz/explore/menu.py
  caution = ""; // about the last change
  hasWrongProblem = false; // the panel holds a problem or a starting memory that was refused
  seeds = new ManyRuns("seeds", "seeds", () => this.#update());
  effects = new ManyRuns("effects", "parameters", () => this.#update());
  strips = {}; // the `panels` of Effects, and their `row` at the playhead: see `effectStrip` in panels/effects.js
  /** How the playback stands to the draft: "current", "slow", "lost" or "too-long". */
  standing = "current";
  progress = "";
  dragging = false;
  isMoving = false; // the hand, in a drag
  position = () => 0; // of the playhead
  #history = []; // the settings that were on the screen
  #step = -1; // the present position among them
  #chosen = false;
  #needs = null;
  #parts = {};
  #answered = null;
  #inFlight = []; // their answers are taken in this order
  #roundTrip = 0; // of the last one, in milliseconds
  #slowTimer;
  #restTimer;
  #size = null;

  offer(menu) {
    if (same(menu, this.menu)) return;
    this.menu = menu;
    this.#update();
  }

  /** The menu's entry for the draft's variant. */
  get variant() {
    return this.menu?.variants.find(({ name }) => name === this.draft?.algorithm.variant);
  }

  /** Settings from outside. Unless the user has `chosen` them, long work waits for a click. */
  open(settings, chosen) {
    this.#chosen = chosen;
    this.#redraft(settings, this.dragging);
  }

  change(values, caution = "") {
    this.caution = caution;
    this.announce("edit");
    const next = { ...this.draft, ...values };
    // Beside a rival, Python works NI out. That number must not stay once another variant ends the pair.
    const isPair = next.pinned && this.playback?.cast.sideBySide;
    if (isPair && next.algorithm.variant !== this.draft.algorithm.variant) next.ni = next.pinned.ni;
    this.open(next, true);
  }

  changeAlgorithm(values) {
    this.change({ algorithm: { ...this.draft.algorithm, ...values } });
  }

  /** All the changes of one drag are one step to undo. */
  drag(dragging) {
    if (dragging) this.announce("edit");
    this.dragging = dragging;
    this.#redraft(this.draft, false);
  }

  /** A change that was refused, or is still on its way, is the first to go. */
  get #stepBack() {
    return same(this.draft, this.#history[this.#step]) ? this.#step - 1 : this.#step;
  }

  get canUndo() {
    return this.#stepBack >= 0;
  }

  get canRedo() {
    return this.#step < this.#history.length - 1;
  }

  undo() {
    this.announce("edit");
    if (this.canUndo) this.#travel(this.#stepBack);
  }

  /** Undoes every step since `settings` were on the screen. */
  undoTo(settings) {
    this.announce("edit");
    const step = this.#history.slice(0, this.#step).findLastIndex((each) => same(each, settings));
    this.#travel(step < 0 ? this.#step : step, settings);
  }

  redo() {
    if (this.canRedo) this.#travel(this.#step + 1);
  }

  #remember(settings) {
    if (same(settings, this.#history[this.#step])) return;
    this.#history = [...this.#history.slice(0, this.#step + 1).slice(-MOST_UNDOS), settings];
    this.#step = this.#history.length - 1;
  }

  #travel(step, settings = this.#history[step]) {
    this.#step = step;
    this.caution = "";
    this.open(settings, true);
    this.announce("travel");
  }

  /** What the player's view calls for: `across`, `up`, `extras`, `seeds` and `effects`. */
  need(needs) {
    if (same(needs, this.#needs)) return;
    this.#needs = needs;
    this.#redraft(this.draft, this.isMoving);
  }

  #redraft(settings, isMoving) {
    this.draft = settings;
    this.isMoving = isMoving;
    clearTimeout(this.#restTimer);
    if (isMoving) this.#restTimer = setTimeout(() => this.#redraft(this.draft, false), REST_MS);
    this.#catchUp();
    this.#update();
  }

  /** Has Many seeds and Effects follow the run, and tells the listeners. */
  #update() {
    const isReady = this.playback && this.standing !== "too-long" && !this.dragging;
    const isCurrent = this.refusal || same(this.draft, this.accepted?.settings);
    const { across, up, seeds, effects } = this.#needs ?? {};
    const { settings } = isReady && isCurrent ? this.accepted : {};
    this.seeds.follow(seeds && settings ? { settings, across, up } : null, this.#chosen);
    // The cost is agreed to for one problem, variant and NI, and until Effects is switched off.
    const size = effects && [this.draft?.problem, this.draft?.ni, this.draft?.algorithm.variant];
    if (!same(size, this.#size)) this.effects.isAgreed = false;
    this.#size = size;
    const unpinned = settings && { ...settings, pinned: null };
    this.effects.follow(effects && settings ? { settings: unpinned } : null, this.effects.isAgreed);
    this.announce();
  }

  #question() {
    if (!this.draft || !this.#needs) return null;
    const { across, up, extras } = this.#needs;
    // Above two variables each run has its own slice, which Plotly could not redraw in time.
    const keepsGround = this.dragging && this.draft.problem.dim > 2;
    const wanted = extras.filter((name) => !(keepsGround && name === "grounds"));
    return { settings: this.draft, across, up, extras: wanted, chosen: this.#chosen, near: this.isMoving };
  }

  /** Asks about the draft, unless it has been, or enough questions are in flight. */
  #askIfDue() {
    const question = this.#question();
    const most = this.dragging && this.#roundTrip < SLOW_MS ? 2 : 1;
    const isDue = question && !same(question, this.#inFlight.at(-1)?.question ?? this.#answered);
    if (!isDue || this.#inFlight.length >= most) return;
    const held = Object.values(this.#parts);
    this.#inFlight.push({ question, held, asked: performance.now(), reply: this.#ask(question, held) });
  }

  async #catchUp() {
    this.#askIfDue();
    if (this.isBusy) return;
    this.isBusy = true;
    while (this.#inFlight.length) {
      this.#slowTimer ??= setTimeout(() => this.#stand("slow"), SLOW_MS);
      const { question, held, asked, reply } = this.#inFlight[0];
      const answer = await reply;
      this.#roundTrip = performance.now() - asked;
      if (answer) this.#take(question, answer, held);
      this.#inFlight.shift();
      this.#askIfDue();
      // Two answers often arrive together, and the first would then never be drawn.
      if (this.dragging && this.#inFlight.length) await new Promise(requestAnimationFrame);
    }
    this.isBusy = false;
    this.#stand(this.accepted?.kind === "too-long" ? "too-long" : "current");
  }

  #stand(standing) {
    clearTimeout(this.#slowTimer);
    this.#slowTimer = undefined;
    if (standing !== "slow" || this.standing !== "lost") this.standing = standing;
    if (standing !== "slow") this.progress = "";
    if (!this.isBusy && !this.dragging && !this.refusal && this.accepted) this.#remember(this.accepted.settings);
    this.#update();
  }

  /** The answer, or null if nobody wants it any more. It leaves out the parts that are `held`. */
  #ask(question, held) {
    const asker = new Asker();
    const have = held.map((part) => part.id);
    const near = question.near ? Math.max(Math.floor(this.position()), 0) : null;
    return asker.ask("run", { ...question, have, near, dragging: this.dragging }, ({ kind, text }) => {
      if (!["working", "lost"].includes(kind)) return;
      this.progress = text;
      this.standing = kind === "lost" ? "lost" : "slow";
      // A preview takes the same search as the whole run, so that difference stops no work.
      if (!same(question, { ...this.#question(), near: question.near })) asker.stop();
      this.#update();
    });
  }

  #take(question, answer, held) {
    const isLatest = this.draft === question.settings;
    // A run is shown although the pointer has moved on. A complaint about an earlier draft is not.
    this.#answered = isLatest || answer.kind === "run" ? question : null;
    if (!this.#answered) return;
    this.refusal = answer.kind === "refused" ? answer : null;
    if (!this.refusal) {
      this.accepted = { ...answer, parts: null };
      this.#answered = { ...question, settings: answer.settings };
      if (isLatest) this.draft = answer.settings;
    }
    if (answer.kind === "run") this.#assemble(answer.parts, held);
    this.#stand(answer.kind === "too-long" ? "too-long" : "current");
  }

  #assemble(parts, heldWhenAsked) {
    const held = new Map([...heldWhenAsked, ...Object.values(this.#parts)].map((part) => [part.id, part]));
    const { problem, grounds } = this.#parts;
    const unpacked = ({ id, packet }) => held.get(id) ?? { id, content: readPacket(packet) };
    this.#parts = Object.fromEntries(Object.entries(parts).map(([name, part]) => [name, unpacked(part)]));
    if (grounds && this.dragging && problem.id === parts.problem.id) this.#parts.grounds ??= grounds;
    this.playback = Object.fromEntries(Object.entries(this.#parts).map(([name, part]) => [name, part.content]));
    this.id = [parts.problem, parts.run, parts.pinned].flatMap((part) => part?.id ?? []).join("-");
  }
}

/** Fetches Many seeds or Effects for the run that is on the screen. The run never waits for them. */
class ManyRuns {
  found = null; // what has arrived so far, as a playback holds it
  status = null; // what to tell the user, in the form of a banner
  isAgreed = false; // the user has seen the cost, and wants it
  #question = null;
  #asker = new Asker();
  #count = ""; // how many have arrived
  #timer;

  /** `route` is "seeds" or "effects", and `unit` is what it counts. */
  constructor(route, unit, onChange) {
    Object.assign(this, { route, unit, onChange });
  }

  /** Results of other settings are dropped at once. With no `question`, none are wanted. */
  follow(question, chosen) {
    if (same(question, this.#question)) return;
    this.#asker.stop();
    this.#question = question;
    this.found = this.status = null;
    this.#count = `0 ${this.unit}`;
    if (question) this.#fetch(chosen);
  }

  /** Resolves once results that are on their way have begun to arrive. */
  async soon() {
    while (this.#asker.isAsking && !this.found && !this.status?.isLost) await sleep(50);
  }

  #fetch(chosen) {
    clearTimeout(this.#timer); // a quick answer needs no progress line
    this.#timer = setTimeout(() => this.#asker.isAsking && !this.status && this.#tell(this.#progress), 500);
    this.#asker.ask(this.route, { ...this.#question, chosen }, ({ kind, text, done, total, ...results }) => {
      if (kind === "lost") this.#tell({ text: `The ${this.route} did not arrive. Trying again…`, isLost: true });
      if (kind === "refused") this.#tell({ text });
      if (kind === "too-long") this.#waitForClick(text, "Run them");
      if (kind !== this.route) return;
      this.found = results[kind];
      this.#count = `${done} of ${total} ${this.unit}`;
      this.#tell(done < total && this.status ? this.#progress : null);
    });
  }

  get #progress() {
    const stop = () => this.#waitForClick(`Stopped at ${this.#count}.`, "Continue");
    return { text: `${this.#count}…`, label: "Stop", onclick: stop };
  }

  #waitForClick(text, label) {
    const goOn = () => {
      this.isAgreed = true;
      this.#fetch(true);
      this.#tell(null);
    };
    this.#asker.stop();
    this.#tell({ text, label, onclick: goOn });
  }

  #tell(status) {
    this.status = status;
    this.onChange();
  }
}
