"""Finds the runs of other programs in a table, as people save one.

A *wide* table has a column for each method. A *long* one has the columns method and value. Both can
have the columns problem, run and evaluations. Whatever is left out is named, and a cell that has
two meanings is refused.
"""

import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hsviz import limits
from hsviz.arrays import Floats
from hsviz.errors import InputError, number, quoted, whole
from hsviz.experiment.model import one_line, validate
from hsviz.runs.rank_tests import listed
from hsviz.studies.compare.comparison import Imported, ImportedRun
from hsviz.studies.compare.sheet import NUMERAL, Sheet, sums_up_column

# What a heading can mean, in lower case and without a unit. hsviz's own files are among these.
_ROLES = {
    "problem": r"(test )?(problem|function|benchmark)( id| name)?|func",
    "dim": r"dim|dimension",
    "method": r"(method|algorithm|optimi[sz]er)( id| name)?|algo?|setup|solver|variant",
    "run": r"(run|trial|repetition|replicate|rep)s?( id| no| nr| number| #)?|seed|no|nr|#|id|index",
    "evaluations": r"(function |n |num )?(evaluations?|evals?)|nfev?|n?fes|fe|budget",
    "value": r"(best |final |objective )*(value|fitness|cost|objective|result|f)|best|fval|raw y",
    "feasible": r"feasible",
    "violation": r"(max )?violation",
    "step": r"(iteration|generation|step)s?|iter|gen|gn",
    "statistic": r"mean|average|avg|median|sd|std|stdev|worst",
    "ignored": r"error|success|x\d+|(.+ )?((run|cpu )?time|seconds)",
}
_STATISTIC = re.compile(
    r"(mean|average|avg|median|sd|s\.d|std|st\.? ?dev|standard dev\w*|var|variance|best|worst|min"
    r"|max|minimum|maximum|total|sum|count|rank|summary|statistics)\b|.*(±|\+/-)",
    re.IGNORECASE,
)
_NO_NUMBER = re.compile(r"nan|#?n/?a|<na>|none|null", re.IGNORECASE)
_INFINITE = re.compile(r"[-+−]?(inf|infinity|∞)", re.IGNORECASE)
_UNITS = re.compile(
    r"(?:(?:[-–—|=]+|\([^)]*\)\S*|\[[^\]]*\])(?: |$))+"
)  # or a line under the header
_UNUSED = ("value", "step", "statistic")  # the roles of columns that may be left out
_NEEDS_RUNS = "The tests need the value of every run, and cannot use their statistics."
_FALSE = ("false", "falsch", "faux", "falso", "no", "0", "0.0")
_MOST_SUMMARY_ROWS = 7
_NO_COINCIDENCE = 1e-3  # the chance of taking a run for a statistic


@dataclass(frozen=True)
class Results:
    """The runs that `hsviz.results` found. Give it to `hsviz.compare`, among the algorithms."""

    found: tuple[Imported, ...]
    cautions: tuple[str, ...] = ()

    def named(self, name: str) -> tuple[Imported, ...]:
        """With this name for their one method. Without a name, they stay as they are."""
        if name and len(methods := {each.method for each in self.found}) > 1:
            raise InputError(f"{quoted(name)} cannot name {len(methods)} methods. Give a list.")
        return tuple(each.changed(method=name or each.method) for each in self.found)

    def __repr__(self) -> str:
        return "\n".join([*_in_words(self.found), *self.cautions])


def _in_words(found: Iterable[Imported]) -> list[str]:
    """A line for each method, which shows what was understood."""
    methods = defaultdict(list)
    for each in found:
        methods[each.method].append(each)
    lines = []
    for method, (first, *others) in methods.items():
        runs = [run for each in (first, *others) for run in each.runs]
        values = [run.value for run in runs if run.value is not None]
        line = f"{method}: {len(runs):,} run{'' if len(runs) == 1 else 's'}"
        line += " with curves" if first.has_curves else ""
        if others or first.problem:
            line += f" on {f'{1 + len(others)} problems' if others else first.problem}"
        if values and not others:
            line += f", ending from {min(values):.7g} to {max(values):.7g}"
        if failed := sum(run.value is None or bool(run.violation) for run in runs):
            line += f"; {failed:,} found no feasible, finite value"
        lines.append(f"{line}.")
    return lines


