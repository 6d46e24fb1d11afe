"""Several setups on one or more problems, all with the same number of evaluations.

Results from other programs are setups that have already run.
"""

import math
import re
from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, FiniteFloat, model_validator

from hsviz import limits
from hsviz.core.ranking import Improvements
from hsviz.errors import InputError, blame, checked_name, quoted, whole
from hsviz.experiment.model import Model, Whole
from hsviz.experiment.problem_spec import ProblemSpec
from hsviz.experiment.run_spec import Setup
from hsviz.experiment.study import Cell, ChosenStudy, check_problems, distinct, telling_name
from hsviz.runs.jobs import Outcome, checkpoints
from hsviz.runs.rank_tests import listed
from hsviz.runs.samples import Sample

USUAL_SETUPS = ("hs", "ihs", "ighs2", "random")
_MOST_SAMPLES = limits.SETUPS * limits.PROBLEMS
_FAIR_SHARE = 0.95  # of the budget; a part of one generation may be left over
_Count = Annotated[int, Field(ge=0, le=limits.WORK)]


class ImportedRun(Model):
    value: FiniteFloat | None = None  # at its end; None if it found none
    violation: FiniteFloat | None = Field(None, gt=0)  # if it ended infeasible
    evaluations: _Count | None = None  # if they are known
    curve: tuple[tuple[_Count, FiniteFloat], ...] = ()  # its value after so many evaluations


class Imported(Model):
    """The runs that another program did with one method, on one problem."""

    method: str
    problem: str = ""  # as its table calls it; a comparison of one problem needs no name
    dim: int | None = None
    runs: tuple[ImportedRun, ...]

    @model_validator(mode="after")
    def _check(self) -> Self:
        checked_name(self.method, "method")
        whole(len(self.runs), f"The number of runs of {quoted(self.method)}", 1, limits.RUNS)
        return self

    @property
    def has_curves(self) -> bool:
        return any(run.curve for run in self.runs)

    def clashes_with(self, other: "Imported") -> bool:
        """One method may have several sets of results, but only for different problems."""
        problems = {_letters(self.problem), _letters(other.problem)} - {""}
        dims = {self.dim, other.dim} - {None}
        return self.method == other.method and len(problems) < 2 and len(dims) < 2


class ImportedSample(Sample):
    """Runs from another program. Their numbers from 1 stand for seeds, and they have no points."""

    is_imported = True

    def __init__(self, spec: ProblemSpec, results: Imported | None, has_curves: bool) -> None:
        runs, sign = results.runs if results else (), spec.build().sign
        moments = [spent for run in runs for spent, _ in run.curve]
        first = min(moments, default=1)
        ni = max(first + 1, *moments, *(run.evaluations or 0 for run in runs), 0) - first
        found = {}
        for number, run in enumerate(runs, start=1):
            spent, values = np.reshape(sorted(run.curve), (-1, 2)).T
            steps = Improvements(spent.astype(np.intp), sign * np.minimum.accumulate(sign * values))
            value = steps.values[-1] if run.curve else math.nan if run.value is None else run.value
            curve = steps.after(first + checkpoints(ni))
            curve[-1] = math.nan if run.violation else value
            found[number] = Outcome(value, run.violation or 0.0, curve, steps, x=np.empty(0))
        # Like random search, the method has no memory, and nothing to be set.
        super().__init__(Cell(spec, Setup.of("random"), ni), found)
        self.has_curves, self.evaluations = has_curves, first + self.generations
        self.spent = np.array([run.evaluations or math.nan for run in runs])

    def standing(self) -> Any:
        """Runs that beat the optimum all have no error, but still rank by their values."""
        keys, gaps = super().standing(), self.problem.sign * (self.values - self.reference)
        return np.where(self.feasible & (gaps < -self.smallest_error), 1j * gaps, keys)


def named_apart(found: Sequence[Imported], others: Sequence[Imported], file: str) -> list[Imported]:
    """Add the name of their file to the methods whose names the `others` have too."""
    taken = {each.method for each in found if any(map(each.clashes_with, others))}
    suffix = f" ({file[-limits.NAME_LENGTH // 2 :]})"
    names = {name: name[: limits.NAME_LENGTH - len(suffix)] + suffix for name in taken}
    return [each.changed(method=names.get(each.method, each.method)) for each in found]


