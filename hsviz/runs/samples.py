"""The finished runs of one cell: their errors, their statistics and their running times.

A run that found nothing feasible (or nothing finite) counts as worse than every other run. A
statistic that it would enter is NaN, so it is neither dropped nor averaged in.
Running times follow COCO's definitions, without its simulated restarts.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from hsviz.arrays import Bools, Floats, Ints
from hsviz.core.problem import ROUNDING, Problem
from hsviz.experiment.cautions import NOISE
from hsviz.experiment.study import Cell
from hsviz.runs.jobs import Job, Outcome, checkpoints

_USUAL_TARGET = 0.01


class Sample:
    is_imported = False
    has_curves = True  # an imported one may have only final values

    def __init__(self, cell: Cell, found: Mapping[int, Outcome]) -> None:
        """`found` has the outcome of each finished seed."""
        self.cell, self.outcomes, self.seeds = cell, found, list(found)
        self.generations, problem = checkpoints(cell.ni), self.problem
        self.evaluations = self.generations + cell.setup.first_evaluations
        self.values = np.array([outcome.value for outcome in found.values()])
        self.max_violations = np.array([outcome.max_violation for outcome in found.values()])
        self.improvements = [outcome.improvements for outcome in found.values()]
        self.points = [outcome.x for outcome in found.values()]
        self.undefined = sum(outcome.undefined for outcome in found.values())
        self.cautions = {text for outcome in found.values() for text in outcome.cautions}
        self.is_noisy = NOISE in self.cautions
        self.spent = cell.evaluations - np.array([each.unspent for each in found.values()], int)
        curves = [outcome.curve for outcome in found.values()]
        self.curves = np.array(curves).reshape(len(found), len(self.generations))
        self.feasible: Bools = ~np.isnan(self.curves[:, -1])
        # What to call a run that does not count as feasible.
        self.failure = "infeasible" if problem.constraints else "non-finite"
        # What errors count from, and the error that counts as a success. See `with_targets`.
        self.reference = problem.optimum.value if problem.optimum else np.nan
        self.target: float | None = None

    @property
    def problem(self) -> Problem:
        """Not kept here, or a sweep would keep all its formulas alive, past the cache's limit."""
        return self.cell.problem.build()

    def __len__(self) -> int:
        return len(self.seeds)

    def error(self, values: Floats) -> Floats:
        """How far the values fall short of the `reference`. It is never negative."""
        return self.problem.error(values, self.reference)

    @property
    def smallest_error(self) -> float:
        """Any error up to this counts as 0."""
        floor = self.problem.optimum.floor if self.problem.optimum else 0.0
        return max(floor, ROUNDING * abs(self.reference))

    def shown(self, values: Floats, error: bool) -> Floats:
        """What a figure plots: the errors if they are asked for and the optimum is known."""
        return self.error(values) if error and self.problem.optimum else values

    def after(self, evaluations: Ints) -> Floats:
        """The runs' best values after these evaluations, of which the last stands for the end."""
        if np.array_equal(evaluations, self.evaluations):
            return self.curves
        values = np.array([run.after(evaluations) for run in self.improvements])
        values[:, -1] = self.curves[:, -1]
        return values

    def quantile(self, share: float) -> Floats:
        """At each checkpoint, the value that this share of the runs matched or beat."""
        if not self:
            return np.full(len(self.generations), np.nan)
        return quantile(self.curves, share, self.problem.sign)

    def quartiles(self, error: bool) -> Floats:
        """The better quartile, the median and the worse quartile as rows, as they are `shown`."""
        return self.shown(np.array([self.quantile(share) for share in (0.25, 0.5, 0.75)]), error)

    def mean_and_sd(self) -> tuple[Floats, Floats]:
        return _mean_and_sd(self.curves)

    def final_means(self) -> dict[str, float]:
        """Of the values, and of the errors, in which rounding noise counts as zero."""
        (mean, sd), errors = self.mean_and_sd(), self.error(self.curves[:, -1])
        mean_error, sd_error = _mean_and_sd(errors)
        return {"mean": mean[-1], "sd": sd[-1], "mean_error": mean_error, "sd_error": sd_error}

    def reached(self) -> Floats:
        """At each checkpoint, the share of runs that have reached the target; NaN without one."""
        if self.target is None or not self:
            return np.full(len(self.generations), np.nan)
        share: Floats = (self.error(self.curves) <= self.target).mean(axis=0)
        return share

    def standing(self) -> Any:
        """Return a key to sort each run by: feasible runs by error, the others by violation."""
        broken = np.nan_to_num(self.max_violations, nan=np.inf, posinf=np.inf)
        lost = np.where(np.isfinite(self.values), broken, np.inf)
        keys = np.where(self.feasible, 0.0, lost).astype(complex)
        keys.imag = np.where(self.feasible, self.error(self.values), 0.0)
        return keys

    def best_run(self) -> int:
        """Return the position of the best run."""
        costs = np.where(self.feasible, self.problem.sign * self.values, 0.0)
        return int(np.lexsort((costs, self.standing().real))[0])

    def median_seed(self) -> int:
        """Return the seed of the middle run. Of two middle runs, take the better one."""
        return self.seeds[int(self.standing().argsort(kind="stable")[(len(self) - 1) // 2])]

    def summary(self) -> dict[str, float]:
        mean, sd = self.mean_and_sd()
        row = {"runs": len(self), "best": self.quantile(0)[-1], "median": self.quantile(0.5)[-1]}
        row |= {"mean": mean[-1], "sd": sd[-1], "worst": self.quantile(1)[-1]}
        if self.target is not None:
            row["success_rate"] = self.reached()[-1]
        if self.problem.constraints:
            row["feasible_rate"] = self.feasible.sum() / (len(self) or np.nan)
        return row

    def rows(self) -> list[dict[str, Any]]:
        """One for each run."""
        errors = self.error(self.curves[:, -1])
        table: dict[str, Any] = {"seed": self.seeds, "evaluations": self.spent}
        table |= {"value": self.values, "error": errors, "feasible": self.feasible}
        table |= {"max_violation": self.max_violations}
        if self.target is not None:
            table["success"] = errors <= self.target
        return [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]


@np.errstate(all="ignore")
def _mean_and_sd(runs: Floats) -> tuple[Any, Any]:
    """Along the first axis. Of too few runs, they are NaN."""
    mean = runs.sum(axis=0) / len(runs)
    return mean, runs.std(axis=0, ddof=1) if len(runs) > 1 else mean * np.nan


@np.errstate(all="ignore")
def quantile(runs: Floats, share: float, sign: float) -> Floats:
    """Along the first axis, counted from the best value. NaN is the worst."""
    costs, place = np.sort(sign * runs, axis=0), share * (len(runs) - 1)
    below, above = costs[math.floor(place)], costs[math.ceil(place)]
    between: Floats = sign * (below + (above - below) * (place % 1))
    return between


def gather(
    cells: Sequence[Cell],
    seeds: Iterable[int],
    outcomes: Mapping[Job, Outcome],
    target: float | None = None,
) -> list[Sample]:
    """A sample for each cell, of the seeds that are finished. None is the usual target."""
    samples = [
        Sample(cell, {seed: found for seed in seeds if (found := outcomes.get(Job(cell, seed)))})
        for cell in cells
    ]
    return with_targets(samples, target)


def with_targets(samples: list[Sample], target: float | None) -> list[Sample]:
    """Give all the samples of one problem the same reference and the same target."""
    for rivals in by_problem(with_references(samples)):
        settled = _usual_target(rivals) if target is None else target
        for sample in rivals:  # noise reaches any target by luck
            sample.target = None if any(each.is_noisy for each in rivals) else settled
    return samples


def outcomes_in(samples: Iterable[Sample]) -> dict[Job, Outcome]:
    return {Job(s.cell, seed): found for s in samples for seed, found in s.outcomes.items()}


def by_problem(samples: Iterable[Sample]) -> list[list[Sample]]:
    groups = defaultdict(list)
    for sample in samples:
        groups[sample.cell.problem].append(sample)
    return list(groups.values())


def with_references(samples: list[Sample]) -> list[Sample]:
    """Make all the samples of one problem count their errors from the same value."""
    for rivals in by_problem(samples):
        reference = _reference(rivals)
        for sample in rivals:
            sample.reference = reference
    return samples


def _reference(samples: list[Sample]) -> float:
    """The optimum; or the best value found, if the optimum is unknown, beaten or rounded."""
    problem = samples[0].problem
    if problem.optimum:  # another program's values may be rounded or wrong, and cannot disprove it
        samples = [sample for sample in samples if not sample.is_imported]
    costs = problem.sign * np.concatenate([[], *(s.values[s.feasible] for s in samples)])
    best = float(costs.min()) if len(costs) else math.nan
    if not problem.optimum:
        return problem.sign * best
    stated = problem.optimum.value
    gap = best - problem.sign * stated
    if any(sample.is_noisy for sample in samples) or not abs(gap) > ROUNDING * abs(stated):
        return stated
    if gap < -problem.optimum.floor:
        return problem.sign * best
    # Rounded the other way, it cannot be reached: several seeds then end at the true one.
    last_digit = 10.0 ** int(Decimal(str(stated)).as_tuple().exponent)
    is_typed = not problem.is_benchmark and stated != round(stated)
    seeds = np.concatenate([np.array(sample.seeds)[sample.feasible] for sample in samples])
    agree = len(set(seeds[costs - best <= gap / 100])) >= 3
    is_rounded = is_typed and agree and gap < min(last_digit, abs(stated) / 100)
    return problem.sign * best if is_rounded else stated


def _usual_target(samples: list[Sample]) -> float | None:
    """0.01, or less where the values are so small that random points would come that close."""
    first, optimum = samples[0], samples[0].problem.optimum
    if not optimum:
        return None
    if first.problem.is_benchmark and not 0 < abs(optimum.value) < 0.1:
        return _USUAL_TARGET
    starts = [run.values[~np.isnan(run.values)][:1] for s in samples for run in s.improvements]
    errors = first.error(np.concatenate([[], *starts]))
    if not errors.any():
        return _USUAL_TARGET
    power = math.floor(math.log10(np.median(errors[errors > 0])))
    return min(float(f"1e{power - 3}"), _USUAL_TARGET)


TARGETS: Floats = 10.0 ** (np.arange(10, -41, -1) / 5)  # errors from 100 to 10⁻⁸, five to a decade


def hitting_times(sample: Sample, targets: Floats) -> Floats:
    """For each run and target, the first evaluation with at most that error; infinite if none."""
    times = np.empty((len(sample), len(targets)))
    for run, (evaluations, values) in enumerate(sample.improvements):
        feasible = ~np.isnan(values)
        falling = sample.error(values[feasible])
        first = np.searchsorted(-falling, -targets)
        times[run] = np.append(evaluations[feasible], np.inf)[first]
    return times


def log_spaced(budget: int, count: int) -> Ints:
    """At most `count` numbers of evaluations that lie evenly on a log axis."""
    return np.unique(np.rint(np.geomspace(1, budget, count)).astype(np.intp))
