"""The site beside the app, in the same browser. Every opening has an empty browser cache."""

import random
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from itertools import count
from pathlib import Path

import psutil
from playwright.sync_api import Browser, Page, expect, sync_playwright

from hsviz.experiment import links
from hsviz.experiment.run_spec import showcase
from hsviz.site.building import Site, write_site
from speed.app import WITH_A_POINT, new_page
from speed.fluency import MOVES, drag_rate, start_seconds, warm_up
from speed.measure import Row, at_most, median_of
from tests.browser.harness import launch, serving
from tests.browser.tab import Tab

_USE_SECONDS = 300
_DONE = {
    "Effects": '.hs-effects[data-current="true"]:not(:has([data-matters=""]))',
    "Tune": '.hs-tuner:visible:has-text("never saw")',
}
_unused_seeds = count(3000, 300)


def _first_frame(browser: Browser, address: str) -> float:
    with new_page(browser) as page:
        start = time.perf_counter()
        page.goto(address, wait_until="commit")
        page.wait_for_function(MOVES)
        return time.perf_counter() - start


def _first_answer(browser: Browser, address: str) -> float:
    """HMS is changed as soon as there is a box for it."""
    with new_page(browser) as page:
        start, tab = time.perf_counter(), Tab(page)
        page.goto(address, wait_until="commit")
        recorded = tab.run
        tab.type("HMS (memory size)", 20)
        page.wait_for_selector(f'.hs-player:not([data-run="{recorded}"])')
        return time.perf_counter() - start


def _many_runs(page: Page, button: str) -> float:
    """From the click until the verdict, on seeds that no cache has."""
    tab = Tab(page)
    before = tab.run
    tab.type("Seed", next(_unused_seeds))
    tab.wait_for_other_run(before)
    start = time.perf_counter()
    tab.click(button)
    page.wait_for_selector(_DONE[button])
    waited = time.perf_counter() - start
    if button == "Effects":
        tab.click(button)
    else:
        page.keyboard.press("Control+z")
        tab.settle()
    return waited


def _effects_and_tune(browser: Browser, address: str) -> dict[str, float]:
    found = {}
    for button in _DONE:
        with new_page(browser) as page:
            page.goto(f"{address}?{links.encode(showcase())}&gn=1000")
            found[button] = median_of(3, partial(_many_runs, page, button))
    return found


def _megabytes_after_use(browser: Browser, address: str) -> float:
    """What the process of the tab has to itself, after changes with Many seeds, Effects and 3-D."""
    others, rng = set(psutil.Process().children(recursive=True)), random.Random(0)
    with new_page(browser) as page:
        page.goto(f"{address}?{links.encode(showcase())}&{WITH_A_POINT}")
        tab, end = Tab(page), time.monotonic() + _USE_SECONDS
        while time.monotonic() < end:
            tab.type("NI (improvisations)", rng.choice([500, 1000, 5000]))
            tab.type("Seed", next(_unused_seeds))
            tab.drag("PAR point 2", rng.uniform(-20, 20), rng.uniform(-10, 10))
            tab.click(rng.choice(["Many seeds", "Effects", "Contour", "3-D"]))
            time.sleep(1)
        new = set(psutil.Process().children(recursive=True)) - others
        return max(process.memory_full_info().uss for process in new) / 1e6


def _beside(work: str, site: float, app: float, unit: str, limit: float) -> Row:
    """A time must stay under `limit` times the app's, and a rate above it."""
    ratio, is_time = site / app, unit == "s"
    measured = f"{site:.3g} {unit}; the app {app:.3g} {unit}: **{ratio:.2f}×**"
    target = f"{'≤' if is_time else '≥'} {limit:g}×"
    return Row(work, measured, target, ratio <= limit if is_time else ratio >= limit)


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as home, sync_playwright() as playwright:
        folder, file = Path(home, "site"), Path(home, "hs.html")
        began = time.perf_counter()
        write_site(folder, (built := Site()).folder())
        yield Row("`hsviz site`", f"{time.perf_counter() - began:.3g} s")
        size = file.write_bytes(built.one_file())
        yield at_most("The one file", size / 1e6, 25, "MB")
        expect.set_options(timeout=30_000)
        browser, index = launch(playwright), (folder / "index.html").as_uri()
        start = median_of(3, partial(start_seconds, browser))
        frame = median_of(5, partial(_first_frame, browser, index))
        yield _beside("First moving frame, from the folder", frame, start, "s", 0.5)
        answer = median_of(3, partial(_first_answer, browser, file.as_uri()))
        yield _beside("First answer to a change, from the one file", answer, start, "s", 2)
        with serving() as server:
            warm_up(browser, server)
            both, query = (index, server.url), f"{links.encode(showcase())}&seeds=1"
            rates = [median_of(3, partial(drag_rate, browser, query, each)) for each in both]
            yield _beside("New runs in a drag of the opening example", *rates, "a second", 0.4)
            site, app = (_effects_and_tune(browser, each) for each in both)
        for name in _DONE:
            yield _beside(f"{name} on the opening example", site[name], app[name], "s", 5)
        used = _megabytes_after_use(browser, file.as_uri())
        yield at_most("Memory of the tab after five minutes of use", used, 600, "MB")
