"""Which of many settings may be the best, when all of them ran with the same seeds.

If the settings were equally good, it would not matter which of a seed's results belongs to which.
So the results are shuffled within each seed, to see how far luck alone can spread the settings.
"""

import numpy as np

from hsviz.arrays import AnyArray, Ints
from hsviz.runs.rank_tests import ALPHA, doubled_ranks

BEST_SET_METHOD = "a permutation test of ranks, paired by seed, 0.05"
_SHUFFLES = 999
_FEWEST_SHUFFLES = 199
_MOST_DRAWS = 2_000_000  # a large sweep gets fewer shuffles, which keeps the test's level


def fewest_seeds(settings: int) -> int:
    """With fewer, luck too often puts the settings in the same order on every seed."""
    return 6 if settings == 2 else 3


def may_be_best(results: AnyArray) -> Ints:
    """Return the rows that are not clearly worse than another. Columns are seeds; lower is better.

    Rows that are further behind the leader than luck explains are dropped, and the rest are ranked
    and tested again. If all rows are equally good, the chance that any is dropped is about `ALPHA`.
    """
    kept = np.arange(len(results))
    while len(kept) > 1 and results.shape[1] >= fewest_seeds(len(kept)):
        ranks = doubled_ranks(results[kept].ravel()).reshape(len(kept), -1)
        totals = ranks.sum(axis=1)
        is_close = totals - totals.min() <= _spread_by_luck(ranks)
        if is_close.all():
            break
        kept = kept[is_close]
    return kept


def _spread_by_luck(ranks: Ints) -> int:
    """The gap between the best and the worst total that only `ALPHA` of the shuffles exceed."""
    rng = np.random.default_rng(0)  # the same results always get the same verdict
    shuffles = int(np.clip(_MOST_DRAWS // ranks.size, _FEWEST_SHUFFLES, _SHUFFLES))
    totals = sum(rng.permuted(np.tile(seed, (shuffles, 1)), axis=1) for seed in ranks.T)
    return int(np.sort(np.ptp(totals, axis=1))[-int(ALPHA * (shuffles + 1))])
