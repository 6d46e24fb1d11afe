"""The built-in baselines: DE, CMA-ES, GA, PSO and simulated annealing."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Literal

import numpy as np

from hsviz import limits
from hsviz.arrays import Floats
from hsviz.core.parameters import BASELINE_PARAMETERS, Parameter
from hsviz.errors import InputError
from hsviz.rivals.budget import INFEASIBLE, Budget, SearchOverError

_FEWEST_MEMBERS = 5  # SciPy's floor


def _evolve(budget: Budget, population: int, crossover: float, stuck_at: float) -> None:
    """SciPy's best1bin, until the costs have a standard deviation of at most `stuck_at`."""
    from scipy import optimize  # slow to import

    def costs(columns: Floats) -> Floats:
        return budget.costs(columns.T)

    start: Any = "latinhypercube"
    if population % budget.dim:  # SciPy's own start has a whole number of members per variable
        strips = budget.rng.random((population, budget.dim)).argsort(axis=0)
        start = (strips + budget.rng.random(strips.shape)) / population
    try:
        optimize.differential_evolution(
            costs,  # type: ignore[arg-type]
            optimize.Bounds(np.zeros(budget.dim), np.ones(budget.dim)),
            popsize=population // budget.dim,
            init=start,
            recombination=crossover,
            maxiter=budget.evaluations,
            tol=0,
            atol=stuck_at,
            rng=budget.rng,
            polish=False,
            updating="deferred",  # a generation is evaluated at once
            vectorized=True,
        )
    except RuntimeError as hiding:  # SciPy wraps any ValueError, such as that of a user's function
        if isinstance(error := hiding.__cause__, InputError):
            raise error from error.__cause__
        raise


_MOST_DOUBLINGS = 6


def cma_es(budget: Budget, population: int, sigma: float) -> None:
    """CMA-ES from the cmaes library. Each restart doubles the population (IPOP)."""
    from cmaes import CMA  # slow to import
    from threadpoolctl import threadpool_limits

    rng, count = budget.rng, population * 2 ** min(budget.restarts, _MOST_DOUBLINGS)
    start = rng.random(budget.dim)  # not the centre, where many benchmarks have their optimum
    strategy = CMA(start, sigma, seed=int(rng.integers(2**32)), population_size=count)
    # Threads change how matrix routines round, and a run must be the same on every worker.
    with threadpool_limits(1, user_api="blas"):
        while not strategy.should_stop():
            samples = np.array([strategy.ask() for _ in range(count)])
            # Reflected at the bounds. The library would redraw, which rarely works in a corner.
            costs = budget.costs(np.abs(samples - 2 * np.rint(samples / 2)))
            strategy.tell(list(zip(samples, costs, strict=True)))


_CROSSOVER_INDEX, _MUTATION_INDEX = 15, 20  # a larger index keeps a child nearer to its parent


def genetic(budget: Budget, population: int, crossover: float, mutation: float) -> None:
    """A real-coded genetic algorithm, after pymoo's."""
    rng = budget.rng
    members = rng.random((population, budget.dim))
    costs = budget.costs(members)
    while True:
        first, second = rng.permutation(population), rng.permutation(population)  # tournaments
        winners = np.where(costs[first] < costs[second], first, second)
        parents = members[winners[: population - population % 2]]  # they mate in pairs
        children = _mutated(_crossed(parents, rng, crossover), rng, mutation)
        children = children[(children != parents).any(axis=1)]  # a copy would waste an evaluation
        members, costs = np.vstack([members, children]), np.r_[costs, budget.costs(children)]
        survivors = costs.argsort(kind="stable")[:population]
        members, costs = members[survivors], costs[survivors]


def _crossed(parents: Floats, rng: "np.random.Generator", rate: float) -> Floats:
    """Simulated binary crossover (SBX): two children lie evenly around their parents' middle."""
    mothers, fathers = np.split(parents, 2)
    u, chance, side = rng.random((3, *mothers.shape))
    spread = np.where(u <= 0.5, 2 * u, 0.5 / (1 - u)) ** (1 / (_CROSSOVER_INDEX + 1))
    spread[side < 0.5] *= -1  # the children swap this variable
    # A pair that mates crosses about half of its variables.
    crosses = (chance < 0.5) & (rng.random((len(mothers), 1)) < rate)
    step = np.where(crosses, (1 - spread) * (fathers - mothers) / 2, 0)
    return np.vstack([mothers + step, fathers - step])


def _mutated(children: Floats, rng: "np.random.Generator", rate: float) -> Floats:
    """Polynomial mutation, of about one variable in each child."""
    u, chance = rng.random((2, *children.shape))
    size = 1 - (2 * np.minimum(u, 1 - u)) ** (1 / (_MUTATION_INDEX + 1))
    mutates = chance < min(1 / children.shape[1], 0.5)
    mutates &= rng.random((len(children), 1)) < rate
    inside: Floats = np.clip(children + np.where(mutates, np.copysign(size, u - 0.5), 0), 0, 1)
    return inside


