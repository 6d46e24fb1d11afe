// A lesson's editor for the student's own harmony search. `CodeQuestion` in hsviz/site/in_browser.py runs it.

import { Asker } from "../live/server.js";
import { button, download, element, html, render } from "../shared/dom.js";

/** What is stored under `key`, after any `text` was put there. */
function stored(key, text) {
  try {
    if (text !== undefined) localStorage.setItem(key, text);
    return localStorage.getItem(key);
  } catch {
    return null; // a sandboxed frame has no storage
  }
}

const saveButton = (text) => button("Save", () => download(new Blob([text]), "my_search.py"));

/** What the app shows instead, because a server never runs a student's code. */
export function skeletonToSave({ skeleton }) {
  return html`<section class="hs-editor"><pre>${skeleton}</pre>${saveButton(skeleton)}
    <p>Save this skeleton, complete it, and check it in a terminal. For IHS, add --variant ihs.</p>
    <pre>hsviz check my_search.py</pre></section>`;
}

export class Editor {
  root = element("section", { className: "hs-editor" });
  #asker = new Asker();
  #runs = 0;
  #news = null;
  #lastKey = "";

  /** `about()` gives the lesson and its options, and `play` takes the settings that replay the code, and that code. */
  constructor({ name, skeleton }, about, play) {
    Object.assign(this, { about, play, key: `hsviz code ${name}` });
    this.code = stored(this.key) || skeleton;
    this.#draw();
  }

  #draw(faultyLine) {
    const numberOf = (_, k) => (k + 1 === faultyLine ? html`<mark>${k + 1}</mark>` : html`<span>${k + 1}</span>`);
    const numbers = this.code.split("\n").map(numberOf);
    const oninput = ({ target }) => {
      this.code = target.value;
      stored(this.key, this.code);
      this.#draw();
    };
    const editor = html`<div class="hs-editor-text"><div aria-hidden="true">${numbers}</div>
        <textarea aria-label="Your Python code" wrap="off" spellcheck="false" autocapitalize="off" autocorrect="off"
          rows="${numbers.length + 1}" ${{ value: this.code, oninput, onkeydown: (event) => this.#indent(event) }}></textarea>
      </div>
      <div class="hs-editor-bar">${button("Check", () => this.#run(false))}${button("Play", () => this.#run(true))}
        ${button("Stop", () => this.stop("Stopped."), "", { disabled: !this.#asker.isAsking })}${saveButton(this.code)}</div>
      <div role="status">${this.#news}</div>`;
    render(this.root, editor);
    this.root.querySelector("mark")?.scrollIntoView({ block: "nearest" });
  }

  /** Tab indents, and Enter keeps the indentation. Shift+Tab, or Esc and then Tab, leaves the editor. */
  #indent(event) {
    const { selectionStart, selectionEnd } = event.target;
    const isLeftAlone = event.shiftKey || event.isComposing || this.#lastKey === "Escape";
    this.#lastKey = event.key;
    const line = this.code.slice(0, selectionStart).split("\n").at(-1);
    const indent = line.match(/^\s*/)[0] + (line.trimEnd().endsWith(":") ? "    " : "");
    const typed = { Tab: selectionStart === selectionEnd && "    ", Enter: `\n${indent}` }[event.key];
    // Unlike setting the value, this can be undone.
    if (typed && !isLeftAlone && document.execCommand("insertText", false, typed)) event.preventDefault();
  }

  #tell(news, faultyLine) {
    this.#news = news;
    this.#draw(faultyLine);
  }

  stop(news) {
    this.#asker.stop();
    this.#tell(news);
  }

  #run(plays) {
    if (plays) this.#runs++;
    const question = { ...this.about(), code: this.code, plays, number: this.#runs };
    this.#asker.ask("code", question, ({ text, passed, line, printed, settings }) => {
      this.#tell([finding(text, passed), printed && html`<pre>${printed}</pre>`], line);
      if (settings) this.play(settings, question.code);
    });
    this.#tell("Running your code… The first time, Python has to start.");
  }
}

/** `won` is undefined if there was nothing to win. */
export const finding = (text, won) => html`<p class="hs-finding" data-won="${won?.toString()}">${text}</p>`;
