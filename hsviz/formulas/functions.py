"""The objective and the constraints of a formula, as functions of many points."""

from dataclasses import dataclass

import numpy as np

from hsviz.arrays import Floats
from hsviz.formulas import tree
from hsviz.formulas.evaluate import Compiler, Part, value
from hsviz.formulas.reading import Reading
from hsviz.formulas.text.source import Place
from hsviz.problems.problem import Vectorised, excess
from hsviz.problems.variables import Equalities
from hsviz.problems.variables.equalities import joined

_TOUCHING = 1e-12  # the violation of a strict inequality whose sides are equal


@dataclass(frozen=True)
class Comparison:
    """One column of a formula's constraints: `lesser` is below `greater`, or equal to it."""

    text: str
    sides: tuple[tree.Node, ...]  # the trees of `lesser` and `greater`
    lesser: Part
    greater: Part
    relation: str
    at: Place

    @property
    def is_equality(self) -> bool:
        return self.relation == "="

    @property
    def is_linear(self) -> bool:
        return all(map(tree.is_linear, self.sides))

    def __call__(self, x: Floats) -> Floats:
        gap = excess(value(self.lesser, x), value(self.greater, x))
        return gap if "=" in self.relation else np.where(gap == 0, _TOUCHING, gap)


class Objective:
    def __init__(self, reading: Reading, dim: int) -> None:
        for pair in reading.same_lengths:
            left, right = (Compiler(dim, pair.at).whole(node) for node in (pair.left, pair.right))
            if left != right:
                raise pair.at.refuse(
                    f"With {dim} variables, these vectors differ in length. Change the dimension, "
                    "or the list."
                )
        compiler = Compiler(dim, reading.at)
        self._part, self.used = compiler.whole(reading.objective), compiler.used
        if not self.used.any():
            raise reading.at.refuse("The formula has no variable. Use x and y, or x1, x2.")

    def __call__(self, x: Floats) -> Floats:
        return value(self._part, x)[:, 0]


class Constraints:
    """Gives one column g for each comparison. The comparison holds when g ≤ 0."""

    def __init__(self, reading: Reading, dim: int) -> None:
        self.comparisons: list[Comparison] = []
        self.used = np.zeros(dim, bool)
        for rule in reading.inequalities:
            compiler = Compiler(dim, rule.at)
            parts = [compiler.whole(side) for side in rule.sides]
            self.used |= compiler.used
            for k, (relation, text) in enumerate(zip(rule.relations, rule.texts, strict=True)):
                a, b = (k + 1, k) if ">" in relation else (k, k + 1)
                if not callable(parts[a]) and not callable(parts[b]):
                    raise rule.at.refuse("This compares two constants. Use a variable.")
                sides = rule.sides[a], rule.sides[b]
                self.comparisons.append(
                    Comparison(text, sides, parts[a], parts[b], relation, rule.at)
                )
        self._columns: list[Vectorised] = [
            _equality(each, dim) if each.is_equality else each for each in self.comparisons
        ]
        self.equalities = joined(self._columns)

    def __call__(self, x: Floats) -> Floats:
        return np.concatenate([column(x) for column in self._columns], axis=1)


@np.errstate(all="ignore")
def coefficients(comparison: Comparison, dim: int) -> Floats:
    """Return a linear comparison's constant term, and then each variable's factor."""
    far = 2.0**300  # so far out that the constants vanish
    x = np.vstack([np.zeros(dim), far * np.eye(dim)])
    gaps = (value(comparison.lesser, x) - value(comparison.greater, x))[:, 0]
    if not np.isfinite(gaps).all():
        raise comparison.at.refuse("This part overflows or is undefined. Change it.")
    return np.append(gaps[0], (gaps[1:] - gaps[0]) / far)


def _equality(comparison: Comparison, dim: int) -> Equalities:
    row = coefficients(comparison, dim)
    return Equalities(row[None, 1:], -row[:1], (comparison.text,))
