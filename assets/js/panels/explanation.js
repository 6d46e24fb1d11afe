// Explain step: one improvisation as a list of decisions, in words and with the run's own numbers.
// Each names the pseudocode line it belongs to, and the entry of the summary table it fills.

import { hasOwnRule } from "../player/replay.js";
import { button, html } from "../shared/dom.js";
import { count, digitsToTell, number } from "../shared/numbers.js";
import { amount, encodingOf, harmonyText, isDiscrete, objectiveText, valueText } from "../shared/variables.js";
import { table } from "./tables.js";

const COLUMNS = { hmcr: "Draw, HMCR", source: "Source", par: "Draw, PAR", step: "Step", result: "Result" };
const OWN_COLUMNS = { returned: "Returned", repair: "Repair", result: "Result" };
const MOST_ROWS = 40;
const FILLING = "The memory is being filled with random harmonies.";
const FULL = "The memory is full. Press Next decision to improvise.";

/** "0.412 < 0.9", with enough digits that the comparison reads true. */
function against(draw, rate, below) {
  const digits = [3, 4, 5, 6].find((each) => number(draw, each) !== number(rate, each)) ?? 7;
  return `${number(draw, digits)} ${below ? "<" : "≥"} ${number(rate, digits)}`;
}

/** For the table, which has no room for a unit. */
function briefText(problem, value, digits) {
  return (encodingOf(problem) === "subset" && ["out", "in"][value]) || number(value, digits);
}

/** Where a value is read from: for the table, and as a sentence. */
function source({ move, places, column, j }, { names, problem }) {
  const rescaled = problem.variables[j].log === problem.variables[column].log ? "" : ", from one scale to the other";
  const any = `The best member gives a variable picked at random, its ${names[column]}${rescaled}`;
  return {
    member: [`member ${places[0] + 1}`, `Member ${places[0] + 1}, picked at random, gives its ${names[j]}`],
    best: ["best", `The best member gives its ${names[j]}`],
    best_any: [`best's ${names[column]}`, any],
    elite: ["between 1 and 2", "A point is picked at random between the two best members"],
  }[move.source];
}

/** To an allowed value that is next to the one that was read. */
function hopText(problem, name, { hop, snapped, result }, value) {
  const way = hop > 0 ? "up" : "down";
  const isSubset = encodingOf(problem) === "subset";
  const limit = isSubset ? `${value} already` : "at the end of its values";
  const arrival = isSubset ? ", so it is now" : " to the next allowed value,";
  if (snapped === result) return `${name} would move ${way}, but it is ${limit}.`;
  return `${name} moves ${way}${arrival} ${value}.`;
}

function variableDecisions(replay, making, rates) {
  const { names } = replay;
  const { variables } = replay.problem;
  const { j, rule, move, read, result, hop, snapped } = making;
  // It starts most sentences, so "pipe 3" gets a capital. A letter such as d does not.
  const name = names[j].replace(/^\w(?=\w+ )/, (letter) => letter.toUpperCase());
  const digits = rule === "random" ? 4 : digitsToTell(read, result);
  const value = (x) => valueText(replay.problem, j, x, digits);
  const brief = (x) => briefText(replay.problem, x, digits);
  const hmcr = against(making.hmcrDraw, rates.hmcr, rule !== "random");
  const where = move ? "it comes from the memory" : "the memory is ignored";
  const list = [];
  const add = (line, column, entry, text) => list.push({ j, line, column, entry, text });
  const ended = () => list.with(-1, { ...list.at(-1), result: brief(result) });
  add("hmcr", "hmcr", hmcr, `${name}: the draw against HMCR is ${hmcr}, so ${where}.`);
  if (!move) {
    const among = isDiscrete(variables[j]) ? "all its values" : "its whole range";
    const evenly = variables[j].log ? ", evenly in the logarithm" : "";
    add("random", "source", "random", `${name} is picked at random from ${among}${evenly}: ${value(result)}.`);
    return ended();
  }
  const par = against(making.parDraw, rates.par, rule === "pitch");
  // GHS and SGHS use PAR for copying from the best, not for a step.
  const [yes, no] = replay.moves.pitch.step
    ? ["the pitch is adjusted", "there is no pitch adjustment"]
    : ["it is copied from the best", "it is not copied from the best"];
  const outcome = rule === "pitch" ? yes : no;
  const lines = replay.steps.pseudocode.map((line) => line.name);
  const recallFirst = lines.indexOf("recall") < lines.indexOf("par");
  const [origin, taking] = source(making, replay);
  const addSource = (line) => add(line, "source", `${origin}: ${brief(read)}`, `${taking}: ${value(read)}.`);
  if (recallFirst) addSource("recall");
  add("par", "par", par, `${name}: the draw against PAR is ${par}, so ${outcome}.`);
  if (!recallFirst) addSource(rule);
  const discrete = isDiscrete(variables[j]);
  if (discrete && snapped !== read) {
    const text = `${value(read)} is not allowed, so ${names[j]} snaps to ${value(snapped)}.`;
    add("repair", "step", `snap to ${brief(snapped)}`, text);
  }
  if (move.step && discrete) {
    add(rule, "step", hop > 0 ? "one up" : "one down", hopText(replay.problem, name, making, value(result)));
  } else if (move.step) {
    const step = `${making.step < 0 ? "" : "+"}${number(making.step, 3)}`;
    const unclipped = variables[j].log ? read * 10 ** making.step : read + making.step;
    const end = making.clipped ? unclipped : result;
    const unit = variables[j].log ? " decades" : "";
    const factor = variables[j].log ? ` That multiplies it by ${number(10 ** making.step, digits)}.` : "";
    const text = `${name} steps by ${step}${unit}, within ±bw = ±${number(rates.bw[j], 3)}${unit}, to ${value(end)}.`;
    add(rule, "step", step + unit, text + factor);
  }
  if (making.clipped && !discrete) {
    add("repair", "step", "clipped", `That is outside the range, so ${names[j]} is clipped to ${value(result)}.`);
  }
  return ended();
}

