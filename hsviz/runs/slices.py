"""A plane through a problem's variables: its close-ups, its allowed values and its grid.

Boxes and grid lines are on the variables' scales, so a log variable is plotted as its logarithm.
"""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import numpy as np

from hsviz.arrays import Floats, Ints
from hsviz.core.problem import Problem
from hsviz.core.record import Record
from hsviz.core.variables import Variable
from hsviz.runs.jobs import Pause

Axes = tuple[int, int]  # the variables across and up, from 0; the same one twice for a curve
Box = tuple[tuple[float, float], tuple[float, float]]  # (low, high) across, then up

_BLOCK_NUMBERS = 500_000


def free_axes(problem: Problem, wanted: Axes) -> Axes:
    """Return the variables to plot. A fixed variable is replaced by the first free one."""
    free = [j for j, variable in enumerate(problem.variables) if not variable.fixed]
    if len(free) < 2:
        only = free[0] if free else 0
        return only, only
    spare = (j for j in free if j not in wanted)
    across, up = (j if j in free else next(spare) for j in wanted)
    return across, up


@dataclass(frozen=True)
class Slice:
    problem: Problem
    axes: Axes
    held: tuple[float, ...]  # where the other variables are
    box: Box

    @classmethod
    def through(cls, problem: Problem, x: Floats, axes: Axes, box: Box | None) -> "Slice":
        across, up = free_axes(problem, axes)
        held = x.copy()
        held[[across, up]] = 0  # so that the slices of two runs are equal where they can be
        variables = problem.space.on_scale.variables
        whole = _extent(variables[across]), _extent(variables[up])
        return cls(problem, (across, up), tuple(held), box or whole)

    @property
    def is_curve(self) -> bool:
        return self.axes[0] == self.axes[1]

    @property
    def names(self) -> tuple[str, str]:
        variables, names = self.problem.variables, self.problem.names
        across, up = (f"log₁₀ {names[j]}" if variables[j].log else names[j] for j in self.axes)
        return across, self.problem.measure(unnamed="f") if self.is_curve else up

    @property
    def variables(self) -> tuple[Variable, ...]:
        return tuple(self.problem.variables[j].on_scale for j in dict.fromkeys(self.axes))

    def lines(self, count: int) -> tuple[Floats, Floats]:
        """Of a grid with `count` points along a side. A curve has a single row."""
        y = np.zeros(1) if self.is_curve else np.linspace(*self.box[1], count)
        return np.linspace(*self.box[0], count), y

    def points(self, x: Floats, y: Floats) -> Floats:
        """The grid's points with all their variables, row by row."""
        points = np.tile(self.problem.space.scaled(np.array(self.held)), (len(y) * len(x), 1))
        points[:, self.axes[1]] = np.repeat(y, len(x))
        points[:, self.axes[0]] = np.tile(x, len(y))
        return self.problem.space.unscaled(points)


def _extent(variable: Variable) -> tuple[float, float]:
    room = max(1.0, abs(variable.low)) if variable.fixed else 0.0
    return variable.low - room, variable.high + room


class Grid(NamedTuple):
    x: Floats
    y: Floats
    values: Floats  # row by row
    constraints: Floats | None  # a column for each
    coarseness: str = ""  # in words, if time ran short
    failure: str = ""  # what a user's function did where it gave no value


