"""Writes a formula's tree as LaTeX, which shows how it was read and can be pasted back in."""

import re
from collections.abc import Sequence
from itertools import chain, count

from hsviz.formulas import tree
from hsviz.formulas.tree import Call, Node, is_sum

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
        self._taken = {n.name for n in tree.walk(root) if isinstance(n, tree.Coordinate)}
        self._indices: dict[Node, str] = {}

    def show(self, node: Node) -> str:
        match node:
            case tree.Number(text):
                digits, _, exponent = text.lower().partition("e")
                return rf"{digits}\times10^{{{int(exponent)}}}" if exponent else digits
            case tree.Symbol(name):
                return r"\pi " if name == "pi" else name
            case tree.Index():
                return self._indices[node]
            case tree.Coordinate(letter, (position,)):
                return _name(letter) if letter else f"x_{{{self._bare(position)}}}"
            case tree.Chain(signs, (first, *rest)):
                others = list(zip(signs, rest, strict=True))
                if not is_sum(node):
                    return self._factors(first, others)
                return self.show(first) + "".join(s + self._operand(term) for s, term in others)
            case tree.Over():
                return self._over(node)
            case tree.Pick(_, (position, *items)):
                return f"{_bracketed(', '.join(map(self._bare, items)))}_{{{self._bare(position)}}}"
            case Call("()", (inner,)):
                return _bracketed(self.show(inner))
            case Call("-", (inner,)):
                return "-" + self._operand(inner)
            case Call("^", (base, exponent)):
                shown = self.show(base)
                is_name = isinstance(base, tree.Coordinate | tree.Symbol | tree.Index)
                if not (is_name or base.name == "()" or shown.replace(".", "").isdigit()):
                    shown = _bracketed(shown)
                return f"{shown}^{{{self._bare(exponent)}}}"
            case Call("nthroot", (inner, degree)):
                return rf"\sqrt[{self._bare(degree)}]{{{self._bare(inner)}}}"
        inside = ", ".join(map(self._bare, node.parts))
        if node.name in _FENCES:
            return inside.join(_FENCES[node.name])
        return _NAMES.get(node.name, rf"\operatorname{{{node.name}}}") + _bracketed(inside)

    def _over(self, node: tree.Over) -> str:
        index, low, high, body = node.parts
        taken = {*self._taken, *self._indices.values()}
        names = chain(re.findall("^[ijk]$", index.name), "ijklmpqrstuvwabcgh")
        name = next((name for name in names if name not in taken), f"i{len(taken)}")
        limits = f"_{{{name}={self._bare(low)}}}^{{{self._bare(high)}}}"
        outer, self._indices = self._indices, self._indices | {index: name}
        shown, self._indices = self._bare(body), outer
        return f"\\{node.name}{limits}{_bracketed(shown)}"

    def _factors(self, first: Node, rest: list[tuple[str, Node]]) -> str:
        if rest[0][0] == "/":
            shown = self._bare(first)
        else:
            shown = self.show(first)
            shown = _bracketed(shown) if is_sum(first) or _ends_open(first) else shown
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
        return _bracketed(shown) if shown.startswith("-") or is_sum(node) else shown

    def _bare(self, node: Node) -> str:
        """Show the node without brackets, which a fraction bar or an exponent does not need."""
        return self.show(node.parts[0] if node.name == "()" else node)


def _ends_open(node: Node) -> bool:
    """Whether it ends in a Σ, which would seem to cover a factor after it."""
    is_negated = isinstance(node, Call) and node.name == "-"
    if is_negated or node.name.endswith("*"):
        return _ends_open(node.parts[-1])
    return isinstance(node, tree.Over)


def _name(name: str) -> str:
    found = re.fullmatch(r"([^\W\d_]+)_?([^\W_]*)", name)
    if not found:
        return r"\mathit{" + name.replace("_", r"\_") + "}"
    head = found[1] if len(found[1]) == 1 else rf"\mathit{{{found[1]}}}"
    return f"{head}_{{{found[2]}}}" if found[2] else head


def _bracketed(latex: str) -> str:
    return rf"\left({latex}\right)"
