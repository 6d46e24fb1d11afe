"""The small set of operations that a formula can hold."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any, Literal

import numpy as np

from hsviz.errors import InputError

FUNCTIONS: dict[str, Callable[..., Any]] = {
    "sin": np.sin, "cos": np.cos, "tan": np.tan,
    "arcsin": np.arcsin, "arccos": np.arccos, "arctan": np.arctan,
    "sinh": np.sinh, "cosh": np.cosh, "tanh": np.tanh,
    "exp": np.exp, "ln": np.log, "log10": np.log10, "log2": np.log2,
    "sqrt": np.sqrt, "abs": np.abs, "sign": np.sign,
    "floor": np.floor, "ceil": np.ceil, "round": np.rint,
    "min": lambda *terms: reduce(np.minimum, terms),
    "max": lambda *terms: reduce(np.maximum, terms),
}  # fmt: skip


def refusal(text: str, at: int, advice: str) -> InputError:
    """An error whose first line gives the advice, and whose next two point at the place."""
    start = max(0, at - 30)
    excerpt = "".join(c if c.isprintable() else " " for c in text[start : at + 30])
    return InputError(f"At character {at + 1}: {advice}\n{excerpt}\n{' ' * (at - start)}^")


@dataclass(frozen=True)
class Number:
    text: str


@dataclass(frozen=True)
class Symbol:
    name: str  # pi, e, n (the dimension) or i (the position in a sum)


@dataclass(frozen=True)
class Coordinate:
    """Variable number `offset`, or number i + `offset`, or number n + `offset`."""

    anchor: Literal["", "i", "n"]
    offset: int
    letter: str = ""  # its name, if it was not written as an indexed x


@dataclass(frozen=True)
class Bracket:
    inner: "Node"


@dataclass(frozen=True)
class Negative:
    inner: "Node"


@dataclass(frozen=True)
class Chain:
    """Terms or factors, taken left to right. Flat, so a long sum is not a deep tree."""

    first: "Node"
    rest: tuple[tuple[str, "Node"], ...]  # (one of + - * /, operand)
    at: int


@dataclass(frozen=True)
class Power:
    base: "Node"
    exponent: "Node"
    at: int


@dataclass(frozen=True)
class Call:
    name: str
    arguments: tuple["Node", ...]
    at: int


@dataclass(frozen=True)
class OverAll:
    """A sum or product over every i for which all the variables in `body` exist."""

    name: str  # sum or prod
    body: "Node"
    behind: int  # how far the body reaches back from i
    ahead: int
    at: int


Node = Number | Symbol | Coordinate | Bracket | Negative | Chain | Power | Call | OverAll


@dataclass(frozen=True)
class Expression:
    text: str
    tree: Node


@dataclass(frozen=True)
class Inequality:
    text: str
    sides: tuple[Node, ...]
    relations: tuple[str, ...]  # <=, <, >= or >
