"""The cells of a user's table as text, from a CSV, a workbook, a DataFrame, a dict or a list."""

import csv
import io
import os
import re
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from bs4 import UnicodeDammit
from openpyxl import load_workbook
from openpyxl.utils import get_column_letter

from hsviz import limits
from hsviz.errors import InputError, quoted
from hsviz.experiment import files
from hsviz.runs.rank_tests import listed

NUMERAL = re.compile(r"[-+−–]?[.,]?\d[\d.,'’\s]*(?:[eE][-+−]?\d+|[×x*]\s?10\S+)?")
_PLAIN_NUMERAL = re.compile(r"[-+−–]?\d*(?:\.\d+|(?:[. \xa0\u202f]\d{3})*,\d+)?(?:[eE][-+]?\d+)?")
_GROUPED = re.compile(rf"{_PLAIN_NUMERAL.pattern}|-?\d+(?:[,'’ \xa0\u202f]\d{{3}})+(?:\.\d+)?")
_UNCLEAR_MARK = re.compile(r"[-+−–]?[1-9]\d{0,2}([.,])\d{3}")  # 1,234 may be above a thousand
_DECIMALS = re.compile(r"[^.,]*(?:([.,])\d+|(?:\.\d{3})+(,)\d+|(?:,\d{3})+(\.)\d+)(?:[eE].*)?")


class Sheet:
    """Only a file has a `name`. `between` separated its cells. `left_out` is what is not read."""

    def __init__(
        self, rows: Iterable[Iterable[object]], name: str = "", between: str = ","
    ) -> None:
        self.name, self._between, self.left_out = name, between, list[str]()
        self.rows, self.width = list[list[str]](), 1
        self.is_typed = False  # as lists in Python, which hold neither run numbers nor rough means
        for row in rows:
            self.rows.append(["" if cell is None else str(cell).strip() for cell in row])
            self.width = max(self.width, len(self.rows[-1]))
            if self.width * len(self.rows) > (most := limits.RESULTS_CELLS):
                raise InputError(f"The table has more than the limit of {most:,} cells.")

    def cell(self, row: int, column: int) -> str:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else ""

    def words(self, row: int) -> str:
        return " ".join(filter(None, self.rows[row]))

    def place(self, row: int, column: int) -> str:
        """Name a cell as a spreadsheet does. In a table from Python, the first row is headings."""
        if self.name:
            return f"cell {get_column_letter(column + 1)}{row + 1}"
        heading = quoted(self.cell(0, column)) if self.cell(0, column) else f"column {column + 1}"
        return f"entry {row} of {heading}" if row else f"heading {column + 1}"

    def refusal(self, row: int, column: int, why: str) -> InputError:
        place, cell = self.place(row, column), self.cell(row, column)
        holds = f"holds {quoted(cell)}" if cell else "is empty"
        return InputError(f"{place[0].upper()}{place[1:]} {holds}. {why}")

    def numeral(self, row: int, column: int, counting: bool = False) -> str:
        """A cell's text, in which 1,234 and 1.234 follow the table's other numbers."""
        text = self.cell(row, column)
        if not (unclear := _UNCLEAR_MARK.fullmatch(text)):
            return text
        if unclear[1] in self._decimal_marks[column]:
            return text.replace(",", ".")
        if not counting:
            why = f"Write {text.replace(unclear[1], '')} or {text}0, to show which is meant."
            raise self.refusal(row, column, why)
        return text.replace(unclear[1], "")

    @cached_property
    def _decimal_marks(self) -> list[str]:
        """For each column, the signs that surely mark decimals, and not thousands."""
        numerals = [cell for row in self.rows for cell in row if NUMERAL.fullmatch(cell)]
        clear = (_DECIMALS.fullmatch(n) for n in numerals if not _UNCLEAR_MARK.fullmatch(n))
        if len(marks := {found[found.lastindex or 0] for found in clear if found}) == 1:
            return [marks.pop()] * self.width
        comma = "," if self._between == ";" and not marks else ""
        if self._between == ";" and self.width > 1:
            return [comma] * self.width
        # Beside a number such as 998, 1.234 may be above a thousand.
        rows = [] if self._between == "," else self.rows
        unsure = {c for row in rows for c, cell in enumerate(row) if re.fullmatch(r"\d{3}", cell)}
        return [comma + ("" if column in unsure else ".") for column in range(self.width)]


