"""The report of each kind of study, which has its tables and its figures."""

from collections.abc import Mapping
from typing import Any

from hsviz.runs.jobs import Job, Outcome
from hsviz.studies.compare.comparison_report import ComparisonReport
from hsviz.studies.papers.verdicts import PaperReport
from hsviz.studies.parameter_reports import EffectsReport
from hsviz.studies.report import Figure, Table
from hsviz.studies.sweep.sweep_report import SweepReport

AnyReport = ComparisonReport | SweepReport | PaperReport | EffectsReport
# By the study's kind. A tuning's tables and figures are those of its confirmation.
REPORTS: dict[str, type[AnyReport]] = {
    "compare": ComparisonReport,
    "tune": ComparisonReport,
    "sweep": SweepReport,
    "papers": PaperReport,
    "effects": EffectsReport,
}


def report(study: Any, outcomes: Mapping[Job, Outcome]) -> AnyReport:
    return REPORTS[study.kind](study, outcomes)


PRINTABLE = tuple(
    dict.fromkeys(n for each in REPORTS.values() for n, t in each.TABLES.items() if t.printable)
)


def tables_of(study: Any) -> dict[str, Table]:
    """Return a study's tables by name. The first one holds the raw data."""
    return REPORTS[study.kind].tables_of(study)


NEED_SEVERAL_PROBLEMS = ("grid", "ranks")


def figures_of(study: Any) -> dict[str, Figure]:
    """Return a study's figures, the default first. A tuning has those of its confirmation."""
    return REPORTS[study.kind].figures_of(study)
