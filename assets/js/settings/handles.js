// Makes the curve of PAR or bw its own control: handles on the line, and exact values above it.

import { shareAcross } from "../panels/curves.js";
import { effectStrip } from "../panels/effects.js";
import { button, html, remembered } from "../shared/dom.js";
import { clamp, lastAtMost, percent } from "../shared/numbers.js";
import { Controls, followDrag } from "./controls.js";
import { hasPoints, LOG_LADDER, parse, SHAPES, scheduleFields, shapeWith, spell } from "./schedule.js";

const TIMES = evenLadder(0.01);
const SMALLEST_BW = 1e-15; // of the range
const SLACK = 3; // pixels that a press may wander and still be a click
const SIDEWAYS = { ArrowRight: 1, ArrowLeft: -1 };
const RUNGS = { ...SIDEWAYS, ArrowUp: 1, ArrowDown: -1, PageUp: 6, PageDown: -6, Home: -1e4, End: 1e4 };

/** A level as a distance. A percentage is a share of `span`. */
const amountOf = (level, span) => (level.endsWith("%") ? (Number(level.slice(0, -1)) * span) / 100 : Number(level));
const shareOn = ({ low, high, log }, value) => ((log ? Math.log10(value) : value) - low) / (high - low);

/** Round values in even steps, as a ladder like `LOG_LADDER`. */
function evenLadder(step) {
  return { rung: (value) => Math.round(value / step), value: (rung) => Number((rung * step).toPrecision(10)) };
}

export class ScheduleEditor extends Controls {
  #onHeldAxis = null; // during a drag, it lays each new curve on the axis that stands still under the pointer

  /** `name` is that of a parameter, and `run` is the `LiveRun` whose setting that is. */
  constructor(name, run) {
    super(run, "algorithm");
    this.name = name;
  }

  /** Its entry in the table of parameters, if the variant has it. */
  get parameter() {
    return this.store.variant?.parameters.find(({ name }) => name === this.name);
  }

  get schedule() {
    return parse(this.read(this.name));
  }

  /** For the curve that is `given`: the `data` to draw instead, the `fields` above it and the `handles` on it. */
  view(given) {
    const { parameter, schedule } = this;
    if (!parameter || !this.read(this.name) || !given.scale) return {};
    this.data = this.#onHeldAxis?.(given) ?? given;
    const square = (sign, label, hint, act) =>
      button(sign, act, hint, { ariaLabel: `${label} ${parameter.symbol}`, className: "hs-square" });
    const add = square("+", "Add a point to", "Add a point (or double-click the curve)", () => this.#addPoint());
    const removeLastButOne = (event) => this.#removePoint(-2, event);
    const remove = square("−", "Remove a point from", "Remove a point (or double-click it)", removeLastButOne);
    const fields = html`<span class="hs-schedule">${scheduleFields(this, parameter, () => this.schedule)}
      ${schedule.points.length > 2 && remove}${!parameter.learned && add}</span>`;
    const grips = this.#grips(schedule).filter(({ share, at }) => !Number.isNaN(share + at));
    const handles = html`<div class="hs-handles">${grips.map((grip) => this.#strip(grip))}</div>
      <div class="hs-handles">${grips.map((grip) => this.#handle(grip))}</div>`;
    const ondblclick = (event) => parameter.learned || this.#addPoint(shareAcross(event));
    return { data: this.data, fields, handles, ondblclick };
  }

  #hold(isHeld) {
    const { scale, up } = this.data;
    const placed = (line) => ({ ...line, shares: line.values.map((value) => shareOn(scale, value)) });
    this.#onHeldAxis = isHeld ? remembered((data) => ({ ...data, scale, up, lines: data.lines.map(placed) })) : null;
    this.store.drag(isHeld);
  }

  /** The round values of a level, in the unit that it was written in. */
  #ladder(level) {
    const { scale, span } = this.data;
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

