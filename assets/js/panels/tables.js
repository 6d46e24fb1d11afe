// The player's two tables: the harmony memory, and the constraints of the best harmony.

import { wordAt } from "../player/replay.js";
import { hasChanged, html } from "../shared/dom.js";
import { count, digitsToTell, lastAtMost, number } from "../shared/numbers.js";
import { amount, encodingOf, isDiscrete, orderOf, shortName } from "../shared/variables.js";

const MOST_COLUMNS = 30;
const MOST_ROWS_IN_PLAY = 30;
const REFRESH_MS = 120; // faster than this, nobody can read it
const OPEN_UP_TO = 4; // more constraints would crowd a plot, so they start folded

/** A head is its text, or a pair of its text and its class. */
export function table(heads, rows) {
  const head = ([text, className]) => html`<th scope="col" class="${className}">${text}</th>`;
  const columns = heads.map((each) => head([each].flat()));
  return html`<table><thead><tr>${columns}</tr></thead><tbody>${rows}</tbody></table>`;
}

/** Scrolls the tables in `node`, so that what is marked `data-in-sight` comes to their middle. */
export function scrollToMarked(node) {
  for (const scroller of node.querySelectorAll(".hs-scroll")) {
    const marked = scroller.querySelector("[data-in-sight]");
    if (!marked) continue;
    scroller.scrollTo(marked.offsetLeft - scroller.clientWidth / 2, marked.offsetTop - scroller.clientHeight / 2);
  }
}

/** The harmony memory, best first. It is written again only when it changes. */
export class MemoryTable {
  view(replay, scene, playing) {
    const { decided, evicted, moment } = scene;
    // An explanation needs the memory that the harmony was made from.
    const members = decided ? scene.before : scene.memory;
    const step = decided ? `${moment}.${decided.position}` : Boolean(evicted);
    const isDue = !playing || this.replay !== replay || performance.now() - this.drawnAt > REFRESH_MS;
    if (isDue && hasChanged(this, replay, playing, step, ...members.map(({ id }) => id))) {
      Object.assign(this, { replay, drawnAt: performance.now() });
      this.shown = memoryMarkup(replay, scene, members, playing ? MOST_ROWS_IN_PLAY : members.length);
    }
    return this.shown;
  }
}

function memoryMarkup({ names, problem, isBaseline }, { decided, evicted, moment }, members, mostRows) {
  const encoding = encodingOf(problem);
  const first = Math.floor((decided?.current.j ?? 0) / MOST_COLUMNS) * MOST_COLUMNS;
  const columns = [...names.keys()].slice(first, first + MOST_COLUMNS);
  // While a step is explained there is little room, and the keys are what matters.
  const hasOrder = encoding === "order" && !decided;
  const digits = (pick) => Math.min(digitsToTell(pick(members[0]), pick(members.at(-1))), decided ? 6 : 10);
  const shown = columns.map((j) => (encoding === "order" ? 3 : digits(({ x }) => x[j])));
  const neededDigits = digits(({ value }) => value);
  const valueDigits = Math.max(neededDigits, problem.design ? 6 : 0);
  const newest = Math.max(...members.map(({ id }) => id));
  const row = ({ id, x, value, violation, born }, place) => {
    const taken = (decided?.variables ?? []).filter(({ hasSource, places }) => hasSource && places.includes(place));
    const isCompared = decided?.withWorst && place === members.length - 1;
    const entry = (j, k) => {
      const uses = taken.filter(({ column }) => column === j);
      const isInSight = uses.some((use) => use.j === decided.current.j);
      const text = (encoding === "subset" && ["·", "●"][x[j]]) || number(x[j], shown[k]);
      return html`<td class="${uses.length > 0 && "hs-recalled"}" data-in-sight="${isInSight}">${text}</td>`;
    };
    const isNew = !decided && id === newest && (moment <= 0 || born > 0);
    const isOut = decided && id === evicted?.id;
    const tag = isOut ? " out" : isNew && (evicted || moment <= 0 ? " new" : " latest");
    return html`<tr class="${isOut && "hs-out"} ${isNew && "hs-new"} ${decided && !taken.length && !isCompared && "hs-aside"}">
      <th scope="row" data-in-sight="${isCompared}">${place + 1}${tag}</th>
      ${hasOrder && html`<td>${orderOf(problem, x)}</td>`}${columns.map(entry)}
      <td class="hs-value">${amount(problem, value, valueDigits)}</td>
      ${problem.constrained && html`<td>${violation === 0 ? "yes" : "no"}</td>`}</tr>`;
  };
  const named = [...(hasOrder ? ["order of the cities"] : []), ...columns.map((j) => shortName(problem, j))];
  const heads = ["", ...named, [problem.objective.label, "hs-value"], ...(problem.constrained ? ["feasible"] : [])];
  const limited = names.length > MOST_COLUMNS && `, ${names[first]} to ${names[columns.at(-1)]}`;
  const meaning = problem.design?.caption && !decided && `; ${problem.design.caption}`;
  return html`<section class="hs-memory"><header><strong>${isBaseline ? "Population" : "Harmony memory"}</strong>
      <span class="hs-footnote">${decided ? "before this step" : "best first"}${limited}${meaning}</span></header>
    <div class="hs-scroll" tabindex="0" data-encoding="${encoding}">${table(heads, members.slice(0, mostRows).map(row))}</div></section>`;
}

