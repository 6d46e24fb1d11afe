"""Judges whether our runs agree with a figure in a paper. `rules` says how, in words."""

import math
from collections.abc import Sequence
from decimal import Decimal

from hsviz.experiment.studies.published import Claim, PaperProblem, PaperTable
from hsviz.runs import rank_tests
from hsviz.runs.samples import Sample

AGREES, BETTER, WORSE, UNATTAINABLE = "agrees", "better", "worse", "not attainable as printed"

_IMPOSSIBLE = (
    "A figure is not attainable as printed if it beats the true optimum by more than its last "
    "digit, or is worse than every point in the bounds."
)
_CLOSE = "is within 0.1% of it (within 0.0001 of a printed 0); otherwise ours is better or worse."
_REACH = (
    "'Reached by' is the share of our runs that come that close to an attainable one, or beat it."
)
_RULES = {
    "best": f"{_IMPOSSIBLE} It agrees if our best run {_CLOSE} {_REACH}",
    "worst": f"{_IMPOSSIBLE} It agrees if our worst run {_CLOSE} {_REACH}",
    "mean": f"{_IMPOSSIBLE} It agrees if our mean rounds to it, or if the two means are within a "
    "factor of 10 and Welch's t-test gives p ≥ 0.01; otherwise ours is better or worse.",
}
_RANKING_RULE = (
    "'Ranks first' agrees unless another variant beats the paper's own in the rank test "
    "(Mann–Whitney U, Holm-corrected, p < 0.05)."
)
_PRINTED_RUNS = 30


def rules(table: PaperTable) -> str:
    rule = _RULES[table.statistic]
    return f"{rule} {_RANKING_RULE}" if table.ranks else rule


def _last_digit(claim: Claim) -> float:
    return 10.0 ** int(Decimal(claim.printed).as_tuple().exponent)


def _tolerance(claim: Claim) -> float:
    return 1e-3 * abs(float(claim.printed)) or 1e-4


def _too_good(claim: Claim, sample: Sample) -> bool:
    return sample.problem.sign * (sample.reference - float(claim.printed)) > _last_digit(claim)


def reach_rate(claim: Claim, sample: Sample) -> float:
    """The share of our runs that agree with a printed run, or beat it."""
    if not sample:
        return math.nan
    gaps = sample.problem.sign * (sample.curves[:, -1] - float(claim.printed))
    return 0.0 if _too_good(claim, sample) else float((gaps <= _tolerance(claim)).mean())


def verdict(table: PaperTable, row: PaperProblem, claim: Claim, sample: Sample) -> str:
    printed, sign, last_digit = float(claim.printed), sample.problem.sign, _last_digit(claim)
    if _too_good(claim, sample) or printed > (row.ceiling or math.inf):
        return UNATTAINABLE
    if len(sample) < (2 if table.statistic == "mean" else 1):
        return ""
    ours = sample.summary()
    gap = sign * (ours[table.statistic] - printed)
    if table.statistic == "mean":
        # One stray run inflates the SD so much that the t-test alone would accept anything.
        comparable = abs(printed) / 10 <= abs(ours["mean"]) <= abs(printed) * 10
        close = abs(gap) <= last_digit / 2 or (comparable and _welch(ours, claim) >= 0.01)
    else:
        close = abs(gap) <= _tolerance(claim)
    return AGREES if close else BETTER if gap < 0 else WORSE  # NaN, from infeasible runs, is worse


def _welch(ours: dict[str, float], claim: Claim) -> float:
    from scipy import stats  # slow to import

    theirs = float(claim.printed), float(claim.printed_sd or 0), _PRINTED_RUNS
    mine = ours["mean"], ours["sd"], int(ours["runs"])
    return float(stats.ttest_ind_from_stats(*mine, *theirs, equal_var=False).pvalue)


def ranking_verdict(own: Sample, samples: Sequence[Sample]) -> str:
    if not all(samples):
        return ""
    names, name = [sample.cell.setup.title for sample in samples], own.cell.setup.title
    winners = [
        test["better"]
        for test in rank_tests.pairwise(names, samples)
        if name in (test["a"], test["b"]) and test["better"] not in (name, rank_tests.NO_DIFFERENCE)
    ]
    return f"{WORSE} than {', '.join(winners)}" if winners else AGREES
