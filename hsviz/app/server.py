"""What the web server needs besides the pages: its routes, a warm-up and an orderly end."""

import asyncio
import importlib
import logging
import sys
import threading
import time
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from pathlib import Path

import streamlit as st
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response
from starlette.routing import BaseRoute, Route

from hsviz.app import browser, hosting, messages
from hsviz.app.browser import packed_plotly
from hsviz.app.hosting import UNEXPECTED
from hsviz.app.runners import RUNNERS
from hsviz.errors import InputError
from hsviz.resources import APP_FOLDER
from hsviz.studies import workers


def routes() -> list[BaseRoute]:
    base = f"/{st.get_option('server.baseUrlPath').strip('/')}".rstrip("/")

    async def explore(request: Request) -> Response:
        """Streamlit gives the first page no name of its own."""
        # A relative address, because a proxy may have taken a prefix off the path.
        parent = "../" if request.url.path.endswith("/") else "./"
        return RedirectResponse(f"{parent}?{request.url.query}".rstrip("?"))

    aliases = [Route(f"{base}/explore{ending}", explore) for ending in ("", "/")]
    return [*browser.routes(base), *hosting.routes(base), *aliases]


# The main script is beside no folder called pages, or a deep link would bypass it. And it
# is alone, because Streamlit puts its folder first on Python's path, before a user's modules.
MAIN_SCRIPT = Path(__file__).parent / "script" / "hsviz_router.py"

_WARM_UP_DELAY = 3.0  # seconds after the first visit, so that its first picture comes first
_LULL = 0.3  # seconds in which the server does next to nothing
_LATER_MODULES = (
    "pandas",
    "scipy.special",
    "hsviz.app.study_parts",
    "hsviz.drawing.painter",
    "scipy.stats",
)
_warming = threading.Lock()


@asynccontextmanager
async def lifespan(_: st.App) -> AsyncIterator[None]:
    # Streamlit has put the folder of app.py first, where it would hide a user's modules.
    sys.path.append(sys.path.pop(sys.path.index(str(APP_FOLDER))))
    # The browser takes a moment to connect, which is time enough to load the landing page's code.
    _in_background(packed_plotly)
    _in_background(lambda: importlib.import_module("hsviz.app.explore_page"))
    watching = asyncio.create_task(RUNNERS.watch())
    try:
        yield
    except asyncio.CancelledError:  # a second Ctrl-C, which the server would log with a traceback
        pass
    finally:
        watching.cancel()
        RUNNERS.close()


def warm_up() -> None:
    """Load what the other pages need, and start the workers, so that no lecturer waits for them."""

    def prepare() -> None:
        time.sleep(_WARM_UP_DELAY)
        _wait_for_a_lull()
        workers.start()
        for name in _LATER_MODULES:
            _wait_for_a_lull()
            importlib.import_module(name)

    if _warming.acquire(blocking=False):
        _in_background(prepare)


def _wait_for_a_lull() -> None:
    """An import would slow down a drag, or a class that is arriving."""
    while True:
        before = time.process_time()
        time.sleep(_LULL)
        if time.process_time() - before < _LULL / 20:
            return


def _in_background(work: Callable[[], object]) -> None:
    threading.Thread(target=work, daemon=True).start()


def explain_error(error: Exception) -> bool:
    if isinstance(error, InputError):
        messages.refusal(error)
        return True
    logging.getLogger("hsviz").error("A page failed", exc_info=error)
    st.error(f"{UNEXPECTED} Your settings are kept.")
    return True
