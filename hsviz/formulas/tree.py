"""The nodes of a formula's tree, and arithmetic on indices such as i + 1 and n - 2."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

import numpy as np

from hsviz import limits
from hsviz.arrays import Floats
from hsviz.errors import spell
from hsviz.formulas.source import FormulaError, Place

TOO_LARGE = f"Written out, the formula has more than {limits.FORMULA_PARTS:,} parts, the limit."
TOO_DEEP = f"The formula is nested deeper than {limits.FORMULA_DEPTH}, the limit."
_TALLEST = 4 * limits.FORMULA_DEPTH + 10  # a level of brackets holds terms, factors and a power


def _root(x: Floats, degree: Floats) -> Any:
    """Take a root. An odd root of a negative number is real."""
    odd = np.mod(degree, 2) == 1
    return np.where(odd, np.sign(x), 1) * np.float_power(np.where(odd, np.abs(x), x), 1 / degree)


FUNCTIONS: dict[str, Callable[..., Any]] = {
    "sin": np.sin, "cos": np.cos, "tan": np.tan,
    "cot": lambda x: 1 / np.tan(x), "sec": lambda x: 1 / np.cos(x), "csc": lambda x: 1 / np.sin(x),
    "arcsin": np.arcsin, "arccos": np.arccos, "arctan": np.arctan,
    "sinh": np.sinh, "cosh": np.cosh, "tanh": np.tanh,
    "arcsinh": np.arcsinh, "arccosh": np.arccosh, "arctanh": np.arctanh,
    "exp": np.exp, "ln": np.log, "log10": np.log10, "log2": np.log2, "log1p": np.log1p,
    "sqrt": np.sqrt, "cbrt": np.cbrt, "abs": np.abs, "sign": np.sign,
    "floor": np.floor, "ceil": np.ceil, "round": np.rint,
    "mod": np.mod, "arctan2": np.arctan2, "hypot": np.hypot, "nthroot": _root,
    "mod0": lambda a, b: np.where(b == 0, a, np.mod(a, b)),  # MATLAB's mod
    # np.power takes shortcuts for a lone exponent, which would round one point unlike many.
    "^": np.float_power, "-": np.negative,
    "min": lambda *terms: reduce(np.minimum, terms),
    "max": lambda *terms: reduce(np.maximum, terms),
}  # fmt: skip
OF_TWO = ("mod", "mod0", "arctan2", "hypot", "nthroot")


@dataclass(eq=False)
class Node:
    """Every node has a name and parts. Its class says what they mean."""

    name: str
    parts: tuple["Node", ...] = ()
    at: Place | None = None  # by default, that of its first part that was typed

    def __post_init__(self) -> None:
        parts = self.parts
        self.at = self.at or next((part.at for part in parts if part.at), None)
        self.size: int = 1 + sum(part.size for part in parts)
        self.height: int = 1 + max((part.height for part in parts), default=0)
        if self.size > limits.FORMULA_PARTS or self.height > _TALLEST:
            raise FormulaError(TOO_DEEP if self.height > _TALLEST else TOO_LARGE)
        self.varies: bool = isinstance(self, Coordinate) or any(part.varies for part in parts)
        # The indices of the sums around it that it uses.
        self.free: set[Index] = {index for part in parts for index in part.free}
        if isinstance(self, Index):
            self.free.add(self)
        elif isinstance(self, Over):
            self.free -= parts[0].free

    def __add__(self, other: "Node | int") -> "Node":
        """Add positions or lengths, and collect like terms. Typed terms stay as they were typed."""
        return tidy(Chain("+", (self, _node(other))) if other else self)

    def __sub__(self, other: "Node | int") -> "Node":
        return tidy(Chain("-", (self, _node(other))))


class Number(Node):
    """Its name is its digits."""


class Symbol(Node):
    """pi, e, or n for the dimension."""


@dataclass(eq=False)
class Index(Node):
    """The counter of one sum. Two sums have different indices, even if both are called i."""

    limits: tuple[Node, ...] = ()  # its first and last value, if they are read before the terms


class Coordinate(Node):
    """The variable at a position, counted from 1. Unless it is an indexed x, it has a name."""


class Call(Node):
    """One of `FUNCTIONS`, or the brackets "()"."""


class Chain(Node):
    """Terms or factors, from left to right. Its name is the signs between them, such as "+-+"."""


class Over(Node):
    """A sum, prod, min or max. Its parts are the index, its first and last value, and the body."""


class Pick(Node):
    """An entry of a list that was written out. Its parts are the position and then the list."""


ZERO, ONE, TWO, N = Number("0"), Number("1"), Number("2"), Symbol("n")
MINUS_ONE = Call("-", (ONE,))


def _node(value: Node | float) -> Node:
    return value if isinstance(value, Node) else Number(spell(value))


def is_sum(node: Node) -> bool:
    return isinstance(node, Chain) and node.name[0] in "+-"


def walk(node: Node) -> Iterator[Node]:
    yield node
    for part in node.parts:
        yield from walk(part)


def is_linear(node: Node) -> bool:
    """Whether the node is written as a sum of constant multiples of variables, plus a constant."""
    match node:
        case Chain(signs, factors) if node.varies and not is_sum(node):
            varying = [each for each in zip("*" + signs, factors, strict=True) if each[1].varies]
            return len(varying) == 1 and varying[0][0] == "*" and is_linear(varying[0][1])
        case Coordinate() | Call("()" | "-") | Chain() | Pick() | Over("sum"):
            return all(map(is_linear, node.parts))
    return not node.varies


def substitute(node: Node, values: Mapping[Node, Node]) -> Node:
    """Return the tree with these values in the place of their indices."""
    if node.free.isdisjoint(values):
        return node
    if isinstance(node, Index):
        return values[node]
    first, *rest = (substitute(part, values) for part in node.parts)
    if isinstance(node, Pick) and (position := constant(first) or 0) in range(1, len(rest) + 1):
        return rest[int(position) - 1]
    is_position = isinstance(node, Coordinate | Pick)
    return replace(node, parts=(tidy(first) if is_position else first, *rest))


@dataclass(frozen=True)
class Linear:
    """A constant plus multiples of n and of indices."""

    constant: float
    factors: dict[Node, float]

    def plus(self, other: "Linear", times: float = 1) -> "Linear":
        factors = dict(self.factors)
        for key, factor in other.factors.items():
            factors[key] = factors.get(key, 0) + times * factor
        kept = {key: factor for key, factor in factors.items() if factor}
        return Linear(self.constant + times * other.constant, kept)


_NOTHING = Linear(0, {})


def linear(node: Node) -> Linear | None:
    match node:
        case Number(digits):
            return Linear(float(digits), {})
        case Symbol("n") | Index():
            return Linear(0, {node: 1})
        case Call("()" | "-", (inner,)) if found := linear(inner):
            return _NOTHING.plus(found, -1) if node.name == "-" else found
        case Chain(signs, (first, *rest)):
            result = linear(first)
            for sign, operand in zip(signs, rest, strict=True):
                right = result and linear(operand)
                result = result and right and _step(result, sign, right)
            return result
    return None


def _step(left: Linear, sign: str, right: Linear) -> Linear | None:
    if sign in "+-":
        result = left.plus(right, 1 if sign == "+" else -1)
    elif sign == "*" and not left.factors:
        result = _NOTHING.plus(right, left.constant)
    elif right.factors or (sign == "/" and not right.constant):
        return None
    else:
        result = _NOTHING.plus(left, right.constant if sign == "*" else 1 / right.constant)
    return result if all(map(math.isfinite, (result.constant, *result.factors.values()))) else None


def constant(node: Node) -> float | None:
    found = linear(node)
    return found.constant if found and not found.factors else None


def tidy(node: Node) -> Node:
    """Collect like terms, so that (i + 2) - 1 is shown as i + 1."""
    found = linear(node)
    if not found or any(size % 1 for size in (found.constant, *found.factors.values())):
        return node
    signs, terms = "", list[Node]()
    for key, factor in sorted(found.factors.items(), key=lambda item: item[1] < 0):
        signs += "-" if factor < 0 else "+"
        terms.append(key if abs(factor) == 1 else Chain("*", (_node(abs(factor)), key)))
    if found.constant or not terms:
        signs += "-" if found.constant < 0 else "+"
        terms.append(_node(abs(found.constant)))
    first = Call("-", (terms[0],)) if signs[0] == "-" else terms[0]
    return Chain(signs[1:], (first, *terms[1:])) if terms[1:] else first


Ends = Mapping[Node, tuple[Node, ...]]  # the first and last value of each index, outermost first


def extreme(node: Node, ends: Ends, highest: bool) -> Linear | None:
    """The highest or lowest value of a position, as the sums around it run."""
    found = linear(node)
    for index, (low, high) in reversed(list(ends.items())):
        if found and (factor := found.factors.get(index)):
            end = linear(high if (factor > 0) == highest else low)
            found = end and found.plus(Linear(0, {index: 1}), -factor).plus(end, factor)
    return found


def ends_in(*nodes: Node) -> Ends:
    """The limits of the indices that the nodes use, as far as they have been read."""
    found: dict[Node, tuple[Node, ...]] = {}
    for index in (index for node in nodes for index in node.free if index.limits):
        found |= {**ends_in(*index.limits), index: index.limits}
    return found


def widest(index: Index, body: Node) -> tuple[Node, Node]:
    """Return the widest limits within which all the variables in `body` exist."""
    offsets = [0]
    last: Node = N
    for node in walk(body):
        if isinstance(node, Coordinate | Pick) and index in node.parts[0].free:
            position, *listed = node.parts
            last = Number(str(len(listed))) if listed else last
            offset = constant(position - index)
            if offset is None or offset % 1:
                raise FormulaError("Give this sum's limits, as in sum(x_{2i} for i in 1:n/2).")
            offsets.append(int(offset))
    return ONE - min(offsets), last - max(offsets)