def read_results(sheet: Sheet, name: str = "", evaluations: int | None = None) -> Results:
    """`name` is for results without a heading, and `evaluations` for those without that column."""
    table = _Table(sheet, name or sheet.name or "Imported")
    series = table.series()
    if not series:
        raise InputError("The table holds no runs. Give a column of final values for each method.")
    if (count := len({method for method, _, _ in series})) > limits.SETUPS:
        raise InputError(
            f"The table has {count:,} methods, above the limit of {limits.SETUPS}. "
            "Give a column to each method, and a row to each run."
        )
    whole(len({key[1:] for key in series}), "The number of problems", 1, limits.PROBLEMS)
    _drop_summaries(table, series)
    found = [
        validate(Imported, {"method": method, "problem": problem, "dim": dim, "runs": runs})
        for (method, problem, dim), cells in series.items()
        if (runs := table.runs(cells, evaluations))
    ]
    parts = list(dict.fromkeys(sheet.left_out))
    parts[8:] = [f"{len(parts) - 8:,} more"] if parts[8:] else []
    return Results(tuple(found), (f"Left out: {listed(parts)}.",) if parts else ())


class _Cell(NamedTuple):
    row: int
    column: int


# The cells that hold the values of a method, on a problem with a dimension.
_Series = dict[tuple[str, str, int | None], list[_Cell]]


def _is_value(text: str) -> bool:
    return bool(NUMERAL.fullmatch(text) or _INFINITE.fullmatch(text))


def _role(heading: str) -> str:
    plain = " ".join(re.sub(r"[(\[].*|[_.:-]", " ", heading).lower().split())
    return next((role for role, names in _ROLES.items() if re.fullmatch(names, plain)), "")


def _counts(texts: list[str]) -> bool:
    """Whether its numbers go 1, 2, 3 or 0, 1, 2. They may start again, for the next problem."""
    with suppress(ValueError):
        numbers = [float(text.replace(",", ".")) for text in texts if NUMERAL.fullmatch(text)]
        is_rising = all(after in (before + 1, numbers[0]) for before, after in pairwise(numbers))
        return is_rising and numbers[:3] in ([0, 1, 2], [1, 2, 3])
    return False


def _header(sheet: Sheet, rows: list[int]) -> int | None:
    """The fullest row of words that stands directly above numbers. A title has fewer cells."""
    found = {}
    for row, below in pairwise(rows[:50]):
        words = {column: text for column, text in enumerate(sheet.rows[row]) if text}
        texts = list(words.values())
        numbers = [column for column, text in enumerate(sheet.rows[below]) if _is_value(text)]
        is_number = [_is_value(text) or bool(_NO_NUMBER.fullmatch(text)) for text in texts]
        if texts == [str(k) for k in range(max(len(texts), 2))]:  # as pandas names its columns
            return row
        if all(is_number):  # the runs have begun
            break
        if any(is_number):  # a method can be called 20, but "Runs, 30" is a title
            is_header = _role(texts[0]) in ("run", "method") and len(texts) > 2
        else:
            is_header = len(texts) > 1 or list(words) == numbers[-1:]
        if is_header and (numbers or any(map(_NO_NUMBER.fullmatch, sheet.rows[below]))):
            found[row] = len(texts), len(numbers)
    return max(found, key=found.__getitem__, default=None)


