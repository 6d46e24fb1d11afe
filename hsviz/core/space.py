"""The variables as arrays, to draw and repair many points at once. The last axis is the variable.

A search draws and steps each variable on its *scale*: its logarithm for a log variable, and its
value for any other. Memories, records and results always hold the values.
"""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from hsviz.arrays import AnyArray, Floats, Ints
from hsviz.core.equalities import Equalities
from hsviz.core.variables import Variable


class Space:
    def __init__(self, variables: Sequence[Variable], equalities: Equalities | None = None) -> None:
        self.variables, self.equalities = variables, equalities
        self.low = np.array([v.low for v in variables])
        self.high = np.array([v.high for v in variables])
        self._logs = np.flatnonzero([v.log for v in variables])
        start = self.scaled(self.low)
        self.span = self.scaled(self.high) - start  # on the scale
        self.is_discrete = np.array([v.discrete for v in variables])
        self.any_discrete = bool(self.is_discrete.any())
        self.only_clips = not (self.any_discrete or self._logs.size or equalities)
        # Plain numbers broadcast much faster than short rows do.
        alike = len({(v.low, v.high, v.log) for v in variables}) == 1
        self._low, self._high, self._start, self._span = (
            np.array(row[0]) if alike else row for row in (self.low, self.high, start, self.span)
        )
        self._stepped = np.flatnonzero([v.step is not None for v in variables])
        stepped = [variables[j] for j in self._stepped.tolist()]
        # A value is (k × numerator + origin) / denominator, so three steps of 0.1 make exactly 0.3.
        fractions = np.array([_over_one_denominator(v) for v in stepped], float).reshape(-1, 3)
        self._numerator, self._origin, self._denominator = fractions.T
        self._step, self._offset = fractions.T[:2] / self._denominator
        self._stepped_ends = self.low[self._stepped], self.high[self._stepped]
        self._first, self._last = np.array([v.multiples() for v in stepped], float).reshape(-1, 2).T
        self._listed = [  # the variables that share each list
            (np.flatnonzero([v.values == values for v in variables]), np.array(values))
            for values in dict.fromkeys(v.values for v in variables if v.values)
        ]

    @cached_property
    def on_scale(self) -> "Space":
        """The box that an improvisation works in. It knows nothing of logarithms or equalities."""
        return Space([variable.on_scale for variable in self.variables])

    def scaled(self, x: Floats) -> Floats:
        """Values on their scales. The zeros that pad a table of members stay zeros."""
        if not self._logs.size:
            return x
        places, values = x.copy(), x[..., self._logs]
        places[..., self._logs] = np.log10(np.where(values > 0, values, 1))
        return places

    def unscaled(self, places: Floats) -> Floats:
        if not self._logs.size:
            return places
        x = places.copy()
        x[..., self._logs] = np.float_power(10, places[..., self._logs].clip(-308, 308))
        return x

    def harmonies(self, places: Floats, hops: AnyArray | None = None) -> Floats:
        """Allowed points, from what an improvisation gives on the scales. It may change them."""
        if self.only_clips:  # the usual case, by the shortest way
            return places.clip(self._low, self._high, out=places)
        return self.settle(self.unscaled(places), hops)

    def uniform(self, draws: Floats) -> Floats:
        """Points uniform over the allowed values, from draws in [0, 1), then on the equalities."""
        places = self._drawn(draws)
        return self.harmonies(places) if self._logs.size or self.equalities else places

    def _drawn(self, draws: Floats) -> Floats:
        x: Floats = draws * self._span
        x += self._start
        if self._stepped.size:
            count = self._last - self._first + 1
            self._set_multiples(x, self._first + np.floor(draws[..., self._stepped] * count))
        for j, values in self._listed:
            x[..., j] = values[(draws[..., j] * len(values)).astype(np.intp)]
        return x

    def uniform_at(self, draws: Floats, positions: Ints) -> Floats:
        """Random selections on the scales, at some flat positions of the draws only."""
        if self.any_discrete or self._low.ndim:
            return self._drawn(draws).take(positions)
        return self._drawn(draws.take(positions))

    def settle(self, x: Floats, hops: AnyArray | None = None) -> Floats:
        """`snap`, and then move onto the equalities, in place."""
        self.snap(x, hops)
        if self.equalities:
            x[...] = self._moved(self.equalities, x.reshape(-1, len(self.low))).reshape(x.shape)
        return x

    def _moved(self, equalities: Equalities, x: Floats) -> Floats:
        """A discrete variable keeps its value if the continuous ones can do the work alone."""
        discrete = self.is_discrete & equalities.matrix.any(axis=0)
        if not discrete.any():
            return self._nearest(equalities, x, self.low, self.high)
        held = (np.where(discrete, x, end) for end in (self.low, self.high))
        moved = x.copy() if self.is_discrete.all() else self._nearest(equalities, x, *held)
        if not (unmet := equalities(moved).any(axis=1)).any():
            return moved
        # Otherwise all move. One after another is snapped and held, and the rest make up for it.
        rest = x[unmet]
        low, high = np.tile(self.low, (len(rest), 1)), np.tile(self.high, (len(rest), 1))
        for j in np.flatnonzero(discrete):
            rest = self._nearest(equalities, rest, low, high)
            low[:, j] = high[:, j] = rest[:, j] = self.snap(rest.copy())[:, j]
        moved[unmet] = self._nearest(equalities, rest, low, high)
        return moved

    def _nearest(self, equalities: Equalities, x: Floats, low: Floats, high: Floats) -> Floats:
        """A log variable moves in proportion to its size, so that a tiny value stays tiny."""
        if self._logs.size and equalities.matrix[:, self._logs].any():
            spans = np.broadcast_to(high - low, x.shape).copy()
            spans[:, self._logs] = x[:, self._logs] * (np.log(10) * self.span[self._logs])
            x = equalities.nearest(x, low, high, spans)
        # With logarithms, this only finishes a point whose large values are stuck at their bounds.
        return equalities.nearest(x, low, high)

    def snap(self, x: Floats, hops: AnyArray | None = None) -> Floats:
        """Clip `x` in place, snap its discrete variables, then move those by `hops` values."""
        x.clip(self._low, self._high, out=x)
        if not self.any_discrete:
            return x
        if self._stepped.size:
            k = self._inside(np.rint((x[..., self._stepped] - self._offset) / self._step))
            self._set_multiples(
                x, k if hops is None else self._inside(k + hops[..., self._stepped])
            )
        for j, values in self._listed:
            nearest = np.searchsorted((values[:-1] + values[1:]) / 2, x[..., j])
            x[..., j] = values.take(
                nearest if hops is None else nearest + hops[..., j], mode="clip"
            )
        return x

    def _inside(self, multiples: Floats) -> Floats:
        return np.minimum(np.maximum(multiples, self._first), self._last)

    def _set_multiples(self, x: Floats, multiples: Floats) -> None:
        values = (multiples * self._numerator + self._origin) / self._denominator
        low, high = self._stepped_ends  # steps such as π/2 can round to just outside them
        x[..., self._stepped] = np.minimum(np.maximum(values, low), high)


def _over_one_denominator(variable: Variable) -> tuple[float, float, float]:
    """The numerators of the step and the offset, and their common denominator."""
    step, offset = variable.exact_step(), variable.offset()
    common = math.lcm(step.denominator, offset.denominator)
    if common > 1e100:  # beyond any exact arithmetic
        common = 1
    return float(step * common), float(offset * common), common
