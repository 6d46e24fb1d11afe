// Settings while they are being edited. Only Python judges them, so each edit is a question to it.

import { Asker } from "./server.js";

const drafts = [];

/** What a run and a form have in common. Whatever happens is announced as "change". */
export class Draft extends EventTarget {
  draft = null; // settings as in an experiment file, though a value may still be the typed text
  refusal = null; // why the draft is not valid
  isBusy = false;

  constructor() {
    super();
    drafts.push(this);
  }

  announce(event = "change") {
    this.dispatchEvent(new Event(event));
  }
}

/** Resolves once everything that was typed or dragged has its answer. */
export async function settled() {
  const busy = drafts.find(({ isBusy }) => isBusy);
  if (busy) await new Promise((done) => busy.addEventListener("change", done, { once: true })).then(settled);
}

/**
 * A draft that hsviz/explore/settings.py reads. One question is in flight at a time, and only the
 * answer to the newest draft is taken, so no edit is ever overwritten by the answer to an earlier one.
 */
export class LiveForm extends Draft {
  facts = {}; // what the controls show besides, such as the names of the variables
  #asker = new Asker();

  /** `route` is the question: "problem" or "study". Each answer is announced as "answer". */
  constructor(route) {
    super();
    this.route = route;
  }

  open(settings) {
    this.draft = settings;
    if (!this.isBusy) this.#ask(settings);
    this.announce();
  }

  change(values) {
    this.open({ ...this.draft, ...values });
  }

  #ask(settings) {
    this.isBusy = true;
    this.#asker.ask(this.route, { settings }, (message) => {
      if (message.kind === "working") return;
      if (settings !== this.draft) return this.#ask(this.draft);
      this.isBusy = message.kind === "lost";
      if (["lost", "refused"].includes(message.kind)) this.refusal = message;
      else Object.assign(this, { draft: message.settings, facts: message.facts, refusal: message.refusal });
      if (!this.isBusy) this.announce("answer");
      this.announce();
    });
  }
}
