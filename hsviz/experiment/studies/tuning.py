"""Tune: a search for better values of all the parameters together."""

from typing import Literal, Self

from pydantic import Field, model_validator

from hsviz import limits
from hsviz.core.search import checked_ni
from hsviz.errors import InputError, blame, choice, whole
from hsviz.experiment.model import Number, Texts, Whole, validate
from hsviz.experiment.problem_spec import ProblemSpec
from hsviz.experiment.runs import Experiment, RunSpec, check_is_harmony_search
from hsviz.experiment.setups import Setup
from hsviz.experiment.studies.factors import Factor, factors_of
from hsviz.experiment.studies.ranges import Range
from hsviz.experiment.studies.study import Cell, ChosenStudy, check_problems
from hsviz.problems.catalogue import BENCHMARKS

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
            whole(self.runs, "The number of confirming runs", 4, limits.REPEATS)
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
        seed = min(seed, limits.SEED - limits.REPEATS)
        return validate(cls, settings | {"problems": [run.problem], "seed": seed})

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
        percent = factor.level_in(self.start).percent or len(spans) > 1
        percent &= factor.parameter.is_distance
        found = Range.of(factor, self.start, problems[0], percent)
        now = factor.level_in(self.start)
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
