"""A run's plots and the panels of Effects, in the form that the player draws them."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from hsviz.arrays import AnyArray
from hsviz.core.record import Record
from hsviz.core.schedules import Schedule
from hsviz.experiment import links
from hsviz.experiment.model import Model
from hsviz.experiment.problem_spec import ProblemSpec
from hsviz.experiment.run_spec import Setup
from hsviz.explore import contract
from hsviz.explore.asking import typed
from hsviz.runs.effects import Influence, Series, error_axis, value_axis
from hsviz.runs.plot_data import LinePlot
from hsviz.runs.rank_tests import ALPHA
from hsviz.runs.run_plots import RunLine, RunPlots, recent_span
from hsviz.runs.scales import Axis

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
    spread = "The members' standard deviation, as a share of the range"
    has_rules = not (plots.run.is_baseline or plots.run.algorithm.variant.rule)
    made_by = "Which rule made the accepted harmonies (%)", f"Share of their variables, in {recent}"
    return {
        "schedules": [
            _schedule(plots.run, name, plot, variable)
            for name, plot in plots.schedules(variable).items()
        ],
        "reported": [
            _curve(plot, name, "Reported by the variant") for name, plot in plots.reported().items()
        ],
        "bwVariable": variable,
        "convergence": convergences(plots),
        "diversity": _curve(plots.diversity(), "Diversity", spread),
        "acceptance": _curve(plots.acceptance(), "Acceptance rate (%)", f"Of {recent}"),
        "rules": _curve(plots.rules(), *made_by) if has_rules else None,
    }


def convergences(plots: RunPlots) -> contract.Convergences:
    return {"value": _convergence(plots, error=False), "error": _convergence(plots, error=True)}


def _convergence(plots: RunPlots, error: bool) -> contract.Convergence:
    quantity = plots.quantity(error)
    # A failure and a verdict have their own places in the player.
    linear, log = (replace(plots.convergence(scale, error), note="") for scale in (False, True))
    words = _HEADINGS[quantity], linear.y.label
    return {
        "quantity": quantity,
        "references": plots.references,
        "linear": _curve(linear, *words, ticks=5),
        # Values around or below zero may span too few decades for a log scale to differ.
        "log": _curve(log, *words, ticks=5) if log.y.log else None,
    }


def _with_room_to_drag(plot: LinePlot, bw: Schedule) -> LinePlot:
    values = np.concatenate([line.y for line in plot.lines])
    low, high = values.min().item(), values.max().item()
    if low > 0 and (plot.y.log or bw.shape == "constant"):
        room = 10 if high > 10 * low else 100
        return replace(plot, y=Axis(plot.y.label, max(low / room, 1e-300), high * room, log=True))
    return replace(plot, y=Axis(plot.y.label, 0, 1.3 * high or 1.0, padding=0.06))


def _schedule(run: Record, name: str, plot: LinePlot, variable: int) -> contract.ScheduleCurve:
    if name == "bw" and run.algorithm.bw is not None and plot.lines:
        plot = _with_room_to_drag(plot, run.algorithm.bw)
    heading = "Learned means" if run.algorithm.variant.learns and name == "par" else plot.y.label
    low, high = plot.y.limits
    scale: contract.Scale = {"low": low, "high": high, "log": plot.y.log}
    curve, span = _curve(plot, heading, _HINTS[name]), run.problem.space.span.item(variable)
    return {**curve, "name": name, "scale": None if plot.note else scale, "span": span}


def _curve(plot: LinePlot, heading: str, hint: str, ticks: int = 3) -> contract.Curve:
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
                "shares": _shares(plot.y, line.y),
                "band": [_shares(plot.y, edge) for edge in line.band] if line.band else None,
            }
            for line in plot.lines
            if isinstance(line, RunLine)
        ],
        "infeasibleUntil": plot.infeasible_until,
        "whyEmpty": plot.note,
    }


def _shares(axis: Axis, values: AnyArray) -> AnyArray:
    low, high = axis.limits
    return typed((axis.position(values) - low) / (high - low), "f4")


@lru_cache(maxsize=256)  # most axes are the same from one run to the next
def ticks_of(axis: Axis, most: int) -> contract.Axis:
    low, high = axis.limits
    ticks = zip(*axis.ticks(most), strict=True)
    return {"ticks": [{"at": (at - low) / (high - low), "label": label} for at, label in ticks]}


def effects(influence: Influence) -> contract.Effects:
    study, moments = influence.study, range(len(influence.generations))
    axes = [error_axis(influence, at) for at in moments]
    responses: dict[str, contract.Responses] = {}
    for response, p in zip(influence.responses, influence.p_values.T, strict=False):
        shares = [_shares(axis, each) for axis, each in zip(axes, response.quartiles, strict=True)]
        responses[response.series.factor.name] = {
            "shares": typed(np.array(shares), "f4"),
            "medians": typed(np.nan_to_num(response.quartiles[..., 1], nan=np.inf)),
            "verdicts": typed(response.verdicts * (p < ALPHA)[:, None], "i1"),
            "matters": typed(p < ALPHA, "u1"),
        }
    return {
        "heading": f"Median {influence.measure} of {study.runs} seeds",
        "gn": typed(influence.generations, "u4"),
        "up": [ticks_of(axis, 4) for axis in axes],
        "sentences": [influence.sentence(at) for at in moments],
        "panels": [_panel(series, responses.get(series.factor.name)) for series in study.series],
        "sweep": _sweep(influence),
    }


def _panel(series: Series, responses: contract.Responses | None) -> contract.EffectPanel:
    factor, axis = series.factor, value_axis(series)
    across = ticks_of(axis, 3)
    if series.is_percent:
        across = {"ticks": [{"at": t["at"], "label": f"{t['label']}%"} for t in across["ticks"]]}
    return {
        "title": factor.title,
        "parameter": factor.parameter.name,
        "position": factor.position if factor.part else None,
        "levels": [str(level) for level in series.levels],
        "at": _shares(axis, np.array([level.amount for level in series.levels])).tolist(),
        "present": series.present,
        "across": across,
        "responses": responses,
    }


class _SweepLink(Model):
    """The settings that Effects hands on to the Sweep page."""

    problems: list[ProblemSpec]
    algorithm: Setup
    ni: int
    seed: int
    vary: list[str]


def _sweep(influence: Influence) -> str:
    """Until it is known which two matter most, Sweep chooses what to vary."""
    study, vary = influence.study, []
    for standing in influence.standings(-1) if influence.complete else ():
        factor, levels, cells, _ = standing.response.series
        tried = zip(levels, cells, strict=True)
        acting = [str(level) for level, c in tried if not factor.why_idle(c.setup, c.problem)]
        vary += [f"{factor.name}={';'.join(acting)}"] if len(acting) > 1 else []
    link = _SweepLink.model_construct(
        problems=[study.problem],
        algorithm=study.algorithm,
        ni=study.ni,
        seed=study.seed,
        vary=vary[:2],
    )
    return links.encode(link)
