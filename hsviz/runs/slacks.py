"""Each constraint's name, the room that a harmony leaves in it, and which ones bind.

Broken is exactly what the search counts as infeasible. A search seldom lands exactly on a limit, so
a constraint counts as binding when its slack is at most `BINDING` times its size. The size is its
limit, if hsviz knows that. Otherwise two numbers are taken from the run: the largest slack, and the
largest amount by which the constraint was broken. The size is the smaller of the two, because one
of them is often huge: x² + y² ≤ 1 can be broken by thousands, but its slack is at most 1.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from hsviz.arrays import Bools, Floats
from hsviz.core.problem import Problem, Vectorised
from hsviz.core.record import ConstraintValues
from hsviz.core.variables import Space
from hsviz.formulas import comparisons
from hsviz.own.calls import Call, name_of
from hsviz.own.constraints import Between, Constraints, Linear
from hsviz.problems.catalogue import CONSTRAINTS
from hsviz.problems.drafting import Constraint

BINDING = 1e-3
STATES = ("met", "binding", "broken")
SHRINK = 0.01
_SIZES = {True: "the limit", False: "how far this constraint ranged in the run"}  # by known limit


def _constraints_in(part: Vectorised, count: int, problem: Problem) -> list[Constraint]:
    """Describe the `count` numbers that a part gives. Those of a lambda get no name."""
    for built_in, constraints in CONSTRAINTS.items():
        if part is built_in:  # by identity, as a user's function need not be hashable
            return list(constraints)
    if typed := comparisons(replace(problem, constraints=part)):
        return [Constraint(comparison.text) for comparison in typed]
    if isinstance(part, Constraints):
        parts = zip(part.parts, part.widths, strict=False)
        return [each for inner, width in parts for each in _constraints_in(inner, width, problem)]
    if not isinstance(part, Between):
        part = Between(part, np.array([-np.inf]), np.zeros(1))
    width = len(part.low) * count // int(np.isfinite([part.low, part.high]).sum())
    name = name_of(part.values.function if isinstance(part.values, Call) else part.values, "")
    entries = [name] if width == 1 else [f"{name}[{k}]" for k in range(width)]
    if isinstance(part.values, Linear):
        name, entries = "A x", [f"(A x)[{row}]" for row in range(width)]
    return [
        Constraint(f"{entry} {relation} {limit:.12g}" if name else "")
        for relation, limits in (("≥", part.low), ("≤", part.high))
        for entry, limit in zip(entries, np.resize(limits, width), strict=True)
        if np.isfinite(limit)
    ]


class Slacks:
    """Of `points`, whose constraints gave `values`. `seen` is the run's log.

    Each array has a row for each point, and a column for each constraint.
    """

    @np.errstate(all="ignore")
    def __init__(self, problem: Problem, seen: ConstraintValues, points: Floats, values: Floats):
        count = values.shape[1]
        found = _constraints_in(problem.constraints, count, problem) if problem.constraints else []
        numbered = enumerate(found if len(found) == count else [Constraint("")] * count, start=1)
        self.constraints = [c if c.name else Constraint(f"Constraint {k}") for k, c in numbered]
        # In the constraint's unit: below 0 when it is broken, NaN when undefined, and never −0.
        self.amounts = 0.0 - values * [each.factor for each in self.constraints]
        sizes = np.tile(np.minimum(seen.most_slack, seen.most_excess), (len(values), 1))
        full_bars = np.where(self.amounts > 0, seen.most_slack, seen.most_excess)
        for column, each in enumerate(self.constraints):
            if each.limit is not None:
                limit = each.limit(points) if callable(each.limit) else each.limit
                sizes[:, column] = full_bars[:, column] = np.abs(limit)
        self.shares = np.nan_to_num(np.clip(self.amounts / full_bars, -1, 1))  # for a bar
        self.states = np.full(values.shape, STATES.index("broken"))
        self.states[values <= 0] = STATES.index("met")
        self.states[(values <= 0) & (self.amounts <= BINDING * sizes)] = STATES.index("binding")
        known = {each.limit is not None for each in self.constraints}
        size = ", or else of ".join(words for kind, words in _SIZES.items() if kind in known)
        self.rule = f"Binding: the slack is at most {BINDING:.1%} of {size}."

    def listed(self, row: int = 0) -> list[dict[str, Any]]:
        entries = zip(self.constraints, self.amounts[row].tolist(), self.states[row], strict=True)
        return [
            {"name": each.name, "slack": slack, "unit": each.unit, "state": STATES[state]}
            for each, slack, state in entries
        ]


def final_slacks(problem: Problem, seen: ConstraintValues, best: Floats) -> Slacks:
    return Slacks(problem, seen, best[None], seen.best[None])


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