function slackText(slack, unit) {
  const isLarge = Math.abs(slack) >= 1000 && Math.abs(slack) < 1e9;
  const text = isLarge ? count(Math.round(slack)).replace("-", "−") : number(slack, 3);
  return Number.isFinite(slack) ? `${text}${unit === "%" ? "" : " "}${unit}`.trim() : text;
}

/** The best harmony's constraints by name: the slack of each, and whether it is met, binding or broken. */
export function constraintTable({ constraints, problem, names }, best, isDesign) {
  const { listed, rule, total, members, unlistedBroken, slacks, shares, stops } = constraints;
  const hasStops = isDesign && Boolean(stops);
  // Other pictures need the room. A drag brings new runs of the same problem, which must not fold the table.
  const foldAtFirst = (details) => {
    if (!hasChanged(details, isDesign, ...listed.map(({ name }) => name))) return;
    details.open = isDesign ? hasStops : listed.length <= OPEN_UP_TO;
  };
  const place = lastAtMost(members, best.id);
  const states = listed.map((_, k) => wordAt(constraints.states, place * listed.length + k));
  const row = ({ number, name, unit }, k) => {
    const at = place * listed.length + k;
    return html`<tr data-state="${states[k]}">
      <th scope="row" title="${name}"><span class="hs-number">${number}</span>${name}</th>
      <td class="hs-room" aria-hidden="true"><div><span style="--share: ${shares[at]}"></span></div></td>
      <td class="hs-slack">${slackText(slacks[at], unit)}</td>
      <td class="hs-state">${states[k]}</td>
      ${hasStops && html`<td class="hs-stops">${names.filter((_, j) => stops[at * names.length + j]).join(", ")}</td>`}</tr>`;
  };
  const heads = ["", ["", "hs-room"], ["slack", "hs-slack"], ["state", "hs-state"]];
  if (hasStops) heads.push(["can’t shrink", "hs-stops"]);
  const counted = (state) => states.filter((each) => each === state).length;
  const tally = ["broken", "binding", "met"].filter(counted).map((state) => `${counted(state)} ${state}`);
  const others = `; of ${count(total - listed.length)} more, ${count(unlistedBroken[place])} broken`;
  const orStep = problem.variables.some(isDiscrete) ? " or one step" : "";
  const shrinking = hasStops && ` Can’t shrink: ${number(100 * problem.design.shrink)}%${orStep} less would break it.`;
  return html`<details class="hs-constraints" ${foldAtFirst}>
    <summary><strong>Constraints </strong><span>${tally.join(", ")}${total > listed.length && others}</span></summary>
    <div class="hs-scroll" tabindex="0" role="group" aria-label="Constraints">${table(heads, listed.map(row))}</div>
    <p class="hs-footnote">${rule}${shrinking}</p></details>`;
}