/** A user's rule gives the whole harmony at once, so each of these `fills` many entries. */
function ownRuleDecisions(replay, makings, { hmcr, par }, moment, { call: called }) {
  const text = (x, { read, result }) => number(x, digitsToTell(read, result));
  const listed = (texts) => texts.slice(0, 4).join(", ") + (texts.length > 4 ? ", …" : "");
  const repaired = makings.filter(({ read, result }) => read !== result);
  const fill = (making, column, entry) => ({ j: making.j, column, entry, result: text(making.result, making) });
  const returned = makings.map((each) => fill(each, "returned", text(each.read, each)));
  for (const { j } of repaired) returned[j].result = undefined; // it comes with the repair
  const rates = Object.entries({ HMCR: hmcr, PAR: par }).filter(([, rate]) => !Number.isNaN(rate));
  const settings = [...rates.map(([name, rate]) => `${name} ${number(rate, 3)}`), ...replay.steps.params];
  const given = ["the memory", `gn ${count(moment)}`, ...settings];
  const harmony = `(${listed(returned.map(({ entry }) => entry))})`;
  const call = { line: "own", fills: returned };
  if (called === moment) {
    call.text = `Your rule is called with ${given.slice(0, -1).join(", ")} and ${given.at(-1)}. It returns ${harmony}.`;
  } else if (called) {
    const which = `Harmony ${moment - called + 1} of that call is ${harmony}`;
    call.text = `In generation ${count(called)}, your rule made several harmonies from the memory of that time. ${which}.`;
  } else {
    call.text = `Your start gave more harmonies than the memory holds. Number ${replay.hms + moment} is ${harmony}.`;
  }
  if (!repaired.length) return [call];
  const way = ({ clipped }) => (clipped ? "clipped" : "snapped");
  const words = repaired.map((each) => `${replay.names[each.j]} is ${way(each)} to ${text(each.result, each)}`);
  const fills = repaired.map((each) => fill(each, "repair", way(each)));
  return [call, { line: "repair", fills, text: `Only allowed values can be used, so ${listed(words)}.` }];
}

/** With equalities, the improvised harmony is moved onto them as a whole. */
function moveDecision({ problem }, makings, candidate) {
  const improvised = makings.map(({ result }) => result);
  const [first, ...more] = problem.equalities;
  const [asked, it] = more.length ? [`the ${problem.equalities.length} equalities`, "them"] : [first, "it"];
  const [from, to] = [improvised, candidate.x].map((x) => harmonyText(problem, x));
  const fills = makings.map(({ j, result }) => {
    const entry = briefText(problem, candidate.x[j], digitsToTell(result, candidate.x[j]));
    return { j, column: "moved", entry };
  });
  const text = improvised.every((value, j) => value === candidate.x[j])
    ? `${from} need not be moved onto ${asked}.`
    : `${from} misses ${asked}, so it is moved to the nearest allowed point that meets ${it}: ${to}.`;
  return { line: "move", fills, text };
}

