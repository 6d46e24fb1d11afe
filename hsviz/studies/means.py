"""The table that papers print: mean ± SD by problem and setup, with the + / = / − row."""

import math
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from hsviz.arrays import Floats
from hsviz.drawing.tables import Group, Mean, Printed
from hsviz.studies.report import Report

TALLY = "+ / = / −"
_SIGNS = {"win": "+", "tie": "=", "loss": "−", "": ""}


class MeansTable:
    """A table of mean errors. It shows values instead if asked to, or if an optimum is unknown."""

    problems: list[str]  # the rows
    setups: list[str]  # the columns
    entries: list[list[Mean]]
    tally: Sequence[str] = ()  # the last row, if there is one
    tally_label = TALLY

    def _describe(self, report: Report, error: bool, budget: str, shared: str) -> None:
        runs = f"{'' if report.complete else 'up to '}{len(report.study.seeds):,} runs"
        self._measure = f"{'error' if error else 'value'} over {runs}{budget}"
        self._measure += f" ({shared})" if shared else ""
        self.notes = [self.method("is bold"), *report.about_progress]
        if not all(sample.feasible.all() for sample in report.samples):
            self.notes.append("A mean is n/a if a run ended infeasible.")

    def method(self, how_marked: str) -> str:
        raise NotImplementedError

    def rows(self, text: Callable[[str], str], bold: str) -> list[list[str]]:
        """With the headings first. `text` escapes, and `bold` has {} for what is bold."""
        named = zip(self.problems, self.entries, strict=True)
        body = [[text(name), *(each.text(bold) for each in entries)] for name, entries in named]
        tally = [[text(self.tally_label), *self.tally]] if self.tally else []
        return [["Problem", *map(text, self.setups)], *body, *tally]

    def printed(self) -> Printed:
        named = zip(self.problems, self.entries, strict=True)
        groups = [Group([[name, *entries] for name, entries in named])]
        groups += [Group([[self.tally_label, *self.tally]])] if self.tally else []
        right = [False, *(True for _ in self.setups)]
        return Printed(["Problem", *self.setups], groups, right, self.notes)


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
