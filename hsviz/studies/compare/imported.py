"""Finds the runs of other programs in a table, as people save one.

A *wide* table has a column for each method. A *long* one has the columns method and value. Both can
have the columns problem, run and evaluations. Whatever is left out is named, and a cell that has
two meanings is refused.
"""

import math
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from itertools import accumulate, pairwise, zip_longest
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
    "ignored": r"error|success|x\d+|(.+ )?((run|cpu)?time|\w*zeit|seconds)( m?s| sec| min)?",
}
_STATISTIC = re.compile(
    r"(mean|average|avg|median|sd|s\.d|std|st\.? ?dev|standard dev\w*|var|variance|best|worst|min"
    r"|max|minimum|maximum|total|sum|count|rank|summary|statistics)\b|.*(±|\+/-)",
    re.IGNORECASE,
)
_NO_NUMBER = re.compile(r"nan|#?n/?a|<na>|none|null", re.IGNORECASE)
_INFINITE = re.compile(r"[-+−]?(inf|infinity|∞)", re.IGNORECASE)
_is_value = re.compile(rf"{NUMERAL.pattern}|{_INFINITE.pattern}", re.I).fullmatch
_UNITS = re.compile(r"(?:(?:[-–—|=]+|\([^)]*\)\S*|\[[^\]]*\])(?: |$))+")  # or a ruled line
_UNUSED = ("value", "step", "statistic", "ignored")  # the roles of columns that may be left out
_NEEDS_RUNS = "The tests need the value of every run, and cannot use their statistics."
_FALSE = ("false", "falsch", "faux", "falso", "no", "0", "0.0")
_MOST_SUMMARY_ROWS = 7
# Digits in which a row agrees with the means. By luck, a run does in 5 in one table of 100,000.
_LIKELY, _SURE, _SURE_IF_NUMBERED = 3, 5, 8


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
        """A line for each method, which shows what was understood."""
        methods = dict.fromkeys(each.method for each in self.found)
        return "\n".join([*map(self._in_words, methods), *self.cautions])

    def _in_words(self, method: str) -> str:
        first, *others = (each for each in self.found if each.method == method)
        runs = [run for each in (first, *others) for run in each.runs]
        values = [run.value for run in runs if run.value is not None and not run.violation]
        line = f"{method}: {len(runs):,} run{'' if len(runs) == 1 else 's'}"
        line += " with curves" if first.has_curves else ""
        if others or first.problem:
            line += f" on {f'{1 + len(others)} problems' if others else first.problem}"
        if values and not others:
            line += f", ending from {min(values):.7g} to {max(values):.7g}"
        if failed := len(runs) - len(values):
            line += f"; {failed:,} found no feasible, finite value"
        return f"{line}."


def read_results(sheet: Sheet, name: str = "", evaluations: int | None = None) -> Results:
    """`name` is for results without a heading, and `evaluations` for those without that column."""
    table = _Table(sheet, name or sheet.name or "Imported")
    series = table.series()
    if not 1 <= (count := len({method for method, _, _ in series})) <= limits.SETUPS:
        why = "Give a column to each method, and a row to each run."
        raise InputError(f"The table has {count:,} methods, and needs 1 to {limits.SETUPS}. {why}")
    whole(len({key[1:] for key in series}), "The number of problems", 1, limits.PROBLEMS)
    problems = defaultdict(list)
    for key, cells in series.items():
        table.drop_padding(cells)
        labels = [label for cell in cells if (label := table.text(cell.row, "run"))]
        if cells and len(set(labels)) == len(labels):  # or else they are curves
            problems[key[1:]].append(cells)
    for columns in problems.values():
        statistics = _statistics(table, columns, unknown=1)
        statistics = statistics or _statistics(table, [c[::-1] for c in columns], unknown=0)
        sheet.left_out += [f"{sheet.place(*cell)} (a statistic)" for cell in statistics]
        for cells in columns:
            cells[:] = [cell for cell in cells if cell not in statistics]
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


