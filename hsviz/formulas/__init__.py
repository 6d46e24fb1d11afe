"""Reads a typed formula. The text is never executed as Python.

`source` rewrites LaTeX and code in one notation, `statements` cuts it into lines, and `names` into
tokens. `parser` walks through them with a `cursor`, helped by `sums` and `indices`, and `algebra`
combines what it finds into a `tree`. `reading` leads through these steps. Then `evaluate` and
`typeset` take the tree.
"""

from collections.abc import Sequence
from typing import Any

from hsviz import limits
from hsviz.core.bounds import bounds_entries, given_variables, names_in
from hsviz.core.problem import Optimum, Problem, numbered
from hsviz.core.variables import DEFAULT, name_in
from hsviz.errors import InputError, blame, checked_name, flag, number, whole
from hsviz.formulas.bounds import completed
from hsviz.formulas.evaluate import Comparison, Constraints, Objective
from hsviz.formulas.reading import Reading
from hsviz.formulas.source import Source, language_of
from hsviz.formulas.statements import Program
from hsviz.formulas.typeset import typeset_objective, typeset_relations


def formula(
    text: str,
    bounds: Any = None,
    dim: int | None = None,
    *,
    constraints: str | Sequence[str] = (),
    maximize: bool | None = None,
    optimum: float | None = None,
    name: str | None = None,
    objective_name: str = "",
    unit: str = "",
) -> Problem:
    """Make a problem from typed or pasted mathematics.

    Args:
        text: The objective. docs/formulas.md gives the syntax.
        bounds: One entry for all variables, or one for each. They may be left out where the linear
            constraints limit a variable on both sides.
        dim: The number of variables. By default, as many as the bounds or the text have.
        constraints: Comparisons, such as "x + y <= 4".
        maximize: By default, what the text says, and otherwise False.
        optimum: The best value, if it is known.
        name: What stands for the text in tables and figures.
        objective_name, unit: What the values are, such as "SSQ" and "(m³/s)²", for axes and tables.

    Example:
        >>> formula("Maximise 3x + 2y subject to x + y <= 40, x, y >= 0").bounds
        [(0.0, 40.0), (0.0, 40.0)]
    """
    name = checked_name(name)
    rules = [constraints] if isinstance(constraints, str) else list(constraints)
    reading = Reading(text, rules)
    maximize = _goal(reading, maximize)
    bounds = bounds_entries(DEFAULT if bounds is None else bounds)
    dim = _dimension(reading, bounds, dim)
    labels = reading.labels(dim)
    from_zero = [] if labels else reading.names_from_zero(dim)
    _check_named_bounds(bounds, labels, from_zero)
    given = given_variables(bounds, dim, labels or from_zero)
    objective = Objective(reading, dim)
    limits_of = Constraints(reading, dim)
    reading.check_dimension(objective.used | limits_of.used)
    variables = completed(given, limits_of.comparisons, labels or from_zero or numbered(dim))
    with blame("optimum"):
        optimum = None if optimum is None else number(optimum, "The known optimum")
    titles = {"formula_name": name, "objective_name": objective_name, "unit": unit}
    return Problem(
        name or "Your formula",
        variables,
        objective,
        limits_of if reading.inequalities else None,
        maximize=maximize,
        optimum=None if optimum is None else Optimum(optimum, points=()),
        latex=(
            typeset_objective(reading.objective, reading.letters[:dim]),
            *(typeset_relations(rule.sides, rule.relations) for rule in reading.inequalities),
        ),
        labels=labels,
        objective_name=objective_name,
        unit=unit,
        source={
            "formula": text,
            "dim": dim,
            "bounds": [str(each or DEFAULT) for each in given],
            "constraints": rules,
            "maximize": maximize,
        }
        | ({} if optimum is None else {"optimum": optimum})
        | {key: text for key, text in titles.items() if text},
    )


def _goal(reading: Reading, maximize: bool | None) -> bool:
    maximize = bool(reading.maximize) if maximize is None else flag(maximize, "maximize")
    if reading.maximize not in (None, maximize):
        says, given = ("minimise", "maximise") if maximize else ("maximise", "minimise")
        message = f"The formula says to {says}, but the goal is set to {given}. Change one of them."
        raise InputError(message, "maximize")
    return maximize


def _dimension(reading: Reading, bounds: Any, dim: int | None) -> int:
    if dim is None:
        is_one_for_each = len(bounds) > 1 and not any(names_in(bounds))
        dim = len(bounds) if is_one_for_each else max(len(bounds), reading.usual_dim)
    with blame("dim"):
        dim = whole(dim, "The dimension", 1, limits.DIMENSION)
        if dim < (fewest := reading.algebra.fewest):
            raise InputError(f"The formula needs {fewest} variables, but there are {dim}.")
    return dim


def _check_named_bounds(bounds: Any, labels: Sequence[str], from_zero: list[str]) -> None:
    if [name_in(str(each)) for each in bounds] == ["x"] and "x" in labels and labels[1:]:
        advice = "The bounds name only x. Name every variable, or write them like 0:1 for all."
        raise InputError(advice, "bounds")
    names = set(filter(None, names_in(bounds)))
    if names and names <= set(from_zero[1:]):
        advice = "The formula counts from 0, so x1 has two readings. Name x0 too, or name none."
        raise InputError(advice, "bounds")


def stated_goal(text: str) -> bool | None:
    """True if the text says to maximise, False if to minimise, and None if it says neither."""
    try:
        source = Source.of(text, "formula")
        return Program(source, language_of([source])).maximize
    except InputError:
        return None


def variables_needed(text: str, constraints: Sequence[str] = ()) -> tuple[int, bool]:
    """Return how many variables the text needs, and whether it works in any dimension."""
    reading = Reading(text, constraints[: limits.CONSTRAINTS])
    return reading.algebra.fewest, reading.algebra.any_dimension


def comparisons(problem: Problem) -> tuple[Comparison, ...]:
    """Return the comparison behind each of a formula's constraints. Other problems have none."""
    found = problem.constraints
    return tuple(found.comparisons) if isinstance(found, Constraints) else ()
