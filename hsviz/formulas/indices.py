"""Reads what follows a vector: an index or a slice as its language counts, or a transpose."""

from dataclasses import replace
from typing import TYPE_CHECKING

from hsviz.formulas import algebra, tree
from hsviz.formulas.algebra import POSITION, Value, Vector, as_vector, counting, entry_of, scalar
from hsviz.formulas.source import AS_COLUMN, LOAD, FormulaError, Token
from hsviz.formulas.sums import IMPLIED
from hsviz.formulas.tree import MINUS_ONE, ONE, TWO, Node, constant

if TYPE_CHECKING:
    from hsviz.formulas.parser import Parser


def with_indices(parser: "Parser", value: Value) -> Value:
    """Read the indices, transposes and NumPy methods, such as .sum(), that follow a value."""
    while True:
        token = parser.ahead
        is_index = token.kind == "[" or (token.kind, parser.behind.kind) == ("(", "name")
        if parser.accept("'"):
            value = algebra.transposed(value)
        elif parser.accept(AS_COLUMN):
            if isinstance(value, Vector):
                value = replace(as_vector(value), shape="column", transposed=False)
        elif parser.accept("."):
            method = parser.take()
            with parser.bracket(parser.take()):
                values = [value, parser.expression()] if method.text == "dot" else [value]
            value = parser.algebra.applied(method, values)
        elif parser.accept("_"):
            if not isinstance(value, Vector):
                raise token.refuse(f"Only a vector takes an index. {algebra.ONE_WAY}")
            which = _counted(parser, parser.group(), value.rows or value.length, token)
            value = value.taken([which])
        elif is_index and isinstance(value, Vector) and not token.gap:
            value = _indexed(parser, value, parser.take())
        else:
            return value


def _indexed(parser: "Parser", vector: Vector, opener: Token) -> Value:
    with parser.bracket(opener):
        if not vector.rows and (parser.ahead.kind, parser.peek(1).kind) == (":", ","):
            if not vector.entry.varies:
                raise opener.refuse("This list has no columns. Give it one index.")
            parser.next += 2  # X[:, 0] is the first variable of many points
            parser.algebra.shapes.expect(vector.shape, "row")
            if vector.shape == "column" and parser.language == "matlab":
                raise opener.refuse("This column has no further columns. Give it one index.")
        positions = [_positions(parser, vector.rows or vector.length, opener)]
        if vector.rows and parser.accept(","):
            positions.append(_positions(parser, vector.length, opener))
        elif vector.rows and opener.kind == "(":
            raise opener.refuse("Give this matrix a row and a column, as in D(2, 1).")
    taken = vector.taken(positions)
    return replace(taken, list_at=vector.list_at) if isinstance(taken, Vector) else taken


def _positions(parser: "Parser", length: Node, opener: Token) -> Value:
    """Read the index along one direction. Return the positions that it takes, from 1."""
    language, is_square = parser.language, opener.kind == "["
    is_blank = parser.ahead.kind in (")", "]") and parser.behind.kind == ","  # R's D[1, ]
    if is_blank or (parser.peek(1).kind in (",", ")", "]") and parser.accept(":")):
        return Vector(POSITION, length)
    with parser.binding({"end": length}):
        if is_square and language == "python":
            return _counted(parser, _python_index(parser, length), length, opener)
        if is_square and parser.ahead.kind == "-":
            negative = scalar(parser.expression())  # R's x[-1] and x[-n] leave an entry out
            if language == "r" and constant(negative) == -1:
                return counting(TWO, length)
            if language == "r" and constant(length + negative) == 0:
                return counting(ONE, length - 1)
            raise FormulaError(f"x[-1] has two readings. Write x_n, or x(2:end). {LOAD}")
        which = parser.expression()
    if language == "r" and isinstance(which, Vector) and constant(which.at(ONE)) == 0:
        which = Vector(which.at(POSITION + 1), which.length - 1)  # R skips a 0
    is_unclear = is_square and not language and "^" not in opener.place.text
    if is_unclear and isinstance(which, Vector):
        raise opener.refuse("x[1:3] has two readings. Write x(1:3), or start with lambda x:")
    return _counted(parser, which, length, opener)


def _counted(parser: "Parser", which: Value, length: Node, opener: Token) -> Value:
    """Check an index, and return it as counted from 1."""
    from_zero, position = opener.kind in parser.names.from_zero, entry_of(which)
    parser.names.has_entry_zero |= from_zero
    if position.varies:
        raise opener.refuse("An index cannot depend on a variable. For a product, write *.")
    if from_zero and any(index.name == IMPLIED for index in position.free):
        raise opener.refuse("With an index 0, give the limits, as in sum(x_i for i in 0:n-1).")
    typed, position = constant(position), position + (1 if from_zero else 0)
    known = constant(position)
    if known is not None and (known < 1 or known % 1 or known > (constant(length) or known)):
        raise opener.refuse(f"There is no entry {typed:g}. For a product, write * first.")
    return Vector(position, which.length, which.rows) if isinstance(which, Vector) else position


def _python_index(parser: "Parser", length: Node) -> Value:
    """Read an index or a slice, which counts from 0, and from the end if it is negative."""
    is_ordered = parser.algebra.is_ordered

    def bound() -> Node | None:
        if parser.ahead.kind in (":", "]", ","):
            return None
        is_negated, node = parser.ahead.kind == "-", parser.terms()
        if isinstance(node, Vector):
            raise FormulaError("Take one entry, or a slice such as x[1:3].")
        is_from_start = is_ordered(tree.ZERO, node)
        if is_from_start or (is_from_start is None and not is_negated):
            return node
        if False in (is_ordered(node, MINUS_ONE), is_ordered(tree.ZERO, length + node)):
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
        return counting(length - 1, tree.ZERO, step)
    if stop and is_ordered(stop, length) is False:
        raise FormulaError("This slice reaches past the vector's end. Shorten it.")
    return counting(start or tree.ZERO, (stop or length) - 1, step)
