"""hsviz beside other harmony search libraries: equal evaluations, one core each."""

import math
import random
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pygmo
from niapy.algorithms.basic import HarmonySearch
from niapy.problems import Rastrigin
from niapy.task import Task
from pyharmonysearch import ObjectiveFunctionInterface
from pyharmonysearch.harmony_search import harmony_search_serial

import hsviz
from speed.measure import Row, interleaved, seconds

HMS, BOUND = 5, 5.12
RASTRIGIN = "10n + sum(x_i^2 - 10cos(2 pi x_i))"


class PythonRastrigin:
    def fitness(self, x: Any) -> list[float]:
        return [10 * len(x) + np.sum(x * x - 10 * np.cos(2 * np.pi * x))]

    def get_bounds(self) -> tuple[list[float], list[float]]:
        return [-BOUND] * 30, [BOUND] * 30


def sphere(x: Any) -> float:
    return float(np.sum(x * x))


class PythonSphere(PythonRastrigin):
    def fitness(self, x: Any) -> list[float]:
        return [sphere(x)]


def with_pygmo(problem: Any, ni: int, runs: int = 1) -> None:
    for seed in range(runs):
        # pygmo's bw is a share of the range, so these are hsviz's defaults on ±5.12.
        search = pygmo.ihs(ni, 0.9, 0.01, 0.99, 1e-4 / (2 * BOUND), 0.05, seed)
        evolved = pygmo.algorithm(search).evolve(pygmo.population(problem, HMS, seed=seed))
        assert evolved.problem.get_fevals() == HMS + ni


def with_niapy(ni: int) -> None:
    task = Task(Rastrigin(30), max_evals=HMS + ni)
    HarmonySearch(population_size=HMS, r_accept=0.9, r_pa=0.3, b_range=0.01, seed=0).run(task)
    assert task.evals == HMS + ni


def with_pyharmonysearch(ni: int) -> None:
    def fitness(x: list[float]) -> float:
        return sum(v * v - 10 * math.cos(2 * math.pi * v) + 10 for v in x)

    methods: dict[str, Callable[..., Any]] = {
        "get_fitness": fitness,
        "get_value": lambda i, j=None: random.uniform(-BOUND, BOUND),
        "get_lower_bound": lambda i: -BOUND,
        "get_upper_bound": lambda i: BOUND,
        "is_variable": lambda i: True,
        "is_discrete": lambda i: False,
        "get_num_parameters": lambda: 30,
        "use_random_seed": lambda: False,
        "get_max_imp": lambda: ni,
        "get_hmcr": lambda: 0.9,
        "get_par": lambda: 0.3,
        "get_hms": lambda: HMS,
        "get_mpap": lambda: 0.25,
        "maximize": lambda: False,
    }
    objective = ObjectiveFunctionInterface()
    vars(objective).update(methods)
    harmony_search_serial(objective, 1)


def rows() -> Iterator[Row]:
    def ours(problem: hsviz.Problem) -> Callable[[], object]:
        return partial(hsviz.minimize, problem, ni=50_000, seed=0)

    def versus(work: str, mine: float, peer: str, theirs: float, must: float | None) -> Row:
        measured = f"{mine:.3g} s; {peer} {theirs:.3g} s: **{theirs / mine:.2g}×**"
        return Row(work, measured, must and f"{must:g}×", must and theirs / mine >= must)

    rastrigin = ours(hsviz.benchmark("rastrigin", 30))
    mine, plain = interleaved(3, rastrigin, partial(with_pyharmonysearch, 50_000))
    nia = seconds(partial(with_niapy, 50_000))
    slower = f"NiaPy {nia:.3g} s; pyHarmonySearch"
    row = versus("Rastrigin 30-D, NI 50,000", mine, slower, plain, 20)
    yield row._replace(met=min(plain, nia) / mine >= 20)

    typed = ours(hsviz.formula(RASTRIGIN, (-BOUND, BOUND), 30))
    mine, theirs = interleaved(11, typed, partial(with_pygmo, PythonRastrigin(), 50_000))
    yield versus("The same as a typed formula", mine, "pygmo, Python objective", theirs, 3)

    mine, theirs = interleaved(31, rastrigin, partial(with_pygmo, pygmo.rastrigin(30), 50_000))
    yield versus("The same, built in", mine, "pygmo C++", theirs, 0.7)

    plain_function = partial(hsviz.minimize, sphere, [(-BOUND, BOUND)] * 30, ni=50_000, seed=0)
    mine, theirs = interleaved(11, plain_function, partial(with_pygmo, PythonSphere(), 50_000))
    work = "Sphere 30-D as a Python function, NI 50,000"
    yield versus(work, mine, "pygmo, the same function", theirs, 0.9)

    many = partial(hsviz.compare, "rastrigin", "ihs", evaluations=HMS + 5000, runs=1000, workers=1)
    mine, theirs = interleaved(3, many, partial(with_pygmo, pygmo.rastrigin(2), 5000, 1000))
    yield versus("1,000 runs of Rastrigin 2-D, NI 5,000", mine, "pygmo C++", theirs, 0.7)

    # pygmo's Rosenbrock lies on −5…10.
    rosenbrock = ours(hsviz.benchmark("rosenbrock", 2, bounds=(-5, 10)))
    mine, theirs = interleaved(11, rosenbrock, partial(with_pygmo, pygmo.rosenbrock(2), 50_000))
    yield versus("Rosenbrock 2-D, NI 50,000", mine, "pygmo C++", theirs, None)
