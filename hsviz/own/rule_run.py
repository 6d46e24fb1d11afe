"""A run that calls a user's rule, the check that it follows its seed, and `start_run`."""

import math
import pickle
import zlib
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from types import MappingProxyType
from typing import Any

import numpy as np

from hsviz.arrays import Bools, Floats, frozen
from hsviz.core.equalities import Equalities
from hsviz.core.improvisation import ORIGINS, Recipes, rule_generator
from hsviz.core.problem import Problem
from hsviz.core.ranking import Best
from hsviz.core.search import Run, Window
from hsviz.core.variants import RATES, Algorithm
from hsviz.errors import InputError
from hsviz.own.function_run import OwnRun, RuleLog
from hsviz.own.packing import packed
from hsviz.own.rule import Harmony, Rule, State, discrete_spaces

_TINY_BW = 1e-300

_Rates = tuple[int, Any, Any, Any]  # a generation, and its HMCR, PAR and bw


def start_run(
    problem: Problem, algorithm: Algorithm, ni: int, seed: int | None, memory: Any = None
) -> Run:
    """Fill the first memory of a run, whether its problem and variant are built in or a user's."""
    kind = RuleRun if algorithm.variant.rule else OwnRun if problem.own else Run
    return kind(problem, algorithm, ni, seed, memory)


