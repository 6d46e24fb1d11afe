// The curves over the generations, with the playhead on them and their present values beside them.
//
// Everything is placed in shares of the plot, so no size is ever measured. Plotly takes longer
// than a frame to redraw even one curve, which a drag cannot wait for.

import { Banners, element, hasChanged, picture, setAttribute, setMarkup, setText, show } from "../shared/dom.js";
import { clamp, lastAtMost, number, percent } from "../shared/numbers.js";
import { shareOf } from "../shared/variables.js";

const SIDE = 10_000; // of the square that the lines are drawn in, and that is stretched to fit
const MINOR_ROLES = ["mean", "worst"];
export const SCHEDULES = ["hmcr", "par", "bw"];
const OUTCOMES = ["convergence", "diversity", "acceptance", "rules"];
const NAMES = [...SCHEDULES, ...OUTCOMES];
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

function linesMarkup({ lines, end }) {
  const bands = lines
    .filter((line) => line.band)
    .map((line) => {
      const [one, other] = [line.band, line.band.toReversed()].map(([edge, also]) => stretches(line, edge, end, also));
      const path = one.map((edge, k) => `M${edge.join(" ")} ${other[k].toReversed().join(" ")}z`).join("");
      return `<path class="hs-band" style="--colour: ${line.colour}" d="${path}"/>`;
    });
  // Reversed, so that the first line, which matters most, lies on top.
  const strokes = lines.toReversed().map((line) => {
    const pieces = stretches(line, line.shares, end).map((corners) => `M${corners.join(" ")}`);
    return stroke(line, pieces.join(""));
  });
  return `<svg viewBox="0 0 ${SIDE} ${SIDE}" preserveAspectRatio="none">${bands.join("")}${strokes.join("")}</svg>`;
}

/** The lines of a plot's grid, and their numbers. */
export function tickMarkup(across, up) {
  const tick = (kind, side, { at, label }) =>
    `<span class="${kind}" style="${side}: ${percent(at)}"><span>${label}</span></span>`;
  const ticks = [
    ...across.map((each) => tick("hs-across", "left", each)),
    ...up.map((each) => tick("hs-up", "bottom", each)),
  ];
  return ticks.join("");
}

function gridMarkup({ across, up, lines, end, infeasibleUntil }) {
  const ticks = tickMarkup(across.ticks, lines.length ? up.ticks : []);
  if (infeasibleUntil === null) return ticks;
  const shade = `<span class="hs-unfeasible" style="width: ${percent(infeasibleUntil / end)}"></span>`;
  return `${ticks}${shade}<em>shaded: no feasible point yet</em>`;
}

class Curve {
  constructor(name, seek, ...controls) {
    this.heading = element("strong");
    this.keys = element("span", { class: "hs-readouts" });
    this.grid = element("div", { class: "hs-grid", "aria-hidden": "true" });
    this.future = element("div", { class: "hs-future" });
    this.past = element("div", { class: "hs-past" });
    this.cursor = element("div", { class: "hs-cursor" });
    this.whyEmpty = element("p", { class: "hs-why-empty" });
    const layers = [this.future, this.past, this.cursor, this.whyEmpty];
    this.track = element("div", { class: "hs-track", title: "Click to move the playhead here" }, ...layers);
    const seekTo = (event) => {
      const { left, width } = this.track.getBoundingClientRect();
      seek(Math.round(clamp((event.clientX - left) / width, 0, 1) * this.data.end));
    };
    this.track.onclick = seekTo;
    this.track.onpointermove = (event) => event.buttons && event.pointerType === "mouse" && seekTo(event);
    this.header = element("header", {}, this.heading, ...controls, this.keys);
    this.plot = element("div", { class: "hs-plot" }, this.grid, this.track);
    this.node = element("section", { class: "hs-curve", "data-curve": name }, this.header, this.plot);
    this.editor = null; // a host may set one: see settings/handles.js
  }

