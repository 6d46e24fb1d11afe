// A lesson's editor for the student's own harmony search. `CodeQuestion` in hsviz/site/in_browser.py runs it.

import { Asker } from "../live/server.js";
import { download, element, html, render } from "../shared/dom.js";

const drafts = new Map(); // by lesson, for a page that may not store anything

function stored(key, text) {
  if (text !== undefined) drafts.set(key, text);
  try {
    if (text !== undefined) localStorage.setItem(key, text);
    return drafts.get(key) ?? localStorage.getItem(key);
  } catch {
    return drafts.get(key); // a sandboxed frame has no storage
  }
}

const saveButton = (text) =>
  html`<button ${{ onclick: () => download(new Blob([text()]), "my_search.py") }}>Save</button>`;

/** What the app shows instead, because a server never runs a student's code. */
export function skeletonToSave({ skeleton }) {
  return html`<section class="hs-editor"><pre>${skeleton}</pre>${saveButton(() => skeleton)}
    <p>Save this skeleton, complete it, and check it in a terminal. For IHS, add --variant ihs.</p>
    <pre>hsviz check my_search.py</pre></section>`;
}

export class Editor {
  #asker = new Asker();
  #runs = 0;
  #numbers = element("div", { "aria-hidden": "true" });
  #below = element("div");

  /** `about()` gives the lesson and its options, and `play` takes the settings that replay the code, and that code. */
  constructor({ name, skeleton }, about, play) {
    Object.assign(this, { about, play });
    const key = `hsviz code ${name}`;
    const plain = { wrap: "off", spellcheck: "false", autocapitalize: "off", autocorrect: "off" };
    this.code = element("textarea", { "aria-label": "Your Python code", ...plain });
    this.code.value = stored(key) || skeleton;
    this.code.onkeydown = (event) => this.#indent(event);
    this.code.oninput = () => {
      stored(key, this.code.value);
      this.#number();
    };
    const sheet = element("div", { class: "hs-editor-text" }, this.#numbers, this.code);
    this.root = element("section", { class: "hs-editor" }, sheet, this.#below);
    this.#number();
    this.#tell(null);
  }

  #number(faulty) {
    const lines = this.code.value.split("\n").map((_, k) => element(k + 1 === faulty ? "mark" : "span", {}, k + 1));
    this.code.rows = lines.length + 1;
    this.#numbers.replaceChildren(...lines);
    this.#numbers.querySelector("mark")?.scrollIntoView({ block: "nearest" });
  }

  /** Tab indents, and Enter keeps the indentation. Shift+Tab, or Esc and then Tab, leaves the editor. */
  #indent(event) {
    const isLeaving = event.shiftKey || this.lastKey === "Escape";
    this.lastKey = event.key;
    const line = this.code.value.slice(0, this.code.selectionStart).split("\n").at(-1);
    const isCaret = this.code.selectionStart === this.code.selectionEnd;
    const deeper = line.trimEnd().endsWith(":") ? "    " : "";
    const typed = { Tab: isCaret && "    ", Enter: `\n${line.match(/^\s*/)[0]}${deeper}` }[event.key];
    // Unlike setting the value, this can be undone.
    if (typed && !isLeaving && !event.isComposing && document.execCommand("insertText", false, typed)) {
      event.preventDefault();
    }
  }

  #tell(news) {
    const below = html`<div class="hs-editor-bar">
        <button ${{ onclick: () => this.#run(false) }}>Check</button>
        <button ${{ onclick: () => this.#run(true) }}>Play</button>
        <button ${!this.#asker.isAsking && "disabled"} ${{ onclick: () => this.stop() }}>Stop</button>
        ${saveButton(() => this.code.value)}
      </div><div role="status">${news}</div>`;
    render(this.#below, below);
  }

  stop() {
    this.#asker.stop();
    this.#tell("Stopped.");
  }

  #run(plays) {
    const question = { ...this.about(), code: this.code.value, plays, number: ++this.#runs };
    this.#asker.ask("code", question, ({ text, passed, line, printed, settings }) => {
      this.#tell([finding(text, passed), printed && html`<pre>${printed}</pre>`]);
      this.#number(line);
      if (settings) this.play(settings, question.code);
    });
    this.#tell("Running your code… The first time, Python has to start.");
  }
}

/** `won` is undefined if there was nothing to win. */
export function finding(text, won) {
  return html`<p class="hs-finding" ${won !== undefined && html`data-won="${String(won)}"`}>${text}</p>`;
}