_TOP_SPEED = 0.5  # of the range


def swarm(budget: Budget, population: int, constriction: float, pull: float) -> None:
    """Particle swarm optimisation with a constriction factor, after pagmo's."""
    neighbours = np.add.outer(np.arange(population), [-2, -1, 1, 2]) % population  # on a ring
    x = budget.rng.random((population, budget.dim))
    velocity = budget.rng.uniform(-_TOP_SPEED, _TOP_SPEED, x.shape)
    best, best_costs = x.copy(), budget.costs(x)  # of each particle so far
    while True:
        leaders = neighbours[np.arange(population), best_costs[neighbours].argmin(axis=1)]
        own, social = pull * budget.rng.random((2, *x.shape))
        velocity = constriction * (velocity + own * (best - x) + social * (best[leaders] - x))
        velocity = velocity.clip(-_TOP_SPEED, _TOP_SPEED)
        moved = x + velocity
        x = moved.clip(0, 1)
        velocity[x != moved] = 0  # it stops at a bound
        costs = budget.costs(x)
        better = costs <= best_costs
        best[better], best_costs[better] = x[better], costs[better]


_SWEEPS = 20  # through all variables, before the steps are adjusted
_FEWEST_ACCEPTED, _MOST_ACCEPTED, _ADJUSTMENT = 0.4, 0.6, 2


def anneal(budget: Budget, temperature: float, cooling: float) -> None:
    """Corana's simulated annealing: each variable has a step that keeps half its moves accepted.

    A temperature has the units of f, so the first sweeps go only downhill, and measure those.
    """
    rng = budget.rng
    x, steps, typical_change = rng.random(budget.dim), np.ones(budget.dim), 0.0
    cost = budget.costs(x[None]).item()
    while True:
        accepted, changes = np.zeros(budget.dim), []
        for j in list(range(budget.dim)) * _SWEEPS:
            heat = temperature * typical_change * cooling ** (budget.spent / budget.evaluations)
            trial = x.copy()
            trial[j] = rng.uniform(max(x[j] - steps[j], 0), min(x[j] + steps[j], 1))
            new_cost = budget.costs(trial[None]).item()
            if new_cost != cost and max(new_cost, cost) < INFEASIBLE:
                changes.append(abs(new_cost - cost))
            # Metropolis's rule: a rise is accepted with the chance exp(−rise / heat).
            if new_cost - cost <= heat * rng.exponential():
                x, cost = trial, new_cost
                accepted[j] += 1
            else:
                budget.refuse_last()
        if changes and not typical_change:
            typical_change = float(np.median(changes))
        share = accepted / _SWEEPS
        longer = 1 + _ADJUSTMENT * np.maximum(share - _MOST_ACCEPTED, 0) / _FEWEST_ACCEPTED
        shorter = 1 + _ADJUSTMENT * np.maximum(_FEWEST_ACCEPTED - share, 0) / _FEWEST_ACCEPTED
        steps = np.minimum(steps * longer / shorter, 1)


@dataclass(frozen=True, eq=False)
class Optimiser:
    """A baseline with a search of its own: one of those below, or what `hsviz.baseline` made."""

    title: str
    about: str
    settings: str  # for a caption, beside the parameters
    citation: str
    search: Callable[..., None]  # gets a `Budget`, and the parameters by name
    members: Callable[[int], int]  # the usual population, from the dimension
    point_seconds: Callable[[int], float]  # its own rough cost, from the dimension
    max_dim: int = limits.DIMENSION
    how: str = ""  # it makes a new point
    parameters: dict[str, Parameter] = field(default_factory=dict)
    chosen: tuple[tuple[str, Any], ...] = ()  # the values that replace their defaults
    # A new point joins the population always, if it is among the best, or if it beats its parent.
    survival: Literal["always", "best", "parent"] = "always"
    library: str = ""  # that it needs, and that a browser's Python lacks

    def population(self, dim: int) -> int:
        return int(dict(self.chosen).get("population") or self.members(dim))

    def values(self, dim: int) -> dict[str, Any]:
        values = {name: each.default for name, each in self.parameters.items()} | dict(self.chosen)
        return values | {"population": self.population(dim)} if "population" in values else values

    def spend(self, budget: Budget, seed: int) -> None:
        """A search returns once it is stuck. Start it afresh while evaluations are left."""
        budget.rng = np.random.default_rng(seed)
        with suppress(SearchOverError), np.errstate(all="ignore"):
            while True:
                self.search(budget, **self.values(budget.dim))
                budget.restarts += 1

    def __repr__(self) -> str:
        return f"<baseline {self.title}>"


