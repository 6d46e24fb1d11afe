"""How soon the app starts and how well it follows the hand."""

import math
import time
from collections.abc import Iterator
from functools import cache, partial
from itertools import count

from playwright.sync_api import Browser

from hsviz.experiment import links
from hsviz.experiment.run_spec import showcase
from speed.app import WITH_A_POINT, chromium, new_page
from speed.clients import warm_server
from speed.measure import Row, at_most, median_of
from tests.browser.harness import PLAYER, serving
from tests.browser.tab import Tab

DRAGS = {
    "the opening example": f"{links.encode(showcase())}&seeds=1",
    "`bbob-10` 5-D, NI 5,000": "problem=bbob-10&dim=5&ni=5000",
    "the welded beam, NI 5,000": "problem=welded-beam&ni=5000",
}
_DRAG_SECONDS = 2.5
_WATCH_RUNS = """() => {
  const root = document.querySelector(".hs-player");
  const runs = new Set(), watcher = new MutationObserver(() => runs.add(root.dataset.run));
  watcher.observe(root, { attributeFilter: ["data-run"] });
  window.stopWatching = () => { watcher.disconnect(); return runs.size; };
}"""
MOVES = f"""() => {{
  const gn = document.querySelector("{PLAYER}")?.dataset.gn;
  window.firstGn ??= gn;
  return gn !== window.firstGn;
}}"""
_unused_seeds = count(3000, 300)


def new_seed(tab: Tab) -> None:
    """Type one whose runs no cache has, and wait for its run."""
    before = tab.run
    tab.type("Seed", next(_unused_seeds))
    tab.wait_for_other_run(before)


@cache  # the site is compared with it
def start_seconds() -> float:
    with chromium() as browser:
        return median_of(3, partial(_start, browser))


def _start(browser: Browser) -> float:
    """With a new server and an empty browser cache."""
    with new_page(browser) as page:
        start = time.perf_counter()
        with serving() as server:
            page.goto(server.url, wait_until="commit")
            page.wait_for_function(MOVES)
            return time.perf_counter() - start


@cache  # likewise
def drag_rate_in_app(query: str) -> float:
    with chromium() as browser:
        return drag_rate(Tab(new_page(browser)), warm_server().url, query)


def drag_rate(tab: Tab, address: str, query: str) -> float:
    tab.page.goto(f"{address}?{query}&{WITH_A_POINT}")
    tab.settle()
    time.sleep(1)  # or the first drag would measure the end of the page's start
    return median_of(3, partial(_drag, tab, 30 if "seeds=1" in query else 0))


def _drag(tab: Tab, seeds: int) -> float:
    """A point of PAR circles. It counts the different runs drawn each second."""
    page = tab.page
    new_seed(tab)
    tab.wait_for_seeds(seeds)
    page.evaluate(_WATCH_RUNS)
    box = tab.slider("PAR point 2").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    start = time.perf_counter()
    while (elapsed := time.perf_counter() - start) < _DRAG_SECONDS:
        page.mouse.move(x + 150 * math.sin(5 * elapsed), y + 35 * math.sin(3.1 * elapsed))
    rate = page.evaluate("stopWatching()") / elapsed
    page.mouse.move(x, y)
    page.mouse.up()
    tab.settle()
    return rate


def _many_seeds(tab: Tab) -> float:
    """The seconds from the click until all 30 are drawn."""
    tab.wait_for_seeds(0)
    new_seed(tab)  # besides, long work on a link's own settings would ask first
    start = time.perf_counter()
    tab.click("Many seeds")
    tab.page.wait_for_function(f"document.querySelector('{PLAYER}').dataset.seeds === '30'")
    waited = time.perf_counter() - start
    tab.click("Many seeds")
    return waited


def rows() -> Iterator[Row]:
    yield at_most("From the `hsviz` command to the first moving frame", start_seconds(), 5)
    for name, query in DRAGS.items():
        rate = drag_rate_in_app(query)
        yield Row(f"New runs in a drag: {name}", f"{rate:.1f} a second", "≥ 10", rate >= 10)
    with chromium() as browser:
        tab = Tab(new_page(browser))
        tab.page.goto(f"{warm_server().url}?problem=rastrigin&dim=30&ni=50000&gn=300")
        wait = median_of(3, partial(_many_seeds, tab))
    yield at_most("Many seeds of Rastrigin 30-D, NI 50,000", wait, 3)
