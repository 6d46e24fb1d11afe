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
from itertools import accumulate, pairwise, product, zip_longest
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
_UNITS = re.compile(r"(?:(?:[-–—|=]+|\([^)]*\)\S*|\[[^\]]*\])(?: |$))+")  # or a ruled line
_UNUSED = ("value", "step", "statistic", "ignored")  # the roles of columns that may be left out
_NEEDS_RUNS = "The tests need the value of every run, and cannot use their statistics."
_FALSE = ("false", "falsch", "faux", "falso", "no", "0", "0.0")
_MOST_SUMMARY_ROWS = 7
_NO_COINCIDENCE = 1e-5  # the chance of taking a run for a statistic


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


def _has_only_sums(cells: list[str]) -> bool:
    """Whether a row has formulas such as =AVERAGE(B3:B32), and no numbers."""
    return any(map(sums_up_column, cells, range(len(cells)))) and not any(map(_is_value, cells))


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
        sums = [row for row in filled[:50] if _has_only_sums(sheet.rows[row])]
        self.sheet = sheet
        self.header = _header(sheet, [row for row in filled if row not in units + sums])
        self.headings = [] if self.header is None else sheet.rows[self.header]
        header_rows = self._join_headings()
        self.rows = []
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
        self.columns: dict[str, int] = {}  # by their roles
        self.methods = self._names(self._value_columns(), name)  # by their columns
        self._drop_labelled_rows()

    def _join_headings(self) -> list[list[str]]:
        """If headings repeat, as SSQ and SSQ, the methods are above. Returns the header's rows."""
        lower = self.headings
        repeated = {text for text, count in Counter(lower).items() if text and count > 1}
        upper = self.sheet.rows[self.header - 1] if self.header else []
        if not repeated or len(set(upper) - {""}) < 2:
            return [lower]
        merged: Iterable[str] = accumulate(upper + [""] * len(lower), lambda left, t: t or left)
        self.headings = [
            above if text in repeated and _role(text) in ("", "value") else text or own
            for text, above, own in zip_longest(lower, merged, upper, fillvalue="")
        ]
        return [upper, lower]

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
        text = self._heading(column) if row == self.header else self.sheet.cell(row, column)
        is_problem = column == self.columns.get("problem")
        most = limits.FORMULA_LENGTH if is_problem else limits.NAME_LENGTH
        text = re.sub(r"^'(?=\s*[-=+@])", "", text)  # hsviz's own guard against formulas
        return one_line(text, f"name in {self.sheet.place(row, column)}", most)

    def _leave_out(self, row: int) -> None:
        position = row + 1 if self.sheet.name else row
        self.sheet.left_out.append(f"row {position} ({quoted(self.sheet.words(row))})")

    def _heading(self, column: int) -> str:
        return self.headings[column] if column < len(self.headings) else ""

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
        texts = self._without_side_table(texts)
        roles = {column: _role(self._heading(column)) for column in texts}
        numeric = [column for column in texts if any(map(_is_value, texts[column]))]
        unknown = [column for column in texts if not roles[column]]
        self.columns = {role: column for column, role in reversed(roles.items())}
        if "run" not in self.columns and unknown and self._labels_runs(unknown[0], texts, numeric):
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
        sheet.left_out += [f"the column {quoted(h)}" for h in map(self._heading, left_out) if h]
        return chosen

    def _without_side_table(self, texts: dict[int, list[str]]) -> dict[int, list[str]]:
        """Statistics beside the runs begin with a short column of labels, which stands apart."""
        has_begun = False
        for column, cells in texts.items():
            is_apart = column - 1 not in texts or not self._heading(column)
            beside = zip(cells, texts.get(column + 1, []), strict=False)
            is_labelling = column + 1 in texts and all(label for label, x in beside if _is_value(x))
            if any(map(_is_value, cells)):
                has_begun = True
            elif has_begun and is_apart and not all(cells) and is_labelling:
                self.sheet.left_out.append(f"the table at {self.sheet.place(self.rows[0], column)}")
                return {left: cells for left, cells in texts.items() if left < column}
        return texts

    def _labels_runs(self, column: int, texts: dict[int, list[str]], numeric: list[int]) -> bool:
        """Whether a column with an unknown heading has 1, 2, 3, or Run 1, or only a last "Mean"."""
        cells = texts[column]
        if self.sheet.is_typed or column >= max(numeric, default=0):
            return False
        if column not in numeric:
            return not cells[0] or _counts([re.sub(r"\D", "", text) for text in cells])
        are_results = self._heading(column) and all("." in text for text in cells)  # as 1.0, 2.0
        if are_results or _counts(cells):
            return not are_results
        # Runs may have been deleted or sorted. Their numbers are still small, and all different.
        numbers = [(self.text(r, "problem"), t) for r, t in zip(self.rows, cells, strict=True)]
        numbers = [(problem, text) for problem, text in numbers if _is_value(text)]
        small = set(map(str, range(2 * len(numbers) + 1)))
        if len({each for each in numbers if each[1] in small}) < max(len(numbers), 3):
            return False
        if len(numbers) < 5 or any("".join(texts[c]).isdecimal() for c in numeric if c > column):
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
            headings = listed([quoted(self._heading(column)) for column in values[:8]] or ["none"])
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
            heading = self._heading(column)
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
        usual, count = "", len(self.rows)
        if self.text(self.rows[0], "run"):
            usual, count = labels.most_common(1)[0]
        has_pattern = count > max(1, labels.total() / 4)  # hashes as names have none
        kept = []
        for row in self.rows:
            is_labelled = has_pattern and letters(row) not in ("", usual)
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
                is_summary = _STATISTIC.match(text) or sums_up_column(text, column)
                if is_summary and key in found:  # all that follows under the runs is no run
                    ended.add(key)
                if text and (is_summary or key in ended):
                    sheet.left_out.append(f"{sheet.place(row, column)} ({quoted(text)})")
                elif text.strip("-–—") or ("method" in names and self.text(row, "run")):
                    found.setdefault(key, []).append(_Cell(row, column))
        return found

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
    """Drop the rows under or above the runs that have no label, but hold their mean or the like."""
    problems = defaultdict(list)
    for key, cells in series.items():
        table.drop_padding(cells)
        labels = [label for cell in cells if (label := table.text(cell.row, "run"))]
        if cells and len(set(labels)) == len(labels):  # or else they are curves
            problems[key[1:]].append(cells)
    for columns in problems.values():
        if _drop_summary(table, columns):
            continue
        for cells in columns if columns[1:] else ():  # one that ends alone may have its own
            if sum(other[-1].row >= cells[-1].row >= other[0].row for other in columns) == 1:
                _drop_summary(table, [cells], is_one_of_many=True)


