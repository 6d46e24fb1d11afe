"""The search loop that every variant runs.

Few harmonies are accepted, and between acceptances the memory stands still. So the loop builds
and evaluates a window of candidates at once, keeps those up to the first accepted one, and
resumes after it with the same recipes. The run is the same for every window size.
A user's rule makes its harmonies one at a time, and its windows are only gathered afterwards.
"""

import secrets
import time
from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from hsviz import limits
from hsviz.arrays import Bools, Floats
from hsviz.engine.improvisation.recipes import BEST_ROW, SECOND_ROW, Improviser, Recipes
from hsviz.engine.improvisation.rule_caller import RuleCaller, RuleLog
from hsviz.engine.search.doubts import Doubt
from hsviz.engine.search.memory import Memory, checked_memory, first_memory
from hsviz.engine.search.one_by_one import LONGEST_WINDOW
from hsviz.engine.search.ranking import Judge, Scores
from hsviz.engine.settings.algorithms import Algorithm
from hsviz.errors import InputError, blame, quoted, whole
from hsviz.problems.own_code import OwnCodeError
from hsviz.problems.problem import Problem

_CHUNK_CELLS = 48_000  # spreads a chunk's overhead, and still fits the processor's cache
_WINDOW_OVERHEAD = 800  # what one more window costs, in variables evaluated

# On Linux, freed memory goes back to the system, and fetching it again for every chunk takes a
# seventh of a run's time. Once a block this large has been freed, the C library keeps the memory.
np.empty(16_000_000, np.uint8)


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


class Best(NamedTuple):
    """The best point so far. A user's replacement need not keep it in the memory."""

    point: Floats
    scores: Scores  # they are unpacked only when they are asked for
    row: int

    @property
    def value(self) -> float:
        return self.scores.values.item(self.row)

    @property
    def violation(self) -> float:
        """Scaled and summed."""
        return 0.0 if self.scores.violations is None else self.scores.violations.item(self.row)

    @property
    def max_violation(self) -> float:
        return self.scores.max_violation(self.row)


def _window_overhead(problem: Problem) -> float:
    """What one more window costs, in candidates evaluated."""
    space, cost = problem.space, getattr(problem.objective, "cost_in_variables", problem.dim + 2)
    # Constraints and snapping add many short NumPy calls to a window. But an equality, and perhaps
    # a user's function, also makes each candidate cost more.
    has_many_calls = problem.constraints is not None or space.any_discrete
    factor = 4 if has_many_calls and not (space.equalities or problem.own) else 1
    return factor * _WINDOW_OVERHEAD / cost


def checked_ni(ni: object) -> int:
    with blame("ni"):
        return whole(ni, "NI", 1, limits.NI)


def checked_seed(seed: object) -> int:
    with blame("seed"):
        return whole(seed, "The seed", 0, limits.SEED)


