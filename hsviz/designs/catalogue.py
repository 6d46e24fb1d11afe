"""Finds a problem's words and picture."""

from hsviz.problems.drafting import Constraint, Design, Encoding, Harmony
from hsviz.problems.objectives import dispatch, knapsack, pipes, structures, tour
from hsviz.problems.problem import Problem, Vectorised

__all__ = ["CONSTRAINTS", "Design", "Encoding", "decoded", "design_of", "has_contour"]

CONSTRAINTS: dict[Vectorised, tuple[Constraint, ...]] = structures.CONSTRAINTS | {
    pipes.limits: pipes.CONSTRAINTS,
    dispatch.BALANCE: dispatch.CONSTRAINTS,
    knapsack.limits: knapsack.CONSTRAINTS,
}
_DESIGNS = structures.DESIGNS | {
    pipes.cost: pipes.DESIGN,
    dispatch.cost: dispatch.DESIGN,
    tour.length: tour.DESIGN,
    knapsack.profit: knapsack.DESIGN,
}


def design_of(problem: Problem) -> Design | None:
    """Return a problem's design, if any. A built-in one stays when a user adds constraints."""
    first = problem.constraints
    while parts := getattr(first, "parts", None):
        first = parts[0]
    # By identity, as a user's function need not be hashable.
    built_in = (each for key, each in _DESIGNS.items() if key is first or key is problem.objective)
    return Design() if problem.draw else next(built_in, None)


def has_contour(problem: Problem) -> bool:
    design = design_of(problem)
    return design is None or design.has_contour


def decoded(problem: Problem, x: Harmony) -> str:
    """The order or the set that a harmony stands for. Empty if it stands only for its values."""
    design, names = design_of(problem), [name.split()[-1] for name in problem.names]
    match design.encoding if design else "values":
        case "order":
            return "order " + " ".join(names[j] for j in tour.order_of(x))
        case "subset":
            return "items " + ", ".join(name for name, value in zip(names, x, strict=True) if value)
        case "values":
            return ""
