"""Linear equalities, A x = b. A random search never hits one, so each harmony is moved onto them.

A harmony goes to the nearest point in the bounds that meets them all, with each variable's
distance counted as a share of its range. That point is clip(x + range² Aᵀ λ) for some λ, which
Newton's method finds. Every row is worked out and stopped on its own, without matrix products, so
a harmony moves to the same place alone and in a batch.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from hsviz.arrays import Bools, Floats
from hsviz.errors import InputError

if TYPE_CHECKING:
    from hsviz.core.variables import Variable

TOLERANCE = 1e-9  # of an equality's scale, which is the sum of the sizes of its terms
_AIM = 1e-13
_MOST_STEPS = 60  # one equality takes one step, and several take a few


@dataclass(frozen=True, eq=False)
class Equalities:
    """As a constraint, each gives 0 when it is met, and otherwise the gap between its sides."""

    matrix: Floats
    targets: Floats
    texts: tuple[str, ...]

    def __call__(self, points: Floats) -> Floats:
        gaps, scales = self.gaps(points)
        return np.where(np.abs(gaps) <= TOLERANCE * scales, 0.0, np.abs(gaps))

    @property
    def equalities(self) -> "Equalities":
        """Any constraint function tells its linear equalities by this name."""
        return self

    def check_possible(self, variables: Sequence["Variable"]) -> None:
        low, high = np.array([variable.box for variable in variables]).T
        if self(self.nearest((low + high)[None] / 2, low, high)).any():
            ends = np.sort(np.array([low, high])[:, None] * self.matrix, axis=0).sum(axis=2)
            misses = np.maximum(ends[0] - self.targets, self.targets - ends[1])
            error = "No point within the bounds meets all the equalities together."
            if misses.max() > 0:
                error = (
                    f"No point within the bounds meets {self.texts[misses.argmax()]}: its sides "
                    f"stay at least {misses.max():.6g} apart. Change it, or widen the bounds."
                )
            raise InputError(error, "constraints")
        for row, target, text in zip(self.matrix, self.targets, self.texts, strict=True):
            if _falls_between_steps(variables, row.tolist(), target):
                error = f"No allowed values of the discrete variables meet {text}."
                raise InputError(error, "constraints")

    def gaps(self, points: Floats) -> tuple[Floats, Floats]:
        """b − A x for each point, and the scales."""
        # Without a floor, the equality x = 0 would have no scale, and rounding would break it.
        floor = 1e-7 + 1e-5 * np.abs(points).max(axis=1, keepdims=True)
        sizes = np.maximum(np.abs(points), floor)[:, None] * np.abs(self.matrix)
        gaps = self.targets - _sums(points[:, None] * self.matrix)
        return gaps, _sums(sizes) + np.abs(self.targets)

    @np.errstate(all="ignore")
    def nearest(
        self, points: Floats, low: Floats, high: Floats, spans: Floats | None = None
    ) -> Floats:
        """The bounds may differ from point to point. Without a solution in them, a gap remains.

        Distances count as shares of `spans`, which are the ranges unless they are given.
        """
        low, high = np.full(points.shape, low), np.full(points.shape, high)
        spans = high - low if spans is None else spans
        unclipped, moved, rows = points.copy(), points.copy(), np.arange(len(points))
        for _ in range(_MOST_STEPS):
            gaps, scales = self.gaps(moved[rows])
            unmet = (np.abs(gaps) > _AIM * scales).any(axis=1)
            rows, gaps = rows[unmet], gaps[unmet]
            if not len(rows):
                break
            box = low[rows], high[rows]
            step, is_possible = self._step(unclipped[rows], gaps, *box, spans[rows])
            unclipped[rows] += step
            moved[rows] = unclipped[rows].clip(*box)
            rows = rows[is_possible]
        return moved

    def _step(
        self, x: Floats, gaps: Floats, low: Floats, high: Floats, span: Floats
    ) -> tuple[Floats, Bools]:
        """Towards the solution, and whether one may still lie in the bounds."""
        rows = self.matrix * span[:, None]  # (points, equalities, variables)
        sizes = _sums(np.abs(rows))
        sizes[sizes == 0] = np.inf
        rows, gaps = rows / sizes[..., None], gaps / sizes
        if len(self.matrix) == 1:
            shares, wanted, longest = rows[:, 0] * gaps, gaps[:, 0] ** 2, np.inf
        else:
            (shares, wanted), longest = _newton(rows, gaps, (x >= low) & (x <= high)), 1.0
        length, reached = _length(x, shares * span, shares**2, wanted, low, high)
        step = np.minimum(length, longest)[:, None] * shares * span
        return step, reached | (len(self.matrix) > 1)


def joined(parts: Iterable[object]) -> Equalities | None:
    """The linear equalities of several constraint functions, as one system."""
    found: list[Equalities] = [each for p in parts if (each := getattr(p, "equalities", None))]
    if not found:
        return None
    matrix, targets = np.vstack([e.matrix for e in found]), np.hstack([e.targets for e in found])
    return Equalities(matrix, targets, tuple(text for each in found for text in each.texts))


def _falls_between_steps(variables: Sequence["Variable"], row: list[float], target: float) -> bool:
    """Whether the left side moves in steps, and the target lies between two of them."""
    terms = [(Fraction(f"{a:.12g}"), v) for a, v in zip(row, variables, strict=True) if a]
    if not terms or not all(variable.step for _, variable in terms):
        return False
    steps = [factor * variable.exact_step() for factor, variable in terms]
    target -= float(sum(factor * variable.offset() for factor, variable in terms))
    common = math.lcm(*(step.denominator for step in steps))
    count = target / float(Fraction(math.gcd(*(int(step * common) for step in steps)), common))
    return abs(count - round(count)) > 1e-6 * max(abs(count), 1)


def _newton(rows: Floats, gaps: Floats, is_free: Bools) -> tuple[Floats, Floats]:
    """The direction for several equalities, as shares of the ranges, and the gain wanted of it."""
    # At right angles to each other, they are well conditioned, and those that repeat drop out.
    turn, sizes, rows = np.linalg.svd(rows, full_matrices=False)
    gaps = np.where(sizes > 1e-13, _sums(turn.swapaxes(1, 2) * gaps[:, None]) / sizes, 0)
    rows = rows * (sizes > 1e-13)[..., None]
    free = rows * is_free[:, None]
    slopes = np.stack([_sums(free * row[:, None]) for row in free.swapaxes(0, 1)], axis=1)
    slopes += 1e-14 * np.eye(slopes.shape[1])  # for when too few variables are free
    weights = np.linalg.solve(slopes, gaps[..., None])[..., 0]
    return _sums(rows.swapaxes(1, 2) * weights[:, None]), _sums(weights * gaps)


def _length(
    x: Floats, direction: Floats, gains: Floats, wanted: Floats, low: Floats, high: Floats
) -> tuple[Floats, Bools]:
    """How far to go for the `wanted` gain. A variable gains only while it is within its bounds."""
    crossings = np.where(direction == 0, 0, (np.array([low, high]) - x) / direction).clip(0)
    corners = np.hstack([crossings.min(axis=0), crossings.max(axis=0)])
    rows, order = np.arange(len(x))[:, None], corners.argsort(axis=1, kind="stable")
    corners, slopes = corners[rows, order], np.hstack([gains, -gains])[rows, order].cumsum(axis=1)
    pieces = np.diff(corners) * slopes[:, :-1]
    missing = wanted[:, None] - (pieces.cumsum(axis=1) - pieces)
    used = np.where(pieces > 0, (missing / pieces).clip(0, 1), missing > 0)
    return corners[:, 0] + _sums(used * np.diff(corners)), _sums(pieces) > 0.5 * wanted


def _sums(terms: Floats) -> Floats:
    """Along the last axis. A running sum rounds the same way for any number of rows."""
    return terms.cumsum(axis=-1)[..., -1]
