"""Advances many runs together, one generation at a time, as the rows of one array.

Each run draws from its own streams and follows the recipes and ranking of `Run`, so it ends
exactly as it would alone. Only built-in variants can run so.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import groupby, islice
from typing import Any

import numpy as np

from hsviz.arrays import AnyArray, Bools, Floats
from hsviz.core.improvisation import BEST_ROW, FIRST_SLOT, SECOND_ROW, Improviser, first_memory
from hsviz.core.problem import Problem
from hsviz.core.ranking import Judge, Scores
from hsviz.core.variants import Algorithm

_CHUNK_VALUES = 600_000
_GROUP_VALUES = 24_000  # recipes are written for about this many at a time, to stay in cache


def batch_key(algorithm: Algorithm) -> tuple[object, ...]:
    """Return a key. Runs can share a batch if their key, problem and NI are equal."""
    variant = algorithm.variant
    moves = variant.recall, variant.pitch, variant.learns
    return *moves, algorithm.penalty, algorithm.max_copies


class Batch:
    """Runs of one problem, each with its own algorithm and seed. All start from `memory`.

    Preparing many runs takes a while, so it calls `pause` often, to let other work in.
    """

    scores: Scores  # of the latest generation, with a row for each run

    def __init__(
        self,
        problem: Problem,
        runs: Sequence[tuple[Algorithm, int]],
        ni: int,
        memory: Any = None,
        pause: Callable[[], object] = lambda: None,
    ) -> None:
        self._problem, self._ni, self._count, self._pause = problem, ni, len(runs), pause
        shared = runs[0][0]
        self._max_copies = shared.max_copies
        self._length = min(max(_CHUNK_VALUES // (len(runs) * problem.dim), 32), 400)
        self._groups = list(self._grouped(runs))
        self._length = self._groups[0][1].chunk_length(self._length)

        @cache  # the settings of a study share their seeds
        def filled(hms: int, seed: int) -> Floats:
            pause()
            return first_memory(problem, hms, seed, memory)

        memories = [filled(algorithm.hms, seed) for algorithm, seed in runs]
        self.judge = Judge(problem, shared.penalty, memories)
        self.first_scores = self.judge.first_scores  # of each run's first memory
        self._sizes = np.array([len(points) for points in memories])
        slots = self._sizes.max()
        # A smaller memory is padded with slots that are never the worst, and match nothing.
        self._tables = np.full((len(runs), FIRST_SLOT + slots, problem.dim), np.nan)
        self._tables[:, :FIRST_SLOT] = 0
        self._keys = np.full((len(runs), slots), -np.inf, self.first_scores[0].keys.dtype)
        for run, (points, scores) in enumerate(zip(memories, self.first_scores, strict=True)):
            self._tables[run, FIRST_SLOT : FIRST_SLOT + len(points)] = points
            self._keys[run, : len(points)] = scores.keys
        self._follows_leaders = shared.variant.follows_leaders
        self._worst_slot = np.zeros(len(runs), np.intp)
        self._worst_key = self._keys[:, 0].copy()
        self._rerank(np.arange(len(runs)))
        # For each run, how many of its evaluations so far gave NaN.
        self.undefined = np.array([first.count_undefined() for first in self.first_scores])

    @property
    def best(self) -> Floats:
        """Each run's best member, right now."""
        if not self._follows_leaders:  # then nothing else needs them
            self._copy_leaders(np.arange(self._count))
        return self._tables[:, BEST_ROW].copy()

    @property
    def memories(self) -> list[Floats]:
        """Each run's members, right now."""
        ends = FIRST_SLOT + self._sizes
        return [table[FIRST_SLOT:end] for table, end in zip(self._tables, ends, strict=True)]

    def generations(self) -> Iterator[int]:
        """Step every run, yielding each generation's number once it is done."""
        space, score = self._problem.space, self.judge.score
        for done in range(0, self._ni, self._length):
            length = min(self._length, self._ni - done)
            place, offset, blend, hops = self._write(done, length)
            assert place is not None and offset is not None
            accepted = np.empty((length, self._count), bool)
            for row in range(length):
                tables = space.scaled(self._tables)
                x = tables.take(place[row])
                if blend is not None:
                    x += blend[row] * (tables[:, BEST_ROW] - tables[:, SECOND_ROW])
                x += offset[row]
                x = space.harmonies(x, None if hops is None else hops[row])
                self.scores = scores = score(x)
                if scores.undefined is not None:
                    self.undefined += scores.undefined
                self._accept(x, scores.keys, accepted[row])
                yield done + row + 1
            for members, improviser in self._groups:
                if improviser.learner:
                    improviser.learner.learn(accepted[:, members].T)

    def _grouped(self, runs: Sequence[tuple[Algorithm, int]]) -> Iterator[tuple[slice, Improviser]]:
        """Neighbouring runs with the same settings share an improviser."""
        most, start = max(1, _GROUP_VALUES // (self._length * self._problem.dim)), 0
        for algorithm, alike in groupby(runs, key=lambda run: run[0]):
            fitted = algorithm.on(self._problem)
            while seeds := [seed for _, seed in islice(alike, most)]:
                self._pause()
                improviser = Improviser(self._problem.space, fitted, self._ni, seeds)
                yield slice(start, start + len(seeds)), improviser
                start += len(seeds)

    def _write(self, done: int, length: int) -> list[AnyArray | None]:
        """Every group's place, offset, blend and hops, as (generations, runs, n)."""
        n = self._problem.dim
        joined: list[AnyArray | None] = []
        for members, improviser in self._groups:
            self._pause()
            recipes = improviser.write(done, length)
            table_starts = np.arange(members.start, members.stop) * self._tables[0].size
            place = recipes.place + table_starts[:, None, None]
            parts = [place, recipes.offset, recipes.blend, recipes.hops]
            joined = joined or [
                None if part is None else np.empty((length, self._count, n), part.dtype)
                for part in parts
            ]
            for whole, part in zip(joined, parts, strict=True):
                if whole is not None and part is not None:
                    # Moving a harmony as one item is much faster than moving n small ones.
                    harmony = np.dtype((np.void, n * part.itemsize))
                    whole.view(harmony)[:, members, 0] = part.view(harmony)[..., 0].T
        return joined

    def _accept(self, x: Floats, keys: AnyArray, better: Bools) -> None:
        np.less(keys, self._worst_key, out=better)
        if self._max_copies:
            copies = (x[:, None] == self._tables[:, FIRST_SLOT:]).all(axis=2).sum(axis=1)
            better &= copies < self._max_copies
        runs = better.nonzero()[0]
        if len(runs):
            slots = self._worst_slot.take(runs)
            self._tables[runs, slots + FIRST_SLOT] = x.take(runs, axis=0)
            self._keys[runs, slots] = keys.take(runs)
            self._rerank(runs)

    def _rerank(self, runs: AnyArray) -> None:
        backwards = self._keys[runs, ::-1]  # of equal members, the last slot is the worst
        worst = backwards.shape[1] - 1 - backwards.argmax(axis=1)
        self._worst_slot[runs] = worst
        self._worst_key[runs] = self._keys[runs, worst]
        if self._follows_leaders:
            self._copy_leaders(runs)

    def _copy_leaders(self, runs: AnyArray) -> None:
        keys = self._keys.take(runs, axis=0)
        keys[keys == -np.inf] = np.nan  # so that the padding sorts last
        leaders = keys.argsort(axis=1, kind="stable")[:, :2] + FIRST_SLOT
        rows = slice(BEST_ROW, BEST_ROW + leaders.shape[1])
        self._tables[runs, rows] = self._tables[runs[:, None], leaders]
