"""Problems made of a user's Python functions, with SciPy's arguments."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np

from hsviz import limits
from hsviz.arrays import Floats
from hsviz.core.bounds import bounds_entries, in_variables_order, is_pair, read_variables, rebound
from hsviz.core.problem import Optimum, Problem, numbered
from hsviz.core.variables import Variable
from hsviz.errors import InputError, blame, checked_name, flag, number, quoted
from hsviz.own.calls import Function, Objective, first_line, name_of, stacked, takes
from hsviz.own.constraints import Constraints, parts_of, read_constraints
from hsviz.own.failures import own_exceptions
from hsviz.own.loading import announce


def read_args(function: Function, args: Any) -> tuple[Any, ...]:
    """SciPy's `minimize` passes a list as one argument, and `differential_evolution` as several."""
    if isinstance(args, tuple):
        return args
    if not isinstance(args, list) or takes(function, 1 + len(args)) is False:
        return (args,)
    if args and takes(function, 2) is not False:
        raise InputError(
            "args is a list, which your function could take as one argument or as several. "
            "Write args=tuple(items) for several, or args=(items,) for one.",
            "args",
        )
    return tuple(args)


def bounds_for_start(bounds: Any, x0: Any) -> Any:
    """The bounds of `minimize`. As in SciPy, one range holds for every variable of x0."""
    if x0 is not None and (is_pair(bounds) or _is_one_range(bounds)):
        count = len(x0) if isinstance(x0, dict) else np.asarray(x0, object).size
        return read_variables(bounds, count)
    if is_pair(bounds) and not isinstance(bounds, tuple):  # SciPy's minimize has x0 in this place
        pair = f"{bounds[0]:g}, {bounds[1]:g}"
        raise InputError(
            f"[{pair}] may be a starting point, or the bounds of one variable. For one variable, "
            f"write [({pair})]. Otherwise give a (low, high) for each variable, and x0=[{pair}].",
            "bounds",
        )
    return bounds


def _is_one_range(bounds: Any) -> bool:
    """Whether it is like SciPy's Bounds(-5, 5)."""
    return hasattr(bounds, "keep_feasible") and np.size(bounds.lb) == 1


def with_integrality(
    variables: tuple[Variable, ...], integrality: Any, names: Sequence[str]
) -> tuple[Variable, ...]:
    """The variables, with those that `integrality` marks as whole numbers."""
    if integrality is None:
        return variables
    ordered = in_variables_order(integrality, names, "integrality")
    flags = np.asarray(ordered, object).ravel().tolist()
    with blame("integrality"):
        # A short list of numbers holds positions, as MATLAB's intcon does.
        is_one_for_all = np.isscalar(integrality) or (len(flags) == 1 and type(flags[0]) is bool)
        flags *= len(variables) if is_one_for_all else 1
        if len(flags) != len(variables) or not all(each in (0, 1) for each in flags):
            raise InputError(
                f"integrality takes True or False for each of the {len(variables)} variables, "
                "and not positions or types. Write it like [False, True, False]."
            )
        pairs = zip(variables, flags, strict=True)
        return tuple(v.whole() if whole and not v.discrete else v for v, whole in pairs)


class OwnProblem(Problem):
    """A problem that calls a user's functions."""

    def answers(self, points: Floats) -> tuple[Floats, Floats | None]:
        if self.look_ahead or not self.constraints or len(points) < 2:
            return super().answers(points)
        # Each point's constraints follow its objective at once, as they may share a simulation.
        answers = [(self.objective(x), self.constraints(x)[0]) for x in points[:, None]]
        values, rows = zip(*answers, strict=True)
        return np.hstack(values), stacked(rows, "The constraints")

    def __call__(self, x: object) -> Floats | float:
        with own_exceptions():
            return super().__call__(x)