  update(given) {
    if (given === this.given) return;
    this.given = given;
    this.data = this.editor?.prepare(given) ?? given;
    const { heading, hint, whyEmpty, lines } = this.data;
    setText(this.heading, heading);
    setAttribute(this.heading, "title", hint);
    if (hasChanged(this.whyEmpty, whyEmpty)) this.whyEmpty.replaceChildren(whyEmpty && element("span", {}, whyEmpty));
    const drawing = linesMarkup(this.data);
    for (const layer of [this.future, this.past]) setMarkup(layer, drawing);
    setMarkup(this.grid, gridMarkup(this.data));
    if (!hasChanged(this.keys, ...lines.flatMap(({ name, role }) => [name, role]))) return;
    this.readouts = lines.map(() => element("output", { "aria-live": "off" }));
    const key = (line, k) => {
      const sample = picture(stroke(line, "M0 6H24"), "0 0 24 12", "hs-sample");
      return element("span", { "data-role": line.role }, sample, `${line.name} `, this.readouts[k]);
    };
    const isAlone = lines.every(({ role }) => role === "run" || role === "pinned") && this.editor;
    this.keys.replaceChildren(...(lines.length > 1 && !isAlone ? lines.map(key) : this.readouts));
  }

  /** `read` gives the text beside a line's name. */
  move(moment, read) {
    const share = Math.max(moment, 0) / this.data.end;
    this.cursor.style.transform = `translateX(${percent(share)})`;
    this.past.style.clipPath = `inset(0 ${percent(1 - share)} 0 0)`;
    for (const [k, line] of this.data.lines.entries()) setText(this.readouts[k], moment < 0 ? "" : read(line));
  }
}

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** How far a value falls short of a reference, as in Python's `Problem.error`. */
export function shortfall(value, reference, { sign, optimum }) {
  const gap = sign * (value - reference);
  return gap <= (optimum?.floor ?? 0) ? 0 : gap;
}

function diversity(memory, variables) {
  const spreads = variables.map((variable, j) => {
    const offsets = memory.map((member) => shareOf(variable, member.x[j]) - shareOf(variable, memory[0].x[j]));
    const middle = mean(offsets);
    return Math.sqrt(mean(offsets.map((offset) => (offset - middle) ** 2)));
  });
  return mean(spreads.filter((_, j) => variables[j].high > variables[j].low));
}

/**
 * For each curve, a function from one of its lines to the number beside the heading. A long run's
 * lines are thinned, so where the memory itself can tell, it does.
 */
function readings(replay, scene, { quantity, references }, bwVariable) {
  const { memory, moment, index } = scene;
  const { variables } = replay.problem;
  const rates = replay.rates(Math.max(index, 0));
  const drawn = ({ gn, values }) => values[lastAtMost(gn, moment)];
  const share = (line) => (Number.isNaN(drawn(line)) ? "" : `${Math.round(drawn(line))}%`);
  const measured = (value, reference) =>
    quantity === "value" ? number(value, 4) : number(shortfall(value, reference ?? Number.NaN, replay.problem), 3);
  const best = ({ value, violation }, reference) => {
    if (quantity === "violation") return number(violation, 3);
    return violation > 0 ? "infeasible" : measured(value, reference);
  };
  const ofAll = (pick) => {
    const feasible = memory.every((member) => member.violation === 0);
    return feasible ? measured(pick(memory.map((member) => member.value)), references[0]) : "";
  };
  const convergence = {
    run: () => best(scene.best, references[0]),
    pinned: () => best(scene.pinnedBest, references[1]),
    mean: () => ofAll(mean),
    worst: () => ofAll((values) => values.at(-1)),
  };
  const median = (line) => (Number.isNaN(drawn(line)) ? "" : number(drawn(line), quantity === "value" ? 4 : 3));
  const own = (read) => (line) => (line.role === "pinned" ? "" : read(line));
  const exact = (value) => own((line) => number(moment ? value : drawn(line), 3));
  const reported = replay.frames.reported.map((values, k) => [
    `reported-${k}`,
    (line) => (Number.isNaN(moment ? values[index] : drawn(line)) ? "" : exact(values[index])(line)),
  ]);
  return {
    ...Object.fromEntries(reported),
    hmcr: exact(rates.hmcr),
    par: own((line) => {
      const { learning } = replay;
      if (!learning) return number(moment ? rates.par : drawn(line), 3);
      const means = line.role === "hmcr" ? learning.hmcr : learning.par;
      return number(means[Math.floor(Math.max(moment - 1, 0) / learning.period)], 3);
    }),
    bw: exact(rates.bw?.[bwVariable]),
    convergence: (line) => ({ ...convergence, median, "pinned-median": median })[line.role](line),
    diversity: own(() => `${number(diversity(memory, variables), 3)} of the range`),
    acceptance: own(share),
    rules: share,
  };
}

