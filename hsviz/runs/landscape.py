"""A slice of the objective as it is drawn: a grid of heights, or the points that a run tried."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from cachetools import cached

from hsviz import limits
from hsviz.arrays import Floats
from hsviz.core.record import Record
from hsviz.experiment.problem_spec import bytes_of, sized_cache
from hsviz.runs.jobs import Pause
from hsviz.runs.planning import objective_seconds
from hsviz.runs.scales import pretty, roundest
from hsviz.runs.slices import Axes, Box, Grid, Slice, fits, timed_grid, whole_grid


def _digits(value: float) -> int:
    return next(digits for digits in range(1, 18) if float(f"{value:.{digits}g}") == value)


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
        return self.of(np.array(values)).tolist(), [
            pretty(value, _digits(value)) for value in values
        ]


LEVELS = 14
USUAL_SECONDS = 2.0  # that the landscape of a slow function may take
_MOST_DOTS = 2000
_WHOLE_SIDE, _CLOSE_UP_SIDE = 141, 50  # the most points along a side of a grid


@dataclass(frozen=True, eq=False)
class Landscape(Slice):
    x: Floats
    y: Floats  # a single row for a problem of one variable
    height: Floats  # (y, x)
    heights: Heights
    note: str  # where the other variables are held, and what a blank means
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
    if problem.own:
        if not seconds:
            return _dotted(record, cut, "")
        pace = record.seconds_per_call
    else:
        side = int(np.clip((2_000_000 / problem.dim) ** 0.5, 51, _WHOLE_SIDE))
        if box:
            side = int(np.clip((100_000 / problem.dim) ** 0.5, 20, _CLOSE_UP_SIDE))
        seconds, (_, pace) = seconds or USUAL_SECONDS, objective_seconds(problem)
        if fits(cut, seconds, pace, side):
            pause()
            return _gridded(cut, whole_grid(cut, side)) if box else _whole(cut, side)
    timed = _timed(cut, seconds, pace, pause) if fits(cut, seconds, pace) else None
    return timed or _dotted(record, cut, f"A landscape would take over {seconds:.2g} s")


def _bytes(ground: Landscape | None) -> int:
    if ground is None:
        return limits.CACHED_LANDSCAPE_BYTES // 10  # its key still holds a problem
    grids = (ground.height, *ground.constraints, *ground.equalities)
    return bytes_of(ground.problem) + sum(grid.nbytes for grid in grids)


_lock, _kept = threading.Lock(), sized_cache(limits.CACHED_LANDSCAPE_BYTES, _bytes)


@cached(_kept, lock=_lock)
def _whole(cut: Slice, side: int) -> Landscape:
    return _gridded(cut, whole_grid(cut, side))


@cached(_kept, key=lambda cut, seconds, *_: ("timed", cut, seconds), lock=_lock)
def _timed(cut: Slice, seconds: float, pace: float, pause: Pause) -> Landscape | None:
    grid = timed_grid(cut, seconds, pace, pause)
    return grid and _gridded(cut, grid)


def _gridded(cut: Slice, grid: Grid) -> Landscape:
    shape, broken = (len(grid.y), len(grid.x)), []
    gaps = np.zeros((0, len(grid.values)))
    if cut.problem.equalities and not cut.is_curve:
        gaps = cut.problem.equalities.gaps(cut.points(grid.x, grid.y))[0].T
    for g in () if grid.constraints is None else grid.constraints.T:
        if any(np.allclose(abs(g), abs(gap), atol=1e-6 * abs(gap).max()) for gap in gaps):
            continue  # an equality would shade everything, so it is drawn as a line
        usable = np.clip(np.nan_to_num(g, nan=1e30), -1e30, 1e30)
        if (usable > 0).any():
            broken.append(usable.reshape(shape))
    heights = Heights.fit(grid.values, cut.problem.sign, cut.is_curve)
    blank = f"Blank: f {grid.failure or 'is undefined'}" if np.isnan(grid.values).any() else ""
    line = "Dashed: where an equality holds" if len(gaps) else ""
    footnote = ". ".join(filter(None, (_held(cut), line, grid.coarseness, blank)))
    drawn = grid.x, grid.y, heights.of(grid.values).reshape(shape), heights, footnote
    crossing = [gap.reshape(shape) for gap in gaps if gap.min() < 0 < gap.max()]
    return Landscape(cut.problem, cut.axes, cut.held, cut.box, *drawn, broken, crossing)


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
    is_sample = len(shown) > _MOST_DOTS or len(frames.gn) < record.ni
    shown = shown[:: -(-len(shown) // _MOST_DOTS) or 1]
    shown = shown[np.argsort(-cut.problem.sign * values[shown])]
    # A run crowds around its best, so each square of a coarse grid counts once for the scale.
    squares = np.floor((points[shown] - low) / (high - low) * 30)
    spread = shown[::-1][np.unique(squares[::-1], axis=0, return_index=True)[1]]
    heights = Heights.fit(values[spread], cut.problem.sign, cut.is_curve)
    height = heights.of(values[shown])
    dots = np.column_stack([points[shown, 0], height if cut.is_curve else points[shown, 1], height])
    kind = "feasible points" if feasible.any() and not feasible.all() else "points"
    words = f"Dots: {'some of ' if is_sample else ''}the run's {kind}, by their value"
    (x, y), footnote = cut.lines(2), ". ".join(filter(None, (words, reason)))
    drawn = x, y, np.full((len(y), len(x)), np.nan), heights, footnote
    return Landscape(cut.problem, cut.axes, cut.held, cut.box, *drawn, dots=dots)


def _held(cut: Slice) -> str:
    others = [j for j in range(cut.problem.dim) if j not in cut.axes]
    if not others:
        return ""
    listed = ", ".join(f"{cut.problem.names[j]} = {pretty(cut.held[j], 3)}" for j in others[:3])
    return f"Slice through the run's final best: {listed}" + (", …" if len(others) > 3 else "")
