"""Reads a function and its arguments, with or without brackets."""

from dataclasses import replace
from typing import TYPE_CHECKING

from hsviz.formulas import sums, tree
from hsviz.formulas.cursor import BRACKETS, DECIMALS
from hsviz.formulas.source import LOAD, Place
from hsviz.formulas.tokens import Token
from hsviz.formulas.tree import FUNCTIONS, OF_TWO, ONE, Node, add, constant
from hsviz.formulas.vectors import (
    POSITION,
    Value,
    Vector,
    as_vector,
    counting,
    reduced,
    scalar,
)

if TYPE_CHECKING:
    from hsviz.formulas.parser import Parser

_TWO, _HALF = tree.Number("2"), tree.Number("0.5")
_ARGUMENTS = {
    **dict.fromkeys((*OF_TWO, "pow", "dot", "item"), (2,)),
    **dict.fromkeys(("range", "arange", "seq"), (1, 2, 3)),
    "norm": (1, 2),
}


def call(parser: "Parser", token: Token) -> Value:
    name = token.text
    if sums.is_sum(parser, name):
        return sums.read(parser, token)
    if name in ("frac", "radical"):
        return _two_groups(parser, token)
    if name == "ln" and parser.accept("_"):
        base = elementwise(parser, "ln", [parser.atom()], token)
        return parser.context.algebra.chain(call(parser, token), [("/", base)], token.place)
    if parser.ahead.kind == "^" and name in FUNCTIONS:
        return _raised_function(parser, token)
    if parser.ahead.kind not in BRACKETS:
        return elementwise(parser, name, [_bare_argument(parser, token)], token)
    opener = parser.take()
    if generated := sums.generated(parser, opener):
        return _applied(parser, token, [generated.as_vector()])
    arguments, tight_comma = parser.listed(opener)
    if tight_comma and name in ("min", "max") and len(arguments) > 2:
        advice = "Write 1.5 for a decimal, or put a space after this comma."
        raise parser.refuse(advice, tight_comma)
    if name not in ("min", "max", "zip") and len(arguments) not in _ARGUMENTS.get(name, (1,)):
        advice = f"{name} takes {'two values' if name in _ARGUMENTS else 'one value'}."
        if name == "ln":
            advice += " For the base b, write ln(x)/ln(b)."
        if name == "arctan":
            advice += " For the angle of the point (x, y), write arctan2(y, x)."
        raise parser.refuse(DECIMALS if tight_comma else f"{advice} {LOAD}", tight_comma or token)
    if opener.kind == "{" and parser.ahead.kind == "^" and name != "sqrt":
        advice = f"{name}{{x}}^2 has two readings. Write {name}(x)^2 or {name}(x^2)."
        raise parser.refuse(advice, opener)
    return _applied(parser, token, arguments)


def method(parser: "Parser", value: Value) -> Value:
    """Read a NumPy method, such as (x**2).sum() or x.dot(x)."""
    token, opener = parser.take(), parser.take()
    if token.text == "dot":
        return parser.context.algebra.dot(value, parser.listed(opener)[0][0], token.place)
    parser.expect(")", f"Write {token.text}() with nothing in its brackets.")
    return _of_vector(parser, token.text, as_vector(value, token.place), token.place)


def elementwise(parser: "Parser", name: str, values: list[Value], token: Token) -> Value:
    at = token.place
    return parser.context.algebra.each(lambda *nodes: tree.Call(name, nodes, at), values, at)


def power(parser: "Parser", base: Value, exponent: Value, at: Place) -> Value:
    return parser.context.algebra.each(lambda b, e: tree.Power(b, e, at), [base, exponent], at)


