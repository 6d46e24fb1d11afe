"""The report of Effects."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import pandas as pd

from hsviz.export.captions import problem_in_words, setup_in_words
from hsviz.figures.study_plots.one_problem import Figure
from hsviz.runs.effects import COLUMNS, METHOD, Effects, Influence, effect_panels
from hsviz.runs.jobs import Job, Outcome
from hsviz.studies.reports.base import Report, Table

_IMPORTANCE = ["parameter", "matters", "decades", "p_holm", "present", "advised"]
EFFECTS_FIGURE = Figure(
    "Effect of each parameter", lambda r, options: effect_panels(r.influence, options.view.gn)
)


class EffectsReport(Report):
    """The results of Effects. `importance` ranks the parameters, and `conclusion` sums it up.

    `summary`, `runs` and `curves` name each `parameter` and its `setting`.
    """

    study: Effects
    TABLES = Report.TABLES | {
        "importance": Table("Importance of each parameter", True, lambda _: [METHOD, COLUMNS])
    }

    def __init__(self, study: Effects, outcomes: Mapping[Job, Outcome]) -> None:
        super().__init__(study, outcomes)
        self.influence = Influence(study, outcomes)

    def _settings_in_words(self) -> str:
        study, setup = self.study, setup_in_words(self.samples[0].cell.setup)
        given = ", from a given starting memory" if study.memory else ""
        return (
            f"The effect of each parameter of {setup} with NI {study.ni:,} on "
            f"{problem_in_words(study.problem)}{given}. {METHOD} {self.conclusion}"
        ).strip()

    def labelled(self) -> list[tuple[dict[str, Any], Any]]:
        """Label the samples. The present settings appear once among each parameter's rows."""
        samples = {sample.cell: sample for sample in self.samples}
        return [
            ({"parameter": series.factor.name, "setting": str(level)}, samples[cell])
            for series in self.study.series
            for level, cell in zip(series.levels, series.cells, strict=True)
        ]

    def _labels(self) -> list[dict[str, Any]]:
        return [labels for labels, _ in self.labelled()]

    @cached_property
    def cautions(self) -> list[str]:
        runs, needed = self.study.runs, self.influence.fewest_runs
        few = (
            f"With fewer than {needed} runs, some tests cannot pass, so a parameter may seem to "
            "make no difference, or to be best as it is. Use more runs."
        )
        return super().cautions + ([few] if runs < needed else [])

    @cached_property
    def importance(self) -> pd.DataFrame:
        """A row for each parameter at the end of the runs, with the most important first.

        `decades` is how far the parameter moves the median error, in powers of ten. `advised` is
        the best value that clearly beats the `present` one, or else the present one.
        """
        rows = []
        for each in self.influence.standings(-1):
            series = each.response.series
            values = [str(series.levels[k]) for k in (series.present, each.advised)]
            rows.append([series.factor.name, each.matters, each.decades, each.p, *values])
        return pd.DataFrame(rows, columns=_IMPORTANCE)

    @property
    def conclusion(self) -> str:
        return self.influence.sentence(-1)

    def __repr__(self) -> str:
        return f"{self.conclusion}\n{self.importance!r}".strip()
