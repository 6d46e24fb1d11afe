"""What the reports of all studies share: tables, footnotes, cautions, a caption and figures.

Each study's own report adds its tables and figures, and says what a command or a notebook shows.
"""

import html
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from string import ascii_lowercase
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from hsviz.arrays import Floats, Ints
from hsviz.core.problem import Problem
from hsviz.drawing.captions import credited
from hsviz.drawing.options import Options
from hsviz.drawing.tables import Entry, Group, Printed, as_text, for_reading
from hsviz.errors import InputError
from hsviz.experiment.cautions import about_optimum, about_undefined, fact
from hsviz.experiment.study import ChosenStudy, Study, distinct, short_names
from hsviz.experiment.view import View
from hsviz.export.saving import Drawable
from hsviz.export.subjects import CURVES, SCALES, Figure, Printout, Subject, Table
from hsviz.runs.jobs import Job, Outcome
from hsviz.runs.plot_data import (
    FEW_LINES,
    STYLES,
    Box,
    BoxPlot,
    Grid,
    Heatmap,
    Line,
    LinePlot,
    Style,
    Symbol,
)
from hsviz.runs.rank_tests import listed
from hsviz.runs.samples import Sample, by_problem, gather
from hsviz.runs.scales import Axis, pretty
from hsviz.studies.documents import AnyStudy

_MOST_BANDS = 4  # more of them would hide the curves in a small panel
QUARTILES = "Median and interquartile band"
_HALF_BANDS = "Mean ± one SD; a band that nears zero is drawn only above its mean"
_SHAPES = {
    "o": "circle", "s": "square", "^": "triangle-up", "D": "diamond", "v": "triangle-down",
    "P": "cross",
}  # fmt: skip
_SYMBOLS = [Symbol(*names, hollow) for hollow in (False, True) for names in _SHAPES.items()]
# Many lines also get symbols, to differ in greyscale.
_WITH_SYMBOLS = [replace(style, symbol=s) for style, s in zip(STYLES, _SYMBOLS, strict=True)]

BEST_IS_BOLD = "The best mean is bold."
_SIGNS = {"win": "+", "tie": "=", "loss": "−", "": ""}
_NEEDS_TARGET = "A success rate or a running time needs an optimum or a target."
_RUN_COLUMNS = ["seed", "evaluations", "value", "error", "feasible", "max_violation"]


class Summarised(Drawable):
    """What a notebook and the prompt show of a report."""

    def in_brief(self) -> tuple[list[str], pd.DataFrame]:
        """Its conclusions and its main table."""
        raise NotImplementedError

    def _repr_html_(self) -> str:
        """The class keeps a notebook from reading the dollars in a name as mathematics."""
        sentences, table = self.in_brief()
        head, *rows = as_text(table)
        words = "".join(f"<p>{html.escape(sentence)}</p>" for sentence in sentences if sentence)
        shown = pd.DataFrame(rows, columns=head).to_html(index=False, max_rows=60, border=0)
        return f'<div class="tex2jax_ignore mathjax_ignore">{words}{shown}</div>'

    def __repr__(self) -> str:
        sentences, table = self.in_brief()
        return "\n".join([*filter(None, sentences), repr(table)])


