"""One run: its memory, the search loop and the result.

Few harmonies are accepted, and between acceptances the memory stands still. So the loop builds
and evaluates a window of candidates at once, keeps those up to the first accepted one, and
resumes after it with the same recipes. The run is the same for every window size.
"""

import math
import secrets
from bisect import bisect, insort
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from hsviz import limits
from hsviz.arrays import AnyArray, Bools, Floats
from hsviz.core.improvisation import (
    BEST_ROW,
    FIRST_SLOT,
    SECOND_ROW,
    Improviser,
    Recipes,
    checked_memory,
    first_memory,
)
from hsviz.core.parameters import checked_ni, checked_seed
from hsviz.core.problem import Problem
from hsviz.core.ranking import Best, Judge, Scores
from hsviz.core.variants import Algorithm, Variant


class Memory:
    """The members of one run. Each keeps its slot until it is replaced, and ties rank by slot."""

    def __init__(self, points: Floats, keys: AnyArray, variant: Variant) -> None:
        self.table = np.zeros((FIRST_SLOT + len(points), points.shape[1]))
        self.points = self.table[FIRST_SLOT:]
        self.points[:] = points
        self._ranking = sorted((k.real, k.imag, slot, k) for slot, k in enumerate(keys.tolist()))
        self._needs_leaders = variant.follows_leaders
        self._copy_leaders()

    @property
    def order(self) -> list[int]:
        """The slots, best first."""
        return [slot for _, _, slot, _ in self._ranking]

    @property
    def best_slot(self) -> int:
        return self._ranking[0][2]

    @property
    def worst_key(self) -> Any:
        return self._ranking[-1][3]

    def rank_of(self, key: Any) -> int:
        """How many members are at least as good as a harmony with this key."""
        return bisect(self._ranking, (key.real, key.imag, math.inf))

    def replace(self, rank: int, point: Floats, key: Any) -> int:
        """Put a harmony in the slot of the member with this rank (−1: the worst), and return it."""
        slot: int = self._ranking.pop(rank)[2]
        self.points[slot] = point
        entry = (key.real, key.imag, slot, key)
        insort(self._ranking, entry)
        if self._needs_leaders and entry in self._ranking[:2]:
            self._copy_leaders()
        return slot

    def _copy_leaders(self) -> None:
        for row, (_, _, slot, _) in zip((BEST_ROW, SECOND_ROW), self._ranking, strict=False):
            self.table[row] = self.points[slot]


_CHUNK_VALUES = 48_000  # spreads a chunk's overhead, and still fits the processor's cache
_WINDOW_OVERHEAD = 800  # what one more window costs, in variables evaluated


class Window(NamedTuple):
    """Consecutive generations, of which only the last can have been accepted, or be a new best."""

    done: int  # generations before these
    length: int  # rows beyond this were looked at and discarded
    recipes: Recipes
    start: int  # where they begin in `recipes`
    read: Floats  # what each variable took from the memory
    candidates: Floats
    scores: Scores
    slot: int | None  # where the last one went, if it was accepted
    leads: bool  # the last one is now the run's best


