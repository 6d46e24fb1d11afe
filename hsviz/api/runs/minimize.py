"""One run from Python, called as `scipy.optimize` would be."""

from collections.abc import Callable, Iterator, Sequence
from functools import wraps
from numbers import Real
from typing import Any, ParamSpec

import numpy as np

from hsviz import limits
from hsviz.api.advice import advising
from hsviz.api.runs.results import Result
from hsviz.api.runs.single_run import SingleRun
from hsviz.api.warnings import warn
from hsviz.engine import cautions
from hsviz.engine.recording.snapshots import Snapshot, snapshots
from hsviz.engine.search.loop import Run
from hsviz.engine.search.memory import checked_memory
from hsviz.engine.settings import algorithms
from hsviz.engine.settings.algorithms import Algorithm
from hsviz.engine.settings.parameters import PARAMETERS
from hsviz.errors import InputError, blame, number, whole
from hsviz.problems.failures import own_exceptions
from hsviz.problems.own_code import adapted, own_problem
from hsviz.problems.own_code.calls import Function
from hsviz.problems.problem import Problem
from hsviz.problems.variables.bounds import read_variables

_P = ParamSpec("_P")
_BUDGET = "Use ni=, the number of improvisations. The function is called HMS + NI times."
_TOLERANCE = (
    "Harmony search has no test of convergence. Use target= to stop at a value that is good "
    "enough, or callback= for a test of your own."
)
_GRADIENT = "Harmony search uses values only, so leave it out."
_INSTEAD = {
    **dict.fromkeys(("maxiter", "max_iter", "maxfev", "maxfun", "niter", "evaluations"), _BUDGET),
    **dict.fromkeys(("tol", "atol", "ftol", "xtol", "gtol", "fatol", "xatol"), _TOLERANCE),
    **dict.fromkeys(("jac", "hess", "hessp", "polish"), _GRADIENT),
    **dict.fromkeys(("method", "strategy"), 'Use algorithm=, such as "ihs".'),
    **dict.fromkeys(("rng", "random_state"), "Use seed=, with a whole number."),
    **dict.fromkeys(("disp", "verbose"), "Long runs show their progress, unless progress=False."),
    **dict.fromkeys(("name", "optimum"), "Give it to hsviz.problem, and minimise that problem."),
    "options": "Pass each option by its own name: ni= for maxiter, and target= for a tolerance.",
    "popsize": "Use hms=, the size of the memory.",
    "init": "Use x0= for one starting point, or memory= for several.",
    "workers": "One run is sequential. hsviz.compare spreads repeated runs over workers.",
}


def _also_in_scipy_order(function: Callable[_P, Result]) -> Callable[_P, Result]:
    """Accept minimize(fun, x0, bounds=…), where Python would find the bounds given twice."""

    @wraps(function)
    def reordered(*given: Any, **named: Any) -> Result:
        if len(given) > 1 and "bounds" in named:
            if "x0" in named:
                raise InputError("The second argument is the bounds. Give them once.", "bounds")
            named["x0"], given = given[1], (given[0], named.pop("bounds"), *given[2:])
        return function(*given, **named)

    return reordered


