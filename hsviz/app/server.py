"""What the web server needs besides the pages: its routes, a warm-up and an orderly end.

Routes answer the pages' questions, because a rerun of a page cannot carry a drag. Their reply is a
stream of packets, which hsviz/explore writes.
"""

import asyncio
import gzip
import hashlib
import importlib
import json
import sys
import threading
import time
from collections.abc import AsyncIterator, Callable, Mapping
from contextlib import asynccontextmanager, suppress
from functools import cache, partial
from pathlib import Path

import streamlit as st
from starlette.requests import ClientDisconnect, Request
from starlette.responses import (
    FileResponse,
    HTMLResponse,
    RedirectResponse,
    Response,
    StreamingResponse,
)
from starlette.routing import BaseRoute, Route

from hsviz import limits
from hsviz.app import access, frame, streamlit_internals
from hsviz.app.runners import RUNNERS, SharedHost
from hsviz.app.study_settings import StudyQuestion
from hsviz.app.turns import Ended, Turn, Urgency
from hsviz.errors import InputError
from hsviz.experiment.model import validate
from hsviz.explore import answers
from hsviz.explore.asking import Host, Question, packet, refuse, reply
from hsviz.lessons.questions import LESSON_QUESTIONS
from hsviz.resources import APP_FOLDER, ASSETS, modules_script, plotly_script
from hsviz.studies import workers

# The main script is beside no folder called pages, or a deep link would bypass it. And it
# is alone, because Streamlit puts its folder first on Python's path, before a user's modules.
MAIN_SCRIPT = Path(__file__).parent / "script" / "hsviz_router.py"
QUESTIONS: Mapping[str, type[Question]]  # each is posted to hsviz-api/NAME
QUESTIONS = {**answers.QUESTIONS, **LESSON_QUESTIONS, "study": StudyQuestion}
_HEAD = (
    '<script src="./hsviz-assets/modules.js"></script>'
    '<script>import("hsviz/host/mounts.js").catch(() => {})</script>'  # the loader reports it
)
_SCRIPTS: dict[str, Callable[[], str]] = {
    "modules.js": modules_script,
    # With this hint Chromium compiles it on another thread, and the player pauses a third as long.
    "plotly.min.js": lambda: "//# allFunctionsCalledOnLoad\n" + plotly_script(),
}
# Compressing or buffering would hold progress back.
_AT_ONCE = {"Cache-Control": "no-store", "Content-Encoding": "identity", "X-Accel-Buffering": "no"}
_HEARTBEAT_SECONDS = 2.0  # the player gives a reply up for lost after a longer silence
_WARM_UP_DELAY = 3.0  # seconds after the first visit, so that its first picture comes first
_LULL = 0.3  # seconds in which the server does next to nothing
_LATER_MODULES = ("pandas", "hsviz.app.study_parts", "hsviz.drawing.painter", "scipy.stats")


def routes() -> list[BaseRoute]:
    base = f"/{st.get_option('server.baseUrlPath').strip('/')}".rstrip("/")
    post = partial(Route, methods=["POST"])
    return [
        *(post(f"{base}/hsviz-api/{name}", partial(_answer, name)) for name in QUESTIONS),
        *(Route(f"{base}/hsviz-assets/{name}", partial(_script, name)) for name in _SCRIPTS),
        *(Route(f"{base}/{name}", _explore) for name in ("explore", "explore/")),
        Route(f"{base}/favicon.png", lambda _: FileResponse(ASSETS / "icon.svg")),
        *(Route(f"{base}/{name}", _page) for name in ("", "{page}")),
    ]


def _page(request: Request) -> Response:
    """Streamlit's page, with our modules in its head, so that they load while it starts."""
    if "." in request.path_params.get("page", "").removesuffix("index.html"):
        return Response("There is no such file.", 404, media_type="text/plain")
    page = streamlit_internals.PAGE.read_text("utf-8").replace("<title>", f"{_HEAD}<title>")
    return HTMLResponse(page, headers={"Cache-Control": "no-cache"})


