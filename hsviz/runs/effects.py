"""Effects: each parameter over its range, how much it matters, and its panels.

All values of a parameter face the same seeds, so every test here compares them seed by seed.
"""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, lru_cache
from itertools import count
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from hsviz.arrays import Floats
from hsviz.errors import InputError
from hsviz.experiment.model import Number, Whole, validate
from hsviz.experiment.problem_spec import ProblemSpec
from hsviz.experiment.run_spec import Experiment, RunSpec, Setup, check_is_harmony_search
from hsviz.experiment.study import Cell, ChosenStudy
from hsviz.runs.factors import Factor, Range, can_run, factors_of, in_words
from hsviz.runs.jobs import Job, Outcome, checkpoints
from hsviz.runs.plot_data import GHOST, Grid, Line, LinePlot, Marks
from hsviz.runs.rank_tests import ALPHA, NO_DIFFERENCE, friedman, holm, listed, signed_rank
from hsviz.runs.samples import Sample, gather, quantile
from hsviz.runs.scales import Axis, distinct_labels

_FREE_SHARE = 0.05  # of NI; a memory that changes the evaluations by more gets another NI
_MINOR = 0.2  # a parameter matters far less if its effect is below this share of the largest


class Series:
    """One factor's values in rising order, and the cell of each."""

    def __init__(self, factor: Factor, base: Cell) -> None:
        now, problem = factor.level_in(base.setup), base.problem.build()
        cells = {now: base}
        for level in Range.of(factor, base.setup, problem, now.percent).grid():
            with suppress(InputError):  # a value that this variant cannot take
                setup = factor.set_to(level, base.setup)
                # Runs of one NI are stepped together, so a small difference is left as it is.
                extra = setup.first_evaluations - base.setup.first_evaluations
                ni = base.ni - extra if abs(extra) > _FREE_SHARE * base.ni else base.ni
                holds_memory = setup.first_evaluations >= len(base.memory)
                if ni > 0 and holds_memory and can_run(setup, problem):
                    cells.setdefault(level, base._replace(setup=setup, ni=ni))
        self.factor, self.levels = factor, sorted(cells, key=lambda level: level.amount)
        self.cells = [cells[level] for level in self.levels]
        self.present = self.levels.index(now)  # the position of the value that the setup has now
        self.amounts = np.array([level.amount for level in self.levels])
        self.unit = "%" if now.percent else ""
        self.axis = Axis.fit("", [self.amounts], factor.parameter.log)


_series_of = lru_cache(maxsize=256)(Series)


class Effects(ChosenStudy):
    kind: Literal["effects"] = "effects"
    problem: ProblemSpec
    algorithm: Setup = Field(default_factory=Setup)
    ni: Whole = 2000
    memory: tuple[tuple[Number, ...], ...] = ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_is_harmony_search(self.algorithm)
        self.experiment()
        self._check_size()
        return self

    @classmethod
    def of(cls, run: RunSpec, seeds: range) -> "Effects":
        settings = {name: getattr(run, name) for name in ("problem", "algorithm", "ni", "memory")}
        return validate(cls, settings | {"seed": seeds.start, "runs": len(seeds)})

    def experiment(self) -> Experiment:
        """The run that it is about, with the first seed."""
        return validate(Experiment, {name: getattr(self, name) for name in RunSpec.model_fields})

    @property
    def problem_names(self) -> list[str]:
        return [self.problem.title]

    @property
    def series(self) -> list[Series]:
        base = Cell(self.problem, self.algorithm.on(self.problem.build()), self.ni, self.memory)
        return [_series_of(factor, base) for factor in factors_of(base.setup)]

    def cells(self) -> list[Cell]:
        """The present settings come first, and only once."""
        series = self.series
        present = series[0].cells[series[0].present]
        return list(dict.fromkeys([present, *(cell for each in series for cell in each.cells)]))


METHOD = (
    "One parameter changes at a time, and the others are held. A parameter matters if Friedman's "
    "test over its values, with Holm's correction, gives p < 0.05."
)
COLUMNS = (
    "Decades are the powers of ten by which it moves the median error. The advised value is the "
    "best one that clearly beats the present one."
)


