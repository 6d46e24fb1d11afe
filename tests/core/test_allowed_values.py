"""Which values a variable allows, and which of them meet a constraint."""

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, NonlinearConstraint

import hsviz
from hsviz import InputError, Variable
from hsviz.core.problem import excess


def allowed(problem):
    drawn = problem.space.uniform(np.linspace(0, 0.999, 500)[:, None])
    assert np.array_equal(problem.space.snap(drawn + 1e-6), drawn)
    return np.unique(drawn).tolist()


@pytest.mark.parametrize(
    ("bounds", "values"),
    [
        ("1:9:2", [1, 3, 5, 7, 9]),
        ("-7:-1:3", [-7, -4, -1]),
        ("0.05:0.4:0.1", [0.05, 0.15, 0.25, 0.35]),
        ("0.5:3:1", [0.5, 1.5, 2.5]),
        ("0.5:3.5:int", [1, 2, 3]),
        ("-5:0.1:step=5", [-5, 0]),
        ("-pi:pi:pi/2", pytest.approx(np.pi / 2 * np.arange(-2, 3))),
        (Variable(-10, 2, step=3), [-10, -7, -4, -1, 2]),
        ({0, 1}, [0, 1]),
        (frozenset({8, 2, 4}), [2, 4, 8]),
        (range(2), [0, 1]),
        (range(7, 0, -3), [1, 4, 7]),
        ("{5, 1, 3}", [1, 3, 5]),
    ],
)
def test_steps_count_from_the_lower_bound_and_a_set_lists_values(bounds, values):
    problem = hsviz.problem(sum, [bounds])
    assert allowed(problem) == values
    assert Variable.parse(str(problem.variables[0])) == problem.variables[0]


def test_whole_numbers_and_a_benchmark_s_steps_survive_new_bounds():
    assert allowed(hsviz.problem(sum, [(0.5, 3.5)], integrality=True)) == [1, 2, 3]
    vessel = hsviz.benchmark("pressure-vessel", bounds=["0.1:5", "0.1:5", "10:200", "10:240"])
    assert str(vessel.variables[0]) == "0.125:5:0.0625" and vessel.optimum


@pytest.mark.parametrize(
    ("bounds", "advice"),
    [
        ("-5:0.1:5", "write -5:5:step=0.1"),
        ("1:2:9", "write 1:9:step=2"),
        ("{0,5, 1,5}", "a point for decimals"),
        ("{1,000,2,000}", "a point for decimals"),
        ("0:1:2", "write 0:2:step=1"),
        ("0.2:0.8:int", "no whole number"),
    ],
)
def test_bounds_without_one_clear_meaning_are_refused(bounds, advice):
    with pytest.raises(InputError, match=advice):
        hsviz.problem(sum, [bounds])


@pytest.mark.parametrize(
    "constraint",
    [
        LinearConstraint([[1.1]], ub=3.3),
        LinearConstraint([[-1.1e12]], lb=-3.3e12),
        NonlinearConstraint(lambda x: 1.1 * x[0], -np.inf, 3.3),
        {"type": "ineq", "fun": lambda x: 3.3 - 1.1 * x[0]},
        lambda x: 1.1 * x[0] - 3.3,
        lambda x: [0.1 * x[0] / 0.3 - 1, -1],
        lambda x: 1.7e-13 * (x[0] - 3.1),  # tiny units are no rounding
    ],
)
def test_sides_within_rounding_are_equal(constraint):
    result = hsviz.minimize(sum, ["0:9:int"], constraints=constraint, maximize=True, ni=99, seed=0)
    assert (result.fun, result.success) == (3, True)


def test_sums_of_decimals_meet_their_exact_total_and_no_less():
    rng = np.random.default_rng(0)
    cents, counts = rng.integers(1, 10_000, (2000, 6)), rng.integers(1, 9, (2000, 6))
    left, right = (cents / 100 * counts).sum(axis=1), (cents * counts).sum(axis=1) / 100
    assert (
        (left != right).any() and not excess(left, right).any() and not excess(left - right).any()
    )
    assert (excess(left, right - 1e-7) > 0).all()


def test_an_error_is_never_negative_and_has_cocos_floor_on_bbob():
    values = np.array([-1, 5e-9, 2e-8, np.nan])
    assert hsviz.benchmark("sphere").error(values)[:3].tolist() == [0, 5e-9, 2e-8]
    bbob = hsviz.benchmark("bbob-1")
    errors = bbob.error(bbob.optimum.value + values)
    assert errors == pytest.approx([0, 0, 2e-8, np.nan], rel=1e-3, abs=0, nan_ok=True)
