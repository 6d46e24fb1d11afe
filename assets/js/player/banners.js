// The lines above the stage: errors, cautions, and what is still being computed.

import { button, element } from "../shared/dom.js";

export class Banners {
  constructor() {
    this.node = element("div", { class: "hs-banners", role: "status" });
    this.dismissed = new Set();
  }

  /** Each has a `text`, and may have an `action` of a label and what it does, a `trace`, and be `dismissible`. */
  show(banners) {
    const current = banners.filter(({ text }) => text && !this.dismissed.has(text));
    const state = JSON.stringify(current);
    if (state === this.state) return;
    this.state = state;
    const line = ({ text, action, trace, dismissible }) => {
      const dismiss = () => {
        this.dismissed.add(text);
        this.show(banners);
      };
      return element(
        "p",
        { class: "hs-banner" },
        element("span", {}, text, trace ? element("code", { class: "hs-trace" }, trace) : null),
        action ? button(action.label, undefined, action.run) : null,
        dismissible ? button("×", "Dismiss", dismiss, { "aria-label": "Dismiss" }) : null,
      );
    };
    this.node.replaceChildren(...current.map(line));
  }
}
