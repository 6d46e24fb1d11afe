"""The report of a comparison, with its figures: on each problem, across them, and how fast."""

import copy
import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import chain
from typing import Any, Self

import numpy as np
import pandas as pd

from hsviz.core.problem import ROUNDING
from hsviz.drawing.captions import problems_in_words, setup_in_words
from hsviz.drawing.options import Options
from hsviz.drawing.tables import Group, Printed, digits_to_tell
from hsviz.errors import quoted
from hsviz.experiment.study import short_names, twins_in
from hsviz.export.subjects import Figure, Printout, Table
from hsviz.problems.catalogue import decoded
from hsviz.runs import rank_tests
from hsviz.runs.jobs import Job, Outcome, Watch
from hsviz.runs.plot_data import Line, LinePlot, RankDiagram
from hsviz.runs.run_plots import DIVERSITY
from hsviz.runs.samples import TARGETS, Sample, hitting_times, log_spaced, with_targets
from hsviz.runs.scales import Axis
from hsviz.studies.compare.comparison import Comparison, ImportedSample
from hsviz.studies.compare.fairness import Fairness
from hsviz.studies.compare.ranking import Ranking, counted, diagram
from hsviz.studies.report import (
    BEST_IS_BOLD,
    Report,
    about_curves,
    has_target,
    moments,
    rows_of_means,
    success_label,
    time_axis,
    with_curves,
    with_point,
)
from hsviz.studies.runner import outcomes_of

METHOD = (
    "Setups are ranked on each problem by their median run. If Friedman's test finds a difference "
    "(p < 0.05), each pair gets an exact Wilcoxon signed-rank test of its A12 on every problem, "
    "with Holm's correction."
)

_MOST_ROWS = 1_000_000  # of the improvements, so that a spreadsheet still opens them
_MOST_PRINTED_ROWS = 60  # of a summary; more would push the conclusion out of sight
_ACROSS_PROBLEMS = ("ranks", "tally", "friedman", "posthoc")
TALLY = "+ / = / −"
WIN, TIE, LOSS = "win", "tie", "loss"
ERT_NOTE = (
    "ERT is the expected running time: all evaluations until each run reached the target error "
    "or its budget, divided by the runs that reached it."
)
_TALLY_NOTE = "Problems on which a setup is better, not clearly different, and worse, by the tests."
_DESIGNS_NOTE = (
    "The best run of each setup. Numbers are rounded, which can break a binding constraint.\n"
    "The CSV has them in full."
)


