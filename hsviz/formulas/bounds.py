"""Works out the bounds that follow from a formula's linear constraints."""

import math
from collections.abc import Sequence

import numpy as np

from hsviz import limits
from hsviz.arrays import Floats
from hsviz.core.variables import Variable
from hsviz.errors import InputError
from hsviz.formulas import tree
from hsviz.formulas.evaluate import Comparison
from hsviz.formulas.tree import constant

# With more variables or more comparisons than these, the work would take seconds.
_MOST_FOR_SIMPLEX, _MOST_ROWS = 15, 60
_TINY = 1e-11
_FAR = limits.BOUND**2  # the end of a variable that has none
_CONTRADICTION = "No point meets all the constraints. Check their signs and their limits."


def stated_ranges(comparisons: Sequence[Comparison], dim: int) -> tuple[Floats, Floats]:
    """Return the ends that constraints such as `10 <= x1`, `|y| <= 2` and `max(x) <= 9` state."""
    low, high = np.full(dim, -math.inf), np.full(dim, math.inf)
    for each in comparisons:
        if each.relation == "=" or (callable(each.lesser) and callable(each.greater)):
            continue
        is_upper = callable(each.lesser)
        side = each.sides[0 if is_upper else 1]
        limit = np.asarray(each.greater if is_upper else each.lesser).item()
        every, ends = None, (-math.inf, limit) if is_upper else (limit, math.inf)
        if isinstance(side, tree.Over) and side.name == ("max" if is_upper else "min"):
            index, first, last, body = side.parts
            every, side = (index, body) if constant(first) == 1 and last is tree.N else (None, side)
        if isinstance(side, tree.Call) and side.name == "abs" and is_upper:
            side, ends = side.parts[0], (-limit, limit)
        if not isinstance(side, tree.Coordinate) or abs(limit) > limits.BOUND / 2:
            continue
        if (position := constant(side.parts[0])) or side.parts[0] is every:
            which = slice(int(position) - 1, int(position)) if position else slice(None)
            low[which], high[which] = low[which].clip(min=ends[0]), high[which].clip(max=ends[1])
    return low, high


def completed(
    given: Sequence[Variable | None], comparisons: Sequence[Comparison], names: Sequence[str]
) -> tuple[Variable, ...]:
    """Give each variable without bounds the range that the constraints leave it, or refuse."""
    missing = [j for j, variable in enumerate(given) if not variable]
    if not missing:
        return tuple(filter(None, given))
    dim = len(given)
    low, high = stated_ranges(comparisons, dim)
    for j, variable in enumerate(given):
        if variable:
            low[j], high[j] = variable.low, variable.high
    linear = [each for each in comparisons if all(map(tree.is_linear, each.sides))][:_MOST_ROWS]
    rows = [each.coefficients(dim) for each in linear]
    rows += [-row for row, each in zip(rows, linear, strict=True) if each.relation == "="]
    table = np.reshape(rows, (-1, dim + 1))
    matrix, targets = table[:, 1:], -table[:, 0]  # matrix @ x <= targets
    for _ in range(len(table)):
        _tighten(matrix, targets, low, high)
    if dim <= _MOST_FOR_SIMPLEX and len(table):
        # A tilted region needs all the constraints at once. Mirroring it gives the low ends.
        for j in missing:
            low[j] = -_greatest(j, -matrix, targets, -high, -low)
            high[j] = _greatest(j, matrix, targets, low, high)
    return tuple(each or _between(low[j], high[j], names[j]) for j, each in enumerate(given))


def _between(low: float, high: float, name: str) -> Variable:
    # Rounding errors go, so that an end which should be 40 is 40.
    low, high = (float(f"{end:.13g}") + 0.0 for end in (low, high))
    if low > high:
        raise InputError(_CONTRADICTION, "constraints")
    has_low, has_high = abs(low) <= limits.BOUND, abs(high) <= limits.BOUND
    if has_low and has_high:
        return Variable(low, high)
    lack = "upper bound" if has_low else "lower bound" if has_high else "bounds"
    raise InputError(
        f"{name} has no {lack}, and the search needs a range to draw from. Give bounds, such as "
        f"-5:5 or 0:100, or linear constraints that limit {name} on both sides.",
        "bounds",
    )


@np.errstate(all="ignore")
def _tighten(matrix: Floats, targets: Floats, low: Floats, high: Floats) -> None:
    """Narrow the ends by one constraint at a time: x + y <= 40 and y >= 0 give x <= 40."""
    for row, target in zip(matrix, targets, strict=True):
        least = np.where(row == 0, 0, np.minimum(row * low, row * high))
        before = np.append(0, least[:-1].cumsum())
        after = np.append(least[:0:-1].cumsum()[::-1], 0)
        ends = (target - before - after) / row
        high[row > 0] = np.fmin(high, ends)[row > 0]
        low[row < 0] = np.fmax(low, ends)[row < 0]


@np.errstate(all="ignore")
def _greatest(j: int, matrix: Floats, targets: Floats, low: Floats, high: Floats) -> float:
    """Return the greatest x[j] with `matrix @ x <= targets`, by the dual simplex method.

    It starts in the corner where every variable is at its high end. While that corner violates a
    constraint, the constraint replaces one of those that meet there. Bland's rule picks both.
    """
    unit, sizes = np.eye(len(low)), np.abs(matrix).max(axis=1, initial=1e-300)
    # Column k writes constraint k as a weighted sum of those in the corner. Column j is the goal.
    table = np.hstack([unit, -unit, matrix.T / sizes])
    targets = np.hstack([high, -low, targets / sizes]).clip(-_FAR, _FAR)
    corner = np.arange(len(low))
    for _ in range(20 * len(targets)):
        terms = targets[corner, None] * table
        noise = _TINY * (np.abs(targets[corner, None]) * (table != 0)).sum(axis=0)
        violated = np.flatnonzero(terms.sum(axis=0) - targets > noise)
        if not len(violated):
            end = float(terms[:, j].sum())
            return end if abs(end) > 1e-14 * np.abs(terms[:, j]).sum() else 0.0
        column = table[:, violated[0]]
        if not (column > _TINY).any():
            raise InputError(_CONTRADICTION, "constraints")
        row = np.lexsort((corner, np.where(column > _TINY, table[:, j] / column, math.inf)))[0]
        scaled = table[row] / column[row]
        table -= column[:, None] * scaled
        table[row], corner[row] = scaled, violated[0]
        table[np.abs(table) < 1e-14] = 0
    return float(high[j])
