// The lesson page: the words, the question, the options, the player and the evidence.
//
// The app and the site show this same page, and hsviz/lessons/questions.py answers it. Its `host` has:
//   playerFor(lesson)       what plays a run, with `root`, `player`, `receive` and `destroy`
//   describe(query)         keep this in the address
//   runsCode                whether a student's code can run, which only the site's can

import { keepAsking, same } from "../live/server.js";
import { VIEW_FIELDS } from "../player/player.js";
import { button, element, hasChanged, setAttribute, setText, show } from "../shared/dom.js";
import { Editor, skeletonToSave } from "./editor.js";

const SKIPPED = 0; // as a guess. The choices count from 1.
const schedulesOf = ({ par, bw }) => Object.entries({ par, bw }).filter(([, value]) => value !== undefined);
/** For a lesson's words, which hsviz/site/course.py has made safe. */
const words = (tag, innerHTML, attributes) => Object.assign(element(tag, attributes), { innerHTML });
const GOLDEN = 0.618034; // its multiples spread the dots evenly over a strip's height
const placed = (tag, across, ...children) => element(tag, { style: `left: ${across}%` }, ...children);

export class LessonPage {
  #opened = null; // the host's answer on the run of the chosen options
  #given = null; // what the player was last told
  #evidence = null; // the host's latest message about it, and likewise of the score
  #score = null;
  #asking = {};