class _Table:
    """The rows of a sheet that hold runs, and what its columns mean."""

    def __init__(self, sheet: Sheet, name: str) -> None:
        filled = [row for row, cells in enumerate(sheet.rows) if any(cells)]
        numeric = [row for row in filled if any(map(_is_value, sheet.rows[row]))]
        if not numeric:
            raise InputError("The table holds no numbers. Give the final value of each run.")
        units = [row for row in filled[:50] if _UNITS.fullmatch(sheet.words(row))]
        self.sheet, self.header = sheet, _header(sheet, [r for r in filled if r not in units])
        self.headings = [] if self.header is None else sheet.rows[self.header]
        self.rows = []
        for row in filled:
            words = sheet.words(row)
            if self.header is None:
                is_title = row < numeric[0] and not _NO_NUMBER.match(words)
            else:
                is_title = row < self.header
            is_footnote = row > numeric[-1] and " " in words and words in sheet.rows[row]
            if is_title or is_footnote or row in units:
                self._leave_out(row)
            elif sheet.rows[row] != self.headings:  # each block of rows may have the header again
                self.rows.append(row)
        self.columns: dict[str, int] = {}  # by their roles
        self.methods = self._names(self._value_columns(), name)  # by their columns
        self._drop_labelled_rows()

    def text(self, row: int, role: str) -> str:
        """What a row has in the column with this role, if anything."""
        if role not in self.columns:
            return ""
        text = self.sheet.cell(row, self.columns[role])
        return "" if _NO_NUMBER.fullmatch(text) else text

    def value(self, cell: _Cell) -> float:
        """NaN for a run that found no finite value."""
        text = self.sheet.numeral(*cell)
        with suppress(ValueError):  # most cells are plain, and this is quick
            return found if math.isfinite(found := float(text)) else math.nan
        if not text or _NO_NUMBER.fullmatch(text) or _INFINITE.fullmatch(text):
            return math.nan
        if text.startswith("="):
            raise self.sheet.refusal(*cell, "It has no value yet. Open the file and save it.")
        return number(text, f"The value in {self.sheet.place(*cell)}")

    def _whole(self, row: int, role: str) -> int:
        text = self.sheet.numeral(row, self.columns[role], counting=True)
        if text.isdecimal() and len(text) < 10:
            return int(text)
        label = f"The number in {self.sheet.place(row, self.columns[role])}"
        return whole(text, label, 0, limits.WORK)

    def _name(self, row: int, column: int) -> str:
        text = self.sheet.cell(row, column)
        if "\N{REPLACEMENT CHARACTER}" in text:
            raise self.sheet.refusal(row, column, "The file is not Unicode text. Save it as UTF-8.")
        is_problem = column == self.columns.get("problem")
        most = limits.FORMULA_LENGTH if is_problem else limits.NAME_LENGTH
        text = re.sub(r"^'(?=\s*[-=+@])", "", text)  # hsviz's own guard against formulas
        return one_line(text, f"name in {self.sheet.place(row, column)}", most)

    def _leave_out(self, row: int) -> None:
        position = row + 1 if self.sheet.name else row
        self.sheet.left_out.append(f"row {position} ({quoted(self.sheet.words(row))})")

    def _heading(self, column: int) -> str:
        return self.sheet.cell(self.header, column) if self.header is not None else ""

    def _refusal(self, column: int, why: str) -> InputError:
        row = self.header if self.header is not None and self._heading(column) else self.rows[0]
        return self.sheet.refusal(row, column, why)

    def _value_columns(self) -> list[int]:
        """Give the other columns their roles."""
        sheet = self.sheet
        texts = {c: [sheet.cell(row, c) for row in self.rows] for c in range(sheet.width)}
        texts = {column: cells for column, cells in texts.items() if any(cells)}
        if self.headings and len(self.headings) == sheet.width - 1 and _counts(texts.get(0, [])):
            self.headings.insert(0, "")  # R writes no heading over its row numbers
        roles = {column: _role(self._heading(column)) for column in texts}
        numeric = [column for column in texts if any(map(_is_value, texts[column]))]
        unknown = [column for column in texts if not roles[column]]
        if (
            "run" not in roles.values()
            and unknown
            and self._labels_runs(unknown[0], texts, numeric)
        ):
            roles[unknown[0]] = "run"
        self.columns = {role: column for column, role in reversed(roles.items())}
        chosen = [column for column in numeric if roles[column] == "value"]
        chosen = chosen or [column for column in numeric if not roles[column]]
        # Words to the left of the values may tell apart runs that must not be mixed.
        words = [c for c in unknown if c < min(chosen, default=0) and c not in numeric]
        for column in words if "method" not in self.columns else ():
            if not roles[column] and len(set(texts[column]) - {"", "nan"}) > 1:
                why = "Head this column 'method', 'problem' or 'run', or remove it."
                is_summary = _STATISTIC.match(texts[column][0])
                raise self._refusal(column, _NEEDS_RUNS if is_summary else why)
        self._check_columns(chosen)
        left_out = [c for c in texts if c not in chosen and (c in unknown or roles[c] in _UNUSED)]
        sheet.left_out += [f"the column {quoted(h)}" for h in map(self._heading, left_out) if h]
        return chosen

    def _labels_runs(self, column: int, texts: dict[int, list[str]], numeric: list[int]) -> bool:
        """Whether a column with an unknown heading has 1, 2, 3, or Run 1, or only a last "Mean"."""
        cells = texts[column]
        if self.sheet.is_typed or column >= max(numeric, default=0):
            return False
        if column not in numeric:
            return not cells[0] or _counts([re.sub(r"\D", "", text) for text in cells])
        are_results = self._heading(column) and all("." in text for text in cells)  # as 1.0, 2.0
        return not are_results and _counts(cells)

    def _check_columns(self, values: list[int]) -> None:
        roles = self.columns.keys()
        if "statistic" in roles and not roles >= {"run", "value"}:
            raise self._refusal(self.columns["statistic"], _NEEDS_RUNS)
        if "step" in roles and not roles & {"run", "evaluations"}:
            why = "If it numbers the runs, call it 'run'. Curves need 'run' and 'evaluations'."
            raise self._refusal(self.columns["step"], why)
        if "method" in roles and len(values) != 1:
            why = "Call one column of objective values 'value', and give a row to each run."
            raise self._refusal(self.columns["method"], why)
        if self.header is None and len(values) > len(self.rows):
            raise InputError(
                "The table has more columns than rows, so its rows may be the methods. Give a "
                "column to each method, with its name on top."
            )

    def _names(self, columns: list[int], name: str) -> dict[int, str]:
        """A heading such as "value" or "0" is no name."""
        names: dict[int, str] = {}
        for position, column in enumerate(columns):
            heading = self._heading(column)
            if heading in ("", str(position)) or (len(columns) == 1 and _role(heading)):
                names[column] = name[:50] + (f" {position + 1}" if columns[1:] else "")
            elif heading in names.values():
                raise self._refusal(column, "So does another heading. Give each method its name.")
            else:
                names[column] = self._name(self.header or 0, column)
        return names

    def _drop_labelled_rows(self) -> None:
        """Those with a word such as "Mean", in any language, instead of a run's number."""

        def letters(row: int) -> str:
            label = self.text(row, "run")
            return "" if NUMERAL.fullmatch(label) else "".join(filter(str.isalpha, label))

        usual, kept = {"", *map(letters, self.rows[:2])}, []
        for row in self.rows:
            # Runs may also have names that are all different, such as hashes.
            is_labelled = len(usual) < 3 and letters(row) not in usual
            names = self.text(row, "method"), self.text(row, "problem")
            if is_labelled or any(map(_STATISTIC.fullmatch, names)):
                self._leave_out(row)
            else:
                kept.append(row)
        self.rows = kept

    def series(self) -> _Series:
        """A method or a problem holds for the rows below it, as a merged cell does."""
        sheet, found, ended = self.sheet, _Series(), set[object]()
        spellings, names = dict[tuple[str, str], str](), dict[str, str]()
        for row in self.rows:
            for role in self.columns.keys() & {"method", "problem"}:
                if text := unicodedata.normalize("NFKC", self.text(row, role)).casefold():
                    if (role, text) not in spellings:  # the first one stands for all
                        spellings[role, text] = self._name(row, self.columns[role])
                    names[role] = spellings[role, text]
                elif role not in names:
                    raise sheet.refusal(row, self.columns[role], f"Give the run's {role}.")
            dim = self._whole(row, "dim") if self.text(row, "dim") else None
            for column, method in self.methods.items():
                key = names.get("method", method), names.get("problem", ""), dim
                text = sheet.cell(row, column)
                if _STATISTIC.match(text) or sums_up_column(text, column):
                    ended.add(key)
                if key in ended and text:
                    self._leave_out(row)
                elif text.strip("-–—") or ("method" in names and self.text(row, "run")):
                    found.setdefault(key, []).append(_Cell(row, column))
        return found

    def drop_padding(self, cells: list[_Cell]) -> None:
        """MATLAB and pandas fill up a short column with NaN. Any other NaN is a run that failed."""
        while len(self.methods) > 1 and cells and _NO_NUMBER.fullmatch(self.sheet.cell(*cells[-1])):
            self.sheet.left_out.append(f"the NaN under {quoted(self.methods[cells.pop().column])}")

    def runs(self, cells: list[_Cell], budget: int | None) -> list[ImportedRun]:
        """Rows with the same number are one run's curve."""
        self.drop_padding(cells)
        may_be_curves = "evaluations" in self.columns
        is_numbered = any(self.text(cell.row, "run") for cell in cells[:1])
        rows_of, label = defaultdict[object, list[_Cell]](list), ""
        for cell in cells:
            label = self.text(cell.row, "run") or (label if may_be_curves else "")
            if is_numbered and not label:
                why = "Number this row if it is a run, or else remove it."
                raise self.sheet.refusal(cell.row, self.columns["run"], why)
            if is_numbered and label in rows_of and not may_be_curves:
                why = "That run is listed twice. For curves, add a column 'evaluations'."
                raise self.sheet.refusal(cell.row, self.columns["run"], why)
            rows_of[label if is_numbered else cell].append(cell)
        runs = [self._curve(c) if c[1:] else self._final(c[0], budget) for c in rows_of.values()]
        if not is_numbered and len({run.evaluations for run in runs}) > 1:
            why = "Add a column 'run', to tell runs from the steps of a curve."
            raise self._refusal(self.columns["evaluations"], why)
        return runs

    def _is_infeasible(self, row: int) -> bool:
        return self.text(row, "feasible").lower() in _FALSE

    def _final(self, cell: _Cell, budget: int | None) -> ImportedRun:
        value, violation = self.value(cell), math.nan
        is_infeasible = self._is_infeasible(cell.row)
        if "violation" in self.columns and (is_infeasible or "feasible" not in self.columns):
            violation = self.value(_Cell(cell.row, self.columns["violation"]))
        if self.text(cell.row, "evaluations"):
            budget = self._whole(cell.row, "evaluations")
        has_value = not math.isnan(value) and (violation > 0 or not is_infeasible)
        return ImportedRun(
            value=value if has_value else None,
            violation=violation if violation > 0 else None,
            evaluations=budget,
        )

    def _curve(self, cells: list[_Cell]) -> ImportedRun:
        """The goal is not known yet, so it keeps both the lowest and the highest values so far."""
        steps: dict[int, float] = {}
        for cell in cells:
            if (spent := self._whole(cell.row, "evaluations")) in steps:
                why = "The run has another row for it. Give each run a number of its own."
                raise self.sheet.refusal(cell.row, self.columns["evaluations"], why)
            steps[spent] = math.nan if self._is_infeasible(cell.row) else self.value(cell)
        curve, low, high = [], math.inf, -math.inf
        for spent, value in sorted(steps.items()):
            if value < low or value > high:
                curve.append((spent, value))
                low, high = min(low, value), max(high, value)
        last = curve[-1][1] if curve else None
        return ImportedRun(value=last, evaluations=max(steps), curve=tuple(curve))


