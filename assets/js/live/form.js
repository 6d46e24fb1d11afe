// Keeps a draft of settings, and has the host read it. Only Python judges settings: see
// hsviz/explore/settings.py. One question is in flight at a time, and only the answer to the newest
// draft is taken, so no edit is ever overwritten by the answer to an earlier one.

import { ask, pauseAfter } from "./server.js";

const LOST = { text: "The server is not answering. Trying again…", field: "" };
const forms = [];

/** Resolves once everything that was typed has been read. */
export async function formsSettled() {
  for (const form of forms) {
    while (form.isBusy) await new Promise((done) => form.addEventListener("change", done, { once: true }));
  }
}

export class LiveForm extends EventTarget {
  draft = null; // settings as in an experiment file, though a value may still be the typed text
  facts = {}; // what the controls show besides, such as the names of the variables
  refusal = null; // why the draft is not valid
  isBusy = false;

  /** `route` is the question: "problem" or "study". Each answer is announced as "answer". */
  constructor(route) {
    super();
    this.route = route;
    forms.push(this);
  }

  open(settings) {
    this.draft = settings;
    if (!this.isBusy) this.#catchUp();
    this.dispatchEvent(new Event("change"));
  }

  change(values) {
    this.open({ ...this.draft, ...values });
  }

  async #catchUp() {
    this.isBusy = true;
    let [asked, answer, losses] = [null, null, 0];
    while (!answer || asked !== this.draft) {
      asked = this.draft;
      answer = await this.#ask(asked);
      if (answer) continue;
      this.refusal = LOST;
      this.dispatchEvent(new Event("change"));
      await pauseAfter(++losses);
    }
    this.isBusy = false;
    if (answer.kind === "refused") this.refusal = answer;
    else Object.assign(this, { draft: answer.settings, facts: answer.facts, refusal: answer.refusal });
    this.dispatchEvent(new Event("answer"));
    this.dispatchEvent(new Event("change"));
  }

  /** The answer, or null if the reply was lost. */
  async #ask(settings) {
    try {
      for await (const message of ask(this.route, { settings }, new AbortController().signal)) {
        if (message.kind !== "working") return message;
      }
    } catch {
      // The same as a reply that ends without an answer.
    }
    return null;
  }
}
