"""A noisy function is noticed by its values, and is judged by new calls."""

import numpy as np
import pytest

import hsviz

pytestmark = pytest.mark.filterwarnings("error")


def noisy_bowl(dim):
    rng, calls = np.random.default_rng(1), []

    def function(x):
        calls.append(x)
        return x @ x + rng.normal()

    return hsviz.problem(function, [(-0.1, 0.1)] * dim), calls


@pytest.mark.parametrize("algorithm", ["ihs", "edmhs"])
@pytest.mark.parametrize("dim", [2, 40])
def test_minimize_measures_a_noisy_function_afresh(dim, algorithm):
    problem, calls = noisy_bowl(dim)
    with pytest.warns(UserWarning, match="mean of new calls"):
        result = hsviz.minimize(problem, algorithm=algorithm, ni=1000, seed=0)
    assert result.fun == pytest.approx(result.x @ result.x, abs=0.6)
    assert result.history["best"].iloc[-1] < -2
    assert len(calls) == result.nfev and "mean of 30 new calls" in result.message


@pytest.mark.parametrize(("dim", "ni", "calls"), [(2, 600, 605), (60, 300, 305), (60, 600, 606)])
def test_a_steady_function_costs_one_more_call_only_if_a_long_run_never_met_a_point_twice(
    dim, ni, calls
):
    seen = []
    result = hsviz.minimize(lambda x: seen.append(x) or x @ x, [(-5, 5)] * dim, ni=ni, seed=0)
    assert (len(seen), result.nfev, result.success) == (calls, calls, True)


def test_repeats_give_an_honest_value():
    rng = np.random.default_rng(0)
    result = hsviz.minimize(lambda x: rng.normal(), [(0, 1)], ni=2000, seed=0, repeats=400)
    assert abs(result.fun) < 0.15 and result.history["best"].iloc[-1] < -2.5
    assert result.nfev == 2405 and "standard error of 0.05" in result.message


def test_a_target_that_only_luck_reached_is_not_reached():
    with pytest.warns(UserWarning, match="partly luck"):
        result = hsviz.minimize(noisy_bowl(2)[0], seed=0, target=-2.5)
    assert result.nit < 5000 and result.message.startswith("Did not reach")


def test_a_target_is_checked_even_if_no_point_came_twice():
    with pytest.warns(UserWarning, match="partly luck"):
        result = hsviz.minimize(noisy_bowl(60)[0], seed=0, target=-1)
    assert result.nit < 100 and result.message.startswith("Did not reach")


@pytest.mark.parametrize("dim", [2, 40])
def test_a_study_judges_each_run_by_a_new_call(dim):
    with pytest.warns(UserWarning, match="judged by a new call"):
        report = hsviz.compare(
            noisy_bowl(dim)[0], ["ihs", "random", "pso"], evaluations=200, runs=12, workers=1
        )
    # The least of 200 draws would be about −2.7.
    assert report.runs.groupby("setup")["value"].mean().abs().max() < 1


def test_a_noisy_constraint_is_noticed_and_averaged():
    rng = np.random.default_rng(0)
    problem = hsviz.problem(sum, [(-5, 5)] * 2, constraints=lambda x: 2 - x[0] + rng.normal())
    for method in ("ihs", hsviz.variant(hsviz.rules.ihs)):
        with pytest.warns(UserWarning, match="partly luck"):
            assert not hsviz.minimize(problem, algorithm=method, ni=1000, seed=0).success
    result = hsviz.minimize(problem, seed=0, repeats=400)
    assert not result.success and result.maxcv == pytest.approx(2 - result.x[0], abs=0.2)
    assert "breaks a constraint" in result.message
