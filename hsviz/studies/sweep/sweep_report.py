"""The report of a sweep: which cells may be the best, its table of means, and its figures.

If the settings were equally good, it would not matter which of a seed's results belongs to which.
So the results are shuffled within each seed, to see how far luck alone can spread the settings.
"""

import re
from collections import defaultdict
from dataclasses import replace
from functools import cached_property, partial
from itertools import product
from os import PathLike
from typing import Any, NamedTuple, cast

import numpy as np
import pandas as pd

from hsviz import limits
from hsviz.arrays import AnyArray, Bools, Ints
from hsviz.drawing.captions import problems_in_words, setup_in_words
from hsviz.drawing.options import Options
from hsviz.drawing.tables import Group, Printed
from hsviz.errors import InputError, spell
from hsviz.experiment.model import validate
from hsviz.experiment.study import short_names
from hsviz.export.subjects import CURVES, SCALES, Figure, Printout, Table
from hsviz.runs import rank_tests
from hsviz.runs.plot_data import RAMP, Heatmap, Line, LinePlot, Marks, Style
from hsviz.runs.rank_tests import ALPHA, doubled_ranks
from hsviz.runs.samples import outcomes_in
from hsviz.runs.scales import Axis, distinct_labels
from hsviz.studies.compare.comparison import Comparison
from hsviz.studies.compare.comparison_report import ComparisonReport
from hsviz.studies.report import (
    BEST_IS_BOLD,
    QUARTILES,
    Report,
    convergence,
    has_target,
    higher_is_better,
    measure,
    rows_of_means,
    success_label,
)
from hsviz.studies.sweep.grid import Sweep, are_crowded

_ABOUT_SIGNS = (
    "− is clearly worse than the problem's best setting, and = is not (a permutation test of "
    "ranks, paired by seed, 0.05)."
)
_NEAR_BEST = "cannot be told from the best"
_SHUFFLES = 999
_FEWEST_SHUFFLES = 199
_MOST_DRAWS = 2_000_000  # a large sweep gets fewer shuffles, which keeps the test's level


def fewest_seeds(settings: int) -> int:
    """With fewer, luck too often puts the settings in the same order on every seed."""
    return 6 if settings == 2 else 3


def may_be_best(results: AnyArray) -> Ints:
    """Return the rows that are not clearly worse than another. Columns are seeds; lower is better.

    Rows that are further behind the leader than luck explains are dropped, and the rest are ranked
    and tested again. If all rows are equally good, the chance that any is dropped is about `ALPHA`.
    """
    kept = np.arange(len(results))
    while len(kept) > 1 and results.shape[1] >= fewest_seeds(len(kept)):
        ranks = doubled_ranks(results[kept].ravel()).reshape(len(kept), -1)
        totals = ranks.sum(axis=1)
        is_close = totals - totals.min() <= _spread_by_luck(ranks)
        if is_close.all():
            break
        kept = kept[is_close]
    return kept