def _applied(parser: "Parser", token: Token, values: list[Value]) -> Value:
    name, at, first = token.text, token.place, values[0]
    if name in ("min", "max"):
        return _least_or_greatest(parser, token, values)
    if name == "round" and parser.context.language == "matlab":  # a half goes away from zero
        algebra, size = parser.context.algebra, elementwise(parser, "abs", values, token)
        size = elementwise(parser, "floor", [algebra.chain(size, [("+", _HALF)], at)], token)
        return algebra.chain(elementwise(parser, "sign", values, token), [("*", size)], at)
    if name in FUNCTIONS:
        return elementwise(parser, name, values, token)
    match name:
        case "array":
            return replace(first, list_at=None) if isinstance(first, Vector) else first
        case "pow" | "square":
            return power(parser, first, values[1] if name == "pow" else _TWO, at)
        case "dot":
            return parser.context.algebra.dot(first, values[1], at)
        case "norm":
            return norm(parser, values, token)
        case "item":
            return as_vector(first, at).at(scalar(values[1], at))
        case "range" | "arange" | "seq" | "seq_len":
            return _range(parser, name, [scalar(value, at) for value in values], at)
        case "enumerate" | "zip":
            raise at.refuse(f"{name} belongs in a sum, as in sum(a*b for a, b in {name}(…)).")
    return _of_vector(parser, name, as_vector(first, at), at)


def _least_or_greatest(parser: "Parser", token: Token, values: list[Value]) -> Value:
    name, at, first, language = token.text, token.place, values[0], parser.context.language
    is_short = token.typed in ("min", "max", "amin", "amax")
    if token.is_from_numpy and len(values) > (1 if is_short else 2):  # the rest are no values
        axis = constant(scalar(values[1], at)) if isinstance(first, Vector) else None
        if not is_short or len(values) > 2 or axis not in (-1, 0, 1):
            raise at.refuse(
                f"np.{name} takes one array. For two values, write np.{name}imum(a, b). {LOAD}"
            )
        values = [first]
    if len(values) == 1:
        if not isinstance(first, Vector):
            raise at.refuse(f"{name} needs two or more values, as in {name}(x, 0), or a vector.")
        return reduced(name, first, at)
    if is_short and language == "r":  # it looks at all the entries of all its values
        values = [reduced(name, v, at) if isinstance(v, Vector) else v for v in values]
    elif is_short and all(isinstance(v, Vector) and v.list_at for v in values):
        raise at.refuse(f"In Python this picks one of the lists. Write {name}imum(a, b). {LOAD}")
    return elementwise(parser, name, values, token)


def _of_vector(parser: "Parser", name: str, vector: Vector, at: Place) -> Value:
    match name:
        case "len":
            if parser.context.algebra.is_ordered(tree.Number("0"), vector.length, at) is False:
                raise at.refuse(f"This range ends before it starts. Swap its ends. {LOAD}")
            return vector.length
        case "seq_along":
            return Vector(POSITION, vector.length)
        case "mean":
            return tree.Chain(reduced("sum", vector, at), (("/", vector.length),), at)
        case "cumsum":
            j = tree.Index("j")
            return Vector(tree.Over("sum", j, ONE, POSITION, vector.at(j), at), vector.length)
        case "diff":
            step = tree.Chain(vector.at(add(POSITION, 1, at)), (("-", vector.entry),), at)
            return Vector(step, add(vector.length, -1, at))
    return reduced(name, vector, at)


def range_in_r(parser: "Parser", first: Node, last: Node, at: Place) -> Vector:
    """Make R's first:last, which is never empty: it runs downwards if it has to."""
    if parser.context.algebra.is_ordered(first, last, at) is not False:
        return counting(first, last, ONE, at)
    if not parser.context.algebra.is_ordered(last, first, at):
        raise at.refuse(f"In R, this range runs up in some rounds and down in others. {LOAD}")
    return counting(first, last, tree.Negative(ONE, at), at)


def _range(parser: "Parser", name: str, ends: list[Node], at: Place) -> Vector:
    """Make the vector of a range. R's seq includes its end, and Python's range does not."""
    step = ends[2] if len(ends) == 3 else ONE
    if name == "seq" and len(ends) < 3:
        return range_in_r(parser, ends[0] if ends[1:] else ONE, ends[-1], at)
    if name.startswith("seq"):
        return counting(ends[0] if ends[1:] else ONE, ends[:2][-1], step, at)
    size = constant(step)
    if not size or any((constant(node) or 0) % 1 for node in ends):
        raise at.refuse(f"Give {name} whole numbers, as in 0.1*{name}(10), and a step besides 0.")
    last = add(ends[:2][-1], -1 if size > 0 else 1, at)
    return counting(ends[0] if ends[1:] else tree.Number("0"), last, step, at)


