"""Turns a formula's tree into NumPy calls.

Every part gives an array that broadcasts against (points, terms of the enclosing sums).
Parts without variables are worked out once. All arithmetic is floating point, and the terms are
counted beforehand, so no formula can take long: 9^9^9^9 simply overflows.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from hsviz import limits
from hsviz.arrays import Floats, Ints
from hsviz.core.equalities import Equalities, joined
from hsviz.core.problem import ROUNDING, Vectorised, excess, total
from hsviz.formulas import tree
from hsviz.formulas.reading import Reading
from hsviz.formulas.source import FormulaError, Place, pointing_at
from hsviz.formulas.tree import FUNCTIONS, Node

Part = Floats | Callable[[Floats], Floats]
# The value of each index in each term. Nested sums are flattened into one row of terms.
Terms = dict[Node, Floats]


def _difference(left: Floats, right: Floats) -> Floats:
    gap = left - right
    return np.where(np.abs(gap) < ROUNDING * np.abs(left), 0.0, gap)


_OPERATORS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide}
_UFUNCS = {"sum": np.add, "prod": np.multiply, "min": np.minimum, "max": np.maximum}
# Inside a constraint, terms that cancel within rounding give exactly 0: (1.1x - 3.3)/7 at x = 3.
_CANCELLING: dict[str, Any] = _OPERATORS | {"+": lambda a, b: _difference(a, -b), "-": _difference}
# No formula may cost more for each variable than the longest one without nested sums could.
STEPS_PER_VARIABLE = 5 * limits.FORMULA_LENGTH // 2
_MOST_ENTRIES = 1_000_000  # of one array, when sums have more terms than there are variables
_UNDEFINED = "This part overflows or is undefined. Change it."


def value(part: Part, x: Floats) -> Floats:
    return part(x) if callable(part) else part


def _count(terms: Terms) -> int:
    return len(next(iter(terms.values()), [0]))


class Compiler:
    """Turns the tree of one objective, or the `sides` of one constraint, into a function."""

    def __init__(self, dim: int, at: Place, sides: tuple[Node, ...] = ()) -> None:
        self._dim, self._at, self._sides = dim, at, sides
        self._steps, self._widest = 0.0, 1
        self.used = np.zeros(dim, bool)

    def whole(self, node: Node) -> Part:
        with pointing_at(self._at), np.errstate(all="ignore"):
            part = self._part(node, {})
        if not callable(part) or self._widest <= self._dim:
            return part
        # A few points at a time, which limits the memory that wide sums take.
        rows = max(1, _MOST_ENTRIES // self._widest)
        return lambda x: np.vstack([part(x[k : k + rows]) for k in range(0, len(x) or 1, rows)])

    def _spend(self, steps: float) -> None:
        self._steps += steps
        allowed = STEPS_PER_VARIABLE * max(self._dim, 10)
        if self._steps > allowed:
            raise FormulaError(
                f"The sums take more than {allowed:,} steps for one point, the limit in this "
                "dimension. Use fewer terms or fewer variables."
            )

    def _part(self, node: Node, terms: Terms) -> Part:
        self._spend(_count(terms) if node.free else 1)
        match node:
            case tree.Number(digits):
                return np.array(float(digits))
            case tree.Symbol(name):
                return np.array({"pi": np.pi, "e": np.e, "n": float(self._dim)}[name])
            case tree.Index():
                return terms[node]
            case tree.Coordinate():
                return self._coordinate(node, terms)
            case tree.Chain():
                return self._chain(node, terms)
            case tree.Over():
                return self._over(node, terms if node.free else {})
            case tree.Pick():
                return self._pick(node, terms)
            case tree.Call("()", (inner,)):
                return self._part(inner, terms)
        parts = [self._part(part, terms) for part in node.parts]
        if node.name == "^" and not callable(parts[1]) and parts[1].tolist() == 2:
            return _applied(np.square, parts[:1], node.at)
        return _applied(FUNCTIONS[node.name], parts, node.at)

    def _whole_numbers(self, node: Node, terms: Terms, at: Place | None) -> Floats:
        part = self._part(node, terms)
        if callable(part):
            raise FormulaError("An index or a sum's limit cannot depend on a variable.", at)
        if (part % 1).any():
            raise FormulaError(f"With {self._dim} variables, this is not whole. Use floor(…).", at)
        return part.ravel()

    def _places(self, node: Node, terms: Terms, size: int) -> Ints:
        positions = self._whole_numbers(node.parts[0], terms, node.at)
        if len(outside := positions[(positions < 1) | (positions > size)]):
            raise FormulaError(f"This reaches entry {outside[0]:g} of {size}. Change it.", node.at)
        return positions.astype(np.intp) - 1

    def _coordinate(self, node: tree.Coordinate, terms: Terms) -> Part:
        columns = self._places(node, terms, self._dim)
        self.used[columns] = True
        if len(columns) and (np.diff(columns) == 1).all():
            run = slice(int(columns[0]), int(columns[-1]) + 1)
            return lambda x: x[:, run]
        return lambda x: x.take(columns, axis=1)

    def _pick(self, node: tree.Pick, terms: Terms) -> Part:
        listed = node.parts[1:]
        chosen = self._places(node, terms, len(listed))

        def pick(*items: Floats) -> Floats:
            result = items[0]
            for k, item in enumerate(items):
                result = np.where(chosen == k, item, result)
            return result

        if any(item.varies for item in listed):
            self._spend(len(chosen) * len(listed))
        return _applied(pick, [self._part(item, terms) for item in listed], node.at)

    def _chain(self, node: tree.Chain, terms: Terms) -> Part:
        first = self._part(node.parts[0], terms)
        # The outermost terms of a side are left to its comparison, which is faster.
        operators = _CANCELLING if self._sides and node not in self._sides else _OPERATORS
        rest = list(zip(node.name, node.parts[1:], strict=True))
        steps = [(operators[sign], self._part(part, terms)) for sign, part in rest]
        self._spend(_count(terms) * sum(not part.free for _, part in rest))
        while steps and not callable(first) and not callable(steps[0][1]):
            operator, operand = steps.pop(0)
            first = _applied(operator, [first, operand], node.at)

        def chain(x: Floats) -> Floats:
            result = first(x) if callable(first) else first
            for operator, part in steps:
                result = operator(result, part(x) if callable(part) else part)
            return result

        return chain if steps else first

    def _over(self, node: tree.Over, terms: Terms) -> Part:
        index, *ends, body = node.parts
        low, high = (
            np.broadcast_to(self._whole_numbers(end, terms, end.at or node.at), _count(terms))
            for end in ends
        )
        lengths = np.maximum(high - low + 1, 0)
        if node.name in ("min", "max") and not lengths.all():
            raise FormulaError(f"This {node.name} has no values. Change its limits.", node.at)
        # Sums of the same terms from the same start are one running sum, as in Schwefel 1.2.
        shared = body.free <= {index} and len(set(low.tolist())) == 1
        self._spend(lengths.max() if shared else lengths.sum())
        counts = lengths.astype(np.intp)
        if shared:
            inner = {index: low[0] + np.arange(counts.max())}
        else:
            inner = {outer: np.repeat(values, counts) for outer, values in terms.items()}
            starts = np.cumsum(counts) - counts
            inner[index] = np.repeat(low - starts, counts) + np.arange(counts.sum())
        self._widest = max(self._widest, _count(inner))
        gather = _gatherer(node.name, counts, running=shared)
        return _applied(gather, [self._part(body, inner)], node.at)


def _applied(function: Callable[..., Any], parts: list[Part], at: Place | None) -> Part:
    if not any(map(callable, parts)):
        constant = np.asarray(function(*parts))
        if not np.isfinite(constant).all():
            raise FormulaError(_UNDEFINED, at)
        return constant
    if len(parts) == 1 and callable(only := parts[0]):
        return lambda x: function(only(x))
    return lambda x: function(*[value(part, x) for part in parts])


def _gatherer(name: str, counts: Ints, running: bool) -> Callable[[Floats], Floats]:
    """Return a function that combines terms into one column for each of `counts`.

    Each column has its own terms, one group after another. If `running`, all columns start at the
    first term instead, as in a running sum.
    """
    ufunc, filled = _UFUNCS[name], np.flatnonzero(counts)
    width = int(counts.max() if running else counts.sum())
    starts = (np.cumsum(counts) - counts)[filled]

    def gather(terms: Floats) -> Floats:
        if terms.ndim < 2 or terms.shape[1] != width:
            terms = terms * np.ones((1, width))
        if len(counts) == 1 and width:
            return (total(terms) if name == "sum" else ufunc.reduce(terms, axis=1))[:, None]
        result = np.full((len(terms), len(counts)), 1.0 if name == "prod" else 0.0)
        if running:
            result[:, filled] = ufunc.accumulate(terms, axis=1)[:, counts[filled] - 1]
        elif width:
            flat = (np.arange(len(terms))[:, None] * width + starts).ravel()
            result[:, filled] = ufunc.reduceat(terms.ravel(), flat).reshape(-1, len(filled))
        return result

    return gather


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

    def __call__(self, x: Floats) -> Floats:
        gap = excess(value(self.lesser, x), value(self.greater, x))
        return gap if "=" in self.relation else np.where(gap == 0, _TOUCHING, gap)

    @np.errstate(all="ignore")
    def coefficients(self, dim: int) -> Floats:
        """Return a linear comparison's constant term, and then each variable's factor."""
        far = 2.0**300  # so far out that the constants vanish
        x = np.vstack([np.zeros(dim), far * np.eye(dim)])
        gaps = (value(self.lesser, x) - value(self.greater, x))[:, 0]
        if not np.isfinite(gaps).all():
            raise FormulaError(_UNDEFINED, self.at)
        return np.append(gaps[0], (gaps[1:] - gaps[0]) / far)

    def column(self, dim: int) -> Vectorised:
        """Return itself, or for an equality, the form that the search can move points onto."""
        if self.relation != "=":
            return self
        row = self.coefficients(dim)
        return Equalities(row[None, 1:], -row[:1], (self.text,))


class Objective:
    def __init__(self, reading: Reading, dim: int) -> None:
        compiler = Compiler(dim, reading.source.start)
        for left, right in reading.algebra.same_lengths:
            if compiler.whole(left) != compiler.whole(right):
                raise reading.source.refuse(f"With {dim} variables, the vectors differ in length.")
        self._part, self.used = compiler.whole(reading.objective), compiler.used
        if not self.used.any():
            raise reading.source.refuse("The formula has no variable. Use x and y, or x1, x2.")

    def __call__(self, x: Floats) -> Floats:
        return value(self._part, x)[:, 0]


class Constraints:
    """Gives one column g for each comparison. The comparison holds when g ≤ 0."""

    def __init__(self, reading: Reading, dim: int) -> None:
        self.comparisons: list[Comparison] = []
        self.used = np.zeros(dim, bool)
        for rule in reading.inequalities:
            compiler = Compiler(dim, at := rule.source.start, rule.sides)
            parts = [compiler.whole(side) for side in rule.sides]
            self.used |= compiler.used
            for k, (relation, text) in enumerate(zip(rule.relations, rule.texts, strict=True)):
                a, b = (k + 1, k) if ">" in relation else (k, k + 1)
                if not callable(parts[a]) and not callable(parts[b]):
                    raise FormulaError("This compares two constants. Use a variable.", at)
                sides = rule.sides[a], rule.sides[b]
                self.comparisons.append(Comparison(text, sides, parts[a], parts[b], relation, at))
        self._columns = [each.column(dim) for each in self.comparisons]
        self.equalities = joined(self._columns)

    def __call__(self, x: Floats) -> Floats:
        return np.concatenate([column(x) for column in self._columns], axis=1)