class Comparison(ChosenStudy):
    kind: Literal["compare"] = "compare"
    problems: tuple[ProblemSpec, ...]
    setups: tuple[Setup, ...] = ()
    evaluations: Whole = 2000
    results: tuple[Imported, ...] = ()

    @model_validator(mode="before")
    @classmethod
    def _with_usual_setups(cls, data: dict[str, Any]) -> dict[str, Any]:
        if "setups" in data or data.get("results"):
            return data
        return data | {"setups": tuple(map(Setup.of, USUAL_SETUPS))}

    def plain(self, for_link: bool = False) -> dict[str, Any]:
        """A link has no room for imported results."""
        return Model.plain(self.model_copy(update={"results": ()}) if for_link else self, for_link)

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_problems(self.problems)
        with blame("setups"):
            whole(len(self.setups) + len(self.methods), "The number of setups", 1, limits.SETUPS)
        with blame("results"):
            whole(len(self.results), "The number of imported samples", 0, _MOST_SAMPLES)
            kept = sum(len(run.curve) or 1 for each in self.results for run in each.runs)
            whole(kept, "The number of imported runs and improvements", 0, limits.IMPORTED_VALUES)
            self._check_method_names()
        dim = max(problem.dim or 1 for problem in self.problems)
        for k, setup in enumerate(self.setups):
            setup.check_dimension(dim, f"setups.{k}.variant")
            if setup.label and setup.label in [each.label for each in self.setups[:k]]:
                raise InputError(f"Two setups are named '{setup.label}'.", f"setups.{k}.label")
        with blame("evaluations"):
            whole(self.evaluations, "The number of evaluations", 2, limits.NI)
            hms = max((setup.first_evaluations for setup in self.setups), default=0)
            if hms >= self.evaluations:
                raise InputError(
                    f"Filling a memory of HMS {hms:,} leaves nothing of {self.evaluations:,} "
                    "evaluations. Lower HMS, or allow more evaluations."
                )
        self._check_size()
        return self

    def _check_method_names(self) -> None:
        """A table of one method's runs often has columns for the variables too."""
        several = len(self.methods) > 1
        for position, method in self.imported():
            problem = self.problems[position].build()
            if several and method in (*problem.names, problem.objective_name):
                raise InputError(
                    f"{quoted(method)} is a variable or the objective of the problem, not a "
                    "method. Remove the variables' columns, or give the method another name."
                )

    @property
    def methods(self) -> list[str]:
        """Those whose results were imported."""
        return list(dict.fromkeys(each.method for each in self.results))

    @property
    def setup_names(self) -> list[str]:
        """The imported methods come last."""
        problems = [problem.build() for problem in self.problems]
        setups = [setup.on(*problems) for setup in self.setups]
        names = [telling_name(setup, setups) for setup in setups]
        imported = [f"{name} (imported)" if name in names else name for name in self.methods]
        return distinct(names + imported)

    @property
    def problem_names(self) -> list[str]:
        return distinct([problem.title for problem in self.problems])

    def imported(self) -> dict[tuple[int, str], Imported]:
        """The results by their problem's position and their method. Other problems' stay unused."""
        found: dict[tuple[int, str], Imported] = {}
        spellings = list(map(_spellings, self.problems, self.problem_names)) if self.results else []
        for each in self.results:
            position = self._position(each, spellings)
            if position is not None and (position, each.method) in found:
                raise InputError(
                    f"Two sets of results are called {quoted(each.method)}. Rename one."
                )
            if position is not None:
                found[position, each.method] = each
        used = {method for _, method in found}
        for each in self.results:
            if each.method not in used:
                theirs = quoted(each.problem) + (f" in {each.dim}-D" if each.dim else "")
                raise InputError(
                    f"The results of {quoted(each.method)} are for {theirs}, and "
                    f"the comparison is on {'; '.join(self.problem_names)}."
                )
        return found

    def _position(self, results: Imported, spellings: list[list[list[str]]]) -> int | None:
        """Of the problem that the results are for. A more exact name goes before a shorter one."""
        if not results.problem:
            if len(self.problems) > 1:
                raise InputError("For several problems, the results need a column 'problem'.")
            return 0
        wanted = _letters(results.problem)
        fitting = [k for k, spec in enumerate(self.problems) if results.dim in (None, spec.dim)]
        for names in zip(*spellings, strict=True):
            found = [k for k in fitting if wanted in names[k]]
            if found[1:]:
                titles = " or ".join(quoted(self.problem_names[k]) for k in found[:2])
                raise InputError(f"The problem {quoted(results.problem)} may be {titles}.")
            if found:
                return found[0]
        return None

    @property
    def has_curves(self) -> bool:
        return bool(self.setups) or any(each.has_curves for each in self.results)

    @property
    def budget(self) -> int | None:
        """The evaluations of every run, if the imported ones are known to have had the same."""
        spent = {run.evaluations for each in self.imported().values() for run in each.runs}
        spent |= {self.evaluations} if self.setups else set()
        return spent.pop() if len(spent) == 1 else None

    @property
    def footnotes(self) -> list[str]:
        if not self.results:
            return []
        counted, imported = [], self.imported()
        for name in self.methods:
            counts = [len(each.runs) for (_, method), each in imported.items() if method == name]
            counted.append(f"{name} ({spanned(counts)} run{'' if max(counts) == 1 else 's'})")
        equal = f", at the same budget of {self.budget:,} evaluations" if self.budget else ""
        return [f"The results of {listed(counted)} were imported{equal}."]

    def gave_up(self, problems: list[list[Sample]]) -> list[str]:
        """About the user's own searches that left much of their budget unused."""
        found, budget = [], self.evaluations
        for position, name in enumerate(self.setup_names[: len(self.setups)]):
            spent = np.concatenate([samples[position].spent for samples in problems])
            if len(early := spent[spent < _FAIR_SHARE * budget]):
                found.append(
                    f"{name} gave up early in {len(early):,} of {len(spent):,} runs, after a "
                    f"median of {np.median(early):,.0f} of its {budget:,} evaluations.\n"
                    "To use them all, let it start again in a loop: hsviz stops it at the budget."
                )
        return found

    def setup_position(self, setup: str | int) -> int:
        """Of a setup given by its name, its method's name, or its position from 0."""
        shown = self.setup_names
        if not isinstance(setup, str):
            return whole(setup, "The setup's position", 0, len(shown) - 1)
        methods = [each.variant for each in self.setups]
        for names in (shown, [name.lower() for name in shown], methods):
            wanted = setup if names is shown else setup.strip().lower()
            if names.count(wanted) == 1:
                return names.index(wanted)
        raise InputError(f"{quoted(setup)} does not name one setup. Use {'; '.join(shown)}.")

    def cell(self, problem: int, setup: int) -> Cell:
        """A larger memory costs evaluations, so it gets fewer improvisations."""
        spec = self.problems[problem]
        unnamed = self.setups[setup].on(spec.build()).model_copy(update={"label": ""})
        return Cell(spec, unnamed, self.evaluations - unnamed.first_evaluations)

    def cells(self) -> list[Cell]:
        return [self.cell(p, s) for p in range(len(self.problems)) for s in range(len(self.setups))]


def spanned(counts: list[int]) -> str:
    low, high = min(counts), max(counts)
    return f"{low:,}" if low == high else f"{low:,} to {high:,}"


def _letters(name: str) -> str:
    """A name without its case and punctuation. The signs of a formula count."""
    return re.sub(r"[\s,_'’]|(?<=\w)-(?=\w)", "", name).casefold()


def _spellings(spec: ProblemSpec, title: str) -> list[list[str]]:
    """What a table may call a problem, from the most exact name to the least."""
    undimensioned = title.replace(f", {spec.dim}-D", "")
    bare = [spec.name or spec.formula or "", spec.formula_name or spec.build().title]
    bare += re.findall(r"^BBOB (f\d+)", title)
    return [list(map(_letters, names)) for names in ([title], [undimensioned], bare)]
