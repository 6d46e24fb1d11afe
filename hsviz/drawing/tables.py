"""Writes a table as CSV, or rounds it into a `Printed` table and typesets that.

A new format for reading is one function from `Printed` to bytes, named in `TYPESETTERS`.
"""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from html import escape
from itertools import accumulate, groupby, pairwise, zip_longest
from textwrap import wrap
from typing import Any, Literal, NamedTuple, Self, cast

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
_NUMBER = re.compile(r"(-?[0-9.]+)(?:e([-+]?[0-9]+))?")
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


def _rounded(value: float, digits: int) -> str:
    # 12345.6 reads better as 12346 than as 1.235e+04.
    if abs(value) < 1e6 and (value == round(value) or abs(value) >= 10 ** (digits - 1)):
        return f"{value + 0.0:.0f}"
    return f"{value:#.{digits}g}".rstrip(".").replace(".e", "e")


def _number_text(column: str, value: Any, needed: int, asked: int | None) -> str:
    """`needed` digits tell the problem's results apart. The user may have `asked` for others."""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, int | np.integer):
        return str(value)
    if pd.isna(value):
        return "n/a"
    if column.endswith("_rate"):
        return f"{100 * value:.3g}%"
    if column.endswith("_rank"):
        return _rounded(value, asked) if asked else f"{value:.2f}"
    if column == "ert":
        return "∞" if math.isinf(value) else _short(value, asked) if asked else f"{value:.0f}"
    if asked and (_WITH_UNIT.fullmatch(column) or re.fullmatch(r"x\d+", column)):
        return _rounded(value, asked)
    if column in _RESULTS:
        return _rounded(value, needed)
    if column in ("p", "p_holm"):  # 0.04996 must not look like the limit of 0.05
        return _rounded(value, digits_to_tell([value, ALPHA], asked or 3))
    # What is not a statistic is a setting or a printed figure, and is given whole.
    return _rounded(value, asked or 3) if column in _STATISTICS else f"{value:.10g}"


def as_text(
    table: pd.DataFrame, text: Callable[[str], str] = str, digits: int | None = None
) -> list[list[str]]:
    """The headings and the rows as a reader would write them. `text` escapes all but numbers.

    Without `digits`, the results of each problem get as many as it takes to tell them apart.
    """
    written = [[text(heading(column)) for column in table.columns]]
    records = cast(list[dict[str, Any]], table.to_dict("records"))
    for _, group in groupby(records, lambda row: row.get("problem")):
        needed = _digits_of_summary(rows := list(group))
        for row in rows:
            # A paper's best run is held against the optimum, to its last digit.
            finer = {"best": max(needed, 8)} if row.get("optimum") else {}
            written.append([
                text(entry) if isinstance(entry, str)
                else _number_text(column, entry, finer.get(column, needed), digits)
                for column, entry in row.items()
            ])  # fmt: skip
    return written


def numeric(table: pd.DataFrame) -> list[bool]:
    return [dtype.kind in "fiu" for dtype in table.dtypes]


def _short(value: float, digits: int) -> str:
    """Round as papers do in a table of means, where room is scarce."""
    if not math.isfinite(value):
        return "n/a"
    if value == 0:
        return "0"
    mantissa, _, exponent = f"{value:.{digits - 1}e}".partition("e")
    if -2 <= int(exponent) < max(digits, 4):
        return f"{value:.{max(digits - 1 - int(exponent), 0)}f}"
    return f"{mantissa}e{int(exponent)}"


