"""Harmony search for a Python function, called as `scipy.optimize` would call it."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hsviz.arrays import Floats
from hsviz.engine import algorithms
from hsviz.engine.algorithms import Algorithm
from hsviz.engine.loop import Run
from hsviz.engine.results import Result, finish
from hsviz.errors import InputError, blame, quoted
from hsviz.problems.problem import Problem
from hsviz.problems.variables import Variable, read_variables, rebound

Function = Callable[[Any], Any]


def minimize(
    fun: Function | Problem,
    bounds: Any = None,
    algorithm: str | Algorithm = "ihs",
    ni: int = 5000,
    seed: int | None = None,
    *,
    constraints: Function | Iterable[Function] = (),
    integrality: Sequence[bool] | bool | None = None,
    vectorized: bool = False,
    maximize: bool | None = None,
    memory: Any = None,
    **parameters: Any,
) -> Result:
    """Minimise `fun` within `bounds`, which are (low, high) pairs or `Variable`s.

    A constraint `g` holds when `g(x) <= 0`. `fun` and each constraint are called exactly
    HMS + NI times. If `vectorized`, they instead map an (m, n) array to m values, and also see
    look-ahead points that the search discards. `parameters` are those of `hsviz.algorithm`.
    `fun` may be a problem from `hsviz.benchmark` or `hsviz.formula`, which needs no bounds.
    """
    rules = [constraints] if callable(constraints) else list(constraints or ())
    if not all(map(callable, [fun, *rules])):
        raise InputError("The objective and each constraint must be a function of x.")
    if isinstance(fun, Problem):
        problem = _adapted(fun, bounds, integrality, rules)
    else:
        problem = Problem(
            getattr(fun, "__name__", "function"),
            _variables(bounds, integrality),
            _Objective(fun, vectorized),
            _Constraints(tuple(rules), vectorized) if rules else None,
            look_ahead=vectorized,
        )
    if maximize is not None and maximize != problem.maximize:
        problem = replace(problem, maximize=maximize, optimum=None)
    if not isinstance(algorithm, Algorithm):
        if hasattr(memory, "__len__") and len(memory):
            parameters.setdefault("hms", len(memory))
        algorithm = algorithms.algorithm(algorithm, **parameters)
    elif parameters:
        raise InputError(f"Pass {', '.join(parameters)} to hsviz.algorithm, or name the algorithm.")
    return finish(Run(problem, algorithm, ni, seed, memory))


def _adapted(problem: Problem, bounds: Any, integrality: Any, rules: list[Function]) -> Problem:
    """A ready problem, with whatever the call changes about it."""
    if bounds is None and integrality is None and not rules:
        return problem
    kept = problem.variables if bounds is None else rebound(problem.variables, bounds)
    problem = replace(problem, variables=_variables(kept, integrality), optimum=None)
    if not rules:
        return problem
    if own := problem.constraints:
        rules = [lambda x: own(x[None])[0], *rules]
    combined = _Constraints(tuple(rules), vectorized=False)
    return replace(problem, constraints=combined, scales=None, look_ahead=False)


def _variables(bounds: Any, integrality: Any) -> tuple[Variable, ...]:
    variables = read_variables(bounds)
    flags = np.ravel(False if integrality is None else integrality)
    with blame("integrality"):
        if len(flags) not in (1, len(variables)):
            raise InputError(
                f"integrality has {len(flags)} entries for {len(variables)} variables."
            )
        return tuple(
            Variable(v.low, v.high, step=1) if whole and not v.discrete else v
            for v, whole in zip(variables, np.resize(flags, len(variables)), strict=True)
        )


def _call(function: Function, points: Floats, vectorized: bool) -> Floats:
    """One row of answers per point. The function gets copies, so it cannot disturb the search."""
    answers = [function(points.copy())] if vectorized else [_guarded(function, x) for x in points]
    for answer in answers:
        if not isinstance(answer, float) and np.asarray(answer).dtype.kind not in "fiu":
            raise InputError(f"A function returned {quoted(answer)} instead of a real number.")
    table = np.array(answers[0] if vectorized else answers, dtype=float, ndmin=1)
    if len(table) != len(points):
        raise InputError(
            f"A vectorised function returned {len(table)} values for {len(points)} points. "
            "It must map an (m, n) array to m values."
        )
    return table.reshape(len(points), -1)


def _guarded(function: Function, x: Floats) -> Any:
    try:
        answer = function(x.copy())
        # Python's integers have no limit, and NumPy would keep a huge one as an object.
        return float(answer) if type(answer) is int else answer
    except OverflowError:  # math.exp raises where np.exp returns infinity
        return math.inf


@dataclass(frozen=True)
class _Objective:
    function: Function
    vectorized: bool

    def __call__(self, points: Floats) -> Floats:
        table = _call(self.function, points, self.vectorized)
        if table.shape[1] != 1:
            raise InputError(f"The objective returned {table.shape[1]} numbers for one point.")
        return table[:, 0]


@dataclass(frozen=True)
class _Constraints:
    functions: tuple[Function, ...]
    vectorized: bool

    def __call__(self, points: Floats) -> Floats:
        return np.hstack([_call(g, points, self.vectorized) for g in self.functions])
