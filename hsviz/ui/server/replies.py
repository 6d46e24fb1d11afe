"""What the player can ask the server, and the messages that it gets back.

assets/js/live/server.js is the other end. A question holds all the settings, so no answer depends
on an earlier one, and asking again is harmless.
"""

import hashlib
import time
from collections.abc import Callable, Mapping
from typing import Any, Literal

import numpy as np
from pydantic import Field
from typing_extensions import TypedDict

from hsviz import limits
from hsviz.arrays import AnyArray
from hsviz.errors import InputError
from hsviz.experiment.capacity import check_fits_app
from hsviz.experiment.formats import files, links
from hsviz.experiment.model import Model, validate
from hsviz.experiment.own_files import library
from hsviz.experiment.runs import Experiment
from hsviz.experiment.view import Position, View
from hsviz.player import contract
from hsviz.player.packets import packet
from hsviz.player.playback import Extra, playback
from hsviz.problems.failures import OwnCodeError
from hsviz.studies.running.planning import duration
from hsviz.studies.seeds import runs_of, seconds_for_all
from hsviz.ui.server import records
from hsviz.ui.server.turns import Turn, Urgency, give_way_to_pages

_QUIET_SECONDS = 0.3  # between two reports on long work, and before the first
_CHEAP_SECONDS = 1.5  # for 30 seeds of one run


class Question(Model):
    settings: dict[str, Any]  # as in an experiment file
    across: Position = 1
    up: Position = 2
    race: tuple[str, str] | None = None
    extras: tuple[Extra, ...] = ()
    have: tuple[str, ...] = Field((), max_length=20)  # the identities of parts that it still holds
    chosen: bool = False  # the user made these settings here, rather than opening them
    dragging: bool = False
    near: int | None = Field(None, ge=0, le=limits.NI)  # asks for a preview at this generation
    hold: tuple[str, ...] = Field((), max_length=500)  # what Tune must leave as it is

    def read(self) -> tuple[Experiment, tuple[int, int]]:
        """The experiment, held to the same rules and limits as a link is, and the slice."""
        library.check()  # a faulty edit, rather than the name that is missing because of it
        experiment = validate(Experiment, self.settings)
        check_fits_app(experiment)
        view = View(across=self.across, up=self.up)
        return experiment, view.slice_axes(experiment.problem.build().dim)


class Working(TypedDict):
    """More follows. Without a text, it only shows that the server is still there."""

    kind: Literal["working"]
    text: str


class Refused(TypedDict):
    kind: Literal["refused"]
    text: str
    field: str
    trace: str  # the traceback of a user's own code, or empty


class Part(TypedDict):
    id: str
    packet: AnyArray | None  # None if the player has it


class Accepted(TypedDict):
    """The settings in their one spelling: as values, as a link and as a file."""

    settings: dict[str, Any]
    query: str
    file: str


class TooLong(Accepted):
    """Long work that nobody has chosen waits for a click."""

    kind: Literal["too-long"]
    text: str


class RunAnswer(Accepted):
    kind: Literal["run"]
    parts: dict[str, Part]  # of a `contract.Playback`
    seedsAreCheap: bool


class SeedsAnswer(TypedDict):
    kind: Literal["seeds"]
    seeds: contract.Seeds
    done: int
    total: int  # more follows until this many are done


class EffectsAnswer(TypedDict):
    kind: Literal["effects"]
    effects: contract.Effects
    done: int
    total: int


class TuneAnswer(TypedDict):
    """More follows while it is "tuning". Its `algorithm` is the best so far, or the final one."""

    kind: Literal["tuning", "tuned"]
    text: str
    algorithm: dict[str, Any]
    factors: dict[str, str]  # the title of each that can be held, by its name
    improved: bool


Message = Working | Refused | TooLong | RunAnswer | SeedsAnswer | EffectsAnswer | TuneAnswer
# Sends a message. With None it sends nothing, but it too raises once the player has left.
Send = Callable[[Message | None], None]


class Pace:
    """Says when long work is due to report again. Each wait is longer, up to `longest` seconds."""

    def __init__(self, longest: float = _QUIET_SECONDS) -> None:
        self._last, self._wait, self._longest = time.monotonic(), _QUIET_SECONDS, longest

    def is_due(self) -> bool:
        if due := time.monotonic() > self._last + self._wait:
            self._last, self._wait = time.monotonic(), min(2 * self._wait, self._longest)
        return due


def answer_run(question: Question, send: Send) -> None:
    if question.dragging:
        give_way_to_pages()
    with Turn(Urgency.DRAG if question.dragging else Urgency.CHANGE) as turn:
        send(None)
        experiment, axes = question.read()
        seconds, pace = records.seconds_to_record(experiment), Pace()
        if seconds > limits.AUTOSTART_SECONDS and not question.chosen:
            text = f"This run takes about {duration(seconds)} to compute."
            return send(too_long(text, experiment))

        def progress(done: int, ni: int) -> None:
            text = f"Computing generation {done:,} of {ni:,}"
            send({"kind": "working", "text": text} if pace.is_due() else None)

        def drawing() -> None:
            if turn.share():
                text = "Computing the landscape"
                send({"kind": "working", "text": text} if pace.is_due() else None)

        plots = records.plots_of(experiment, turn, progress)
        whole = playback(plots, axes, question.race, question.extras, drawing, question.near, True)
        parts = _parts(whole, question.have)
        cheap = all(seconds_for_all(run) <= _CHEAP_SECONDS for run in runs_of(experiment))
        return send(
            {"kind": "run", "parts": parts, "seedsAreCheap": cheap, **_accepted(experiment)}
        )


def too_long(text: str, experiment: Experiment) -> TooLong:
    return {"kind": "too-long", "text": text, **_accepted(experiment)}


def refusal(error: InputError) -> Refused:
    text, trace = str(error), ""
    if isinstance(error, OwnCodeError):
        text, trace = error.headline, error.trace
    return {"kind": "refused", "text": text, "field": error.field, "trace": trace}


def _accepted(experiment: Experiment) -> Accepted:
    return {
        "settings": experiment.plain(),
        "query": links.encode(experiment),
        "file": files.dumps(experiment),
    }


def _parts(whole: Mapping[str, object], have: tuple[str, ...]) -> dict[str, Part]:
    parts: dict[str, Part] = {}
    for name, part in whole.items():
        content = packet(part)
        identity = hashlib.sha256(content).hexdigest()[:16]
        sent = None if identity in have else np.frombuffer(content, np.uint8)
        parts[name] = {"id": identity, "packet": sent}
    return parts
