"""What the web server needs besides the pages: the asset routes, warm-up and a last resort."""

import importlib
import logging
import threading
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

import streamlit as st
from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.routing import BaseRoute, Mount, Route
from starlette.staticfiles import StaticFiles
from starlette.types import Scope

from hsviz.resources import ASSETS, plotly_script

# The router is not beside pages/, or Streamlit would run a deep link's page without it.
ROUTER = Path(__file__).with_name("router.py")

_WARM_UP_DELAY = 3.0  # seconds after the first visit, so that its first picture comes first
_warming = threading.Lock()


class _Modules(StaticFiles):
    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        response.headers["Cache-Control"] = "no-cache"  # so that an update never mixes versions
        response.headers["Content-Type"] = "text/javascript; charset=utf-8"  # Windows may not know
        return response


def routes() -> list[BaseRoute]:
    base = "/".join(
        filter(None, ["", st.get_option("server.baseUrlPath").strip("/"), "hsviz-assets"])
    )

    async def plotly(_: Request) -> Response:
        headers = {"Cache-Control": "max-age=86400"}
        return FileResponse(plotly_script(), media_type="text/javascript", headers=headers)

    return [
        Route(f"/{base}/plotly.min.js", plotly),
        Mount(f"/{base}/js", _Modules(directory=ASSETS / "js")),
    ]


@asynccontextmanager
async def lifespan(_: st.App) -> AsyncIterator[None]:
    # The browser takes a moment to connect, which is time enough to load the landing page's code.
    _in_background(0, "hsviz.ui.explore")
    yield
    from hsviz.ui.background import stop_all

    stop_all()


def warm_up() -> None:
    """Load what the other pages need, once, so that no lecturer waits for an import."""
    if _warming.acquire(blocking=False):
        _in_background(
            _WARM_UP_DELAY, "pandas", "hsviz.ui.background", "scipy.stats", "hsviz.export.images"
        )


def _in_background(delay: float, *modules: str) -> None:
    timer = threading.Timer(delay, lambda: [importlib.import_module(name) for name in modules])
    timer.daemon = True
    timer.start()


def explain_error(error: Exception) -> bool:
    logging.getLogger("hsviz").error("A page failed", exc_info=error)
    st.error("hsviz met an unexpected fault, and logged it on the server. Your settings are kept.")
    return True
