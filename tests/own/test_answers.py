"""What a user's functions may answer, and the habits that they bring from SciPy."""

import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import Bounds, NonlinearConstraint

import hsviz
from hsviz import InputError, rules

BOX = [(-5, 5), (-5, 5)]
pytestmark = pytest.mark.filterwarnings("error")


def sphere(x):
    return float(x @ x)


def test_each_constraint_follows_its_objective_for_every_caller():
    calls = []

    def f(x):
        calls.append(("f", *x))
        return sphere(x)

    def g(x):
        calls.append(("g", *x))
        return 1 - x[0]

    problem = hsviz.problem(f, BOX, constraints=g)
    hsviz.compare(problem, ["ihs", "de", "cma-es", "random"], evaluations=70, runs=1, workers=1)
    problem(np.eye(2))
    assert len(calls) == 2 * (4 * (70 + 1) + 2)
    assert [("g", *call[1:]) for call in calls[::2]] == calls[1::2]


@pytest.mark.parametrize(
    "constraints",
    [
        lambda x: np.array([x[0] >= 2, x[1] - 3]),
        [lambda x: x[1] - 3, lambda x: float(x[0] >= 2)],
        {"type": "ineq", "fun": lambda x: np.hstack([x >= 2, 3 - x[1]])},
    ],
)
def test_a_comparison_that_became_a_number_is_refused(constraints):
    problem = hsviz.problem(sphere, BOX, constraints=constraints)
    for method in ("ihs", hsviz.variant(rules.ihs)):
        with pytest.raises(InputError, match="only 0 and 1"):
            hsviz.minimize(problem, algorithm=method, ni=200, seed=0)
    with pytest.raises(InputError, match="only 0 and 1"):
        hsviz.compare(problem, ["random"], evaluations=100, runs=2, workers=1)


@pytest.mark.parametrize(
    ("bounds", "constraint"),
    [
        (["0:1:int"] * 2, lambda x: x[0] * x[1]),
        (BOX, lambda x: [max(x[0] - 1, 0), 0, -1]),
        (["0:3:int"] * 2, lambda x: x[0] - 1),
        (["0:2:int"] * 2, lambda x: x[0] - 1),
        (["-5:5", "0:1:int", "0:1:int"], lambda x: x[1] + x[2] - 1),
    ],
)
def test_other_constraints_that_are_often_0_or_1_get_none(bounds, constraint):
    assert hsviz.minimize(sphere, bounds, constraints=constraint, ni=200, seed=0).success


def test_a_short_run_that_met_only_0_and_1_by_chance_is_not_refused():
    problem = hsviz.problem(sphere, ["0:5:int"] * 2, constraints=lambda x: 1 - x[1])
    stuck = hsviz.algorithm("hs", hms=2, hmcr=1, par=0)
    assert len(hsviz.compare(problem, [stuck], evaluations=7, runs=60, workers=1).runs) == 60


def test_a_message_quotes_numpy_s_numbers_as_plain_ones():
    with pytest.raises(InputError, match=r"returned '\[True, 0.5\]'"):
        hsviz.minimize(sphere, BOX, constraints=lambda x: [x[0] < 9, np.float64(0.5)])


@pytest.mark.parametrize("high", [1000, 50_000])  # in the second, the whole first memory overflows
@pytest.mark.parametrize(
    "constraints",
    [
        {"type": "INEQ", "fun": lambda x: 100 - math.exp(x[0])},
        {"type": "ineq", "fun": lambda x, most: [most - math.exp(x[0]), 1], "args": 100},
        [lambda x: [-1, math.exp(x[0]) - 100], lambda x: -1],
        NonlinearConstraint(lambda x: [-math.exp(x[0]), 0], [-100, -1], np.inf),
    ],
)
def test_a_constraint_that_overflows_is_not_met(constraints, high):
    problem = hsviz.problem(lambda x: -x[0], [(0, high)], constraints=constraints)
    first, again = (hsviz.minimize(problem, ni=2000, seed=0, hmcr=0.7) for _ in range(2))
    assert first.success and first.x[0] == pytest.approx(math.log(100), abs=0.01)
    assert first.fun == again.fun and len(first.history) == 2001


@pytest.mark.parametrize(
    ("given", "best"),
    [
        ({"fun": lambda x: np.ma.sqrt(x[0]) + 3}, 3),
        ({"fun": lambda x: np.ma.sqrt(x[:, 0]) + 3, "vectorized": True}, 3),
        ({"constraints": lambda x: np.ma.sqrt(x[0]) - 9}, 0),
        ({"constraints": lambda x: [np.ma.sqrt(x[0]) - 9, x[0] - 9]}, 0),
    ],
)
def test_a_masked_value_is_undefined(given, best):
    with pytest.warns(UserWarning, match="undefined"):
        result = hsviz.minimize(**{"fun": sum} | given, bounds=[(-5, 5)], ni=600, seed=0)
    assert best <= result.fun < best + 0.1


