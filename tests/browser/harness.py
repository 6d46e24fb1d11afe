"""A real server on loopback and a real Chromium, for the browser tests and the benchmarks.

Run as a module, it installs Chromium if there is none.
"""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil
from playwright.sync_api import sync_playwright

from tests.processes import workers_of

PLAYER = ".hs-player[data-gn]"
CHART = ".hs-chart .main-svg"
VERDICTS = ".hs-verdicts"
_BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
# The same engine without a browser's window around it, which saves a third of the processor time.
_SHELL = "chromium-headless-shell"
_UNWANTED = (
    # The browser's own toolbar, which otherwise costs a second for every new window.
    "InitialWebUI,PreloadTopChromeWebUI,WebUIReloadButton,"
    "WebUIOmniboxPopup,WebUIOmniboxAimPopup,WebUIOmniboxFullPopup,"
    # This list replaces Playwright's, so it too must keep the browser off the network.
    "MediaRouter,DialMediaRouteProvider,GlobalMediaControls,Translate,OptimizationHints,"
    "LensOverlay,AimEnabled,PreconnectToSearch,NetworkTimeServiceQuerying,"
    "HttpsUpgrades,HttpsFirstBalancedModeAutoEnable,PaintHolding,"
    "SuppressFullscreenFromUnfocusedView"
)
_FLAGS = [
    "--enable-unsafe-swiftshader",
    "--disable-gpu-compositing",  # without a graphics card, that is much slower
    "--disable-background-networking",
    "--font-render-hinting=none",  # so that a text is as wide in the shell as in the whole browser
    "--process-per-site",  # so that a second tab finds the scripts compiled
    f"--disable-features={_UNWANTED}",
]


def find_chromium(playwright, whole=False):
    """The shell will do, unless the `whole` browser is wanted and is there."""
    browsers = [*_BROWSERS, playwright.chromium.executable_path]
    in_order = [*browsers, _SHELL] if whole else [_SHELL, *browsers]
    places = filter(None, [os.environ.get("HSVIZ_CHROMIUM"), *in_order])
    return next(filter(None, map(shutil.which, places)), None)


def launch(playwright, whole=False):
    return playwright.chromium.launch(executable_path=find_chromium(playwright, whole), args=_FLAGS)


def install_chromium():
    if os.environ.get("HSVIZ_CHROMIUM") or shutil.which(_SHELL):
        return
    if shutil.which("apt-get") and os.geteuid() == 0:
        subprocess.run(["apt-get", "update", "-qq"], check=False)
        for package in ("chromium", _SHELL):  # singly, since not every system has both
            subprocess.run(["apt-get", "install", "-y", "-qq", package], check=False)
    with sync_playwright() as playwright:
        if find_chromium(playwright):
            return
    subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], check=False)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@dataclass
class Server:
    url: str
    process: psutil.Popen
    log: Path

    def workers(self):
        return workers_of(self.process)


@contextmanager
def serving(*flags, command=(sys.executable, "-m", "hsviz"), prefix="", cwd=None, port=None):
    """Starts outside the checkout unless told otherwise, so that nothing leans on it."""
    port = port or free_port()
    if "streamlit" in command:
        flags += (f"--server.port={port}", "--server.headless=true")
    else:
        flags += (f"--port={port}", "--no-browser", f"--base-path={prefix}")
    with tempfile.TemporaryDirectory() as folder, Path(folder, "log").open("w") as log:
        process = psutil.Popen([*command, *flags], cwd=cwd or folder, stdout=log, stderr=log)
        try:
            _wait_for_port(port, process, Path(log.name))
            url = f"http://127.0.0.1:{port}/" + (f"{prefix}/" if prefix else "")
            yield Server(url, process, Path(log.name))
        finally:
            with suppress(psutil.NoSuchProcess):
                family = [process, *process.children(recursive=True)]
                process.terminate()
                psutil.wait_procs([process], timeout=10)
                for member in family:
                    with suppress(psutil.NoSuchProcess):
                        member.kill()


def _wait_for_port(port, process, log):
    deadline = time.monotonic() + 90
    while process.poll() is None and time.monotonic() < deadline:
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.02)
    raise RuntimeError(f"The server did not start:\n{log.read_text()}")


if __name__ == "__main__":
    install_chromium()
