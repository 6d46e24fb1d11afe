// The curves over the generations, with the playhead on them and their present values beside them.
//
// Everything is placed in shares of the plot, so no size is ever measured. Plotly takes longer
// than a frame to redraw even one curve, which a drag cannot wait for.

import { toggleButton } from "../player/controls.js";
import { banner, element, hasChanged, html, render, setAttribute, show } from "../shared/dom.js";
import { clamp, lastAtMost, number, percent } from "../shared/numbers.js";
import { shareOf, shortfall } from "../shared/variables.js";

const SIDE = 10_000; // of the square that the lines are drawn in, and that is stretched to fit
const MINOR_ROLES = ["mean", "worst"];
export const SCHEDULES = ["hmcr", "par", "bw"];
const OUTCOMES = ["convergence", "diversity", "acceptance", "rules"];
const MOST_ABOVE_CONVERGENCE = 3;

/** The stretches of a line that have no gap, each as its "x,y" corners. */
function stretches({ gn, steps }, shares, end, also = shares) {
  const found = [[]];
  const corner = (at, share) => `${Math.round((SIDE * gn[at]) / end)},${Math.round(SIDE * (1 - clamp(share, -9, 9)))}`;
  for (let at = 0; at < gn.length; at++) {
    const stretch = found.at(-1);
    if (steps && stretch.length) stretch.push(corner(at, shares[at - 1]));
    if (Number.isFinite(shares[at] + also[at])) stretch.push(corner(at, shares[at]));
    else if (stretch.length) found.push([]);
  }
  return found.filter((stretch) => stretch.length);
}

function stroke({ role, colour, dash }, path) {
  const width = MINOR_ROLES.includes(role) ? 1.4 : 2.6;
  const style = `--colour: ${colour}; --width: ${width}; stroke-dasharray: ${dash.map((d) => d * width).join(" ") || "none"}`;
  return html`<path class="hs-stroke" data-role="${role}" style="${style}" d="${path}"/>`;
}

function linesMarkup({ lines, end }) {
  const bands = lines
    .filter((line) => line.band)
    .map((line) => {
      const [one, other] = [line.band, line.band.toReversed()].map(([edge, also]) => stretches(line, edge, end, also));
      const path = one.map((edge, k) => `M${edge.join(" ")} ${other[k].toReversed().join(" ")}z`).join("");
      return html`<path class="hs-band" style="--colour: ${line.colour}" d="${path}"/>`;
    });
  // Reversed, so that the first line, which matters most, lies on top.
  const strokes = lines.toReversed().map((line) => {
    const pieces = stretches(line, line.shares, end).map((corners) => `M${corners.join(" ")}`);
    return stroke(line, pieces.join(""));
  });
  return html`<svg viewBox="0 0 ${SIDE} ${SIDE}" preserveAspectRatio="none">${bands}${strokes}</svg>`;
}

/** The lines of a plot's grid, and their numbers. */
export function tickMarkup(across, up) {
  const tick = (kind, side, { at, label }) =>
    html`<span class="${kind}" style="${side}: ${percent(at)}"><span>${label}</span></span>`;
  return [across.map((each) => tick("hs-across", "left", each)), up.map((each) => tick("hs-up", "bottom", each))];
}

function gridMarkup({ across, up, lines, end, infeasibleUntil }) {
  const ticks = tickMarkup(across.ticks, lines.length ? up.ticks : []);
  if (infeasibleUntil === null) return ticks;
  return html`${ticks}<span class="hs-unfeasible" style="width: ${percent(infeasibleUntil / end)}"></span>
    <em>shaded: no feasible point yet</em>`;
}

class Curve {
  title = element("div", { class: "hs-part" });
  header = element("header", {}, this.title);
  grid = element("div", { class: "hs-grid", "aria-hidden": "true" });
  future = element("div", { class: "hs-future" });
  past = element("div", { class: "hs-past" });
  cursor = element("div", { class: "hs-cursor" });
  whyEmpty = element("p", { class: "hs-why-empty" });
  track = element("div", { class: "hs-track", title: "Click to move the playhead here" });
  plot = element("div", { class: "hs-plot" }, this.grid, this.track);
  editor = null; // a host may set one: see settings/handles.js

