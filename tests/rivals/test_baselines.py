import numpy as np
import pytest
from scipy import optimize

import hsviz
from hsviz.rivals.baselines import OPTIMISERS
from hsviz.studies.compare.comparison import Comparison
from tests.studies.made_up import RASTRIGIN, given_results


def watched(name, function, bounds, evaluations, **more):
    """A run's report, and every point that it evaluated."""
    points = []

    def objective(x):
        points.append(x.copy())
        return function(x)

    problem = hsviz.problem(objective, bounds, name="watched", **more)
    return hsviz.compare(problem, name, evaluations=evaluations, runs=1, workers=1), np.array(
        points
    )


@pytest.mark.parametrize("evaluations", [3, 203])
@pytest.mark.parametrize("name", [*OPTIMISERS, "random"])
def test_a_baseline_spends_exactly_its_budget_on_allowed_points_and_keeps_the_best_feasible(
    name, evaluations
):
    bounds, above = ["-1:2", "0:3:int", "4:4"], [lambda x: 0.25 - x[0]]
    report, points = watched(name, np.sum, bounds, evaluations, constraints=above)
    # One more call judges the best point afresh.
    assert len(points) - 1 == evaluations == report.runs["evaluations"].item()
    assert ((points >= [-1, 0, 4]) & (points <= [2, 3, 4])).all() and not (points[:, 1] % 1).any()
    assert report.runs["value"].item() == points[points[:, 0] >= 0.25].sum(axis=1).min()


def test_de_is_scipys_own():
    problem = hsviz.benchmark("ackley", 3)
    scipys = optimize.differential_evolution(
        problem, problem.bounds, maxiter=9, tol=0, rng=7, polish=False, updating="deferred"
    )
    ours = hsviz.compare(problem, "de", evaluations=scipys.nfev, runs=1, seed=7)
    assert ours.runs["value"].item() == pytest.approx(scipys.fun, rel=1e-9)


@pytest.mark.parametrize("name", ["de-small", "cma-es"])
def test_a_baseline_that_has_converged_starts_again(name):
    points = watched(name, lambda x: x @ x, [(-5, 5)] * 2, 900)[1]
    distances = np.abs(points).max(axis=1)
    assert distances.min() < 1e-5 and distances[distances.argmin() :].max() > 1


def test_cma_es_solves_a_rotated_ellipsoid_and_reaches_a_corner():
    report = hsviz.compare(["bbob-10", "bbob-5"], "cma-es", runs=1, evaluations=800, workers=1)
    assert report.runs["error"].max() < 1e-4


def test_cma_es_refuses_a_dimension_that_would_take_it_hours():
    with pytest.raises(hsviz.InputError, match="limit of 200 variables"):
        hsviz.compare("sphere", "cma-es", dim=201)


def test_random_search_is_uniform():
    median = hsviz.compare("sphere", "random", evaluations=1000, runs=60).summary["median"].item()
    # The best of m uniform points lies within r of the centre with chance 1 − exp(−m·πr²/area).
    assert median == pytest.approx(np.log(2) * 200**2 / (np.pi * 1000), rel=0.5)


def test_the_conclusion_says_when_a_baseline_got_too_few_generations():
    setups = [{"variant": name} for name in ("hs", "de", "de-small", "cma-es")]
    study = Comparison(problems=RASTRIGIN).changed(
        problems=[{"name": "rastrigin", "dim": 10}], setups=setups, runs=1
    )
    starved = given_results(study, [1], [2], [3], [4])
    (caveat,) = starved.caveats
    assert "150 members" in caveat and "only 13 generations" in caveat
    assert caveat in starved.conclusions["Rastrigin, 10-D"]
    assert not given_results(study.changed(evaluations=7500), [1], [2], [3], [4]).caveats


@pytest.mark.parametrize(("name", "error"), [("ga", 0.2), ("pso", 1e-7)])
def test_ga_and_pso_close_in_on_a_shifted_optimum(name, error):
    problem = hsviz.benchmark("sphere", 5, shift=40)
    report = hsviz.compare(problem, name, evaluations=6000, runs=3, workers=1)
    assert report.runs["error"].max() < error


def test_a_table_s_notes_name_each_starved_baseline_once():
    problems = [
        {"name": "rastrigin", "dim": 10},
        {"name": "rastrigin", "dim": 30},
        {"name": "rastrigin", "dim": 20},
    ]
    study = Comparison(problems=RASTRIGIN).changed(
        problems=problems, setups=[{"variant": "de"}], runs=1
    )
    report = given_results(study, [1], [2], [3])
    (note,) = [note for note in report.footnotes if "too few" in note]
    assert "n = 30" in note


@pytest.mark.parametrize("problems", [["sphere"], ["sphere", "ackley"]])
def test_no_win_is_claimed_over_a_baseline_that_was_too_short_to_judge(problems):
    good, fair, poor = ([start + run for run in range(8)] for start in (0, 10, 20))

    def finding(variants, *columns):
        setups = [{"variant": name} for name in variants]
        study = Comparison(problems=[{"name": name} for name in problems], setups=setups, runs=8)
        return given_results(study, *columns * len(problems)).findings[0]

    assert finding(["ihs", "ga"], good, poor).startswith("There is no verdict")
    assert "GA" not in finding(["ihs", "hs", "ga"], good, fair, poor)
    assert "no verdict" not in finding(["ihs", "ga"], poor, good)