class Run:
    """One run. Creating it fills the memory; `windows` then improvises."""

    def __init__(
        self, problem: Problem, algorithm: Algorithm, ni: int, seed: int | None, memory: Any = None
    ) -> None:
        if not isinstance(problem, Problem):
            raise InputError(
                "Make the problem with hsviz.benchmark, hsviz.formula or hsviz.problem.", "problem"
            )
        if not isinstance(algorithm, Algorithm):
            raise InputError(f"Make {quoted(algorithm)} with hsviz.algorithm.", "algorithm")
        algorithm = algorithm.on(problem)
        self.problem, self.algorithm, self.ni = problem, algorithm, checked_ni(ni)
        self.seed = secrets.randbelow(limits.SEED) if seed is None else checked_seed(seed)
        memory = [] if memory is None else checked_memory(problem, algorithm.hms, memory)
        self.first_points = first_memory(
            problem, algorithm.hms, self.seed, memory if len(memory) else None
        )
        self.improviser = Improviser(problem.space, algorithm, self.ni, [self.seed])
        self._caller = None
        try:
            if rule := algorithm.variant.rule:
                self._caller = caller = RuleCaller(rule, problem, algorithm, self.ni, self.seed)
                zero = np.zeros(1)
                [rates] = caller.rates(
                    -1, *self.improviser.rates.draw(zero), self.improviser.bandwidth(zero)
                )
                self.first_points = caller.first_memory(self.first_points, len(memory), rates)
            self._judge = Judge(problem, algorithm.penalty, [self.first_points])
        except OwnCodeError as failure:
            failure.happened(f"in the first memory (generation 0), with seed {self.seed}")
            raise
        self.first_scores = self._judge.first_scores[0]
        self.memory = Memory(self.first_points, self.first_scores.keys, algorithm.variant)
        self.done = 0  # generations so far
        self.stopped = False  # once it is set, the window under way is the last
        self.undefined = self.first_scores.count_undefined()  # of the evaluations so far
        slot = self.memory.best_slot
        self.best = Best(self.first_points[slot], self.first_scores, slot)
        key = self.first_scores.keys.item(slot)
        self._to_beat = key.real, key.imag, slot  # the best's place in the memory's ranking
        if self._caller:
            self._caller.watch(self.memory, self.first_scores.values)

    @property
    def evaluations(self) -> int:
        return self.algorithm.hms + self.done

    @property
    def runs_own_code(self) -> bool:
        """Whether a user's code runs. It can be slow, and need not give the same run twice."""
        return self.problem.own or self.algorithm.variant.rule is not None

    @property
    def seconds_per_call(self) -> float:
        return self._judge.seconds_per_call

    @property
    def doubts(self) -> Doubt:
        is_long = self._caller and 2 * self._caller.extra_rows > self.ni
        return self._judge.doubts(self.best.point) | (Doubt.LONG_START if is_long else Doubt.NONE)

    @property
    def snapped_away(self) -> float:
        return self._caller.snapped_away if self._caller else 0.0

    @property
    def rule_log(self) -> RuleLog | None:
        return self._caller.log if self._caller else None

    def windows(self, size: int | None = None, until: int | None = None) -> Iterator[Window]:
        """Improvise NI harmonies, or stop after generation `until`.

        The memory is already updated when a window is yielded.
        """
        last = self.ni if until is None else until
        n, caller = self.problem.dim, self._caller
        length = self.improviser.chunk_length(min(_CHUNK_CELLS // n, 2_000))
        overhead = _window_overhead(self.problem)
        gap = 4.0  # generations between acceptances, lately
        try:
            for done in range(0, last, length):
                recipes = self.improviser.write(done, min(length, last - done))
                accepted = np.zeros(recipes.cell.shape[:2], bool)
                # This size balances the cost of a window against the candidates it wastes.
                width = size or max(2, int((2 * overhead * gap) ** 0.5))
                if caller:
                    yield from self._follow_rule(caller, recipes, size or length)
                else:
                    yield from self._follow(recipes, width, accepted[0])
                if self.stopped:
                    return
                self.improviser.rates.learn(accepted)
                gap = (gap + accepted.size / max(int(np.count_nonzero(accepted)), 0.25)) / 2
        except KeyboardInterrupt:
            if not self.stopped:
                raise
        except OwnCodeError as failure:
            gn = caller.gn if caller else self.done + 1
            failure.happened(f"in generation {gn}, with seed {self.seed}")
            raise

    def _follow(self, recipes: Recipes, width: int, accepted: Bools) -> Iterator[Window]:
        memory, judge = self.memory, self._judge
        space, max_copies = self.problem.space, self.algorithm.max_copies
        cell, offset, blend, hops = recipes.cell[0], recipes.offset[0], recipes.blend, recipes.hops
        done, start, worst, look_ahead = self.done, 0, memory.worst_key, self.problem.look_ahead
        while start < len(cell) and not self.stopped:
            rows = slice(start, start + width)
            table = space.scaled(memory.table)
            read = table.take(cell[rows], mode="clip")  # "clip" skips a slow range check
            if blend is not None:
                read += blend[0, rows] * (table[BEST_ROW] - table[SECOND_ROW])
            candidates = space.harmonies(
                read + offset[rows], None if hops is None else hops[0, rows]
            )
            scores = (
                judge.score(candidates) if look_ahead else judge.score_sparingly(candidates, worst)
            )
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

    def _follow_rule(self, caller: RuleCaller, recipes: Recipes, width: int) -> Iterator[Window]:
        judge, hms, done, returned = self._judge, self.algorithm.hms, self.done, recipes.offset[0]
        read = np.broadcast_to(0.0, returned.shape)
        bw = self.improviser.bandwidth(done + 1 + np.arange(len(returned)))
        harmonies = caller.harmonies(caller.rates(done, recipes.hmcr, recipes.par, bw))
        end = 0
        while end < len(returned) and not self.stopped:
            start, answers, points = end, [], []
            slot, leads, failure, due = None, False, None, time.perf_counter() + LONGEST_WINDOW
            try:
                for as_returned, x in islice(harmonies, width):
                    value, violation, key = judge.score_one(x)
                    answers.append(as_returned)
                    points.append(x)
                    # Outside the memory it would rank as if in one more slot.
                    leads = (key.real, key.imag, hms) < self._to_beat
                    slot = caller.offer(x, value, violation, key)
                    if slot is not None or leads or self.stopped or time.perf_counter() > due:
                        break
            except BaseException as error:
                if not points:
                    raise
                failure = error  # it waits, so that the generations before it are counted
            tried, length, end = np.array(points), len(points), start + len(points)
            returned[start:end] = answers[:length]
            scores = judge.gather(tried)
            place = key.real, key.imag, hms if slot is None else slot
            if leads := place < self._to_beat:
                self._to_beat, self.best = place, Best(tried[-1], scores, length - 1)
            self.undefined += scores.count_undefined()
            self.done += length
            yield Window(
                done + start, length, recipes, start, read[start:end], tried, scores, slot, leads
            )
            if failure:
                raise failure
