"""A starting memory from pasted text: a spreadsheet's table, CSV, or a MATLAB or Python array.

Whatever is left out is named in the reading's cautions. Text with two meanings is refused.
"""

import csv
import math
import re
import unicodedata
from typing import NamedTuple

from hsviz import limits
from hsviz.core.bounds import naming
from hsviz.core.problem import Problem
from hsviz.errors import InputError, blame, number, quoted
from hsviz.experiment.files import without_invisibles

Members = tuple[tuple[float, ...], ...]
Row = list[str]

_ADVICE = "Write one member on each line, with a point for decimals and no other column."
_NUMERAL = re.compile(r"[-+−–]?(?:[.,]?\d[\d.,'’_\s]*(?:[eE][-+−]?\d+)?|nan|inf)", re.IGNORECASE)
_ARRAY_START = re.compile(r"(?m)^[ \t]*(?:\w+ *= *)?(?:(?:np\.|numpy\.)?array)?(?=[\[(])")
# An array's innermost brackets. [-] is none: it says that a column has no unit.
_INNERMOST_BRACKETS = re.compile(r"(?<!\w)[\[(](?!-[\])])([-+−–\d.,;eE\s]*)[\])]")
_ONLY_PUNCTUATION = re.compile(r"[\[\](),;\s]*")
# One number where commas mark decimals, such as 1.234,5. With spaces, 100 200 is one too.
_GROUPED_OR_PLAIN = re.compile(r"[-+−–]?(?:\d{1,3}(?:[.\s]\d{3})+|\d+)(?:,\d+)?")
# Two such numbers, or else two rows of two.
_TWO_PAIRS = re.compile(r"[-+−–]?[\d.]+(?:,\d+| \d{3})[; ]+[-+−–]?[\d.]+(?:,\d+| \d{3})")
_WITH_DECIMAL_COMMA = re.compile(r'[^,."]+(?:,\d[^,.]*)?')

# Headings, as `_plain` spells them.
_NOT_A_VARIABLE = re.compile(
    r"|#|no|nr|i|id|index|rank|row|member|harmony|f|f\(.*\)|fx|value|cost|fitness|objective"
)
_NUMBERED_VARIABLE = re.compile(r"x\d+")


class Reading(NamedTuple):
    members: Members
    cautions: tuple[str, ...]


@blame("memory")
def read_memory(text: str, problem: Problem) -> Reading:
    if len(text) > limits.FILE_BYTES:
        raise InputError(f"The memory is longer than {limits.FILE_BYTES:,} characters.")
    rows = _rows_of(text, problem.dim)
    if not rows:
        return Reading((), ())
    first = next((k for k, row in enumerate(rows) if _has_numbers(row)), None)
    if first is None:
        raise InputError(f"The starting memory holds no numbers: {quoted(text.strip())}.")
    titles, body = rows[:first], rows[first:]
    for row in body:
        if len(row) != len(body[0]):
            raise InputError(f"The rows {_shown(body[0])} and {_shown(row)} differ in length.")
    # The line that names the variables goes last, as units may stand between it and the numbers.
    titles.sort(key=lambda row: len(row) == len(body[0]) and _names_the_variables(row, problem))
    if header := _header(titles, body):
        titles.pop()
        columns, caution = _columns_by_heading(header, body, problem)
    else:
        columns, caution = _columns_by_count(body, problem)
    named = list(zip(columns, problem.names, strict=True))
    members = tuple(
        tuple(number(row[column], f"Member {k}: {name}") for column, name in named)
        for k, row in enumerate(body, start=1)
    )
    cautions = [f"The line {_shown(title)} holds no numbers, and was left out." for title in titles]
    return Reading(members, tuple(filter(None, [*cautions, caution])))


def _has_numbers(row: Row) -> bool:
    return any(map(_NUMERAL.fullmatch, row)) or not any(map(str.isalpha, "".join(row)))


def _shown(row: Row) -> str:
    return quoted(" ".join(row).strip())


def _variable_names(headings: Row, problem: Problem) -> list[str]:
    """The variables' names, in the way that fits these plain headings best."""
    return naming(headings, problem.dim, [_plain(label) for label in problem.labels])


def _names_the_variables(row: Row, problem: Problem) -> bool:
    headings = [_plain(entry) for entry in row]
    return set(_variable_names(headings, problem)) <= set(headings)


