"""Reads calls of functions, and indices such as x_i, x(1), x[1:], x(2:end) and D[:, 1]."""

import re
from dataclasses import replace
from typing import TYPE_CHECKING

from hsviz.formulas import sums, tree, vectors
from hsviz.formulas.source import LOAD, Place
from hsviz.formulas.tokens import BRACKETS, DECIMALS, Token
from hsviz.formulas.tree import FUNCTIONS, OF_TWO, ONE, TWO, ZERO, Index, Node, add, constant
from hsviz.formulas.vectors import POSITION, Value, Vector, as_vector, counting, reduced, scalar

if TYPE_CHECKING:
    from hsviz.formulas.parser import Parser

_ARGUMENTS = {
    **dict.fromkeys((*OF_TWO, "pow", "dot", "item"), (2,)),
    **dict.fromkeys(("range", "arange", "seq"), (1, 2, 3)),
    "norm": (1, 2),
}


def call(parser: "Parser", token: Token) -> Value:
    """Read what follows the name of a function."""
    name = token.text
    if name in ("sum", "prod") and parser.ahead.kind in BRACKETS:
        return sums.called(parser, token)
    if name in ("sum", "prod", "Σ", "Π") or (name in ("min", "max") and parser.ahead.kind == "_"):
        return sums.written(parser, token)
    if name in ("frac", "radical"):
        return _two_groups(parser, token)
    if name == "ln" and parser.accept("_"):
        base = parser.algebra.call("ln", [parser.atom()], token.place)
        return parser.algebra.chain(call(parser, token), [("/", base)], token.place)
    if parser.ahead.kind == "^" and name in FUNCTIONS:
        return _raised_function(parser, token)
    if parser.ahead.kind not in BRACKETS:
        return parser.algebra.call(name, [_bare_argument(parser, token)], token.place)
    opener = parser.take()
    if generated := sums.generated(parser, opener):
        return _applied(parser, token, [sums.terms_of(generated)])
    arguments, tight_comma = parser.listed(opener)
    if tight_comma and name in ("min", "max") and len(arguments) > 2:
        advice = "Write 1.5 for a decimal, or put a space after this comma."
        raise parser.refuse(advice, tight_comma)
    if name not in ("min", "max", "zip") and len(arguments) not in _ARGUMENTS.get(name, (1,)):
        advice = f"{name} takes {'two values' if name in _ARGUMENTS else 'one value'}."
        raise parser.refuse(DECIMALS if tight_comma else advice, tight_comma or token)
    if opener.kind == "{" and parser.ahead.kind == "^" and name != "sqrt":
        advice = f"{name}{{x}}^2 has two readings. Write {name}(x)^2 or {name}(x^2)."
        raise parser.refuse(advice, opener)
    return _applied(parser, token, arguments)


def method(parser: "Parser", value: Value) -> Value:
    """Read a NumPy method, such as (x**2).sum() or x.dot(x)."""
    token, opener = parser.take(), parser.take()
    if token.text == "dot":
        return parser.algebra.dot(value, parser.listed(opener)[0][0], token.place)
    parser.expect(")", f"Write {token.text}() with nothing in its brackets.")
    return _of_vector(parser, token.text, as_vector(value, token.place), token.place)


