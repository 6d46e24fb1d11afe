"""Ranks harmonies.

Without constraints, or with a penalty, the key is the cost. Under the feasibility rules it is
violation + cost·i, because NumPy orders complex numbers by real part, then by imaginary part.
An overflow gets the largest finite key, and NaN an infinite one.
"""

import math
from collections.abc import Sequence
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


class Judge:
    """Scores points for one run, or one point for each of several runs."""

    @np.errstate(all="ignore")
    def __init__(self, problem: Problem, penalty: float | None, first_memories: list[Floats]):
        self._problem, self._penalty = problem, penalty
        answers = [problem.evaluate(memory) for memory in first_memories]
        _check_shapes(len(first_memories[0]), *answers[0])
        # Constraints that have only overflowed may not have told how many they are.
        # The worst of them then stands for all.
        first = answers[0][1]
        self._merges = first is not None and not problem.look_ahead and np.isposinf(first).all()
        # What each constraint is divided by, with a row for each run.
        self.scales = np.array([self._scales_of(g) for _, g in answers if g is not None], float)
        self.first_scores = [self.rank(f, g, run) for run, (f, g) in enumerate(answers)]

    @np.errstate(all="ignore")
    def score(self, points: Floats, run: int | None = None) -> Scores:
        """Evaluate and rank points. Give `run` if they all belong to one of several runs."""
        return self.rank(*self._problem.answers(points), run)

    def rank(self, values: Floats, constraints: Floats | None, run: int | None = None) -> Scores:
        """Rank points that are already evaluated. The caller turns NumPy's warnings off."""
        keys: AnyArray = -values if self._problem.maximize else values
        size, violations = keys, None  # `size` is finite unless something has overflowed or is NaN
        if constraints is not None:
            if self._merges:
                constraints = constraints.max(axis=1, keepdims=True)
            violations = self._violations(constraints, run)
            if self._penalty is not None:
                size = keys = keys + self._penalty * violations
            else:
                cost, size, keys = keys, np.abs(keys) + violations, violations.astype(complex)
                np.copyto(keys.imag, cost, where=violations == 0.0)
        if math.isfinite(size.dot(size)):  # the quickest test of a whole array
            return Scores(values, violations, keys, constraints)
        keys = np.where(np.isnan(size), np.inf, np.where(np.isinf(size), _OVERFLOW, keys))
        undefined = np.isnan(values) | np.isnan(0 if violations is None else violations)
        return Scores(values, violations, keys, constraints, undefined)

    def _violations(self, constraints: Floats, run: int | None) -> Floats:
        scales = self.scales if run is None else self.scales[run]
        if constraints.shape[1] != scales.shape[-1]:
            raise InputError(
                f"The constraints gave {constraints.shape[1]} numbers instead of "
                f"{scales.shape[-1]}. Every point must have the same number of them."
            )
        excess = np.maximum(constraints, 0.0) / scales
        summed: Floats = reduce(np.add, excess.T)  # `sum` would round by the array's layout
        return summed

    def _scales_of(self, first_constraints: Floats) -> Sequence[float]:
        if self._merges:
            return [1.0]
        if self._penalty is not None:  # its weight applies to the constraints' own units
            return self._problem.scales or [1.0] * first_constraints.shape[1]
        return self._problem.scales or typical_sizes(first_constraints)


def _check_shapes(count: int, values: Any, constraints: Any) -> None:
    """A `Problem` that was built by hand has nothing else that checks its functions."""
    if not isinstance(values, np.ndarray) or values.shape != (count,):
        raise InputError(
            "A Problem's objective must map an (m, n) array to an array of m values. "
            "For a function of one point, use hsviz.problem."
        )
    if constraints is not None and (np.shape(constraints)[:-1] != (count,) or not constraints.size):
        raise InputError("A problem's constraints must give at least one number for each point.")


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
