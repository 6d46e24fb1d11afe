// Settings that were on the screen, for Undo and Redo.

import { same } from "./server.js";

const MOST = 200;

export class History {
  past = [];
  future = [];
  present = null;

  add(settings) {
    if (same(settings, this.present)) return;
    if (this.present) this.past = [...this.past.slice(-MOST), this.present];
    this.present = settings;
    this.future = [];
  }

  undo() {
    return this.#move(this.past, this.future);
  }

  redo() {
    return this.#move(this.future, this.past);
  }

  #move(from, to) {
    if (from.length) {
      to.push(this.present);
      this.present = from.pop();
    }
    return this.present;
  }
}
