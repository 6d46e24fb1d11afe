"""Turns random draws into recipes: which place each variable reads, and what is added to it.

A recipe does not depend on the memory's contents, so a whole chunk of generations is prepared
at once. The places are those of a *table*: three special rows, then the memory's slots.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import assert_never, cast

import numpy as np

from hsviz.arrays import AnyArray, Bools, Floats, Ints
from hsviz.engine.improvisation.draws import (
    AMOUNT,
    BLOCK,
    HMCR,
    PAR,
    PICK,
    UNIT,
    Bits,
    Purpose,
    Streams,
)
from hsviz.engine.improvisation.rates import LEARNING_PERIOD, LearnedRates, ScheduledRates
from hsviz.engine.settings.algorithms import Algorithm
from hsviz.engine.settings.schedules import Schedule
from hsviz.engine.settings.variants import Source
from hsviz.problems.variables import Space

ZERO_ROW, BEST_ROW, SECOND_ROW, FIRST_SLOT = range(4)
RULES = ("recall", "pitch", "random")
ORIGINS = (*RULES, "own")  # a user's rule does not tell how it made each variable


@dataclass(frozen=True)
class Recipes:
    """How to make each harmony. An array's shape is (runs, generations, n), unless noted."""

    place: Ints  # a position in the flattened table
    offset: Floats  # the step, or the whole value of a random selection (which reads a zero)
    blend: Floats | None  # how far to go from the second best towards the best
    hops: AnyArray | None  # −1, 0 or +1 allowed values, for discrete variables
    # What explains them.
    bits: Bits  # as `Streams.blocks` gives them
    considered: Bools  # the draw fell below HMCR
    pitched: Bools  # and the next fell below PAR
    hmcr: Floats  # (runs or 1, generations)
    par: Floats  # likewise
    means: Floats | None  # SGHS's HMCRm and PARm: (2, runs)
    is_own: bool = False  # a user's rule fills `offset` as it goes, while every place holds 0

    def rules(self, generations: Ints | slice) -> AnyArray:
        """Positions in `ORIGINS`, for some generations of the first run."""
        if self.is_own:
            return np.full(self.place[0, generations].shape, ORIGINS.index("own"), np.uint8)
        chosen = np.where(self.considered[0, generations], self.pitched[0, generations], 2)
        return chosen.astype(np.uint8)

    def draw(self, kind: int, generations: Ints) -> Floats:
        """One kind of draw, for some generations of the first run."""
        drawn: Floats = self.bits[kind, 0, generations // BLOCK, generations % BLOCK] * UNIT
        return drawn


class Improviser:
    """Writes the recipes of runs that share their settings and differ in their seeds."""

    def __init__(self, space: Space, algorithm: Algorithm, ni: int, seeds: Sequence[int]) -> None:
        self._space, self._algorithm, self._ni = space, algorithm, ni
        self._n = len(space.span)
        self._streams = Streams(seeds, Purpose.IMPROVISATION)
        spans, self._span_of = np.unique(space.span, return_inverse=True)
        self._bw = algorithm.bw and algorithm.bw.curve(spans)
        self._columns = np.empty((0, BLOCK, self._n), np.uint32)
        learns = algorithm.variant.learns
        self.rates = LearnedRates(algorithm, seeds) if learns else ScheduledRates(algorithm)

    def chunk_length(self, wanted: int) -> int:
        """The generations to prepare at once. Learned rates are known only one period ahead."""
        if self._algorithm.variant.learns:
            return LEARNING_PERIOD
        return max(1, wanted // BLOCK) * BLOCK

    def bandwidth(self, generations: AnyArray) -> Floats | None:
        """bw as (generations, n)."""
        return self._bw(generations / self._ni).take(self._span_of, axis=1) if self._bw else None

    def write(self, done: int, count: int) -> Recipes:
        """The recipes of generations `done` + 1 … `done` + `count`. Call it in order."""
        variant = self._algorithm.variant
        if variant.rule:
            return self._blank(done, count)
        bits = self._streams.blocks(count, self._n)
        progress = np.arange(done + 1.0, done + bits.shape[2] * BLOCK + 1) / self._ni
        progress[count:] = 1  # the run's last block may overhang its end
        hmcr, par = self.rates.draw(progress)
        fixed = self._algorithm.hmcr  # one number is compared faster than an array
        varies = variant.learns or isinstance(fixed, Schedule)
        considered = self._below(bits[HMCR], hmcr if varies else cast(float, fixed))
        pitched = self._below(bits[PAR], par)
        pitched &= considered

        def taking(recall: bool, pitch: bool) -> Bools:
            if recall:
                return considered if pitch else considered ^ pitched
            return pitched if pitch else np.zeros_like(pitched)

        first, second = variant.recall.source, variant.pitch.source
        readers = {s: taking(s is first, s is second) for s in dict.fromkeys((first, second))}
        blend = None
        if Source.ELITE in readers:
            blend = bits[PICK] * UNIT * readers[Source.ELITE]
        steps = taking(variant.recall.step, variant.pitch.step)
        offset, hops = self._offsets(bits[AMOUNT], progress, steps, considered)

        def rows(blocks: AnyArray) -> AnyArray:
            return blocks.reshape(len(blocks), -1, self._n)[:, :count]

        return Recipes(
            rows(self._places(bits[PICK], readers)),
            rows(offset),
            None if blend is None else rows(blend),
            None if hops is None else rows(hops),
            bits,
            rows(considered),
            rows(pitched),
            hmcr[:, :count],
            par[:, :count],
            self.rates.means,
        )

    def _blank(self, done: int, count: int) -> Recipes:
        shape = (1, count, self._n)
        hmcr, par = self.rates.draw(np.arange(done + 1, done + count + 1) / self._ni)
        # Only `offset` is written to, so the others need no memory.
        no_bits = np.broadcast_to(np.uint32(0), (4, 1, -(-count // BLOCK), BLOCK, self._n))
        place, never = np.broadcast_to(np.intp(0), shape), np.broadcast_to(False, shape)
        offset = np.zeros(shape)
        return Recipes(place, offset, None, None, no_bits, never, never, hmcr, par, None, True)

    def _in_blocks(self, rows: AnyArray) -> AnyArray:
        """(runs, generations, 1 or n) in the shape of the draws."""
        if rows.shape[2] == 1 and self._n < 8:  # broadcasting along short rows is slow
            rows = rows.repeat(self._n, axis=2)
        return rows.reshape(len(rows), -1, BLOCK, rows.shape[2])

    def _below(self, bits: Bits, rate: Floats | float) -> Bools:
        """draw < rate, compared as integers. Exact at 0 and at 1."""
        below: Bools
        if isinstance(rate, float):
            below = bits < math.ceil(rate / UNIT)
            return below
        bound = np.ceil(rate / UNIT)[..., None]
        below = bits <= self._in_blocks((np.maximum(bound, 1) - 1).astype(np.uint32))
        if bound.min() < 1:
            below &= self._in_blocks(bound >= 1)
        return below

    def _places(self, pick: Bits, readers: dict[Source, Bools]) -> Ints:
        n, blocks = self._n, pick.shape[1]
        if len(self._columns) < blocks:
            self._columns = np.tile(np.arange(n, dtype=np.uint32), (blocks, BLOCK, 1))
        columns = self._columns[:blocks]
        place = columns
        # Multiplying by masks beats np.where here, because random masks defeat branch prediction.
        for source, mask in readers.items():
            match source:
                case Source.MEMBER:
                    part = _one_of(pick, self._algorithm.hms)
                    part += FIRST_SLOT
                    part *= n
                    part *= mask
                case Source.BEST_ANY:
                    part = (_one_of(pick, n) + BEST_ROW * n - columns) * mask
                case Source.BEST:
                    part = mask * np.uint32(BEST_ROW * n)
                case Source.ELITE:  # `blend` then moves it towards the best
                    part = mask * np.uint32(SECOND_ROW * n)
                case Source.RULE:
                    raise AssertionError("a user's rule reads the memory itself")
                case unknown:
                    assert_never(unknown)
            part += place
            place = part
        return place.astype(np.intp)

    def _offsets(
        self, amount: Bits, progress: Floats, steps: Bools, considered: Bools
    ) -> tuple[Floats, AnyArray | None]:
        space = self._space
        draw = amount.astype(float, order="C")
        draw *= UNIT
        hops = None
        if space.any_discrete:
            hops = ((draw >= 0.5).astype(np.int8) * 2 - 1) * (steps & space.is_discrete)
            steps = steps & ~space.is_discrete
        random = np.flatnonzero(~considered)
        values = space.uniform_at(draw, random)
        if self._bw:
            bw = self._bw(progress)
            draw -= 0.5  # u/2, with u in [−1, 1)
            draw *= self._in_blocks(2 * (bw if bw.shape[1] == 1 else bw[:, self._span_of])[None])
        draw *= steps
        draw.put(random, values)
        return draw, hops


def _one_of(bits: Bits, count: int) -> Bits:
    """A uniform choice among 0 … count − 1."""
    return bits // np.uint32(-(-(2**32) // count)) if count > 1 else np.zeros_like(bits)
