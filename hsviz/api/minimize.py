"""One run from Python: `minimize` as in SciPy, and `search` with its snapshots."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import wraps
from typing import Any, ParamSpec

import numpy as np

from hsviz import limits
from hsviz.api.results import Result
from hsviz.api.single_run import SingleRun
from hsviz.arrays import Floats, frozen
from hsviz.core import variants
from hsviz.core.bounds import in_variables_order
from hsviz.core.improvisation import ORIGINS, checked_memory
from hsviz.core.parameters import PARAMETERS
from hsviz.core.problem import Problem
from hsviz.core.record import columns_of
from hsviz.core.search import Run
from hsviz.core.variants import Algorithm
from hsviz.errors import InputError, blame, number, quoted, whole
from hsviz.experiment import cautions
from hsviz.own.calls import Function
from hsviz.own.failures import own_exceptions
from hsviz.own.function import adapted, bounds_for_start
from hsviz.own.function import problem as own_problem
from hsviz.own.rule_run import RuleRun, start_run
from hsviz.progress import advising, warn


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The state after generation `gn`. Its arrays are read-only and never change."""

    gn: int
    memory: Floats  # (HMS, n), best first
    values: Floats
    violations: Floats  # scaled and summed; 0 for a feasible member
    hmcr: float  # NaN for a user's variant that does without it
    par: float
    bw: Floats | None  # per variable; None for GHS
    # Generation 0 improvises nothing, so it has these defaults.
    candidate: Floats | None = None
    candidate_value: float | None = None
    origin: tuple[str, ...] | None = None  # per variable: "recall", "pitch", "random" or "own"
    accepted: bool = False
    # The best point so far. It is `memory[0]`, unless a user's replacement has let it go.
    best: Floats | None = None
    best_value: float | None = None
    reported: dict[str, float] = field(default_factory=dict)  # by a user's variant


_P = ParamSpec("_P")
_INSTEAD_OF_SCIPYS = (
    "Use ni= for maxiter, target= or callback= for a tolerance, algorithm= for method, hms= for "
    "popsize, memory= for init, seed= for rng, and progress= for disp. Harmony search needs no "
    "gradient, and one run has one worker. Names, unit, optimum and draw go to hsviz.problem."
)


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
    """Find the best point of a function within bounds, by harmony search.

    Args:
        fun: A function `fun(x, *args)`, or a problem, which needs no bounds.
        bounds: A (low, high) pair or a `Variable` for each variable.
        algorithm: A variant's name, or what `hsviz.algorithm` or `hsviz.variant` made.
        ni: The number of improvisations. A run evaluates HMS + NI points.
        seed: Decides all random numbers. Without one, each call is another run.
        constraints: Functions that hold when `g(x) <= 0`, or SciPy's constraints.
        integrality: For each variable, whether it takes only whole numbers.
        vectorized: Whether the functions map an (m, n) array to m values. They then also get
            points that the search discards.
        maximize: Whether larger values are better.
        memory: Starting members, as rows. The rest of the memory is random.
        args: Further arguments of `fun`.
        x0: One starting member.
        callback: Called after each generation with the best x, or with the result if its
            parameter is named `intermediate_result`. It stops the run by returning True.
        target: Stops the run at a feasible value that is at least this good.
        repeats: The result's `fun` is the mean of this many new calls at the best x. A function
            that is seen to be noisy gets up to 30 by itself.
        progress: Whether a long run shows its progress.
        parameters: Those of `hsviz.algorithm`, such as `hms`.

    Example:
        >>> result = minimize(lambda x: (x[0] - 1) ** 2 + x[1] ** 2, [(-5, 5), (-5, 5)], seed=0)
        >>> result.fun < 1e-6
        True
    """
    known = [*PARAMETERS, *(algorithm.params if isinstance(algorithm, Algorithm) else ())]
    if name := next((name for name in parameters if name not in known), None):
        listed = f"The algorithm's parameters are {', '.join(known)}."
        raise InputError(f"minimize has no {name}=. {_INSTEAD_OF_SCIPYS} {listed}", name)
    if isinstance(algorithm, tuple):
        raise InputError("The third argument is the algorithm. Pass args= by name.", "algorithm")
    if isinstance(fun, Problem):
        if not (isinstance(args, tuple) and not args):
            raise InputError("Give args= to hsviz.problem, where the function is.", "args")
        problem = adapted(fun, bounds, maximize, integrality, constraints)
    else:
        given: dict[str, Any] = {"constraints": constraints, "args": args, "maximize": maximize}
        bounds = bounds_for_start(bounds, x0)
        problem = own_problem(fun, bounds, integrality=integrality, vectorized=vectorized, **given)
    rows = _starting_rows(problem, x0, memory)
    if len(rows) > variants.algorithm(algorithm).hms and not isinstance(algorithm, Algorithm):
        parameters.setdefault("hms", len(rows))
    if isinstance(parameters.get("bw"), list) and len(parameters["bw"]) != problem.dim:
        parameters["bw"] = tuple(parameters["bw"])  # it cannot be one bw for each variable
    method = variants.algorithm(algorithm, **parameters)
    with blame("target"):
        target = None if target is None else number(target, "target")
    with blame("repeats"):
        repeats = 0 if repeats is None else whole(repeats, "repeats", 2, limits.NI)
    with own_exceptions():
        run = start_run(problem, method, ni, seed, rows)
        return SingleRun(run, len(rows), target, callback, repeats).finish(progress)