@_also_in_scipy_order
def minimize(
    fun: Function | Problem,
    bounds: Any = None,
    algorithm: str | Algorithm = "ihs",
    ni: int = 5000,
    seed: int | None = None,
    *,
    constraints: Any = (),
    integrality: Sequence[bool] | bool | None = None,
    vectorized: bool = False,
    maximize: bool | None = None,
    memory: Any = None,
    args: Any = (),
    x0: Any = None,
    callback: Callable[..., Any] | None = None,
    target: float | None = None,
    repeats: int | None = None,
    progress: bool = True,
    **parameters: Any,
) -> Result:
    """Minimise `fun(x, *args)` within `bounds`, which are (low, high) pairs or `Variable`s.

    `fun` may also be a problem, which needs no bounds. A constraint is a function that holds when
    `g(x) <= 0`, or one of SciPy's. `fun` and each constraint are called exactly HMS + NI times.
    If `vectorized`, they instead map an (m, n) array to m values, and also see look-ahead points
    that the search discards. `parameters` are those of `hsviz.algorithm`.

    `x0` is one starting member, and `memory` several. The run stops early at a feasible value as
    good as `target`, when `callback` returns True, or on Ctrl-C. `callback` is called after each
    generation with the best x, or, if its parameter is named `intermediate_result`, the result.

    The best value of a noisy function is partly luck. `repeats` calls it that many more times at
    the best x, and the result's `fun` is then the mean of those calls.
    """
    _check_names(parameters, algorithm.params if isinstance(algorithm, Algorithm) else {})
    if isinstance(algorithm, tuple):
        raise InputError("The third argument is the algorithm. Pass args= by name.", "algorithm")
    if isinstance(fun, Problem):
        if not (isinstance(args, tuple) and not args):
            raise InputError("Give args= to hsviz.problem, where the function is.", "args")
        problem = adapted(fun, bounds, maximize, integrality, constraints)
    else:
        given: dict[str, Any] = {"constraints": constraints, "args": args, "maximize": maximize}
        bounds = _for_each_variable(bounds, x0)
        problem = own_problem(fun, bounds, integrality=integrality, vectorized=vectorized, **given)
    rows = _starting_rows(problem, x0, memory)
    if len(rows) > algorithms.algorithm(algorithm).hms and not isinstance(algorithm, Algorithm):
        parameters.setdefault("hms", len(rows))
    if isinstance(parameters.get("bw"), list) and len(parameters["bw"]) != problem.dim:
        parameters["bw"] = tuple(parameters["bw"])  # it cannot be one bw for each variable
    method = algorithms.algorithm(algorithm, **parameters)
    with blame("target"):
        target = None if target is None else number(target, "target")
    with blame("repeats"):
        repeats = 0 if repeats is None else whole(repeats, "repeats", 2, limits.NI)
    with own_exceptions():
        run = Run(problem, method, ni, seed, rows)
        return SingleRun(run, len(rows), target, callback, repeats=repeats).finish(progress)


@advising
def search(
    problem: Problem,
    algorithm: Algorithm,
    ni: int = 5000,
    seed: int | None = None,
    *,
    memory: Any = None,
) -> Iterator[Snapshot]:
    """Lazily yield the snapshots of generations 0 … `ni`.

    `memory` gives starting members as rows; any that are missing are drawn at random.
    """
    with own_exceptions():
        run = Run(problem, algorithm, ni, seed, memory)
    return _followed(run)


def _followed(run: Run) -> Iterator[Snapshot]:
    with own_exceptions():
        yield from snapshots(run)
    warn(cautions.after_run(run))


def _for_each_variable(bounds: Any, x0: Any) -> Any:
    """As in SciPy, one range such as Bounds(-5, 5) holds for every variable of x0."""
    count = np.asarray(x0, object).size
    is_one_range = np.size(bounds.lb) == 1 if hasattr(bounds, "lb") else _is_pair(bounds)
    return read_variables(bounds, count) if is_one_range and count > 1 else bounds


def _is_pair(bounds: Any) -> bool:
    is_sequence = isinstance(bounds, list | tuple | np.ndarray)
    return is_sequence and len(bounds) == 2 and all(isinstance(end, Real) for end in bounds)


def _check_names(parameters: dict[str, Any], own: dict[str, Any]) -> None:
    for name in parameters:
        if name not in PARAMETERS | own:
            known = f"An algorithm's parameters are {', '.join(PARAMETERS | own)}."
            raise InputError(f"minimize has no {name}=. {_INSTEAD.get(name, known)}", name)


def _starting_rows(problem: Problem, x0: Any, memory: Any) -> list[Any]:
    try:
        rows = [] if memory is None else list(memory)
    except TypeError:
        raise InputError("The starting memory is a table: one row for each member.") from None
    if x0 is None:
        return rows
    try:
        checked_memory(problem, 1, [np.ravel(np.asarray(x0, object))])
    except InputError as error:
        raise InputError(str(error).replace("Row 1 of the starting memory", "x0"), "x0") from None
    return [np.ravel(x0), *rows]
