"""Lays out a `shapes.chart` as lines, dots and texts, which every drawing of a picture knows.

Places are in letters, from the lower left corner of the sheet.
"""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from hsviz.arrays import Bools, Floats
from hsviz.runs.scales import Axis
from hsviz.shapes import Chart, Colour, Kind, Look, Series, Shape, frame, line, text

_WIDTH, _HEIGHT = 36, 27
_TEXT, _CHARACTER = 1.15, 0.66  # the size of the texts, and the width of one of their characters
_ROW, _TICK = 1.6, 0.3  # of the legend; a tick's length
_COLOURS: tuple[Colour, ...] = ("blue", "orange", "green", "ink", "yellow", "grey")
_MOST_STRETCH = 4  # how many times longer a fitted line may make the axis that the data need


class ChartLayout:
    """The axes and the legend's places for a whole run, from its first and its last chart."""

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
        drawn = [frame((0, 0), (_WIDTH, _HEIGHT)), *self.axes]
        looks = list(_looks(chart))
        for series, look in zip(chart.series, looks, strict=True):
            shares = self._shares(series.points)
            shown = _clipped(shares) if series.is_line else shares[_is_inside(shares)]
            drawn.append(Shape(look, self._on_sheet(shown)))
        for look, place in texts:
            if _is_inside(shares := self._shares(np.array([place]))).all():
                drawn.append(Shape(look, self._on_sheet(shares)))
        named = [(s.name, look) for s, look in zip(chart.series, looks, strict=True) if s.name]
        return [*drawn, *self._legend(named)]

    @np.errstate(all="ignore")
    def _shares(self, points: Floats) -> Floats:
        """From 0 to 1 along each axis. Far points are moved closer, so nothing overflows."""
        low, high = np.transpose([self.x.limits, self.y.limits])
        finite = np.where(np.isfinite(points), points, np.nan)
        return np.asarray(np.clip((finite - low) / (high - low), -1e6, 1e6))

    def _on_sheet(self, shares: Floats) -> tuple[float, ...]:
        size = self.right - self.left, self.top - self.bottom
        return tuple((shares * size + (self.left, self.bottom)).ravel().tolist())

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


def _label(kind: Kind, words: str, at: tuple[float, ...]) -> Shape:
    x, y = at
    room = 2 * (_WIDTH - x if kind == "xlabel" else _HEIGHT - y)
    return Shape(Look(kind, size=_size(words, room), text=words), at)


def relabelled(shapes: Iterable[Shape], xlabel: str, ylabel: str) -> Iterator[Shape]:
    """A picture with other labels on its chart's axes. An empty one stays as it was."""
    for look, at in shapes:
        words = {"xlabel": xlabel, "ylabel": ylabel}.get(look.kind)
        yield _label(look.kind, words, at) if words else Shape(look, at)


def _axis(first: Chart, last: Chart, which: int) -> Axis:
    """It holds the last chart, unless a line that is still wild would flatten the data."""
    if (given := last.limits[which]) is not None:
        return Axis("", *given.tolist())
    whole = Axis.fit("", [each.points[:, which] for each in last.series])
    data = [each.points[:, which] for each in last.series if _is_data(each, first, last)]
    of_data = Axis.fit("", data)
    has_extent = len(np.unique(np.concatenate([[], *data]))) > 2  # unlike a mark or a level
    is_wild = whole.high - whole.low > _MOST_STRETCH * (of_data.high - of_data.low)
    return of_data if which == 1 and has_extent and is_wild else whole


def _is_data(series: Series, first: Chart, last: Chart) -> bool:
    """Whether it is points, or a line that the search did not change."""
    is_same = (np.array_equal(series.points, s.points, equal_nan=True) for s in first.series)
    return not series.is_line or (first is not last and any(is_same))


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


def _is_inside(shares: Floats) -> Bools:
    return np.asarray(((shares >= 0) & (shares <= 1)).all(axis=1))


@np.errstate(all="ignore")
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
