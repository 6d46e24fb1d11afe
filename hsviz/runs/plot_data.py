"""What a figure shows, as plain data. Every text here is literal; drawings must escape it."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from hsviz.arrays import AnyArray, Bools, Floats
from hsviz.runs.design_pictures import Frame
from hsviz.runs.landscape import Landscape
from hsviz.runs.scales import Axis
from hsviz.shapes import Shape


class Symbol(NamedTuple):
    """One shape, as each of the two libraries calls it."""

    matplotlib: str
    plotly: str
    hollow: bool


@dataclass(frozen=True)
class Style:
    colour: str
    dash: tuple[float, ...] = ()  # on and off lengths, in line widths
    symbol: Symbol | None = None  # drawn at a few places along the line


# Mostly Okabe and Ito's colour-blind-safe set. A dash pattern always goes with the colour.
STYLES = (
    Style("#0f7fc4"),
    Style("#d55e00", (4, 1.5)),
    Style("#009e73", (1, 1.2)),
    Style("#cc79a7", (5, 1.5, 1, 1.5)),
    Style("#e69f00", (8, 2)),
    Style("#56b4e9", (4, 1.2, 1, 1.2, 1, 1.2)),
    Style("#8c8c8c", (2, 2)),
    Style("#8a6fd1", (7, 1.5, 3, 1.5)),
    Style("#a6611a", (12, 1.5)),
    Style("#8aab00", (3, 1)),
    Style("#e0245e", (1, 2.2)),
    Style("#00a8b5", (9, 1.5, 1, 1.5)),
)
FEW_LINES = 6  # up to here, colours and dashes are enough, and bands do not hide the curves
GHOST = Style("#8c8c8c", (2, 1.5))
# Ordered from low to high in hue and in lightness (viridis).
SEQUENCE = ("#440154", "#46327e", "#365c8d", "#277f8e", "#1fa187", "#4ac16d", "#a0da39", "#fde725")
# The same order for lines, without the ends that vanish on a dark or on a white page.
RAMP = ("#7e57c2", "#4270c0", "#2396a8", "#28ae80", "#7cbf3f", "#d4af0a")
# From the best ground to the worst. Muted, so that the markers stand out.
GROUND = ("#fffbe8", "#d8ecdf", "#a2cfd6", "#72a6c6", "#527ab0")
MARKS = {
    "member": "#f5a623",
    "best": "#d55e00",
    "ink": "#17202a",
    "ghost": "#6b6b6b",
    "seed": "#5b2a9d",
}


# "run" is a plot's own line, "hmcr" is SGHS's learned mean, and a median is that of many seeds.
Role = Literal["run", "pinned", "mean", "worst", "median", "pinned-median", "hmcr", "rule"]


@dataclass(frozen=True)
class Line:
    name: str
    x: AnyArray
    y: Floats
    style: Style = STYLES[0]
    steps: bool = False  # each value holds until the next
    band: tuple[Floats, Floats] | None = None
    markers: bool = False
    role: Role = "run"
    brief: str = ""  # its name where there is little room
    minor: bool = False  # it is drawn thin


@dataclass(frozen=True)
class Marks:
    """Points singled out on top of a plot."""

    name: str
    x: AnyArray
    y: AnyArray
    symbol: Literal["ring", "star"]


@dataclass(frozen=True)
class LinePlot:
    x: Axis
    y: Axis
    lines: tuple[Line, ...]
    infeasible_until: float | None = None  # marks the stretch before the first feasible point
    footnote: str = ""  # what the bands are, or why there is no curve
    infeasible_label: str = "no feasible point yet"
    marks: tuple[Marks, ...] = ()

    def symbol_rows(self, line: int, count: int) -> list[int]:
        """Choose the points of a line that get its symbol, late on, where the lines are apart.

        Each line has places of its own, so that the symbols do not cover each other.
        """
        (left, right), x = self.x.limits, self.x.position(self.lines[line].x)
        shares = 0.3 + 0.7 * (np.arange(count) + (line + 0.5) / len(self.lines)) / count
        return [min(int(row), len(x) - 1) for row in x.searchsorted(left + shares * (right - left))]


@dataclass(frozen=True)
class Box:
    name: str  # with the count of its infeasible runs
    style: Style
    points: Floats  # the feasible runs
    seeds: tuple[int, ...]
    # From the best run to the worst: 0, 25, 50, 75 and 100%. NaN where an infeasible run falls.
    quantiles: Floats

    @property
    def jitter(self) -> list[float]:
        """A fixed spread across the box, so that equal values stay visible."""
        return [(k * 0.618 % 1 - 0.5) * 0.45 for k in range(len(self.points))]


@dataclass(frozen=True)
class BoxPlot:
    value: Axis
    boxes: tuple[Box, ...]
    higher_is_better: bool
    footnote: str

    def outline(self, row: int) -> tuple[Floats, Floats]:
        """The whiskers, box and median as one broken line.

        Infeasible runs lie beyond the axis's worse end, so what reaches them runs off the plot.
        """
        low, high = self.value.limits
        beyond = low - (high - low) / 10 if self.higher_is_better else high + (high - low) / 10
        places = self.value.position(self.boxes[row].quantiles)
        best, near, middle, far, worst = np.nan_to_num(places, nan=beyond)
        gap, half = np.nan, 0.3
        x = [best, near, gap, far, worst, gap, middle, middle, gap, near, near, far, far, near]
        y = [0, 0, gap, 0, 0, gap, -half, half, gap, half, -half, -half, half, half]
        return np.array(x), row + np.array(y)


@dataclass(frozen=True)
class Heatmap:
    x_label: str
    x_names: tuple[str, ...]
    y_label: str
    y_names: tuple[str, ...]
    values: Floats  # (rows, columns); NaN where there is nothing to show
    failed: Bools  # the median run is infeasible
    colour: Axis
    higher_is_better: bool
    marks: tuple[Marks, ...] = ()  # at (column, row)
    region: Bools | None = None  # the cells to outline
    region_name: str = ""

    def outline(self) -> tuple[Floats, Floats]:
        """The edges between the region and the rest, as one broken line."""
        inside, edges = np.pad(np.asarray(self.region), 1), []
        for row, column in np.argwhere(inside[1:-1, 1:] != inside[1:-1, :-1]) - 0.5:
            edges += [(column, row), (column, row + 1), (np.nan, np.nan)]
        for row, column in np.argwhere(inside[1:, 1:-1] != inside[:-1, 1:-1]) - 0.5:
            edges += [(column, row), (column + 1, row), (np.nan, np.nan)]
        x, y = np.transpose(edges)
        return x, y

    @property
    def colours(self) -> tuple[str, ...]:
        """From the lowest value to the highest, such that the best cells are the brightest."""
        return SEQUENCE if self.higher_is_better else SEQUENCE[::-1]


@dataclass(frozen=True)
class ContourPlot:
    """Points are (x, y) rows in the landscape's plane. For one variable, y is the height."""

    landscape: Landscape
    heading: str
    members: Floats  # best first
    feasible: Bools
    trail: Floats
    tries: Floats
    optima: Floats
    pinned: Floats
    seeds: Floats  # each seed's best


