"""A user's constraints in any of SciPy's forms, as values that hold when they are ≤ 0."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hsviz.arrays import Bools, Floats
from hsviz.core.equalities import TOLERANCE, Equalities, joined
from hsviz.core.problem import Problem, Vectorised, excess, without_rounding
from hsviz.core.variables import Space, Variable
from hsviz.errors import InputError, blame, quoted
from hsviz.own.calls import Call, stacked
from hsviz.own.failures import OwnCodeError, at

_RANDOM_CHECKS = 8


@np.errstate(all="ignore")
def linear_parts(function: Vectorised, variables: Sequence[Variable]) -> tuple[Floats, Floats]:
    """A and c of function(x) = A x + c. An entry of c is NaN where the function is not linear.

    It calls the function n + 11 times, at allowed points only.
    """
    space, n = Space(variables), len(variables)
    start = space.snap(np.zeros(n))  # near zero, the least is lost to rounding
    ends = space.snap(np.where(space.high - start >= start - space.low, space.high, space.low))
    inside = space.uniform(np.random.default_rng(0).random((_RANDOM_CHECKS, n)))
    others = np.vstack([inside, space.low, space.high])  # a kink may lie close to a bound
    values = function(np.vstack([start, np.where(np.eye(n), ends, start), others]))
    matrix = np.where(ends == start, 0, (values[1 : n + 1] - values[0]).T / (ends - start))
    terms = (others - start)[:, None] * matrix
    errors = np.abs(values[0] + terms.sum(axis=2) - values[n + 1 :])
    fits = (errors <= 1e-11 * (np.abs(terms).sum(axis=2) + np.abs(values[0]))).all(axis=0)
    offsets = values[0] - (matrix * start).sum(axis=1)
    return matrix, np.where(fits & matrix.any(axis=1), offsets, np.nan)


@np.errstate(all="ignore")
def can_be_hit(function: Vectorised, variables: Sequence[Variable]) -> Bools:
    """For each of the function's values, whether a random search can hit one value exactly.

    It can if the value stays the same while the continuous variables change, at least somewhere.
    A value that is the same everywhere does not come from x, but from something stored.
    """
    space = Space(variables)
    first, second = space.uniform(np.random.default_rng(0).random((2, 30, len(variables))))
    second[:, space.is_discrete] = first[:, space.is_discrete]
    before, after = function(first), function(second)
    stays: Bools = (before == after).any(axis=0) & (before != before[0]).any(axis=0)
    return stays


_FROM_X_ALONE = (
    "hsviz moves each harmony onto an equality before it calls the objective. So an equality must "
    "be linear, and be computed from x alone, not from a result that the objective has stored. "
    "Solve any other for one variable, and leave that variable out. Or allow a margin, as in "
    "NonlinearConstraint(h, -0.01, 0.01)."
)


@dataclass(frozen=True, eq=False)
class Constraints:
    parts: tuple[Vectorised, ...]
    # How many numbers each part gives. Only a call can tell, and naming them must not make one.
    widths: list[int] = field(default_factory=list, init=False)

    def __call__(self, points: Floats) -> Floats:
        try:
            answers = [part(points) for part in self.parts]
        except OverflowError:
            if len(points) > 1:
                return stacked([self(point)[0] for point in points[:, None]], "The constraints")
            # An overflow has no sign, so the point counts as breaking every constraint.
            return np.full((1, sum(self.widths) or 1), np.inf)
        self.widths[:] = [answer.shape[-1] for answer in answers]
        return without_rounding(np.concatenate(answers, axis=1))

    @property
    def equalities(self) -> Equalities | None:
        return joined(self.parts)


@dataclass(frozen=True, eq=False)
class Between:
    """low ≤ values ≤ high, as one constraint for each finite side."""

    values: Vectorised
    low: Floats
    high: Floats
    is_linear: Bools | None = None  # which of the values are held by `equalities`
    equalities: Equalities | None = None
    reach: Floats | float = 0.0  # how large the terms of each equality can get within the bounds

    def __call__(self, points: Floats) -> Floats:
        values = self.values(points)
        if len(self.low) not in (1, width := values.shape[1]):
            raise OwnCodeError(f"A constraint gives {width} numbers for {len(self.low)} limits.")
        ends = np.full((2, width), [self.low, self.high])
        is_upper, columns = np.isfinite(ends).nonzero()
        if self.equalities:
            values = values.copy()
            values[:, self.is_linear] = self._verified(self.equalities, points, values)
        size = self.values.sizes(points).take(columns, 1) if isinstance(self.values, Linear) else 0
        above = excess(values.take(columns, 1), ends[is_upper, columns], size)
        return np.where(is_upper, above, 0 - above)

    def _verified(self, equalities: Equalities, points: Floats, values: Floats) -> Floats:
        """The equalities' values without rounding. The function decides whether they are met."""
        gaps, scales = equalities.gaps(points)
        found, wanted = values[:, self.is_linear], self.low[self.is_linear]
        if (misread := abs(wanted - found - gaps) > TOLERANCE * (self.reach + scales)).any():
            row, which = np.argwhere(misread)[0]
            raise OwnCodeError(
                f"An equality seemed to be {equalities.texts[which]}, but gave another "
                f"value{at(points[row])}. {_FROM_X_ALONE}"
            )
        return np.where(abs(found - wanted) <= TOLERANCE * scales, wanted, found)


@dataclass(frozen=True, eq=False)
class Linear:
    matrix: Floats

    def __call__(self, points: Floats) -> Floats:
        # Not a matrix product, whose rounding would depend on the number of points.
        return np.array([(self.matrix * x).sum(axis=1) for x in points])

    def sizes(self, points: Floats) -> Floats:
        """The sums of the sizes of the terms."""
        return np.abs(points) @ np.abs(self.matrix.T)


