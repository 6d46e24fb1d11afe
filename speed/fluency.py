"""How soon the app starts and how well it follows the hand, beside an earlier commit."""

import math
import time
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from itertools import count
from pathlib import Path

from playwright.sync_api import Browser, expect, sync_playwright

from hsviz.experiment import links
from hsviz.experiment.run_spec import showcase
from speed.app import WITH_A_POINT, new_page
from speed.earlier import in_turn, rate_row, time_row, versions
from speed.measure import Row
from tests.browser.harness import PLAYER, Server, launch, serving
from tests.browser.tab import Tab

DRAGS = {
    "the opening example": (f"{links.encode(showcase())}&seeds=1", 1.4),
    "`bbob-10` 5-D, NI 5,000": ("problem=bbob-10&dim=5&ni=5000", 1.3),
    "the welded beam, NI 5,000": ("problem=welded-beam&ni=5000", 1.3),
}
_DRAG_SECONDS = 4
_WATCH_RUNS = """() => {
  const root = document.querySelector(".hs-player");
  window.runs = new Set();
  const note = () => runs.add(root.dataset.run);
  new MutationObserver(note).observe(root, { attributeFilter: ["data-run"] });
}"""
_MOVES = f"""() => {{
  const gn = document.querySelector("{PLAYER}")?.dataset.gn;
  window.firstGn ??= gn;
  return gn !== window.firstGn;
}}"""
_unused_seeds = count(30, 30)


def start_seconds(browser: Browser, folder: Path) -> float:
    """With a new server and an empty browser cache."""
    with new_page(browser) as page:
        start = time.perf_counter()
        with serving(cwd=folder) as server:
            page.goto(server.url, wait_until="commit")
            page.wait_for_function(_MOVES)
            return time.perf_counter() - start


def drag_rate(browser: Browser, query: str, server: Server) -> float:
    """A point of PAR circles, on a seed that no cache has. It counts the different runs drawn."""
    with new_page(browser) as page:
        tab = Tab(page)
        page.goto(f"{server.url}?{query}&{WITH_A_POINT}&seed={next(_unused_seeds)}")
        tab.wait_for_seeds(30 if "seeds=1" in query else 0)
        tab.settle()
        time.sleep(1)  # or the drag would measure the end of the page's start
        page.evaluate(_WATCH_RUNS)
        box = tab.slider("PAR point 2").bounding_box()
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        page.mouse.move(x, y)
        page.mouse.down()
        start = time.perf_counter()
        while (elapsed := time.perf_counter() - start) < _DRAG_SECONDS:
            page.mouse.move(x + 150 * math.sin(5 * elapsed), y + 35 * math.sin(3.1 * elapsed))
        return page.evaluate("runs.size") / elapsed


def many_seeds_seconds(browser: Browser, server: Server) -> float:
    """From the click until all 30 are drawn, on seeds that no cache has."""
    with new_page(browser) as page:
        tab = Tab(page)
        page.goto(f"{server.url}?problem=rastrigin&dim=30&ni=50000&gn=300")
        tab.wait_for_seeds(0)
        tab.type("Seed", next(_unused_seeds))  # long work on a link's own settings would ask first
        tab.settle()
        start = time.perf_counter()
        tab.click("Many seeds")
        page.wait_for_function(f"document.querySelector('{PLAYER}').dataset.seeds === '30'")
        return time.perf_counter() - start


def warm_up(browser: Browser, server: Server) -> None:
    """Visit it, and give it time to prepare what its other pages need."""
    with new_page(browser) as page:
        page.goto(server.url)
        page.wait_for_selector(PLAYER)
    time.sleep(10)


def rows() -> Iterator[Row]:
    with versions() as folders, sync_playwright() as playwright, ExitStack() as stack:
        expect.set_options(timeout=30_000)
        browser = launch(playwright)
        starts = in_turn(5, partial(start_seconds, browser), folders)
        yield time_row("From the `hsviz` command to the first moving frame", starts, 0.7)
        servers = [stack.enter_context(serving(cwd=folder)) for folder in folders]
        for server in servers:
            warm_up(browser, server)
        for name, (query, least) in DRAGS.items():
            rates = in_turn(9, partial(drag_rate, browser, query), servers)
            yield rate_row(f"New runs drawn in a drag: {name}", rates, least)
        waits = in_turn(5, partial(many_seeds_seconds, browser), servers)
        yield time_row("Many seeds of Rastrigin 30-D, NI 50,000", waits, 0.6)
