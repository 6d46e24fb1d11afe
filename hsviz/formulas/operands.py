"""Reads calls of functions, and indices such as x_i, x(1), x[1:], x(2:end) and D[:, 1]."""

import re
from dataclasses import replace
from typing import TYPE_CHECKING

from hsviz.formulas import sums, tree, vectors
from hsviz.formulas.source import LOAD, FormulaError
from hsviz.formulas.tokens import BRACKETS, DECIMALS, Token
from hsviz.formulas.tree import FUNCTIONS, OF_TWO, ONE, TWO, ZERO, Chain, Node, constant
from hsviz.formulas.vectors import POSITION, Value, Vector, counting, entry_of, reduced, scalar

if TYPE_CHECKING:
    from hsviz.formulas.parser import Parser

_ARGUMENTS = {
    **dict.fromkeys((*OF_TWO, "pow", "dot", "item"), (2,)),
    **dict.fromkeys(("range", "arange", "seq"), (1, 2, 3)),
    "norm": (1, 2),
}
_MINUS_ONE = ZERO - 1


def call(parser: "Parser", token: Token) -> Value:
    """Read what follows the name of a function."""
    name, algebra = token.text, parser.algebra
    if name in ("sum", "prod") and parser.ahead.kind in BRACKETS:
        return sums.called(parser, token)
    if name in ("sum", "prod", "Σ", "Π") or (name in ("min", "max") and parser.ahead.kind == "_"):
        return sums.written(parser, token)
    if name in ("frac", "radical"):
        return _two_groups(parser, name)
    if name == "ln" and parser.accept("_"):
        base = algebra.call("ln", parser.group())
        return algebra.chain("/", call(parser, token), base)
    if parser.ahead.kind == "^" and name in FUNCTIONS:
        return _raised_function(parser, token)
    if parser.ahead.kind not in BRACKETS:
        return algebra.call(name, _bare_argument(parser, token))
    opener = parser.take()
    if generated := sums.generated(parser, opener):
        return _applied(parser, token, [sums.terms_of(generated)])
    arguments, tight_comma = parser.listed(opener)
    if tight_comma and name in ("min", "max") and len(arguments) > 2:
        raise tight_comma.refuse("Write 1.5 for a decimal, or put a space after this comma.")
    if name not in ("min", "max", "zip") and len(arguments) not in _ARGUMENTS.get(name, (1,)):
        advice = f"{name} takes {'two values' if name in _ARGUMENTS else 'one value'}."
        raise tight_comma.refuse(DECIMALS) if tight_comma else token.refuse(advice)
    if opener.kind == "{" and parser.ahead.kind == "^" and name != "sqrt":
        raise opener.refuse(f"{name}{{x}}^2 has two readings. Write {name}(x)^2 or {name}(x^2).")
    return _applied(parser, token, arguments)


def _applied(parser: "Parser", token: Token, values: list[Value]) -> Value:
    """Give a function the meaning that it has in the text's language."""
    algebra, name, first, last = parser.algebra, token.text, values[0], values[-1]
    match name:
        case "min" | "max":
            return _least_or_greatest(parser, token, values)
        case "round" if parser.language == "matlab":  # a half goes away from zero
            size = algebra.chain("+", algebra.call("abs", first), tree.Number("0.5"))
            return algebra.chain("*", algebra.call("sign", first), algebra.call("floor", size))
        case "mod" if parser.language == "matlab" and not constant(entry_of(last)):
            return algebra.call("mod0", *values)
        case _ if name in FUNCTIONS:
            return algebra.call(name, *values, at=token.place)
        case "array":
            return replace(first, list_at=None) if isinstance(first, Vector) else first
        case "pow" | "square":
            return algebra.call("^", first, last if name == "pow" else TWO, at=token.place)
        case "dot":
            return algebra.dot(first, last)
        case "norm":
            return norm(parser, *values)
        case "item":
            return vectors.as_vector(first).at(scalar(last))
        case "range" | "arange" | "seq" | "seq_len":
            return _range(parser, name, list(map(scalar, values)))
        case "enumerate" | "zip":
            raise FormulaError(f"{name} belongs in a sum, as in sum(a*b for a, b in {name}(…)).")
    return _of_vector(parser, token, vectors.as_vector(first))


