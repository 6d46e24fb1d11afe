"""The app in headless Chromium at 1280×720, with no graphics card."""

import statistics
from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import Browser, Page, expect, sync_playwright

from hsviz.experiment import links
from hsviz.experiment.run_spec import showcase
from speed.measure import Row, at_most, seconds
from tests.browser.harness import CHART, PLAYER, VERDICTS, launch, serving
from tests.browser.tab import Tab

# Counts only frames that show a new generation.
_FRAME_RATE = """() => new Promise((done) => {
  const root = document.querySelector(".hs-player"), start = performance.now();
  let frames = 0, shown;
  const tick = (now) => {
    frames += root.dataset.gn !== shown;
    shown = root.dataset.gn;
    if (now - start < 2000) requestAnimationFrame(tick);
    else done((1000 * frames) / (now - start));
  };
  requestAnimationFrame(tick);
})"""
# From Enter in the HMS box to the frame after the new run was drawn.
_REDRAW = """(hms) => new Promise((done) => {
  const root = document.querySelector(".hs-player"), run = root.dataset.run;
  const box = document.querySelector('input[aria-label="HMS (memory size)"]');
  box.value = hms;
  box.dispatchEvent(new Event("input"));
  const start = performance.now();
  box.dispatchEvent(new KeyboardEvent("keydown", { key: "Enter" }));
  const tick = () => requestAnimationFrame(
    root.dataset.run === run ? tick : () => done((performance.now() - start) / 1000));
  tick();
})"""
# Notes how long the band takes once the pointer lets go.
_WATCH = """() => {
  const root = document.querySelector(".hs-player");
  window.bands = [];
  let released = null;
  document.addEventListener("pointerup", () => { released = performance.now(); }, true);
  new MutationObserver(() => {
    if (released === null || root.dataset.seeds !== "30") return;
    bands.push((performance.now() - released) / 1000);
    released = null;
  }).observe(root, { attributeFilter: ["data-seeds"] });
}"""
WITH_A_POINT = "par=points:0=0.35,0.5=0.5,1=0.99&gn=300"  # paused, with a point of PAR to drag
_VIEWS = {
    "contour": "",
    "contour with landing shade, following": "?landing=1&follow=1",
    "contour with Many seeds": "?seeds=1",
    "3-D surface": "?view=surface",
    "all 30 variables": "?problem=rastrigin&dim=30&view=variables",
    "distances of 30 variables": "?problem=rastrigin&dim=30",
}


@contextmanager
def chromium() -> Iterator[Browser]:
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        yield launch(playwright, whole=True)  # as a user has it


def new_page(browser: Browser) -> Page:
    """With an empty cache of its own."""
    return browser.new_page(viewport={"width": 1280, "height": 720})


def rows() -> Iterator[Row]:
    with chromium() as browser, serving() as server:
        tab = Tab(new_page(browser))
        for name, query in _VIEWS.items():
            tab.page.goto(server.url + query)
            tab.wait_for_gn_above(0)
            tab.wait_for_seeds(30 if "seeds" in query else 0)
            tab.page.get_by_label("Speed").select_option(label="100 gen/s")
            rate = tab.page.evaluate(_FRAME_RATE)
            yield Row(f"Playback: {name}", f"{rate:.0f} frames/s", "≥ 30", rate >= 30)
        tab.page.goto(server.url)
        tab.wait_for_gn_above(0)
        redraws = [tab.page.evaluate(_REDRAW, hms) for hms in range(11, 22)]
        yield at_most("A typed change, redrawn", statistics.median(redraws), 0.2)
        yield _band(tab, server.url)
        for title, result in (("Compare", CHART), ("Sweep", CHART), ("Papers", VERDICTS)):
            link = tab.page.get_by_role("link", name=title)
            link.hover()
            waited = _opening(tab, title, result)
            yield at_most(f"First visit to {title}, until its results", waited, 2)
            tab.go("Explore")
            tab.page.wait_for_selector(PLAYER)


def _band(tab: Tab, url: str) -> Row:
    tab.page.goto(f"{url}?{links.encode(showcase())}&seeds=1&{WITH_A_POINT}")
    tab.wait_for_seeds()
    tab.page.evaluate(_WATCH)
    for _ in range(7):
        tab.wait_for_seeds()
        move = tab.grab("PAR point 2")
        move(8, 0)
        tab.wait_for_seeds(0)
        move(16, 0)
        tab.page.mouse.up()
    tab.wait_for_seeds()
    band = statistics.median(tab.page.evaluate("bands"))
    return at_most("The 30-seed band after release", band, 0.5)


def _opening(tab: Tab, title: str, result: str) -> float:
    def visit() -> None:
        tab.go(title)
        tab.page.wait_for_function(f"document.querySelector('{result}')")

    return seconds(visit)
