"""Turns a catalogue entry into a problem, keeping its stated optimum true."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hsviz import limits
from hsviz.arrays import Floats
from hsviz.core.bounds import rebound
from hsviz.core.problem import Optimum, Problem, Vectorised
from hsviz.core.variables import Space, Variable
from hsviz.errors import InputError, blame, choice, flag, number, whole
from hsviz.problems import bbob
from hsviz.problems.catalogue import BENCHMARKS, Benchmark

_GOLDEN_RATIO = (1 + 5**0.5) / 2


def benchmark(
    name: str,
    dim: int | None = None,
    *,
    bounds: Any = None,
    shift: float | Sequence[float] = 0.0,
    maximize: bool | None = None,
    instance: int | None = None,
) -> Problem:
    """A built-in problem by its name. `hsviz list` shows them all.

    Args:
        name: Such as "rastrigin" or "bbob-8".
        dim: The number of variables. It is 2 by default, if any number will do.
        bounds: One (low, high) pair for all variables, or one for each.
        shift: Moves the optimum of an any-dimension problem. One number is the farthest that it
            moves along each variable, in a fixed irregular pattern. A list gives the offsets.
        maximize: Whether larger values are better. The default is the problem's own goal.
        instance: Which of a BBOB function's random placements to use. The default is 1.

    Example:
        >>> benchmark("sphere", 3)([1, 2, 2])
        9.0
    """
    with blame("name"):
        listed = BENCHMARKS[choice(name, "benchmark", BENCHMARKS)]
    with blame("dim"):
        dim = _dimension(listed, dim)
    with blame("instance"):
        entry = _instance(listed, dim, instance)
    standard = standard_variables(entry, dim)
    variables = standard if bounds is None else rebound(standard, bounds, entry.labels)
    variables = tuple(map(_still_listed, variables, standard))
    points = np.broadcast_to(np.array(entry.points, float), (len(entry.points), dim))
    objective, about = entry.objective, entry.about
    with blame("shift"):
        offsets = _offsets(entry, shift, points[0], Space(variables))
    if offsets.any():
        objective = _Shifted(objective, offsets, Space(standard) if entry.better_outside else None)
        about += " Shifted: the formula applies to x minus a fixed offset."
    maximize = entry.maximize if maximize is None else flag(maximize, "maximize")
    pairs = list(zip(variables, standard, strict=True))
    widened = any(v.low < s.low or v.high > s.high for v, s in pairs)
    same_kinds = all(
        not s.discrete or (v.step == s.step and set(v.values or ()) <= set(s.values or ()))
        for v, s in pairs
    )
    optimum = None
    if maximize == entry.maximize and same_kinds and not (widened and entry.better_outside):
        optimum = _optimum(entry, points + offsets, Space(variables))
    return Problem(
        entry.title,
        variables,
        objective,
        entry.constraints,
        entry.scales,
        maximize,
        optimum,
        entry.latex,
        about,
        entry.labels,
        source={
            "name": name,
            "dim": dim,
            "bounds": [str(variable) for variable in variables],
            "shift": offsets.tolist() if np.ndim(shift) else shift,
            "maximize": maximize,
            **({} if instance is None else {"instance": instance}),
        },
        is_benchmark=True,
        objective_name=entry.objective_name,
        unit=entry.unit,
    )


def standard_variables(entry: Benchmark, dim: int) -> tuple[Variable, ...]:
    variables = tuple(map(Variable.parse, entry.bounds.split()))
    return variables * (dim // len(variables))


def _still_listed(variable: Variable, standard: Variable) -> Variable:
    """Keep the benchmark's listed values that lie in the new range, and no values between."""
    if variable.discrete or not standard.values:
        return variable
    with blame("bounds"):
        return Variable.listed(v for v in standard.values if variable.low <= v <= variable.high)


def _dimension(entry: Benchmark, dim: int | None) -> int:
    if dim is None:
        return entry.dim or 2
    dim = whole(dim, "The dimension", 1, limits.DIMENSION)
    if entry.dim not in (None, dim):
        raise InputError(f"{entry.title} has exactly {entry.dim} variables, not {dim}.")
    if dim < entry.min_dim:
        raise InputError(f"{entry.title} needs at least {entry.min_dim} variables, not {dim}.")
    if dim > entry.max_dim:
        raise InputError(f"{entry.title} has at most {entry.max_dim} variables, not {dim}.")
    return dim


def _instance(entry: Benchmark, dim: int, instance: int | None) -> Benchmark:
    number = whole(1 if instance is None else instance, "The instance", 1, limits.BBOB_INSTANCE)
    if isinstance(entry.objective, bbob.Function):
        function = replace(entry.objective, dim=dim, instance=number)
        # Only its name: the formula would need the instance's random rotations and offsets.
        latex = (rf"f_{{{function.number}}}(x)\ \text{{of BBOB, instance {number}}}",)
        value, points = function.optimum()
        return replace(entry, objective=function, dim=dim, value=value, points=points, latex=latex)
    if number != 1:
        raise InputError(f"{entry.title} has no instances: only the BBOB functions do.")
    return entry


def _offsets(entry: Benchmark, shift: Any, best: Floats, space: Space) -> Floats:
    def outside(offsets: Floats) -> Any:
        return (best + offsets < space.low) | (best + offsets > space.high)

    if isinstance(shift, Iterable) and not isinstance(shift, str):
        offsets = np.array([number(offset, "A shift") for offset in shift])
        if len(offsets) != len(best):
            raise InputError(f"The shift needs {len(best)} offsets, not {len(offsets)}.")
    else:
        # Golden-ratio steps never repeat, so no two variables move alike.
        pattern = (0.5 + _GOLDEN_RATIO * np.arange(1, len(best) + 1)) % 1 * 2 - 1
        offsets = number(shift, "The shift", low=0) * pattern
        offsets = np.where(outside(offsets), -offsets, offsets)
    if offsets.any() and entry.has_instances:
        raise InputError(f"{entry.title} is shifted already. Another instance moves its optimum.")
    if offsets.any() and not entry.shiftable:
        raise InputError(f"{entry.title} cannot be shifted: only any-dimension benchmarks can.")
    if offsets.any() and outside(offsets).any():
        raise InputError("This shift moves the optimum outside the bounds. Use a smaller one.")
    return offsets


@dataclass(frozen=True, eq=False)
class _Shifted:
    objective: Vectorised
    offsets: Floats
    # Shifting uncovers ground beyond the standard box. Where that holds better points, stay inside.
    domain: Space | None

    def __call__(self, x: Floats) -> Floats:
        moved = x - self.offsets
        return self.objective(self.domain.snap(moved) if self.domain else moved)


def _optimum(entry: Benchmark, points: Floats, space: Space) -> Optimum | None:
    allowed = points[(space.snap(points.copy()) == points).all(axis=1)]
    if not len(allowed):
        return None
    value = entry.value * (1 if entry.dim else points.shape[1])
    floor = bbob.ERROR_FLOOR if entry.has_instances else 0.0
    return Optimum(value, tuple(map(tuple, allowed.tolist())), floor)
