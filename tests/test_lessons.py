"""Each lesson's claims, over many seeds."""

from itertools import product

import numpy as np
import pytest
from scipy import stats

from hsviz.engine.record import record
from hsviz.lessons import all_lessons

LESSONS, UNREADABLE = all_lessons()
SEEDS = range(100, 200)  # none of them is a seed that a lesson shows


def measured(lesson, change, measure):
    experiment, view = lesson.opened([change])
    gn = experiment.ni if view.gn is None else view.gn
    for seed in SEEDS:
        run = record(experiment.changed(seed=seed).start(), np.array([1]))
        best = run.memory(gn)[0]
        yield {
            "error": run.problem.error(run.members.values)[best],
            "violation": run.members.violations[best],
            "diversity": run.diversity(np.array([gn]))[0],
        }[measure]


@pytest.mark.parametrize(
    ("lesson", "claim"),
    [
        pytest.param(lesson, claim, id=f"{name}: {claim.says}")
        for name, lesson in LESSONS.items()
        for claim in lesson.claims
    ],
)
def test_the_claim_holds(lesson, claim):
    less, more = (
        np.array(list(measured(lesson, change, claim.measure)))
        for change in (claim.less, claim.more)
    )
    assert np.median(less) * claim.times < np.median(more)
    assert stats.mannwhitneyu(less, more, alternative="less").pvalue < 0.01
    assert np.mean(more < less) >= claim.upsets


def test_every_lesson_is_readable_makes_a_claim_and_takes_any_mix_of_its_options():
    assert len(LESSONS) >= 8 and not UNREADABLE
    for lesson in LESSONS.values():
        assert lesson.claims
        mixes = list(product(*(control.options.values() for control in lesson.controls)))
        assert len({lesson.opened(mix)[0] for mix in mixes}) == len(mixes)
