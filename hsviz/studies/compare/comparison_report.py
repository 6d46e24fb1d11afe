"""The report of a comparison, with its figures: on each problem, across them, and how fast."""

import copy
import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import chain
from typing import Any, Self

import numpy as np
import pandas as pd

from hsviz.drawing.captions import problems_in_words, setup_in_words
from hsviz.drawing.options import Options
from hsviz.drawing.tables import Group, Printed
from hsviz.experiment import suites
from hsviz.experiment.study import Cell, short_names
from hsviz.problems.catalogue import decoded
from hsviz.runs import rank_tests
from hsviz.runs.jobs import Job, Outcome, Watch
from hsviz.runs.plot_data import Line, LinePlot
from hsviz.runs.run_plots import DIVERSITY
from hsviz.runs.samples import TARGETS, Sample, hitting_times, log_spaced
from hsviz.runs.scales import Axis
from hsviz.studies.compare import designs, fairness
from hsviz.studies.compare.comparison import Comparison
from hsviz.studies.compare.ranking import Ranking, diagram
from hsviz.studies.means import BEST_IS_BOLD, TALLY, about_means, entries_of
from hsviz.studies.report import (
    Figure,
    Report,
    Table,
    moments,
    named_samples,
    shown_problem,
    styles_for,
    success_label,
    time_axis,
    with_point,
)
from hsviz.studies.runner import outcomes_of

METHOD = (
    "Setups are ranked on each problem by their median run. If Friedman's test finds a difference "
    "(p < 0.05), each pair gets an exact Wilcoxon signed-rank test of its A12 on every problem, "
    "with Holm's correction."
)


_MOST_ROWS = 1_000_000  # of the improvements, so that a spreadsheet still opens them
WIN, TIE, LOSS = "win", "tie", "loss"
ERT_NOTE = (
    "ERT is the expected running time: all evaluations until each run reached the target error "
    "or its budget, divided by the runs that reached it."
)
_TALLY_NOTE = "Problems on which a setup is better, not clearly different, and worse, by the tests."