  #set({ index, slides, movesAll }, wantedTime, level) {
    const before = this.schedule;
    const { points } = before;
    // Moving one end of a level line tilts it.
    const shape = before.shape === "constant" && !movesAll ? shapeWith("two", this.data.scale.log) : before.shape;
    const [earliest, latest] = [(points[index - 1]?.time ?? -0.01) + 0.01, (points[index + 1]?.time ?? 1.01) - 0.01];
    const canSlide = slides && earliest <= latest;
    const time = canSlide ? TIMES.value(TIMES.rung(clamp(wantedTime, earliest, latest))) : points[index].time;
    const after = { shape, points: points.with(index, { time, level }) };
    if (spell(after) !== spell(before)) this.write(this.name, spell(after));
  }

  /** On the line as it is drawn. With no `time`, in the middle of the longest stretch without one. */
  #addPoint(wantedTime) {
    const { schedule } = this;
    const { lines, end, scale } = this.data;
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
    this.write(this.name, spell({ shape: shapeWith("points", log), points }));
  }

  #removePoint(index, { target }) {
    const { shape, points } = this.schedule;
    if (points.length <= 2) return;
    const kept = points.toSpliced(index, 1);
    const isPlain = kept.length === 2 && kept[0].time === 0 && kept[1].time === 1; // it needs no points any more
    this.write(this.name, spell({ shape: isPlain ? shapeWith("two", SHAPES[shape].log) : shape, points: kept }));
    const takesFocusAway = index < 0 ? kept.length === 2 : index === kept.length; // the button, or the last handle
    if (takesFocusAway) target.closest(".hs-curve").querySelector(".hs-handle").focus();
  }

  #grips({ shape, points }) {
    const { scale, span, end } = this.data;
    const reach = this.store.playback.run.ni / end; // a pinned run may be longer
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
    const { scale, span } = this.data;
    if (this.schedule.shape === "constant" && !movesAll) return "";
    const place = { parameter: this.name, position: movesAll ? null : index, at };
    return effectStrip(this.store.strips, place, (level) => shareOn(scale, amountOf(level, span)));
  }

  /** A slider for the mouse, a finger and the keyboard. */
  #handle(grip) {
    const { name, index, time, at, share, level, slides } = grip;
    const [least, most] = this.#ladder(level).ends;
    const onpointerdown = (press) => press.button || this.#drag(grip, press);
    const onkeydown = (event) => this.#press(grip, event);
    const ondblclick = (event) => this.#removePoint(index, event);
    return html`<div class="hs-handle ${at > 0.7 && "hs-late"} ${slides && "hs-slides"}" role="slider" tabindex="0"
      style="left: ${percent(at)}; bottom: ${percent(clamp(share, 0, 1))}" aria-label="${name}" aria-orientation="vertical"
      aria-valuemin="${least}" aria-valuemax="${most}" aria-valuenow="${Number.parseFloat(level)}"
      aria-valuetext="${level}${slides && ` at ${Math.round(100 * time)}% of the run`}"
      ${{ onpointerdown, onkeydown, ondblclick }}><span class="hs-handle-value">${level}</span></div>`;
  }

  #press(grip, event) {
    const { key } = event;
    const { time, level } = this.schedule.points[grip.index] ?? grip; // keys may come faster than frames
    const { rungOf, levelAt } = this.#ladder(level);
    if (key in SIDEWAYS && grip.slides) this.#set(grip, time + 0.01 * SIDEWAYS[key], level);
    else if (key in RUNGS) this.#set(grip, time, levelAt(rungOf(amountOf(level, this.data.span)) + RUNGS[key]));
    else if (["Delete", "Backspace"].includes(key)) this.#removePoint(grip.index, event);
    else return;
    event.preventDefault();
  }

  #drag(grip, press) {
    const { width, height } = press.currentTarget.parentElement.getBoundingClientRect();
    const follow = ({ clientX, clientY }) => {
      const [right, up] = [clientX - press.clientX, press.clientY - clientY];
      if (!this.#onHeldAxis && Math.hypot(right, up) < SLACK) return;
      if (!this.#onHeldAxis) this.#hold(true);
      const { low, high, log } = this.data.scale;
      const place = low + (clamp(grip.share, 0, 1) + up / height) * (high - low);
      const { rungOf, levelAt } = this.#ladder(grip.level);
      this.#set(grip, grip.time + right / (width * grip.reach), levelAt(rungOf(log ? 10 ** place : place)));
    };
    press.currentTarget.setPointerCapture(press.pointerId);
    followDrag(press, () => this.#onHeldAxis && this.#hold(false), follow);
  }
}
