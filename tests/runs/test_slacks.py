"""Each constraint's name, slack and state."""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, NonlinearConstraint

import hsviz
from hsviz.core.record import record
from hsviz.core.search import Run
from hsviz.own.function import adapted
from hsviz.own.function_run import OwnRun
from hsviz.problems.catalogue import BENCHMARKS, design_of
from hsviz.runs.slacks import STATES, Slacks, final_slacks, stoppers

CONSTRAINED = [name for name, entry in BENCHMARKS.items() if entry.constraints]


def logged(problem, ni=300, memory=None, **settings):
    run = (OwnRun if problem.own else Run)(
        problem, hsviz.algorithm("ihs", **settings), ni, 0, memory
    )
    kept = record(run, np.arange(0))
    return kept.result, kept.constraints


def at(problem, *points, ni=300):
    points, seen = np.array(points, float), logged(problem, ni)[1]
    return Slacks(problem, seen, points, problem.evaluate(points)[1])


def states(found, row=0):
    return [STATES[state] for state in found.states[row]]


def names(problem):
    result, seen = logged(problem, 5)
    return [each.name for each in final_slacks(problem, seen, result.x).constraints]


@pytest.mark.parametrize(
    ("name", "binding"),
    [
        ("spring", [1, 2]),
        ("pressure-vessel", [1, 3]),
        ("pressure-vessel-6", [1, 3]),
        ("welded-beam", [1, 2, 3, 5]),
        ("himmelblau-crescent", [1]),
        ("disjoint-spheres", []),
    ],
)
def test_the_active_constraints_of_an_optimum_bind(name, binding):
    problem = hsviz.benchmark(name)
    shares = at(problem, problem.optimum.points[0]).shares[0]
    assert (np.flatnonzero(np.abs(shares) <= 1e-3) + 1).tolist() == binding
    assert (np.abs(shares[np.array(binding, int) - 1]) < 1e-9).all()


@pytest.mark.parametrize("name", CONSTRAINED)
def test_every_built_in_constraint_has_its_own_name_and_limit(name):
    problem = hsviz.benchmark(name)
    constraints = at(problem, problem.optimum.points[0]).constraints
    assert all(each.limit is not None for each in constraints)
    assert len({each.name for each in constraints}) == len(constraints)


def test_slacks_are_in_the_units_that_they_name():
    beam = at(hsviz.benchmark("welded-beam"), (0.3, 4, 8, 0.5)).listed()
    assert [each["unit"] for each in beam] == ["psi", "psi", "in", "in", "lb"]
    bending, deflection = 6 * 6000 * 14 / (0.5 * 8**2), 4 * 6000 * 14**3 / (30e6 * 8**3 * 0.5)
    expected = [30_000 - bending, 0.2, 0.25 - deflection]
    assert [each["slack"] for each in beam[1:4]] == pytest.approx(expected)
    surge, outer = at(hsviz.benchmark("spring"), (0.1, 1, 10)).listed()[2:]
    assert (surge["slack"], surge["unit"]) == (pytest.approx(40.45), "%")
    assert (outer["slack"], outer["unit"]) == (pytest.approx(0.4), "in")


def test_binding_is_a_thousandth_of_the_limit_and_any_excess_is_broken():
    lengths = [239.75, 239.77, 240, 240 + 1e-12]
    found = at(hsviz.benchmark("pressure-vessel"), *[(1, 1, 40, length) for length in lengths])
    assert [states(found, row)[3] for row in range(4)] == ["met", "binding", "binding", "broken"]


def test_a_limit_that_varies_is_each_harmonys_own():
    found = at(hsviz.benchmark("welded-beam"), (1.999, 4, 8, 2), (0.199, 4, 8, 0.2))
    assert [states(found, row)[2] for row in range(2)] == ["binding", "met"]


@pytest.mark.parametrize("unit", ["1e-9", "1", "1e9"])
@pytest.mark.parametrize(("relation", "side"), [("<=", -1), (">=", 1)])
def test_without_a_known_limit_neither_units_nor_a_wide_box_matter(unit, relation, side):
    rule = f"{unit} * x^4 {relation} {unit}"
    problem = hsviz.formula("x^2", (-20, 20), constraints=rule)
    found = at(problem, [1 + side * 0.01], [1 + side * 1e-5], [1 - side * 1e-5], ni=2000)
    assert [states(found, row) for row in range(3)] == [["met"], ["binding"], ["broken"]]


