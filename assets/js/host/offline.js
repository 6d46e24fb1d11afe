// Starts an exported page from the content that it carries.

import { Player, stateFor } from "../player/player.js";
import { html, render, trusted } from "../shared/dom.js";
import { readPacket } from "../shared/packets.js";
import { Chart } from "../shared/plotly.js";
import { pictureMarkup } from "../stage/design.js";

const { playback, view, figures, grey, font } = readPacket(window.hsvizContent);
const main = document.querySelector("main");
main.replaceChildren(); // the word for a page whose scripts are blocked

if (playback) {
  const player = new Player(stateFor(view));
  main.append(player.root);
  player.load(playback);
} else {
  document.body.classList.add("hs-figures");
  main.style.filter = grey ? "grayscale(1)" : "";
  if (font) main.style.fontFamily = `${JSON.stringify(font)}, sans-serif`;
  const drawing = (picture) => trusted(pictureMarkup(picture, 0, [...picture.traces.keys()]));
  const charts = figures.map(({ figure }) => figure && new Chart());
  const framed = ({ picture, footnote }, k) => html`<figure>
    ${charts[k]?.root ?? html`<div class="hs-player" ${drawing(picture)}></div>`}<figcaption>${footnote}</figcaption></figure>`;
  render(main, figures.map(framed));
  for (const [k, chart] of charts.entries()) chart?.show(figures[k].figure);
}
