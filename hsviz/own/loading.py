"""Runs a user's Python file, finds what it makes, and notices when it must be run again.

Only `--load` and `rerun(load=…)` lead here: never a link, an experiment file or an upload.

An edit to a helper or a table changes a problem as much as an edit to its own file does. Only
Python's audit hook can tell which tables those are, since any library may open them, in any folder.
"""

import ast
import importlib.util
import linecache
import os
import sys
import time
import traceback
from collections.abc import Collection, Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import Path
from types import ModuleType
from typing import Any

from hsviz.core.problem import Problem
from hsviz.core.variants import Algorithm, Variant
from hsviz.errors import InputError
from hsviz.own.failures import OwnCodeError
from hsviz.own.packing import remember_source
from hsviz.rivals.baselines import Optimiser

Own = Problem | Variant | Optimiser
Stamp = tuple[int, int, int] | None  # None while the file does not exist

_MODULE = "hsviz_loaded"
# A file may also read settings or keys, which must not be handed out with its results.
_NEIGHBOURS = (".py", ".csv", ".tsv", ".dat", ".npy", ".npz", ".xlsx")
_NEIGHBOUR_BYTES = 10_000_000
_PYTHON, _HSVIZ = Path(os.__file__).parent, Path(__file__).parents[1]
_LAUNCHES = ("subprocess.Popen", "os.system", "os.rename")  # these can make files unseen
_CLOCK_LAG = 20_000_000  # nanoseconds by which a file's time can be behind the clock


class Origin:
    """A user's file as it was when it ran, and the files that its code has read since."""

    def __init__(self, path: Path) -> None:
        self.path, self.stamps = path, {path: _stamp(path)}
        self.files: list[tuple[str, bytes]] = []  # itself and its neighbours, with their names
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

    def keep_neighbours(self) -> None:
        """Add to `files` the modules and tables that it read from its own folder."""
        for path in sorted(self.stamps.copy().keys() - {self.path}):
            with suppress(OSError, ValueError):  # it is gone, or it lies elsewhere
                name = path.resolve().relative_to(self.path.parent)
                hidden = any(part.startswith(".") for part in name.parts)
                small = path.stat().st_size <= _NEIGHBOUR_BYTES
                if name.suffix.lower() in _NEIGHBOURS and small and not hidden:
                    self.files.append((name.as_posix(), path.read_bytes()))


@dataclass
class Loaded:
    """What one run of a user's file made, or why it failed."""

    origin: Origin
    made: list[Own] = field(default_factory=list)
    error: InputError | None = None
    late_imports: set[str] = field(default_factory=set)  # neighbours, imported inside a function


_loading: ContextVar[Loaded | None] = ContextVar("loading", default=None)
_folders: set[str] = set()  # that were added to Python's path
_watched: dict[Path, Origin] = {}  # the latest of each loaded file
_imported: dict[Path, Stamp] = {}  # on a worker: the user's modules that its tasks imported


def is_loading() -> bool:
    return _loading.get() is not None


def announce(named: Own) -> None:
    """Add it to what the file being loaded has made, even if no variable holds it."""
    if loaded := _loading.get():
        loaded.made.append(named)


def load(path: Path) -> Loaded:
    """A file that fails is returned with its `error`, so that its next edit is noticed."""
    token = _loading.set(loaded := Loaded(Origin(path)))
    try:
        values = _execute(loaded).values()
        held = [value.own if isinstance(value, Algorithm) else value for value in values]
        own = [v for v in held if isinstance(v, Own) and (not isinstance(v, Problem) or v.own)]
        loaded.made = list({id(each): each for each in [*loaded.made, *own]}.values())
        if not loaded.made:
            raise InputError(
                f"{path.name} makes no problem and no variant. Call hsviz.problem(…, name=…), "
                "hsviz.variant(…, name=…) or hsviz.baseline(…, name=…) at its top level, outside "
                '`if __name__ == "__main__"`.'
            )
    except InputError as error:
        loaded.made, loaded.error = [], error
    finally:
        _loading.reset(token)
    loaded.origin.keep_neighbours()
    return loaded


