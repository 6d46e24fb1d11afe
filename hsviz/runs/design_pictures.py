"""The pictures of a run's harmonies, as checked shapes, and the frame that holds them.

A chart is laid out here as lines, dots and texts, which every drawing of a picture knows.
"""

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
from hsviz.runs.scales import Axis, pretty
from hsviz.runs.slacks import STATES, Slacks
from hsviz.shapes import Align, Chart, Colour, Kind, Look, Shape, circle, frame, line, text

_WIDTH, _HEIGHT = 36, 28  # of a picture at most, in letters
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
        states = Slacks(problem, run.constraints, points, run.constraints.of(members)).states
    for x, state in zip(points.tolist(), states.tolist(), strict=True):
        # Other bounds can allow sizes that nothing has.
        if design.limits and min(x) <= 0:
            words = f"Nothing can be built with {problem.names[np.argmin(x)]} = {pretty(min(x))}"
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
    drawn = cache(lambda member: _drawn_by_user(run.problem.draw, run.members.points[member]))
    layout, ends = None, run.leaders[[0, -1]].tolist()
    for chart, shapes in map(drawn, members.tolist()):
        if chart and not layout:
            # The run's ends decide the axes, so they are the same whichever pictures are drawn.
            layout = ChartLayout(*(drawn(end)[0] or chart for end in ends))
        yield layout.shapes(chart, shapes) if chart and layout else shapes


def _drawn_by_user(draw: Any, x: Floats) -> tuple[Chart | None, list[Shape]]:
    try:
        drawn = list(_flattened(draw(x.copy())))
    except (Exception, SystemExit) as error:
        raise OwnCodeError.raised(_ROLE, error, at(x)) from error
    if len(drawn) > _MOST_SHAPES:
        raise OwnCodeError(f"{_ROLE} gave {len(drawn):,} shapes. The limit is {_MOST_SHAPES:,}.")
    charts = [each for each in drawn if isinstance(each, Chart)]
    shapes = [each for each in drawn if not isinstance(each, Chart)]
    for shape in shapes:
        if not isinstance(shape, Shape):
            raise OwnCodeError(f"{_ROLE} must return a list of hsviz.shapes, not {quoted(shape)}.")
        if mistake := _mistake(shape.look):
            raise OwnCodeError(f"{_ROLE} gave a {shape.look.kind} with {mistake}{at(x)}.")
    if charts[1:] or (charts and any(shape.look.kind != "text" for shape in shapes)):
        raise OwnCodeError(f"{_ROLE} may give one chart, with no other shapes than texts on it.")
    return charts[0] if charts else None, shapes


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
    letter = float(max((right - left) / _WIDTH, (top - bottom) / _HEIGHT)) or 1.0
    width, height = (max(float(side) / letter, 1.0) for side in (right - left, top - bottom))
    return Frame(left, top, letter, width, height)


# Charts.
_TEXT, _CHARACTER = 1.15, 0.66  # the size of the texts, and the width of one of their characters
_ROW, _TICK = 1.6, 0.3  # of the legend; a tick's length
_COLOURS: tuple[Colour, ...] = ("blue", "orange", "green", "ink", "yellow", "grey")
_MOST_STRETCH = 4  # how many times longer a fitted line may make the axis that the data need