class Mean(NamedTuple):
    """An entry such as 2.00 ± 0.31 +, where the sign is the result of a test."""

    mean: str
    sd: str  # empty for a single run
    sign: str
    is_best: bool

    @classmethod
    def row(
        cls, means: Floats, sds: Floats, signs: Iterable[str], bests: Iterable[bool],
        digits: int | None = None,
    ) -> list[Self]:  # fmt: skip
        """The entries of one problem. Without `digits`, different means print differently."""
        shown = digits or digits_to_tell(means, max(_digits_of_spread(means, sds) - 1, 3))
        return [
            cls(_short(mean, shown), "" if math.isnan(sd) else _short(sd, digits or 2), sign, best)
            for mean, sd, sign, best in zip(means, sds, signs, bests, strict=True)
        ]

    def text(self, bold: str) -> str:
        """`bold` has {} for what is bold."""
        figures = f"{self.mean} ± {self.sd}" if self.sd else self.mean
        return f"{bold.format(figures) if self.is_best else figures} {self.sign}".strip()


class Group(NamedTuple):
    rows: Sequence[Sequence[str | Mean]]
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
    def rows(self) -> list[Sequence[str | Mean]]:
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
                row[column] = Mean(str(row[column]), "", "", is_bold)
        return self._replace(groups=[Group(rows)])

    def parts(self, widths: Sequence[float], room: float) -> list[tuple[Self, list[float]]]:
        """Split it into tables that fit, with their widths. Each repeats what names a row."""
        keys = 2 if list(self.names[:2]) == ["a", "b"] or "near_best" in self.names else 1
        rest, parts = range(keys, len(widths)), [list(range(len(widths)))]
        for count in range(2, len(rest) + 1):
            if all(sum(widths[k] for k in part) <= room for part in parts):
                break
            parts = [[*range(keys), *part.tolist()] for part in np.array_split(rest, count)]
        return [(self._only(part), [widths[k] for k in part]) for part in parts]

    def _only(self, columns: list[int]) -> Self:
        def kept(row: Sequence[Any]) -> list[Any]:
            return [row[k] for k in columns]

        groups = [Group(list(map(kept, rows)), heading) for rows, heading in self.groups]
        return type(self)(kept(self.head), groups, kept(self.right))

    def lines(self, stacked: bool = False) -> list["Line"]:
        """Lay it out for Word and HTML. A group's heading is a line with a single entry."""
        right = list(accumulate(self.right, max))  # or a word would crowd the number before it
        lines = [Line([[Piece(name, ("bold",))] for name in self.head], right, ("top", "bottom"))]
        for rows, heading in self.groups:
            lines += [Line([[Piece(heading, ("italic",))]], [False])] if heading else []
            for count, row in enumerate(rows, start=1):
                entries = [pieces(*each, stacked) for each in zip(row, self.right, strict=True)]
                lines.append(Line(entries, right, ("bottom",) if count == len(rows) else ()))
        return lines

    def texts(self, literal: Callable[[str], str], bold: str) -> list[list[str]]:
        """The headings and all the rows. `bold` has {} for what is bold."""
        rows = [self.head, *self.rows]
        return [[literal(e) if isinstance(e, str) else e.text(bold) for e in row] for row in rows]


class Piece(NamedTuple):
    """A stretch of text that has one look."""

    text: str
    look: tuple[Literal["bold", "italic", "superscript"], ...] = ()


class Line(NamedTuple):
    entries: list[list[Piece]]
    right: list[bool]  # whether each entry stands on the right
    rules: tuple[Literal["top", "bottom"], ...] = ()


def with_powers(text: str, number: str = r"(?<= )(\d[.\d]*)e([-+]\d\d+)\b") -> list[Piece]:
    """Write 2.5e-07 as 2.5×10⁻⁷. `number` finds the two parts; by default, in a sentence."""
    first, *rest = re.split(number, text)
    found = [Piece(first)]
    for factor, power, after in zip(rest[::3], rest[1::3], rest[2::3], strict=True):
        raised = Piece(str(int(power)).replace("-", "−"), ("superscript",))
        found += [Piece(f"{factor}×10"), raised, Piece(after)]
    return [piece for piece in found if piece.text]


