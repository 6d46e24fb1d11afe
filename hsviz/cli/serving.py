"""Starts the app: finds a port, runs the server and opens the browser."""

import errno
import os
import re
import runpy
import signal
import socket
import sys
import threading
import time
import webbrowser
from contextlib import closing, suppress
from urllib.parse import urlsplit

from hsviz.app import access
from hsviz.app.access import LOOPBACK
from hsviz.cli.flags import ServerFlags
from hsviz.errors import InputError, quoted, whole
from hsviz.lessons.lesson import FOLDER_VARIABLE
from hsviz.resources import APP_FOLDER

_USUAL_PORTS = (*range(8501, 8601), 0)  # 0 asks the system for any free port
# The last is Windows's, which reserves whole ranges of ports for Hyper-V and others.
_TAKEN = (errno.EADDRINUSE, errno.EACCES, 10013)
# The addresses that mean "every network", and how this machine reaches itself on each.
_LOOPBACK_OF = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def usable_port(host: str, wanted: int | None) -> int:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for port in _USUAL_PORTS if wanted is None else [whole(wanted, "The port", 1, 65_535)]:
        try:
            with closing(socket.create_server((host, port), family=family)) as probe:
                return port or int(probe.getsockname()[1])
        except (OSError, UnicodeError, TypeError) as error:
            if getattr(error, "errno", None) not in _TAKEN:
                raise InputError(f"Cannot listen on {quoted(host)}: {error}.") from None
    raise InputError(
        f"Port {port} is in use, or reserved by the system. Choose another with --port, or leave "
        "--port out to take a free one."
    )


def has_display() -> bool:
    """Whether there is a screen. If not, `webbrowser` would start a text browser here."""
    if os.environ.get("BROWSER"):  # the user's own choice, or that of a remote editor
        return True
    if sys.platform in ("win32", "darwin"):
        return "SSH_CONNECTION" not in os.environ
    return bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))


def open_once_listening(host: str, port: int, url: str) -> None:
    while True:
        with suppress(OSError), socket.create_connection((host, port), timeout=1):
            webbrowser.open(url)
            return
        time.sleep(0.05)


def serve(flags: ServerFlags) -> None:
    host, base_path = flags.host, flags.base_path.strip("/")
    # On a network, or under a proxy's path, any name may be right.
    allowed_hosts = ["*"] if base_path or host not in LOOPBACK else [*LOOPBACK]
    if flags.public_name:
        allowed_hosts = [*LOOPBACK, host, *map(_host_name, flags.public_name)]
    port = usable_port(host, flags.port)
    if not re.fullmatch(r"[\w./~-]*", base_path, re.ASCII):
        raise InputError(
            f"The path prefix {quoted(base_path)} may hold only letters, digits and . / - _ ~"
        )
    if flags.lessons:
        if not flags.lessons.is_dir():
            raise InputError(f"The lessons folder {flags.lessons} does not exist.")
        os.environ[FOLDER_VARIABLE] = str(flags.lessons.resolve())
    access.shares_code = flags.share_code
    shown = socket.gethostname() if host in _LOOPBACK_OF else host
    print(f"hsviz is at {_url(shown, port, base_path)} (Ctrl-C stops it)", flush=True)
    if flags.browser and has_display():
        here = _LOOPBACK_OF.get(host, host)
        place = here, port, _url(here, port, base_path)
        threading.Thread(target=open_once_listening, args=place, daemon=True).start()
    settings = [
        f"--server.address={host}",
        f"--server.port={port}",
        f"--server.baseUrlPath={base_path}",
        *(f"--server.allowedHosts={name}" for name in allowed_hosts),
        "--client.showErrorDetails=none",  # whatever the user's own Streamlit settings say
        "--server.headless=true",  # or a later Streamlit might open a second tab
        # Worth its processor time only when the pages cross a network.
        f"--server.enableWebsocketCompression={host not in LOOPBACK}",
        # Streamlit's own greeting asks the internet for this machine's address.
        "--logger.hideWelcomeMessage=true",
        "--logger.level=warning",
    ]
    _run_app(settings)


def _host_name(text: str) -> str:
    """Of a name, or of a whole address."""
    with suppress(ValueError):
        name = urlsplit(text if "//" in text else f"//{text}").hostname or ""
        if re.fullmatch(r"[\w.:*-]+", name, re.ASCII) and name not in LOOPBACK:
            return name
    raise InputError(
        f"--public-name takes a host name, such as hs.example.edu, not {quoted(text)}."
    )


def _url(host: str, port: int, base_path: str) -> str:
    name = f"[{host}]" if ":" in host else host
    return f"http://{name}:{port}/{base_path}".rstrip("/") + "/"


def _run_app(settings: list[str]) -> None:
    """As `python -m streamlit run app.py` does, but in this process.

    `st.App.run` would apply the settings only after app.py has built its routes, which need the
    path prefix.
    """
    sys.argv = ["streamlit", "run", str(APP_FOLDER / "app.py"), *settings]
    # The server shuts down on Ctrl-C and then passes it on. Streamlit would make a failure of that.
    for ending in (signal.SIGINT, signal.SIGTERM):
        signal.signal(ending, lambda number, _: sys.exit(128 + number))
    runpy.run_module("streamlit", run_name="__main__")
