// A lesson's editor for the student's own harmony search. `CodeQuestion` in hsviz/site/in_browser.py runs it.

import { keepAsking } from "../live/server.js";
import { button, download, element, setText } from "../shared/dom.js";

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

const saveButton = (text) => button("Save", undefined, () => download(new Blob([text()]), "my_search.py"));

/** What the app shows instead, because a server never runs a student's code. */
export function skeletonToSave({ skeleton }) {
  const how = "Save this skeleton, complete it, and check it in a terminal. For IHS, add --variant ihs.";
  const parts = [element("pre", {}, skeleton), saveButton(() => skeleton), element("p", {}, how)];
  return element("section", { class: "hs-editor" }, ...parts, element("pre", {}, "hsviz check my_search.py"));
}

export class Editor {
  #asking = null;
  #runs = 0;
  #numbers = element("div", { "aria-hidden": "true" });
  #told = element("div", { role: "status" });
  #stop = button("Stop", undefined, () => this.stop("Stopped."), { disabled: "" });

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
    const actions = ["Check", "Play"].map((label) => button(label, undefined, () => this.#run(label === "Play")));
    const bar = element(
      "div",
      { class: "hs-editor-bar" },
      ...actions,
      this.#stop,
      saveButton(() => this.code.value),
    );
    const sheet = element("div", { class: "hs-editor-text" }, this.#numbers, this.code);
    this.root = element("section", { class: "hs-editor" }, sheet, bar, this.#told);
    this.#number();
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

  stop(text = "") {
    this.#asking?.abort();
    this.#stop.disabled = true;
    setText(this.#told, text);
  }

  async #run(plays) {
    this.stop("Running your code… The first time, Python has to start.");
    this.#asking = new AbortController();
    this.#stop.disabled = false;
    const question = { ...this.about(), code: this.code.value, plays, number: ++this.#runs };
    for await (const { text, passed, line, printed, settings } of keepAsking("code", question, this.#asking.signal)) {
      this.#asking = null;
      this.stop();
      this.#told.append(element("p", { class: "hs-finding", "data-won": passed }, text));
      if (printed) this.#told.append(element("pre", {}, printed));
      this.#number(line);
      return settings && this.play(settings, question.code);
    }
  }
}
