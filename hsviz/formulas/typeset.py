"""Writes a formula's tree as LaTeX, which shows how it was read and can be pasted back in."""

import re
from collections.abc import Sequence
from itertools import chain, count
from typing import assert_never

from hsviz.formulas import tree
from hsviz.formulas.tree import Index, Node

_RELATIONS = {"<=": r" \le ", ">=": r" \ge ", "<": " < ", ">": " > ", "=": " = "}
_FENCES = {
    "abs": (r"\left|", r"\right|"),
    "floor": (r"\left\lfloor ", r"\right\rfloor "),
    "ceil": (r"\left\lceil ", r"\right\rceil "),
    "sqrt": (r"\sqrt{", "}"),
    "cbrt": (r"\sqrt[3]{", "}"),
}
_NAMES = {"log10": r"\log_{10}", "log2": r"\log_{2}"}


def typeset_objective(node: Node, names: Sequence[str]) -> str:
    """Write the objective. Variables with their own names get a header, which shows their order."""
    shown = _Typesetter(node).show(node)
    if not names or tuple(names) == ("x", "y", "z")[: len(names)]:
        return shown
    function = next(name for name in chain("fgF", map("f{}".format, count())) if name not in names)
    return f"{function}({', '.join(map(_name, names))})={shown}"


def typeset_relations(sides: Sequence[Node], relations: Sequence[str]) -> str:
    signs = ["", *(_RELATIONS[relation] for relation in relations)]
    return "".join(s + _Typesetter(side).show(side) for s, side in zip(signs, sides, strict=True))


class _Typesetter:
    def __init__(self, root: Node) -> None:
        self._taken = {n.letter for n in tree.walk(root) if isinstance(n, tree.Coordinate)}
        self._indices: dict[Index, str] = {}

    def show(self, node: Node) -> str:
        match node:
            case tree.Number(text):
                digits, _, exponent = text.lower().partition("e")
                return rf"{digits}\times10^{{{int(exponent)}}}" if exponent else digits
            case tree.Symbol(name):
                return r"\pi " if name == "pi" else name
            case tree.Index():
                return self._indices[node]
            case tree.Coordinate(position, _, letter):
                return _name(letter) if letter else f"x_{{{self._bare(position)}}}"
            case tree.Bracket(inner):
                return _bracketed(self.show(inner))
            case tree.Negative(inner):
                return "-" + self._operand(inner)
            case tree.Chain(first, rest):
                return self._terms(first, rest) if _is_sum(node) else self._factors(first, rest)
            case tree.Power(base, exponent):
                shown = self.show(base)
                plain = isinstance(base, tree.Coordinate | tree.Symbol | Index | tree.Bracket)
                if not plain and not shown.replace(".", "").isdigit():
                    shown = _bracketed(shown)
                return f"{shown}^{{{self._bare(exponent)}}}"
            case tree.Call("nthroot", (inner, degree)):
                return rf"\sqrt[{self._bare(degree)}]{{{self._bare(inner)}}}"
            case tree.Call(name, arguments):
                inside = ", ".join(map(self._bare, arguments))
                if name in _FENCES:
                    return inside.join(_FENCES[name])
                return _NAMES.get(name, rf"\operatorname{{{name}}}") + _bracketed(inside)
            case tree.Over():
                return self._over(node)
            case tree.Pick(items, position):
                return f"{_bracketed(', '.join(map(self._bare, items)))}_{{{self._bare(position)}}}"
        assert_never(node)

    def _over(self, node: tree.Over) -> str:
        taken = {*self._taken, *self._indices.values()}
        names = chain(re.findall("^[ijk]$", node.index.name), "ijklmpqrstuvwabcgh")
        name = next((name for name in names if name not in taken), f"i{len(taken)}")
        limits = f"_{{{name}={self._bare(node.low)}}}^{{{self._bare(node.high)}}}"
        outer, self._indices = self._indices, self._indices | {node.index: name}
        body, self._indices = self._bare(node.body), outer
        return f"\\{node.name}{limits}{_bracketed(body)}"

    def _terms(self, first: Node, rest: tuple[tuple[str, Node], ...]) -> str:
        return self.show(first) + "".join(sign + self._operand(term) for sign, term in rest)

    def _factors(self, first: Node, rest: tuple[tuple[str, Node], ...]) -> str:
        if rest[0][0] == "/":
            shown = self._bare(first)
        else:
            shown = self.show(first)
            shown = _bracketed(shown) if _is_sum(first) or _ends_open(first) else shown
        for k, (sign, operand) in enumerate(rest, 1):
            if sign == "/":
                shown = rf"\frac{{{shown}}}{{{self._bare(operand)}}}"
                continue
            right = self._operand(operand)
            if _ends_open(operand) and k < len(rest) and rest[k][0] == "*":
                right = _bracketed(right)
            is_fenced = re.match(r"\\frac|\\left\((?:[-+\d.ijn]|\\left\()*\\right", right)
            times = r"\cdot " if right[0] in "0123456789." or is_fenced else r"\,"
            shown += times + right
        return shown

    def _operand(self, node: Node) -> str:
        shown = self.show(node)
        return _bracketed(shown) if shown.startswith("-") or _is_sum(node) else shown

    def _bare(self, node: Node) -> str:
        """Show the node without brackets, which a fraction bar or an exponent does not need."""
        return self.show(node.inner if isinstance(node, tree.Bracket) else node)


def _is_sum(node: Node) -> bool:
    return isinstance(node, tree.Chain) and node.rest[0][0] in "+-"


def _ends_open(node: Node) -> bool:
    """Whether it ends in a Σ, which would seem to cover a factor after it."""
    if isinstance(node, tree.Negative):
        return _ends_open(node.inner)
    if isinstance(node, tree.Chain) and node.rest[-1][0] == "*":
        return _ends_open(node.rest[-1][1])
    return isinstance(node, tree.Over)


def _name(name: str) -> str:
    found = re.fullmatch(r"([^\W\d_]+)_?([^\W_]*)", name)
    if not found:
        return r"\mathit{" + name.replace("_", r"\_") + "}"
    head = found[1] if len(found[1]) == 1 else rf"\mathit{{{found[1]}}}"
    return f"{head}_{{{found[2]}}}" if found[2] else head


def _bracketed(latex: str) -> str:
    return rf"\left({latex}\right)"
