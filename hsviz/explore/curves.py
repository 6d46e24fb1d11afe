"""The parts of a playback that plot something: a run's curves, and the panels of Effects.

Ticks and lines are placed on an axis by shares, from 0 at one end to 1 at the other.
"""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from hsviz.arrays import AnyArray
from hsviz.experiment import links
from hsviz.explore.asking import typed
from hsviz.runs.effects import Influence, Response, Series
from hsviz.runs.plot_data import Line, LinePlot
from hsviz.runs.rank_tests import ALPHA
from hsviz.runs.run_plots import RunPlots, recent_span, y_axis
from hsviz.runs.scales import Axis

_HINTS = {
    "hmcr": "The chance of taking a value from the memory",
    "par": "The chance of a pitch adjustment",
    "bw": "The largest pitch step",
    "reported": "Reported by the variant",
}


class Curves:
    def __init__(self, plots: RunPlots, variable: int) -> None:
        run, start = plots.run, plots.start
        recent = f"the last {recent_span(run.ni):,} {'evaluations' if start else 'generations'}"
        self.schedules = [ScheduleCurve(plots, name, variable) for name in run.algorithm.schedules]
        self.bw_variable = variable  # whose bw that is: a percentage differs with the range
        self.reported = [Curve(p, start, p.y.label, _HINTS["reported"]) for p in plots.reported()]
        self.convergence = convergences(plots)
        self.acceptance = Curve(plots.acceptance(), start, "Acceptance rate (%)", f"Of {recent}")
        self.diversity = self.rules = None
        if run.algorithm.hms > 1:
            hint = "The members' standard deviation, as a share of the range"
            self.diversity = Curve(plots.diversity(), start, "Diversity", hint)
        if not (run.is_baseline or run.algorithm.variant.rule):
            heading = "Which rule made the accepted harmonies (%)"
            hint = f"Share of their variables, in {recent}"
            self.rules = Curve(plots.rules(), start, heading, hint)


class Curve:
    """Its lines are in generations, like the playhead. `start` is generation 0 on the x axis."""

    def __init__(self, plot: LinePlot, start: int, heading: str, hint: str, ticks: int = 3) -> None:
        self.heading, self.hint = heading, hint
        self.end = int(plot.x.high) - start
        self.across, self.up = _ticks(replace(plot.x, low=start), 5), _ticks(plot.y, ticks)
        self.lines = [CurveLine(line, start, plot.y) for line in plot.lines]
        self.infeasible_until = plot.infeasible_until and plot.infeasible_until - start
        # Any other footnote has a place of its own in the player.
        self.why_empty = "" if plot.lines else plot.footnote


class CurveLine:
    def __init__(self, line: Line, start: int, up: Axis) -> None:
        self.role, self.name, self.steps = line.role, line.brief, line.steps
        self.colour, self.dash = line.style.colour, line.style.dash
        self.gn = typed(np.maximum(line.x - start, 0), "u4")
        self.values = typed(line.y, "f8" if line.band else "f4")
        self.shares = _shares(up, line.y)
        self.band = line.band and [_shares(up, edge) for edge in line.band]


class ScheduleCurve(Curve):
    def __init__(self, plots: RunPlots, name: str, variable: int) -> None:
        method, plot = plots.run.algorithm, plots.schedule(name, variable)
        if name == "bw" and method.bw and plot.lines:
            plot = replace(plot, y=_with_room_to_drag(plot, method.bw.shape == "constant"))
        heading = "Learned means" if method.variant.learns and name == "par" else plot.y.label
        super().__init__(plot, plots.start, heading, _HINTS[name])
        self.name = name  # of the parameter
        self.span = plots.run.problem.space.span.item(variable)  # what a percentage is a share of
        # From a share to a value, for dragging a handle. On a log scale the ends are logarithms.
        low, high = plot.y.limits
        self.scale = {"low": low, "high": high, "log": plot.y.log} if plot.lines else None


