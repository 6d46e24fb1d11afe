import gc
import shlex
import signal
import sys
import weakref
from functools import cache

import pytest
import typer
from hypothesis import HealthCheck, settings

from hsviz.cli import main
from hsviz.export import saving
from hsviz.own import library, loading

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=150,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
# Several tests send these. A shell's background job is deaf to the first, and nohup to the second.
signal.signal(signal.SIGINT, signal.default_int_handler)
if hasattr(signal, "SIGHUP"):
    signal.signal(signal.SIGHUP, signal.SIG_DFL)
gc.set_threshold(50_000)  # as the command does
# Typer would build every command with all its flags again for each line.
typer.main.get_command = cache(typer.main.get_command)


def pytest_collection_modifyitems(items):
    """The long tests come first, since a process that is done takes over the last of another's."""
    longest = ("test_site", "app/test_studies", "app/test_sharing", "app/test_server", "app/", "")
    starts = [*(f"tests/browser/{name}" for name in longest), ""]
    items.sort(key=lambda item: [item.nodeid.startswith(start) for start in starts].index(True))


def pytest_collection_finish():
    gc.freeze()  # the imported modules stay, so no collection needs to look through them


@pytest.fixture
def hsviz_command(capsys, monkeypatch, tmp_path):
    """Runs a line of `hsviz` in an empty folder, checks its status, and gives `.out` and `.err`."""
    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        monkeypatch.setattr(sys, "argv", ["hsviz", *shlex.split(line)])
        saving.READ.clear()
        with pytest.raises(SystemExit) as ended:
            main()
        printed = capsys.readouterr()
        assert ended.value.code == status, printed.err
        return printed

    return run


@pytest.fixture(autouse=True)
def nothing_stays_loaded(monkeypatch):
    monkeypatch.setattr(library, "_files", {})
    monkeypatch.setattr(saving, "READ", set())
    monkeypatch.setattr(loading, "_folders", set())
    monkeypatch.setattr(library, "_origins", weakref.WeakKeyDictionary())
    monkeypatch.setattr(sys, "path", list(sys.path))


@pytest.fixture(autouse=True)
def main_module_stays(monkeypatch):
    """Streamlit's AppTest leaves its page as `__main__`, which a spawned process would run."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])
