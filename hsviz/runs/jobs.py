"""A job asks for one run of a study, an outcome is what is kept of it, and a cache holds those."""

import threading
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from cachetools import LRUCache

from hsviz.arrays import Floats, Ints
from hsviz.core.ranking import Improvements
from hsviz.experiment.study import Cell, Study


class Watch(NamedTuple):
    """The generations at which a run's memory is looked at, in rising order."""

    generations: range | tuple[int, ...]
    diversity: bool = False  # whether the diversity is measured too


class Job(NamedTuple):
    cell: Cell
    seed: int
    watch: Watch | None = None


class Trajectory(NamedTuple):
    """The best member at the watched generations. A row holds until the next row's generation."""

    gn: Ints
    points: Floats
    values: Floats
    violations: Floats  # scaled and summed
    diversity: Floats | None  # of the whole memory, at every watched generation

    def row_at(self, gn: int) -> int:
        return int(self.gn.searchsorted(gn, side="right")) - 1


class Outcome(NamedTuple):
    value: float  # of a user's function: from a new call at the best point
    max_violation: float
    curve: Floats  # the best value at `checkpoints`; NaN while it is infeasible or not finite
    improvements: Improvements = Improvements(np.empty(0, np.intp), np.empty(0))
    undefined: int = 0  # evaluations that gave NaN
    x: Floats = np.full(1, np.nan)  # the best point
    trajectory: Trajectory | None = None  # if the job has a `watch`
    unspent: int = 0  # evaluations that a user's search left unused
    cautions: frozenset[str] = frozenset()


def jobs_for(cells: Iterable[Cell], seeds: range, watch: Watch | None = None) -> list[Job]:
    """Every cell with every seed. A cell that is listed twice is run once."""
    return [Job(cell, seed, watch) for cell in dict.fromkeys(cells) for seed in seeds]


def jobs_of(study: Study) -> list[Job]:
    return jobs_for(study.cells(), study.seeds)


@lru_cache(maxsize=256)
def checkpoints(ni: int) -> Ints:
    """At most 141 generations, whatever NI is: evenly spread, and denser at the start."""
    spread = np.concatenate([np.linspace(0, ni, 101), np.geomspace(1, ni, 40)])
    return np.unique(np.rint(spread).astype(np.intp))


_OVERHEAD = 1000  # bytes that Python needs around the arrays of one outcome


def _bytes_of(outcome: Outcome) -> int:
    arrays = [outcome.curve, outcome.x, *outcome.improvements, *(outcome.trajectory or ())]
    return _OVERHEAD + sum(array.nbytes for array in arrays if array is not None)


class OutcomeCache:
    """Shared by threads. Above `size` bytes, it drops the outcomes that were used longest ago."""

    def __init__(self, size: int) -> None:
        self._outcomes: LRUCache[Job, Outcome] = LRUCache(size, lambda o: min(_bytes_of(o), size))
        self._lock = threading.Lock()

    def find(self, jobs: Iterable[Job]) -> dict[Job, Outcome]:
        with self._lock:
            return {job: found for job in jobs if (found := self._outcomes.get(job))}

    def keep(self, outcomes: dict[Job, Outcome]) -> None:
        with self._lock:
            self._outcomes.update(outcomes)
