"""Turns a run's random numbers into its first memory, and into recipes for new harmonies.

Saved experiments and links promise the same run for ever, so this layout must never change.
Only a bit generator's raw output is used, because NumPy keeps that stable across its versions.
Every generation uses the same amount, whatever it decides: a run is the same in any chunking,
and two settings with the same seed face the same luck.

A recipe does not depend on the memory's contents, so a whole chunk of generations is prepared
at once. The places are those of a *table*: three special rows, then the memory's slots.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hsviz.arrays import AnyArray, Bools, Floats, Ints
from hsviz.core.problem import Problem
from hsviz.core.variables import Space
from hsviz.core.variants import Algorithm, Source
from hsviz.errors import InputError, blame, number

Bits = NDArray[np.uint32]
UNIT = 2.0**-32  # a draw is its 32 bits times this: uniform in [0, 1)

# A variable's four draws. PICK chooses its source; AMOUNT is its step or its random value.
HMCR, PAR, PICK, AMOUNT = range(4)
# A stream holds each kind of draw for this many generations in a row, so none needs unpacking.
BLOCK = 20


class Purpose(IntEnum):
    MEMORY = 0
    IMPROVISATION = 1
    RATES = 2
    OWN_RULE = 3


def rule_generator(seed: int) -> "np.random.Generator":
    """Make the `rng` that a user's rule gets."""
    return np.random.Generator(np.random.SFC64([int(Purpose.OWN_RULE), seed]))


class Streams:
    """One independent stream for each seed."""

    def __init__(self, seeds: Sequence[int], purpose: Purpose) -> None:
        self._generators = [np.random.SFC64([int(purpose), seed]) for seed in seeds]

    def blocks(self, rows: int, columns: int) -> Bits:
        """The next whole blocks that cover `rows`, as (4, seeds, blocks, BLOCK, columns)."""
        shape = (1, -(-rows // BLOCK), 4, BLOCK * columns // 2)
        words = [generator.random_raw(shape) for generator in self._generators]
        joined = words[0] if len(words) == 1 else np.concatenate(words)
        bits: Bits = joined.astype("<u8", copy=False).view("<u4")
        return bits.reshape(len(words), -1, 4, BLOCK, columns).transpose(2, 0, 1, 3, 4)

    def uniform(self, rows: int, columns: int) -> Floats:
        """The same draws as numbers in [0, 1), of shape (4, seeds, rows, columns)."""
        bits = self.blocks(rows, columns).reshape(4, len(self._generators), -1, columns)
        draws: Floats = bits[:, :, :rows].astype(float) * UNIT
        return draws

    def normal_pairs(self, rows: int) -> tuple[Floats, Floats]:
        """Two standard normal arrays of shape (seeds, rows), by the Box–Muller transform."""
        draws = self.uniform(rows, 1)[..., 0]
        radius = np.sqrt(-2 * np.log1p(-draws[0]))
        angle = 2 * np.pi * draws[1]
        return radius * np.cos(angle), radius * np.sin(angle)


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


LEARNING_PERIOD = 100


class LearnedRates:
    """HMCR and PAR drawn around means that follow the accepted harmonies (Pan et al., 2010)."""

    def __init__(self, algorithm: Algorithm, seeds: Sequence[int]) -> None:
        self._streams = Streams(seeds, Purpose.RATES)
        start = [[algorithm.schedule(rate).levels[0].amount] for rate in ("hmcr", "par")]
        self.means: Floats = np.repeat(start, len(seeds), axis=1)  # HMCRm and PARm, per run
        self._drawn = np.empty((2, len(seeds), 0))

    def draw(self, progress: Floats) -> tuple[Floats, Floats]:
        """HMCR and PAR for one learning period, each of shape (runs, generations)."""
        first, second = self._streams.normal_pairs(len(progress))
        hmcr = np.clip(self.means[0][:, None] + 0.01 * first, 0.9, 1)
        par = np.clip(self.means[1][:, None] + 0.05 * second, 0, 1)
        self._drawn = np.array([hmcr, par])
        return hmcr, par

    def learn(self, accepted: Bools) -> None:
        """Average the period's rates over its accepted harmonies. With none, the means stay."""
        count = accepted.sum(axis=1)
        # A running sum rounds the same way alone and in a batch.
        totals = (self._drawn[..., : accepted.shape[1]] * accepted).cumsum(axis=2)[..., -1]
        self.means = np.where(count > 0, totals / np.maximum(count, 1), self.means)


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

    def rules(self, generations: Ints | slice) -> AnyArray:
        """Positions in `ORIGINS`, for some generations of the first run."""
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
        self._columns = np.tile(np.arange(self._n, dtype=np.uint32), (BLOCK, 1))
        self._hmcr, self._par = algorithm.schedule("hmcr").curve(), algorithm.par.curve()
        self.learner = LearnedRates(algorithm, seeds) if algorithm.variant.learns else None

    def rates(self, progress: Floats) -> tuple[Floats, Floats]:
        """HMCR and PAR, each as (runs or 1, generations)."""
        if self.learner:
            return self.learner.draw(progress)
        return self._hmcr(progress).T, self._par(progress).T

    def chunk_length(self, wanted: int) -> int:
        """The generations to prepare at once. Learned rates are known only one period ahead."""
        return LEARNING_PERIOD if self.learner else max(1, wanted // BLOCK) * BLOCK

    def bandwidth(self, generations: AnyArray) -> Floats | None:
        """bw as (generations, n)."""
        return self._bw(generations / self._ni).take(self._span_of, axis=1) if self._bw else None

    def write(self, done: int, count: int) -> Recipes:
        """The recipes of generations `done` + 1 … `done` + `count`. Call it in order."""
        variant = self._algorithm.variant
        bits = self._streams.blocks(count, self._n)
        progress = np.arange(done + 1.0, done + bits.shape[2] * BLOCK + 1) / self._ni
        progress[count:] = 1  # the run's last block may overhang its end
        hmcr, par = self.rates(progress)
        considered, pitched = self._below(bits[HMCR], hmcr), self._below(bits[PAR], par)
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
            self.learner.means if self.learner else None,
        )

    def _in_blocks(self, rows: AnyArray) -> AnyArray:
        """(runs, generations, 1 or n) in the shape of the draws."""
        if rows.shape[2] == 1 and self._n < 8:  # broadcasting along short rows is slow
            rows = rows.repeat(self._n, axis=2)
        return rows.reshape(len(rows), -1, BLOCK, rows.shape[2])

    def _below(self, bits: Bits, rate: Floats) -> Bools:
        """draw < rate, compared as integers, which is faster. Exact at 0 and at 1."""
        bound = np.ceil(rate / UNIT)[..., None]
        if bound.min() == bound.max():
            return bits < int(bound.item(0))
        below: Bools = bits <= self._in_blocks((np.maximum(bound, 1) - 1).astype(np.uint32))
        return below & self._in_blocks(bound >= 1) if bound.min() < 1 else below

    def _places(self, pick: Bits, readers: dict[Source, Bools]) -> Ints:
        n, columns = self._n, self._columns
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
