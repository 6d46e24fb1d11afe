// The site's page: Explore and Learn in one frame, with the address that describes them.

import { LessonPage } from "../lessons/page.js";
import { settled } from "../live/draft.js";
import { page, playerFor, queryOf } from "../live/player.js";
import { answerer, same } from "../live/server.js";
import { RunPanel } from "../settings/run-panel.js";
import { action, banner, button, copy, download, element, flash, html, render, sleep, trusted } from "../shared/dom.js";
import { answerTo, ask, loading, python, startPython, UNAVAILABLE } from "./answers.js";
import { openExport } from "./export.js";
import { unpacked } from "./parts.js";

const { lessons, leftOut, usualView, version } = window.hsvizSite;
const HEAD_START_MS = 100; // Plotly takes a second to start, so the first frames do without it
const PLOTLY_WAITS_MS = 1000;
const SETTLE_MS = 250; // browsers limit how often the address may change
const LARGEST_FILE = 1_000_000; // bytes; Python gives the refusal
const ELSEWHERE = "Compare, Sweep, Papers and the BBOB functions are in the hsviz app.";

let errors = [];
let isTouched = false; // until then the address stays as it came, and a reload starts at once
let addressTimer = null;
const firstFrame = Promise.withResolvers();
const plotly = firstFrame.promise.then(async () => {
  // Plotly holds the page for a second. From a disk, Python's files can be handed over before that.
  await Promise.race([pythonFiles, sleep(PLOTLY_WAITS_MS)]);
  const text = await (await unpacked("plotly")).text();
  document.head.append(element("script", { text }));
  page.shown?.player.redraw();
});
plotly.catch((error) => tell(`The pictures are plain. ${error.message}`));

function link() {
  const query = page.shown?.query;
  return query ? `${location.href.split(/[?#]/)[0]}#${queryOf([query], usualView)}` : location.href;
}

function writeAddress() {
  addressTimer = null;
  // A page without an address of its own, as in some frames, may not change it.
  const mayChange = isTouched && !location.href.startsWith("about:");
  if (mayChange && !page.shown?.run.isMoving) history.replaceState(null, "", link());
}

page.runsCode = true;
page.onShow = () => {
  if (page.shown?.player.playback) setTimeout(firstFrame.resolve, HEAD_START_MS);
  if (addressTimer === null) addressTimer = setTimeout(writeAddress, SETTLE_MS);
  draw();
};

function tell(...texts) {
  errors = texts;
  draw();
}

class ExplorePage {
  live = playerFor("explore");
  chooser = element("input", { type: "file", hidden: true, onchange: () => this.#openFile() });
  #panel = new RunPanel(this.live.run);
  #problem = null;
  #about = { formulas: [] }; // Python's words on it

  constructor() {
    this.#panel.onProblem = (problem) => same(problem, this.#problem) || this.#describe(problem);
  }

  get header() {
    return html`<h1>${this.#about.title}</h1>`;
  }

  get root() {
    const { formulas, text } = this.#about;
    // hsviz wrote this MathML from its own reading of the formula.
    const about = html`<h2>The problem</h2>${formulas.map((each) => html`<div ${trusted(each)}></div>`)}<p>${text}</p>`;
    return html`<div class="hs-explore"><main>${this.live.root}<section class="hs-about">${text && about}</section></main>
      <aside aria-label="Settings">${this.#panel.root}</aside></div>`;
  }

  async #openFile() {
    const [file] = this.chooser.files;
    const bytes = new Uint8Array(await file.slice(0, LARGEST_FILE + 1).arrayBuffer());
    this.chooser.value = "";
    const text = Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
    await this.#load({ file: text }).catch((error) => tell(`${file.name} was not opened. ${error.message}`));
  }

  resume() {
    this.live.enter();
  }

  open(link) {
    this.resume();
    this.#load({ link }).catch(async (error) => {
      await this.#load({ link: "" });
      tell(`The link was not opened. ${error.message}`);
    });
  }

  /** `source` has a `link` or a `file`. */
  async #load(source) {
    const { settings, view, menu, errors } = await answerTo("open", source);
    tell(...errors);
    document.body.classList.toggle("hs-bare", !view.controls);
    this.live.receive({ settings, view, menu, opening: Math.random() });
  }

  async #describe(problem) {
    this.#problem = problem;
    const about = await answerTo("about", { problem }).catch(() => null);
    if (about && problem === this.#problem) this.#about = about;
    draw();
  }
}

