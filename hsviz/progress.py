"""What a call tells its user on the way: progress, cautions, and advice on a wrong argument."""

import contextvars
import inspect
import shutil
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import wraps
from types import FrameType
from typing import Any, ParamSpec, TypeVar

from hsviz.errors import InputError

QUIET_SECONDS = 2.0
_REWRITE_SECONDS = 0.5  # between updates of a line that is rewritten
_LOG_SECONDS = 10.0  # between lines that stay


@contextmanager
def showing(describe: Callable[[], str], wanted: bool = True) -> Iterator[None]:
    """Show progress from another thread, so that a slow evaluation does not hold it up."""
    if not wanted or sys.stderr is None:
        yield
        return
    finished, started = threading.Event(), time.monotonic()

    def show() -> None:
        if finished.wait(QUIET_SECONDS):
            return
        # stderr may be closed.
        with suppress(OSError, ValueError), _line(started) as (write, pause):
            write(describe())
            while not finished.wait(pause):
                write(describe())

    # A notebook knows from the context which cell an output belongs to.
    thread = threading.Thread(target=contextvars.copy_context().run, args=[show], daemon=True)
    with suppress(RuntimeError):  # a browser has no threads
        thread.start()
    try:
        yield
    finally:
        finished.set()
        if thread.is_alive():
            thread.join()


@contextmanager
def _line(started: float) -> Iterator[tuple[Callable[[str], object], float]]:
    """A function that shows a text, and how long to pause between texts."""
    if _in_notebook():
        display: Any = sys.modules["IPython.display"].display
        handle = display({"text/plain": "Working…"}, raw=True, display_id=True)
        yield lambda text: handle.update({"text/plain": text}, raw=True), _REWRITE_SECONDS
        # An output cannot be removed without the cell's others, so it ends with something to say.
        handle.update({"text/plain": f"Took {time.monotonic() - started:,.0f} s."}, raw=True)
    elif sys.stderr.isatty():
        yield _rewrite, _REWRITE_SECONDS
        _rewrite("")
    else:
        yield lambda text: print(text, file=sys.stderr, flush=True), _LOG_SECONDS


def _rewrite(text: str) -> None:
    width = shutil.get_terminal_size().columns - 1
    print(f"\r{text[:width]:<{width}}", end="\r", file=sys.stderr, flush=True)


def _in_notebook() -> bool:
    if "IPython.display" not in sys.modules:
        return False
    return getattr(sys.modules["IPython"].get_ipython(), "kernel", None) is not None


def warn(cautions: Iterable[str]) -> None:
    """Give each caution as a warning that points at the user's own line of code."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "hsviz":
        frame, level = frame.f_back, level + 1
    for text in dict.fromkeys(cautions):
        warnings.warn(text, stacklevel=level)


_P = ParamSpec("_P")
_Result = TypeVar("_Result")


class UnknownArgumentError(InputError, TypeError):
    """An unknown argument. It is also a `TypeError`, which Python itself would raise."""


def advising(function: Callable[_P, _Result]) -> Callable[_P, _Result]:
    """Make a function answer an unknown argument with a list of those that it has."""
    known = list(inspect.signature(function).parameters)

    @wraps(function)
    def checked(*args: _P.args, **kwargs: _P.kwargs) -> _Result:
        for name in kwargs:
            if name not in known:
                advice = f"Its arguments are {', '.join(known)}."
                raise UnknownArgumentError(f"{function.__name__} has no {name}=. {advice}", name)
        return function(*args, **kwargs)

    return checked
