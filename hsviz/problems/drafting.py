"""What a built-in problem says about its numbers, and the parts that its picture is drawn with.

A picture is a function of a harmony and the optimum, if that is known. Its sheet is 36 letters
wide, so one unit is the size of a letter.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from hsviz.arrays import Floats
from hsviz.core.problem import Vectorised
from hsviz.shapes import Align, Colour, Look, Place, Shape, frame, line, polygon, text

Harmony = Sequence[float]
GAP = (math.nan, math.nan)
WIDTH_OF_A_UNIT = 14  # for a line that is drawn to scale
SHEET = frame((0, 0), (36, 28))
_TICK, _GROWTH = 0.28, 1.25

# What a harmony stands for: its values, the order that sorts them, or the set of those that are 1.
Encoding = Literal["values", "order", "subset"]


@dataclass(frozen=True)
class Constraint:
    name: str
    unit: str = ""
    # What it allows, in its unit: a number, or one for each point. None if that is not known.
    limit: float | Callable[[Floats], Floats] | None = None
    factor: float = 1.0  # turns the function's value into that unit


class Dimension(NamedTuple):
    meaning: str
    unit: str = "in"


class Design(NamedTuple):
    """A problem that has a picture. The defaults are for a user's, which draws itself."""

    title: str = "Picture"  # of its view
    dimensions: tuple[Dimension, ...] = ()  # one for each variable
    draw: Callable[[Harmony, Harmony | None], Iterable[Shape]] | None = None  # given the optimum
    limits: Vectorised | None = None  # of a structure, whose variables would all like to shrink
    has_contour: bool = True
    encoding: Encoding = "values"
    caption: str = ""  # what the columns of a table of harmonies hold
    explanation: str = ""  # under the picture
    trace: Callable[[Harmony], Shape] | None = None  # of each other member, faint behind the best


def green_or_red(is_met: bool) -> Colour:
    return "green" if is_met else "red"


def corners(left: float, bottom: float, right: float, top: float) -> list[Place]:
    return [(left, bottom), (right, bottom), (right, top), (left, top)]


def box(
    left: float, bottom: float, right: float, top: float, colour: Colour, outline: float = 1
) -> Shape:
    return polygon(corners(left, bottom, right, top), colour, outline)


def optimal(points: list[Place]) -> Shape:
    """A closed outline of the optimum."""
    return line([*points, points[0]], "blue", 2, dashed=True)


def optimum_key(right: float, y: float) -> list[Shape]:
    sample = line([(right - 6.4, y), (right - 4.5, y)], "blue", 2, dashed=True)
    return [sample, text("optimum", (right, y), "blue", "right", 0.88)]


def acting_at(*places: Place) -> list[Shape]:
    """Give the place where each constraint acts. A binding or a broken one is marked there."""
    return [Shape(Look("constraint", text=str(k)), tuple(at)) for k, at in enumerate(places, 1)]


def room_for(measure: Callable[..., float], best: Harmony, optimum: Harmony | None) -> float:
    """Return the size to make room for. It grows in steps, so the scale seldom changes."""
    least = 1.05 * measure(*(optimum or best))
    return least * _GROWTH ** max(math.ceil(math.log(measure(*best) / least, _GROWTH)), 0)


def across(left: float, right: float, y: float, words: str, at: Place) -> list[Shape]:
    ticks = [point for x in (left, right) for point in (GAP, (x, y - _TICK), (x, y + _TICK))]
    return [line([(left, y), (right, y), *ticks]), text(words, at)]


def upright(x: float, bottom: float, top: float, words: str, align: Align) -> list[Shape]:
    ticks = [point for y in (bottom, top) for point in (GAP, (x - _TICK, y), (x + _TICK, y))]
    at = (x + (0.45 if align == "left" else -0.45), (bottom + top) / 2)
    return [line([(x, bottom), (x, top), *ticks]), text(words, at, align=align)]


def scale_bar(left: float, scale: float) -> list[Shape]:
    """A round number of inches, at most three letters long."""
    decade = 10.0 ** math.floor(math.log10(3 / scale))
    inches = max(digit * decade for digit in (1, 2, 5) if digit == 1 or digit * decade * scale <= 3)
    right = left + inches * scale
    label = text(f"{inches:g} in", (right + 0.4, 0.6), "grey", "left", 0.88)
    return [line([(left, 0.6), (right, 0.6)], "grey", 3), label]
