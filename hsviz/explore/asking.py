"""The seam between a page and its host: a question, and the packets of its reply.

A packet is two 32-bit lengths, then that much JSON, then that much array content. In the JSON, an
array is its type, its length and where its content starts. So it can hold NaN and infinity.

assets/js/live/server.js is the other end. A question holds all its settings, so no answer depends
on an earlier one, and asking again is harmless.
"""

import json
import struct
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, ClassVar, Literal

import numpy as np
from pydantic.alias_generators import to_camel

from hsviz import limits
from hsviz.arrays import AnyArray
from hsviz.errors import InputError
from hsviz.experiment.model import Model
from hsviz.experiment.study import Cell
from hsviz.own import library
from hsviz.own.failures import LoadingError, Told, told
from hsviz.runs.jobs import Job, Outcome, OutcomeCache, Task, perform, plan

Dtype = Literal["f8", "f4", "u4", "i2", "u1", "i1"]
_camel_case = cache(to_camel)


@np.errstate(all="ignore")
def typed(array: AnyArray | Sequence[float], dtype: Dtype = "f8") -> AnyArray:
    """Flatten an array, and convert it to a type that browsers have."""
    return np.ascontiguousarray(array, f"<{dtype}").ravel()


class Words:
    """Many words, each stored as its position in `names`."""

    def __init__(self, names: Sequence[str], positions: AnyArray) -> None:
        self.names, self.positions = names, typed(positions, "u1")


def packet(data: object) -> bytes:
    """`data` may also hold arrays and objects. An attribute `is_own` arrives as `isOwn`."""
    starts, size = dict[bytes, int](), 0

    def spelled(value: Any) -> dict[str, object]:
        nonlocal size
        if not isinstance(value, np.ndarray):
            return {_camel_case(name): each for name, each in vars(value).items()}
        raw = value.tobytes()
        if raw not in starts:  # many lines share their generations
            starts[raw] = size
            size += len(raw)
        place = {"dtype": value.dtype.str[1:], "length": value.size, "start": starts[raw]}
        return {"$array": place}

    text = json.dumps(data, default=spelled, separators=(",", ":"), allow_nan=False).encode()
    return b"".join([struct.pack("<II", len(text), size), text, *starts])


LONGEST_TASK = 0.8  # seconds, so that a picture of many runs fills in steadily
_QUIET_SECONDS = 0.3  # before the first report on long work

Outcomes = Mapping[Job, Outcome]
Meanwhile = Callable[[Outcomes], object]


class Pace:
    """Says when long work is due to report again. Each wait is longer, up to `longest` seconds."""

    def __init__(self, longest: float) -> None:
        self._last, self._wait, self._longest = time.monotonic(), _QUIET_SECONDS, longest

    def is_due(self) -> bool:
        if due := time.monotonic() > self._last + self._wait:
            self._last, self._wait = time.monotonic(), min(2 * self._wait, self._longest)
        return due


class Host:
    """All that an answer may ask for. This one does the work itself, in a plain loop.

    A host with several visitors or with workers overrides `pause`, `works_on`, `estimate` and `do`.

    Args:
        deliver: Takes each message, as a packet.
        share_code: Whether the page may see a user's source and tracebacks.
    """

    lesson_folder: Path | None = None  # of further lessons, unless the app was started with one
    _outcomes = OutcomeCache(limits.CACHED_OUTCOME_BYTES)

    def __init__(self, deliver: Callable[[bytes], object], share_code: bool = False) -> None:
        self._deliver, self.share_code = deliver, share_code
        self._pace = Pace(_QUIET_SECONDS)

    def send(self, message: Mapping[str, object]) -> None:
        """Send a message, which has a "kind"."""
        self._deliver(packet(message))

    def working(self, text: str) -> None:
        """Pause, and now and then tell the page what takes so long. Long work calls it often."""
        self.pause()
        if self._pace.is_due():
            self.send({"kind": "working", "text": text})

    def told(self, error: InputError) -> Told:
        return told(error, self.share_code)

    def pause(self) -> None:
        """Let others work. It may raise, to end work that is no longer wanted."""

    def works_on(self, cells: Iterable[Cell]) -> None:
        """Learn which problems and rules are about to be called."""

    def estimate(self, jobs: Sequence[Job]) -> float:
        """The seconds that `do` would take, which is 0 if their outcomes are at hand."""
        known = self._outcomes.find(jobs)
        return sum(task.seconds for task in _tasks(jobs, known))

    def do(self, jobs: Sequence[Job], meanwhile: Meanwhile = lambda _: None) -> Outcomes:
        """Return all the jobs' outcomes. Now and then, `meanwhile` gets those that are finished."""
        outcomes, pace = self._outcomes.find(jobs), Pace(longest=1.0)
        for task in _tasks(jobs, outcomes):
            if outcomes and pace.is_due():
                meanwhile(outcomes)
            done = perform(task, self.pause)
            if done.failure:
                raise done.failure.error or RuntimeError(done.failure.details)
            self._outcomes.keep(new := dict(zip(task.jobs, done.outcomes, strict=True)))
            outcomes |= new
        return outcomes


def _tasks(jobs: Sequence[Job], known: Outcomes) -> list[Task]:
    return plan([job for job in jobs if job not in known], 1, LONGEST_TASK)


class Question(Model):
    """What a page posts. Each kind adds its own fields, and its answer."""

    can_wait: ClassVar[bool] = False  # behind the questions of those who have just changed a run
    dragging: bool = False  # another question follows as soon as this one is answered

    def answer(self, host: Host) -> None:
        """Send the messages, or raise an `InputError`."""
        raise NotImplementedError


def reply(question: Question, host: Host) -> None:
    """Answer a question, or send the reason why it is refused.

    Args:
        question: What the page asked.
        host: Gets the messages.
    """
    try:
        check_loaded_files()  # a broken edit, rather than the name that is missing because of it
        question.answer(host)
    except InputError as error:
        refuse(error, host)


def refuse(error: InputError, host: Host) -> None:
    host.send({"kind": "refused", "field": error.field, **host.told(error)._asdict()})


def check_loaded_files() -> None:
    try:
        library.check()
    except InputError as error:
        raise LoadingError(str(error)) from None
