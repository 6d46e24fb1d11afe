"""The look-ahead loop, the batch and the record all give the plain loop's run."""

from dataclasses import replace

import numpy as np
import pytest

import hsviz
from hsviz import rules
from hsviz.core.batch import Batch
from hsviz.core.record import record
from hsviz.core.search import Run
from hsviz.core.variants import VARIANTS
from hsviz.problems.catalogue import BENCHMARKS
from tests.core.plain_loop import Replay, plain_run

pytestmark = pytest.mark.filterwarnings("ignore:The problem was undefined")

MIXED = ["-3:3", "0:10:int", "-1:1:0.1", "{-4,-1,0.5,7}"]
CASES = {
    "continuous": (hsviz.benchmark("rastrigin", 7), {}),
    "mixed": (hsviz.benchmark("sphere", 4, bounds=MIXED), {}),
    "ties": (hsviz.benchmark("integer-3", bounds=(-6, 6)), {"max_copies": 2}),
    "rules": (hsviz.benchmark("pressure-vessel"), {}),
    "penalty": (hsviz.benchmark("spring"), {"penalty": 0.5}),
    "maximised": (hsviz.benchmark("disjoint-spheres"), {}),
    "overflow": (hsviz.benchmark("goldstein-price-2", bounds=(-20, 20)), {}),
    "undefined": (hsviz.formula("sqrt(x) + ln(y) + x^y", (-3, 1)), {}),
}


def candidates_of(run, size):
    return np.concatenate([w.candidates[: w.length] for w in run.windows(size)])


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("name", VARIANTS)
def test_engine_equals_the_plain_loop_at_every_window_size(name, case):
    problem, options = CASES[case]
    algorithm = hsviz.algorithm(name, **options).on(problem)
    candidates, accepted, memories = zip(*plain_run(problem, algorithm, 333, 5), strict=True)
    for size in (1, 2, 3, 7, 64, 1000, None):
        assert np.array_equal(candidates_of(Run(problem, algorithm, 333, 5), size), candidates)
    snapshots = list(hsviz.search(problem, algorithm, 333, 5))[1:]
    assert [s.accepted for s in snapshots] == list(accepted)
    assert np.array_equal([s.memory for s in snapshots], memories)


@pytest.mark.parametrize("name", ["hs", "ihs", "ghs", "ighs1", "ighs2", "edmhs"])
def test_the_loop_that_students_read_is_the_engine_s(name):
    problem, algorithm = hsviz.benchmark("rosenbrock", 3), hsviz.algorithm(name)
    space, bw = problem.space, algorithm.bw or hsviz.Schedule.constant(0)
    rng = Replay(3, algorithm.hms, 400, 2)
    rng.hmcr = algorithm.hmcr
    best = rules.harmony_search(
        problem, space.low, space.high, rng.in_slot_order(name), rng,
        HMS=algorithm.hms, HMCR=algorithm.hmcr, NI=400,
        PAR=lambda gn: algorithm.par.curve()(np.array([gn / 400])).item(),
        bw=lambda gn: bw.curve(space.span)(np.array([gn / 400]))[0],
    )  # fmt: skip
    assert np.array_equal(best, hsviz.minimize(problem, algorithm=name, ni=400, seed=2).x)


def test_the_schedules_are_the_paper_s_equations():
    ihs = hsviz.algorithm("ihs", par=(0.35, 0.99), bw=(4, 1e-5))
    for now in hsviz.search(hsviz.benchmark("sphere"), ihs, 50, 0):
        assert now.par == pytest.approx(rules.ihs_par(now.gn, 50, 0.35, 0.99), rel=1e-14)
        assert now.bw == pytest.approx(rules.ihs_bw(now.gn, 50, 4, 1e-5), rel=1e-13)


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("name", ["ihs", "sghs", "edmhs"])
def test_a_function_of_one_point_sees_exactly_the_run_s_harmonies(name, case):
    (problem, options), seen = CASES[case], []
    algorithm = hsviz.algorithm(name, **options)

    def objective(x):
        seen.append(x)
        return problem(x)

    pointwise = hsviz.problem(objective, problem.variables).objective
    own = replace(problem, objective=pointwise, look_ahead=False)
    result = hsviz.minimize(own, algorithm=algorithm, ni=450, seed=5)
    run = Run(problem, algorithm, 450, 5)
    assert np.array_equal(seen, np.vstack([run.first_points, candidates_of(run, None)]))
    assert np.array_equal(result.x, run.memory.points[run.memory.best_slot])


