"""Notices which modules and tables a user's code reads, and when one of them is edited.

An edit to a helper or a table changes a problem as much as an edit to its own file does. Only
Python's audit hook can tell which tables those are, since any library may open them.
"""

import importlib.util
import os
import sys
import time
import traceback
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

Stamp = tuple[int, int, int] | None  # None while the file does not exist

_INSTALLED = (Path(os.__file__).parent, Path(__file__).parents[1])  # Python's modules, and hsviz
_LAUNCHES = ("subprocess.Popen", "os.system", "os.rename")  # these can make files unseen
_CLOCK_LAG = 20_000_000  # nanoseconds by which a file's time can be behind the clock
_path = lru_cache(maxsize=10_000)(Path)  # each loading looks at the files of thousands of modules


class Watcher:
    """The files that one reading of a user's file depends on."""

    def __init__(self, path: Path) -> None:
        self.stamps = {path: _stamp(path)}
        self.written: set[Path] = set()  # its own output, or each load would call for the next
        self.launched = float("inf")  # when its code last started another program

    @property
    def inputs(self) -> set[Path]:
        return self.stamps.copy().keys() - self.written  # a run in another thread may add to them

    @property
    def is_stale(self) -> bool:
        return any(_stamp(path) != self.stamps[path] for path in self.inputs)

    def opens(self, path: Path, writes: bool) -> None:
        if writes:
            self.written.add(path)
        elif path not in self.stamps:
            self.stamps[path] = stamp = _stamp(path)
            if stamp and stamp[0] > self.launched - _CLOCK_LAG:
                self.written.add(path)


_watchers: dict[Path, Watcher] = {}  # the latest of each loaded file
_imported: dict[Path, Stamp] = {}  # on a worker: the user's modules that its tasks imported


@contextmanager
def watching(path: Path, watcher: Watcher) -> Iterator[None]:
    """Watch a file from now on. Its modules are imported afresh, and forgotten after the block.

    Their functions then travel to workers as code, so that no worker needs to have the files.
    """
    _listen()
    # Left in Python's memory: what a function imported when it was called, and any module of
    # another folder that would stand in for a neighbour of the same name.
    stale = {file for each in _watchers.values() for file in each.stamps.copy()}
    for name, file in _own_files().items():
        top = path.parent / name.partition(".")[0]
        if top.with_suffix(".py").is_file() or (top / "__init__.py").is_file():
            stale.add(file)
    _forget(stale)
    before = own_modules()
    _watchers[path] = watcher
    try:
        yield
    finally:
        _forget(own_modules() - before)


@contextmanager
def fresh_imports() -> Iterator[None]:
    """Around a worker's task: import the user's modules again if any has been edited."""
    if any(_stamp(file) != stamp for file, stamp in _imported.copy().items()):
        _forget(_imported)
        _imported.clear()
    before = set(sys.modules)
    yield
    for file in filter(None, map(file_of, set(sys.modules) - before)):
        if may_be_edited(file):
            _imported[file] = _stamp(file)


def own_modules() -> set[Path]:
    """The files of the imported modules that belong to no library."""
    return set(_own_files().values())


def _own_files() -> dict[str, Path]:
    files = {name: file_of(name) for name in sys.modules.copy()}
    return {name: file for name, file in files.items() if file and may_be_edited(file)}


def file_of(module: str) -> Path | None:
    """None for a module that has no file, such as a folder without __init__.py."""
    file = getattr(sys.modules.get(module), "__dict__", {}).get("__file__")
    return _absolute(file) if isinstance(file, str) else None


def _forget(sources: Collection[Path]) -> None:
    """Make Python import the modules with these files again, and the folders that hold them."""
    files = {name: file_of(name) for name in sys.modules.copy() if name != "__main__"}
    packages = {name.partition(".")[0] for name, file in files.items() if file in sources}
    # Compiled code cannot be imported twice, so a package that has any must stay.
    compiled = [name for name, file in files.items() if file and file.suffix in (".so", ".pyd")]
    packages -= {name.partition(".")[0] for name in compiled}
    for name, file in files.items():
        if name.partition(".")[0] in packages and (not file or file in sources):
            sys.modules.pop(name, None)
            with suppress(OSError):  # Python trusts it after an edit in the same second
                Path(importlib.util.cache_from_source(str(file))).unlink()
    importlib.invalidate_caches()


@cache
def _listen() -> None:
    def hook(event: str, details: tuple[Any, ...]) -> None:
        if event == "open" and not isinstance(details[0], int):
            path = _absolute(os.fsdecode(details[0]))
            writes = bool(details[2] & (os.O_WRONLY | os.O_RDWR))
            # An import looks for compiled code first, and may then never open the source.
            if path.suffix == ".pyc" and not writes:
                with suppress(ValueError):
                    path = Path(importlib.util.source_from_cache(str(path)))
            if may_be_edited(path) and not path.is_dir():
                for watcher in _callers():
                    watcher.opens(path, writes)
        elif event in _LAUNCHES and "__pycache__" not in str(details[0]):
            for watcher in _callers():
                watcher.launched = time.time_ns()

    sys.addaudithook(hook)


def _callers() -> list[Watcher]:
    """The watchers whose code is running now. What hsviz opens by itself is no input."""
    stack = traceback.walk_stack(sys._getframe())  # given None, it would skip the nearest callers
    running = {_absolute(frame.f_code.co_filename) for frame, _ in stack}
    return [each for each in list(_watchers.values()) if any(f in each.stamps for f in running)]


@lru_cache(maxsize=10_000)
def may_be_edited(path: Path) -> bool:
    """Whether it is the user's file, and not a part of Python, a library or the system."""
    is_installed = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    is_installed |= any(path.is_relative_to(place) for place in _INSTALLED)
    return not is_installed and path.parts[1:2] not in (("proc",), ("sys",), ("dev",))


def _absolute(name: str) -> Path:
    return _path(os.path.abspath(name))  # noqa: PTH100 - it drops "..", and keeps links


def _stamp(path: Path) -> Stamp:
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size
