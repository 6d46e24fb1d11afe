import random
import re
from math import cos, e, exp, log, pi, sin, sqrt

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hsviz
from hsviz import InputError
from tests.formulas.pasted_formulas import formula

x, y = 1.5, -0.7

READINGS = {
    "x + y": x + y, "x1 + X2": x + y, "x_1 x_{2}": x * y, "x₁·x₂": x * y, "x1x2": x * y,
    "X^2 + y**3 + x²": 2 * x**2 + y**3, "x⁻¹": 1 / x, "2x": 2 * x, "3(x+1)": 3 * (x + 1),
    "(x+1)(y-2)": (x + 1) * (y - 2), "x − 2×y": x - 2 * y, "2πx": 2 * pi * x, "2pix": 2 * pi * x,
    "ln(x) + log(x)": 2 * log(x), "Sin(x) + np.cos(y)": sin(x) + cos(y), "math.pi*x": pi * x,
    "|y|": -y, "|x||y|": -x * y, "||y| - x|": x + y, "|x| + 2|y|": x - 2 * y, "1e-3x": x / 1000,
    "f(x,y) = x - y": x - y, "f(y, x) = x - y": y - x, "g(a,b)=ab^2": x * y * y, "z = xy": x * y,
    "-x^2": -(x**2), "2^3^2 + x": 512 + x, "2^-x": 2**-x, "x^2y": x * x * y, "x/2*y": x / 2 * y,
    "x - y - 1": x - y - 1, "e^(2x)": exp(2 * x), "2e*x": 2 * e * x, "xsin(y)": x * sin(y),
    "x(x+1)": x * (x + 1), "[x + {y}]/2": (x + y) / 2, "√(x)": sqrt(x), "max(0,1-x)": 0,
    "min(x, y, 0)": y, "sin(x)^2": sin(x) ** 2, "x\u00a0+\ty\n": x + y, "log10(100x/1.5)": 2,
    "sum(x_i^2)": x * x + y * y, "np.sum(x**2)": x * x + y * y, "Σ(i·xᵢ)/n": (x + 2 * y) / 2,
    "prod(cos(x[i]))": cos(x) * cos(y), "sum(x_{i+1} - x_i)": y - x, "sum(x_{i-1}) + x_n": x + y,
    "sum(xi - sum(xi)/n)": 0, "x1 + sum(2)": x + 4, "f(x) = sum(x_i)": x + y,
    "𝑓(𝑟, ℎ) = 𝜋𝑟²ℎ": pi * x * x * y, "𝑥 + 𝟐𝑦": x + 2 * y, "max (x, y)": x,
    "x[1] + 2x[2]": x + 2 * y, "Σ(x_i - 1)^2": (x - 1) ** 2 + (y - 1) ** 2, "sum(x(i+1))": y,
    "||x||": np.hypot(x, y), "f(x2, x1) = x1 - x2": y - x, "a = 2; x + y": x + y,
    "n = 2\nsum(x_i)/n": (x + y) / 2, "function y = f(x)\ny = sum(x, 1);\nend": x + y,
}  # fmt: skip

REFUSALS = {
    "1,5x": (2, "point for decimals"), "x + foo": (5, "Unknown name 'foo'"),
    "sine(x)": (1, "Unknown name"), "2*(x + 1": (3, "never closed"), "|x": (1, "never closed"),
    "x + 1)": (6, "no matching"), "(x]": (1, "never closed"), "1/2x": (4, "two readings"),
    "e^2x": (4, "two readings"), "sin x/2": (1, "unclear"), "sin^-1(x)": (4, "arcsin(x)"),
    "x 2": (3, "Write *"), "1 000x": (3, "Write *"), "y2": (1, "Unknown name"),
    "x +": (4, "missing"), "x_{n+1}": (1, "entry 3 of 2"),
    "x(1) + y": (2, "two readings"), "x + x2": (1, "one way"), "x_i": (3, "inside sum"),
    "|2|x|-1|": (4, "two ways"), "max(x,1,5)": (8, "decimal"), "max(y)": (1, "two or more"),
    "x + 9^9^9^9": (8, "overflows"), "1e999x": (1, "too large"), "x <= 1": (3, "constraint"),
    "y = x + y": (4, "not an equation"), "3 + 4": (1, "no variable"), "x5000": (1, "limit"),
    "__import__('os')": (4, "Unknown name"), "x.real": (2, "no meaning"), "\\int(x)": (1, "LaTeX"),
    "1.5.2x": (4, "Write *"), "ex": (1, "Unknown name"), "(" * 50 + "x" + ")" * 50: (41, "nested"),
    "2pi*r": (5, "f(r, h) ="), "x + 1, y": (6, "cannot follow"),
}  # fmt: skip


@pytest.mark.parametrize("text", READINGS)
def test_maths_is_read_as_people_write_it(text):
    assert formula(text, dim=2)([x, y]) == pytest.approx(READINGS[text])


