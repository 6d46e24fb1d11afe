"""The constraints that a player is sent, held to the problem's own functions."""

import numpy as np
import pytest

import hsviz
from hsviz.explore.playback import MOST_CONSTRAINTS, playback
from hsviz.runs.run_plots import RunPlots
from tests.browser.truth import experiment_of


def sent_for(plots):
    return playback(plots, (0, 1), extras=[])


@pytest.mark.parametrize("settings", ["ni=300", "ni=300&hms=1", "ni=300&penalty=1", "ni=51000"])
def test_the_best_of_every_shown_moment_has_its_slacks(settings):
    plots = RunPlots.of(experiment_of(f"problem=welded-beam&{settings}"))
    run, sent = plots.run, sent_for(plots)["run"]
    found, points = sent.constraints, sent.members.points.reshape(-1, 4)
    points = points[found.members]
    np.testing.assert_array_equal(found.slacks, -run.problem.evaluate(points)[1].ravel())
    filling = [run.rank[: count + 1].argmin() for count in range(run.algorithm.hms)]
    bests = run.members.points[[*filling, *run.states(run.frames.gn).best]]
    assert set(map(tuple, bests)) <= set(map(tuple, points))
    assert len(points) <= len(run.leaders) + run.algorithm.hms


def test_a_problem_without_constraints_sends_none():
    sent = sent_for(RunPlots.of(experiment_of("problem=wood&ni=5")))
    assert (sent["run"].constraints, sent["problem"].design) == (None, None)


def test_a_users_constraint_on_a_design_is_not_called_again():
    calls = []

    def low(x):
        calls.append(x)
        return x[2] - 6

    result = hsviz.minimize(hsviz.benchmark("welded-beam"), constraints=low, ni=200, seed=0)
    sent = sent_for(result._subject().plots)
    found = sent["run"].constraints
    assert len(calls) == result.nfev
    assert (found.listed[-1]["name"], found.slacks[-1]) == ("low ≤ 0", 6 - result.x[2])
    assert sent["problem"].design.dimensions[0]["meaning"] == "weld size"
    assert len(found.stops) == 4 * len(found.slacks)


def test_of_very_many_constraints_the_tightest_are_listed_and_no_broken_one_is_lost():
    limits = np.linspace(-1, 3, 100)[::-1]  # x ≤ each; the last 50 are below the bound of 1
    result = hsviz.minimize(sum, [(1, 2)] * 2, constraints=lambda x: x[0] - limits, ni=300, seed=0)
    found = sent_for(result._subject().plots)["run"].constraints
    numbers = [each["number"] for each in found.listed]
    assert (found.total, len(numbers)) == (100, MOST_CONSTRAINTS)
    assert min(numbers) > 50
    assert found.unlisted_broken[-1] + MOST_CONSTRAINTS == (limits < result.x[0]).sum()
