"""What a built-in problem says about its numbers, and the parts that its picture is drawn with.

A picture is a function of a harmony and the optimum, if that is known. Its sheet is 36 letters
wide, so one unit is the size of a letter.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from hsviz.arrays import Floats
from hsviz.core.problem import Vectorised
from hsviz.shapes import Colour, Place, Shape, frame, line, polygon, text

Harmony = Sequence[float]
SHEET = frame((0, 0), (36, 28))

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
