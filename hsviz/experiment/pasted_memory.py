"""A starting memory from pasted text: a spreadsheet's table, CSV, or a MATLAB or Python array.

Whatever is left out is named in the reading's cautions. Text with two meanings is refused.
"""

import csv
import math
import re
import unicodedata
from dataclasses import dataclass

from hsviz import limits
from hsviz.core.problem import Problem
from hsviz.errors import InputError, blame, number, quoted

Members = tuple[tuple[float, ...], ...]
Row = list[str]

_NUMERAL = re.compile(r"[-+−–]?(?:[.,]?\d[\d.,'’_\s]*(?:[eE][-+−]?\d+)?|nan|inf)", re.IGNORECASE)
_COMMA_PAIR = re.compile(r"[-+−–]?\d+,\d+")  # 3,5 is three and a half, or three and five
# One number where commas mark decimals, such as 1.234,5. With spaces, 100 200 is one too.
_GROUPED_OR_PLAIN = re.compile(r"[-+−–]?(?:\d{1,3}(?:[.\s]\d{3})+|\d+)(?:,\d+)?")
_CODE_BEFORE = re.compile(
    r"^[ \t]*(?:\w+[ \t]*(?:=|<-)[ \t]*)?(?:(?:np\.|numpy\.)?array)?(?=[\[({])", re.MULTILINE
)
_INNERMOST_BRACKETS = re.compile(r"(?<![\w$])[\[({]([-+−–\d.,;eE\s]*)[\])}]")
_ONLY_PUNCTUATION = re.compile(r"[\[\](){},;|:\s-]*|```\w*|\\(?:hline|\w+rule|(?:begin|end)\{.*)")
_UNSEEN = dict.fromkeys(map(ord, "\ufeff\u200b\u2060"))

# Headings, as `_plain` spells them.
_NOT_A_VARIABLE = re.compile(
    r"|#|no|nr|i|id|index|rank|row|member|harmony|f|f\(.*\)|fx|value|cost|fitness|objective"
)
_NUMBERED_VARIABLE = re.compile(r"x\d+")


@dataclass(frozen=True)
class Reading:
    members: Members
    cautions: tuple[str, ...]


def read_memory(text: str, problem: Problem) -> Reading:
    with blame("memory"):
        if len(text) > limits.FILE_BYTES:
            raise InputError(f"The memory is longer than {limits.FILE_BYTES:,} characters.")
        rows = _rows_of(re.sub(r"\A\ufeff?sep=.\r?\n", "", text), problem.dim)  # Excel's own line
        if not rows:
            return Reading((), ())
        first = next((k for k, row in enumerate(rows) if any(map(_NUMERAL.fullmatch, row))), None)
        if first is None:
            raise InputError(f"The starting memory holds no numbers: {quoted(text.strip())}.")
        above, body = rows[:first], rows[first:]
        header = _header(above, body)
        titles = above[:-1] if header else above
        cautions = [
            f"The line {_shown(title)} holds no numbers, and was left out." for title in titles
        ]
        _check_same_length(body)
        if header:
            columns, caution = _columns_by_heading(header, body, problem)
        else:
            columns, caution = _columns_by_count(body, problem)
        members = tuple(
            tuple(
                number(row[column], f"Member {k}: {name}")
                for column, name in zip(columns, problem.names, strict=True)
            )
            for k, row in enumerate(body, start=1)
        )
        return Reading(members, tuple(filter(None, [*cautions, caution])))


def _shown(row: Row) -> str:
    return quoted(" ".join(row).strip())


def _header(above: list[Row], body: list[Row]) -> Row | None:
    if above and len(body[0]) > 2 and sum(map(bool, above[-1])) == 1:
        return None  # a title in one entry
    if above and len(above[-1]) == len(body[0]):
        return above[-1]
    if above and len(above[-1]) == len(body[0]) - 1 and _counts_rows(body):
        return ["", *above[-1]]  # pandas and R print no heading over the row numbers
    return None


def _check_same_length(body: list[Row]) -> None:
    for k, row in enumerate(body, start=1):
        if len(row) != len(body[0]):
            raise InputError(
                f"The rows differ in length: row 1, {_shown(body[0])}, has {len(body[0])} "
                f"and row {k}, {_shown(row)}, has {len(row)}. Write one member on each line."
            )


