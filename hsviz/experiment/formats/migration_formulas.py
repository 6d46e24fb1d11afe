"""Spells out a version 1 formula and its bounds, so that it gives the run that it always gave."""

from contextlib import suppress
from typing import Any

from hsviz import limits
from hsviz.errors import InputError, spell, whole
from hsviz.formulas.bounds import stated_ranges
from hsviz.formulas.functions import Constraints
from hsviz.formulas.reading import Reading, read
from hsviz.problems.variables.bounds_text import DEFAULT, without_name
from hsviz.problems.variables.named_bounds import in_order, names_in


def formula_as_version_2(problem: dict[str, Any]) -> dict[str, Any]:
    """Return explicit settings for a version 1 problem. What is invalid is left to validation."""
    new = dict(problem)
    rules, bounds = _listed(problem.get("constraints")), _listed(problem.get("bounds"))
    new["bounds"] = bounds = bounds or ["-5:5"]
    with suppress(InputError):
        reading = read(problem["formula"], rules)
        new["bounds"] = _bounds(reading, bounds, problem.get("dim"))
    return new


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value] if value else []


def _bounds(reading: Reading, bounds: list[Any], stored_dim: Any) -> list[Any]:
    """Version 1 gave bounds to the variables in turn if they fitted, whatever names they held."""
    if not any(isinstance(each, str) for each in bounds):
        return bounds
    fewest = max(reading.needed, 2 if reading.any_dimension else 1)
    is_one_each = len(bounds) >= max(reading.needed, 2)
    dim = whole(stored_dim or (len(bounds) if is_one_each else fewest), "dim", 1, limits.DIMENSION)
    if len(bounds) not in (1, dim) and any(names_in(bounds)):
        from_zero = [f"x{j}" for j in range(dim)] if reading.counts_from_zero else []
        bounds = in_order(bounds, dim, reading.letters[:dim] or from_zero)
    bounds = [without_name(each) if isinstance(each, str) else each for each in bounds]
    if DEFAULT not in bounds or len(bounds) not in (1, dim):
        return bounds
    ranges = zip(*stated_ranges(Constraints(reading, dim).comparisons, dim), strict=True)
    pairs = zip(bounds * (dim // len(bounds)), ranges, strict=True)
    return [_default(*ends) if each == DEFAULT else each for each, ends in pairs]


def _default(low: float, high: float) -> str:
    """−5 to 5, unless the constraints stated a range that reached further."""
    if low > high or -5 <= low <= high <= 5:
        return "-5:5"
    if high - low < float("inf"):
        return f"{spell(low)}:{spell(high)}"
    if low >= 5:
        return f"{spell(low)}:{spell(low + 10)}"
    return f"{spell(high - 10)}:{spell(high)}" if high <= -5 else "-5:5"
