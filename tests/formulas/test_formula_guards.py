"""Refusals, advice, goals, constraints and limits."""

import re

import numpy as np
import pytest

import hsviz
from hsviz import InputError
from hsviz.experiment.migration import formula_as_version_2
from hsviz.formulas import comparisons, stated_goal
from tests.formulas.pasted_formulas import formula

x, y = 1.5, 0.7


# Each with words of its refusal, and its value at (2, 2, …) in version 1.
AMBIGUOUS = [
    ("f(x1,x2) = x12 + x22", "write x1^2", 4),
    ("f(x) = x + y", "Make them agree", 4),
    ("x1 + x5", "skips x2", 4),
    ("3x4 - 2x3 + x2", "skips x1", 4),
    ("x1 = 1 - x2; x1^2 + 2x2^2", "skips x1", 9),
    ("sum(xx^2)", "Write x^2 or x", 16),
    ("sum(x[-1])", "Write x_n", -4),
    ("y(2) + x", "* before the bracket", 6),
    ("f(x) = x1^2 + x2^2 (3)", "numbers the equation", 16),
    (r"x^2+y^2 \qquad (4)", "numbers the equation", 20),
    ("max 3x + y\nsubject to\nx <= 4 (2)\ny <= 1", "numbers the equation", 8),
    ("2.5 × 10−3 x", "10^(-3)", 19),
    ("x e−(x + y)", "exp(-x)", 2 * np.e - 4),
    ("@(x) x(1)^2^3", "(a^b)^c", 256),
    ("sum(x**2, 1)", "10 + sum(x^2)", 8),
    ("math.prod(x, 2)", "2*prod(x)", 4),
    ("sum([x(1) -x(2)].^2)", "Add a comma", 0),
    ("sum([x(1) x(2)].^2)", "Add a comma", 32),
    ("sum(x1)", "write sum(x_i)", 4),
    (r"\sum_{j=1}^{3} x_1", "write sum(x_i)", 6),
    (r"\sum_{j}^{3} x_1", "write sum(x_i)", 6),
    (r"\prod_{1 \le k \le 3} x_1", "write prod(x_i)", 8),
    ("lambda x: np.max(x[0], 3)", "np.maximum(a, b)", 3),
    ("c = [1; 2]; sum(c(:,1).*x)", "Give it one index", 6),
    ("def f(x):\n  a = 3\n  b = a\n  b *= x[0] + 1\n  return b", "b = b * (…)", 9),
    (r"\exp{x}^2", "exp(x^2)", np.exp(2) ** 2),
    ("f = x^2; g = 3y", "Nothing uses f", 6),
    ("sum(x[1:3])", "x(1:3)", 6),
    ("norm(x - 2*[1, 2])", "array(", 2),
    ("A = np.array([[1, 2], [3, 4]]); np.sum(A*x)", "A @ x", 20),
    ("sum = x(1) + x(2); y = sum + sum(x.^2)", "call SUM", 12),
    ("f(u) = x1^2 + x2^2", "Unknown name 'x'", 8),
]


@pytest.mark.parametrize(("text", "words", "value"), AMBIGUOUS)
def test_an_ambiguous_text_is_refused_but_a_stored_one_keeps_its_reading(text, words, value):
    with pytest.raises(InputError, match=re.escape(words)):
        formula(text)
    problem = formula(formula_as_version_2({"formula": text})["formula"])
    assert problem([2] * problem.dim) == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "dim", "value"),
    [
        ("Σ(x_i - 3)^2", 2, 4),
        ("sum(x(i+1))", 2, 10),
        ("||x||", 1, 2),
        ("f(x2, x1) = x1^x2/x1", 2, 2),
        ("n = 3\nsum(x_i)/n", 2, 6),
        ("n = 3; sum(x_i)/n", 6, 4),
        ("x^2", 10, 4),
    ],
)
def test_a_stored_text_keeps_a_reading_that_a_new_one_does_not_get(text, dim, value):
    stored = formula_as_version_2({"formula": text, "dim": str(dim)})
    assert stored["formula"] != text
    assert formula(stored["formula"], dim=dim)([2] * dim) == value


def test_a_stored_text_that_needs_no_respelling_gets_none():
    for text in ("np.sin(x) +\n y", "x(x + 1)", "Σ(x_i - 1)^2;", "x(1) + y", "sum(x**2, 10)"):
        assert formula_as_version_2({"formula": text})["formula"] == text


@pytest.mark.parametrize(
    ("rule", "inside", "outside"),
    [
        ("1.1x <= 3.3", [3, 0], [4, 0]),
        ("1.1x - 3.3 <= 0", [3, 0], [3.000001, 0]),
        ("0.1x + 0.2y <= 0.3", [1, 1], [1, 1.000001]),
        ("0.3 - 0.1x - 0.2y >= 0", [1, 1], [2, 1]),
        ("(1.1x - 3.3)/7 <= 0", [3, 0], [3.000001, 0]),
        ("0.3(-3.3 + 1.1x + y) <= 0", [3, 0], [4, 0]),
        ("(0.7x - 2.1)/2.1 < 0", [2, 0], [3, 0]),
        ("0.7x < 2.1", [2, 0], [3, 0]),
        ("0.7x >= 2.1", [3, 0], [2, 0]),
        ("1.1x > 3.3", [4, 0], [3, 0]),
        ("sqrt(x)^2 <= 2", [2, 0], [2.000001, 0]),
        ("1e-20x <= 1e-20", [1, 0], [1.1, 0]),
    ],
)
def test_sides_within_rounding_are_equal(rule, inside, outside):
    g = formula("x + y", constraints=rule).constraints(np.array([inside, outside], float))
    assert (g[:, 0] <= 0).tolist() == [True, False]


