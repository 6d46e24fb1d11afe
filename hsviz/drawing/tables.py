"""Writes a table as CSV, or rounds it into a `Printed` table and typesets that.

A new format for reading is one function from `Printed` to bytes, named in `TYPESETTERS`.
"""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from html import escape
from itertools import accumulate, groupby, pairwise, zip_longest
from textwrap import wrap
from typing import Any, Literal, NamedTuple, Self

import numpy as np
import pandas as pd

from hsviz.arrays import Floats
from hsviz.core.problem import ROUNDING, Problem
from hsviz.drawing.escapes import literal_latex, literal_markdown
from hsviz.runs.rank_tests import ALPHA

_HEADINGS = {
    "sd": "SD", "printed_sd": "Printed SD", "p": "p", "p_holm": "p (Holm)", "a12": "A12",
    "gn": "gn", "par": "PAR", "bw": "bw", "hmcr": "HMCR", "hms": "HMS", "ni": "NI",
    "ert": "ERT", "reach_rate": "Reached by", "sd_error": "SD of error", "is_best": "Best mean?",
}  # fmt: skip
_NUMBER = re.compile(r"-?[0-9.]+(e[-+]?[0-9]+)?")
_RUNNABLE = re.compile(r"^(?=\s*[-=+@])")  # by a spreadsheet
# The share by which two results must differ to be printed apart. The tests compare typical runs,
# so the last digits of a single lucky run are not worth a wider table.
_RESULTS = {"best": 1e-9, "median": ROUNDING, "mean": ROUNDING, "worst": 1e-9}
_STATISTICS = ("sd", "decades", "a12", "statistic")
_WITH_UNIT = re.compile(r"best|median|worst|(mean|sd)(_error)?|value|error|\w+_quartile")


def heading(column: str) -> str:
    """A column's name as a reader would write it."""
    first, *rest = column.split("_")
    words = " ".join([_HEADINGS.get(first, first.capitalize()), *rest])
    return _HEADINGS.get(column, column if re.fullmatch(r"x\d+", column) else words)


def sheet_heading(column: str, problems: Sequence[Problem]) -> str:
    """With the unit of its values, if the problems share one. A variable keeps its name."""
    if any(column in problem.labels for problem in problems):
        return column
    units = {each.measure(unnamed="").removeprefix(each.objective_name) for each in problems}
    has_unit = len(units) == 1 and _WITH_UNIT.fullmatch(column)
    return heading(column) + (units.pop() if has_unit else "")


def for_reading(table: pd.DataFrame, problems: Sequence[Problem]) -> pd.DataFrame:
    """Leave out the columns about constraints if there are none. A CSV always has them."""
    violations = table.filter(["violation", "max_violation"])
    if any(problem.constraints for problem in problems) or (violations > 0).any(axis=None):
        return table
    return table.drop(columns=["feasible", *violations], errors="ignore")


def csv(table: pd.DataFrame, headings: bool = True) -> bytes:
    """Full precision. Text that a spreadsheet would run gets a leading apostrophe."""
    safe = table.copy(deep=False)
    for column in table.select_dtypes(exclude=["number", "bool"]):
        safe[column] = table[column].str.replace(_RUNNABLE, "'", regex=True)
    safe.columns = table.columns.str.replace(_RUNNABLE, "'", regex=True)  # a variable's name
    text = safe.to_csv(index=False, header=headings, lineterminator="\n")
    # Excel needs a byte-order mark to read anything beyond ASCII.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def digits_to_tell(values: Iterable[float], least: int, noise: float = ROUNDING) -> int:
    """Return the significant digits, `least` or more, with which different values print apart.

    Two values count as equal if they differ by less than the share `noise`, as in the rank tests.
    """
    needs = [least]
    for low, high in pairwise(sorted(filter(math.isfinite, values))):
        size, half_gap = max(-low, high), high / 2 - low / 2
        if half_gap > noise * size / 2:
            needs.append(math.floor(math.log10(size)) - math.floor(math.log10(half_gap)) + 1)
    return max(needs)


def _digits_of_spread(sizes: Floats, spreads: Floats) -> int:
    """Return the digits, up to ten, at which a typical result begins to vary from run to run."""
    with np.errstate(all="ignore"):
        needs = np.log10(np.abs(sizes) / spreads)
    needs = needs[np.isfinite(needs)]
    return min(int(np.median(needs) + 3), 10) if len(needs) else 0