def _has_only_sums(cells: list[str]) -> bool:
    """Whether a row has formulas such as =AVERAGE(B3:B32), and no numbers."""
    return any(map(sums_up_column, cells, range(len(cells)))) and not any(map(_is_value, cells))


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    """The headings of two rows. If the lower ones repeat, as SSQ and SSQ, the methods are above."""
    repeated = {text for text, count in Counter(lower).items() if text and count > 1}
    if not repeated or len(set(upper) - {""}) < 2:
        return lower
    # A merged cell has its text only in its first column.
    padded = upper + [""] * (len(lower) - len(upper))
    merged: Iterable[str] = accumulate(padded, lambda left, text: text or left)
    return [
        method if text in repeated and _role(text) in ("", "value") else text or above
        for text, above, method in zip_longest(lower, upper, merged, fillvalue="")
    ]


def _header(sheet: Sheet, rows: list[int]) -> int | None:
    """The fullest row of words that stands directly above numbers. A title has fewer cells."""
    found = {}
    for row, below in pairwise(rows[:50]):
        words = {column: text for column, text in enumerate(sheet.rows[row]) if text}
        texts = list(words.values())
        numbers = [column for column, text in enumerate(sheet.rows[below]) if _is_value(text)]
        is_number = [_is_value(text) or _NO_NUMBER.fullmatch(text) for text in texts]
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
        self.sheet, self.rows = sheet, list[int]()
        sums = [row for row in filled[:50] if _has_only_sums(sheet.rows[row])]
        self.header = _header(sheet, [row for row in filled if row not in units + sums])
        lower = [] if self.header is None else sheet.rows[self.header]
        upper = sheet.rows[self.header - 1] if self.header else []
        header = _joined(upper, lower)
        header_rows = [lower] if header == lower else [upper, lower]
        for row in filled:
            words = sheet.words(row)
            if self.header is None:
                is_title = row < numeric[0] and not _NO_NUMBER.match(words)
            else:
                is_title = row < self.header and sheet.rows[row] not in header_rows
            is_footnote = row > numeric[-1] and " " in words and words in sheet.rows[row]
            if is_title or is_footnote or row in units:
                self._leave_out(row)
            elif sheet.rows[row] not in header_rows:  # each block of rows may have them again
                self.rows.append(row)
        # R writes no heading over its row numbers.
        is_from_r = len(header) == sheet.width - 1 > 0 and _counts(self._texts(0))
        self.headings = [*([""] if is_from_r else []), *header, *[""] * sheet.width]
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
            why = "That formula has no value yet. Open the file in a spreadsheet, and save it."
            raise self.sheet.refusal(*cell, why)
        return number(text, f"The value in {self.sheet.place(*cell)}")

    def _whole(self, row: int, role: str) -> int:
        text = self.sheet.numeral(row, self.columns[role], counting=True)
        if text.isdecimal() and len(text) < 10:
            return int(text)
        label = f"The number in {self.sheet.place(row, self.columns[role])}"
        return whole(text, label, 0, limits.WORK)

    def _name(self, row: int, column: int) -> str:
        text = self.headings[column] if row == self.header else self.sheet.cell(row, column)
        is_problem = column == self.columns.get("problem")
        most = limits.FORMULA_LENGTH if is_problem else limits.NAME_LENGTH
        text = re.sub(r"^'(?=\s*[-=+@])", "", text)  # hsviz's own guard against formulas
        return one_line(text, f"name in {self.sheet.place(row, column)}", most)

    def _leave_out(self, row: int) -> None:
        position = row + 1 if self.sheet.name else row
        self.sheet.left_out.append(f"row {position} ({quoted(self.sheet.words(row))})")

    def _refusal(self, column: int, why: str) -> InputError:
        row = self.header if self.header is not None and self.headings[column] else self.rows[0]
        return self.sheet.refusal(row, column, why)

    def _texts(self, column: int) -> list[str]:
        return [self.sheet.cell(row, column) for row in self.rows]

    def _value_columns(self) -> list[int]:
        """Give the other columns their roles."""
        sheet, texts, numeric = self.sheet, dict[int, list[str]](), list[int]()
        for column in filter(lambda column: any(self._texts(column)), range(sheet.width)):
            cells = self._texts(column)
            may_be_values = _role(self.headings[column]) in ("", "value")
            if any(_is_value(text) or (may_be_values and text[:1] == "=") for text in cells):
                numeric.append(column)
            elif numeric and self._labels_side_table(column):
                sheet.left_out.append(f"the table at {sheet.place(self.rows[0], column)}")
                break
            texts[column] = cells
        roles = {column: _role(self.headings[column]) for column in texts}
        unknown = [column for column in texts if not roles[column]]
        self.columns = {role: column for column, role in reversed(roles.items())}
        if "run" not in self.columns and unknown and self._labels_runs(unknown[0], numeric):
            roles[unknown[0]], self.columns["run"] = "run", unknown[0]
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
        sheet.left_out += [f"the column {quoted(h)}" for c in left_out if (h := self.headings[c])]
        return chosen

    def _labels_side_table(self, column: int) -> bool:
        """Statistics beside the runs begin with a short column of labels, which stands apart."""
        left, labels, right = (self._texts(column + step) for step in (-1, 0, 1))
        labelled = [label for label, text in zip(labels, right, strict=True) if _is_value(text)]
        is_apart = not any(left) or not self.headings[column]
        return is_apart and not all(labels) and any(right) and all(labelled)

    def _labels_runs(self, column: int, numeric: list[int]) -> bool:
        """Whether a column with an unknown heading has 1, 2, 3, or Run 1, or only a last "Mean"."""
        cells, others = self._texts(column), [each for each in numeric if each > column]
        if self.sheet.is_typed or not others:
            return False
        if column not in numeric:
            return not cells[0] or _counts([re.sub(r"\D", "", text) for text in cells])
        if _counts(cells):  # under a heading, 1.0, 2.0 and 3.0 are results
            return not (self.headings[column] and all("." in text for text in cells))
        # Runs may have been deleted or sorted. Their numbers are still small, and all different.
        problems = (self.text(row, "problem") for row in self.rows)
        numbers = [each for each in zip(problems, cells, strict=True) if _is_value(each[1])]
        small = set(map(str, range(2 * len(numbers) + 1)))
        if len({each for each in numbers if each[1] in small}) < max(len(numbers), 3):
            return False
        if len(numbers) < 5 or any("".join(self._texts(c)).isdecimal() for c in others):
            why = "If this column numbers the runs, head it 'run'. If not, add such a column."
            raise self._refusal(column, why)
        return True

    def _check_columns(self, values: list[int]) -> None:
        roles = self.columns.keys()
        if "statistic" in roles and not roles >= {"run", "value"}:
            raise self._refusal(self.columns["statistic"], _NEEDS_RUNS)
        if "step" in roles and not roles & {"run", "evaluations"}:
            why = (
                "The steps of a curve are not runs. Give each run's final value, or give curves in "
                "the columns 'method', 'run', 'evaluations' and 'value'."
            )
            raise self._refusal(self.columns["step"], why)
        if "method" in roles and len(values) != 1:
            headings = listed([quoted(self.headings[column]) for column in values[:8]] or ["none"])
            raise InputError(
                f"One column must hold the results, and those with numbers are {headings}. Change "
                "that column's heading to 'value', and give a row to each run."
            )
        if self.header is None and len(values) > len(self.rows):
            raise InputError(
                "The table has more columns than rows, so its rows may be the methods. Give a "
                "column to each method, with its name on top."
            )

    def _names(self, columns: list[int], name: str) -> dict[int, str]:
        """A heading such as "value" or "0" is no name."""
        names: dict[int, str] = {}
        for position, column in enumerate(columns):
            heading = self.headings[column]
            if heading in ("", str(position)) or (len(columns) == 1 and _role(heading)):
                names[column] = name[:50] + (f" {position + 1}" if columns[1:] else "")
            elif heading in names.values():
                why = "So does another heading. Keep one column for each method, under its name."
                raise self._refusal(column, why)
            else:
                names[column] = self._name(self.header or 0, column)
        return names

    def _drop_labelled_rows(self) -> None:
        """Those with a word such as "Mean", in any language, instead of a run's number."""

        def letters(row: int) -> str:
            label = self.text(row, "run")
            return "" if NUMERAL.fullmatch(label) else "".join(filter(str.isalpha, label))

        labels = Counter(letters(row) for row in self.rows if self.text(row, "run"))
        usual, count = (
            labels.most_common(1)[0] if self.text(self.rows[0], "run") else ("", math.inf)
        )
        has_pattern = count > max(1, labels.total() / 4)  # hashes as names have none
        rows, self.rows = self.rows, []
        for row in rows:
            is_labelled = has_pattern and letters(row) not in ("", usual)
            names = self.text(row, "method"), self.text(row, "problem")
            if is_labelled or any(map(_STATISTIC.fullmatch, names)):
                self._leave_out(row)
            else:
                self.rows.append(row)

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
                is_summary = _STATISTIC.match(text) or sums_up_column(text, column)
                if is_summary and key in found:  # all that follows under the runs is no run
                    ended.add(key)
                if text and (is_summary or key in ended):
                    sheet.left_out.append(f"{sheet.place(row, column)} ({quoted(text)})")
                elif text.strip("-–—") or ("method" in names and self.text(row, "run")):
                    found.setdefault(key, []).append(_Cell(row, column))
        # The methods keep their columns' order, even if one begins further down.
        return dict(sorted(found.items(), key=lambda series: series[1][0].column))

    def is_set_off(self, row: int, run: int) -> bool:
        """Whether the run beside a row has a number, or lies beyond a single gap."""
        rows, step = self.sheet.rows, 1 if run > row else -1
        return bool(self.text(run, "run")) or (not any(rows[row + step]) and any(rows[run + step]))

    def drop_padding(self, cells: list[_Cell]) -> None:
        """MATLAB and pandas fill up a short column with NaN. Any other NaN is a run that failed."""
        is_nan = [bool(_NO_NUMBER.fullmatch(self.sheet.cell(*cell))) for cell in cells]
        padding = [*reversed(is_nan), False].index(False)
        if len(self.methods) < 2 or not padding:
            return
        if self.sheet.name and (padding == 1 or sum(is_nan) > padding):
            why = "Write Inf if this run failed, or empty the cell if there was no such run."
            raise self.sheet.refusal(*cells[-padding], why)
        self.sheet.left_out.append(f"the NaN under {quoted(self.methods[cells[-1].column])}")
        del cells[-padding:]

    def runs(self, cells: list[_Cell], budget: int | None) -> list[ImportedRun]:
        """Rows with the same number are one run's curve."""
        self.drop_padding(cells)  # a row of means may have hidden it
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
        value, violation = self.value(cell), None
        is_infeasible = self._is_infeasible(cell.row)
        if "violation" in self.columns and (is_infeasible or "feasible" not in self.columns):
            size = self.value(_Cell(cell.row, self.columns["violation"]))
            violation = size if size > 0 else None
        if self.text(cell.row, "evaluations"):
            budget = self._whole(cell.row, "evaluations")
        final = None if math.isnan(value) or (is_infeasible and not violation) else value
        return ImportedRun(value=final, violation=violation, evaluations=budget)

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


