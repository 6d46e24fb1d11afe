"""Axes that cope with zero, negative and enormous values, the same way in every drawing."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TypeVar

import numpy as np

from hsviz.arrays import AnyArray, Floats

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_LARGEST = 1e300  # leaves room for a difference of two values
_TINIEST = 5e-324  # the smallest float above 0
_Place = TypeVar("_Place", float, Floats)


def pretty(value: float, digits: int = 4) -> str:
    """A number as a reader would write it: 0.25, 12,000, 3×10⁻⁷."""
    if not math.isfinite(value):
        return "–"
    exponent = int(f"{value:.{digits - 1}e}".partition("e")[2])
    if not value or not -4 < exponent < max(7, digits):
        return _scientific(value, digits)
    text = f"{value:,.{max(digits - 1 - exponent, 0)}f}".replace("-", "−")
    return text.rstrip("0").rstrip(".") if "." in text else text


def _scientific(value: float, digits: int = 12) -> str:
    """With a power of ten whatever its size: 10³, 2.5×10⁰."""
    mantissa, _, exponent = f"{value:#.{digits - 1}e}".partition("e")
    mantissa = mantissa.rstrip("0").rstrip(".")
    factor = {"1": "", "-1": "-"}.get(mantissa, f"{mantissa}×").replace("-", "−")
    return f"{factor}10{str(int(exponent)).translate(_SUPERSCRIPTS)}" if value else "0"


def roundest(low: float, high: float) -> float:
    """The number from `low` to `high` that has the fewest digits."""
    if low <= 0 <= high:
        return 0.0
    largest = math.floor(math.log10(max(-low, high)))
    for power in range(largest, max(largest - 15, -300), -1):
        if low <= (value := round((low + high) / 2, -power)) <= high:
            return value
    return low


def distinct_labels(values: Iterable[float], digits: int = 3, most: int = 16) -> list[str]:
    """Write the values with `digits` digits, or as many more as it takes to tell them apart."""
    numbers = [float(value) for value in values]
    gaps = [abs(after - before) for before, after in pairwise(numbers)]
    gap = min(gaps, default=0.0)
    largest = max(map(abs, numbers), default=0.0)
    evenly = gap > 0 and largest / 1e15 < gap and math.isclose(max(gaps), gap, rel_tol=1e-4)
    if evenly:
        decades = math.floor(math.log10(largest)) - math.floor(math.log10(gap * 1.01))
        digits = max(digits, decades + 1)
    while len({pretty(v, digits) for v in numbers}) < len(set(numbers)) and digits < most:
        digits += 1
    return [pretty(value, min(digits, most)) for value in numbers]


@dataclass(frozen=True)
class Axis:
    """The player and Plotly draw values at their `position` on a linear axis with these ticks."""

    label: str
    low: float
    high: float
    log: bool = False
    # Set when a log axis holds zero or negative values: it is linear within ± this.
    threshold: float = 0.0
    padding: float = 0.0
    powers: bool = False  # write 10³ for 1,000, to match the axes beside it

    @classmethod
    def fit(cls, label: str, arrays: Iterable[AnyArray], log: bool = False) -> "Axis":
        values = np.concatenate([np.ravel(array) for array in (*arrays, np.empty(0))])
        values = np.clip(values[np.isfinite(values)], -_LARGEST, _LARGEST)
        if not len(values):
            return cls(label, 0.0, 1.0)
        low, high = float(values.min()), float(values.max())
        if high - low <= 1e-12 * abs(high) or high - low < 1e-290:
            margin = abs(high) / 2 if abs(high) > 1e-290 else 1.0
            return cls(label, low - margin, high + margin)
        if not log or low > 0:
            return cls(label, low, high, log, padding=0.05)
        smallest = max(float(np.abs(values[values != 0]).min()), 1e-300)
        if low < 0 < high:  # zero is only passed on the way, so small values need no room
            smallest = max(smallest, min(-low, high))
        if max(-low, high) < (300 if high < 0 else 30) * smallest:  # too few decades to show
            return cls(label, low, high, padding=0.05)
        return cls(label, low, high, True, 10.0 ** math.floor(math.log10(smallest)), 0.05)

    def drawable(self, values: AnyArray | list[float]) -> Floats:
        """NaN for a value that cannot be drawn, which leaves a gap."""
        v: Floats = np.asarray(values, float)
        # On a log axis, a value that dips to zero runs off the bottom.
        lowest = max(self.low * 1e-3, _TINIEST) if self.log and not self.threshold else -_LARGEST
        return np.where(np.isfinite(v), np.clip(v, lowest, _LARGEST), np.nan)

    @np.errstate(all="ignore")
    def position(self, values: AnyArray | list[float]) -> Floats:
        v = self.drawable(values)
        if not self.threshold:
            return np.log10(v) if self.log else v
        decades = np.log10(np.abs(v)) - math.log10(self.threshold)
        gap = self._linear_height
        return np.where(decades > 0, np.sign(v) * (decades + gap), v / self.threshold * gap)

    @np.errstate(all="ignore")
    def value_at(self, positions: AnyArray | Sequence[float]) -> Floats:
        """The reverse of `position`."""
        p: Floats = np.asarray(positions, float)
        if not self.threshold:
            return np.clip(10**p, _TINIEST, _LARGEST) if self.log else p
        gap = self._linear_height
        size = np.minimum(10 ** (np.abs(p) - gap + math.log10(self.threshold)), _LARGEST)
        return np.where(np.abs(p) > gap, np.sign(p) * size, p / gap * self.threshold)

    @property
    def _linear_height(self) -> float:
        """Of the part up to `threshold`, in decades. It keeps 0 apart from its neighbours."""
        decades = math.log10(max(-self.low, self.high)) - math.log10(self.threshold)
        return max(1.0, decades / 8)

    @cached_property
    def limits(self) -> tuple[float, float]:
        low, high = self.position([self.low, self.high]).tolist()
        return low - self.padding * (high - low), high + self.padding * (high - low)

    def share(self, position: _Place) -> _Place:
        """From 0 at one of the `limits` to 1 at the other."""
        low, high = self.limits
        return (position - low) / (high - low)

    @property
    def needs_powers(self) -> bool:
        """Whether it is a log axis that reaches sizes which are too long to write out."""
        smallest, largest = self.threshold or self.low, max(-self.low, self.high)
        return self.log and (smallest < 1e-3 or largest >= 1e4)

    def ticks(self, most: int) -> tuple[list[float], list[str]]:
        """Positions and labels."""
        values = self._log_ticks(most) if self.log else []
        if self.log and len(values) < 2:  # even ticks would bunch at the top of a decade or two
            values = self._log_ticks(most, (1, 3))
        if len(values) == 2 and not self.threshold:  # two ticks would pass for a linear axis
            finer = self._log_ticks(most, (1, 1.5, 2, 3, 4, 6))
            values = finer if len(finer) <= most + 1 else values
        is_by_decades = len(values) > 1
        if not is_by_decades:
            values = self._even_ticks(most)
            values = values if len(values) > 1 else self._even_ticks(2 * most)
        labels = distinct_labels(values)
        has_power = any(set(label) & set("⁰¹²³⁴⁵⁶⁷⁸⁹") for label in labels)
        is_plain = not is_by_decades and all(abs(value) < 1000 for value in values)
        if has_power or (is_by_decades and self.needs_powers) or (self.powers and not is_plain):
            labels = list(map(_scientific, values))  # one notation along the whole axis
        return self.position(values).tolist(), labels

    def _even_ticks(self, most: int) -> list[float]:
        """At most about `most` multiples of 1, 2 or 5 × a power of ten."""
        rough = (self.high - self.low) / most
        if not rough > 1e-300:
            return [self.low]
        power = 10.0 ** math.floor(math.log10(rough))
        step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough * 0.999)
        values = np.arange(math.floor(self.low / step), math.ceil(self.high / step) + 1) * step
        (bottom, top), places = self.limits, self.position(values)
        slack = 1e-9 * (top - bottom)
        ticks: list[float] = values[(places >= bottom - slack) & (places <= top + slack)].tolist()
        return ticks

    def _log_ticks(self, most: int, factors: tuple[float, ...] = (1,)) -> list[float]:
        bottom, top = self.limits
        first = math.floor(math.log10(self.threshold or self.low))
        largest = math.log10(max(-self.low, self.high))
        stride = math.ceil((top - bottom) / (most + 0.5))
        last = math.floor(largest) if stride > 1 else math.ceil(largest)
        exponents = range(last, first - 1, -stride)[::-1]
        if len(factors) < 3 and (top - bottom) * 3 <= most + 1:
            factors = (1, 2, 5)
        sizes = [f * 10.0**k for k in exponents for f in factors]
        values = [*(-size for size in reversed(sizes)), 0.0, *sizes] if self.threshold else sizes
        room = (top - bottom) / most / 2 if self.threshold else -1.0
        return [
            value
            for value, place in zip(values, self.position(values), strict=True)
            if bottom <= place <= top and (value == 0 or abs(place) > room)
        ]
