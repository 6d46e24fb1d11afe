"""The landscape behind the members: a plane through a problem's variables, and its heights.

Boxes and grid lines are on the variables' scales, so a log variable is plotted as its logarithm.
"""

import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count, zip_longest
from typing import NamedTuple

import numpy as np
from cachetools import cached

from hsviz import limits
from hsviz.arrays import Floats, Ints
from hsviz.core.problem import Problem
from hsviz.core.record import Record
from hsviz.core.variables import Variable
from hsviz.experiment.problem_spec import bytes_of, sized_cache
from hsviz.own.function_run import OwnRecord
from hsviz.runs.jobs import Pause, objective_seconds
from hsviz.runs.scales import distinct_labels, pretty, roundest

Axes = tuple[int, int]  # the variables across and up, from 0; the same one twice for a curve
Box = tuple[tuple[float, float], tuple[float, float]]  # (low, high) across, then up

LEVELS = 14
USUAL_SECONDS = 2.0  # that the landscape of a slow function may take
# Of a slow function. Each grid holds the points of the one before it, so no call is wasted.
_SIDES = (9, 17, 33, 65, 129)
_CURVE_SIDES = (*_SIDES, 257, 513)
_COARSE = 33  # up to this side, the picture says so
_OVERRUN = 1.25  # a grid that is under way may take this much of the budget
_BLOCK_NUMBERS, _MOST_DOTS = 500_000, 2000
_DEEPEST_ZOOM, _MOST_BOXES = 1e-7, 25


def free_axes(problem: Problem, wanted: Axes) -> Axes:
    """Return the variables to plot. A fixed variable is replaced by the first free one."""
    free = [j for j, variable in enumerate(problem.variables) if not variable.fixed]
    if len(free) < 2:
        return (free[0], free[0]) if free else (0, 0)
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

        def extent(j: int) -> tuple[float, float]:
            variable = problem.variables[j].on_scale
            room = max(1.0, abs(variable.low)) if variable.fixed else 0.0
            return variable.low - room, variable.high + room

        return cls(problem, (across, up), tuple(held), box or (extent(across), extent(up)))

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
        """The one or two that are plotted, on their scales."""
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


