"""Ranks harmonies.

Without constraints, or with a penalty, the key is the cost. Under the feasibility rules it is
violation + cost·i, because NumPy orders complex numbers by real part, then by imaginary part.
An overflow gets the largest finite key, and NaN an infinite one.
"""

import contextvars
import math
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from hsviz.arrays import AnyArray, Bools, Floats, Ints
from hsviz.core.problem import Problem
from hsviz.errors import InputError

_OVERFLOW = np.finfo(float).max


class Scores(NamedTuple):
    values: Floats
    violations: Floats | None  # scaled and summed; None when there are no constraints
    keys: AnyArray
    constraints: Floats | None
    undefined: Bools | None = None  # which points gave NaN; None when all are finite

    def count_undefined(self, rows: int | None = None) -> int:
        return 0 if self.undefined is None else int(np.count_nonzero(self.undefined[:rows]))

    def violation(self, row: int) -> float:
        return 0.0 if self.violations is None else self.violations.item(row)


class Best(NamedTuple):
    """The best point so far, and where to find its scores."""

    point: Floats
    scores: Scores
    row: int

    @property
    def value(self) -> float:
        return self.scores.values.item(self.row)

    @property
    def key(self) -> Any:
        return self.scores.keys[self.row]

    @property
    def violation(self) -> float:
        return self.scores.violation(self.row)

    @property
    def max_violation(self) -> float:
        """By how much it breaks its worst constraint, unscaled."""
        constraints = self.scores.constraints
        return 0.0 if constraints is None else float(constraints[self.row].max(initial=0))


def quiet_caller() -> Callable[..., Any]:
    """It calls a function without NumPy's warnings, and costs far less than `np.errstate`."""
    call = contextvars.copy_context().run
    call(np.seterr, all="ignore")
    return call


class Judge:
    """Scores points for one run, or one point for each of several runs."""

    def __init__(self, problem: Problem, penalty: float | None, first_memories: list[Floats]):
        self._problem, self._penalty = problem, penalty
        self._quietly = quiet_caller()
        answers = [problem.evaluate(memory) for memory in first_memories]
        _check_shapes(len(first_memories[0]), *answers[0])
        # Constraints that have only overflowed may not have told how many they are.
        # The worst of them then stands for all.
        first = answers[0][1]
        self._merges = first is not None and not problem.look_ahead and np.isposinf(first).all()
        # What each constraint is divided by, with a row for each run.
        self.scales = np.array([self._scales_of(g) for _, g in answers if g is not None], float)
        self.first_scores = [self.rank(f, g, run) for run, (f, g) in enumerate(answers)]

    def score(self, points: Floats, run: int | None = None) -> Scores:
        """Evaluate and rank points. Give `run` if they all belong to one of several runs."""
        return self.rank(*self._problem.evaluate(points), run)

    def rank(self, values: Floats, constraints: Floats | None, run: int | None = None) -> Scores:
        """Rank points that are already evaluated."""
        scales = self.scales if run is None else self.scales[run : run + 1]
        scores: Scores = self._quietly(self._rank, values, constraints, scales)
        return scores

    def _scales_of(self, first_constraints: Floats) -> Sequence[float]:
        if self._merges:
            return [1.0]
        if self._problem.scales:
            return self._problem.scales
        if self._penalty is not None:  # its weight applies to the constraints' own units
            return [1.0] * first_constraints.shape[1]
        return typical_sizes(first_constraints)

    def _rank(self, values: Floats, constraints: Floats | None, scales: Floats) -> Scores:
        cost = -values if self._problem.maximize else values
        if constraints is None:
            if math.isfinite(cost.dot(cost)):  # the quickest test of a whole array
                return Scores(values, None, cost, None)
            return _demoted(Scores(values, None, cost, None), cost)
        if self._merges:
            constraints = constraints.max(axis=1, keepdims=True)
        if constraints.shape[1] != scales.shape[-1]:
            raise InputError(
                f"The constraints gave {constraints.shape[1]} numbers instead of "
                f"{scales.shape[-1]}. Every point must have the same number of them."
            )
        excess = np.maximum(constraints, 0.0)
        excess /= scales
        violations = reduce(np.add, excess.T)  # `sum` would round by the array's layout
        if self._penalty is not None:
            keys: AnyArray = cost + self._penalty * violations
            scores = Scores(values, violations, keys, constraints)
            return scores if math.isfinite(keys.dot(keys)) else _demoted(scores, keys)
        keys = violations.astype(complex)
        np.copyto(keys.imag, cost, where=violations == 0.0)
        scores = Scores(values, violations, keys, constraints)
        if math.isfinite(cost.dot(violations)):  # so all of both are finite
            return scores
        return _demoted(scores, np.abs(cost) + violations)


def _check_shapes(count: int, values: Any, constraints: Any) -> None:
    """A `Problem` that was built by hand has nothing else that checks its functions."""
    if not isinstance(values, np.ndarray) or values.shape != (count,):
        raise InputError(
            "A Problem's objective must map an (m, n) array to an array of m values. "
            "For a function of one point, use hsviz.problem."
        )
    if constraints is not None and (np.shape(constraints)[:-1] != (count,) or not constraints.size):
        raise InputError("A problem's constraints must give at least one number for each point.")


def _demoted(scores: Scores, size: Floats) -> Scores:
    """With the points whose `size` is infinite ranked behind all others, and NaN behind those."""
    values, violations, keys, constraints, _ = scores
    keys = np.where(np.isnan(size), np.inf, np.where(np.isinf(size), _OVERFLOW, keys))
    undefined = np.isnan(values) if violations is None else np.isnan(values) | np.isnan(violations)
    return Scores(values, violations, keys, constraints, undefined)


def typical_sizes(constraints: Floats) -> list[float]:
    """Each constraint's median size, without 0 and overflows, so pascals count like metres."""
    usable = [column[np.isfinite(column) & (column > 0)] for column in np.abs(constraints).T]
    return [float(np.median(column)) if column.size else 1.0 for column in usable]


class Improvements(NamedTuple):
    evaluations: Ints  # counted from 1, the first memory included
    values: Floats  # of the new best point; NaN if it is infeasible or not finite

    def after(self, evaluations: Ints) -> Floats:
        """The best point's value after each of these numbers of evaluations."""
        values = np.concatenate([[np.nan], self.values])
        return values[self.evaluations.searchsorted(evaluations, "right")]


def feasible_values(values: Floats, violations: Floats | None) -> Floats:
    counts = np.isfinite(values) if violations is None else np.isfinite(values) & (violations == 0)
    return np.where(counts, values, np.nan)
