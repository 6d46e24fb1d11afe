"""Vectors and matrices, which exist only while reading: each ends as a sum or as one entry."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from hsviz import limits
from hsviz.formulas import tree
from hsviz.formulas.source import LOAD, FormulaError, Place
from hsviz.formulas.tree import ONE, Call, Chain, Index, N, Node, Over, constant, extreme

POSITION, ROW = Index("position"), Index("row")
ONE_WAY = "Name the variables one way throughout: x, y, z, or x1, x2, … and x_i."
NO_JOINING = "Vectors cannot be joined into one. Treat each in a sum of its own."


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

    def at(self, position: Node, row: Node = ROW) -> Node:
        return tree.substitute(self.entry, {POSITION: position, ROW: row})


Value = Node | Vector


def entry_of(value: Value) -> Node:
    return value.entry if isinstance(value, Vector) else value


def scalar(value: Value) -> Node:
    if isinstance(value, Vector) and not value.is_single:
        raise FormulaError(f"This gives several values. Put it in sum(…) or max(…). {ONE_WAY}")
    return value.at(ONE) if isinstance(value, Vector) else value


def as_vector(value: Value) -> Vector:
    if not isinstance(value, Vector) or value.rows:
        raise FormulaError("This needs a vector, such as x or [1, 2, 3].")
    return value


def counting(first: Node, last: Node, step: Node = ONE) -> Vector:
    """Make the vector first, first + step, … as far as last."""
    if any(node.varies for node in (first, last, step)):
        raise FormulaError("A range cannot depend on a variable. Write its ends with numbers or n.")
    steps, passed = last - first, POSITION - 1
    if constant(step) != 1:
        # The allowance keeps the last value of 0:0.1:0.3, which rounding would lose.
        steps = Call("floor", (Chain("+", (Chain("/", (steps, step)), tree.Number("1e-9"))),))
        passed = Chain("*", (step, passed))
    return Vector(first + passed, steps + 1)


def reduced(name: str, value: Value) -> Node:
    """The sum, prod, min or max of a vector's entries."""
    index, vector = Index("i"), as_vector(value)
    return Over(name, (index, ONE, vector.length, vector.at(index)))


def transposed(value: Value) -> Vector:
    if not isinstance(value, Vector):
        raise FormulaError("Only a vector can be transposed. Derivatives are not supported.")
    if value.rows:
        return Vector(value.at(ROW, row=POSITION), value.rows, value.length)
    is_column = None if value.is_column is None else not value.is_column
    return Vector(value.entry, value.length, None, not value.transposed, is_column)


