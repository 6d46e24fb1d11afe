"""The report of a comparison: problem by problem, across the problems, and how fast."""

import copy
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from itertools import combinations
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from hsviz.arrays import Floats, Ints
from hsviz.drawing.captions import problems_in_words, setup_in_words
from hsviz.experiment import suites
from hsviz.experiment.study import short_names
from hsviz.problems.catalogue import decoded
from hsviz.runs import rank_tests
from hsviz.runs import samples as runtimes
from hsviz.runs.jobs import Job, Outcome, Watch
from hsviz.runs.rank_tests import (
    ALPHA,
    NO_DIFFERENCE,
    friedman,
    holm,
    listed,
    no_verdict,
    signed_rank,
)
from hsviz.runs.samples import Sample, expected_running_time, hitting_times, share_reached
from hsviz.studies.compare import fairness
from hsviz.studies.compare.comparison import Comparison
from hsviz.studies.means import TALLY, MeansTable, entries_of
from hsviz.studies.report import Report, Table, with_point
from hsviz.studies.runner import outcomes_of

METHOD = (
    "Setups are ranked on each problem by their median run. If Friedman's test finds a difference "
    "(p < 0.05), each pair gets an exact Wilcoxon signed-rank test of its A12 on every problem, "
    "with Holm's correction."
)


class Ranking:
    """Ranks the setups across problems, from each problem's ranks and `pairwise` tests.

    Only problems on which every setup has run are given. A pair's test sees only that pair's runs.
    With Nemenyi's test, adding a third setup could change the result.
    """

    def __init__(
        self,
        names: Sequence[str],
        ranks: Sequence[Sequence[float]],
        tests: Sequence[list[dict[str, Any]]],
    ) -> None:
        self.names, self.problems = list(names), len(ranks)
        table = np.reshape(ranks, (len(ranks), len(names)))
        self.mean_ranks = table.mean(axis=0) if len(table) else np.full(len(names), np.nan)
        self.order: list[int] = self.mean_ranks.argsort(kind="stable").tolist()
        self.statistic, self.p = map(float, friedman(table))
        pairs = list(combinations(names, 2))
        # Rounded, so that equal effects tie whichever way they point.
        effects = np.reshape(
            [[round(test["a12"] - 0.5, 12) for test in problem] for problem in tests],
            (len(tests), len(pairs)),
        )
        p_values, leads = (each.tolist() for each in signed_rank(effects.T)) if pairs else ([], [])
        self.pairs: list[dict[str, Any]] = []
        for (a, b), p, a_leads, adjusted in zip(
            pairs, p_values, leads, holm(p_values), strict=True
        ):
            clear = self.p < ALPHA and adjusted < ALPHA
            better = (a if a_leads else b) if clear else NO_DIFFERENCE
            self.pairs.append({"a": a, "b": b, "p": p, "p_holm": adjusted, "better": better})

    def _better(self, a: str, b: str) -> str:
        return next(str(t["better"]) for t in self.pairs if {t["a"], t["b"]} == {a, b})

    def groups(self) -> list[tuple[int, ...]]:
        """The largest sets of setups within which no pair differs clearly, each best first."""
        unclear = {frozenset((t["a"], t["b"])) for t in self.pairs if t["better"] == NO_DIFFERENCE}
        found: list[tuple[int, ...]] = []
        for size in range(len(self.names), 1, -1):
            for group in combinations(self.order, size):
                pairs = combinations([self.names[k] for k in group], 2)
                is_new = not any(set(group) <= set(larger) for larger in found)
                if is_new and all(frozenset(pair) in unclear for pair in pairs):
                    found.append(group)
        return sorted(found, key=lambda group: self.mean_ranks[list(group)].tolist())

    @property
    def too_few_problems(self) -> bool:
        """Whether even a setup that wins on every problem would fail the corrected test."""
        return bool(len(self.pairs) * 2 * 0.5**self.problems >= ALPHA)

    def sentence(self, scope: str, unjudged: Collection[str] = ()) -> str:
        """`scope` begins it, as in "Over 24 problems". No win over the `unjudged` is claimed."""
        if len(self.names) < 2 or not self.problems:
            return "A ranking takes two setups with finished runs on the same problem."
        ranked, best = [self.names[k] for k in self.order], self.mean_ranks.min()
        level = [self.names[k] for k in self.order if self.mean_ranks[k] == best]
        wins = [pair["better"] for pair in self.pairs]
        leader, test = max(level, key=wins.count), f"Friedman p = {self.p:.2g}"
        rivals = [name for name in ranked if name != leader and name not in unjudged]
        if not rivals:
            return no_verdict([name for name in ranked if name != leader])
        lead = f"{listed(level)} {'share' if level[1:] else 'has'} the best mean rank, {best:.2f}"
        if self.p >= ALPHA:
            return f"{scope}, {lead}, but there is {NO_DIFFERENCE} between the setups ({test})."
        if self.too_few_problems:
            limit = "but telling which takes more problems"
            return f"{scope}, {lead}; some setups differ ({test}), {limit}."
        beaten = [name for name in rivals if self._better(leader, name) == leader]
        unclear = [name for name in rivals if self._better(leader, name) == NO_DIFFERENCE]
        ahead = [name for name in rivals if self._better(leader, name) == name]
        who = f"and {leader}" if level[1:] else "and"
        if not beaten and not ahead:
            return f"{scope}, {lead}, but no pair that includes {leader} differs clearly ({test})."
        clauses = [f"better than {listed(beaten)}"] if beaten else []
        clauses += [f"worse than {listed(ahead)}"] if ahead else []
        rest = f", with {NO_DIFFERENCE} from {listed(unclear, 'or')}" if unclear else ""
        return f"{scope}, {lead}, {who} is {' but '.join(clauses)}{rest} ({test})."


