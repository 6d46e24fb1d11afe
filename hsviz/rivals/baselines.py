"""The built-in baselines: DE, CMA-ES, GA and PSO."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from hsviz import limits
from hsviz.arrays import Floats
from hsviz.rivals.budget import Budget, Search

_USUAL_PER_VARIABLE = 15  # SciPy's default
_SMALL_PER_VARIABLE = 4
_FEWEST_MEMBERS = 5  # SciPy's floor


def de(budget: Budget, rng: "np.random.Generator", restarts: int) -> None:
    _evolve(budget, rng, _USUAL_PER_VARIABLE, stuck_at=-1)  # no spread is below 0, so it goes on


def small_de(budget: Budget, rng: "np.random.Generator", restarts: int) -> None:
    """Evolve few members, and restart when they have all gathered on one point."""
    _evolve(budget, rng, _SMALL_PER_VARIABLE, stuck_at=1e-12)


def _evolve(budget: Budget, rng: "np.random.Generator", per_variable: int, stuck_at: float) -> None:
    """SciPy's best1bin, until the costs have a standard deviation of at most `stuck_at`."""
    from scipy import optimize  # slow to import

    def costs(columns: Floats) -> Floats:
        return budget.costs(columns.T)

    optimize.differential_evolution(
        costs,  # type: ignore[arg-type]
        optimize.Bounds(np.zeros(budget.dim), np.ones(budget.dim)),
        popsize=per_variable,
        maxiter=budget.evaluations,
        tol=0,
        atol=stuck_at,
        rng=rng,
        polish=False,
        updating="deferred",  # a generation is evaluated at once
        vectorized=True,
    )


_FIRST_STEP = 0.2  # of the range
_MOST_DOUBLINGS = 6


def cma_members(dim: int) -> int:
    """Hansen's default, before any restart."""
    return 4 + math.floor(3 * math.log(dim))


def cma_es(budget: Budget, rng: "np.random.Generator", restarts: int) -> None:
    """CMA-ES from the cmaes library. Each restart doubles the population (IPOP)."""
    from cmaes import CMA  # slow to import

    count = cma_members(budget.dim) * 2 ** min(restarts, _MOST_DOUBLINGS)
    start = rng.random(budget.dim)  # not the centre, where many benchmarks have their optimum
    strategy = CMA(start, _FIRST_STEP, seed=int(rng.integers(2**32)), population_size=count)
    # Threads change how matrix routines round, and a run must be the same on every worker.
    with _thread_pools().limit(limits=1, user_api="blas"):
        while not strategy.should_stop():
            samples = np.array([strategy.ask() for _ in range(count)])
            strategy.tell(list(zip(samples, budget.costs(_mirrored(samples)), strict=True)))


def _mirrored(samples: Floats) -> Floats:
    """Reflected into the unit cube. The library would redraw, which rarely works in a corner."""
    inside: Floats = np.abs(samples - 2 * np.rint(samples / 2))
    return inside


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


GA_MEMBERS = 100
_CROSSOVER_RATE, _CROSSOVER_INDEX = 0.9, 15  # a larger index keeps a child nearer to its parent
_MUTATION_RATE, _MUTATION_INDEX = 0.9, 20


def genetic(budget: Budget, rng: "np.random.Generator", restarts: int) -> None:
    """A real-coded genetic algorithm, with the default settings of pymoo's."""
    members = rng.random((GA_MEMBERS, budget.dim))
    costs = budget.costs(members)
    while True:
        first, second = rng.permutation(GA_MEMBERS), rng.permutation(GA_MEMBERS)  # tournaments
        parents = members[np.where(costs[first] < costs[second], first, second)]
        children = _mutated(_crossed(parents, rng), rng)
        children = children[(children != parents).any(axis=1)]  # a copy would waste an evaluation
        members, costs = np.vstack([members, children]), np.r_[costs, budget.costs(children)]
        survivors = costs.argsort(kind="stable")[:GA_MEMBERS]
        members, costs = members[survivors], costs[survivors]


def _crossed(parents: Floats, rng: "np.random.Generator") -> Floats:
    """Simulated binary crossover (SBX): two children lie evenly around their parents' middle."""
    mothers, fathers = np.split(parents, 2)
    u, chance, side = rng.random((3, *mothers.shape))
    spread = np.where(u <= 0.5, 2 * u, 0.5 / (1 - u)) ** (1 / (_CROSSOVER_INDEX + 1))
    spread[side < 0.5] *= -1  # the children swap this variable
    # A pair that mates crosses about half of its variables.
    crosses = (chance < 0.5) & (rng.random((len(mothers), 1)) < _CROSSOVER_RATE)
    step = np.where(crosses, (1 - spread) * (fathers - mothers) / 2, 0)
    return np.vstack([mothers + step, fathers - step])


def _mutated(children: Floats, rng: "np.random.Generator") -> Floats:
    """Polynomial mutation, of about one variable in each child."""
    u, chance = rng.random((2, *children.shape))
    size = 1 - (2 * np.minimum(u, 1 - u)) ** (1 / (_MUTATION_INDEX + 1))
    mutates = chance < min(1 / children.shape[1], 0.5)
    mutates &= rng.random((len(children), 1)) < _MUTATION_RATE
    inside: Floats = np.clip(children + np.where(mutates, np.copysign(size, u - 0.5), 0), 0, 1)
    return inside


PARTICLES = 20
_CONSTRICTION, _PULL = 0.7298, 2.05
_TOP_SPEED = 0.5  # of the range
_NEIGHBOURS = np.add.outer(np.arange(PARTICLES), [-2, -1, 1, 2]) % PARTICLES  # on a ring


def swarm(budget: Budget, rng: "np.random.Generator", restarts: int) -> None:
    """Particle swarm optimisation with a constriction factor, and pagmo's default settings."""
    x = rng.random((PARTICLES, budget.dim))
    velocity = rng.uniform(-_TOP_SPEED, _TOP_SPEED, x.shape)
    best, best_costs = x.copy(), budget.costs(x)  # of each particle so far
    while True:
        leaders = _NEIGHBOURS[np.arange(PARTICLES), best_costs[_NEIGHBOURS].argmin(axis=1)]
        own, social = _PULL * rng.random((2, *x.shape))
        velocity = _CONSTRICTION * (velocity + own * (best - x) + social * (best[leaders] - x))
        velocity = velocity.clip(-_TOP_SPEED, _TOP_SPEED)
        moved = x + velocity
        x = moved.clip(0, 1)
        velocity[x != moved] = 0  # it stops at a bound
        costs = budget.costs(x)
        better = costs <= best_costs
        best[better], best_costs[better] = x[better], costs[better]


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
        lambda dim: _USUAL_PER_VARIABLE * dim,
        lambda dim: 12e-6,
    ),
    "de-small": Optimiser(
        "Small DE",
        "Differential evolution with 4·n members and restarts, which suits short budgets.",
        "SciPy's differential_evolution: best1bin, 4·n members, deferred updating, no polish, "
        "restarted when the members' values agree",
        _STORN,
        small_de,
        lambda dim: max(_SMALL_PER_VARIABLE * dim, _FEWEST_MEMBERS),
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
