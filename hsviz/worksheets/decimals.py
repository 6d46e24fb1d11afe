"""A sheet's variables and rates in decimal digits, rounded as a student does."""

from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Decimal
from enum import StrEnum
from math import ceil, floor
from typing import NamedTuple

import numpy as np

from hsviz.core.schedules import SHAPES, Schedule
from hsviz.core.variables import Variable
from hsviz.errors import InputError, quoted, spell

HALF = Decimal("0.5")
_MARGIN = Decimal("0.03")  # how far from a half a value must be, in units of its last digit
_GAP = Decimal("0.55")  # between a random number and a rate, in the same units
_MOST_DIGITS = 8
_MOST_LISTED = 20
_GRID = 200  # a range holds at least this many printable values
_VISIBLE_STEP = 5  # bw is at least this many units of the last decimal
RATE_DIGITS = 3


class Unfit(Exception):
    """These numbers make no fair question, so draw others. The message says why."""


def decimal(value: float) -> Decimal:
    return Decimal(spell(value))


def places_of(value: Decimal) -> int:
    """How many decimals it takes to write `value`."""
    return max(0, -int(value.normalize().as_tuple().exponent))


def to_places(value: Decimal, places: int, rounding: str = ROUND_HALF_UP) -> Decimal:
    rounded = value.quantize(Decimal(1).scaleb(-places), rounding)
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


class Range(NamedTuple):
    """A variable as a sheet prints it. A fixed one has a list of one value."""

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
    def size(self) -> int:
        """The number of values that a discrete variable allows."""
        return int((self.high - self.low) / self.step) + 1 if self.step else len(self.values)

    def allowed(self, index: int) -> Decimal:
        """Return the allowed value at this index from 0. An index beyond an end gives that end."""
        index = min(max(index, 0), self.size - 1)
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


class PrintedSchedule(NamedTuple):
    """The values of HMCR, PAR or bw in each generation of a sheet."""

    values: tuple[Decimal, ...]  # as the student uses them
    exact: tuple[Decimal, ...]  # as the engine does
    constant: bool = False
    formula: str = ""  # in LaTeX, if the student works them out. Otherwise they are listed.
    ends: tuple[Decimal, ...] = ()  # of that formula

    def listed(self) -> "PrintedSchedule":
        return self._replace(formula="", ends=())


def printed_schedule(schedule: Schedule, span: float, steps: int, ni: int) -> PrintedSchedule:
    spans, progress = np.array([span], float), np.arange(1, steps + 1) / ni
    exact = tuple(map(decimal, schedule.curve(spans)(progress)[:, 0]))
    ends = tuple(to_digits(decimal(v.resolve(spans)[0]), 4).normalize() for v in schedule.levels)
    if len(set(ends)) == 1:
        return PrintedSchedule(ends[:1] * steps, exact, constant=True)
    if formula := SHAPES[schedule.shape].latex:
        printed = Schedule.between(schedule.shape, *map(float, ends))
        values = list(map(decimal, printed.curve()(progress)[:, 0]))
        # No other draw can mend a schedule that rounds either way, so that one is listed.
        if all(clear_at_digits(value, RATE_DIGITS) for value in values):
            return PrintedSchedule(_short(values), exact, formula=formula, ends=ends)
    return PrintedSchedule(_short(exact), exact)


def _short(values: Sequence[Decimal]) -> tuple[Decimal, ...]:
    return tuple(to_digits(value, RATE_DIGITS).normalize() for value in values)


def printed_range(
    name: str, variable: Variable, bw: PrintedSchedule | None, given: Sequence[float]
) -> Range:
    """Choose enough decimals for the bounds, the smallest step and the `given` first values."""
    low, high = decimal(variable.low), decimal(variable.high)

    def checked(places: int, advice: str) -> int:
        digits = max(max(abs(low), abs(high)).adjusted() + 1, 1) + places
        if digits > _MOST_DIGITS:
            raise InputError(
                f"{quoted(name)} does not fit a sheet. Its values need {digits} digits, and a "
                f"sheet's numbers have at most {_MOST_DIGITS}. {advice}"
            )
        return places

    if variable.fixed or variable.values:
        values = tuple(map(decimal, variable.values or [variable.low]))
        if len(values) > _MOST_LISTED:
            raise InputError(f"{quoted(name)} lists over {_MOST_LISTED} values. Shorten the list.")
        checked(max(map(places_of, values)), "Round them.")
        return Range(low, high, values=values)
    if variable.step:
        step, (first, last) = decimal(variable.step), variable.multiples()
        checked(max(places_of(step), places_of(low)), "Use a rounder step and lower bound.")
        return Range(low, low + (last - first) * step, step=step)
    first_places = max(0, ceil((_GRID / (high - low)).log10()))
    needs = [checked(first_places, "Use another unit, or other bounds.")]
    if bw and any(bw.values):
        least = min(filter(None, bw.values))
        advice = f"bw gets as small as {least:.2g}. Use a larger bw, or a larger NI."
        needs.append(checked(ceil((_VISIBLE_STEP / least).log10()), advice))
    needs += [checked(places_of(decimal(x)), "Round the starting memory.") for x in given]
    # A bound such as 2.048 is worth one more decimal, but one such as π is moved inwards.
    places = max(needs + [p for p in map(places_of, (low, high)) if p <= first_places + 1])
    inwards = to_places(low, places, ROUND_CEILING), to_places(high, places, ROUND_FLOOR)
    return Range(*inwards, places, first_places)


class Rule(StrEnum):
    RECALL = "recall"
    PITCH = "pitch adjustment"
    RANDOM = "random selection"


class Rates(NamedTuple):
    """HMCR and PAR of one generation. A random number such as 0.37 is counted here as 37."""

    hmcr: Decimal
    par: Decimal
    places: int  # of the random numbers

    def leading_to(self, rule: Rule) -> tuple[range, range]:
        """Return the first and the second random numbers that clearly choose `rule`."""
        (below_hmcr, above_hmcr), (below_par, above_par) = map(self._around, (self.hmcr, self.par))
        if rule is Rule.RANDOM:
            return above_hmcr, max(above_par, below_par, key=len)  # the second one goes unused
        return below_hmcr, below_par if rule is Rule.PITCH else above_par

    def possible(self) -> list[Rule]:
        return [rule for rule in Rule if all(self.leading_to(rule))]

    def _around(self, rate: Decimal) -> tuple[range, range]:
        """Return the random numbers that are clearly below the rate, and those clearly above."""
        edge = rate.scaleb(self.places)
        return range(1, floor(edge - _GAP) + 1), range(ceil(edge + _GAP), 10**self.places)


def reachable(rates: Sequence[Rates]) -> list[Rule]:
    return [rule for rule in Rule if any(rule in each.possible() for each in rates)]
