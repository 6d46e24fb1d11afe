"""Tune: its settings, its race after irace, and the check of the winner on fresh seeds.

In each round, new candidates are drawn around the best so far and get a few runs each. The best
of the earlier ones get more runs, so that luck cannot keep them ahead. A round is one list of jobs,
because the engine is quickest when it steps many runs together.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from hsviz import limits
from hsviz.arrays import Floats
from hsviz.core.parameters import checked_ni
from hsviz.core.variants import Algorithm
from hsviz.errors import InputError, blame, choice, whole
from hsviz.experiment.model import Number, Texts, Whole, validate
from hsviz.experiment.problem_spec import ProblemSpec
from hsviz.experiment.run_spec import Experiment, RunSpec, Setup, check_is_harmony_search
from hsviz.experiment.study import Cell, ChosenStudy, check_problems, distinct
from hsviz.problems.catalogue import BENCHMARKS
from hsviz.runs import rank_tests
from hsviz.runs.factors import Factor, Range, can_run, factors_of, with_levels
from hsviz.runs.jobs import Job, Outcome, jobs_for
from hsviz.runs.rank_tests import ALPHA, NO_DIFFERENCE, RankSum, listed, mid_ranks, rank_sum
from hsviz.runs.samples import Sample, by_problem, gather, with_references
from hsviz.runs.scales import distinct_labels
from hsviz.runs.seeds import DoJobs

SEARCH_RUNS = 1000  # about as many as the search does on one problem
_OTHER_PROBLEMS = ("sphere", "rosenbrock", "rastrigin", "ackley")  # and then any other
_OTHERS, _OTHERS_LARGEST_DIM = 3, 30


class Tuning(ChosenStudy):
    """`runs` and `seed` give the seeds that confirm the result. The search uses other ones."""

    kind: Literal["tune"] = "tune"
    problems: tuple[ProblemSpec, ...]
    algorithm: Setup = Field(default_factory=Setup)
    ni: Whole = 2000
    runs: Whole = 60
    hold: Texts = ()  # parameters, or single values of their schedules, that keep their values
    memory: tuple[tuple[Number, ...], ...] = ()  # members that every run starts with

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_is_harmony_search(self.algorithm)
        checked_ni(self.ni)
        with blame("runs"):  # with fewer, no gain could ever be confirmed
            whole(self.runs, "The number of confirming runs", 4, limits.RUNS)
        check_problems(self.problems)
        for problem in self.problems if self.memory else ():
            self.experiment().changed(problem=problem)
        with blame("hold"):
            if not self.ranges():
                raise InputError("Every parameter is held, so there is nothing to tune.")
        self._check_size()
        return self

    @classmethod
    def of(cls, run: RunSpec, seed: int) -> "Tuning":
        """The tuning of a run as it is shown, with its starting memory."""
        settings = {name: getattr(run, name) for name in ("algorithm", "ni", "memory")}
        seed = min(seed, limits.SEED - limits.RUNS)
        return validate(cls, settings | {"problems": [run.problem], "seed": seed})

    @property
    def problem_names(self) -> list[str]:
        return distinct([problem.title for problem in self.problems])

    @property
    def start(self) -> Setup:
        """The starting settings, with an omitted bw written out."""
        return self.algorithm.on(*(problem.build() for problem in self.problems))

    def cells(self) -> list[Cell]:
        """The starting settings on each problem."""
        return [Cell(problem, self.start, self.ni, self.memory) for problem in self.problems]

    def size(self) -> tuple[int, int]:
        """Estimate the runs and the work, including those of the search."""
        runs, work = super().size()
        times = 2 + SEARCH_RUNS // min(len(self.problems), 3) // self.runs
        return runs * times, work * times

    def experiment(self) -> Experiment:
        """The starting run on the first problem."""
        run = {"problem": self.problems[0], "algorithm": self.algorithm, "ni": self.ni}
        return validate(Experiment, run | {"seed": self.seed, "memory": self.memory})

    def factors(self) -> list[Factor]:
        """Return the factors that can have an effect on these problems, even the held ones."""
        spaces = [problem.build().space for problem in self.problems]
        steps = not all(space.is_discrete.all() for space in spaces)
        factors = [f for f in factors_of(self.start) if steps or not f.parameter.is_distance]
        # Another HMS would not start from the memory that was given.
        return [factor for factor in factors if not (self.memory and factor.name == "hms")]

    def ranges(self) -> list[Range]:
        """Return the range of each factor that the search may change."""
        every = factors_of(self.start)
        names = {n.replace("_", "-").lower(): n for f in every for n in (f.parameter.name, f.name)}
        held = {names[choice(n.replace("_", "-"), "parameter to hold", names)] for n in self.hold}
        free = [f for f in self.factors() if held.isdisjoint((f.name, f.parameter.name))]
        return list(map(self._range, free))

    def _range(self, factor: Factor) -> Range:
        problems = [problem.build() for problem in self.problems]
        # One distance cannot suit variables with different ranges, but one share can.
        spans = {span for problem in problems for span in problem.space.span.tolist()}
        now = factor.level_in(self.start)
        percent = factor.parameter.is_distance and (now.percent or len(spans) > 1)
        found = Range.of(factor, self.start, problems[0], percent)
        if now.percent == percent and now.amount > 0:  # the user may know better than the table
            found = found._replace(low=min(found.low, now.amount), high=max(found.high, now.amount))
        if factor.name == "hms":  # in the search, a larger memory gets its evaluations for free
            most = max(self.algorithm.first_evaluations, self.ni // 10, found.low + 1)
            return found._replace(high=min(found.high, most))
        return found

    def other_problems(self) -> list[ProblemSpec]:
        """A few benchmarks that the search does not see."""
        used = {problem.name for problem in self.problems}
        unused = (name for name in (*_OTHER_PROBLEMS, *BENCHMARKS) if name not in used)
        names = list(dict.fromkeys(unused))[:_OTHERS]
        dim = min(max(self.problems[0].dim or 2, 2), _OTHERS_LARGEST_DIM)
        return [validate(ProblemSpec, {"name": n, "dim": BENCHMARKS[n].dim or dim}) for n in names]


# For each round: how many new candidates there are, and how many of the earlier ones run again.
ROUNDS = ((64, 0), *[(32, 8)] * 5, (0, 6))
_RUNS_OF_A_NEW_ONE, _MORE_RUNS, _FINAL_RUNS = 3, 5, 20
_PARENTS = 8
_PRIOR_RUNS = 2  # a candidate is judged as if it had also done this many runs of the usual quality
_LEAST_SPREAD = 0.03  # of a parameter's range
_RUNS_ELSEWHERE = 20
SIDES = ("Tuned", "Start")  # what the result and the starting settings are called


def _ranks(samples: Sequence[Sample]) -> Floats:
    """Of each setup with each seed: its rank among all runs on a problem, averaged over those."""
    keys = [np.concatenate([each.standing() for each in own]) for own in by_problem(samples)]
    return np.asarray(mid_ranks(np.array(keys)).mean(axis=0))


class Race:
    def __init__(self, tuning: Tuning) -> None:
        self._ranges = tuning.ranges()
        self._rng = np.random.default_rng(tuning.seed)
        # Far from the seeds that confirm the result, and from those that a user looks at.
        self._next_seed = (tuning.seed + limits.SEED // 2) % (limits.SEED - 10**4)
        self._cells, start = tuning.cells(), tuning.start
        self._ranked = [start]  # the candidates, the best first
        # Where each lies in the unit cube of the free parameters, and the seeds it has run with.
        self._places = {start: [r.share_of(r.factor.level_in(start)) for r in self._ranges]}
        self._seeds: dict[Setup, list[int]] = defaultdict(list)
        self.outcomes: dict[Job, Outcome] = {}

    @property
    def best(self) -> Setup:
        return self._ranked[0]

    def rounds(self, do: DoJobs) -> Iterator[int]:
        """Yields the number of each round before it begins."""
        for number, (new, kept) in enumerate(ROUNDS, start=1):
            yield number
            # The starting settings take part in the first round, like any other candidate.
            leaders, newcomers = self._ranked[: max(kept, 1)], self._draw(new, is_first=number == 1)
            jobs = self._enter(leaders, _MORE_RUNS if new else _FINAL_RUNS)
            self.outcomes |= do(jobs + self._enter(newcomers, _RUNS_OF_A_NEW_ONE))
            scores = self._scores(self._ranked + newcomers, newcomers or leaders)
            # Only those that ran in the final can win it.
            self._ranked = sorted(scores if new else leaders, key=scores.__getitem__)

    def _enter(self, candidates: list[Setup], runs: int) -> list[Job]:
        """Give them new seeds, so that nothing is fitted to any. On a suite, fewer are enough."""
        seeds = range(self._next_seed, self._next_seed + math.ceil(runs / len(self._cells)))
        self._next_seed = seeds.stop
        for setup in candidates:
            self._seeds[setup] += seeds
        return jobs_for([c._replace(setup=s) for s in candidates for c in self._cells], seeds)

    def _draw(self, count: int, is_first: bool) -> list[Setup]:
        rng, size = self._rng, len(self._ranges)
        if is_first:  # a Latin hypercube, which covers the range of each parameter evenly
            strata = rng.permuted(np.tile(np.arange(count), (size, 1)), axis=1).T
            places = (strata + rng.random((count, size))) / count
        else:
            parents = np.array([self._places[each] for each in self._ranked[:_PARENTS]])
            weights = np.arange(len(parents), 0, -1)
            places = rng.choice(parents, count, p=weights / weights.sum())
            # Steps follow the differences between the parents, and so shrink as those agree.
            mix = rng.standard_normal((count, len(parents), 1)) / math.sqrt(len(parents))
            places += (mix * (parents - parents.mean(axis=0))).sum(axis=1)
            places += _LEAST_SPREAD * rng.standard_normal((count, size))
        drawn = {self.setup_at(place): place.tolist() for place in places.clip(0, 1)}
        problem = self._cells[0].problem.build()
        usable = [setup for setup in drawn if setup not in self._places and can_run(setup, problem)]
        self._places = drawn | self._places
        return usable

    def setup_at(self, place: Floats) -> Setup:
        """The settings at a point of the unit cube of the free parameters."""
        shares = zip(self._ranges, place.tolist(), strict=True)
        levels = {each.factor: each.at(share) for each, share in shares}
        return with_levels(self._cells[0].setup, levels)

    def _scores(self, candidates: list[Setup], latest: list[Setup]) -> dict[Setup, float]:
        """The mean rank of each one's runs, among all runs so far on the same problem."""
        samples = [
            Sample(cell, {seed: self.outcomes[Job(cell, seed)] for seed in self._seeds[setup]})
            for setup in candidates
            for cell in (each._replace(setup=setup) for each in self._cells)
        ]
        ends = np.cumsum([len(self._seeds[setup]) for setup in candidates])[:-1]
        ranks = dict(zip(candidates, np.split(_ranks(with_references(samples)), ends), strict=True))
        prior = _PRIOR_RUNS * np.concatenate([ranks[setup] for setup in latest]).mean()
        return {s: (runs.sum() + prior) / (len(runs) + _PRIOR_RUNS) for s, runs in ranks.items()}


