"""The methods that a comparison can hold harmony search against. A new entry appears everywhere."""

from collections.abc import Callable
from dataclasses import dataclass

from hsviz import limits
from hsviz.engine.baselines.budget import Search
from hsviz.engine.baselines.searches import (
    GA_MEMBERS,
    PARTICLES,
    cma_es,
    cma_members,
    de,
    de_members,
    genetic,
    small_de,
    small_de_members,
    swarm,
)


@dataclass(frozen=True, eq=False)
class Optimiser:
    """A baseline with a search of its own: one of those below, or what `hsviz.baseline` made."""

    title: str
    about: str
    settings: str  # for a caption
    citation: str
    search: Search
    members: Callable[[int], int]  # the points of a generation, from the dimension
    point_seconds: Callable[[int], float]  # its own rough cost, from the dimension
    max_dim: int = limits.DIMENSION

    def __repr__(self) -> str:
        return f"<baseline {self.title}>"


_STORN = (
    "R. Storn and K. Price, Differential evolution: a simple and efficient heuristic for "
    "global optimization over continuous spaces, Journal of Global Optimization 11 (1997) 341–359"
)

OPTIMISERS = {
    "de": Optimiser(
        "Differential evolution",
        "SciPy's, with its default of 15·n members. It needs a long budget.",
        "SciPy's differential_evolution: best1bin, 15·n members, deferred updating, no polish",
        _STORN,
        de,
        de_members,
        lambda dim: 12e-6,
    ),
    "de-small": Optimiser(
        "Small DE",
        "Differential evolution with 4·n members and restarts, which suits short budgets.",
        "SciPy's differential_evolution: best1bin, 4·n members, deferred updating, no polish, "
        "restarted when the members' values agree",
        _STORN,
        small_de,
        small_de_members,
        lambda dim: 10e-6 + 60e-6 / dim,
    ),
    "cma-es": Optimiser(
        "CMA-ES",
        "Learns the landscape's directions, so turning a problem does not hurt it. With restarts.",
        "the cmaes library: a uniform start, σ 20% of the range, reflection at the bounds, "
        "restarts that double the population",
        "N. Hansen, The CMA evolution strategy: a tutorial, arXiv:1604.00772 (2016)",
        cma_es,
        cma_members,
        lambda dim: 40e-6 + 25e-9 * dim**2,
        limits.CMA_DIMENSION,
    ),
    "ga": Optimiser(
        "GA",
        "A real-coded genetic algorithm with 100 members. It needs a long budget.",
        "real-coded, with pymoo's default settings: 100 members, binary tournaments, SBX with "
        "rate 0.9 and index 15, polynomial mutation with index 20, the best survive",
        "J. Blank and K. Deb, pymoo: multi-objective optimization in Python, IEEE Access 8 (2020) "
        "89497–89509",
        genetic,
        lambda dim: GA_MEMBERS,
        lambda dim: 2e-6 + 50e-9 * dim,
    ),
    "pso": Optimiser(
        "PSO",
        "A swarm of 20 particles, each drawn to its own best point and to its neighbours' best.",
        "20 particles, with pagmo's default settings: constriction 0.7298, c₁ = c₂ = 2.05, a ring "
        "with four neighbours, speed at most half the range",
        "F. Biscani and D. Izzo, A parallel global multiobjective framework for optimization: "
        "pagmo, Journal of Open Source Software 5 (2020) 2338",
        swarm,
        lambda dim: PARTICLES,
        lambda dim: 4e-6,
    ),
}

# Random search needs no library: it is harmony search that never looks at its memory.
RANDOM_ABOUT = "Uniform points in the bounds: the least that any method should beat."
BASELINES = {"random": "Random search"} | {name: each.title for name, each in OPTIMISERS.items()}
