"""Bounds and starting points that name their variables."""

import numpy as np
import pandas as pd
import pytest

import hsviz
from hsviz.errors import InputError
from hsviz.experiment import files
from hsviz.experiment.problem_spec import ProblemSpec
from hsviz.experiment.run_spec import Experiment
from hsviz.studies import documents

SWAPPED = ["10 <= x2 <= 50", "0 <= x1 <= 1"]


@pytest.mark.parametrize(
    ("text", "bounds", "expected"),
    [
        ("x1 + x2", SWAPPED, [(0, 1), (10, 50)]),
        ("x + y", SWAPPED, [(0, 1), (10, 50)]),
        ("x1 + x2", ["2 ≤ X_{2} ≤ 3", "0 < x₁ < 1"], [(0, 1), (2, 3)]),
        ("x + y", ["2 <= y <= 3", "0 <= x <= 1"], [(0, 1), (2, 3)]),
        ("f(r, h) = r*h", ["2 <= h <= 3", "0 <= r <= 1"], [(0, 1), (2, 3)]),
        ("x[0] + x[1]", ["2 <= x1 <= 3", "0 <= x0 <= 1"], [(0, 1), (2, 3)]),
        ("x + y", {"y": (2, 3), "x": "0:1"}, [(0, 1), (2, 3)]),
        ("x1 + x2 + x3", ["2 <= x2 <= 3", "0 <= x_i <= 1"], [(0, 1), (2, 3), (0, 1)]),
        ("x1 + x2", ["0 <= x <= 1"], [(0, 1), (0, 1)]),
        ("x1 + x2", ["2 <= width <= 3", "0 <= depth <= 1"], [(2, 3), (0, 1)]),
    ],
)
def test_the_names_decide(text, bounds, expected):
    assert hsviz.formula(text, bounds).bounds == expected


@pytest.mark.parametrize("text", ["x0 + x1", "x[0] + x[1]", "x_0 + x_1"])
def test_bounds_count_from_0_if_the_formula_does(text):
    assert hsviz.formula(text, ["2 <= x1 <= 3", "0 <= x0 <= 1"]).bounds == [(0, 1), (2, 3)]
    assert hsviz.formula(text, SWAPPED).bounds == [(0, 1), (10, 50)]  # there is no x[2]


def test_numpy_s_names_alone_do_not_make_a_formula_count_from_0():
    assert hsviz.formula("np.sin(x1) + x2", ["0:1", "2 <= x1 <= 3"]).bounds == [(2, 3), (0, 1)]


@pytest.mark.parametrize("names", [["r", "h"], ["y", "x"], ["x2", "x1"]])
def test_a_function_s_own_names_decide(names):
    bounds = [f"10 <= {names[1]} <= 20", f"1 <= {names[0]} <= 2"]
    assert hsviz.problem(sum, bounds, names=names).bounds == [(1, 2), (10, 20)]


def test_benchmarks_and_functions_follow_the_names_too():
    assert hsviz.problem(sum, SWAPPED).bounds == [(0, 1), (10, 50)]
    spring = ProblemSpec(name="spring", bounds=["3 <= N <= 9", "0.3 <= D <= 1"]).build()
    assert spring.bounds == [hsviz.benchmark("spring").bounds[0], (0.3, 1), (3, 9)]


@pytest.mark.parametrize(
    ("bounds", "message"),
    [
        (["0 <= x1 <= 1", "0 <= x1 <= 2"], "'x1' are given twice"),
        (["0 <= x1 <= 1", "0 <= x7 <= 2"], "no variable 'x7': the variables are x1, x2"),
    ],
)
def test_names_that_do_not_fit_are_refused(bounds, message):
    with pytest.raises(InputError, match=message):
        hsviz.formula("x1 + x2", bounds)


def test_named_bounds_are_saved_in_the_variables_order():
    saved = Experiment(problem={"formula": "x1 + x2", "bounds": [SWAPPED[0], "{0.5, 1.5}"]})
    assert documents.loads(files.dumps(saved).encode()).problem.build().bounds[1] == (10, 50)


TABLE = pd.DataFrame({"low": [10, 1], "high": [20, 2]}, index=["h", "r"])
CAN = [(1, 2), (10, 20)]


