"""Vectors and matrices, which exist only while reading: each ends as a sum or as one entry."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from hsviz import limits
from hsviz.formulas import tree
from hsviz.formulas.source import LOAD, Place
from hsviz.formulas.tree import (
    ONE,
    Index,
    N,
    Needs,
    Node,
    add,
    constant,
    extreme,
    linear,
    substitute,
)

POSITION, ROW = Index("position"), Index("row")
ONE_WAY = "Name the variables one way throughout: x, y, z, or x1, x2, … and x_i."
NO_JOINING = "Vectors cannot be joined into one. Treat each in a sum of its own."
TOO_LARGE = f"Written out, the formula has more than {limits.FORMULA_PARTS:,} parts, the limit."


@dataclass(frozen=True)
class Vector:
    entry: Node  # the one at POSITION, which counts from 1
    length: Node
    rows: Node | None = None  # of a matrix, whose entry also depends on ROW
    transposed: bool = False
    is_column: bool | None = None  # known only where MATLAB code writes it out
    list_at: Place | None = None  # where it starts, if Python would take it as a list

    @property
    def is_single(self) -> bool:
        return not self.rows and constant(self.length) == 1

    def at(self, position: Node) -> Node:
        return substitute(self.entry, POSITION, position)


Value = Node | Vector
# Two lengths that must be equal, which can be checked only once the dimension is known.
SameLength = tuple[Node, Node, Place]


def checked(value: Value, at: Place) -> Value:
    nodes = (value.entry, value.length) if isinstance(value, Vector) else (value,)
    if any(node.size > limits.FORMULA_PARTS for node in nodes):
        raise at.refuse(TOO_LARGE)
    return value


def scalar(value: Value, at: Place) -> Node:
    if isinstance(value, Vector):
        if value.is_single:
            return value.at(ONE)
        raise at.refuse(f"This gives several values. Put it in sum(…) or max(…). {ONE_WAY}")
    return value


def as_vector(value: Value, at: Place) -> Vector:
    if not isinstance(value, Vector) or value.rows:
        raise at.refuse("This needs a vector, such as x or [1, 2, 3].")
    return value


def counting(first: Node, last: Node, step: Node, at: Place) -> Vector:
    """Make the vector first, first + step, … as far as last."""
    if any(node.varies for node in (first, last, step)):
        raise at.refuse("A range cannot depend on a variable.")
    steps, passed = add(last, first, at, "-"), add(POSITION, -1, at)
    if constant(step) != 1:
        # The allowance keeps the last value of 0:0.1:0.3, which rounding would lose.
        exact = tree.Chain(steps, (("/", step),), at)
        steps = tree.Call("floor", (tree.Chain(exact, (("+", tree.Number("1e-9")),), at),), at)
        passed = tree.Chain(step, (("*", passed),), at)
    return Vector(add(first, passed, at), add(steps, 1, at))


def reduced(name: str, value: Value, at: Place) -> Node:
    index, vector = Index("i"), as_vector(value, at)
    return tree.Over(name, index, ONE, vector.length, vector.at(index), at)


class Algebra:
    """Combines values, and records which lengths must agree once the dimension is known."""

    def __init__(self) -> None:
        self.same_lengths: list[SameLength] = []
        self.needs = Needs()

    def is_ordered(self, small: Node, large: Node, at: Place) -> bool | None:
        """Whether `small` never exceeds `large`, given enough variables. None: it is not known."""
        gap = extreme(add(large, small, at, "-"), highest=False)
        if not gap or gap.factors.keys() - {N}:
            return None
        if gap.factors.get(N, 0) > 0:
            self.needs.at_least(-gap.constant / gap.factors[N], at)
        return gap.factors.get(N, gap.constant) >= 0

    def agree(self, left: Node, right: Node, at: Place) -> Node:
        difference = linear(add(left, right, at, "-"))
        if difference and not difference.factors and not difference.constant:
            return right if constant(right) is not None else left
        if left.free or right.free or (difference and not difference.factors):
            raise at.refuse("These vectors differ in length. Cut them, as in x[1:] - x[:-1].")
        self.same_lengths.append((left, right, at))
        if difference:  # a list of three fits three variables only
            self.needs.at_least(-difference.constant / difference.factors[N], at)
        return right if constant(right) is not None else left

    def each(self, make: Callable[..., Node], values: Sequence[Value], at: Place) -> Value:
        """`make`, applied entry by entry."""
        if any(isinstance(v, Vector) and not v.is_single for v in values):
            values = [v.at(ONE) if isinstance(v, Vector) and v.is_single else v for v in values]
        vectors = [value for value in values if isinstance(value, Vector)]
        entry = make(*(v.entry if isinstance(v, Vector) else v for v in values))
        if not vectors:
            return checked(entry, at)
        length, rows = vectors[0].length, vectors[0].rows
        shapes = {vector.is_column for vector in vectors} - {None}
        if len(shapes) > 1:
            raise at.refuse("In MATLAB, a row and a column make a matrix. Transpose one with '.")
        for other in vectors[1:]:
            if bool(rows) != bool(other.rows):
                raise at.refuse("A matrix takes a vector only as in A @ x.")
            length = self.agree(length, other.length, at)
            rows = rows and other.rows and self.agree(rows, other.rows, at)
        is_column = next(iter(shapes), None)
        return checked(Vector(entry, length, rows, vectors[0].transposed, is_column), at)

    def call(self, name: str, values: Sequence[Value], at: Place) -> Value:
        return self.each(lambda *nodes: tree.Call(name, nodes, at), values, at)

    def power(self, base: Value, exponent: Value, at: Place) -> Value:
        return self.each(partial(tree.Power, at=at), [base, exponent], at)

    def chain(self, first: Value, rest: Sequence[tuple[str, Value]], at: Place) -> Value:
        signs = [sign.lstrip(".") for sign, _ in rest]
        _check_is_no_list_operation(first, rest)

        def make(*parts: Node) -> Node:
            return tree.Chain(parts[0], tuple(zip(signs, parts[1:], strict=True)), at)

        return self.each(make, [first, *(value for _, value in rest)], at) if rest else first

    def listed(self, items: Sequence[Value], at: Place) -> Vector:
        rows = [item for item in items if isinstance(item, Vector)]
        count = tree.Number(str(len(items)))
        if not rows:
            return Vector(tree.Pick(tuple(scalar(i, at) for i in items), POSITION, at), count)
        if len(rows) < len(items) or any(row.rows or row.entry.varies for row in rows):
            raise at.refuse(NO_JOINING)
        for row in rows[1:]:
            self.agree(rows[0].length, row.length, at)
        return Vector(tree.Pick(tuple(row.entry for row in rows), ROW, at), rows[0].length, count)

    def dot(self, left: Value, right: Value, at: Place) -> Value:
        """The product of two vectors, or of a vector and a matrix."""
        if not isinstance(left, Vector) or not isinstance(right, Vector):
            raise at.refuse("This needs two vectors. To multiply numbers, write *.")
        if left.rows and right.rows:
            raise at.refuse("Multiply each matrix by a vector, as in A @ (B @ x).")
        k = Index("j" if left.rows or right.rows else "i")
        length = self.agree(left.length, right.rows or right.length, at)
        factor = substitute(right.entry, ROW, k) if right.rows else right.at(k)
        product = tree.Chain(substitute(left.at(k), ROW, POSITION), (("*", factor),), at)
        total = tree.Over("sum", k, ONE, length, product, at)
        if right.rows:
            return checked(Vector(total, right.length, transposed=True), at)
        return checked(Vector(total, left.rows) if left.rows else total, at)


def _check_is_no_list_operation(first: Value, rest: Sequence[tuple[str, Value]]) -> None:
    """Refuse [1, 2] + [3, 4] and [0.5]*3, which join and repeat in Python."""
    for sign, right in rest:
        lists = [v.list_at for v in (first, right) if isinstance(v, Vector) and v.list_at]
        numbers = [v for v in (first, right) if not isinstance(v, Vector)]
        is_count = numbers and not numbers[0].varies and not (constant(numbers[0]) or 0) % 1
        if lists and ((sign == "+" and lists[1:]) or (sign == "*" and is_count)):
            advice = "In Python, + joins lists and * repeats them. Write array([…]) for a vector."
            raise lists[0].refuse(f"{advice} {LOAD}")
        if len(numbers) < 2 or sign != "*":
            return
        first = right if isinstance(right, Vector) or right.varies else first


def transposed(value: Value, at: Place) -> Vector:
    if not isinstance(value, Vector):
        raise at.refuse("Only a vector can be transposed. Derivatives are not supported.")
    if not value.rows:
        is_column = None if value.is_column is None else not value.is_column
        return Vector(value.entry, value.length, None, not value.transposed, is_column)
    held = Index("held")
    entry = substitute(substitute(value.at(held), ROW, POSITION), held, ROW)
    return Vector(entry, value.rows, value.length)