def _applied(parser: "Parser", token: Token, values: list[Value]) -> Value:
    algebra, name, at, first = parser.algebra, token.text, token.place, values[0]
    if name in ("min", "max"):
        return _least_or_greatest(parser, token, values)
    if name == "round" and parser.language == "matlab":  # a half goes away from zero
        size = algebra.chain(algebra.call("abs", values, at), [("+", tree.Number("0.5"))], at)
        sign = algebra.call("sign", values, at)
        return algebra.chain(sign, [("*", algebra.call("floor", [size], at))], at)
    if name == "mod" and parser.language == "matlab":  # mod(a, 0) is a
        may_be_zero = isinstance(values[1], Vector) or not constant(values[1])
        name = "mod0" if may_be_zero else name
    if name in FUNCTIONS:
        return algebra.call(name, values, at)
    match name:
        case "array":
            return replace(first, list_at=None) if isinstance(first, Vector) else first
        case "pow" | "square":
            return algebra.power(first, values[1] if name == "pow" else TWO, at)
        case "dot":
            return algebra.dot(first, values[1], at)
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
    name, at, first, language = token.text, token.place, values[0], parser.language
    is_short = token.typed in ("min", "max", "amin", "amax")
    if token.is_from_numpy and len(values) > (1 if is_short else 2):  # the rest are no values
        axis = constant(scalar(values[1], at)) if isinstance(first, Vector) else None
        if not is_short or len(values) > 2 or axis not in (-1, 0, 1):
            raise at.refuse(f"np.{name} takes one array. For two, write np.{name}imum(a, b).")
        values = [first]
    if len(values) == 1:
        if not isinstance(first, Vector):
            raise at.refuse(f"{name} needs two or more values, as in {name}(x, 0), or a vector.")
        return reduced(name, first, at)
    if is_short and language == "r":  # it looks at all the entries of all its values
        values = [reduced(name, v, at) if isinstance(v, Vector) else v for v in values]
    elif is_short and all(isinstance(v, Vector) and v.list_at for v in values):
        raise at.refuse(f"In Python this picks one of the lists. Write {name}imum(a, b).")
    return parser.algebra.call(name, values, token.place)


def _of_vector(parser: "Parser", name: str, vector: Vector, at: Place) -> Value:
    match name:
        case "len":
            size = re.match(r"size\(\w+, *([12])", at.text[at.at :])
            if size and vector.is_column == (size[1] == "2"):  # across a row or a column
                return ONE
            if parser.algebra.is_ordered(ZERO, vector.length, at) is False:
                raise at.refuse("This range ends before it starts. Swap its ends.")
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
    if parser.algebra.is_ordered(first, last, at) is not False:
        return counting(first, last, ONE, at)
    if not parser.algebra.is_ordered(last, first, at):
        raise at.refuse("In R, this range runs up in some rounds and down in others.")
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
    return counting(ends[0] if ends[1:] else ZERO, last, step, at)


def norm(parser: "Parser", values: list[Value], token: Token) -> Value:
    at, vector = token.place, values[0]
    if not isinstance(vector, Vector):
        return parser.algebra.call("abs", [vector], token.place)
    order = scalar(values[1], at) if values[1:] else TWO
    if (constant(order) or 0) <= 0:
        raise at.refuse("A norm's order is a positive number. Or write max(abs(x)).")
    sizes = vector if constant(order) == 2 else parser.algebra.call("abs", [vector], at)
    if constant(order) == 1:
        return reduced("sum", sizes, at)
    total = reduced("sum", parser.algebra.power(sizes, order, at), at)
    if constant(order) == 2:
        return tree.Call("sqrt", (total,), at)
    return tree.Call("nthroot", (total, order), at)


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
        return parser.algebra.chain(first, [("/", second)], token.place)
    if constant(scalar(first, token.place)) == 3:
        return parser.algebra.call("cbrt", [second], token.place)
    return parser.algebra.call("nthroot", [second, first], token.place)


def _raised_function(parser: "Parser", token: Token) -> Value:
    """Read a power that stands on a function's name, as in sin^2(x)."""
    name, sign = token.text, parser.take()
    with parser.deeper():
        exponent = None if parser.ahead.kind == "-" else parser.atom()
        if not exponent or constant(scalar(exponent, sign.place)) == -1:
            advice = f"{name}^-1 has two readings. Write arc{name}(x) or 1/{name}(x)."
            raise parser.refuse(advice, sign)
        value = call(parser, token)
    if parser.ahead.kind == "^":
        raise parser.refuse(f"This has two readings. Write {name}(x^2)^2 or {name}(x)^4.")
    return parser.algebra.power(value, exponent, sign.place)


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
            raise parser.refuse(two_readings, token)
        factors.append(parser.signed())
    if name != "sqrt" and (parser.ahead.kind == "/" or (parser.ahead.kind == "*" and not varies())):
        raise parser.refuse(two_readings, token)
    rest = [("*", factor) for factor in factors[1:]]
    return parser.algebra.chain(factors[0], rest, token.place)


