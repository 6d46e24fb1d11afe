"""Works out the bounds that follow from a formula's linear constraints."""

import math
from collections.abc import Sequence

import numpy as np

from hsviz import limits
from hsviz.arrays import Floats, Ints
from hsviz.core.variables import Variable
from hsviz.errors import InputError
from hsviz.formulas import tree
from hsviz.formulas.evaluate import Comparison, coefficients
from hsviz.formulas.tree import constant

# With more variables or more comparisons than these, the work would take seconds.
_MOST_FOR_SIMPLEX, _MOST_ROWS = 15, 60
_TINY = 1e-11
_CONTRADICTION = "No point meets all the constraints. Check their signs and their limits."


def stated_ranges(comparisons: Sequence[Comparison], dim: int) -> tuple[Floats, Floats]:
    """Return the ends that constraints such as `10 <= x1`, `|y| <= 2` and `max(x) <= 9` state."""
    low, high = np.full(dim, -math.inf), np.full(dim, math.inf)
    for each in comparisons:
        if each.is_equality or (callable(each.lesser) and callable(each.greater)):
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
    rows = [coefficients(each, dim) for each in linear]
    rows += [-row for row, each in zip(rows, linear, strict=True) if each.is_equality]
    table = np.reshape(rows, (-1, dim + 1))
    matrix, targets = table[:, 1:], -table[:, 0]  # matrix @ x <= targets
    for _ in range(len(table)):
        _tighten(matrix, targets, low, high)
    if dim <= _MOST_FOR_SIMPLEX and len(table):
        _tighten_together(matrix, targets, low, high, missing)
    variables = list(given)
    for j in missing:
        # Rounding errors go, so that an end which should be 40 is 40.
        ends = [float(f"{end:.13g}") + 0.0 for end in (low[j], high[j])]
        if ends[0] > ends[1]:
            raise InputError(_CONTRADICTION, "constraints")
        if not max(map(abs, ends)) <= limits.BOUND:
            raise InputError(_advice(names[j], *ends), "bounds")
        variables[j] = Variable(ends[0], ends[1])
    return tuple(filter(None, variables))


def _advice(name: str, low: float, high: float) -> str:
    if math.isfinite(low):
        lack, example = "no upper bound", f"{low:g}:{low + max(100, abs(low)):g}"
    elif math.isfinite(high):
        lack, example = "no lower bound", f"{high - max(100, abs(high)):g}:{high:g}"
    else:
        lack, example = "no bounds", "-5:5"
    return (
        f"{name} has {lack}, and the search needs a range to draw from. Give bounds, such as "
        f"{example}, or linear constraints that limit {name} on both sides."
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
def _tighten_together(
    matrix: Floats, targets: Floats, low: Floats, high: Floats, missing: list[int]
) -> None:
    """Narrow the ends by all the constraints at once, which a tilted region needs."""
    unit = np.eye(len(low))
    matrix, targets = np.vstack([matrix, unit, -unit]), np.hstack([targets, high, -low])
    sizes = np.abs(matrix).max(axis=1)
    kept = np.isfinite(targets / sizes)
    matrix, targets = (matrix / sizes[:, None])[kept], (targets / sizes)[kept]
    for j in missing:
        for sign, ends in ((1, high), (-1, low)):
            end = sign * _greatest(sign * unit[j], matrix, targets)
            if math.isfinite(end) and not math.isclose(end, ends[j], rel_tol=1e-9):
                ends[j] = end


def _greatest(goal: Floats, matrix: Floats, targets: Floats) -> float:
    """Return the greatest `goal @ x` with `matrix @ x <= targets`, by the simplex method.

    It solves the dual programme: the least `targets @ y` with `y @ matrix = goal` and `y >= 0`.
    """
    count, dim = matrix.shape
    # Each equation starts with a helper variable, which the first phase drives to zero.
    signs = np.where(goal < 0, -1, 1)[:, None]
    table = np.hstack([signs * matrix.T, np.eye(dim), np.abs(goal)[:, None]])
    basis = np.arange(count, count + dim)
    if _simplex(table, basis, np.append(np.zeros(count), np.ones(dim)), count) > _TINY:
        return math.inf
    for row in np.flatnonzero(basis >= count).tolist():
        if abs(table[row, column := int(np.abs(table[row, :count]).argmax())]) > _TINY:
            _pivot(table, basis, row, column)
    return _simplex(table, basis, np.append(targets, np.zeros(dim)), count)


def _simplex(table: Floats, basis: Ints, costs: Floats, count: int) -> float:
    """Lower the cost as far as the first `count` columns allow. Bland's rule picks each pivot."""
    for _ in range(20 * count):
        terms = costs[basis, None] * table
        gains = terms.sum(axis=0)[:count] - costs[:count]
        noise = _TINY * (np.abs(costs[basis, None]) * (table != 0)).sum(axis=0)
        better = np.flatnonzero(gains > noise[:count])
        if not len(better):
            least = float(terms[:, -1].sum())
            return least if abs(least) > 1e-14 * np.abs(terms[:, -1]).sum() else 0.0
        column = table[:, better[0]]
        if not (column > _TINY).any():
            raise InputError(_CONTRADICTION, "constraints")
        ratios = np.where(column > _TINY, table[:, -1] / column, math.inf)
        _pivot(table, basis, int(np.lexsort((basis, ratios))[0]), int(better[0]))
    return math.inf


def _pivot(table: Floats, basis: Ints, row: int, column: int) -> None:
    scaled = table[row] / table[row, column]
    table -= table[:, [column]] * scaled
    table[row], basis[row] = scaled, column
    table[np.abs(table) < 1e-14] = 0