class Run:
    """One run. Creating it fills the memory, and `windows` then improvises.

    A subclass brings in other code through `_first_points`, `_recipes`, `_score` and `_follow`.
    """

    def __init__(
        self, problem: Problem, algorithm: Algorithm, ni: int, seed: int | None, memory: Any = None
    ) -> None:
        self.problem, self.algorithm, self.ni = problem, algorithm.on(problem), checked_ni(ni)
        self.seed = secrets.randbelow(limits.SEED) if seed is None else checked_seed(seed)
        self.improviser = Improviser(problem.space, self.algorithm, self.ni, [self.seed])
        given = checked_memory(problem, algorithm.hms, () if memory is None else memory)
        self.first_points = self._first_points(given)
        self.judge = Judge(problem, algorithm.penalty, [self.first_points])
        self.first_scores = self.judge.first_scores[0]
        self.memory = Memory(self.first_points, self.first_scores.keys, algorithm.variant)
        self.done = 0  # generations so far
        self.stopped = False  # once it is set, the window under way is the last
        self.undefined = self.first_scores.count_undefined()  # evaluations that gave NaN
        slot = self.memory.best_slot
        self.best = Best(self.first_points[slot], self.first_scores, slot)

    @property
    def evaluations(self) -> int:
        return self.algorithm.hms + self.done

    def windows(self, size: int | None = None, until: int | None = None) -> Iterator[Window]:
        """Improvise NI harmonies, or stop after generation `until`.

        The memory is already updated when a window is yielded.
        """
        last = self.ni if until is None else until
        length = self.improviser.chunk_length(min(_CHUNK_VALUES // self.problem.dim, 2_000))
        gap = 4.0  # generations between acceptances, lately
        for done in range(0, last, length):
            recipes = self._recipes(done, min(length, last - done))
            accepted = np.zeros(recipes.place.shape[:2], bool)
            yield from self._follow(recipes, size or self._window_size(gap), accepted[0])
            if self.stopped:
                return
            if self.improviser.learner:
                self.improviser.learner.learn(accepted)
            gap = (gap + accepted.size / max(int(np.count_nonzero(accepted)), 0.25)) / 2

    def _first_points(self, given: Floats) -> Floats:
        return first_memory(self.problem, self.algorithm.hms, self.seed, given)

    def _recipes(self, done: int, count: int) -> Recipes:
        return self.improviser.write(done, count)

    def _score(self, candidates: Floats) -> Scores:
        """Score the candidates, at least up to the first that beats the worst member."""
        return self.judge.score(candidates)

    def _window_size(self, gap: float) -> int:
        """Balance the cost of a window against that of the candidates which it wastes."""
        cost = getattr(self.problem.objective, "cost_in_variables", self.problem.dim + 2)
        # Moving each candidate onto equalities makes waste costly.
        factor = 4 if self._suits_long_windows() and not self.problem.equalities else 1
        return max(2, int((2 * factor * _WINDOW_OVERHEAD / cost * gap) ** 0.5))

    def _suits_long_windows(self) -> bool:
        """Constraints and discrete variables add many calls to each window."""
        return self.problem.constraints is not None or self.problem.space.any_discrete

    def _follow(self, recipes: Recipes, size: int, accepted: Bools) -> Iterator[Window]:
        """Make the harmonies of some recipes, and mark those that are `accepted`."""
        memory, space, max_copies = self.memory, self.problem.space, self.algorithm.max_copies
        place, offset = recipes.place[0], recipes.offset[0]
        blend, hops = recipes.blend, recipes.hops
        done, start, worst = self.done, 0, memory.worst_key
        while start < len(place) and not self.stopped:
            rows = slice(start, start + size)
            table = space.scaled(memory.table)
            read = table.take(place[rows], mode="clip")  # "clip" skips a slow range check
            if blend is not None:
                read += blend[0, rows] * (table[BEST_ROW] - table[SECOND_ROW])
            hop = None if hops is None else hops[0, rows]
            candidates = space.harmonies(read + offset[rows], hop)
            scores = self._score(candidates)
            better = scores.keys < worst
            if max_copies:
                same = (candidates[: len(better), None] == memory.points).all(axis=2)
                better &= same.sum(axis=1) < max_copies
            first = int(better.argmax())
            length, slot, leads = len(better), None, False
            if better[first]:
                slot = memory.replace(-1, candidates[first], scores.keys.item(first))
                length, worst = first + 1, memory.worst_key
                accepted[start + first] = True
                if leads := slot == memory.best_slot:
                    self.best = Best(candidates[first], scores, first)
            if scores.undefined is not None:
                self.undefined += scores.count_undefined(length)
            self.done += length
            yield Window(
                done + start, length, recipes, start, read, candidates, scores, slot, leads
            )
            start += length


@dataclass(frozen=True, eq=False)
class Result(Mapping[str, Any]):
    """As with SciPy's result, its fields can also be read as a dictionary."""

    x: Floats  # the best point that was evaluated
    fun: float  # its objective value
    nfev: int  # HMS + NI
    nit: int  # NI, unless the run was stopped
    success: bool  # x is feasible, and its value is finite
    maxcv: float  # by how much x breaks its worst constraint
    message: str

    __eq__, __hash__ = object.__eq__, object.__hash__  # arrays cannot be compared with ==

    def __getitem__(self, name: str) -> Any:
        return vars(self)[name]

    def __iter__(self) -> Iterator[str]:
        return iter(vars(self))

    def __len__(self) -> int:
        return len(vars(self))


def conclude(run: Run) -> Result:
    """The result of the generations so far."""
    return result_of(run.best, run.algorithm, run.done, run.ni)


def result_of(
    best: Best, algorithm: Algorithm, done: int, ni: int, steps: str = "improvisations"
) -> Result:
    fun, maxcv = best.value, best.max_violation
    if not math.isfinite(fun):
        message = "No finite value was found: the objective overflowed or was undefined throughout."
    elif maxcv == 0 and done < ni:
        message = f"Stopped after {done:,} of {ni:,} {steps}."
    elif maxcv == 0:
        message = f"Finished {ni:,} {steps}."
    elif algorithm.penalty is None:
        message = (
            "No feasible point was found. This is the point that breaks the constraints least."
        )
    else:
        message = "The best penalised point is not feasible: the penalty is too weak."
    x, success = best.point.copy(), math.isfinite(fun) and maxcv == 0
    return Result(x, fun, algorithm.hms + done, done, success, maxcv, message)