def problem(
    fun: Function,
    bounds: Any,
    name: str | None = None,
    *,
    names: Sequence[str] | None = None,
    constraints: Any = (),
    optimum: float | None = None,
    args: Any = (),
    integrality: Sequence[bool] | bool | None = None,
    maximize: bool = False,
    vectorized: bool = False,
    draw: Function | None = None,
    objective_name: str = "",
    unit: str = "",
) -> Problem:
    """Your own function as a problem, for wherever a benchmark can go.

    Args:
        fun: Called as `fun(x, *args)`, and returns a number.
        bounds: For each variable a (low, high) pair, text such as "0:9:int", a set or a range of
            allowed values, or a `Variable`. In a dictionary or a table, the labels decide.
        name: Its name in menus, links and files. The default is the function's.
        names: The variables' names, for tables and plots.
        constraints: Functions that hold when `g(x) <= 0`, or SciPy's constraints.
        optimum: The best attainable value, if it is known.
        args: A tuple of further arguments for `fun`.
        integrality: True for each variable that is a whole number.
        maximize: Whether larger values are better.
        vectorized: Whether the functions take m points at once, as an (m, n) array.
        draw: `draw(x)` returns a list of `hsviz.shapes`, to show the best harmony as a picture.
        objective_name, unit: What the values are, such as "SSQ" and "(m³/s)²", for axes and tables.

    Example:
        >>> area = problem(lambda x: x[0] * x[1], {"width": (1, 5), "height": (1, 3)})
        >>> area.names, area([4, 2])
        (('width', 'height'), 8.0)
    """
    if draw is not None and not callable(draw):
        raise InputError(f"draw must be a function of x, not {quoted(draw)}.", "draw")
    if not callable(fun):
        typed = " Text goes to hsviz.benchmark or hsviz.formula." if isinstance(fun, str) else ""
        raise InputError(f"The objective must be a function of x, not {quoted(fun)}.{typed}")
    if bounds is None:
        raise InputError("Harmony search needs bounds: a (low, high) for each variable.", "bounds")
    if names is None and _is_one_range(bounds):
        raise InputError(
            "These Bounds do not say how many variables there are. Write [(low, high)] * n, or "
            "give x0= to minimize, or names= to hsviz.problem.",
            "bounds",
        )
    entries, vectorized = bounds_entries(bounds), flag(vectorized, "vectorized")
    labels = _variable_names(names, entries)
    variables = read_variables(entries, len(labels) or None, labels)
    names = labels or numbered(len(variables))
    variables = with_integrality(variables, integrality, names)
    parts = read_constraints(constraints, variables, names, vectorized)
    with blame("optimum"):
        known = None if optimum is None else Optimum(number(optimum, "The known optimum"), ())
    made = OwnProblem(
        checked_name(name) or name_of(fun, "function"),
        variables,
        Objective(fun, read_args(fun, args), vectorized),
        Constraints(parts) if parts else None,
        maximize=maximize is not None and flag(maximize, "maximize"),
        optimum=known,
        about=first_line(fun),
        labels=labels,
        look_ahead=vectorized,
        draw=draw,
        objective_name=objective_name,
        unit=unit,
    )
    if name is not None:
        announce(made)
    return made


def adapted(
    problem: Problem,
    bounds: Any = None,
    maximize: bool | None = None,
    integrality: Any = None,
    constraints: Any = (),
) -> Problem:
    """Return the problem with other bounds, another goal, whole variables or more constraints."""
    variables = problem.variables
    if bounds is not None:
        variables = rebound(variables, bounds, problem.labels)
    variables = with_integrality(variables, integrality, problem.names)
    if variables != problem.variables:
        problem = replace(problem, variables=variables, optimum=None)
    if added := read_constraints(constraints, variables, problem.names):
        joined = Constraints((*parts_of(problem), *added))
        own = OwnProblem(**{each.name: getattr(problem, each.name) for each in fields(problem)})
        problem = replace(own, constraints=joined, scales=None, optimum=None, look_ahead=False)
    if maximize is not None and flag(maximize, "maximize") != problem.maximize:
        problem = replace(problem, maximize=not problem.maximize, optimum=None)
    return problem


def _variable_names(names: Any, entries: Collection[Any]) -> tuple[str, ...]:
    """Those given, or else the labels of the bounds. One range holds for any number of names."""
    if isinstance(entries, dict):
        names, count = (list(entries) if names is None else names), 1
    elif names is None:
        return ()
    else:
        count = len(entries)
    is_list = isinstance(names, Iterable) and not isinstance(names, str | set | frozenset)
    found = tuple(checked_name(name, "names") or "" for name in names) if is_list else ()
    wanted = count if count > 1 else min(max(len(found), 1), limits.DIMENSION)
    if len(found) != wanted or len(set(found) - {""}) != wanted:
        raise InputError(
            f"names= is a list of {wanted} different names, one per variable.", "names"
        )
    return found
