// Keeps a playback in step with settings that can change faster than the server answers.
//
// The controls write the `draft`. One question is in flight at a time, and the next one asks for
// the draft as it is by then, so the drafts in between are dropped. A quick drag has two in flight,
// so that the server works on while the browser draws. While the hand moves, the answers are
// previews, which are complete only near the playhead. Only Python judges settings.

import { readPacket } from "../shared/packets.js";
import { History } from "./history.js";
import { ManyRuns } from "./many-runs.js";
import { ask, pauseAfter, same } from "./server.js";

const SLOW_MS = 300; // a run that is out of date for longer is shown as such
const REST_MS = 300; // a handle that is held still for this long gets the whole run
const UNWANTED = Symbol("long work that nobody wants any more");

export class LiveRun extends EventTarget {
  draft = null; // settings as in an experiment file, though a value may still be the typed text
  accepted = null; // the last answer to a valid draft: its settings, link and file
  refusal = null; // why the draft is not valid
  playback = null;
  id = "";
  history = new History();
  menu = null; // what the controls offer: see hsviz/explore/menu.py
  caution = ""; // about the last change
  seeds = new ManyRuns("seeds", "seeds", () => this.#announce());
  effects = new ManyRuns("effects", "parameters", () => this.#announce());
  strips = []; // where each parameter would do better or worse: see settings/strip.js
  /** How the playback stands to the draft: "current", "slow", "lost" or "too-long". */
  standing = "current";
  progress = "";
  dragging = false;
  isMoving = false; // the hand, in a drag
  isBusy = false;
  position = () => 0; // of the playhead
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
    this.#announce();
  }

  /** The menu's entry for the draft's variant. */
  get variant() {
    return this.menu?.variants.find(({ name }) => name === this.draft?.algorithm.variant);
  }

  /** Settings from outside. Unless the user has `chosen` them, long work waits for a click. */
  open(settings, chosen) {
    this.#chosen = chosen;
    this.#setMoving(this.dragging);
    this.#redraft(settings);
  }

  #setMoving(isMoving) {
    this.isMoving = isMoving;
    clearTimeout(this.#restTimer);
    const rest = () => {
      this.isMoving = false;
      this.#redraft(this.draft);
    };
    if (isMoving) this.#restTimer = setTimeout(rest, REST_MS);
  }

  change(values, caution = "") {
    this.caution = caution;
    this.dispatchEvent(new Event("edit"));
    this.open({ ...this.draft, ...values }, true);
  }

  changeAlgorithm(values) {
    this.change({ algorithm: { ...this.draft.algorithm, ...values } });
  }

  /** All the changes of one drag are one step to undo. */
  drag(dragging) {
    if (dragging) this.dispatchEvent(new Event("edit"));
    this.dragging = dragging;
    this.#setMoving(false);
    this.#redraft(this.draft);
  }

  get canUndo() {
    return this.history.past.length > 0 || (this.history.present && !same(this.draft, this.history.present));
  }

  undo() {
    this.dispatchEvent(new Event("edit"));
    // A change that was refused, or is still on its way, is the first to go.
    const isInHistory = same(this.draft, this.history.present);
    if (this.canUndo) this.#travel(isInHistory ? this.history.undo() : this.history.present);
  }

  /** Undoes every step since `settings` were on the screen. */
  undoTo(settings) {
    this.dispatchEvent(new Event("edit"));
    const { history } = this;
    const canReach = history.past.some((each) => same(each, settings));
    while (canReach && !same(history.present, settings)) history.undo();
    this.#travel(settings);
  }

  redo() {
    if (this.history.future.length) this.#travel(this.history.redo());
  }

  #travel(settings) {
    this.caution = "";
    this.open(settings, true);
    this.dispatchEvent(new Event("travel"));
  }

  /** What the player's view calls for: `across`, `up`, `sideBySide`, `extras`, `seeds` and `effects`. */
  need(needs) {
    if (same(needs, this.#needs)) return;
    this.#needs = needs;
    this.#redraft(this.draft);
  }

  showStrips(strips) {
    this.strips = strips;
    this.dispatchEvent(new Event("strips"));
  }

  /** Resolves once the draft has its answer. */
  async settled() {
    while (this.isBusy) await new Promise((done) => this.addEventListener("change", done, { once: true }));
  }

  #redraft(settings) {
    this.draft = settings;
    this.#catchUp();
    this.#announce();
  }

  #announce() {
    const isReady = this.playback && this.standing !== "too-long" && !this.dragging;
    const isCurrent = this.refusal || same(this.draft, this.accepted?.settings);
    const { across, up, seeds, effects } = this.#needs ?? {};
    const { settings } = isReady && isCurrent ? this.accepted : {};
    this.seeds.follow(seeds && settings ? { settings, across, up } : null, this.#chosen);
    // The cost is agreed to for one problem, variant and NI, and until Effects is switched off.
    const size = effects && [this.draft?.problem, this.draft?.ni, this.draft?.algorithm.variant];
    if (!same(size, this.#size)) this.effects.isAgreed = false;
    this.#size = size;
    this.effects.follow(
      effects && settings ? { settings: { ...settings, pinned: null } } : null,
      this.effects.isAgreed,
    );
    this.dispatchEvent(new Event("change"));
  }

  #question() {
    if (!this.draft || !this.#needs) return null;
    const { across, up, sideBySide, extras } = this.#needs;
    // Above two variables each run has its own slice, which Plotly could not redraw in time.
    const keepsGround = this.dragging && this.draft.problem.dim > 2;
    const wanted = extras.filter((name) => !(keepsGround && name === "grounds"));
    return { settings: this.draft, across, up, sideBySide, extras: wanted, chosen: this.#chosen, near: this.isMoving };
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
    if (this.standing !== "lost" || !this.isBusy) this.#askIfDue();
    if (this.isBusy) return;
    this.isBusy = true;
    let losses = 0;
    while (this.#inFlight.length) {
      this.#slowTimer ??= setTimeout(() => this.#stand("slow"), SLOW_MS);
      const { question, held, asked, reply } = this.#inFlight[0];
      const answer = await reply;
      this.#roundTrip = performance.now() - asked;
      if (answer && answer !== UNWANTED) this.#take(question, answer, held);
      this.#inFlight.shift();
      losses = answer ? 0 : losses + 1;
      if (losses) {
        this.#stand("lost");
        await pauseAfter(losses);
      }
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
    if (!this.isBusy && !this.dragging && !this.refusal && this.accepted) this.history.add(this.accepted.settings);
    this.#announce();
  }

  /** The answer, or null if the reply was lost. It leaves out the parts that are `held`. */
  async #ask(question, held) {
    const asking = new AbortController();
    const have = held.map((part) => part.id);
    const near = question.near ? Math.max(Math.floor(this.position()), 0) : null;
    try {
      for await (const message of ask("run", { ...question, have, near, dragging: this.dragging }, asking.signal)) {
        // Waiting for the reply's end would put the next question behind a drawing.
        if (message.kind !== "working") return message;
        // A preview takes the same search as the whole run, so that difference stops no work.
        if (message.text && !same(question, { ...this.#question(), near: question.near })) {
          asking.abort();
          return UNWANTED;
        }
        this.progress = message.text;
        this.standing = "slow";
        this.#announce();
      }
    } catch {
      // The same as a reply that ends without an answer.
    }
    return null;
  }

  #take(question, answer, held) {
    const isLatest = this.draft === question.settings;
    this.#answered = question;
    // A run is shown although the pointer has moved on. A complaint about an earlier draft is not.
    if (!isLatest && answer.kind !== "run") {
      this.#answered = null;
      return;
    }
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
