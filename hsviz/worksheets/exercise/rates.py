"""HMCR, PAR and bw of a sheet's generations, and the random numbers that lead to each rule."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from enum import StrEnum
from math import ceil, floor
from random import Random
from statistics import NormalDist

import numpy as np

from hsviz.core.schedules import SHAPES, Schedule
from hsviz.worksheets.exercise.digits import clear_at_digits, decimal, to_digits, to_places

RATE_DIGITS = 3
_FORMULA_SHAPES = [name for name, shape in SHAPES.items() if shape.latex]
_GAP = Decimal("0.55")  # between a random number and a rate, in units of the number's last digit


class Rule(StrEnum):
    RECALL = "recall"
    PITCH = "pitch adjustment"
    RANDOM = "random selection"


@dataclass(frozen=True)
class PrintedSchedule:
    """The values of HMCR, PAR or bw in each generation of a sheet."""

    values: tuple[Decimal, ...]  # as the student uses them
    exact: tuple[Decimal, ...]  # as the engine does
    shape: str  # constant, one that has a formula, or "given" for values that are listed
    ends: tuple[Decimal, ...] = ()  # of a formula

    @property
    def computed(self) -> bool:
        return self.shape in _FORMULA_SHAPES

    def listed(self) -> "PrintedSchedule":
        return replace(self, shape="given", ends=()) if self.computed else self


def printed_schedule(schedule: Schedule, span: float, steps: int, ni: int) -> PrintedSchedule:
    spans, progress = np.array([span], float), np.arange(1, steps + 1) / ni
    exact = tuple(map(decimal, schedule.curve(spans)(progress)[:, 0]))
    ends = tuple(to_digits(decimal(v.resolve(spans)[0]), 4).normalize() for v in schedule.levels)
    if len(set(ends)) == 1:
        return PrintedSchedule(ends[:1] * steps, exact, "constant")
    if schedule.shape in _FORMULA_SHAPES:
        printed = Schedule.between(schedule.shape, *map(float, ends))
        values = list(map(decimal, printed.curve()(progress)[:, 0]))
        # No other draw can mend a schedule that rounds either way, so that one is listed.
        if all(clear_at_digits(value, RATE_DIGITS) for value in values):
            return PrintedSchedule(_short(values), exact, schedule.shape, ends)
    return PrintedSchedule(_short(exact), exact, "given")


def _short(values: Sequence[Decimal]) -> tuple[Decimal, ...]:
    return tuple(to_digits(value, RATE_DIGITS).normalize() for value in values)


@dataclass(frozen=True)
class Rates:
    """HMCR and PAR of one generation. A random number such as 0.37 is counted here as 37."""

    hmcr: Decimal
    par: Decimal
    places: int  # of the random numbers

    def leading_to(self, rule: Rule) -> tuple[range, range]:
        """Return the first and the second random numbers that clearly choose `rule`."""
        above_par, below_par = self._above(self.par), self._below(self.par)
        return {
            Rule.RECALL: (self._below(self.hmcr), above_par),
            Rule.PITCH: (self._below(self.hmcr), below_par),
            Rule.RANDOM: (self._above(self.hmcr), max(above_par, below_par, key=len)),  # r₂ is idle
        }[rule]

    def possible(self) -> list[Rule]:
        return [rule for rule in Rule if all(self.leading_to(rule))]

    def _below(self, rate: Decimal) -> range:
        return range(1, floor(rate.scaleb(self.places) - _GAP) + 1)

    def _above(self, rate: Decimal) -> range:
        return range(ceil(rate.scaleb(self.places) + _GAP), 10**self.places)


def scheduled_rates(hmcr: PrintedSchedule, par: PrintedSchedule) -> tuple[Rates, ...]:
    """Return each generation's rates, with as few decimals as still reach every possible rule."""
    pairs = list(zip(hmcr.values, par.values, strict=True))
    choices = [tuple(Rates(*pair, places) for pair in pairs) for places in (2, 3, 4)]
    return max(choices, key=lambda rates: len(reachable(rates)))


def reachable(rates: Sequence[Rates]) -> list[Rule]:
    return [rule for rule in Rule if any(rule in each.possible() for each in rates)]


def drawn_around(means: Rates, rng: Random) -> Rates:
    """Draw rates as SGHS does. Its means stay fixed for 100 generations, longer than a sheet."""

    def draw(mean: Decimal, spread: float, least: float) -> Decimal:
        drawn = NormalDist(float(mean), spread).inv_cdf(rng.random() or 0.5)
        return to_places(decimal(min(max(drawn, least), 1)), means.places)

    return Rates(draw(means.hmcr, 0.01, 0.9), draw(means.par, 0.05, 0), means.places)
