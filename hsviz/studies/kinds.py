"""Each kind of study's report, and what can be asked of it before anything has run."""

from collections.abc import Mapping
from typing import Any

from hsviz.errors import InputError
from hsviz.runs.jobs import Job, Outcome
from hsviz.runs.tuning import SIDES, Tuning
from hsviz.studies.compare.comparison import Comparison
from hsviz.studies.compare.comparison_report import ComparisonReport
from hsviz.studies.documents import AnyStudy, Document
from hsviz.studies.papers.verdicts import PaperReport
from hsviz.studies.parameter_reports import EffectsReport
from hsviz.studies.report import Figure, Report, Table
from hsviz.studies.sweep.sweep_report import SweepReport

REPORTS: dict[str, type[Report]] = {
    "compare": ComparisonReport,
    "sweep": SweepReport,
    "papers": PaperReport,
    "effects": EffectsReport,
}
PRINTABLE = tuple(
    dict.fromkeys(n for each in REPORTS.values() for n, t in each.TABLES.items() if t.printable)
)


def report(study: Any, outcomes: Mapping[Job, Outcome]) -> Report:
    return REPORTS[study.kind](study, outcomes)


def _reported(document: Document) -> Document:
    """A tuning ends with a comparison of two setups, and has its tables and figures."""
    if not isinstance(document, Tuning):
        return document
    setups = tuple(document.start.changed(label=side) for side in SIDES)
    return Comparison.model_construct(
        problems=document.problems, setups=setups, target=document.target
    )


def figures_of(study: AnyStudy) -> dict[str, Figure]:
    reported = _reported(study)
    return REPORTS[reported.kind].figures_of(reported)


def tables_of(study: AnyStudy) -> dict[str, Table]:
    reported = _reported(study)
    return REPORTS[reported.kind].tables_of(reported)


def setup_position(document: Document, setup: str | int) -> int:
    """Of the setup that wins and losses are to be counted against."""
    if not isinstance(study := _reported(document), Comparison):
        raise InputError("Only a comparison has a setup to count against.", "against")
    return study.setup_position(setup)