class Report(Subject, Summarised):
    """A study's results. `runs` has a row per run, `summary` per cell, `curves` per checkpoint."""

    study: AnyStudy
    # Each is an attribute. One that papers lay out in their own way also has `printed_NAME`.
    TABLES: ClassVar[dict[str, Table]] = {
        "runs": Table("Every run", False, lambda r: r.about_errors, has_values=True, is_raw=True),
        "summary": Table("Summary", True, lambda r: r.summary_footnotes, has_values=True),
        "curves": Table("Convergence curves", has_values=True),
    }
    IN_JSON: ClassVar[tuple[str, ...]] = ("summary",)  # the attributes that `--json` prints

    def __init__(self, study: AnyStudy, outcomes: Mapping[Job, Outcome]) -> None:
        target = getattr(study, "target", None)
        self.study, self.samples = study, gather(study.cells(), study.seeds, outcomes, target)
        self.document, self.problem_names = study, study.problem_names
        self.about_origin: list[str] = []  # for the caption
        finished, planned = sum(map(len, self.samples)), len(self.samples) * len(study.seeds)
        self.complete = finished == planned
        self._progress = f"Provisional ({finished:,} of {planned:,} runs)"
        # The footnotes of every table of a study that was stopped, or is still running.
        self.about_progress = [] if self.complete else [f"{self._progress}."]

    # Figures, tables and problems are not stored, because pickle refuses their functions.
    @property
    def figures(self) -> dict[str, Figure]:  # type: ignore[override]
        return {name: each for name, each in self._figures().items() if self._offers(name)}

    @property
    def tables(self) -> dict[str, Table]:  # type: ignore[override]
        return {name: each for name, each in self.TABLES.items() if self._offers(name)}

    def _offers(self, name: str) -> bool:
        """Whether a table or a figure of this name means something in this study."""
        return True

    def _figures(self) -> dict[str, Figure]:
        """These suit a study that runs several setups on each problem."""
        figures = {
            "convergence": Figure("Convergence", _convergence, CURVES),
            "box": Figure("Final values (box plot)", _box, SCALES),
        }
        grid = Figure("Convergence on every problem", _grid, CURVES, across_problems=True)
        return figures | ({"grid": grid} if len(self.problem_names) > 1 else {})

    def plot_data(self, figure: str, options: Options) -> Any:
        """The plot, which says so if runs are missing."""
        plot: Any = self.figures[figure].plot(self, options)
        if self.complete:
            return plot
        if isinstance(plot, Heatmap):
            label = f"{plot.colour.label} (provisional)"
            return replace(plot, colour=replace(plot.colour, label=label))
        return replace(plot, footnote=" ".join([*self.about_progress, plot.footnote]).strip())

    @property
    def problems(self) -> list[Problem]:  # type: ignore[override]
        return [samples[0].problem for samples in by_problem(self.samples)]

    def _settings_in_words(self) -> str:
        """The first sentences of the caption."""
        raise NotImplementedError

    def _labels(self) -> list[dict[str, Any]]:
        """The columns that tell each sample from the others."""
        raise NotImplementedError

    def labelled(self) -> list[tuple[dict[str, Any], Sample]]:
        return list(zip(self._labels(), self.samples, strict=True))

    def named_samples(self, problem: int) -> tuple[list[str], list[Sample]]:
        """The samples on the problem at this position, and their setups' names."""
        count = len(self.samples) // len(self.problem_names)
        own = self.labelled()[problem * count :][:count]
        return [list(tags.values())[-1] for tags, _ in own], [sample for _, sample in own]

    def shown(self, view: View) -> tuple[list[str], list[Sample]]:
        """Those on the problem that the view shows."""
        return self.named_samples(self.shown_problem(view))

    @cached_property
    def runs(self) -> pd.DataFrame:
        rows = []
        for tags, sample in self.labelled():
            # Only `names=` renames the columns: a benchmark's and a formula's stay x1, x2, …
            names = sample.problem.labels if sample.problem.own and not sample.problem.latex else ()
            facts = zip(sample.rows(), sample.points, strict=True)
            rows += [with_point(tags | row, point, names) for row, point in facts]
        columns = None if rows else [*self.labelled()[0][0], *_RUN_COLUMNS]
        table = pd.DataFrame(rows, columns=columns)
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
            if sample.has_curves
        ]
        return pd.concat(map(pd.DataFrame, tables or [{}]), ignore_index=True)

    def table(self, name: str) -> pd.DataFrame:
        """A table to export. If runs are missing, a table of results says so in a column."""
        table: pd.DataFrame = getattr(self, name)
        is_final = self.complete or self.TABLES[name].is_raw
        return table if is_final else table.assign(provisional=True)

    def table_parts(self, name: str, options: Options) -> Iterator[pd.DataFrame]:
        yield self.table(name)

    def printed(self, name: str, options: Options | None = None) -> Printed:
        """A table to read. Means are those of the errors, if wanted and all optima are known."""
        error, digits = (options.view.error, options.digits) if options else (True, None)
        error = error and name == "means" and all(problem.optimum for problem in self.problems)
        if lay_out := getattr(self, f"printed_{name}", None):
            table: Printed = lay_out(error, digits)
        else:
            table = Printed.of(for_reading(self.table(name), self.problems), digits=digits)
        entry = self.TABLES[name]
        footnotes = self.about_values(error=error) if entry.has_values else []
        footnotes += [*table.footnotes, *entry.footnotes(self)]
        footnotes += [*self.about_progress, *self.study.footnotes]
        footnotes += self.about_values("Target", error=True) if name == "ert" else []
        if entry.has_values and len({(p.objective_name, p.unit) for p in self.problems}) == 1:
            table = table.measuring(self.problems[0], error)
        return table._replace(footnotes=_facts(footnotes))

    def _about_means(self, error: bool, runs: str, marks: str) -> list[str]:
        """The footnotes of the printed means. `marks` explains its bold type and its signs."""
        shared = short_names(self.problem_names)[1]
        measure = f"{'error' if error else 'value'} over {'' if self.complete else 'up to '}{runs}"
        measure += f" ({shared})" if shared else ""
        footnotes = [f"Mean ± SD of the final {measure}. {marks}".strip()]
        footnotes += self.about_errors if error else []
        if not all(sample.feasible.all() for sample in self.samples):
            footnotes.append("A mean is n/a if a run ended infeasible.")
        return footnotes

    def about_values(self, lead: str = "Values", error: bool = False) -> list[str]:
        """What the values measure, on the problems that name their objective."""
        problems = {sample.cell.problem.title: sample.problem for sample in self.samples}
        measures = {title: each.measure(error) for title, each in problems.items()}
        named = {title: measures[title] for title, each in problems.items() if each.names_objective}
        if len(set(measures.values())) == 1:
            return [f"{lead}: {measure}." for measure in set(named.values())]
        return [f"{lead} on {title}: {measure}." for title, measure in named.items()]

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
    def caveats(self) -> list[str]:
        """The cautions that limit its conclusion, and so stand right after that."""
        return []

    @property
    def footnotes(self) -> list[str]:
        return [*notes(self.study, self.samples), *self.cautions, *self.caveats]

    @property
    def about_errors(self) -> list[str]:
        """What errors are measured from, on the problems where that is not the optimum."""
        return list(dict.fromkeys(filter(None, map(_about_reference, self.samples))))

    @property
    def summary_footnotes(self) -> list[str]:
        """A summary has no errors, so only a success rate needs them explained."""
        needless = {_about_reference(sample) for sample in self.samples if sample.target is None}
        return [footnote for footnote in self.footnotes if footnote not in needless]

    def caption(self) -> str:
        """Every setting behind the results, and the methods' papers."""
        parts = [self._settings_in_words(), self._seeds_in_words(), *self.about_origin]
        facts = [*self.footnotes, *self.about_progress]
        text = " ".join(filter(None, [*parts, *_facts(facts)]))
        cells = [sample.cell for sample in self.samples]
        return credited(text, [cell.setup for cell in cells], [cell.problem for cell in cells])

    def _seeds_in_words(self) -> str:
        first, last = self.study.seeds[0], self.study.seeds[-1]
        several = f"{last - first + 1} runs each, with seeds {first} to {last}."
        return several if first < last else f"One run each, with seed {first}."

    def printout(self) -> Printout:
        """What its command prints."""
        raise NotImplementedError

    def _summary_printout(self, summary: pd.DataFrame) -> Printout:
        yield "Final objective values", Printed.of(summary)
        for note in [*self.about_progress, *self.about_values(), *notes(self.study, self.samples)]:
            yield f"{note}\n"

    def _means_printout(self) -> Printout:
        yield "Final results", (means := self.printed("means"))
        yield self.footer_of(means).replace(BEST_IS_BOLD, "The best mean has a *.")

    def footer_of(self, table: Printed) -> str:
        """The table's footnotes, for a place that has shown the caveats already."""
        return " ".join(text for text in table.footnotes if text not in map(fact, self.caveats))

    def as_json(self) -> dict[str, Any]:
        parts = {name: getattr(self, name) for name in ("complete", *self.IN_JSON)}
        return {
            name: part.to_dict("records") if isinstance(part, pd.DataFrame) else part
            for name, part in parts.items()
        }