def _execute(loaded: Loaded) -> dict[str, Any]:
    path, module = loaded.origin.path, ModuleType(_MODULE)
    module.__file__ = name = str(path)
    if path.suffix.lower() != ".py":
        raise InputError(f"--load takes a Python file (.py), not {path.name}.")
    try:
        content = path.read_bytes()
        loaded.origin.files.append((path.name, content))
        text = importlib.util.decode_source(content)
        # With ast.parse, an error would begin with a line of that module.
        tree: Any = compile(text, name, "exec", ast.PyCF_ONLY_AST, dont_inherit=True)
    except OSError as error:
        raise InputError(f"Cannot read {name}: {error.strerror}.") from None
    except (SyntaxError, ValueError) as error:
        is_encoding = isinstance(error, UnicodeError) or getattr(error, "lineno", None) is None
        advice = " (save the file as UTF-8)" if is_encoding else ""
        raise OwnCodeError.raised(f"Loading {path.name}", error, advice) from error
    _watch_imports(loaded, tree)
    remember_source(name, [f"{line}\n" for line in text.split("\n")])
    # From Python 3.12, describing a failed import imports that module again, to suggest a name.
    # So the error too must be described before the file's neighbours are forgotten.
    with _as_module(loaded.origin, module), redirect_stdout(sys.stderr):  # it prints no result
        try:
            code = compile(tree, name, "exec", dont_inherit=True)
            exec(code, vars(module))  # noqa: S102 - its owner passed this file to be run
        except (Exception, SystemExit) as error:
            raise OwnCodeError.raised(f"Loading {path.name}", error) from error
    return vars(module)


