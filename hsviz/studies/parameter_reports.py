"""The reports of Effects and Tune, as tables, figures and comparisons."""

import copy
from dataclasses import fields
from functools import cached_property
from typing import Any, Self

import pandas as pd

from hsviz.drawing.captions import problem_in_words, setup_in_words
from hsviz.drawing.options import Options
from hsviz.drawing.tables import Printed
from hsviz.experiment.model import Number, validate
from hsviz.experiment.study import Cell
from hsviz.export.subjects import Figure, Printout, Table
from hsviz.runs.effects import COLUMNS, METHOD, Effects, Influence, effect_panels
from hsviz.runs.plot_data import Grid
from hsviz.runs.rank_tests import listed
from hsviz.runs.samples import outcomes_in
from hsviz.runs.tuning import SIDES, Tuned
from hsviz.studies.compare.comparison import Comparison
from hsviz.studies.compare.comparison_report import ComparisonReport
from hsviz.studies.report import Report, Summarised

_IMPORTANCE = ["parameter", "matters", "decades", "p_holm", "present", "advised"]


class EffectsReport(Report):
    """The results of Effects. `importance` ranks the parameters, and `conclusion` sums it up.

    `summary`, `runs` and `curves` name each `parameter` and its `setting`.
    """

    study: Effects
    TABLES = Report.TABLES | {
        "importance": Table(
            "Importance of each parameter", True, lambda r: [METHOD, COLUMNS, *r.about_errors]
        )
    }
    IN_JSON = ("summary", "importance", "conclusion")

    @cached_property
    def influence(self) -> Influence:
        return Influence(self.study, outcomes_in(self.samples))

    def _figures(self) -> dict[str, Figure]:
        def panels(report: EffectsReport, options: Options) -> Grid:
            return effect_panels(report.influence, options.view.gn)

        return {"effects": Figure("Effect of each parameter", panels)}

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

    @cached_property
    def cautions(self) -> list[str]:
        runs, needed = self.study.runs, self.influence.fewest_runs
        few = (
            f"With fewer than {needed} runs, some tests cannot pass, so a parameter may seem to "
            "make no difference, or to be best as it is.\nUse more runs."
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

    def in_brief(self) -> tuple[list[str], pd.DataFrame]:
        return [self.conclusion], self.importance

    def printout(self) -> Printout:
        yield "Parameters, the most important first", Printed.of(self.importance)
        yield f"{self.conclusion}\n\n{METHOD} {COLUMNS}"
        yield from self.about_errors


class _FromMemory(Comparison):
    """A comparison whose runs all start with the same members, if any are given."""

    memory: tuple[tuple[Number, ...], ...] = ()

    def cell(self, problem: int, setup: int) -> Cell:
        return super().cell(problem, setup)._replace(memory=self.memory)


class TuningReport(Tuned, Summarised):
    """The result of Tune. It has `algorithm`, `improved`, `conclusion` and two comparisons.

    Those call the search's result "Tuned" and the starting settings "Start".
    """

    @classmethod
    def of(cls, result: Tuned) -> Self:
        return cls(**{field.name: getattr(result, field.name) for field in fields(result)})

    @cached_property
    def confirmation(self) -> ComparisonReport:
        """The comparison on seeds that the search never saw."""
        report = self._compared(self.tuning.cells(), self.tuning.runs)
        if self.stopped or not self.confirmed:
            report.about_progress += [self.conclusion, f"Tuned is {setup_in_words(self.found)}."]
        return report

    @cached_property
    def elsewhere(self) -> ComparisonReport | None:
        """The comparison on other problems, if there was a gain."""
        others = self.others[::2]
        return self._compared([each.cell for each in others], len(others[0])) if others else None

    def _compared(self, cells: list[Cell], runs: int) -> ComparisonReport:
        tuning, sides = self.tuning, zip((self.found, self.tuning.start), SIDES, strict=True)
        setups = [setup.changed(label=label) for setup, label in sides]
        evaluations = tuning.ni + max(setup.first_evaluations for setup in setups)
        settings = {"problems": [cell.problem for cell in cells], "setups": setups, "runs": runs}
        settings |= {"evaluations": evaluations, "seed": tuning.seed, "target": tuning.target}
        study = validate(_FromMemory, settings | {"memory": cells[0].memory})
        report = ComparisonReport(study, outcomes_in([*self.confirming, *self.others]))
        if study.memory:  # a saved comparison has no starting memory, so it saves the whole tuning
            report.document = tuning
            report.about_origin = ["Every run starts from a given memory."]
        return report

    @property
    def cautions(self) -> list[str]:
        early = "Tune ended early, so running it again may give another result."
        return [*self.confirmation.cautions, *([] if self.complete else [early])]

    def _subject(self) -> ComparisonReport:
        """Its files are those of the confirmation, except that they tell of the whole tuning."""
        tuning, subject = self.tuning, copy.copy(self.confirmation)
        held = f", holding {listed(tuning.hold)}" if tuning.hold else ""
        given = " from a given starting memory" if tuning.memory else ""
        race = f"The tuned settings won an iterated race of {self.search_runs:,} runs{given}{held}."
        subject.document, subject.about_origin = tuning, [race, self.conclusion]
        return subject

    def in_brief(self) -> tuple[list[str], pd.DataFrame]:
        return [self.conclusion, repr(self.algorithm)], self.confirmation.summary

    def printout(self) -> Printout:
        if self.confirmed:
            yield "Final objective values, on fresh seeds", Printed.of(self.confirmation.summary)
        yield self.conclusion
        if self.improved or not self.confirmed:
            values = [(n, v) for n, v in self.setup.parameters.items() if v is not None]
            flags = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in values)
            yield f"To use it: --algorithm {self.setup.variant} {flags}"

    def as_json(self) -> dict[str, Any]:
        facts = ("complete", "confirmed", "improved", "conclusion", "search_runs")
        return {
            "algorithm": self.setup.plain(),
            **{name: getattr(self, name) for name in facts},
            "confirmation": self.confirmation.as_json(),
            "elsewhere": self.elsewhere and self.elsewhere.as_json(),
        }
