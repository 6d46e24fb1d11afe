// Makes the curve of PAR or bw its own control: handles on the line, and exact values above it.

import { percent } from "../panels/curve.js";
import { button, clamp, element, show } from "../shared/dom.js";
import { lastAtMost } from "../shared/numbers.js";
import { Handle } from "./handle.js";
import {
  amountOf,
  evenLadder,
  hasPoints,
  LOG_LADDER,
  parse,
  SHAPES,
  shapeWith,
  spell,
  withoutPoint,
  withPoint,
} from "./schedule.js";
import { ScheduleFields } from "./schedule-fields.js";
import { Strip, stripFor } from "./strip.js";

const TIMES = evenLadder(0.01);
const SMALLEST_BW = 1e-15; // of the range

export class ScheduleEditor {
  #handles = new Map();
  #strips = [];
  #held = null; // the axis, which stands still under the pointer

  /** `name` is that of a parameter, and `run` is the `LiveRun` whose setting that is. */
  constructor(name, curve, run, redraw) {
    Object.assign(this, { name, curve, run, redraw });
    this.layer = element("div", { class: "hs-handles" });
    curve.editor = this;
    curve.node.classList.add("hs-editable");
    this.stripLayer = element("div", { class: "hs-handles" });
    curve.plot.append(this.stripLayer, this.layer);
    curve.track.ondblclick = ({ clientX }) => {
      const { left, width } = curve.track.getBoundingClientRect();
      if (this.#isEditable && !this.#isOneNumber) this.addPoint((clientX - left) / width);
    };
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

  /** SGHS learns PAR, so only its start can be set. */
  get #isOneNumber() {
    return this.parameter.learned;
  }

  write(schedule) {
    this.writeText(spell(schedule));
  }

  writeText(text) {
    this.run.changeAlgorithm({ [this.name]: text });
  }

  /** Called by the curve with each new run's data. During a drag, it is laid on the held axis. */
  prepare(data) {
    queueMicrotask(() => this.draw());
    const held = this.#held;
    if (!held || !data.scale) return data;
    const lines = data.lines.map((line) => ({
      ...line,
      shares: line.values.map((value) => shareOf(value, held.scale)),
    }));
    return { ...data, ...held, lines };
  }

  hold(holding) {
    const { scale, up } = this.curve.data;
    this.#held = holding ? { scale, up } : null;
    this.curve.given = null; // so that it is prepared again
    this.run.drag(holding);
    this.redraw();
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
    this.#set(grip, time, levelAt(rungOf(log ? 10 ** place : place)));
  }

  climb(grip, rungs) {
    const { rungOf, levelAt } = this.#ladder(grip.level);
    this.#set(grip, grip.time, levelAt(rungOf(amountOf(grip.level, this.curve.data.span)) + rungs));
  }

  slide(grip, direction) {
    this.#set(grip, grip.time + 0.01 * direction, grip.level);
  }

  #set({ index, slides, movesAll }, wantedTime, level) {
    const before = this.schedule;
    const { points } = before;
    let { shape } = before;
    // Moving one end of a level line tilts it.
    if (shape === "constant" && !movesAll) shape = shapeWith("two", this.curve.data.scale.log);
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
    const [[from, to]] = times
      .slice(1)
      .map((next, k) => [times[k], next])
      .sort((a, b) => b[1] - b[0] - (a[1] - a[0]));
    const time = TIMES.value(TIMES.rung(wantedTime ?? (from + to) / 2));
    if (schedule.points.some((point) => point.time === time)) return;
    const [{ gn, values }] = lines;
    const { rungOf, levelAt } = this.#ladder(schedule.points[0].level);
    const level = levelAt(rungOf(values[lastAtMost(gn.length, (at) => gn[at], time * end)]));
    const log = scale.log && (SHAPES[schedule.shape].log || schedule.shape === "constant");
    this.write(withPoint(schedule, { time, level }, log));
  }

