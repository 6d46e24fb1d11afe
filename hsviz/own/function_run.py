"""A run that calls a user's code and watches its answers, and the record of such a run."""

import math
import time
from array import array
from collections.abc import Callable, Iterable, Iterator, MutableSequence, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hsviz.arrays import Bools, Floats, Ints
from hsviz.core.problem import Problem
from hsviz.core.ranking import Best, Judge, Scores
from hsviz.core.record import Frames, Record
from hsviz.core.search import Run, Window
from hsviz.core.variants import Algorithm
from hsviz.errors import InputError
from hsviz.own.calls import Objective, stacked
from hsviz.own.failures import OwnCodeError

_WATCHED_POINTS = 2000  # PAR is lowest at the start, so that is when most points come twice
_EXTRA_POINTS = 100  # to confirm that a constraint of discrete variables has no third value


def _table(scores: Scores) -> Floats:
    """A row for each point: the objective, and then the constraints."""
    values, constraints = scores.values[:, None], scores.constraints
    return values if constraints is None else np.hstack([values, constraints])


class Answers:
    """Watches the first points of one search. A built-in problem needs no watching."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._room = _WATCHED_POINTS if problem.own else 0
        self._by_point: dict[int, list[float]] = {}
        self._constraints: list[tuple[Floats, Floats]] = []  # with their points
        self.compared = False  # a point came twice
        self.noisy = False  # and got another answer

    def see(self, points: Floats, scores: Scores) -> None:
        """Look at some points. `scores` may go on beyond them."""
        if self._room <= 0:
            return
        self._room -= len(points)
        for point, answer in zip(points, _table(scores).tolist(), strict=False):
            earlier = self._by_point.setdefault(hash(point.tobytes()), answer)
            if earlier is not answer:
                self._compare(earlier, answer)
        if scores.constraints is not None:
            self._constraints.append((points, scores.constraints[: len(points)]))
        if self._room <= 0:
            self.refuse_truth_values()

    def afresh(self, best: Best, judge: Judge) -> Best:
        """Call the functions again at the best point, whose first answer may have been luck."""
        fresh = judge.score(best.point[None])
        self._compare(_table(best.scores)[best.row].tolist(), _table(fresh)[0].tolist())
        return Best(best.point, fresh, 0)

    def _compare(self, earlier: Sequence[float], answer: Sequence[float]) -> None:
        self.compared = True
        self.noisy = self.noisy or any(
            math.isfinite(a + b) and not math.isclose(a, b, rel_tol=1e-7, abs_tol=1e-12)
            for a, b in zip(earlier, answer, strict=True)
        )

    def refuse_truth_values(self) -> None:
        """Refuse a comparison that `np.array` has made a number of. True would count as broken."""
        seen, self._constraints = self._constraints, []
        if not seen:
            return
        points, constraints = map(np.concatenate, zip(*seen, strict=True))
        for k, column in enumerate(constraints.T):
            if _is_true_or_false(column) and not self._is_arithmetic(k, column, points):
                raise InputError(
                    "A constraint gave only 0 and 1, as a comparison inside np.array does, so it "
                    "is unclear which side is allowed. Write x[0] <= 3 as x[0] - 3. For a test "
                    "that only passes or fails, let g(x) be -1 if it passes, and 1 if it fails.",
                    "constraints",
                )

    def _is_arithmetic(self, k: int, column: Floats, points: Floats) -> bool:
        """Whether discrete variables explain why constraint `k` has had only two values."""
        space = self._problem.space
        is_binary = space.is_discrete & (space.span == 1)
        gave_zero = {row.tobytes() for row in points[column == 0][:, is_binary]}
        if gave_zero.isdisjoint(row.tobytes() for row in points[abs(column) == 1][:, is_binary]):
            return True  # the binary variables alone decide it, as in x·y
        if not (space.is_discrete & ~is_binary).any():
            return False
        draws = np.random.default_rng(0).random((_EXTRA_POINTS, len(is_binary)))
        for point in space.uniform(draws):
            _, more = self._problem.evaluate(point[None])
            if more is not None and not _is_true_or_false(np.append(column, more[0, k : k + 1])):
                return True
        return False


def _is_true_or_false(values: Floats) -> bool:
    return set(values[np.isfinite(values)].tolist()) in ({0, 1}, {0, -1})  # SciPy's forms negate


@dataclass
class RuleLog:
    """The extra history of a variant with a rule. `calls` and `reported` start at generation 0."""

    # The generation in which the rule was called to make this one's harmony; 0 if the start did.
    calls: MutableSequence[int] = field(default_factory=lambda: array("q", [0]))
    reported: dict[str, list[float]] = field(default_factory=dict)  # NaN until the first report
    duplicates: list[int] = field(default_factory=list)  # the generations that were refused so


@dataclass(frozen=True, eq=False)
class OwnRecord(Record):
    """A record, with what the run has learned about the user's code."""

    noisy: bool = False
    seconds_per_call: float = 0.0  # of the problem, roughly
    rule_log: RuleLog | None = None

    @classmethod
    def of(cls, new: Record, noisy: bool, pace: float, log: RuleLog | None = None) -> "OwnRecord":
        return cls(**vars(new), noisy=noisy, seconds_per_call=pace, rule_log=log)

    def calls(self, generations: Ints) -> Ints:
        return np.take(self.rule_log.calls, generations) if self.rule_log else generations

    def reported(self, generations: Ints) -> dict[str, Floats]:
        lists = self.rule_log.reported if self.rule_log else {}
        # A generation that failed has no entry.
        return {name: np.take(values, generations, mode="clip") for name, values in lists.items()}

    def duplicates(self, frames: Frames) -> Bools:
        log = self.rule_log
        return np.isin(frames.gn, log.duplicates) if log else super().duplicates(frames)