def _explore(request: Request) -> Response:
    """Streamlit gives the first page no name of its own."""
    # A relative address, because a proxy may have taken a prefix off the path.
    parent = "../" if request.url.path.endswith("/") else "./"
    return RedirectResponse(f"{parent}?{request.url.query}".rstrip("?"))


@cache
def _packed(name: str) -> tuple[bytes, str]:
    """A script and its tag, compressed once for a whole class."""
    content = gzip.compress(_SCRIPTS[name]().encode(), 1, mtime=0)
    return content, f'"{hashlib.sha256(content).hexdigest()[:16]}"'


def _script(name: str, request: Request) -> Response:
    content, tag = _packed(name)
    headers = {"Cache-Control": "no-cache", "ETag": tag, "Content-Encoding": "gzip"}
    if request.headers.get("If-None-Match") == tag:
        return Response(status_code=304, headers=headers)
    return Response(content, media_type="text/javascript", headers=headers)


async def _answer(name: str, request: Request) -> Response:
    refusal = partial(Response, media_type="text/plain")
    if not access.is_from_this_site(request.headers):
        return refusal("Only hsviz's own pages may ask this.", 403)
    if request.headers.get("Content-Type", "").partition(";")[0] != "application/json":
        return refusal("The question must be JSON.", 415)
    body = bytearray()
    try:
        async for chunk in request.stream():
            body += chunk
            if len(body) > limits.FILE_BYTES:
                return refusal(f"The settings may have {limits.FILE_BYTES:,} bytes at most.", 413)
        question = validate(QUESTIONS[name], json.loads(body))
    except (ValueError, RecursionError, ClientDisconnect) as error:
        return refusal(str(error), 400)
    packets = _packets(question, request.headers)
    return StreamingResponse(packets, headers=_AT_ONCE, media_type="application/octet-stream")


async def _packets(question: Question, headers: Mapping[str, str]) -> AsyncIterator[bytes]:
    loop, left = asyncio.get_running_loop(), threading.Event()
    outbox: asyncio.Queue[bytes] = asyncio.Queue()  # empty bytes end the reply

    def deliver(content: bytes) -> None:
        if not left.is_set():
            loop.call_soon_threadsafe(outbox.put_nowait, content)

    def last_words(text: str) -> None:
        refuse(InputError(text), Host(deliver))
        deliver(b"")

    def work() -> None:
        urgency = Urgency.BACKGROUND if question.can_wait else Urgency.CHANGE
        if question.dragging:
            urgency = Urgency.DRAG
        turn = Turn(urgency, lambda: not left.is_set(), lambda: last_words(str(Ended())))
        try:
            with suppress(Ended), turn:
                reply(question, SharedHost(deliver, headers, turn))
        except Exception as error:
            last_words(access.told(error, headers).text)
        deliver(b"")

    async def next_packet() -> bytes:
        with suppress(TimeoutError):
            async with asyncio.timeout(_HEARTBEAT_SECONDS):
                return await outbox.get()
        return packet({"kind": "working", "text": ""})

    _in_background(work)
    try:
        while content := await next_packet():
            yield content
    finally:
        left.set()


def _in_background(work: Callable[[], object]) -> None:
    """The thread is not from a pool, which calls that never return would use up."""
    threading.Thread(target=work, daemon=True).start()


@asynccontextmanager
async def lifespan(_: st.App) -> AsyncIterator[None]:
    # Streamlit has put the folder of app.py first, where it would hide a user's modules.
    sys.path.append(sys.path.pop(sys.path.index(str(APP_FOLDER))))
    _in_background(lambda: _packed("plotly.min.js"))
    watching = asyncio.create_task(RUNNERS.watch())
    try:
        with suppress(asyncio.CancelledError):  # a second Ctrl-C, which would log a traceback
            yield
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


def explain_error(error: Exception) -> bool:
    frame.show_error(error)
    return True
