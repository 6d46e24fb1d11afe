// The two lines above a stage: what just happened, and the answer so far.

import { amount, encodingOf, harmonyText, objectiveText, valueText } from "../designs/words.js";
import { shortfall } from "../panels/readings.js";
import { button, element, setAttribute, setText, show } from "../shared/dom.js";
import { count } from "../shared/numbers.js";

const VERDICTS = { accepted: "accepted, evicts the worst", rejected: "rejected", duplicate: "refused as a duplicate" };
const ALWAYS_IN_SIGHT = 3; // values of a point
const IN_A_PICTURE = 8;

function status(replay, { moment, memory, candidate, undecided, before, evicted }, { startsFromGiven }) {
  const filling = startsFromGiven ? "Filling the memory, yours first" : "Filling the memory at random";
  if (moment <= 0) return `${filling}: ${memory.length} of ${replay.hms}`;
  const isOther = evicted && evicted !== before.at(-1); // a user's replacement may pick any member
  const verdict = () =>
    isOther ? `accepted, evicts member ${before.indexOf(evicted) + 1}` : VERDICTS[candidate.verdict];
  return `Generation ${count(moment)}: ${undecided ? "improvising…" : verdict()}`;
}

export class Headline {
  constructor() {
    this.status = element("p", { class: "hs-status" });
    [this.point, this.value, this.error] = ["point", "f", "error"].map((name) =>
      element("span", { "data-answer": name }),
    );
    // The line has room for only a few values.
    this.values = element("ul", { class: "hs-values hs-scroll", tabindex: 0, hidden: "" });
    this.all = button("", "Show or hide every value of the best harmony", () => this.#list(this.values.hidden), {
      class: "hs-link-button",
    });
    const answer = element(
      "p",
      { class: "hs-answer" },
      element("strong", {}, "Best so far"),
      element("span", { class: "hs-point" }, this.point, this.all),
      element("span", { class: "hs-worth" }, this.value, this.error),
    );
    const hint = "A long run shows only some of its generations. Each is a true state.";
    this.thinned = element("span", { class: "hs-note hs-thinned", title: hint });
    const news = element("div", {}, this.status, this.thinned);
    this.node = element("div", { class: "hs-headline" }, news, answer, this.values);
  }

  #list(isOpen) {
    show(this.values, isOpen);
    setAttribute(this.all, "aria-expanded", isOpen);
    if (!isOpen) return;
    const { replay, x } = this.drawn;
    const lines = replay.names.map((name, j) => `${name} = ${valueText(replay.problem, j, x[j], 6)}`);
    this.values.replaceChildren(...lines.map((line) => element("li", {}, line)));
  }

  /** Side by side, each stage goes by its run's `name`. */
  draw(replay, scene, cast, name, { playing, view }) {
    setText(this.status, cast.sideBySide ? name : status(replay, scene, cast));
    setAttribute(this.status, "aria-live", playing ? "off" : "polite");
    setText(this.thinned, replay.recorded < replay.ni ? `${count(replay.recorded)} generations shown` : "");
    // A design's picture gives a few values itself, and an order or a set is told in words.
    const most = view === "design" ? IN_A_PICTURE : ALWAYS_IN_SIGHT;
    const isLong = replay.names.length > most && encodingOf(replay.problem) === "values";
    show(this.all, isLong);
    if (!isLong) this.#list(false);
    const [best] = scene.memory;
    if (this.drawn?.replay === replay && this.drawn.id === best.id) return;
    this.drawn = { replay, id: best.id, x: best.x };
    const { problem, names } = replay;
    const { optimum } = problem;
    setText(this.point, harmonyText(problem, best.x));
    setText(this.all, `all ${count(names.length)}`);
    this.#list(!this.values.hidden);
    setText(this.value, objectiveText(problem, best.value, Math.abs(best.value) < 1e-3 ? 3 : 6));
    const infeasible = best.violation > 0;
    show(this.error, infeasible || Boolean(optimum));
    if (infeasible) setText(this.error, "infeasible");
    else if (optimum)
      setText(this.error, `error = ${amount(problem, shortfall(best.value, optimum.value, problem), 3)}`);
  }
}
