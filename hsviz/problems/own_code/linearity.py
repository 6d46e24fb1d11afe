"""Finds out by a few calls whether a user's function is linear, and what its coefficients are."""

from collections.abc import Sequence

import numpy as np

from hsviz.arrays import Bools, Floats
from hsviz.problems.problem import Vectorised
from hsviz.problems.variables import Space, Variable

_RANDOM_CHECKS = 8


@np.errstate(all="ignore")
def linear_parts(function: Vectorised, variables: Sequence[Variable]) -> tuple[Floats, Floats]:
    """A and c of function(x) = A x + c. An entry of c is NaN where the function is not linear.

    It calls the function n + 11 times, at allowed points only.
    """
    space, n = Space(variables), len(variables)
    start = space.snap(np.zeros(n))  # near zero, the least is lost to rounding
    ends = space.snap(np.where(space.high - start >= start - space.low, space.high, space.low))
    inside = space.uniform(np.random.default_rng(0).random((_RANDOM_CHECKS, n)))
    others = np.vstack([inside, space.low, space.high])  # a kink may lie close to a bound
    values = function(np.vstack([start, np.where(np.eye(n), ends, start), others]))
    matrix = np.where(ends == start, 0, (values[1 : n + 1] - values[0]).T / (ends - start))
    terms = (others - start)[:, None] * matrix
    errors = np.abs(values[0] + terms.sum(axis=2) - values[n + 1 :])
    fits = (errors <= 1e-11 * (np.abs(terms).sum(axis=2) + np.abs(values[0]))).all(axis=0)
    offsets = values[0] - (matrix * start).sum(axis=1)
    return matrix, np.where(fits & matrix.any(axis=1), offsets, np.nan)


@np.errstate(all="ignore")
def can_be_hit(function: Vectorised, variables: Sequence[Variable]) -> Bools:
    """For each of the function's values, whether a random search can hit one value exactly.

    It can if the value stays the same while the continuous variables change, at least somewhere.
    A value that is the same everywhere does not come from x, but from something stored.
    """
    space = Space(variables)
    first, second = space.uniform(np.random.default_rng(0).random((2, 30, len(variables))))
    second[:, space.is_discrete] = first[:, space.is_discrete]
    before, after = function(first), function(second)
    stays: Bools = (before == after).any(axis=0) & (before != before[0]).any(axis=0)
    return stays
