"""Converts the results of Effects for the player, at every checkpoint of the run."""

import numpy as np

from hsviz.arrays import Floats
from hsviz.experiment.formats import links
from hsviz.experiment.model import Model
from hsviz.experiment.problem_spec import ProblemSpec
from hsviz.experiment.setups import Setup
from hsviz.experiment.studies.effects import Series
from hsviz.figures.scales import Axis
from hsviz.figures.study_plots.effects import error_axis, value_axis
from hsviz.player import contract
from hsviz.player.curves import ticks_of
from hsviz.player.packets import typed
from hsviz.studies.statistics.effects import Influence
from hsviz.studies.statistics.significance import ALPHA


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


def _shares(axis: Axis, values: Floats) -> Floats:
    low, high = axis.limits
    return (axis.position(values) - low) / (high - low)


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
