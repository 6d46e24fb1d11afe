"""The report of each kind of study, which has its tables and its figures."""

from collections.abc import Mapping
from typing import Any

from hsviz.runs.jobs import Job, Outcome
from hsviz.studies.compare.comparison_report import ComparisonReport
from hsviz.studies.papers.verdicts import PaperReport
from hsviz.studies.parameter_reports import EffectsReport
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
NEED_SEVERAL_PROBLEMS = ("grid", "ranks")
