// Effects: a small panel for each parameter, with the median result against its value.

import { Banners, button, element, setAria, setAttribute, setMarkup, setText, show } from "../shared/dom.js";
import { clamp, count, lastAtMost, number, percent } from "../shared/numbers.js";
import { tickMarkup } from "./curves.js";

const STEPS = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1, Home: -99, End: 99 };
const VERDICTS = { 1: "better", 0: "level", "-1": "worse" };
const short = (level) => number(Number.parseFloat(level), 3) + (level.endsWith("%") ? "%" : "");

class Panel {
  #pointed = null; // the value under the pointer

  /** `host` can tell and set a parameter's value, unless the settings are fixed. */
  constructor(host) {
    this.host = host;
    this.title = element("strong");
    this.reading = element("output", { "aria-live": "off" });
    this.plot = element("div", { class: "hs-plot" });
    this.node = element("section", { class: "hs-effect" }, element("header", {}, this.title, this.reading), this.plot);
    this.plot.onpointermove = (event) => this.#point(this.#nearest(event));
    this.plot.onpointerleave = () => this.#point(null);
    if (!host.setLevel) return;
    Object.assign(this.plot, { role: "slider", tabIndex: 0 });
    this.plot.onclick = (event) => this.#choose(this.#nearest(event));
    this.plot.onkeydown = (event) => {
      if (!(event.key in STEPS)) return;
      event.preventDefault();
      this.#choose(clamp(this.#present + STEPS[event.key], 0, this.data.levels.length - 1));
    };
  }