def _defaults(fewest: int = 2, **defaults: float | str) -> dict[str, Parameter]:
    """Entries of the table of parameters. A population that follows n has a formula as its text."""
    entries = {name: replace(BASELINE_PARAMETERS[name], default=v) for name, v in defaults.items()}
    if "population" in entries:
        entries["population"] = replace(entries["population"], allowed=(fewest, limits.HMS))
    return entries


_DE = Optimiser(
    "Differential evolution",
    "SciPy's, with its default of 15·n members. It needs a long budget.",
    "SciPy's differential_evolution: best1bin, deferred updating, no polish",
    "R. Storn and K. Price, Differential evolution: a simple and efficient heuristic for "
    "global optimization over continuous spaces, Journal of Global Optimization 11 (1997) 341–359",
    partial(_evolve, stuck_at=-1),  # no spread is below 0, so it goes on
    lambda dim: 15 * dim,
    lambda dim: 12e-6,
    how="DE adds the difference of two members to the best one, and mixes that with a parent, "
    "which the new point replaces unless it is worse.",
    parameters=_defaults(_FEWEST_MEMBERS, population="15·n", crossover=0.7),
    survival="parent",
    library="SciPy",
)

OPTIMISERS = {
    "de": _DE,
    "de-small": replace(
        _DE,
        title="Small DE",
        about="Differential evolution with 4·n members and restarts, which suits short budgets.",
        settings=f"{_DE.settings}, restarted when the members' values agree",
        search=partial(_evolve, stuck_at=1e-12),
        members=lambda dim: max(4 * dim, _FEWEST_MEMBERS),
        point_seconds=lambda dim: 10e-6 + 60e-6 / dim,
        parameters=_defaults(_FEWEST_MEMBERS, population="4·n", crossover=0.7),
    ),
    "cma-es": Optimiser(
        "CMA-ES",
        "Learns the landscape's directions, so turning a problem does not hurt it. With restarts.",
        "the cmaes library: a uniform start, reflection at the bounds, "
        "restarts that double the population",
        "N. Hansen, The CMA evolution strategy: a tutorial, arXiv:1604.00772 (2016)",
        cma_es,
        lambda dim: 4 + math.floor(3 * math.log(dim)),
        lambda dim: 40e-6 + 25e-9 * dim**2,
        limits.CMA_DIMENSION,
        how="CMA-ES draws its points from a cloud, which it moves and stretches towards the best.",
        parameters=_defaults(4, population="4 + ⌊3 ln n⌋", sigma=0.2),
        library="the cmaes package",
    ),
    "ga": Optimiser(
        "GA",
        "A real-coded genetic algorithm. It needs a long budget.",
        "real-coded, after pymoo's: binary tournaments, SBX with index 15, polynomial mutation "
        "with index 20, the best survive",
        "J. Blank and K. Deb, pymoo: multi-objective optimization in Python, IEEE Access 8 (2020) "
        "89497–89509",
        genetic,
        lambda dim: 100,
        lambda dim: 2e-6 + 50e-9 * dim,
        how="GA mixes two good members into children, and mutates them. The best of all survive.",
        parameters=_defaults(population=100, crossover=0.9, mutation=0.9),
        survival="best",
    ),
    "pso": Optimiser(
        "PSO",
        "A swarm of particles, each drawn to its own best point and to its neighbours' best.",
        "after pagmo's: a ring with four neighbours, speed at most half the range",
        "F. Biscani and D. Izzo, A parallel global multiobjective framework for optimization: "
        "pagmo, Journal of Open Source Software 5 (2020) 2338",
        swarm,
        lambda dim: 20,
        lambda dim: 4e-6,
        how="In PSO each particle flies on, and is pulled towards its own best point and its "
        "neighbours' best.",
        parameters=_defaults(population=20, constriction=0.7298, pull=2.05),
    ),
    "sa": Optimiser(
        "SA",
        "Simulated annealing: one point, which goes uphill less and less often as it cools.",
        "Corana's simulated annealing, with pagmo's step settings: adjusted every 20 sweeps, "
        "towards 40–60% accepted; geometric cooling over the budget, from the median first change",
        "A. Corana, M. Marchesi, C. Martini and S. Ridella, Minimizing multimodal functions of "
        "continuous variables with the “simulated annealing” algorithm, ACM Transactions on "
        "Mathematical Software 13 (1987) 262–280",
        anneal,
        lambda dim: 1,
        lambda dim: 40e-6,
        how="SA moves one variable at a time. It accepts a better point, and while it is hot "
        "often a worse one too.",
        parameters=_defaults(temperature=1, cooling=1e-8),
    ),
}

# Random search needs no library: it is harmony search that never looks at its memory.
RANDOM_ABOUT = "Uniform points in the bounds: the least that any method should beat."
BASELINES = {"random": "Random search"} | {name: each.title for name, each in OPTIMISERS.items()}
