"""Whether `ga`, `pso` and `sa` are fair rivals: each against pygmo's, on the BBOB suite."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import pygmo

import hsviz
from speed.measure import Row

DIM, RUNS, EVALUATIONS = 5, 10, 5000


@dataclass
class Problem:
    f: Any
    low: Any
    high: Any

    def fitness(self, x: Any) -> list[float]:
        return [self.f(x)]

    def get_bounds(self) -> tuple[Any, Any]:
        return self.low, self.high


def from_pygmo(method: Callable[..., Any], members: int) -> Any:
    def search(f: Any, low: Any, high: Any, evaluations: int, rng: Any) -> None:
        first, second = rng.integers(2**31, size=2).tolist()
        population = pygmo.population(Problem(f, low, high), members, seed=first)
        pygmo.algorithm(method(gen=evaluations, seed=second)).evolve(population)

    return search


def reannealing(f: Any, low: Any, high: Any, evaluations: int, rng: Any) -> None:
    """One call of pygmo's has a fixed length, and the next goes on from its best point."""
    first, second = rng.integers(2**31, size=2).tolist()
    population = pygmo.population(Problem(f, low, high), 1, seed=first)
    method = pygmo.algorithm(pygmo.simulated_annealing(seed=second))
    while True:
        population = method.evolve(population)


def rows() -> Iterator[Row]:
    for name, other, search in (
        ("ga", "pygmo.sga", from_pygmo(pygmo.sga, 100)),
        ("pso", "pygmo.pso", from_pygmo(pygmo.pso, 20)),
        ("sa", "pygmo.simulated_annealing", reannealing),
    ):
        setups = [hsviz.baseline(search, name="library"), name]
        report = hsviz.compare(
            "bbob", setups, dim=DIM, runs=RUNS, evaluations=EVALUATIONS, progress=False
        )
        ((wins, ties, losses),) = report.tally[["wins", "ties", "losses"]].to_numpy()
        is_worse = report.posthoc["better"].item() == "library"
        work = f"`{name}` against `{other}`: wins, ties and losses"
        yield Row(work, f"{wins} / {ties} / {losses}", "not worse overall", not is_worse)
