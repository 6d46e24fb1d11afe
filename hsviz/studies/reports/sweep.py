"""The report of a sweep. It also says which settings may be as good as the best one."""

import re
from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hsviz import limits
from hsviz.arrays import Bools
from hsviz.errors import InputError, spell
from hsviz.experiment.model import validate
from hsviz.experiment.studies.axes import Axis
from hsviz.experiment.studies.comparison import Comparison
from hsviz.experiment.studies.sweep import Sweep
from hsviz.export.captions import problems_in_words, setup_in_words
from hsviz.runs import rank_tests
from hsviz.runs.jobs import Job, Outcome
from hsviz.studies.reports.base import Report, Table
from hsviz.studies.statistics.best_set import fewest_seeds, may_be_best

_CONFIRMING_RUNS = 30
_RESULT_COLUMN = re.compile(
    r"problem|seed|evaluations|runs|value|error|max_violation|(feasible|success)(_rate)?|x\d+"
    r"|(is_|near_)?best|median|worst|(mean|sd)(_error)?|(better|worse)_quartile"
)


def column_name(parameter: str) -> str:
    """A user's parameter may have the name of a result, such as sd."""
    return f"{parameter} (parameter)" if _RESULT_COLUMN.fullmatch(parameter) else parameter


def _axis_in_words(axis: Axis) -> str:
    if axis.listed:
        return f"{axis.title} over {', '.join(axis.spelled_values)}"
    steps = f"{len(axis.values)}{' log' if axis.log else ''} steps"
    return f"{axis.label} from {axis.start} to {axis.stop} in {steps}"


class Contest(NamedTuple):
    """The cells of one problem and budget, which differ only in the algorithm's settings."""

    cells: list[int]
    best: int  # it has the best median
    near_best: list[int]  # the best, and those that are not clearly worse
    is_tested: bool  # there were enough runs
    is_tied: bool  # with every seed, all the cells near the best end with the same error


