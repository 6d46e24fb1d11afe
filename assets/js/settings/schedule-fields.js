// The shape and the exact values of a schedule: in its curve's heading, or in a study's panel.

import { element, setValue, show } from "../shared/dom.js";
import { Field, oneValue } from "./field.js";
import { hasPoints, SHAPES, spell } from "./schedule.js";

export class ScheduleFields {
  /** `read` gives the schedule, and `writeText` takes its new text. */
  constructor({ symbol: title, about: hint }, read, writeText) {
    Object.assign(this, { read, writeText });
    const options = Object.entries(SHAPES).map(([value, shape]) => element("option", { value }, shape.title));
    this.shape = element("select", { "aria-label": `${title} schedule` }, ...options);
    this.shape.onchange = () => this.#reshape(this.shape.value);
    const end = (name, index) =>
      new Field(`${title} ${name} value`, (text) => this.#setEnd(index, text), { title: hint });
    this.ends = [end("start", 0), end("end", -1)];
    this.arrow = element("span", { "aria-hidden": "true" }, "→");
    const setPoints = (text) => writeText(`${read().shape}:${oneValue(text)}`);
    const about = { class: "hs-wide", title: "Pairs of time=value, where time runs from 0 to 1" };
    this.points = new Field(`${title} points`, setPoints, about);
    const [first, last] = this.ends.map((field) => field.node);
    this.node = element("span", { class: "hs-schedule" }, this.shape, first, this.arrow, last, this.points.node);
  }

  #setEnd(index, text) {
    const { shape, points } = this.read();
    this.writeText(spell({ shape, points: points.with(index, { ...points.at(index), level: oneValue(text) }) }));
  }

  #reshape(shape) {
    const { shape: before, points } = this.read();
    // The end is kept while the shape is constant, for the next shape.
    if (before !== "constant") this.lastEnd = points.at(-1);
    const ends = [points[0], { time: 1, level: (this.lastEnd ?? points.at(-1)).level }];
    this.writeText(spell({ shape, points: before === "constant" ? ends : points }));
  }

  draw(isOneNumber, isRefused, isPending) {
    const schedule = this.read();
    const { shape, points } = schedule;
    const isPair = SHAPES[shape].values === "two";
    setValue(this.shape, shape);
    this.ends[0].show(points[0].level, isRefused, isPending);
    this.ends[1].show(points.at(-1).level, isRefused, isPending);
    this.points.show(hasPoints(shape) ? spell(schedule).split(":")[1].replaceAll(",", ", ") : "", isRefused, isPending);
    show(this.ends[0].node, !hasPoints(shape));
    for (const node of [this.arrow, this.ends[1].node]) show(node, isPair);
    show(this.points.node, hasPoints(shape));
    show(this.shape, !isOneNumber);
  }
}
