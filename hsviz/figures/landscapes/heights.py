"""Scales an objective's values to heights, so that its basins show."""

from dataclasses import dataclass

import numpy as np

from hsviz.arrays import Floats
from hsviz.figures.scales import pretty, roundest


def _digits(value: float) -> int:
    return next(digits for digits in range(1, 18) if float(f"{value:.{digits}g}") == value)


@dataclass(frozen=True)
class Heights:
    """Maps values to heights from 0 to 1, on a scale between linear and logarithmic."""

    sign: float
    floor: float
    knee: float  # differences below this are linear, and above it logarithmic
    top: float  # log1p of the largest difference over the knee
    power: float = 1.0  # below 1 where even a logarithm leaves most of the ground low

    @classmethod
    @np.errstate(all="ignore")
    def fit(cls, values: Floats, sign: float, curve: bool = False) -> "Heights":
        costs = np.sort(np.clip(sign * values[np.isfinite(values)], -1e300, 1e300))
        if not len(costs) or costs[0] == costs[-1]:
            return cls(sign, float(costs[0]) if len(costs) else 0.0, 1.0, 1.0)
        floor = float(costs[0])
        middle = costs[len(costs) // 2] - floor
        # The last few per cent may be a singularity, which should not use up the colours.
        reach = (costs[len(costs) * 97 // 100] - floor) or (costs[-1] - floor)
        whole = float(costs[-1] - floor)
        if curve and middle > 0.04 * whole > 1e-280:  # a curve keeps its true shape if it can
            return cls(
                sign, floor, min(whole * 1e6, 1e308), np.log1p(whole / min(whole * 1e6, 1e308))
            )
        # No finer than the grid can show: the step from its best point to its best thousandth.
        finest = max(costs[len(costs) // 1000 + 1] - floor, reach * 1e-200, 1e-300) / 4
        knees = np.geomspace(min(finest, reach), min(reach * 10, 1e305), 80)
        tops = np.log1p(reach / knees)
        middles = np.log1p(middle / knees) / tops
        chosen = np.abs(middles - 0.68).argmin()
        power = np.log(0.6) / np.log(middles[chosen]) if 0 < middles[chosen] < 0.4 else 1.0
        return cls(sign, floor, float(knees[chosen]), float(tops[chosen]), float(power))

    @np.errstate(all="ignore")
    def of(self, values: Floats) -> Floats:
        """Return each value's height. An overflow counts as the worst value, and NaN stays NaN."""
        above = np.where(np.isinf(values), np.inf, np.maximum(self.sign * values - self.floor, 0))
        heights: Floats = np.minimum(np.log1p(above / self.knee) / self.top, 1.0) ** self.power
        return heights if self.sign > 0 else 1 - heights

    def ticks(self) -> tuple[list[float], list[str]]:
        """Round values near five even heights."""
        spans = np.clip(np.linspace(0, 1, 5)[:, None] + [-0.07, 0.07], 0, 1) ** (1 / self.power)
        ends = np.sort(self.sign * (self.floor + self.knee * np.expm1(spans * self.top)))
        values = list(dict.fromkeys(roundest(low, high) for low, high in ends.tolist()))
        return self.of(np.array(values)).tolist(), [
            pretty(value, _digits(value)) for value in values
        ]