/** How the new harmony's violation is made up, from the constraints that add most to it. */
function violationDecision({ steps, frames }, index, { violation }) {
  const each = steps.broken.length / frames.gn.length;
  const terms = [...steps.broken.subarray(index * each, (index + 1) * each)]
    .map((k, at) => ({ k, excess: steps.excess[index * each + at], scale: steps.scales[k] }))
    .filter(({ excess }) => excess > 0);
  if (!terms.length) return [];
  const term = ({ k, excess, scale }) =>
    `${number(excess, 3)}${scale === 1 ? "" : ` ÷ ${number(scale, 3)}`} (constraint ${k + 1})`;
  const listed = terms.reduce((sum, { excess, scale }) => sum + excess / scale, 0);
  const sum = terms.map(term).join(" + ") + (listed < violation * (1 - 1e-6) ? " + …" : "");
  const how = terms.some(({ scale }) => scale !== 1) ? "each excess, divided by its constraint's scale" : "each excess";
  const text = `The new harmony is infeasible. Its violation adds up ${how}: ${sum} = ${number(violation, 3)}.`;
  return [{ line: "compare", text }];
}

/** The words that come before the verdict, and those of the verdict. */
function judgement(replay, { candidate, before, evicted }, way) {
  const { problem } = replay;
  const worst = evicted ?? before.at(-1);
  const digits = digitsToTell(candidate.value, worst.value);
  const violationDigits = digitsToTell(candidate.violation, worst.violation);
  const describe = ({ value, violation }) => {
    const f = objectiveText(problem, value, Math.max(digits, problem.design ? 6 : 0));
    if (violation === 0) return f;
    if (replay.steps.penalty === null) return `infeasible, violation ${number(violation, violationDigits)}`;
    return `${f}, or ${amount(problem, value + problem.sign * replay.steps.penalty * violation, digits)} with its penalty`;
  };
  const [fresh, old] = [candidate, worst].map(describe);
  const duplicate = `refused: the memory may hold only ${replay.steps.maxCopies} like it.`;
  const { ask, ...answers } = {
    better: {
      ask: `The new harmony (${fresh}) is compared with the worst member (${old}).`,
      accepted: "It is better, so it replaces the worst member.",
      rejected: "It is not better, so it is forgotten.",
      duplicate: `It is better, but is ${duplicate}`,
    },
    always: {
      ask: `The new harmony (${fresh}) need not be better than the worst member (${old}).`,
      accepted: "It always replaces that member.",
      duplicate: `But it is ${duplicate}`,
    },
    own: {
      ask: `Your replacement decides on the new harmony (${fresh}).`,
      accepted: `It gives up member ${before.indexOf(evicted) + 1} (${old}).`,
      rejected: "It keeps the memory as it is.",
      duplicate: `But first the harmony is ${duplicate}`,
    },
  }[way];
  return [ask, answers[candidate.verdict]];
}

export function decisions(replay, scene) {
  const { index, before, candidate, moment } = scene;
  const rates = replay.rates(index);
  const makings = replay.problem.variables.map((_, j) => replay.making(index, j, before));
  const list = hasOwnRule(replay)
    ? ownRuleDecisions(replay, makings, rates, moment, candidate)
    : makings.flatMap((making) => variableDecisions(replay, making, rates));
  const { problem } = replay;
  if (problem.equalities.length) list.push(moveDecision(replay, makings, candidate));
  const decoded = {
    order: `Sorted by their keys, from low to high, the cities come in the order ${harmonyText(problem, candidate.x).replaceAll(" ", "\u00a0")}.`,
    subset: `So the new harmony packs ${harmonyText(problem, candidate.x)}.`,
  }[encodingOf(problem)];
  if (decoded) list.push({ line: "decode", text: decoded });
  if (replay.steps.scales && candidate.violation > 0) list.push(...violationDecision(replay, index, candidate));
  const way = candidate.call ? replay.steps.replacement : "better"; // a start keeps its best
  const [compared, verdict] = judgement(replay, scene, way);
  const line = candidate.verdict === "accepted" ? "replace" : "compare";
  list.push({ line: "compare", text: compared, withWorst: way !== "own" });
  list.push({ line, text: `${compared} ${verdict}`, verdict: true });
  const { learning } = replay;
  if (learning) {
    const text = `This generation draws HMCR = ${number(rates.hmcr, 3)} and PAR = ${number(rates.par, 3)} near the learned means.`;
    list.unshift({ line: "rates", text });
    if (moment % learning.period === 0) {
      const period = moment / learning.period;
      const means = [learning.hmcr[period], learning.par[period]].map((mean) => number(mean, 3));
      const next = moment < replay.ni ? ` The means are now HMCR ${means[0]} and PAR ${means[1]}.` : "";
      list.push({ line: "learn", text: `${compared} ${verdict}${next}` });
    }
  }
  return { list, makings };
}

