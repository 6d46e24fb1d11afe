"""How HMCR, PAR and bw can change over a run.

>>> falling = Schedule.parse("exponential:5%:1e-4")      # Mahdavi et al. (2007), eq. (7)
>>> falling.curve(spans=np.array([10.0]))(np.array([0.0, 1.0])).ravel().tolist()
[0.5, 0.0001]
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Literal

import numpy as np

from hsviz import limits
from hsviz.arrays import Floats
from hsviz.errors import InputError, choice, number, quoted, spell

_NO_RANGE = np.ones(1)


@dataclass(frozen=True)
class Shape:
    """How a schedule gets from one of its values to the next."""

    title: str
    values: Literal["one", "two", "points"]  # what it is given
    log: bool = False  # it runs between the logarithms of those values
    # Of a shape with two values: the share of the way that is covered at gn/NI, and its formula.
    ease: Callable[[Floats], Floats] = lambda t: t
    latex: str = ""


# A new entry appears in both forms, links, flags, captions and worksheets.
SHAPES = {
    "constant": Shape("Constant", "one"),
    # Mahdavi et al. (2007), eq. (6) and eq. (7)
    "linear": Shape("Linear", "two", latex=r"START+(END-START)\cdot gn/\mathrm{NI}"),
    "exponential": Shape(
        "Exponential", "two", log=True, latex=r"START\cdot(END/START)^{gn/\mathrm{NI}}"
    ),
    "cosine": Shape(
        "Cosine",
        "two",
        ease=lambda t: (1 - np.cos(np.pi * t)) / 2,
        latex=r"START+(END-START)\cdot(1-\cos(\pi\cdot gn/\mathrm{NI}))/2",
    ),
    "points": Shape("Points", "points"),
    "logpoints": Shape("Log points", "points", log=True),
}


@dataclass(frozen=True)
class Level:
    """One value of a schedule: absolute, or a percentage of each variable's range."""

    amount: float
    percent: bool = False

    @classmethod
    def read(cls, value: object) -> "Level":
        if isinstance(value, Level):
            return value
        percent = isinstance(value, str) and value.strip().endswith("%")
        text = str(value).strip()[:-1] if percent else value
        return cls(number(text, "A schedule's value", -limits.BOUND, limits.BOUND), percent)

    def __str__(self) -> str:
        return f"{spell(self.amount)}%" if self.percent else spell(self.amount)

    def resolve(self, spans: Floats) -> Floats:
        return spans * self.amount / 100 if self.percent else np.full_like(spans, self.amount)


@dataclass(frozen=True)
class Schedule:
    """A value as a function of gn/NI. Make one with a shape's method, or with `parse`.

    A value is a number, or text such as "5%" for a share of each variable's range.
    """

    shape: str
    levels: tuple[Level, ...]
    times: tuple[float, ...] = ()  # of the two `points` shapes, as shares of the run

    def __post_init__(self) -> None:
        object.__setattr__(self, "shape", choice(self.shape, "schedule shape", SHAPES))
        if self.logarithmic and any(level.amount <= 0 for level in self.levels):
            raise InputError(
                "An exponential schedule cannot start or end at 0 or below. "
                "Use a small value such as 1e-6, or the linear shape."
            )
        if any(early >= late for early, late in pairwise(self.times)):
            raise InputError("A schedule's points must be in order of time, each time only once.")

    @property
    def logarithmic(self) -> bool:
        """Whether the schedule is a straight line on a log scale."""
        return SHAPES[self.shape].log

    @classmethod
    def constant(cls, value: float | str | Level) -> "Schedule":
        return cls("constant", (Level.read(value),))

    @classmethod
    def linear(cls, start: float | str, end: float | str) -> "Schedule":
        return cls.between("linear", start, end)

    @classmethod
    def exponential(cls, start: float | str, end: float | str) -> "Schedule":
        return cls.between("exponential", start, end)

    @classmethod
    def cosine(cls, start: float | str, end: float | str) -> "Schedule":
        return cls.between("cosine", start, end)

    @classmethod
    def points(cls, points: Iterable[Sequence[Any]], log: bool = False) -> "Schedule":
        """Make a schedule of lines through (gn/NI, value) pairs. It is flat beyond both ends.

        They are straight on a linear scale, or with `log` on a logarithmic one.
        """
        pairs = list(points)
        if not 1 <= len(pairs) <= limits.SCHEDULE_POINTS or any(len(p) != 2 for p in pairs):
            raise InputError(
                f"Give 1 to {limits.SCHEDULE_POINTS} points as TIME=VALUE, "
                "such as 0=0.1, 0.5=0.9, 1=0.3."
            )
        times = tuple(number(time, "A point's time (gn/NI)", 0, 1) for time, _ in pairs)
        levels = tuple(Level.read(value) for _, value in pairs)
        return cls("logpoints" if log else "points", levels, times)

    @classmethod
    def between(cls, shape: str, start: object, end: object) -> "Schedule":
        if shape == "halfway":  # the published bw of SGHS
            return cls.points([(0, start), (0.5, end)])
        return cls(shape, (Level.read(start), Level.read(end)))

    @classmethod
    def parse(cls, text: str, pair_shape: str = "linear") -> "Schedule":
        """Read `0.3`, `START:END`, `SHAPE:START:END` or `points:0=0.1,0.5=0.9`."""
        parts = [part.strip() for part in text.split(":")]
        if len(parts) > 1 and parts[0].isalpha():
            shape, parts = choice(parts[0], "schedule shape", SHAPES), parts[1:]
        else:
            shape = "constant" if len(parts) == 1 else pair_shape
        takes = SHAPES[shape].values if shape in SHAPES else "two"
        if len(parts) != (2 if takes == "two" else 1):
            raise InputError(
                f"Cannot read the schedule {quoted(text)}. Write VALUE, START:END, "
                "SHAPE:START:END or points:TIME=VALUE,TIME=VALUE."
            )
        if takes == "points":
            pairs = [point.split("=") for point in parts[0].split(",")]
            return cls.points(pairs, log=SHAPES[shape].log)
        return cls.constant(*parts) if takes == "one" else cls.between(shape, *parts)

    def __str__(self) -> str:
        if self.shape == "constant":
            return str(self.levels[0])
        if self.times:
            pairs = zip(self.times, self.levels, strict=True)
            return f"{self.shape}:" + ",".join(f"{spell(time)}={level}" for time, level in pairs)
        return ":".join([self.shape, *map(str, self.levels)])

    def curve(self, spans: Floats = _NO_RANGE) -> Callable[[Floats], Floats]:
        """Return a function of gn/NI. It gives a row for each time, and a column for each span."""
        levels = np.array([level.resolve(spans) for level in self.levels])
        if self.shape == "constant":
            return lambda progress: levels.repeat(len(progress), axis=0)
        shape = SHAPES[self.shape]
        # In logarithms, no ratio of two values can overflow.
        scaled = np.log(np.maximum(levels, np.finfo(float).tiny)) if shape.log else levels
        times = self.times or (0.0, 1.0)[: len(levels)]

        def at(progress: Floats) -> Floats:
            t = progress[:, None]
            if shape.values == "points":
                values = np.stack([np.interp(progress, times, row) for row in scaled.T], axis=1)
            else:
                values = scaled[0] + (scaled[-1] - scaled[0]) * shape.ease(t)
            exact: Floats = np.exp(values) if shape.log else values
            within = t.clip(times[0], times[-1]) if self.times else t
            for time, level in zip(times, levels, strict=True):
                np.copyto(exact, level, where=within == time)  # the given values are met exactly
            return exact

        return at
