"""Each lesson's claims, over many seeds."""

from functools import cache

import numpy as np
import pytest
from scipy import stats

from hsviz.experiment.study import Cell
from hsviz.lessons import evidence
from hsviz.lessons.evidence import Case, Plan, Probe
from hsviz.lessons.lesson import Claim, all_lessons
from tests.lessons import small

LESSONS, UNREADABLE = all_lessons()
SEEDS = range(200, 300)  # none of them is a seed that a lesson shows
ROUNDING = 1e-15
pytestmark = pytest.mark.slow


@cache
def measured(cells, probes, seeds=SEEDS):
    """By cell and probe. In one plan, the engine runs each cell once, and steps them together."""
    found = small.measure(Plan([Case("", "", cell) for cell in cells], seeds, probes))
    return {
        (cell, probe): cell.problem.build().error(values) if probe.measure == "error" else values
        for cell, row in zip(cells, found, strict=True)
        for probe, values in zip(probes, row, strict=True)
    }


def sides(lesson, claim):
    opened = (lesson.opened([change]) for change in (claim.less, claim.more))
    return [(Cell.of(run), Probe(claim.measure, view.gn)) for run, view in opened]


def check(lesson, claim):
    every = [side for each in (*lesson.claims, claim) for side in sides(lesson, each)]
    found = measured(*(tuple(dict.fromkeys(each)) for each in zip(*every, strict=True)))
    less, more = (found[side] for side in sides(lesson, claim))
    if claim.measure == "error" and claim.below is None:
        optimum = lesson.opened([claim.less])[0].problem.build().optimum.value
        assert np.median(less) > ROUNDING * max(abs(optimum), 1), "anything is many times 0"
        assert 1 < claim.times < np.median(more) / np.median(less)
    else:
        # A diversity or a violation is often 0 or nearly so, and then only its size tells.
        assert claim.times == 1, "anything is many times 0"
        assert 2 * claim.below < claim.above
        assert np.mean(less <= claim.below) >= 2 / 3, "too few seeds are below"
        assert np.mean(more >= claim.above) >= 2 / 3, "too few seeds are above"
    assert stats.mannwhitneyu(less, more, alternative="less").pvalue < 0.01
    assert np.mean(more < less) >= claim.upsets


@pytest.mark.parametrize(
    ("lesson", "claim"),
    [
        pytest.param(lesson, claim, id=f"{name}: {claim.says}")
        for name, lesson in LESSONS.items()
        for claim in lesson.claims
    ],
)
def test_the_claim_holds(lesson, claim):
    check(lesson, claim)


@pytest.mark.parametrize(
    ("claim", "reason"),
    [
        ({"measure": "diversity", "more": "hms=50", "times": 10}, "many times 0"),
        ({"measure": "diversity", "more": "hms=50", "below": 0.01, "above": 0.1}, "are above"),
        ({"less": "bounds=-5:5:int", "more": "hms=50", "times": 10}, "many times 0"),
    ],
)
def test_a_claim_cannot_pass_because_one_side_is_zero(claim, reason):
    with pytest.raises(AssertionError, match=reason):
        check(LESSONS["hms"].changed(claims=()), Claim(says="", **claim))


def distances_from_the_median(lesson, seeds):
    """Each seed's largest, over the evidence's rows: 0 is the median, and 0.5 the very end."""
    plan = evidence.plan_of(lesson)
    played = [case for case in plan.cases if case.mix or not case.cell.setup.is_baseline]
    rows = small.measure(Plan(played, seeds, plan.probes)).reshape(-1, len(seeds))
    ranks = stats.rankdata(np.nan_to_num(rows, nan=np.inf), axis=1)
    return np.abs(2 * ranks - 1 - len(seeds)).max(axis=0) / (2 * len(seeds))


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_plays_the_most_typical_of_the_first_seeds(name):
    lesson = LESSONS[name]
    distances = distances_from_the_median(lesson, range(min(lesson.seeds, 30)))
    run = lesson.opened()[0]
    assert run.seed == distances.argmin() and distances.min() < 0.4
    assert not run.pinned or run.pinned.seed == run.seed


def test_cma_es_solves_the_bowl_whichever_way_it_is_turned():
    plan = evidence.plan_of(LESSONS["where-hs-is-weak"])
    cells = [case.cell for case in plan.cases if case.label == "CMA-ES"]
    assert [cell.problem.name for cell in cells] == ["bbob-2", "bbob-10"]
    for cell in cells:
        assert cell.evaluations == plan.cases[0].cell.evaluations
        (errors,) = measured((cell,), (Probe("error"),), SEEDS[:3]).values()
        assert errors.max() < 1e-8


def test_every_lesson_is_readable_makes_a_claim_and_takes_any_mix_of_its_options():
    assert LESSONS and not UNREADABLE
    for lesson in LESSONS.values():
        assert lesson.claims
        mixes = small.mixes(lesson)
        assert len({lesson.run_of(mix)[0] for mix in mixes}) == len(mixes)