@pytest.mark.parametrize("wrap", [list, tuple, lambda values: np.array(values, object)])
def test_a_truth_value_among_constraints_gets_advice(wrap):
    with pytest.raises(InputError, match=r"written x\[0\] - 3"):
        hsviz.minimize(sphere, BOX, constraints=lambda x: wrap([x[0] >= 2, x[1] - 3]))


class Tensor:
    def __init__(self, value):
        self.value = value

    def __float__(self):
        return self.value

    def __array__(self, *_, **__):
        raise RuntimeError


@pytest.mark.parametrize("kind", [Decimal, Fraction, Tensor, str, lambda v: [Decimal(v)]])
def test_whatever_float_takes_is_a_number(kind):
    def run(convert):
        g = lambda x: convert(float(1 - x[0]))  # noqa: E731
        return hsviz.minimize(lambda x: convert(sphere(x)), BOX, ni=50, seed=0, constraints=g).fun

    assert run(kind) == run(float)


def test_a_list_of_args_is_spread_if_the_function_needs_that():
    assert hsviz.problem(lambda x, a, b: a - b, BOX, args=[5, 2])([0, 0]) == 3
    assert hsviz.problem(lambda x, data: len(data), BOX, args=[5, 2])([0, 0]) == 2


def test_scipy_s_call_and_result():
    result = hsviz.minimize(sphere, [0, 0, 0], bounds=Bounds(-5, 5), ni=9, callback=lambda x: 7)
    assert (result["x"].tolist(), result.get("nit"), "fun" in result) == ([0, 0, 0], 9, True)
    assert dict(result).keys() == vars(result).keys()
    assert hsviz.minimize(sphere, [(0.2, 1.7)], ni=9, integrality=True).x.tolist() == [1]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"bounds": ([-5, -5], [5, 5])}, "curve_fit"),
        ({"bounds": ([0, 1], [5, 10])}, "curve_fit"),
        ({"bounds": np.array([[0, 0], [5, 10]])}, "curve_fit"),
        ({"bounds": Bounds(-5, 5)}, "how many variables"),
        ({"bounds": [1, 2]}, r"starting point.*x0=\[1, 2\]"),
        ({"bounds": np.array([2.0, 1.0])}, "starting point"),
        ({"algorithm": "hs", "bw": [10, 1]}, "one bw for each"),
        ({"maximize": "min"}, "True or False"),
        ({"maximize": -1}, "True or False"),
        ({"vectorized": "no"}, "True or False"),
        ({"fun": hsviz.benchmark("sphere"), "maximize": "min"}, "True or False"),
        ({"constraints": lambda x: ([1 - x[0]], [x.sum() - 3])}, "c, ceq"),
        ({"constraints": lambda x: [1 - x, []]}, "c, ceq"),
        ({"constraints": NonlinearConstraint(sphere, 2, 2)}, "not a linear one"),
        ({"constraints": NonlinearConstraint(sum, 0, 1, keep_feasible=True)}, "keep_feasible"),
        ({"fun": lambda x, a: x[0], "args": [3]}, "as one argument"),
    ],
)
def test_what_has_two_meanings_is_refused(given, words):
    with pytest.raises(InputError, match=words):
        hsviz.minimize(**{"fun": sphere, "bounds": BOX, "ni": 5} | given)


def test_the_same_is_refused_elsewhere():
    with pytest.raises(InputError, match=r'curve_fit.*write each like "0:1"'):
        hsviz.formula("x + y", ([-5, -5], [5, 5]))
    with pytest.raises(InputError, match=r"zip\(lower, upper\)"):
        hsviz.problem(sphere, ([0, 0, 0], [1, 1, 1]))
    with pytest.raises(InputError, match="True or False"):
        hsviz.benchmark("sphere", maximize="min")


def test_what_only_resembles_those_is_read():
    assert hsviz.problem(sphere, [(0, 1), (5, 10)]).bounds == [(0, 1), (5, 10)]
    assert hsviz.problem(sphere, Bounds([0, 5], [0, 5])).bounds == [(0, 0), (5, 5)]
    assert len(hsviz.minimize(sphere, (1, 2), ni=1).x) == 1
    assert len(hsviz.minimize(sphere, [1, 2], x0=[1, 1, 1], ni=1).x) == 3
    two_numbers = {"constraints": lambda x: (1 - x[0], x.sum() - 3)}
    assert hsviz.minimize(sphere, BOX, ni=99, seed=0, **two_numbers).success


def with_arrays(state, rng):
    n = len(state.low)
    x = state.memory[rng.integers(len(state.memory), size=n), np.arange(n)]
    x = state.step(x, rng.uniform(-1, 1, n) * state.bw * (rng.random(n) < state.par))
    return np.where(rng.random(n) < state.hmcr, x, state.random(rng))