class ComparisonReport(Report):
    """The results of a comparison, as tables and sentences.

    For each problem it has `tests`, `conclusions`, `means`, `designs`, `ert` and `improvements`.
    Across the problems it has `overall`, `caveats`, `ranks`, `friedman`, `posthoc`, `tally` and
    `ecdf`.
    """

    study: Comparison
    TABLES = Report.TABLES | {
        "means": Table("Mean ± SD, with + / = / −", True),
        "designs": Table("Best design of each setup", True),
        "tests": Table("Rank tests on each problem", True, lambda r: r.caveats),
        "tally": Table("Wins, ties and losses", True, lambda r: [_TALLY_NOTE, *r.caveats]),
        "ranks": Table("Mean ranks", True, lambda r: [r.overall]),
        "friedman": Table("Friedman's test", True, lambda r: [METHOD, *r.caveats]),
        "posthoc": Table("Tests across problems", True, lambda r: [METHOD, *r.caveats]),
        "ert": Table("Expected running times", True, lambda r: [ERT_NOTE, *r.footnotes]),
        "ecdf": Table("Share of targets reached"),
        "improvements": Table("Improvements, for IOHanalyzer"),
    }

    def __init__(self, study: Comparison, outcomes: Mapping[Job, Outcome]) -> None:
        super().__init__(study, outcomes)
        self.reference = 0  # the setup that wins and losses are counted against
        self._setups, self._problems = study.setup_names, study.problem_names
        count = len(study.setups)
        self._by_problem = [self.samples[k : k + count] for k in range(0, len(self.samples), count)]
        self._watched: dict[int, dict[Cell, list[Outcome]]] = {}

    @classmethod
    def tables_of(cls, study: Comparison) -> dict[str, Table]:
        exists = {"ert": study.has_target(), "ecdf": study.has_optimum()}
        return {name: table for name, table in cls.TABLES.items() if exists.get(name, True)}

    @classmethod
    def figures_of(cls, study: Comparison) -> dict[str, Figure]:
        figures = super().figures_of(study)
        if study.has_target():
            title = "Share of runs at the target"
            figures["success"] = Figure(title, _success, ("x",), needs_target=True)
        title = "Diversity of the memory (runs the seeds again)"
        figures["diversity"] = Figure(title, _diversity, ("x",))
        if study.has_optimum():
            title = "Targets reached (ECDF)"
            figures["ecdf"] = Figure(title, _ecdf, across_problems=True)
        if len(study.problems) > 1:
            title = "Mean ranks (critical-difference diagram)"
            figures["ranks"] = Figure(title, lambda r, _: diagram(r.rankings), across_problems=True)
        return figures

    def _settings_in_words(self) -> str:
        study, setups = self.study, []
        for position, name in enumerate(self._setups):
            # An omitted bw can differ from problem to problem.
            used = dict.fromkeys(samples[position].cell.setup for samples in self._by_problem)
            label = name if study.setups[position].label else ""
            setups.append(" or ".join(setup_in_words(setup, label) for setup in used))
        budget = f"Every run has {study.evaluations:,} evaluations."
        return f"{'; '.join(setups)}. On {problems_in_words(study.problems)}. {budget}"

    def _labels(self) -> list[dict[str, Any]]:
        return [{"problem": p, "setup": s} for p in self._problems for s in self._setups]

    def named_samples(self, problem: int) -> tuple[list[str], list[Sample]]:
        return self._setups, self._by_problem[problem]

    @cached_property
    def cautions(self) -> list[str]:
        found, budget = list(super().cautions), self.study.evaluations
        for position, name in enumerate(self._setups):
            spent = np.concatenate([samples[position].spent for samples in self._by_problem])
            if len(early := spent[spent < budget]):
                found.append(
                    f"{name} gave up early in {len(early):,} of {len(spent):,} runs, after a "
                    f"median of {np.median(early):,.0f} of its {budget:,} evaluations. To use them "
                    "all, let it start again in a loop: hsviz stops it at the budget."
                )
        return found

    @property
    def footnotes(self) -> list[str]:
        return [*super().footnotes, *self.caveats]

    @property
    def summary_with_ert(self) -> pd.DataFrame:
        """The summary, and the expected running times if there is a target."""
        times = self.ert[["problem", "setup", "ert"]]
        return self.summary.merge(times, how="left") if len(times) else self.summary

    @cached_property
    def _tests(self) -> list[list[dict[str, Any]]]:
        return [rank_tests.pairwise(self._setups, samples) for samples in self._by_problem]

    @cached_property
    def tests(self) -> pd.DataFrame:
        named = zip(self._problems, self._tests, strict=True)
        return pd.DataFrame(
            [{"problem": name} | row for name, rows in named for row in rows],
            columns=["problem", "a", "b", "p", "p_holm", "a12", "effect", "better"],
        )

    def finding(self, problem: int) -> str:
        """The conclusion for one problem, without its cautions."""
        samples, tests = self._by_problem[problem], self._tests[problem]
        unjudged = self.reach.unjudged([problem])
        return self._so_far(rank_tests.conclusion(self._setups, samples, tests, unjudged))

    @cached_property
    def conclusions(self) -> dict[str, str]:
        return {
            name: " ".join([self.finding(problem), *self.reach.of_problem(problem)])
            for problem, name in enumerate(self._problems)
        }

    @cached_property
    def reach(self) -> fairness.Fairness:
        return fairness.Fairness(self.study, self._by_problem)

    @cached_property
    def caveats(self) -> list[str]:
        return self.reach.overall()

    def _ranking(self, problems: Sequence[int]) -> Ranking:
        whole = [k for k in problems if all(self._by_problem[k])]
        ranks = [rank_tests.median_ranks(self._by_problem[k]).tolist() for k in whole]
        return Ranking(self._setups, ranks, [self._tests[k] for k in whole])

    @cached_property
    def _sets(self) -> dict[str, list[int]]:
        """A problem and its shifted twin are not independent, so they are ranked apart."""
        every, twins = range(len(self._problems)), suites.twins(self.study.problems)
        if not twins:
            return {"all": list(every)}
        unshifted = [k for k in every if k not in twins.values()]
        return {"unshifted": unshifted, "shifted": [k for k in every if k not in twins]}

    @property
    def has_twins(self) -> bool:
        return "shifted" in self._sets

    @property
    def timed(self) -> list[list[Sample]]:
        """The samples of each problem that the ECDF covers. A twin counts only shifted."""
        trusted = [self._by_problem[k] for k in self._sets["shifted" if self.has_twins else "all"]]
        return [s for s in trusted if all(s) and s[0].problem.optimum and s[0].target is not None]

    @cached_property
    def rankings(self) -> dict[str, Ranking]:
        """One named "all", or with shifted twins two: "unshifted" and "shifted"."""
        return {name: self._ranking(problems) for name, problems in self._sets.items()}

    @cached_property
    def findings(self) -> list[str]:
        """One sentence for each of the `rankings`."""
        sentences = []
        for name, problems in self._sets.items():
            lead, ranking = "" if name == "all" else f"{name.capitalize()}: ", self.rankings[name]
            if len(problems) == 1:
                sentences.append(lead + self.finding(problems[0]))
            else:
                count = f"{ranking.problems} problem{'' if ranking.problems == 1 else 's'}"
                scope = f"Over {count} at {self.study.evaluations:,} evaluations"
                sentence = ranking.sentence(scope, self.reach.unjudged(problems))
                sentences.append(lead + self._so_far(sentence))
        return sentences

    @cached_property
    def overall(self) -> str:
        return " ".join([*self.findings, *self.caveats])

    @cached_property
    def ranks(self) -> pd.DataFrame:
        every = self.rankings.get("all") or self._ranking(range(len(self._problems)))
        table = pd.DataFrame({"setup": self._setups, "mean_rank": every.mean_ranks})
        for name, ranking in self.rankings.items():
            if name != "all":
                table[f"{name}_rank"] = ranking.mean_ranks
        return table.sort_values(table.columns[-1], kind="stable", ignore_index=True)

    @cached_property
    def friedman(self) -> pd.DataFrame:
        rows = [(name, r.problems, r.statistic, r.p) for name, r in self.rankings.items()]
        return pd.DataFrame(rows, columns=["ranking", "problems", "statistic", "p"])

    @cached_property
    def posthoc(self) -> pd.DataFrame:
        rows = [{"ranking": name} | row for name, r in self.rankings.items() for row in r.pairs]
        return pd.DataFrame(rows, columns=["ranking", "a", "b", "p", "p_holm", "better"])

    def against(self, setup: str | int) -> Self:
        """Return the same report, with wins and losses counted against another setup.

        Args:
            setup: Its name, its method's name, or its position from 0.

        Example:
            >>> import hsviz
            >>> report = hsviz.compare("sphere", ["hs", "ihs"], evaluations=50, runs=4)
            >>> report.against("ihs").tally["setup"].tolist()
            ['HS']
        """
        other = copy.copy(self)
        other.reference = self.study.setup_position(setup)
        return other

    def _signs(self, problem: int) -> dict[str, str]:
        """How each other setup fares against the reference, by the pairwise tests."""
        reference = self._setups[self.reference]
        rivals = rank_tests.against(reference, self._tests[problem]).items()
        return {name: {name: WIN, reference: LOSS}.get(better, TIE) for name, better in rivals}

    @property
    def tally(self) -> pd.DataFrame:
        """On how many problems each setup wins, ties and loses against the reference setup."""
        reference, rows = self._setups[self.reference], []
        for ranking, problems in self._sets.items():
            signs = [self._signs(problem) for problem in problems]
            for name in self._setups:
                own = [each.get(name) for each in signs]
                if name != reference:
                    rows.append((ranking, name, reference, *map(own.count, (WIN, TIE, LOSS))))
        columns = ["ranking", "setup", "against", "wins", "ties", "losses"]
        table = pd.DataFrame(rows, columns=columns)
        return table if self.has_twins else table.drop(columns="ranking")

    @property
    def means(self) -> pd.DataFrame:
        """Each final mean and SD, whether the mean is its problem's best, and the test's result."""
        table = pd.DataFrame([tags | sample.final_means() for tags, sample in self.labelled()])
        errors, signs = table["mean_error"], map(self._signs, range(len(self._problems)))
        is_best = (errors == errors.groupby(table["problem"]).transform("min")) & np.isfinite(
            errors
        )
        results = [each.get(name, "") for each in signs for name in self._setups]
        return table.assign(is_best=is_best, result=results)

    @cached_property
    def designs(self) -> pd.DataFrame:
        """The best point that each setup found on each problem, with its variables by name.

        For a tour or a knapsack, `meaning` has the order of the cities or the chosen items.
        """
        facts, rows = ["seed", "value", "feasible", "max_violation"], []
        for tags, sample in self.labelled():
            if sample:
                run = sample.best_run()
                row = tags | {k: value for k, value in sample.rows()[run].items() if k in facts}
                if meaning := decoded(sample.problem, sample.points[run].tolist()):
                    row["meaning"] = meaning
                rows.append(with_point(row, sample.points[run], sample.problem.labels))
        return pd.DataFrame(rows, columns=None if rows else ["problem", "setup", *facts])

    def printed(self, name: str, error: bool = True, digits: int | None = None) -> Printed:
        if name == "designs":
            rows = [designs.design_rows(samples, digits) for samples in self._by_problem]
            groups = list(map(Group, rows, self._problems))
            return Printed.by_column(["", *self._setups], groups, [designs.NOTE])
        if name == "means":
            return _printed_means(self, error, digits)
        return super().printed(name, error, digits)

    def watched_again(self, problem: int) -> dict[Cell, list[Outcome]]:
        """The runs of the setups that have a memory, done once more to measure its diversity."""
        if problem not in self._watched:
            samples = self._by_problem[problem]
            jobs = {
                s.cell: [
                    Job(s.cell, k, Watch(tuple(s.generations.tolist()), True)) for k in s.seeds
                ]
                for s in samples
                if not s.cell.setup.is_baseline
            }
            # A user's function may not be safe to run several times at once.
            done = outcomes_of(list(chain(*jobs.values())), 1 if samples[0].problem.own else None)
            self._watched[problem] = {cell: [done[job] for job in jobs[cell]] for cell in jobs}
        return self._watched[problem]

    @cached_property
    def ert(self) -> pd.DataFrame:
        """The expected running times of the samples that have a target."""
        rows = []
        for tags, sample in self.labelled():
            if sample.target is not None:
                times = hitting_times(sample, np.array([sample.target]))
                hits, expected = int(np.isfinite(times).sum()), np.inf if sample else np.nan
                if hits:
                    expected = np.minimum(times, sample.cell.evaluations).sum() / hits
                rows.append([*tags.values(), sample.target, len(sample), hits, expected])
        return pd.DataFrame(rows, columns=["problem", "setup", "target", "runs", "hits", "ert"])

    @cached_property
    def ecdf(self) -> pd.DataFrame:
        """The share of each setup's (run, target) pairs that is reached. Problems count equally."""
        spent, rows = log_spaced(self.study.evaluations, 300), []
        for name, samples in zip(self._setups, zip(*self.timed, strict=True), strict=False):
            times = [np.sort(hitting_times(sample, TARGETS), axis=None) for sample in samples]
            shares = np.mean([t.searchsorted(spent, "right") / len(t) for t in times], axis=0)
            rows += [(name, moment, share) for moment, share in zip(spent, shares, strict=True)]
        return pd.DataFrame(rows, columns=["setup", "evaluations", "share"])

    @cached_property
    def improvements(self) -> pd.DataFrame:
        return improvements_table(self.labelled())


