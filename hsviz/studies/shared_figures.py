"""The figures that studies share: convergence and final values, for each problem and in a grid."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from string import ascii_lowercase
from typing import Any, NamedTuple

import numpy as np

from hsviz.arrays import Ints
from hsviz.drawing.options import Options
from hsviz.experiment.study import distinct, short_names
from hsviz.experiment.view import View
from hsviz.runs.plot_data import (
    FEW_LINES,
    STYLES,
    Box,
    BoxPlot,
    Grid,
    Heatmap,
    Line,
    LinePlot,
    RankDiagram,
    Style,
    Symbol,
)
from hsviz.runs.run_plots import LABELS
from hsviz.runs.samples import Sample
from hsviz.runs.scales import Axis, pretty

StudyPlot = LinePlot | BoxPlot | Heatmap | Grid | RankDiagram
SCALES = ("log", "error")
CURVES = (*SCALES, "x")
_MOST_BANDS = 4  # more of them would hide the curves in a small panel
QUARTILES = "Median and interquartile band"
_HALF_BANDS = "Mean ± one SD; a band that nears zero is drawn only above its mean"
_SHAPES = {
    "o": "circle", "s": "square", "^": "triangle-up", "D": "diamond", "v": "triangle-down",
    "P": "cross",
}  # fmt: skip
_SYMBOLS = [Symbol(*names, hollow) for hollow in (False, True) for names in _SHAPES.items()]


class Figure(NamedTuple):
    """One of a study's figures. A new entry appears in Export, `--figure` and the ZIP."""

    title: str
    plot: Callable[[Any, Options], StudyPlot]  # from the study's report
    choices: tuple[str, ...] = ()  # which of "log", "error" and "x" change it
    across_problems: bool = False  # otherwise each problem gets one
    needs_target: bool = False

    def suits(self, report: Any, problem: int) -> bool:
        """Whether it has anything to show for the problem at this position."""
        first = report.samples[problem * len(report.samples) // len(report.study.problem_names)]
        return first.target is not None or not self.needs_target

    def draw(self, report: Any, options: Options) -> StudyPlot:
        """The plot, which says so if runs are missing."""
        plot = self.plot(report, options)
        if report.complete:
            return plot
        if isinstance(plot, Heatmap):
            label = f"{plot.colour.label} (provisional)"
            return replace(plot, colour=replace(plot.colour, label=label))
        return replace(plot, note=" ".join([*report.about_progress, plot.note]).strip())


def styles_for(count: int) -> tuple[Style, ...]:
    """Return styles for `count` lines. Many lines also get symbols, to differ in greyscale."""
    if count <= FEW_LINES:
        return STYLES
    return tuple(replace(style, symbol=s) for style, s in zip(STYLES, _SYMBOLS, strict=True))


def measure(sample: Sample, error: bool) -> str:
    return LABELS["error" if error and sample.problem.optimum else "value"]


def higher_is_better(sample: Sample, error: bool) -> bool:
    return sample.problem.maximize and not (error and sample.problem.optimum)


def _with_failures(name: str, sample: Sample, lead: str = "") -> str:
    failed = int((~sample.feasible).sum())
    return f"{name} ({lead}{failed}\N{NBSP}{sample.failure})" if failed else name


def moments(sample: Sample, options: Options) -> Ints:
    return sample.generations if options.x == "generations" else sample.evaluations


def time_axis(samples: Sequence[Sample], options: Options) -> Axis:
    end = float(max(moments(sample, options)[-1] for sample in samples))
    return Axis("Generation" if options.x == "generations" else "Evaluations", 0, end)


def convergence(
    names: Sequence[str],
    samples: Sequence[Sample],
    options: Options,
    styles: Sequence[Style] = (),
    bands: bool = True,
) -> LinePlot:
    """A curve starts once enough of its runs are feasible for the statistic to exist."""
    view, time, bands = options.view, time_axis(samples, options), bands and len(names) <= FEW_LINES
    lines, note = [], "Mean ± one SD" if view.mean else QUARTILES
    for name, sample, style in zip(names, samples, styles or styles_for(len(names)), strict=False):
        low, middle, high = sample.quartiles(view.error)
        if view.mean:
            mean, sd = sample.mean_and_sd()
            middle = sample.shown(mean, view.error)
            with np.errstate(all="ignore"):
                low, high = middle - sd, middle + sd
            # On a log axis zero is infinitely far down, so such a band would flood the plot.
            if view.log and not (middle < 0).any() and (low < middle / 10).any():
                low, note = middle, _HALF_BANDS
        name = name if np.isfinite(middle[-1]) else _with_failures(name, sample, "no curve: ")
        band = (low, high) if bands else None
        lines.append(Line(name, moments(sample, options), middle, style, steps=True, band=band))
    ran, until = [line for line, sample in zip(lines, samples, strict=False) if sample], None
    if ran and all(np.isnan(line.y[0]) for line in ran):
        until = float(min(line.x[np.isfinite(line.y)].min(initial=int(time.high)) for line in ran))
    extent = [y for line in lines for y in (line.y, *(line.band or ()))]
    y_axis = Axis.fit(measure(samples[0], view.error), extent, view.log)
    statistic = "Mean" if view.mean else "Median"
    shade = f"no feasible {statistic.lower()} yet"
    return LinePlot(time, y_axis, tuple(lines), until, note if bands else statistic, shade)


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
    note = f"Lines that leave the plot reach {first.failure} runs" if failures else ""
    return BoxPlot(axis, boxes, higher_is_better(first, error), note)


def success_label(sample: Sample) -> str:
    if sample.target is None:
        return "No target, so no success rate"
    goal = "optimum" if sample.problem.optimum else "best found"
    return f"Runs within {pretty(sample.target)} of the {goal} (%)"


def problem_names(study: Any) -> list[str]:
    """Of the problems that each get a figure."""
    names: list[str] = study.problem_names
    return names


def shown_problem(report: Any, view: View) -> int:
    count = len(report.study.problem_names)
    return view.shown_problem(count) if count > 1 else 0


def named_samples(report: Any, view: View) -> tuple[list[str], list[Sample]]:
    """The setups' names and samples on the problem that the view shows."""
    names, samples = report.named_samples(shown_problem(report, view))
    return names, samples


def _convergence(report: Any, options: Options) -> LinePlot:
    return convergence(*named_samples(report, options.view), options)


def _box(report: Any, options: Options) -> BoxPlot:
    return final_values(*named_samples(report, options.view), options.view.log, options.view.error)


def _grid(report: Any, options: Options) -> Grid:
    plots, titles = [], []
    for problem in range(len(report.study.problem_names)):
        setups, samples = report.named_samples(problem)
        plot = convergence(setups, samples, options, bands=len(setups) <= _MOST_BANDS)
        lines = (replace(line, name=name) for line, name in zip(plot.lines, setups, strict=True))
        plots.append(replace(plot, lines=tuple(lines)))
        titles.append(samples[0].cell.problem.title)
    if any(plot.y.needs_powers for plot in plots):  # one notation in all the panels
        plots = [replace(plot, y=replace(plot.y, powers=True)) for plot in plots]
    names, shared = short_names(distinct(titles))
    headings = tuple(f"({_letters(k)}) {name}" for k, name in enumerate(names))
    measures = {plot.y.label for plot in plots}
    y_label = measures.pop() if len(measures) == 1 else "Error, or value if no optimum is known"
    notes = [max((plot.note for plot in plots), key=len), shared]
    if any(not sample.feasible.all() for sample in report.samples):
        notes.append("A curve is missing while too many of its runs are infeasible")
    return Grid(tuple(plots), headings, y_label, ". ".join(filter(None, notes)))


def _letters(position: int) -> str:
    """a, b, … z, aa, ab, …"""
    lap, letter = divmod(position, len(ascii_lowercase))
    return (_letters(lap - 1) if lap else "") + ascii_lowercase[letter]


def setup_figures(study: Any) -> dict[str, Figure]:
    """The figures of a study that runs several setups on each problem."""
    figures = {
        "convergence": Figure("Convergence", _convergence, CURVES),
        "box": Figure("Final values (box plot)", _box, SCALES),
    }
    grid = Figure("Convergence on every problem", _grid, CURVES, across_problems=True)
    return figures | ({"grid": grid} if len(study.problem_names) > 1 else {})
