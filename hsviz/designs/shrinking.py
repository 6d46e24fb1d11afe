"""Finds the constraints that stop a design from getting smaller, and so cheaper."""

import numpy as np

from hsviz.arrays import Bools, Floats
from hsviz.core.problem import Vectorised
from hsviz.core.space import Space

SHRINK = 0.01


@np.errstate(all="ignore")
def stoppers(limits: Vectorised, space: Space, points: Floats) -> Bools:
    """Which constraints hold now, but break if one variable shrinks: (points, constraints, n).

    It shrinks by `SHRINK`, or to the next allowed value, but not below its bound.
    """
    holds, found = limits(points) <= 0, []
    for j in range(points.shape[1]):
        smaller, hops = points.copy(), np.zeros(points.shape, np.int8)
        if space.is_discrete[j]:
            hops[:, j] = -1
        else:
            smaller[:, j] -= SHRINK * np.abs(points[:, j])
        found.append(holds & (limits(space.snap(smaller, hops)) > 0))
    return np.stack(found, axis=2)