_Labelled = Sequence[tuple[dict[str, Any], Sample]]
_MOST_ROWS = 1_000_000  # of the improvements, so that a spreadsheet still opens them


def ert_table(labelled: _Labelled) -> pd.DataFrame:
    """Of the samples that have a target."""
    rows = []
    for tags, sample in labelled:
        if sample.target is not None:
            times = hitting_times(sample, np.array([sample.target]))
            expected = expected_running_time(times, sample.cell.evaluations)
            hits = int(np.isfinite(times).sum())
            rows.append([*tags.values(), sample.target, len(sample), hits, expected])
    return pd.DataFrame(rows, columns=["problem", "setup", "target", "runs", "hits", "ert"])


def ecdf_table(
    setups: Sequence[str], problems: Sequence[list[Sample]], budget: int
) -> pd.DataFrame:
    moments = runtimes.moments(budget)
    shares = [
        share_reached([samples[k] for samples in problems], moments) for k in range(len(setups))
    ]
    columns = {
        "setup": np.repeat(setups, len(moments)),
        "evaluations": np.tile(moments, len(setups)),
    }
    return pd.DataFrame(columns | {"share": np.concatenate(shares)}).dropna()


def improvements_table(labelled: _Labelled) -> pd.DataFrame:
    """Each run's best feasible value so far, whenever any run of its sample improves.

    IOHanalyzer puts a sample's runs side by side, and reads nothing of a run after its first gap.
    So a run that has found nothing feasible is not left out, but has an infinite value.
    """
    tables, most = [], _MOST_ROWS // max(sum(len(sample) for _, sample in labelled), 1)
    for tags, sample in labelled:
        spent, sign = _moments_of_change(sample, most), sample.problem.sign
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


def _moments_of_change(sample: Sample, most: int) -> Ints:
    """The evaluations at which a run improved, and the budget; if too many, some on a log scale."""
    budget = sample.cell.evaluations
    spent = np.unique(np.concatenate([[budget], *(run.evaluations for run in sample.improvements)]))
    if len(spent) > most:
        spent = np.unique(np.rint(np.geomspace(1, budget, max(most, 2))))
    return spent.astype(np.int64)


class Diversity(NamedTuple):
    runs: Floats  # a row for each run, and a column for each of the sample's generations
    reproduced: bool  # whether the runs ended as they did the first time


