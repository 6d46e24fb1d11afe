"""The tables of any study."""

from typing import Any

from hsviz.studies.reports import REPORTS
from hsviz.studies.reports.base import Table
from hsviz.studies.reports.comparison import ERT_NOTE

__all__ = ["ERT_NOTE", "PRINTABLE", "tables_of"]

PRINTABLE = (
    "summary", "means", "designs", "tests", "tally", "ranks", "friedman", "posthoc", "ert",
    "others", "importance",
)  # fmt: skip


def tables_of(study: Any) -> dict[str, Table]:
    """Return a study's tables by name. The first one holds the raw data."""
    return REPORTS[study.kind].tables_of(study)