def norm(parser: "Parser", values: list[Value], token: Token) -> Value:
    at, vector = token.place, values[0]
    if not isinstance(vector, Vector):
        return elementwise(parser, "abs", [vector], token)
    order = scalar(values[1], at) if values[1:] else _TWO
    sizes = as_vector(elementwise(parser, "abs", [vector], token), at)
    if (constant(order) or 0) <= 0:
        raise at.refuse("A norm's order is a positive number. Or write max(abs(x)).")
    if constant(order) == 1:
        return reduced("sum", sizes, at)
    if constant(order) == 2:
        squares = as_vector(power(parser, vector, _TWO, at), at)
        return tree.Call("sqrt", (reduced("sum", squares, at),), at)
    powers = as_vector(power(parser, sizes, order, at), at)
    return tree.Call("nthroot", (reduced("sum", powers, at), order), at)


def _two_groups(parser: "Parser", token: Token) -> Value:
    r"""Read the two arguments of LaTeX's \frac{a}{b} or \sqrt[3]{x}."""
    groups = []
    for _ in range(2):
        if parser.ahead.kind == "number" and len(parser.ahead.text) > 1:
            raise parser.refuse("Put braces around this number, as in \\frac{1}{20}.")
        with parser.deeper():
            groups.append(parser.atom())
    first, second = groups
    if token.text == "frac":
        return parser.context.algebra.chain(first, [("/", second)], token.place)
    if constant(scalar(first, token.place)) == 3:
        return elementwise(parser, "cbrt", [second], token)
    return elementwise(parser, "nthroot", [second, first], token)


def _raised_function(parser: "Parser", token: Token) -> Value:
    """Read a power that stands on a function's name, as in sin^2(x)."""
    name, sign = token.text, parser.take()
    inverse = f"{name}^-1 has two readings. Write arc{name}(x) or 1/{name}(x)."
    if parser.ahead.kind == "-":
        raise parser.refuse(inverse, sign)
    with parser.deeper():
        exponent = parser.atom()
        if constant(scalar(exponent, sign.place)) == -1:
            raise parser.refuse(inverse, sign)
        value = call(parser, token)
    if parser.ahead.kind == "^":
        raise parser.refuse(
            f"{name}^2(x)^2 has two readings. Write {name}((x)^2)^2 or {name}(x)^4."
        )
    return power(parser, value, exponent, sign.place)


def _bare_argument(parser: "Parser", token: Token) -> Value:
    """Read an argument without brackets, as in cos 2πx, up to the next operator or function."""
    name = token.text
    takes_one = name in FUNCTIONS and name not in (*OF_TWO, "min", "max")
    if not takes_one or not (parser.starts_operand() or parser.ahead.kind == "-"):
        raise parser.refuse(f"{name} needs brackets right after it, as in {name}(x).")
    two_readings = f"It is unclear where this {name} ends. Write {name}(…) with brackets."
    factors = [parser.signed()]

    def varies() -> bool:
        return any(isinstance(factor, Vector) or factor.varies for factor in factors)

    while parser.starts_operand():
        if parser.ahead.kind == "function" and parser.ahead.text not in ("sqrt", "frac"):
            break
        is_name = parser.ahead.kind == "name"
        if name == "sqrt" or parser.ahead.kind == "number" or (varies() and not is_name):
            raise parser.refuse(two_readings, token)
        if varies() and " " in parser.ahead.gap:  # sin x y
            raise parser.refuse(two_readings, token)
        factors.append(parser.signed())
    if name != "sqrt" and (parser.ahead.kind == "/" or (parser.ahead.kind == "*" and not varies())):
        raise parser.refuse(two_readings, token)
    rest = [("*", factor) for factor in factors[1:]]
    return parser.context.algebra.chain(factors[0], rest, token.place)