def with_indices(parser: "Parser", value: Value) -> Value:
    while True:
        token = parser.ahead
        is_index = token.kind == "[" or (token.kind, parser.behind.kind) == ("(", "name")
        if parser.accept("'"):
            value = vectors.transposed(value, token.place)
        elif parser.accept("."):
            value = method(parser, value)
        elif parser.accept("_"):
            if not isinstance(value, Vector):
                raise parser.refuse("Only a vector takes an index, as in x_1 or x_{i+1}.", token)
            which = _counted(parser, parser.atom(), value.rows or value.length, token)
            value = _taken(value, [which], token.place)
        elif is_index and isinstance(value, Vector) and not token.gap:
            value = _bracketed(parser, value, parser.take())
        else:
            return value
        vectors.checked(value, token.place)


def _bracketed(parser: "Parser", vector: Vector, opener: Token) -> Value:
    at = opener.place
    with parser.bracket(opener):
        if not vector.rows and (parser.ahead.kind, parser.peek(1).kind) == (":", ","):
            if not vector.entry.varies:
                raise at.refuse("This list has no columns. Give it one index.")
            parser.take(), parser.take()  # X[:, 0] is the first variable of many points
        positions = [_positions(parser, vector.rows or vector.length, opener)]
        if vector.rows and parser.accept(","):
            positions.append(_positions(parser, vector.length, opener))
        elif vector.rows and opener.kind == "(":
            raise at.refuse("Give this matrix a row and a column, as in D(2, 1).")
    taken = _taken(vector, positions, at)
    return replace(taken, list_at=vector.list_at) if isinstance(taken, Vector) else taken


def _positions(parser: "Parser", length: Node, opener: Token) -> Value:
    """Read the index along one direction. Return the positions that it takes, counted from 1."""
    at, language = opener.place, parser.language
    is_blank = parser.ahead.kind in (")", "]") and parser.behind.kind == ","  # R's D[1, ]
    if is_blank or (parser.peek(1).kind in (",", ")", "]") and parser.accept(":")):
        return Vector(POSITION, length)
    with parser.within(parser.scope.binding({"end": length})):
        if opener.kind == "[" and language == "python":
            parser.context.has_entry_zero = True
            return _python_positions(parser, length, at)
        is_negated = opener.kind == "[" and parser.ahead.kind == "-"
        which = parser.expression()
    if is_negated:
        return _without(parser, scalar(which, at), length, at)
    if language == "r" and isinstance(which, Vector) and constant(which.at(ONE)) == 0:
        which = Vector(which.at(add(POSITION, 1, at)), add(which.length, -1, at))  # R skips a 0
    if opener.kind == "[" and isinstance(which, Vector) and not language and "^" not in at.text:
        raise at.refuse("x[1:3] has two readings. Write x(1:3), or start with lambda x: in Python.")
    return _counted(parser, which, length, opener)


def _counted(parser: "Parser", which: Value, length: Node, opener: Token) -> Value:
    """Check an index, and return it as counted from 1."""
    at, first = opener.place, parser.context.first_index[opener.kind]
    parser.context.has_entry_zero |= first == 0
    position = which.entry if isinstance(which, Vector) else which
    if position.varies:
        raise at.refuse("An index cannot depend on a variable. For a product, write * before it.")
    if first == 0 and any(index.name == sums.IMPLIED for index in position.free):
        raise at.refuse("With an index 0, give this sum's limits, as in sum(x_i for i in 0:n-1).")
    position = add(position, 1 - first, at)
    known = constant(position)
    if known is not None and (known < 1 or known % 1 or known > (constant(length) or known)):
        raise at.refuse(f"There is no entry {known + first - 1:g}. For a product, write * first.")
    return Vector(position, which.length, which.rows) if isinstance(which, Vector) else position