export class Curves {
  constructor(seek, { log, error, future }) {
    Object.assign(this, { seek, toggles: { log, error } });
    const controls = (name) => (name === "convergence" ? [log, error, future] : []);
    this.all = Object.fromEntries(NAMES.map((name) => [name, new Curve(name, seek, ...controls(name))]));
    this.verdict = element("p", { class: "hs-verdict", "aria-live": "polite" });
    this.seedsStatus = new Banners();
    this.all.convergence.node.append(this.verdict, this.seedsStatus.node);
    this.main = element("div", { class: "hs-curves" });
    this.more = element("div", { class: "hs-more" });
  }

  /** A lesson names the curves that stand beside the stage. */
  prefer(names) {
    this.preferred = names;
  }

  /** The `preferred` curves stand beside the stage, if the run has any of them, and the others below. */
  #arrange(names, preferred) {
    const parameters = names.filter((name) => !OUTCOMES.includes(name)).slice(0, MOST_ABOVE_CONVERGENCE);
    const other = names.includes("diversity") ? "diversity" : "acceptance"; // one member has no diversity
    const usual = [...(parameters.length ? parameters : [other]), "convergence"];
    const wanted = (preferred ?? []).filter((name) => names.includes(name));
    const beside = wanted.length ? wanted : usual;
    if (!hasChanged(this, String(beside), String(names))) return;
    for (const name of names) this.all[name] ??= new Curve(name, this.seek);
    this.main.replaceChildren(...beside.map((name) => this.all[name].node));
    this.more.replaceChildren(...names.filter((name) => !beside.includes(name)).map((name) => this.all[name].node));
  }

  draw({ curves, pinned }, replay, scene, state, isAwake) {
    // A run has only the curves that are true of its variant.
    const given = Object.fromEntries([
      ...curves.schedules.map((curve) => [curve.name, curve]),
      ...curves.reported.map((curve, k) => [`reported-${k}`, curve]),
      ...OUTCOMES.map((name) => [name, curves[name]]).filter(([, curve]) => curve),
    ]);
    this.#arrange(Object.keys(given), state.members && !state.explain ? ["convergence"] : this.preferred);
    const both = (scene.seeds ?? curves).convergence;
    const chosen = state.error ? both.error : both.value;
    show(this.toggles.log, Boolean(chosen.log));
    show(this.toggles.error, both.error.quantity === "error");
    const read = readings(replay, scene, chosen, curves.bwVariable);
    for (const name of Object.keys(given)) {
      const curve = this.all[name];
      if (!isAwake(curve)) continue;
      curve.update(name === "convergence" ? (state.log && chosen.log) || chosen.linear : given[name]);
      curve.move(scene.moment, read[name]);
      // A schedule is known beforehand, so it gives nothing away.
      show(curve.future, state.future || (SCHEDULES.includes(name) && !(name === "par" && replay.learning)));
    }
    // While the seeds are on their way, their places are kept, so that nothing jumps during a drag.
    setAttribute(this.all.convergence.node, "data-with-seeds", state.seeds);
    show(this.verdict, state.seeds && Boolean(pinned));
    const isTold = state.future || scene.moment >= replay.ni;
    setText(this.verdict, (isTold && scene.seeds?.verdict) || "");
  }
}
