"""Every problem and method that a name can mean: those built in, and those that a user loaded.

Menus, flags, links, files and lessons all ask here. A loaded file is read again as soon as it has
changed, and then gives new objects, so nothing that was cached under the old ones is found.
"""

import threading
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import TypeVar
from weakref import WeakKeyDictionary

from hsviz.core.problem import Problem
from hsviz.core.variants import VARIANTS, Variant
from hsviz.errors import InputError, choice, quoted
from hsviz.own import loading
from hsviz.own.loading import Loaded, Origin, Own
from hsviz.problems.catalogue import BENCHMARKS
from hsviz.rivals.baselines import BASELINES, OPTIMISERS, Optimiser

Method = Variant | Optimiser
_O = TypeVar("_O", bound=Own)
# The formula's entry in the menu, and the suites.
_RESERVED = ("own", "bbob", "classic", "classic-shifted", "classic-both")

_lock = threading.RLock()
_files: dict[Path, Loaded] = {}
_origins: WeakKeyDictionary[Own, Origin] = WeakKeyDictionary()
_lent: ContextVar[tuple[Own, ...]] = ContextVar("lent", default=())


def load(paths: Iterable[Path]) -> None:
    """From now on, these files' problems and variants have names."""
    with _lock:
        for path in paths:
            _files[path.resolve()] = _read(path.resolve())
    check()


def check() -> None:
    """Raise whatever keeps a loaded file from being used, as after a mistaken edit."""
    for loaded in _current():
        if loaded.error:
            raise loaded.error.with_traceback(None)
        loading.check_late_imports(loaded)
    own_problems(), own_methods()


@contextmanager
def lending(own: Iterable[Own | Path]) -> Iterator[None]:
    """Give these objects, or those of these files, their names within the block."""
    lent: list[Own] = []
    for each in own:
        if not isinstance(each, Path):
            lent.append(each)
        elif (loaded := _read(each.resolve())).error:
            raise loaded.error
        else:
            lent += loaded.made
    token = _lent.set(tuple(lent))
    try:
        yield
    finally:
        _lent.reset(token)


def own_problems() -> dict[str, Problem]:
    return _named(Problem)


def own_methods() -> dict[str, Method]:
    return _named(Variant, Optimiser)


def own_variants() -> dict[str, Variant]:
    return _named(Variant)


def own_optimisers() -> dict[str, Optimiser]:
    return _named(Optimiser)


def optimisers() -> dict[str, Optimiser]:
    return OPTIMISERS | own_optimisers()


def variants() -> dict[str, Variant]:
    return VARIANTS | own_variants()


def inputs() -> set[Path]:
    """The loaded files, and the modules and tables that their code has read so far."""
    with _lock:
        return {path for origin in set(_origins.values()) for path in origin.inputs}


def origin(own: Own | None) -> Origin | None:
    """None unless it came from a loaded file."""
    return None if own is None else _origins.get(own)


def find_problem(name: str | None, given: Problem | None) -> tuple[str, Problem | None]:
    """The name as it is spelled here, and the user's problem if it means one."""
    return _find(name, given, own_problems(), BENCHMARKS, "benchmark")


def find_method(name: str, given: Method | None) -> tuple[str, Method | None]:
    return _find(name, given, own_methods(), [*VARIANTS, *BASELINES], "algorithm")


def _find(
    name: str | None, given: _O | None, own: Mapping[str, _O], built_in: Collection[str], label: str
) -> tuple[str, _O | None]:
    if given and (name is None or _plain(name) in (_plain(given.title), _name(given))):
        name = _name(given)
        source = origin(given)
        if not source or source.path not in _files:  # otherwise its file may have changed since
            return name, given
    if _plain(name) in own:
        return _plain(name), own[_plain(name)]
    try:
        return choice(name, label, [*built_in, *own]), None
    except InputError as unknown:
        if _plain(name).endswith(".json"):
            raise InputError(f"To run a saved experiment, use 'hsviz run {name}'.") from None
        if _plain(name) in _RESERVED[1:] and label == "benchmark":
            raise InputError(f"{quoted(name)} is a suite, and this takes one problem.") from None
        raise InputError(
            f"{unknown} If {quoted(name)} is your own, load the file that makes it: "
            "--load FILE.py, or in Python hsviz.rerun(…, load=…)."
        ) from None


def _plain(name: object) -> str:
    return "-".join(str(name).lower().split())


def _is_taken(own: Own) -> bool:
    built_in = [*BENCHMARKS, *_RESERVED] if isinstance(own, Problem) else [*VARIANTS, *BASELINES]
    return _plain(own.title) in built_in


def _name(own: Own) -> str:
    """Return its name in links and files. A user's `sphere` must not open as the built-in one."""
    return f"my-{_plain(own.title)}" if _is_taken(own) else _plain(own.title) or "unnamed"


def _named(*kinds: type[_O]) -> dict[str, _O]:
    named: dict[str, _O] = {}
    for own in [*(each for loaded in _current() for each in loaded.made), *_lent.get()]:
        if isinstance(own, kinds) and named.setdefault(_name(own), own) is not own:
            what = "problems" if isinstance(own, Problem) else "methods"
            raise InputError(
                f"Two of the loaded {what} are called {quoted(own.title)}. Give each its own name=."
            )
    return named


def _current() -> list[Loaded]:
    if not _files or loading.is_loading():  # a file may itself run a study
        return []
    with _lock:
        for path in [path for path, loaded in _files.items() if loaded.origin.is_stale]:
            _files[path] = _read(path)
        return list(_files.values())


def _read(path: Path) -> Loaded:
    loaded = loading.load(path)
    if own := next(filter(_is_taken, loaded.made), None):
        loaded.made = []
        loaded.error = InputError(
            f"{path.name} calls something {quoted(own.title)}, which is a built-in name. "
            f'Give it another, such as name="{_name(own)}".'
        )
    with _lock:
        _origins.update(dict.fromkeys(loaded.made, loaded.origin))
    return loaded