def improvements_table(labelled: Sequence[tuple[dict[str, Any], Sample]]) -> pd.DataFrame:
    """Each run's best feasible value so far, whenever any run of its sample improves.

    IOHanalyzer puts a sample's runs side by side, and reads nothing of a run after its first gap.
    So a run that has found nothing feasible is not left out, but has an infinite value.
    """
    tables, most = [], _MOST_ROWS // max(sum(len(sample) for _, sample in labelled), 1)
    for tags, sample in labelled:
        budget, sign = sample.cell.evaluations, sample.problem.sign
        spent = np.unique(
            np.concatenate([[budget], *(run.evaluations for run in sample.improvements)])
        )
        if len(spent) > most:
            spent = log_spaced(budget, max(most, 2))
        costs = np.array([sign * run.after(spent) for run in sample.improvements])
        costs = np.where(np.isnan(costs), np.inf, costs).reshape(len(sample), len(spent))
        best = sign * np.minimum.accumulate(costs, axis=1).ravel()
        dim = sample.problem.dim
        columns = {
            "algorithm_id": tags["setup"],
            "function_id": tags["problem"].replace(f", {dim}-D", ""),
            "dimension": dim,
            "run_id": np.repeat(np.array(sample.seeds, np.int64), len(spent)),
            "evaluations": np.tile(spent, len(sample)),
            "value": best,
            "error": np.where(np.isinf(best), np.inf, sample.error(best)),
        }
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)


