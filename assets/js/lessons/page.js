// The lesson page: the words, the question, the options, the player and the evidence.
//
// The app and the site show this same page, and hsviz/lessons/questions.py answers it.
// hsviz/site/course.py writes the lessons, and has made their words safe as markup.

import { settled } from "../live/draft.js";
import { page, playerFor } from "../live/player.js";
import { Asker, same } from "../live/server.js";
import { VIEW_FIELDS } from "../player/player.js";
import { banner, button, element, html, remembered, render, select, trusted } from "../shared/dom.js";
import { Editor, finding, skeletonToSave } from "./editor.js";

const SKIPPED = 0; // as a guess. The choices count from 1.
const schedulesOf = ({ par, bw }) => Object.entries({ par, bw }).filter(([, value]) => value !== undefined);
const GOLDEN = 0.618034; // its multiples spread the dots evenly over a strip's height

/** The host puts `header` and `root` on its page. */
export class LessonPage {
  header = element("header", { className: "hs-lesson-header" });
  root = element("div", { className: "hs-lesson" });
  hasMenu = true; // without it, only the title is left, for presenting or embedding
  #options = element("div", { className: "hs-options" }); // apart, because a drag draws it again
  #errors = [];
  #askers = { lesson: new Asker(), evidence: new Asker(), score: new Asker() };
  #opened = null; // the answer on the run of the chosen options
  #given = null; // what the player was last told
  #evidence = null; // the latest message about it, and likewise of the score
  #score = null;
  #isReading = true; // the lesson's text is unfolded

