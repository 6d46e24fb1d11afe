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
# A stream holds each kind of draw for this many generations in a row.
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

    def bits(self, rows: int, columns: int) -> Bits:
        """The next draws, as (4, seeds, rows, columns). The rest of the last block is lost."""
        blocks, length = -(-rows // BLOCK), BLOCK * columns // 2  # a word holds two draws
        words = np.empty((4, len(self._generators), blocks, length), "<u8")
        for run, generator in enumerate(self._generators):
            words[:, run] = generator.random_raw((blocks, 4, length)).swapaxes(0, 1)
        return words.view("<u4").reshape(4, -1, blocks * BLOCK, columns)[:, :, :rows]

    def uniform(self, rows: int, columns: int) -> Floats:
        """The same draws as numbers in [0, 1)."""
        draws: Floats = self.bits(rows, columns).astype(float) * UNIT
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
        points[: len(given)] = problem.space.settle(checked_memory(problem, hms, given))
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
        if len(wrong := np.argwhere(np.abs(settled - rows) > rounding)):
            i, j = wrong[0]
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

    def draw(self, count: int) -> tuple[Floats, Floats]:
        """HMCR and PAR for one learning period, each of shape (runs, generations)."""
        first, second = self._streams.normal_pairs(count)
        hmcr = np.clip(self.means[0][:, None] + 0.01 * first, 0.9, 1)
        par = np.clip(self.means[1][:, None] + 0.05 * second, 0, 1)
        self._drawn = np.array([hmcr, par])
        return hmcr, par

    def learn(self, accepted: Bools) -> None:
        """Average the period's rates over its accepted harmonies. With none, the means stay."""
        count = accepted.sum(axis=1)
        # A running sum rounds the same way alone and in a batch.
        totals = (self._drawn * accepted).cumsum(axis=2)[..., -1]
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
    bits: Bits  # the four draws, as `Streams.bits` gives them
    origin: AnyArray  # positions in `ORIGINS`
    hmcr: Floats  # (runs or 1, generations)
    par: Floats  # likewise
    means: Floats | None  # SGHS's HMCRm and PARm: (2, runs)


class Improviser:
    """Writes the recipes of runs that share their settings and differ in their seeds."""

    def __init__(self, space: Space, algorithm: Algorithm, ni: int, seeds: Sequence[int]) -> None:
        self._space, self._algorithm, self._ni = space, algorithm, ni
        self._streams = Streams(seeds, Purpose.IMPROVISATION)
        spans, self._span_of = np.unique(space.span, return_inverse=True)
        self._bw = algorithm.bw and algorithm.bw.curve(spans)
        self._hmcr, self._par = algorithm.schedule("hmcr").curve(), algorithm.par.curve()
        self.learner = LearnedRates(algorithm, seeds) if algorithm.variant.learns else None

    def chunk_length(self, wanted: int) -> int:
        """The generations to prepare at once. Learned rates are known only one period ahead."""
        return LEARNING_PERIOD if self.learner else max(1, wanted // BLOCK) * BLOCK

    def bandwidth(self, generations: AnyArray) -> Floats | None:
        """bw as (generations, n)."""
        return self._bw(generations / self._ni).take(self._span_of, axis=1) if self._bw else None

    def write(self, done: int, count: int) -> Recipes:
        """The recipes of generations `done` + 1 … `done` + `count`. Call it in order."""
        recall, pitch = self._algorithm.variant.recall, self._algorithm.variant.pitch
        bits = self._streams.bits(count, len(self._space.span))
        progress = np.arange(done + 1.0, done + count + 1) / self._ni
        if self.learner:
            (hmcr, par), means = self.learner.draw(count), self.learner.means
        else:
            hmcr, par, means = self._hmcr(progress).T, self._par(progress).T, None
        considered = _below(bits[HMCR], hmcr)
        pitched = considered & _below(bits[PAR], par)
        origin = ~considered * np.uint8(2) + pitched  # 0: recall, 1: pitch, 2: random

        def taking(by_recall: bool, by_pitch: bool) -> Bools:
            if by_recall:
                return considered if by_pitch else considered ^ pitched
            return pitched if by_pitch else np.zeros_like(pitched)

        sources = recall.source, pitch.source
        readers = {each: taking(each is recall.source, each is pitch.source) for each in sources}
        place = self._places(bits[PICK], readers)
        blend = bits[PICK] * UNIT * readers[Source.ELITE] if Source.ELITE in readers else None
        steps = taking(recall.step, pitch.step)
        offset, hops = self._offsets(bits[AMOUNT] * UNIT, progress, steps, considered)
        return Recipes(place, offset, blend, hops, bits, origin, hmcr, par, means)

    def _places(self, pick: Bits, readers: dict[Source, Bools]) -> Ints:
        """A variable reads its column of the zero row, unless a source moves it on from there."""
        _, count, n = pick.shape
        place = columns = np.tile(np.arange(n, dtype=np.uint32), (count, 1))
        for source, mask in readers.items():
            match source:
                case Source.MEMBER:
                    onward = (_one_of(pick, self._algorithm.hms) + FIRST_SLOT) * n
                case Source.BEST_ANY:
                    onward = BEST_ROW * n + _one_of(pick, n) - columns
                case Source.BEST:
                    onward = np.array(BEST_ROW * n, np.uint32)
                case Source.ELITE:  # `blend` then moves it towards the best
                    onward = np.array(SECOND_ROW * n, np.uint32)
            place = place + onward * mask  # np.where is slow with a random mask
        return place.astype(np.intp)

    def _offsets(
        self, draw: Floats, progress: Floats, steps: Bools, considered: Bools
    ) -> tuple[Floats, AnyArray | None]:
        space, hops = self._space, None
        if space.any_discrete:
            hops = ((draw >= 0.5).astype(np.int8) * 2 - 1) * (steps & space.is_discrete)
            steps = steps & ~space.is_discrete
        random = np.flatnonzero(~considered)
        values = space.uniform_at(draw, random)
        if self._bw:
            bw = 2 * self._bw(progress)  # with a column for each different range
            draw -= 0.5  # u/2, with u in [−1, 1)
            draw *= _widened(bw, draw) if bw.shape[1] == 1 else bw[:, self._span_of]
        draw *= steps
        draw.put(random, values)
        return draw, hops


def _below(bits: Bits, rates: Floats) -> Bools:
    """Which draws are below their generation's rate. Whole numbers are quicker to compare."""
    bounds = np.ceil(rates / UNIT)[..., None]
    if bounds.min() == bounds.max():
        return bits < int(bounds.item(0))
    return bits < _widened(bounds.astype(np.uint32 if bounds.max() < 2**32 else np.uint64), bits)


def _widened(column: AnyArray, draws: AnyArray) -> AnyArray:
    """The column as it combines fastest with the draws: NumPy is slow to broadcast short rows."""
    return column.repeat(draws.shape[-1], axis=-1) if draws.shape[-1] < 8 else column


def _one_of(bits: Bits, count: int) -> Bits:
    """A uniform choice among 0 … count − 1."""
    return bits // np.uint32(-(-(2**32) // count)) if count > 1 else np.zeros_like(bits)
