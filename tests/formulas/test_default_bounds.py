"""The bounds of a formula that was given none."""

import numpy as np
import pytest
from scipy.optimize import linprog

import hsviz
from hsviz import InputError
from hsviz.experiment.migration import formula_as_version_2

USUAL = (-5, 5)


def test_a_linear_programme_needs_no_bounds():
    problem = hsviz.formula("Maximise 3x + 2y subject to x + y <= 40, x, y >= 0")
    assert problem.bounds == [(0, 40), (0, 40)]
    assert hsviz.minimize(problem, bw="10%", seed=0).fun == pytest.approx(120)


@pytest.mark.parametrize(
    ("limits", "bounds", "expected"),
    [
        ("10 <= x1 <= 200, abs(x2) <= 20", None, [(10, 200), (-20, 20)]),
        ("max(x) <= 30, min(x) >= 1", None, [(1, 30), (1, 30)]),
        ("sum(x) = 1, min(x) >= 0", None, [(0, 1), (0, 1)]),
        ("-4 <= x1 + x2 <= 4, -2 <= x1 - x2 <= 2", None, [(-3, 3), (-3, 3)]),
        ("0 <= x2 < 0.1x1", ["0:3", "default"], [(0, 3), (0, 0.3)]),
        ("10 <= x1 <= 200", USUAL, [USUAL, USUAL]),
    ],
)
def test_bounds_follow_from_the_linear_constraints(limits, bounds, expected):
    assert hsviz.formula("x1 + x2", bounds, constraints=limits).bounds == expected


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x^2 + y^2", "x has no bounds.*-5:5"),
        ("min x + y s.t. x + y >= 10, x, y >= 0", "x has no upper bound.*0:100"),
        ("x + y s.t. 0 <= x <= 1, y <= x", "y has no lower bound"),
        ("x + y s.t. x^2 + y^2 <= 1", "x has no bounds"),
        ("x + y s.t. x + y <= -1, x, y >= 0", "No point meets"),
    ],
)
def test_other_bounds_are_never_guessed(text, words):
    with pytest.raises(InputError, match=words):
        hsviz.formula(text)


@pytest.mark.parametrize("seed", range(6))
def test_the_bounds_are_those_that_scipy_finds(seed):
    rng = np.random.default_rng(seed)
    matrix, targets = rng.normal(size=(14, 3)).round(2), rng.integers(1, 50, 14)
    rules = [f"{a}x + {b}y + {c}z <= {t}" for (a, b, c), t in zip(matrix, targets, strict=True)]
    ends = [
        [sign * linprog(sign * unit, matrix, targets, bounds=(None, None)).fun for sign in (1, -1)]
        for unit in np.eye(3)
    ]
    assert np.allclose(hsviz.formula("x + y + z", constraints=rules).bounds, ends)


@pytest.mark.parametrize(
    ("limits", "bounds", "expected"),
    [
        ("10 <= x1 <= 200", None, ["-5:5"]),
        ("10 <= x1 <= 200", "default", ["10:200", "-5:5"]),
        ("x1 >= 10, x2 <= -7", ["default"], ["10:20", "-17:-7"]),
        ("0 <= x1 <= 1, abs(x2) <= 20", "default", ["-5:5", "-20:20"]),
        ("x1 + x2 = 90, 0 <= x1 <= 50, 0 <= x2 <= 50", None, ["0:50", "0:50"]),
        ("x1 <= x2", ["0 <= x2 <= 1", "2 <= x1 <= 3"], ["0:1", "2:3"]),
    ],
)
def test_version_1_keeps_the_bounds_that_it_had(limits, bounds, expected):
    stored = {"formula": "x1 + x2", "constraints": [limits], "bounds": bounds}
    assert formula_as_version_2(stored)["bounds"] == expected


def test_bounds_whose_names_have_two_readings_are_refused():
    for text, bounds in (("x + y", "0 <= x <= 1"), ("x[0] + x[1]", ["0 <= x1 <= 1", "2:3"])):
        with pytest.raises(InputError, match="Name "):
            hsviz.formula(text, bounds)
