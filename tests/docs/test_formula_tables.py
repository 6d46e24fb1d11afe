import re

import pytest

import hsviz
from tests.docs.manual import table_after

# The manual shows only a few examples. These rows have the same form.
ALSO_REFUSED = [
    ("1,5x", "a decimal comma", "1.5x"),
    ("sin x/2", "inside or outside the sine", "sin(x/2)"),
    ("x + x2", "two ways of naming variables", "x1 + x2"),
    ("f(x1,x2) = x12 + x22", "lost powers", "f(x1,x2) = x1^2 + x2^2"),
    ("sum(xx^2)", "one name, or a product", "sum(x^2)"),
    ("sum(x1)", "equal terms", "sum(x_i)"),
    ("x^2 + y^2 (3)", "the number of an equation", "x^2 + y^2"),
    ("2.5 × 10-3 x", "a power, or a difference", "2.5 × 10^(-3) x"),
    ("sum(x**2, 1)", "a start value, or a direction", "1 + sum(x**2)"),
    ("sum([x(1) -x(2)])", "one entry or two", "sum([x(1), -x(2)])"),
    ("sum(x[1:3])", "counted from 0 or from 1", "sum(x(1:3))"),
    ("x + 9^9^9^9", "too large", "x + 9^9"),
]


def test_the_formulas_are_read_or_refused_as_stated():
    for _, examples in table_after("formulas.md", "## What is read"):
        for example in re.findall("`(.+?)`", examples.replace("\\|", "|")):
            assert hsviz.formula(example, "-5:5").latex[0]
    for refused, _, instead in [*table_after("formulas.md", "## What is refused"), *ALSO_REFUSED]:
        assert hsviz.formula(instead.strip("`"), "-5:5").latex[0]
        with pytest.raises(hsviz.InputError, match="At character"):
            hsviz.formula(refused.strip("`"), "-5:5")