class Response:
    """How the error responds to one parameter. Arrays have a row for each checkpoint."""

    def __init__(self, series: Series, samples: list[Sample]) -> None:
        self.series, self.present = series, samples[series.present]
        present, sign = self.present, self.present.problem.sign
        # (checkpoints, values, seeds). Every HMS is judged after the same number of evaluations.
        values = np.array([s.after(present.evaluations).T for s in samples]).swapaxes(0, 1)
        runs = np.moveaxis(values, -1, 0)
        quartiles = np.stack([quantile(runs, share, sign) for share in (0.25, 0.5, 0.75)], axis=-1)
        # (checkpoints, values, 3), best first, as plotted. NaN if one is an infeasible run.
        self.quartiles = present.shown(quartiles, error=True)
        # As an error, a run with nothing feasible is worse than any other.
        self.errors: Floats = np.fmin(present.error(values), np.inf)
        self.medians: Floats = np.fmin(present.error(quartiles[..., 1]), np.inf)
        # The values from best to worst. Among equal medians, the one with more wins is ahead.
        wins = (self.errors[:, :, None] < self.errors[:, None]).sum(axis=(2, 3))
        self.order = np.lexsort((-wins, self.medians))
        # For each value: +1 if it is clearly better than the present one, −1 if clearly worse.
        logs = np.log10(self.errors.clip(1e-300, 1e300))
        # Rounded, so that equal ratios tie although their logarithms round differently.
        p, is_better = signed_rank((logs[:, [series.present]] - logs).round(12))
        self.verdicts = np.where(is_better, 1, -1) * (p < ALPHA / max(len(samples) - 1, 1))


class Standing:
    """How much one parameter matters at one checkpoint, and which of its values to use.

    `p` is corrected for the number of parameters. `ends` limit the errors that can be told apart.
    """

    def __init__(self, response: Response, at: int, p: float, ends: tuple[float, float]) -> None:
        series, order = response.series, response.order[at].tolist()
        self.response, self.title = response, series.factor.title
        self.p, self.matters = p, p < ALPHA
        # The best of the values that clearly beat the present one, or else that one.
        better = [k for k in order if self.matters and response.verdicts[at, k] > 0]
        self.advised = better[0] if better else series.present
        new, now = (in_words(series.levels[k]) for k in (self.advised, series.present))
        self.advice = f" ({new} is better than {now})" if better else ""
        pair, optimum = [order[0], order[-1]], response.present.problem.optimum
        # The medians of the best and the worst value, as they are plotted.
        self.extremes = response.quartiles[at, pair, 1]
        # How far the best value is ahead of the worst: with each seed, and between their medians.
        # That is in decades, or in f if the optimum is unknown, as the panels are.
        scale = np.log10 if optimum else np.asarray
        best, worst = scale(response.errors[at, pair].clip(*ends))
        self.gains: Floats = worst - best
        self.size = float(np.ptp(scale(response.medians[at, pair].clip(*ends))))
        # For the table, a median of 0 counts as the smallest error that can be told from it.
        best, worst = response.medians[at, pair].clip(response.present.smallest_error).tolist()
        apart = math.log10(worst) - math.log10(best) if best > 0 else math.inf
        apart = 0.0 if best == worst else apart
        self.decades = apart if optimum else math.nan

    def size_in_words(self, measure: str) -> str:
        if np.isnan(self.extremes).tolist() == [False, True]:
            return ", and decides whether most runs find a feasible point"
        best, worst = distinct_labels(self.extremes)
        words = f", with a median {measure} of {worst} at its worst value and {best} at its best"
        return "" if worst == best else words


