"""Every use of Streamlit's Python that its documentation does not promise.

The browser's share is in assets/css/streamlit.css.
tests/browser/app/test_internals.py says which of these an upgrade broke.
"""

from collections.abc import Callable

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.web.server.starlette.starlette_websocket import is_host_allowed

_UNKNOWN_HOST = (
    "hsviz does not answer under this name. Behind a proxy, start it with --public-name NAME."
)


def current_session() -> str | None:
    """The identity of the tab whose script is running, if a server runs it."""
    context = get_script_run_ctx()
    return context.session_id if context and runtime.exists() else None


def presence() -> Callable[[], bool]:
    """A function that tells any thread whether this tab is still connected."""
    session = current_session()
    return lambda: session is None or runtime.get_instance().is_active_session(session)


class KnownHosts:
    """Answers only to `server.allowedHosts`, as any site can point its name at this machine."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        # Streamlit checks its WebSocket itself, with the same function.
        is_known = scope["type"] != "http" or is_host_allowed(Headers(scope=scope).get("Host"))
        answer = self._app if is_known else PlainTextResponse(_UNKNOWN_HOST, 403)
        await answer(scope, receive, send)


class HeadStart:
    """Adds `markup` to the head of Streamlit's page, so that scripts load while it starts."""

    def __init__(self, app: ASGIApp, markup: str) -> None:
        self._app, self._new_head = app, f"{markup}<title>".encode()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        is_page = False
        if scope["type"] != "http" or "." in scope["path"].rpartition("/")[2]:
            return await self._app(scope, receive, send)
        del MutableHeaders(scope=scope)["Accept-Encoding"]

        async def amend(message: Message) -> None:
            nonlocal is_page
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                if is_page := headers.get("Content-Type", "").startswith("text/html"):
                    del headers["Content-Length"]
            elif is_page and "body" in message:
                message["body"] = message["body"].replace(b"<title>", self._new_head, 1)
            await send(message)

        return await self._app(scope, receive, amend)
