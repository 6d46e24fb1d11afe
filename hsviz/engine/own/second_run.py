"""Refuses a user's variant that does not follow its seed, without calling the problem again.

The variant is run once more with the same seed, on a stand-in that gives the recorded answers.
"""

import pickle
import zlib
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hsviz.arrays import Floats
from hsviz.engine.own.runs import RuleRun
from hsviz.engine.search.loop import Run, Window
from hsviz.engine.search.ranking import Scores
from hsviz.engine.settings.algorithms import Algorithm
from hsviz.errors import InputError
from hsviz.problems.contents import packed
from hsviz.problems.variables.equalities import Equalities

_LONGEST = 50_000  # generations
_SHORTEST = 20
_SEEDS_PER_WHOLE_RUN = 30


class SecondRun:
    """Keeps the first windows of a run, and then checks that a second run makes the same ones.

    What a rule carries over from another run mostly shows at once. So, to keep the cost low, only
    one seed in 30 is run again whole, and the others for their first hundredth.
    """

    def __init__(self, run: Run) -> None:
        is_whole = run.seed % _SEEDS_PER_WHOLE_RUN == 0
        self._wanted = min(run.ni if is_whole else _SHORTEST + run.ni // 100, _LONGEST)
        self._run, self._length = run, 0
        self._scores: list[Scores] = [run.first_scores]
        self._checksum = zlib.crc32(run.first_points.tobytes())

    def add(self, window: Window) -> None:
        if self._length < self._wanted:
            tried = window.candidates[: self._wanted - self._length]
            self._length += len(tried)
            self._scores.append(window.scores)
            self._checksum = zlib.crc32(tried.tobytes(), self._checksum)

    def check(self, memory: object, pause: Callable[[], object]) -> None:
        """`memory` is the starting memory that the run was given."""
        if not self._is_the_same(memory, pause):
            raise InputError(
                f"{self._run.algorithm.name} gave another run with the same seed, so its runs may "
                "depend on each other. Take all random numbers from rng, and keep what it learns "
                "in state.notes instead of a global."
            )

    def _is_the_same(self, memory: object, pause: Callable[[], object]) -> bool:
        run, problem = self._run, self._run.problem
        values = _Recording([scores.values for scores in self._scores])
        rows = [scores.constraints for scores in self._scores if scores.constraints is not None]
        constraints = _Recording(rows, problem.equalities) if rows else None
        stand_in = replace(problem, objective=values, constraints=constraints, look_ahead=True)
        try:
            again = RuleRun(stand_in, _copy_of(run.algorithm), run.ni, run.seed, memory)
            checksum = zlib.crc32(again.first_points.tobytes())
            for window in Run.windows(again, until=self._length):  # its answers need no watching
                checksum = zlib.crc32(window.candidates.tobytes(), checksum)
                pause()
        except InputError:  # which it did not raise the first time
            return False
        return checksum == self._checksum


def _copy_of(algorithm: Algorithm) -> Algorithm:
    """With what its functions hold right now, so that the check leaves a user's data alone."""
    try:
        copy: Algorithm = pickle.loads(packed(algorithm))
    except Exception:  # such as a lock, or an open file
        return algorithm
    return copy


class _Recording:
    """Gives the recorded answers in their order, whichever points it is asked about."""

    def __init__(self, answers: list[Floats], equalities: Equalities | None = None) -> None:
        self._answers, self._given, self.equalities = np.concatenate(answers), 0, equalities

    def __call__(self, points: Floats) -> Floats:
        self._given += len(points)
        return self._answers[self._given - len(points) : self._given]
