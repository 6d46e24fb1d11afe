"""Packs a user's functions for a worker, together with the source that a traceback shows."""

import functools
import inspect
import io
import linecache
import marshal
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from types import CodeType
from typing import Any

_CACHED_FUNCTION = type(functools.cache(print))


def packed(work: object, see: Callable[[CodeType], object] = lambda code: None) -> bytes:
    """Pickle it. A function that a worker cannot import is sent as its code, which `see` gets."""
    from cloudpickle import Pickler  # `import hsviz` does without it

    class Packer(Pickler):  # type: ignore[misc]
        def reducer_override(self, value: Any) -> Any:
            if inspect.iscode(value):  # cloudpickle would leave out the name of its file
                see(value)
                return _code, (marshal.dumps(value), linecache.getlines(value.co_filename))
            # cloudpickle would send only the name of a function under `functools.cache`.
            if type(value) is _CACHED_FUNCTION and not _can_be_imported(value):
                return _cached, (value.__wrapped__, value.cache_parameters())
            return super().reducer_override(value)

    Packer(file := io.BytesIO(), protocol=5).dump(work)
    return file.getvalue()


def source_lines(work: object) -> list[str]:
    """The lines of all the code that would be sent with it, sorted."""
    found: list[CodeType] = []
    with suppress(Exception):  # what cannot be pickled, such as a lock, ends the search
        packed(work, found.append)
    return sorted(line for code in found for line in _lines_of(code))


def remember_source(file: str, lines: list[str]) -> None:
    """Make tracebacks show these lines, even if the file has changed or is on another machine."""
    linecache.cache[file] = (0, None, lines, file)


def _lines_of(code: CodeType) -> Iterator[str]:
    numbers = {number for _, _, number in code.co_lines() if number}
    yield from (linecache.getline(code.co_filename, number) for number in numbers)
    for inner in filter(inspect.iscode, code.co_consts):
        yield from _lines_of(inner)


def _code(compiled: bytes, lines: list[str]) -> CodeType:
    code: CodeType = marshal.loads(compiled)
    if linecache.getlines(code.co_filename) != lines:
        remember_source(code.co_filename, lines)
    return code


def _can_be_imported(function: Any) -> bool:
    module = sys.modules.get(function.__module__) if function.__module__ != "__main__" else None
    return getattr(module, function.__qualname__, None) is function


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)
