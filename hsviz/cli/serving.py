"""Starts the app: finds a port, runs the server and opens the browser."""

import errno
import os
import re
import runpy
import signal
import socket
import sys
import tempfile
import threading
import time
import webbrowser
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from hsviz.errors import InputError, quoted, whole
from hsviz.lessons.lesson import FOLDER_VARIABLE
from hsviz.resources import APP_FOLDER

_USUAL_PORTS = (*range(8501, 8601), 0)  # 0 asks the system for any free port
# The last is Windows's, which reserves whole ranges of ports for Hyper-V and others.
_TAKEN = (errno.EADDRINUSE, errno.EACCES, 10013)
_PATIENCE = 120  # seconds; a first start on a slow disk compiles every library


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


@contextmanager
def usable_home() -> Iterator[None]:
    """Streamlit writes in the home folder. If that cannot be done, give it a temporary one."""
    folder = Path(os.path.expanduser("~"), ".streamlit")  # noqa: PTH111 - pathlib's may raise
    with tempfile.TemporaryDirectory(prefix="hsviz-home-", ignore_cleanup_errors=True) as spare:
        try:
            tempfile.TemporaryFile(dir=folder if folder.exists() else folder.parent).close()
        except OSError:
            print(f"Cannot write in {folder}, so hsviz uses a temporary home.", file=sys.stderr)
            os.environ["USERPROFILE" if sys.platform == "win32" else "HOME"] = spare
        yield


def has_display() -> bool:
    """Whether there is a screen. If not, `webbrowser` would start a text browser here."""
    if os.environ.get("BROWSER"):  # the user's own choice, or that of a remote editor
        return True
    if sys.platform in ("win32", "darwin"):
        return "SSH_CONNECTION" not in os.environ
    return bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))


def open_once_listening(host: str, port: int, url: str) -> threading.Thread:
    def wait_and_open() -> None:
        deadline = time.monotonic() + _PATIENCE
        while time.monotonic() < deadline:
            with suppress(OSError), socket.create_connection((host, port), timeout=1):
                webbrowser.open(url)
                return
            time.sleep(0.05)

    thread = threading.Thread(target=wait_and_open, daemon=True)
    thread.start()
    return thread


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
        from hsviz.app import access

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