def _counts_rows(body: list[Row]) -> bool:
    """Whether the first column numbers the rows, from 0 or from 1. A single 0 does not count."""
    column = [re.sub(r"[.:)]$|[.,]0+$", "", row[0]) for row in body]
    starts = (0, 1) if len(body) > 1 else (1,)
    return any(column == [str(start + k) for k in range(len(body))] for start in starts)


def _plain(heading: str) -> str:
    """Spell x₁, X_1, x[1] and $x_{1}$ in the same way."""
    text = re.sub(r"[\s_${}\[\].]", "", unicodedata.normalize("NFKC", heading))
    return re.sub(r"\((\d+)\)", r"\1", text).lower()


def _columns_by_heading(header: Row, body: list[Row], problem: Problem) -> tuple[list[int], str]:
    dim, headings = problem.dim, [_plain(entry) for entry in header]
    namings = [
        [_plain(name) for name in problem.names],
        [f"x{j}" for j in range(dim)],
        [f"x{j + 1}" for j in range(dim)],
        *([list("xyz"[:dim])] if dim <= 3 else []),
    ]
    for names in namings:
        if len(set(names)) == dim and all(headings.count(name) == 1 for name in names):
            columns = [headings.index(name) for name in names]
            break
    else:
        columns = [k for k, text in enumerate(headings) if not _NOT_A_VARIABLE.fullmatch(text)]
        if len(columns) == dim + 1 and columns[0] == 0 and _counts_rows(body):
            columns = columns[1:]
    others = [k for k in range(len(header)) if k not in columns]
    surplus = any(_NUMBERED_VARIABLE.fullmatch(headings[k]) or headings[k] == "z" for k in others)
    if len(columns) != dim or surplus:
        raise InputError(
            f"The header {_shown(header)} does not fit the problem's {_variables(dim)}. "
            f"Name the columns {', '.join(problem.names[:4])}{', …' if dim > 4 else ''}."
        )
    caution = f"The line {_shown(header)} was read as a header."
    if columns != sorted(columns):
        caution += " Its names gave the order."
    if others:
        left_out = (quoted(header[k]) if header[k] else f"column {k + 1}" for k in others)
        caution += f" Left out: {', '.join(left_out)}."
    return columns, caution


def _columns_by_count(body: list[Row], problem: Problem) -> tuple[list[int], str]:
    dim, width = problem.dim, len(body[0])
    labels = [row[0] for row in body]
    if [_plain(label) for label in labels] == [_plain(name) for name in problem.names]:
        raise InputError(
            "The rows are named like the variables. Write one member on each line, without names."
        )
    if width == dim > 1 and body[1:] and body[0] == [str(j) for j in range(dim)]:
        return list(range(dim)), "The first row was read as a member, although it may be a header."
    if width == dim:
        caution = (
            f"The first column was read as {problem.names[0]}, although it may count the rows."
        )
        return list(range(dim)), caution if len(body) > 2 and _counts_rows(body) else ""
    if width == dim + 1 and _counts_rows(body):
        if _ends_in_values(body, problem):
            raise InputError(
                "The first column may count the rows, or the last may be the objective's value. "
                "Remove the one that is no variable."
            )
        return list(range(1, width)), "The first column counts the rows, and was left out."
    if width == dim + 1 and all(label[:1].isalpha() for label in labels):
        return list(range(1, width)), "The first column names the rows, and was left out."
    advice = "Write one member on each line, with a point for decimals."
    if width > dim:
        advice += " Remove other columns, or name all columns in a header."
    raise InputError(
        f"The row {_shown(body[0])} has {width} {'value' if width == 1 else 'values'}, but the "
        f"problem has {_variables(dim)}. {advice}"
    )


def _ends_in_values(body: list[Row], problem: Problem) -> bool:
    if not problem.look_ahead:  # its function must not be called for a guess
        return False
    try:
        rows = [[number(entry, "A value") for entry in row] for row in body]
    except InputError:
        return False
    return all(math.isclose(problem(row[:-1]), row[-1], rel_tol=1e-3) for row in rows)


def _variables(dim: int) -> str:
    return "1 variable" if dim == 1 else f"{dim} variables"


