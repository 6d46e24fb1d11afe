"""A run that calls a user's function."""

import math
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from hsviz.arrays import Floats
from hsviz.engine.own.answers import Answers
from hsviz.engine.search.loop import Run, Window
from hsviz.engine.search.ranking import Scores
from hsviz.engine.settings.algorithms import Algorithm
from hsviz.problems.failures import OwnCodeError
from hsviz.problems.own_code.calls import Objective, stacked
from hsviz.problems.problem import Problem

LONGEST_WINDOW = 0.05  # seconds; progress is shown, and a stop is noticed, between windows


class OwnRun(Run):
    """Watches the function's answers, and says when it failed.

    A function of one point gets a window's candidates in order, up to the first that might be
    accepted. So it never sees a point that the search then discards.
    """

    may_be_slow = True

    def __init__(
        self, problem: Problem, algorithm: Algorithm, ni: int, seed: int | None, memory: Any = None
    ) -> None:
        self._failure: BaseException | None = None  # waits until the points before it are counted
        self._most = 1  # points that fit in the longest window
        self._plain: Objective | None = None  # a function of one point, without constraints
        objective = problem.objective
        if isinstance(objective, Objective) and not (objective.vectorized or problem.constraints):
            self._plain = objective
        try:
            super().__init__(problem, algorithm, ni, seed, memory)
        except OwnCodeError as failure:
            failure.happened(f"in the first memory (generation 0), with seed {self.seed}")
            raise
        self.answers = Answers(problem)
        self.answers.see(self.first_points, self.first_scores)

    @property
    def noisy(self) -> bool:
        return self.answers.noisy

    def windows(self, size: int | None = None, until: int | None = None) -> Iterator[Window]:
        try:
            for window in super().windows(size, until):
                yield window
                self.answers.see(window.candidates[: window.length], window.scores)
        except OwnCodeError as failure:
            failure.happened(f"in generation {self.done + 1}, with seed {self.seed}")
            raise
        if not self.stopped:
            self.answers.refuse_truth_values()

    def _score(self, candidates: Floats) -> Scores:
        if self.problem.look_ahead:
            return super()._score(candidates)
        if self._failure:
            raise self._failure
        values: list[float] = []
        rows: list[Floats] = []
        started = time.perf_counter()
        try:
            self.judge.quietly(self._call_while_hopeless, candidates[: self._most], values, rows)
        except BaseException as failure:
            if not values:
                raise
            self._failure = failure
        self.seconds_per_call = (time.perf_counter() - started) / len(values)
        self._most = 1 + int(LONGEST_WINDOW / (self.seconds_per_call + 1e-9))
        return self._ranked(values, rows)

    def _call_while_hopeless(self, points: Floats, values: list[float], rows: list[Floats]) -> None:
        bar = _cost_to_beat(self.memory.worst_key)
        low, high = (-math.inf, -bar) if self.problem.maximize else (bar, math.inf)
        if self._plain:
            self._plain.while_between(low, high, points, values)
            return
        for point in points:
            if not low <= self._call(point, values, rows) <= high:
                return

    def _call(self, point: Floats, values: list[float], rows: list[Floats]) -> float:
        """Add a point's value to `values`, and its constraints to `rows`. Return the value."""
        if self._plain:
            value = self._plain.of_point(point)
        else:
            value = float(self.problem.objective(point[None])[0])
            if self.problem.constraints:  # at once, as the two may share a simulation
                rows.append(self.problem.constraints(point[None])[0])
        values.append(value)
        return value

    def _ranked(self, values: list[float], rows: list[Floats]) -> Scores:
        constraints = stacked(rows[: len(values)], "The constraints") if rows else None
        return self.judge.rank(np.array(values), constraints)


def _cost_to_beat(worst_key: Any) -> float:
    """A cost from which on no harmony beats the worst member. NaN if any cost might."""
    if isinstance(worst_key, complex):  # under the feasibility rules: violation + cost·i
        return worst_key.imag if worst_key.real == 0 else math.nan
    return float(worst_key) if worst_key < math.inf else math.nan