def test_long_runs_match_across_chunks():
    problem, algorithm = hsviz.benchmark("griewank", 90), hsviz.algorithm("ighs2")
    candidates = [candidate for candidate, _, _ in plain_run(problem, algorithm, 610, 1)]
    assert np.array_equal(candidates_of(Run(problem, algorithm, 610, 1), None), candidates)


@pytest.mark.parametrize("name", BENCHMARKS)
def test_a_benchmark_rounds_alike_alone_and_in_a_crowd(name):
    for dim in (
        [BENCHMARKS[name].dim] if BENCHMARKS[name].dim else [2, 5, 30, BENCHMARKS[name].max_dim]
    ):
        problem = hsviz.benchmark(name, dim)
        points = problem.space.uniform(np.random.default_rng(0).random((37, dim)))
        together = problem.evaluate(points)
        for part in (0, 1) if problem.constraints else (0,):
            alone = [problem.evaluate(point[None].copy())[part][0] for point in points]
            assert np.array_equal(together[part], alone)


@pytest.mark.parametrize("case", [*CASES, "measured scales"])
@pytest.mark.parametrize("name", VARIANTS)
def test_a_run_is_the_same_in_a_batch(name, case):
    typed = hsviz.formula("x + y", (-5, 5), constraints=["1e6*(x^2 + y^2) <= 1e5", "x >= 0.1"])
    problem, options = CASES.get(case, (typed, {}))
    settings = [{"hms": 2}, {"hms": 9, "hmcr": 0.5}, {"par": 0.7}]
    runs = [(hsviz.algorithm(name, **options, **s), seed) for s in settings for seed in (3, 4)]
    batch = Batch(problem, runs, 450)
    assert list(batch.generations())[-1] == 450
    alone = [hsviz.minimize(problem, algorithm=a, ni=450, seed=seed).x for a, seed in runs]
    assert np.array_equal(batch.best, alone)


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("name", ["ihs", "sghs"])
def test_the_record_gives_the_memory_at_any_generation(name, case):
    problem, options = CASES[case]
    algorithm = hsviz.algorithm(name, **options)
    snapshots = list(hsviz.search(problem, algorithm, 250, 2))
    frames, every = np.array([1, 99, 100, 101, 250]), np.arange(251)
    kept = record(Run(problem, algorithm, 250, 2), frames)
    points, states = kept.members.points, kept.states(every)
    assert np.array_equal([points[kept.memory(gn)] for gn in every], [s.memory for s in snapshots])
    assert np.array_equal(points[states.best], [s.memory[0] for s in snapshots])
    assert np.array_equal(points[states.worst], [s.memory[-1] for s in snapshots])
    assert np.array_equal(kept.frames.candidates, [snapshots[gn].candidate for gn in frames])
    assert np.array_equal(kept.rates(every)[1], [s.par for s in snapshots])
    assert list(kept.accepted(every)) == [s.accepted for s in snapshots]
    assert np.array_equal(points[kept.leaders[-1]], kept.result.x)
    assert kept.result.fun == snapshots[-1].values[0]


def test_learned_means_change_right_after_each_period():
    kept = record(Run(hsviz.benchmark("sphere"), hsviz.algorithm("sghs"), 250, 2), np.arange(0))
    first, every = np.arange(1, 101), np.arange(251)
    hmcr, par = kept.mean_rates(every)
    assert (set(hmcr[:101]), set(par[:101])) == ({0.98}, {0.9})
    assert par[101:201] == pytest.approx(kept.rates(first)[1][kept.accepted(first)].mean())


def test_preparing_a_batch_pauses_for_each_first_memory_and_draws_equal_ones_once():
    def pauses(seeds):
        calls, runs = [], [(hsviz.algorithm(), seed) for seed in seeds]
        Batch(hsviz.benchmark("sphere"), runs, 100, pause=lambda: calls.append(None))
        return len(calls)

    assert pauses(range(50)) - pauses([7] * 50) == 49
