"""Making problems, variants and baselines."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from functools import wraps
from typing import Any, ParamSpec

from hsviz import formulas
from hsviz.core import variants
from hsviz.core.parameters import PARAMETERS
from hsviz.core.problem import Problem
from hsviz.core.variants import RATES, Algorithm
from hsviz.errors import InputError, checked_name, quoted
from hsviz.lessons import checking
from hsviz.own import function as own_function
from hsviz.own import loading
from hsviz.own.calls import OwnSearch, SearchFunction, first_line, name_of
from hsviz.own.rule import Replacement, Rule, RuleFunction, own_variant
from hsviz.problems import benchmarks
from hsviz.progress import UnknownArgumentError, advising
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
problem = advising(own_function.problem)
check = advising(checking.check)
for _made in (benchmark, check, formula, problem):
    _made.__module__ = __name__  # where pickle finds them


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
    title = checked_name(name) or name_of(search, "search")
    own, about = OwnSearch(search, title), first_line(search) or "Your own search."
    # Its population is unknown, and counts as one member.
    made = Optimiser(title, about, "the user's own search", "", own, lambda _: 1, lambda _: 50e-6)
    if name is not None:
        loading.announce(made)
    return made


def variant(
    rule: RuleFunction,
    name: str | None = None,
    *,
    params: Mapping[str, Any] | None = None,
    uses: Collection[str] = RATES,
    start: RuleFunction | None = None,
    replace: Replacement = "better",
    **defaults: Any,
) -> Algorithm:
    """Your own way to improvise, for wherever a variant can go. `hsviz.rules` has some to copy.

    Args:
        rule: `rule(state, rng)` gets an `hsviz.State` and a NumPy generator, and returns a new
            harmony, or several as rows. hsviz clips, snaps and evaluates each.
        name: Its name in menus, links and files. The default is the rule's.
        params: Parameters of your own, as {"pm": 0.005}, or with a range as {"pm": (0.005, 0, 1)}.
            Whole numbers make a whole parameter.
        uses: Those of "hmcr", "par" and "bw" that the rule reads.
        start: `start(state, rng)` returns the first memory. Rows beyond HMS take the place of the
            first improvisations, and the best are kept.
        replace: When a harmony replaces the worst member: if it is "better", or "always". A
            function `replace(state, new, rng)` instead returns the row to replace, or None.
        defaults: The parameters of `hsviz.algorithm`, such as `hms`. The others are as in IHS.

    Example:
        >>> def nudge(state, rng):
        ...     return state.memory[0] + rng.normal(0, state.bw)
        >>> variant(nudge, uses=["bw"], hms=1).hms
        1
    """
    if key := next((key for key in defaults if key not in PARAMETERS), None):
        known = ", ".join(["rule", "name", "params", "uses", "start", "replace", *PARAMETERS])
        raise UnknownArgumentError(f"variant has no {key}=. Its arguments are {known}.", key)
    title = checked_name(name) or name_of(rule, "rule")
    if params and isinstance(params, Mapping):
        from hsviz.studies.documents import taken_keys

        if taken := sorted(params.keys() & taken_keys()):  # it is also the key in links and files
            message = f"{quoted(taken[0])} is already a setting of hsviz. Use another name."
            raise InputError(message, "params")
    made = own_variant(Rule(rule, title, start, replace), params or {}, uses, **defaults)
    if name is not None:
        loading.announce(made.variant)
    return made
