"""Runs a user's Python file, and finds the problems, variants and baselines that it makes.

Only `--load` and `rerun(load=…)` lead here: never a link, an experiment file or an upload.
"""

import ast
import linecache
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from importlib.util import decode_source
from pathlib import Path
from types import ModuleType
from typing import Any

from hsviz.core.problem import Problem
from hsviz.core.variants import Algorithm, Variant
from hsviz.errors import InputError
from hsviz.own.failures import OwnCodeError
from hsviz.own.packing import remember_source
from hsviz.own.watching import Watcher, file_of, may_be_edited, watching
from hsviz.rivals.baselines import Optimiser

Own = Problem | Variant | Optimiser

_MODULE = "hsviz_loaded"
# A file may also read settings or keys, which must not be handed out with its results.
_NEIGHBOURS = (".py", ".csv", ".tsv", ".dat", ".npy", ".npz", ".xlsx")
_NEIGHBOUR_BYTES = 10_000_000


@dataclass
class Loaded:
    """What one run of a user's file made, or why it failed."""

    path: Path
    content: bytes = b""
    made: list[Own] = field(default_factory=list)
    error: InputError | None = None
    late_imports: set[str] = field(default_factory=set)  # neighbours, imported inside a function

    def __post_init__(self) -> None:
        self.watcher = Watcher(self.path)

    def neighbours(self) -> Iterator[tuple[str, bytes]]:
        """The modules and tables that it read from its own folder, by their paths from there."""
        for path in sorted(self.watcher.stamps.copy().keys() - {self.path}):
            with suppress(OSError, ValueError):  # it is gone, or it lies elsewhere
                name = path.resolve().relative_to(self.path.parent)
                hidden = any(part.startswith(".") for part in name.parts)
                small = path.stat().st_size <= _NEIGHBOUR_BYTES
                if name.suffix.lower() in _NEIGHBOURS and small and not hidden:
                    yield name.as_posix(), path.read_bytes()


_loading: ContextVar[Loaded | None] = ContextVar("loading", default=None)
_folders: set[str] = set()  # that were added to Python's path


def is_loading() -> bool:
    return _loading.get() is not None


def announce(named: Own) -> None:
    """Add it to what the file being loaded has made, even if no variable holds it."""
    if loaded := _loading.get():
        loaded.made.append(named)


def load(path: Path) -> Loaded:
    """A file that fails is returned with its `error`, so that its next edit is noticed."""
    loaded = Loaded(path)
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
    return loaded


def _execute(loaded: Loaded) -> dict[str, Any]:
    name, module = str(loaded.path), ModuleType(_MODULE)
    module.__file__ = name
    if loaded.path.suffix.lower() != ".py":
        raise InputError(f"--load takes a Python file (.py), not {loaded.path.name}.")
    try:
        loaded.content = loaded.path.read_bytes()
        text = decode_source(loaded.content)
        tree = ast.parse(text, name)
    except OSError as error:
        raise InputError(f"Cannot read {name}: {error.strerror}.") from None
    except (SyntaxError, ValueError) as error:
        is_encoding = isinstance(error, UnicodeError) or getattr(error, "lineno", None) is None
        advice = " (save the file as UTF-8)" if is_encoding else ""
        raise OwnCodeError.raised(f"Loading {loaded.path.name}", error, advice) from error
    _watch_imports(loaded, tree)
    remember_source(name, [f"{line}\n" for line in text.split("\n")])
    # From Python 3.12, describing a failed import imports that module again, to suggest a name.
    # So the error too must be described before the file's neighbours are forgotten.
    with _as_module(loaded, module), watching(loaded.path, loaded.watcher):
        try:
            code = compile(tree, name, "exec", dont_inherit=True)
            with redirect_stdout(sys.stderr):  # what it prints is not a command's result
                exec(code, vars(module))  # noqa: S102 - its owner passed this file to be run
        except (Exception, SystemExit) as error:
            raise OwnCodeError.raised(f"Loading {loaded.path.name}", error) from error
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
    functions = [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)]
    late = {name for function in functions for name in _imports(function)}
    for name in _imports(tree):
        file = loaded.path.parent / f"{name.replace('.', '/')}.py"
        if not file.is_file() or file == loaded.path:
            continue
        loaded.watcher.opens(file, writes=False)
        loaded.late_imports |= {name} & late
        # As a script, it would get its neighbour. But hsviz may need the library of that name.
        imported = file_of(name)
        if name in sys.stdlib_module_names or (imported and not may_be_edited(imported)):
            raise InputError(
                f"{loaded.path.name} imports {name}, which is both a library and the file "
                f"{name}.py beside it. Rename that file."
            )


def check_late_imports(loaded: Loaded) -> None:
    """An import inside a function cannot tell two files of one name apart."""
    for name in loaded.late_imports:
        if sum(Path(folder, f"{name}.py").is_file() for folder in _folders) > 1:
            raise InputError(
                f"Two of the loaded folders have a {name}.py. Import it at the top of "
                f"{loaded.path.name}, and not inside a function."
            )


@contextmanager
def _as_module(loaded: Loaded, module: ModuleType) -> Iterator[None]:
    """Let the file import its neighbours, and announce what it makes."""
    wrote_bytecode, token = sys.dont_write_bytecode, _loading.set(loaded)
    _search_first_in(loaded.path.parent)
    sys.modules[_MODULE], sys.dont_write_bytecode = module, True
    try:
        yield
    finally:
        sys.dont_write_bytecode = wrote_bytecode
        sys.modules.pop(_MODULE, None)
        _loading.reset(token)
        linecache.checkcache()


def _search_first_in(folder: Path) -> None:
    """Put the folder first on the path, as for a script. It stays for imports inside functions.

    Only Python's own modules come before it, so that a student's random.py cannot break hsviz.
    """
    _folders.add(str(folder))
    others = [place for place in sys.path if place != str(folder)]
    standard = [place for place in others if _is_pythons_own(Path(place))]
    sys.path[:] = [*standard, str(folder), *(place for place in others if place not in standard)]


def _is_pythons_own(place: Path) -> bool:
    return place == Path(os.__file__).parent or place.name in ("lib-dynload", "DLLs")