class ComparisonReport(Report):
    """The results of a comparison, as tables and sentences.

    For each problem it has `tests`, `conclusions`, `means`, `designs`, `ert` and `improvements`.
    Across the problems it has `overall`, `caveats`, `ranks`, `friedman`, `posthoc`, `tally` and
    `ecdf`.
    """

    study: Comparison
    TABLES = Report.TABLES | {
        "means": Table("Final results (mean ± SD)", True, lambda r: r.caveats, has_values=True),
        "designs": Table("Best design of each setup", True, has_values=True),
        "tests": Table("Rank tests on each problem", True, lambda r: r.caveats),
        "tally": Table("Wins, ties and losses", True, lambda r: [_TALLY_NOTE, *r.caveats]),
        "ranks": Table("Mean ranks", True, lambda r: [*r.findings, *r.caveats]),
        "friedman": Table("Friedman's test", True, lambda r: [METHOD, *r.caveats]),
        "posthoc": Table("Tests across problems", True, lambda r: [METHOD, *r.caveats]),
        "ert": Table("Expected running times", True, lambda r: [r.about_times, *r.footnotes]),
        "ecdf": Table("Share of targets reached"),
        "improvements": Table("Improvements, for IOHanalyzer", has_values=True, is_raw=True),
    }
    IN_JSON = ("summary", "tests", *_ACROSS_PROBLEMS, "ert", "overall", "caveats", "conclusions")

    def __init__(self, study: Comparison, outcomes: Mapping[Job, Outcome]) -> None:
        super().__init__(study, outcomes)
        self.reference = 0  # the setup that wins and losses are counted against
        self._setups = study.setup_names
        count, imported = len(study.setups), study.imported()
        without = {each.method for each in imported.values() if not each.has_curves}
        self._by_problem = [
            self.samples[k * count : (k + 1) * count]
            + [ImportedSample(spec, imported.get((k, m)), m not in without) for m in study.methods]
            for k, spec in enumerate(study.problems)
        ]
        self.samples = with_targets(list(chain(*self._by_problem)), study.target)
        self.longest_run = max((s.evaluations[-1] for s in self.samples if s.has_curves), default=1)
        self._watched: dict[Sample, list[Outcome]] = {}
        # A problem and its shifted twin are not independent, so they are ranked apart.
        every, twins = range(len(study.problems)), twins_in(study.problems)
        self.has_twins, self._sets = bool(twins), {"all": list(every)}
        if twins:
            unshifted = [k for k in every if k not in twins.values()]
            self._sets = {"unshifted": unshifted, "shifted": [k for k in every if k not in twins]}

    def _figures(self) -> dict[str, Figure]:
        return super()._figures() | _FIGURES

    def _offers(self, name: str) -> bool:
        study, has_pairs = self.study, len(self._setups) > 1
        has = {"tests": has_pairs, "designs": bool(study.setups)}
        has |= dict.fromkeys(_ACROSS_PROBLEMS, has_pairs and len(study.problems) > 1)
        has |= dict.fromkeys(("curves", "improvements", "convergence", "grid"), study.has_curves)
        has["ecdf"] = study.has_curves and any(problem.optimum for problem in self.problems)
        has["ert"] = has["success"] = has["ecdf"] or (study.has_curves and study.target is not None)
        has["diversity"] = not all(each.is_baseline for each in study.setups)
        return has.get(name, True)

    def _settings_in_words(self) -> str:
        study, setups = self.study, list(self._setups)
        for position, given in enumerate(study.setups):
            # An omitted bw can differ from problem to problem.
            used = dict.fromkeys(samples[position].cell.setup for samples in self._by_problem)
            label = setups[position] if given.label else ""
            setups[position] = " or ".join(setup_in_words(setup, label) for setup in used)
        return f"{'; '.join(setups)}. On {problems_in_words(study.problems)}."

    def _seeds_in_words(self) -> str:
        whose = " by hsviz" if self.study.results else ""
        budget = f"Every run{whose} has {self.study.evaluations:,} evaluations."
        return f"{budget} {super()._seeds_in_words()}" if self.study.setups else ""

    def _labels(self) -> list[dict[str, Any]]:
        return [{"problem": p, "setup": s} for p in self.problem_names for s in self._setups]

    @cached_property
    def cautions(self) -> list[str]:
        found = [*super().cautions, *self.study.gave_up(self._by_problem)]
        used = {each.problem for each in self.study.imported().values()}
        if unused := [each.problem for each in self.study.results if each.problem not in used]:
            names = rank_tests.listed([quoted(name) for name in dict.fromkeys(unused)])
            found.append(f"The results on {names} are left out: the comparison lacks that problem.")
        return found

    @property
    def about_times(self) -> str:
        """What the expected running times are, and who has none."""
        return " ".join([ERT_NOTE, *(f"{each}." for each in about_curves(*self.named_samples(0)))])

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
        named = zip(self.problem_names, self._tests, strict=True)
        return pd.DataFrame(
            [{"problem": name} | row for name, rows in named for row in rows],
            columns=["problem", "a", "b", "p", "p_holm", "a12", "effect", "better"],
        )

    def finding(self, problem: int) -> str:
        """The conclusion for one problem, without its cautions."""
        samples, tests = self._by_problem[problem], self._tests[problem]
        unjudged = self.fairness.unjudged([problem])
        return self._so_far(rank_tests.conclusion(self._setups, samples, tests, unjudged))

    @cached_property
    def conclusions(self) -> dict[str, str]:
        return {
            name: " ".join([self.finding(problem), *self.fairness.cautions([problem])])
            for problem, name in enumerate(self.problem_names)
        }

    @cached_property
    def fairness(self) -> Fairness:
        return Fairness(self.study, self._by_problem)

    @cached_property
    def caveats(self) -> list[str]:
        return self.fairness.cautions(range(len(self.problems)))

    def _ranking(self, problems: Sequence[int]) -> Ranking:
        whole = [k for k in problems if all(self._by_problem[k])]
        ranks = [rank_tests.median_ranks(self._by_problem[k]).tolist() for k in whole]
        return Ranking(self._setups, ranks, [self._tests[k] for k in whole])

    @property
    def timed(self) -> list[list[Sample]]:
        """The samples of each problem that the ECDF covers. A twin counts only shifted."""
        trusted = [self._by_problem[k] for k in self._sets["shifted" if self.has_twins else "all"]]
        known = [s for s in trusted if s[0].problem.optimum and s[0].target is not None]
        return [samples for samples in known if all(s or not s.has_curves for s in samples)]

    @cached_property
    def rankings(self) -> dict[str, Ranking]:
        """One named "all", or with shifted twins two: "unshifted" and "shifted"."""
        return {name: self._ranking(problems) for name, problems in self._sets.items()}

    @cached_property
    def findings(self) -> list[str]:
        """One sentence for each of the `rankings`."""
        sentences = []
        for name, problems in self._sets.items():
            if len(problems) == 1:
                sentence = self.finding(problems[0])
            else:
                unjudged = self.fairness.unjudged(problems)
                sentence = self._so_far(self.rankings[name].sentence(self.study.budget, unjudged))
            sentences.append(f"{name.capitalize()}: {sentence}" if self.has_twins else sentence)
        return sentences

    @cached_property
    def overall(self) -> str:
        return " ".join([*self.findings, *self.caveats])

    @cached_property
    def ranks(self) -> pd.DataFrame:
        every = self.rankings.get("all") or self._ranking(range(len(self.problem_names)))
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

    def _results(self, problem: int) -> list[str]:
        """How each setup fares against the reference, by the pairwise tests."""
        reference = self._setups[self.reference]
        better = rank_tests.against(reference, self._tests[problem])
        results = {name: {name: WIN, reference: LOSS}.get(who, TIE) for name, who in better.items()}
        return [results.get(name, "") for name in self._setups]

    @property
    def tally(self) -> pd.DataFrame:
        """On how many problems each setup wins, ties and loses against the reference setup."""
        reference = self._setups[self.reference]
        rows = [
            (ranking, name, reference, *map(results.count, (WIN, TIE, LOSS)))
            for ranking, problems in self._sets.items()
            for name, *results in zip(self._setups, *map(self._results, problems), strict=True)
            if name != reference
        ]
        columns = ["ranking", "setup", "against", "wins", "ties", "losses"]
        table = pd.DataFrame(rows, columns=columns)
        return table if self.has_twins else table.drop(columns="ranking")

    @property
    def means(self) -> pd.DataFrame:
        """Each final mean and SD, whether the mean is its problem's best, and the test's result."""
        table = pd.DataFrame([tags | sample.final_means() for tags, sample in self.labelled()])
        errors, results = table["mean_error"], map(self._results, range(len(self.problems)))
        is_lowest = errors == errors.groupby(table["problem"]).transform("min")
        return table.assign(is_best=is_lowest & np.isfinite(errors), result=list(chain(*results)))

    @cached_property
    def designs(self) -> pd.DataFrame:
        """The best point that each setup found on each problem, with its variables by name.

        For a tour or a knapsack, `meaning` has the order of the cities or the chosen items.
        """
        facts, rows = ["seed", "value", "feasible", "max_violation"], []
        for tags, sample in self.labelled():
            if sample and not sample.is_imported:
                run = sample.best_run()
                row = tags | {k: value for k, value in sample.rows()[run].items() if k in facts}
                if meaning := decoded(sample.problem, sample.points[run].tolist()):
                    row["meaning"] = meaning
                rows.append(with_point(row, sample.points[run], sample.problem.labels))
        return pd.DataFrame(rows, columns=None if rows else ["problem", "setup", *facts])

    def printed_designs(self, _error: bool = False, digits: int | None = None) -> Printed:
        """A column for each setup, and rows for each problem. Imported results have no points."""
        own = len(self.study.setups)
        rows = [_design_rows(samples[:own], digits) for samples in self._by_problem]
        groups = list(map(Group, rows, self.problem_names))
        return Printed.by_column(["", *self._setups[:own]], groups, [_DESIGNS_NOTE])

    def printed_summary(self, _error: bool, digits: int | None) -> Printed:
        summary = self.table("summary")
        table = Printed.of(summary, digits=digits)
        if len(self._setups) == 1:
            return table
        signs = [sample.problem.sign for sample in self.samples]
        costs = summary[["best", "median", "mean", "worst"]].mul(signs, axis=0)
        gaps = costs - costs.groupby(summary["problem"]).transform("min")
        table = table.with_bests(gaps <= ROUNDING * costs.abs())
        return table._replace(
            footnotes=["Bold marks the best of the columns Best, Median, Mean and Worst."]
        )

    def printed_means(self, error: bool, digits: int | None) -> Printed:
        """Its signs +, = and − compare each setup with the reference setup."""
        study, problems = self.study, short_names(self.problem_names)[0]
        rows = [problem for problem in problems for _ in self._setups]
        groups = [rows_of_means(self.means, rows, error, digits)]
        if len(problems) > 1:  # with twins, the shifted problems' counts come last, and so stay
            tally = self.tally.to_dict("records")
            counts = {row["setup"]: "{wins} / {ties} / {losses}".format_map(row) for row in tally}
            groups.append(Group([[TALLY, *(counts.get(name, "") for name in self._setups)]]))
        marks = (
            f"{BEST_IS_BOLD} +, = and − mean better than, not clearly different from, and worse "
            f"than {self._setups[self.reference]} (Mann–Whitney U test with Holm's correction, "
            "0.05). The test compares ranks, so it can disagree with the means."
        )
        runs = f"{study.runs:,} runs of {study.evaluations:,} evaluations"
        footnotes = self._about_means(error, "the runs" if study.results else runs, marks)
        if study.results and study.setups:
            footnotes.append(f"hsviz did {runs} for each of its own setups.")
        if self.has_twins:
            footnotes.append(f"The {TALLY} row counts the shifted problems.")
        return Printed.by_column(["Problem", *self._setups], groups, footnotes)

    def in_brief(self) -> tuple[list[str], pd.DataFrame]:
        return [*self.findings, *self.caveats], self.summary

    def printout(self) -> Printout:
        verdict = "\n".join([*self.findings, *self.caveats])
        if self.fairness.worth_shifting:
            verdict += "\nTo see both rankings, use 'hsviz compare' with --also-shifted."
        if several := len(self.problem_names) > 1:
            yield verdict
        if "ranks" in self.tables:
            ranks = self.ranks.drop(columns="mean_rank") if self.has_twins else self.ranks
            yield "\nMean ranks", Printed.of(ranks)
            yield "Wins, ties and losses", Printed.of(self.tally)
        if several and len(self.samples) > _MOST_PRINTED_ROWS:
            yield from self._means_printout()
            yield "For more, add --table FILE with --data summary, tests, posthoc or ert."
            return
        yield from self._summary_printout(self.summary_with_ert)
        if len(self.ert):
            yield f"{self.about_times}\n"
        if len(self.tests):
            title = "Mann–Whitney U tests (A12: the chance that a run of A beats one of B)"
            yield title, Printed.of(self.tests)
        for problem, conclusion in self.conclusions.items():
            yield f"{problem}: {conclusion if several else verdict}"

    def watched_again(self, sample: Sample) -> list[Outcome]:
        """Its runs, done once more to measure the diversity of their memory."""
        if sample not in self._watched:
            watch = Watch(tuple(sample.generations.tolist()), diversity=True)
            jobs = [Job(sample.cell, seed, watch) for seed in sample.seeds]
            # A user's function may not be safe to run several times at once.
            done = outcomes_of(jobs, 1 if sample.problem.own else None)
            self._watched[sample] = [done[job] for job in jobs]
        return self._watched[sample]

    @cached_property
    def ert(self) -> pd.DataFrame:
        """The expected running times of the samples that have a target."""
        rows = []
        for tags, sample in self.labelled():
            if sample.target is not None and sample.has_curves:
                times = hitting_times(sample, np.array([sample.target]))
                hits, expected = int(np.isfinite(times).sum()), np.inf if sample else np.nan
                if hits:
                    expected = np.minimum(times, sample.evaluations[-1]).sum() / hits
                rows.append([*tags.values(), sample.target, len(sample), hits, expected])
        return pd.DataFrame(rows, columns=["problem", "setup", "target", "runs", "hits", "ert"])

    @cached_property
    def ecdf(self) -> pd.DataFrame:
        """The share of each setup's (run, target) pairs that is reached. Problems count equally."""
        spent, rows = log_spaced(self.longest_run, 300), []
        for name, samples in zip(self._setups, zip(*self.timed, strict=True), strict=False):
            if not samples[0].has_curves:
                continue
            times = [np.sort(hitting_times(sample, TARGETS), axis=None) for sample in samples]
            shares = np.mean([t.searchsorted(spent, "right") / len(t) for t in times], axis=0)
            rows += [(name, moment, share) for moment, share in zip(spent, shares, strict=True)]
        return pd.DataFrame(rows, columns=["setup", "evaluations", "share"])

    @cached_property
    def improvements(self) -> pd.DataFrame:
        """Each run's best feasible value so far, whenever any run of its sample improves.

        IOHanalyzer puts a sample's runs side by side, and reads a run only up to its first gap.
        So a run that has found nothing feasible is not left out, but has an infinite value.
        """
        labelled = [(tags, sample) for tags, sample in self.labelled() if sample.has_curves]
        tables, most = [], _MOST_ROWS // max(sum(len(sample) for _, sample in labelled), 1)
        for tags, sample in labelled:
            budget, sign = sample.evaluations[-1], sample.problem.sign
            moments = [run.evaluations for run in sample.improvements]
            spent = np.unique(np.concatenate([[budget], *moments]))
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
        return pd.concat(tables or [pd.DataFrame()], ignore_index=True)


