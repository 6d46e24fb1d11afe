"""What signs and functions do to numbers, vectors and matrices, in each language.

Vectors and matrices exist only while reading: each ends as a sum or as one entry.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from hsviz import limits
from hsviz.formulas import tree
from hsviz.formulas.source import LOAD, FormulaError, Language, Place, Token
from hsviz.formulas.tree import ONE, TWO, ZERO, Call, Chain, Index, N, Node, Over, constant, extreme

POSITION, ROW = Index("position"), Index("row")
ONE_WAY = "Name the variables one way throughout: x, y, z, or x1, x2, … and x_i."
ONLY_PRODUCT = "A matrix takes a vector only as in A @ x."
NO_JOINING = "Vectors cannot be joined into one. Treat each in a sum of its own."
_NO_DIRECTION = "Write it without the direction."

# How a vector would lie in MATLAB: "x" is as x does, whichever way that is, and "" is not known.
Shape = Literal["", "row", "column", "x", "x'"]
_TURNED: dict[Shape, Shape] = {"": "", "row": "column", "column": "row", "x": "x'", "x'": "x"}
_ALONG: dict[str, Shape] = {"1": "column", "2": "row"}  # the directions of sum(x, 2) and size(x, 2)


@dataclass(frozen=True)
class Vector:
    entry: Node  # the one at POSITION, which counts from 1
    length: Node
    rows: Node | None = None  # of a matrix, whose entry also depends on ROW
    transposed: bool = False
    shape: Shape = ""
    list_at: Place | None = None  # where it starts, if Python would take it as a list

    @property
    def is_single(self) -> bool:
        return not self.rows and constant(self.length) == 1

    def at(self, position: Node, row: Node = ROW) -> Node:
        return tree.substitute(self.entry, {POSITION: position, ROW: row})

    def taken(self, positions: list["Value"]) -> "Value":
        """Take the entries at these positions: of a vector, or in a matrix's rows and columns."""
        if self.rows and len(positions) == 1:
            positions = [*positions, Vector(POSITION, self.length)]
        several = [each for each in positions if isinstance(each, Vector)]
        if len(several) > 1 or any(each.rows for each in several):
            raise FormulaError("Take one row or one column of a matrix at a time.")
        *row, column = map(entry_of, positions)
        entry = self.at(column, *row)
        if not several:
            return entry
        in_matrix: Shape = "row" if isinstance(positions[-1], Vector) else "column"
        return Vector(entry, several[0].length, shape=in_matrix if self.rows else self.shape)


Value = Node | Vector


def entry_of(value: Value) -> Node:
    return value.entry if isinstance(value, Vector) else value


def unsigned(value: Value) -> Node:
    match node := entry_of(value):
        case Call("-", (inner,)):
            return unsigned(inner)
    return node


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
    return Vector(first + passed, steps + 1, shape="row")


def reduced(name: str, value: Value) -> Node:
    """The sum, prod, min or max of a vector's entries."""
    index, vector = Index("i"), as_vector(value)
    return Over(name, (index, ONE, vector.length, vector.at(index)))


def terms_of(over: Over) -> Vector:
    index, low, high, body = over.parts
    entry = tree.substitute(body, {index: POSITION + (low - 1)})
    return Vector(entry, high - (low - 1), shape="row")


def transposed(value: Value) -> Vector:
    if not isinstance(value, Vector):
        raise FormulaError("Only a vector can be transposed. Derivatives are not supported.")
    if value.rows:
        return Vector(value.at(ROW, row=POSITION), value.rows, value.length)
    return Vector(value.entry, value.length, None, not value.transposed, _TURNED[value.shape])