  constructor(lessons) {
    this.lessons = lessons;
    playerFor("challenge").run.addEventListener("change", () => this.#drawOptions());
    const about = () => ({ lesson: this.lesson.name, mix: this.mix });
    this.editorOf = remembered((lesson) => new Editor(lesson, about, this.#replay.bind(this)));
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
    const option = ({ label, options }, k) => read(`c${k + 1}`, options, (text) => `${label} has no option ${text}.`);
    const mix = lesson.controls.map((control, k) => option(control, k) ?? lesson.preset[k]);
    const guesses = Object.keys(lesson.replies);
    const guess = read("guess", guesses, (text) => `The question has no choice ${text}.`);
    Object.assign(this, { lesson, mix, guess: guess && Number(guess) });
    this.#opened = this.#given = this.#evidence = this.#score = null;
    this.#isReading = guess === null || lesson.challenge;
    for (const asker of Object.values(this.#askers)) asker.stop();
    this.editor?.stop();
    this.editor = lesson.skeleton && page.runsCode ? this.editorOf(lesson) : null;
    this.live.root.hidden = true; // it still has the last lesson's run
    this.resume();
    this.#play({ restarts: true, link, errors }).then(() => this.#askForEvidence());
  }

  #turnTo(position) {
    this.open(new URLSearchParams({ lesson: this.lessons[position].name }).toString());
  }

  /** Shows the lesson as it was left. */
  resume() {
    this.live.enter();
    this.#draw();
  }

  get live() {
    return playerFor(this.lesson.challenge ? "challenge" : "lesson");
  }

  /** The settings on the screen. In a challenge, the student changes them in the player. */
  get #settings() {
    return this.#given && (this.lesson.challenge ? this.live.run.draft : this.#given.settings);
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

  #ask(route, more, take) {
    return this.#askers[route].ask(route, { lesson: this.lesson.name, mix: this.mix, ...more }, take);
  }

  #give(changes) {
    this.#given = { ...this.#given, ...changes };
    this.live.receive(this.#given);
    this.#draw();
  }

  /** Unless it `restarts`, the playhead and the view stay as they are. */
  async #play({ restarts = false, link = this.#changes(false), errors = [] } = {}) {
    const report = (message) => this.#showErrors([...errors, ...(message.errors ?? [message.text])]);
    const opened = await this.#ask("lesson", { link }, report);
    if (opened) this.live.root.hidden = opened.kind === "refused";
    if (!opened || opened.kind === "refused") return;
    const before = this.#opened;
    const { settings, view, menu, ownView, title } = opened;
    const { challenge, curves } = this.lesson;
    // A challenge's player keeps the dragged schedules until it starts again.
    const opening = restarts || !before || challenge ? Math.random() : this.#given.opening;
    this.#opened = opened;
    this.#give({ settings, view, menu, opening, curves, title, hidesFuture: this.guess === null, code: null });
    // An option brings along what it says about the view, such as the two variables to plot.
    const differing = before ? VIEW_FIELDS.filter((name) => ownView[name] !== before.ownView[name]) : [];
    const changes = differing.filter((name) => ownView[name] !== null).map((name) => [name, ownView[name]]);
    this.live.player.set({ ...Object.fromEntries(changes), offersEffects: ownView.effects || view.effects });
  }

  /** Plays the harmonies that the student's `code` has made. */
  #replay(settings, code) {
    this.#askers.lesson.stop();
    this.#give({ settings, code, title: settings.algorithm.label, opening: Math.random(), hidesFuture: false });
  }

  #choose(position, option) {
    this.mix = this.mix.with(position, option);
    this.#askers.score.stop();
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
    this.#isReading = guess === null || (this.lesson.challenge && !this.#score);
    if (this.#isDragged || this.#score) {
      this.#give({ hidesFuture: guess === null });
    } else {
      this.mix = guess === null ? this.lesson.preset : this.lesson.asked;
      this.#play({ restarts: true });
      this.#draw();
    }
    if (!this.#evidence || this.#evidence.kind === "later") this.#askForEvidence();
    this.root.querySelector(guess === null ? ".hs-question button" : ".hs-reply").focus({ preventScroll: true });
  }

  /** It is asked for while the reader still reads, so that it is there when they have answered. */
  #askForEvidence(chosen = false) {
    this.#ask("evidence", { chosen, ahead: this.guess === null }, (message) => {
      this.#evidence = message;
      this.#draw();
    });
  }

  async #askForScore() {
    const take = (message) => {
      this.#score = message;
      this.#draw();
    };
    this.#isReading = false;
    take({ kind: "working", text: "Scoring…" });
    await settled();
    this.#ask("score", { link: this.#changes(true) }, take);
  }

  #showErrors(errors) {
    this.#errors = errors;
    this.#draw();
  }

  #draw() {
    const errors = { text: this.#errors.join("\n"), close: () => this.#showErrors([]) };
    const columns = html`<div class="hs-lesson-columns">
      <div class="hs-part" role="alert">${errors.text && banner(errors, "hs-lesson-errors")}</div>
      <article>${this.#text()}${this.#questionAndResults()}</article>
      <div class="hs-lesson-picture">${this.#options}${this.live.root}</div></div>`;
    render(this.header, this.#menu());
    render(this.root, columns);
    this.#drawOptions();
  }

  #menu() {
    const at = this.lessons.indexOf(this.lesson);
    const choices = this.lessons.map(({ title }, k) => [k, `${k + 1}. ${title}`]);
    const turner = (label, to) => button(label, () => this.#turnTo(to), "", { disabled: !this.lessons[to] });
    return html`${select("Lesson", choices, at, (to) => this.#turnTo(to), { disabled: !this.hasMenu })}
      ${turner("Previous", at - 1)}${turner("Next", at + 1)}<small>${this.#given?.title}</small>`;
  }

  #text() {
    const { lesson, guess } = this;
    const ontoggle = ({ target }) => (this.#isReading = target.open);
    return html`<details ${{ open: this.#isReading, ontoggle }}>
        <summary hidden="${guess === null && !this.#score && this.#isReading}">The lesson</summary>
        <div ${trusted(lesson.text)}></div>${guess !== null && button("Ask the question again", () => this.#answer(null))}
      </details>${lesson.skeleton && (this.editor?.root ?? skeletonToSave(lesson))}`;
  }

  #questionAndResults() {
    const { lesson, guess } = this;
    const playing = { mix: lesson.challenge ? null : this.mix, seed: this.#settings?.seed };
    const result = ({ kind, text, won, table }) => {
      if (kind === "too-long") return button(text, () => this.#askForEvidence(true));
      return [text && finding(text, won), table && evidenceTable(table, playing)];
    };
    // Buttons, because an arrow key in a group of radios would already give an answer.
    const choice = (words, k) => html`<button ${{ onclick: () => this.#answer(k + 1) }} ${trusted(words)}></button>`;
    return html`<div role="status">${this.#score && result(this.#score)}</div>
      <section class="hs-question" hidden="${guess !== null}">
        <div ${trusted(lesson.question)}></div>${lesson.choices.map(choice)}
        ${button("Skip", () => this.#answer(SKIPPED), "", { className: "hs-skip" })}
      </section>
      <div class="hs-reply" tabindex="-1" data-correct="${guess === lesson.correct}" ${trusted(lesson.replies[guess] ?? "")}></div>
      <div>${guess !== null && this.#evidence && result(this.#evidence)}</div>`;
  }

  #drawOptions() {
    const { lesson, mix, guess } = this;
    const group = ({ label, options }, position) => {
      const option = (name) => html`<button aria-pressed="${String(name === mix[position] && !this.#isDragged)}"
        ${{ onclick: () => this.#choose(position, name) }}>${name}</button>`;
      return html`<div role="group" aria-label="${label}"><strong>${label}</strong>${options.map(option)}</div>`;
    };
    const hint = "Your schedules against the pinned run, on seeds that you have not seen";
    const score = button("Score my schedules", () => this.#askForScore(), hint);
    const newSeed = button("New seed", () => this.#newSeed());
    render(this.#options, [lesson.controls.map(group), lesson.challenge ? score : newSeed]);
    if (!this.#opened) return;
    const pairs = [["v", this.#opened.version], ["lesson", lesson.name], ...mix.map((each, k) => [`c${k + 1}`, each])];
    if (guess !== null) pairs.push(["guess", guess]);
    this.live.lessonQuery = `${new URLSearchParams(pairs)}&${this.#changes(true)}`;
    page.onShow();
  }
}

/** A dot for each seed, and the median. The seed `ringed` stands out. */
function stripMarkup({ dots, medianAt, missing }, ticks, ringed) {
  const dot = ([seed, across], k) => html`<i data-seed="${seed}" class="${seed === ringed && "hs-playing"}"
    style="left: ${across}%; top: ${Math.round(100 * (((k + 1) * GOLDEN) % 1))}%"></i>`;
  return html`${ticks.map(([across]) => html`<u style="left: ${across}%"></u>`)}${dots.map(dot)}
    ${medianAt !== null && html`<b style="left: ${medianAt}%"></b>`}<small>${missing}</small>`;
}

/** A strip for each row: see hsviz/lessons/evidence.py. The row of the options that are `playing` stands out. */
function evidenceTable({ columns, rows, caption }, playing) {
  const width = `width: ${100 / columns.length}%`;
  const pair = (strip, median) => html`<td class="hs-strip" style="${width}"><div>${strip}</div></td>
    <td class="hs-median">${median}</td>`;
  let hasRing = false;
  const row = ({ group, label, mix }, k) => {
    const isPlaying = mix !== null && same(mix, playing.mix);
    const entries = columns.map(({ strips: { [k]: strip }, ticks }) => {
      hasRing ||= isPlaying && strip?.dots.some(([seed]) => seed === playing.seed);
      return pair(strip && stripMarkup(strip, ticks, isPlaying && playing.seed), strip?.median);
    });
    const heading = html`<tr class="hs-group"><th colspan="${1 + 2 * columns.length}">${group}</th></tr>`;
    return html`${group && group !== rows[k - 1]?.group && heading}
      <tr class="${isPlaying && "hs-playing"}"><th scope="row" title="${label}">${label}</th>${entries}</tr>`;
  };
  const tick = ([across, text]) => html`<span style="left: ${across}%">${text}</span>`;
  return html`<div class="hs-evidence"><table>
      <thead><tr><td></td>${columns.map(({ heading }) => html`<th scope="col" colspan="2">${heading}</th>`)}</tr></thead>
      <tbody>${rows.map(row)}</tbody>
      <tfoot aria-hidden="true"><tr><td></td>${columns.map(({ ticks }) => pair(ticks.map(tick), "median"))}</tr></tfoot>
    </table><p>${caption}${hasRing && " The ring is the run that is playing."}</p></div>`;
}