def _header(above: list[Row], body: list[Row]) -> Row | None:
    if above and len(body[0]) > 2 and sum(map(bool, above[-1])) == 1:
        return None  # a title in one entry
    if above and len(above[-1]) == len(body[0]):
        return above[-1]
    if above and len(above[-1]) == len(body[0]) - 1 and _counts_rows(body):
        return ["", *above[-1]]  # pandas and R print no heading over the row numbers
    return None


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
    names = _variable_names(headings, problem)
    if problem.labels and set(problem.labels) <= set(header):  # d and D are two variables
        columns = [header.index(label) for label in problem.labels]
    elif len(set(names)) == dim and all(headings.count(name) == 1 for name in names):
        columns = [headings.index(name) for name in names]
    else:
        columns = [k for k, text in enumerate(headings) if not _NOT_A_VARIABLE.fullmatch(text)]
        if len(columns) == dim + 1 and columns[0] == 0 and _counts_rows(body):
            columns = columns[1:]
    others = [k for k in range(len(header)) if k not in columns]
    surplus = any(_NUMBERED_VARIABLE.fullmatch(headings[k]) or headings[k] == "z" for k in others)
    if len(columns) != dim or surplus:
        wanted = quoted(" ".join(problem.names))
        raise InputError(f"The header {_shown(header)} does not fit the variables {wanted}.")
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
        raise InputError(f"The rows are named like the variables. {_ADVICE}")
    if width == dim > 1 and body[1:] and body[0] == [str(j) for j in range(dim)]:
        return list(range(dim)), "The first row was read as a member, although it may be a header."
    if width == dim:
        caution = "The first column was read as a variable, although it may count the rows."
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
    values = "1 value" if width == 1 else f"{width} values"
    raise InputError(f"The row {_shown(body[0])} has {values} instead of {dim}. {_ADVICE}")


def _ends_in_values(body: list[Row], problem: Problem) -> bool:
    if not problem.look_ahead:  # its function must not be called for a guess
        return False
    rows = [[number(entry, "A value") for entry in row] for row in body]
    return all(math.isclose(problem(row[:-1]), row[-1], rel_tol=1e-3) for row in rows)


def _rows_of(text: str, dim: int) -> list[Row]:
    """Return the rows. The number of variables, `dim`, decides what an unclear comma means."""
    lines = without_invisibles(text).splitlines()
    text = "\n".join(line for line in lines if not line.startswith("sep="))  # Excel's own line
    if dim == 2 and _TWO_PAIRS.fullmatch(text.strip()):
        raise InputError(
            f"{quoted(text)} may be one member with decimal commas, or two members. {_ADVICE}"
        )
    is_numbered = all(line.strip().startswith(f"{k},") for k, line in enumerate(lines, start=1))
    if dim == 1 and lines and is_numbered and not re.search(r"\.|,\s", text):
        raise InputError(f"The comma may mark decimals or follow the row's number. {_ADVICE}")
    text = _ARRAY_START.sub("", text)
    nested = bool(re.search(r"[\[(]\s*[\[(]", text))
    rows: list[Row] = []
    for position, part in enumerate(_INNERMOST_BRACKETS.split(text)):
        if position % 2:
            rows += _array_rows(part, dim, nested)
        else:
            lines = [line for line in part.splitlines() if not _ONLY_PUNCTUATION.fullmatch(line)]
            rows += [_entries(row, dim) for line in lines for row in _ended_rows(line, dim)]
    # People often select more than their numbers, so empty columns go.
    filled = sorted({k for row in rows for k, entry in enumerate(row) if entry})
    return [[row[k] for k in filled if k < len(row)] for row in rows if any(row)]


def _array_rows(inside: str, dim: int, nested: bool) -> list[Row]:
    """In brackets, a comma always separates. NumPy wraps the long rows of a nested array."""
    lines = re.split(";" if nested else "[;\n]", inside)
    rows = [entries for line in lines if (entries := re.findall(r"[^\s,]+", line))]
    if len(rows) == dim and all(len(row) == 1 for row in rows):  # a column vector
        return [[row[0] for row in rows]]
    if dim == 1 and len(rows) == 1 and not nested:
        return [[entry] for entry in rows[0]]
    return rows


def _ended_rows(line: str, dim: int) -> list[str]:
    """Split a line at semicolons that end rows, as in MATLAB, and not at those between values."""
    parts = [part.strip() for part in line.split(";") if part.strip()]
    if "\t" in line or all(map(_GROUPED_OR_PLAIN.fullmatch, parts)):
        return [line]
    return parts if all(len(_entries(part, dim)) >= max(dim, 2) for part in parts) else [line]


def _entries(line: str, dim: int) -> Row:
    """Split a line at its tabs, or else at its semicolons, spaces or commas."""
    words = line.split()
    has_decimal_commas = (words[1:] or dim == 1) and all(map(_WITH_DECIMAL_COMMA.fullmatch, words))
    if "\t" in line or ";" in line:
        separator = "\t" if "\t" in line else ";"
    elif "," in line and not has_decimal_commas:
        separator = ","
    else:
        separator, line = " ", " ".join(words).removeprefix("# ")
    try:
        entries = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        raise InputError(f"Cannot read the line {quoted(line)}.") from None
    return [entry.strip() for entry in entries]