class RuleRun(OwnRun):
    """Calls the rule for one generation at a time, and gathers the generations into windows.

    Each harmony takes one generation. If the rule returns several, or the start more than HMS,
    the rest wait for the next generations.
    """

    rule_log: RuleLog

    def __init__(
        self, problem: Problem, algorithm: Algorithm, ni: int, seed: int | None, memory: Any = None
    ) -> None:
        assert isinstance(algorithm.variant.rule, Rule)
        self._rule, self.rule_log, box = algorithm.variant.rule, RuleLog(), problem.space.on_scale
        self._low, self._high = frozen(box.low), frozen(box.high)
        self._spaces = discrete_spaces(box)
        self._params = MappingProxyType(algorithm.params)
        self._notes: dict[Any, Any] = {}
        self._reported: dict[str, float] = {}
        self._waiting: deque[tuple[Floats, Floats]] = deque()  # each as returned, and as allowed
        self._called = 0  # the generation of the rule's latest call
        self._tried: list[tuple[Any, ...]] = []  # the fields of each `Harmony` since that call
        self._tried_before: list[tuple[Any, ...]] = []
        self._offered: list[Floats] = []  # the harmonies of this window
        self._slot: int | None = None  # where the last of them went
        super().__init__(problem, algorithm, ni, seed, memory)
        self._values = self.first_scores.values.copy()  # by slot
        key = self.first_scores.keys.item(self.best.row)
        self._best_standing = key.real, key.imag, self.best.row  # as the memory ranks it
        self._show(self.memory.points, self._values, self.memory.order)

    def _first_points(self, given: Floats) -> Floats:
        usual, hms, space = super()._first_points(given), self.algorithm.hms, self.problem.space
        self._rng = rule_generator(self.seed)
        if not self._rule.start:
            return usual
        [self._now] = self._rates(0, 1)
        self._show(usual, np.full(hms, np.nan), range(hms))
        rows = np.array(self._rule.harmonies(self._state(), self._rng), ndmin=2)
        kept = usual[: len(given)]
        if not np.array_equal(rows[: len(kept)], space.scaled(kept)):
            rows = np.concatenate([space.scaled(kept), rows])
        settled = space.harmonies(rows + 0.0)
        settled[: len(kept)] = kept  # exactly, also those of a log variable
        self._waiting.extend(zip(rows[hms:], settled[hms:], strict=True))
        self._log_reports()
        return np.concatenate([settled[:hms], usual[len(rows) :]])

    def _recipes(self, done: int, count: int) -> Recipes:
        """They read nothing. Each `offset` is filled with what the rule returns."""
        shape = (1, count, self.problem.dim)
        place, bits = np.broadcast_to(0, shape), np.broadcast_to(np.uint32(0), (4, *shape))
        origin = np.broadcast_to(np.uint8(ORIGINS.index("own")), shape)
        rate = np.empty(0)  # a rule's rates are those of its call, which `rule_log` has
        return Recipes(place, np.zeros(shape), None, None, bits, origin, rate, rate, None)

    def _window_size(self, gap: float) -> int:
        return self.ni  # nothing is wasted, so a window lasts until the memory changes

    def _follow(self, recipes: Recipes, size: int, accepted: Bools) -> Iterator[Window]:
        returned, first = recipes.offset[0], self.done
        read, rates = np.broadcast_to(0.0, returned.shape), self._rates(first + 1, len(returned))
        while (start := self.done - first) < len(returned) and not self.stopped:
            self._offered, leader = [], self._best_standing
            turns = islice(rates, min(size, self._most))
            scores = self._in_turn(self._harmonies(turns, returned[start:]), self._offer)
            length, tried = len(self._offered), np.array(self._offered)
            if leads := self._best_standing is not leader:
                self.best = Best(tried[-1], scores, length - 1)
            self.undefined += scores.count_undefined()
            self.done += length
            unread, slot = read[start : start + length], self._slot
            yield Window(first + start, length, recipes, start, unread, tried, scores, slot, leads)

    def _rates(self, first: int, count: int) -> Iterator[_Rates]:
        """Those of `count` generations from `first` on. A rate that the rule leaves out is None."""
        gn, uses = np.arange(first, first + count), self.algorithm.variant.parameters
        hmcr, par = (rate.tolist() for rate in self.algorithm.rates(gn / self.ni))
        if (bw := self.improviser.bandwidth(gn)) is not None:
            # A discrete variable steps even at bw 0, so u·bw needs a direction.
            bw = frozen(np.maximum(bw, _TINY_BW * self.problem.space.is_discrete))
        given = zip(RATES, (hmcr, par, bw), strict=True)
        columns: list[Any] = [rows if name in uses else [None] * count for name, rows in given]
        return zip(gn.tolist(), *columns, strict=True)

    def _harmonies(self, turns: Iterator[_Rates], returned: Floats) -> Iterator[Floats]:
        """Each generation's harmony as an allowed point. `returned` gets it as the rule made it."""
        space, waiting, calls = self.problem.space, self._waiting, self.rule_log.calls
        for row, self._now in enumerate(turns):
            if not waiting:
                self._called, self._tried_before, self._tried = self._now[0], self._tried, []
                x = self._rule.harmonies(self._state(), self._rng)
                if x.ndim == 2 or not space.only_clips:
                    rows = np.array(x, ndmin=2)  # a copy, as the rule may fill its array again
                    waiting.extend(zip(rows, space.harmonies(rows + 0.0), strict=True))
            calls.append(self._called)
            if waiting:
                returned[row], point = waiting.popleft()
                yield point
            else:  # the usual case, by the shortest way
                returned[row] = x
                yield np.minimum(np.maximum(x, space.low), space.high)

    def _offer(self, point: Floats, value: float, constraints: Floats | None) -> bool:
        """Update the memory as the variant does. Return whether that or the best has changed."""
        violation, key, hms = 0.0, self.problem.sign * value, self.algorithm.hms
        if constraints is not None or not math.isfinite(value):
            table = None if constraints is None else constraints[None]
            scores = self.judge.rank(np.array([value]), table)
            violation, key = scores.violation(0), scores.keys.item()
        x, rank, slot = self.problem.space.scaled(point), self.memory.rank_of(key), None
        replace = self._rule.replace if self._called else "better"  # a start keeps its best
        if (rank < hms or replace != "better") and not self._is_duplicate(point):
            row: int | None = -1
            if callable(replace):
                new = Harmony(frozen(x), value, violation, rank)
                row = self._rule.replaced(self._state(), new, self._rng)
            if row is not None:
                slot = self.memory.replace(row, point, key)
                self._values[slot] = value
                self._show(self.memory.points, self._values, self.memory.order)
        if self._called:
            self._tried.append((x, value, violation, rank, slot))
        if self._reported:
            self._log_reports()
        self._offered.append(point)
        self._slot, standing = slot, (key.real, key.imag, hms if slot is None else slot)
        if leads := standing < self._best_standing:
            self._best_standing = standing
        return leads or slot is not None

    def _is_duplicate(self, point: Floats) -> bool:
        most = self.algorithm.max_copies
        if not most or (point == self.memory.points).all(axis=1).sum() < most:
            return False
        self.rule_log.duplicates.append(self._now[0])
        return True

    def _state(self) -> State:
        (memory, values, slots), (gn, hmcr, par, bw) = self._shown, self._now
        return State(
            memory, values, gn, self.ni, hmcr, par, bw, self._low, self._high,
            self._params, self._notes, slots, self._tried_before, self._spaces, self._reported,
        )  # fmt: skip

    def _show(self, points: Floats, values: Floats, order: Sequence[int]) -> None:
        """From now on the rule sees these members. They are given by slot, and shown in `order`."""
        ranked = self.problem.space.scaled(points.take(order, axis=0))
        self._shown = frozen(ranked), frozen(values.take(order)), tuple(order)

    def _log_reports(self) -> None:
        """A number holds until it is reported again."""
        for name, value in self._reported.items():
            if name not in self.rule_log.reported:
                self.rule_log.reported[name] = [np.nan] * self._now[0]
            self.rule_log.reported[name].append(value)