@pytest.mark.parametrize("text", REFUSALS)
def test_a_refusal_points_at_the_place(text):
    place, words = REFUSALS[text]
    with pytest.raises(InputError, match=f"^At character {place}: .*{re.escape(words)}"):
        formula(text)


@pytest.mark.parametrize(
    ("rule", "inside", "outside"),
    [
        ("x ≤ 1", [1], [1.1]),
        ("x < 1", [0.99], [1]),
        ("x <\u2060= 1", [1], [1.1]),  # as copied from one of the app's messages
        ("2 > x", [1], [2]),
        ("x ≥ 1", [1], [0]),
        ("0 <= x <= 1", [0, 1], [-0.1, 1.1]),
        ("g1(x) = x - 1 <= 0", [1], [2]),
    ],
)
def test_constraints(rule, inside, outside):
    g = formula("x", constraints=rule).constraints(np.array([inside + outside], float).T)
    assert list((g <= 0).all(axis=1)) == [True] * len(inside) + [False] * len(outside)


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ("x^2 + y = 1", "must be linear"),
        ("1/x == 1", "must be linear"),
        ("x == 6", "No point within the bounds"),
        ("x", "comparison"),
        ("0<x>1", "one way"),
        ("0 <= x, y <= 1", "two readings"),
        ("xy = 1", "Solve for one variable"),
        ("h(x) = sin(x) - 1 = 0", "must be linear"),
        ("x>0 or y>0", "Unknown name 'or'"),
        ("1,5x <= 2", "decimals"),
    ],
)
def test_refused_constraints(rule, words):
    with pytest.raises(InputError, match=words) as caught:
        formula("x", constraints=rule)
    assert caught.value.field == "constraints"


def test_the_dimension_follows_the_text_or_the_bounds():
    assert formula("x").dim == 1
    assert formula("x", constraints="z < 1").names == ("x", "y", "z")
    assert hsviz.formula("sum(x_i)", ["0:1"] * 5).dim == 5
    with pytest.raises(InputError, match="needs 3 variables"):
        formula("x3", dim=2)


def test_the_typeset_form_shows_the_reading():
    problem = formula("-x1^2 + (x1+1)/2 + sum(x_{i+1})", constraints="0<x1≤1e-3")
    assert problem.latex == (
        r"-x_{1}^{2}+\frac{x_{1}+1}{2}+\sum_{i=1}^{n-1}\left(x_{i+1}\right)",
        r"0 < x_{1} \le 1\times10^{-3}",
    )


def test_the_longest_formula_is_read_and_a_longer_one_refused():
    assert formula("x" + "+x" * 999)([1]) == 1000
    with pytest.raises(InputError, match="limit of 2,000"):
        formula("x" + "+x" * 1000)


PIECES = [*"xyzine0129.+-*/^()[]{}|,=<_ ²₁π√Σ−", "sin(", "sum(", "max(", "x_i", "x_{i+1}", "1e308"]
PIECES += [*"\n;:'@$", "a=", "a", "\\frac", "\\sum_{i=1}^n", "x[0]", "x[1:]", "x(1)", "end", ".^"]
PIECES += ["[1,2]", " for i in ", "f(a)=", "len(x)", "max ", " where ", "\\left|", "\\sqrt"]


def test_any_text_gives_a_problem_or_a_message():
    rng = random.Random(0)
    for _ in range(2000):
        text = "".join(rng.choices([*PIECES, chr(rng.randrange(0x3000))], k=rng.randrange(10)))
        try:
            problem = formula(text, constraints=[text + "<=1"] if len(text) % 2 else [])
        except InputError as error:
            assert error.field in ("formula", "constraints")
        else:
            assert problem(np.ones((3, problem.dim))).shape == (3,)


def _combine(parts):
    (a, left), (b, right), sign = parts
    operation = {"+": np.add, "−": np.subtract, "": np.multiply, "/": np.divide, "^": np.power}[
        sign
    ]
    with np.errstate(all="ignore"):
        return f"({a}){sign}({b})", operation(left, right)


EXPRESSIONS = st.recursive(
    st.sampled_from([("x", x), ("y", y), ("2x", 2 * x), ("-y²", -y * y), ("|y|", -y)]),
    lambda inner: st.tuples(inner, inner, st.sampled_from(["+", "−", "", "/", "^"])).map(_combine),
    max_leaves=10,
)


@given(EXPRESSIONS)
def test_generated_formulas_keep_their_value(expression):
    text, value = expression
    problem = formula(text, dim=2)
    for read in (problem, *(formula(t, dim=2) for t in (problem.latex[0], text + ";"))):
        assert read([x, y]) == pytest.approx(value, nan_ok=True)


def test_each_function_is_the_one_that_it_names():
    at = np.array([[-0.7], [0.2], [0.6]])
    names = "sin cos tan arcsin arccos arctan sinh cosh tanh arcsinh arctanh exp log1p cbrt"
    for name in f"{names} abs sign floor ceil round".split():
        assert formula(f"{name}(x)")(at) == pytest.approx(getattr(np, name)(at[:, 0]))