def test_a_constraint_that_nothing_broke_binds_only_at_its_limit():
    found = at(hsviz.formula("x", (0, 1e6), constraints="x >= 0"), [1], [0])
    assert [states(found, row) for row in range(2)] == [["met"], ["binding"]]
    assert str(found.amounts[1, 0]) == "0.0"


def test_an_undefined_constraint_is_broken_and_spoils_no_other_harmony():
    found = at(hsviz.formula("-x", (-4, 4), constraints="sqrt(x) <= 1"), [-1], [0.9999], [0.5])
    assert [states(found, row) for row in range(3)] == [["broken"], ["binding"], ["met"]]
    assert np.isfinite(found.shares).all()


@pytest.mark.parametrize("penalty", [None, 0.01])
@pytest.mark.parametrize("name", CONSTRAINED)
def test_the_final_slacks_are_those_of_the_result(name, penalty):
    problem = hsviz.benchmark(name)
    result, seen = logged(problem, 200, penalty=penalty)
    assert seen.best.tolist() == problem.evaluate(result.x[None])[1][0].tolist()
    assert ("broken" not in states(final_slacks(problem, seen, result.x))) == result.success


def test_the_best_may_be_of_the_first_memory():
    problem = hsviz.formula("x^2", (-1, 1), constraints="x <= 0.5")
    assert logged(problem, 20, memory=[[0.9], [0.0]])[1].best.tolist() == [-0.5]


def test_the_extremes_are_of_every_harmony_tried_and_no_function_is_called_again():
    answers = []

    def reach(x):
        answers.append(x[0] ** 3 - 1)
        return answers[-1]

    problem = hsviz.problem(lambda x: -x[0], [(-2, 3)], constraints=reach)
    result, seen = logged(problem, 1500)
    final_slacks(problem, seen, result.x)
    assert len(answers) == result.nfev
    assert (seen.most_slack[0], seen.most_excess[0]) == (-min(answers), max(answers))


def test_typed_constraints_go_by_their_text():
    problem = hsviz.formula("x + y", (-5, 5), constraints=["0 <= x <= 1", "x*y > 2"])
    assert [name.replace(" ", "") for name in names(problem)] == ["0<=x", "x<=1", "x*y>2"]


def test_a_users_constraints_go_by_their_functions():
    def stress(x):
        return x[0] - 1

    def gaps(x):
        return x

    @dataclass
    class Unhashable:
        def __call__(self, x):
            return x[0]

    given = [
        stress,
        lambda x: x,
        gaps,
        NonlinearConstraint(gaps, [-np.inf, 0], [2, 3]),
        {"type": "ineq", "fun": gaps},
        LinearConstraint([[1, 1]], ub=2.5),
        Unhashable(),
    ]
    assert names(hsviz.problem(sum, [(0, 1)] * 2, constraints=given)) == [
        "stress ≤ 0",
        *("Constraint 2", "Constraint 3"),
        *("gaps[0] ≤ 0", "gaps[1] ≤ 0"),
        *("gaps[1] ≥ 0", "gaps[0] ≤ 2", "gaps[1] ≤ 3"),
        *("gaps[0] ≥ 0", "gaps[1] ≥ 0"),
        "(A x)[0] ≤ 2.5",
        "Constraint 12",
    ]


def test_added_constraints_follow_the_problems_own():
    beam, typed = hsviz.benchmark("welded-beam"), hsviz.formula("x", (-5, 5), constraints="x>1")
    for problem in (beam, typed):
        stricter = adapted(problem, constraints=lambda x: x[0] - 8)
        assert names(stricter) == [*names(problem), f"Constraint {len(names(problem)) + 1}"]
        assert design_of(stricter) is design_of(problem)


def stopping(name, point):
    problem = hsviz.benchmark(name)
    found = stoppers(design_of(problem).limits, problem.space, np.array([point], float))[0]
    return [" ".join(np.array(problem.names)[row]) for row in found]


def test_bending_the_weld_and_buckling_stop_the_bar_from_getting_thinner():
    point = (0.20574, 3.4705, 9.0367, 0.20575)
    assert stopping("welded-beam", point) == ["h l t", "t b", "b", "", "t b"]


def test_a_plate_shrinks_by_one_step_and_nothing_shrinks_below_its_bound():
    point = (1.125, 0.625, 58.29, 43.7)
    assert stopping("pressure-vessel-6", point) == ["Ts", "", "R L", "", "Ts", "Th"]
    assert stopping("welded-beam", (0.125, 9, 9, 0.1))[2] == ""  # it is broken already
    assert stopping("spring", (0.05, 0.317, 14.1))[:2] == ["D N", ""]
