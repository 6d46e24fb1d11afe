"""What a lesson file holds, the runs that its options lead to, and reading the files."""

import os
import re
import tomllib
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path
from typing import Literal, Self
from urllib.parse import parse_qs

from pydantic import Field, model_validator

from hsviz.errors import InputError, choice, quoted
from hsviz.experiment import files, links
from hsviz.experiment.capacity import check_fits_app
from hsviz.experiment.model import Model, Texts, Whole, validate
from hsviz.experiment.run_spec import Experiment
from hsviz.experiment.view import View
from hsviz.own import library
from hsviz.own.failures import told
from hsviz.resources import ASSETS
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
    skeleton: str = ""  # Python for the student to complete, in an editor

    @model_validator(mode="after")
    def _check(self) -> Self:
        count = len(self.choices)
        if not 1 <= self.correct <= count:
            raise InputError(f"'correct' must be from 1 to {count}, the number of choices.")
        changes = [""]
        for control in self.controls:
            if not control.options:
                raise InputError(f"The control '{control.label}' has no options.")
            changes += control.options.values()
        for run, _ in (self.opened([change]) for change in changes):
            if self.skeleton and run.algorithm.variant not in ("hs", "ihs"):
                raise InputError("A lesson with a skeleton must run HS or IHS.")
            if self.challenge and not (run.pinned and run.pinned.problem == run.problem):
                raise InputError(
                    "A challenge needs a pinned run to beat, on the same problem. "
                    "Press 'Pin this run' in Explore before you copy the link."
                )
        for name in self.baselines:
            choice(name, "baseline", BASELINES)
        options = {control.label: list(control.options) for control in self.controls}
        for label, option in self.asks.items():
            if option not in options.get(label, ()):
                raise InputError(
                    f"'asks' names {quoted(label)} = {quoted(option)}. It needs a control's label "
                    f"and one of its options: {options}."
                )
        if self.asks:
            self.run_of(self.asked)
        return self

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


FOLDER_VARIABLE = "HSVIZ_LESSONS"
BUILT_IN = ASSETS / "lessons"

# Comments and 'literal' strings are matched too, so that quotes inside them start nothing.
_STRINGS = re.compile(
    r"#[^\n]*|'''.*?'{3,5}|'[^'\n]*'"
    r'|(?P<escaping>"""(?:\\.|[^\\])*?"{3,5}|"(?:\\.|[^"\\\n])*")',
    re.DOTALL,
)
_FORMULA = re.compile(r"(\$\$?)[^$]+\1")
# A backslash that starts a LaTeX command. \n starts only a few, and is otherwise a line break.
_COMMAND = re.compile(
    r"\\\\|\\(?=[bfrt][a-z]|n(?:u|e|i|eq|eg|ot|otin|abla|[lg]eq|mid|ewline|exists)(?![a-z]))"
)


def read_lesson(path: Path) -> Lesson:
    """Read one lesson file. Raises `InputError` if it cannot be used."""
    loaded = (*library.own_problems().values(), *library.own_variants().values())
    return _parse(files.read_bytes(path), loaded)


@lru_cache(maxsize=128)
def _parse(content: bytes, loaded: object) -> Lesson:
    """`loaded` is only part of the key: whether a link is valid depends on it."""
    text = re.sub(r"\r\n?", "\n", files.decode(content))
    try:
        data = tomllib.loads(_STRINGS.sub(_with_latex_kept, text))
    except (ValueError, RecursionError) as error:
        raise InputError(f"It is not valid TOML: {error}.") from None
    return validate(Lesson, data)


def _with_latex_kept(string: re.Match[str]) -> str:
    r"""In double quotes, TOML would read $\beta$ as a backspace followed by eta."""
    if not string["escaping"]:
        return string[0]
    return _FORMULA.sub(lambda formula: _COMMAND.sub(r"\\\\", formula[0]), string[0])


def all_lessons(
    own: Path | None = None, strict: bool = False
) -> tuple[dict[str, Lesson], list[str]]:
    """Return the lessons by name, and an error message for each file that was left out.

    Args:
        own: A folder of further lessons. The default is the one that the app was started with.
        strict: Raise `InputError` for a file of that folder, instead of leaving it out.
    """
    lessons, errors = {}, []
    if own and not own.is_dir():
        raise InputError(f"The lessons folder {own} does not exist.")
    for name, path in lesson_files(own).items():
        try:
            lessons[name] = read_lesson(path)
        except InputError as error:
            if strict and path.parent != BUILT_IN:  # a built-in one can only lack BBOB
                raise InputError(f"The lesson {path.name} cannot be used. {error}") from None
            # Every visitor of the app reads this.
            reason = told(error, share_code=False).text.replace(str(path), path.name)
            errors.append(f"The lesson {path.name} was left out. {reason}")
    return lessons, errors


def lesson_files(own: Path | None = None) -> dict[str, Path]:
    """Each lesson's file by its name. One in the `own` folder can replace a built-in one."""
    folders = filter(None, (BUILT_IN, own or os.environ.get(FOLDER_VARIABLE)))
    return {name: path for folder in folders for path, name in _names_in(Path(folder)).items()}


def _names_in(folder: Path) -> dict[Path, str]:
    """A leading number only sets the order, so that links survive a reordering.

    Of files that differ only in that number, all but the last keep it in their names.
    """
    paths = sorted(folder.glob("*.toml"))
    last = {path.stem.lstrip("0123456789-") or path.stem: path for path in paths}
    return {path: path.stem for path in paths} | {path: name for name, path in last.items()}
