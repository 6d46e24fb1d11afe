"""An optimisation problem, in the form that the engine runs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from hsviz.arrays import Floats, Ints
from hsviz.core.equalities import Equalities
from hsviz.core.variables import Space, Variable
from hsviz.errors import InputError, checked_name

# Maps an (m, n) array of points to m values, or to an (m, k) array for k constraints.
Vectorised = Callable[[Floats], Floats]

ROUNDING = 1e-14  # two numbers that differ by less than this share count as equal
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


@dataclass(frozen=True)
class Optimum:
    """The best attainable value, and points that attain it."""

    value: float
    points: tuple[tuple[float, ...], ...]
    floor: float = 0.0  # an error up to this counts as 0


class _Source(dict[str, Any]):
    """The arguments that made one problem, and that therefore describe no other."""


@dataclass(frozen=True, eq=False)
class Problem:
    """Made by `hsviz.benchmark`, `formula` or `problem`. Call it on a point, or on rows of them."""

    title: str
    variables: tuple[Variable, ...]
    objective: Vectorised
    constraints: Vectorised | None = None  # each holds when it is ≤ 0
    # What each constraint is divided by, to be comparable. None: measured on the first memory.
    scales: tuple[float, ...] | None = None
    maximize: bool = False
    optimum: Optimum | None = None
    latex: tuple[str, ...] = ()  # the objective, then the constraints
    about: str = ""
    labels: tuple[str, ...] = ()
    # Whether evaluating points that the search then discards is harmless.
    look_ahead: bool = True
    # The arguments that made it, from which an experiment can make it again.
    source: Mapping[str, Any] = field(default_factory=dict)
    draw: Callable[[Floats], Any] | None = None  # a user's picture of a point, as `hsviz.shapes`
    is_benchmark: bool = False  # built in, so the published settings suit its units
    objective_name: str = ""  # what the values are, such as "SSQ"
    unit: str = ""  # of the values, such as "(m³/s)²"

    def __post_init__(self) -> None:
        object.__setattr__(self, "variables", tuple(self.variables))
        if not self.variables or not all(isinstance(v, Variable) for v in self.variables):
            raise InputError("A problem's variables are one or more hsviz.Variable.", "bounds")
        if self.equalities:
            self.equalities.check_possible(self.variables)
        for words in ("objective_name", "unit"):
            if isinstance(text := getattr(self, words), str):
                text = " ".join(text.split()) or None  # a pasted unit may hold a no-break space
            object.__setattr__(self, words, checked_name(text, words) or "")
        is_copy = isinstance(self.source, _Source)  # by `dataclasses.replace`, so with a change
        object.__setattr__(self, "source", _Source({} if is_copy else self.source))

    @property
    def own(self) -> bool:
        """Whether it may hold a user's code, so that no file can describe it in full."""
        return not self.source

    @property
    def dim(self) -> int:
        return len(self.variables)

    @property
    def bounds(self) -> list[tuple[float, float]]:
        return [(variable.low, variable.high) for variable in self.variables]

    @property
    def sign(self) -> float:
        """Turns a value into a cost, which is always minimised."""
        return -1.0 if self.maximize else 1.0

    @cached_property
    def names(self) -> tuple[str, ...]:
        return self.labels or numbered(self.dim)

    @property
    def names_objective(self) -> bool:
        return bool(self.objective_name or self.unit)

    def measure(self, error: bool = False, unnamed: str = "objective value") -> str:
        """What the values or their errors are, inside a sentence: "error in cost ($/h)"."""
        name = self.objective_name or unnamed
        if error:
            name = f"error in {name}" if self.objective_name else "error"
        if not self.unit:
            return name
        # A unit such as (m³/s)² brings its own brackets.
        return f"{name} {self.unit}" if self.unit[0] in "([" else f"{name} ({self.unit})"

    def axis_label(self, error: bool = False) -> str:
        """The measure on its own, for an axis or a column."""
        if error and not self.names_objective:
            return "Error (gap to the optimum)"
        words = self.measure(error)
        if self.objective_name and not error and not self.is_benchmark:
            return words  # a user's name may be a symbol, such as pH
        return words[0].upper() + words[1:]

    @cached_property
    def space(self) -> Space:
        return Space(self.variables, self.equalities)

    @cached_property
    def equalities(self) -> Equalities | None:
        """The linear ones among the constraints. Every harmony is moved onto them."""
        return getattr(self.constraints, "equalities", None)

    @np.errstate(all="ignore")
    def evaluate(self, points: Floats) -> tuple[Floats, Floats | None]:
        """The objective and the constraints of (m, n) points. Overflow and NaN pass silently."""
        return self.answers(points)

    def answers(self, points: Floats) -> tuple[Floats, Floats | None]:
        return self.objective(points), self.constraints(points) if self.constraints else None

    def __call__(self, x: object) -> Floats | float:
        points = np.asarray(x, dtype=float)
        values = self.evaluate(np.ascontiguousarray(np.atleast_2d(points)))[0]
        return float(values[0]) if points.ndim == 1 else values

    @np.errstate(all="ignore")
    def error(self, values: Floats, reference: float | None = None) -> Floats:
        """How far `values` fall short of `reference`, or else of the optimum. Never negative."""
        if reference is None:
            if self.optimum is None:
                raise ValueError(f"{self.title} has no known optimum")
            reference = self.optimum.value
        gap = self.sign * (values - reference)
        floor = max(self.optimum.floor if self.optimum else 0, ROUNDING * abs(reference))
        return np.where(gap <= floor, 0, gap)


@np.errstate(all="ignore")
def excess(left: Floats, right: Floats | float = 0.0, size: Floats | float = 0.0) -> Floats:
    """`left − right`, which is exactly 0 where the sides are equal within rounding.

    So 1.1 × 3 does not exceed 3.3. `size` is the sum of the sizes of the terms, if it is known.
    """
    gap: Floats = left - right
    return without_rounding(np.where(np.abs(gap) < ROUNDING * (np.abs(left) + size), 0.0, gap))


def without_rounding(gap: Floats) -> Floats:
    """A difference, with 0 where its terms have cancelled within rounding, as in 1.1 × 3 − 3.3.

    That leaves a tiny number of only a few binary digits. A value that is truly small, in whatever
    units, has all its digits.
    """
    is_tiny = np.abs(gap) < 1e-8
    if not np.count_nonzero(gap[is_tiny]):
        return gap
    digits = np.frexp(np.where(is_tiny, gap, 0))[0] * 2**5
    return np.where(is_tiny & (digits == digits.round()), 0.0, gap)


def total(terms: Floats) -> Floats:
    """Sum each row. Unlike BLAS, this rounds the same way for any number of rows."""
    rows, columns = terms.shape
    if columns > 4:
        summed: Floats = np.add.reduceat(terms.ravel(), _row_starts(rows, columns))
        return summed
    # NumPy reduces very short rows several times slower than it adds columns.
    summed = terms[:, 0]
    for column in range(1, columns):
        summed = summed + terms[:, column]
    return summed


@lru_cache(maxsize=256)
def _row_starts(rows: int, columns: int) -> Ints:
    return np.arange(0, rows * columns, columns)


def numbered(dim: int) -> tuple[str, ...]:
    return tuple(f"x{j + 1}".translate(_SUBSCRIPTS) for j in range(dim))
