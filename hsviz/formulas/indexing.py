"""Reads the indices of a vector: x_i, x(1), x[0], x[1:], x(2:end) and D[:, 1]."""

from dataclasses import replace
from typing import TYPE_CHECKING

from hsviz.formulas import calls, tree
from hsviz.formulas.source import LOAD, Place
from hsviz.formulas.sums import IMPLIED
from hsviz.formulas.tokens import Token
from hsviz.formulas.tree import ONE, Index, Node, add, constant
from hsviz.formulas.vectors import (
    POSITION,
    ROW,
    Value,
    Vector,
    checked,
    counting,
    scalar,
    substitute,
    transposed,
)

if TYPE_CHECKING:
    from hsviz.formulas.parser import Parser


_ZERO = tree.Number("0")


def with_indices(parser: "Parser", value: Value) -> Value:
    while True:
        token = parser.ahead
        is_index = token.kind == "[" or (token.kind, parser.behind.kind) == ("(", "name")
        if parser.accept("'"):
            value = transposed(value, token.place)
        elif parser.accept("."):
            value = calls.method(parser, value)
        elif parser.accept("_"):
            if not isinstance(value, Vector):
                raise parser.refuse("Only a vector takes an index, as in x_1 or x_{i+1}.", token)
            which = _counted(parser, parser.atom(), value.rows or value.length, token)
            value = _taken(value, [which], token.place)
        elif is_index and isinstance(value, Vector) and not token.gap:
            value = _bracketed(parser, value, parser.take())
        else:
            return value
        checked(value, token.place)


def _bracketed(parser: "Parser", vector: Vector, opener: Token) -> Value:
    at = opener.place
    with parser.bracket(opener):
        if not vector.rows and (parser.ahead.kind, parser.peek(1).kind) == (":", ","):
            if not vector.entry.varies:
                raise at.refuse(f"This list has no columns. Give it one index. {LOAD}")
            parser.take(), parser.take()  # X[:, 0] is the first variable of many points
        positions = [_positions(parser, vector.rows or vector.length, opener)]
        if vector.rows and parser.accept(","):
            positions.append(_positions(parser, vector.length, opener))
        elif vector.rows and opener.kind == "(":
            raise at.refuse(f"Give this matrix a row and a column, as in D(2, 1). {LOAD}")
        if parser.ahead.kind == ",":
            raise parser.refuse(f"This is one index too many. Remove it. {LOAD}")
    taken = _taken(vector, positions, at)
    return replace(taken, list_at=vector.list_at) if isinstance(taken, Vector) else taken


def _positions(parser: "Parser", length: Node, opener: Token) -> Value:
    """Read the index along one direction. Return the positions that it takes, counted from 1."""
    at, language = opener.place, parser.context.language
    ends = (",", ")", "]")
    if parser.ahead.kind in ends[1:] and parser.behind.kind == ",":  # R's D[1, ]
        return Vector(POSITION, length)
    if parser.ahead.kind == ":" and parser.peek(1).kind in ends:
        parser.take()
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
        raise at.refuse(
            "x[1:3] has two readings, as Python counts from 0 and R from 1. Write x(1:3) to count "
            "from 1, or start with lambda x: for Python."
        )
    return _counted(parser, which, length, opener)


def _counted(parser: "Parser", which: Value, length: Node, opener: Token) -> Value:
    """Check an index, and return it as counted from 1."""
    at, first = opener.place, parser.context.first_index[opener.kind]
    parser.context.has_entry_zero |= first == 0
    position = which.entry if isinstance(which, Vector) else which
    if position.varies:
        raise at.refuse("An index cannot depend on a variable. For a product, write * before it.")
    if first == 0 and any(index.name == IMPLIED for index in position.free):
        raise at.refuse(
            "An index 0 leaves open where this sum starts. Count from x1, or give the sum's "
            "limits, as in sum(x_i for i in 0:n-1). For a constant x0, start with x0 = 1;"
        )
    position = add(position, 1 - first, at)
    known = constant(position)
    if known is not None and (known < 1 or known % 1 or known > (constant(length) or known)):
        raise at.refuse(
            f"There is no entry number {known + first - 1:g}. They count from {first} in whole "
            "numbers. For a product, write * before the bracket."
        )
    return Vector(position, which.length, which.rows) if isinstance(which, Vector) else position


def _taken(vector: Vector, positions: list[Value], at: Place) -> Value:
    """Take the entries at these positions: of a vector, or in a matrix's rows and columns."""
    if vector.rows and len(positions) == 1:
        positions = [*positions, Vector(POSITION, vector.length)]
    lengths = [each.length for each in positions if isinstance(each, Vector)]
    if len(lengths) > 1 or any(isinstance(each, Vector) and each.rows for each in positions):
        raise at.refuse(f"Take one row or one column of a matrix at a time. {LOAD}")
    *row, column = (each.entry if isinstance(each, Vector) else each for each in positions)
    held = Index("held")
    entry = substitute(vector.at(held), ROW, row[0]) if row else vector.at(held)
    entry = substitute(entry, held, column)
    return Vector(entry, lengths[0]) if lengths else entry


def _python_positions(parser: "Parser", length: Node, at: Place) -> Value:
    """Python counts from 0, from the end if the index is negative, and cuts a slice to fit."""
    is_ordered = parser.context.algebra.is_ordered

    def bound() -> Node | None:
        if parser.ahead.kind in (":", "]", ","):
            return None
        is_negated, node = parser.ahead.kind == "-", parser.terms()
        if isinstance(node, Vector):
            raise at.refuse(f"Take one entry, or a slice such as x[1:3]. {LOAD}")
        is_from_start = is_ordered(_ZERO, node, at)
        if is_from_start or (is_from_start is None and not is_negated):
            return node
        from_end = add(length, node, at)
        if False in (is_ordered(node, tree.Negative(ONE, at), at), is_ordered(_ZERO, from_end, at)):
            raise at.refuse(f"This index wraps around the vector's start. Keep it within. {LOAD}")
        return from_end

    start = bound()
    if start and parser.ahead.kind != ":":
        return _counted(parser, start, length, Token("[", "[", at))
    parser.expect(":", "An index is missing here.")
    stop = bound()
    step = parser.number_or_formula() if parser.accept(":") else ONE
    if (constant(step) or 0) < 1:
        if constant(step) != -1 or start or stop:
            raise at.refuse(f"To go backwards, write x[::-1] first. {LOAD}")
        return counting(length, ONE, step, at)
    if stop and is_ordered(stop, length, at) is False:
        raise at.refuse(f"This slice reaches past the vector's end. Shorten it. {LOAD}")
    positions = counting(start or _ZERO, add(stop or length, -1, at), step, at)
    return _counted(parser, positions, length, Token("[", "[", at))


def _without(parser: "Parser", negative: Node, length: Node, at: Place) -> Vector:
    """Read R's x[-1] and x[-n], which leave an entry out."""
    if parser.context.language == "r":
        if constant(negative) == -1:
            return counting(tree.Number("2"), length, ONE, at)
        if constant(add(length, negative, at)) == 0:
            return counting(ONE, add(length, -1, at), ONE, at)
    raise at.refuse(
        "x[-1] has two readings. Write x_n for the last variable, or x(2:end) for all but "
        f"the first. {LOAD}"
    )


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
            raise parser.refuse(
                "x(1) has two readings. Write x1, x_{i+1} or x_n for one of several variables, "
                "or * before the bracket for a product."
            )