def measure_diversity(samples: Sequence[Sample]) -> dict[int, Diversity]:
    """Runs the samples' seeds again. The keys are the positions of those that have a memory."""
    jobs = {
        k: [Job(s.cell, seed, Watch(tuple(s.generations.tolist()), True)) for seed in s.seeds]
        for k, s in enumerate(samples)
        if s and not s.cell.setup.is_baseline
    }
    # A user's function may not be safe to run several times at once.
    workers = 1 if samples[0].problem.own else None
    outcomes = outcomes_of(list(dict.fromkeys(j for own in jobs.values() for j in own)), workers)
    found = {}
    for k, own in jobs.items():
        again = [outcomes[job] for job in own]
        runs = np.array([each.trajectory.diversity for each in again if each.trajectory])
        values = [each.value for each in again]
        found[k] = Diversity(runs, np.array_equal(values, samples[k].values, equal_nan=True))
    return found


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
        self._by_problem = [self.samples_of(k) for k in range(len(study.problems))]
        self._diversities: dict[int, dict[int, Diversity]] = {}

    @classmethod
    def tables_of(cls, study: Comparison) -> dict[str, Table]:
        exists = {"ert": study.has_target(), "ecdf": study.has_optimum()}
        return {name: table for name, table in cls.TABLES.items() if exists.get(name, True)}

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

    def samples_of(self, problem: int) -> list[Sample]:
        count = len(self.study.setups)
        return self.samples[problem * count : (problem + 1) * count]

    @cached_property
    def cautions(self) -> list[str]:
        columns = zip(self._setups, zip(*self._by_problem, strict=True), strict=True)
        texts = [text for name, each in columns for text in fairness.about_giving_up(name, each)]
        return [*super().cautions, *texts]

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
        reference, signs = self._setups[self.reference], {}
        for test in self._tests[problem]:
            if reference in (test["a"], test["b"]):
                other = test["b"] if test["a"] == reference else test["a"]
                signs[other] = {other: WIN, reference: LOSS}.get(test["better"], TIE)
        return signs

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
        table = pd.DataFrame(
            rows, columns=["ranking", "setup", "against", "wins", "ties", "losses"]
        )
        return table if self.has_twins else table.drop(columns="ranking")

    @property
    def means(self) -> pd.DataFrame:
        """Each final mean and SD, whether the mean is its problem's best, and the test's result."""
        rows = []
        for problem, samples in enumerate(self._by_problem):
            signs, figures = self._signs(problem), [sample.final_means() for sample in samples]
            best = min(
                (f["mean_error"] for f in figures if np.isfinite(f["mean_error"])), default=None
            )
            for name, own in zip(self._setups, figures, strict=True):
                verdicts = {"is_best": own["mean_error"] == best, "result": signs.get(name, "")}
                rows.append({"problem": self._problems[problem], "setup": name, **own, **verdicts})
        return pd.DataFrame(rows)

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

    def diversities(self, problem: int) -> dict[int, Diversity]:
        """Return each setup's diversity by its position. The first call runs the seeds again."""
        if problem not in self._diversities:
            self._diversities[problem] = measure_diversity(self._by_problem[problem])
        return self._diversities[problem]

    @cached_property
    def ert(self) -> pd.DataFrame:
        return ert_table(self.labelled())

    @cached_property
    def ecdf(self) -> pd.DataFrame:
        return ecdf_table(self._setups, self.timed, self.study.evaluations)

    @cached_property
    def improvements(self) -> pd.DataFrame:
        return improvements_table(self.labelled())


class Means(MeansTable):
    """A comparison's table. Its signs +, = and − compare each setup with a reference setup."""

    def __init__(self, report: ComparisonReport, error: bool) -> None:
        study, by_problem = report.study, report.means.groupby("problem", sort=False)
        error = error and all(sample.problem.optimum for sample in report.samples)
        self.setups, (self.problems, shared) = study.setup_names, short_names(study.problem_names)
        self.entries = [entries_of(rows, error) for _, rows in by_problem]
        counts = tallies(report)
        self.tally = [counts.get(name, "") for name in self.setups]
        self._reference = self.setups[report.reference]
        self._describe(report, error, f" of {study.evaluations:,} evaluations", shared)
        if report.has_twins:
            self.notes.append(f"The {TALLY} row counts the shifted problems.")
        self.notes += report.caveats

    def method(self, how_marked: str) -> str:
        return (
            f"Mean ± SD of the final {self._measure}. The best mean {how_marked}. +, = and − mean "
            f"better than, not clearly different from, and worse than {self._reference} "
            "(Mann–Whitney U test with Holm's correction, 0.05)."
        )


def tallies(report: ComparisonReport) -> dict[str, str]:
    """Each setup's wins, ties and losses, written as papers do. The reference has none.

    With shifted twins they are those of the shifted problems, whose rows come last.
    """
    rows = report.tally.to_dict("records")
    return {row["setup"]: f"{row['wins']} / {row['ties']} / {row['losses']}" for row in rows}