def _drop_summaries(table: _Table, series: _Series) -> None:
    """Drop the rows under the runs that have no label, but hold their mean or the like."""
    problems = defaultdict(list)
    for key, cells in series.items():
        table.drop_padding(cells)
        labels = [label for cell in cells if (label := table.text(cell.row, "run"))]
        if cells and len(set(labels)) == len(labels):  # or else they are curves
            problems[key[1:]].append(cells)
    for columns in problems.values():
        if unclear := _drop_summary(table, columns, _NO_COINCIDENCE / len(problems)):
            why = (
                "That may be a run, or the mean, median, SD, best or worst of those above it. "
                "Remove it, or number the runs in a column headed 'run'."
            )
            raise table.sheet.refusal(*unclear, why)
        for cells in columns if columns[1:] else ():  # only some columns may have a summary
            _drop_summary(table, [cells], _NO_COINCIDENCE / len(series))


def _drop_summary(table: _Table, columns: list[list[_Cell]], sure: float) -> _Cell | None:
    """Drop the last rows if each is a statistic of every column, and chance cannot explain that.

    If chance can, return their first cell.
    """
    sheet, unclear = table.sheet, None
    values = [np.array([table.value(cell) for cell in cells]) for cells in columns]
    for count in range(min(_MOST_SUMMARY_ROWS, min(map(len, columns)) - 2), 0, -1):
        chances = [  # by column, row and statistic
            [_chances(sheet.numeral(*cell), runs[:-count]) for cell in cells[-count:]]
            for cells, runs in zip(columns, values, strict=True)
        ]
        by_row = np.fmin.reduce(np.prod(chances, axis=0), axis=1)
        above, first = (cell.row for cell in columns[0][-count - 1 :][:2])
        is_numbered = bool(table.text(first, "run")) or sheet.is_typed
        has_gap = not any(sheet.rows[first - 1]) and any(sheet.rows[above - 1])
        is_set_off = not is_numbered and (has_gap or table.text(above, "run"))
        is_sure = np.nanprod(by_row) < (sure**3 if is_numbered else sure)
        all_fit = not np.isnan(by_row).any()
        if all_fit and (is_set_off or (is_sure and by_row[0] < 1)):
            for cells in columns:
                sheet.left_out += [f"{sheet.place(*c)} (a statistic)" for c in cells[-count:]]
                del cells[-count:]
            return None
        if not is_numbered and len(columns[0]) - count > 2 and by_row[0] < (1 if all_fit else sure):
            unclear = columns[0][-count]
    return unclear


