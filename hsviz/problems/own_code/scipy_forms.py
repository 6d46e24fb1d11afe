"""SciPy's arguments. Those that its functions read in several ways are refused."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from hsviz.errors import InputError, blame
from hsviz.problems.own_code.calls import Function, takes
from hsviz.problems.variables import Variable
from hsviz.problems.variables.bounds import is_pair, read_variables
from hsviz.problems.variables.labels import in_variables_order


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


def check_counts_variables(bounds: Any) -> None:
    if _is_one_range(bounds):
        raise InputError(
            "These Bounds do not say how many variables there are. Write [(low, high)] * n, or "
            "give x0= to minimize, or names= to hsviz.problem.",
            "bounds",
        )


def _is_one_range(bounds: Any) -> bool:
    """Whether it is like SciPy's Bounds(-5, 5)."""
    return hasattr(bounds, "keep_feasible") and np.size(bounds.lb) == 1


def with_integrality(
    variables: tuple[Variable, ...], integrality: Any, names: Sequence[str]
) -> tuple[Variable, ...]:
    """The variables, with those that `integrality` marks as whole numbers."""
    if integrality is None:
        return variables
    flags = (
        np.asarray(in_variables_order(integrality, names, "integrality"), object).ravel().tolist()
    )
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
