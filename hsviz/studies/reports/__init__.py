"""A study's results as tidy tables. A report can be made at any time, from the runs so far."""

from collections.abc import Mapping
from typing import Any

from hsviz.runs.jobs import Job, Outcome
from hsviz.studies.reports.comparison import ComparisonReport
from hsviz.studies.reports.effects import EffectsReport
from hsviz.studies.reports.paper import PaperReport
from hsviz.studies.reports.sweep import SweepReport

__all__ = ["AnyReport", "ComparisonReport", "EffectsReport", "PaperReport", "SweepReport", "report"]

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