  /** `lessons` come from hsviz/site/course.py. The host puts `header` and `root` on its page. */
  constructor(lessons, host) {
    Object.assign(this, { lessons, host });
    this.menu = element("select", { "aria-label": "Lesson", onchange: () => this.#turnTo(this.menu.selectedIndex) });
    this.menu.append(...lessons.map(({ title }, k) => new Option(`${k + 1}. ${title}`)));
    this.previous = button("Previous", undefined, () => this.#turnTo(this.menu.selectedIndex - 1));
    this.next = button("Next", undefined, () => this.#turnTo(this.menu.selectedIndex + 1));
    this.subject = element("small");
    this.header = element("header", { class: "hs-lesson-header" }, this.menu, this.previous, this.next, this.subject);
    this.alert = element("div", { class: "hs-lesson-errors", role: "alert" });
    this.article = element("article");
    this.options = element("div", { class: "hs-options" });
    this.picture = element("div", { class: "hs-lesson-picture" }, this.options);
    const columns = element("div", { class: "hs-lesson-columns" }, this.alert, this.article, this.picture);
    this.root = element("div", { class: "hs-lesson" }, columns);
  }

  /** Show what a link describes. A value that does not fit is named, and left out. */
  open(link) {
    const [given, errors] = [new URLSearchParams(link), []];
    const read = (key, allowed, error) => {
      if (!given.has(key) || allowed.includes(given.get(key))) return given.get(key);
      errors.push(error(`'${given.get(key)}'`));
      return null;
    };
    const names = this.lessons.map(({ name }) => name);
    const name = read("lesson", names, (text) => `There is no lesson ${text}, so this is the first.`);
    const lesson = this.lessons[Math.max(names.indexOf(name), 0)];
    const mix = lesson.controls.map(
      ({ label, options }, k) =>
        read(`c${k + 1}`, options, (text) => `${label} has no option ${text}.`) ?? lesson.preset[k],
    );
    const guesses = Object.keys(lesson.replies);
    const guess = read("guess", guesses, (text) => `The question has no choice ${text}.`);
    Object.assign(this, { lesson, mix, guess: guess && Number(guess) });
    this.#opened = this.#given = this.#evidence = this.#score = null;
    for (const asking of Object.values(this.#asking)) asking.abort();
    this.#lay();
    this.#play({ restarts: true, link, errors }).then(() => this.#askForEvidence());
  }

  #turnTo(position) {
    this.open(new URLSearchParams({ lesson: this.lessons[position].name }).toString());
  }

  /** While another page is shown, nothing plays and nothing is lost. */
  hide() {
    this.stage?.destroy();
    this.stage = null;
  }

  resume() {
    this.hide();
    this.stage = this.host.playerFor(this.lesson);
    this.stage.run?.addEventListener("change", () => this.#drawOptions(), { signal: this.#renew("stage") });
    this.picture.append(this.stage.root);
    if (this.#given) this.stage.receive(this.#given);
    this.#drawOptions();
  }

  /** The settings on the screen. In a challenge, the student changes them in the player. */
  get #settings() {
    return this.#given && (this.lesson.challenge ? this.stage?.run.draft : this.#given.settings);
  }

  get #isDragged() {
    const settings = this.lesson.challenge && this.#settings;
    return Boolean(settings) && !same(schedulesOf(settings.algorithm), schedulesOf(this.#opened.algorithm));
  }

  /** What the reader has changed besides the options, as part of a link. */
  #changes(withSchedules) {
    const settings = this.#settings;
    const schedules = withSchedules && this.#isDragged ? schedulesOf(settings.algorithm) : [];
    return new URLSearchParams(settings ? [["seed", settings.seed], ...schedules] : []).toString();
  }

  #renew(work) {
    this.#asking[work]?.abort();
    this.#asking[work] = new AbortController();
    return this.#asking[work].signal;
  }

  /** `take` gets the news and then the answer, unless a newer question of the same kind overtakes them. */
  async #ask(route, more, take) {
    const question = { lesson: this.lesson.name, mix: this.mix, ...more };
    for await (const message of keepAsking(route, question, this.#renew(route))) {
      const isAnswer = !["working", "lost"].includes(message.kind);
      if (isAnswer || message.text) take(message);
      if (isAnswer) return message;
    }
  }

  /** Unless it `restarts`, the playhead and the view stay as they are. */
  async #play({ restarts = false, link = this.#changes(false), errors = [] } = {}) {
    const report = (message) => this.#showErrors([...errors, ...(message.errors ?? [message.text])]);
    const opened = await this.#ask("lesson", { link }, report);
    if (!opened) return;
    if (this.stage) show(this.stage.root, opened.kind !== "refused");
    if (opened.kind === "refused") return this.#draw();
    const before = this.#opened;
    const { settings, view, menu, ownView } = opened;
    // A challenge's player keeps the dragged schedules until it starts again.
    const opening = restarts || !before || this.lesson.challenge ? Math.random() : this.#given.opening;
    const hidesFuture = this.guess === null;
    this.#opened = opened;
    this.#given = { settings, view, menu, opening, hidesFuture, curves: this.lesson.curves };
    setText(this.subject, opened.title);
    if (!this.stage) return;
    this.stage.receive(this.#given);
    // An option brings along what it says about the view, such as the two variables to plot.
    const differing = before ? VIEW_FIELDS.filter((name) => ownView[name] !== before.ownView[name]) : [];
    const changes = Object.fromEntries(differing.map((name) => [name, ownView[name] ?? this.stage.player.state[name]]));
    this.stage.player.set({ ...changes, offersEffects: ownView.effects || view.effects });
    this.#draw();
  }

  /** Plays the harmonies that the student's code has made. */
  #replay(settings, code) {
    this.#asking.lesson?.abort();
    this.#given = { ...this.#given, settings, code, opening: Math.random(), hidesFuture: false };
    setText(this.subject, settings.algorithm.label);
    this.stage?.receive(this.#given);
  }

  #choose(position, option) {
    this.mix = this.mix.with(position, option);
    this.#asking.score?.abort();
    this.#score = null;
    this.#play();
  }

  /** Another of the evidence's seeds, so that the reader can find it among the dots. */
  #newSeed() {
    const others = this.#opened?.seeds.filter((seed) => seed !== this.#settings.seed);
    if (others) this.#play({ link: `seed=${others[Math.floor(Math.random() * others.length)]}` });
  }

  /** An answer plays the case that the question asked about, unless the student has their own. */
  #answer(guess) {
    this.guess = guess;
    if (this.#isDragged || this.#score) {
      this.#given = { ...this.#given, hidesFuture: guess === null };
      this.stage.receive(this.#given);
    } else {
      this.mix = guess === null ? this.lesson.preset : this.lesson.asked;
      this.#play({ restarts: true });
    }
    if (!this.#evidence || this.#evidence.kind === "later") this.#askForEvidence();
    this.text.open = guess === null || (this.lesson.challenge && !this.#score);
    this.#draw();
    (guess === null ? this.question.querySelector("button") : this.reply).focus({ preventScroll: true });
  }

  /** It is asked for while the reader still reads, so that it is there when they have answered. */
  #askForEvidence(chosen = false) {
    this.#ask("evidence", { chosen, ahead: this.guess === null }, (message) => {
      this.#evidence = message;
      this.#drawResults();
    });
  }

  async #askForScore() {
    const take = (message) => {
      this.#score = message;
      this.#drawResults();
    };
    this.text.open = false;
    take({ kind: "working", text: "Scoring…" });
    await this.stage.run.settled();
    this.#ask("score", { link: this.#changes(true) }, take);
  }

  /** Builds what stays the same throughout a lesson. */
  #lay() {
    const { lesson, lessons } = this;
    this.menu.selectedIndex = lessons.indexOf(lesson);
    this.previous.disabled = lesson === lessons[0];
    this.next.disabled = lesson === lessons.at(-1);
    this.again = button("Ask the question again", undefined, () => this.#answer(null));
    this.text = element("details", {}, element("summary", {}, "The lesson"), words("div", lesson.text), this.again);
    this.text.open = this.guess === null || lesson.challenge;
    // Buttons, because an arrow key in a group of radios would already give an answer.
    const choices = lesson.choices.map((choice, k) => words("button", choice, { onclick: () => this.#answer(k + 1) }));
    const skip = button("Skip", undefined, () => this.#answer(SKIPPED), { class: "hs-skip" });
    this.question = element("section", { class: "hs-question" }, words("div", lesson.question), ...choices, skip);
    this.reply = element("div", { class: "hs-reply", tabindex: -1 });
    this.scored = element("div", { role: "status" });
    this.results = element("div");
    this.editor?.stop();
    const about = () => ({ lesson: lesson.name, mix: this.mix });
    this.editor = lesson.skeleton && this.host.runsCode ? new Editor(lesson, about, this.#replay.bind(this)) : null;
    const code = lesson.skeleton && (this.editor?.root ?? skeletonToSave(lesson));
    this.article.replaceChildren(this.text, code, this.scored, this.question, this.reply, this.results);

    const groups = lesson.controls.map(({ label, options }, position) => {
      const buttons = options.map((option) => button(option, undefined, () => this.#choose(position, option)));
      return element("div", { role: "group", "aria-label": label }, element("strong", {}, label), ...buttons);
    });
    const hint = "Your schedules against the pinned run, on seeds that you have not seen";
    const last = this.lesson.challenge
      ? button("Score my schedules", hint, () => this.#askForScore())
      : button("New seed", undefined, () => this.#newSeed());
    this.options.replaceChildren(...groups, last);
    this.resume();
    this.#draw();
  }

  #draw() {
    const { lesson, guess } = this;
    show(this.question, guess === null);
    show(this.again, guess !== null);
    this.reply.innerHTML = lesson.replies[guess] ?? "";
    setAttribute(this.reply, "data-correct", guess === lesson.correct);
    this.#drawOptions();
    this.#drawResults();
  }

  #drawOptions() {
    const { lesson, mix, guess } = this;
    for (const [position, group] of this.options.querySelectorAll("[role=group]").entries()) {
      for (const node of group.querySelectorAll("button"))
        setAttribute(node, "aria-pressed", node.textContent === mix[position] && !this.#isDragged);
    }
    if (!this.#opened) return;
    const pairs = [["v", this.#opened.version], ["lesson", lesson.name], ...mix.map((each, k) => [`c${k + 1}`, each])];
    if (guess !== null) pairs.push(["guess", guess]);
    this.host.describe(`${new URLSearchParams(pairs)}&${this.#changes(true)}`);
  }

  #drawResults() {
    const playing = { mix: this.lesson.challenge ? null : this.mix, seed: this.#settings?.seed };
    const partsOf = (message) => {
      if (message?.kind === "too-long") return [button(message.text, undefined, () => this.#askForEvidence(true))];
      const finding = message?.text && element("p", { class: "hs-finding", "data-won": message.won }, message.text);
      return [finding, message?.table && evidenceTable(message.table, playing)].filter(Boolean);
    };
    show(this.text.firstChild, this.guess !== null || Boolean(this.#score) || !this.text.open);
    this.scored.replaceChildren(...partsOf(this.#score));
    this.results.replaceChildren(...(this.guess === null ? [] : partsOf(this.#evidence)));
  }

  #showErrors(errors) {
    if (!hasChanged(this.alert, ...errors)) return;
    const dismiss = button("Dismiss", undefined, () => this.#showErrors([]));
    this.alert.replaceChildren(...(errors.length ? [element("p", {}, errors.join("\n")), dismiss] : []));
  }
}

function stripColumns(strip, { ticks }, width, ringed) {
  const dot = ([seed, across], k) => {
    const style = `left: ${across}%; top: ${Math.round(100 * (((k + 1) * GOLDEN) % 1))}%`;
    return element("i", { style, "data-seed": seed, class: seed === ringed ? "hs-playing" : undefined });
  };
  const marks = strip && [
    ...ticks.map(([across]) => placed("u", across)),
    ...strip.dots.map(dot),
    strip.medianAt === null ? null : placed("b", strip.medianAt),
    element("small", {}, strip.missing),
  ];
  return [
    element("td", { class: "hs-strip", style: `width: ${width}%` }, element("div", {}, ...(marks ?? []))),
    element("td", { class: "hs-median" }, strip?.median ?? ""),
  ];
}

/** A strip for each row, with a dot for every seed: see hsviz/lessons/evidence.py.
 * The row of the options that are `playing` stands out, and in it the dot of their seed. */
function evidenceTable({ columns, rows, caption }, playing) {
  const body = rows.flatMap(({ group, label, mix }, k) => {
    const isPlaying = mix !== null && same(mix, playing.mix);
    const entries = columns.flatMap((column) =>
      stripColumns(column.strips[k], column, 100 / columns.length, isPlaying ? playing.seed : null),
    );
    const name = element("th", { scope: "row", title: label }, label);
    const row = element("tr", { class: isPlaying ? "hs-playing" : undefined }, name, ...entries);
    const heading = element("tr", { class: "hs-group" }, element("th", { colspan: 1 + entries.length }, group));
    return group && group !== rows[k - 1]?.group ? [heading, row] : [row];
  });
  const heads = columns.map(({ heading }) => element("th", { scope: "col", colspan: 2 }, heading));
  const axes = columns.flatMap(({ ticks }) => [
    element("td", { class: "hs-strip" }, element("div", {}, ...ticks.map((tick) => placed("span", ...tick)))),
    element("td", { class: "hs-median" }, "median"),
  ]);
  const table = element(
    "table",
    {},
    element("thead", {}, element("tr", {}, element("td"), ...heads)),
    element("tbody", {}, ...body),
    element("tfoot", { "aria-hidden": "true" }, element("tr", {}, element("td"), ...axes)),
  );
  const ring = table.querySelector("i.hs-playing") ? " The ring is the run that is playing." : "";
  return element("div", { class: "hs-evidence" }, table, element("p", {}, caption + ring));
}
