"""What a search can notice about a user's functions from their answers alone."""

from enum import Flag, auto

import numpy as np

from hsviz.arrays import Bools, Floats
from hsviz.problems.own_code.constraints import call_logs
from hsviz.problems.problem import Problem


class Doubt(Flag):
    NONE = 0
    NOISE = auto()  # the problem gave random values
    TRUTH_VALUES = auto()  # a constraint gave nothing but 0 and 1
    OVERFLOW = auto()  # a function raised OverflowError close to the best point
    LONG_START = auto()  # a variant's start left its rule less than half of the generations


def doubts_from_calls(problem: Problem, best: Floats) -> Doubt:
    logs, space, found = call_logs(problem), problem.space, Doubt.NONE
    if overflows := [point for log in logs for point in log.overflows.copy()]:
        close = 0.02 * np.abs(best) + 1e-4 * (space.high - space.low)
        if (np.abs(np.array(overflows) - best) <= close).all(axis=1).any():
            found |= Doubt.OVERFLOW
    return found


class TruthDetector:
    """Notices a constraint that is a comparison, after `np.array` has made a number of it.

    True then counts as 1, which breaks the constraint: the opposite of what was meant.
    """

    def __init__(self, problem: Problem) -> None:
        # If every variable is 0 or 1 itself, such a constraint is nothing unusual.
        self._is_watching = not all(v.discrete and v.high - v.low == 1 for v in problem.variables)
        # For each constraint, whether it has given 0, 1, −1, and anything else.
        self._gave: Bools = np.zeros((4, 1), bool)

    def see(self, constraints: Floats) -> None:
        if self._is_watching:
            plain = [constraints == value for value in (0, 1, -1)]
            other = np.isfinite(constraints) & ~np.any(plain, axis=0)
            self._gave = self._gave | np.any([*plain, other], axis=1)
            self._is_watching = not self._gave[3].all()

    @property
    def found(self) -> bool:
        zero, one, minus_one, other = self._gave  # SciPy's forms change the sign
        return bool((zero & (one != minus_one) & ~other).any())
