// Settings while they are being edited. Only Python judges them, so each edit is a question to it.

import { keepAsking } from "./server.js";

/** What a run and a form have in common. Whatever happens is announced as "change". */
export class Draft extends EventTarget {
  draft = null; // settings as in an experiment file, though a value may still be the typed text
  refusal = null; // why the draft is not valid
  isBusy = false;

  announce(event = "change") {
    this.dispatchEvent(new Event(event));
  }

  /** Resolves once the draft has its answer. */
  async settled() {
    while (this.isBusy) await new Promise((done) => this.addEventListener("change", done, { once: true }));
  }
}

const forms = [];

/** Resolves once everything that was typed has been read. */
export async function formsSettled() {
  for (const form of forms) await form.settled();
}

/**
 * A draft that hsviz/explore/settings.py reads. One question is in flight at a time, and only the
 * answer to the newest draft is taken, so no edit is ever overwritten by the answer to an earlier one.
 */
export class LiveForm extends Draft {
  facts = {}; // what the controls show besides, such as the names of the variables

  /** `route` is the question: "problem" or "study". Each answer is announced as "answer". */
  constructor(route) {
    super();
    this.route = route;
    forms.push(this);
  }

  open(settings) {
    this.draft = settings;
    if (!this.isBusy) this.#ask(settings);
    this.announce();
  }

  change(values) {
    this.open({ ...this.draft, ...values });
  }

  async #ask(settings) {
    this.isBusy = true;
    for await (const message of keepAsking(this.route, { settings })) {
      if (message.kind === "working") continue;
      if (settings !== this.draft) return this.#ask(this.draft);
      if (message.kind !== "lost") return this.#take(message);
      this.refusal = message;
      this.announce();
    }
  }

  #take(answer) {
    this.isBusy = false;
    if (answer.kind === "refused") this.refusal = answer;
    else Object.assign(this, { draft: answer.settings, facts: answer.facts, refusal: answer.refusal });
    this.announce("answer");
    this.announce();
  }
}
