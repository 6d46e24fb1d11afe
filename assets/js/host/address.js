// Keeps the app's address describing what is on the screen, and shares it as a link, a file or an export.
// Python describes the page, Explore's run describes its own settings, and only the player knows the view.

import { settled } from "../live/draft.js";
import { page, queryOf } from "../live/player.js";
import { copy, copyNow, download, flash, hasChanged, sleep } from "../shared/dom.js";

const SETTLE_MS = 250; // browsers limit how often the address may change
const LONGEST_LINK = 8000; // characters; many servers and proxies refuse more
const PATIENCE_MS = 20_000;

let described = null; // the page, by Python
let timer = null;
let overview = null; // of a page that has one, and shows something else

/** Null if it would be too long. */
function currentLink(extra = {}) {
  const readable = queryOf([page.shown?.query, described.query], described.usualView, extra);
  return readable.length > LONGEST_LINK ? null : `${location.origin}${described.path}?${readable}`;
}

function write() {
  clearTimeout(timer);
  timer = null;
  if (page.shown?.run.isMoving) return; // it would take time from the drag, and is called again at its rest
  // The user may have moved to another page in the meantime.
  if (described?.path !== location.pathname || (described.waitsForRun && !page.shown?.query)) return;
  // Too long an address would not survive a reload, so it is better left bare.
  const link = currentLink() ?? described.path;
  if (link !== location.href) history.replaceState(history.state, "", link);
}

page.onShow = () => {
  timer ??= setTimeout(write, SETTLE_MS);
};
// After Back or Forward the address is the truth, until Python has read it and describes the page.
window.addEventListener("popstate", () => {
  if (described?.path !== location.pathname) described = null;
  else if (overview?.path === described.path && location.search.length <= 1) overview.show();
  else if (location.href !== currentLink()) location.reload(); // Python sees no change of page
});
// Before a click leads elsewhere, so that Back returns to what was on the screen.
document.addEventListener("pointerdown", () => timer && write(), true);

/** On Papers, the bare address is the overview, which Python shows when it is told "back". */
export function overviewBehind(component) {
  const show = () => {
    described = null;
    component.setTriggerValue("back", true);
  };
  overview = { path: location.pathname, show };
}

export function address(component) {
  const { data } = component;
  // Between an overview and what it leads to, Back takes one step.
  const isOtherScreen = described?.path === location.pathname && Boolean(described.query) !== Boolean(data.query);
  if (isOtherScreen && !data.waitsForRun) history.pushState(history.state, "", location.href);
  described = { ...data, path: location.pathname };
  if (data.waitsForRun) page.onShow();
  else write();
  sendTicket = (number) => component.setStateValue("ticket", number);
  stamps.set(component.parentElement, data.ticket);
}

// A value that was typed without Enter reaches Python only with the click. So an action first lets
// it be read, then sends a ticket, and waits until the address and the player come back stamped with it.
export const stamps = new Map();
let sendTicket;

function upToDate() {
  const late = sleep(PATIENCE_MS).then(() => Promise.reject(new Error("No answer")));
  const done = settled().then(async () => {
    const ticket = Date.now();
    sendTicket(ticket);
    while ([...stamps.values()].some((each) => each < ticket)) await Promise.race([sleep(10), late]);
  });
  return Promise.race([done.then(settled), late]);
}

// Each may return a word for the button to show.
const DOINGS = {
  table: async ({ data }, node) => (copyNow(data.contents, node) ? "Copied ✓" : "Not allowed here"),
  async copy({ data }, node) {
    const link = upToDate().then(() => currentLink(data.changes) ?? Promise.reject(new Error("Too long: save a file")));
    if (await copy(link, node)) return "Copied ✓";
    prompt("Copy this link:", await link);
  },
  async save({ data }) {
    await upToDate();
    const file = (page.shown?.query && page.shown.run.accepted.file) || described.file;
    download(new Blob([file], { type: "application/json" }), data.fileName);
  },
  async report(component) {
    await upToDate();
    const run = page.shown?.run;
    await run?.seeds.soon();
    await run?.effects.soon();
    const settings = run?.standing === "current" ? run.accepted?.settings : null;
    const [seeds, effects] = [run?.seeds.found?.paths.length, Boolean(run?.effects.found)];
    component.setTriggerValue("clicked", { view: page.shown?.player.view ?? {}, settings, seeds, effects });
  },
};

/** The button `node` does what the component says, once the page is up to date. */
export function offerAction(node, component) {
  const { label, hint, does } = component.data;
  node.title = hint;
  if (hasChanged(node, label)) node.textContent = label;
  node.onclick = async () => {
    const word = await DOINGS[does](component, node).catch((error) => error.message);
    if (word) flash(node, word, label);
  };
}