def _digits_of_summary(rows: list[dict[str, Any]]) -> int:
    """Return the digits for the results of one problem."""
    results = {name: [row[name] for row in rows] for name in _RESULTS if name in rows[0]}
    if not results:
        return 0
    halves = np.array(list(results.values()), float) / 2  # so that a range cannot overflow
    least = max(_digits_of_spread(np.abs(halves).max(axis=0), np.ptp(halves, axis=0)) or 6, 4)
    return max(digits_to_tell(values, least, _RESULTS[name]) for name, values in results.items())


def _digits_beside_optimum(row: dict[str, Any], needed: int) -> dict[str, int]:
    """A paper's best run is held against the optimum, and no other result may round past it."""
    most = max(needed, 8)
    digits = {name: digits_to_tell([row["optimum"], row[name]], needed) for name in _RESULTS}
    return {name: min(count, most) for name, count in digits.items()} | {"best": most}


def _rounded(value: float, digits: int) -> str:
    # 12345.6 reads better as 12346 than as 1.235e+04.
    if abs(value) < 1e6 and (value == round(value) or abs(value) >= 10 ** (digits - 1)):
        return f"{value + 0.0:.0f}"
    return f"{value:#.{digits}g}".rstrip(".").replace(".e", "e")


def _written(column: str, value: Any, needed: int, asked: int | None) -> str:
    """`needed` digits tell the problem's results apart. The user may have `asked` for others."""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, str | int | np.integer):
        return str(value)
    if pd.isna(value):
        return "n/a"
    if column in ("success_rate", "feasible_rate", "reach_rate"):
        return f"{100 * value:.3g}%"
    if column in ("mean_rank", "shifted_rank", "unshifted_rank"):
        return _rounded(value, asked) if asked else f"{value:.2f}"
    if column == "ert":
        return "∞" if math.isinf(value) else _rounded(value, asked) if asked else f"{value:.0f}"
    if asked and (_WITH_UNIT.fullmatch(column) or re.fullmatch(r"x\d+", column)):
        return _rounded(value, asked)
    if column in _RESULTS:
        return _rounded(value, needed)
    if column in ("p", "p_holm"):  # 0.04996 must not look like the limit of 0.05
        return _rounded(value, digits_to_tell([value, ALPHA], asked or 3))
    # What is not a statistic is a setting or a printed figure, and is given whole.
    return _rounded(value, asked or 3) if column in _STATISTICS else f"{value:.10g}"


def as_text(table: pd.DataFrame, digits: int | None = None) -> list[list[str]]:
    """The headings and the rows as a reader would write them.

    Without `digits`, the results of each problem get as many as it takes to tell them apart.
    """
    written = [list(map(heading, table.columns))]
    records: list[Any] = table.to_dict("records")
    for _, group in groupby(records, lambda row: row.get("problem")):
        needed = _digits_of_summary(rows := list(group))
        for row in rows:
            finer = _digits_beside_optimum(row, needed) if row.get("optimum") else {}
            written.append([_written(c, row[c], finer.get(c, needed), digits) for c in row])
    return written


def numeric(table: pd.DataFrame) -> list[bool]:
    return [dtype.kind in "fiu" for dtype in table.dtypes]


class Entry(NamedTuple):
    """What stands in one place of a table, such as a name, or 2.00 ± 0.31 +."""

    text: str
    is_number: bool = False  # anything else may be a user's text, and must be escaped
    look: Literal["", "bold", "italic"] = ""
    sign: str = ""  # the result of a test
    is_right: bool = True

    @classmethod
    def row(
        cls, means: Floats, sds: Floats, signs: Iterable[str], bests: Iterable[bool],
        digits: int | None = None,
    ) -> list[Self]:  # fmt: skip
        """The means of one problem. Without `digits`, different means print differently."""
        shown = digits or digits_to_tell(means, max(_digits_of_spread(means, sds) - 1, 3))
        entries = []
        for mean, sd, sign, is_best in zip(means, sds, signs, bests, strict=True):
            text = _rounded(mean, shown) if math.isfinite(mean) else "n/a"
            text += f" ± {_rounded(sd, digits or 2)}" if math.isfinite(sd) else ""
            entries.append(cls(text, True, "bold" if is_best else "", sign))
        return entries

    def plain(self, literal: Callable[[str], str], bold: str) -> str:
        """`literal` escapes a text, and `bold` has {} for what is bold."""
        text = self.text if self.is_number else literal(self.text)
        return f"{bold.format(text) if self.look else text} {self.sign}".strip()

    def pieces(self) -> list[str]:
        """With true minus signs and powers of ten. Every second piece is raised."""
        text = f"{self.text} {self.sign}".strip()
        if not self.is_number:
            return [text]
        return with_powers(re.sub("^-", "−", text).replace(" ", "\N{NBSP}"))