def _statistics(table: _Table, columns: list[list[_Cell]], unknown: int) -> list[_Cell]:
    """Return the last cells of these columns if they hold the means and the like, without a label.

    They must be set off from the runs, or agree with the means in more digits than luck explains.
    Rows that only may be statistics are refused. Beside means, `unknown` rows may look like runs.
    """
    sheet, first = table.sheet, columns[0]
    numbers = [
        np.array([(table.value(cell), _last_digit(sheet.numeral(*cell))) for cell in cells])
        for cells in columns
    ]
    # `count` is how many rows are tried as statistics.
    with_means: dict[int, bool] = {}  # for each count that has means: whether that is sure
    doubtful = []  # the other counts that may be right
    has_rival = False  # whether the last rows also fit as an SD without means
    for count in range(1, min(_MOST_SUMMARY_ROWS, min(map(len, columns)) - 2) + 1):
        rows = list(map(_across, zip(*(_matches(each, count) for each in numbers), strict=True)))
        names = {name for row in rows for name in row.statistics}
        all_fit = all(row.statistics for row in rows) and len(names) >= count
        means = [row for row in rows if "mean" in row.statistics and not row.is_usual]
        digits = max(row.digits for row in rows)
        is_numbered = sheet.is_typed or bool(table.text(first[-count].row, "run"))
        if is_numbered and digits < _SURE_IF_NUMBERED:
            continue
        is_set_off = not is_numbered and table.is_set_off(first[-count].row, first[-count - 1].row)
        if all_fit and "mean" in names and is_set_off:
            with_means = {count: True}
            break
        if all_fit and means:
            digits += 0 if has_rival else max(row.sd_digits for row in rows)  # an SD vouches too
            with_means[count] = digits >= _SURE
        elif all_fit and not any(row.is_usual for row in rows):  # statistics without means
            doubtful.append(count)
            has_rival |= any(row.sd_digits for row in rows)
        elif digits >= _SURE or rows[0].digits >= _LIKELY:  # means that only some columns have
            doubtful.append(count)
        elif means and sum(not (row.statistics or row.is_far) for row in rows) <= unknown:
            doubtful.append(count)  # means beside an unknown statistic
    count = max(with_means or doubtful, default=0)
    if count and with_means != {count: True}:
        why = (
            "That may be a run, or the mean, median, SD, best or worst of the runs. "
            "Remove the statistics, or number only the runs, in a column headed 'run'."
        )
        raise sheet.refusal(*first[-count], why)
    return [cell for cells in columns for cell in cells[len(cells) - count :]]


