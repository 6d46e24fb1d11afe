"""Every harmony of every method is moved onto the linear equalities."""

import numpy as np
import pytest
from scipy import optimize
from scipy.optimize import LinearConstraint, NonlinearConstraint

import hsviz
from hsviz.core.batch import Batch
from hsviz.core.equalities import Equalities
from hsviz.core.variants import VARIANTS
from hsviz.rivals.baselines import BASELINES

BOUNDS = [(100, 600), (100, 400), (50, 200)]
LOW, HIGH = np.transpose(BOUNDS)


def watched(constraints, bounds=BOUNDS):
    seen = []

    def cost(x):
        seen.append(x)
        return float(np.sin(x).sum())

    return hsviz.problem(cost, bounds, constraints=constraints), seen


def assert_balanced(seen):
    assert np.abs(np.sum(seen, axis=1) - 850).max() < 850e-9
    assert (np.min(seen, axis=0) >= LOW).all() and (np.max(seen, axis=0) <= HIGH).all()


def guessing(f, low, high, evaluations, rng):
    f(rng.uniform(low, high, (evaluations, 3)))


@pytest.mark.parametrize(
    "method",
    [*VARIANTS, *BASELINES, hsviz.variant(hsviz.rules.hs), hsviz.baseline(guessing)],
    ids=lambda method: str(method)[:12],
)
def test_every_method_evaluates_only_points_that_meet_it(method):
    problem, seen = watched(LinearConstraint([1, 1, 1], 850, 850))
    hsviz.compare(problem, [method], evaluations=60, runs=1, workers=1)
    assert len(seen) >= 60
    assert_balanced(seen[-60:])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "constraints",
    [
        {"type": "eq", "fun": lambda x: 850 - x.sum()},
        NonlinearConstraint(lambda x: [x[0] * x[1], x.sum() / 3], [0, 850 / 3], [1e9, 850 / 3]),
        LinearConstraint([[1, 1, 1], [2, 2, 2], [1, 0, 0]], [850, 1700, 0], [850, 1700, 500]),
    ],
)
def test_scipys_forms_and_a_starting_memory(constraints):
    problem, seen = watched(constraints)
    result = hsviz.minimize(problem, x0=[100, 100, 50], ni=100, seed=0)
    assert result.success and result.maxcv == 0
    assert_balanced(seen)


def test_a_function_that_only_looks_linear_is_refused_where_it_is_not():
    def kinked(x):
        return x[0] + x[1] - 1 + max(0.001 - abs(x[0] - 0.3), 0)

    problem = hsviz.problem(sum, [(0, 1)] * 2, constraints={"type": "eq", "fun": kinked})
    assert (problem.evaluate(np.array([[0.4, 0.6]]))[1] <= 0).all()
    with pytest.raises(hsviz.InputError, match=r"seemed to be x₁ \+ x₂ = 1.*x = \[0.3, 0.7\]"):
        problem.evaluate(np.array([[0.4, 0.6], [0.3, 0.7]]))


@pytest.mark.parametrize(
    ("text", "rule", "row", "target"),
    [
        ("x*y*z", "x + y + z = 3", [1, 1, 1], 3),
        ("x*y*z", "2(x - 1) == (y + 0.1)/4", [2, -0.25, 0], 2.025),
        ("x*y*z", "z = x + y", [-1, -1, 1], 0),
        ("x1*x2*x3", "h(x) = x1 - pi*x3 = 1", [1, 0, -np.pi], 1),
        ("sum(x_i^2)", "sum(x) = 1", [1, 1, 1], 1),
        ("sum(x_i^2)", r"\sum_{i=1}^{n} i x_i = 1", [1, 2, 3], 1),
        ("sum(x_i^2)", "mean(x) = 1", [1 / 3] * 3, 1),
        ("min x1^2 + x2^2 + x3^2\ns.t. x1 + x2 = 1, x3 >= 0", [], [1, 1, 0], 1),
        ("f(a, b, c) = a*b*c", ["a + b + c = D", "D = 4"], [1, 1, 1], 4),
    ],
)
def test_typed_equalities(text, rule, row, target):
    found = hsviz.formula(text, "-5:5", dim=3, constraints=rule).equalities
    assert (found.matrix[0], found.targets[0]) == (pytest.approx(row), pytest.approx(target))