def with_powers(text: str) -> list[str]:
    """Split 2.5e-07 into 2.5×10 and −7. Every second piece is such a power."""
    first, *rest = re.split(r"(?<![^\s−])([.\d]+)e([-+]\d\d+)\b", text)
    pieces = [first]
    for factor, power, after in zip(rest[::3], rest[1::3], rest[2::3], strict=True):
        pieces[-1] += f"{factor}×10"
        pieces += [str(int(power)).replace("-", "−"), after]
    return pieces


class Line(NamedTuple):
    entries: list[Entry]
    rules: tuple[Literal["top", "bottom"], ...] = ()
    is_heading: bool = False  # of a group; its one entry spans all columns


class Group(NamedTuple):
    rows: Sequence[Sequence[str | Entry]]
    heading: str = ""  # on a line of its own above them


class Printed(NamedTuple):
    """A table as a reader sees it, in no format yet. No text in it is escaped."""

    head: Sequence[str]
    groups: Sequence[Group]  # a rule separates them
    right: Sequence[bool]  # whether each column holds numbers
    footnotes: Sequence[str] = ()
    names: Sequence[str] = ()  # of the columns, if it was made of a DataFrame
    measure: str = ""  # what all its values are, such as "cost ($/h)"

    @classmethod
    def of(
        cls, table: pd.DataFrame, footnotes: Sequence[str] = (), digits: int | None = None
    ) -> Self:
        head, *rows = as_text(table, digits=digits)
        return cls(head, [Group(rows)], numeric(table), footnotes, list(table.columns))

    @classmethod
    def by_column(cls, head: list[str], groups: list[Group], footnotes: list[str]) -> Self:
        """A table whose first column names the rows, and whose other columns hold results."""
        return cls(head, groups, [False, *(True for _ in head[1:])], footnotes)

    @property
    def rows(self) -> list[Sequence[str | Entry]]:
        return [row for group in self.groups for row in group.rows]

    def measuring(self, problem: Problem, error: bool = False) -> Self:
        """Say what its values are, if their problem names that. It is the first footnote."""
        if not problem.names_objective:
            return self
        measure = problem.measure(error)
        return self._replace(measure=measure, footnotes=[f"Values: {measure}.", *self.footnotes])

    def with_bests(self, is_best: pd.DataFrame) -> Self:
        """Make entries bold. `is_best` has all the rows, and some of the columns."""
        rows = [list(row) for row in self.rows]
        for name in is_best.columns:
            column = self.names.index(name)
            for row, is_bold in zip(rows, is_best[name], strict=True):
                row[column] = Entry(str(row[column]), True, "bold" if is_bold else "")
        return self._replace(groups=[Group(rows)])

    def lines(self, stacked: bool = False) -> list[Line]:
        """The layout that all formats share. If `stacked`, each SD stands under its mean."""
        sides = list(accumulate(self.right, max))  # or a word would crowd the number before it

        def entry(given: str | Entry, column: int) -> Entry:
            if isinstance(given, Entry):
                return given._replace(text=given.text.replace(" ±", "\n±")) if stacked else given
            is_number = self.right[column] and bool(_NUMBER.fullmatch(given))
            return Entry(given, is_number, is_right=sides[column])

        head = [Entry(name, is_right=side) for name, side in zip(self.head, sides, strict=True)]
        lines = [Line(head, ("top", "bottom"))]
        for rows, heading in self.groups:
            if heading:
                lines.append(Line([Entry(heading, look="italic", is_right=False)], is_heading=True))
            lines += [Line(list(map(entry, row, range(len(row))))) for row in rows]
            lines[-1] = lines[-1]._replace(rules=("bottom",))
        return lines

    def texts(self) -> list[list[str]]:
        """The head and all the rows for a terminal, where a star marks what is bold."""
        lines = [line for line in self.lines() if not line.is_heading]
        return [[entry.plain(str, "*{}") for entry in line.entries] for line in lines]

    def fitted(
        self, width: Callable[[Entry], float], room: float
    ) -> Iterator[tuple[list[Line], list[float]]]:
        """Yield parts that fit into `room`, with their widths. Each repeats what names a row."""
        words = [Entry(max(name.split(" "), key=len), look="bold") for name in self.head]
        for stacked in (False, True):
            lines = self.lines(stacked)
            rows = [line.entries for line in lines[1:] if not line.is_heading]
            widths = np.array([max(map(width, each)) for each in zip(words, *rows, strict=True)])
            if widths.sum() <= room:
                break
        keys = 2 if list(self.names[:2]) == ["a", "b"] or "near_best" in self.names else 1
        rest, parts = range(keys, len(widths)), [list(range(len(widths)))]
        while len(parts) < len(rest) and any(widths[part].sum() > room for part in parts):
            parts = [[*range(keys), *part] for part in np.array_split(rest, len(parts) + 1)]
        for part in parts:
            narrow = [
                line if line.is_heading else Line([line.entries[k] for k in part], line.rules)
                for line in lines
            ]
            yield narrow, widths[part].tolist()


