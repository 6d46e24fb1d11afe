"""The site beside the app, as this run measured it. Every opening has an empty browser cache."""

import random
import statistics
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import psutil
from playwright.sync_api import Browser

from hsviz.experiment import links
from hsviz.experiment.run_spec import showcase
from hsviz.site.building import Site, write_site
from speed.app import WITH_A_POINT, chromium, new_page
from speed.clients import warm_server
from speed.fluency import DRAGS, MOVES, drag_rate, drag_rate_in_app, new_seed, start_seconds
from speed.measure import Row, at_most, median_of
from tests.browser.tab import Tab

_USE_SECONDS = 300
_DONE = {
    "Effects": '.hs-effects[data-current="true"]:not(:has([data-matters=""]))',
    "Tune": '.hs-tuner:visible:has-text("never saw")',
}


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


def _many_runs(tab: Tab, button: str) -> float:
    """From the click until the verdict."""
    new_seed(tab)
    start = time.perf_counter()
    tab.click(button)
    tab.page.wait_for_selector(_DONE[button])
    waited = time.perf_counter() - start
    if button == "Effects":
        tab.click(button)
    else:
        tab.page.keyboard.press("Control+z")
        tab.settle()
    return waited


def _effects_and_tune(tab: Tab) -> dict[str, float]:
    return {button: median_of(3, partial(_many_runs, tab, button)) for button in _DONE}


def _open_link(tab: Tab, query: str) -> None:
    """Without loading the page again, which would free its memory."""
    before = tab.run
    tab.page.evaluate("query => { location.hash = query }", query)
    tab.wait_for_other_run(before)


def _megabytes_after_use(tab: Tab, end: float) -> float:
    """What the tab's process has to itself. It wavers, so this is the median of the last ten."""
    rng, readings = random.Random(0), []
    while time.monotonic() < end:
        tab.type("NI (improvisations)", rng.choice([500, 1000, 5000]))
        tab.type("Seed", rng.randrange(10**6))
        tab.drag("PAR point 2", rng.uniform(-20, 20), rng.uniform(-10, 10))
        tab.click(rng.choice(["Many seeds", "Effects", "Contour", "3-D"]))
        time.sleep(1)
        family = psutil.Process().children(recursive=True)
        tabs = [each for each in family if "--type=renderer" in " ".join(each.cmdline())]
        readings.append(max(each.memory_full_info().uss for each in tabs))
    return statistics.median(readings[-10:]) / 1e6


def _beside(work: str, site: float, app: float, unit: str, limit: float) -> Row:
    """A time must stay under `limit` times the app's, and a rate above it."""
    ratio, is_time = site / app, unit == "s"
    measured = f"{site:.3g} {unit}; the app {app:.3g} {unit}: **{ratio:.2f}×**"
    target = f"{'≤' if is_time else '≥'} {limit:g}×"
    return Row(work, measured, target, ratio <= limit if is_time else ratio >= limit)


def rows() -> Iterator[Row]:
    example, dragged = links.encode(showcase()), DRAGS["the opening example"]
    start, app_rate = start_seconds(), drag_rate_in_app(dragged)
    with tempfile.TemporaryDirectory() as home, chromium() as browser:
        with new_page(browser) as page:
            page.goto(f"{warm_server().url}?{example}&gn=1000")
            app = _effects_and_tune(Tab(page))

        folder, file = Path(home, "site"), Path(home, "hs.html")
        began = time.perf_counter()
        write_site(folder, (built := Site()).folder())
        yield Row("`hsviz site`", f"{time.perf_counter() - began:.3g} s")
        size = file.write_bytes(built.one_file())
        yield at_most("The one file", size / 1e6, 25, "MB")
        frame = median_of(5, partial(_first_frame, browser, (folder / "index.html").as_uri()))
        yield _beside("First moving frame, from the folder", frame, start, "s", 0.5)
        answer = median_of(3, partial(_first_answer, browser, file.as_uri()))
        yield _beside("First answer to a change, from the one file", answer, start, "s", 2)

        # One tab is used for five minutes: first for the timed work, then for all sorts of changes.
        tab, end = Tab(new_page(browser)), time.monotonic() + _USE_SECONDS
        rate = drag_rate(tab, file.as_uri(), dragged)
        yield _beside("New runs in a drag of the opening example", rate, app_rate, "a second", 0.4)
        _open_link(tab, f"{example}&gn=1000")
        for name, waited in _effects_and_tune(tab).items():
            yield _beside(f"{name} on the opening example", waited, app[name], "s", 5)
        _open_link(tab, f"{example}&{WITH_A_POINT}")
        used = _megabytes_after_use(tab, end)
        yield at_most("Memory of the tab after five minutes of use", used, 600, "MB")
