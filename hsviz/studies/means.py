"""The table that papers print: mean ± SD by problem and setup, with the + / = / − row."""

import pandas as pd

from hsviz.drawing.tables import Mean
from hsviz.studies.report import Report

TALLY = "+ / = / −"
BEST_IS_BOLD = "The best mean is bold."
_SIGNS = {"win": "+", "tie": "=", "loss": "−", "": ""}


def about_means(report: Report, error: bool, budget: str, shared: str, marks: str) -> list[str]:
    """The table's footnotes. `marks` explains its bold type and its signs."""
    runs = f"{'' if report.complete else 'up to '}{len(report.study.seeds):,} runs"
    measure = f"{'error' if error else 'value'} over {runs}{budget}"
    measure += f" ({shared})" if shared else ""
    footnotes = [f"Mean ± SD of the final {measure}. {marks}".strip(), *report.about_progress]
    if not all(sample.feasible.all() for sample in report.samples):
        footnotes.append("A mean is n/a if a run ended infeasible.")
    return footnotes


def entries_of(rows: pd.DataFrame, error: bool, digits: int | None) -> list[Mean]:
    """One row of the table, from its part of a report's `means`."""
    means, sds = rows[["mean_error", "sd_error"] if error else ["mean", "sd"]].to_numpy().T
    return Mean.row(means, sds, [_SIGNS[each] for each in rows["result"]], rows["is_best"], digits)