def _facts(footnotes: list[str]) -> list[str]:
    """Each once, and without the advice, which is not for the reader of a thesis."""
    return list(dict.fromkeys(fact(text) for text in footnotes if text and text != _NEEDS_TARGET))


def _about_reference(sample: Sample) -> str:
    """What its errors are measured from, unless that is the optimum."""
    optimum = sample.problem.optimum
    if not sample.feasible.any() or (optimum and optimum.value == sample.reference):
        return ""
    state = f"not exactly {optimum.value:.10g}" if optimum else "unknown"
    return (
        f"The optimum of {sample.cell.problem.title} is {state}, so its error is measured from the "
        f"best value that {'hsviz' if optimum else 'any run'} found, {sample.reference:.10g}."
    )


def notes(study: Study, samples: Sequence[Sample]) -> list[str]:
    """Sentences about these samples of the study."""
    found, targets = [], {sample.target for sample in samples}
    for sample in samples:
        if sample.target is not None:
            where = f" on {sample.cell.problem.title}" if len(targets) > 1 else ""
            found.append(f"A run{where} succeeds when its error is at most {sample.target:g}.")
        found.append(_about_reference(sample))
        if not sample.problem.optimum and isinstance(study, ChosenStudy) and study.target is None:
            found.append(_NEEDS_TARGET)
        if not sample.feasible.all():
            order = ", by their violation" if sample.problem.constraints else ""
            found.append(
                f"Runs that end {sample.failure} rank last{order}. "
                "A figure that depends on one is n/a."
            )
    return list(dict.fromkeys(filter(None, [*found, *study.footnotes])))


