"""The allowed values of discrete variables, for a figure that cannot zoom."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np

from hsviz.arrays import Floats
from hsviz.core.variables import Variable

_MOST_ACROSS = 40


@dataclass(frozen=True)
class Lattice:
    name: str
    points: Floats  # (x, y) rows
    dots: bool  # if not, one variable is continuous, and the points make lines with NaN between


def lattice(variables: Sequence[Variable]) -> Lattice | None:
    """Return the marks for the one or two plotted variables, or None if neither is discrete."""
    if not any(variable.discrete for variable in variables):
        return None
    places, strides = zip(*map(_places, variables), strict=True)
    up = places[1] if len(places) > 1 else np.array([-1, 2, np.nan])
    x, y = np.meshgrid(places[0], up, indexing="ij" if variables[0].discrete else "xy")
    return Lattice(
        "allowed values" if max(strides) == 1 else f"every {max(strides):,} steps",
        np.column_stack([x.ravel(), y.ravel()]),
        len(variables) > 1 and all(variable.discrete for variable in variables),
    )


def _places(variable: Variable) -> tuple[Floats, int]:
    """The values to mark, and how many steps apart they are. A range gives its two ends."""
    if variable.values:
        stride = _stride(len(variable.values) - 1)
        return np.array(variable.values[::stride]), stride
    if variable.step is None:
        return np.array([variable.low, variable.high, np.nan]), 1
    first, last = variable.multiples()
    stride = _stride(last - first)
    places: Floats = np.arange(-(-first // stride), last // stride + 1, dtype=float) * stride
    return places * variable.step + float(variable.offset()), stride


def _stride(steps: int) -> int:
    strides: Iterator[int] = (factor * 10**power for power in count() for factor in (1, 2, 5))
    return next(each for each in strides if steps <= each * _MOST_ACROSS)
