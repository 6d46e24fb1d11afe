"""What every study's report has: its tables, footnotes, cautions and caption."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import pandas as pd

from hsviz.arrays import Floats
from hsviz.drawing.captions import credited
from hsviz.experiment.cautions import about_optimum, about_undefined
from hsviz.experiment.study import ChosenStudy, Study
from hsviz.runs.jobs import Job, Outcome
from hsviz.runs.samples import Sample, by_problem, gather
from hsviz.studies.shared_figures import Figure, setup_figures


def notes(study: Study, samples: Sequence[Sample]) -> list[str]:
    """Sentences about these samples of the study."""
    found, targets = [], {sample.target for sample in samples}
    for sample in samples:
        title, optimum = sample.cell.problem.title, sample.problem.optimum
        if sample.target is not None:
            where = f" on {title}" if len(targets) > 1 else ""
            found.append(f"A run{where} succeeds when its error is at most {sample.target:g}.")
        if sample.feasible.any() and not (optimum and optimum.value == sample.reference):
            state = f"not exactly {optimum.value:.10g}" if optimum else "unknown"
            found.append(
                f"The optimum of {title} is {state}, so its error is measured from the best value "
                f"that any run found, {sample.reference:.10g}."
            )
        if not optimum and isinstance(study, ChosenStudy) and study.target is None:
            found.append("A success rate or a running time needs an optimum or a target.")
        if not sample.feasible.all():
            order = ", by their violation" if sample.problem.constraints else ""
            found.append(
                f"Runs that end {sample.failure} rank last{order}. "
                "A figure that depends on one is n/a."
            )
    return list(dict.fromkeys([*found, *study.footnotes]))


_RUN_COLUMNS = ["seed", "evaluations", "value", "error", "feasible", "max_violation"]


class Table(NamedTuple):
    """One of a report's tables, which has the name of the report's attribute."""

    title: str
    printable: bool = False  # short enough to typeset
    footnotes: Callable[[Any], list[str]] = lambda _: []  # from the report

    def notes(self, report: "Report") -> list[str]:
        """The sentences to print under it."""
        return list(dict.fromkeys([*report.about_progress, *self.footnotes(report)]))


class Report:
    """A study's results. `runs` has a row per run, `summary` per cell, `curves` per checkpoint."""

    study: Study
    # A new entry appears in Export, `--data` and the ZIP. The first one holds the raw data.
    TABLES: ClassVar[dict[str, Table]] = {
        "runs": Table("Every run"),
        "summary": Table("Summary", True, lambda report: report.footnotes),
        "curves": Table("Convergence curves"),
    }

    def __init__(self, study: Study, outcomes: Mapping[Job, Outcome]) -> None:
        target = getattr(study, "target", None)
        self.study, self.samples = study, gather(study.cells(), study.seeds, outcomes, target)
        self.complete = all(len(sample) == len(study.seeds) for sample in self.samples)

    @classmethod
    def tables_of(cls, study: Any) -> dict[str, Table]:
        """Those of the `TABLES` that this study has."""
        return cls.TABLES

    @classmethod
    def figures_of(cls, study: Any) -> dict[str, Figure]:
        """The figures that this study has, the default first."""
        return setup_figures(study)

    def _settings_in_words(self) -> str:
        """The first sentences of the caption."""
        raise NotImplementedError

    def _labels(self) -> list[dict[str, Any]]:
        """The columns that tell each sample from the others."""
        raise NotImplementedError

    def labelled(self) -> list[tuple[dict[str, Any], Sample]]:
        return list(zip(self._labels(), self.samples, strict=True))

    @cached_property
    def runs(self) -> pd.DataFrame:
        rows = []
        for tags, sample in self.labelled():
            # Only `names=` renames the columns: a benchmark's and a formula's stay x1, x2, …
            names = sample.problem.labels if sample.problem.own and not sample.problem.latex else ()
            facts = zip(sample.rows(), sample.points, strict=True)
            rows += [with_point(tags | row, point, names) for row, point in facts]
        table = pd.DataFrame(
            rows, columns=None if rows else [*self.labelled()[0][0], *_RUN_COLUMNS]
        )
        if "success" in table and table["success"].isna().any():  # some problems have no target
            table["success"] = table["success"].astype(float)
        return table

    @cached_property
    def summary(self) -> pd.DataFrame:
        return pd.DataFrame([tags | sample.summary() for tags, sample in self.labelled()])

    @cached_property
    def curves(self) -> pd.DataFrame:
        shares = {"better_quartile": 0.25, "median": 0.5, "worse_quartile": 0.75}
        tables = [
            tags
            | {"evaluations": sample.evaluations}
            | {name: sample.quantile(share) for name, share in shares.items()}
            | dict(zip(("mean", "sd"), sample.mean_and_sd(), strict=True))
            for tags, sample in self.labelled()
        ]
        return pd.concat(map(pd.DataFrame, tables), ignore_index=True)

    def table(self, name: str) -> pd.DataFrame:
        """A table to export. If runs are missing, a table of results says so in a column."""
        table: pd.DataFrame = getattr(self, name)
        is_final = self.complete or name in ("runs", "others", "improvements")
        return table if is_final else table.assign(provisional=True)

    @cached_property
    def _progress(self) -> str:
        finished, planned = sum(map(len, self.samples)), self.study.size()[0]
        return "" if self.complete else f"Provisional ({finished:,} of {planned:,} runs)"

    @property
    def about_progress(self) -> list[str]:
        """A footnote for a study that was stopped, or is still running."""
        return [] if self.complete else [f"{self._progress}."]

    def _so_far(self, sentence: str) -> str:
        """A conclusion, which must not pass for final while runs are missing."""
        return sentence if self.complete or not sentence else f"{self._progress}: {sentence}"

    @cached_property
    def cautions(self) -> list[str]:
        """Facts about the runs that their reader should know."""
        problems = {s[0].cell.problem.title: _cautions(s) for s in by_problem(self.samples)}
        found = [
            text if all(text in each for each in problems.values()) else f"{title}: {text}"
            for title, texts in problems.items()
            for text in texts
        ]
        return list(dict.fromkeys(found))

    @property
    def footnotes(self) -> list[str]:
        return [*notes(self.study, self.samples), *self.cautions]

    def caption(self, sentences: Sequence[str] = ()) -> str:
        """Every setting behind the results, then these `sentences`, and the methods' papers."""
        first, last = self.study.seeds[0], self.study.seeds[-1]
        several = f"{last - first + 1} runs each, with seeds {first} to {last}."
        seeds = several if first < last else f"One run each, with seed {first}."
        parts = [self._settings_in_words(), seeds, *sentences, *self.footnotes]
        cells = self.study.cells()
        text = " ".join(dict.fromkeys([*parts, *self.about_progress]))
        return credited(text, [cell.setup for cell in cells], [cell.problem for cell in cells])

    def __repr__(self) -> str:
        return repr(self.summary)


def with_point(row: dict[str, Any], point: Floats, names: Sequence[str]) -> dict[str, Any]:
    """Add a column for each variable. Without `names` they are x1, x2, …"""
    names = names or [f"x{j + 1}" for j in range(len(point))]
    columns = [f"{name} (variable)" if name in row else name for name in names]
    return row | dict(zip(columns, point.tolist(), strict=False))


def _cautions(samples: list[Sample]) -> list[str]:
    """Of the runs on one problem."""
    problem, tries = samples[0].problem, sum(int(sample.spent.sum()) for sample in samples)
    found = sorted({text for sample in samples for text in sample.cautions})
    if undefined := sum(sample.undefined for sample in samples):
        found += about_undefined(undefined, tries)
    if problem.optimum and problem.optimum.value != samples[0].reference:
        found += about_optimum(problem, samples[0].reference)
    return found