def html(table: Printed, styles: Mapping[str, str] | None = None) -> str:
    """All CSS is inline, so that it survives a paste into Word. `styles` adds some, by text."""
    rows: list[str] = []
    for entries, rules, is_heading in table.lines():
        tag, span, cells = "td" if rows else "th", len(table.head) if is_heading else 1, ""
        box = "padding:1pt 4pt;border:none" + "".join(f";border-{side}:1pt solid" for side in rules)
        for entry in entries:
            style = f"{box};text-align:{'right' if entry.is_right else 'left'};"
            style += (styles or {}).get(entry.text, "")
            if _RUNNABLE.match(entry.pieces()[0]):  # or Excel would take it for a formula
                style += ";mso-number-format:'\\@'"
            marked = {"": "{}", "bold": "<b>{}</b>", "italic": "<i>{}</i>"}[entry.look]
            text = marked.format(_raised(entry.pieces()))
            cells += f'<{tag} colspan="{span}" style="{style}">{text}</{tag}>'
        rows.append(f"<tr>{cells}</tr>")
    notes = _raised(with_powers(" ".join(table.footnotes)))
    grid = f"<thead>{rows[0]}</thead><tbody>{''.join(rows[1:])}</tbody>"
    footer = f'<p style="margin-top:4pt">{notes}</p>' if notes else ""
    return f'<table style="border-collapse:collapse">{grid}</table>{footer}'


def _raised(pieces: list[str]) -> str:
    return "".join(f"<sup>{text}</sup>" if k % 2 else escape(text) for k, text in enumerate(pieces))


def tab_separated(table: Printed) -> str:
    """For a program that pastes only plain text."""

    def literal(text: str) -> str:
        text = " ".join(text.split())
        # To a spreadsheet, a quotation mark at the start opens a cell of several lines.
        text = '"' + text.replace('"', '""') + '"' if text.startswith('"') else text
        return _RUNNABLE.sub("'", text)

    rows = [[entry.plain(literal, "{}") for entry in line.entries] for line in table.lines()]
    return "\n".join([*map("\t".join, rows), literal(" ".join(table.footnotes))])


def markdown(table: Printed) -> bytes:
    rows = [[e.plain(literal_markdown, "**{}**") for e in line.entries] for line in table.lines()]
    rows.insert(1, ["--:" if is_number else "---" for is_number in table.right])
    rows = [row + [""] * (len(table.head) - len(row)) for row in rows]
    footer = f"\n{literal_markdown(' '.join(table.footnotes))}\n" if table.footnotes else ""
    return ("".join(f"| {' | '.join(row)} |\n" for row in rows) + footer).encode()


_OFTEN_SHARED = ("runs", "feasible_rate", "target", "ranking", "against", "variant", "provisional")
_OFTEN_ONCE = ("optimum", "ranks_first")