def _least_or_greatest(parser: "Parser", token: Token, values: list[Value]) -> Value:
    name, is_short = token.text, token.typed in ("min", "max", "amin", "amax")
    if token.is_from_numpy and len(values) > (1 if is_short else 2):  # the rest are no values
        axis = constant(scalar(values[1])) if isinstance(values[0], Vector) else None
        if not is_short or len(values) > 2 or axis not in (-1, 0, 1):
            raise FormulaError(f"np.{name} takes one array. For two, write np.{name}imum(a, b).")
        values = values[:1]
    if len(values) == 1:
        if not isinstance(values[0], Vector):
            raise FormulaError(f"{name} needs two or more values, as in {name}(x, 0), or a vector.")
        return reduced(name, values[0])
    if is_short and parser.language == "r":  # it looks at all the entries of all its values
        values = [reduced(name, v) if isinstance(v, Vector) else v for v in values]
    elif is_short and all(isinstance(v, Vector) and v.list_at for v in values):
        raise FormulaError(f"In Python this picks one of the lists. Write {name}imum(a, b).")
    return parser.algebra.call(name, *values)


def _of_vector(parser: "Parser", token: Token, vector: Vector) -> Value:
    match token.text:
        case "len":
            size = re.match(r"size\(\w+, *([12])", token.onwards)
            if size and vector.is_column == (size[1] == "2"):  # across a row or a column
                return ONE
            if parser.algebra.is_ordered(ZERO, vector.length) is False:
                raise FormulaError("This range ends before it starts. Swap its ends.")
            return vector.length
        case "seq_along":
            return Vector(POSITION, vector.length)
        case "mean":
            return Chain("/", (reduced("sum", vector), vector.length))
        case "cumsum":
            j = tree.Index("j")
            return Vector(tree.Over("sum", (j, ONE, POSITION, vector.at(j))), vector.length)
        case "diff":
            return Vector(Chain("-", (vector.at(POSITION + 1), vector.entry)), vector.length - 1)
    return reduced(token.text, vector)


def range_in_r(parser: "Parser", first: Node, last: Node) -> Vector:
    """Make R's first:last, which is never empty: it runs downwards if it has to."""
    if parser.algebra.is_ordered(first, last) is not False:
        return counting(first, last)
    if not parser.algebra.is_ordered(last, first):
        raise FormulaError("In R, this range runs down in some rounds. For 1:k, write seq_len(k).")
    return counting(first, last, _MINUS_ONE)


def _range(parser: "Parser", name: str, given: list[Node]) -> Vector:
    """Make the vector of a range. R's seq includes its end, and Python's range does not."""
    is_seq = name.startswith("seq")
    first, last = given[:2] if given[1:] else (ONE if is_seq else ZERO, given[0])
    step = given[2] if given[2:] else ONE
    if name == "seq" and not given[2:]:
        return range_in_r(parser, first, last)
    if is_seq:
        return counting(first, last, step)
    size = constant(step)
    if not size or any((constant(node) or 0) % 1 for node in given):
        raise FormulaError(f"Give {name} whole numbers, as in 0.1*{name}(10), and no step of 0.")
    return counting(first, last - 1 if size > 0 else last + 1, step)


def norm(parser: "Parser", vector: Value, order: Value = TWO) -> Value:
    call, power = parser.algebra.call, constant(scalar(order)) or 0
    if not isinstance(vector, Vector):
        return call("abs", vector)
    if power <= 0:
        raise FormulaError("A norm's order is a positive number. Or write max(abs(x)).")
    if power == 1:
        return reduced("sum", call("abs", vector))
    if power == 2:
        return call("sqrt", reduced("sum", call("^", vector, order)))
    return call("nthroot", reduced("sum", call("^", call("abs", vector), order)), order)


