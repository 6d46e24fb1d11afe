// Starts an exported page from the content that it carries.

import { Chart } from "./chart.js";
import { element } from "./dom.js";
import { Player, stateFor } from "./player.js";

const { playback, view, figures, grey } = JSON.parse(document.getElementById("content").textContent);
const main = document.querySelector("main");

if (playback) {
  const player = new Player(stateFor(view));
  main.append(player.root);
  player.load(playback);
} else {
  document.body.classList.add("hs-figures");
  main.style.filter = grey ? "grayscale(1)" : "";
  for (const { figure, note } of figures) {
    const chart = new Chart();
    main.append(element("figure", {}, chart.root, element("figcaption", {}, note)));
    chart.show(figure);
  }
}
