"""Writes a table as text, CSV, Markdown or LaTeX."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, zip_longest
from textwrap import wrap
from typing import Any, NamedTuple, cast

import numpy as np
import pandas as pd

from hsviz.drawing.escapes import literal_latex, literal_markdown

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


# adjustbox shrinks a table to the page. Beyond these sizes it would be too small to read.
MOST_CHARACTERS, _MOST_LINES = 115, 60
_START = r"""% Needs \usepackage{booktabs,adjustbox}.
{\footnotesize\setlength{\tabcolsep}{4pt}%
"""
_OFTEN_SHARED = ("runs", "feasible_rate", "target", "ranking", "against", "variant", "provisional")
_OFTEN_ONCE = ("optimum", "verdict", "ranks_first")


class Row(NamedTuple):
    entries: list[str]  # LaTeX, in which a line break stacks an entry's lines
    starts_group: bool = False  # a rule goes above it
    heading: str = ""  # LaTeX, on a line of its own under that rule


def latex_text(plain: str, characters: int = 22) -> str:
    """Escape a text, and break it into lines of about so many characters."""
    return "\n".join(map(literal_latex, wrap(plain, characters)))


def latex_number(plain: str) -> str:
    if not plain[-1].isdigit():
        return literal_latex(plain)
    plain = re.sub(r"(\.\d*?000)0+$", r"\1", plain)  # more zeros would only take room
    mantissa, _, exponent = plain.partition("e")
    return f"${mantissa}$e{int(exponent)}" if exponent else f"${plain}$"


def latex(table: pd.DataFrame, footnotes: Sequence[str] = ()) -> bytes:
    """Write a narrow table: a problem is a heading, and a value of all rows is a footnote."""
    names = list(for_reading(table).columns)
    head, *rows = (dict(zip(names, row, strict=True)) for row in as_text(table))
    is_number = dict(zip(names, numeric(table), strict=True))
    shared = [c for c in _OFTEN_SHARED if c in names and len({row[c] for row in rows}) == 1]
    groups = [list(group) for _, group in groupby(rows, lambda row: row.get("problem"))]
    # What a problem has only once goes into its heading.
    once = [c for c in _OFTEN_ONCE if c in names and all(len(_said(g, c)) <= 1 for g in groups)]
    once = [c for c in once if c != "verdict" or len(groups) == len(rows)]
    kept = [name for name in names if name not in ("problem", *once, *shared)]

    def code(column: str, plain: str) -> str:
        return latex_number(plain) if is_number[column] else latex_text(plain)

    def heading(group: list[dict[str, str]]) -> str:
        if "problem" not in names:
            return ""
        title = rf"\emph{{{literal_latex(group[0]['problem'])}}}"
        details = [f"{head[c].lower()}: {code(c, said)}" for c in once for said in _said(group, c)]
        return f"{title} ({'; '.join(details)})" if details else title

    body = []
    for group in groups:
        first, *rest = ([code(c, row[c]) for c in kept] for row in group)
        body += [Row(first, True, heading(group)), *map(Row, rest)]
    return latex_grid(
        [Row([latex_text(head[c], 10) for c in kept]), *body],
        [is_number[c] for c in kept],
        [*(f"{head[c]}: {rows[0][c]} in every row." for c in shared), *footnotes],
        keys=2 if kept[:2] == ["a", "b"] or "near_best" in kept else 1,
    )


def _said(rows: list[dict[str, str]], column: str) -> set[str]:
    return {row[column] for row in rows if row[column]}


def latex_grid(
    rows: list[Row], right: list[bool], footnotes: Sequence[str], keys: int = 1
) -> bytes:
    """Write rows of LaTeX, of which the first has the headings. `right` aligns the columns.

    A table that is too large comes in parts, which each repeat the first `keys` columns. Unlike a
    longtable, these can shrink, and can stand in a float or in one of two columns.
    """
    head, *body = rows
    parts = [
        _tabular(head, some_rows, columns, right)
        for columns in _across(widths(rows), keys)
        for some_rows in _down(body)
    ]
    if footnotes:
        parts.append(rf"\raggedright {literal_latex(' '.join(footnotes))}\par")
    return (_START + "\\par\\smallskip\\noindent\n".join(parts) + "}\n").encode()


def widths(rows: list[Row]) -> list[int]:
    """Count the characters that each column prints, with two for the gap."""

    def width(entry: str) -> int:
        return max(map(len, re.sub(r"\\[a-zA-Z]+|[{}$^\\,]", "", entry).split("\n")))

    return [2 + max(map(width, column)) for column in zip(*(r.entries for r in rows), strict=True)]


def _across(widths: list[int], keys: int) -> list[list[int]]:
    """Split the columns into as few parts as can be read, of about equal size."""
    rest = range(keys, len(widths))
    count = -(-sum(widths[keys:]) // max(MOST_CHARACTERS - sum(widths[:keys]), 1))
    size = max(-(-len(rest) // max(count, 1)), 1)
    return [[*range(keys), *rest[k : k + size]] for k in range(0, max(len(rest), 1), size)]


def _down(body: list[Row]) -> Iterator[list[Row]]:
    """Split the rows into pages. A group of rows stays together if it can."""
    rows: list[Row] = []
    for row in body:
        rows.append(row)
        if sum(len(_lines(each.entries)) + bool(each.heading) for each in rows) > _MOST_LINES:
            starts = [k for k, each in enumerate(rows) if k and each.starts_group]
            cut = starts[-1] if starts else len(rows) - 1
            yield rows[:cut]
            rows = rows[cut:]
    yield rows


def _lines(entries: list[str]) -> list[str]:
    lines = zip_longest(*(entry.split("\n") for entry in entries), fillvalue="")
    return [" & ".join(line) + r" \\" for line in lines]


def _tabular(head: Row, rows: list[Row], columns: list[int], right: list[bool]) -> str:
    sides = "".join("r" if right[k] else "l" for k in columns)
    lines = [r"\begin{adjustbox}{max width=\linewidth, max totalheight=0.8\textheight}"]
    lines += [rf"\begin{{tabular}}{{@{{}}{sides}@{{}}}}", r"\toprule"]
    lines += _lines([head.entries[k] for k in columns])
    for position, row in enumerate(rows):
        if row.starts_group or position == 0:
            lines.append(r"\midrule")
        if row.heading:
            lines.append(rf"\multicolumn{{{len(sides)}}}{{@{{}}l@{{}}}}{{{row.heading}}} \\")
        *upper, last = _lines([row.entries[k] for k in columns])
        lines += [*upper, f"{last}[2pt]" if upper else last]
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", r"\end{adjustbox}", ""])


FORMATS = ("csv", "md", "tex")