def pieces(entry: str | Mean, is_number: bool, stacked: bool = False) -> list[Piece]:
    """Set an entry with true minus signs and powers of ten. A `stacked` SD has its own line."""
    if isinstance(entry, Mean):
        gap = "\n" if stacked else "\N{NBSP}"
        figures = pieces(entry.mean, True)
        figures += [Piece(f"{gap}±\N{NBSP}"), *pieces(entry.sd, True)] if entry.sd else []
        if entry.is_best:
            figures = [Piece(text, (*look, "bold")) for text, look in figures]
        return figures + ([Piece(f"\N{NBSP}{entry.sign}")] if entry.sign else [])
    if is_number and _NUMBER.fullmatch(entry):
        return with_powers(re.sub("^-", "−", entry), r"([.\d]+)e([-+]?\d+)")
    return [Piece(entry)]


def html(table: Printed) -> str:
    """The styles are inline, because only those survive a paste into Word."""
    rows = []
    for entries, right, rules in table.lines():
        look = "padding:1pt 4pt;border:none;" + "".join(f"border-{r}:1pt solid;" for r in rules)
        cells, span = "", len(table.head) // len(entries)
        for entry, is_right in zip(entries, right, strict=True):
            style = f"{look}text-align:{'right' if is_right else 'left'}"
            if _RUNNABLE.match(entry[0].text):  # or Excel would take it for a formula
                style += ";mso-number-format:'\\@'"
            cells += f'<td colspan="{span}" style="{style}">{_tagged(entry)}</td>'
        rows.append(f"<tr>{cells}</tr>")
    footer = f'<p style="margin-top:4pt">{_tagged(with_powers(" ".join(table.footnotes)))}</p>'
    return f'<table style="border-collapse:collapse">{"".join(rows)}</table>{footer}'


def _tagged(entry: list[Piece]) -> str:
    code = ""
    for text, look in entry:
        marked = escape(text)
        for name in look:
            tag = {"bold": "b", "italic": "i", "superscript": "sup"}[name]
            marked = f"<{tag}>{marked}</{tag}>"
        code += marked
    return code


def tab_separated(table: Printed) -> str:
    """For a program that pastes only plain text."""
    rows = table.texts(
        lambda text: text if _NUMBER.fullmatch(text) else _RUNNABLE.sub("'", text), "{}"
    )
    return "\n".join([*map("\t".join, rows), " ".join(table.footnotes)])


def markdown(table: Printed) -> bytes:
    def code(entry: str | Mean, is_number: bool) -> str:
        if isinstance(entry, Mean):
            return entry.text("**{}**")
        return entry if is_number else literal_markdown(entry)

    rule = ["--:" if is_number else "---" for is_number in table.right]
    rows = [list(map(literal_markdown, table.head)), rule]
    for group in table.groups:
        if group.heading:
            rows.append([f"**{literal_markdown(group.heading)}**", *("" for _ in table.head[1:])])
        rows += [list(map(code, row, table.right)) for row in group.rows]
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
_MOST_CHARACTERS, _MOST_LINES = 115, 60
_START = r"""% Needs \usepackage{booktabs,adjustbox}.
{\footnotesize\setlength{\tabcolsep}{4pt}%
"""


def latex(table: Printed) -> bytes:
    """A table that is too large comes in parts, which each repeat the columns that name a row.

    Unlike a longtable, these can shrink, and can stand in a float or in one of two columns.
    """
    table = narrowed(table)
    head = [_latex_text(name, 12) for name in table.head]
    for stacked in (False, True):  # each SD goes under its mean if there is no room beside it
        groups = [
            Group([_latex_row(row, table.right, stacked) for row in rows], heading)
            for rows, heading in table.groups
        ]
        columns = zip(head, *(row for group in groups for row in group.rows), strict=True)
        widths = [max(map(_width, column)) for column in columns]
        if sum(widths) <= _MOST_CHARACTERS:
            break
    parts = [
        _tabular(part._replace(groups=page))
        for part, _ in table._replace(head=head, groups=groups).parts(widths, _MOST_CHARACTERS)
        for page in _down(part.groups)
    ]
    if table.footnotes:
        parts.append(rf"\raggedright {literal_latex(' '.join(table.footnotes))}\par")
    return (_START + "\\par\\smallskip\\noindent\n".join(parts) + "}\n").encode()


