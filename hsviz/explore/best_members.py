"""Writes the pictures and the constraints of a run's best members for the player."""

import time
from collections.abc import Sequence
from itertools import chain
from typing import cast

import numpy as np

from hsviz.arrays import AnyArray, Ints
from hsviz.core.problem import Problem
from hsviz.core.record import Record
from hsviz.explore import contract
from hsviz.explore.asking import typed
from hsviz.own.failures import OwnCodeError, told
from hsviz.problems.catalogue import design_of
from hsviz.problems.drafting import Design
from hsviz.runs.design_pictures import frame_of, pictures
from hsviz.runs.slacks import SHRINK, STATES, slacks, stoppers
from hsviz.shapes import Look, Shape

MOST_PICTURES = 300
MOST_CONSTRAINTS = 40
_MOST_NEAR = 3
_MOST_SECONDS = 1.0  # for a user's function


def _once_best(run: Record, sent: Ints) -> Ints:
    """Their positions in `sent`, which are the members that the player gets."""
    rank = run.rank[sent]
    return np.flatnonzero(rank == np.minimum.accumulate(rank))


def of_run(
    design: Design, run: Record, sent: Ints, near: int | None = None, share_code: bool = False
) -> contract.Pictures:
    """A drag cannot wait for all the pictures, so its preview has those `near` a generation."""
    leaders = _once_best(run, sent)
    if near is not None:
        now = run.members.born[sent[leaders]].searchsorted(near, "right") - 1
        leaders = np.union1d(leaders[now : now + _MOST_NEAR], leaders[[0, -1]])
    # The first and the last, and then ever finer between them, in case that not all can be drawn.
    places = np.arange(len(leaders))
    coarseness = np.where((places == 0) | (places == places[-1]), len(places), places & -places)
    leaders = leaders[np.argsort(-coarseness, kind="stable")[:MOST_PICTURES]]
    drawn, failure = dict[int, list[Shape]](), ""
    deadline = time.perf_counter() + _MOST_SECONDS
    try:
        for member, shapes in zip(leaders, pictures(design, run, sent[leaders]), strict=True):
            drawn[int(member)] = shapes
            if run.problem.draw and len(drawn) > 1 and time.perf_counter() > deadline:
                break
    except OwnCodeError as error:
        drawn, failure = {}, told(error, share_code).text
    traces = [*map(design.trace, run.members.points[sent].tolist())] if design.trace else []
    return packed(dict(sorted(drawn.items())), traces, failure)


def packed(
    drawn: dict[int, list[Shape]], traces: Sequence[Shape], failure: str = ""
) -> contract.Pictures:
    known, looks = dict[Shape, int](), dict[Look, int]()
    shown = [known.setdefault(shape, len(known)) for shape in chain(*drawn.values())]
    traced = [known.setdefault(shape, len(known)) for shape in traces]
    look_of = [looks.setdefault(shape.look, len(looks)) for shape in known]
    frame = frame_of(known)
    places = frame.placed(chain(*(shape.coordinates for shape in known)))
    return {
        "width": frame.width,
        "height": frame.height,
        "looks": [cast(contract.Look, look._asdict()) for look in looks],
        "lookOf": typed(np.array(look_of), "u4"),
        "coordinates": _rows([len(shape.coordinates) for shape in known], typed(places, "f4")),
        "members": typed(np.array(list(drawn)), "u4"),
        "shapes": _rows([*map(len, drawn.values())], typed(np.array(shown), "u4")),
        "traces": typed(np.array(traced), "u4"),
        "failure": failure,
    }


def _rows(lengths: list[int], values: AnyArray) -> contract.Rows:
    return {"starts": typed(np.cumsum([0, *lengths]), "u4"), "values": values}


def design(problem: Problem) -> contract.Design | None:
    if not (found := design_of(problem)):
        return None
    return {
        "title": found.title,
        "objective": {"meaning": found.objective.meaning, "unit": found.objective.unit},
        "dimensions": [{"meaning": each.meaning, "unit": each.unit} for each in found.dimensions],
        "encoding": found.encoding,
        "caption": found.caption,
        "footnote": found.explanation,
        "hasContour": found.has_contour,
        "shrink": SHRINK,
    }


def constraints(run: Record, sent: Ints) -> contract.Constraints | None:
    if run.constraints is None:
        return None
    places = _once_best(run, sent)
    points = run.members.points[sent[places]]
    found = slacks(run.problem, run.constraints, points, run.constraints.of(sent[places]))
    # All of them, or of very many those with the least room at the end.
    shown = np.sort(np.lexsort((found.shares[-1], -found.states[-1]))[:MOST_CONSTRAINTS])
    unlisted, stops = np.delete(found.states, shown, axis=1), None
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
        "unlistedBroken": typed((unlisted == STATES.index("broken")).sum(axis=1), "u4"),
        "stops": stops,
    }