def sheet_of(table: Any) -> Sheet:
    if isinstance(table, str | os.PathLike):
        path = Path(table).expanduser()
        return sheet_in(files.read_bytes(path), path.name)
    if isinstance(table, pd.DataFrame):
        return _of_frame(table)
    if isinstance(table, pd.Series):
        table = {table.name or "": table}
    elif pd.api.types.is_list_like(table) and isinstance(table, Sequence | np.ndarray):
        if any(isinstance(row, Mapping) for row in table[:1]):
            return _of_frame(pd.DataFrame(table))
        if any(map(pd.api.types.is_list_like, table[:1])):
            return Sheet([[], *(np.ravel(np.array(row, object)) for row in table)])
        table = {"": table}
    if not isinstance(table, Mapping) or not all(map(pd.api.types.is_list_like, table.values())):
        raise InputError(
            "Results are a file's name, a DataFrame, a list of final values, or a dict of such "
            f"lists, not {quoted(table)}."
        )
    sheet = Sheet([map(_heading, table), *zip_longest(*table.values())])
    sheet.is_typed = True
    return sheet


def _of_frame(frame: pd.DataFrame) -> Sheet:
    headings = [] if isinstance(frame.columns, pd.RangeIndex) else list(map(_heading, frame))
    if any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index):
        headings = [*(str(name or "") for name in frame.index.names), *headings]
        frame = frame.reset_index(allow_duplicates=True)
    # pandas has NaN for an empty cell too. Only among numbers can it mean a run that failed.
    is_numeric = np.array(list(map(pd.api.types.is_float_dtype, frame.dtypes)), bool)
    is_missing = frame.isna().to_numpy(bool)
    is_empty_row = is_missing.all(axis=1, keepdims=True) & (frame.shape[1] > 1)
    cells = np.where(is_missing & (is_empty_row | ~is_numeric), "", frame.to_numpy(object))
    return Sheet([headings, *cells])


def _heading(key: object) -> str:
    """pandas invents names for empty headings. A number as a name must not pass for a result."""
    return re.sub(r"^Unnamed: \d+$", "", key) if isinstance(key, str) else f"Method {key}"


def sheet_in(content: bytes, file_name: str) -> Sheet:
    _check_bytes(len(content))
    name, extension = Path(file_name).stem, Path(file_name).suffix.lower()
    if content.startswith(b"PK"):
        return _of_workbook(content, name)
    content = content or b"\n"  # or the library would log that it cannot decode it
    text = UnicodeDammit(content, user_encodings=["utf-8", "cp1252"]).unicode_markup or ""
    text = files.without_invisibles(text)
    if "\0" in text or extension in (".xls", ".mat", ".json"):
        raise InputError("This is no CSV file or .xlsx workbook. Save it as one of those.")
    try:
        separator = _separator(text)
        sheet = Sheet(_split(text, separator), name, separator)
    except csv.Error as error:
        raise InputError(f"This is no CSV file: {error}.") from None
    filled = {row: cells for row, cells in enumerate(sheet.rows) if any(cells)}
    if len(filled) == 1:  # a row vector from MATLAB
        return Sheet(zip(*filled.values(), strict=True), name)
    lengths = {row: len(cells) for row, cells in filled.items() if NUMERAL.fullmatch(cells[0])}
    if separator == " " and len(set(lengths.values())) > 1:
        row = min(lengths, key=lengths.__getitem__)
        why = "Spaces cannot show which value is missing. Write NaN there, or use commas."
        raise sheet.refusal(row, lengths[row], why)
    return sheet


