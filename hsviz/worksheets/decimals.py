"""A sheet's variables and rates in decimal digits, rounded as a student does."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Decimal
from enum import StrEnum
from math import ceil, floor
from random import Random
from statistics import NormalDist

import numpy as np

from hsviz.core.schedules import SHAPES, Schedule
from hsviz.core.variables import Variable
from hsviz.errors import InputError, quoted, spell

HALF = Decimal("0.5")
_MARGIN = Decimal("0.03")  # how far from a half a value must be, in units of its last digit


class Unfit(Exception):
    """These numbers make no fair question, so draw others. The message says why."""


def decimal(value: float) -> Decimal:
    return Decimal(spell(value))


def places_of(value: Decimal) -> int:
    """How many decimals it takes to write `value`."""
    return max(0, -int(value.normalize().as_tuple().exponent))


def unit(places: int) -> Decimal:
    return Decimal(1).scaleb(-places)


def to_places(value: Decimal, places: int) -> Decimal:
    rounded = value.quantize(unit(places), ROUND_HALF_UP)
    return rounded if rounded else abs(rounded)  # no −0.00


def to_digits(value: Decimal, digits: int) -> Decimal:
    """Round to this many significant digits."""
    if not value:
        return Decimal(0)
    rounded = to_places(value, digits - 1 - value.adjusted())
    return to_places(rounded, digits - 1 - rounded.adjusted())  # 9.9996 gained a digit


def clear_at_places(value: Decimal, places: int) -> bool:
    """Whether `value` is far enough from a half that everybody rounds it the same way."""
    return abs(abs(value.scaleb(places)) % 1 - HALF) > _MARGIN


def clear_at_digits(value: Decimal, digits: int) -> bool:
    return clear_at_places(value, digits - 1 - value.adjusted())


def position(draw: Decimal, count: int) -> int:
    """Return floor(draw × count), which picks one of `count` things."""
    always_whole = count % 10 ** -int(draw.as_tuple().exponent) == 0
    if draw * count % 1 == 0 and not always_whole:
        raise Unfit("a random number falls on the edge between two choices")
    return int(draw * count)


MOST_DIGITS = 8
MOST_LISTED = 20
_GRID = 200  # a range holds at least this many printable values
_VISIBLE_STEP = 5  # bw is at least this many units of the last decimal


@dataclass(frozen=True)
class Range:
    name: str
    low: Decimal
    high: Decimal
    places: int = 0  # a continuous variable's new values are rounded to these
    first_places: int = 0  # the first memory may need fewer
    step: Decimal | None = None
    values: tuple[Decimal, ...] = ()

    @property
    def fixed(self) -> bool:
        return self.low == self.high

    @property
    def discrete(self) -> bool:
        return bool(self.step or self.values)

    @property
    def count(self) -> int:
        """The number of values that a discrete variable allows."""
        return int((self.high - self.low) / self.step) + 1 if self.step else len(self.values)

    def allowed(self, index: int) -> Decimal:
        """Return the allowed value at this index from 0. An index beyond an end gives that end."""
        index = min(max(index, 0), self.count - 1)
        return self.low + index * self.step if self.step else self.values[index]

    def nearest(self, value: Decimal) -> int:
        """The index of the nearest allowed value."""
        if self.step:
            steps = (self.clipped(value) - self.low) / self.step
            if clear_at_places(steps, 0):
                return round(steps)
        else:
            distances = [abs(value - each) for each in self.values]
            if distances.count(min(distances)) == 1:
                return distances.index(min(distances))
        raise Unfit("a value lies halfway between two allowed ones")

    def clipped(self, value: Decimal) -> Decimal:
        return min(max(value, self.low), self.high)

    def rounded(self, value: Decimal) -> Decimal:
        """Clip and round a new value of a continuous variable."""
        if not clear_at_places(self.clipped(value), self.places):
            raise Unfit("a value could be rounded either way")
        return to_places(self.clipped(value), self.places)

    def written(self, value: float) -> Decimal:
        """Return a value of the first memory as the sheet prints it."""
        if self.discrete:
            return self.allowed(self.nearest(decimal(value)))
        return to_places(self.clipped(decimal(value)), self.places)


def printed_range(name: str, variable: Variable, least_bw: float, given: Sequence[float]) -> Range:
    """Choose enough decimals for the bounds, the smallest step and the `given` first values."""
    if variable.fixed or variable.values:
        values = tuple(map(decimal, variable.values or [variable.low]))
        if len(values) > MOST_LISTED:
            raise InputError(
                f"{quoted(name)} has {len(values)} listed values, and a sheet can print "
                f"{MOST_LISTED}. Shorten the list."
            )
        _check_short(name, values, max(map(places_of, values)), "Its values", "Shorten them.")
        return Range(name, values[0], values[-1], values=values)
    if variable.step:
        step, low, (first, last) = (
            decimal(variable.step),
            decimal(variable.low),
            variable.multiples(),
        )
        high, places = low + (last - first) * step, max(places_of(step), places_of(low))
        _check_short(name, (low, high), places, "Its steps", "Use a rounder step and lower bound.")
        return Range(name, low, high, step=step)
    return _continuous(name, variable, least_bw, given)


def _continuous(name: str, variable: Variable, least_bw: float, given: Sequence[float]) -> Range:
    low, high = ends = decimal(variable.low), decimal(variable.high)
    first_places = max(0, math.ceil((_GRID / (high - low)).log10()))
    _check_short(name, ends, first_places, "Its bounds", "Use another unit, or other bounds.")
    places = first_places
    if least_bw:
        places = max(places, math.ceil((_VISIBLE_STEP / decimal(least_bw)).log10()))
        advice = "Use a larger bw, or a larger NI so that it shrinks more slowly."
        _check_short(name, ends, places, f"Steps as small as bw = {least_bw:.2g}", advice)
    places = max([places, *(places_of(decimal(value)) for value in given)])
    _check_short(name, ends, places, "The starting memory's values", "Round them.")
    # A bound such as 2.048 is worth one more decimal, but one such as π is moved inwards.
    places = max([places, *(p for p in map(places_of, ends) if p <= first_places + 1)])
    low, high = low.quantize(unit(places), ROUND_CEILING), high.quantize(unit(places), ROUND_FLOOR)
    return Range(name, low, high, places, first_places)


def _check_short(name: str, ends: Sequence[Decimal], places: int, what: str, advice: str) -> None:
    digits = max(max(map(abs, ends)).adjusted() + 1, 1) + places
    if digits > MOST_DIGITS:
        raise InputError(
            f"{quoted(name)} does not fit a sheet. {what} need {digits} digits, and a sheet's "
            f"numbers have at most {MOST_DIGITS}. {advice}"
        )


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
