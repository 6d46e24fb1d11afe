"""The table that harmony search papers print: mean ± SD by problem and a parameter's value."""

import numpy as np

from hsviz.experiment.study import short_names
from hsviz.export.tables.base_means import MeansTable, entries_of
from hsviz.studies.reports.sweep import SweepReport
from hsviz.studies.statistics.best_set import BEST_SET_METHOD


class SweepMeans(MeansTable):
    """A setting of the algorithm gives the columns. A second axis splits each problem's row."""

    tally_label = "= / −"

    def __init__(self, report: SweepReport, error: bool) -> None:
        study, table = report.study, report.means.assign(result="")
        error = error and all(sample.problem.optimum for sample in report.samples)
        self._has_best = study.tunes
        if not study.tunes:
            table["is_best"] = False
        for cells, _, level, is_tested, _ in report.contests:
            if is_tested:
                table.loc[cells, "result"] = ["tie" if cell in level else "loss" for cell in cells]
        names = [[f"{axis.title} {value}" for value in axis.spelled_values] for axis in study.axes]
        places = np.arange(len(table)).reshape(-1, *map(len, names))
        if study.tunes and not study.axes[-1].factor:
            names, places = names[::-1], places.swapaxes(1, 2)
        (self.problems, shared), self.setups = short_names(study.problem_names), names[-1]
        if len(names) == 2:
            self.problems = [f"{problem}, {name}" for problem in self.problems for name in names[0]]
        rows = places.reshape(len(self.problems), -1)
        self.entries = [entries_of(table.iloc[row], error) for row in rows]
        signs = [[entry.sign for entry in column] for column in zip(*self.entries, strict=True)]
        self._has_signs = any(map(any, signs))
        if self._has_signs and len(study.problems) > 1:
            self.tally = [f"{column.count('=')} / {column.count('−')}" for column in signs]
        varies_ni = any(axis.parameter == "ni" for axis in study.axes)
        self._describe(report, error, "" if varies_ni else f" with NI {study.ni:,}", shared)

    def method(self, how_marked: str) -> str:
        text = f"Mean ± SD of the final {self._measure}."
        if self._has_best:
            text += f" The best mean {how_marked}."
        if self._has_signs:
            text += " − is clearly worse than the problem's best setting, and = is not"
            text += f" ({BEST_SET_METHOD})."
        return text
