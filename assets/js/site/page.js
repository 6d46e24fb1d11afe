// The site's page: Explore and Learn in one frame, with the address that describes them.

import { watchRoomAbove } from "../host/streamlit-internals.js";
import { LessonPage } from "../lessons/page.js";
import { formsSettled } from "../live/draft.js";
import { LivePlayer, pinButton, queryOf, rememberedFor } from "../live/player.js";
import { answerWith } from "../live/server.js";
import { RunPanel } from "../settings/run-panel.js";
import { Banners, button, copy, download, element, hasChanged, setAttribute, setText, show } from "../shared/dom.js";
import { answerTo, ask, loading, python, showLesson, startPython, UNAVAILABLE } from "./answers.js";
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
let shown = null; // the player on the page
let isTouched = false; // until then the address stays as it came, and a reload starts at once
let isAddressDue = false;
let firstFrame;
const plotly = new Promise((done) => {
  firstFrame = done;
}).then(async () => {
  // Plotly holds the page for a second. From a disk, Python's files can be handed over before that.
  await Promise.race([pythonFiles, new Promise((done) => setTimeout(done, PLOTLY_WAITS_MS))]);
  const text = await (await unpacked("plotly")).text();
  document.head.append(Object.assign(element("script"), { text }));
  shown?.player.redraw();
});
plotly.catch((error) => tell(`The pictures are plain. ${error.message}`));

function link() {
  const query = shown?.query && queryOf([shown.query], shown.player, usualView);
  return query ? `${location.href.split(/[?#]/)[0]}#${query}` : location.href;
}

function writeAddress() {
  isAddressDue = false;
  // A page without an address of its own, as in some frames, may not change it.
  if (isTouched && !shown?.run.isMoving && !location.href.startsWith("about:")) history.replaceState(null, "", link());
}

class SitePlayer extends LivePlayer {
  receive(given) {
    this.watcher ??= watchRoomAbove(this.root, (room) => this.root.style.setProperty("--hs-above", `${room}px`));
    shown = this;
    super.receive(given);
  }

  get query() {
    return this.lessonQuery?.() ?? (this.player.playback && this.run.accepted?.query);
  }

  /** The student's code, while its harmonies are played. No link or experiment file can hold such a run. */
  get code() {
    return this.kept.given?.code;
  }

  onShow() {
    for (const each of [copyLink, ...learn.buttons]) each.disabled = Boolean(this.code);
    if (this.player.playback) setTimeout(firstFrame, HEAD_START_MS);
    if (!isAddressDue) setTimeout(writeAddress, SETTLE_MS);
    isAddressDue = true;
  }

  destroy() {
    this.watcher?.disconnect();
    super.destroy();
  }
}