@pytest.mark.parametrize(
    "bounds",
    [
        TABLE,
        TABLE.T,
        TABLE[["high", "low"]],
        TABLE.reset_index(),
        TABLE.assign(name=TABLE.index).reset_index(drop=True),
        TABLE.set_axis(["left", "right"], axis=1),
        [TABLE.loc["r"], TABLE.loc["h"][::-1]],
        TABLE.reset_index(drop=True).set_axis([1, 0]),
        pd.Series({"h": (10, 20), "r": (1, 2)}),
        {"h": (10, 20), "r": "1:2"},
        {1: (10, 20), 0: (1, 2)},
        pd.DataFrame(CAN),
        zip([1, 10], [2, 20], strict=True),
    ],
)
def test_labels_decide_in_a_table_or_a_dictionary(bounds):
    assert hsviz.problem(sum, bounds, names=["r", "h"]).bounds == CAN


@pytest.mark.parametrize("bounds", [CAN, {"X": (10, 20), "x": (1, 2)}])
def test_names_that_differ_only_in_their_spelling_are_two_variables(bounds):
    problem = hsviz.problem(lambda x: np.abs(x - [1.5, 15]).sum(), bounds, names=["x", "X"])
    assert problem.bounds == CAN
    assert hsviz.minimize(problem, x0={"X": 15, "x": 1.5}, ni=1).fun == 0


def test_without_names_the_labels_name_the_variables():
    assert hsviz.problem(sum, TABLE).names == ("h", "r")
    assert hsviz.problem(sum, {0: (0, 2), 1: (5, 10)}).bounds == [(0, 2), (5, 10)]


@pytest.mark.parametrize(
    ("bounds", "message"),
    [
        ({"a": (1, 2), "b": (10, 20)}, "no variable 'a': the variables are r, h"),
        ({"r": (1, 2), "height": (10, 20)}, "no variable 'height'"),
        ({"r": (1, 2)}, "Give the bounds of h"),
        ({0: (1, 2), 2: (10, 20)}, "neither name the variables nor count them"),
        ([{0: 5, 1: 9}] * 2, "pairs"),
        ({0: 5, 1: 9}, "pairs"),
        (TABLE.assign(step=1), "pairs"),
        ([TABLE["low"][::-1], TABLE["high"][::-1]], "pairs"),
        ({"low": [1, 10], "high": [2, 20]}, "two variables, or the ends of all"),
        ({(1, 2), (10, 20)}, "must be a number"),
        (pd.DataFrame({"r": [1, 2], "h": [10, 20]}), "a row of this table, or a column"),
    ],
)
def test_labels_that_do_not_fit_are_refused(bounds, message):
    with pytest.raises(InputError, match=message):
        hsviz.problem(sum, bounds, names=["r", "h"])


@pytest.mark.parametrize(
    "start",
    [
        {"x0": pd.Series({"h": 15, "r": 1.5})},
        {"x0": {"h": 15, "r": 1.5}},
        {"x0": pd.Series([1.5, 15])},
        {"memory": pd.DataFrame({"h": [15], "f": [7], "r": [1.5]})},
        {"memory": [{"h": 15, "r": 1.5}]},
        {"memory": {"h": [11, 15], "r": [1, 1.5]}},
        {"memory": pd.DataFrame({"gn": [9], "x2": [15], "x1": [1.5]})},
    ],
)
def test_labels_decide_in_a_starting_point(start):
    problem = hsviz.problem(lambda x: np.abs(x - [1.5, 15]).sum(), CAN, names=["r", "h"])
    assert hsviz.minimize(problem, ni=1, **start).fun == 0


@pytest.mark.parametrize("x0", [{"a": 1.5, "b": 15}, {"r": 1.5}, {0: 1.5}, {1.5, 15}])
def test_a_starting_point_whose_labels_do_not_fit_is_refused(x0):
    with pytest.raises(InputError) as refusal:
        hsviz.minimize(hsviz.problem(sum, CAN, names=["r", "h"]), x0=x0)
    assert refusal.value.field == "x0"


def test_labels_decide_in_integrality():
    problem = hsviz.problem(sum, CAN, names=["r", "h"], integrality={"h": True, "r": False})
    assert [variable.kind for variable in problem.variables] == ["continuous", "integer"]
