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
from hsviz.formulas.source import Place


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
    "min": lambda *terms: reduce(np.minimum, terms),
    "max": lambda *terms: reduce(np.maximum, terms),
}  # fmt: skip
OF_TWO = ("mod", "mod0", "arctan2", "hypot", "nthroot")


@dataclass(eq=False)
class _Node:
    """A node knows its size and height, so limits can be checked without walking a huge tree."""

    def __post_init__(self) -> None:
        parts = self.parts()
        self.size: int = 1 + sum(part.size for part in parts)
        self.height: int = 1 + max((part.height for part in parts), default=0)
        self.varies: bool = isinstance(self, Coordinate) or any(part.varies for part in parts)
        # The indices of the sums around it that it uses.
        self.free: set[Index] = {index for part in parts for index in part.free}
        if isinstance(self, Index):
            self.free.add(self)
        elif isinstance(self, Over):
            self.free.discard(self.index)

    def parts(self) -> tuple["Node", ...]:
        match self:
            case Coordinate(inner) | Bracket(inner) | Negative(inner):
                return (inner,)
            case Chain(first, rest):
                return (first, *(operand for _, operand in rest))
            case Power(base, exponent):
                return base, exponent
            case Call(_, arguments):
                return arguments
            case Over(_, _, low, high, body):
                return low, high, body
            case Pick(items, position):
                return (*items, position)
        return ()


@dataclass(eq=False)
class Number(_Node):
    text: str


@dataclass(eq=False)
class Symbol(_Node):
    name: str  # pi, e, or n for the dimension


@dataclass(eq=False)
class Index(_Node):
    """The counter of one sum. Two sums have different indices, even if both are called i."""

    name: str
    limits: tuple["Node", ...] = ()  # its first and last value, if they are read before the terms


@dataclass(eq=False)
class Coordinate(_Node):
    position: "Node"  # counted from 1
    at: Place
    letter: str = ""  # its name, if it was not written as an indexed x


@dataclass(eq=False)
class Bracket(_Node):
    inner: "Node"


@dataclass(eq=False)
class Negative(_Node):
    inner: "Node"
    at: Place


@dataclass(eq=False)
class Chain(_Node):
    """Terms or factors, taken from left to right. A long sum is one node, not a deep tree."""

    first: "Node"
    rest: tuple[tuple[str, "Node"], ...]  # (one of + - * /, operand)
    at: Place


@dataclass(eq=False)
class Power(_Node):
    base: "Node"
    exponent: "Node"
    at: Place


@dataclass(eq=False)
class Call(_Node):
    name: str
    arguments: tuple["Node", ...]
    at: Place


@dataclass(eq=False)
class Over(_Node):
    """The sum, product, least or greatest of `body`, for `index` from `low` to `high`."""

    name: str  # sum, prod, min or max
    index: Index
    low: "Node"
    high: "Node"
    body: "Node"
    at: Place


@dataclass(eq=False)
class Pick(_Node):
    """One entry of a list that was written out."""

    items: tuple["Node", ...]
    position: "Node"  # counted from 1
    at: Place


Node = (
    Number | Symbol | Index | Coordinate | Bracket | Negative | Chain | Power | Call | Over | Pick
)
ZERO, ONE, TWO, N = Number("0"), Number("1"), Number("2"), Symbol("n")


@dataclass(frozen=True)
class Inequality:
    sides: tuple[Node, ...]
    relations: tuple[str, ...]  # <=, <, >= or >, or all =
    texts: tuple[str, ...]  # of each relation with its two sides
    at: Place


def walk(node: Node) -> Iterator[Node]:
    waiting = [node]
    while waiting:
        yield (node := waiting.pop())
        waiting += reversed(node.parts())


def is_linear(node: Node) -> bool:
    """Whether the node is written as a sum of constant multiples of variables, plus a constant."""
    match node:
        case _ if not node.varies:
            return True
        case Chain(first, rest) if rest[0][0] in "*/":
            varying = [(sign, part) for sign, part in (("*", first), *rest) if part.varies]
            return len(varying) == 1 and varying[0][0] == "*" and is_linear(varying[0][1])
        case Coordinate() | Bracket() | Negative() | Chain() | Pick() | Over("sum"):
            return all(map(is_linear, node.parts()))
    return False