def rows_of_means(means: pd.DataFrame, rows: list[str], error: bool, digits: int | None) -> Group:
    """Lay out a report's `means`. `rows` names the printed row of each of its entries."""
    printed: list[list[str | Entry]] = []
    for name, own in means.groupby(np.array(rows), sort=False):
        mean, sd = own[["mean_error", "sd_error"] if error else ["mean", "sd"]].to_numpy().T
        signs = own["result"].map(_SIGNS)
        printed.append([str(name), *Entry.row(mean, sd, signs, own["is_best"], digits)])
    return Group(printed)


def with_point(row: dict[str, Any], point: Floats, names: Sequence[str]) -> dict[str, Any]:
    """Add a column for each variable. Without `names` they are x1, x2, …"""
    names = names or [f"x{j + 1}" for j in range(len(point))]
    columns = [f"{name} (variable)" if name in row else name for name in names]
    return row | dict(zip(columns, point.tolist(), strict=False))


def _cautions(samples: list[Sample]) -> list[str]:
    """Of the runs on one problem."""
    problem = samples[0].problem
    tries = sum(int(sample.spent.sum()) for sample in samples if not sample.is_imported)
    found = sorted({text for sample in samples for text in sample.cautions})
    if undefined := sum(sample.undefined for sample in samples):
        found += about_undefined(undefined, tries)
    imported = [value for s in samples if s.is_imported for value in s.values[s.feasible]]
    best = min([samples[0].reference, *imported], key=lambda value: problem.sign * value)
    return found + about_optimum(problem, best)


def measure(sample: Sample, error: bool) -> str:
    return sample.problem.axis_label(error and bool(sample.problem.optimum))


def higher_is_better(sample: Sample, error: bool) -> bool:
    return sample.problem.maximize and not (error and sample.problem.optimum)


def _with_failures(name: str, sample: Sample, lead: str = "") -> str:
    failed = int((~sample.feasible).sum())
    return f"{name} ({lead}{failed}\N{NBSP}{sample.failure})" if failed else name


def moments(sample: Sample, options: Options) -> Ints:
    return sample.generations if options.x == "generations" else sample.evaluations


def time_axis(samples: Sequence[Sample], options: Options) -> Axis:
    end = float(max(moments(sample, options)[-1] for sample in samples if sample.has_curves))
    return Axis("Generation" if options.x == "generations" else "Evaluations", 0, end)


def with_curves(names: Sequence[str], samples: Sequence[Sample]) -> list[tuple[str, Sample, Style]]:
    """The samples that have curves. A setup has the same style in every figure."""
    named = zip(names, samples, STYLES if len(names) <= FEW_LINES else _WITH_SYMBOLS, strict=False)
    return [(name, sample, style) for name, sample, style in named if sample.has_curves]


def about_curves(names: Sequence[str], samples: Sequence[Sample]) -> list[str]:
    """The footnote of whatever needs curves, if some setups have none."""
    without = [name for name, sample in zip(names, samples, strict=True) if not sample.has_curves]
    shown = [name for name in names if name not in without]
    lone = f"Only {shown[0]} is shown. " if len(shown) == 1 else ""  # one line gets no legend
    return [f"{lone}Left out, with final values only: {listed(without)}"] if without else []


