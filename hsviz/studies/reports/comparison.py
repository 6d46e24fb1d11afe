"""The report of a comparison: problem by problem, and across them."""

import copy
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from hsviz.experiment import suites
from hsviz.experiment.studies.comparison import Comparison
from hsviz.export.captions import problems_in_words, setup_in_words
from hsviz.problems.catalogue import decoded
from hsviz.runs import rank_tests
from hsviz.runs.jobs import Job, Outcome
from hsviz.runs.samples import Sample
from hsviz.studies.reports.base import Report, Table, with_point
from hsviz.studies.reports.diversity import Diversity, measure_diversity
from hsviz.studies.reports.timing import ecdf_table, ert_table, improvements_table
from hsviz.studies.statistics import fairness
from hsviz.studies.statistics.across import METHOD, Ranking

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
