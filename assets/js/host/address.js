// Keeps the address bar describing what is on the screen. Python describes the page, Explore's
// run describes its own settings, and only the player knows the view.

import { VIEW_FIELDS } from "../player/player.js";

const SETTLE_MS = 250; // browsers limit how often the address may change
const LONGEST_LINK = 8000; // characters; many servers and proxies refuse more

let page = null;
let host = null;
let timer = null;
let overview = null; // of a page that has one, and shows something else

/** The part of the view that the page's player decides, or nothing on a page without one. */
export function currentView() {
  if (!host) return {};
  const { state, playhead } = host.player;
  const shown = {
    ...state,
    future: state.futureIsLocked || state.future, // a lesson's lock is not the reader's choice
    decision: state.explain && Number.isFinite(state.decision) && !state.playing ? state.decision + 1 : null,
  };
  const view = [...VIEW_FIELDS, "decision"].map((name) => [name, shown[name]]).filter(([, value]) => value !== null);
  const gn = playhead.replay ? playhead.moment : state.position;
  return { ...Object.fromEntries(view), gn: Math.max(gn, 0) };
}

/** The settings as the text of a file. */
export function currentFile() {
  return host?.described?.file ?? page.file;
}

/** Null if it would be too long. */
export function currentLink(extra = {}) {
  const query = new URLSearchParams([host?.described?.query, page.query].filter(Boolean).join("&"));
  for (const [name, value] of Object.entries({ ...currentView(), ...extra })) {
    query.delete(name);
    if (value !== page.usualView[name] && !(name === "gn" && host.player.state.playing)) {
      query.set(name, typeof value === "boolean" ? Number(value) : value);
    }
  }
  const readable = query.toString().replaceAll("%3A", ":").replaceAll("%2C", ",");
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

/** `described` is the `PlayerHost` of the page's player. */
export function describePlayer(described) {
  host = described;
  timer ??= setTimeout(write, SETTLE_MS);
}

export function forgetPlayer(gone) {
  if (host === gone) host = null;
}

export function currentHost() {
  return host;
}