def _imports(tree: ast.AST) -> Iterator[str]:
    """The dotted names of all that may be a module in its import statements."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (each.name for each in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            yield from (node.module, *(f"{node.module}.{each.name}" for each in node.names))


def _watch_imports(loaded: Loaded, tree: ast.Module) -> None:
    """Find the neighbours that it imports. One inside a function may be imported much later."""
    path, functions = loaded.origin.path, (n for n in ast.walk(tree) if type(n) is ast.FunctionDef)
    late = {name for function in functions for name in _imports(function)}
    for name in _imports(tree):
        file = path.parent / f"{name.replace('.', '/')}.py"
        if not file.is_file() or file == path:
            continue
        loaded.origin.opens(file, writes=False)
        loaded.late_imports |= {name} & late
        # As a script, it would get its neighbour. But hsviz may need the library of that name.
        imported = getattr(sys.modules.get(name), "__file__", None)
        if name in sys.stdlib_module_names or (imported and not _users_file(imported)):
            raise InputError(
                f"{path.name} imports {name}, which is both a library and the file "
                f"{name}.py beside it. Rename that file."
            )


def check_late_imports(loaded: Loaded) -> None:
    """An import inside a function cannot tell two files of one name apart."""
    for name in loaded.late_imports:
        if sum(Path(folder, f"{name}.py").is_file() for folder in _folders) > 1:
            raise InputError(
                f"Two of the loaded folders have a {name}.py. Import it at the top of "
                f"{loaded.origin.path.name}, and not inside a function."
            )


@contextmanager
def _as_module(origin: Origin, module: ModuleType) -> Iterator[None]:
    """Watch the file from now on. Its modules are imported afresh, and forgotten after the block.

    Their functions then travel to workers as code, so that no worker needs to have the files.
    """
    _listen()
    _search_first_in(folder := origin.path.parent)
    # What loaded functions have imported, and what would stand in for a module of this folder.
    stale = {file for each in _watched.values() for file in each.stamps.copy()}
    for name, file in _own_files().items():
        if any((folder / f"{_package(name)}{end}").is_file() for end in (".py", "/__init__.py")):
            stale.add(file)
    _forget(stale)
    before, wrote_bytecode = own_modules(), sys.dont_write_bytecode
    _watched[origin.path], sys.modules[_MODULE], sys.dont_write_bytecode = origin, module, True
    try:
        yield
    finally:
        sys.dont_write_bytecode = wrote_bytecode
        sys.modules.pop(_MODULE, None)
        _forget(own_modules() - before)
        linecache.checkcache()


def _search_first_in(folder: Path) -> None:
    """Put the folder first on the path, as for a script. It stays for imports inside functions.

    Only Python's own modules come before it, so that a student's random.py cannot break hsviz.
    """
    _folders.add(str(folder))
    places = dict.fromkeys([str(folder), *sys.path])
    standard = [p for p in places if Path(p) == _PYTHON or Path(p).name in ("lib-dynload", "DLLs")]
    sys.path[:] = dict.fromkeys([*standard, *places])


@contextmanager
def fresh_imports() -> Iterator[None]:
    """Around a worker's task: import the user's modules again if any has been edited."""
    if any(_stamp(file) != stamp for file, stamp in _imported.copy().items()):
        _forget(_imported)
        _imported.clear()
    before = own_modules()
    yield
    _imported.update({file: _stamp(file) for file in own_modules() - before})


def own_modules() -> set[Path]:
    """The files of the imported modules that belong to no library."""
    return set(_own_files().values())


def _own_files() -> dict[str, Path]:
    """Those files, by their modules' names. A lazy module's attributes are left alone."""
    files = {n: getattr(m, "__dict__", {}).get("__file__") for n, m in sys.modules.copy().items()}
    return {n: own for n, file in files.items() if type(file) is str and (own := _users_file(file))}


def _package(module: str) -> str:
    return module.partition(".")[0]


def _forget(sources: Collection[Path]) -> None:
    """Make Python import the modules with these files again, and the folders that hold them."""
    files = _own_files()
    packages = {_package(name) for name, file in files.items() if file in sources} - {"__main__"}
    # Compiled code cannot be imported twice, so a package that has any must stay.
    packages -= {_package(name) for name, file in files.items() if file.suffix in (".so", ".pyd")}
    for name in [name for name in sys.modules.copy() if _package(name) in packages]:
        if name not in files or files[name] in sources:
            sys.modules.pop(name, None)
            with suppress(OSError):  # Python trusts it after an edit in the same second
                Path(importlib.util.cache_from_source(str(files.get(name)))).unlink()
    importlib.invalidate_caches()


@cache
def _listen() -> None:
    def hook(event: str, details: tuple[Any, ...]) -> None:
        if event == "open" and not isinstance(details[0], int):
            name = str(Path(os.fsdecode(details[0])).absolute())
            writes = bool(details[2] & (os.O_WRONLY | os.O_RDWR))
            # An import looks for compiled code first, and may then never open the source.
            if name.endswith(".pyc") and not writes:
                with suppress(ValueError):
                    name = importlib.util.source_from_cache(name)
            if (path := _users_file(name)) and not path.is_dir():
                for origin in _callers():
                    origin.opens(path, writes)
        elif event in _LAUNCHES and "__pycache__" not in str(details[0]):
            for origin in _callers():
                origin.launched = time.time_ns()

    sys.addaudithook(hook)


def _callers() -> list[Origin]:
    """The loaded files whose code is running now. What hsviz opens by itself is no input."""
    stack = traceback.walk_stack(sys._getframe())  # given None, it would skip the nearest callers
    running = {_users_file(frame.f_code.co_filename) for frame, _ in stack}
    return [each for each in list(_watched.values()) if any(f in each.stamps for f in running)]


@lru_cache(maxsize=10_000)  # each loading looks at the files of thousands of modules
def _users_file(name: str) -> Path | None:
    """The file's full path, or None if it is a part of Python, a library or the system."""
    path = Path(os.path.abspath(name))  # noqa: PTH100 - it drops "..", and keeps links
    is_installed = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    is_installed |= path.is_relative_to(_PYTHON) or path.is_relative_to(_HSVIZ)
    return None if is_installed or path.parts[1:2] in (("proc",), ("sys",), ("dev",)) else path


def _stamp(path: Path) -> Stamp:
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size
