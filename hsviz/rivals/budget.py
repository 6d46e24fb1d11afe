"""Shows a problem to a baseline as a cost on the unit cube, and counts the evaluations."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from hsviz.arrays import Floats
from hsviz.core.problem import Problem
from hsviz.core.ranking import Best, ImprovementLog, Judge, Scores

# The libraries compare single numbers, so feasible costs stay below this and violations go above.
INFEASIBLE = 1e120
Watch = Callable[[Floats, Scores], object]  # sees the points as they are evaluated


class SearchOverError(Exception):
    """The budget is spent, or the search has given up."""


class Budget:
    """Evaluates up to `evaluations` points, and ends the search when it asks for one more."""

    rng: "np.random.Generator"  # the search's random numbers, once it is started
    judge: Judge  # these two exist once a point is evaluated
    best: Best

    def __init__(
        self,
        problem: Problem,
        evaluations: int,
        check_stop: Callable[[], object],
        watch: Watch = lambda points, scores: None,
    ) -> None:
        self.dim, self.space, self.evaluations = problem.dim, problem.space, evaluations
        self._problem, self._check_stop, self._watch = problem, check_stop, watch
        self.spent = self.restarts = 0
        self.undefined = 0  # evaluations that gave NaN
        self.follows_seed = True  # False if the search never used its random numbers
        self.log = ImprovementLog()

    def spend(self, search: Callable[["Budget"], None], seed: int) -> None:
        """A search returns once it is stuck. Start it afresh while evaluations are left."""
        self.rng = np.random.default_rng(seed)
        with suppress(SearchOverError), np.errstate(all="ignore"):
            while True:
                search(self)
                self.restarts += 1

    def costs(self, rows: Floats) -> Floats:
        """Return a cost for each point of the unit cube. Costs rank as the feasibility rules do."""
        # A discrete variable is searched in a range that gives every allowed value an equal share.
        draws = np.minimum(np.ascontiguousarray(rows), np.nextafter(1, 0))
        return self.costs_at(self.space.uniform(draws))

    def costs_at(self, points: Floats) -> Floats:
        """The same for allowed points of the problem itself."""
        self._check_stop()
        affordable = points[: self.evaluations - self.spent]
        if len(affordable):
            self._keep(affordable, scores := self._score(affordable))
        if len(affordable) < len(points):
            raise SearchOverError
        if not len(points):
            return np.empty(0)
        violations, costs = np.real(scores.keys), np.imag(scores.keys)
        if not self._problem.constraints:
            violations, costs = np.zeros(len(points)), scores.keys
        penalised = 2 * INFEASIBLE + np.minimum(violations, 1e100) * INFEASIBLE**1.5
        bounded: Floats = np.clip(costs, -INFEASIBLE, INFEASIBLE)
        bounded[violations > 0] = penalised[violations > 0]
        return bounded

    def refuse_last(self) -> None:
        """Learn that the search does not move to the last point. Only a recording cares."""

    def _score(self, points: Floats) -> Scores:
        if self.spent:
            return self.judge.score(points)
        self.judge = Judge(self._problem, None, [points])  # the first points scale the constraints
        return self.judge.first_scores[0]

    def _keep(self, points: Floats, scores: Scores) -> None:
        self.undefined += scores.count_undefined()
        row = int(scores.keys.argmin())
        if not self.spent or scores.keys[row] < self.best.key:
            self.log.see_points([scores], self.spent)
            self.best = Best(points[row], scores, row)
        self.spent += len(points)
        self._watch(points, scores)