class ChartLayout:
    """The axes and the legend's places for a whole run, from its first and its last chart.

    Places are in letters, from the lower left corner of the sheet.
    """

    def __init__(self, first: Chart, last: Chart) -> None:
        self.x, self.y = _axis(first, last, 0), _axis(first, last, 1)
        names = [each.name for each in last.series if each.name]
        self.column_width = min(4 + _CHARACTER * max(map(len, names), default=0), _WIDTH)
        self.columns = max(1, min(len(names), int(_WIDTH / self.column_width)))
        self.left = 2.6 + _CHARACTER * max(map(len, self.y.ticks(6)[1]))
        self.right, self.top = _WIDTH - 1.5, _HEIGHT - 0.7
        self.bottom = 3.9 + _ROW * math.ceil(len(names) / self.columns)
        self.axes = list(self._axes(*last.labels))

    def shapes(self, chart: Chart, texts: list[Shape]) -> list[Shape]:
        series = list(zip(chart.series, _looks(chart), strict=True))
        drawn = [Shape(look, self._placed(each.points, each.is_line)) for each, look in series]
        drawn += [Shape(look, xy) for look, p in texts if (xy := self._placed(np.array([p])))]
        legend = self._legend([(each.name, look) for each, look in series if each.name])
        return [frame((0, 0), (_WIDTH, _HEIGHT)), *self.axes, *drawn, *legend]

    @np.errstate(all="ignore")
    def _placed(self, points: Floats, is_line: bool = False) -> tuple[float, ...]:
        """The places on the sheet of what lies inside the axes."""
        x, y = (axis.share(axis.position(points[:, j])) for j, axis in enumerate((self.x, self.y)))
        shares = np.column_stack([x, y]).clip(-1e6, 1e6)  # so that nothing overflows
        shown = _clipped(shares) if is_line else shares[((shares >= 0) & (shares <= 1)).all(axis=1)]
        size = self.right - self.left, self.top - self.bottom
        return tuple((shown * size + (self.left, self.bottom)).ravel().tolist())

    def _axes(self, xlabel: str, ylabel: str) -> Iterator[Shape]:
        left, bottom, right, top = self.left, self.bottom, self.right, self.top
        is_long = max(map(len, self.x.ticks(6)[1])) > 5
        for value, label in zip(*self.x.ticks(3 if is_long else 6), strict=True):
            x = float(np.interp(value, self.x.limits, (left, right)))
            yield line([(x, bottom), (x, top)], "pale")
            yield line([(x, bottom), (x, bottom - _TICK)], "grey")
            middle = min(x, _WIDTH - _CHARACTER * len(label) / 2)
            yield text(label, (middle, bottom - 1.1), size=_TEXT)
        for value, label in zip(*self.y.ticks(6), strict=True):
            y = float(np.interp(value, self.y.limits, (bottom, top)))
            yield line([(left, y), (right, y)], "pale")
            yield line([(left, y), (left - _TICK, y)], "grey")
            yield text(label, (left - 0.6, y), align="right", size=_TEXT)
        yield line([(left, top), (left, bottom), (right, bottom)], "grey")
        yield _label("xlabel", xlabel, ((left + right) / 2, bottom - 2.7))
        yield _label("ylabel", ylabel, (0.8, (bottom + top) / 2))

    def _legend(self, entries: list[tuple[str, Look]]) -> Iterator[Shape]:
        indent = (_WIDTH - self.columns * self.column_width) / 2
        for position, (name, look) in enumerate(entries):
            row, column = divmod(position, self.columns)
            x, y = indent + column * self.column_width, self.bottom - 4.6 - _ROW * row
            yield Shape(look, (x, y, x + 2, y) if look.kind == "line" else (x + 1, y))
            room = self.column_width - 3
            yield text(name, (x + 2.6, y), align="left", size=_size(name, room))


def _label(kind: Kind, words: str, place: tuple[float, ...]) -> Shape:
    room = 2 * (_WIDTH - place[0] if kind == "xlabel" else _HEIGHT - place[1])
    return Shape(Look(kind, size=_size(words, room), text=words), place)


def relabelled(shapes: Iterable[Shape], xlabel: str, ylabel: str) -> Iterator[Shape]:
    """A picture with other labels on its chart's axes. An empty one stays as it was."""
    for look, place in shapes:
        words = {"xlabel": xlabel, "ylabel": ylabel}.get(look.kind)
        yield _label(look.kind, words, place) if words else Shape(look, place)


def _axis(first: Chart, last: Chart, which: int) -> Axis:
    """It holds the last chart, unless a line that is still wild would flatten the data."""
    if (given := last.limits[which]) is not None:
        return Axis("", *given.tolist())
    whole = Axis.fit("", [each.points[:, which] for each in last.series])
    # The data are the points, and the lines that the search did not change.
    at_first = [] if first is last else [each.points.tobytes() for each in first.series]
    fixed = [each for each in last.series if not each.is_line or each.points.tobytes() in at_first]
    data = [each.points[:, which] for each in fixed]
    of_data = Axis.fit("", data)
    has_extent = len(np.unique(np.concatenate([[], *data]))) > 2  # unlike a mark or a level
    is_wild = whole.high - whole.low > _MOST_STRETCH * (of_data.high - of_data.low)
    return of_data if which == 1 and has_extent and is_wild else whole


def _looks(chart: Chart) -> Iterator[Look]:
    """Every second line is dashed, and later dots are smaller, so they differ in grey too."""
    dots = lines = 0
    for series, colour in zip(chart.series, _COLOURS, strict=False):
        if series.is_line:
            yield Look("line", colour, 2.2, dashed=lines % 2 == 1)
            lines += 1
        else:
            yield Look("dots", colour, (6 if len(series.points) < 200 else 3) * 0.75**dots)
            dots += 1


def _size(words: str, room: float) -> float:
    """Of letters with which the words fit."""
    return _TEXT * min(1.0, room / (_CHARACTER * max(len(words), 1)))


def _clipped(shares: Floats) -> Floats:
    """The parts of a line inside the axes, with NaN between them (Liang and Barsky's method)."""
    start, step = shares[:-1], np.diff(shares, axis=0)
    step[step == 0] = 1e-12
    # How far along each step it crosses the two edges, for x and for y.
    crossings = np.array([-start / step, (1 - start) / step])
    enters = np.maximum(crossings.min(axis=0).max(axis=1), 0)
    leaves = np.minimum(crossings.max(axis=0).min(axis=1), 1)
    is_seen = enters <= leaves
    is_joined = np.append(False, (is_seen & (leaves == 1))[:-1])
    # Each step gives its end. Unless it goes on from the last, a gap and its start come first.
    parts = [start * np.nan, start + enters[:, None] * step, start + leaves[:, None] * step]
    is_kept = np.column_stack([is_seen & ~is_joined, is_seen & ~is_joined, is_seen])
    return np.asarray(np.stack(parts, axis=1)[is_kept][1:])
