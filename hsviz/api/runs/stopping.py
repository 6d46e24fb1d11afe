"""What can end a run early: a target, a callback and Ctrl-C."""

import inspect
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import takewhile
from types import FrameType
from typing import Any

import numpy as np

from hsviz.core.search import Result as PlainResult
from hsviz.core.search import Run, conclude
from hsviz.errors import InputError, quoted
from hsviz.own.failures import OwnCodeError

_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP")


def reaches(run: Run, target: float) -> bool:
    """Whether the best point is feasible, and its value is finite and good enough."""
    shortfall = run.problem.sign * (run.best.value - target)
    return -float("inf") < shortfall <= 0 and run.best.max_violation == 0


class Callback:
    """A user's callback, as in SciPy: f(intermediate_result), f(xk) or f(xk, convergence)."""

    def __init__(self, function: Callable[..., Any]) -> None:
        if not callable(function):
            raise InputError(f"callback must be a function, not {quoted(function)}.", "callback")
        self._function = function
        try:
            parameters = inspect.signature(function).parameters
        except ValueError:  # compiled code need not tell its signature
            self._wants_result = self._wants_share = False
            return
        needed = [p for p in parameters.values() if p.default is p.empty and "*" not in str(p)]
        self._wants_result = set(parameters) == {"intermediate_result"}
        self._wants_share = len(needed) == 2 or "convergence" in parameters

    def says_stop(self, run: Run) -> bool:
        try:
            answer = self._call(conclude(run), run.done / run.ni)
        except StopIteration:
            return True
        except Exception as error:
            failure = OwnCodeError.raised("The callback", error)
            failure.happened(f"after generation {run.done}, with seed {run.seed}")
            raise failure from error
        return answer is True or answer is np.True_  # not a number, such as `file.write` returns

    def _call(self, so_far: PlainResult, share: float) -> Any:
        if self._wants_result:
            return self._function(intermediate_result=so_far)
        return self._function(so_far.x, share) if self._wants_share else self._function(so_far.x)


@contextmanager
def stopping_on_ctrl_c(run: Run, caller: FrameType) -> Iterator[None]:
    """Let Ctrl-C set `run.stopped`, so that the run ends after its window, with nothing half done.

    A user's code may hang, so if `caller` has reached that, KeyboardInterrupt is raised at once.
    The same holds for any other signal that has been made to act like Ctrl-C.
    """

    def stop(_: int, frame: FrameType | None) -> None:
        again, run.stopped = run.stopped, True
        stack = (each for each, _ in traceback.walk_stack(frame))
        if again or any(map(_is_own_code, takewhile(lambda each: each is not caller, stack))):
            raise KeyboardInterrupt

    is_main = threading.current_thread() is threading.main_thread()  # only it gets signals
    known = [getattr(signal, name) for name in _SIGNALS if is_main and hasattr(signal, name)]
    taken = [each for each in known if signal.getsignal(each) is signal.default_int_handler]
    for number in taken:
        signal.signal(number, stop)
    try:
        yield
    finally:
        for number in taken:
            signal.signal(number, signal.default_int_handler)


def _is_own_code(frame: FrameType) -> bool:
    package = frame.f_globals.get("__name__", "").partition(".")[0]
    return package not in ("hsviz", "numpy") and package not in sys.stdlib_module_names