def _printed_means(report: ComparisonReport, error: bool, digits: int | None) -> Printed:
    """Its signs +, = and − compare each setup with the reference setup."""
    study, counts = report.study, tallies(report)
    error = error and all(sample.problem.optimum for sample in report.samples)
    setups, (problems, shared) = study.setup_names, short_names(study.problem_names)
    named = zip(problems, report.means.groupby("problem", sort=False), strict=True)
    rows = Group([[name, *entries_of(means, error, digits)] for name, (_, means) in named])
    tally = Group([[TALLY, *(counts.get(name, "") for name in setups)]])
    marks = (
        f"{BEST_IS_BOLD} +, = and − mean better than, not clearly different from, and worse than "
        f"{setups[report.reference]} (Mann–Whitney U test with Holm's correction, 0.05)."
    )
    footnotes = about_means(report, error, f" of {study.evaluations:,} evaluations", shared, marks)
    if report.has_twins:
        footnotes.append(f"The {TALLY} row counts the shifted problems.")
    return Printed.by_column(["Problem", *setups], [rows, tally], footnotes + report.caveats)


def tallies(report: ComparisonReport) -> dict[str, str]:
    """Each setup's wins, ties and losses, written as papers do. The reference has none.

    With shifted twins they are those of the shifted problems, whose rows come last.
    """
    rows = report.tally.to_dict("records")
    return {row["setup"]: f"{row['wins']} / {row['ties']} / {row['losses']}" for row in rows}


