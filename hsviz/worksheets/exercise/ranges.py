"""A variable as a sheet prints it, with short bounds and a fixed number of decimals."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

from hsviz.core.variables import Variable
from hsviz.errors import InputError, quoted
from hsviz.worksheets.exercise.digits import (
    Unfit,
    clear_at_places,
    decimal,
    places_of,
    to_places,
    unit,
)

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