def _with_room_to_drag(plot: LinePlot, is_constant: bool) -> Axis:
    values = np.concatenate([line.y for line in plot.lines])
    low, high = values.min().item(), values.max().item()
    if low > 0 and (plot.y.log or is_constant):
        room = 10 if high > 10 * low else 100
        return Axis(plot.y.label, max(low / room, 1e-300), high * room, log=True)
    return Axis(plot.y.label, 0, 1.3 * high or 1.0, padding=0.06)


def convergences(plots: RunPlots) -> dict[str, "Convergence"]:
    return {"value": Convergence(plots, error=False), "error": Convergence(plots, error=True)}


class Convergence:
    """One quantity on its two scales."""

    def __init__(self, plots: RunPlots, error: bool) -> None:
        self.quantity, self.references = plots.quantity(error), plots.references
        log = plots.convergence(log=True, error=error)
        linear = replace(log, y=y_axis(log.y.label, log.lines))
        heading = f"Convergence: {plots.run.problem.measure(self.quantity == 'error', 'f')}"
        words = "Constraint violation" if self.quantity == "violation" else heading, log.y.label
        self.linear = Curve(linear, plots.start, *words, ticks=5)
        # Values around or below zero may span too few decades for a log scale to differ.
        self.log = Curve(log, plots.start, *words, ticks=5) if log.y.log else None


def _shares(axis: Axis, values: AnyArray) -> AnyArray:
    return typed(axis.share(axis.position(values)), "f4")


@lru_cache(maxsize=256)  # most axes are the same from one run to the next
def _ticks(axis: Axis, most: int, unit: str = "") -> dict[str, object]:
    ticks = zip(*axis.ticks(most), strict=True)
    return {"ticks": [{"at": axis.share(at), "label": label + unit} for at, label in ticks]}


class EffectsPart:
    def __init__(self, influence: Influence) -> None:
        study, moments = influence.study, range(len(influence.generations))
        axes = [influence.error_axis(at) for at in moments]
        self.heading = f"Median {influence.measure} over {study.runs} seeds"
        self.gn = typed(influence.generations, "u4")
        self.up = [_ticks(axis, 4) for axis in axes]  # for each of those generations
        self.sentences = [influence.sentence(at) for at in moments]  # likewise
        finished = {
            response.series.factor: Responses(response, p < ALPHA, axes)
            for response, p in zip(influence.responses, influence.p_values.T, strict=False)
        }
        self.panels = [EffectPanel(series, finished.get(series.factor)) for series in study.series]
        self.sweep = _sweep_link(influence)


class Responses:
    """Arrays run through a parameter's values for each generation."""

    def __init__(self, response: Response, matters: AnyArray, axes: list[Axis]) -> None:
        self.shares = np.concatenate(list(map(_shares, axes, response.quartiles)))
        self.medians = typed(np.nan_to_num(response.quartiles[..., 1], nan=np.inf))
        self.verdicts = typed(response.verdicts * matters[:, None], "i1")
        self.matters = typed(matters, "u1")  # one for each generation


class EffectPanel:
    def __init__(self, series: Series, responses: Responses | None) -> None:
        factor, axis = series.factor, series.axis
        self.title, self.parameter = factor.title, factor.parameter.name
        self.position = factor.position if factor.part else None  # among its schedule's values
        self.levels, self.present = list(map(str, series.levels)), series.present
        self.at = _shares(axis, series.amounts).tolist()
        self.across = _ticks(axis, 3, series.unit)
        self.responses = responses  # None until all its runs are finished


def _sweep_link(influence: Influence) -> str:
    """Of the two parameters that matter most. Until those are known, Sweep chooses what to vary."""
    study, vary = influence.study, []
    for standing in influence.standings(-1) if influence.complete else ():
        series = standing.response.series
        factor, tried = series.factor, zip(series.levels, series.cells, strict=True)
        acting = [str(level) for level, c in tried if not factor.why_idle(c.setup, c.problem)]
        vary += [f"{factor.name}={';'.join(acting)}"] if len(acting) > 1 else []
    settings = study.plain(for_link=True)
    shared = {name: settings[name] for name in ("algorithm", "ni", "seed")}
    return links.encode({"problems": [settings["problem"]], **shared, "vary": vary[:2]})
