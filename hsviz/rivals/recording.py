"""Records a baseline's run as a memory's is: the first population, and then its replacements.

A generation is one evaluated point here, as in harmony search, so both can share a playhead.
"""

from dataclasses import fields

import numpy as np

from hsviz.arrays import AnyArray, Floats, Ints
from hsviz.core.parameters import PARAMETERS
from hsviz.core.problem import Problem
from hsviz.core.ranking import Scores
from hsviz.core.record import ConstraintValues, Frames, Members, Record, columns_of, extremes_of
from hsviz.core.schedules import Schedule
from hsviz.core.search import result_of
from hsviz.core.variants import Algorithm, Move, Source, Variant
from hsviz.rivals.baselines import Optimiser
from hsviz.rivals.budget import Budget, Watch


def stand_in(title: str, how: str, population: int) -> Algorithm:
    """What a record holds in place of a harmony search: only a size, and no rates or moves."""
    unknown = Move(Source.RULE)
    variant = Variant(title, how, "", unknown, unknown, {"hms": PARAMETERS["hms"]})
    return Algorithm(title, population, 0.0, Schedule.constant(0), None, None, None, variant)


class RecordingBudget(Budget):
    """Keeps every point with the slot that it took. A refused one has the slot `size`."""

    def __init__(self, problem: Problem, method: Optimiser, ni: int, watch: Watch) -> None:
        self.size, self._method = method.population(problem.dim), method
        super().__init__(problem, self.size + ni, lambda: None, watch)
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
        slots, survival = np.arange(len(keys)) % self.size, self._method.survival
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

    def record(self, seed: int, shown: Ints) -> Record:
        """The record of the points so far, with the generations `shown` kept whole."""
        size, problem = self.size, self._problem
        points = np.concatenate([rows for rows, _ in self._seen])
        *scores, constraints = columns_of([(each, len(rows)) for rows, each in self._seen])
        ni, done, slots = self.evaluations - size, len(points) - size, np.array(self._slots)
        kept, shown = np.flatnonzero(slots[: len(points)] < size), shown[shown <= done]
        arrival = np.maximum(kept + 1 - size, 0), slots[kept], np.empty((len(kept), 0))
        tried = [shown, *(column[shown + size - 1] for column in (points, *scores))]
        unexplained = [np.empty((len(shown), 0))] * (len(fields(Frames)) - len(tried))
        limits = None
        if problem.constraints:
            assert self.best.scores.constraints is not None
            best, (low, high) = (
                self.best.scores.constraints[self.best.row],
                extremes_of(constraints),
            )
            limits = ConstraintValues(np.arange(len(kept)), constraints[kept], best, -low, high)
        values, violations, keys = (column[kept] for column in scores)
        algorithm = stand_in(self._method.title, self._method.how, size)
        return Record(
            problem,
            algorithm,
            done,
            seed,
            Members(points[kept], values, violations, keys, *arrival),
            Frames(*tried, *unexplained),
            result_of(self.best, algorithm, done, ni, "new points"),
            learned=None,
            learned_means=None,
            undefined=self.undefined,
            left=ni - done,
            constraints=limits,
            is_baseline=True,
        )
