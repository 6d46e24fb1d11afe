"""The four applications' optima and physics, found again by other methods."""

import itertools

import numpy as np
import pytest
from scipy import optimize

import hsviz
from hsviz.problems import dispatch, knapsack, pipes, tour


def test_the_shortest_tour_by_dynamic_programming():
    far = np.full((2**13, 13), np.inf)  # from the last city, through a set, ending at one of it
    far[1 << np.arange(13), np.arange(13)] = tour.DISTANCES[13, :13]
    sets = np.arange(2**13)
    for _, end in itertools.product(range(12), range(13)):
        held = sets[(sets >> end & 1 == 1) & (sets != 1 << end)]
        far[held, end] = (far[held ^ 1 << end] + tour.DISTANCES[:13, end]).min(axis=1)
    assert (
        (far[-1] + tour.DISTANCES[:13, 13]).min() == hsviz.benchmark("tour").optimum.value == 3323
    )


def test_the_best_packing_by_integer_programming():
    load = optimize.LinearConstraint(knapsack.WEIGHTS, ub=knapsack.CAPACITY)
    found = optimize.milp(-knapsack.PROFITS, constraints=load, integrality=1, bounds=(0, 1))
    assert round(-found.fun) == hsviz.benchmark("knapsack").optimum.value == 1024


def test_the_cheapest_dispatch_on_a_fine_grid():
    second, third = np.meshgrid(np.linspace(100, 400, 601), np.linspace(50, 200, 1501))
    points = np.column_stack([(850 - second - third).ravel(), second.ravel(), third.ravel()])
    least = dispatch.cost(points[points[:, 0] <= 600]).min()
    optimum = hsviz.benchmark("dispatch").optimum.value
    assert round(optimum, 2) == 8234.07 and optimum <= least < optimum + 0.5


def test_the_published_pressures_of_the_best_network():
    found = pipes.pressures(np.array(hsviz.benchmark("pipe-network").optimum.points))[0]
    assert found == pytest.approx([53.25, 30.46, 43.45, 33.80, 30.44, 30.55], abs=0.005)


def test_the_fixed_newton_steps_are_enough_for_any_pipes(monkeypatch):
    extremes = list(itertools.product([1, 24], repeat=8))
    designs = np.vstack([extremes, np.random.default_rng(0).choice(pipes.DIAMETERS, (20_000, 8))])
    found = pipes.pressures(designs)
    monkeypatch.setattr(pipes, "_NEWTON_STEPS", 25)
    np.testing.assert_allclose(found, pipes.pressures(designs), rtol=1e-5, atol=1e-3)


def test_a_range_of_diameters_keeps_the_sizes_that_are_sold():
    narrowed = hsviz.benchmark("pipe-network", bounds=(5, 13))
    assert narrowed.variables[0].values == (6, 8, 10, 12) and narrowed.optimum is None
    assert hsviz.benchmark("pipe-network", bounds=(0, 19)).optimum.value == 419_000
    assert np.isnan(narrowed([30] * 8))
