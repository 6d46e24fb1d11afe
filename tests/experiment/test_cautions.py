"""A caution is a true fact about a result, and an ordinary run has none."""

import numpy as np
import pytest

import hsviz
from hsviz.core.batch import Batch
from hsviz.core.record import record
from hsviz.core.search import Run
from hsviz.core.variants import VARIANTS
from hsviz.experiment import cautions

TINY = hsviz.formula("x^2", (0, 1e-6))


def cautions_of(problem, method, ni=20):
    return cautions.after_run(record(Run(problem, method, ni, 0), np.arange(0)))


def test_a_given_bw_beyond_a_range_is_named():
    (caution,) = cautions_of(TINY, hsviz.algorithm("hs", bw=0.01))
    assert "bw 0.01 is larger than the range of x" in caution
    discrete = hsviz.formula("x + y", ["0:0.001:0.0001", "1:1"])
    assert cautions_of(discrete, hsviz.algorithm("hs", bw=0.01)) == []


@pytest.mark.parametrize("name", VARIANTS)
def test_the_default_bw_gets_no_caution(name):
    assert cautions_of(TINY, hsviz.algorithm(name)) == []


@pytest.mark.parametrize("constraints", [(), "sqrt(y) <= 2"])
@pytest.mark.parametrize("penalty", [None, 10])
def test_undefined_tries_are_counted_exactly(constraints, penalty):
    problem = hsviz.formula("x^(1/3) + y^2 + exp(900 x - 6000)", (-8, 8), constraints=constraints)
    method = hsviz.algorithm(penalty=penalty)
    expected = []
    for seed in (0, 1):
        run = Run(problem, method, 700, seed)
        tries = [run.first_points, *(w.candidates[: w.length] for w in run.windows())]
        x, y = np.concatenate(tries).T
        expected.append(int(((x < 0) | (y < 0) if constraints else x < 0).sum()))
        assert run.undefined == expected[-1] > 0
    batch = Batch(problem, [(method, 0), (method, 1)], 700)
    list(batch.generations())
    assert batch.undefined.tolist() == expected
    (caution,) = cautions_of(problem, method, 700)
    assert f"{round(100 * expected[0] / 705)}% of the tries ({expected[0]} of 705)" in caution


@pytest.mark.parametrize(("optimum", "count"), [(1.5, 1), (1.00001, 0), (0, 0)])
def test_a_beaten_optimum_is_named(optimum, count):
    found = cautions_of(hsviz.formula("x^2 + 1", (-5, 5), optimum=optimum), hsviz.algorithm(), 2000)
    assert ["beats the stated optimum" in caution for caution in found] == [True] * count
