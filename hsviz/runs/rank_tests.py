"""Rank tests, and what may be concluded from them about several setups.

They need only NumPy, and allow for ties, which SciPy's exact tests do not. The tests of this module
hold it to SciPy's results.
"""

import math
from collections import Counter
from collections.abc import Collection, Sequence
from functools import lru_cache
from itertools import combinations, count
from typing import Any, NamedTuple

import numpy as np

from hsviz.arrays import AnyArray, Bools, Floats, Ints
from hsviz.runs.samples import Sample

ALPHA = 0.05
NO_DIFFERENCE = "no clear difference"
_SIZES = ("negligible", "small", "medium", "large")  # of an effect, by Vargha and Delaney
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
    # Equal values get their places in one order, and then in the other, so their sums are equal.
    forwards = values.argsort(kind="stable").argsort()
    backwards = values[..., ::-1].argsort(kind="stable").argsort()[..., ::-1]
    return forwards + backwards + 2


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
    rows, smaller = np.sort(ranks).reshape(plus.size, -1).tolist(), np.minimum(plus, total - plus)
    tails = [_signed_rank_tail(tuple(row))[k] for row, k in zip(rows, smaller.flat, strict=True)]
    return np.minimum(2 * np.reshape(tails, plus.shape), 1), 2 * plus > total


@lru_cache(maxsize=512)  # tests with the same ties have the same tail, and most have no ties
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


def _places(samples: Sequence[Sample]) -> list[Any]:
    """Each run's place among the runs of all the samples. Ties share a place."""
    places = np.unique(np.concatenate([s.standing() for s in samples]), return_inverse=True)[1]
    return np.split(places, np.cumsum([len(sample) for sample in samples])[:-1])


def pairwise(names: Sequence[str], samples: Sequence[Sample]) -> list[dict[str, Any]]:
    """Two-sided Mann–Whitney U tests on one problem, with Vargha and Delaney's effect size."""
    present = [(n, p) for n, p in zip(names, _places(samples), strict=True) if len(p)]
    pairs = list(combinations(present, 2))
    tests = [rank_sum(a, b) for (_, a), (_, b) in pairs]
    rows, corrected = [], holm([each.p for each in tests])
    for ((a, _), (b, _)), (p, wins), adjusted in zip(pairs, tests, corrected, strict=True):
        size = _SIZES[np.searchsorted([0.56, 0.64, 0.71], max(wins, 1 - wins), side="right")]
        better = NO_DIFFERENCE if adjusted >= ALPHA else a if wins > 0.5 else b
        test = {"a": a, "b": b, "p": p, "p_holm": adjusted}
        rows.append(test | {"a12": wins, "effect": size, "better": better})
    return rows


def against(name: str, tests: list[dict[str, Any]]) -> dict[str, str]:
    """For each rival of one setup: which of the two is better, or `NO_DIFFERENCE`."""
    own = [test for test in tests if name in (test["a"], test["b"])]
    return {test["b" if test["a"] == name else "a"]: test["better"] for test in own}


def _medians(samples: Sequence[Sample]) -> list[float]:
    """The median final error of each sample."""
    return [sample.error(sample.quantile(0.5))[-1] for sample in samples]


def median_ranks(samples: Sequence[Sample]) -> Floats:
    """1 for the sample whose median error is lowest. Ties share their rank.

    While a sample has no runs, nobody has a rank.
    """
    if not all(samples):
        return np.full(len(samples), np.nan)
    # An infeasible median has no value. It ranks last, and among such the runs' places decide.
    keys = [
        complex(1, np.median(places)) if np.isnan(median) else complex(0, median)
        for median, places in zip(_medians(samples), _places(samples), strict=True)
    ]
    return mid_ranks(np.array(keys))


def best_median(samples: Sequence[Sample]) -> int:
    """The position of the sample with the best median."""
    # Among equal or infeasible medians, the runs' places decide.
    return int(np.lexsort(([each.mean() for each in _places(samples)], _medians(samples)))[0])


def conclusion(
    names: Sequence[str],
    samples: Sequence[Sample],
    tests: list[dict[str, Any]],
    unjudged: Collection[str] = (),
) -> str:
    """Say in one sentence how the setup that wins most tests compares with the others.

    The `unjudged` had too small a budget. They may win in spite of it, but nobody beats them.
    """
    if not tests:
        return "A comparison takes two setups with finished runs."
    if not any(sample.feasible.any() for sample in samples):
        return "No run found a feasible point, so no setup solved this problem."
    ran = {n: places for n, places in zip(names, _places(samples), strict=True) if len(places)}

    def leader_in(tests: list[dict[str, Any]]) -> tuple[str, int]:
        wins = Counter(test["better"] for test in tests)
        name = min(ran, key=lambda name: (-wins[name], ran[name].mean()))
        return name, wins[name]

    leader, wins = leader_in(tests)
    left_out = [name for name in ran if name in unjudged and not (name == leader and wins)]
    ran = {name: places for name, places in ran.items() if name not in left_out}
    if not (tests := [test for test in tests if test["a"] in ran and test["b"] in ran]):
        return no_verdict(left_out)
    leader, wins = leader_in(tests)
    if not wins:
        return f"There is {NO_DIFFERENCE} between {listed(list(ran))}: {_why(list(ran.values()))}."
    return f"On this problem and budget, {leader} ends {standing(leader, against(leader, tests))}."


def standing(name: str, rivals: dict[str, str]) -> str:
    """Such as "better than A, with no clear difference from B". `rivals` is from `against`."""
    beaten = [rival for rival, better in rivals.items() if better == name]
    ahead = [rival for rival, better in rivals.items() if better == rival]
    unclear = [rival for rival, better in rivals.items() if better == NO_DIFFERENCE]
    clauses = [f"better than {listed(beaten)}"] if beaten else []
    clauses += [f"worse than {listed(ahead)}"] if ahead else []
    rest = f", with {NO_DIFFERENCE} from {listed(unclear, 'or')}" if unclear else ""
    return " but ".join(clauses) + rest


def no_verdict(unjudged: Sequence[str]) -> str:
    return f"There is no verdict, because this budget is too short to judge {listed(unjudged)}."


def fewest_runs(setups: int) -> int:
    """Return the fewest runs with which a setup that always wins can pass the corrected test."""
    tests = math.comb(setups, 2)
    return next(runs for runs in count(1) if tests * 2 / math.comb(2 * runs, runs) < ALPHA)


def _why(places: list[Any]) -> str:
    """Why no test found a difference."""
    if not np.ptp(np.concatenate(places)):
        return "every run ends with the same error"
    # The smallest p there can be, when every run of one setup beats every run of another.
    smallest = [2 / math.comb(len(a) + len(b), len(a)) for a, b in combinations(places, 2)]
    if min(smallest) * len(smallest) >= ALPHA:
        return "these runs are too few for the tests to show one"
    return "more runs might show one"


def p_as_text(p: float) -> str:
    """Two digits, or more where 0.0496 would read as 0.05."""
    digits = next((count for count in range(2, 9) if float(f"{p:.{count}g}") != ALPHA), 2)
    return f"{p:.{digits}g}"


def p_in_words(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p_as_text(p)}"


def listed(names: Sequence[str], word: str = "and") -> str:
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} {word} {names[-1]}"