def narrowed(table: Printed) -> Printed:
    """Fit it to a page: a problem becomes a heading, and a value of all rows a footnote."""
    if not table.names or not table.rows:
        return table
    names, head = table.names, dict(zip(table.names, table.head, strict=True))
    rows = [dict(zip(names, row, strict=True)) for row in table.groups[0].rows]
    problems = [list(same) for _, same in groupby(rows, lambda row: row.get("problem"))]

    def said(rows: list[dict[str, Any]], column: str) -> set[str]:
        return {row[column] for row in rows if row[column]}

    shared = [c for c in _OFTEN_SHARED if c in names and len({row[c] for row in rows}) == 1]
    # What a problem has only once goes into its heading.
    once = [c for c in _OFTEN_ONCE if c in names and all(len(said(p, c)) <= 1 for p in problems)]
    once += ["verdict"] if "verdict" in names and len(problems) == len(rows) else []
    kept = [name for name in names if name not in ("problem", *once, *shared)]
    groups = []
    for own in problems:
        details = "; ".join(f"{head[c].lower()}: {value}" for c in once for value in said(own, c))
        heading = str(own[0].get("problem", "")) + (f" ({details})" if details else "")
        groups.append(Group([[row[c] for c in kept] for row in own], heading))
    footnotes = [*(f"{head[c]}: {rows[0][c]} in every row." for c in shared), *table.footnotes]
    right = [table.right[names.index(c)] for c in kept]
    return Printed([head[c] for c in kept], groups, right, footnotes, kept)


# adjustbox shrinks a table to the page. Beyond these sizes it would be too small to read.
_MOST_CHARACTERS, _MOST_LINES = 122, 60
_LONGEST, _GAP = 22, 2  # characters of a text on one line, and between two columns
_START = r"""% Needs \usepackage{booktabs,adjustbox}.
{\footnotesize\setlength{\tabcolsep}{4pt}%
"""
_TABULAR = r"""\begin{adjustbox}{max width=\linewidth, max totalheight=0.8\textheight}
\begin{tabular}{@{}%s@{}}\toprule
%s\bottomrule\end{tabular}\end{adjustbox}
"""


def latex(table: Printed) -> bytes:
    """A table that is too large comes in parts, which each repeat the columns that name a row.

    Unlike a longtable, these can shrink, and can stand in a float or in one of two columns.
    """
    table, parts = narrowed(table), []
    for lines, widths in table.fitted(_latex_width, _MOST_CHARACTERS):
        sides = "".join("r" if entry.is_right else "l" for entry in lines[0].entries)
        head, *rows = (_latex_line(line, widths) for line in lines)
        pages = [""]
        for line, code in zip(lines[1:], rows, strict=True):
            # A group begins only where there is room for some rows of it.
            if pages[-1].count(r"\\") >= _MOST_LINES - (12 if line.is_heading else 0):
                pages.append("")
            pages[-1] += code
        parts += [_TABULAR % (sides, head + page.removesuffix("\\midrule\n")) for page in pages]
    if table.footnotes:
        parts.append(rf"\raggedright {literal_latex(' '.join(table.footnotes))}\par")
    return (_START + "\\par\\smallskip\\noindent\n".join(parts) + "}\n").encode()


def _latex_width(entry: Entry) -> int:
    longest = max(map(len, entry.text.split("\n"))) + len(entry.sign)
    return _GAP + (longest if entry.is_number else min(longest, _LONGEST))


def _latex_line(line: Line, widths: list[float]) -> str:
    if line.is_heading:
        title = literal_latex(line.entries[0].text)
        return rf"\multicolumn{{{len(widths)}}}{{@{{}}l@{{}}}}{{\emph{{{title}}}}} \\" + "\n"
    stacks = map(_latex_entry, line.entries, widths)
    rows = [" & ".join(texts) + r" \\" for texts in zip_longest(*stacks, fillvalue="")]
    rule = "\\midrule\n" if line.rules else ""
    return "\n".join(rows) + ("[2pt]\n" if rows[1:] else "\n") + rule


def _latex_entry(entry: Entry, width: float) -> list[str]:
    """Return its lines. A power stays 2.5e-7, because a page has no room for many of 2.5×10⁻⁷."""
    if not entry.is_number:
        return list(map(literal_latex, wrap(entry.text, max(int(width) - _GAP, 8)))) or [""]
    code = re.sub(r"e\+?(-?)0*(?=\d)", r"e\1", re.sub("^-", "$-$", entry.text))
    lines = code.replace("±", r"$\pm$").replace(" ", r"\,").split("\n")
    lines = [rf"{{\bfseries\boldmath {line}}}" if entry.look else line for line in lines]
    lines[0] += f"$^{{{entry.sign.replace('−', '-')}}}$" if entry.sign else ""
    return lines


TYPESETTERS = {"md": markdown, "tex": latex}
FORMATS = ("csv", *TYPESETTERS, "docx", "xlsx")