def _design_rows(samples: Sequence[Sample], digits: int | None) -> list[list[str]]:
    """For one problem: a row for each variable, and then rows for the result."""
    problem, runs = samples[0].problem, {sample: sample.best_run() for sample in samples if sample}
    values = [sample.values[run] for sample, run in runs.items()]
    value_digits = digits or digits_to_tell(values, 7, 1e-12)
    objective = problem.axis_label() if problem.names_objective else "Objective"
    names = [*problem.names, "Meaning", objective, "Feasible", "Seed"]

    def column(sample: Sample) -> list[str]:
        if (run := runs.get(sample)) is None:
            return [""] * len(names)
        feasible = "yes" if sample.feasible[run] else "no"
        return [
            *(f"{number + 0.0:.{digits or 7}g}" for number in sample.points[run]),
            decoded(problem, sample.points[run].tolist()),  # of a tour's or a knapsack's variables
            f"{sample.values[run] + 0.0:.{value_digits}g}",
            feasible if problem.constraints else "",
            str(sample.seeds[run]),
        ]

    rows = zip(names, *map(column, samples), strict=True)
    return [[entry or "n/a" for entry in row] for row in rows if any(row[1:])]


def _success(report: ComparisonReport, options: Options) -> LinePlot:
    names, samples = report.shown(options.view)
    lines = tuple(
        Line(name, moments(s, options), 100 * s.reached(), style, steps=True)
        for name, s, style in with_curves(names, samples)
    )
    share = Axis(success_label(samples[0]), 0, 100, padding=0.04)
    footnote = "".join(about_curves(names, samples))
    return LinePlot(time_axis(samples, options), share, lines, footnote=footnote)


