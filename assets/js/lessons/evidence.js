// A lesson's evidence: a strip for each row, with a dot for every seed. See hsviz/lessons/evidence.py.

import { same } from "../live/server.js";
import { element } from "../shared/dom.js";

const GOLDEN = 0.618034; // its multiples spread the dots evenly over a strip's height
const at = (tag, across, ...children) => element(tag, { style: `left: ${across}%` }, ...children);

function stripCells(strip, { ticks }, width, ringed) {
  const dot = ([seed, across], k) => {
    const style = `left: ${across}%; top: ${Math.round(100 * (((k + 1) * GOLDEN) % 1))}%`;
    return element("i", { style, "data-seed": seed, class: seed === ringed ? "hs-playing" : undefined });
  };
  const marks = strip && [
    ...ticks.map(([across]) => at("u", across)),
    ...strip.dots.map(dot),
    strip.medianAt === null ? null : at("b", strip.medianAt),
    element("small", {}, strip.missing),
  ];
  return [
    element("td", { class: "hs-strip", style: `width: ${width}%` }, element("div", {}, ...(marks ?? []))),
    element("td", { class: "hs-median" }, strip?.median ?? ""),
  ];
}

/** The row of the options that are `playing` stands out, and in it the dot of their seed. */
export function evidenceTable({ columns, rows, caption }, playing) {
  const body = rows.flatMap(({ group, label, mix }, k) => {
    const isPlaying = mix !== null && same(mix, playing.mix);
    const cells = columns.flatMap((column) =>
      stripCells(column.strips[k], column, 100 / columns.length, isPlaying ? playing.seed : null),
    );
    const name = element("th", { scope: "row", title: label }, label);
    const row = element("tr", { class: isPlaying ? "hs-playing" : undefined }, name, ...cells);
    const heading = element("tr", { class: "hs-group" }, element("th", { colspan: 1 + cells.length }, group));
    return group && group !== rows[k - 1]?.group ? [heading, row] : [row];
  });
  const heads = columns.map(({ heading }) => element("th", { scope: "col", colspan: 2 }, heading));
  const axes = columns.flatMap(({ ticks }) => [
    element("td", { class: "hs-strip" }, element("div", {}, ...ticks.map((tick) => at("span", ...tick)))),
    element("td", { class: "hs-median" }, "median"),
  ]);
  const table = element(
    "table",
    {},
    element("thead", {}, element("tr", {}, element("td"), ...heads)),
    element("tbody", {}, ...body),
    element("tfoot", { "aria-hidden": "true" }, element("tr", {}, element("td"), ...axes)),
  );
  const ring = table.querySelector("i.hs-playing") ? " The ring is the run that is playing." : "";
  return element("div", { class: "hs-evidence" }, table, element("p", {}, caption + ring));
}
