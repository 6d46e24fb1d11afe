"""The command on other people's machines. Windows is played by mocks."""

import errno
import gzip
import os
import signal
import socket
import subprocess
import sys
import threading
import webbrowser
from pathlib import Path
from types import SimpleNamespace
from urllib.request import urlopen

import pandas as pd
import pytest
import typer.core

from hsviz.cli import serving
from speed.clients import open_page, result_of
from tests.browser import harness


@pytest.fixture
def started(monkeypatch):
    """The settings that the server would start with, and the address that a browser would open."""
    seen = {}
    monkeypatch.setattr(serving, "_run_app", lambda settings: seen.update(settings=settings))
    start = lambda args, **_: SimpleNamespace(start=lambda: seen.update(url=args[-1]))  # noqa: E731
    monkeypatch.setattr(serving, "threading", SimpleNamespace(Thread=start))
    monkeypatch.setattr(sys, "platform", "linux")
    for name in ("BROWSER", "DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    return seen


def reserve(monkeypatch, ports, code=errno.EACCES):
    def listen(address, **_):
        if address[1] in ports:
            raise OSError(code, "forbidden by its access permissions")
        return SimpleNamespace(close=lambda: None, getsockname=lambda: (address[0], 50_000))

    monkeypatch.setattr(socket, "create_server", listen)


@pytest.mark.parametrize("code", [errno.EACCES, 10013, errno.EADDRINUSE])
@pytest.mark.parametrize(("taken", "port"), [([8501, 8502], 8503), (range(8000, 9000), 50_000)])
def test_a_reserved_port_is_skipped(hsviz_command, started, monkeypatch, code, taken, port):
    reserve(monkeypatch, taken, code)
    assert f"http://127.0.0.1:{port}/" in hsviz_command("").out
    assert f"--server.port={port}" in started["settings"]
    assert "Choose another" in hsviz_command("--port 8501", status=2).err


@pytest.mark.parametrize(
    ("flags", "display", "url"),
    [
        ("", ":0", "http://127.0.0.1:8501/"),
        ("--host 0.0.0.0 --base-path course/hs", ":0", "http://127.0.0.1:8501/course/hs/"),
        ("--no-browser", ":0", None),
        ("", "", None),
    ],
)
def test_a_browser_opens_if_wanted_and_possible(
    hsviz_command, started, monkeypatch, flags, display, url
):
    reserve(monkeypatch, ())
    monkeypatch.setenv("DISPLAY", display)
    hsviz_command(flags)
    assert started.get("url") == url


def test_the_browser_waits_until_the_port_listens(monkeypatch):
    opened = []
    monkeypatch.setattr(webbrowser, "open", opened.append)
    with socket.socket() as server:
        server.bind(("127.0.0.1", 0))
        place = *server.getsockname(), "the address"
        waiting = threading.Thread(target=serving.open_once_listening, args=place, daemon=True)
        waiting.start()
        waiting.join(0.2)
        assert not opened
        server.listen()
        waiting.join(30)
    assert opened == ["the address"]


def test_windows_does_not_take_a_formula_for_a_file_pattern(hsviz_command, monkeypatch, tmp_path):
    (tmp_path / "x.xlsx").touch()
    monkeypatch.setattr(typer.core, "os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    assert " on x*x, 1-D" in hsviz_command("run --formula x*x --bounds=0:1 --ni 5").out


def lock(monkeypatch, name):
    replace = Path.replace

    def unless_locked(source, target):
        if target.name == name:
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", unless_locked)


def test_a_locked_worksheet_does_not_stop_the_next(hsviz_command, monkeypatch, tmp_path):
    lock(monkeypatch, "a.tex")
    printed = hsviz_command("worksheet himmelblau --out a.tex --out b.tex", status=2)
    (spare,) = tmp_path.glob("a-*.tex")
    assert "Cannot write a.tex" in printed.err and "Wrote b.tex" in printed.err
    assert spare.read_bytes() == (tmp_path / "b.tex").read_bytes()


def test_a_file_locked_by_excel_costs_nothing(hsviz_command, monkeypatch, tmp_path):
    (tmp_path / "summary.csv").write_text("open in Excel")
    lock(monkeypatch, "summary.csv")
    line = "compare sphere --algorithm hs --runs 3 --ni 9 --table summary.csv --csv runs.csv"
    printed = hsviz_command(line, status=2)
    (spare,) = tmp_path.glob("summary-*.csv")
    assert "Excel" in printed.err and spare.name in printed.err and "Final" in printed.out
    assert (len(pd.read_csv(spare)), len(pd.read_csv("runs.csv"))) == (1, 3)
    assert (tmp_path / "summary.csv").read_text() == "open in Excel"
    assert len(list(tmp_path.iterdir())) == 3


@pytest.mark.slow
@pytest.mark.parametrize("line", ["list", "run sphere --ni 5 --json"])
def test_a_closed_pipe_is_no_failure(line):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "hsviz", *line.split()]
    ended = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, check=False)
    os.close(writer)
    assert (ended.returncode, ended.stderr) == (0, b"")


@pytest.mark.slow
def test_an_unusable_home_and_an_unknown_backend_change_no_file(hsviz_command, tmp_path):
    line = "run sphere --ni 20 --plot {}.png"
    hsviz_command(line.format("usual"))
    (tmp_path / "home").touch()
    odd = {"HOME": str(tmp_path / "home"), "MPLBACKEND": "unknown"}
    kept = {k: v for k, v in os.environ.items() if not k.startswith(("XDG_", "MPL"))}
    command = [sys.executable, "-m", "hsviz", *line.format("odd").split()]
    subprocess.run(command, env=kept | odd, check=True, capture_output=True)
    assert (tmp_path / "odd.png").read_bytes() == (tmp_path / "usual.png").read_bytes()


@pytest.mark.slow
def test_the_real_server_needs_no_home_keeps_its_prefix_and_ends_quietly(monkeypatch, tmp_path):
    (tmp_path / "a-file").touch()
    monkeypatch.setenv("HOME", str(tmp_path / "a-file"))

    async def players(server):
        async with open_page(server, "", "") as page:
            return page.component("player"), page.errors

    with harness.serving(prefix="course/hs") as server:
        with urlopen(f"{server.url}hsviz-assets/modules.js") as reply:
            assert b"importmap" in gzip.decompress(reply.read())
        player, errors = result_of(players(server))
        assert player["settings"] and not errors
        server.process.send_signal(signal.SIGINT)
        assert server.process.wait(60) == 130
        assert server.log.read_text() == f"hsviz is at {server.url} (Ctrl-C stops it)\n"