  constructor(name, player) {
    const seek = (event) => player.playhead.seek(Math.round(shareAcross(this.track, event) * this.data.end));
    this.track.onclick = seek;
    this.track.onpointermove = (event) => event.buttons && event.pointerType === "mouse" && seek(event);
    this.track.append(this.future, this.past, this.cursor, this.whyEmpty);
    this.node = element("section", { class: "hs-curve", "data-curve": name }, this.header, this.plot);
  }

  #lay(given) {
    this.given = given;
    this.data = this.editor?.prepare(given) ?? given;
    const drawing = linesMarkup(this.data);
    for (const layer of [this.future, this.past]) render(layer, drawing);
    render(this.grid, gridMarkup(this.data));
    render(this.whyEmpty, this.data.whyEmpty && html`<span>${this.data.whyEmpty}</span>`);
  }

  /** `read` gives the text beside a line's name. */
  draw(given, moment, read, toggles) {
    if (given !== this.given) this.#lay(given);
    const { heading, hint, lines, end } = this.data;
    const share = Math.max(moment, 0) / end;
    this.cursor.style.transform = `translateX(${percent(share)})`;
    this.past.style.clipPath = `inset(0 ${percent(1 - share)} 0 0)`;
    const readout = (line) => html`<output aria-live="off" ${{ value: moment < 0 ? "" : read(line) }}></output>`;
    const key = (line) => html`<span data-role="${line.role}"><svg class="hs-sample" viewBox="0 0 24 12"
      aria-hidden="true">${stroke(line, "M0 6H24")}</svg>${line.name} ${readout(line)}</span>`;
    const isAlone = lines.length === 1 || (this.editor && lines.every(({ role }) => ["run", "pinned"].includes(role)));
    const readouts = html`<span class="hs-readouts">${lines.map(isAlone ? readout : key)}</span>`;
    render(this.title, html`<strong title="${hint}">${heading}</strong>${toggles}${readouts}`);
  }
}

/** How far across `node` the pointer is, from 0 to 1. */
export function shareAcross(node, { clientX }) {
  const { left, width } = node.getBoundingClientRect();
  return clamp((clientX - left) / width, 0, 1);
}

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

function diversity(memory, variables) {
  const spreads = variables.map((variable, j) => {
    const offsets = memory.map((member) => shareOf(variable, member.x[j]) - shareOf(variable, memory[0].x[j]));
    const middle = mean(offsets);
    return Math.sqrt(mean(offsets.map((offset) => (offset - middle) ** 2)));
  });
  return mean(spreads.filter((_, j) => variables[j].high > variables[j].low));
}

// The numbers beside a heading. A long run's lines are thinned, so where the record itself can tell, it does.

const drawnAt = ({ gn, values }, moment) => values[lastAtMost(gn, moment)];
const known = (value, digits) => (Number.isNaN(value) ? "" : number(value, digits));

function convergenceReading(line, { problem }, { memory, moment, best, pinnedBest }, { quantity, references }) {
  const digits = quantity === "value" ? 4 : 3;
  if (line.role.endsWith("median")) return known(drawnAt(line, moment), digits);
  const [leader, reference] = line.role === "pinned" ? [pinnedBest, references[1]] : [best, references[0]];
  if (quantity === "violation") return number(leader.violation, 3);
  const measured = (value) => number(quantity === "value" ? value : shortfall(value, reference, problem), digits);
  if (!MINOR_ROLES.includes(line.role)) return leader.violation > 0 ? "infeasible" : measured(leader.value);
  if (memory.some(({ violation }) => violation !== 0)) return "";
  return measured(line.role === "mean" ? mean(memory.map(({ value }) => value)) : memory.at(-1).value);
}