def parts_of(problem: Problem) -> tuple[Vectorised, ...]:
    """The functions that give its constraints."""
    if isinstance(problem.constraints, Constraints):
        return problem.constraints.parts
    return (problem.constraints,) if problem.constraints else ()


def overflows(problem: Problem) -> list[Floats]:
    """The latest points at which one of the user's functions raised OverflowError."""
    parts = (part.values if isinstance(part, Between) else part for part in parts_of(problem))
    calls = [function for function in (problem.objective, *parts) if isinstance(function, Call)]
    return [point for call in calls for point in call.overflows.copy()]


def read_constraints(
    given: Any, variables: Sequence[Variable], names: Sequence[str], vectorized: bool = False
) -> tuple[Vectorised, ...]:
    """The argument `constraints`, which may be none, one or several."""
    if not isinstance(given, Iterable) or isinstance(given, str | Mapping):
        given = [] if given is None else [given]
    with blame("constraints"):
        parts = [_read(each, len(variables), vectorized) for each in given]
        return tuple(_with_equalities(part, variables, names) for part in parts if part)


def _with_equalities(
    part: Vectorised, variables: Sequence[Variable], names: Sequence[str]
) -> Vectorised:
    """Find the linear equalities, and refuse others that a random search would never meet."""
    if not isinstance(part, Between) or not (part.low == part.high).any():
        return part
    all_discrete = all(variable.discrete or variable.fixed for variable in variables)
    try:
        if isinstance(part.values, Linear):
            matrix, offsets = part.values.matrix, np.zeros(len(part.values.matrix))
        else:
            matrix, offsets = linear_parts(part.values, variables)
        if len(part.low) not in (1, len(matrix)):  # the first call of a run reports it
            return part
        low, high = np.resize(part.low, len(matrix)), np.resize(part.high, len(matrix))
        is_linear = (low == high) & np.isfinite(offsets) & np.isfinite(matrix).all(axis=1)
        others = (low == high) & ~is_linear
        must_be_hit = others.any() and not all_discrete
        if must_be_hit and not can_be_hit(part.values, variables)[others].all():
            raise InputError(f"A constraint is an equality, but not a linear one. {_FROM_X_ALONE}")
    except (OwnCodeError, OverflowError) as error:
        if all_discrete:
            return part
        raise OwnCodeError(f"An equality failed on its own. {_FROM_X_ALONE}\n{error}") from None
    if not is_linear.any():
        return part
    matrix, targets = matrix[is_linear], (low - offsets)[is_linear]
    texts = tuple(_written(row, target, names) for row, target in zip(matrix, targets, strict=True))
    largest = [max(abs(variable.low), abs(variable.high)) for variable in variables]
    reach = np.abs(matrix) @ largest + np.abs(low[is_linear])
    return Between(part.values, low, high, is_linear, Equalities(matrix, targets, texts), reach)


def _written(row: Floats, target: float, names: Sequence[str]) -> str:
    terms = [
        f"{'−' if a < 0 else '+'} {'' if abs(a) == 1 else f'{abs(a):g} '}{name}"
        for a, name in zip(row, names, strict=True)
        if a
    ]
    shown = terms if len(terms) <= 5 else [*terms[:2], "+ …", terms[-1]]
    return f"{' '.join(shown).removeprefix('+ ') or 0} = {target + 0:.12g}".replace("-", "−")


def _read(given: Any, dim: int, vectorized: bool) -> Vectorised | None:
    if callable(given):
        return Call(given, vectorized=vectorized)
    if isinstance(given, Mapping) and callable(given.get("fun")):  # as scipy.optimize.minimize's
        kind, args = str(given.get("type")).lower(), given.get("args", ())
        if kind not in ("ineq", "eq"):
            raise InputError('A constraint\'s "type" must be "ineq" (fun(x) >= 0) or "eq".')
        call = Call(given["fun"], tuple(args) if np.iterable(args) else (args,), vectorized)
        return _between(call, 0, 0 if kind == "eq" else np.inf)
    if not (hasattr(given, "lb") and hasattr(given, "ub")):
        typed = " Typed constraints go with hsviz.formula." if isinstance(given, str) else ""
        raise InputError(
            "Each constraint must be a function of x, a NonlinearConstraint or a "
            f"LinearConstraint, not {quoted(given)}.{typed}"
        )
    if np.any(getattr(given, "keep_feasible", False)):
        raise InputError(
            "Harmony search cannot keep_feasible: it also calls your function at points that break "
            "a constraint. Leave keep_feasible out, and return np.nan where there is no value."
        )
    if hasattr(given, "fun"):
        return _between(Call(given.fun, vectorized=vectorized), given.lb, given.ub)
    matrix = getattr(given, "A", np.eye(dim))  # scipy.optimize.Bounds has none
    matrix = np.array(matrix.toarray() if hasattr(matrix, "toarray") else matrix, float, ndmin=2)
    if matrix.shape[1] != dim:
        raise InputError(f"A LinearConstraint has {matrix.shape[1]} columns for {dim} variables.")
    return _between(Linear(matrix), given.lb, given.ub)


def _between(values: Vectorised, lb: Any, ub: Any) -> Between | None:
    """None if it limits nothing."""
    try:
        low, high = np.broadcast_arrays(np.ravel(lb).astype(float), np.ravel(ub).astype(float))
    except (TypeError, ValueError):
        raise InputError("A constraint's lb and ub must be numbers, equally many.") from None
    if not ((low <= high) & (low < np.inf) & (high > -np.inf)).all():
        raise InputError("A constraint's lb must be at most its ub. Use np.inf for no limit.")
    return Between(values, low, high) if np.isfinite([low, high]).any() else None