@advising
def search(
    problem: Problem,
    algorithm: Algorithm,
    ni: int = 5000,
    seed: int | None = None,
    *,
    memory: Any = None,
) -> Iterator[Snapshot]:
    """Follow a run one generation at a time, as a `Snapshot` of each from 0 to `ni`.

    Args:
        problem: What `hsviz.benchmark`, `hsviz.formula` or `hsviz.problem` made.
        algorithm: What `hsviz.algorithm` or `hsviz.variant` made.
        ni: The number of improvisations.
        seed: Decides all random numbers. Without one, each call is another run.
        memory: Starting members, as rows. The rest of the memory is random.

    Example:
        >>> import hsviz
        >>> [now.gn for now in search(hsviz.benchmark("sphere"), hsviz.algorithm("hs"), ni=2)]
        [0, 1, 2]
    """
    if not isinstance(problem, Problem):
        advice = "Make the problem with hsviz.benchmark, hsviz.formula or hsviz.problem."
        raise InputError(advice, "problem")
    if not isinstance(algorithm, Algorithm):
        raise InputError(f"Make {quoted(algorithm)} with hsviz.algorithm.", "algorithm")
    with own_exceptions():
        run = start_run(problem, algorithm, ni, seed, _starting_rows(problem, None, memory))
    return _snapshots(run)


def _snapshots(run: Run) -> Iterator[Snapshot]:
    log = run.rule_log if isinstance(run, RuleRun) else None
    values, violations, *_ = columns_of([(run.first_scores, run.algorithm.hms)])  # by slot

    def ranked() -> tuple[Floats, Floats, Floats]:
        order = run.memory.order
        return frozen(run.memory.points[order]), frozen(values[order]), frozen(violations[order])

    def reported(gn: int) -> dict[str, float]:
        return {name: numbers[gn] for name, numbers in log.reported.items()} if log else {}

    def rates(gn: int) -> tuple[float, float, Floats | None]:
        hmcr, par = run.algorithm.rates(np.array([gn / run.ni]))
        bw = run.improviser.bandwidth(np.array([gn]))
        return hmcr.item(), par.item(), None if bw is None else frozen(bw[0])

    state, best = ranked(), (frozen(run.best.point), run.best.value)
    yield Snapshot(0, *state, *rates(0), None, None, None, False, *best, reported(0))
    with own_exceptions():
        # A user's code is called only for the generations that are asked for.
        for window in run.windows(None if run.problem.look_ahead and not log else 1):
            recipes, scores, last = window.recipes, window.scores, window.length - 1
            bws = run.improviser.bandwidth(window.done + np.arange(1, window.length + 1))
            for row in range(window.length):
                gn, at = window.done + row + 1, window.start + row
                if accepted := row == last and window.slot is not None:
                    values[window.slot] = scores.values[row]
                    violations[window.slot] = scores.violation(row)
                    state = ranked()
                if row == last and window.leads:
                    best = frozen(run.best.point), run.best.value
                if log:
                    used = rates(log.calls[gn])
                else:
                    bw = None if bws is None else frozen(bws[row])
                    used = recipes.hmcr.item(at), recipes.par.item(at), bw
                origin = tuple(ORIGINS[each] for each in recipes.origin[0, at].tolist())
                x, value = frozen(window.candidates[row]), scores.values.item(row)
                yield Snapshot(gn, *state, *used, x, value, origin, accepted, *best, reported(gn))
    warn(cautions.after_run(run))


def _starting_rows(problem: Problem, x0: Any, memory: Any) -> list[Any]:
    x0 = in_variables_order(x0, problem.names, "x0")
    memory = in_variables_order(memory, problem.names, "memory")
    # Whatever is no table is refused with the rest of the starting memory.
    rows = [] if memory is None else list(memory) if np.iterable(memory) else [memory]
    if x0 is None:
        return rows
    try:
        checked_memory(problem, 1, [np.ravel(np.asarray(x0, object))])
    except InputError as error:
        raise InputError(str(error).replace("Row 1 of the starting memory", "x0"), "x0") from None
    return [np.ravel(x0), *rows]
