"""What the web server needs besides the pages: its routes, a warm-up and an orderly end."""

import asyncio
import gzip
import hashlib
import importlib
import logging
import sys
import threading
import time
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from functools import cache, partial
from pathlib import Path

import streamlit as st
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response
from starlette.routing import BaseRoute, Route

from hsviz.app import hosting, messages
from hsviz.app.runners import RUNNERS
from hsviz.errors import InputError
from hsviz.resources import APP_FOLDER, modules_script, plotly_script
from hsviz.studies import workers

# The main script is beside no folder called pages, or a deep link would bypass it. And it
# is alone, because Streamlit puts its folder first on Python's path, before a user's modules.
MAIN_SCRIPT = Path(__file__).parent / "script" / "hsviz_router.py"
HEAD_START = (
    '<script src="./hsviz-assets/modules.js"></script>'
    '<script>import("hsviz/host/mounts.js").catch(() => {})</script>'  # the loader reports it
)
_SCRIPTS: dict[str, Callable[[], str]] = {
    "modules.js": modules_script,
    # With this hint Chromium compiles it on another thread, and the player pauses a third as long.
    "plotly.min.js": lambda: "//# allFunctionsCalledOnLoad\n" + plotly_script(),
}
_WARM_UP_DELAY = 3.0  # seconds after the first visit, so that its first picture comes first
_LULL = 0.3  # seconds in which the server does next to nothing
_LATER_MODULES = ("pandas", "hsviz.app.study_parts", "hsviz.drawing.painter", "scipy.stats")


def routes() -> list[BaseRoute]:
    base = f"/{st.get_option('server.baseUrlPath').strip('/')}".rstrip("/")
    return [
        *(Route(f"{base}/hsviz-assets/{name}", partial(_script, name)) for name in _SCRIPTS),
        *(Route(f"{base}/explore{ending}", _explore) for ending in ("", "/")),
        *hosting.routes(base),
    ]


@cache
def _packed(name: str) -> tuple[bytes, str]:
    """A script and its tag, compressed once for a whole class."""
    content = gzip.compress(_SCRIPTS[name]().encode(), 1, mtime=0)
    return content, f'"{hashlib.sha256(content).hexdigest()[:16]}"'


def _script(name: str, request: Request) -> Response:
    content, tag = _packed(name)
    headers = {"Cache-Control": "no-cache", "ETag": tag, "Vary": "Accept-Encoding"}
    if request.headers.get("If-None-Match") == tag:
        return Response(status_code=304, headers=headers)
    if "gzip" in request.headers.get("Accept-Encoding", ""):
        headers["Content-Encoding"] = "gzip"
    else:
        content = gzip.decompress(content)
    return Response(content, media_type="text/javascript", headers=headers)


async def _explore(request: Request) -> Response:
    """Streamlit gives the first page no name of its own."""
    # A relative address, because a proxy may have taken a prefix off the path.
    parent = "../" if request.url.path.endswith("/") else "./"
    return RedirectResponse(f"{parent}?{request.url.query}".rstrip("?"))


@asynccontextmanager
async def lifespan(_: st.App) -> AsyncIterator[None]:
    # Streamlit has put the folder of app.py first, where it would hide a user's modules.
    sys.path.append(sys.path.pop(sys.path.index(str(APP_FOLDER))))
    # The browser takes a moment to connect, which is time enough to load the landing page's code.
    _in_background(lambda: _packed("plotly.min.js"))
    _in_background(lambda: importlib.import_module("hsviz.app.explore_page"))
    watching = asyncio.create_task(RUNNERS.watch())
    try:
        yield
    except asyncio.CancelledError:  # a second Ctrl-C, which the server would log with a traceback
        pass
    finally:
        watching.cancel()
        RUNNERS.close()


@cache  # only the first visit starts it
def warm_up() -> None:
    """Load what the other pages need, and start the workers, so that no lecturer waits for them."""

    def prepare() -> None:
        time.sleep(_WARM_UP_DELAY)
        _wait_for_a_lull()
        workers.start()
        for name in _LATER_MODULES:
            _wait_for_a_lull()
            importlib.import_module(name)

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
    else:
        logging.getLogger("hsviz").error("A page failed", exc_info=error)
        st.error(f"{hosting.UNEXPECTED} Your settings are kept.")
    return True