def _diversity(report: ComparisonReport, options: Options) -> LinePlot:
    """A memory often collapses for a while, so a median or a band would keep falling to zero."""
    names, samples = report.shown(options.view)
    lines, notes = [], ["Mean of the runs", DIVERSITY]
    for name, sample, style in with_curves(names, samples):
        if not sample.cell.setup.is_baseline and (again := report.watched_again(sample)):
            mean = np.mean([each.trajectory.diversity for each in again if each.trajectory], axis=0)
            lines.append(Line(name, moments(sample, options), mean, style))
            if not np.array_equal([each.value for each in again], sample.values, equal_nan=True):
                notes[2:] = ["These are new runs, because the seeds did not repeat the study's"]
    if others := [name for name in names if name not in [line.name for line in lines]]:
        notes.append(f"Left out, with no harmony memory: {rank_tests.listed(others)}")
    y_axis = Axis.fit("Diversity", [line.y for line in lines], log=True)
    return LinePlot(time_axis(samples, options), y_axis, tuple(lines), footnote=". ".join(notes))


def _ecdf(report: ComparisonReport, _: Options) -> LinePlot:
    table, (names, samples) = report.ecdf, report.named_samples(0)
    lines = tuple(
        Line(name, rows["evaluations"].to_numpy(), 100 * rows["share"].to_numpy(), style, True)
        for name, _, style in with_curves(names, samples)
        if len(rows := table[table["setup"] == name])
    )
    footnote = f"{len(TARGETS)} target errors from 100 to 10⁻⁸"
    if len(report.problems) > 1:
        footnote += f", on {counted(len(report.timed))}{', shifted' if report.has_twins else ''}"
    if not all(problem.optimum for problem in report.problems):
        footnote += "; problems with an unknown optimum are left out"
    footnote = ". ".join([footnote, *about_curves(names, samples)])
    top = 10 * max(math.ceil(10 * np.nan_to_num(table["share"].max())), 1)
    time = Axis("Evaluations", 1, int(report.longest_run), log=True)
    share = Axis("(Run, target) pairs reached (%)", 0, top, padding=0.02)
    return LinePlot(time, share, lines, footnote=footnote)


def _ranks(report: ComparisonReport, _: Options) -> RankDiagram:
    return diagram(report.rankings)


_FIGURES = {
    "success": Figure("Share of runs at the target", _success, ("x",), exists=has_target),
    "diversity": Figure("Diversity of the memory (runs the seeds again)", _diversity, ("x",)),
    "ecdf": Figure("Targets reached (ECDF)", _ecdf, across_problems=True),
    "ranks": Figure("Mean ranks (critical-difference diagram)", _ranks, across_problems=True),
}
