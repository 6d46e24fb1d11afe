"""Turns a formula's tree into NumPy calls.

Every part gives an array that broadcasts against (points, positions in the enclosing sum).
Parts without variables are worked out once. All arithmetic is floating point, so no formula
can take long: 9^9^9^9 simply overflows.
"""

from collections.abc import Callable, Sequence
from typing import Any, assert_never

import numpy as np

from hsviz.arrays import Floats, total
from hsviz.problems.formula import tree
from hsviz.problems.formula.tree import FUNCTIONS, Expression, Inequality, Node, refusal

Part = Floats | Callable[[Floats], Floats]

_OPERATORS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide}
_TOUCHING = 1e-12  # the violation of a strict inequality whose sides are equal


class Objective:
    def __init__(self, expression: Expression, dim: int) -> None:
        self._part = _Compiler(expression.text, dim).part(expression.tree)
        if not callable(self._part):
            raise refusal(
                expression.text, 0, "The formula has no variable. Use x and y, or x1, x2."
            )

    def __call__(self, x: Floats) -> Floats:
        return _value(self._part, x)[:, 0]


class Constraints:
    """One column g for each comparison, which holds when g ≤ 0."""

    def __init__(self, inequalities: Sequence[Inequality], dim: int) -> None:
        self._comparisons = []
        for rule in inequalities:
            sides = [_Compiler(rule.text, dim).part(side) for side in rule.sides]
            for left, relation, right in zip(sides, rule.relations, sides[1:], strict=False):
                if not callable(left) and not callable(right):
                    raise refusal(rule.text, 0, "This compares two constants. Use a variable.")
                low, high = (left, right) if "<" in relation else (right, left)
                self._comparisons.append((low, high, "=" not in relation))

    def __call__(self, x: Floats) -> Floats:
        columns = []
        for low, high, strict in self._comparisons:
            excess = _value(low, x) - _value(high, x)
            columns.append(np.where(excess == 0, _TOUCHING, excess) if strict else excess)
        return np.concatenate(columns, axis=1)


def _value(part: Part, x: Floats) -> Floats:
    return part(x) if callable(part) else part


class _Compiler:
    def __init__(self, text: str, dim: int) -> None:
        self._text, self._dim = text, dim

    def part(self, node: Node, positions: range = range(0)) -> Part:
        """`positions` are the zero-based values of i in the enclosing sum."""
        match node:
            case tree.Number(text):
                return np.array(float(text))
            case tree.Symbol("i"):
                return np.arange(positions.start + 1.0, positions.stop + 1.0)
            case tree.Symbol(name):
                return np.array({"pi": np.pi, "e": np.e, "n": float(self._dim)}[name])
            case tree.Coordinate(anchor, offset):
                fixed = range(self._dim - 1, self._dim) if anchor == "n" else range(-1, 0)
                base = positions if anchor == "i" else fixed
                columns = slice(base.start + offset, base.stop + offset)
                return lambda x: x[:, columns]
            case tree.Bracket(inner):
                return self.part(inner, positions)
            case tree.Negative(inner):
                return self._apply(np.negative, [self.part(inner, positions)], 0)
            case tree.Chain():
                return self._chain(node, positions)
            case tree.Power():
                return self._power(node, positions)
            case tree.Call(name, arguments, at):
                return self._apply(
                    FUNCTIONS[name], [self.part(a, positions) for a in arguments], at
                )
            case tree.OverAll():
                return self._over_all(node)
        assert_never(node)

    def _apply(self, function: Callable[..., Any], parts: list[Part], at: int) -> Part:
        if not any(map(callable, parts)):
            with np.errstate(all="ignore"):
                constant = np.asarray(function(*parts))
            if not np.isfinite(constant).all():
                raise refusal(self._text, at, "This part overflows or is undefined. Change it.")
            return constant
        if len(parts) == 1 and callable(only := parts[0]):
            return lambda x: function(only(x))
        return lambda x: function(*[_value(part, x) for part in parts])

    def _chain(self, node: tree.Chain, positions: range) -> Part:
        first = self.part(node.first, positions)
        steps = [(_OPERATORS[sign], self.part(operand, positions)) for sign, operand in node.rest]
        while steps and not callable(first) and not callable(steps[0][1]):
            operator, operand = steps.pop(0)
            first = self._apply(operator, [first, operand], node.at)

        def chain(x: Floats) -> Floats:
            result = first(x) if callable(first) else first
            for operator, part in steps:
                result = operator(result, part(x) if callable(part) else part)
            return result

        return chain if steps else first

    def _power(self, node: tree.Power, positions: range) -> Part:
        base, exponent = self.part(node.base, positions), self.part(node.exponent, positions)
        if isinstance(exponent, np.ndarray) and exponent.ndim == 0 and exponent == 2:
            return self._apply(np.square, [base], node.at)
        # np.power takes shortcuts for a lone exponent, which would round one point unlike many.
        return self._apply(np.float_power, [base, exponent], node.at)

    def _over_all(self, node: tree.OverAll) -> Part:
        positions = range(node.behind, self._dim - node.ahead)

        def gather(terms: Floats) -> Floats:
            if terms.ndim < 2 or terms.shape[1] != len(positions):
                terms = terms * np.ones((1, len(positions)))
            return (total(terms) if node.name == "sum" else terms.prod(axis=1))[:, None]

        return self._apply(gather, [self.part(node.body, positions)], node.at)