def _check_bytes(count: int) -> None:
    if count > limits.RESULTS_BYTES:
        raise InputError(f"The table is larger than the limit of {limits.RESULTS_BYTES:,} bytes.")


def _split(text: str, separator: str) -> Iterator[list[str]]:
    if separator == " ":
        text = re.sub(r"(?m)^[ #%]+| +\r?$", "", text)
    lines = io.StringIO(text, newline=None)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _separator(text: str) -> str:
    """The one that makes the most numbers. A comma can also be part of a number."""
    start = "\n".join(text[:50_000].splitlines()[:200])

    def digits_read(separator: str) -> int:
        total = 0
        for row in _split(start, separator):
            # Alone in a row, or after a space, 1,234.5 may be a run's number and its value.
            numeral = _GROUPED if row[1:] and separator != " " else _PLAIN_NUMERAL
            total += sum(len(cell) for cell in map(str.strip, row) if numeral.fullmatch(cell))
        return total

    separator = max(";\t, ", key=digits_read)
    numbers = [line for line in start.splitlines() if NUMERAL.fullmatch(line.strip())]
    if separator in start or not any("," in line for line in numbers):
        return separator
    # The lines are like 36,77. Only a heading can tell whether that is one column or two.
    above = start[: start.index(numbers[0])].strip().rpartition("\n")[2]
    if not above:
        raise InputError(
            f"{quoted(numbers[0])} may be one number with a decimal comma, or two numbers. "
            "Put a heading above each column."
        )
    return "," if len(next(_split(above, ","))) > 1 else separator


def _of_workbook(content: bytes, name: str) -> Sheet:
    """Read the sheet that is called runs or results, or else the only one that has numbers."""
    try:
        # Unpacked, a cell takes about five times the room that it takes in a CSV.
        _check_bytes(sum(p.file_size for p in zipfile.ZipFile(io.BytesIO(content)).filelist) // 5)
        typed, shown = (  # openpyxl gives either the formulas or their stored values
            load_workbook(io.BytesIO(content), read_only=True, data_only=is_shown)
            for is_shown in (False, True)
        )
        titles, found = [each.title for each in typed.worksheets], dict[str, Sheet]()
        for title in [each for each in titles if each.lower() in ("runs", "results")] or titles:
            for book in (typed, shown):  # the size that a file states may be wrong, or enormous
                book[title].reset_dimensions()
            sheet = Sheet(map(_workbook_row, typed[title].values, shown[title].rows), name)
            sheet.left_out += [f"every sheet but {quoted(title)}"] if titles[1:] else []
            if any(NUMERAL.fullmatch(cell) for row in sheet.rows for cell in row):
                found[title] = sheet
            if len(found) > 1:
                raise InputError(
                    f"The sheets {listed(list(map(quoted, found)))} both have numbers. Put all "
                    "methods in one sheet, and make it the only one called 'runs' or 'results'."
                )
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged file
        raise InputError(f"This is no .xlsx workbook that can be read: {quoted(error)}.") from None
    return next(iter(found.values()), Sheet([], name))


def _workbook_row(typed: Iterable[object], shown: Iterable[Any]) -> Iterator[object]:
    """A formula gives way to its value, unless it has none yet or sums up its own column."""
    for column, (entry, cell) in enumerate(zip(typed, shown, strict=True)):
        text = str(getattr(entry, "text", entry))  # an array formula is an object
        has_value = entry is None or cell.value is not None or cell.data_type == "str"  # even ""
        yield cell.value if has_value and not sums_up_column(text, column) else text


def sums_up_column(text: str, column: int) -> bool:
    """Whether it is a formula such as =AVERAGE(B2:B31), in column B."""
    if not text.startswith("="):
        return False
    cell = rf"\$?{get_column_letter(column + 1)}\$?\d+"
    return bool(re.search(rf"[(,;] ?{cell}:{cell}", text))
