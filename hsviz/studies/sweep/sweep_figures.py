"""The figures of a sweep."""

from dataclasses import replace
from functools import partial

import numpy as np

from hsviz.arrays import AnyArray, Bools
from hsviz.drawing.options import Options
from hsviz.runs.plot_data import RAMP, STYLES, Heatmap, Line, LinePlot, Marks, Style
from hsviz.runs.scales import Axis, distinct_labels
from hsviz.studies.shared_figures import (
    CURVES,
    QUARTILES,
    SCALES,
    Figure,
    convergence,
    higher_is_better,
    measure,
    success_label,
)
from hsviz.studies.sweep.grid import Sweep, are_crowded
from hsviz.studies.sweep.sweep_report import SweepReport

_NEAR_BEST = "cannot be told from the best"


def sweep_figures(study: Sweep) -> dict[str, Figure]:
    if len(study.vary) == 1:
        return {
            "response": Figure("Response curve", response, SCALES),
            "convergence": Figure("Convergence", _family, CURVES),
        }
    figures = {"heatmap": Figure("Heatmap of the median", heatmap, SCALES)}
    success = Figure("Heatmap of the success rate", partial(heatmap, success_rate=True))
    return figures | ({"success": success} if study.has_target() else {})


def response(report: SweepReport, options: Options) -> LinePlot:
    """The final result against the one swept parameter."""
    axis, samples = report.study.axes[0], report.samples
    log, error = options.view.log, options.view.error
    better, middle, worse = (
        np.array([s.shown(s.quantile(q)[-1:], error)[0] for s in samples])
        for q in (0.25, 0.5, 0.75)
    )
    x = np.array(axis.values)
    line = Line("median", x, middle, band=(better, worse), markers=True)
    y_axis = Axis.fit(measure(samples[0], error), [better, middle, worse], log)
    failed = sum(len(sample) - int(sample.feasible.sum()) for sample in samples)
    note = QUARTILES + (f"; gaps come from {failed} infeasible runs" if failed else "")
    x_axis = Axis.fit(axis.label, [x], axis.log or are_crowded(axis.values))
    near = _near_best(report)
    near[report.best_cells] = False
    rings = (Marks(_NEAR_BEST, x[near], middle[near], "ring"),) if near.any() else ()
    return LinePlot(x_axis, y_axis, (line,), note=note, marks=_stars(report, x, middle) + rings)


def _family(report: SweepReport, options: Options) -> LinePlot:
    """Convergence for up to six values of the one swept parameter."""
    axis = report.study.axes[0]
    values = axis.values
    chosen = np.unique(np.linspace(0, len(values) - 1, len(RAMP)).round().astype(int))
    labels, short = distinct_labels(values), axis.label.split(" (")[0]
    colours = [RAMP[k] for k in np.linspace(0, len(RAMP) - 1, len(chosen)).round().astype(int)]
    plot = convergence(
        [f"{short} {labels[k]}" for k in chosen],
        [report.samples[k] for k in chosen],
        log=options.view.log,
        error=options.view.error,
        evaluations=options.x != "generations",
        styles=[Style(colour, style.dash) for colour, style in zip(colours, STYLES, strict=False)],
        bands=False,
    )
    some = f", for {len(chosen)} of the {len(values)} values" if len(chosen) < len(values) else ""
    return replace(plot, note=plot.note + some)


def heatmap(report: SweepReport, options: Options, success_rate: bool = False) -> Heatmap:
    across, up = report.study.axes
    samples, log, error = report.samples, options.view.log, options.view.error
    if success_rate:
        values = np.array([100 * sample.reached()[-1] for sample in samples])
        colour = Axis(success_label(samples[0]), 0, 100)
    else:
        values = np.array([s.shown(s.quantile(0.5)[-1:], error)[0] for s in samples])
        name = measure(samples[0], error).split(" (")[0].lower()
        colour = Axis.fit(f"Median {name}", [values], log)
    failed = np.isnan(values) & np.array([len(s) > 0 and not success_rate for s in samples])
    shape = len(across.values), len(up.values)
    columns, rows = np.indices(shape).reshape(2, -1)
    return Heatmap(
        across.label,
        tuple(distinct_labels(across.values)),
        up.label,
        tuple(distinct_labels(up.values)),
        values.reshape(shape).T,
        failed.reshape(shape).T,
        colour,
        success_rate or higher_is_better(samples[0], error),
        _stars(report, columns, rows),
        near.reshape(shape).T if (near := _near_best(report)).any() else None,
        _NEAR_BEST,
    )


def _stars(report: SweepReport, x: AnyArray, y: AnyArray) -> tuple[Marks, ...]:
    """`x` and `y` place every cell."""
    best, name = report.best_cells, "best median" if report.complete else "best median so far"
    return (Marks(name, x[best], y[best], "star"),) if best else ()


def _near_best(report: SweepReport) -> Bools:
    """The cells that may be as good as the best. With too few runs, none is marked."""
    return report.near_best & all(contest.is_tested for contest in report.contests)
