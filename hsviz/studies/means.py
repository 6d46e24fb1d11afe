"""The table that papers print: mean ± SD by problem and setup, with the + / = / − row."""

import math

import numpy as np
import pandas as pd

from hsviz.arrays import Floats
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


def entries_of(rows: pd.DataFrame, error: bool) -> list[Mean]:
    """One row of the table, from its part of a report's `means`."""
    means, sds = rows["mean_error" if error else "mean"], rows["sd_error" if error else "sd"]
    digits = 3 if error else _digits_to_tell(means.to_numpy())
    columns = zip(means, sds, rows["result"], rows["is_best"], strict=True)
    return [
        Mean(_short(mean, digits), "" if math.isnan(sd) else _short(sd, 2), _SIGNS[result], best)
        for mean, sd, result, best in columns
    ]


def _digits_to_tell(means: Floats) -> int:
    """Three significant digits, or up to eight to tell the two closest different means apart."""
    halves = np.unique(means[np.isfinite(means)]) / 2  # so that a gap cannot overflow
    if len(halves) < 2:
        return 4
    closeness = np.maximum(np.abs(halves[1:]), np.abs(halves[:-1])) / np.diff(halves)
    return int(np.clip(np.log10(np.median(closeness)) + 2.5, 3, 8))


def _short(value: float, digits: int) -> str:
    if not math.isfinite(value):
        return "n/a"
    if value == 0:
        return "0"
    mantissa, _, exponent = f"{value:.{digits - 1}e}".partition("e")
    if -2 <= int(exponent) < max(digits, 4):
        return f"{value:.{max(digits - 1 - int(exponent), 0)}f}"
    return f"{mantissa}e{int(exponent)}"