class SweepReport(Report):
    """The results of a sweep. `means` has the mean and SD for each problem and value.

    In `summary`, `near_best` marks the cells that are not clearly worse than their problem's best.
    """

    study: Sweep
    TABLES = Report.TABLES | {"means": Table("Mean ± SD by problem and value", True)}

    def __init__(self, study: Sweep, outcomes: Mapping[Job, Outcome]) -> None:
        super().__init__(study, outcomes)
        self._outcomes, self._points = dict(outcomes), study.points()

    def _settings_in_words(self) -> str:
        """The values that the axes replace were never used, so they are left out."""
        study, swept = self.study, {axis.parameter for axis in self.study.axes}
        firsts = dict.fromkeys(sample.cell.setup for sample in self.samples[:: len(self._points)])
        setup = " or ".join(setup_in_words(each, swept=swept) for each in firsts)
        length = "" if "ni" in swept else f" with NI {study.ni:,}"
        return (
            f"{setup}{length} on {problems_in_words(study.problems, swept)}, "
            f"varying {' and '.join(map(_axis_in_words, study.axes))}."
        )

    def of_problem(self, position: int) -> "SweepReport":
        """The report of one of the problems alone."""
        if len(self.study.problems) == 1:
            return self
        alone = self.study.changed(problems=[self.study.problems[position]])
        return SweepReport(alone, self._outcomes)

    def _labels(self) -> list[dict[str, Any]]:
        names = [
            column_name(a.parameter.replace("-", "_") + ("_percent" if a.start.percent else ""))
            for a in self.study.axes
        ]
        labels = [dict(zip(names, point, strict=True)) for point in self._points]
        if len(problems := self.study.problem_names) == 1:
            return labels
        return [{"problem": problem} | label for problem in problems for label in labels]

    def name_of(self, cell: int) -> str:
        pairs = zip(self.study.axes, self._points[cell % len(self._points)], strict=True)
        return ", ".join(f"{a.label.replace(' (constant)', '')} {spell(v)}" for a, v in pairs)

    @cached_property
    def contests(self) -> list[Contest]:
        rivals: dict[object, list[int]] = defaultdict(list)
        for cell, sample in enumerate(self.samples):
            if sample and self.study.tunes:
                rivals[cell // len(self._points), sample.cell.problem, sample.cell.ni].append(cell)
        return [
            self._contest(cells)
            for cells in rivals.values()
            if any(self.samples[k].feasible.any() for k in cells)
        ]

    def _contest(self, cells: list[int]) -> Contest:
        samples = [self.samples[k] for k in cells]
        best = rank_tests.best_median(samples)
        # A sweep that was stopped is tested on the seeds that every cell has finished.
        seeds = list(set.intersection(*(set(sample.seeds) for sample in samples)))
        results = np.array([s.standing()[np.isin(s.seeds, seeds)] for s in samples])
        near = sorted({best, *may_be_best(results)})
        is_tested = len(cells) > 1 and len(seeds) >= fewest_seeds(len(cells))
        is_tied = len(near) > 1 and bool(seeds) and bool((results[near] == results[best]).all())
        return Contest(cells, cells[best], [cells[k] for k in near], is_tested, is_tied)

    @property
    def best_cells(self) -> list[int]:
        """The best cell of each problem, and of each NI or dimension that varies, unless tied."""
        return [contest.best for contest in self.contests if not contest.is_tied]

    @cached_property
    def near_best(self) -> Bools:
        marked = np.zeros(len(self.samples), bool)
        marked[[cell for contest in self.contests for cell in contest.near_best]] = True
        return marked

    @cached_property
    def summary(self) -> pd.DataFrame:
        table = super().summary
        return table.assign(near_best=self.near_best) if self.study.tunes else table

    @cached_property
    def means(self) -> pd.DataFrame:
        """Each final mean and SD, and whether the mean is the best of its problem and budget."""
        table = pd.DataFrame([tags | sample.final_means() for tags, sample in self.labelled()])
        if not self.study.tunes:
            return table
        errors, is_best = table["mean_error"], np.zeros(len(table), bool)
        for cells, *_ in self.contests:
            is_best[cells] = errors[cells] == errors[cells].min()
        return table.assign(is_best=is_best, near_best=self.near_best)

    @cached_property
    def _finals(self) -> list[Contest]:
        """For each problem, the contest at the largest NI or dimension that has begun."""
        last = {contest.best // len(self._points): contest for contest in self.contests}
        points = {k: [cell % len(self._points) for cell in c.cells] for k, c in last.items()}
        fullest = max(points.values(), key=lambda own: (len(own), own), default=None)
        return [last[k] for k in last if points[k] == fullest]

    @cached_property
    def _standings(self) -> list[int]:
        """The cells from best to worst; of several problems, the first one's by their mean rank."""
        ranks = [rank_tests.median_ranks([self.samples[k] for k in c.cells]) for c in self._finals]
        cells, best, *_ = self._finals[0]
        order = [cells[k] for k in np.mean(ranks, axis=0).argsort(kind="stable")]
        return list(dict.fromkeys([best, *order])) if len(ranks) == 1 else order

    @property
    def winner(self) -> int:
        """The position of the best cell, or 0 while there is none."""
        return self._standings[0] if self._finals else 0

    @property
    def conclusion(self) -> str:
        if not self._finals:
            return ""
        if all(each.is_tied and each.near_best == each.cells for each in self._finals):
            return self._so_far("All cells end with the same error on every seed, so none is best.")
        lead, count = "The best median", len(self._finals)
        if count > 1:
            lead = f"The best mean rank over {count} problems"
        elif len(problems := self.study.problem_names) > 1:
            lead += f" on {problems[self.winner // len(self._points)]}"
        for axis in self.study.axes:
            if not axis.factor:
                varied = "NI" if axis.parameter == "ni" else "dimension"
                lead = f"For the largest {varied}, t{lead[1:]}"
        luck = "The best of many is partly luck."
        return self._so_far(f"{lead} is at {self.name_of(self.winner)}. {self._verdict()} {luck}")

    def _verdict(self) -> str:
        cells, _, near, _, is_tied = self._finals[0]
        if not all(contest.is_tested for contest in self._finals):
            needed = fewest_seeds(len(cells))
            return f"The runs are too few for any test to pass: it takes {needed} or more."
        if len(self._finals) > 1:
            place = cells.index(self.winner)
            worse = sum(c.cells[place] not in c.near_best for c in self._finals)
            return f"It is clearly worse than another setting on {worse or 'none'} of them."
        if len(near) == 1:
            return "Every other cell is clearly worse."
        others = "one other cell" if len(near) == 2 else f"{len(near) - 1:,} other cells"
        if is_tied:
            return f"It ties with {others} on every seed."
        more = " More runs would tell more cells apart." if 2 * len(near) > len(cells) else ""
        return f"It cannot be told from {others}.{more}"

    def confirmation(self) -> Comparison:
        """The best cell against the published settings, on seeds that the sweep did not use.

        If the best cell has the published settings, its rival is the runner-up.
        """
        self.study.check_tunes()
        if not self._finals:
            raise InputError("There is no best setting to confirm: no run ended feasible.")
        study, cell = self.study, self.samples[self.winner].cell
        alike = self.samples[self.winner % len(self._points) :: len(self._points)]
        problems = list(dict.fromkeys(sample.cell.problem for sample in alike))
        rival, label = cell.setup.with_defaults(), "Published settings"
        if rival.on(cell.problem.build()) == cell.setup:
            if len(self._standings) < 2:
                raise InputError("There is nothing to confirm: only the published settings ran.")
            rival, label = self.samples[self._standings[1]].cell.setup, "Runner-up"
        best, rival = cell.setup.changed(label="Best of the sweep"), rival.changed(label=label)
        runs = max(study.runs, _CONFIRMING_RUNS)
        fresh = study.seeds.stop if study.seeds.stop + runs <= limits.SEED else study.seed - runs
        settings = {"problems": problems, "setups": [best, rival], "target": study.target}
        evaluations = max(cell.evaluations, rival.first_evaluations + 1)
        return validate(
            Comparison, settings | {"evaluations": evaluations, "runs": runs, "seed": fresh}
        )
