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
    styles_for,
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


class Figure(NamedTuple):
    """One of a study's figures. A new entry appears in Export, `--figure` and the ZIP."""

    title: str
    plot: Callable[[Any, Options], StudyPlot]  # from the study's report
    choices: tuple[str, ...] = ()  # which of "log", "error" and "x" change it
    across_problems: bool = False  # otherwise each problem gets one

    def draw(self, report: Any, options: Options) -> StudyPlot:
        """The plot, which says so if runs are missing."""
        plot = self.plot(report, options)
        if report.complete:
            return plot
        if isinstance(plot, Heatmap):
            label = f"{plot.colour.label} (provisional)"
            return replace(plot, colour=replace(plot.colour, label=label))
        return replace(plot, note=" ".join([*report.about_progress, plot.note]).strip())


def measure(sample: Sample, error: bool) -> str:
    return LABELS["error" if error and sample.problem.optimum else "value"]


def higher_is_better(sample: Sample, error: bool) -> bool:
    return sample.problem.maximize and not (error and sample.problem.optimum)


def _with_failures(name: str, sample: Sample, lead: str = "") -> str:
    failed = int((~sample.feasible).sum())
    return f"{name} ({lead}{failed}\N{NBSP}{sample.failure})" if failed else name


def moments(sample: Sample, evaluations: bool) -> Ints:
    return sample.evaluations if evaluations else sample.generations


def time_axis(samples: Sequence[Sample], evaluations: bool) -> Axis:
    ends = [moments(sample, evaluations)[-1] for sample in samples]
    return Axis("Evaluations" if evaluations else "Generation", 0, float(max(ends)))


def convergence(
    names: Sequence[str],
    samples: Sequence[Sample],
    *,
    log: bool,
    error: bool,
    evaluations: bool = True,
    mean: bool = False,
    styles: Sequence[Style] = (),
    bands: bool = True,
) -> LinePlot:
    """A curve starts once enough of its runs are feasible for the statistic to exist."""
    lines, extent, note = [], [], "Mean ± one SD" if mean else QUARTILES
    bands = bands and (bool(styles) or len(names) <= FEW_LINES)
    for name, sample, style in zip(names, samples, styles or styles_for(len(names)), strict=False):
        if mean:
            middle, sd = sample.mean_and_sd()
            middle = sample.shown(middle, error)
            with np.errstate(all="ignore"):
                band = middle - sd, middle + sd
            # On a log axis zero is infinitely far down, so such a band would flood the plot.
            if log and not (middle < 0).any() and (band[0] < middle / 10).any():
                band, note = (middle, band[1]), _HALF_BANDS
        else:
            better, middle, worse = (
                sample.shown(sample.quantile(q), error) for q in (0.25, 0.5, 0.75)
            )
            band = better, worse
        extent += [middle, *(band if bands else ())]
        x = moments(sample, evaluations)
        name = name if np.isfinite(middle[-1]) else _with_failures(name, sample, "no curve: ")
        lines.append(Line(name, x, middle, style, steps=True, band=band if bands else None))
    time, ran = (
        time_axis(samples, evaluations),
        [a for a, s in zip(lines, samples, strict=False) if s],
    )
    starts = [line.x[np.isfinite(line.y)][:1] for line in ran]
    until = float(np.concatenate([*starts, [time.high]]).min())
    late = bool(ran) and all(np.isnan(line.y[0]) for line in ran)
    note = note if bands else "Mean" if mean else "Median"
    y_axis = Axis.fit(measure(samples[0], error), extent, log)
    shade = f"no feasible {'mean' if mean else 'median'} yet"
    return LinePlot(time, y_axis, tuple(lines), until if late else None, note, shade)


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
    if study.kind == "papers":
        return [row.name for row in study.rows]
    problems = [study.problem] if study.kind == "effects" else study.problems
    return distinct([problem.title for problem in problems])


def named_samples(report: Any, view: View) -> tuple[list[str], list[Sample]]:
    """The setups' names and samples on the problem that the view shows."""
    names, samples = report.named_samples(view.shown_problem(len(problem_names(report.study))))
    return names, samples


def _curve_options(options: Options) -> dict[str, Any]:
    view, evaluations = options.view, options.x != "generations"
    return {"log": view.log, "error": view.error, "evaluations": evaluations, "mean": view.mean}


def _convergence(report: Any, options: Options) -> LinePlot:
    return convergence(*named_samples(report, options.view), **_curve_options(options))


def _box(report: Any, options: Options) -> BoxPlot:
    return final_values(*named_samples(report, options.view), options.view.log, options.view.error)


def _grid(report: Any, options: Options) -> Grid:
    plots, titles = [], []
    for problem in range(len(problem_names(report.study))):
        setups, samples = report.named_samples(problem)
        bands = len(setups) <= _MOST_BANDS
        plot = convergence(setups, samples, bands=bands, **_curve_options(options))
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
    return figures | ({"grid": grid} if len(problem_names(study)) > 1 else {})
