// The site's page: Explore and Learn in one frame, with the address that describes them.

import { LessonPage } from "../lessons/page.js";
import { settled } from "../live/draft.js";
import { page, playerFor, queryOf } from "../live/player.js";
import { answerWith } from "../live/server.js";
import { RunPanel } from "../settings/run-panel.js";
import {
  Banners,
  button,
  copy,
  download,
  element,
  flash,
  hasChanged,
  html,
  render,
  sleep,
  trusted,
} from "../shared/dom.js";
import { answerTo, ask, loading, python, startPython, UNAVAILABLE } from "./answers.js";
import { openExport } from "./export.js";
import { unpacked } from "./parts.js";

const { lessons, leftOut, usualView, version } = window.hsvizSite;
const HEAD_START_MS = 100; // Plotly takes a second to start, so the first frames do without it
const PLOTLY_WAITS_MS = 1000;
const SETTLE_MS = 250; // browsers limit how often the address may change
const LARGEST_FILE = 1_000_000; // bytes; Python gives the refusal
const ELSEWHERE = "Compare, Sweep, Papers and the BBOB functions are in the hsviz app.";
const action = (label, hint, run) => button(label, hint, run, { class: "hs-action" });

const banners = new Banners();
const tell = (...texts) => banners.show(texts.map((text) => ({ text, dismissible: true })));
let isTouched = false; // until then the address stays as it came, and a reload starts at once
let addressTimer = null;
const firstFrame = Promise.withResolvers();
const plotly = firstFrame.promise.then(async () => {
  // Plotly holds the page for a second. From a disk, Python's files can be handed over before that.
  await Promise.race([pythonFiles, sleep(PLOTLY_WAITS_MS)]);
  const text = await (await unpacked("plotly")).text();
  document.head.append(Object.assign(element("script"), { text }));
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
  // No link or experiment file can hold the run of a student's code.
  for (const each of [copyLink, ...learn.buttons]) each.disabled = Boolean(page.shown?.given?.code);
  document.body.classList.toggle("hs-recorded", Boolean(obstacle()));
};

class ExplorePage {
  header = element("h1");
  live = playerFor("explore");
  #about = element("section", { class: "hs-about" });
  #panel = new RunPanel(this.live.run);
  root = element("div", { class: "hs-explore" }, element("main", {}, this.#about));

  constructor() {
    this.root.append(element("aside", { "aria-label": "Settings" }, this.#panel.root));
    this.#panel.onProblem = (problem) => hasChanged(this, JSON.stringify(problem)) && this.#describe(problem);
    const file = element("input", { type: "file", hidden: "", onchange: () => this.#openFile(file) });
    const open = action("Open", "Open a saved experiment file", () => file.click());
    this.buttons = [this.live.pin, open, file];
  }

  async #openFile(input) {
    const [file] = input.files;
    const bytes = new Uint8Array(await file.slice(0, LARGEST_FILE + 1).arrayBuffer());
    input.value = "";
    const text = Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
    await this.#load({ file: text }).catch((error) => tell(`${file.name} was not opened. ${error.message}`));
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
    const about = await answerTo("about", { problem }).catch(() => null);
    if (!about || hasChanged(this, JSON.stringify(problem))) return;
    render(this.header, about.title);
    // hsviz wrote this MathML from its own reading of the formula.
    const formulas = about.formulas.map((formula) => html`<div>${trusted(formula)}</div>`);
    render(this.#about, html`<h2>The problem</h2>${formulas}<p>${about.text}</p>`);
  }

  resume() {
    this.#about.before(this.live.root);
    this.live.enter();
  }
}

/** Why the browser cannot run the lesson that is shown, if it cannot. */
const obstacle = () => current === learn && leftOut[learn.lesson.name];
answerWith((route, question, signal, hear) =>
  ask(route, question, signal, hear, leftOut[question.lesson] ?? obstacle()),
);
let current = null; // of these two:
const explore = new ExplorePage();
const learn = new LessonPage(lessons);
const openInExplore = () => turnTo(explore, queryOf([page.shown.run.accepted.query], usualView));
learn.buttons = [action("Open in Explore", "The same run, with every control", openInExplore)];

const copyLink = action("Copy link", "Opens exactly this, at the paused generation", async () => {
  const ready = settled().then(link);
  if (await copy(ready, copyLink)) flash(copyLink, "Copied ✓", "Copy link");
  else tell(`Copy this link: ${await ready}`);
});
copyLink.classList.add("hs-copy");
const exportButton = action("Export", "Figures, the history and the experiment file", async () => {
  await settled();
  if (page.shown?.run.accepted) openExport(page.shown, plotly);
});
const tabs = new Map([
  [explore, button("Explore", undefined, () => turnTo(explore))],
  [learn, button("Learn", undefined, () => turnTo(learn))],
]);
const [top, content] = [element("header", { class: "hs-top" }), element("div")];
const visited = new Set();

/** Without a `query`, a page comes back as it was left. */
function turnTo(next, query = visited.has(next) ? null : "") {
  current = next;
  visited.add(next);
  for (const [each, tab] of tabs) tab.ariaPressed = each === next;
  const buttons = element("div", {}, ...next.buttons, copyLink, exportButton);
  top.replaceChildren(element("nav", {}, ...tabs.values()), next.header, buttons);
  content.replaceChildren(next.root);
  if (query === null) next.resume();
  else next.open(query);
}

/** The settings may follow a ? as in the app. Each lesson also has a file of its own name. */
function openAddress({ hash, search }) {
  const query = new URLSearchParams(hash.slice(1) || search);
  if (document.body.dataset.lesson && !query.has("lesson") && !query.has("problem") && !query.has("formula")) {
    query.set("lesson", document.body.dataset.lesson);
  }
  document.body.classList.toggle("hs-bare", query.get("controls") === "0");
  turnTo(query.has("lesson") ? learn : explore, query.toString());
}

const pythonLine = element("p", { class: "hs-python", role: "status" });

function showPython() {
  const [{ state, reason }, { arrived, total }] = [python, loading];
  const waiting = html`${arrived < total ? "Loading" : "Starting"} Python. Your changes are kept until it is ready.
    <progress aria-label="Loading Python" max="${total}" ${arrived < total && html`value="${arrived}"`}></progress>`;
  render(pythonLine, state === "unavailable" ? `${UNAVAILABLE} (${reason})` : waiting);
  pythonLine.hidden = state === "ready";
  document.body.dataset.python = state;
}

const saveLicences = async () => download(await (await unpacked("licences")).blob(), "licences.txt");
const credit = `hsviz ${version} runs in your browser, and sends nothing anywhere. ${ELSEWHERE} `;
const footer = element("footer", {}, credit, button("Licences", undefined, saveLicences));
document.querySelector(".hs-unstarted").replaceWith(top, banners.node, content, footer, pythonLine);
python.addEventListener("change", showPython);
// By the time of this event, the page may have written its old address again.
addEventListener("hashchange", ({ newURL }) => openAddress(new URL(newURL)));
for (const kind of ["pointerdown", "keydown"]) addEventListener(kind, () => (isTouched = true));
matchMedia("(prefers-color-scheme: dark)").onchange = () => page.shown?.player.restyle();
openAddress(location);
showPython();
// The opening run gets the network and the processor first.
const pythonFiles = sleep(HEAD_START_MS)
  .then(startPython)
  .catch(() => {});
