"""What the answers of a user's functions show: that they are noisy, or are truth values."""

import math
from collections.abc import Sequence

import numpy as np

from hsviz.arrays import Floats
from hsviz.engine.search.ranking import Best, Judge, Scores
from hsviz.errors import InputError
from hsviz.problems.problem import Problem

_WATCHED_POINTS = 2000  # PAR is lowest at the start, so that is when most points come twice
_EXTRA_POINTS = 100  # to confirm that a constraint of discrete variables has no third value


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
        for point in space.uniform(
            np.random.default_rng(0).random((_EXTRA_POINTS, len(is_binary)))
        ):
            _, more = self._problem.evaluate(point[None])
            if more is not None and not _is_true_or_false(np.append(column, more[0, k : k + 1])):
                return True
        return False


def _table(scores: Scores) -> Floats:
    """A row for each point: the objective, and then the constraints."""
    if scores.constraints is None:
        return scores.values[:, None]
    return np.column_stack([scores.values, scores.constraints])


def _is_true_or_false(values: Floats) -> bool:
    return set(values[np.isfinite(values)].tolist()) in ({0, 1}, {0, -1})  # SciPy's forms negate
