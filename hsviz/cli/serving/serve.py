"""Starts the app."""

import os
import re
import runpy
import signal
import socket
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from hsviz.cli.serving.browser import has_display, open_once_listening
from hsviz.cli.serving.home import usable_home
from hsviz.cli.serving.ports import usable_port
from hsviz.errors import InputError, quoted
from hsviz.lessons.lesson import FOLDER_VARIABLE
from hsviz.resources import APP_FOLDER

_LOOPBACK = ("localhost", "127.0.0.1", "::1")
# The addresses that mean "every network", and how this machine reaches itself on each.
_LOOPBACK_OF = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def serve(
    host: str,
    port: int | None,
    base_path: str,
    lessons: Path | None,
    browser: bool,
    public_names: Sequence[str] = (),
    share_code: bool = False,
) -> None:
    allowed_hosts = _allowed_hosts(host, base_path.strip("/"), public_names)
    port, base_path = usable_port(host, port), base_path.strip("/")
    if not re.fullmatch(r"[\w./~-]*", base_path, re.ASCII):
        raise InputError(
            f"The path prefix {quoted(base_path)} may hold only letters, digits and . / - _ ~"
        )
    if lessons:
        if not lessons.is_dir():
            raise InputError(f"The lessons folder {lessons} does not exist.")
        os.environ[FOLDER_VARIABLE] = str(lessons.resolve())
    shown = socket.gethostname() if host in _LOOPBACK_OF else host
    print(f"hsviz is at {_url(shown, port, base_path)} (Ctrl-C stops it)", flush=True)
    if browser and has_display():
        here = _LOOPBACK_OF.get(host, host)
        open_once_listening(here, port, _url(here, port, base_path))
    settings = {
        "server.address": host,
        "server.port": port,
        "server.baseUrlPath": base_path,
        "server.allowedHosts": allowed_hosts,
        "client.showErrorDetails": "none",  # whatever the user's own Streamlit settings say
        "server.headless": True,  # or a later Streamlit might open a second tab
        # Worth its processor time only when the pages cross a network.
        "server.enableWebsocketCompression": host not in _LOOPBACK,
        # Streamlit's own greeting asks the internet for this machine's address.
        "logger.hideWelcomeMessage": True,
        "logger.level": "warning",
    }
    with usable_home():
        _import_streamlit_without_plotly()
        from hsviz.ui.server import access

        access.shares_code = share_code
        _run_app(settings)


def _allowed_hosts(host: str, base_path: str, public_names: Sequence[str]) -> list[str]:
    """The names to answer to. On a network, or under a proxy's path, any name may be right."""
    if not public_names:
        return ["*"] if base_path or host not in _LOOPBACK else [*_LOOPBACK]
    return [*_LOOPBACK, host, *map(_host_name, public_names)]


def _host_name(text: str) -> str:
    """Of a name, or of a whole address."""
    with suppress(ValueError):
        name = urlsplit(text if "//" in text else f"//{text}").hostname or ""
        if re.fullmatch(r"[\w.:*-]+", name, re.ASCII) and name not in _LOOPBACK:
            return name
    raise InputError(
        f"--public-name takes a host name, such as hs.example.edu, not {quoted(text)}."
    )


def _url(host: str, port: int, base_path: str) -> str:
    name = f"[{host}]" if ":" in host else host
    return f"http://{name}:{port}/{base_path}".rstrip("/") + "/"


def _run_app(settings: dict[str, Any]) -> None:
    """As `python -m streamlit run app.py` does, but in this process.

    `st.App.run` would apply the settings only after app.py has built its routes, which need the
    path prefix.
    """
    flags = [
        f"--{name}={each}"
        for name, value in settings.items()
        for each in (value if isinstance(value, list) else [value])
    ]
    sys.argv = ["streamlit", "run", str(APP_FOLDER / "app.py"), *flags]
    # The server shuts down on Ctrl-C and then passes it on. Streamlit would make a failure of that.
    for ending in (signal.SIGINT, signal.SIGTERM):
        signal.signal(ending, lambda number, _: sys.exit(128 + number))
    runpy.run_module("streamlit", run_name="__main__")


def _import_streamlit_without_plotly() -> None:
    """If it finds Plotly, it spends a third of its import on a theme that hsviz never uses."""
    if "plotly" in sys.modules:
        return
    sys.modules["plotly"] = None  # type: ignore[assignment]  # importing it now fails
    try:
        import streamlit  # noqa: F401
    finally:
        del sys.modules["plotly"]
