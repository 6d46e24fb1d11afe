"""The figures of any study."""

from collections.abc import Callable
from typing import Any

from hsviz.figures.study_plots.across import comparison_figures
from hsviz.figures.study_plots.one_problem import (
    Figure,
    problem_names,
    setup_figures,
)
from hsviz.figures.study_plots.sweeps import sweep_figures
from hsviz.studies.reports.effects import EFFECTS_FIGURE

__all__ = ["NEED_SEVERAL_PROBLEMS", "figures_of", "problem_names"]

NEED_SEVERAL_PROBLEMS = ("grid", "ranks")
_FIGURES: dict[str, Callable[[Any], dict[str, Figure]]] = {
    "compare": comparison_figures,
    "tune": comparison_figures,
    "sweep": sweep_figures,
    "papers": setup_figures,
    "effects": lambda _: {"effects": EFFECTS_FIGURE},
}


def figures_of(study: Any) -> dict[str, Figure]:
    """Return a study's figures, the default first. A tuning has those of its confirmation."""
    return _FIGURES[study.kind](study)
