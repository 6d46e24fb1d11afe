"""Many seeds: one run again with other seeds, and its test against a pinned run."""

from collections.abc import Callable, Mapping, Sequence
from itertools import takewhile

import numpy as np

from hsviz import limits
from hsviz.arrays import Floats
from hsviz.experiment.run_spec import Experiment, RunSpec
from hsviz.experiment.study import Cell
from hsviz.runs import rank_tests
from hsviz.runs.jobs import Job, Outcome, Watch, checkpoints, jobs_for
from hsviz.runs.samples import Sample, with_references

SEEDS = 30
# Up to this NI × n every generation is watched. Longer runs are watched at a study's checkpoints.
_SHORT_RUN = 10_000

# Does the jobs, here or on workers, and returns all their outcomes.
DoJobs = Callable[[Sequence[Job]], Mapping[Job, Outcome]]


def seeds_around(seed: int) -> range:
    """Return the block of 30 seeds that holds `seed`. All seeds in it get the same block."""
    first = min(seed - seed % SEEDS, limits.SEED + 1 - SEEDS)
    return range(first, first + SEEDS)


def runs_of(experiment: Experiment) -> list[RunSpec]:
    return [run for run in (experiment.run, experiment.pinned) if run]


def _jobs_of(run: RunSpec, seeds: range) -> list[Job]:
    is_short = run.ni * run.problem.build().dim <= _SHORT_RUN
    watch = Watch(range(run.ni + 1) if is_short else tuple(checkpoints(run.ni).tolist()))
    return jobs_for([Cell.of(run)], seeds, watch)


def seed_jobs(experiment: Experiment, count: int = SEEDS) -> list[Job]:
    """The first `count` of the experiment's block of seeds, for the run and for a pinned run."""
    seeds = seeds_around(experiment.seed)[:count]
    return list(dict.fromkeys(job for run in runs_of(experiment) for job in _jobs_of(run, seeds)))


class ManySeeds:
    """The block's seeds, up to the first one that is not finished. A pinned run has the same."""

    def __init__(self, experiment: Experiment, outcomes: Mapping[Job, Outcome]) -> None:
        self.experiment = experiment
        each = [_jobs_of(run, seeds_around(experiment.seed)) for run in runs_of(experiment)]
        by_seed = zip(*each, strict=True)
        count = len(list(takewhile(lambda jobs: all(job in outcomes for job in jobs), by_seed)))
        samples = [Sample(own[0].cell, {j.seed: outcomes[j] for j in own[:count]}) for own in each]
        self.samples = with_references(samples)  # the run's, and then the pinned run's
        found = samples[0].outcomes.items()
        self.trajectories = {seed: run.trajectory for seed, run in found if run.trajectory}

    def __len__(self) -> int:
        return len(self.samples[0])

    def bests(self, gn: int) -> tuple[Floats, Floats]:
        """Each seed's best point, and its value, as last seen at or before a generation."""
        rows = [(each, each.row_at(gn)) for each in self.trajectories.values()]
        return np.array([t.points[k] for t, k in rows]), np.array([t.values[k] for t, k in rows])

    @property
    def verdict(self) -> str:
        """One sentence on the run against the pinned run, by the test that Compare uses."""
        mine, pinned = self.experiment.run, self.experiment.pinned
        if pinned is None:
            return ""
        if mine.problem != pinned.problem:
            return "The pinned run solves another problem, so there is no verdict."
        pinned = pinned.changed(seed=mine.seed)
        if mine == pinned:
            return "Both have the same settings. Change one to compare them."
        (test,) = rank_tests.pairwise(["mine", "pinned"], self.samples)
        own, other = (sample.standing() for sample in self.samples)
        wins, losses = int((own < other).sum()), int((own > other).sum())
        of_all = f"of {len(self)} seeds"
        if test["better"] == "mine":
            finding = f"Better than the pinned run in {wins} {of_all}, worse in {losses}"
        elif test["better"] == "pinned":
            finding = f"Worse than the pinned run in {losses} {of_all}, better in {wins}"
        else:
            finding = f"Better in {wins} {of_all}, worse in {losses}. No clear difference overall"
        if mine.ni != pinned.ni and not self.experiment.is_side_by_side:
            finding += f", with NI {mine.ni:,} against {pinned.ni:,}"
        return f"{finding} ({rank_tests.p_in_words(test['p'])})."


def many_seeds(experiment: Experiment, do: DoJobs, count: int = SEEDS) -> ManySeeds:
    """Run the first `count` of the experiment's block of seeds."""
    return ManySeeds(experiment, do(seed_jobs(experiment, count)))
