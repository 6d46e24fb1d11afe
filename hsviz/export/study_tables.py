"""The tables of any study."""

from typing import Any

from hsviz.studies.reports import REPORTS
from hsviz.studies.reports.base import Table

PRINTABLE = tuple(
    dict.fromkeys(n for each in REPORTS.values() for n, t in each.TABLES.items() if t.printable)
)


def tables_of(study: Any) -> dict[str, Table]:
    """Return a study's tables by name. The first one holds the raw data."""
    return REPORTS[study.kind].tables_of(study)
