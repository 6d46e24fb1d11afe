"""Slack is the room that a harmony leaves in a constraint, which is met, binding or broken.

Broken is exactly what the search counts as infeasible. A search seldom lands exactly on a limit, so
a constraint counts as binding when its slack is at most `BINDING` times its size. The size is its
limit, if hsviz knows that. Otherwise two numbers are taken from the run: the largest slack, and the
largest amount by which the constraint was broken. The size is the smaller of the two, because one
of them is often huge: x² + y² ≤ 1 can be broken by thousands, but its slack is at most 1.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from hsviz.arrays import Floats, Ints
from hsviz.core.problem import Problem
from hsviz.core.record import ConstraintValues
from hsviz.designs.names import constraints_of
from hsviz.problems.drafting import Constraint

BINDING = 1e-3
STATES = ("met", "binding", "broken")


@dataclass(frozen=True)
class Slacks:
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
    constraints = constraints_of(problem, values.shape[1])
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