  /** With no `index`, the last but one. */
  removePoint(index = -2) {
    if (this.schedule.points.length <= 2) return;
    const hadFocus = this.layer.contains(document.activeElement) || document.activeElement === this.remove;
    this.write(withoutPoint(this.schedule, index));
    if (hadFocus && document.activeElement === document.body) this.layer.firstChild.focus();
  }

  #grips({ shape, points }) {
    const { scale, span, end } = this.curve.data;
    const reach = this.run.playback.run.ni / end; // a pinned run may be longer
    const grips = points.map(({ time, level }, index) => {
      const isLast = index === points.length - 1;
      const name = `${this.parameter.symbol} ${!index ? "start" : isLast ? "end" : `point ${index + 1}`}`;
      const isAtAnEnd = (!index && time === 0) || (isLast && time === 1);
      const share = shareOf(amountOf(level, span), scale);
      return { name, index, time, at: time * reach, level, share, slides: hasPoints(shape) && !isAtAnEnd, reach };
    });
    if (this.#isOneNumber) return [{ ...grips[0], movesAll: true }];
    const whole = { ...grips[0], name: `${this.parameter.symbol} level`, at: reach / 2, movesAll: true };
    return shape === "constant" ? grips.toSpliced(1, 0, whole) : grips;
  }

  /** Beside each handle, along the path that it can be dragged. */
  drawStrips() {
    const isConstant = this.#isEditable && this.schedule.shape === "constant";
    const grips = this.#isEditable ? this.#grips(this.schedule).filter((grip) => grip.movesAll || !isConstant) : [];
    for (const strip of this.#strips.splice(grips.length)) strip.node.remove();
    for (const [k, { index, at }] of grips.entries()) {
      this.#strips[k] ??= new Strip("top");
      const [{ node }, { scale, span }] = [this.#strips[k], this.curve.data];
      if (!node.isConnected) this.stripLayer.append(node);
      node.style.left = percent(at);
      const found = stripFor(this.run, this.name, isConstant ? null : index);
      this.#strips[k].draw(found, (level) => shareOf(amountOf(level, span), scale));
    }
  }

  #drawFields() {
    const { run, parameter } = this;
    if (!this.fields) {
      const named = (sign, label, hint, act) => button(sign, hint, act, { "aria-label": label, class: "hs-square" });
      const { symbol } = parameter;
      this.add = named("+", `Add a point to ${symbol}`, "Add a point (or double-click the curve)", () =>
        this.addPoint(),
      );
      this.remove = named("−", `Remove a point from ${symbol}`, "Remove a point (or double-click it)", () =>
        this.removePoint(),
      );
      this.fields = new ScheduleFields(
        parameter,
        () => this.schedule,
        (text) => this.writeText(text),
      );
      this.fields.node.append(this.remove, this.add);
      this.curve.header.append(this.fields.node);
    }
    this.fields.draw(this.#isOneNumber, run.refusal?.field === `algorithm.${this.name}`, run.isBusy && !run.dragging);
    show(this.add, !this.#isOneNumber);
    show(this.remove, this.schedule.points.length > 2);
  }

  draw() {
    this.drawStrips();
    const isEditable = this.#isEditable;
    if (isEditable) this.#drawFields();
    if (this.fields) show(this.fields.node, isEditable);
    const grips = isEditable ? this.#grips(this.schedule).filter(({ share, at }) => !Number.isNaN(share + at)) : [];
    for (const [name, handle] of this.#handles) {
      if (grips.some((grip) => grip.name === name)) continue;
      handle.node.remove();
      this.#handles.delete(name);
    }
    let previous = null;
    for (const grip of grips) {
      if (!this.#handles.has(grip.name)) {
        this.#handles.set(grip.name, new Handle(this));
        this.layer.insertBefore(
          this.#handles.get(grip.name).node,
          previous ? previous.nextSibling : this.layer.firstChild,
        );
      }
      this.#handles.get(grip.name).draw(grip, this.#ladder(grip.level).ends);
      previous = this.#handles.get(grip.name).node;
    }
  }
}

function shareOf(value, { low, high, log }) {
  return ((log ? Math.log10(value) : value) - low) / (high - low);
}