@np.errstate(all="ignore")
def _chances(text: str, runs: Floats) -> list[float]:
    """For each statistic of the runs, the chance that one more run would look like it by luck.

    It is NaN if the text is not that statistic, as far as its digits go.
    """
    runs = runs[np.isfinite(runs)]
    if len(runs) < 2 or not NUMERAL.fullmatch(text):
        return [math.nan] * 6
    value = number(text, "A value")
    step = max(_last_digit(text), 1e-13 * abs(value))
    gaps = np.abs(runs - value)
    chance = min(step / (4 * np.median(gaps)), 0.5)  # half of the runs lie within the median gap
    if not gaps.all():  # runs often end at the same value, and surely so if others did
        chance = max(chance, 0.02) if len(set(runs)) == len(runs) else 1.0
    figures = [runs.mean(), runs.std(), runs.std(ddof=1), np.median(runs), runs.min(), runs.max()]
    return [chance if abs(value - figure) <= 0.501 * step else math.nan for figure in figures]


def _last_digit(numeral: str) -> float:
    """What one in its last place is worth: 0.01 for 36.70, and 100 for 1,2E+3."""
    decimals = re.search(r"[.,](\d+)(?![\d.,])", numeral)
    power = re.search(r"[eE]([-+]?\d+)", numeral)
    return float(f"1e{int(power[1] if power else 0) - len(decimals[1] if decimals else '')}")
