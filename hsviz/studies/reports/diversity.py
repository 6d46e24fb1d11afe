"""The diversity of the harmony memory, which a study measures only when it is asked for."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hsviz.arrays import Floats
from hsviz.runs.jobs import Job, Watch
from hsviz.runs.samples import Sample
from hsviz.studies.running.runner import outcomes_of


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
