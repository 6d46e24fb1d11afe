"""Rank tests on plain numbers, exact wherever a normal approximation would mislead.

They need only NumPy, and allow for ties, which SciPy's exact tests do not. The tests of this module
hold it to SciPy's results.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hsviz.arrays import AnyArray, Bools, Floats, Ints

_SMALL_SAMPLE = 8  # up to this size, even a sample without ties is tested exactly
_MOST_STEPS = 8e6  # of an exact test; enough for 30 runs against 30
_MOST_EXACT_PAIRS = 60  # of a signed-rank test


class RankSum(NamedTuple):
    p: float
    a12: float  # the chance that a value of the first sample is the lower, with ties as halves


def holm(p_values: Sequence[float]) -> Floats:
    """Holm's step-down correction for having made all these tests."""
    p = np.array(p_values, float)
    order = p.argsort()
    adjusted: Floats = np.empty_like(p)
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return adjusted.clip(max=1.0)


def doubled_ranks(values: AnyArray) -> Ints:
    """Each value's rank along the last axis, times two, which is whole even for a tie."""
    order, count = values.argsort(), values.shape[-1]
    rising, places = np.take_along_axis(values, order, -1), np.arange(count)
    is_first = np.ones(values.shape, bool)  # of a group of equal values
    is_first[..., 1:] = rising[..., 1:] != rising[..., :-1]
    is_last = np.roll(is_first, -1, axis=-1)
    first = np.maximum.accumulate(np.where(is_first, places, 0), axis=-1)
    last = np.minimum.accumulate(np.where(is_last, places, count)[..., ::-1], axis=-1)[..., ::-1]
    ranks: Ints = np.empty_like(order)
    np.put_along_axis(ranks, order, first + last + 2, -1)
    return ranks


def mid_ranks(values: AnyArray) -> Floats:
    """From 1 for the lowest value. Equal values share the mean of their ranks."""
    return doubled_ranks(values) / 2


def rank_sum(a: AnyArray, b: AnyArray) -> RankSum:
    """The two-sided Mann–Whitney U test."""
    ranks = doubled_ranks(np.concatenate([a, b]))
    ties = np.unique(ranks, return_counts=True)[1]
    count, pairs = len(ranks), len(a) * len(b)
    u = (ranks[: len(a)].sum() - len(a) * (len(a) + 1)) / 2
    smaller = ranks[: len(a)] if len(a) <= len(b) else ranks[len(a) :]
    others = count - int(ties.max())
    steps = 2 * count * others * min(others, len(smaller)) ** 2
    if (len(ties) < count or len(smaller) <= _SMALL_SAMPLE) and steps <= _MOST_STEPS:
        p = _exact_rank_sum(tuple(ties.tolist()), len(smaller), int(smaller.sum()))
    else:
        variance = pairs / 12 * (count + 1 - (ties**3 - ties).sum() / (count * (count - 1)))
        p = math.erfc((abs(u - pairs / 2) - 0.5) / math.sqrt(2 * variance))
    return RankSum(min(p, 1.0), float(1 - u / pairs))


@lru_cache(maxsize=4096)
def _exact_rank_sum(ties: tuple[int, ...], size: int, observed: int) -> float:
    """Return the two-sided p: how often `size` random doubled ranks have so extreme a sum."""
    sizes = np.array(ties)
    ranks, largest = 2 * sizes.cumsum() - sizes + 1, sizes.argmax()
    # The largest tie needs no counting: it supplies whatever the other ranks leave open.
    others = np.repeat(np.delete(ranks, largest), np.delete(sizes, largest)).tolist()
    most = min(len(others), size)
    ways = np.zeros((most + 1, sum(others[len(others) - most :]) + 1))  # to draw k with sum s
    ways[0, 0] = 1
    for rank in others:
        ways[1:, rank:] += ways[:-1, :-rank]
    draws = math.comb(sum(ties), size)
    chances = ways * [[math.comb(ties[largest], size - k) / draws] for k in range(most + 1)]
    sums = np.arange(ways.shape[1]) + (size - np.arange(most + 1)[:, None]) * ranks[largest]
    return 2 * float(min(chances[sums <= observed].sum(), chances[sums >= observed].sum()))


def signed_rank(differences: Floats) -> tuple[Floats, Bools]:
    """Wilcoxon's two-sided signed-rank test along the last axis. Zeros are left out.

    Return p, and whether the positive differences lead.
    """
    zeros = (differences == 0).sum(axis=-1, keepdims=True)
    ranks = np.where(differences == 0, 0, doubled_ranks(np.abs(differences)) - 2 * zeros)
    plus, total = (ranks * (differences > 0)).sum(axis=-1), ranks.sum(axis=-1)
    if ranks.shape[-1] > _MOST_EXACT_PAIRS:
        z = np.abs(2 * plus - total) / np.sqrt(np.maximum((ranks**2).sum(axis=-1), 1))
        return _chi_squared_tail(z**2, 1), 2 * plus > total
    # Tests with the same ties have the same tail, and most have no ties.
    rows, smaller = np.sort(ranks).reshape(plus.size, -1), np.minimum(plus, total - plus).ravel()
    alike = defaultdict(list)
    for test, row in enumerate(rows):
        alike[row.tobytes()].append(test)
    p = np.empty(plus.size)
    for tests in alike.values():
        p[tests] = 2 * _signed_rank_tail(tuple(rows[tests[0]].tolist()))[smaller[tests]]
    return p.clip(max=1).reshape(plus.shape), 2 * plus > total


@lru_cache(maxsize=512)
def _signed_rank_tail(ranks: tuple[int, ...]) -> Floats:
    """For each sum up to half of all: the chance that the ranks with a plus give at most that."""
    ways = np.zeros(sum(ranks) // 2 + 1)
    ways[0] = 1
    for rank in filter(None, ranks):
        ways[rank:] += ways[:-rank]
    tail: Floats = ways.cumsum() * 0.5 ** np.count_nonzero(ranks)
    return tail


def friedman(values: Floats) -> tuple[Floats, Floats]:
    """Friedman's statistic and p, corrected for ties.

    The last axis has the methods, and the one before it the problems or seeds that they share.
    """
    methods = values.shape[-1]
    centred = mid_ranks(values) - (methods + 1) / 2
    spread = (centred**2).sum(axis=(-2, -1))
    between = (centred.sum(axis=-2) ** 2).sum(axis=-1)
    statistic = (methods - 1) * between / np.where(spread > 0, spread, 1)
    if methods <= 2:  # then it is the sign test, and χ² would claim too much
        return statistic, signed_rank(centred[..., 0])[0]
    return statistic, _chi_squared_tail(statistic, methods - 1)


def _chi_squared_tail(statistic: Floats, freedom: int) -> Floats:
    """The chance that χ² exceeds the statistic (Abramowitz and Stegun, 26.4.4 and 26.4.5)."""
    half, start = statistic / 2, freedom % 2 / 2
    tail: Floats = np.vectorize(math.erfc)(np.sqrt(half)) if start else np.zeros_like(half)
    for k in range(freedom // 2):
        tail = tail + np.exp(-half) * half ** (start + k) / math.gamma(start + k + 1)
    return tail