def _success(report: ComparisonReport, options: Options) -> LinePlot:
    names, samples = named_samples(report, options.view)
    lines = tuple(
        Line(name, moments(s, options), 100 * s.reached(), style, steps=True)
        for name, s, style in zip(names, samples, styles_for(len(names)), strict=False)
    )
    share = Axis(success_label(samples[0]), 0, 100, padding=0.04)
    return LinePlot(time_axis(samples, options), share, lines)


def _diversity(report: ComparisonReport, options: Options) -> LinePlot:
    """A memory often collapses for a while, so a median or a band would keep falling to zero."""
    names, samples = named_samples(report, options.view)
    problem = shown_problem(report, options.view)
    lines, notes = [], ["Mean of the runs", DIVERSITY]
    for name, sample, style in zip(names, samples, styles_for(len(names)), strict=False):
        if again := report.watched_again(problem).get(sample.cell):
            mean = np.mean([each.trajectory.diversity for each in again if each.trajectory], axis=0)
            lines.append(Line(name, moments(sample, options), mean, style))
            if not np.array_equal([each.value for each in again], sample.values, equal_nan=True):
                notes[2:] = ["These are new runs, because the seeds did not repeat the study's"]
    if len(lines) < len(names):
        notes.append("A baseline has no memory")
    y_axis = Axis.fit("Diversity", [line.y for line in lines], log=True)
    return LinePlot(time_axis(samples, options), y_axis, tuple(lines), note=". ".join(notes))


def _ecdf(report: ComparisonReport, _: Options) -> LinePlot:
    table, study = report.ecdf, report.study
    styles = styles_for(len(study.setups))
    lines = tuple(
        Line(str(name), rows["evaluations"].to_numpy(), 100 * rows["share"].to_numpy(), style, True)
        for (name, rows), style in zip(table.groupby("setup", sort=False), styles, strict=False)
    )
    top = 10 * max(math.ceil(10 * np.nan_to_num(table["share"].max())), 1)
    count = len(report.timed)
    note = f"{len(TARGETS)} target errors from 100 to 10⁻⁸"
    if len(study.problems) > 1:
        note += f", on {count} problem{'' if count == 1 else 's'}"
    if report.has_twins:
        note += ", shifted"
    if not all(sample.problem.optimum for sample in report.samples):
        note += "; problems with an unknown optimum are left out"
    share = Axis("(Run, target) pairs reached (%)", 0, top, padding=0.02)
    return LinePlot(Axis("Evaluations", 1, study.evaluations, log=True), share, lines, note=note)
