"""Rank tests between setups, and what may be concluded from them."""

import math
from collections import Counter
from collections.abc import Collection, Sequence
from itertools import combinations, count
from typing import Any

import numpy as np

from hsviz.arrays import Floats
from hsviz.studies.statistics.rank_tests import holm, mid_ranks, rank_sum
from hsviz.studies.statistics.samples import Sample

ALPHA = 0.05
NO_DIFFERENCE = "no clear difference"


def _places(samples: Sequence[Sample]) -> list[Any]:
    """Each run's place among the runs of all the samples. Ties share a place."""
    places = np.unique(np.concatenate([s.standing() for s in samples]), return_inverse=True)[1]
    return np.split(places, np.cumsum([len(sample) for sample in samples])[:-1])


def pairwise(names: Sequence[str], samples: Sequence[Sample]) -> list[dict[str, Any]]:
    """Two-sided Mann–Whitney U tests on one problem, with Vargha and Delaney's effect size."""
    present = [(n, p) for n, p in zip(names, _places(samples), strict=True) if len(p)]
    pairs = list(combinations(present, 2))
    tests = [rank_sum(a, b) for (_, a), (_, b) in pairs]
    rows = []
    for ((a, _), (b, _)), (p, wins), adjusted in zip(
        pairs, tests, holm([each.p for each in tests]), strict=True
    ):
        size = ("negligible", "small", "medium", "large")[
            np.searchsorted([0.56, 0.64, 0.71], max(wins, 1 - wins), side="right")
        ]
        better = NO_DIFFERENCE if adjusted >= ALPHA else a if wins > 0.5 else b
        test = {"a": a, "b": b, "p": p, "p_holm": adjusted}
        rows.append(test | {"a12": wins, "effect": size, "better": better})
    return rows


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
    rivals = {
        t["b"] if t["a"] == leader else t["a"]: t for t in tests if leader in (t["a"], t["b"])
    }
    beaten = [name for name, test in rivals.items() if test["better"] == leader]
    unclear = [name for name, test in rivals.items() if test["better"] == NO_DIFFERENCE]
    rest = f", with {NO_DIFFERENCE} from {listed(unclear, 'or')}" if unclear else ""
    return f"On this problem and budget, {leader} ends better than {listed(beaten)}{rest}."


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


def p_in_words(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.2g}"


def listed(names: Sequence[str], word: str = "and") -> str:
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} {word} {names[-1]}"