@dataclass(frozen=True, repr=False)
class Tuned:
    """The result of Tune. Samples come in pairs: the result's, and the starting settings'."""

    tuning: Tuning
    found: Setup  # the winner of the race, whether or not it was confirmed
    search_runs: int
    stopped: bool = False  # before the last round
    confirming: Sequence[Sample] = ()  # on seeds that the search never saw
    others: Sequence[Sample] = ()  # on other problems, if there was a gain
    error: BaseException | None = None  # what interrupted it

    @property
    def complete(self) -> bool:
        return self.error is None

    @property
    def confirmed(self) -> bool:
        """Whether the check on fresh seeds was done, whatever it found."""
        return bool(self.confirming)

    @cached_property
    def _test(self) -> RankSum:
        """Test Tuned against Start. With several problems, each seed has its mean rank."""
        return rank_sum(*np.split(_ranks(self.confirming), 2))

    @property
    def improved(self) -> bool:
        """Whether fresh seeds confirm a gain. If there is none, 2.5% of tunings still say yes."""
        return self.confirmed and self._test.p < ALPHA and self._test.a12 > 0.5

    @property
    def setup(self) -> Setup:
        return self.found if self.improved or not self.confirmed else self.tuning.start

    @property
    def algorithm(self) -> Algorithm:
        """The tuned settings, or the starting ones if fresh seeds showed no clear gain."""
        return self.setup.build()

    @property
    def conclusion(self) -> str:
        lead = "Unfinished: the search ended before its last round. " if self.stopped else ""
        if not self.confirmed:
            return (
                f"{lead}Unconfirmed: these settings led the search, but no fresh seed checked them."
            )
        p = rank_tests.p_in_words(self._test.p)
        fresh = f"on {self.tuning.runs} seeds that the search never saw ({p})"
        if not self.improved:
            return f"{lead}No clear gain {fresh}, so the settings stay as they were."
        return f"{lead}{self._gain()} {fresh}.{self._carry_over()}"

    def _gain(self) -> str:
        if len(self.tuning.problems) > 1:
            results = _winners(self.confirming)
            counts = f"{results.count('Tuned')} better and {results.count('Start')} worse"
            return f"Tuned: better over the {len(results)} problems, with {counts},"
        medians = [sample.quartiles(error=True)[1, -1] for sample in self.confirming]
        tuned, start = (sample.feasible.sum() for sample in self.confirming)
        if not tuned + start:
            return "No run found a feasible point. Tuned, the runs only break the constraints less"
        if np.isnan(medians).any():
            return f"Tuned: of the runs, {tuned} are feasible instead of {start}"
        after, before = distinct_labels(medians)
        if after == before:
            return "Tuned: the median stays, but the runs are better overall"
        problem = self.confirming[0].problem
        measure = problem.measure(bool(problem.optimum), "value")
        return f"Tuned: the median {measure} goes from {before} to {after}"

    def _carry_over(self) -> str:
        titles = [sample.problem.title for sample in self.others[::2]]
        results = list(zip(titles, _winners(self.others), strict=True))
        words = {"Tuned": "is better on", "Start": "is worse on", NO_DIFFERENCE: "shows no gain on"}
        clauses = [
            f"{verb} {listed(names)}"
            for result, verb in words.items()
            if (names := [title for title, better in results if better == result])
        ]
        return f" Elsewhere, it {', and '.join(clauses)}." if clauses else ""

    def __repr__(self) -> str:
        return f"{self.conclusion}\n{self.algorithm!r}"