def _spread_by_luck(ranks: Ints) -> int:
    """The gap between the best and the worst total that only `ALPHA` of the shuffles exceed."""
    rng = np.random.default_rng(0)  # the same results always get the same verdict
    shuffles = int(np.clip(_MOST_DRAWS // ranks.size, _FEWEST_SHUFFLES, _SHUFFLES))
    totals = sum(rng.permuted(np.tile(seed, (shuffles, 1)), axis=1) for seed in ranks.T)
    return int(np.sort(np.ptp(totals, axis=1))[-int(ALPHA * (shuffles + 1))])


_CONFIRMING_RUNS = 30
_RESULT_COLUMN = re.compile(
    r"problem|seed|evaluations|runs|value|error|max_violation|(feasible|success)(_rate)?|x\d+"
    r"|(is_|near_)?best|median|worst|(mean|sd)(_error)?|(better|worse)_quartile"
)


def column_name(parameter: str) -> str:
    """A user's parameter may have the name of a result, such as sd."""
    return f"{parameter} (parameter)" if _RESULT_COLUMN.fullmatch(parameter) else parameter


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
    TABLES = Report.TABLES | {
        "means": Table("Mean ± SD by problem and value", True, has_values=True)
    }
    IN_JSON = ("summary", "means", "conclusion")

    @cached_property
    def _points(self) -> list[tuple[float, ...]]:
        """The parameter values of each cell of one problem. The last axis changes fastest."""
        return list(product(*(axis.values for axis in self.study.axes)))

    def _figures(self) -> dict[str, Figure]:
        if len(self.study.vary) == 1:
            return {
                "response": Figure("Response curve", response, SCALES),
                "convergence": Figure("Convergence", _family, CURVES),
            }
        figures = {"heatmap": Figure("Heatmap of the median", heatmap, SCALES)}
        rates = partial(heatmap, success_rate=True)
        success = Figure("Heatmap of the success rate", rates, exists=has_target)
        return figures | ({"success": success} if self.study.has_target() else {})

    def _settings_in_words(self) -> str:
        """The values that the axes replace were never used, so they are left out."""
        study, swept = self.study, {axis.parameter for axis in self.study.axes}
        firsts = dict.fromkeys(sample.cell.setup for sample in self.samples[:: len(self._points)])
        setup = " or ".join(setup_in_words(each, swept=swept) for each in firsts)
        length = "" if "ni" in swept else f" with NI {study.ni:,}"
        return (
            f"{setup}{length} on {problems_in_words(study.problems, swept)}, "
            f"varying {' and '.join(axis.in_words for axis in study.axes)}."
        )

    def of_problem(self, position: int) -> "SweepReport":
        """The report of one of the problems alone."""
        if len(self.study.problems) == 1:
            return self
        alone = self.study.changed(problems=[self.study.problems[position]])
        return SweepReport(alone, outcomes_in(self.samples))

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
        near = [cell for contest in self.contests for cell in contest.near_best]
        return np.isin(range(len(self.samples)), near)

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

    def printed_means(self, error: bool, digits: int | None) -> Printed:
        """A setting of the algorithm gives the columns. A second axis splits each problem's row."""
        study, table = self.study, self.means.assign(result="")
        table, marks = (table, BEST_IS_BOLD) if study.tunes else (table.assign(is_best=False), "")
        for cells, _, near, is_tested, _ in self.contests:
            if is_tested:
                table.loc[cells, "result"] = ["tie" if cell in near else "loss" for cell in cells]
                marks = f"{BEST_IS_BOLD} {_ABOUT_SIGNS}"
        names = [[f"{axis.title} {value}" for value in axis.spelled_values] for axis in study.axes]
        across = 0 if study.tunes and not study.axes[-1].factor else len(names) - 1
        problems = short_names(study.problem_names)[0]
        rows = [
            ", ".join([problem, *point[:across], *point[across + 1 :]])
            for problem, *point in product(problems, *names)
        ]
        groups = [rows_of_means(table, rows, error, digits)]
        if len(problems) > 1 and any(table["result"]):
            columns = [point[across] for _, *point in product(problems, *names)]
            results = table.groupby(np.array(columns), sort=False)["result"].agg(list)
            counts = [f"{each.count('tie')} / {each.count('loss')}" for each in results]
            groups.append(Group([["= / −", *counts]]))
        varies_ni = any(axis.parameter == "ni" for axis in study.axes)
        budget = "" if varies_ni else f" with NI {study.ni:,}"
        footnotes = self._about_means(error, f"{study.runs:,} runs{budget}", marks)
        return Printed.by_column(["Problem", *names[across]], groups, footnotes)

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

    def in_brief(self) -> tuple[list[str], pd.DataFrame]:
        return [self.conclusion], self.summary

    def printout(self) -> Printout:
        several = len(self.study.problems) > 1
        yield from self._means_printout() if several else self._summary_printout(self.summary)
        yield self.conclusion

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
        rival = cell.setup.with_defaults()
        label = "Default settings" if rival.own else "Published settings"
        if rival.on(cell.problem.build()) == cell.setup:
            if len(self._standings) < 2:
                raise InputError("There is nothing to confirm: only the published settings ran.")
            rival, label = self.samples[self._standings[1]].cell.setup, "Runner-up"
        best, rival = cell.setup.changed(label="Best of the sweep"), rival.changed(label=label)
        runs = max(study.runs, _CONFIRMING_RUNS)
        fresh = study.seeds.stop if study.seeds.stop + runs <= limits.SEED else study.seed - runs
        settings = {"problems": problems, "setups": [best, rival], "target": study.target}
        evaluations = max(cell.evaluations, rival.first_evaluations + 1)
        settings |= {"evaluations": evaluations, "runs": runs, "seed": fresh}
        return validate(Comparison, settings)

    def confirm(
        self,
        *,
        workers: int | None = None,
        scheduler: str | None = None,
        progress: bool = True,
        resume: bool | str | PathLike[str] = False,
    ) -> ComparisonReport:
        """Compare the best cell with the published settings, on seeds that the sweep left alone.

        Args:
            workers, scheduler, progress, resume: As for `hsviz.compare`.

        Example:
            >>> import hsviz
            >>> report = hsviz.sweep("sphere", "hs", vary="bw=0.1,1", ni=50, runs=5)
            >>> len(report.confirm().summary)
            2
        """
        from hsviz.studies.work import run_study  # which imports this module

        report = run_study(self.confirmation(), workers, scheduler, progress, resume)
        return cast(ComparisonReport, report)


def response(report: SweepReport, options: Options) -> LinePlot:
    """The final result against the one swept parameter."""
    report = report.of_problem(report.shown_problem(options.view))
    axis, samples = report.study.axes[0], report.samples
    log, error = options.view.log, options.view.error
    better, middle, worse = np.transpose([sample.quartiles(error)[:, -1] for sample in samples])
    x = np.array(axis.values)
    line = Line("median", x, middle, band=(better, worse), markers=True)
    y_axis = Axis.fit(measure(samples[0], error), [better, middle, worse], log)
    failed = sum(len(sample) - int(sample.feasible.sum()) for sample in samples)
    footnote = QUARTILES + (f"; gaps come from {failed} infeasible runs" if failed else "")
    x_axis = Axis.fit(axis.label, [x], axis.log or are_crowded(axis.values))
    near = _near_best(report)
    near[report.best_cells] = False
    rings = (Marks(_NEAR_BEST, x[near], middle[near], "ring"),) if near.any() else ()
    return LinePlot(
        x_axis, y_axis, (line,), footnote=footnote, marks=_stars(report, x, middle) + rings
    )


def _family(report: SweepReport, options: Options) -> LinePlot:
    """Convergence for up to six values of the one swept parameter."""
    axis, (_, samples) = report.study.axes[0], report.shown(options.view)
    chosen = _spread(len(samples), len(RAMP))
    labels, short = distinct_labels(axis.values), axis.label.split(" (")[0]
    names, shown = [f"{short} {labels[k]}" for k in chosen], [samples[k] for k in chosen]
    plot = convergence(names, shown, options.with_view(mean=False), bands=False)
    colours = zip(plot.lines, _spread(len(RAMP), len(chosen)), strict=True)
    lines = tuple(replace(line, style=Style(RAMP[k], line.style.dash)) for line, k in colours)
    some = f", for {len(chosen)} of the {len(samples)} values" if len(shown) < len(samples) else ""
    return replace(plot, lines=lines, footnote=plot.footnote + some)


def _spread(count: int, most: int) -> Ints:
    """At most `most` of `count` positions, evenly from the first to the last."""
    return np.unique(np.linspace(0, count - 1, most).round().astype(int))


def heatmap(report: SweepReport, options: Options, success_rate: bool = False) -> Heatmap:
    report = report.of_problem(report.shown_problem(options.view))
    across, up = report.study.axes
    samples, log, error = report.samples, options.view.log, options.view.error
    if success_rate:
        values = np.array([100 * sample.reached()[-1] for sample in samples])
        colour = Axis(success_label(samples[0]), 0, 100)
    else:
        values = np.array([sample.quartiles(error)[1, -1] for sample in samples])
        problem = samples[0].problem
        name = problem.measure(error and bool(problem.optimum))
        colour = Axis.fit(f"Median {name}", [values], log)
    failed = np.isnan(values) & np.array([len(s) > 0 and not success_rate for s in samples])
    shape = len(across.values), len(up.values)
    columns, rows = np.indices(shape).reshape(2, -1)
    return Heatmap(
        across.label,
        tuple(distinct_labels(across.values)),
        up.label,
        tuple(distinct_labels(up.values)),
        values.reshape(shape).T,
        failed.reshape(shape).T,
        colour,
        success_rate or higher_is_better(samples[0], error),
        _stars(report, columns, rows),
        near.reshape(shape).T if (near := _near_best(report)).any() else None,
        _NEAR_BEST,
    )


def _stars(report: SweepReport, x: AnyArray, y: AnyArray) -> tuple[Marks, ...]:
    """`x` and `y` place every cell."""
    best, name = report.best_cells, "best median" if report.complete else "best median so far"
    return (Marks(name, x[best], y[best], "star"),) if best else ()


def _near_best(report: SweepReport) -> Bools:
    """The cells that may be as good as the best. With too few runs, none is marked."""
    return report.near_best & all(contest.is_tested for contest in report.contests)