/** The scene as it stands after decision number `position`. */
export function partWay(scene, { list, makings }, position) {
  const taken = list.slice(0, position + 1);
  const variables = makings.map((making) => ({ ...making, moved: scene.candidate.x[making.j], entries: {} }));
  for (const { j, column, entry, result } of taken.flatMap((each) => each.fills ?? (each.column ? [each] : []))) {
    const variable = variables[j];
    variable.entries[column] = column in variable.entries ? `${variable.entries[column]}, ${entry}` : entry;
    if (result) variable.entries.result = result;
    variable.hasSource ||= column === "source";
    variable.done ||= Boolean(result);
  }
  const withWorst = taken.some((decision) => decision.withWorst);
  const [moves, isMoved] = [list, taken].map((some) => some.some((decision) => decision.line === "move"));
  const decided = { variables, current: taken.at(-1), position, total: list.length, withWorst, isMoved };
  if (taken.some((decision) => decision.verdict)) return { ...scene, decided };
  const whole = moves && !isMoved ? { ...scene.candidate, x: makings.map(({ result }) => result) } : scene.candidate;
  const candidate = variables.every((variable) => variable.done) ? whole : null;
  return { ...scene, decided, candidate, memory: scene.before, best: scene.bestBefore, evicted: null, undecided: true };
}

/** Each variable's decisions so far. Only some rows around the `current` one are shown. */
function decisionTable(replay, { variables, current }) {
  const moved = replay.problem.equalities.length > 0 && { moved: "Moved" };
  const columns = { ...(hasOwnRule(replay) ? OWN_COLUMNS : COLUMNS), ...moved };
  const first = Math.floor((current.j ?? 0) / MOST_ROWS) * MOST_ROWS;
  const row = ({ j, entries }) => {
    const filled = Object.keys(columns).map((column) => {
      const now = (j === current.j && column === current.column) || (column === "moved" && current.line === "move");
      const skipped = entries.result && column !== "moved" && "–";
      return html`<td class="${now && "hs-now"}">${entries[column] ?? skipped}</td>`;
    });
    return html`<tr data-in-sight="${j === current.j}"><th scope="row">${replay.names[j]}</th>${filled}</tr>`;
  };
  return table(["", ...Object.values(columns)], variables.slice(first, first + MOST_ROWS).map(row));
}

/** The panel: pseudocode, a table of each variable's decisions, and the present one in words. */
export function explanation(player, { decided, moment }, memoryTable) {
  const [{ replay }, { playing }] = [player.playhead, player.state];
  const isOwn = hasOwnRule(replay);
  const line = ({ name, indent, text }) =>
    html`<li style="--indent: ${indent}" aria-current="${String(name === decided?.current.line)}">${text}</li>`;
  const words = decided?.current.text ?? (moment > 0 ? "" : moment < 0 ? FILLING : FULL);
  const restart = () => player.playhead.seek(Math.max(moment, 1), 0);
  return html`<section class="hs-explain ${isOwn && "hs-own-rule"}">
    <div class="hs-explain-top">
      <ol class="hs-code ${isOwn && "hs-scroll"}" tabindex="${isOwn ? 0 : -1}"
        aria-label="${isOwn ? "Your rule" : "Pseudocode"}">${replay.steps?.pseudocode.map(line)}</ol>
      <div class="hs-memory-slot">${memoryTable}</div>
    </div>
    <div class="hs-scroll hs-decisions" hidden="${!decided}">${decided && decisionTable(replay, decided)}</div>
    <p class="hs-words" aria-live="${playing ? "off" : "polite"}">${words}</p>
    <div class="hs-row">
      ${button("From the start", restart, "Go through this harmony's decisions one by one")}
      ${button("Previous decision", () => player.decide(-1), "Previous decision (,)")}
      ${button("Next decision", () => player.decide(1), "Next decision (.)", { className: "hs-primary" })}
      <span class="hs-footnote">${decided && `${decided.position + 1} of ${decided.total}`}</span>
    </div></section>`;
}