@pytest.mark.parametrize("rule", [rules.ihs, with_arrays])
def test_a_rule_reaches_the_values_that_the_built_in_variant_does(rule):
    problem = hsviz.problem(lambda x: 0, ["0:2:int", "{1,2,3,100}", "0:1:0.25", "0:1"])
    settings = {"hms": 1, "hmcr": 0.6, "par": 0.5, "bw": 0}

    def tried(method):
        run = hsviz.search(problem, method, 1500, 0, memory=[[0, 3, 0.5, 0.5]])
        return np.array([now.candidate for now in list(run)[1:]])

    copy, built_in = tried(hsviz.variant(rule, **settings)), tried(hsviz.algorithm(**settings))
    for j, values in enumerate([[0, 1, 2], [1, 2, 3, 100], [0, 0.25, 0.5, 0.75, 1], [0.5]]):
        shares = [(each[:, [j]] == values).mean(axis=0) for each in (copy, built_in)]
        assert shares[0] == pytest.approx(shares[1], abs=0.05)


@pytest.mark.parametrize("stored", [{"x1": 0.0}, {"x1": None}, {}])
@pytest.mark.parametrize("share_of_x2", [0, 1])
def test_an_equality_that_reads_what_the_objective_stored_is_refused(stored, share_of_x2):
    stored = dict(stored)

    def objective(x):
        stored["x1"] = x[0]
        return x @ x

    equality = {"type": "eq", "fun": lambda x: stored["x1"] + share_of_x2 * x[1] - 2}
    with pytest.raises(InputError, match="from x alone"):
        hsviz.minimize(objective, BOX, seed=0, ni=50, constraints=equality)


@pytest.mark.parametrize(
    ("bounds", "equality"),
    [
        (["1:9:int"] * 2, lambda x: x[0] * x[1] - 16),
        (["1:9:int", "1:9:int", "0:1"], lambda x: x[0] * x[1] - 16),
        (BOX, lambda x: max(0, 1 - x[0])),
    ],
)
def test_a_nonlinear_equality_that_a_search_can_hit_is_accepted(bounds, equality):
    result = hsviz.minimize(
        sphere, bounds, constraints={"type": "eq", "fun": equality}, seed=0, ni=300
    )
    assert result.success and equality(result.x) == 0


def test_a_binary_variable_beside_others_does_not_hide_a_comparison():
    problem = hsviz.problem(sphere, [(-5, 5), "0:1:int"], constraints=lambda x: float(x[0] >= 2))
    with pytest.raises(InputError, match="only 0 and 1"):
        hsviz.minimize(problem, ni=200, seed=0)


@pytest.mark.parametrize(
    ("objective", "constraints"),
    [
        (lambda x: (x[0] - 900) ** 2 + 1 / (1 + math.exp(x[0])), None),
        (lambda x: -x[0], lambda x: 5 - math.exp(x[0])),
        (lambda x: -x[0], {"type": "ineq", "fun": lambda x: math.exp(x[0]) - 5}),
    ],
)
def test_a_search_that_an_overflow_held_back_gets_a_caution(objective, constraints):
    problem = hsviz.problem(objective, [(0, 1000)], constraints=constraints)
    for method in ("ihs", hsviz.variant(rules.ihs)):
        with pytest.warns(UserWarning, match="OverflowError right beside"):
            assert 700 < hsviz.minimize(problem, algorithm=method, ni=1000, seed=0).x[0] < 710
    with pytest.warns(UserWarning, match="OverflowError right beside"):
        hsviz.compare(problem, ["de"], evaluations=500, runs=2, workers=1)


def test_infinity_as_a_penalty_is_no_overflow():
    assert hsviz.minimize(lambda x: math.inf if x[0] > 1 else -x[0], [(0, 2)], seed=0).success


@pytest.mark.parametrize("integrality", [[2], [0], [1, 3, 2], [int, float, int], ["int", "", ""]])
def test_integrality_that_is_not_true_or_false_for_each_is_refused(integrality):
    with pytest.raises(InputError, match="True or False for each"):
        hsviz.problem(sphere, [(0, 9)] * 3, integrality=integrality)
    with pytest.raises(InputError, match="True or False for each"):
        hsviz.minimize(hsviz.benchmark("sphere", 3), integrality=integrality, ni=1)
    for plain in (True, 1, [True], [1, 0, 1], np.ones(3)):
        hsviz.problem(sphere, [(0, 9)] * 3, integrality=plain)


def test_one_range_for_a_problem_follows_its_names_or_is_refused():
    assert hsviz.problem(sphere, Bounds(-5, 5), names=["a", "b"]).bounds == BOX
    with pytest.raises(InputError, match="how many variables"):
        hsviz.problem(sphere, Bounds(-5, 5))


def test_a_result_can_be_looped_over_like_scipy_s():
    result = hsviz.minimize(sphere, BOX, ni=1)
    assert list(result) == list(result.keys())


def test_a_time_span_is_no_number():
    with pytest.raises(InputError, match="instead of a real number"):
        hsviz.minimize(lambda x: np.timedelta64(5, "ms"), BOX)
