"""Each constraint's name, the room that a harmony leaves in it, and which ones bind.

Broken is exactly what the search counts as infeasible. A search seldom lands exactly on a limit, so
a constraint counts as binding when its slack is at most `BINDING` times its size. The size is its
limit, if hsviz knows that. Otherwise two numbers are taken from the run: the largest slack, and the
largest amount by which the constraint was broken. The size is the smaller of the two, because one
of them is often huge: x² + y² ≤ 1 can be broken by thousands, but its slack is at most 1.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from hsviz.arrays import Bools, Floats, Ints
from hsviz.core.problem import Problem, Vectorised
from hsviz.core.record import ConstraintValues
from hsviz.core.variables import Space
from hsviz.formulas import comparisons
from hsviz.own.calls import Call, name_of
from hsviz.own.constraints import Between, Constraints, Linear
from hsviz.problems.catalogue import CONSTRAINTS
from hsviz.problems.drafting import Constraint


def _numbered(count: int, before: int) -> list[Constraint]:
    return [Constraint(f"Constraint {before + k + 1}") for k in range(count)]


def _of_part(problem: Problem, part: Vectorised, count: int, before: int) -> list[Constraint]:
    """`before` is how many constraints precede this part's."""
    # By identity, as a user's function need not be hashable.
    for built_in, constraints in CONSTRAINTS.items():
        if part is built_in:
            return list(constraints)
    if typed := comparisons(replace(problem, constraints=part)):
        return [Constraint(comparison.text) for comparison in typed]
    if isinstance(part, Constraints):
        named: list[Constraint] = []
        for inner, width in zip(part.parts, part.widths, strict=False):
            named += _of_part(problem, inner, width, before + len(named))
        return named
    if isinstance(part, Between):
        return _of_sides(part, count, before)
    if name := _function_name(part):
        return [Constraint(f"{entry} ≤ 0") for entry in _entries(name, count)]
    return _numbered(count, before)


def _of_sides(part: Between, count: int, before: int) -> list[Constraint]:
    """Its finite lower limits come first, then its upper ones."""
    width = len(part.low) * count // int(np.isfinite([part.low, part.high]).sum())
    if isinstance(part.values, Linear):
        entries = [f"(A x)[{row}]" for row in range(width)]
    elif name := _function_name(part.values):
        entries = _entries(name, width)
    else:
        return _numbered(count, before)
    return [
        Constraint(f"{entry} {relation} {limit:.12g}")
        for relation, limits in (("≥", part.low), ("≤", part.high))
        for entry, limit in zip(entries, np.resize(limits, width), strict=True)
        if np.isfinite(limit)
    ]


def _function_name(part: Callable[..., object]) -> str:
    """Empty for a lambda."""
    return name_of(part.function if isinstance(part, Call) else part, "")


def _entries(name: str, count: int) -> list[str]:
    return [name] if count == 1 else [f"{name}[{k}]" for k in range(count)]


BINDING = 1e-3
STATES = ("met", "binding", "broken")


class Slacks(NamedTuple):
    """Each array has a row for each harmony, and a column for each constraint."""

    constraints: list[Constraint]
    amounts: Floats  # in the constraint's unit; below 0 when it is broken, NaN when undefined
    shares: Floats  # of the limit or else of the most seen, from −1 to 1, for a bar
    states: Ints  # positions in `STATES`

    @property
    def rule(self) -> str:
        known = [each.limit is not None for each in self.constraints]
        seen = "how far this constraint ranged in the run"
        size = "the limit" if all(known) else seen
        if any(known) and not all(known):
            size = f"the limit, or else of {seen}"
        return f"Binding: the slack is at most {BINDING:.1%} of {size}."

    def listed(self, row: int = 0) -> list[dict[str, Any]]:
        return [
            {"name": each.name, "slack": float(slack), "unit": each.unit, "state": STATES[state]}
            for each, slack, state in zip(
                self.constraints, self.amounts[row], self.states[row], strict=True
            )
        ]


@np.errstate(all="ignore")
def slacks(problem: Problem, seen: ConstraintValues, points: Floats, values: Floats) -> Slacks:
    """Return the slacks of `points`, whose constraints gave `values`. `seen` is the run's log."""
    count = values.shape[1]
    constraints = _of_part(problem, problem.constraints, count, 0) if problem.constraints else []
    if len(constraints) != count:
        constraints = _numbered(count, 0)
    amounts = 0.0 - values * [each.factor for each in constraints]  # so that there is no −0
    sizes = np.tile(np.minimum(seen.most_slack, seen.most_excess), (len(values), 1))
    full_bars = np.where(amounts > 0, seen.most_slack, seen.most_excess)
    for column, each in enumerate(constraints):
        if each.limit is not None:
            limit = each.limit(points) if callable(each.limit) else each.limit
            sizes[:, column] = full_bars[:, column] = np.abs(limit)
    states = np.full(values.shape, STATES.index("broken"))
    states[values <= 0] = STATES.index("met")
    states[(values <= 0) & (amounts <= BINDING * sizes)] = STATES.index("binding")
    return Slacks(constraints, amounts, np.nan_to_num(np.clip(amounts / full_bars, -1, 1)), states)


def final_slacks(problem: Problem, seen: ConstraintValues, best: Floats) -> Slacks:
    return slacks(problem, seen, best[None], seen.best[None])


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