class ExplorePage {
  header = element("h1");
  #picture = element("div");
  #about = element("section", { class: "hs-about" });
  #panel = new RunPanel(rememberedFor("explore").run);
  root = element("div", { class: "hs-explore" }, element("main", {}, this.#picture, this.#about));

  constructor() {
    this.root.append(element("aside", { "aria-label": "Settings" }, this.#panel.root));
    this.#panel.onProblem = (problem) => hasChanged(this, JSON.stringify(problem)) && this.#describe(problem);
    const file = element("input", { type: "file", hidden: "", onchange: () => this.#openFile(file) });
    const open = action("Open", "Open a saved experiment file", () => file.click());
    this.buttons = [pinButton("explore"), open, file];
  }

  async #openFile(input) {
    const [file] = input.files;
    const bytes = new Uint8Array(await file.slice(0, LARGEST_FILE + 1).arrayBuffer());
    input.value = "";
    const text = Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
    await this.open({ file: text }).catch((error) => tell(`${file.name} was not opened. ${error.message}`));
  }

  /** `source` has a `link` or a `file`. */
  async open(source) {
    const { settings, view, menu, errors } = await answerTo("open", source);
    tell(...errors);
    document.body.classList.toggle("hs-bare", !view.controls);
    this.given = { settings, view, menu, opening: Math.random() };
    this.stage?.receive(this.given);
  }

  async #describe(problem) {
    const about = await answerTo("about", { problem }).catch(() => null);
    if (!about || hasChanged(this, JSON.stringify(problem))) return;
    setText(this.header, about.title);
    // hsviz wrote this MathML from its own reading of the formula.
    const formulas = about.formulas.map((innerHTML) => Object.assign(element("div"), { innerHTML }));
    this.#about.replaceChildren(element("h2", {}, "The problem"), ...formulas, element("p", {}, about.text));
  }

  resume() {
    this.stage = new SitePlayer("explore", true);
    this.#picture.append(this.stage.root);
    if (this.given) this.stage.receive(this.given);
  }

  hide() {
    this.stage?.destroy();
    this.stage = null;
  }
}

answerWith(ask);
let lessonQuery = null;
const explore = new ExplorePage();
const learn = new LessonPage(lessons, {
  runsCode: true,
  playerFor({ name, challenge }) {
    showLesson(name);
    document.body.classList.toggle("hs-recorded", Boolean(leftOut[name]));
    const player = new SitePlayer(challenge ? "challenge" : "lesson", challenge, true);
    return Object.assign(player, { lessonQuery: () => lessonQuery });
  },
  describe(query) {
    lessonQuery = query;
    learn.stage?.onShow();
  },
});
learn.buttons = [action("Open in Explore", "The same run, with every control", openInExplore)];

function openInExplore() {
  const query = queryOf([shown.run.accepted.query], shown.player, usualView);
  turnTo(explore, query);
}

async function upToDate() {
  await formsSettled();
  await shown?.run.settled();
}

const copyLink = action("Copy link", "Opens exactly this, at the paused generation", async () => {
  const ready = upToDate().then(link);
  if (await copy(ready, copyLink)) setText(copyLink, "Copied ✓");
  else tell(`Copy this link: ${await ready}`);
  setTimeout(() => setText(copyLink, "Copy link"), 2000);
});
copyLink.classList.add("hs-copy");
const exportButton = action("Export", "Figures, the history and the experiment file", async () => {
  await upToDate();
  if (shown?.run.accepted) openExport(shown, plotly);
});
const tabs = new Map([
  [explore, button("Explore", undefined, () => turnTo(explore))],
  [learn, button("Learn", undefined, () => turnTo(learn))],
]);
const [top, content] = [element("header", { class: "hs-top" }), element("div")];
const visited = new Set();
let page = null;

/** Without a `query`, a page comes back as it was left. */
function turnTo(next, query = visited.has(next) ? null : "") {
  page?.hide();
  showLesson(null);
  document.body.classList.remove("hs-recorded");
  page = next;
  visited.add(page);
  for (const [each, tab] of tabs) setAttribute(tab, "aria-pressed", each === page);
  const buttons = element("div", {}, ...page.buttons, copyLink, exportButton);
  top.replaceChildren(element("nav", {}, ...tabs.values()), page.header, buttons);
  content.replaceChildren(page.root);
  if (page === learn) return query === null ? learn.resume() : learn.open(query);
  explore.resume();
  if (query === null) return;
  explore.open({ link: query }).catch(async (error) => {
    await explore.open({ link: "" });
    tell(`The link was not opened. ${error.message}`);
  });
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

const bar = element("progress", { max: loading.total, "aria-label": "Loading Python" });
const status = element("span");
const pythonLine = element("p", { class: "hs-python", role: "status" }, status, bar);

function showPython() {
  const { state, reason } = python;
  const isFetching = loading.arrived < loading.total;
  const words = `${isFetching ? "Loading" : "Starting"} Python. Your changes are kept until it is ready.`;
  setText(status, state === "unavailable" ? `${UNAVAILABLE} (${reason})` : words);
  if (isFetching) bar.value = loading.arrived;
  else bar.removeAttribute("value");
  show(bar, state === "loading");
  show(pythonLine, state !== "ready");
  document.body.dataset.python = state;
}

const saveLicences = async () => download(await (await unpacked("licences")).blob(), "licences.txt");
const credit = `hsviz ${version} runs in your browser, and sends nothing anywhere. ${ELSEWHERE} `;
const footer = element("footer", {}, credit, button("Licences", undefined, saveLicences));
document.querySelector(".hs-unstarted").replaceWith(top, banners.node, content, footer, pythonLine);
python.addEventListener("change", showPython);
// By the time of this event, the page may have written its old address again.
addEventListener("hashchange", ({ newURL }) => openAddress(new URL(newURL)));
for (const kind of ["pointerdown", "keydown"]) {
  addEventListener(kind, () => {
    isTouched = true;
  });
}
matchMedia("(prefers-color-scheme: dark)").onchange = () => shown?.player.restyle();
openAddress(location);
showPython();
// The opening run gets the network and the processor first.
const pythonFiles = new Promise((done) => setTimeout(done, HEAD_START_MS)).then(startPython).catch(() => {});
