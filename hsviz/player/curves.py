"""A run's plots in the form that the player draws them."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from hsviz.arrays import AnyArray
from hsviz.core.schedules import Schedule
from hsviz.figures.plots import LinePlot
from hsviz.figures.runs.lines import RunLine
from hsviz.figures.runs.plots import RunPlots, recent_span
from hsviz.figures.scales import Axis
from hsviz.player import contract
from hsviz.player.packets import typed

_HINTS = {
    "hmcr": "The chance of taking a value from the memory",
    "par": "The chance of a pitch adjustment",
    "bw": "The largest pitch step",
}
_HEADINGS = {
    "value": "Convergence: f",
    "error": "Convergence: error",
    "violation": "Constraint violation",
}


def curves(plots: RunPlots, variable: int) -> contract.Curves:
    recent = f"the last {recent_span(plots.run.ni):,} generations"
    variant, span = plots.run.algorithm.variant, plots.run.problem.space.span.item(variable)
    schedules = []
    for name, plot in plots.schedules(variable).items():
        shown = _with_room_to_drag(plot, plots.run.algorithm.bw) if name == "bw" else plot
        heading = "Learned means" if variant.learns and name == "par" else plot.y.label
        schedules.append(_schedule(name, shown, heading, span))
    spread = "The members' standard deviation, as a share of the range"
    made_by = "Which rule made the accepted harmonies (%)", f"Share of their variables, in {recent}"
    return {
        "schedules": schedules,
        "reported": [
            _curve(plot, name, "Reported by the variant") for name, plot in plots.reported().items()
        ],
        "bwVariable": variable,
        "convergence": convergences(plots),
        "diversity": _curve(plots.diversity(), "Diversity", spread),
        "acceptance": _curve(plots.acceptance(), "Acceptance rate (%)", f"Of {recent}"),
        "rules": None if variant.rule else _curve(plots.rules(), *made_by),
    }


def convergences(plots: RunPlots) -> contract.Convergences:
    return {"value": _convergence(plots, error=False), "error": _convergence(plots, error=True)}


def _convergence(plots: RunPlots, error: bool) -> contract.Convergence:
    quantity = plots.converging.quantity(error)
    # A failure and a verdict have their own places in the player.
    linear, log = (replace(plots.convergence(scale, error), note="") for scale in (False, True))
    words = _HEADINGS[quantity], linear.y.label
    return {
        "quantity": quantity,
        "references": plots.converging.references,
        "linear": _curve(linear, *words, ticks=5),
        # Values around or below zero may span too few decades for a log scale to differ.
        "log": _curve(log, *words, ticks=5) if log.y.log else None,
    }


def _with_room_to_drag(plot: LinePlot, bw: Schedule | None) -> LinePlot:
    if bw is None or not plot.lines:
        return plot
    values = np.concatenate([line.y for line in plot.lines])
    low, high = values.min().item(), values.max().item()
    if low > 0 and (plot.y.log or bw.shape == "constant"):
        room = 10 if high > 10 * low else 100
        return replace(plot, y=Axis(plot.y.label, max(low / room, 1e-300), high * room, log=True))
    return replace(plot, y=Axis(plot.y.label, 0, 1.3 * high or 1.0, padding=0.06))


def _schedule(name: str, plot: LinePlot, heading: str, span: float) -> contract.ScheduleCurve:
    low, high = plot.y.limits
    scale: contract.Scale = {"low": low, "high": high, "log": plot.y.log}
    curve = _curve(plot, heading, _HINTS[name])
    return {**curve, "name": name, "scale": None if plot.note else scale, "span": span}


def _curve(plot: LinePlot, heading: str, hint: str, ticks: int = 3) -> contract.Curve:
    low, high = plot.y.limits

    def shares(values: AnyArray) -> AnyArray:
        return typed((plot.y.position(values) - low) / (high - low), "f4")

    return {
        "heading": heading,
        "hint": hint,
        "end": int(plot.x.high),
        "across": ticks_of(plot.x, 5),
        "up": ticks_of(plot.y, ticks),
        "lines": [
            {
                "role": line.role,
                "name": line.brief,
                "colour": line.style.colour,
                "dash": list(line.style.dash),
                "steps": line.steps,
                "gn": typed(line.x, "u4"),
                "values": typed(line.y, "f8" if line.band else "f4"),
                "shares": shares(line.y),
                "band": [shares(edge) for edge in line.band] if line.band else None,
            }
            for line in plot.lines
            if isinstance(line, RunLine)
        ],
        "infeasibleUntil": plot.infeasible_until,
        "note": plot.note,
    }


@lru_cache(maxsize=256)  # most axes are the same from one run to the next
def ticks_of(axis: Axis, most: int) -> contract.Axis:
    low, high = axis.limits
    ticks = zip(*axis.ticks(most), strict=True)
    return {"ticks": [{"at": (at - low) / (high - low), "label": label} for at, label in ticks]}