_LONGEST = 50_000  # generations
_SHORTEST = 20
_SEEDS_PER_WHOLE_RUN = 30


def twice(run: RuleRun, memory: object, pause: Callable[[], object]) -> Iterator[Window]:
    """Yield the run's windows, and then check that a second run from `memory` makes the same ones.

    The second run gets the recorded answers, so it never calls the objective.
    What a rule carries over from another run mostly shows at once. So, to keep the cost low, only
    one seed in 30 is run again whole, and the others for their first hundredth.
    """
    is_whole = run.seed % _SEEDS_PER_WHOLE_RUN == 0
    length = min(run.ni, _LONGEST, run.ni if is_whole else _SHORTEST + run.ni // 100)
    scores, checksum = [run.first_scores], zlib.crc32(run.first_points.tobytes())
    for window in run.windows():
        if window.done < length:
            scores.append(window.scores)
            checksum = zlib.crc32(window.candidates[: length - window.done].tobytes(), checksum)
        yield window
    values = _Recording([each.values for each in scores])
    rows = [each.constraints for each in scores if each.constraints is not None]
    constraints = _Recording(rows, run.problem.equalities) if rows else None
    stand_in = replace(run.problem, objective=values, constraints=constraints, look_ahead=True)
    algorithm = run.algorithm
    with suppress(Exception):  # a lock or an open file cannot be copied
        algorithm = pickle.loads(packed(algorithm))  # so that the check leaves a user's data alone
    with suppress(InputError):  # which it did not raise the first time
        again = RuleRun(stand_in, algorithm, run.ni, run.seed, memory)
        second = zlib.crc32(again.first_points.tobytes())
        for window in Run.windows(again, until=length):  # its answers need no watching
            second = zlib.crc32(window.candidates.tobytes(), second)
            pause()
        if second == checksum:
            return
    raise InputError(
        f"{run.algorithm.name} gave another run with the same seed, so its runs may depend on "
        "each other. Take all random numbers from rng, and keep what it learns in state.notes "
        "instead of a global."
    )


class _Recording:
    """Gives the recorded answers in their order, whichever points it is asked about."""

    def __init__(self, answers: list[Floats], equalities: Equalities | None = None) -> None:
        self._answers, self._given, self.equalities = np.concatenate(answers), 0, equalities

    def __call__(self, points: Floats) -> Floats:
        self._given += len(points)
        return self._answers[self._given - len(points) : self._given]
