"""Plain shapes, for the `draw` function of `hsviz.problem`.

    def draw(x):
        return [shapes.circle((0, 0), x[0]), shapes.text(f"radius {x[0]:.2f}", (0, 0))]

A place is (x, y) in any unit, with y upwards. hsviz scales the picture to fit, and draws later
shapes over earlier ones. Colours go by name, so that they suit a light, a dark and a grey page.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import Any, Literal, NamedTuple

import numpy as np

from hsviz.arrays import Floats
from hsviz.errors import InputError, quoted

__all__ = ["chart", "circle", "frame", "line", "polygon", "text"]

Kind = Literal[
    "line", "dots", "polygon", "circle", "text", "xlabel", "ylabel", "frame", "constraint"
]
Colour = Literal[
    "ink", "grey", "silver", "pale", "page", "black", "blue", "orange", "green", "red", "yellow"
]
Align = Literal["left", "center", "right"]
Place = Sequence[float] | Any  # or a row of an array

MOST_SERIES = 6  # in a chart, as each needs a colour of its own
_PAIRS = 'Write points= and lines= like {"model": (x, y)}, with equally many numbers in x and y.'


class Look(NamedTuple):
    kind: Kind
    colour: Colour = "ink"
    size: float = 1.0  # the width of a line, a dot or an outline, or the size of a text
    dashed: bool = False
    text: str = ""
    align: Align = "center"


class Shape(NamedTuple):
    look: Look
    coordinates: tuple[float, ...]  # x, y, x, y, …; for a circle, two corners of its square


def line(
    points: Iterable[Place], colour: Colour = "ink", width: float = 1, dashed: bool = False
) -> Shape:
    """A line through the points. A point of NaN leaves a gap. Width 14 is as thick as a letter."""
    return Shape(Look("line", colour, float(width), bool(dashed)), _flat(points))


def polygon(points: Iterable[Place], colour: Colour = "silver", outline: float = 1) -> Shape:
    """A filled shape with these corners. `outline` is the width of the line around it."""
    return Shape(Look("polygon", colour, float(outline)), _flat(points))


def circle(centre: Place, radius: float, colour: Colour = "silver", outline: float = 1) -> Shape:
    """A filled circle. Its radius is in the unit of the places."""
    x, y = centre
    corners = (x - radius, y - radius), (x + radius, y + radius)
    return Shape(Look("circle", colour, float(outline)), _flat(corners))


def text(
    words: object, at: Place, colour: Colour = "ink", align: Align = "center", size: float = 1
) -> Shape:
    """One line of text, with its middle or its left or right end at a place."""
    return Shape(Look("text", colour, float(size), False, str(words), align), _flat([at]))


def frame(lower_left: Place, upper_right: Place) -> Shape:
    """The part of the plane to show. Without one, it is whatever holds all the shapes."""
    return Shape(Look("frame"), _flat([lower_left, upper_right]))


def _flat(points: Iterable[Place]) -> tuple[float, ...]:
    return tuple(chain.from_iterable([(float(x), float(y)) for x, y in points]))


class Series(NamedTuple):
    name: str
    is_line: bool
    points: Floats  # (x, y) rows


class Chart(NamedTuple):
    series: tuple[Series, ...]
    labels: tuple[str, str]  # of x and of y
    limits: tuple[Floats | None, Floats | None]


def chart(
    *,
    points: Any = None,
    lines: Any = None,
    xlabel: str = "",
    ylabel: str = "",
    xlim: tuple[float, float] | None = None,
    ylim: tuple[float, float] | None = None,
) -> Chart:
    """A chart with axes, ticks and a legend, such as a model's curve over its data.

    Args:
        points, lines: For each name in the legend, a pair (x values, y values). NaN leaves a gap.
        xlabel, ylabel: The axes' names, with their units.
        xlim, ylim: An axis's (low, high). By default it suits the data and the run's final best.

    Example:
        >>> time, measured = [0, 1, 2], [0.1, 1.9, 4.2]
        >>> def draw(x):
        ...     model = [x[0] * t for t in time]
        ...     return chart(points={"data": (time, measured)}, lines={"model": (time, model)})
    """
    series = (*_series(points, is_line=False), *_series(lines, is_line=True))
    if not 1 <= len(series) <= MOST_SERIES:
        raise InputError(f"A chart has 1 to {MOST_SERIES} sets of points or lines. {_PAIRS}")
    return Chart(series, (str(xlabel), str(ylabel)), (_limits(xlim), _limits(ylim)))


def _series(given: Any, is_line: bool) -> list[Series]:
    if given is None:
        return []
    found = []
    for name, pair in (given if isinstance(given, Mapping) else {"": given}).items():
        try:
            # This casting refuses dates, text and complex numbers.
            x, y = (np.ma.asarray(each).astype(float, casting="same_kind") for each in pair)
            points = np.column_stack([np.ma.filled(each, np.nan).ravel() for each in (x, y)])
        except (TypeError, ValueError):
            raise InputError(f"The chart cannot draw {quoted(name or pair)}. {_PAIRS}") from None
        found.append(Series(str(name), is_line, points))
    return found


def _limits(given: Any) -> Floats | None:
    if given is None:
        return None
    ends = np.array(given, float)
    if ends.shape != (2,) or not -1e300 < ends[0] < ends[1] < 1e300:
        raise InputError(f"xlim and ylim are two numbers (low, high), not {quoted(given)}.")
    return ends