_LONGEST_WINDOW = 0.05  # seconds; progress is shown, and a stop is noticed, between windows


class OwnRun(Run):
    """Watches the function's answers, and says when it failed.

    A function of one point gets a window's candidates in order, up to the first that might be
    accepted. So it never sees a point that the search then discards.
    """

    rule_log: RuleLog | None = None

    def __init__(
        self, problem: Problem, algorithm: Algorithm, ni: int, seed: int | None, memory: Any = None
    ) -> None:
        self._failure: BaseException | None = None  # waits until the points before it are counted
        self._most = 1  # points that fit in the longest window
        objective = problem.objective
        self._value_at: Callable[[Floats], float] = lambda x: float(objective(x[None])[0])
        if isinstance(objective, Objective) and not objective.vectorized:
            self._value_at = objective.of_point
        started = time.perf_counter()
        try:
            super().__init__(problem, algorithm, ni, seed, memory)
        except OwnCodeError as failure:
            failure.happened(f"in the first memory (generation 0), with seed {self.seed}")
            raise
        self.seconds_per_call = (time.perf_counter() - started) / algorithm.hms
        self.answers = Answers(problem)
        self.answers.see(self.first_points, self.first_scores)

    @property
    def noisy(self) -> bool:
        return self.answers.noisy

    def extended(self, record: Record) -> OwnRecord:
        """This run's record, with what the engine does not know."""
        return OwnRecord.of(record, self.noisy, self.seconds_per_call, self.rule_log)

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

    def _suits_long_windows(self) -> bool:
        """The function may be slow, but unless it looks ahead, it never sees a wasted point."""
        return not self.problem.look_ahead

    def _score(self, candidates: Floats) -> Scores:
        if self.problem.look_ahead:
            started, scores = time.perf_counter(), super()._score(candidates)
            self.seconds_per_call = (time.perf_counter() - started) / len(candidates)
            return scores
        bar = _cost_to_beat(self.memory.worst_key)
        low, high = (-math.inf, -bar) if self.problem.maximize else (bar, math.inf)
        return self._in_turn(candidates[: self._most], lambda x, value, _: not low <= value <= high)

    @np.errstate(all="ignore")
    def _in_turn(
        self, points: Iterable[Floats], is_last: Callable[[Floats, float, Floats | None], bool]
    ) -> Scores:
        """Score one point after another, until `is_last(point, value, constraints)`."""
        if self._failure:
            raise self._failure
        values: list[float] = []
        rows: list[Floats] = []
        objective, constraints = self._value_at, self.problem.constraints
        started = time.perf_counter()
        try:
            for x in points:
                value = objective(x)
                # At once, as the objective and the constraints may share a simulation.
                row = constraints(x[None])[0] if constraints else None
                ends = is_last(x, value, row)
                values.append(value)
                if row is not None:
                    rows.append(row)
                if ends:
                    break
        except BaseException as failure:
            if not values:
                raise
            self._failure = failure
        self.seconds_per_call = (time.perf_counter() - started) / len(values)
        self._most = 1 + int(_LONGEST_WINDOW / (self.seconds_per_call + 1e-9))
        return self.judge.rank(np.array(values), stacked(rows, "The constraints") if rows else None)


def _cost_to_beat(worst_key: Any) -> float:
    """A cost from which on no harmony beats the worst member. NaN if any cost might."""
    if isinstance(worst_key, complex):  # under the feasibility rules: violation + cost·i
        return worst_key.imag if worst_key.real == 0 else math.nan
    return float(worst_key) if worst_key < math.inf else math.nan