@pytest.mark.parametrize(
    ("text", "advised", "followed", "value"),
    [
        ("1/2x", "1/(2x)", "{}", 1 / (2 * x)),
        ("e^2x", "e^(2x)", "{}", np.exp(2 * x)),
        ("sum(x**2, 10)", "10 + sum(x^2)", "{}", 10 + x * x + y * y),
        ("sin^-1(x)", "1/sin(x)", "{}", 1 / np.sin(x)),
        ("a*x", "a = 1", "{}\na*x", x),
        ("r*h", "f(r, h) = r*h", "{}", x * y),
        ("g(x)", "g(t) = t^2;", "{} g(x)", x * x),
        ("max (abs(x))", "max(…)", "max(abs(x))", x),
        ("x[-1] + x_1", "x_n", "{} + x_1", x + y),
        ("for i=1:n; c=c+x(i); s=s+c^2; end", "sum(sum(x_j for j in 1:i)^2 for i in 1:n)", "{}",
         x * x + (x + y) ** 2),
    ],
)  # fmt: skip
def test_following_the_advice_gives_the_function(text, advised, followed, value):
    with pytest.raises(InputError, match=re.escape(advised)):
        formula(text + ";")
    assert formula(followed.format(advised), dim=2)([x, y]) == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("[-5.12, 5.12]", (-5.12, 5.12)),
        ("(0,10)", (0, 10)),
        ("[-5 5]", (-5, 5)),
        ("−32.768 ≤ x_i ≤ 32.768", (-32.768, 32.768)),
        ("-pi/2:2pi", (-np.pi / 2, 2 * np.pi)),
    ],
)
def test_bounds_are_read_as_papers_write_them(text, meant):
    assert hsviz.formula("x", text).variables == (hsviz.Variable(*meant),)


def test_following_the_advice_on_an_equality_removes_a_variable():
    with pytest.raises(InputError, match="start the formula with y = 1/x;"):
        formula("x^2 + y^2", constraints="x*y = 1")
    solved = formula("y = 1/x; x^2 + y^2", constraints="y >= 0")
    assert (solved.dim, solved([2]), solved.constraints(np.array([[2.0]])).item()) == (
        1,
        4.25,
        -0.5,
    )


def test_the_goal_and_the_optimum():
    assert [stated_goal(t) for t in ("Maximise x", "min x", "max (x, y)")] == [True, False, None]
    problem = formula("Maximize z = 3x", optimum=15)
    assert problem.error(np.array([12.0])) == [3]
    with pytest.raises(InputError, match="says to maximise"):
        formula("max 3x", maximize=False)


def test_several_constraints_on_a_line_keep_their_texts():
    problem = formula("x s.t. x + y <= 4", constraints="0 <= x <= 1 and x, y >= 2")
    texts = [each.text for each in comparisons(problem)]
    assert texts[:3] + texts[4:] == ["x + y <= 4", "0 <= x", "x <= 1", "y >= 2"]
    assert problem.constraints(np.array([[3.0, 5.0]])).tolist() == [[4, -3, 2, -1, -3]]


@pytest.mark.parametrize(
    "text",
    [
        "a0 = x;" + "".join(f"a{k + 1} = a{k} + a{k};" for k in range(18)) + "a18",
        "g(t) = t + t;" + "g(" * 30 + "x" + ")" * 30,
        "sum(" + "diff(" * 30 + "x" + ")" * 31,
        r"\sum_{i=1}^{n}\sum_{j=1}^{n}\sum_{k=1}^{n} x_i x_j x_k",
        r"\sum_{k=1}^{1e300} k x_1",
    ],
)
def test_the_limits_hold_for_definitions_and_nested_sums(text):
    with pytest.raises(InputError, match="the limit"):
        formula(text, dim=1000)


@pytest.mark.parametrize("fixed", ["1:1", "{1}", (1, 1), "1:1:int"])
def test_a_fixed_variable_keeps_its_value(fixed):
    problem = hsviz.formula("x^2 + y^2", [fixed, "-5:5"])
    assert hsviz.minimize(problem, ni=200, seed=0).x[0] == 1


@pytest.mark.parametrize(
    ("text", "rule", "advice"),
    [
        ("x1 + x2", "g = @(x) x(1)+x(2)-1;", "a comparison, not a function"),
        ("x1 + x2", "c(1) = x1 - 1", "a comparison, not a function"),
        ("x1 + x2", "g1(x) = x1 - 1", "a comparison, not a function"),
        ("x1 + x2", "c = x1 - 1", "a comparison, not a function"),
        ("x1 + x2", "g(x) = x1 * x2 = 1", "Equality constraints"),
        ("x + y", "x, y >= 0, x, y integer", "0:40:int"),
    ],
)
def test_the_advice_on_a_constraint_names_its_real_cause(text, rule, advice):
    with pytest.raises(InputError, match=advice):
        formula(text, constraints=rule)


@pytest.mark.parametrize(
    "text", ["np.sum(x**2, 1)", "sum(x.^2, 2)", "s <- 0; for (i in 1:n) s <- s + x[i]^2; s"]
)
def test_code_that_shows_its_language_has_no_ambiguous_start_value(text):
    problem = formula(text)
    assert problem([1, 2]) == 5