class _Reading(NamedTuple):
    """That the cells in `part` of each column are statistics of the others."""

    chance: float  # that runs would look so much like statistics by luck
    all_fit: bool
    part: slice
    clearest: int = 0  # of its rows


def _drop_summary(table: _Table, columns: list[list[_Cell]], is_one_of_many: bool = False) -> bool:
    """Take the best reading if it is far better than any other, and refuse if it is not."""
    sheet = table.sheet
    numbers = [
        np.array([(table.value(cell), _last_digit(sheet.numeral(*cell))) for cell in cells])
        for cells in columns
    ]
    readings = [_Reading(1, True, slice(0))]  # all are runs
    counts = range(1, min(_MOST_SUMMARY_ROWS, min(map(len, columns)) - 2) + 1)
    for count, is_on_top in product(counts, [False] if is_one_of_many else [False, True]):
        part = slice(count) if is_on_top else slice(-count, None)
        chances = np.array([_chances(each, part) for each in numbers])
        by_row = np.fmin.reduce(chances.prod(axis=0), axis=1)  # one statistic in all columns
        all_fit = not np.isnan(by_row).any()
        if not all_fit:  # the cells that do fit must be beyond doubt, despite those beside them
            by_row = np.where(chances < 0.05, chances, 30).prod(axis=0).min(axis=1).clip(max=1)
        chance = by_row.prod() / (1 if all_fit else _NO_COINCIDENCE)
        chance *= 20 if is_one_of_many else 1  # few tables sum up only one column
        chance *= 1000 if len(columns[0]) - count < 3 else 1  # and still fewer only two runs
        border = columns[0][count - 1 : count + 1] if is_on_top else columns[0][-count - 1 :][1::-1]
        chance *= _layout_odds(table, *(cell.row for cell in border))
        readings += [_Reading(chance, all_fit, part, by_row.argmin())] if chance < 1 else []
    best, *others = sorted(readings, key=lambda each: each.chance)
    rivals = [each for each in others if each.all_fit]
    if not best.all_fit or (rivals and best.chance > _NO_COINCIDENCE * rivals[0].chance):
        why = (
            "That may be a run, or the mean, median, SD, best or worst of the runs. "
            "Remove the statistics, or number only the runs, in a column headed 'run'."
        )
        raise sheet.refusal(*columns[0][best.part][best.clearest], why)
    for cells in columns:
        sheet.left_out += [f"{sheet.place(*cell)} (a statistic)" for cell in cells[best.part]]
        del cells[best.part]
    return bool(others)


