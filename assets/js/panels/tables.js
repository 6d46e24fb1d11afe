// The player's two tables: the harmony memory, and the constraints of the best harmony.

import { wordAt } from "../player/replay.js";
import { element, hasChanged, setText, show } from "../shared/dom.js";
import { count, digitsToTell, lastAtMost, number } from "../shared/numbers.js";
import { amount, encodingOf, isDiscrete, objectiveName, orderOf, shortName } from "../shared/variables.js";

const MOST_COLUMNS = 30;
const MOST_ROWS_IN_PLAY = 30;
const REFRESH_MS = 120; // faster than this, nobody can read it
const OPEN_UP_TO = 4; // more constraints would crowd a plot, so they start folded

/** The harmony memory, best first. */
export class MemoryTable {
  constructor() {
    this.table = element("table");
    this.caption = element("span", { class: "hs-footnote" });
    this.scroller = element("div", { class: "hs-scroll", tabindex: "0" }, this.table);
    this.heading = element("strong");
    const header = element("header", {}, this.heading, this.caption);
    this.node = element("section", { class: "hs-memory" }, header, this.scroller);
  }

  draw(replay, scene, playing) {
    if (playing && this.replay === replay && performance.now() - this.drawnAt < REFRESH_MS) return;
    const { names, problem } = replay;
    const { constrained } = problem;
    const encoding = encodingOf(problem);
    const { decided, evicted, moment } = scene;
    // An explanation needs the memory that the harmony was made from.
    const members = decided ? scene.before : scene.memory;
    const step = decided ? `${moment}.${decided.position}` : Boolean(evicted);
    if (!hasChanged(this, replay, playing, step, ...members.map(({ id }) => id))) return;
    Object.assign(this, { replay, drawnAt: performance.now() });
    const first = Math.floor((decided?.current.j ?? 0) / MOST_COLUMNS) * MOST_COLUMNS;
    const columns = [...names.keys()].slice(first, first + MOST_COLUMNS);
    const limited = names.length > MOST_COLUMNS ? `, ${names[first]} to ${names[columns.at(-1)]}` : "";
    const meaning = problem.design?.caption && !decided ? `; ${problem.design.caption}` : "";
    setText(this.heading, replay.isBaseline ? "Population" : "Harmony memory");
    setText(this.caption, (decided ? "before this step" : "best first") + limited + meaning);
    this.table.dataset.encoding = encoding;
    // While a step is explained there is little room, and the keys are what matters.
    const orders = encoding === "order" && !decided ? ["order of the cities"] : [];
    const sources = (decided?.variables ?? []).filter((variable) => variable.hasSource);
    const recalled = new Set(sources.flatMap(({ places, column }) => places.map((place) => `${place},${column}`)));
    const most = decided ? 6 : 10;
    const digits = (pick) => Math.min(digitsToTell(pick(members[0]), pick(members.at(-1))), most);
    const shown = columns.map((j) => (encoding === "order" ? 3 : digits((member) => member.x[j])));
    const neededDigits = digits((member) => member.value);
    const valueDigits = Math.max(neededDigits, problem.design ? 6 : 0);
    const text = (value, k) => (encoding === "subset" && ["·", "●"][value]) || number(value, shown[k]);
    const entries = (harmony, place) => [
      ...orders.map(() => element("td", {}, orderOf(problem, harmony.x))),
      ...columns.map((j, k) => {
        const marked = recalled.has(`${place},${j}`) ? "hs-recalled" : undefined;
        return element("td", { class: marked }, text(harmony.x[j], k));
      }),
      element("td", { class: "hs-value" }, amount(problem, harmony.value, valueDigits)),
      constrained ? element("td", {}, harmony.violation === 0 ? "yes" : "no") : null,
    ];
    const comparing = decided?.withWorst;
    const newest = Math.max(...members.map((member) => member.id));
    const rows = members.slice(0, playing ? MOST_ROWS_IN_PLAY : undefined).map((member, place) => {
      const arrived = !decided && member.id === newest && (moment <= 0 || member.born > 0);
      const leaving = decided && member.id === evicted?.id;
      const tag = leaving ? " out" : !arrived ? "" : evicted || moment <= 0 ? " new" : " latest";
      const head = element("th", { scope: "row" }, `${place + 1}${tag}`);
      const row = element("tr", {}, head, ...entries(member, place));
      const takesPart =
        sources.some(({ places }) => places.includes(place)) || (comparing && place === members.length - 1);
      row.classList.toggle("hs-out", Boolean(leaving));
      row.classList.toggle("hs-new", arrived);
      row.classList.toggle("hs-aside", Boolean(decided) && !takesPart);
      return row;
    });
    const named = [...orders, ...columns.map((j) => shortName(problem, j))];
    const heads = ["", ...named, objectiveName(problem), ...(constrained ? ["feasible"] : [])];
    const head = element("tr", {}, ...heads.map((text) => element("th", { scope: "col" }, text)));
    head.children[named.length + 1].className = "hs-value";
    this.table.replaceChildren(element("thead", {}, head), element("tbody", {}, ...rows));
    const making = decided?.variables[decided.current.j];
    const source = making?.hasSource && rows[making.places[0]]?.children[making.column - first + 1];
    const target = comparing ? rows.at(-1).firstChild : source;
    if (target && !playing) scrollToMiddle(this.scroller, target);
  }
}

