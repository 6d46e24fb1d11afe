"""The result of `minimize`, and what it keeps of its run for plots."""

import copy
import html
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NoReturn

from hsviz.core.problem import Problem
from hsviz.core.record import Record, record
from hsviz.core.search import Result as PlainResult
from hsviz.core.search import Run
from hsviz.core.variants import Algorithm
from hsviz.errors import InputError, whole
from hsviz.export.saving import Drawable
from hsviz.own.rule import Rule

if TYPE_CHECKING:
    import pandas as pd

    from hsviz.experiment.run_spec import Experiment
    from hsviz.export.subjects import RunSubject

MOST_NUMBERS = 20_000_000  # that a result holds on to: 160 MB


@dataclass(eq=False)
class KeptRun:
    """Only a run of a user's code has a `record`. Any other is simply done again to plot it."""

    problem: Problem | dict[str, Any]  # after pickling, a built-in problem is its source
    algorithm: Algorithm
    ni: int
    done: int
    seed: int
    memory: list[list[float]]  # the members that were given
    record: Record | None
    unfinished: bool

    @cached_property
    def experiment(self) -> "Experiment":
        from hsviz.experiment.model import validate
        from hsviz.experiment.problem_spec import ProblemSpec
        from hsviz.experiment.run_spec import Experiment, Setup

        problem = self.problem if isinstance(self.problem, dict) else ProblemSpec.of(self.problem)
        settings = {"ni": self.ni, "seed": self.seed, "memory": self.memory}
        return validate(
            Experiment, {"problem": problem, "algorithm": Setup.of(self.algorithm), **settings}
        )

    @cached_property
    def subject(self) -> "RunSubject":
        from hsviz.export.subjects import RunSubject
        from hsviz.runs.run_plots import RunPlots, recorded

        experiment = self.experiment
        pinned = recorded(experiment.pinned) if experiment.pinned else None
        if not (found := self.record):
            run = Run(experiment.problem.build(), self.algorithm, self.ni, self.seed, self.memory)
            found = record(run, until=self.done)
        return RunSubject.of(RunPlots(experiment, found, pinned))

    def __deepcopy__(self, _: object) -> "KeptRun":
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        """Without the user's code, which pickle might refuse. The history and the curves stay."""
        problem, algorithm, found = self.problem, _without_rule(self.algorithm), self.record
        if isinstance(problem, Problem):
            constraints = _left_behind if problem.constraints else None
            bare = replace(problem, objective=_left_behind, constraints=constraints)
            problem = bare if problem.own else dict(problem.source)
            found = found and replace(found, problem=bare, algorithm=algorithm)
        settings = problem, algorithm, self.ni, self.done, self.seed, self.memory
        return KeptRun, (*settings, found, self.unfinished)


def _without_rule(algorithm: Algorithm) -> Algorithm:
    if not isinstance(algorithm.variant.rule, Rule):
        return algorithm
    rule = copy.copy(algorithm.variant.rule)
    vars(rule).update({name: _left_behind for name, part in vars(rule).items() if callable(part)})
    return replace(algorithm, own=replace(algorithm.variant, rule=rule))


def _left_behind(*_: Any) -> NoReturn:
    raise InputError("A result that was pickled no longer has its function.")


@dataclass(frozen=True, repr=False)
class Player:
    """The offline page in a frame of its own, which keeps its keys, styles and scripts apart."""

    page: str
    height: int

    def _repr_html_(self) -> str:
        """The frame covers a message, which shows where a notebook's viewer removes frames."""
        from hsviz.export.pages import UNSTARTED

        return (
            f'<div style="display: grid"><p style="grid-area: 1 / 1">{UNSTARTED}</p>'
            f'<iframe title="Harmony search player" srcdoc="{html.escape(self.page)}" '
            f'style="grid-area: 1 / 1; width: 100%; height: {self.height}px; border: 0" '
            "allowfullscreen></iframe></div>"
        )

    def __repr__(self) -> str:
        return '<The player shows in a notebook. Elsewhere, use result.save("run.html").>'


class Result(PlainResult, Drawable):
    """The result of a run, with `x`, `fun`, `nfev`, `nit`, `success`, `maxcv` and `message`."""

    __slots__ = ("_run",)  # so that `vars(result)` is those fields alone
    _run: KeptRun

    @classmethod
    def of(cls, found: PlainResult, kept: KeptRun) -> "Result":
        result = cls(**vars(found))
        result._run = kept
        return result

    @property
    def seed(self) -> int:
        """The seed that gives this run again, also when none was given."""
        return self._run.seed

    @property
    def unfinished(self) -> bool:
        """Whether Ctrl-C or an error ended the run, so that this is only the best so far."""
        return self._run.unfinished

    @property
    def history(self) -> "pd.DataFrame":
        """A table with a row for each generation: the rates, and the best, mean and worst value."""
        from hsviz.drawing.options import Options

        return self._subject().table("history", Options())

    def player(self, height: int = 660, **options: Any) -> Player:
        """Return the player, which a notebook shows.

        Args:
            height: In pixels.
            **options: Those of `plot`, and the keys of a link's view, such as `explain`.

        Example:
            >>> import hsviz
            >>> hsviz.minimize(hsviz.benchmark("sphere"), ni=100).player(500).height
            500
        """
        from hsviz.export import products

        subject, chosen = self._subject().prepared(options)
        page = products.whole_file(subject, "player", chosen, "html")
        return Player(page.decode(), whole(height, "The height in pixels", 200, 5000))

    def _subject(self) -> "RunSubject":
        return self._run.subject
