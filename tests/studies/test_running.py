import runpy
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from distributed import LocalCluster

import hsviz
from hsviz.core.ranking import Improvements
from hsviz.experiment.problem_spec import ProblemSpec
from hsviz.experiment.run_spec import Setup
from hsviz.experiment.study import Cell
from hsviz.resources import APP_FOLDER
from hsviz.runs.jobs import (
    Job,
    Outcome,
    OutcomeCache,
    Task,
    Watch,
    checkpoints,
    jobs_for,
    perform,
    plan,
)
from hsviz.runs.run_plots import recorded
from hsviz.studies.compare.comparison import Comparison

METHODS = ["hs", "sghs", "edmhs", "random", "de", "de-small", "cma-es", "ga", "pso"]


def compared(**where):
    return hsviz.compare(["ackley", "spring"], METHODS, evaluations=300, runs=6, **where)


@pytest.fixture(scope="module")
def alone():
    return compared(workers=1)


@pytest.mark.slow
@pytest.mark.parametrize("workers", [2, 3])
def test_results_are_identical_for_any_number_of_workers(alone, workers):
    shared = compared(workers=workers)
    pd.testing.assert_frame_equal(shared.runs, alone.runs, check_exact=True)
    pd.testing.assert_frame_equal(shared.curves, alone.curves, check_exact=True)


@pytest.mark.slow
def test_a_real_dask_cluster_does_the_work_and_gives_the_same(alone):
    # Left to themselves, Dask's status pages listen on every interface.
    pages = dict.fromkeys(("dashboard_address", "worker_dashboard_address"), "127.0.0.1:0")
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", **pages) as cluster:
        remote = compared(scheduler=cluster.scheduler_address)
        assert cluster.scheduler.n_tasks > 0
        own = hsviz.problem(lambda x: x @ x, [(-1, 1)] * 2, name="own")
        mine = hsviz.variant(lambda state, rng: rng.uniform(state.low, state.high), name="mine")
        examples = runpy.run_path(str(APP_FOLDER / "examples" / "variants.py"))
        published = [examples[name] for name in ("nghs", "psf", "opposition", "damped")]
        here, there = (
            hsviz.compare(own, ["hs", mine, *published], runs=2, evaluations=130, **where).runs
            for where in ({"workers": 1}, {"scheduler": cluster.scheduler_address})
        )
        assert here.equals(there)
        address = cluster.scheduler_address
    pd.testing.assert_frame_equal(remote.runs, alone.runs, check_exact=True)
    with pytest.raises(hsviz.InputError, match="No Dask scheduler answers"):
        compared(scheduler=address)


def test_budgets_are_equal_seeds_are_shared_and_repeats_differ(alone):
    assert set(alone.runs["evaluations"]) == {300}
    for _, runs in alone.runs.query("problem == 'Ackley, 2-D'").groupby("setup"):
        assert runs["seed"].tolist() == list(range(6))
        assert runs["value"].nunique() == 6


def test_a_run_of_a_study_ends_at_the_same_value_on_its_own(alone):
    for sample in alone.samples:
        assert recorded(sample.cell.experiment(5)).result.fun == sample.values[5]


@pytest.mark.parametrize("together", [False, True])
@pytest.mark.parametrize(
    ("name", "penalty"), [("ackley", None), ("welded-beam", None), ("welded-beam", 9)]
)
def test_curves_and_improvements_are_those_of_the_snapshots(name, penalty, together):
    setups = [Setup(variant="ihs", hms=hms, penalty=penalty) for hms in (3, 8)]
    jobs = [Job(Cell(ProblemSpec.of(name), setup, 330), 4) for setup in setups]
    for job, outcome in zip(
        jobs, perform(Task(jobs, together, 0), lambda: None).outcomes, strict=True
    ):
        states = hsviz.search(hsviz.benchmark(name), job.cell.setup.build(), 330, 4)
        best = np.array([np.nan if s.violations[0] else s.values[0] for s in states])
        every = job.cell.setup.hms + np.arange(331)
        np.testing.assert_array_equal(outcome.improvements.after(every), best)
        np.testing.assert_array_equal(outcome.curve, best[checkpoints(330)])
        assert np.isfinite(best).any()


@pytest.mark.parametrize(
    "problem", [{"name": "spring"}, {"formula": "x+y", "constraints": "x>4", "bounds": "-5:5"}]
)
@pytest.mark.parametrize("generations", [(0, 7, 40, 90), range(91)])
def test_a_watched_run_is_the_same_alone_and_in_a_batch(problem, generations):
    cells = [Cell(ProblemSpec(**problem), Setup(hms=hms), 90) for hms in (3, 8)]
    jobs = jobs_for(cells, range(3), Watch(generations, diversity=True))
    alone, together = (perform(Task(jobs, way, 0), lambda: None) for way in (False, True))
    assert len(alone.outcomes) == 6 and any(o.trajectory.violations.any() for o in alone.outcomes)
    for one, other in zip(alone.outcomes, together.outcomes, strict=True):
        for mine, theirs in zip(one.trajectory, other.trajectory, strict=True):
            np.testing.assert_allclose(mine, theirs, rtol=1e-14)


def test_a_plan_has_every_job_once_and_begins_with_every_cells_first_seed():
    jobs = [
        Job(cell, seed)
        for cell in Comparison(problems=[{"name": "rastrigin"}]).cells()
        for seed in range(333)
    ]
    tasks = plan(jobs, 3, 0.05)
    planned = [job for task in tasks for job in task.jobs]
    assert [task.jobs[0].seed for task in tasks[:2]] == [0, 0]
    assert len(planned) == len(jobs) and set(planned) == set(jobs)


@pytest.mark.parametrize(("dim", "ni", "together"), [(30, 50_000, False), (10, 5000, True)])
def test_runs_share_a_long_batch_only_for_a_clear_gain(monkeypatch, dim, ni, together):
    monkeypatch.setattr("hsviz.runs.jobs.objective_seconds", lambda *_: (5e-6, 8e-9 * dim))
    cell = Cell(ProblemSpec(name="rastrigin", dim=dim), Setup(), ni)
    assert {task.together for task in plan(jobs_for([cell], range(600)), 2, 2)} == {together}


def test_memory_does_not_grow_with_ni():
    def peak(evaluations):
        tracemalloc.start()
        hsviz.compare("rastrigin", "hs", evaluations=evaluations, runs=2, workers=1)
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    assert peak(100_000) < 1.5 * peak(10_000)


def test_the_cache_is_bounded_and_a_long_run_counts_for_more():
    cache, jobs = (
        OutcomeCache(3500),
        [Job(Comparison(problems=[{"name": "rastrigin"}]).cells()[0], seed) for seed in range(9)],
    )
    short = Outcome(0, 0, np.zeros(1))
    cache.keep(dict.fromkeys(jobs, short))
    assert list(cache.find(jobs)) == jobs[-3:]
    cache.keep({jobs[0]: short._replace(improvements=Improvements(*np.zeros((2, 70))))})
    assert list(cache.find(jobs)) == [jobs[0], jobs[-1]]
