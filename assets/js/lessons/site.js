// The static site as the lesson page's host. It answers from the runs that hsviz/site recorded.

import { watchRoomAbove } from "../host/streamlit-internals.js";
import { same } from "../live/server.js";
import { Player, stateFor } from "../player/player.js";
import { element, setAttribute } from "../shared/dom.js";
import { fromBase64, readPacket } from "../shared/packets.js";
import { LessonPage } from "./page.js";

const PLOTLY = "assets/plotly.min.js";
const HEAD_START_MS = 100;
const { lessons, answers } = window.hsvizSite;
const pieces = new Map();
const waiting = new Map();
let withoutPlotly = null;

window.hsvizPiece = (name, packed) => waiting.get(name)(packed);

/** A page on disk can load only scripts. */
async function load(name) {
  const packed = await new Promise((resolve, reject) => {
    waiting.set(name, resolve);
    const script = element("script", { src: `runs/${name}.js` });
    // An error page can load without ever calling back.
    script.onload = script.onerror = () => {
      script.remove();
      reject(new Error(`runs/${name}.js`));
    };
    document.head.append(script);
  });
  const bytes = new Blob([fromBase64(packed)]).stream().pipeThrough(new DecompressionStream("gzip"));
  return readPacket(new Uint8Array(await new Response(bytes).arrayBuffer()));
}

function piece(name) {
  const forget = (error) => {
    pieces.delete(name);
    throw error;
  };
  if (!pieces.has(name)) pieces.set(name, load(name).catch(forget));
  return pieces.get(name);
}

function missing(path) {
  const action = { label: "Reload", run: () => location.reload() };
  return { text: `${path} did not arrive. The site needs its whole folder.`, action };
}

/** Plotly takes a second or more to start, so the first frames do without it. */
function loadPlotly() {
  if (document.querySelector(`script[src="${PLOTLY}"]`)) return;
  const script = element("script", { src: PLOTLY });
  script.onload = script.onerror = () => {
    withoutPlotly = window.Plotly ? null : missing(PLOTLY);
    if (withoutPlotly) page.stage.player.notify([withoutPlotly]);
    page.stage.player.redraw();
  };
  document.head.append(script);
}

class RecordedPlayer {
  player = new Player({});
  root = this.player.root;
  #watcher = watchRoomAbove(this.root, (room) => this.root.style.setProperty("--hs-above", `${room + 10}px`));
  #given = null;

  async receive(given) {
    const { player } = this;
    if (given.opening !== this.#given?.opening) player.reopen(stateFor(given.view));
    this.#given = given;
    player.curves.prefer(given.curves);
    player.hideFuture(given.hidesFuture);
    this.#stand("slow");
    const names = given.settings.pieces;
    const parts = await Promise.all(names.map(piece)).catch((error) => error);
    if (given !== this.#given) return;
    if (parts instanceof Error) return this.#stand("lost", missing(parts.message));
    const { paths, ...playback } = Object.assign({}, ...parts);
    player.load({ ...playback, seeds: { ...playback.seeds, paths } }, names[0]);
    this.#stand("current");
    setTimeout(loadPlotly, HEAD_START_MS);
  }

  #stand(standing, error) {
    setAttribute(this.root, "data-standing", this.player.playback ? standing : "empty");
    setAttribute(this.root, "aria-busy", standing === "slow");
    this.player.notify([error, withoutPlotly].filter(Boolean));
  }

  destroy() {
    this.#watcher.disconnect();
    this.player.destroy();
  }
}

const page = new LessonPage(lessons, {
  isLive: false,
  async *ask(route, { lesson, mix, link }) {
    const { evidence, runs } = answers[lesson];
    if (route === "evidence") return yield await piece(evidence);
    const { bySeed } = runs.find((each) => same(each.mix, mix));
    const seed = Number(new URLSearchParams(link).get("seed") ?? Number.NaN);
    yield bySeed.find(({ settings }) => settings?.seed === seed) ?? bySeed[0];
  },
  playerFor: () => new RecordedPlayer(),
  describe(query) {
    document.title = `${page.lesson.title} · Harmony search`;
    if (location.hash !== `#${query}`) history.replaceState(null, "", `#${query}`);
  },
});

/** Each lesson has a file of its own name, which opens on it. */
function openAddress() {
  const link = new URLSearchParams(location.hash.slice(1));
  if (!link.has("lesson")) link.set("lesson", document.body.dataset.lesson);
  page.open(link.toString());
}

document.querySelector("main").replaceChildren(page.header, page.root);
window.onhashchange = openAddress;
openAddress();
