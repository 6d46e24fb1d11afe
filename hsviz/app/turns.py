"""Shares the server's own process between its visitors, so that none can stall the others.

Work takes turns. NumPy gives up the interpreter's lock in nearly every small call, so two threads
that both search would spend more time handing it over than searching.

Work that does not give its turn back in time, for whatever reason, loses it. It then *overruns*:
it goes on beside the line, and is ended when nobody wants it any more or when room is needed.
"""

import ctypes
import sys
import threading
import time
import traceback
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager
from enum import IntEnum
from typing import Self

from hsviz import limits

_TURN_SECONDS = 0.1  # most runs fit, so that the two questions of a drag are answered in order
_BACKGROUND_TURN_SECONDS = 0.005
_LATE_SECONDS = 0.1  # after its end, a turn is taken away
_GRACE_SECONDS = 1.0  # that overrunning work gets in any case
_MOST_OVERTAKES = 4  # in a row, so that all work still ends on a busy server
_CROWD = 3  # while so many overrun, no more long work begins
# How long a busy thread keeps the interpreter's lock. Beside one, a run waits for it very often.
_USUAL_SWITCH, _QUICK_SWITCH = sys.getswitchinterval(), 1e-4


class Urgency(IntEnum):
    """Who goes first."""

    CHANGE = 0
    DRAG = 1  # it asks again as soon as it is answered, and so would fill the line
    BACKGROUND = 2
    LONG = 3  # it has overrun before, or probably will


class Ended(KeyboardInterrupt):
    """Ends work as Ctrl-C would, so that no `except Exception` in a user's code can catch it."""

    def __str__(self) -> str:
        return "The server ended this long work, because others were waiting. Try again later."


class Line:
    """The turns that wait, the one that is taken, and those that overrun."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._taken: Turn | None = None
        self.waiting: list[Turn] = []
        self.overrunning: list[Turn] = []  # the oldest first
        self._overtaken = dict.fromkeys(Urgency, 0)

    def enter(self, turn: "Turn") -> None:
        with self._lock:
            self.waiting.append(turn)
            self._pass_on()
        turn.gate.acquire()

    def leave(self, turn: "Turn") -> None:
        with self._lock:
            if turn is self._taken:
                self._taken = None
            elif turn in self.overrunning:
                self.overrunning.remove(turn)
            self._pass_on()

    def look(self) -> None:
        """Take a late turn away, and end the work that must end. Call it often."""
        with self._lock:
            now = time.monotonic()
            if (late := self._taken) and now > late.ends + _LATE_SECONDS:
                self._taken, late.urgency = None, Urgency.LONG
                self.overrunning.append(late)
            for turn in [turn for turn in self.waiting if not turn.is_wanted()]:
                self.waiting.remove(turn)
                turn.is_ended = True
                turn.gate.release()
            for turn in list(self.overrunning):
                if not turn.is_ended and self._must_end(turn, now - turn.ends):
                    turn.interrupt()
                # It leaves by itself, unless it waits in a call that never returns.
                if turn.is_ended and now - turn.ends > limits.APP_OVERRUN_SECONDS:
                    self.overrunning.remove(turn)
            sys.setswitchinterval(_QUICK_SWITCH if self.overrunning else _USUAL_SWITCH)
            self._pass_on()

    def _overruns(self) -> int:
        return sum(not turn.is_ended for turn in self.overrunning)

    def _must_end(self, turn: "Turn", seconds: float) -> bool:
        if self._overruns() > limits.APP_OVERRUNS:
            return True
        if seconds > limits.APP_OVERRUN_SECONDS and any(
            self._holds_up(turn, other) for other in self.waiting
        ):
            return True
        return seconds > _GRACE_SECONDS and not turn.is_wanted()

    def _holds_up(self, overrunning: "Turn", other: "Turn") -> bool:
        is_crowded = self._overruns() >= _CROWD and other.urgency is Urgency.LONG
        return is_crowded or bool(overrunning.subjects & other.subjects)

    def is_held_up(self, turn: "Turn") -> bool:
        return any(self._holds_up(each, turn) for each in self.overrunning.copy())

    def _pass_on(self) -> None:
        if self._taken:
            return
        ready = [turn for turn in self.waiting if not self.is_held_up(turn)]
        if not (present := sorted({turn.urgency for turn in ready})):
            return
        overdue = [each for each in present if self._overtaken[each] >= _MOST_OVERTAKES]
        chosen = (overdue or present)[0]
        for urgency in present:
            self._overtaken[urgency] = 0 if urgency is chosen else self._overtaken[urgency] + 1
        self._taken = turn = next(turn for turn in ready if turn.urgency is chosen)
        length = _BACKGROUND_TURN_SECONDS if chosen >= Urgency.BACKGROUND else _TURN_SECONDS
        turn.ends = time.monotonic() + length
        self.waiting.remove(turn)
        turn.gate.release()


LINE = Line()


class Turn:
    """Enter it to wait for the turn. Long work then calls `share` often, and may get `Ended`."""

    def __init__(
        self, urgency: Urgency, is_wanted: Callable[[], bool], on_end: Callable[[], None]
    ) -> None:
        self.urgency, self.is_wanted = urgency, is_wanted
        self._on_end = on_end  # tells the visitor, as a sleeping thread gets `Ended` only on waking
        self.gate = threading.Semaphore(0)  # opened when its turn comes
        self.subjects: set[Hashable] = set()
        self.ends, self.is_ended, self._thread = 0.0, False, threading.get_ident()

    def __enter__(self) -> Self:
        LINE.enter(self)
        if self.is_ended or not self.is_wanted():
            LINE.leave(self)
            raise Ended
        return self

    def __exit__(self, *_: object) -> None:
        LINE.leave(self)

    @contextmanager
    def aside(self) -> Iterator[None]:
        """Give the turn up for a while, and then wait for it again."""
        LINE.leave(self)
        yield
        self.__enter__()

    def share(self) -> None:
        """If the turn is used up, go to the back of the line."""
        if time.monotonic() > self.ends:
            with self.aside():
                pass

    def claim(self, subjects: Iterable[Hashable]) -> None:
        """Wait for overrunning work on the same subjects.

        So a user's function is not in two runs at once, and a whole class that opens one heavy
        link needs the memory of one visitor.
        """
        self.subjects.update(subjects)
        if self not in LINE.overrunning and LINE.is_held_up(self):
            with self.aside():
                pass

    def interrupt(self) -> None:
        """Raise `Ended` in the work's thread, unless that would leave a library half imported."""
        stack = traceback.walk_stack(sys._current_frames()[self._thread])
        if any(frame.f_code.co_name == "_find_and_load" for frame, _ in stack):
            return
        self.is_ended, thread = True, ctypes.c_ulong(self._thread)
        ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(Ended))
        self._on_end()
