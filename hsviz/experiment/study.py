"""What all studies share: a cell, their seeds, suites of problems, and names."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple, Self

from pydantic import model_validator

from hsviz import limits
from hsviz.core.parameters import checked_seed
from hsviz.errors import InputError, blame, number, whole
from hsviz.experiment.model import Model, Number, Whole, validate
from hsviz.experiment.problem_spec import ProblemSpec
from hsviz.experiment.run_spec import Experiment, RunSpec, Setup
from hsviz.problems.catalogue import BENCHMARKS
from hsviz.rivals.baselines import Optimiser


class Cell(NamedTuple):
    """A problem, a setup and NI: everything that decides a run, except the seed."""

    problem: ProblemSpec
    setup: Setup
    ni: int
    memory: tuple[tuple[float, ...], ...] = ()  # members that every seed starts with

    @classmethod
    def of(cls, run: RunSpec) -> "Cell":
        return cls(run.problem, run.algorithm, run.ni, run.memory)

    @property
    def evaluations(self) -> int:
        return self.ni + self.setup.first_evaluations

    @property
    def optimiser(self) -> Optimiser | None:
        return self.setup.optimiser

    @property
    def has_own_code(self) -> bool:
        return bool(self.problem.own or self.setup.own)

    def experiment(self, seed: int) -> Experiment:
        """That very run, for Explore. Raises `InputError` for a baseline that cannot play there."""
        setup = self.setup.changed(label="").played_on(self.problem.build())
        if (ni := self.evaluations - setup.first_evaluations) < 1:
            raise InputError(f"{setup.title} got no further than its first population.")
        run = {"problem": self.problem, "algorithm": setup, "ni": ni}
        return validate(Experiment, run | {"seed": seed, "memory": self.memory})


def check_problems(problems: tuple[ProblemSpec, ...]) -> None:
    with blame("problems"):
        whole(len(problems), "The number of problems", 1, limits.PROBLEMS)
        if len(set(problems)) < len(problems):
            raise InputError("The same problem is listed twice.")


class Study(Model):
    seed: Whole = 0  # of each cell's first run; the others count up from it

    @property
    def seeds(self) -> range:
        raise NotImplementedError

    def cells(self) -> list[Cell]:
        raise NotImplementedError

    @property
    def problem_names(self) -> list[str]:
        raise NotImplementedError

    @property
    def footnotes(self) -> list[str]:
        """What every table of its results must say."""
        return []

    def size(self) -> tuple[int, int]:
        """The number of runs, and their work in variable draws."""
        cells = self.cells()
        work = sum(cell.evaluations * (cell.problem.dim or 1) for cell in cells)
        return len(cells) * len(self.seeds), work * len(self.seeds)

    def _check_size(self) -> None:
        checked_seed(self.seed)
        checked_seed(self.seeds[-1])
        runs, work = self.size()
        with blame("runs"):
            whole(runs, "The number of runs", 0, limits.STUDY_RUNS)
            whole(work, "The total work (evaluations × variables)", 0, limits.WORK)


class ChosenStudy(Study):
    """A study whose settings the user chooses, unlike those of a paper's table."""

    runs: Whole = 30
    target: Number | None = None  # the largest error that is a success; None: the usual one

    @property
    def seeds(self) -> range:
        return range(self.seed, self.seed + self.runs)

    @model_validator(mode="after")
    def _check_runs(self) -> Self:
        with blame("runs"):
            whole(self.runs, "The number of runs of each setting", 1, limits.RUNS)
        with blame("target"):
            number(self.target or 0, "The target error", low=0)
        return self


_DETAIL = re.compile(r", (\d+-D|shifted|instance \d+)")


def telling_name(setup: Setup, setups: Sequence[Setup]) -> str:
    """Name a setup by its title. If others share it, add the settings in which they differ."""
    namesakes = [other.settings() for other in setups if other.title == setup.title]
    differing = [
        f"{name} {value}"
        for name, value in setup.settings().items()
        if any(other.get(name) != value for other in namesakes)
    ]
    name = f"{setup.title} ({', '.join(differing)})"
    fits = differing and len(name) <= limits.NAME_LENGTH
    return name if fits and not setup.label else setup.title


def distinct(names: list[str]) -> list[str]:
    counts, result = Counter(names), list[str]()
    for name in names:
        copy = 1
        while counts[name] > 1 and f"{name} ({copy})" in (*names, *result):
            copy += 1
        result.append(f"{name} ({copy})" if counts[name] > 1 else name)
    return result