/** Why the browser cannot run the lesson that is shown, if it cannot. */
const obstacle = () => current === learn && leftOut[learn.lesson.name];
answerer.ask = (route, question, ...rest) => ask(leftOut[question.lesson] ?? obstacle(), route, question, ...rest);
let current = null; // of these two:
const explore = new ExplorePage();
const learn = new LessonPage(lessons);
const visited = new Set();

/** Without a `query`, a page comes back as it was left. */
function turnTo(next, query = visited.has(next) ? null : "") {
  current = next;
  visited.add(next);
  if (query === null) next.resume();
  else next.open(query);
  draw();
}

/** The settings may follow a ? as in the app. Each lesson also has a file of its own name. */
function openAddress({ hash, search }) {
  const query = new URLSearchParams(hash.slice(1) || search);
  if (document.body.dataset.lesson && !query.has("lesson") && !query.has("problem") && !query.has("formula")) {
    query.set("lesson", document.body.dataset.lesson);
  }
  document.body.classList.toggle("hs-bare", /^(0|false)$/i.test(query.get("controls")));
  turnTo(query.has("lesson") ? learn : explore, query.toString());
}

async function copyLink({ target }) {
  const ready = settled().then(link);
  if (await copy(ready, target)) flash(target, "Copied ✓", "Copy link");
  else tell(`Copy this link: ${await ready}`);
}

function actions() {
  const disabled = Boolean(page.shown?.given?.code); // no link or experiment file can hold the run of a student's code
  const open = action("Open", () => explore.chooser.click(), "Open a saved experiment file");
  const transfer = () => turnTo(explore, queryOf([page.shown.run.accepted.query], usualView));
  const exportRun = () => settled().then(() => page.shown?.run.accepted && openExport(page.shown, plotly));
  // A lesson that the browser cannot run has no run for Explore or Export.
  return html`${current === explore && [explore.live.pin, open, explore.chooser]}
    ${current === learn && !obstacle() && action("Open in Explore", transfer, "The same run, with every control", disabled)}
    <button class="hs-action" title="Opens exactly this, at the paused generation" ${{ onclick: copyLink, disabled }}>Copy link</button>
    ${!obstacle() && action("Export", exportRun, "Figures, the history and the experiment file")}`;
}

function draw() {
  const [{ state, reason }, { arrived, total }] = [python, loading];
  const tab = (label, to) => button(label, () => turnTo(to), "", { ariaPressed: String(to === current) });
  const error = (text) => banner({ text, close: () => tell(...errors.filter((each) => each !== text)) });
  const saveLicences = async () => download(await (await unpacked("licences")).blob(), "licences.txt");
  const waiting = html`${arrived < total ? "Loading" : "Starting"} Python. Your changes are kept until it is ready.
    <progress aria-label="Loading Python" max="${total}" value="${arrived < total && arrived}"></progress>`;
  const frame = html`<header class="hs-top"><nav>${tab("Explore", explore)}${tab("Learn", learn)}</nav>
      ${current.header}<div>${actions()}</div></header>
    <div class="hs-banners" role="status">${errors.map(error)}</div>
    <div class="${obstacle() && "hs-recorded"}">${current.root}</div>
    <footer>hsviz ${version} runs in your browser, and sends nothing anywhere. ${ELSEWHERE} ${button("Licences", saveLicences)}</footer>
    <p class="hs-python" role="status" hidden="${state === "ready"}">${state === "unavailable" ? `${UNAVAILABLE} (${reason})` : waiting}</p>`;
  render(document.body, frame);
  document.body.dataset.python = state;
}

document.querySelector(".hs-unstarted").remove();
python.addEventListener("change", draw);
// By the time of this event, the page may have written its old address again.
addEventListener("hashchange", ({ newURL }) => openAddress(new URL(newURL)));
for (const kind of ["pointerdown", "keydown"]) addEventListener(kind, () => (isTouched = true));
matchMedia("(prefers-color-scheme: dark)").onchange = () => page.shown?.player.restyle();
openAddress(location);
// The opening run gets the network and the processor first.
const pythonFiles = sleep(HEAD_START_MS)
  .then(startPython)
  .catch(() => {});
