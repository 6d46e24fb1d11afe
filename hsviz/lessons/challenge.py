"""Scores a student's schedules against a lesson's pinned run, on seeds that they have not seen."""

import hashlib
from typing import NamedTuple

import numpy as np

from hsviz.arrays import Floats
from hsviz.experiment.runs import Experiment
from hsviz.experiment.studies.study import Cell
from hsviz.lessons.evidence import Case, Plan, Probe
from hsviz.studies.statistics.rank_tests import rank_sum
from hsviz.studies.statistics.significance import p_in_words

SEEDS = 100
_FIRST_SEED = 10**9  # far above those of the evidence and of "New seed"
_BLOCKS = 10**9
_ALPHA = 0.01  # stricter than Compare, because a student tries many times


def unseen_seeds(run: Experiment) -> range:
    """Choose the seeds from the schedules, so that nobody can tune the schedules to the seeds.

    The same schedules always get the same seeds, so asking again does not change the score.
    """
    digest = hashlib.sha256(f"{run.algorithm.par} {run.algorithm.bw}".encode()).digest()
    first = _FIRST_SEED + SEEDS * (int.from_bytes(digest) % _BLOCKS)
    if abs(run.seed - first) < 2 * SEEDS:  # a link can put any seed on the screen
        first += 4 * SEEDS
    return range(first, first + SEEDS)


def scoring_plan(run: Experiment) -> Plan:
    assert run.pinned
    cases = [Case("", "Yours", Cell.of(run)), Case("", "Pinned", Cell.of(run.pinned))]
    return Plan(cases, unseen_seeds(run), [Probe("error")])


class Score(NamedTuple):
    won: bool
    text: str


def score(plan: Plan, measured: Floats) -> Score:
    sign = plan.cases[0].cell.problem.build().sign
    # A run that found nothing feasible is worse than any other.
    own, pinned = (np.where(np.isnan(values), np.inf, sign * values) for (values,) in measured)
    if np.array_equal(own, pinned):
        return Score(False, "A tie in every seed. Change a schedule first.")
    test = rank_sum(own, pinned)
    wins, losses = int((own < pinned).sum()), int((own > pinned).sum())
    p = p_in_words(test.p)
    of_all = f"of {len(own)} unseen seeds"
    if test.p >= _ALPHA:
        return Score(False, f"No clear win: better in {wins} {of_all}, worse in {losses} ({p}).")
    if test.a12 > 0.5:
        return Score(True, f"You beat it: better in {wins} {of_all} ({p}).")
    return Score(False, f"Not yet: worse in {losses} {of_all} ({p}).")
