"""A suite is a named set of problems. A twin is the same problem with its optimum shifted."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from hsviz.errors import InputError
from hsviz.experiment.model import validate
from hsviz.experiment.problem_spec import ProblemSpec
from hsviz.problems.catalogue import BENCHMARKS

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
