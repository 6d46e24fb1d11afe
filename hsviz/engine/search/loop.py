"""The search loop that every variant runs.

Few harmonies are accepted, and between acceptances the memory stands still. So the loop builds
and evaluates a window of candidates at once, keeps those up to the first accepted one, and
resumes after it with the same recipes. The run is the same for every window size.
"""

import secrets
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from hsviz import limits
from hsviz.arrays import Bools, Floats
from hsviz.engine.improvisation.recipes import BEST_ROW, SECOND_ROW, Improviser, Recipes
from hsviz.engine.search.memory import Memory, checked_memory, first_memory
from hsviz.engine.search.ranking import Best, Judge, Scores
from hsviz.engine.settings.algorithms import Algorithm
from hsviz.errors import blame, whole
from hsviz.problems.problem import Problem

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


@dataclass
class RuleLog:
    """The extra history of a variant with a rule. `calls` and `reported` start at generation 0."""

    # The generation in which the rule was called to make this one's harmony; 0 if the start did.
    calls: list[int] = field(default_factory=lambda: [0])
    reported: dict[str, list[float]] = field(default_factory=dict)  # NaN until the first report
    duplicates: list[int] = field(default_factory=list)  # the generations that were refused so


def checked_ni(ni: object) -> int:
    with blame("ni"):
        return whole(ni, "NI", 1, limits.NI)


def checked_seed(seed: object) -> int:
    with blame("seed"):
        return whole(seed, "The seed", 0, limits.SEED)


class Run:
    """One run. Creating it fills the memory, and `windows` then improvises.

    A subclass brings in other code through `_first_points`, `_score` and `_follow`.
    """

    may_be_slow = False  # then progress is worth showing after every window
    rule_log: RuleLog | None = None

    def __init__(
        self, problem: Problem, algorithm: Algorithm, ni: int, seed: int | None, memory: Any = None
    ) -> None:
        self.problem, self.algorithm, self.ni = problem, algorithm.on(problem), checked_ni(ni)
        self.seed = secrets.randbelow(limits.SEED) if seed is None else checked_seed(seed)
        self.improviser = Improviser(problem.space, self.algorithm, self.ni, [self.seed])
        given = checked_memory(problem, algorithm.hms, () if memory is None else memory)
        self.first_points = self._first_points(given)
        started = time.perf_counter()
        self.judge = Judge(problem, algorithm.penalty, [self.first_points])
        self.seconds_per_call = (time.perf_counter() - started) / algorithm.hms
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

    @property
    def noisy(self) -> bool:
        """Whether one point was seen to get two values."""
        return False

    def windows(self, size: int | None = None, until: int | None = None) -> Iterator[Window]:
        """Improvise NI harmonies, or stop after generation `until`.

        The memory is already updated when a window is yielded.
        """
        last = self.ni if until is None else until
        length = self.improviser.chunk_length(min(_CHUNK_VALUES // self.problem.dim, 2_000))
        gap = 4.0  # generations between acceptances, lately
        for done in range(0, last, length):
            recipes = self.improviser.write(done, min(length, last - done))
            accepted = np.zeros(recipes.place.shape[:2], bool)
            yield from self._follow(recipes, size or self._window_size(gap), accepted[0])
            if self.stopped:
                return
            self.improviser.rates.learn(accepted)
            gap = (gap + accepted.size / max(int(np.count_nonzero(accepted)), 0.25)) / 2

    def _first_points(self, given: Floats) -> Floats:
        return first_memory(self.problem, self.algorithm.hms, self.seed, given)

    def _score(self, candidates: Floats) -> Scores:
        """Score the candidates, at least up to the first that beats the worst member."""
        return self.judge.score(candidates)

    def _window_size(self, gap: float) -> int:
        """Balance the cost of a window against that of the candidates which it wastes."""
        problem, space = self.problem, self.problem.space
        cost = getattr(problem.objective, "cost_in_variables", problem.dim + 2)
        # Constraints and snapping add many short NumPy calls to a window. But an equality, or a
        # slow function, also makes each candidate cost more.
        has_many_calls = problem.constraints is not None or space.any_discrete
        factor = 4 if has_many_calls and not (space.equalities or self.may_be_slow) else 1
        return max(2, int((2 * factor * _WINDOW_OVERHEAD / cost * gap) ** 0.5))

    def _follow(self, recipes: Recipes, size: int, accepted: Bools) -> Iterator[Window]:
        """Make the harmonies of some recipes, and mark those that are `accepted`."""
        memory, space, max_copies = self.memory, self.problem.space, self.algorithm.max_copies
        place, offset, blend, hops = (
            recipes.place[0],
            recipes.offset[0],
            recipes.blend,
            recipes.hops,
        )
        done, start, worst = self.done, 0, memory.worst_key
        while start < len(place) and not self.stopped:
            rows = slice(start, start + size)
            table = space.scaled(memory.table)
            read = table.take(place[rows], mode="clip")  # "clip" skips a slow range check
            if blend is not None:
                read += blend[0, rows] * (table[BEST_ROW] - table[SECOND_ROW])
            candidates = space.harmonies(
                read + offset[rows], None if hops is None else hops[0, rows]
            )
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