def _two_groups(parser: "Parser", name: str) -> Value:
    r"""Read the two arguments of LaTeX's \frac{a}{b} or \sqrt[3]{x}."""
    groups = []
    for _ in range(2):
        if parser.ahead.kind == "number" and len(parser.ahead.text) > 1:
            raise parser.refuse("Put braces around this number, as in \\frac{1}{20}.")
        groups.append(parser.group())
    first, second = groups
    if name == "frac":
        return parser.algebra.chain("/", first, second)
    if constant(scalar(first)) == 3:
        return parser.algebra.call("cbrt", second)
    return parser.algebra.call("nthroot", second, first)


def _raised_function(parser: "Parser", token: Token) -> Value:
    """Read a power that stands on a function's name, as in sin^2(x)."""
    name, sign = token.text, parser.take()
    exponent = _MINUS_ONE if parser.ahead.kind == "-" else parser.group()
    if constant(scalar(exponent)) == -1:
        raise sign.refuse(f"{name}^-1 has two readings. Write arc{name}(x) or 1/{name}(x).")
    value = call(parser, token)
    if parser.ahead.kind == "^":
        raise parser.refuse(f"This has two readings. Write {name}(x^2)^2 or {name}(x)^4.")
    return parser.algebra.call("^", value, exponent, at=sign.place)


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
        is_close_name = parser.ahead.kind == "name" and " " not in parser.ahead.gap  # sin xy
        if name == "sqrt" or parser.ahead.kind == "number" or (varies() and not is_close_name):
            raise token.refuse(two_readings)
        factors.append(parser.signed())
    if name != "sqrt" and (parser.ahead.kind == "/" or (parser.ahead.kind == "*" and not varies())):
        raise token.refuse(two_readings)
    return parser.algebra.chain("*" * (len(factors) - 1), *factors)


def with_indices(parser: "Parser", value: Value) -> Value:
    """Read the indices, transposes and NumPy methods, such as .sum(), that follow a value."""
    while True:
        token = parser.ahead
        is_index = token.kind == "[" or (token.kind, parser.behind.kind) == ("(", "name")
        if parser.accept("'"):
            value = vectors.transposed(value)
        elif parser.accept("."):
            method = parser.take()
            with parser.bracket(parser.take()):
                values = [value, parser.expression()] if method.text == "dot" else [value]
            value = _applied(parser, method, values)
        elif parser.accept("_"):
            if not isinstance(value, Vector):
                raise token.refuse("Only a vector takes an index, as in x_1 or x_{i+1}.")
            which = _counted(parser, parser.group(), value.rows or value.length, token)
            value = _taken(value, [which])
        elif is_index and isinstance(value, Vector) and not token.gap:
            value = _bracketed(parser, value, parser.take())
        else:
            return value


def _bracketed(parser: "Parser", vector: Vector, opener: Token) -> Value:
    with parser.bracket(opener):
        if not vector.rows and (parser.ahead.kind, parser.peek(1).kind) == (":", ","):
            if not vector.entry.varies:
                raise opener.refuse("This list has no columns. Give it one index.")
            parser.next += 2  # X[:, 0] is the first variable of many points
        positions = [_positions(parser, vector.rows or vector.length, opener)]
        if vector.rows and parser.accept(","):
            positions.append(_positions(parser, vector.length, opener))
        elif vector.rows and opener.kind == "(":
            raise opener.refuse("Give this matrix a row and a column, as in D(2, 1).")
    taken = _taken(vector, positions)
    return replace(taken, list_at=vector.list_at) if isinstance(taken, Vector) else taken