class _Match(NamedTuple):
    """How a cell compares with the runs of its column, or a row with those of all columns."""

    statistics: set[str]  # those that it equals, as far as rounding lets one tell
    is_usual: bool = False  # so many runs ended at its value that one more means nothing
    digits: float = 0  # in which it agrees with the mean, and a typical run does not
    sd_digits: float = 0  # the same for the SD
    is_far: bool = False  # further from all the runs than they are from each other


def _across(cells: tuple[_Match, ...]) -> _Match:
    names, is_usual, digits, sd_digits, is_far = zip(*cells, strict=True)
    return _Match(set.intersection(*names), all(is_usual), sum(digits), sum(sd_digits), all(is_far))


@np.errstate(all="ignore")
def _matches(column: Floats, count: int) -> list[_Match]:
    """Of its last `count` cells. Each cell comes as its value, and what its last digit is worth."""
    runs, steps = column[:-count][np.isfinite(column[:-count, 0])].T
    if len(runs) < 2:
        return [_Match(set())] * count
    # A spreadsheet shows rounded runs, but takes its statistics from the exact ones. A short run
    # such as 3 has only lost its zeros.
    error = np.clip(10 * abs(runs) * np.nanmin([*(steps / abs(runs)), 1]), steps.min(), steps) / 2
    outward = error * np.sign(runs - runs.mean())
    exact = np.sort(runs + np.array([error, -error, outward, -outward]))
    figures = {"mean": exact.mean(1), "SD": exact.std(1, ddof=1), "population SD": exact.std(1)}
    figures |= {"least": exact[:, 0], "median": np.median(exact, axis=1), "most": exact[:, -1]}
    matches, different = [], len(set(runs))
    for value, step in column[-count:]:
        half, gaps = max(0.499 * step, 1e-13 * abs(value)), abs(runs - value)
        names = {name for name, x in figures.items() if min(x) - half < value < max(x) + half}
        ties, digits = int(sum(gaps <= (0 if value % 1 else half))), 0
        if names & {"mean", "SD", "population SD"} and not ties:
            digits = np.log10(2 * np.median(gaps) / max(half, error.mean()))
            if different < 10:  # one of a few evenly spaced optima can well be their mean
                digits = min(digits, _LIKELY)
            if different >= 5 and step < steps.min():  # no run has so many decimals
                digits += _SURE
        is_far = gaps.min() > np.ptp(runs)
        if "mean" in names:
            matches.append(_Match(names, ties >= len(runs) / 2, digits, 0, is_far))
        else:
            matches.append(_Match(names, ties >= 2, 0, digits, is_far))
    return matches


def _last_digit(numeral: str) -> float:
    """What one in its last place is worth: 0.01 for 36.70, and 100 for 1,2E+3."""
    decimals = re.search(r"[.,](\d+)(?![\d.,])", numeral)
    power = re.search(r"[eE]([-+]?\d+)", numeral)
    return float(f"1e{int(power[1] if power else 0) - len(decimals[1] if decimals else '')}")