def _taken(vector: Vector, positions: list[Value], at: Place) -> Value:
    """Take the entries at these positions: of a vector, or in a matrix's rows and columns."""
    if vector.rows and len(positions) == 1:
        positions = [*positions, Vector(POSITION, vector.length)]
    lengths = [each.length for each in positions if isinstance(each, Vector)]
    if len(lengths) > 1 or any(isinstance(each, Vector) and each.rows for each in positions):
        raise at.refuse("Take one row or one column of a matrix at a time.")
    *row, column = (each.entry if isinstance(each, Vector) else each for each in positions)
    held = Index("held")
    entry = tree.substitute(vector.at(held), vectors.ROW, row[0]) if row else vector.at(held)
    entry = tree.substitute(entry, held, column)
    return Vector(entry, lengths[0]) if lengths else entry


def _python_positions(parser: "Parser", length: Node, at: Place) -> Value:
    """Python counts from 0, from the end if the index is negative, and cuts a slice to fit."""
    is_ordered = parser.algebra.is_ordered

    def bound() -> Node | None:
        if parser.ahead.kind in (":", "]", ","):
            return None
        is_negated, node = parser.ahead.kind == "-", parser.terms()
        if isinstance(node, Vector):
            raise at.refuse("Take one entry, or a slice such as x[1:3].")
        is_from_start = is_ordered(ZERO, node, at)
        if is_from_start or (is_from_start is None and not is_negated):
            return node
        from_end = add(length, node, at)
        if False in (is_ordered(node, tree.Negative(ONE, at), at), is_ordered(ZERO, from_end, at)):
            raise at.refuse("This index wraps around the vector's start. Keep it within.")
        return from_end

    start = bound()
    if start and parser.ahead.kind != ":":
        return _counted(parser, start, length, Token("[", "[", at))
    parser.expect(":", "An index is missing here.")
    stop = bound()
    step = parser.number_or_formula() if parser.accept(":") else ONE
    if (constant(step) or 0) < 1:
        if constant(step) != -1 or start or stop:
            raise at.refuse("To go backwards, write x[::-1] first.")
        return counting(length, ONE, step, at)
    if stop and is_ordered(stop, length, at) is False:
        raise at.refuse("This slice reaches past the vector's end. Shorten it.")
    positions = counting(start or ZERO, add(stop or length, -1, at), step, at)
    return _counted(parser, positions, length, Token("[", "[", at))


def _without(parser: "Parser", negative: Node, length: Node, at: Place) -> Vector:
    """Read R's x[-1] and x[-n], which leave an entry out."""
    if parser.language == "r":
        if constant(negative) == -1:
            return counting(TWO, length, ONE, at)
        if constant(add(length, negative, at)) == 0:
            return counting(ONE, add(length, -1, at), ONE, at)
    raise at.refuse(f"x[-1] has two readings. Write x_n for the last, or x(2:end). {LOAD}")


def check_product(parser: "Parser", left: Value) -> None:
    """Refuse a bracket after a factor if it looks like an index, or an equation's number."""
    opener, behind = parser.ahead, parser.behind
    inside = [token for _, token in parser.rest_of_bracket(1)]
    is_last = parser.peek(len(inside) + 2).kind == "end"
    if is_last and opener.gap and [token.kind for token in inside] == ["number"]:
        raise parser.refuse("If this numbers the equation, remove it. For a factor, write * first.")
    is_subscript = parser.tokens[parser.next - 2].kind == "_"
    is_variable = behind.kind == "name" and not is_subscript
    if behind.kind in ("name", ")") if isinstance(left, Vector) else is_variable and left.varies:
        counters = {"i", "j", "n"} - set(parser.context.letters)
        if all(t.kind in "+-:" or t.text.isdigit() or t.text in counters for t in inside):
            raise parser.refuse("x(1) has two readings. Write x1, or * before the bracket.")
