"""Follows the best member of a run, or of every run in a batch, to give each its `Trajectory`."""

from bisect import bisect_left
from collections.abc import Iterator

import numpy as np

from hsviz.arrays import Bools, Floats
from hsviz.core.batch import Batch
from hsviz.core.problem import Problem
from hsviz.core.ranking import Best
from hsviz.core.record import diversity
from hsviz.core.search import Run
from hsviz.studies.running.jobs import Trajectory, Watch


class RunWatcher:
    """Keeps one run's best member, and its diversity if asked, at the watched generations."""

    def __init__(self, run: Run, watch: Watch) -> None:
        self._run, self._watch = run, watch
        self._bests: list[Best] = []
        self._diversities: list[float] = []
        self.look()

    def look(self) -> None:
        """Call it after every change. What it saw last time held until the generation before."""
        self._keep_until(self._run.done)
        self._best = self._run.best
        if self._watch.diversity:
            self._memory = self._run.memory.points.copy()

    def trajectory(self) -> Trajectory:
        self._keep_until(self._run.done + 1)
        gn, bests = np.array(self._watch.generations), self._bests
        points = np.array([best.point for best in bests])
        values, violations = np.array([(best.value, best.violation) for best in bests]).T
        spread = np.array(self._diversities) if self._watch.diversity else None
        changed = _changes(points)
        return Trajectory(
            gn[changed], points[changed], values[changed], violations[changed], spread
        )

    def _keep_until(self, gn: int) -> None:
        if count := bisect_left(self._watch.generations, gn) - len(self._bests):
            self._bests += [self._best] * count
            if self._watch.diversity:
                spread = diversity(self._memory[None], self._run.problem.space)
                self._diversities += [spread.item()] * count


class BatchWatcher:
    """Keeps every run's best member, and its diversity if asked, at the watched generations."""

    def __init__(self, batch: Batch, problem: Problem, watch: Watch | None) -> None:
        self._batch, self._space, self._watch = batch, problem.space, watch
        self._wanted = set(watch.generations if watch else ())
        self._bests: list[Floats] = []
        self._diversities: list[list[float]] = []
        self.look(0)

    def look(self, gn: int) -> None:
        if self._watch and gn in self._wanted:
            self._bests.append(self._batch.best)
            if self._watch.diversity:
                memories = self._batch.memories
                self._diversities.append([diversity(m[None], self._space).item() for m in memories])

    def trajectories(self) -> Iterator[Trajectory | None]:
        if not self._watch:
            yield from (None for _ in self._batch.first_scores)
            return
        gn, spreads = np.array(self._watch.generations), np.array(self._diversities)
        for run, points in enumerate(np.stack(self._bests, axis=1)):
            changed = _changes(points)
            scores = self._batch.judge.score(points[changed], run)
            broken = np.zeros(changed.sum()) if scores.violations is None else scores.violations
            spread = spreads[:, run] if self._watch.diversity else None
            yield Trajectory(gn[changed], points[changed], scores.values, broken, spread)


def _changes(points: Floats) -> Bools:
    """Which rows differ from the row before."""
    changed: Bools = np.r_[True, (points[1:] != points[:-1]).any(axis=1)]
    return changed
