"""Reads the argument `bounds`, in all its forms, into variables."""

from collections.abc import Mapping, Sequence, Set
from numbers import Real
from typing import Any

import numpy as np

from hsviz import limits
from hsviz.errors import InputError, blame, quoted, spell
from hsviz.problems.variables import bounds_text, named_bounds
from hsviz.problems.variables.kinds import Variable
from hsviz.problems.variables.labels import labelled_bounds
from hsviz.problems.variables.named_bounds import Labelled

_ZIP_ADVICE = (
    "If these are all the lower bounds and then all the upper ones, as curve_fit takes them, "
    "write list(zip(lower, upper))."
)


def bounds_entries(bounds: Any) -> list[Any]:
    """The entries of `bounds`, which may be a single one: texts, `Variable`s or `Labelled` ones."""
    with blame("bounds"):
        labels: list[str] = []
        if hasattr(bounds, "lb") and not hasattr(bounds, "to_numpy"):  # scipy.optimize.Bounds
            entries = list(zip(bounds.lb, bounds.ub, strict=True))
        elif hasattr(bounds, "items") or hasattr(bounds, "columns"):
            labels, entries = labelled_bounds(bounds)
        else:
            _check_is_not_lower_and_upper(bounds)
            is_several = _is_collection(bounds) and not isinstance(bounds, Set | range)
            entries = list(bounds) if is_several else [bounds]
            if entries and all(isinstance(entry, Real) for entry in entries):
                entries = [tuple(entries)]
        if not 1 <= len(entries) <= limits.DIMENSION:
            raise InputError(f"Give bounds for 1 to {limits.DIMENSION:,} variables.")
        read = [_read_entry(entry) for entry in entries]
        return list(map(Labelled, labels, read)) if labels else read


def given_variables(
    bounds: Any, dim: int | None = None, labels: Sequence[str] = ()
) -> list[Variable | None]:
    """What the bounds say of each variable: None where they leave it to the problem."""
    with blame("bounds"):
        entries = bounds_entries(bounds)
        dim = dim or len(entries)
        variables = [_parsed(each) for each in named_bounds.in_order(entries, dim, labels)]
        if len(variables) not in (1, dim):
            raise InputError(
                f"There are {len(variables)} bounds for {dim} variables. "
                "Give one for all variables, or one for each."
            )
        return variables * (dim // len(variables))


def read_variables(
    bounds: Any, dim: int | None = None, labels: Sequence[str] = ()
) -> tuple[Variable, ...]:
    """Variables from pairs, texts or `Variable`s: one for each, or one for all `dim`."""
    variables = given_variables(bounds, dim, labels)
    if None in variables:
        j = variables.index(None)
        raise InputError(f"Give the bounds of {labels[j] if labels else f'x{j + 1}'}.", "bounds")
    return tuple(filter(None, variables))


def rebound(
    variables: Sequence[Variable], bounds: Any, labels: Sequence[str] = ()
) -> tuple[Variable, ...]:
    """Give the variables new bounds. Each keeps its kind, unless its new bounds name another."""
    given = given_variables(bounds, len(variables), labels)
    with blame("bounds"):
        pairs = zip(given, variables, strict=True)
        return tuple(old.rebounded(new) if new else old for new, old in pairs)


def _is_collection(value: Any) -> bool:
    return np.iterable(value) and not isinstance(value, str | bytes)


def _parsed(entry: Variable | str) -> Variable | None:
    if isinstance(entry, Variable):
        return entry
    return None if entry == bounds_text.DEFAULT else Variable.parse(entry)


def _read_entry(entry: Any) -> Variable | Labelled | str:
    if isinstance(entry, Variable | Labelled | str):
        return entry
    if isinstance(entry, range) and entry:
        low, high = sorted((entry[0], entry[-1]))
        return Variable(low, high, abs(entry.step))
    if isinstance(entry, Set | range):
        return Variable.listed(entry)
    pair = list(entry) if _is_collection(entry) else []
    if hasattr(entry, "items"):  # such as a row of a table, whose labels must be the two ends
        labels, found = labelled_bounds(entry)
        pair = [] if labels or isinstance(entry, Mapping) else np.ravel(found).tolist()
    if len(pair) != 2:
        raise InputError(f"Bounds are (low, high) pairs, one per variable, not {quoted(entry)}.")
    return Variable(*pair)


def _check_is_not_lower_and_upper(bounds: Any) -> None:
    """Refuse what makes more sense as curve_fit's (lower, upper) than as two pairs."""
    if not _has_two(bounds) or any(isinstance(end, Set | range | str) for end in bounds):
        return
    if any(hasattr(end, "items") and isinstance(next(iter(end.keys()), 0), str) for end in bounds):
        return  # their labels tell
    try:
        lower, upper = (np.asarray(end, float) for end in bounds)
        if (lower < upper).size < 2 or not (lower < upper).all():
            return
    except (TypeError, ValueError):
        return
    if lower.shape != (2,) or upper.shape != (2,) or lower[0] > lower[1] or upper[0] > upper[1]:
        raise InputError(f"Bounds are (low, high) pairs, one per variable. {_ZIP_ADVICE}")
    (a, b), (c, d) = (map(spell, end) for end in (lower, upper))
    if a == b or c == d or (isinstance(bounds, tuple) and not isinstance(bounds[0], tuple)):
        raise InputError(
            f"These bounds have two meanings. For x₁ from {a} to {b} and x₂ from {c} to {d}, "
            f'write ["{a}:{b}", "{c}:{d}"]. {_ZIP_ADVICE}'
        )


def is_pair(bounds: Any) -> bool:
    """Whether the bounds are just two numbers."""
    return _has_two(bounds) and all(isinstance(end, Real) for end in bounds)


def _has_two(bounds: Any) -> bool:
    if isinstance(bounds, np.ndarray):
        return bounds.ndim > 0 and len(bounds) == 2
    return isinstance(bounds, list | tuple) and len(bounds) == 2
