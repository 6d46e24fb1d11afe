"""A table's entries as a reader would write them, and the table as CSV or Markdown."""

import math
import re
from collections.abc import Callable, Sequence
from itertools import groupby
from typing import Any, cast

import numpy as np
import pandas as pd

from hsviz.export.tables.escapes import literal_markdown

_HEADINGS = {
    "sd": "SD", "printed_sd": "Printed SD", "p": "p", "p_holm": "p (Holm)", "a12": "A12",
    "gn": "gn", "par": "PAR", "bw": "bw", "hmcr": "HMCR", "hms": "HMS", "ni": "NI",
    "ert": "ERT", "reach_rate": "Reached by",
}  # fmt: skip
_RUNNABLE = r"^(?=\s*[-=+@])"
_RESULTS = ("best", "median", "mean", "worst")
_STATISTICS = ("sd", "decades", "p", "p_holm", "a12", "statistic")


def heading(column: str) -> str:
    """A column's name as a reader would write it."""
    first, *rest = column.split("_")
    words = " ".join([_HEADINGS.get(first, first.capitalize()), *rest])
    return _HEADINGS.get(column, column if re.fullmatch(r"x\d+", column) else words)


def csv(table: pd.DataFrame, headings: bool = True) -> bytes:
    """Full precision. Text that a spreadsheet would run gets a leading apostrophe."""
    safe = table.copy(deep=False)
    for column in table.select_dtypes(exclude=["number", "bool"]):
        safe[column] = table[column].str.replace(_RUNNABLE, "'", regex=True)
    safe.columns = table.columns.str.replace(_RUNNABLE, "'", regex=True)  # a variable's name
    text = safe.to_csv(index=False, header=headings, lineterminator="\n")
    # Excel needs a byte-order mark to read anything beyond ASCII.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def _digits_to_tell(rows: list[dict[str, Any]]) -> int:
    """Four significant digits, or up to ten where a typical row's results lie close together."""
    needs = []
    for row in rows:
        values = np.array([row[name] for name in _RESULTS if name in row], float)
        values = values[np.isfinite(values)] / 2  # so that their range cannot overflow
        if len(values) and np.ptp(values):
            needs.append(np.log10(np.abs(values).max() / np.ptp(values)) + 3)
    return int(np.clip(np.median(needs), 4, 10)) if needs else 6


def _number_text(column: str, value: Any, digits: int) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, int | np.integer):
        return str(value)
    if math.isnan(value):
        return "n/a"
    if column.endswith("_rate"):
        return f"{100 * value:.3g}%"
    if column.endswith("_rank"):
        return f"{value:.2f}"
    if column == "ert":
        return "∞" if math.isinf(value) else f"{value:.0f}"
    if column not in (*_RESULTS, *_STATISTICS):  # a setting or a printed figure, given whole
        return f"{value:.10g}"
    digits = 3 if column in _STATISTICS else digits
    # 12345.6 reads better as 12346 than as 1.235e+04.
    if abs(value) < 1e6 and (value == round(value) or abs(value) >= 10 ** (digits - 1)):
        return f"{value + 0.0:.0f}"
    return f"{value:#.{digits}g}".rstrip(".")


def for_reading(table: pd.DataFrame) -> pd.DataFrame:
    """Move the share of runs that reach a paper's figure next to the verdict on that figure."""
    columns = list(table.columns)
    if "reach_rate" in columns:
        columns.remove("reach_rate")
        columns.insert(columns.index("verdict") + 1, "reach_rate")
    return table[columns]


def as_text(
    table: pd.DataFrame, text: Callable[[str], str] = str, number: Callable[[str], str] = str
) -> list[list[str]]:
    """The headings and the rows as a reader would write them, each passed to its escape.

    All the results of one problem have the same number of digits.
    """
    table = for_reading(table)
    written = [[text(heading(column)) for column in table.columns]]
    records = cast(list[dict[str, Any]], table.to_dict("records"))
    for _, group in groupby(records, lambda row: row.get("problem")):
        digits = _digits_to_tell(rows := list(group))
        for row in rows:
            # A paper's best run is held against the optimum, to its last digit.
            finer = {"best": max(digits, 8)} if row.get("optimum") else {}
            written.append([
                text(entry) if isinstance(entry, str)
                else number(_number_text(column, entry, finer.get(column, digits)))
                for column, entry in row.items()
            ])  # fmt: skip
    return written


def numeric(table: pd.DataFrame) -> list[bool]:
    return [dtype.kind in "fiu" for dtype in for_reading(table).dtypes]


def markdown(table: pd.DataFrame, footnotes: Sequence[str] = ()) -> bytes:
    return markdown_grid(as_text(table, literal_markdown), numeric(table), footnotes)


def markdown_grid(rows: list[list[str]], right: list[bool], footnotes: Sequence[str]) -> bytes:
    """`rows` are escaped already, and the first holds the headings."""
    rule = ["--:" if is_number else "---" for is_number in right]
    grid = "".join(f"| {' | '.join(row)} |\n" for row in (rows[0], rule, *rows[1:]))
    footer = f"\n{literal_markdown(' '.join(footnotes))}\n" if footnotes else ""
    return (grid + footer).encode()