def _winners(samples: Sequence[Sample]) -> list[str]:
    """On each problem, the side that is clearly better."""
    return [rank_tests.pairwise(SIDES, pair)[0]["better"] for pair in by_problem(samples)]


def tune(tuning: Tuning, do: DoJobs, tell: Callable[[str, Setup], object]) -> Tuned:
    """Run the race, and confirm its winner. `tell` is given each stage and the best setup so far.

    Once the first round is done, an exception no longer costs the result, which keeps it as its
    `error`. After Ctrl-C in the search, the best so far is still confirmed.
    """
    race = Race(tuning)

    def compared(cells: list[Cell], seeds: range) -> list[Sample]:
        """The winner against the starting settings, with equal evaluations."""
        setups = [each.changed(label="") for each in (race.best, tuning.start)]
        budget = tuning.ni + max(setup.first_evaluations for setup in setups)
        both = [c._replace(setup=s, ni=budget - s.first_evaluations) for c in cells for s in setups]
        return gather(both, seeds, do(jobs_for(both, seeds)))

    stop = None
    try:
        for number in race.rounds(do):
            tell(f"Round {number} of {len(ROUNDS)}", race.best)
    except (KeyboardInterrupt, Exception) as error:
        if not race.outcomes:
            raise
        stop = error
    result = Tuned(tuning, race.best, len(race.outcomes), stopped=stop is not None, error=stop)
    if isinstance(stop, Exception):
        return result
    try:
        tell("Checking the result on fresh seeds", race.best)
        result = replace(result, confirming=compared(tuning.cells(), tuning.seeds))
        if result.improved:
            tell("Trying the result on other problems", race.best)
            cells = [Cell(each, tuning.start, tuning.ni) for each in tuning.other_problems()]
            result = replace(result, others=compared(cells, tuning.seeds[:_RUNS_ELSEWHERE]))
    except (KeyboardInterrupt, Exception) as error:
        result = replace(result, error=error)
    return result


def seconds_to_tune(tuning: Tuning, estimate: Callable[[Sequence[Job]], float]) -> float:
    """A rough time: the `estimate` of one round with the starting settings, times their number."""
    rounds = len(ROUNDS) + 2  # and the two comparisons at the end
    seeds = range(tuning.size()[0] // len(tuning.problems) // rounds)
    return rounds * estimate(jobs_for(tuning.cells(), seeds))
