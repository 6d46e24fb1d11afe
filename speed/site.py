"""The static site of the built-in lessons, opened from a disk with an empty browser cache."""

import statistics
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

from hsviz.lessons.lesson import all_lessons
from hsviz.site.building import site_files, write_site
from speed.measure import Row, at_most
from tests.browser.harness import launch

# Notes when the second generation is drawn, and when Plotly has replaced the sketched landscape.
_WATCH = """new MutationObserver(() => {
  const gn = document.querySelector(".hs-player")?.dataset.gn;
  window.first ??= gn;
  if (gn !== window.first) window.moved ??= performance.now();
  if (document.querySelector(".hs-ground .main-svg")) window.plotted ??= performance.now();
}).observe(document, { subtree: true, attributes: true, childList: true })"""


def _opening(browser: Browser, index: Path) -> list[float]:
    with browser.new_context(viewport={"width": 1280, "height": 720}) as context:
        page = context.new_page()
        page.add_init_script(_WATCH)
        page.goto(index.as_uri())
        page.wait_for_function("window.moved && window.plotted")
        return page.evaluate("[moved / 1000, plotted / 1000]")


def rows() -> Iterator[Row]:
    start, files = time.perf_counter(), site_files(all_lessons()[0])
    yield Row("Computing the site", f"{time.perf_counter() - start:.3g} s")
    yield at_most(f"Its {len(files)} files", sum(map(len, files.values())) / 1e6, 25, "MB")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        write_site(Path(folder), files)
        browser = launch(playwright)
        times = [_opening(browser, Path(folder, "index.html")) for _ in range(5)]
    moved, plotted = map(statistics.median, zip(*times, strict=True))
    yield at_most("To the first moving frame", moved, 2)
    yield Row("To Plotly's contours and axes", f"{plotted:.3g} s")
