"""The plots of Effects: a small panel for each parameter, on one shared axis of errors."""

from dataclasses import replace

import numpy as np

from hsviz.experiment.studies.effects import Series
from hsviz.figures.plots import GHOST, Grid, Line, LinePlot, Marks
from hsviz.figures.scales import Axis
from hsviz.studies.statistics.effects import Influence


def value_axis(series: Series) -> Axis:
    amounts = np.array([level.amount for level in series.levels])
    return Axis.fit("", [amounts], series.factor.parameter.log)


def error_axis(influence: Influence, at: int) -> Axis:
    """It ends at powers of ten where it can, so that it moves in few steps while a run plays."""
    bands = np.concatenate([[], *(each.quartiles[at].ravel() for each in influence.responses)])
    if influence.measure == "value":
        medians = [each.quartiles[at, :, 1] for each in influence.responses]
        return Axis.fit("Median value", medians, log=True)  # one wide band would flatten them all
    logs = np.log10(bands[(bands > 1e-300) & (bands < 1e300)])
    ends = 10 ** np.array([np.floor(logs.min()), np.ceil(logs.max())]) if len(logs) else logs
    return Axis.fit("Median error", [bands, ends], log=True)


def effect_panels(influence: Influence, gn: int | None = None) -> Grid:
    """The most important parameter comes first. Without `gn`, it shows the end of the runs."""
    at, plots, headings = influence.checkpoint(gn), [], []
    up, standings = error_axis(influence, at), influence.standings(at)
    for standing in standings:
        series = standing.response.series
        better, median, worse = standing.response.quartiles[at].T
        x, now = np.array([level.amount for level in series.levels]), [series.present]
        line = Line("median", x, median, band=(better, worse), markers=True)
        if not standing.matters:
            line = replace(line, name="no clear effect", style=GHOST)
        present = Marks("the present value", x[now], median[now], "ring")
        plots.append(LinePlot(value_axis(series), up, (line,), marks=(present,)))
        headings.append(series.factor.title + (" (% of range)" if series.is_percent else ""))
    study, moment = influence.study, influence.generations[at]
    note = (
        f"Median and interquartile band of {study.runs} seeds at generation {moment:,}. "
        "One parameter changes at a time."
    )
    if moment < study.ni:  # the tables and the caption speak of the end
        note += f" {influence.sentence(at)}"
    if any(np.isnan(each.quartiles[at]).any() for each in influence.responses):
        note += " There are gaps where the runs have no feasible point."
    return Grid(tuple(plots), tuple(headings), up.label, note)