def _latex_text(plain: str, characters: int) -> str:
    """Escape a text, and break it into lines of about so many characters."""
    return "\n".join(map(literal_latex, wrap(plain, characters)))


def _latex_row(row: Sequence[str | Mean], right: Sequence[bool], stacked: bool) -> list[str]:
    return [
        _latex_entry(entry, stacked) if is_number else _latex_text(str(entry), 22)
        for entry, is_number in zip(row, right, strict=True)
    ]


def _latex_entry(entry: str | Mean, stacked: bool = False) -> str:
    if isinstance(entry, Mean):
        parts = [
            _latex_entry(entry.mean),
            *([rf"$\pm${_latex_entry(entry.sd)}"] if entry.sd else []),
        ]
        lines = parts if stacked else [r"\,".join(parts)]
        if entry.is_best:
            lines = [rf"{{\bfseries\boldmath {line}}}" for line in lines]
        sign = entry.sign.replace("−", "-") or r"\phantom{+}"  # unseen, to keep the digits in line
        return "\n".join([f"{lines[0]}$^{{{sign}}}$", *lines[1:]])
    if not (number := _NUMBER.fullmatch(entry)):
        return _latex_text(entry.replace(" / ", "/"), 14)
    mantissa = re.sub(r"(\.\d*?000)0+$", r"\1", number[1])  # more zeros would only take room
    return f"${mantissa}$e{int(number[2])}" if number[2] else f"${mantissa}$"


def _width(code: str) -> int:
    """Count the characters that an entry prints, with two for the gap."""
    return 2 + max(map(len, re.sub(r"\\[a-zA-Z]+|[{}$^\\,]", "", code).split("\n")))


def _down(groups: Sequence[Group]) -> list[list[Group]]:
    """Split the rows into pages. A group stays together if it fits on one."""
    pages, used = [list[Group]()], 0
    for rows, heading in groups:
        heights = [len(_lines(row)) for row in rows]
        size = len(rows) if sum(heights) < _MOST_LINES else _MOST_LINES // max(heights)
        for first in range(0, len(rows), size or 1):
            needed = sum(heights[first : first + size]) + bool(heading)
            if used and used + needed > _MOST_LINES:
                pages.append([])
                used = 0
            pages[-1].append(Group(rows[first : first + size], heading))
            used += needed
    return pages


def _lines(entries: Sequence[str | Mean]) -> list[str]:
    """Set a row of LaTeX, in which a line break stacks an entry's lines."""
    lines = zip_longest(*(str(entry).split("\n") for entry in entries), fillvalue="")
    return [" & ".join(line) + r" \\" for line in lines]


def _tabular(table: Printed) -> str:
    """Its head and rows are already LaTeX."""
    sides = "".join("r" if is_number else "l" for is_number in table.right)
    lines = [r"\begin{adjustbox}{max width=\linewidth, max totalheight=0.8\textheight}"]
    lines += [rf"\begin{{tabular}}{{@{{}}{sides}@{{}}}}", r"\toprule"]
    lines += _lines(table.head)
    for rows, heading in table.groups:
        lines.append(r"\midrule")
        if heading:
            title = rf"\emph{{{literal_latex(heading)}}}"
            lines.append(rf"\multicolumn{{{len(sides)}}}{{@{{}}l@{{}}}}{{{title}}} \\")
        for row in rows:
            *upper, last = _lines(row)
            lines += [*upper, f"{last}[2pt]" if upper else last]
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", r"\end{adjustbox}", ""])


TYPESETTERS = {"md": markdown, "tex": latex}
FORMATS = ("csv", *TYPESETTERS, "docx", "xlsx")