def convergence(
    names: Sequence[str], samples: Sequence[Sample], options: Options, bands: bool = True
) -> LinePlot:
    """A curve starts once enough of its runs are feasible for the statistic to exist."""
    view, time, bands = options.view, time_axis(samples, options), bands and len(names) <= FEW_LINES
    lines, ran, footnote = [], [], "Mean ± one SD" if view.mean else QUARTILES
    for name, sample, style in with_curves(names, samples):
        low, middle, high = sample.quartiles(view.error)
        if view.mean:
            mean, sd = sample.mean_and_sd()
            middle = sample.shown(mean, view.error)
            with np.errstate(all="ignore"):
                low, high = middle - sd, middle + sd
            # On a log axis zero is infinitely far down, so such a band would flood the plot.
            if view.log and not (middle < 0).any() and (low < middle / 10).any():
                low, footnote = middle, _HALF_BANDS
        name = name if np.isfinite(middle[-1]) else _with_failures(name, sample, "no curve: ")
        band = (low, high) if bands else None
        lines.append(Line(name, moments(sample, options), middle, style, steps=True, band=band))
        ran += lines[-1:] if sample else []
    until = None
    if ran and all(np.isnan(line.y[0]) for line in ran):
        until = float(min(line.x[np.isfinite(line.y)].min(initial=int(time.high)) for line in ran))
    extent = [y for line in lines for y in (line.y, *(line.band or ()))]
    y_axis = Axis.fit(measure(samples[0], view.error), extent, view.log)
    statistic = "Mean" if view.mean else "Median"
    footnote = ". ".join([footnote if bands else statistic, *about_curves(names, samples)])
    shade = f"no feasible {statistic.lower()} yet"
    return LinePlot(time, y_axis, tuple(lines), until, footnote, shade)


def final_values(
    names: Sequence[str], samples: Sequence[Sample], log: bool, error: bool
) -> BoxPlot:
    boxes = tuple(
        Box(
            _with_failures(name, sample),
            style,
            sample.shown(sample.values[sample.feasible], error),
            tuple(np.array(sample.seeds, int)[sample.feasible].tolist()),
            sample.shown(np.array([sample.quantile(q / 4)[-1] for q in range(5)]), error),
        )
        for name, sample, style in zip(names, samples, STYLES, strict=False)
    )
    first, failures = samples[0], not all(sample.feasible.all() for sample in samples)
    axis = Axis.fit(measure(first, error), [box.points for box in boxes], log)
    footnote = f"Lines that leave the plot reach {first.failure} runs" if failures else ""
    return BoxPlot(axis, boxes, higher_is_better(first, error), footnote)


def has_target(report: Report, options: Options) -> bool:
    return report.shown(options.view)[1][0].target is not None


def success_label(sample: Sample) -> str:
    if sample.target is None:
        raise InputError("A success rate needs a target. Give an optimum or a target.")
    goal = "optimum" if sample.problem.optimum else "best found"
    return f"Runs within {pretty(sample.target)} of the {goal} (%)"


def _convergence(report: Report, options: Options) -> LinePlot:
    return convergence(*report.shown(options.view), options)


def _box(report: Report, options: Options) -> BoxPlot:
    return final_values(*report.shown(options.view), options.view.log, options.view.error)


def _grid(report: Report, options: Options) -> Grid:
    plots = []
    for problem in range(len(report.problem_names)):
        setups, samples = report.named_samples(problem)
        plot = convergence(setups, samples, options, bands=len(setups) <= _MOST_BANDS)
        drawn = zip(plot.lines, with_curves(setups, samples), strict=True)
        lines = (replace(line, name=name) for line, (name, _, _) in drawn)
        plots.append(replace(plot, lines=tuple(lines)))
    if any(plot.y.needs_powers for plot in plots):  # one notation in all the panels
        plots = [replace(plot, y=replace(plot.y, powers=True)) for plot in plots]
    titles = [samples[0].cell.problem.title for samples in by_problem(report.samples)]
    names, shared = short_names(distinct(titles))
    problems, y_label = report.problems, plots[0].y.label
    if len({plot.y.label for plot in plots}) > 1:  # then a panel's heading names its objective
        are_errors = [options.view.error and bool(problem.optimum) for problem in problems]
        y_label = "Error, or value if no optimum is known" if any(are_errors) else "Objective value"
        y_label = "Error" if all(are_errors) else y_label
        names = [
            f"{name}: {problem.measure()}" if problem.names_objective else name
            for name, problem in zip(names, problems, strict=True)
        ]
    letters = [*ascii_lowercase, *(f"a{letter}" for letter in ascii_lowercase)]
    headings = tuple(f"({letter}) {name}" for letter, name in zip(letters, names, strict=False))
    notes = [max((plot.footnote for plot in plots), key=len), shared]
    if any(not sample.feasible.all() for sample in report.samples):
        notes.append("A curve is missing while too many of its runs are infeasible")
    return Grid(tuple(plots), headings, y_label, ". ".join(filter(None, notes)))
