// Every script that leans on how Streamlit builds its page. assets/css/streamlit.css is the styles' share.
// tests/browser/app/test_internals.py says which of these an upgrade broke.

let watcher;

// A button such as Start or Dismiss goes when it is pressed. The block that held it takes the focus,
// so that Tab goes on from there.
function afterFocus({ target }) {
  watcher?.disconnect();
  const main = target.closest?.('[data-testid="stMainBlockContainer"]');
  if (!main || !target.matches(":focus-visible") || target.closest(".hs-player")) return;
  const blocks = [...main.querySelectorAll('[data-testid="stVerticalBlock"]')].filter((each) => each.contains(target));
  watcher = new MutationObserver(() => {
    if (target.isConnected || document.activeElement !== document.body) return;
    const block = blocks.findLast((each) => each.isConnected);
    if (!block) return;
    block.tabIndex = -1;
    block.style.outline = "none";
    block.focus({ preventScroll: true });
  });
  watcher.observe(main, { childList: true, subtree: true });
}

/** Reports how far down the page `node` begins, whenever a banner above it comes or goes. */
export function watchRoomAbove(node, report) {
  const page = node.closest('[data-testid="stMainBlockContainer"]') ?? document.body;
  const measure = () => report(Math.round(node.getBoundingClientRect().top - page.getBoundingClientRect().top));
  // In the next frame, because the report changes the size that is being watched.
  const resizes = new ResizeObserver(() => requestAnimationFrame(() => document.fullscreenElement || measure()));
  resizes.observe(page);
  measure();
  return resizes;
}

/** Gives the keyboard focus back where Streamlit drops it. */
export function guardFocus() {
  document.addEventListener("focusin", afterFocus);
  document.addEventListener("pointerdown", () => watcher?.disconnect()); // the user has moved on
}
