"""LaTeX for a formula's tree, so that users see how their text was read."""

from typing import assert_never

from hsviz.problems.formula import tree
from hsviz.problems.formula.tree import Inequality, Node

_RELATIONS = {"<=": r" \le ", ">=": r" \ge ", "<": " < ", ">": " > "}
_FENCES = {
    "abs": (r"\left|", r"\right|"),
    "floor": (r"\left\lfloor ", r"\right\rfloor "),
    "ceil": (r"\left\lceil ", r"\right\rceil "),
    "sqrt": (r"\sqrt{", "}"),
}
_NAMES = {"log10": r"\log_{10}", "log2": r"\log_{2}"}


def typeset_inequality(rule: Inequality) -> str:
    signs = ["", *(_RELATIONS[relation] for relation in rule.relations)]
    return "".join(sign + typeset(side) for sign, side in zip(signs, rule.sides, strict=True))


def typeset(node: Node) -> str:
    match node:
        case tree.Number(text):
            digits, _, exponent = text.lower().partition("e")
            return rf"{digits}\times10^{{{int(exponent)}}}" if exponent else digits
        case tree.Symbol(name):
            return r"\pi " if name == "pi" else name
        case tree.Coordinate(anchor, offset, letter):
            if letter:
                return letter if len(letter) == 1 else rf"\mathit{{{letter}}}"
            return f"x_{{{_moved(anchor, offset) if anchor else offset}}}"
        case tree.Bracket(inner):
            return _bracketed(typeset(inner))
        case tree.Negative(inner):
            return "-" + _operand(inner)
        case tree.Chain(first, rest):
            return _chain(first, rest)
        case tree.Power(base, exponent):
            shown = typeset(base)
            plain = isinstance(base, tree.Coordinate | tree.Symbol | tree.Bracket)
            if not plain and not shown.replace(".", "").isdigit():
                shown = _bracketed(shown)
            return f"{shown}^{{{_bare(exponent)}}}"
        case tree.Call(name, arguments):
            inside = ", ".join(map(_bare, arguments))
            if name in _FENCES:
                return inside.join(_FENCES[name])
            return _NAMES.get(name, rf"\operatorname{{{name}}}") + _bracketed(inside)
        case tree.OverAll(name, body, behind, ahead):
            return rf"\{name}_{{i={1 + behind}}}^{{{_moved('n', -ahead)}}}{_bracketed(_bare(body))}"
    assert_never(node)


def _chain(first: Node, rest: tuple[tuple[str, Node], ...]) -> str:
    shown = _bare(first) if rest[0][0] == "/" else typeset(first)
    for sign, operand in rest:
        if sign == "/":
            shown = rf"\frac{{{shown}}}{{{_bare(operand)}}}"
        else:
            right = _operand(operand)
            times = r"\cdot " if right[0] in "0123456789." or right.startswith(r"\frac") else r"\,"
            shown += (times if sign == "*" else sign) + right
    return shown


def _operand(node: Node) -> str:
    shown = typeset(node)
    return _bracketed(shown) if shown.startswith("-") else shown


def _bare(node: Node) -> str:
    """Without the brackets that a fraction bar or an exponent makes needless."""
    return typeset(node.inner if isinstance(node, tree.Bracket) else node)


def _bracketed(latex: str) -> str:
    return rf"\left({latex}\right)"


def _moved(anchor: str, offset: int) -> str:
    return f"{anchor}{offset:+}" if offset else anchor
