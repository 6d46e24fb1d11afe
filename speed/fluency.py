"""How soon the app starts and how well it follows the hand."""

import math
import time
from collections.abc import Iterator
from functools import partial
from itertools import count

from playwright.sync_api import Browser, expect, sync_playwright

from hsviz.experiment import links
from hsviz.experiment.run_spec import showcase
from speed.app import WITH_A_POINT, new_page
from speed.measure import Row, at_most, median_of
from tests.browser.harness import PLAYER, Server, launch, serving
from tests.browser.tab import Tab

DRAGS = {
    "the opening example": f"{links.encode(showcase())}&seeds=1",
    "`bbob-10` 5-D, NI 5,000": "problem=bbob-10&dim=5&ni=5000",
    "the welded beam, NI 5,000": "problem=welded-beam&ni=5000",
}
_DRAG_SECONDS = 2.5
_WATCH_RUNS = """() => {
  const root = document.querySelector(".hs-player");
  window.runs = new Set();
  const note = () => runs.add(root.dataset.run);
  new MutationObserver(note).observe(root, { attributeFilter: ["data-run"] });
}"""
MOVES = f"""() => {{
  const gn = document.querySelector("{PLAYER}")?.dataset.gn;
  window.firstGn ??= gn;
  return gn !== window.firstGn;
}}"""
_unused_seeds = count(30, 30)


def start_seconds(browser: Browser) -> float:
    """With a new server and an empty browser cache."""
    with new_page(browser) as page:
        start = time.perf_counter()
        with serving() as server:
            page.goto(server.url, wait_until="commit")
            page.wait_for_function(MOVES)
            return time.perf_counter() - start


def drag_rate(browser: Browser, query: str, address: str) -> float:
    """A point of PAR circles, on a seed that no cache has. It counts the different runs drawn."""
    with new_page(browser) as page:
        tab = Tab(page)
        page.goto(f"{address}?{query}&{WITH_A_POINT}&seed={next(_unused_seeds)}")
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
    with sync_playwright() as playwright:
        expect.set_options(timeout=30_000)
        browser = launch(playwright)
        start = median_of(3, partial(start_seconds, browser))
        yield at_most("From the `hsviz` command to the first moving frame", start, 5)
        with serving() as server:
            warm_up(browser, server)
            for name, query in DRAGS.items():
                rate = median_of(3, partial(drag_rate, browser, query, server.url))
                yield Row(f"New runs in a drag: {name}", f"{rate:.1f} a second", "≥ 10", rate >= 10)
            wait = median_of(3, partial(many_seeds_seconds, browser, server))
            yield at_most("Many seeds of Rastrigin 30-D, NI 50,000", wait, 3)
