// The toolbar's buttons that act on what is on the screen, which only the browser knows.

import { formsSettled } from "../live/form.js";
import { button, element, setText } from "../shared/dom.js";
import { currentFile, currentHost, currentLink, currentView } from "./address.js";
import { rememberedFor } from "./player-host.js";

const PATIENCE_MS = 20_000;
const FEEDBACK_MS = 2000;

// A value that was typed without Enter reaches Python only with the click. So an action first lets
// it be read, then sends a ticket, and waits until the address and the player come back stamped with it.
const stamps = new Map();
const stamped = new EventTarget();
let sendTicket;

export function stamp(component) {
  const { kind, ticket } = component.data;
  if (kind === "address") sendTicket = (number) => component.setStateValue("ticket", number);
  stamps.set(component.parentElement, ticket);
  stamped.dispatchEvent(new Event("change"));
}

export function unstamp(parentElement) {
  if (stamps.delete(parentElement)) stamped.dispatchEvent(new Event("change"));
}

async function upToDate() {
  await formsSettled();
  const ticket = Date.now();
  sendTicket(ticket);
  while ([...stamps.values()].some((each) => each < ticket)) {
    await new Promise((done) => stamped.addEventListener("change", done, { once: true }));
  }
  await currentHost()?.run.settled();
}

function inTime(work) {
  const late = new Promise((_, fail) => setTimeout(() => fail(new Error("No answer")), PATIENCE_MS));
  return Promise.race([work, late]);
}

/** `link` is a promise, because Safari lets a page write the clipboard only within the click. */
async function copy(link, near) {
  try {
    const text = link.then((each) => new Blob([each], { type: "text/plain" }));
    text.catch(() => {}); // the caller hears of it through `link`
    await navigator.clipboard.write([new ClipboardItem({ "text/plain": text })]);
    return true;
  } catch {
    // A class server on plain http has no clipboard API.
    const field = element("textarea", {}, await link);
    near.after(field);
    field.select();
    const copied = document.execCommand("copy");
    field.remove();
    near.focus();
    return copied;
  }
}

// Each may return a word for the button to show.
const DOINGS = {
  async copy(ready, { changes }, node) {
    const link = ready.then(() => currentLink(changes) ?? Promise.reject(new Error("Too long: save a file")));
    if (await copy(link, node)) return "Copied ✓";
    prompt("Copy this link:", await link);
  },
  async save(ready, { fileName }) {
    await ready;
    const href = URL.createObjectURL(new Blob([currentFile()], { type: "application/json" }));
    element("a", { href, download: fileName }).click();
    setTimeout(() => URL.revokeObjectURL(href), PATIENCE_MS);
  },
  async report(ready, _, __, component) {
    await ready;
    const run = currentHost()?.run;
    await run?.seeds.soon();
    await run?.effects.soon();
    const settings = run?.standing === "current" ? run.accepted?.settings : null;
    const seen = {
      view: currentView(),
      settings,
      seeds: run?.seeds.found?.paths.length,
      effects: Boolean(run?.effects.found),
    };
    component.setTriggerValue("clicked", seen);
  },
};

export class Action {
  constructor() {
    this.root = button("", undefined, null, { class: "hs-action" });
  }

  receive(component) {
    const { root } = this;
    const { label, hint, does } = component.data;
    root.title = hint;
    if (this.label !== label) setText(root, label);
    this.label = label;
    root.onclick = async () => {
      const done = DOINGS[does](inTime(upToDate()), component.data, root, component);
      const word = await done.catch((error) => error.message);
      if (!word) return;
      root.style.minWidth = `${root.offsetWidth}px`;
      setText(root, word);
      setTimeout(() => setText(root, label), FEEDBACK_MS);
    };
  }
}

export class PinButton {
  constructor(name) {
    const { run } = rememberedFor(name);
    const pin = async () => {
      await formsSettled();
      await run.settled();
      if (run.accepted) currentHost()?.togglePin();
    };
    this.root = button("", undefined, pin, { class: "hs-action" });
    const draw = () => {
      setText(this.root, run.draft?.pinned ? "Unpin" : "Pin this run");
      this.root.title = run.draft?.pinned ? "Remove the ghost" : "Keep it as a ghost, then change one thing";
    };
    this.listening = new AbortController();
    run.addEventListener("change", draw, { signal: this.listening.signal });
    draw();
  }

  destroy() {
    this.listening.abort();
  }
}
