"""Gives a harmony its value and its rank, using only the digits that a sheet prints."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import combinations

import numpy as np

from hsviz.arrays import Floats
from hsviz.core.ranking import Judge, Scores, typical_sizes
from hsviz.worksheets.exercise.digits import Unfit, clear_at_digits, decimal, to_digits
from hsviz.worksheets.exercise.plan import Plan, Point

LARGEST = 1e99  # that a calculator shows
_NOISE = 1e-9  # a calculator's own rounding, as a share of a number
TIE = "different harmonies tie, or differ too little to tell apart"


@dataclass(frozen=True)
class Harmony:
    point: Point
    unrounded: Decimal  # f
    value: Decimal
    excesses: tuple[Decimal, ...]  # by how much each printed constraint is broken, or 0
    violation: Decimal | None
    penalised: Decimal | None
    rank: tuple[Decimal, Decimal]  # from the printed digits; lower is better
    engine_rank: tuple[float, float]


class Scorer:
    """Rounds the engine's values, and refuses any that a calculator might get differently."""

    def __init__(self, plan: Plan, first_memory: Sequence[Point], digits: int) -> None:
        self._plan, self.digits = plan, digits
        self._judge = Judge(plan.problem, plan.algorithm.penalty, [np.array(first_memory, float)])
        scores = self._judge.first_scores[0]
        self._typical = float(np.median(np.abs(scores.values)))
        self._sizes = self._sizes_of(scores.constraints)
        if plan.algorithm.penalty is None:
            is_scaled = len(self._sizes) > 1  # a lone constraint ranks the same on any scale
        else:
            is_scaled = bool(plan.problem.scales)  # otherwise the weight is in its own units
        self.scales = self._sizes if is_scaled else (Decimal(1),) * len(self._sizes)
        self.first_memory = tuple(
            self._harmony(point, scores, row, asked=point not in plan.given_members)
            for row, point in enumerate(first_memory)
        )
        check_order(self.first_memory)

    def score(self, point: Point) -> Harmony:
        return self._harmony(point, self._judge.score(np.array([point], float)), 0, asked=True)

    def _sizes_of(self, constraints: Floats | None) -> tuple[Decimal, ...]:
        """Return the typical size of each printed constraint, rounded."""
        if constraints is None or not self._plan.statement.constraints:
            return ()
        if self._plan.problem.scales:
            return tuple(map(decimal, self._plan.problem.scales))
        return tuple(to_digits(decimal(size), 2).normalize() for size in typical_sizes(constraints))

    def _harmony(self, point: Point, scores: Scores, row: int, asked: bool) -> Harmony:
        """Score a point. `asked` is False for a given member, which no student has to work out."""
        statement, weight = self._plan.statement, self._plan.algorithm.penalty
        unrounded = _showable(scores.values[row])
        value = self._rounded(unrounded, asked and bool(statement.objective))
        if asked and statement.objective:
            self._check_steady(point, value)
        cost = -value if self._plan.problem.maximize else value
        excesses: tuple[Decimal, ...] = ()
        violation, penalised, rank = None, None, (Decimal(0), cost)
        if scores.violations is not None and scores.constraints is not None:
            if statement.constraints:
                excesses = self._excesses(scores.constraints[row], asked)
                shares = (e / scale for e, scale in zip(excesses, self.scales, strict=True))
                violation = self._rounded(sum(shares, Decimal(0)), asked)
            else:
                violation = self._rounded(_showable(scores.violations[row]), False)
            if weight is not None:
                cost = self._rounded(cost + decimal(weight) * violation, asked)
                penalised, rank = -cost if self._plan.problem.maximize else cost, (rank[0], cost)
            elif violation:
                rank = (violation, Decimal(0))
        key = complex(scores.keys[row])
        engine_rank = key.real, key.imag
        return Harmony(point, unrounded, value, excesses, violation, penalised, rank, engine_rank)

    def _rounded(self, value: Decimal, asked: bool) -> Decimal:
        if asked and not clear_at_digits(value, self.digits):
            raise Unfit("a result could be rounded either way")
        return to_digits(value, self.digits)

    def _excesses(self, constraints: Floats, asked: bool) -> tuple[Decimal, ...]:
        amounts = list(map(_showable, constraints))
        if asked and any(abs(g) < s / 1000 for g, s in zip(amounts, self._sizes, strict=True)):
            raise Unfit("a harmony lies on the very edge of a constraint")
        return tuple(max(amount, Decimal(0)) for amount in amounts)

    def _check_steady(self, point: Point, value: Decimal) -> None:
        """Refuse a value that changes with tiny errors in x, as at a jump or where terms cancel."""
        inexact = np.array([Decimal(float(x)) != x for x in point])
        shake = np.where(inexact, _NOISE, 0) * np.array([[1], [-1]])
        points = np.array(point, float) * (1 + np.vstack([np.zeros(len(point)), shake]))
        values, constraints = self._plan.problem.evaluate(points)
        steady = all(to_digits(_showable(each), self.digits) == value for each in values)
        if constraints is not None:
            steady = steady and np.allclose(constraints, constraints[0], rtol=1e-4, atol=1e-6)
        if not steady or (0 < abs(value) < _NOISE * self._typical and abs(value) < _NOISE):
            raise Unfit("the result depends on a calculator's last digits")


def check_order(harmonies: Sequence[Harmony]) -> None:
    """The printed digits must rank different harmonies strictly, and as the engine does."""
    for a, b in combinations(harmonies, 2):
        agree = (a.rank < b.rank) == (a.engine_rank < b.engine_rank)
        if a.point != b.point and (a.rank == b.rank or a.engine_rank == b.engine_rank or not agree):
            raise Unfit(TIE)


def _showable(value: float) -> Decimal:
    if not (value == 0 or 1 / LARGEST < abs(value) < LARGEST):
        raise Unfit("the problem's values are undefined, or beyond a calculator's range")
    return decimal(value)
