// Starts an exported page from the content that it carries.

import { pictureMarkup } from "../designs/picture.js";
import { Player, stateFor } from "../player/player.js";
import { Chart } from "../shared/chart.js";
import { element } from "../shared/dom.js";
import { readPacket } from "../shared/packets.js";

const { playback, view, figures, grey } = readPacket(window.hsvizContent);
const main = document.querySelector("main");
main.replaceChildren(); // the word for a page whose scripts are blocked

if (playback) {
  const player = new Player(stateFor(view));
  main.append(player.root);
  player.load(playback);
} else {
  document.body.classList.add("hs-figures");
  main.style.filter = grey ? "grayscale(1)" : "";
  for (const { figure, picture, note } of figures) {
    if (picture) {
      const holder = element("div", { class: "hs-player" });
      holder.innerHTML = pictureMarkup(picture, 0, [...picture.traces.keys()]);
      main.append(element("figure", {}, holder, element("figcaption", {}, note)));
      continue;
    }
    const chart = new Chart();
    main.append(element("figure", {}, chart.root, element("figcaption", {}, note)));
    chart.show(figure);
  }
}
