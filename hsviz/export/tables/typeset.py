"""Writes a table as LaTeX that fits the page."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby, zip_longest
from textwrap import wrap
from typing import NamedTuple

import pandas as pd

from hsviz.export.tables.escapes import literal_latex
from hsviz.export.tables.text import as_text, for_reading, numeric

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
