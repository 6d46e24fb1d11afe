// Makes the curve of PAR or bw its own control: handles on the line, and exact values above it.

import { shareAcross } from "../panels/curves.js";
import { effectStrip } from "../panels/effects.js";
import { button, element, hasChanged, html, render } from "../shared/dom.js";
import { clamp, lastAtMost, percent } from "../shared/numbers.js";
import { Controls, followDrag } from "./controls.js";
import {
  amountOf,
  evenLadder,
  hasPoints,
  LOG_LADDER,
  parse,
  SHAPES,
  scheduleFields,
  shapeWith,
  spell,
} from "./schedule.js";

const TIMES = evenLadder(0.01);
const SMALLEST_BW = 1e-15; // of the range
const SLACK = 3; // pixels that a press may wander and still be a click
const SIDEWAYS = { ArrowRight: 1, ArrowLeft: -1 };
const RUNGS = { ...SIDEWAYS, ArrowUp: 1, ArrowDown: -1, PageUp: 6, PageDown: -6, Home: -1e4, End: 1e4 };

export class ScheduleEditor {
  #held = null; // the axis, which stands still under the pointer

  /** `name` is that of a parameter, and `run` is the `LiveRun` whose setting that is. */
  constructor(name, player, run) {
    const curve = player.curves.all[name];
    Object.assign(this, { name, curve, player, run });
    this.layer = element("div", { class: "hs-handles" });
    curve.editor = this;
    curve.node.classList.add("hs-editable");
    this.stripLayer = element("div", { class: "hs-handles" });
    curve.plot.append(this.stripLayer, this.layer);
    curve.track.ondblclick = (event) =>
      this.#isEditable && !this.parameter.learned && this.addPoint(shareAcross(curve.track, event));
  }

  /** Its entry in the table of parameters, if the variant has it. */
  get parameter() {
    return this.run.variant?.parameters.find(({ name }) => name === this.name);
  }

  get schedule() {
    return parse(this.run.draft.algorithm[this.name]);
  }

