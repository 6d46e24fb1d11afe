"""A plane or a line through a problem's variables, and the objective on a grid over it.

Boxes and grid lines are on the variables' scales, so a log variable is plotted as its logarithm.
"""

from typing import NamedTuple

import numpy as np

from hsviz.arrays import Floats
from hsviz.core.problem import Problem
from hsviz.core.variables import Variable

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


class Slice(NamedTuple):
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
        return across, "f" if self.is_curve else up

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