@dataclass(frozen=True)
class DesignPlot:
    """The best harmony as its problem draws it."""

    frame: Frame
    heading: str
    shapes: tuple[Shape, ...]
    traces: tuple[Shape, ...]  # of the other members, faint behind it


@dataclass(frozen=True)
class Panels:
    plots: tuple[LinePlot, ...] | tuple[ContourPlot, ...] | tuple[DesignPlot, ...]


@dataclass(frozen=True)
class Grid:
    """A panel for each problem. All have the same lines, so one legend serves them."""

    plots: tuple[LinePlot, ...]
    headings: tuple[str, ...]  # each starts with its letter
    y_label: str
    footnote: str

    @property
    def shares_x(self) -> bool:
        return len({plot.x for plot in self.plots}) == 1


class Stroke(NamedTuple):
    x: tuple[float, ...]
    y: tuple[float, ...]
    width: float = 1.0  # relative to a thin line
    style: Style | None = None  # None: the colour of the text


class Label(NamedTuple):
    text: str
    x: float
    y: float


@dataclass
class RankDiagram:
    """A critical-difference diagram, laid out. x is the mean rank, and y counts rows downwards."""

    span: tuple[float, float]
    footnote: str
    rows: float = 0
    strokes: list[Stroke] = field(default_factory=list)
    dots: list[tuple[float, float]] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)  # centred on their place
    left: list[Label] = field(default_factory=list)  # the setups' names, outside the span
    right: list[Label] = field(default_factory=list)


SinglePlot = LinePlot | BoxPlot | Heatmap | ContourPlot | DesignPlot | RankDiagram
Plot = SinglePlot | Panels | Grid
