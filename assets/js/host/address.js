// Keeps the app's address describing what is on the screen, and shares it as a link, a file or an export.
// Python describes the page, Explore's run describes its own settings, and only the player knows the view.

import { formsSettled } from "../live/draft.js";
import { queryOf } from "../live/player.js";
import { copy, copyNow, download, hasChanged, setText } from "../shared/dom.js";

const SETTLE_MS = 250; // browsers limit how often the address may change
const LONGEST_LINK = 8000; // characters; many servers and proxies refuse more
const PATIENCE_MS = 20_000;
const FEEDBACK_MS = 2000;

let page = null;
export let host = null; // the `AppPlayer` on the page, if it has one
let timer = null;
let overview = null; // of a page that has one, and shows something else

/** Null if it would be too long. */
function currentLink(extra = {}) {
  const readable = queryOf([host?.described?.query, page.query], host?.player, page.usualView, extra);
  return readable.length > LONGEST_LINK ? null : `${location.origin}${page.path}?${readable}`;
}

function write() {
  clearTimeout(timer);
  timer = null;
  if (host?.run.isMoving) return; // it would take time from the drag, and is called again at its rest
  // The user may have moved to another page in the meantime.
  if (page?.path !== location.pathname || (page.waitsForRun && !host?.described)) return;
  // Too long an address would not survive a reload, so it is better left bare.
  const link = currentLink() ?? page.path;
  if (link !== location.href) history.replaceState(history.state, "", link);
}

// After Back or Forward the address is the truth, until Python has read it and describes the page.
window.addEventListener("popstate", () => {
  if (page?.path !== location.pathname) page = null;
  else if (overview?.path === page.path && location.search.length <= 1) overview.show();
  else if (location.href !== currentLink()) location.reload(); // Python sees no change of page
});
// Before a click leads elsewhere, so that Back returns to what was on the screen.
document.addEventListener("pointerdown", () => timer && write(), true);

/** On Papers, the bare address is the overview, which Python shows when it is told "back". */
export function overviewBehind(component) {
  const show = () => {
    page = null;
    component.setTriggerValue("back", true);
  };
  overview = { path: location.pathname, show };
}

export function describePage(described) {
  // Between an overview and what it leads to, Back takes one step.
  const isOtherScreen = page?.path === location.pathname && Boolean(page.query) !== Boolean(described.query);
  if (isOtherScreen && !described.waitsForRun) history.pushState(history.state, "", location.href);
  page = { ...described, path: location.pathname };
  timer ??= setTimeout(write, SETTLE_MS);
  if (!page.waitsForRun) write();
}

export function describePlayer(described) {
  host = described;
  timer ??= setTimeout(write, SETTLE_MS);
}

export function forgetPlayer(gone) {
  if (host === gone) host = null;
}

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
  await host?.run.settled();
}

function inTime(work) {
  const late = new Promise((_, fail) => setTimeout(() => fail(new Error("No answer")), PATIENCE_MS));
  return Promise.race([work, late]);
}

// Each may return a word for the button to show.
const DOINGS = {
  table: async ({ data }, node) => (copyNow(data.contents, node) ? "Copied ✓" : "Not allowed here"),
  async copy({ data }, node) {
    const link = inTime(upToDate()).then(
      () => currentLink(data.changes) ?? Promise.reject(new Error("Too long: save a file")),
    );
    if (await copy(link, node)) return "Copied ✓";
    prompt("Copy this link:", await link);
  },
  async save({ data }) {
    await inTime(upToDate());
    download(new Blob([host?.described?.file ?? page.file], { type: "application/json" }), data.fileName);
  },
  async report(component) {
    await inTime(upToDate());
    const run = host?.run;
    await run?.seeds.soon();
    await run?.effects.soon();
    const settings = run?.standing === "current" ? run.accepted?.settings : null;
    const [seeds, effects] = [run?.seeds.found?.paths.length, Boolean(run?.effects.found)];
    component.setTriggerValue("clicked", { view: host?.player.view ?? {}, settings, seeds, effects });
  },
};

/** The button `node` does what the component says, once the page is up to date. */
export function offerAction(node, component) {
  const { label, hint, does } = component.data;
  node.title = hint;
  if (hasChanged(node, label)) setText(node, label);
  node.onclick = async () => {
    const word = await DOINGS[does](component, node).catch((error) => error.message);
    if (!word) return;
    node.style.minWidth = `${node.offsetWidth}px`;
    setText(node, word);
    setTimeout(() => setText(node, label), FEEDBACK_MS);
  };
}
