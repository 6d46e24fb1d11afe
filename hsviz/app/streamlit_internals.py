"""Every use of Streamlit's Python that its documentation does not promise.

The browser's share is in assets/css/streamlit.css.
tests/browser/app/test_internals.py says which of these an upgrade broke.
"""

import time
from collections.abc import Callable
from importlib.resources import files

from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.web.server.starlette.starlette_websocket import is_host_allowed

PAGE = files("streamlit") / "static" / "index.html"
_GRACE = 2.0  # seconds that a tab may be gone, as in a network hiccup, before its work stops
_UNKNOWN_HOST = (
    "hsviz does not answer under this name. Behind a proxy, start it with --public-name NAME."
)


def current_session() -> str | None:
    """The identity of the tab whose script is running, if a server runs it."""
    context = get_script_run_ctx()
    return context.session_id if context and runtime.exists() else None


def presence() -> Callable[[], bool]:
    """A function that tells any thread whether this tab is still connected."""
    session, last_seen = current_session(), time.monotonic()

    def is_there() -> bool:
        nonlocal last_seen
        if session is None or runtime.get_instance().is_active_session(session):
            last_seen = time.monotonic()
        return time.monotonic() - last_seen < _GRACE

    return is_there


class KnownHosts:
    """Answers only to `server.allowedHosts`, as any site can point its name at this machine."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        # Streamlit checks its WebSocket itself, with the same function.
        is_known = scope["type"] != "http" or is_host_allowed(Headers(scope=scope).get("Host"))
        answer = self._app if is_known else PlainTextResponse(_UNKNOWN_HOST, 403)
        await answer(scope, receive, send)
