"""Whether our runs agree with the figures in a paper's table."""

import math
from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property
from typing import Any

import pandas as pd

from hsviz.drawing.captions import problem_in_words, setup_in_words
from hsviz.drawing.tables import Printed
from hsviz.experiment.run_spec import METHODS
from hsviz.export.subjects import Printout, Table
from hsviz.runs import rank_tests
from hsviz.runs.samples import Sample
from hsviz.studies.papers.published import Claim, PaperProblem, PaperTable, Reproduction
from hsviz.studies.report import Report

# The verdicts on a claim.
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
    rivals = rank_tests.against(name, rank_tests.pairwise(names, samples))
    winners = [rival for rival, better in rivals.items() if better == rival]
    return f"{WORSE} than {', '.join(winners)}" if winners else AGREES


class PaperReport(Report):
    """A paper's table, run again. `summary` has each printed figure, and a verdict on it.

    `others` has the figures that the paper prints for other methods.
    """

    study: Reproduction
    TABLES = Report.TABLES | {
        "others": Table("Other methods, as printed", True, has_values=True, is_raw=True)
    }

    def _offers(self, name: str) -> bool:
        return name != "others" or any(row.others for row in self.study.rows)

    def _settings_in_words(self) -> str:
        rows = [
            f"On {problem_in_words(cells[0].problem)}, NI {cells[0].ni:,}: "
            f"{'; '.join(setup_in_words(cell.setup) for cell in cells)}."
            for cells in (row.cells() for row in self.study.rows)
        ]
        title = self.study.published.title
        return " ".join([f"{title}, rerun with the published settings.", *rows])

    def _labels(self) -> list[dict[str, Any]]:
        return [
            {"problem": row.name, "variant": METHODS[claim.setup["variant"]]}
            for row in self.study.rows
            for claim in row.claims
        ]

    def _marked(self, found: str, samples: list[Sample]) -> str:
        """Say if a verdict rests on fewer runs than were planned."""
        is_short = any(len(sample) < len(self.study.seeds) for sample in samples)
        rests_on_runs = found not in ("", UNATTAINABLE)
        return f"{found} (provisional)" if is_short and rests_on_runs else found

    @cached_property
    def summary(self) -> pd.DataFrame:
        table, rows = self.study.published, []
        for position, row in enumerate(self.study.rows):
            _, samples = self.named_samples(position)
            for claim, sample in zip(row.claims, samples, strict=True):
                line: dict[str, Any] = {"problem": row.name, "variant": sample.cell.setup.title}
                line["verdict"] = self._marked(verdict(table, row, claim, sample), [sample])
                if table.statistic != "mean":
                    line["reach_rate"] = reach_rate(claim, sample)
                line["printed"] = float(claim.printed)
                if claim.printed_sd:
                    line["printed_sd"] = float(claim.printed_sd)
                else:
                    line["optimum"] = sample.reference
                line |= sample.summary()
                if table.ranks:
                    own = claim.setup["variant"] == table.variant
                    ranking = ranking_verdict(sample, samples) if own else ""
                    line["ranks_first"] = self._marked(ranking, samples)
                rows.append(line)
        return pd.DataFrame(rows)

    @cached_property
    def others(self) -> pd.DataFrame:
        rows = [(row.name, who, float(v)) for row in self.study.rows for who, v in row.others]
        return pd.DataFrame(rows, columns=["problem", "method", "printed"])

    def in_brief(self) -> tuple[list[str], pd.DataFrame]:
        return [], self.summary

    def printout(self) -> Printout:
        yield from self._summary_printout(self.summary)
        if len(self.others):
            yield "Other methods, as the paper prints them", Printed.of(self.others)
        yield self.study.published.about
        yield rules(self.study.published)
        yield from (f"{row.name}: {row.footnote}" for row in self.study.rows if row.footnote)
