"""Serves plotly.js and the player's modules from the app itself, and starts them loading early."""

import gzip
import hashlib
from functools import cache, lru_cache
from importlib.metadata import version

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response
from starlette.routing import BaseRoute, Route

from hsviz.resources import ASSETS, module_files, modules_script, plotly_script

_JAVASCRIPT = "text/javascript; charset=utf-8"
# With its version in the name, a browser can keep it for good and still never mixes versions.
PLOTLY_NAME = f"plotly-{version('plotly')}.min.js"
HEAD_START = (
    '<script src="./hsviz-assets/modules.js"></script>'
    '<script>import("hsviz/host/mounts.js").catch(() => {})</script>'  # the loader reports it
)
# Chromium then compiles it on another thread, and the player pauses a third as long.
_COMPILE_HINT = "//# allFunctionsCalledOnLoad\n"


def loader() -> str:
    """The one script that Streamlit is given, told which plotly.js to fetch."""
    source = (ASSETS / "js" / "host" / "loader.js").read_text("utf-8")
    return source.replace("plotly.min.js", PLOTLY_NAME)


@lru_cache(maxsize=1)
def _packed_modules(*edit_times: int) -> tuple[bytes, str]:
    """The compressed script and its tag. It is made again after an edit."""
    content = gzip.compress(modules_script().encode(), 1, mtime=0)
    return content, f'"{hashlib.sha256(content).hexdigest()[:16]}"'


async def _modules(request: Request) -> Response:
    content, tag = _packed_modules(*(path.stat().st_mtime_ns for path in module_files()))
    headers = {"Cache-Control": "no-cache", "ETag": tag}
    if request.headers.get("If-None-Match") == tag:
        return Response(status_code=304, headers=headers)
    return _script(request, content, headers)


@cache
def packed_plotly() -> bytes:
    """Compressed once for a whole class."""
    return gzip.compress((_COMPILE_HINT + plotly_script()).encode(), 1)


async def _plotly(request: Request) -> Response:
    content = await run_in_threadpool(packed_plotly)
    return _script(request, content, {"Cache-Control": "max-age=31536000, immutable"})


def _script(request: Request, packed: bytes, headers: dict[str, str]) -> Response:
    headers = headers | {"Vary": "Accept-Encoding"}
    if "gzip" not in request.headers.get("Accept-Encoding", ""):
        return Response(gzip.decompress(packed), media_type=_JAVASCRIPT, headers=headers)
    return Response(packed, media_type=_JAVASCRIPT, headers=headers | {"Content-Encoding": "gzip"})


def routes(base: str) -> list[BaseRoute]:
    return [
        Route(f"{base}/hsviz-assets/{PLOTLY_NAME}", _plotly),
        Route(f"{base}/hsviz-assets/plotly.min.js", lambda _: RedirectResponse(PLOTLY_NAME)),
        Route(f"{base}/hsviz-assets/modules.js", _modules),
    ]