@pytest.mark.parametrize(
    ("bounds", "rules", "words"),
    [
        ("0:1", "x + y = 3", "stay at least 1 apart"),
        ("0:1", ["x + y = 1", "2x + 2y = 1"], "all the equalities together"),
        ("0:1", ["x + y = 1.5", "x - y = 0.9"], "all the equalities together"),
        ("0:9:int", "2x + 4y = 7", "discrete variables"),
        ("1:9:2", "x + y = 7", "discrete variables"),
    ],
)
def test_an_impossible_one_is_refused(bounds, rules, words):
    with pytest.raises(hsviz.InputError, match=words):
        hsviz.formula("x*y", bounds, constraints=rules)


@pytest.mark.parametrize(
    "bounds",
    [["0:9:int"] * 3, ["0:9:int", "0:9:int", "0:1"], ["{1,4,9}", "0:9", "1e-3:9:log"]],
)
def test_discrete_variables_stay_allowed(bounds):
    problem = hsviz.formula("x*y*z", bounds, constraints="x + y + z = 12")
    points = problem.space.uniform(np.random.default_rng(0).random((500, 3)))
    assert points.sum(axis=1) == pytest.approx(12, rel=1e-12)
    assert np.array_equal(problem.space.snap(points.copy()), points)


def test_the_move_is_to_the_nearest_point_of_random_systems():
    rng = np.random.default_rng(0)
    for trial in range(40):
        n = rng.integers(2, 9)
        matrix, high = rng.integers(-2, 3, (rng.integers(1, n), n)) * 1.0, rng.uniform(1, 50, n)
        inside = rng.random(n) if trial % 4 else rng.integers(0, 2, n)  # or a corner
        system = Equalities(matrix, matrix @ (inside * high), ())
        points = rng.random((5, n)) * high
        moved = system.nearest(points, np.zeros(n), high)
        assert not system(moved).any()
        assert np.array_equal(system.nearest(points[2:3], np.zeros(n), high), moved[2:3])
        # At the nearest point, no other feasible point lies further back towards the start.
        away = (moved[0] - points[0]) / high**2
        box = np.column_stack([np.zeros(n), high])
        least = optimize.linprog(away, A_eq=matrix, b_eq=system.targets, bounds=box).fun
        assert away @ moved[0] == pytest.approx(least, abs=1e-7)


@pytest.mark.parametrize("name", ["ihs", "edmhs"])
def test_a_run_is_the_same_alone_and_in_a_batch(name):
    bounds, rules = ["0:9:int", "1e-3:9:log", "0:9", "0:9"], ["sum(x) = 12", "x3 = 2 x4"]
    problem, method = hsviz.formula("prod(x)", bounds, constraints=rules), hsviz.algorithm(name)
    batch = Batch(problem, [(method, seed) for seed in range(3)], 60)
    list(batch.generations())
    assert np.array_equal(batch.best[1], hsviz.minimize(problem, algorithm=method, ni=60, seed=1).x)


@pytest.mark.parametrize("side", [1, -1])
def test_a_kink_near_a_bound_is_not_taken_for_a_line(side):
    equality = {"type": "eq", "fun": lambda x: abs(x[0]) + x[1] - 5}
    with pytest.raises(hsviz.InputError, match="not a linear one"):
        hsviz.problem(sum, [sorted((-2 * side, 100 * side)), (0, 9)], constraints=equality)


@pytest.mark.parametrize("rules", [["x + y + z = 1"], ["x + y + z = 1", "x = 1000 y"]])
def test_log_variables_reach_tiny_values_on_an_equality(rules):
    decades = "(log10(x) + 6)^2 + (log10(y) + 9)^2"
    problem = hsviz.formula(decades, "1e-12:1:log", dim=3, constraints=rules)
    result = hsviz.minimize(problem, ni=1500, seed=0)
    assert result.success and result.fun < 1e-4
    points = problem.space.uniform(np.random.default_rng(0).random((500, 3)))
    assert not problem.equalities(points).any()