def _rows_of(text: str, dim: int) -> list[Row]:
    """Return the rows. The number of variables, `dim`, decides what an unclear comma means."""
    text = _CODE_BEFORE.sub("", "\n".join(text.translate(_UNSEEN).splitlines()))
    nested = bool(re.search(r"[\[({]\s*[\[({]", text))
    rows: list[Row] = []
    for position, part in enumerate(_INNERMOST_BRACKETS.split(text)):
        if position % 2:
            rows += _array_rows(part, dim, nested)
            continue
        lines = part.replace("\\\\", "\n").splitlines()  # LaTeX ends a row with \\
        lines = [line for line in lines if not _ONLY_PUNCTUATION.fullmatch(line.strip())]
        for line in lines:
            _check_commas(line, dim, lines)
            rows += _line_rows(line, dim, alone=len(lines) == 1)
    return _without_empty_columns(rows)


def _array_rows(inside: str, dim: int, nested: bool) -> list[Row]:
    """In brackets, a comma always separates. NumPy wraps the long rows of a nested array."""
    lines = re.split(";" if nested else "[;\n]", inside)
    rows = [entries for line in lines if (entries := re.findall(r"[^\s,]+", line))]
    if len(rows) == dim and all(len(row) == 1 for row in rows):  # a column vector
        return [[row[0] for row in rows]]
    if dim == 1 and len(rows) == 1 and not nested:
        return [[entry] for entry in rows[0]]
    return rows


def _check_commas(line: str, dim: int, lines: list[str]) -> None:
    """Refuse a line that fits the problem both with decimal commas and with separating ones."""
    parts = re.findall(r"[^\s;]+", line)
    if "\t" in line or not all(_COMMA_PAIR.fullmatch(part) for part in parts):
        return
    has_header = not re.match(r"\s*[-+−–\d.]", lines[0])
    if dim == 1 and len(parts) == 1 and line.strip().startswith("1,") and not has_header:
        counted = all(each.strip().startswith(f"{k},") for k, each in enumerate(lines, start=1))
        if counted:
            raise InputError(
                f"In {quoted(line.strip())}, the comma may mark decimals or follow the row's "
                "number. Use a point for decimals, and leave row numbers out."
            )
    if dim == 2 and len(parts) == 2 and len(lines) == 1:
        raise _one_member_or_two(line)


def _one_member_or_two(line: str) -> InputError:
    return InputError(
        f"{quoted(line.strip())} may be one member with decimal commas or grouped digits, or two "
        "members. Write one member on each line, with a point for decimals."
    )


def _line_rows(line: str, dim: int, alone: bool) -> list[Row]:
    for separator in "\t|&":
        if separator in line:
            return [_split(line, separator)]
    line = line.strip()
    if ";" not in line:
        return [_entries(line, dim)]
    entries = _split(line, ";")
    if len([entry for entry in entries if entry]) > 1 and all(
        map(_GROUPED_OR_PLAIN.fullmatch, entries)
    ):
        if not alone:
            return [entries]
        if len(entries) == dim == 2 and all(len(_entries(entry, dim)) == dim for entry in entries):
            raise _one_member_or_two(line)
        if len(entries) == dim:
            return [entries]
    if any(
        re.search(r"\d(?:\s+|,\s+|,[-+−–])[-+−–.]?\d|\..*,|,.*[.,]", entry) for entry in entries
    ):
        return [_entries(entry, dim) for entry in entries if entry]  # as MATLAB ends its rows
    return [entries]


def _entries(line: str, dim: int) -> Row:
    """Split a line that has commas or spaces between its values."""
    words = line.split()
    with_decimal_commas = all(re.fullmatch(r"[^,.\"]+(?:,\d[^,.]*)?", word) for word in words)
    if "," not in line or (with_decimal_commas and (len(words) > 1 or dim == 1)):
        return _split(" ".join(words).removeprefix("# "), " ")
    return _split(line, ",")


def _split(line: str, separator: str) -> Row:
    try:
        entries = next(csv.reader([line], delimiter=separator, skipinitialspace=separator != "\t"))
    except csv.Error:
        raise InputError(f"Cannot read the line {quoted(line)}.") from None
    return [entry.strip() for entry in entries]


def _without_empty_columns(rows: list[Row]) -> list[Row]:
    """Drop empty columns, because people often select more than their numbers."""
    rows = [row for row in rows if any(row)]
    filled = sorted({k for row in rows for k, entry in enumerate(row) if entry})
    return [[row[k] for k in filled if k < len(row)] for row in rows]
