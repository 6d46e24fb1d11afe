// The curves on the playhead, and the word on Many seeds under the convergence.

import { Banners } from "../player/banners.js";
import { element, setAttribute, setText, show } from "../shared/dom.js";
import { Curve } from "./curve.js";
import { readings } from "./readings.js";

export const SCHEDULES = ["hmcr", "par", "bw"];
const OUTCOMES = ["convergence", "diversity", "acceptance", "rules"];
const NAMES = [...SCHEDULES, ...OUTCOMES];
const MOST_ABOVE_CONVERGENCE = 3;

export class Curves {
  constructor(seek, { log, error, future }) {
    Object.assign(this, { seek, toggles: { log, error }, names: [] });
    const controls = (name) => (name === "convergence" ? [log, error, future] : []);
    this.all = Object.fromEntries(NAMES.map((name) => [name, new Curve(name, seek, ...controls(name))]));
    this.verdict = element("p", { class: "hs-verdict", "aria-live": "polite" });
    this.seedsStatus = new Banners();
    this.all.convergence.node.append(this.verdict, this.seedsStatus.node);
    this.main = element("div", { class: "hs-curves" });
    this.more = element("div", { class: "hs-more" });
    this.prefer(null);
  }

  /** A lesson names the curves that stand beside the stage. */
  prefer(names) {
    this.preferred = names;
    this.arrange(this.instead);
  }

  /** The preferred curves, or those named `instead`, stand beside the stage and the others below. */
  arrange(instead) {
    this.instead = instead;
    const { names } = this;
    const parameters = names.filter((name) => !OUTCOMES.includes(name)).slice(0, MOST_ABOVE_CONVERGENCE);
    const usual = [...(parameters.length ? parameters : ["diversity"]), "convergence"];
    const wanted = (instead ?? this.preferred ?? usual).filter((name) => names.includes(name));
    const beside = wanted.length ? wanted : usual;
    if (this.arranged === `${beside}|${names}`) return;
    this.arranged = `${beside}|${names}`;
    this.main.replaceChildren(...beside.map((name) => this.all[name].node));
    this.more.replaceChildren(...names.filter((name) => !beside.includes(name)).map((name) => this.all[name].node));
  }

  /** A run has only the curves that are true of its variant. */
  #take(curves) {
    this.given = curves;
    const { schedules, reported, convergence, diversity, acceptance, rules } = curves;
    this.data = Object.fromEntries([
      ...schedules.map((curve) => [curve.name, curve]),
      ...reported.map((curve, k) => [`reported-${k}`, curve]),
      ...Object.entries({ convergence, diversity, acceptance, rules }).filter(([, curve]) => curve),
    ]);
    this.names = Object.keys(this.data);
    for (const name of this.names) this.all[name] ??= new Curve(name, this.seek);
    this.arrange(this.instead);
  }

  draw({ curves, pinned }, replay, scene, state, isAwake) {
    if (curves !== this.given) this.#take(curves);
    const both = (scene.seeds ?? curves).convergence;
    const chosen = state.error ? both.error : both.value;
    show(this.toggles.log, Boolean(chosen.log));
    show(this.toggles.error, both.error.quantity === "error");
    const read = readings(replay, scene, chosen, curves.bwVariable);
    for (const name of this.names) {
      const curve = this.all[name];
      if (!isAwake(curve)) continue;
      curve.update(name === "convergence" ? (state.log && chosen.log) || chosen.linear : this.data[name]);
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