def substitute(node: Node, index: Index, value: Node) -> Node:
    """Return the tree with `value` in the place of `index`."""
    if index not in node.free:
        return node
    parts = [substitute(part, index, value) for part in node.parts()]
    match node:
        case Coordinate():
            return replace(node, position=tidy(parts[0], node.at))
        case Bracket() | Negative():
            return replace(node, inner=parts[0])
        case Chain(_, rest):
            signs = [sign for sign, _ in rest]
            return replace(node, first=parts[0], rest=tuple(zip(signs, parts[1:], strict=True)))
        case Power():
            return replace(node, base=parts[0], exponent=parts[1])
        case Call():
            return replace(node, arguments=tuple(parts))
        case Over():
            return replace(node, low=parts[0], high=parts[1], body=parts[2])
        case Pick():
            *items, position = parts
            if (known := constant(position)) and known in range(1, len(items) + 1):
                return items[int(known) - 1]
            return Pick(tuple(items), tidy(position, node.at), node.at)
    return value  # the node is the index itself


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
        case Number(text):
            return Linear(float(text), {})
        case Symbol("n"):
            return Linear(0, {N: 1})
        case Index():
            return Linear(0, {node: 1})
        case Bracket(inner):
            return linear(inner)
        case Negative(inner):
            return (found := linear(inner)) and _NOTHING.plus(found, -1)
        case Chain(first, rest):
            result = linear(first)
            for sign, operand in rest:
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


def tidy(node: Node, at: Place) -> Node:
    """Collect like terms, so that (i + 2) - 1 is shown as i + 1."""
    found = linear(node)
    if not found or any(size % 1 for size in (found.constant, *found.factors.values())):
        return node
    terms: list[tuple[str, Node]] = []
    for key, factor in sorted(found.factors.items(), key=lambda item: item[1] < 0):
        times = Chain(Number(spell(abs(factor))), (("*", key),), at)
        terms.append(("+" if factor > 0 else "-", key if abs(factor) == 1 else times))
    if found.constant or not terms:
        terms.append(("-" if found.constant < 0 else "+", Number(spell(abs(found.constant)))))
    (sign, first), *rest = terms
    first = Negative(first, at) if sign == "-" else first
    return Chain(first, tuple(rest), at) if rest else first


def add(left: Node, right: Node | int, at: Place, sign: str = "+") -> Node:
    if isinstance(right, int):
        sign = "+" if right >= 0 else "-"
        right = Number(str(abs(right)))
    return tidy(Chain(left, ((sign, right),), at), at)


class Needs:
    """Finds the fewest variables that some trees need, and whether any dimension will do."""

    def __init__(self) -> None:
        self.fewest, self.any_dimension = 1, False

    def at_least(self, count: float, at: Place) -> None:
        if count > limits.DIMENSION:
            raise at.refuse(f"This needs more variables than the limit of {limits.DIMENSION:,}.")
        self.fewest = math.ceil(max(self.fewest, count))

    def include(self, node: Node, sums: tuple[Over, ...] = ()) -> None:
        ends = {over.index: (over.low, over.high) for over in sums}
        if isinstance(node, Coordinate):
            lowest, highest = (extreme(node.position, up, ends) for up in (False, True))
            if highest and not highest.factors:
                self.at_least(highest.constant, node.at)
            self._positive(lowest, node.at)
            self.any_dimension |= _holds_n(node.position)
        elif isinstance(node, Over):
            count = add(add(node.high, node.low, node.at, "-"), 1, node.at)
            self._positive(extreme(count, True, ends), node.at)
            self.any_dimension |= _holds_n(node.low) or _holds_n(node.high)
            sums = (*sums, node)
        for part in node.parts():
            self.include(part, sums)

    def _positive(self, amount: Linear | None, at: Place) -> None:
        if amount and amount.factors.get(N, 0) > 0:
            self.at_least((1 - amount.constant) / amount.factors[N], at)


def _holds_n(node: Node) -> bool:
    return any(isinstance(part, Symbol) and part.name == "n" for part in walk(node))


def extreme(
    node: Node, highest: bool, ends: Mapping[Index, tuple[Node, ...]] | None = None
) -> Linear | None:
    """The highest or lowest value of a position, as the sums around it run, outermost first."""
    found, ends = linear(node), _limits_in(node) if ends is None else ends
    for index, (low, high) in reversed(list(ends.items())):
        if found and (factor := found.factors.get(index)):
            end = linear(high if (factor > 0) == highest else low)
            found = end and found.plus(Linear(0, {index: 1}), -factor).plus(end, factor)
    return found


def _limits_in(node: Node) -> dict[Index, tuple[Node, ...]]:
    found: dict[Index, tuple[Node, ...]] = {}
    for index in node.free:
        if index.limits:
            found |= _limits_in(index.limits[0]) | _limits_in(index.limits[1])
            found[index] = index.limits
    return found