  get #isEditable() {
    return Boolean(this.parameter && this.run.draft.algorithm[this.name] && this.curve.data?.scale);
  }

  write(schedule) {
    this.run.changeAlgorithm({ [this.name]: spell(schedule) });
  }

  /** Called by the curve with each new run's data. During a drag, it is laid on the held axis. */
  prepare(data) {
    queueMicrotask(() => this.draw());
    const held = this.#held;
    if (!held || !data.scale) return data;
    const onHeldAxis = (line) => ({ ...line, shares: line.values.map((value) => shareOn(held.scale, value)) });
    return { ...data, ...held, lines: data.lines.map(onHeldAxis) };
  }

  hold(holding) {
    const { scale, up } = this.curve.data;
    this.#held = holding ? { scale, up } : null;
    this.curve.given = null; // so that it is prepared again
    this.run.drag(holding);
    this.player.redraw();
  }

  /** The round values of a level, in the unit that it was written in. */
  #ladder(level) {
    const { scale, span } = this.curve.data;
    const [unit, sign] = level.endsWith("%") ? [span / 100, "%"] : [1, ""];
    const step = 10 ** Math.floor(Math.log10((scale.high - scale.low) / unit / 15));
    const { isDistance } = this.parameter;
    const ladder = scale.log ? LOG_LADDER : evenLadder(isDistance ? step : 0.01);
    const lowest = scale.log ? ladder.rung((SMALLEST_BW * span) / unit) : 0;
    // An exponential schedule cannot reach 0, and a step beyond the range only lands on a bound.
    const first = SHAPES[this.schedule.shape].log ? lowest || 1 : lowest;
    const last = ladder.rung(isDistance ? Math.max(span, amountOf(level, span)) / unit : 1);
    return {
      rungOf: (amount) => ladder.rung(amount / unit),
      levelAt: (rung) => `${ladder.value(clamp(rung, first, last))}${sign}`,
      ends: [first, last].map(ladder.value),
    };
  }

  move(grip, time, share) {
    const { low, high, log } = this.curve.data.scale;
    const place = low + share * (high - low);
    const { rungOf, levelAt } = this.#ladder(grip.level);
    this.set(grip, time, levelAt(rungOf(log ? 10 ** place : place)));
  }

  climb(grip, rungs) {
    const { rungOf, levelAt } = this.#ladder(grip.level);
    this.set(grip, grip.time, levelAt(rungOf(amountOf(grip.level, this.curve.data.span)) + rungs));
  }

  set({ index, slides, movesAll }, wantedTime, level) {
    const before = this.schedule;
    const { points } = before;
    // Moving one end of a level line tilts it.
    const shape = before.shape === "constant" && !movesAll ? shapeWith("two", this.curve.data.scale.log) : before.shape;
    const [earliest, latest] = [(points[index - 1]?.time ?? -0.01) + 0.01, (points[index + 1]?.time ?? 1.01) - 0.01];
    const canSlide = slides && earliest <= latest;
    const time = canSlide ? TIMES.value(TIMES.rung(clamp(wantedTime, earliest, latest))) : points[index].time;
    const after = { shape, points: points.with(index, { time, level }) };
    if (spell(after) !== spell(before)) this.write(after);
  }

  /** On the line as it is drawn. With no `time`, in the middle of the longest stretch without one. */
  addPoint(wantedTime) {
    const { schedule } = this;
    const { lines, end, scale } = this.curve.data;
    const times = [0, ...schedule.points.map((point) => point.time), 1];
    const gaps = times.slice(1).map((next, k) => next - times[k]);
    const widest = gaps.indexOf(Math.max(...gaps));
    const time = TIMES.value(TIMES.rung(wantedTime ?? times[widest] + gaps[widest] / 2));
    if (schedule.points.some((point) => point.time === time)) return;
    const [{ gn, values }] = lines;
    const { rungOf, levelAt } = this.#ladder(schedule.points[0].level);
    const level = levelAt(rungOf(values[lastAtMost(gn, time * end)]));
    const log = scale.log && (SHAPES[schedule.shape].log || schedule.shape === "constant");
    const points = [...schedule.points, { time, level }].sort((a, b) => a.time - b.time);
    this.write({ shape: shapeWith("points", log), points });
  }

  /** With no `index`, the last but one. */
  removePoint(index = -2) {
    const { shape, points } = this.schedule;
    if (points.length <= 2) return;
    const hadFocus = this.curve.node.contains(document.activeElement);
    const kept = points.toSpliced(index, 1);
    const isPlain = kept.length === 2 && kept[0].time === 0 && kept[1].time === 1; // it needs no points any more
    this.write({ shape: isPlain ? shapeWith("two", SHAPES[shape].log) : shape, points: kept });
    if (hadFocus && document.activeElement === document.body) this.layer.firstElementChild.focus();
  }

  #grips({ shape, points }) {
    const { scale, span, end } = this.curve.data;
    const reach = this.run.playback.run.ni / end; // a pinned run may be longer
    const grips = points.map(({ time, level }, index) => {
      const isLast = index === points.length - 1;
      const name = `${this.parameter.symbol} ${!index ? "start" : isLast ? "end" : `point ${index + 1}`}`;
      const isAtAnEnd = (!index && time === 0) || (isLast && time === 1);
      const share = shareOn(scale, amountOf(level, span));
      return { name, index, time, at: time * reach, level, share, slides: hasPoints(shape) && !isAtAnEnd, reach };
    });
    if (this.parameter.learned) return [{ ...grips[0], movesAll: true }]; // only its start can be set
    const whole = { ...grips[0], name: `${this.parameter.symbol} level`, at: reach / 2, movesAll: true };
    return shape === "constant" ? [...grips, whole] : grips;
  }

  /** Beside a handle, along the path that it can be dragged. A level line has one, at its middle. */
  #strip({ index, at, movesAll }) {
    const { scale, span } = this.curve.data;
    if (this.schedule.shape === "constant" && !movesAll) return "";
    const place = { parameter: this.name, position: movesAll ? null : index, at };
    return effectStrip(this.run.strips, place, (level) => shareOn(scale, amountOf(level, span)));
  }

  /** The exact values above the curve, with buttons for the points. */
  #layFields(parameter) {
    this.fields?.remove();
    if (!parameter) return;
    this.controls = new Controls(this.run, "algorithm");
    const square = (sign, label, hint, act) =>
      button(sign, hint, act, { "aria-label": `${label} ${parameter.symbol}`, class: "hs-square" });
    const add = square("+", "Add a point to", "Add a point (or double-click the curve)", () => this.addPoint());
    const remove = square("−", "Remove a point from", "Remove a point (or double-click it)", () => this.removePoint());
    this.controls.when(() => this.schedule.points.length > 2, remove);
    this.fields = scheduleFields(this.controls, parameter, () => this.schedule);
    if (!parameter.learned) this.fields.append(remove, add);
    this.curve.header.append(this.fields);
  }

  draw() {
    const parameter = this.#isEditable && this.parameter;
    if (hasChanged(this, JSON.stringify(parameter))) this.#layFields(parameter);
    if (parameter) this.controls.draw();
    const grips = parameter ? this.#grips(this.schedule).filter(({ share, at }) => !Number.isNaN(share + at)) : [];
    const [strips, handles] = [grips.map((grip) => this.#strip(grip)), grips.map((grip) => this.#handle(grip))];
    render(this.stripLayer, strips);
    render(this.layer, handles);
  }

  /** A slider for the mouse, a finger and the keyboard. */
  #handle(grip) {
    const { name, index, time, at, share, level, slides } = grip;
    const [least, most] = this.#ladder(level).ends;
    const onpointerdown = (press) => press.button || this.#drag(grip, press);
    const onkeydown = (event) => {
      const { key } = event;
      if (key in SIDEWAYS && slides) this.set(grip, time + 0.01 * SIDEWAYS[key], level);
      else if (key in RUNGS) this.climb(grip, RUNGS[key]);
      else if (["Delete", "Backspace"].includes(key)) this.removePoint(index);
      else return;
      event.preventDefault();
    };
    return html`<div class="hs-handle ${at > 0.7 && "hs-late"} ${slides && "hs-slides"}" role="slider" tabindex="0"
      style="left: ${percent(at)}; bottom: ${percent(clamp(share, 0, 1))}" aria-label="${name}" aria-orientation="vertical"
      aria-valuemin="${least}" aria-valuemax="${most}" aria-valuenow="${Number.parseFloat(level)}"
      aria-valuetext="${level}${slides && ` at ${Math.round(100 * time)}% of the run`}"
      ${{ onpointerdown, onkeydown, ondblclick: () => this.removePoint(index) }}><span class="hs-handle-value">${level}</span></div>`;
  }

  #drag(grip, press) {
    const { width, height } = this.layer.getBoundingClientRect();
    let moved = false;
    const follow = ({ clientX, clientY }) => {
      const [right, up] = [clientX - press.clientX, press.clientY - clientY];
      if (!moved && Math.hypot(right, up) < SLACK) return;
      if (!moved) this.hold(true);
      moved = true;
      this.move(grip, grip.time + right / (width * grip.reach), clamp(grip.share, 0, 1) + up / height);
    };
    press.currentTarget.setPointerCapture(press.pointerId);
    followDrag(press, () => moved && this.hold(false), follow);
  }
}

function shareOn({ low, high, log }, value) {
  return ((log ? Math.log10(value) : value) - low) / (high - low);
}
