"""The pictures of a run's harmonies, as checked shapes, and the frame that holds them."""

import math
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import chain
from typing import Any, NamedTuple, get_args

import numpy as np

from hsviz.arrays import Floats, Ints
from hsviz.core.record import Record
from hsviz.errors import quoted
from hsviz.own.failures import OwnCodeError, at
from hsviz.problems.drafting import Design
from hsviz.runs.chart_layout import ChartLayout
from hsviz.runs.slacks import STATES, slacks
from hsviz.shapes import Align, Chart, Colour, Look, Shape, circle, frame, text

_LETTERS_ACROSS, _LETTERS_UP = 36, 28  # in a picture, at most
_MOST_SHAPES = 5000
_ROLE = "The draw function"


class Frame(NamedTuple):
    """What is shown of the plane. Sizes on a page are in letters, from the top left corner."""

    left: float
    top: float
    letter: float  # its size, in the unit of the shapes
    width: float
    height: float

    def placed(self, coordinates: Iterable[float]) -> Floats:
        points = np.fromiter(coordinates, float).reshape(-1, 2)
        return np.asarray((points - (self.left, self.top)) / (self.letter, -self.letter))


def pictures(design: Design, run: Record, members: Ints) -> Iterator[list[Shape]]:
    """One for each of these members, which were all the best at some time."""
    problem, points = run.problem, run.members.points[members]
    if design.draw is None:
        yield from _own_pictures(run, members)
        return
    optimum = problem.optimum.points[0] if problem.optimum and problem.optimum.points else None
    states: Ints = np.zeros((len(members), 0), np.intp)
    if run.constraints:
        states = slacks(problem, run.constraints, points, run.constraints.of(members)).states
    for x, state in zip(points.tolist(), states.tolist(), strict=True):
        # Other bounds can allow sizes that nothing has.
        if design.limits and min(x) <= 0:
            j = x.index(min(x))
            words = f"Nothing can be built with {problem.names[j]} = {x[j]:.4g}".replace("-", "−")
            yield [frame((0, 0), (36, 16)), text(words, (18, 8))]
        else:
            yield _marked(design.draw(x, optimum), state)


def _marked(shapes: Iterable[Shape], states: list[int]) -> list[Shape]:
    """With a numbered mark in the place of each constraint that is binding or broken."""
    drawn, taken = [], list[tuple[float, float]]()
    for shape in shapes:
        if shape.look.kind != "constraint":
            drawn.append(shape)
        elif (number := int(shape.look.text)) <= len(states) and states[number - 1]:
            x, y = shape.coordinates
            while any(math.dist((x, y), other) < 1.4 for other in taken):  # on a tiny design
                x -= 0.4
            taken.append((x, y))
            is_broken = STATES[states[number - 1]] == "broken"
            drawn.append(circle((x, y), 0.68, "red" if is_broken else "yellow"))
            drawn.append(text(number, (x, y), "page" if is_broken else "black", size=0.9))
    return drawn


def _own_pictures(run: Record, members: Ints) -> Iterator[list[Shape]]:
    @cache
    def drawn(member: int) -> list[Any]:
        return _drawn_by_user(run.problem.draw, run.members.points[member])

    def chart_of(member: int) -> Chart | None:
        return next((each for each in drawn(member) if isinstance(each, Chart)), None)

    layout, ends = None, run.leaders[[0, -1]].tolist()
    for member in members.tolist():
        if now := chart_of(member):
            # The run's ends decide the axes, so they are the same whichever pictures are drawn.
            layout = layout or ChartLayout(*(chart_of(end) or now for end in ends))
            yield layout.shapes(now, [each for each in drawn(member) if each is not now])
        else:
            yield drawn(member)


def _drawn_by_user(draw: Any, x: Floats) -> list[Any]:
    try:
        drawn = list(_flattened(draw(x.copy())))
    except (Exception, SystemExit) as error:
        raise OwnCodeError.raised(_ROLE, error, at(x)) from error
    if len(drawn) > _MOST_SHAPES:
        raise OwnCodeError(f"{_ROLE} gave {len(drawn):,} shapes. The limit is {_MOST_SHAPES:,}.")
    shapes = [each for each in drawn if not isinstance(each, Chart)]
    for shape in shapes:
        if not isinstance(shape, Shape):
            raise OwnCodeError(f"{_ROLE} must return a list of hsviz.shapes, not {quoted(shape)}.")
        if mistake := _mistake(shape.look):
            raise OwnCodeError(f"{_ROLE} gave a {shape.look.kind} with {mistake}{at(x)}.")
    charts = len(drawn) - len(shapes)
    if charts > 1 or (charts and any(shape.look.kind != "text" for shape in shapes)):
        raise OwnCodeError(f"{_ROLE} may give one chart, with no other shapes than texts on it.")
    return drawn


def _flattened(given: Any) -> Iterator[Any]:
    if isinstance(given, Iterable) and not isinstance(given, Shape | Chart | str):
        for each in given:
            yield from _flattened(each)
    else:
        yield given


def _mistake(look: Look) -> str:
    for name, value, known in (("colour", look.colour, Colour), ("align", look.align, Align)):
        if value not in get_args(known):
            return f"the {name} {quoted(value)}, which is not one of {', '.join(get_args(known))}"
    return "" if 0 <= look.size < math.inf else f"a width or a size of {look.size:g}"


def frame_of(shapes: Iterable[Shape]) -> Frame:
    """Return one frame for all the pictures of a run, so that fixed parts do not move."""
    shapes = list(shapes)
    if given := [shape for shape in shapes if shape.look.kind == "frame"]:
        return _around(given, 0)
    letter = _around(shapes, 0).letter
    for _ in range(2):  # the texts widen the frame, which makes their letters larger
        written = [_extent(shape, letter) for shape in shapes if shape.look.kind == "text"]
        found = _around(shapes + written, letter)
        letter = found.letter
    return found


def _extent(shape: Shape, letter: float) -> Shape:
    (x, y), width = shape.coordinates, 0.6 * letter * shape.look.size * len(shape.look.text)
    left = x - width * {"left": 0, "center": 0.5, "right": 1}[shape.look.align]
    return frame((left, y), (left + width, y))


def _around(shapes: list[Shape], margin: float) -> Frame:
    points = np.fromiter(chain(*(shape.coordinates for shape in shapes)), float).reshape(-1, 2)
    points = points[(np.abs(points) < 1e300).all(axis=1)]
    points = points if len(points) else np.zeros((1, 2))
    (left, bottom), (right, top) = points.min(axis=0) - margin, points.max(axis=0) + margin
    letter = float(max((right - left) / _LETTERS_ACROSS, (top - bottom) / _LETTERS_UP)) or 1.0
    width, height = (max(float(side) / letter, 1.0) for side in (right - left, top - bottom))
    return Frame(left, top, letter, width, height)