class Algebra:
    """Combines values before the dimension is known, and records what they need of it."""

    def __init__(self) -> None:
        self.fewest, self.any_dimension = 1, False
        self.same_lengths: list[tuple[Node, Node]] = []

    def needs(self, count: float) -> None:
        if count > limits.DIMENSION:
            raise FormulaError(f"This needs more variables than the limit of {limits.DIMENSION:,}.")
        self.fewest = math.ceil(max(self.fewest, count))

    def _needs_n_for(self, amount: tree.Linear | None, least: int) -> None:
        """Ask for enough variables that an amount such as n - 2 is at least `least`."""
        if amount and amount.factors.get(N, 0) > 0:
            self.needs((least - amount.constant) / amount.factors[N])

    def include(self, node: Node, ends: tree.Ends) -> None:
        """Ask for every variable that a finished tree uses, and for a term in each of its sums."""
        match node:
            case tree.Coordinate(_, (position,)):
                if (last := extreme(position, ends, highest=True)) and not last.factors:
                    self.needs(last.constant)
                self._needs_n_for(extreme(position, ends, highest=False), 1)
                self.any_dimension |= N in tree.walk(position)
            case Over(_, (index, low, high, _)):
                self._needs_n_for(extreme(high - low, ends, highest=True), 0)
                self.any_dimension |= N in (*tree.walk(low), *tree.walk(high))
                ends = {**ends, index: (low, high)}
        for part in node.parts:
            self.include(part, ends)

    def is_ordered(self, small: Node, large: Node) -> bool | None:
        """Whether `small` never exceeds `large`, given enough variables. None: it is not known."""
        gap = extreme(large - small, tree.ends_in(small, large), highest=False)
        if not gap or gap.factors.keys() - {N}:
            return None
        self._needs_n_for(gap, 0)
        return gap.factors.get(N, gap.constant) >= 0

    def agree(self, left: Node, right: Node) -> Node:
        """Return one of two lengths that must be equal. It may take the dimension to tell."""
        difference = left - right
        if constant(difference) != 0:
            if left.free or right.free or constant(difference):
                raise FormulaError("These vectors differ in length. Cut one, as x[1:] does.")
            self.same_lengths.append((left, right))
            if found := tree.linear(difference):  # a list of three fits three variables only
                self.needs(-found.constant / found.factors[N])
        return right if constant(right) is not None else left

    def call(self, name: str, *values: Value, at: Place | None = None) -> Value:
        return self._entry_by_entry(Call, name, values, at)

    def chain(self, signs: Sequence[str], *values: Value) -> Value:
        if not signs:
            return values[0]
        _check_is_no_list_operation(signs, values)
        return self._entry_by_entry(Chain, "".join(signs).replace(".*", "*"), values)

    def _entry_by_entry(
        self, kind: type[Node], name: str, values: Sequence[Value], at: Place | None = None
    ) -> Value:
        if any(isinstance(v, Vector) and not v.is_single for v in values):
            values = [v.at(ONE) if isinstance(v, Vector) and v.is_single else v for v in values]
        vectors = [value for value in values if isinstance(value, Vector)]
        entry = kind(name, tuple(map(entry_of, values)), at)
        if not vectors:
            return entry
        length, rows = vectors[0].length, vectors[0].rows
        shapes = {vector.is_column for vector in vectors} - {None}
        if len(shapes) > 1:
            raise FormulaError("In MATLAB, a row and a column make a matrix. Transpose one with '.")
        for other in vectors[1:]:
            if bool(rows) != bool(other.rows):
                raise FormulaError("A matrix takes a vector only as in A @ x.")
            length = self.agree(length, other.length)
            rows = rows and other.rows and self.agree(rows, other.rows)
        return Vector(entry, length, rows, vectors[0].transposed, next(iter(shapes), None))

    def listed(self, items: Sequence[Value]) -> Vector:
        """Make a vector of numbers, or a matrix of vectors."""
        rows = [item for item in items if isinstance(item, Vector)]
        entries, count = map(entry_of, items), tree.Number(str(len(items)))
        if not rows:
            return Vector(tree.Pick("", (POSITION, *entries)), count)
        if len(rows) < len(items) or any(row.rows or row.entry.varies for row in rows):
            raise FormulaError(NO_JOINING)
        for row in rows[1:]:
            self.agree(rows[0].length, row.length)
        return Vector(tree.Pick("", (ROW, *entries)), rows[0].length, count)

    def dot(self, left: Value, right: Value) -> Value:
        """The product of two vectors, or of a vector and a matrix."""
        if not isinstance(left, Vector) or not isinstance(right, Vector):
            raise FormulaError("This needs two vectors. To multiply numbers, write *.")
        if left.rows and right.rows:
            raise FormulaError("Multiply each matrix by a vector, as in A @ (B @ x).")
        k = Index("j" if left.rows or right.rows else "i")
        length = self.agree(left.length, right.rows or right.length)
        factors = left.at(k, row=POSITION), right.at(POSITION if right.rows else k, row=k)
        total = Over("sum", (k, ONE, length, Chain("*", factors)))
        if right.rows:
            return Vector(total, right.length, transposed=True)
        return Vector(total, left.rows) if left.rows else total


def _check_is_no_list_operation(signs: Sequence[str], values: Sequence[Value]) -> None:
    """Refuse [1, 2] + [3, 4] and [0.5]*3, which join and repeat in Python."""
    left = values[0]
    for sign, right in zip(signs, values[1:], strict=True):
        lists = [v.list_at for v in (left, right) if isinstance(v, Vector) and v.list_at]
        numbers = [v for v in (left, right) if not isinstance(v, Vector)]
        is_count = numbers and not numbers[0].varies and not (constant(numbers[0]) or 0) % 1
        if lists and ((sign == "+" and lists[1:]) or (sign == "*" and is_count)):
            advice = "In Python, + joins lists and * repeats them. Write array([…]) for a vector."
            raise FormulaError(f"{advice} {LOAD}", lists[0])
        if len(numbers) < 2 or sign != "*":
            return
        left = right if entry_of(right).varies else left
