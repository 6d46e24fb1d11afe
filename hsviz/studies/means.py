"""The table that papers print: mean ± SD by problem and setup, with the + / = / − row."""

import math
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from hsviz.arrays import Floats
from hsviz.drawing.escapes import literal_latex, literal_markdown
from hsviz.drawing.tables import (
    MOST_CHARACTERS,
    Row,
    latex_grid,
    latex_number,
    latex_text,
    markdown_grid,
    widths,
)
from hsviz.studies.report import Report

TALLY = "+ / = / −"
_SIGNS = {"win": "+", "tie": "=", "loss": "−", "": ""}


class Entry(NamedTuple):
    mean: str
    sd: str  # empty for a single run
    sign: str
    is_best: bool


class MeansTable:
    """A table of mean errors. It shows values instead if asked to, or if an optimum is unknown."""

    problems: list[str]  # the rows
    setups: list[str]  # the columns
    entries: list[list[Entry]]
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

        def cell(entry: Entry) -> str:
            figures = f"{entry.mean} ± {entry.sd}" if entry.sd else entry.mean
            return f"{bold.format(figures) if entry.is_best else figures} {entry.sign}".strip()

        named = zip(self.problems, self.entries, strict=True)
        body = [[text(name), *map(cell, entries)] for name, entries in named]
        tally = [[text(self.tally_label), *self.tally]] if self.tally else []
        return [["Problem", *map(text, self.setups)], *body, *tally]

    def markdown(self) -> bytes:
        right = [False, *(True for _ in self.setups)]
        return markdown_grid(self.rows(literal_markdown, "**{}**"), right, self.notes)

    def latex(self) -> bytes:
        rows = self._latex_rows(stacked=False)
        if sum(widths(rows)) > MOST_CHARACTERS:
            rows = self._latex_rows(stacked=True)
        return latex_grid(rows, [False, *(True for _ in self.setups)], self.notes)

    def _latex_rows(self, stacked: bool) -> list[Row]:
        """`stacked` puts each SD under its mean, and gives a BBOB function only its number."""
        rows = [
            Row([latex_text(name, 12 if stacked else 16) for name in ("Problem", *self.setups)])
        ]
        for name, entries in zip(self.problems, self.entries, strict=True):
            shown = re.sub(r"^(f\d+) [^,]*", r"\1", name) if stacked else name
            codes = [_code(entry, stacked) for entry in entries]
            rows.append(Row([latex_text(shown, 16 if stacked else 32), *codes]))
        if self.tally:
            counts = [literal_latex(count.replace(" ", "")) for count in self.tally]
            label = "/".join(
                f"${sign}$" for sign in self.tally_label.replace("−", "-").split(" / ")
            )
            rows.append(Row([label, *counts], starts_group=True))
        return rows


def entries_of(rows: pd.DataFrame, error: bool) -> list[Entry]:
    """One row of the table, from its part of a report's `means`."""
    means, sds = rows["mean_error" if error else "mean"], rows["sd_error" if error else "sd"]
    digits = 3 if error else _digits_to_tell(means.to_numpy())
    columns = zip(means, sds, rows["result"], rows["is_best"], strict=True)
    return [
        Entry(_short(mean, digits), "" if math.isnan(sd) else _short(sd, 2), _SIGNS[result], best)
        for mean, sd, result, best in columns
    ]


def _code(entry: Entry, stacked: bool) -> str:
    parts = [latex_number(entry.mean), *([rf"$\pm${latex_number(entry.sd)}"] if entry.sd else [])]
    lines = parts if stacked else [r"\,".join(parts)]
    if entry.is_best:
        lines = [rf"{{\bfseries\boldmath {line}}}" for line in lines]
    sign = entry.sign.replace("−", "-") or r"\phantom{+}"  # unseen, to keep the digits in line
    return "\n".join([f"{lines[0]}$^{{{sign}}}$", *lines[1:]])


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
