// The site's Export dialog: two figures as SVG or PNG, the history as CSV, and the experiment file.

import { button, download, element, setText } from "../shared/dom.js";
import { answerTo, ask } from "./answers.js";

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
  const placed = drawn.map(
    (svg, k) =>
      `<g transform="translate(${(k % columns) * width} ${Math.floor(k / columns) * SIZE.height})">${svg}</g>`,
  );
  const size = [columns * width, rows * SIZE.height];
  const frame = `width="${size[0]}" height="${size[1]}" viewBox="0 0 ${size.join(" ")}"`;
  const paper = '<rect width="100%" height="100%" fill="#fff"/>';
  return `<svg xmlns="http://www.w3.org/2000/svg" ${frame}>${paper}${placed.join("")}</svg>`;
}

function pngOf(image) {
  const canvas = new OffscreenCanvas(SCALE * image.naturalWidth, SCALE * image.naturalHeight);
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas.convertToBlob();
}

async function historyOf(question, signal) {
  const rows = [];
  for await (const { kind, text } of ask("export", { ...question, what: "history" }, signal)) {
    if (kind === "refused") throw new Error(text);
    if (kind === "rows") rows.push(text);
  }
  return new Blob(rows, { type: "text/csv" });
}

/** Opens the dialog for the run that a `LivePlayer` shows. `plotly` is a promise that it has loaded. */
export function openExport({ run, player, code }, plotly) {
  const closing = new AbortController();
  const { view } = player;
  const question = { settings: run.accepted.settings, view, across: view.across, up: view.up };
  const status = element("p", { role: "alert" });
  const report = (error) => setText(status, error.message);
  const saver = (label, name, make) => {
    const save = () =>
      Promise.resolve()
        .then(make)
        .then((blob) => download(blob, name), report);
    return button(label, `Save ${name}`, save, { class: "hs-action" });
  };

  const figure = ([what, title]) => {
    const [image, caption] = [element("img", { alt: title }), element("figcaption", {}, `Drawing: ${title}…`)];
    const draw = async () => {
      const { panels } = await answerTo("export", { ...question, what }, closing.signal);
      await plotly;
      const svg = await svgOf(panels);
      image.src = `data:image/svg+xml,${encodeURIComponent(svg)}`;
      await image.decode();
      caption.replaceChildren(
        element("strong", {}, title),
        saver("SVG", `${what}.svg`, () => new Blob([svg], { type: "image/svg+xml" })),
        saver("PNG", `${what}.png`, () => pngOf(image)),
      );
    };
    draw().catch((error) => setText(caption, `${title}: ${error.message}`));
    return element("figure", {}, caption, image);
  };

  const files = element(
    "p",
    {},
    saver("History as CSV", "history.csv", () => historyOf(question, closing.signal)),
    code
      ? saver("Your code", "my_search.py", () => new Blob([code]))
      : saver("Experiment file", "hsviz-run.json", () => new Blob([run.accepted.file], { type: "application/json" })),
    button("Close", undefined, () => dialog.close(), { class: "hs-action" }),
  );
  const figures = element("div", {}, ...Object.entries(FIGURES).map(figure));
  const dialog = element("dialog", { class: "hs-export", "aria-label": "Export" }, files, status, figures);
  dialog.onclose = () => {
    closing.abort();
    dialog.remove();
  };
  document.body.append(dialog);
  dialog.showModal();
}
