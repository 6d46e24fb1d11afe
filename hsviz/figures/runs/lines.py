"""The lines of a run's plots, which know what they stand for, so that nobody reads their labels."""

from dataclasses import dataclass
from typing import Literal

from hsviz.figures.plots import Line

Role = Literal[
    "run",  # the only line of its plot, or the run's own beside a pinned one
    "pinned",
    "mean",
    "worst",
    "median",  # of many seeds
    "pinned-median",
    "hmcr",  # SGHS's learned mean, beside PAR's
    "rule",
]
Quantity = Literal["value", "error", "violation"]

LABELS: dict[Quantity, str] = {
    "value": "Objective value",
    "error": "Error (gap to the optimum)",
    "violation": "Constraint violation (scaled)",
}


@dataclass(frozen=True)
class RunLine(Line):
    role: Role = "run"
    brief: str = ""  # its name where there is little room
