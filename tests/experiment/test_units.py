"""No default depends on a problem's units, and a given number keeps them."""

from dataclasses import replace

import numpy as np
import pytest

import hsviz
from hsviz.core.record import record
from hsviz.core.search import Run
from hsviz.experiment.run_spec import Experiment, Setup

STEPPING = ["hs", "ihs", "sghs", "ighs1", "ighs2", "edmhs", hsviz.variant(hsviz.rules.ihs_arrays)]
SMALL = 2.0**-13  # a power of two, so that scaling rounds nothing


def bowl(unit):
    return hsviz.problem(lambda x: (x / unit - 1) @ (x / unit - 1), [(-5 * unit, 5 * unit)] * 2)


@pytest.mark.parametrize("name", STEPPING)
def test_an_omitted_bw_is_the_published_one_on_a_range_of_10_in_any_unit(name):
    def best(unit, **bw):
        return hsviz.minimize(bowl(unit), algorithm=name, ni=300, seed=1, **bw).x / unit

    published = best(1, bw=hsviz.algorithm(name).bw)
    assert best(1).tolist() == published.tolist()
    assert best(SMALL) == pytest.approx(published, rel=1e-9)


def test_a_benchmark_keeps_the_published_bw_and_a_given_one_stays():
    def bw(problem, method):
        return next(hsviz.search(problem, method, 5, 0)).bw[0]

    hs, wide = hsviz.algorithm("hs"), hsviz.formula("x^2", (0, 200))
    assert bw(hsviz.benchmark("sphere"), hs) == 0.01
    assert bw(wide, hs) == bw(wide, hsviz.algorithm(hs, hms=9)) == 0.2
    assert bw(wide, hsviz.algorithm("hs", bw=0.01)) == 0.01
    assert bw(wide, replace(hs, bw=3)) == bw(wide, hsviz.variant(hsviz.rules.hs, bw=3)) == 3


def test_a_run_writes_its_bw_out_and_a_study_fits_it_to_each_problem():
    formula = {"formula": "x^2", "bounds": "0:200"}
    assert Experiment(problem=formula, algorithm={"variant": "hs"}).algorithm.bw == "0.1%"
    assert Experiment(problem=formula).algorithm.bw == "exponential:5%:0.001%"
    own = Experiment(problem=formula, algorithm=Setup.of(STEPPING[-1]))
    assert "bw" in own.plain()["algorithm"] and "bw" not in own.plain(for_link=True)["algorithm"]
    assert Setup.of(hsviz.algorithm("hs")).bw is None
    problems = [hsviz.formula("x^2", (0, 200)), hsviz.benchmark("sphere"), bowl(SMALL)]
    runs = hsviz.compare(problems, "hs", evaluations=305, runs=1, workers=1).runs
    alone = [hsviz.minimize(each, algorithm="hs", ni=300, seed=0).fun for each in problems]
    assert runs["value"].tolist() == alone


@pytest.mark.parametrize("seed", [0, 1, 2])
@pytest.mark.parametrize("typed", [False, True])
def test_a_penalty_weighs_the_violation_in_its_own_units(seed, typed):
    # x² + 1·(3 − x) is least at 0.5
    problem = hsviz.problem(lambda x: x[0] ** 2, [(-5, 5)], constraints=lambda x: 3 - x[0])
    problem = hsviz.formula("x^2", (-5, 5), constraints="x >= 3") if typed else problem
    assert hsviz.minimize(problem, ni=1500, seed=seed, penalty=1).x == pytest.approx(0.5, abs=1e-3)


def test_the_manual_s_recipe_gives_the_scale_and_the_record_the_division():
    problem = hsviz.formula("x", (0, 100), constraints=["x <= 10", "1000 x^2 >= 4e5"])
    memory = [[10], [1], [2], [90]]  # the first constraint gives 0, −9, −8 and 80
    kept = record(Run(problem, hsviz.algorithm(hms=4), 50, 0, memory), np.arange(1, 51))
    frames = kept.frames
    assert kept.scales.tolist() == [9, (396_000 + 399_000) / 2]
    assert frames.excess[:, 0] == pytest.approx(np.maximum(frames.candidates[:, 0] - 10, 0))
    assert frames.violations == pytest.approx((frames.excess / kept.scales[frames.broken]).sum(1))
