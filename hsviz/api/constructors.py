"""Making problems, variants and baselines."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import wraps
from typing import Any, ParamSpec

from hsviz import formulas
from hsviz.api.progress import advising
from hsviz.core import variants
from hsviz.core.problem import Problem
from hsviz.core.variants import RATES, Algorithm, ScheduleLike
from hsviz.errors import InputError, checked_name, quoted
from hsviz.own import loading
from hsviz.own.baseline import SearchFunction, own_optimiser
from hsviz.own.calls import Function, name_of
from hsviz.own.function import own_problem
from hsviz.own.rule import Replacement, Rule, RuleFunction, own_variant
from hsviz.problems import benchmarks
from hsviz.rivals.baselines import Optimiser

_P = ParamSpec("_P")


def _announcing_named(make: Callable[_P, Problem]) -> Callable[_P, Problem]:
    """A formula with a name, in a loaded file, is a problem that links and files refer to."""

    @wraps(make)
    def made(*args: _P.args, **kwargs: _P.kwargs) -> Problem:
        problem = make(*args, **kwargs)
        if loading.is_loading() and "formula_name" in problem.source:
            loading.announce(problem := replace(problem, source={}))
        return problem

    return made


algorithm = variants.algorithm
benchmark = advising(benchmarks.benchmark)
formula = _announcing_named(advising(formulas.formula))
benchmark.__module__ = formula.__module__ = __name__  # where pickle finds them


@advising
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

    Example:
        >>> area = problem(lambda x: x[0] * x[1], {"width": (1, 5), "height": (1, 3)})
        >>> area.names, area([4, 2])
        (('width', 'height'), 8.0)
    """
    made = own_problem(
        fun,
        bounds,
        checked_name(name),
        names=names,
        constraints=constraints,
        optimum=optimum,
        args=args,
        integrality=integrality,
        maximize=maximize,
        vectorized=vectorized,
        draw=draw,
    )
    if name is not None:
        loading.announce(made)
    return made


@advising
def variant(
    rule: RuleFunction,
    name: str | None = None,
    *,
    hms: int | None = None,
    hmcr: ScheduleLike | None = None,
    par: ScheduleLike | None = None,
    bw: ScheduleLike | None = None,
    max_copies: int | None = None,
    penalty: float | None = None,
    params: Mapping[str, Any] | None = None,
    uses: Collection[str] = RATES,
    start: RuleFunction | None = None,
    replace: Replacement = "better",
) -> Algorithm:
    """Your own way to improvise, for wherever a variant can go. `hsviz.rules` has some to copy.

    Args:
        rule: `rule(state, rng)` gets an `hsviz.State` and a NumPy generator, and returns a new
            harmony, or several as rows. hsviz clips, snaps and evaluates each.
        name: Its name in menus, links and files. The default is the rule's.
        hms, hmcr, par, bw, max_copies, penalty: As in `hsviz.algorithm`, with IHS's defaults.
        params: Parameters of your own, as {"pm": 0.005}, or with a range as {"pm": (0.005, 0, 1)}.
            Whole numbers make a whole parameter.
        uses: Those of "hmcr", "par" and "bw" that the rule reads.
        start: `start(state, rng)` returns the first memory. Rows beyond HMS take the place of the
            first improvisations, and the best are kept.
        replace: When a harmony replaces the worst member: if it is "better", or "always". A
            function `replace(state, new, rng)` instead returns the row to replace, or None.

    Example:
        >>> def nudge(state, rng):
        ...     return state.best + rng.normal(size=len(state.best)) * state.bw
        >>> variant(nudge, uses=["bw"], hms=1).hms
        1
    """
    title = checked_name(name) or name_of(rule, "rule")
    parameters = {"hms": hms, "hmcr": hmcr, "par": par, "bw": bw}
    parameters |= {"max_copies": max_copies, "penalty": penalty}
    _check_free(params)
    made = own_variant(Rule(rule, title, start, replace), params or {}, uses, **parameters)
    if name is not None:
        loading.announce(made.variant)
    return made


@advising
def baseline(search: SearchFunction, name: str | None = None) -> Optimiser:
    """Any optimiser as a setup for `compare`.

    Args:
        search: Called as `search(f, low, high, evaluations, rng)`. `f` gives the cost of a point,
            or of a table of them, and `rng` is the run's NumPy generator. hsviz counts the points,
            keeps the best, and stops the search at the budget, so it need not return anything.
        name: Its name in menus, links and files. The default is the function's.

    Example:
        >>> def scatter(f, low, high, evaluations, rng):
        ...     f(rng.uniform(low, high, (evaluations, len(low))))
        >>> baseline(scatter).title
        'scatter'
    """
    made = own_optimiser(search, checked_name(name) or name_of(search, "search"))
    if name is not None:
        loading.announce(made)
    return made


def _check_free(params: object) -> None:
    """A parameter's name is its key in links and files, so it must not mean something else."""
    if params and isinstance(params, Mapping):
        from hsviz.studies.documents import taken_keys

        for name in params.keys() & taken_keys():
            message = f"{quoted(name)} is already a setting of hsviz. Use another name."
            raise InputError(message, "params")
