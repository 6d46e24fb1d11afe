"""The problem of an experiment, as plain values.

Validation builds the real thing, so the problem's own checks are the only ones. It then writes
every value in one spelling, so equal descriptions mean equal runs.
"""

import gc
import sys
import threading
from collections.abc import Callable
from types import FunctionType, ModuleType
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from cachetools import LRUCache, cached
from pydantic import Field, InstanceOf, model_validator

from hsviz import limits
from hsviz.core.problem import Problem
from hsviz.core.variables import DEFAULT
from hsviz.errors import InputError, blame
from hsviz.experiment.model import BoundsTexts, Model, Number, Offsets, Texts, Whole, validate
from hsviz.formulas import formula, stated_goal
from hsviz.own import library
from hsviz.own.function import adapted
from hsviz.problems.benchmarks import benchmark, standard_variables
from hsviz.problems.catalogue import BENCHMARKS

_ONLY_WITH_A_FORMULA = ("constraints", "optimum", "formula_name", "objective_name", "unit")


class _AsWritten(Model):
    name: str | None = None
    formula: str | None = None
    formula_name: str | None = None  # what to call it, instead of its text
    objective_name: str | None = None  # what a formula's values are, and their unit
    unit: str | None = None
    dim: Whole | None = None
    bounds: BoundsTexts = ()
    constraints: Texts = ()
    shift: Offsets = ()  # one number: how far at most; several: the offsets themselves
    maximize: bool | None = None
    optimum: Number | None = None  # of a formula, if it is known
    instance: Whole | None = None  # of a BBOB function
    # A user's own problem. Links and files carry only its name.
    own: InstanceOf[Problem] | None = Field(None, exclude=True, repr=False)

    def build(self) -> Problem:
        if self.own and not self.bounds and self.maximize is None:
            return self.own  # not through the cache, which would keep the user's data alive
        return _built(self)


class ProblemSpec(_AsWritten):
    """A benchmark by name, a formula, or a user's own problem."""

    @model_validator(mode="before")
    @classmethod
    def _in_one_spelling(cls, data: Any) -> dict[str, Any]:
        given = _checked(_AsWritten.model_validate(data))
        problem = given.build()
        usual_bounds, usually_maximised = _usual(given, problem)
        texts = problem.source["bounds"] if given.formula else map(str, problem.variables)
        bounds = tuple(texts)
        if bounds == tuple(map(str, usual_bounds)):
            bounds = ()
        return dict(given) | {
            "dim": problem.dim,
            "bounds": bounds[:1] if len(set(bounds)) == 1 else bounds,
            "shift": given.shift if any(given.shift) else (),
            "maximize": None if problem.maximize == usually_maximised else problem.maximize,
            "instance": None if given.instance == 1 else given.instance,
            "objective_name": (problem.objective_name or None) if given.formula else None,
            "unit": (problem.unit or None) if given.formula else None,
        }

    def plain(self, for_link: bool = False) -> dict[str, Any]:
        values = super().plain(for_link)
        if self.own and for_link:
            del values["dim"]
        return values

    @classmethod
    def of(cls, problem: "Problem | ProblemSpec | str") -> "ProblemSpec":
        if isinstance(problem, ProblemSpec):
            return problem
        if isinstance(problem, str):
            return validate(cls, {"name": problem})
        if not isinstance(problem, Problem):
            raise InputError(
                "Name a benchmark, or make the problem with hsviz.benchmark, hsviz.formula or "
                "hsviz.problem(function, bounds)."
            )
        return validate(cls, {"own": problem} if problem.own else problem.source)

    @property
    def title(self) -> str:
        built = self.build()
        text = " ".join((self.formula_name or self.formula or built.title).split())
        short = text if len(text) <= 40 or self.formula_name else text[:39] + "…"
        details = [f"{built.dim}-D", "shifted" if self.shift else ""]
        details += [f"instance {self.instance}"] if self.instance else []
        return ", ".join(filter(None, [short, *details]))


def _checked(given: _AsWritten) -> _AsWritten:
    """With its problem's name as the library spells it."""
    is_named = given.name is not None or given.own is not None
    if given.formula is None:
        for field in _ONLY_WITH_A_FORMULA:
            if getattr(given, field) not in (None, ()):
                wrong = "not a benchmark" if is_named else "and the formula is missing"
                raise InputError(f"The setting '{field}' goes with a formula, {wrong}.", field)
        with blame("name"):
            if not is_named:
                raise InputError('The problem is missing. Give a "name", or a "formula".')
            name, own = library.find_problem(given.name, given.own)
        # A dimension that came from an earlier version of the user's file is no error.
        if own and given.dim not in (None, (given.own or own).dim, own.dim):
            wrong = f"{own.title} has exactly {own.dim} variables, not {given.dim}."
            raise InputError(wrong, "dim")
        given = given.model_copy(update={"name": name, "own": own})
    elif is_named:
        raise InputError("Give a benchmark or a formula, not both.", "name")
    if given.own or not is_named:
        if any(given.shift):
            raise InputError("Only benchmarks can be shifted.", "shift")
        if given.instance not in (None, 1):
            raise InputError("Only the BBOB functions have instances.", "instance")
    return given


def _usual(given: _AsWritten, problem: Problem) -> tuple[tuple[object, ...], bool | None]:
    """Return the default bounds and goal, which a file need not write down."""
    if given.own:
        return given.own.variables, given.own.maximize
    if given.name:
        entry = BENCHMARKS[given.name]
        return standard_variables(entry, problem.dim), entry.maximize
    return (DEFAULT,) * problem.dim, None if stated_goal(given.formula or "") else False


@cached(WeakKeyDictionary(), key=lambda problem: problem)
def bytes_of(problem: Problem) -> int:
    """The memory that a problem keeps alive. A formula with nested sums can hold many megabytes."""
    seen, total = set[int](), 0
    waiting: list[object] = [] if problem.own else [problem]  # a user's data is there anyway
    while waiting:
        part = waiting.pop()
        if id(part) in seen or isinstance(part, type | ModuleType):
            continue
        seen.add(id(part))
        total += sys.getsizeof(part)
        if isinstance(part, FunctionType):  # and so are the names of a function's module
            waiting += part.__closure__ or ()
        else:
            waiting += [part.base] if isinstance(part, np.ndarray) else gc.get_referents(part)
    return total


def sized_cache(most_bytes: int, size: Callable[[Any], int]) -> LRUCache[Any, Any]:
    """A cache of at most 256 values and `most_bytes`. It keeps the latest, however large."""
    return LRUCache(most_bytes, lambda value: min(max(size(value), most_bytes // 256), most_bytes))


@cached(sized_cache(limits.CACHED_PROBLEM_BYTES, bytes_of), lock=threading.Lock())
def _built(spec: _AsWritten) -> Problem:
    if spec.own:
        return adapted(spec.own, spec.bounds or None, spec.maximize)
    if spec.name is None:
        return formula(
            spec.formula or "",
            spec.bounds or None,
            spec.dim,
            constraints=spec.constraints,
            maximize=spec.maximize,
            optimum=spec.optimum,
            name=spec.formula_name,
            objective_name=spec.objective_name or "",
            unit=spec.unit or "",
        )
    counted = len(spec.bounds) if len(spec.bounds) > 1 and not BENCHMARKS[spec.name].dim else None
    shift = spec.shift if len(spec.shift) > 1 else sum(spec.shift)
    return benchmark(
        spec.name,
        counted if spec.dim is None else spec.dim,
        bounds=spec.bounds or None,
        shift=shift,
        maximize=spec.maximize,
        instance=spec.instance,
    )