function scrollToMiddle(scroller, { offsetLeft, offsetTop }) {
  scroller.scrollTo(offsetLeft - scroller.clientWidth / 2, offsetTop - scroller.clientHeight / 2);
}

function slackText(slack, unit) {
  const isLarge = Math.abs(slack) >= 1000 && Math.abs(slack) < 1e9;
  const text = isLarge ? count(Math.round(slack)).replace("-", "−") : number(slack, 3);
  return Number.isFinite(slack) ? `${text}${unit === "%" ? "" : " "}${unit}`.trim() : text;
}

/** A listed constraint's row. `at` is its position in the arrays of `constraints`. */
function constraintRow({ constraints, names }, { number, name, unit }, at, hasStops) {
  const { slacks, shares, states, stops } = constraints;
  const state = wordAt(states, at);
  const bar = element("div", {}, element("span", { style: `--share: ${shares[at]}` }));
  const stopped = hasStops && names.filter((_, j) => stops[at * names.length + j]);
  return element(
    "tr",
    { "data-state": state },
    element("th", { scope: "row", title: name }, element("span", { class: "hs-number" }, String(number)), name),
    element("td", { class: "hs-room", "aria-hidden": "true" }, bar),
    element("td", { class: "hs-slack" }, slackText(slacks[at], unit)),
    element("td", { class: "hs-state" }, state),
    hasStops ? element("td", { class: "hs-stops" }, stopped.join(", ")) : null,
  );
}

/** The best harmony's constraints by name: the slack of each, and whether it is met, binding or broken. */
export class ConstraintTable {
  constructor() {
    this.tally = element("span");
    this.table = element("table");
    this.footnote = element("p", { class: "hs-footnote" });
    const summary = element("summary", {}, element("strong", {}, "Constraints "), this.tally);
    const scroller = element("div", { class: "hs-scroll", tabindex: "0", role: "group", "aria-label": "Constraints" });
    scroller.append(this.table);
    this.node = element("details", { class: "hs-constraints" }, summary, scroller, this.footnote);
  }

  draw(replay, best, isDesign) {
    const { constraints, problem } = replay;
    show(this.node, Boolean(constraints));
    if (!hasChanged(this.table, constraints, best.id, isDesign) || !constraints) return;
    const { listed, rule, total, members, unlistedBroken } = constraints;
    const hasStops = isDesign && Boolean(constraints.stops);
    // Other pictures need the room. A drag brings new runs of the same problem, which must not fold the table.
    const isOther = hasChanged(this.node, isDesign, ...listed.map(({ name }) => name));
    if (isOther) this.node.open = isDesign ? hasStops : listed.length <= OPEN_UP_TO;
    const place = lastAtMost(members, best.id);
    const rows = listed.map((each, k) => constraintRow(replay, each, place * listed.length + k, hasStops));
    const columns = { name: "", room: "", slack: "slack", state: "state", ...(hasStops && { stops: "can’t shrink" }) };
    const heads = Object.entries(columns).map(([name, text]) =>
      element("th", { scope: "col", class: `hs-${name}` }, text),
    );
    this.table.replaceChildren(element("thead", {}, element("tr", {}, ...heads)), element("tbody", {}, ...rows));
    const counted = (state) => rows.filter((row) => row.dataset.state === state).length;
    const tally = ["broken", "binding", "met"].filter(counted).map((state) => `${counted(state)} ${state}`);
    const others = `; of ${count(total - rows.length)} more, ${count(unlistedBroken[place])} broken`;
    setText(this.tally, tally.join(", ") + (total > rows.length ? others : ""));
    setText(this.footnote, hasStops ? `${rule} Can’t shrink: ${shrinkage(problem)} less would break it.` : rule);
  }
}

function shrinkage({ design, variables }) {
  return `${number(100 * design.shrink)}%${variables.some(isDiscrete) ? " or one step" : ""}`;
}