def _positions(parser: "Parser", length: Node, opener: Token) -> Value:
    """Read the index along one direction. Return the positions that it takes, counted from 1."""
    language, is_square = parser.language, opener.kind == "["
    is_blank = parser.ahead.kind in (")", "]") and parser.behind.kind == ","  # R's D[1, ]
    if is_blank or (parser.peek(1).kind in (",", ")", "]") and parser.accept(":")):
        return Vector(POSITION, length)
    with parser.binding({"end": length}):
        if is_square and language == "python":
            return _counted(parser, _python_index(parser, length), length, opener)
        if is_square and parser.ahead.kind == "-":
            return _all_but(parser, scalar(parser.expression()), length)
        which = parser.expression()
    if language == "r" and isinstance(which, Vector) and constant(which.at(ONE)) == 0:
        which = Vector(which.at(POSITION + 1), which.length - 1)  # R skips a 0
    if is_square and isinstance(which, Vector) and not language and "^" not in opener.place.text:
        raise opener.refuse("x[1:3] has two readings. Write x(1:3), or start with lambda x:")
    return _counted(parser, which, length, opener)


def _counted(parser: "Parser", which: Value, length: Node, opener: Token) -> Value:
    """Check an index, and return it as counted from 1."""
    from_zero, position = opener.kind in parser.names.from_zero, entry_of(which)
    parser.names.has_entry_zero |= from_zero
    if position.varies:
        raise opener.refuse("An index cannot depend on a variable. For a product, write * first.")
    if from_zero and any(index.name == sums.IMPLIED for index in position.free):
        raise opener.refuse("With an index 0, give the limits, as in sum(x_i for i in 0:n-1).")
    typed, position = constant(position), position + (1 if from_zero else 0)
    known = constant(position)
    if known is not None and (known < 1 or known % 1 or known > (constant(length) or known)):
        raise opener.refuse(f"There is no entry {typed:g}. For a product, write * first.")
    return Vector(position, which.length, which.rows) if isinstance(which, Vector) else position


def _taken(vector: Vector, positions: list[Value]) -> Value:
    """Take the entries at these positions: of a vector, or in a matrix's rows and columns."""
    if vector.rows and len(positions) == 1:
        positions = [*positions, Vector(POSITION, vector.length)]
    several = [each for each in positions if isinstance(each, Vector)]
    if len(several) > 1 or any(each.rows for each in several):
        raise FormulaError("Take one row or one column of a matrix at a time.")
    *row, column = map(entry_of, positions)
    entry = vector.at(column, *row)
    return Vector(entry, several[0].length) if several else entry


def _python_index(parser: "Parser", length: Node) -> Value:
    """Read an index or a slice, which counts from 0, and from the end if it is negative."""
    is_ordered = parser.algebra.is_ordered

    def bound() -> Node | None:
        if parser.ahead.kind in (":", "]", ","):
            return None
        is_negated, node = parser.ahead.kind == "-", parser.terms()
        if isinstance(node, Vector):
            raise FormulaError("Take one entry, or a slice such as x[1:3].")
        is_from_start = is_ordered(ZERO, node)
        if is_from_start or (is_from_start is None and not is_negated):
            return node
        if False in (is_ordered(node, _MINUS_ONE), is_ordered(ZERO, length + node)):
            raise FormulaError("This index wraps around the vector's start. Keep it within.")
        return length + node

    start = bound()
    if start and parser.ahead.kind != ":":
        return start
    parser.expect(":", "An index is missing here.")
    stop = bound()
    step = scalar(parser.terms()) if parser.accept(":") else ONE
    if (constant(step) or 0) < 1:
        if constant(step) != -1 or start or stop:
            raise FormulaError("To go backwards, write x[::-1] first.")
        return counting(length - 1, ZERO, step)
    if stop and is_ordered(stop, length) is False:
        raise FormulaError("This slice reaches past the vector's end. Shorten it.")
    return counting(start or ZERO, (stop or length) - 1, step)


def _all_but(parser: "Parser", negative: Node, length: Node) -> Vector:
    """Read R's x[-1] and x[-n], which leave an entry out."""
    if parser.language == "r" and constant(negative) == -1:
        return counting(TWO, length)
    if parser.language == "r" and constant(length + negative) == 0:
        return counting(ONE, length - 1)
    raise FormulaError(f"x[-1] has two readings. Write x_n for the last, or x(2:end). {LOAD}")
