"""The harmony memory of one run: how it is filled, ranked and updated."""

from bisect import bisect, insort
from typing import Any

import numpy as np

from hsviz.arrays import AnyArray, Floats
from hsviz.engine.improvisation.draws import AMOUNT, Purpose, Streams
from hsviz.engine.improvisation.recipes import BEST_ROW, FIRST_SLOT, SECOND_ROW
from hsviz.engine.settings.variants import Variant
from hsviz.errors import InputError, blame, number
from hsviz.problems.problem import Problem


def first_memory(problem: Problem, hms: int, seed: int, given: Any = None) -> Floats:
    """The `given` rows, then uniform points until there are `hms`."""
    uniform = Streams([seed], Purpose.MEMORY).uniform(hms, problem.dim)
    points = problem.space.uniform(uniform[AMOUNT, 0])
    if given is not None and len(given):
        rows = checked_memory(problem, hms, given)
        points[: len(rows)] = problem.space.settle(rows)
    return points


def checked_memory(problem: Problem, hms: int, given: Any) -> Floats:
    """Check that every value of a starting memory is allowed, and return it as an array."""
    with blame("memory"):
        try:
            table = [list(row) for row in given]
        except TypeError:
            raise InputError("The starting memory is a table: one row for each member.") from None
        if len(table) > hms:
            raise InputError(f"The starting memory has {len(table)} rows, but HMS is {hms}.")
        rows = np.empty((len(table), problem.dim))
        for i, row in enumerate(table):
            where = f"Row {i + 1} of the starting memory"
            if len(row) != problem.dim:
                raise InputError(f"{where} has {len(row)} values for {problem.dim} variables.")
            rows[i] = [number(value, f"{where}: each value") for value in row]
        settled = problem.space.snap(rows.copy())
        rounding = 1e-12 * np.where([v.log for v in problem.variables], settled, problem.space.span)
        for i, j in np.argwhere(np.abs(settled - rows) > rounding)[:1]:
            raise InputError(
                f"Row {i + 1} of the starting memory has {problem.names[j]} = {rows[i, j]:g}, "
                f"which is not allowed. The nearest allowed value is {settled[i, j]:g}."
            )
        return settled


class Memory:
    """The members of one run. Each keeps its slot until it is replaced, and ties rank by slot."""

    def __init__(self, points: Floats, keys: AnyArray, variant: Variant) -> None:
        self.table = np.zeros((FIRST_SLOT + len(points), points.shape[1]))
        self.points = self.table[FIRST_SLOT:]
        self.points[:] = points
        self._keys = keys.tolist()
        self._ranking = sorted((key.real, key.imag, slot) for slot, key in enumerate(self._keys))
        self._needs_leaders = variant.follows_leaders and not variant.rule
        self._copy_leaders()

    @property
    def order(self) -> list[int]:
        """The slots, best first."""
        return [slot for _, _, slot in self._ranking]

    @property
    def best_slot(self) -> int:
        return self._ranking[0][2]

    @property
    def worst_key(self) -> Any:
        return self._keys[self._ranking[-1][2]]

    def rank_of(self, key: Any) -> int:
        """How many members are at least as good as a harmony with this key."""
        return bisect(self._ranking, (key.real, key.imag, len(self._keys)))

    def replace(self, rank: int, point: Floats, key: Any) -> int:
        """Put a harmony in the slot of the member with this rank (−1: the worst), and return it."""
        slot: int = self._ranking.pop(rank)[2]
        self.points[slot] = point
        self._keys[slot] = key
        entry = (key.real, key.imag, slot)
        insort(self._ranking, entry)
        if self._needs_leaders and entry in self._ranking[:2]:
            self._copy_leaders()
        return slot

    def _copy_leaders(self) -> None:
        for row, (_, _, slot) in zip((BEST_ROW, SECOND_ROW), self._ranking, strict=False):
            self.table[row] = self.points[slot]
