"""A name for each constraint of any problem, found without calling its functions."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hsviz.core.problem import Problem, Vectorised
from hsviz.formulas import comparisons
from hsviz.own.calls import Call, name_of
from hsviz.own.constraints import Between, Constraints, Linear
from hsviz.problems.catalogue import CONSTRAINTS
from hsviz.problems.drafting import Constraint


def constraints_of(problem: Problem, count: int) -> list[Constraint]:
    """`count` is how many numbers its constraints gave in a run."""
    named = _of_part(problem, problem.constraints, count, 0) if problem.constraints else []
    return named if len(named) == count else _numbered(count, 0)


def _numbered(count: int, before: int) -> list[Constraint]:
    return [Constraint(f"Constraint {before + k + 1}") for k in range(count)]


def _of_part(problem: Problem, part: Vectorised, count: int, before: int) -> list[Constraint]:
    """`before` is how many constraints precede this part's."""
    # By identity, as a user's function need not be hashable.
    for built_in, constraints in CONSTRAINTS.items():
        if part is built_in:
            return list(constraints)
    if typed := comparisons(replace(problem, constraints=part)):
        return [Constraint(comparison.text) for comparison in typed]
    if isinstance(part, Constraints):
        named: list[Constraint] = []
        for inner, width in zip(part.parts, part.widths, strict=False):
            named += _of_part(problem, inner, width, before + len(named))
        return named
    if isinstance(part, Between):
        return _of_sides(part, count, before)
    if name := _function_name(part):
        return [Constraint(f"{entry} ≤ 0") for entry in _entries(name, count)]
    return _numbered(count, before)


def _of_sides(part: Between, count: int, before: int) -> list[Constraint]:
    """Its finite lower limits come first, then its upper ones."""
    width = len(part.low) * count // int(np.isfinite([part.low, part.high]).sum())
    if isinstance(part.values, Linear):
        entries = [f"(A x)[{row}]" for row in range(width)]
    elif name := _function_name(part.values):
        entries = _entries(name, width)
    else:
        return _numbered(count, before)
    return [
        Constraint(f"{entry} {relation} {limit:.12g}")
        for relation, limits in (("≥", part.low), ("≤", part.high))
        for entry, limit in zip(entries, np.resize(limits, width), strict=True)
        if np.isfinite(limit)
    ]


def _function_name(part: Callable[..., object]) -> str:
    """Empty for a lambda."""
    return name_of(part.function if isinstance(part, Call) else part, "")


def _entries(name: str, count: int) -> list[str]:
    return [name] if count == 1 else [f"{name}[{k}]" for k in range(count)]
