"""Shows a problem to a baseline as a cost on the unit cube, and counts or records its points."""

from collections.abc import Callable
from dataclasses import fields

import numpy as np

from hsviz.arrays import AnyArray, Floats, Ints
from hsviz.core.parameters import PARAMETERS
from hsviz.core.problem import Problem
from hsviz.core.ranking import Best, Judge, Scores
from hsviz.core.record import ConstraintValues, Frames, Members, Record, columns_of
from hsviz.core.schedules import Schedule
from hsviz.core.search import result_of
from hsviz.core.variants import Algorithm, Move, Source, Variant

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
        self, problem: Problem, evaluations: int, check_stop: Callable[[], object], watch: Watch
    ) -> None:
        self.dim, self.space, self.evaluations = problem.dim, problem.space, evaluations
        self._problem, self._check_stop, self._watch = problem, check_stop, watch
        self.spent = self.restarts = 0
        self.undefined = 0  # evaluations that gave NaN
        self.follows_seed = True  # False if the search never used its random numbers

    def costs(self, rows: Floats) -> Floats:
        """Return a cost for each point of the unit cube. Costs rank as the feasibility rules do."""
        # A discrete variable is searched in a range that gives every allowed value an equal share.
        draws = np.minimum(np.ascontiguousarray(rows), np.nextafter(1, 0))
        return self.costs_at(self.space.uniform(draws))

    def costs_at(self, points: Floats) -> Floats:
        """The same for allowed points of the problem itself."""
        self._check_stop()
        if not len(points):
            return np.empty(0)
        if not len(affordable := points[: self.evaluations - self.spent]):
            raise SearchOverError
        if not self.spent:  # the first points scale the constraints
            self.judge = Judge(self._problem, None, [affordable])
        scores = self.judge.score(affordable) if self.spent else self.judge.first_scores[0]
        self._keep(affordable, scores)
        if len(affordable) < len(points):
            raise SearchOverError
        if not self._problem.constraints:
            return scores.keys.clip(-INFEASIBLE, INFEASIBLE)
        violations, costs = scores.keys.real, scores.keys.imag
        penalised = 2 * INFEASIBLE + np.minimum(violations, 1e100) * INFEASIBLE**1.5
        return np.where(violations > 0, penalised, costs.clip(-INFEASIBLE, INFEASIBLE))

    def refuse_last(self) -> None:
        """Learn that the search does not move to the last point. Only a recording cares."""

    def _keep(self, points: Floats, scores: Scores) -> None:
        self.undefined += scores.count_undefined()
        row = int(scores.keys.argmin())
        if not self.spent or scores.keys[row] < self.best.key:
            self.best = Best(points[row], scores, row)
        self.spent += len(points)
        self._watch(points, scores)


def stand_in(title: str, how: str, population: int) -> Algorithm:
    """What a record holds in place of a harmony search: only a size, and no rates or moves."""
    unknown = Move(Source.RULE)
    variant = Variant(title, how, "", unknown, unknown, {"hms": PARAMETERS["hms"]})
    return Algorithm(title, population, 0.0, Schedule.constant(0), None, None, None, variant)


class RecordingBudget(Budget):
    """Records the run as a memory's is: the first population, and then its replacements.

    A generation is one evaluated point here, as in harmony search, so both can share a playhead.
    A point that the population refuses has the slot `size`.
    """

    def __init__(self, problem: Problem, size: int, survival: str, ni: int, watch: Watch) -> None:
        super().__init__(problem, size + ni, lambda: None, watch)
        self.size, self._survival = size, survival
        self._seen: list[tuple[Floats, Scores]] = []
        self._slots: list[int] = []
        self._start = -1  # which start of the search the population is from

    def refuse_last(self) -> None:
        self._slots[-1] = self.size

    def _keep(self, points: Floats, scores: Scores) -> None:
        self._slots += self._slots_for(scores.keys)
        self._seen.append((points, scores))
        super()._keep(points, scores)

    def _slots_for(self, keys: AnyArray) -> list[int]:
        slots, survival = np.arange(len(keys)) % self.size, self._survival
        if self._start != self.restarts:
            self._start, self._held, self._parents = self.restarts, keys.copy(), slots.copy()
        elif survival == "best":
            for row, key in enumerate(keys):
                worst = int(self._held.argmax())
                slots[row] = worst if key < self._held[worst] else self.size
                self._held[worst] = np.minimum(key, self._held[worst])
        elif survival == "parent":
            best = int(self._held[self._parents].argmin())  # SciPy moves this one to the front
            self._parents[[0, best]] = self._parents[[best, 0]]
            parents = self._parents[: len(keys)]
            wins = keys <= self._held[parents]
            self._held[parents[wins]] = keys[wins]
            slots = np.where(wins, parents, self.size)
        return list(slots.tolist())

    def record(self, algorithm: Algorithm, seed: int, shown: Ints) -> Record:
        """The record of the points so far, with the generations `shown` kept whole."""
        size, problem = self.size, self._problem
        points = np.concatenate([rows for rows, _ in self._seen])
        *scores, constraints = columns_of([(each, len(rows)) for rows, each in self._seen])
        ni, done, slots = self.evaluations - size, len(points) - size, np.array(self._slots)
        kept, shown = np.flatnonzero(slots[: len(points)] < size), shown[shown <= done]
        tried = [shown, *(column[shown + size - 1] for column in (points, *scores))]
        unexplained = [np.empty((len(shown), 0))] * (len(fields(Frames)) - len(tried))
        values, violations, keys = (column[kept] for column in scores)
        born, no_rules = np.maximum(kept + 1 - size, 0), np.empty((len(kept), 0))
        members = Members(points[kept], values, violations, keys, born, slots[kept], no_rules)
        frames, limits = Frames(*tried, *unexplained), None
        if problem.constraints:
            rows = constraints[kept]
            limits = ConstraintValues.seen(np.arange(len(rows)), rows, self.best, constraints)
        result = result_of(self.best, algorithm, done, ni, "new points")
        return Record(
            problem, algorithm, done, seed, members, frames, result, self.undefined,
            left=ni - done, constraints=limits, is_baseline=True,
        )  # fmt: skip