def short_names(problems: Sequence[str]) -> tuple[list[str], str]:
    """Split the problems' names into their own parts and a shared part, such as "BBOB, 5-D"."""
    names, shared = list(problems), []
    if all(name.startswith("BBOB ") for name in names):
        names, shared = [name.removeprefix("BBOB ") for name in names], ["BBOB"]
    for detail in _DETAIL.findall(names[0]):
        if all(detail in _DETAIL.findall(name) for name in names):
            names = [name.replace(f", {detail}", "") for name in names]
            shared.append(detail)
    return names, ", ".join(shared)


_SHIFT = 0.25  # of the narrowest range


class Suite(NamedTuple):
    title: str
    about: str
    plain: tuple[str, ...] = ()  # benchmarks, as they are
    shifted: tuple[str, ...] = ()

    def problems(self, **settings: Any) -> list[ProblemSpec]:
        """`settings`, such as `dim`, apply to every problem."""

        def spec(name: str) -> ProblemSpec:
            return validate(ProblemSpec, settings | {"name": name})

        return [*map(spec, self.plain), *(_shifted(spec(name)) for name in self.shifted)]


def has_instances(name: str | None) -> bool:
    """Whether a benchmark, or every member of a suite, comes in numbered instances."""
    members = SUITES[name].plain + SUITES[name].shifted if name in SUITES else (name,)
    return all(member in _BBOB for member in members)


_BBOB = tuple(name for name, entry in BENCHMARKS.items() if entry.has_instances)
_SHIFTABLE = tuple(name for name, entry in BENCHMARKS.items() if entry.shiftable)
_CLASSIC = (
    "sphere", "schwefel-1.2", "rosenbrock", "rastrigin", "griewank", "ackley", "schwefel-2.26",
)  # fmt: skip

SUITES = {
    "bbob": Suite(
        "BBOB suite", "The field's standard: 24 shifted and mostly rotated functions.", _BBOB
    ),
    "classic": Suite(
        "Classic suite",
        "The papers' seven functions. Every optimum has equal coordinates.",
        _CLASSIC,
    ),
    "classic-shifted": Suite(
        "Classic suite, shifted",
        "The papers' seven functions, with each optimum moved off the diagonal.",
        shifted=_CLASSIC,
    ),
    "classic-both": Suite(
        "Classic suite, plain and shifted",
        "The papers' seven functions twice, to see who gains from equal coordinates.",
        _CLASSIC,
        _CLASSIC,
    ),
}


def specs_of(
    problem: Any, dim: int | None = None, instance: int | None = None
) -> list[ProblemSpec]:
    """A suite's problems, or the one problem. `dim` and `instance` are for those given by name."""
    settings = {"dim": dim, "instance": instance}
    if isinstance(problem, str):
        name = problem.strip().lower()
        if name in SUITES:
            return SUITES[name].problems(**settings)
        if name in BENCHMARKS:
            return [validate(ProblemSpec, settings | {"name": name})]
    spec = ProblemSpec.of(problem)
    if dim not in (None, spec.dim) or instance not in (None, spec.instance or 1):
        raise InputError(
            f"dim and instance are for benchmarks and suites given by name, not {spec.title}."
        )
    return [spec]


def suite_of(problems: Sequence[ProblemSpec]) -> str | None:
    """The name of the suite that is exactly these problems."""
    names, first = tuple(problem.name for problem in problems), problems[0]
    for name, suite in SUITES.items():
        if names == suite.plain + suite.shifted:
            with suppress(InputError):  # the others may not exist in the first one's dimension
                if list(problems) == suite.problems(dim=first.dim, instance=first.instance):
                    return name
    return None


def can_shift(problem: ProblemSpec) -> bool:
    return problem.name in _SHIFTABLE and not problem.shift and bool(problem.build().optimum)


def _shifted(problem: ProblemSpec) -> ProblemSpec:
    usual = float(f"{_SHIFT * problem.build().space.span.min():.4g}")
    return problem if problem.shift else problem.changed(shift=usual)


def twins_in(problems: Sequence[ProblemSpec]) -> dict[int, int]:
    """Map the position of each problem that has a shifted twin to the position of that twin."""
    plain = {problem: k for k, problem in enumerate(problems) if can_shift(problem)}
    pairs: dict[int, int] = {}
    for position, problem in enumerate(problems):
        if problem.shift and (unshifted := problem.model_copy(update={"shift": ()})) in plain:
            pairs.setdefault(plain[unshifted], position)
    return dict(sorted(pairs.items()))


def with_shifted(problems: Sequence[ProblemSpec]) -> list[ProblemSpec]:
    """The problems, and then a shifted twin of each that can have one."""
    paired = twins_in(problems)
    added = [_shifted(p) for k, p in enumerate(problems) if can_shift(p) and k not in paired]
    if not added and not paired:
        raise InputError(
            f"None of these problems can be shifted. Only {', '.join(_SHIFTABLE)} can, "
            "while their optimum is known and they have no shift yet."
        )
    return [*problems, *added]