class Shapes:
    """Finds whether MATLAB code takes x as a row or as a column, which sum(x, 2) depends on."""

    def __init__(self, of_x: Shape = "x") -> None:
        self.of_x = of_x
        self.idle: Token | None = None  # a direction that left its vector as it was
        self._needed: set[Shape] = set()  # the shapes that the code needs x to have
        self._directions: list[Token] = []  # the comma of each one that depends on x's shape
        self._sizes: list[tuple[Token, Shape]] = []  # each size(…), and the x that it counts

    def expect(self, shape: Shape, wanted: Shape) -> None:
        """Take note that a vector must be a row, or that it must be a column."""
        if shape in ("x", "x'"):
            self._needed.add(wanted if shape == "x" else _TURNED[wanted])

    def shared(self, shapes: set[Shape]) -> Shape:
        """The shape of vectors that are combined entry by entry."""
        shapes = shapes - {""}
        if any(_TURNED[shape] in shapes for shape in shapes):
            raise FormulaError("In MATLAB, a row and a column make a matrix. Transpose one with '.")
        if known := next((shape for shape in shapes if shape in ("row", "column")), None):
            for shape in shapes:
                self.expect(shape, known)
            return known
        return next(iter(shapes), "")

    def reduces(self, shape: Shape, comma: Token, direction: str) -> bool:
        """Whether sum(v, direction), or the like, runs along the vector and not across it."""
        if direction not in _ALONG or not shape:
            raise comma.refuse(f"It is unclear which entries this takes. {_NO_DIRECTION}")
        if shape in ("x", "x'"):
            self.expect(shape, _ALONG[direction])
            self._directions.append(comma)
        elif shape != _ALONG[direction]:
            self.idle = comma
            return False
        return True

    def counts(self, shape: Shape, size: Token, direction: str) -> bool:
        """Whether size(v, direction) is the vector's length, and not 1."""
        if direction not in _ALONG or not shape:
            raise size.refuse("size gives the rows and the columns. Write numel(…) for a length.")
        if shape in ("x", "x'"):
            along = _ALONG[direction]
            self._sizes.append((size, along if shape == "x" else _TURNED[along]))
        return shape != _TURNED[_ALONG[direction]]

    def settled(self) -> Shape:
        """After a first reading: the shape to read x with again, or "" if nothing depends on it."""
        shapes = self._needed
        if not shapes and all(shape == "row" for _, shape in self._sizes):
            shapes = {"row"}  # as MATLAB's own population methods pass it
        if len(shapes) == 1:
            return next(iter(shapes)) if self._sizes else ""
        if self._sizes:
            advice = "This depends on whether x is a row or a column. Write numel(x), or 1."
            raise self._sizes[0][0].refuse(advice)
        if self._directions:
            raise self._directions[0].refuse(f"x is both a row and a column here. {_NO_DIRECTION}")
        return ""

    def check_result(self, value: Value) -> None:
        if self.idle and isinstance(value, Vector) and not value.is_single:
            raise self.idle.refuse(f"In MATLAB, this keeps each entry apart. {_NO_DIRECTION}")