class Influence:
    """The effects of all the parameters whose runs are finished."""

    def __init__(self, study: Effects, outcomes: Mapping[Job, Outcome]) -> None:
        self.study, self.generations = study, checkpoints(study.ni)
        samples = {each.cell: each for each in gather(study.cells(), study.seeds, outcomes)}
        self.responses = [
            Response(series, [samples[cell] for cell in series.cells])
            for series in study.series
            if all(len(samples[cell]) == study.runs for cell in series.cells)
        ]
        self.complete = len(self.responses) == len(study.series)
        # (checkpoints, responses). Parameters that are still running count in the correction.
        p = np.ones((len(self.generations), len(study.series)))
        for column, response in enumerate(self.responses):  # none has acted at generation 0
            p[1:, column] = friedman(response.errors[1:].swapaxes(1, 2))[1]
        self.p_values = np.array([holm(row) for row in p.tolist()])
        self.problem = study.problem.build()
        self.measure = self.problem.measure(bool(self.problem.optimum), "value")

    @property
    def fewest_runs(self) -> int:
        """With fewer, not even a value that wins with every seed is clearly better."""
        tests = max(1, *(len(series.levels) - 1 for series in self.study.series))
        return next(runs for runs in count(1) if tests * 2 / 2**runs < ALPHA)

    def checkpoint(self, gn: int | None) -> int:
        """The last one at or before a generation. None is the end."""
        return int(self.generations.searchsorted(self.study.ni if gn is None else gn, "right")) - 1

    def standings(self, at: int) -> list[Standing]:
        """At a checkpoint, the most important first."""
        every = np.concatenate([[], *(each.errors[at].ravel() for each in self.responses)])
        shown = every[(every > 0) & np.isfinite(every)]
        # An error of 0 counts as a decade below all others, and no feasible point as one above.
        ends = (shown.min() / 10, min(shown.max(), 1e300) * 10) if len(shown) else (0.1, 10)
        pairs = zip(self.responses, self.p_values[at].tolist(), strict=False)
        found = [Standing(response, at, p, ends) for response, p in pairs]
        return sorted(found, key=lambda each: (not each.matters, -each.size, each.p))

    def sentence(self, at: int) -> str:
        """What matters most at a checkpoint, and what makes no clear difference."""
        if not self.complete:
            return ""
        gn, standings = self.generations[at], self.standings(at)
        when = "At the end" if gn == self.study.ni else f"At generation {gn:,}"
        mattering = [each for each in standings if each.matters]
        if not any(np.isfinite(each.errors[at]).any() for each in self.responses):
            return f"{when}, no run has a feasible point, whatever the parameters are."
        if not mattering:
            return f"{when}, no parameter makes a clear difference{self._outlook}."
        leaders = _leaders(mattering)
        if not any(each.size or each.advice for each in leaders):  # only a few seeds differ
            return f"{when}, no parameter clearly moves the median {self.measure}."
        words = f"{when}, {_matter_most(leaders)}"
        if len(leaders) == 1:
            words += leaders[0].size_in_words(self.measure)
        if idle := [each.title for each in standings if not each.matters]:
            words += f"; {listed(idle)} {'make' if idle[1:] else 'makes'} {NO_DIFFERENCE}"
        elif small := [each.title for each in mattering if each.size < _MINOR * leaders[0].size]:
            words += f"; {listed(small)} {'matter' if small[1:] else 'matters'} far less"
        return f"{words}."

    @cached_property
    def _outlook(self) -> str:
        """Early in a run nothing may matter, and the user should not take that for the answer."""
        mattering = [each for each in self.standings(-1) if each.matters]
        return f" yet. At the end, {_matter_most(_leaders(mattering))}" if mattering else ""

    def error_axis(self, at: int) -> Axis:
        """It ends at powers of ten where it can, so that it moves in few steps during a run."""
        label, quartiles = f"Median {self.measure}", [each.quartiles[at] for each in self.responses]
        if not self.problem.optimum:  # one wide band would flatten all the medians
            return Axis.fit(label, [each[:, 1] for each in quartiles], log=True)
        bands = np.concatenate([[], *map(np.ravel, quartiles)])
        logs = np.log10(bands[(bands > 1e-300) & (bands < 1e300)])
        ends = 10 ** np.array([np.floor(logs.min()), np.ceil(logs.max())]) if len(logs) else logs
        return Axis.fit(label, [bands, ends], log=True)


def _leaders(mattering: list[Standing]) -> list[Standing]:
    """The first, and those near it whose gain is not clearly smaller than that of any other."""
    leaders, gains = mattering[:1], np.array([each.gains for each in mattering])
    for each in mattering[1:]:
        if each.size >= _MINOR * leaders[0].size:
            p, is_smaller = signed_rank((gains - each.gains).round(12))
            leaders += [] if (is_smaller & (p < ALPHA)).any() else [each]
    return leaders


def _matter_most(leaders: list[Standing]) -> str:
    if len(leaders) == 1:
        return f"{leaders[0].title} matters most{leaders[0].advice}"
    return f"{listed([each.title + each.advice for each in leaders])} matter most"


def effect_panels(influence: Influence, gn: int | None = None) -> Grid:
    """The most important parameter comes first. Without `gn`, it shows the end of the runs."""
    at, plots, headings = influence.checkpoint(gn), [], []
    up = influence.error_axis(at)
    for standing in influence.standings(at):
        series = standing.response.series
        better, median, worse = standing.response.quartiles[at].T
        x, now = series.amounts, [series.present]
        line = Line("median", x, median, band=(better, worse), markers=True)
        if not standing.matters:
            line = replace(line, name="no clear effect", style=GHOST)
        present = Marks("the present value", x[now], median[now], "ring")
        plots.append(LinePlot(series.axis, up, (line,), marks=(present,)))
        headings.append(series.factor.title + (" (% of range)" if series.unit else ""))
    study, moment = influence.study, influence.generations[at]
    footnote = (
        f"Median and interquartile band of {study.runs} seeds at generation {moment:,}. "
        "One parameter changes at a time."
    )
    if moment < study.ni:  # the tables and the caption speak of the end
        footnote += f" {influence.sentence(at)}"
    if any(np.isnan(each.quartiles[at]).any() for each in influence.responses):
        footnote += " There are gaps where the runs have no feasible point."
    return Grid(tuple(plots), tuple(headings), up.label, footnote)
