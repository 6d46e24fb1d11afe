"""What a lesson file holds, and the runs that its options lead to."""

from collections.abc import Iterable, Iterator
from itertools import product
from typing import Literal, Self
from urllib.parse import parse_qs

from pydantic import Field, model_validator

from hsviz.errors import InputError, choice, quoted
from hsviz.experiment.capacity import check_fits_app
from hsviz.experiment.formats import links
from hsviz.experiment.model import Model, Texts, Whole
from hsviz.experiment.runs import Experiment
from hsviz.experiment.view import View
from hsviz.rivals.baselines import BASELINES

Curve = Literal["hmcr", "par", "bw", "convergence", "diversity", "acceptance", "rules"]
Measure = Literal["error", "diversity", "violation"]
Mix = tuple[str, ...]  # one option's name for each control


class Control(Model):
    label: str
    options: dict[str, str]  # what each changes, written as part of a link; the first is preset

    @property
    def in_order(self) -> list[str]:
        """The options' names as they are shown: by size, if all are numbers."""
        try:
            return sorted(self.options, key=lambda option: float(option.replace(",", "")))
        except ValueError:
            return list(self.options)


class Claim(Model):
    """That a measure is smaller under the changes `less` than under `more`, over many seeds."""

    says: str
    measure: Measure = "error"
    less: str = ""
    more: str = ""
    times: float = 1.0  # the medians differ by at least this factor, and neither is 0
    below: float | None = None  # under `less`, two seeds in three are at most this
    above: float | None = None  # under `more`, two seeds in three are at least this
    upsets: float = 0.0  # and yet at least this share of the seeds go the other way


class Lesson(Model):
    version: Whole = 1  # of the format that its links are written in
    title: str
    text: str
    link: str
    question: str
    choices: tuple[str, ...]
    correct: int  # counted from 1
    answer: str
    curves: tuple[Curve, ...] | None = Field(None, min_length=1, max_length=3)
    controls: tuple[Control, ...] = ()
    claims: tuple[Claim, ...] = ()
    asks: dict[str, str] = Field(default_factory=dict)  # the question's options, by control
    baselines: Texts = ()  # other methods that the evidence shows too
    seeds: Whole = Field(100, ge=10, le=200)  # of the evidence
    challenge: bool = False  # the schedules can be dragged, and scored against the pinned run

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not 1 <= self.correct <= len(self.choices):
            raise InputError(
                f"'correct' must be from 1 to {len(self.choices)}, the choices' count."
            )
        self._check_run(self.opened()[0])
        for control in self.controls:
            if not control.options:
                raise InputError(f"The control '{control.label}' has no options.")
            for change in control.options.values():
                self._check_run(self.opened([change])[0])
        for name in self.baselines:
            choice(name, "baseline", BASELINES)
        self._check_asks()
        return self

    def _check_run(self, run: Experiment) -> None:
        if self.challenge and not (run.pinned and run.pinned.problem == run.problem):
            raise InputError(
                "A challenge needs a pinned run to beat, on the same problem. "
                "Press 'Pin this run' in Explore before you copy the link."
            )

    def _check_asks(self) -> None:
        options = {control.label: control.options for control in self.controls}
        for label, option in self.asks.items():
            if label not in options:
                raise InputError(f"'asks' names {quoted(label)}, which is no control's label.")
            if option not in options[label]:
                known = ", ".join(map(quoted, options[label]))
                raise InputError(f"'asks' names {quoted(option)}, but {label} has only {known}.")
        if self.asks:
            self.run_of(self.asked)

    @property
    def preset(self) -> Mix:
        """The options that the lesson starts with, which are the first of each control."""
        return tuple(next(iter(control.options)) for control in self.controls)

    @property
    def asked(self) -> Mix:
        """The options that the lesson's question is about."""
        pairs = zip(self.controls, self.preset, strict=True)
        return tuple(self.asks.get(control.label, preset) for control, preset in pairs)

    def offers(self, mix: Mix) -> bool:
        pairs = zip(self.controls, mix, strict=False)
        return len(mix) == len(self.controls) and all(name in each.options for each, name in pairs)

    def mixes(self) -> Iterator[Mix]:
        return product(*(control.options for control in self.controls))

    def run_of(self, mix: Mix, seed: int | None = None) -> tuple[Experiment, View]:
        """Raises `InputError` if a teacher's options do not go together."""
        pairs = zip(self.controls, mix, strict=True)
        try:
            experiment, view = self.opened(control.options[option] for control, option in pairs)
        except InputError as error:
            raise InputError(f"These options do not go together. {error}") from None
        if seed is not None:
            pinned = experiment.pinned and experiment.pinned.changed(seed=seed)
            experiment = experiment.changed(seed=seed, pinned=pinned)
        return experiment, view

    def opened(self, changes: Iterable[str] = ()) -> tuple[Experiment, View]:
        """Open the lesson's link with some of its values replaced. An empty value removes one."""
        query = {"v": [str(self.version)]} | parse_qs(self.link.rpartition("?")[2])
        # A link that was copied while paused says where, but a lesson plays from the start.
        query = {key: values for key, values in query.items() if key not in ("gn", "decision")}
        for change in changes:
            query |= parse_qs(change, keep_blank_values=True)
        given = {key: values for key, values in query.items() if values != [""]}
        result = links.decode(Experiment, given, check_fits_app)
        if result.errors or result.document is None:
            raise InputError(" ".join(result.errors) or "The link describes no run.")
        return result.document, result.view

    def reply(self, guess: int) -> str:
        """What a student who made this choice is told, in Markdown. 0 is no choice."""
        right = self.choices[self.correct - 1]
        if guess == self.correct:
            return f"**Correct: “{right}”.** {self.answer}"
        return f"**{'Not quite. ' if guess else ''}The answer is “{right}”.** {self.answer}"