class Algebra:
    """Combines values before the dimension is known, and records what they need of it."""

    def __init__(self, language: Language, shape_of_x: Shape = "x") -> None:
        self.language, self.shapes = language, Shapes(shape_of_x)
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

    def chain(self, signs: Sequence[str], *values: Value) -> Value:
        if not signs:
            return values[0]
        _check_is_no_list_operation(signs, values)
        return self.call("".join(signs).replace(".*", "*"), *values, kind=Chain)

    def call(self, name: str, *given: Value, at: Place | None = None, kind: type = Call) -> Value:
        """Apply a function, or a chain of signs, entry by entry."""
        values = list(given)
        if any(isinstance(v, Vector) and not v.is_single for v in values):
            values = [v.at(ONE) if isinstance(v, Vector) and v.is_single else v for v in values]
        vectors = [value for value in values if isinstance(value, Vector)]
        entry: Node = kind(name, tuple(map(entry_of, values)), at)
        if not vectors:
            return entry
        length, rows = vectors[0].length, vectors[0].rows
        has_shape = self.language == "matlab" and not vectors[0].is_single
        shape = self.shapes.shared({v.shape for v in vectors}) if has_shape else vectors[0].shape
        for other in vectors[1:]:
            if bool(rows) != bool(other.rows):
                raise FormulaError(ONLY_PRODUCT)
            length = self.agree(length, other.length)
            rows = rows and other.rows and self.agree(rows, other.rows)
        return Vector(entry, length, rows, vectors[0].transposed, shape)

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
            return Vector(total, right.length, transposed=True, shape="row")
        return Vector(total, left.rows, shape="column") if left.rows else total

    def matrix_product(self, left: Value, right: Value) -> Value:
        """The same, written with a sign. Then a row comes first, and a column last."""
        if isinstance(left, Vector) and isinstance(right, Vector):
            self.shapes.expect(left.shape, "row")
            self.shapes.expect(right.shape, "column")
        return self.dot(left, right)

    def applied(self, token: Token, values: list[Value]) -> Value:
        """Give a function the meaning that it has in the text's language."""
        name, first, last = token.text, values[0], values[-1]
        match name:
            case "min" | "max":
                return self._least_or_greatest(token, values)
            case "round" if self.language == "matlab":  # a half goes away from zero
                size = self.chain("+", self.call("abs", first), tree.Number("0.5"))
                return self.chain("*", self.call("sign", first), self.call("floor", size))
            case "mod" if self.language == "matlab" and not constant(entry_of(last)):
                return self.call("mod0", *values)
            case _ if name in tree.FUNCTIONS:
                return self.call(name, *values, at=token.place)
            case "array":
                return replace(first, list_at=None) if isinstance(first, Vector) else first
            case "pow" | "square":
                return self.call("^", first, last if name == "pow" else TWO, at=token.place)
            case "dot":
                return self.dot(first, last)
            case "norm":
                return self.norm(*values)
            case "range" | "arange" | "seq" | "seq_len":
                return self.range(name, *map(scalar, values))
        vector = as_vector(first)
        match name:
            case "item":
                return vector.at(scalar(last))
            case "len":
                return self._length(token, vector, *values[1:])
            case "seq_along":
                return Vector(POSITION, vector.length)
            case "mean":
                return Chain("/", (reduced("sum", vector), vector.length))
            case "cumsum":
                j = Index("j")
                total = Over("sum", (j, ONE, POSITION, vector.at(j)))
                return Vector(total, vector.length, shape=vector.shape)
            case "diff":
                step = Chain("-", (vector.at(POSITION + 1), vector.entry))
                return Vector(step, vector.length - 1, shape=vector.shape)
        return reduced(name, vector)

    def _length(self, token: Token, vector: Vector, direction: Value | None = None) -> Node:
        """Read len(x), numel(x) or size(x, 2)."""
        if self.is_ordered(ZERO, vector.length) is False:
            raise FormulaError("This range ends before it starts. Swap its ends.")
        asked = "" if direction is None else f"{constant(scalar(direction)) or 0:g}"
        if self.language == "matlab" and token.typed.lower() == "size":
            return vector.length if self.shapes.counts(vector.shape, token, asked) else ONE
        if asked not in ("", "1"):
            raise token.refuse("A vector has only one direction here. Write length(…).")
        return vector.length

    def _least_or_greatest(self, token: Token, values: list[Value]) -> Value:
        name, is_short = token.text, token.typed in ("min", "max", "amin", "amax")
        if token.is_from_numpy and len(values) > (1 if is_short else 2):  # the rest are no values
            axis = constant(scalar(values[1])) if isinstance(values[0], Vector) else None
            if not is_short or len(values) > 2 or axis not in (-1, 0, 1):
                raise FormulaError(f"np.{name} takes one array. Or write np.{name}imum(a, b).")
            values = values[:1]
        if len(values) == 1:
            if not isinstance(values[0], Vector):
                raise FormulaError(f"Give {name} a vector, or two or more values: {name}(x, 0).")
            return reduced(name, values[0])
        if is_short and self.language == "r":  # it looks at all the entries of all its values
            values = [reduced(name, v) if isinstance(v, Vector) else v for v in values]
        elif is_short and all(isinstance(v, Vector) and v.list_at for v in values):
            raise FormulaError(f"In Python this picks one of the lists. Write {name}imum(a, b).")
        return self.call(name, *values)

    def range(self, name: str, *given: Node) -> Vector:
        """Make the vector of a range. R's seq includes its end, and Python's range does not."""
        is_seq = name.startswith("seq")
        first, last = given[:2] if given[1:] else (ONE if is_seq else ZERO, given[0])
        step = given[2] if given[2:] else ONE
        if name == "seq" and not given[2:] and self.is_ordered(first, last) is False:
            if not self.is_ordered(last, first):
                raise FormulaError("In R, 1:k runs down if k is 0. Write seq_len(k).")
            step = tree.MINUS_ONE
        if is_seq:
            return counting(first, last, step)
        size = constant(step)
        if not size or any((constant(node) or 0) % 1 for node in given):
            raise FormulaError(f"Give {name} whole numbers, as in 0.1*{name}(10), and no step 0.")
        return counting(first, last - 1 if size > 0 else last + 1, step)

    def norm(self, vector: Value, order: Value = TWO) -> Value:
        call, power = self.call, constant(scalar(order)) or 0
        if not isinstance(vector, Vector):
            return call("abs", vector)
        if power <= 0:
            raise FormulaError("A norm's order is a positive number. Or write max(abs(x)).")
        if power == 1:
            return reduced("sum", call("abs", vector))
        if power == 2:
            return call("sqrt", reduced("sum", call("^", vector, order)))
        return call("nthroot", reduced("sum", call("^", call("abs", vector), order)), order)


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
