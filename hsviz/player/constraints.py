"""Writes the constraints of a run's best members for the player, and the words of a design."""

import numpy as np

from hsviz.arrays import Ints
from hsviz.core.problem import Problem
from hsviz.core.record import Record
from hsviz.designs.shrinking import SHRINK, stoppers
from hsviz.designs.slacks import STATES, Slacks, slacks
from hsviz.player import contract
from hsviz.player.packets import typed
from hsviz.problems.catalogue import design_of

MOST_CONSTRAINTS = 40


def design(problem: Problem) -> contract.Design | None:
    if not (found := design_of(problem)):
        return None
    return {
        "title": found.title,
        "objective": {"meaning": found.objective.meaning, "unit": found.objective.unit},
        "dimensions": [{"meaning": each.meaning, "unit": each.unit} for each in found.dimensions],
        "encoding": found.encoding,
        "caption": found.caption,
        "note": found.note,
        "hasContour": found.has_contour,
        "shrink": SHRINK,
    }


def constraints(run: Record, sent: Ints) -> contract.Constraints | None:
    """`sent` are the members that the player gets."""
    if run.constraints is None:
        return None
    rank = run.rank[sent]
    places = np.flatnonzero(rank == np.minimum.accumulate(rank))
    points = run.members.points[sent[places]]
    found = slacks(run.problem, run.constraints, points, run.constraints.of(sent[places]))
    shown, stops = _tightest(found), None
    if (drawn := design_of(run.problem)) and drawn.limits:
        own = stoppers(drawn.limits, run.problem.space, points)
        added = len(found.constraints) - own.shape[1]  # by a user, and so not to be called again
        stops = typed(np.pad(own, ((0, 0), (0, added), (0, 0)))[:, shown], "u1")
    return {
        "listed": [
            {"number": k + 1, "name": found.constraints[k].name, "unit": found.constraints[k].unit}
            for k in shown.tolist()
        ],
        "total": len(found.constraints),
        "rule": found.rule,
        "members": typed(places, "u4"),
        "slacks": typed(found.amounts[:, shown]),
        "shares": typed(found.shares[:, shown], "f4"),
        "states": {"names": list(STATES), "positions": typed(found.states[:, shown], "u1")},
        "unlistedBroken": typed(_broken(np.delete(found.states, shown, axis=1)), "u4"),
        "stops": stops,
    }


def _broken(states: Ints) -> Ints:
    return np.asarray(np.count_nonzero(states == STATES.index("broken"), axis=1))


def _tightest(found: Slacks) -> Ints:
    """All constraints, or of very many those with the least room at the end."""
    return np.sort(np.lexsort((found.shares[-1], -found.states[-1]))[:MOST_CONSTRAINTS])
