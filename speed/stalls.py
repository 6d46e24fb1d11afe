"""One visitor asks for something heavy, in a real browser, while another opens the example."""

import math
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from urllib.parse import urlencode

from playwright.sync_api import Page

from hsviz.experiment import links
from hsviz.experiment.run_spec import showcase
from speed.app import chromium
from speed.clients import PlayerClient, open_page, result_of, warm_up
from speed.measure import Row, at_most
from tests.browser.harness import PLAYER, Server, serving

SECONDS = 6
PAIRS = "sum(sum(sin(x_i*x_j) for j in 1:n) for i in 1:n)"
HALF = PAIRS.replace("j in 1:n", "j in 1:i")  # all pairs are refused in 900 dimensions
HEAVY = {"formula": PAIRS, "bounds": "-5:5", "ni": 1}
LANDSCAPE = "?" + urlencode(HEAVY | {"dim": 600, "view": "contour"})
CONSTRAINTS = urlencode([("constraints", f"{PAIRS} <= {k}") for k in range(20)])
SIZES = "sweep?" + urlencode(
    HEAVY
    | {
        "formula": HALF,
        "dim": 900,
        "runs": 2,
        "vary": "dim=851:900:50",
    }
)
HALF_CONSTRAINTS = urlencode([("constraints", f"{HALF} <= {k}") for k in range(10)])
LOADED = """
import time, hsviz

def spins(x):
    while True:
        pass

hsviz.problem(spins, [(0, 1)], name="spins")
hsviz.problem(lambda x: time.sleep(1e6), [(0, 1)], name="sleeps")
"""


def _nothing(_: Page) -> None:
    pass


def _start(page: Page) -> None:
    """It fails if the study has started unasked."""
    page.get_by_role("button", name="Start", exact=True).click()


def _worksheets(page: Page) -> None:
    page.locator(PLAYER).wait_for()
    page.get_by_role("button", name="Export").click()
    page.get_by_role("tab", name="Worksheet").click()
    page.get_by_role("textbox", name="Copies").fill("500")
    page.get_by_role("button", name="Worksheet as PDF").click()
    page.get_by_text("Making the file").wait_for()


CASES: dict[str, tuple[str, Callable[[Page], None]]] = {
    "The landscape of a formula with 360,000 terms": (LANDSCAPE, _nothing),
    "The same, with 20 such constraints": (f"{LANDSCAPE}&{CONSTRAINTS}", _nothing),
    "A sweep of that formula over 50 dimensions near 900": (SIZES, _nothing),
    "The same, with 10 such constraints": (f"{SIZES}&{HALF_CONSTRAINTS}", _nothing),
    "A sweep with dimension and HMS 1,000": (
        "sweep?problem=rastrigin&dim=1000&hms=1000&ni=1&runs=30&vary=hmcr=0.5:1:20",
        _start,
    ),
    "500 worksheets": ("?problem=himmelblau&ni=100&gn=1", _worksheets),
    "A loaded function that loops for ever": ("?problem=spins", _nothing),
    "A loaded function that sleeps for ever": ("?problem=sleeps", _nothing),
}


async def _opening(server: Server) -> float:
    """Seconds for the page and its run, with a seed that no cache holds."""
    started, own = time.perf_counter(), showcase().changed(seed=time.time_ns() % 10**9)
    async with open_page(server, "", links.encode(own)) as page, PlayerClient(server) as player:
        answer = await player.ask(page.component("player")["settings"])
    assert answer["kind"] == "run", answer
    return time.perf_counter() - started


def _watch(server: Server, seconds: float) -> tuple[float, int]:
    """The slowest opening in that time, and the server's most memory."""
    slowest, most, end = 0.0, 0, time.monotonic() + seconds
    while time.monotonic() < end:
        slowest = max(slowest, result_of(_opening(server)))
        most = max(most, server.process.memory_info().rss)
        time.sleep(0.2)
    return slowest, most


def _seconds_until_idle(server: Server) -> float:
    """Until the start of a whole second in which it uses under 0.3 cores. It gives up after ten."""
    start, used = time.monotonic(), []
    while time.monotonic() < start + 10:
        used.append((time.monotonic(), sum(server.process.cpu_times()[:2])))
        if len(used) > 10 and used[-1][1] - used[-11][1] < 0.3:
            return round(used[-11][0] - start, 1)
        time.sleep(0.1)
    return math.inf


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        (loaded := Path(folder, "hanging.py")).write_text(LOADED)
        with serving(f"--load={loaded}") as server:
            _watch(server, 1)
            warm_up(server)
            for name, (link, act) in CASES.items():
                page = browser.new_page()
                page.goto(server.url + link)
                act(page)
                slowest, most = _watch(server, SECONDS)
                assert not page.get_by_text("in the link was ignored").count()
                page.close()
                idle = _seconds_until_idle(server)
                yield Row(f"**{name}**", "")
                yield at_most("Another visitor's slowest opening", slowest, 2)
                yield at_most("The server's peak memory", most / 1e9, 1, "GB")
                yield at_most("From closing the tab to an idle server", idle, 3)
            assert "Traceback" not in server.log.read_text(), server.log.read_text()
