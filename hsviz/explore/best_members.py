"""The parts of a playback about the members that were once the best: pictures and constraints."""

import time
from collections.abc import Mapping, Sequence
from itertools import chain

import numpy as np

from hsviz.arrays import AnyArray, Ints
from hsviz.core.record import ConstraintValues, Record
from hsviz.explore.asking import Words, typed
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


class DesignPart:
    def __init__(self, design: Design) -> None:
        self.title, self.caption, self.footnote = design.title, design.caption, design.explanation
        self.objective = design.objective._asdict()
        self.dimensions = [each._asdict() for each in design.dimensions]
        self.encoding, self.has_contour = design.encoding, design.has_contour
        self.shrink = SHRINK  # the share that `ConstraintsPart.stops` is about


class Rows:
    """Rows of different lengths. Row k is `values` from `starts[k]` to `starts[k + 1]`."""

    def __init__(self, lengths: list[int], values: AnyArray) -> None:
        self.starts, self.values = typed(np.cumsum([0, *lengths]), "u4"), values


class Pictures:
    """`drawn` has each member's shapes. Lengths are in letters, from the top left corner."""

    def __init__(
        self, drawn: Mapping[int, Sequence[Shape]], traces: Sequence[Shape], failure: str = ""
    ) -> None:
        known, looks = dict[Shape, int](), dict[Look, int]()  # so that each travels only once
        shown = [known.setdefault(shape, len(known)) for shape in chain(*drawn.values())]
        self.members = typed(list(drawn), "u4")
        self.shapes = Rows([len(shapes) for shapes in drawn.values()], typed(shown, "u4"))
        # A faint shape for each of all the members, or none.
        self.traces = typed([known.setdefault(shape, len(known)) for shape in traces], "u4")
        self.look_of = typed([looks.setdefault(shape.look, len(looks)) for shape in known], "u4")
        self.looks = [look._asdict() for look in looks]
        frame = frame_of(known)
        places = frame.placed(chain(*(shape.coordinates for shape in known)))
        self.coordinates = Rows([len(shape.coordinates) for shape in known], typed(places, "f4"))
        self.width, self.height = frame.width, frame.height
        self.failure = failure  # of a user's draw function


def pictures_of(
    design: Design, run: Record, sent: Ints, near: int | None, share_code: bool
) -> Pictures:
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
    return Pictures(dict(sorted(drawn.items())), traces, failure)


class ConstraintsPart:
    """Arrays run through the listed constraints for each of `members`."""

    def __init__(self, run: Record, seen: ConstraintValues, sent: Ints) -> None:
        places = _once_best(run, sent)
        points = run.members.points[sent[places]]
        found = slacks(run.problem, seen, points, seen.of(sent[places]))
        # All of them, or of very many those with the least room at the end.
        shown = np.sort(np.lexsort((found.shares[-1], -found.states[-1]))[:MOST_CONSTRAINTS])
        self.listed = [
            {"number": k + 1, "name": found.constraints[k].name, "unit": found.constraints[k].unit}
            for k in shown.tolist()
        ]
        self.total, self.rule = len(found.constraints), found.rule
        self.members = typed(places, "u4")
        self.slacks = typed(found.amounts[:, shown])
        self.shares = typed(found.shares[:, shown], "f4")
        self.states = Words(STATES, found.states[:, shown])
        unlisted = np.delete(found.states, shown, axis=1)
        self.unlisted_broken = typed((unlisted == STATES.index("broken")).sum(axis=1), "u4")
        self.stops = None  # of a design, for each variable: whether shrinking it would break this
        if (design := design_of(run.problem)) and design.limits:
            built_in = stoppers(design.limits, run.problem.space, points)
            added = self.total - built_in.shape[1]  # by a user, and so not to be called again
            self.stops = typed(np.pad(built_in, ((0, 0), (0, added), (0, 0)))[:, shown], "u1")
