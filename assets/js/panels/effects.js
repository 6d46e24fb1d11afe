// Effects: a small panel for each parameter, with the median result against its value.

import { banner, button, html } from "../shared/dom.js";
import { clamp, count, lastAtMost, number, percent } from "../shared/numbers.js";
import { shareAcross, tickMarkup } from "./curves.js";

const STEPS = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1, Home: -99, End: 99 };
const VERDICTS = { 1: "better", 0: "level", "-1": "worse" };
const short = (level) => number(Number.parseFloat(level), 3) + (level.endsWith("%") ? "%" : "");

/** A panel's band, line and dots, from its values that begin at `first`. */
function drawing({ at, levels, responses }, first, present) {
  const share = (k, quartile) => responses.shares[3 * (first + k) + quartile];
  // A quartile that falls on an infeasible run is worse than any other, so it lies at the top.
  const height = (k, quartile) => (Number.isNaN(share(k, quartile)) ? 1 : clamp(share(k, quartile), 0, 1));
  const corners = (quartile) => at.map((x, k) => `${x.toFixed(4)},${(1 - height(k, quartile)).toFixed(4)}`);
  const dots = at.map((x, k) => {
    const kind = Number.isNaN(share(k, 1)) ? "infeasible" : VERDICTS[responses.verdicts[first + k]];
    const place = `left: ${percent(x)}; bottom: ${percent(height(k, 1))}`;
    const median = kind === "infeasible" ? kind : number(responses.medians[first + k], 5);
    return html`<i data-verdict="${k === present ? "present" : kind}" title="${short(levels[k])} → ${median}" style="${place}"></i>`;
  });
  return html`<svg viewBox="0 0 1 1" preserveAspectRatio="none">
    <path class="hs-band" d="M${[...corners(0), ...corners(2).toReversed()]}z"/><path class="hs-stroke" d="M${corners(1)}"/>
  </svg>${dots}`;
}

/** The position of the value that the run has. The host knows of a change before the new results arrive. */
function presentOf(host, panel) {
  const level = Number.parseFloat(host.levelOf?.(panel));
  const known = panel.levels.findIndex((each) => Number.parseFloat(each) === level);
  return known < 0 ? panel.present : known;
}

/** `row` is the position of the generation that is shown, and `up` is the axis that the panels share. */
function panelView(host, panel, row, up) {
  const { title, levels, at, across, responses } = panel;
  const present = presentOf(host, panel);
  const choose = (index) => index !== presentOf(host, panel) && host.setLevel(panel, levels[index]);
  const onclick = (event) => {
    const distances = at.map((each) => Math.abs(each - shareAcross(event)));
    choose(distances.indexOf(Math.min(...distances)));
  };
  const onkeydown = (event) => {
    if (!(event.key in STEPS)) return;
    event.preventDefault();
    choose(clamp(presentOf(host, panel) + STEPS[event.key], 0, levels.length - 1));
  };
  const value = { ariaValueNow: `${Number.parseFloat(levels[present])}`, ariaValueText: levels[present] };
  const slider = { role: "slider", tabIndex: 0, ariaLabel: `Effect of ${title}`, onclick, onkeydown, ...value };
  return html`<section class="hs-effect" data-matters="${responses && String(responses.matters[row] > 0)}">
    <header><strong>${title}</strong><output aria-live="off">${short(levels[present])}</output></header>
    <div class="hs-plot" ${host.setLevel && slider}>
      <div class="hs-grid" aria-hidden="true">${tickMarkup(across.ticks, responses ? up.ticks : [])}</div>
      <b style="left: ${percent(at[present])}"></b>${responses && drawing(panel, row * levels.length, present)}
    </div></section>`;
}

/** While the playback has no results of its own, the last ones fade. */
export function effectsView({ host, playhead, playback: { effects: found }, lastEffects }) {
  const { gn = [], panels = [], up } = lastEffects ?? {};
  const row = Math.max(lastAtMost(gn, playhead.moment), 0);
  host.showStrips?.(found?.panels, row);
  const columns = panels.length <= 4 ? 2 : [5, 6, 9].includes(panels.length) ? 3 : 4;
  const sweep = html`; <a target="_blank" href="sweep?${found?.sweep}">Sweep changes two.</a>`;
  // Effects is often first opened early in a run, where the answer is not yet the final one.
  const isEarly = found && row < gn.length - 1;
  const seeTheEnd = () => playhead.seek(gn.at(-1));
  return html`<section class="hs-effects" data-current="${String(Boolean(found))}">
    <header><strong>${found ? `${found.heading}, at generation ${count(gn[row])}` : "Effects"}</strong>
      ${isEarly && button("see the end", seeTheEnd, "Go to the end of the run", { className: "hs-link-button" })}</header>
    <p class="hs-verdict">${found?.sentences[row]}</p>
    <div class="hs-banners" role="status">${host.aboutEffects && banner(host.aboutEffects)}</div>
    <div class="hs-effect-grid" data-columns="${columns}">${panels.map((panel) => panelView(host, panel, row, up?.[row]))}</div>
    <p class="hs-footnote hs-effect-key">
      <span><i data-verdict="better"></i>clearly better</span>
      <span><i data-verdict="worse"></i>clearly worse</span>
      <span><i data-verdict="present"></i>now</span>
      <span>One parameter changes at a time${host.hasSweep ? sweep : "."}</span>
    </p></section>`;
}

/**
 * A thin strip along a slider, coloured where Effects finds a parameter better or worse. `shareOf` places a
 * level. For one value of a schedule, it stands upright along the path of the handle, which is `at` a share of the run.
 */
export function effectStrip(strips, { parameter, position, at }, shareOf) {
  const found = strips.panels?.find((panel) => panel.parameter === parameter && panel.position === position);
  if (!found?.responses) return "";
  const verdicts = found.responses.verdicts.subarray(strips.row * found.levels.length);
  const shares = found.levels.map((level) => clamp(shareOf(level), -9, 9));
  // Each value colours the stretch that is nearer to it than to its neighbours.
  const edge = (k) => percent(clamp(((shares[k - 1] ?? shares[k]) + (shares[k] ?? shares[k - 1])) / 2, 0, 1));
  const stops = shares.map((_, k) => `var(--hs-${VERDICTS[verdicts[k]]}) ${edge(k)} ${edge(k + 1)}`);
  const [direction, place] = at === undefined ? ["right", ""] : ["top", `left: ${percent(at)}`];
  const colours = `linear-gradient(to ${direction}, transparent ${edge(0)}, ${stops}, transparent ${edge(shares.length)})`;
  return html`<div class="hs-effect-strip hs-to-${direction}" style="background: ${colours}; ${place}"></div>`;
}
