// The site's Export dialog: two figures as SVG or PNG, the history as CSV, and the experiment file.

import { action, download, element, html, render } from "../shared/dom.js";
import { answerTo } from "./answers.js";

const FIGURES = { convergence: "Convergence", schedules: "Schedules" };
const SIZE = { width: 640, height: 400 }; // one panel that fills the width of a page
const SCALE = 3; // so a PNG has about 300 dots an inch there
const INK = "#111";

/** One panel in black on white, with a frame, whatever the page's theme. */
async function drawPanel({ data, layout, footnote }, width) {
  const axis = { showline: true, mirror: true, linecolor: INK, ticks: "outside" };
  const sentences = footnote.split(/(?<=\.) /).filter(Boolean);
  const text = [layout.xaxis.title.text, ...sentences.map((each) => `<sub>${each}</sub>`)].join("<br>");
  const printed = {
    ...layout,
    xaxis: { ...layout.xaxis, ...axis, title: { ...layout.xaxis.title, text } },
    yaxis: { ...layout.yaxis, ...axis },
    showlegend: true,
    margin: { ...layout.margin, r: 24, t: 36 },
    font: { family: "Arial, Helvetica, sans-serif", size: 14, color: INK },
  };
  const address = await Plotly.toImage({ data, layout: printed }, { ...SIZE, width, format: "svg" });
  return decodeURIComponent(address.slice(address.indexOf(",") + 1));
}

/** The panels in rows of two. */
async function svgOf(panels) {
  const columns = Math.min(panels.length, 2);
  const [width, rows] = [columns > 1 ? 0.7 * SIZE.width : SIZE.width, Math.ceil(panels.length / columns)];
  const drawn = await Promise.all(panels.map((panel) => drawPanel(panel, width)));
  const corner = (k) => `${(k % columns) * width} ${Math.floor(k / columns) * SIZE.height}`;
  const placed = drawn.map((svg, k) => `<g transform="translate(${corner(k)})">${svg}</g>`);
  const size = [columns * width, rows * SIZE.height];
  const frame = `width="${size[0]}" height="${size[1]}" viewBox="0 0 ${size.join(" ")}"`;
  const paper = '<rect width="100%" height="100%" fill="#fff"/>';
  return `<svg xmlns="http://www.w3.org/2000/svg" ${frame}>${paper}${placed.join("")}</svg>`;
}

async function pngOf(src) {
  const image = element("img", { src });
  await image.decode();
  const canvas = new OffscreenCanvas(SCALE * image.naturalWidth, SCALE * image.naturalHeight);
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas.convertToBlob();
}

/** Opens the dialog for the run that a `LivePlayer` shows. `plotly` is a promise that it has loaded. */
export function openExport({ run, player, given }, plotly) {
  const closing = new AbortController();
  const { view } = player;
  const question = { settings: run.accepted.settings, view, across: view.across, up: view.up };
  const ask = (what, hear) => answerTo("export", { ...question, what }, closing.signal, hear);
  const status = element("p", { role: "alert" });
  const saver = (label, name, make) => {
    const save = async () => download(new Blob([await make()]), name);
    return action(label, () => save().catch((error) => render(status, error.message)), `Save ${name}`);
  };
  const history = async () => {
    const rows = [];
    await ask("history", ({ kind, text }) => kind === "rows" && rows.push(text));
    closing.signal.throwIfAborted(); // it would be cut short
    return new Blob(rows);
  };
  const draw = async (node, what, title) => {
    const { panels } = await ask(what);
    await plotly;
    const svg = await svgOf(panels);
    const src = `data:image/svg+xml,${encodeURIComponent(svg)}`;
    const savers = [saver("SVG", `${what}.svg`, () => svg), saver("PNG", `${what}.png`, () => pngOf(src))];
    render(node, html`<figcaption><strong>${title}</strong>${savers}</figcaption><img alt="${title}" src="${src}">`);
  };
  const figures = Object.entries(FIGURES).map(([what, title]) => {
    const node = element("figure");
    render(node, `Drawing: ${title}…`);
    draw(node, what, title).catch((error) => render(node, `${title}: ${error.message}`));
    return node;
  });
  const code = given.code && saver("Your code", "my_search.py", () => given.code);
  const file = code || saver("Experiment file", "hsviz-run.json", () => run.accepted.file);
  const buttons = [saver("History as CSV", "history.csv", history), file, action("Close", () => dialog.close())];
  const dialog = element("dialog", { className: "hs-export", ariaLabel: "Export" });
  render(dialog, html`<p>${buttons}</p>${status}<div>${figures}</div>`);
  dialog.onclose = () => {
    closing.abort();
    dialog.remove();
  };
  document.body.append(dialog);
  dialog.showModal();
}
