"""Packs a user's function for a worker, and finds the source lines that travel with it."""

import functools
import inspect
import io
import linecache
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from pathlib import Path
from types import CodeType
from typing import IO, Any

# The file and the numbered lines of each piece of code, by its `key_of`.
Places = dict[tuple[str, int], tuple[str, dict[int, str]]]

_CACHED_FUNCTION = type(functools.cache(print))
_visiting = ContextVar("visiting", default=False)


def packed(work: object) -> bytes:
    """Pickle it for a worker. A function that the worker cannot import is sent as its code."""
    file = io.BytesIO()
    _pickle(work, file)
    return file.getvalue()


def key_of(code: CodeType) -> tuple[str, int]:
    return code.co_qualname, code.co_firstlineno


def places_of(function: object) -> Places:
    """Return the files and lines of a function's code, which a worker needs for a traceback."""
    places: Places = {}
    for code in filter(inspect.iscode, _contents(function)):
        lines = {n: linecache.getline(code.co_filename, n) for _, _, n in code.co_lines() if n}
        places[key_of(code)] = code.co_filename, lines
    return places


def _contents(holder: object) -> list[Any]:
    """Everything that it needs. Pickling visits all of that, so take notes on the way."""
    if _visiting.get():  # pickling a `Call` asks for its places
        return []
    found: list[Any] = []
    token = _visiting.set(True)
    try:
        # What cannot be pickled, such as a lock, ends the visit. Arrays are not copied.
        with suppress(Exception), Path(os.devnull).open("wb") as nowhere:
            _pickle(holder, nowhere, found.append, buffer_callback=lambda _: None)
    finally:
        _visiting.reset(token)
    return found


def _pickle(
    work: object, file: IO[bytes], visit: Callable[[Any], None] = lambda _: None, **options: Any
) -> None:
    from cloudpickle import Pickler  # `import hsviz` does without it

    class Packer(Pickler):  # type: ignore[misc]
        def reducer_override(self, value: Any) -> Any:
            visit(value)
            # cloudpickle would send only the name of a function under `functools.cache`.
            if type(value) is _CACHED_FUNCTION and not _can_be_imported(value):
                return _cached, (value.__wrapped__, value.cache_parameters())
            return super().reducer_override(value)

    Packer(file, protocol=5, **options).dump(work)


def _can_be_imported(function: Any) -> bool:
    module = sys.modules.get(function.__module__) if function.__module__ != "__main__" else None
    return getattr(module, function.__qualname__, None) is function


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)