def _layout_odds(table: _Table, row: int, run_beside: int) -> float:
    """A row with a number is almost surely a run. One that is set off from the runs is hardly."""
    if table.text(row, "run") or table.sheet.is_typed:
        return 1e7
    rows, away = table.sheet.rows, 1 if run_beside > row else -1
    has_gap = not any(rows[row + away]) and any(rows[run_beside + away])
    return 1e-6 if has_gap or table.text(run_beside, "run") else 1


@np.errstate(all="ignore")
def _chances(column: Floats, part: slice) -> Floats:
    """The chance that runs would look like statistics by luck, by cell of `part` and statistic.

    It is NaN if a cell cannot be that statistic of the others. `column` has a row for each cell,
    with its value and what its last digit is worth.
    """
    suspects, others = column[part], np.delete(column, part, axis=0)
    runs, steps = others[np.isfinite(others[:, 0])].T
    if len(runs) < 2:
        return np.full((len(suspects), 10), math.nan)
    value, step = suspects[:, :1], np.maximum(suspects[:, 1:], 1e-13 * abs(suspects[:, :1]))
    # A spreadsheet shows rounded runs, but takes its statistics from the exact ones.
    error = np.clip(10 * abs(runs) * np.nanmin([*(steps / abs(runs)), 1]), steps.min(), steps) / 2
    outward = error * np.where(runs < runs.mean(), -1, 1)
    exact = np.sort(runs + np.array([0 * error, error, -error, outward, -outward]))
    mean, sd = exact.mean(1), exact.std(1, ddof=1)
    spreads = [sd, exact.std(1), sd**2, sd / mean, 100 * sd / mean]
    ranked = [exact[:, 0], np.median(exact, axis=1), exact[:, -1]]
    figures = np.array([mean, exact.sum(1), *spreads, *ranked])
    fits = (figures.min(1) - 0.499 * step < value) & (value < figures.max(1) + 0.499 * step)

    gaps, miss = abs(runs - value), np.maximum(step, 2 * abs(value - figures[:, 0]))
    chance = miss / (4 * np.median(gaps, axis=1, keepdims=True))  # half lie within the median gap

    # Runs often end at the same few values. If several did, one more is no sign of anything.
    ties = (abs(column[:, 0] - value) <= np.where(value % 1, 0, step / 2)).sum(1, keepdims=True) - 1
    chance = np.clip(chance, np.where(ties, 0.25, 1e-3 if len(set(runs)) < 10 else 0), 0.5)
    is_usual = ties > (1 if len(set(runs)) > len(runs) / 2 else 0)
    chance[:, 1:] = np.where(is_usual, 1, chance[:, 1:])
    many = max(2 if len(runs) > 4 else 1, len(runs) / 4)  # for a mean, unless it is 0
    chance[:, :1] = np.where(ties > np.where(value, many, 1), 1, chance[:, :1])

    # A run has more digits than all others only if each of those ends in a 0 that is not shown.
    digits = np.floor(np.log10(abs(column[:, :1]) / column[:, 1:]) + 1e-9)
    is_finer = (step < steps.min()) & (digits[part] > np.nanmax(np.delete(digits, part)))
    chance *= np.where(is_finer & (ties == 0), 0.1 ** min(len(set(runs) - {0}), 10), 1)
    return np.where(fits, chance, math.nan)


def _last_digit(numeral: str) -> float:
    """What one in its last place is worth: 0.01 for 36.70, and 100 for 1,2E+3."""
    decimals = re.search(r"[.,](\d+)(?![\d.,])", numeral)
    power = re.search(r"[eE]([-+]?\d+)", numeral)
    return float(f"1e{int(power[1] if power else 0) - len(decimals[1] if decimals else '')}")