  /** The host knows of a change before the new results arrive. */
  get #present() {
    const { levels, present } = this.data;
    const level = Number.parseFloat(this.host.levelOf?.(this.data));
    const known = levels.findIndex((each) => Number.parseFloat(each) === level);
    return known < 0 ? present : known;
  }

  #nearest({ clientX }) {
    const { left, width } = this.plot.getBoundingClientRect();
    const distances = this.data.at.map((at) => Math.abs(left + at * width - clientX));
    return distances.indexOf(Math.min(...distances));
  }

  #choose(index) {
    if (index !== this.#present) this.host.setLevel(this.data, this.data.levels[index]);
  }

  #point(index) {
    if (index === this.#pointed) return;
    this.#pointed = index;
    this.draw(this.data, this.row, this.up);
  }

  /** `row` is the position of the generation that is shown, and `up` its axis. */
  draw(data, row, up) {
    Object.assign(this, { data, row, up });
    const { title, levels, at, across, responses } = data;
    const first = row * levels.length;
    const [present, told] = [this.#present, levels[this.#pointed] ? this.#pointed : this.#present];
    const median = responses?.medians[first + told];
    const result = Number.isFinite(median) ? number(median, this.digits) : "infeasible";
    setText(this.title, title);
    setText(this.reading, short(levels[told]) + (responses && told === this.#pointed ? ` → ${result}` : ""));
    setAttribute(this.node, "data-matters", responses ? Boolean(responses.matters[row]) : "");
    const level = levels[present];
    setAria(this.plot, { label: `Effect of ${title}`, valuenow: Number.parseFloat(level), valuetext: level });
    const ticks = tickMarkup(across.ticks, responses ? up.ticks : []);
    const line = (name, k) => `<b class="${name}" style="left: ${percent(at[k])}"></b>`;
    const lines = line("hs-present", present) + (told === present ? "" : line("hs-pointed", told));
    const drawing = responses ? this.#drawing(first, present) : "";
    setMarkup(this.plot, `<div class="hs-grid" aria-hidden="true">${ticks}</div>${lines}${drawing}`);
  }

  /** A quartile that falls on an infeasible run is worse than any other, so it lies at the top. */
  #drawing(first, present) {
    const { at, responses } = this.data;
    const share = (k, quartile) => responses.shares[3 * (first + k) + quartile];
    const height = (k, quartile) => (Number.isNaN(share(k, quartile)) ? 1 : clamp(share(k, quartile), 0, 1));
    const corners = (quartile) => at.map((x, k) => `${x.toFixed(4)},${(1 - height(k, quartile)).toFixed(4)}`);
    const band = `<path class="hs-band" d="M${[...corners(0), ...corners(2).toReversed()].join(" ")}z"/>`;
    const dots = at.map((x, k) => {
      const kind = Number.isNaN(share(k, 1)) ? "infeasible" : VERDICTS[responses.verdicts[first + k]];
      const place = `left: ${percent(x)}; bottom: ${percent(height(k, 1))}`;
      return `<i data-verdict="${k === present ? "present" : kind}" style="${place}"></i>`;
    });
    const median = `<path class="hs-stroke" d="M${corners(1).join(" ")}"/>`;
    return `<svg viewBox="0 0 1 1" preserveAspectRatio="none">${band}${median}</svg>${dots.join("")}`;
  }
}

export class EffectsView {
  #panels = [];

  constructor(host, seek) {
    this.host = host;
    this.heading = element("strong");
    // Effects is often first opened early in a run, where the answer is not yet the final one.
    const toEnd = () => seek(this.last.gn.at(-1));
    this.skip = button("see the end", "Go to the end of the run", toEnd, { class: "hs-link-button" });
    this.sentence = element("p", { class: "hs-verdict" });
    this.status = new Banners();
    this.grid = element("div", { class: "hs-effect-grid" });
    this.sweep = element("a", { target: "_blank" }, "Sweep changes two.");
    const key = (verdict, text) => element("span", {}, element("i", { "data-verdict": verdict }), text);
    const keys = [key("better", "clearly better"), key("worse", "clearly worse"), key("present", "now")];
    const use = element("span", {}, "One parameter changes at a time", ...(host.hasSweep ? ["; ", this.sweep] : ["."]));
    const footnote = element("p", { class: "hs-footnote hs-effect-key" }, ...keys, use);
    const header = element("header", {}, this.heading, " ", this.skip);
    const parts = [header, this.sentence, this.status.node, this.grid, footnote];
    this.node = element("section", { class: "hs-effects" }, ...parts);
  }

  /** Without `found`, the last results fade, because they are not those of the present settings. */
  draw(found, moment, isChanged) {
    this.last = found ?? this.last;
    setAttribute(this.node, "data-current", Boolean(found));
    const row = Math.max(lastAtMost(this.last?.gn ?? [], moment), 0);
    if (!isChanged && row === this.row) return;
    this.row = row;
    setText(this.heading, found ? `${found.heading}, at generation ${count(found.gn[row])}` : "Effects");
    setText(this.sentence, found?.sentences[row] ?? "");
    show(this.skip, Boolean(found) && row < found.gn.length - 1);
    setAttribute(this.sweep, "href", `sweep?${found?.sweep ?? ""}`);
    const panels = this.last?.panels ?? [];
    if (panels.length !== this.#panels.length) {
      this.#panels = panels.map(() => new Panel(this.host));
      this.grid.replaceChildren(...this.#panels.map((panel) => panel.node));
      this.grid.dataset.columns = panels.length <= 4 ? 2 : [5, 6, 9].includes(panels.length) ? 3 : 4;
    }
    for (const [k, panel] of this.#panels.entries()) {
      panel.digits = this.last.heading.includes("error") ? 2 : 5; // values of f differ only far down
      panel.draw(panels[k], row, this.last.up[row]);
    }
    this.host.showStrips?.(found ? { panels: found.panels, row } : null);
  }
}

/**
 * A thin strip along a slider, coloured where Effects finds a parameter better or worse. `shareOf` places a
 * level. For one value of a schedule, it stands upright along the path of the handle, which is `at` a share of the run.
 */
export function effectStrip(strips, { parameter, position, at }, shareOf) {
  const found = strips?.panels.find((panel) => panel.parameter === parameter && panel.position === position);
  if (!found?.responses) return "";
  const verdicts = found.responses.verdicts.subarray(strips.row * found.levels.length);
  const shares = found.levels.map((level) => clamp(shareOf(level), -9, 9));
  // Each value colours the stretch that is nearer to it than to its neighbours.
  const edge = (k) => percent(clamp(((shares[k - 1] ?? shares[k]) + (shares[k] ?? shares[k - 1])) / 2, 0, 1));
  const stops = shares.map((_, k) => `var(--hs-${VERDICTS[verdicts[k]]}) ${edge(k)} ${edge(k + 1)}`);
  const [direction, place] = at === undefined ? ["right", ""] : ["top", `left: ${percent(at)}`];
  const colours = `linear-gradient(to ${direction}, transparent ${edge(0)}, ${stops}, transparent ${edge(shares.length)})`;
  return `<div class="hs-effect-strip hs-to-${direction}" style="background: ${colours}; ${place}"></div>`;
}
