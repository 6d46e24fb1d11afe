// Starts an exported page from the content that it carries.

import { Player, stateFor } from "../player/player.js";
import { element } from "../shared/dom.js";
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
  for (const { figure, picture, footnote } of figures) {
    const chart = picture ? null : new Chart();
    const holder = chart?.root ?? element("div", { class: "hs-player" });
    main.append(element("figure", {}, holder, element("figcaption", {}, footnote)));
    if (chart) chart.show(figure);
    else holder.innerHTML = pictureMarkup(picture, 0, [...picture.traces.keys()]);
  }
}