def whole_grid(cut: Slice, side: int) -> Grid:
    x, y = cut.lines(side * 5 if cut.is_curve else side)
    blocks = np.array_split(y, min(len(y), 1 + len(x) * len(y) * cut.problem.dim // _BLOCK_NUMBERS))
    evaluated = [cut.problem.evaluate(cut.points(x, rows)) for rows in blocks]
    constraints = [g for _, g in evaluated if g is not None]
    values = np.concatenate([f for f, _ in evaluated])
    return Grid(x, y, values, np.concatenate(constraints) if constraints else None)


# Each grid holds the points of the one before it, so no call is wasted.
_SIDES = (9, 17, 33, 65, 129)
_CURVE_SIDES = (*_SIDES, 257, 513)
_COARSE = 33  # up to this side, the picture says so
_OVERRUN = 1.25  # a grid that is under way may take this much of the budget


def fits(cut: Slice, seconds: float, seconds_per_call: float, side: int = _SIDES[0]) -> bool:
    """Whether a grid, by default the coarsest, is worth starting."""
    return (side if cut.is_curve else side * side) * seconds_per_call <= seconds


def timed_grid(cut: Slice, seconds: float, seconds_per_call: float, pause: Pause) -> Grid | None:
    """Return the finest grid that was finished. Each allowed point is evaluated only once."""
    answers: dict[tuple[float, float], tuple[float, Floats | None]] = {}
    grid, spent, failure = None, 0.0, ""
    for side in _CURVE_SIDES if cut.is_curve else _SIDES:
        x, y = cut.lines(side)
        allowed = (cut.problem.space.snap(cut.points(x, row))[:, cut.axes] for row in y[:, None])
        places = [(across, up) for row in allowed for across, up in row.tolist()]
        new = [place for place in dict.fromkeys(places) if place not in answers]
        if spent + len(new) * (spent / len(answers) if answers else seconds_per_call) > seconds:
            break
        for place in new:
            if spent > seconds * _OVERRUN:
                return grid
            pause()
            started, point = time.perf_counter(), np.array([cut.held])
            point[0, cut.axes] = place
            try:
                value, constraints = cut.problem.evaluate(point)
                answers[place] = value.item(), None if constraints is None else constraints[0]
            except Exception as error:  # a corner that no run visited must not cost the picture
                answers[place] = math.nan, None
                failure = failure or f"raised {type(error.__cause__ or error).__name__}"
            spent += time.perf_counter() - started
        values, rows = zip(*(answers[place] for place in places), strict=True)
        size = f"{side} points" if cut.is_curve else f"{side} × {side}"
        words = f"Coarse ({size}), to stay within {seconds:.2g} s" if side <= _COARSE else ""
        grid = Grid(x, y, np.array(values), _table(rows), words, failure)
    return grid


def _table(rows: tuple[Floats | None, ...]) -> Floats | None:
    """Where the function failed, no constraint is drawn as broken."""
    count = next((len(row) for row in rows if row is not None), 0)
    met = np.full(count, -1.0)
    return np.array([met if r is None or len(r) != count else r for r in rows]) if count else None


_DEEPEST_ZOOM, _MOST_BOXES = 1e-7, 25


def close_ups(record: Record, axes: Axes, changes: Ints) -> list[tuple[int, Box | None]]:
    """Boxes that follow the memory, each with the generation it starts at. None is the whole box.

    `changes` are the generations to look at. A box lasts until the memory, with the reach of bw,
    leaves it or has become much smaller than it.
    """
    columns, space = list(axes), record.problem.space
    low, span = space.on_scale.low[columns], space.span[columns]
    if not span.all():  # every variable is fixed
        return [(0, None)]
    changes = changes[:: 1 + len(changes) * record.algorithm.hms // 200_000]
    shares = (space.scaled(record.members.points)[:, columns] - low) / span
    held = shares[record.occupants(changes)]
    least, most = held.min(axis=1), held.max(axis=1)
    bw = record.bandwidth(changes, columns)
    reach = 0.0 if bw is None else bw / span * ~space.is_discrete[columns]
    variables = [record.problem.variables[j] for j in columns]
    few_steps = max(1.0 if v.values else 5 * (v.step or 0) / (v.high - v.low) for v in variables)
    needs = np.maximum((most - least + 2 * reach).max(axis=1), max(few_steps, _DEEPEST_ZOOM))
    for margin in (1.7, 3.0, 6.0, 20.0, 200.0, 1e4, 1e8):
        boxes: list[tuple[int, Box | None]] = [(0, None)]
        corner, size, row = np.zeros(2), 1.0, 0
        while len(boxes) <= _MOST_BOXES:
            escaped = ((least[row:] < corner) | (most[row:] > corner + size + 1e-12)).any(axis=1)
            due = np.flatnonzero(escaped | (needs[row:] * margin * 3 < size))
            if not len(due):
                return boxes
            row += due[0]
            size = min(needs[row] * margin, 1.0)
            corner = np.clip((least[row] + most[row] - size) / 2, 0, 1 - size)
            (left, bottom), (right, top) = (low + span * [corner, corner + size]).tolist()
            boxes.append((int(changes[row]), ((left, right), (bottom, top)) if size < 1 else None))
    return [(0, None)]


_MOST_ACROSS = 40


class Lattice(NamedTuple):
    name: str
    points: Floats  # (x, y) rows
    dots: bool  # if not, one variable is continuous, and the points make lines with NaN between


def lattice(variables: Sequence[Variable]) -> Lattice | None:
    """Return the marks for the one or two plotted variables, or None if neither is discrete."""
    if not any(variable.discrete for variable in variables):
        return None
    places, strides = zip(*map(_places, variables), strict=True)
    up = places[1] if len(places) > 1 else np.array([-1, 2, np.nan])
    x, y = np.meshgrid(places[0], up, indexing="ij" if variables[0].discrete else "xy")
    return Lattice(
        "allowed values" if max(strides) == 1 else f"every {max(strides):,} steps",
        np.column_stack([x.ravel(), y.ravel()]),
        len(variables) > 1 and all(variable.discrete for variable in variables),
    )


def _places(variable: Variable) -> tuple[Floats, int]:
    """The values to mark, and how many steps apart they are. A range gives its two ends."""
    if variable.values:
        stride = _stride(len(variable.values) - 1)
        return np.array(variable.values[::stride]), stride
    if variable.step is None:
        return np.array([variable.low, variable.high, np.nan]), 1
    first, last = variable.multiples()
    stride = _stride(last - first)
    places: Floats = np.arange(-(-first // stride), last // stride + 1, dtype=float) * stride
    return places * variable.step + float(variable.offset()), stride


def _stride(steps: int) -> int:
    strides: Iterator[int] = (factor * 10**power for power in count() for factor in (1, 2, 5))
    return next(each for each in strides if steps <= each * _MOST_ACROSS)
