"""Writes the pictures of a run's best members for the player. Each different shape is sent once."""

import time
from collections.abc import Sequence
from itertools import chain
from typing import cast

import numpy as np

from hsviz.arrays import AnyArray, Ints
from hsviz.core.record import Record
from hsviz.designs.pictures import frame_of, pictures
from hsviz.own.failures import OwnCodeError, told
from hsviz.player import contract
from hsviz.player.packets import typed
from hsviz.problems.drafting import Design
from hsviz.shapes import Look, Shape

MOST_PICTURES = 300
_MOST_NEAR = 3
_MOST_SECONDS = 1.0  # for a user's function


def of_run(
    design: Design, run: Record, sent: Ints, near: int | None = None, share_code: bool = False
) -> contract.Pictures:
    """`sent` are the members that the player gets.

    A drag cannot wait for all the pictures, so its preview has only those `near` one generation.
    """
    rank = run.rank[sent]
    leaders = np.flatnonzero(rank == np.minimum.accumulate(rank))
    if near is not None:
        now = run.members.born[sent[leaders]].searchsorted(near, "right") - 1
        leaders = np.union1d(leaders[now : now + _MOST_NEAR], leaders[[0, -1]])
    # The first and the last, and then ever finer between them, in case that not all can be drawn.
    places = np.arange(len(leaders))
    coarseness = np.where((places == 0) | (places == places[-1]), len(places), places & -places)
    leaders = leaders[np.argsort(-coarseness, kind="stable")[:MOST_PICTURES]]
    drawn, failure, started = dict[int, list[Shape]](), "", time.perf_counter()
    try:
        for member, shapes in zip(leaders, pictures(design, run, sent[leaders]), strict=True):
            drawn[int(member)] = shapes
            if (
                run.problem.draw
                and len(drawn) > 1
                and time.perf_counter() > started + _MOST_SECONDS
            ):
                break
    except OwnCodeError as error:
        drawn, failure = {}, told(error, share_code).text
    traces = [*map(design.trace, run.members.points[sent].tolist())] if design.trace else []
    return packed(dict(sorted(drawn.items())), traces, failure)


def packed(
    drawn: dict[int, list[Shape]],
    traces: Sequence[Shape],
    failure: str = "",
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
