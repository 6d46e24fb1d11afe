"""Evaluates a slow function on a grid in a limited time: coarsely first, then more finely."""

import math
import time
from collections.abc import Callable

import numpy as np

from hsviz.arrays import Floats
from hsviz.figures.landscapes.slices import Grid, Slice

Pause = Callable[[], None]  # called often, so that the caller can let others work, or stop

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
    caller, grid = _Caller(cut, seconds * _OVERRUN, pause), None
    for side in _CURVE_SIDES if cut.is_curve else _SIDES:
        x, y = cut.lines(side)
        pace = caller.seconds / caller.calls if caller.calls else seconds_per_call
        places = caller.places(x, y)
        if caller.seconds + len(set(places) - caller.answers.keys()) * pace > seconds:
            break
        if not all(map(caller.call, places)):
            break
        values, rows = zip(*(caller.answers[place] for place in places), strict=True)
        size = f"{side} points" if cut.is_curve else f"{side} × {side}"
        words = f"Coarse ({size}), to stay within {seconds:.2g} s" if side <= _COARSE else ""
        grid = Grid(x, y, np.array(values), _table(rows), words, caller.failure)
    return grid


def _table(rows: tuple[Floats | None, ...]) -> Floats | None:
    """Where the function failed, no constraint is drawn as broken."""
    count = next((len(row) for row in rows if row is not None), 0)
    met = np.full(count, -1.0)
    return np.array([met if r is None or len(r) != count else r for r in rows]) if count else None


class _Caller:
    def __init__(self, cut: Slice, most_seconds: float, pause: Pause) -> None:
        self._cut, self._most_seconds, self._pause = cut, most_seconds, pause
        self.answers: dict[tuple[float, float], tuple[float, Floats | None]] = {}
        self.seconds, self.failure = 0.0, ""

    @property
    def calls(self) -> int:
        return len(self.answers)

    def places(self, x: Floats, y: Floats) -> list[tuple[float, float]]:
        """The grid's points as (across, up), each at its nearest allowed values."""
        cut = self._cut
        rows = (cut.problem.space.snap(cut.points(x, row))[:, cut.axes] for row in y[:, None])
        return [(across, up) for row in rows for across, up in row.tolist()]

    def call(self, place: tuple[float, float]) -> bool:
        """False once the time is up."""
        if place in self.answers:
            return True
        if self.seconds > self._most_seconds:
            return False
        self._pause()
        started, point = time.perf_counter(), np.array([self._cut.held])
        point[0, self._cut.axes] = place
        try:
            value, constraints = self._cut.problem.evaluate(point)
            self.answers[place] = value.item(), None if constraints is None else constraints[0]
        except Exception as error:  # a corner that the run never visited must not cost the picture
            self.answers[place] = math.nan, None
            self.failure = self.failure or f"raised {type(error.__cause__ or error).__name__}"
        self.seconds += time.perf_counter() - started
        return True
