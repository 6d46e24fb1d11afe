"""Everything that the app serves besides Streamlit's pages."""

import streamlit as st
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response
from starlette.routing import BaseRoute, Route

from hsviz.ui.server import questions, scripts


def routes() -> list[BaseRoute]:
    base = f"/{st.get_option('server.baseUrlPath').strip('/')}".rstrip("/")

    async def explore(request: Request) -> Response:
        """Streamlit gives the first page no name of its own."""
        # A relative address, because a proxy may have taken a prefix off the path.
        parent = "../" if request.url.path.endswith("/") else "./"
        return RedirectResponse(f"{parent}?{request.url.query}".rstrip("?"))

    aliases = [Route(f"{base}/explore{ending}", explore) for ending in ("", "/")]
    return [*scripts.routes(base), *questions.routes(base), *aliases]
