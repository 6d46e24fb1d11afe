// The curves over the generations, with the playhead on them and their present values beside them.
//
// Everything is placed in shares of the plot, so no size is ever measured. Plotly takes longer
// than a frame to redraw even one curve, which a drag cannot wait for.

import { toggleButton } from "../player/controls.js";
import { banner, html, remembered, trusted } from "../shared/dom.js";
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
  return `<path class="hs-stroke" data-role="${role}" style="${style}" d="${path}"/>`;
}

function band(line, end) {
  const [one, other] = [line.band, line.band.toReversed()].map(([edge, also]) => stretches(line, edge, end, also));
  const path = one.map((edge, k) => `M${edge.join(" ")} ${other[k].toReversed().join(" ")}z`).join("");
  return `<path class="hs-band" style="--colour: ${line.colour}" d="${path}"/>`;
}

/** The lines of a plot's grid, and their numbers. */
export function tickMarkup(across, up) {
  const tick = (kind, side, { at, label }) =>
    html`<span class="${kind}" style="${side}: ${percent(at)}"><span>${label}</span></span>`;
  return [across.map((each) => tick("hs-across", "left", each)), up.map((each) => tick("hs-up", "bottom", each))];
}

/** What stays the same while a curve plays. */
const drawingOf = remembered(({ across, up, lines, end, infeasibleUntil }) => {
  const outline = (line) => stretches(line, line.shares, end).map((corners) => `M${corners.join(" ")}`);
  const bands = lines.filter((line) => line.band).map((line) => band(line, end));
  // Reversed, so that the first line, which matters most, lies on top.
  const paths = [...bands, ...lines.toReversed().map((line) => stroke(line, outline(line).join("")))].join("");
  const endsHigh = lines[0]?.shares.at(-1) > 0.5;
  const shade = html`<span class="hs-unfeasible" style="width: ${percent(infeasibleUntil / end)}"></span>
    <em class="${endsHigh && "hs-below"}">shaded: no feasible point yet</em>`;
  return {
    svg: html`<svg viewBox="0 0 ${SIDE} ${SIDE}" preserveAspectRatio="none" ${trusted(paths)}></svg>`,
    grid: html`${tickMarkup(across.ticks, lines.length ? up.ticks : [])}${infeasibleUntil !== null && shade}`,
  };
});

/** `read` gives the text beside a line's name. `toggles` follow the heading, and `below` follows the plot. */
function curve({ host, state, playhead }, name, given, read, toggles, below) {
  const editor = host.editors?.[name]; // see settings/handles.js
  const { data = given, fields, handles, ondblclick = null } = editor?.view(given) ?? {};
  const [{ heading, hint, lines, end, whyEmpty }, { svg, grid }] = [data, drawingOf(data)];
  const { moment, replay } = playhead;
  const share = Math.max(moment, 0) / end;
  const readout = (line) => html`<output aria-live="off">${moment >= 0 && read(line)}</output>`;
  const key = (line) => html`<span data-role="${line.role}"><svg class="hs-sample" viewBox="0 0 24 12"
    aria-hidden="true" ${trusted(stroke(line, "M0 6H24"))}></svg>${line.name} ${readout(line)}</span>`;
  const isAlone = lines.length === 1 || (editor && lines.every(({ role }) => ["run", "pinned"].includes(role)));
  // A schedule is known beforehand, so it gives nothing away.
  const showsFuture = state.future || (SCHEDULES.includes(name) && !(name === "par" && replay.learning));
  const onclick = (event) => playhead.seek(Math.round(shareAcross(event) * end));
  const onpointermove = (event) => event.buttons && event.pointerType === "mouse" && onclick(event);
  return html`<section class="hs-curve ${editor && "hs-editable"}" data-curve="${name}">
    <header><strong title="${hint}">${heading}</strong>${toggles}
      <span class="hs-readouts">${lines.map(isAlone ? readout : key)}</span>${fields}</header>
    <div class="hs-plot"><div class="hs-grid" aria-hidden="true">${grid}</div>
      <div class="hs-track" title="Click to move the playhead here" ${{ onclick, onpointermove, ondblclick }}>
        <div class="hs-future" hidden="${!showsFuture}">${svg}</div>
        <div class="hs-past" style="clip-path: inset(0 ${percent(1 - share)} 0 0)">${svg}</div>
        <div class="hs-cursor" style="transform: translateX(${percent(share)})"></div>
        ${whyEmpty && html`<p class="hs-why-empty"><span>${whyEmpty}</span></p>`}
      </div>${handles}</div>${below}</section>`;
}

/** How far across its element an event happened, from 0 to 1. */
export function shareAcross({ currentTarget, clientX }) {
  const { left, width } = currentTarget.getBoundingClientRect();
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

function convergence(player, scene) {
  const { state, host, playback, playhead } = player;
  const { error, value } = (scene.seeds ?? playback.curves).convergence;
  const chosen = state.error ? error : value;
  const toggles = [
    chosen.log && toggleButton(player, "log"),
    error.quantity === "error" && toggleButton(player, "error"),
    toggleButton(player, "future"),
  ];
  const verdict = (state.future || scene.moment >= playhead.replay.ni) && scene.seeds?.verdict;
  // While the seeds are on their way, the verdict's place is kept, so that nothing jumps during a drag.
  const below = html`${state.seeds && playback.pinned && html`<p class="hs-verdict" aria-live="polite">${verdict}</p>`}
    <div class="hs-banners" role="status">${host.aboutSeeds && banner(host.aboutSeeds)}</div>`;
  const read = (line) => convergenceReading(line, playhead.replay, scene, chosen);
  return curve(player, "convergence", (state.log && chosen.log) || chosen.linear, read, toggles, below);
}

/** Which of these curves stand beside the stage. A lesson may name its own. */
function mainNames(names, { members, explain, preferredCurves }) {
  if (members && !explain) return ["convergence"];
  const preferred = (preferredCurves ?? []).filter((name) => names.includes(name));
  const parameters = names.filter((name) => !OUTCOMES.includes(name)).slice(0, MOST_ABOVE_CONVERGENCE);
  const other = names.includes("diversity") ? "diversity" : "acceptance"; // one member has no diversity
  return preferred.length ? preferred : [...(parameters.length ? parameters : [other]), "convergence"];
}

/** The main curves, or else all the others. A run has only those that are true of its variant. */
export function curvesOf(player, scene, areMain) {
  const { state, playback, playhead } = player;
  const { curves } = playback;
  const given = Object.fromEntries([
    ...curves.schedules.map((each) => [each.name, each]),
    ...curves.reported.map((each, k) => [`reported-${k}`, each]),
    ...OUTCOMES.map((name) => [name, curves[name]]).filter(([, each]) => each),
  ]);
  const main = mainNames(Object.keys(given), state);
  const names = areMain ? main : Object.keys(given).filter((name) => !main.includes(name));
  const reader = (name) => (line) => otherReading(name, line, playhead.replay, scene, curves.bwVariable);
  const drawn = (name) =>
    name === "convergence" ? convergence(player, scene) : curve(player, name, given[name], reader(name));
  return html`<div class="${areMain ? "hs-curves" : "hs-more"}" data-with-seeds="${state.seeds}">${names.map(drawn)}</div>`;
}