@dataclass(frozen=True)
class Heights:
    """Maps values to heights from 0 to 1, on a scale between linear and logarithmic."""

    sign: float
    floor: float
    knee: float  # differences below this are linear, and above it logarithmic
    top: float  # log1p of the largest difference over the knee
    power: float = 1.0  # below 1 where even a logarithm leaves most of the ground low

    @classmethod
    @np.errstate(all="ignore")
    def fit(cls, values: Floats, sign: float, curve: bool = False) -> "Heights":
        costs = np.sort(np.clip(sign * values[np.isfinite(values)], -1e300, 1e300))
        if not len(costs) or costs[0] == costs[-1]:
            return cls(sign, float(costs[0]) if len(costs) else 0.0, 1.0, 1.0)
        floor = float(costs[0])
        middle = costs[len(costs) // 2] - floor
        # The last few per cent may be a singularity, which should not use up the colours.
        reach = (costs[len(costs) * 97 // 100] - floor) or (costs[-1] - floor)
        whole = float(costs[-1] - floor)
        if curve and middle > 0.04 * whole > 1e-280:  # a curve keeps its true shape if it can
            knee = min(whole * 1e6, 1e308)
            return cls(sign, floor, knee, np.log1p(whole / knee))
        # No finer than the grid can show: the step from its best point to its best thousandth.
        finest = max(costs[len(costs) // 1000 + 1] - floor, reach * 1e-200, 1e-300) / 4
        knees = np.geomspace(min(finest, reach), min(reach * 10, 1e305), 80)
        tops = np.log1p(reach / knees)
        middles = np.log1p(middle / knees) / tops
        chosen = np.abs(middles - 0.68).argmin()
        power = np.log(0.6) / np.log(middles[chosen]) if 0 < middles[chosen] < 0.4 else 1.0
        return cls(sign, floor, float(knees[chosen]), float(tops[chosen]), float(power))

    @np.errstate(all="ignore")
    def of(self, values: Floats) -> Floats:
        """Return each value's height. An overflow counts as the worst value, and NaN stays NaN."""
        above = np.where(np.isinf(values), np.inf, np.maximum(self.sign * values - self.floor, 0))
        heights: Floats = np.minimum(np.log1p(above / self.knee) / self.top, 1.0) ** self.power
        return heights if self.sign > 0 else 1 - heights

    def ticks(self) -> tuple[list[float], list[str]]:
        """Round values near five even heights."""
        spans = np.clip(np.linspace(0, 1, 5)[:, None] + [-0.07, 0.07], 0, 1) ** (1 / self.power)
        ends = np.sort(self.sign * (self.floor + self.knee * np.expm1(spans * self.top)))
        values = list(dict.fromkeys(roundest(low, high) for low, high in ends.tolist()))
        return self.of(np.array(values)).tolist(), distinct_labels(values, 6)


@dataclass(frozen=True, eq=False)
class Landscape(Slice):
    x: Floats
    y: Floats  # a single row for a problem of one variable
    height: Floats  # (y, x)
    heights: Heights
    footnote: str  # where the other variables are held, and what a blank means
    # One grid for each constraint that is broken somewhere here. Kept apart, their boundaries
    # interpolate smoothly, so a feasible sliver narrower than the grid still shows.
    constraints: Sequence[Floats] = ()
    equalities: Sequence[Floats] = ()  # a grid for each linear one, which is 0 where it is met
    # Instead of the grid, which is then blank: evaluated points as (x, y, height) rows, best last.
    dots: Floats | None = None

    def place(self, points: Floats, values: Floats) -> Floats:
        """Where points of the whole problem appear, as (x, y) rows."""
        points = self.problem.space.scaled(points)
        up = self.heights.of(values) if self.is_curve else points[:, self.axes[1]]
        return np.column_stack([points[:, self.axes[0]], up])


def landscape(
    record: Record,
    axes: Axes,
    box: Box | None = None,
    seconds: float = USUAL_SECONDS,
    pause: Pause = lambda: None,
) -> Landscape:
    """The slice through the run's final best member: all of it, or a close-up of `box`.

    A user's function, or a slow formula, is called for at most about `seconds`, with a `pause`
    between the calls. If that is too little for the coarsest grid, the points that the run
    evaluated are shown instead.
    """
    problem = record.problem
    cut = Slice.through(problem, record.result.x, axes, box)
    if problem.own and not seconds:
        return _dotted(record, cut, "")
    seconds, sides = seconds or USUAL_SECONDS, 1 if cut.is_curve else 2
    if isinstance(record, OwnRecord) and problem.own:
        pace = record.seconds_per_call
    else:
        pace = objective_seconds(problem)[1]
    numbers, fewest, most = (100_000, 20, 50) if box else (2_000_000, 51, 141)
    side = int(np.clip((numbers / problem.dim) ** 0.5, fewest, most))  # the points along a side
    if not problem.own and side**sides * pace <= seconds:
        pause()
        return _at_once(cut, side * 5 if cut.is_curve else side)
    timed = _timed(cut, seconds, pace, pause) if _SIDES[0] ** sides * pace <= seconds else None
    return timed or _dotted(record, cut, f"A landscape would take over {seconds:.2g} s")


def _bytes(ground: Landscape | None) -> int:
    if ground is None:
        return limits.CACHED_LANDSCAPE_BYTES // 10  # its key still holds a problem
    grids = (ground.height, *ground.constraints, *ground.equalities)
    return bytes_of(ground.problem) + sum(grid.nbytes for grid in grids)


_lock, _kept = threading.Lock(), sized_cache(limits.CACHED_LANDSCAPE_BYTES, _bytes)


@cached(_kept, lock=_lock)
def _at_once(cut: Slice, count: int) -> Landscape:
    x, y = cut.lines(count)
    blocks = np.array_split(y, min(len(y), 1 + len(x) * len(y) * cut.problem.dim // _BLOCK_NUMBERS))
    evaluated = [cut.problem.evaluate(cut.points(x, rows)) for rows in blocks]
    values, tables = zip(*evaluated, strict=True)
    constraints = np.concatenate(tables).T if cut.problem.constraints else ()
    return _gridded(cut, count, np.concatenate(values), constraints, "", "")


@cached(_kept, key=lambda cut, seconds, *_: ("timed", cut, seconds), lock=_lock)
def _timed(cut: Slice, seconds: float, pace: float, pause: Pause) -> Landscape | None:
    """Return the finest grid that was finished. Each allowed point is evaluated only once."""
    answers: dict[tuple[float, ...], tuple[float, Iterable[float]]] = {}
    finest, spent, failure = None, 0.0, ""
    for side in _CURVE_SIDES if cut.is_curve else _SIDES:
        x, y = cut.lines(side)
        allowed = (cut.problem.space.snap(cut.points(x, row))[:, cut.axes] for row in y[:, None])
        places = [(across, up) for row in allowed for across, up in row.tolist()]
        new = [place for place in dict.fromkeys(places) if place not in answers]
        if spent + len(new) * (spent / len(answers) if answers else pace) > seconds:
            break
        for place in new:
            if spent > seconds * _OVERRUN:
                return finest
            pause()
            started, point = time.perf_counter(), np.array([cut.held])
            point[0, cut.axes] = place
            try:
                value, constraints = cut.problem.evaluate(point)
                answers[place] = value.item(), () if constraints is None else constraints[0]
            except Exception as error:  # a corner that no run visited must not cost the picture
                answers[place] = np.nan, ()
                failure = failure or f"raised {type(error.__cause__ or error).__name__}"
            spent += time.perf_counter() - started
        values, rows = zip(*(answers[place] for place in places), strict=True)
        columns = map(np.array, zip_longest(*rows, fillvalue=-1.0))  # a failure breaks none
        size = f"{side} points" if cut.is_curve else f"{side} × {side}"
        coarse = f"Coarse ({size}), to stay within {seconds:.2g} s" if side <= _COARSE else ""
        finest = _gridded(cut, side, np.array(values), columns, coarse, failure)
    return finest


def _gridded(
    cut: Slice, side: int, values: Floats, constraints: Iterable[Floats], coarse: str, failure: str
) -> Landscape:
    """`values` and each of the `constraints` run through the grid row by row."""
    x, y = cut.lines(side)
    shape, broken, gaps = (len(y), len(x)), [], np.zeros((0, len(values)))
    if cut.problem.equalities and not cut.is_curve:
        gaps = cut.problem.equalities.gaps(cut.points(x, y))[0].T
    for g in constraints:
        if any(np.allclose(abs(g), abs(gap), atol=1e-6 * abs(gap).max()) for gap in gaps):
            continue  # an equality would shade everything, so it is drawn as a line
        usable = np.clip(np.nan_to_num(g, nan=1e30), -1e30, 1e30)
        if (usable > 0).any():
            broken.append(usable.reshape(shape))
    heights = Heights.fit(values, cut.problem.sign, cut.is_curve)
    blank = f"Blank: f {failure or 'is undefined'}" if np.isnan(values).any() else ""
    line = "Dashed: where an equality holds" if len(gaps) else ""
    footnote = ". ".join(filter(None, (_held(cut), line, coarse, blank)))
    height = heights.of(values).reshape(shape)
    crossing = [gap.reshape(shape) for gap in gaps if gap.min() < 0 < gap.max()]
    return Landscape(
        cut.problem, cut.axes, cut.held, cut.box, x, y, height, heights, footnote, broken, crossing
    )


def _dotted(record: Record, cut: Slice, reason: str) -> Landscape:
    first, frames, members = slice(record.algorithm.hms), record.frames, record.members
    points = np.concatenate([members.points[first], frames.candidates])
    points = cut.problem.space.scaled(points)[:, cut.axes]
    values = np.concatenate([members.values[first], frames.values])
    feasible = np.concatenate([members.violations[first], frames.violations]) == 0
    low, high = np.transpose(cut.box)
    wanted = ((points >= low) & (points <= high)).all(axis=1) & np.isfinite(values)
    # An infeasible point's good value would mislead.
    shown = np.flatnonzero(wanted & feasible if feasible.any() else wanted)
    shown = shown[:: -(-len(shown) // _MOST_DOTS) or 1]
    shown = shown[np.argsort(-cut.problem.sign * values[shown])]
    # A run crowds around its best, so each square of a coarse grid counts once for the scale.
    squares = np.floor((points[shown] - low) / (high - low) * 30)
    spread = shown[::-1][np.unique(squares[::-1], axis=0, return_index=True)[1]]
    heights = Heights.fit(values[spread], cut.problem.sign, cut.is_curve)
    height = heights.of(values[shown])
    dots = np.column_stack([points[shown, 0], height if cut.is_curve else points[shown, 1], height])
    kind = "feasible points" if feasible.any() and not feasible.all() else "points"
    words = f"Dots: {kind} that the run tried, by their value"
    (x, y), footnote = cut.lines(2), ". ".join(filter(None, (words, reason)))
    blank = np.full((len(y), len(x)), np.nan)
    return Landscape(
        cut.problem, cut.axes, cut.held, cut.box, x, y, blank, heights, footnote, dots=dots
    )


def _held(cut: Slice) -> str:
    others = [j for j in range(cut.problem.dim) if j not in cut.axes]
    listed = ", ".join(f"{cut.problem.names[j]} = {pretty(cut.held[j], 3)}" for j in others[:3])
    rest = ", …" if len(others) > 3 else ""
    return f"Slice through the run's final best: {listed}{rest}" if others else ""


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


_MOST_ACROSS = 40  # marks of allowed values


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