function otherReading(name, line, replay, { memory, moment, index }, bwVariable) {
  const [{ learning, frames, problem }, drawn] = [replay, drawnAt(line, moment)];
  if (line.role === "pinned") return "";
  if (name === "diversity") return `${number(diversity(memory, problem.variables), 3)} of the range`;
  if (OUTCOMES.includes(name)) return Number.isNaN(drawn) ? "" : `${Math.round(drawn)}%`;
  if (moment === 0) return known(drawn, 3);
  if (name === "bw") return number(replay.rates(index).bw[bwVariable], 3);
  if (name === "par" && learning) {
    return number(learning[line.role === "hmcr" ? "hmcr" : "par"][Math.floor((moment - 1) / learning.period)], 3);
  }
  const values = SCHEDULES.includes(name) ? frames[name] : frames.reported[name.replace("reported-", "")];
  return known(values[index], 3);
}

export class Curves {
  main = element("div", { class: "hs-curves" });
  more = element("div", { class: "hs-more" });
  preferred = null; // a lesson names the curves that stand beside the stage
  #aboutSeeds = element("div", { class: "hs-part" });

  constructor(player) {
    this.player = player;
    this.all = Object.fromEntries([...SCHEDULES, ...OUTCOMES].map((name) => [name, new Curve(name, player)]));
    this.all.convergence.node.append(this.#aboutSeeds);
  }

  /** The `preferred` curves stand beside the stage, if the run has any of them, and the others below. */
  #arrange(names, preferred) {
    const parameters = names.filter((name) => !OUTCOMES.includes(name)).slice(0, MOST_ABOVE_CONVERGENCE);
    const other = names.includes("diversity") ? "diversity" : "acceptance"; // one member has no diversity
    const usual = [...(parameters.length ? parameters : [other]), "convergence"];
    const wanted = (preferred ?? []).filter((name) => names.includes(name));
    const beside = wanted.length ? wanted : usual;
    if (!hasChanged(this, String(beside), String(names))) return;
    for (const name of names) this.all[name] ??= new Curve(name, this.player);
    this.main.replaceChildren(...beside.map((name) => this.all[name].node));
    this.more.replaceChildren(...names.filter((name) => !beside.includes(name)).map((name) => this.all[name].node));
  }

  draw(replay, scene, isAwake) {
    const { player } = this;
    const { state, host } = player;
    const { curves, pinned } = player.playback;
    const both = (scene.seeds ?? curves).convergence;
    const chosen = state.error ? both.error : both.value;
    const outcomes = { ...curves, convergence: (state.log && chosen.log) || chosen.linear };
    // A run has only the curves that are true of its variant.
    const given = Object.fromEntries([
      ...curves.schedules.map((curve) => [curve.name, curve]),
      ...curves.reported.map((curve, k) => [`reported-${k}`, curve]),
      ...OUTCOMES.map((name) => [name, outcomes[name]]).filter(([, curve]) => curve),
    ]);
    this.#arrange(Object.keys(given), state.members && !state.explain ? ["convergence"] : this.preferred);
    const toggles = [
      toggleButton(player, "log", Boolean(chosen.log)),
      toggleButton(player, "error", both.error.quantity === "error"),
      toggleButton(player, "future"),
    ];
    for (const [name, data] of Object.entries(given)) {
      const curve = this.all[name];
      if (!isAwake(curve)) continue;
      if (name !== "convergence")
        curve.draw(data, scene.moment, (line) => otherReading(name, line, replay, scene, curves.bwVariable));
      else curve.draw(data, scene.moment, (line) => convergenceReading(line, replay, scene, chosen), toggles);
      // A schedule is known beforehand, so it gives nothing away.
      show(curve.future, state.future || (SCHEDULES.includes(name) && !(name === "par" && replay.learning)));
    }
    // While the seeds are on their way, their places are kept, so that nothing jumps during a drag.
    setAttribute(this.all.convergence.node, "data-with-seeds", state.seeds);
    const verdict = (state.future || scene.moment >= replay.ni) && scene.seeds?.verdict;
    const words = html`<p class="hs-verdict" aria-live="polite" ${!(state.seeds && pinned) && "hidden"}>${verdict}</p>
      <div class="hs-banners" role="status">${host.aboutSeeds && banner(host.aboutSeeds)}</div>`;
    render(this.#aboutSeeds, words);
  }
}
