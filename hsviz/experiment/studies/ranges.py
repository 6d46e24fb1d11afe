"""The values of a factor that are worth trying: a grid for Effects, and a scale for Tune."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hsviz.core.problem import Problem
from hsviz.core.schedules import Level, Schedule
from hsviz.core.search import finish
from hsviz.errors import InputError
from hsviz.experiment.setups import Setup
from hsviz.experiment.studies.factors import Factor
from hsviz.own.rule_run import start_run

_MOST_VALUES = 11
_EVEN_VALUES = 6
# As shares of a variable's range. A first step that is smaller than this goes nowhere.
_SMALLEST_DISTANCE = {"start": 1e-4, "": 1e-6}
_NEAR_ONE = 1.01  # what counts in HMCR is how far it is below 1, so it is spread like log(1.01 − x)


class Range(NamedTuple):
    factor: Factor
    low: float
    high: float
    percent: bool

    @classmethod
    def of(cls, factor: Factor, setup: Setup, problem: Problem, percent: bool) -> "Range":
        parameter = factor.parameter
        low, high = parameter.usual
        if parameter.is_distance:
            spans = problem.space.span[~problem.space.is_discrete]
            whole = 100.0 if percent else spans.max(initial=0).item() or 1.0
            low, high = _SMALLEST_DISTANCE.get(factor.part, low) * whole, high * whole
        value = setup.parameters[parameter.name]
        if low == 0 and isinstance(value, str) and Schedule.parse(value).logarithmic:
            low = high / 100  # such a schedule cannot reach 0
        return cls(factor, low, high, percent)

    def level(self, amount: float, digits: int = 3) -> Level:
        """Rounded, so that it can be read and typed."""
        if self.factor.parameter.kind == "whole":
            return Level(round(amount))
        rounded = float(f"{amount:.{digits}g}")
        return Level(min(max(rounded, self.low), self.high), self.percent)

    def grid(self) -> list[Level]:
        """Round values. They do not depend on the present one, so their runs can be used again."""
        parameter = self.factor.parameter
        amounts = _round_on_log_scale(self.low, self.high) if parameter.log else []
        if len(amounts) < 4:
            amounts = np.linspace(self.low, self.high, _EVEN_VALUES).tolist()
        if parameter.kind == "rate" and not parameter.learned:
            amounts += [0.95, 0.98]
        return sorted(set(map(self.level, amounts)), key=lambda level: level.amount)

    def at(self, share: float) -> Level:
        """The value that lies this share of the way from `low` to `high`."""
        parameter = self.factor.parameter
        if parameter.kind == "rate":
            first, last = _NEAR_ONE - self.low, _NEAR_ONE - self.high
            return self.level(_NEAR_ONE - first * (last / first) ** share)
        if parameter.log:
            return self.level(self.low * (self.high / self.low) ** share, digits=2)
        step = 10 ** math.floor(math.log10((self.high - self.low) / 100))
        return self.level(step * round((self.low + share * (self.high - self.low)) / step), 12)

    def share_of(self, level: Level) -> float:
        """Roughly the reverse of `at`."""
        shares = np.linspace(0, 1, 41).tolist()
        return float(np.interp(level.amount, [self.at(share).amount for share in shares], shares))


def _round_on_log_scale(low: float, high: float) -> list[float]:
    powers = range(math.ceil(math.log10(high)), math.floor(math.log10(low)) - 1, -1)
    ladders: list[tuple[Sequence[int], int]] = [((1, 2, 5), 1), ((1, 3), 1), ((1,), 1)]
    for factors, stride in (*ladders, ((1,), math.ceil(len(powers) / _MOST_VALUES))):
        values = [float(f"{factor}e{power}") for power in powers[::stride] for factor in factors]
        inside = [value for value in values if low * (1 - 1e-9) <= value <= high * (1 + 1e-9)]
        if len(inside) <= _MOST_VALUES:
            break
    return inside


def can_run(setup: Setup, problem: Problem) -> bool:
    """A user's rule may fail with some values, as one that needs three members does with HMS 2.

    This tries a few generations on a stand-in, so that the user's own function is not called.
    """
    if not setup.own:
        return True
    stand_in = Problem("", problem.variables, lambda points: np.abs(points).sum(axis=1))
    try:
        finish(start_run(stand_in, setup.build(), 3, 0))
    except InputError:
        return False
    return True
