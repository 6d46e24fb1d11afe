"""The number of workers never changes a user's problem."""

import contextlib
import functools
import multiprocessing
import os
import time

import numpy as np
import pytest

import hsviz
from hsviz.app.turns import Ended
from hsviz.runs.jobs import jobs_of
from hsviz.studies import workers
from hsviz.studies.compare.comparison import Comparison
from hsviz.studies.runner import Runner

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore")]
NOISE = np.random.default_rng(42)


def runs(problem, workers):
    return hsviz.compare(problem, ["hs", "de"], evaluations=40, runs=3, workers=workers).runs


@pytest.mark.parametrize("place", ["objective", "constraint"])
def test_data_that_are_drawn_once_are_the_same_for_every_run(place):
    rng = np.random.default_rng(0)
    data = functools.cache(lambda: rng.random())
    if place == "objective":
        problem = hsviz.problem(lambda x: x[0] + data(), [(0, 1)])
    else:
        problem = hsviz.problem(lambda x: -x[0], [(0, 1)], constraints=lambda x: x[0] - data())
    assert runs(problem, workers=1).equals(runs(problem, workers=2))


def from_a_module(x):
    return NOISE.normal()


@pytest.mark.parametrize("is_in_a_module", [False, True])
def test_no_two_runs_get_the_same_noise(is_in_a_module):
    rng = np.random.default_rng(42)

    def helper():
        return rng.normal()

    problem = hsviz.problem(from_a_module if is_in_a_module else lambda x: helper(), [(0, 1)])
    assert runs(problem, workers=2)["value"].nunique() == 6


def test_a_steady_function_does_go_to_workers(tmp_path):
    def logged(x):
        with (tmp_path / str(os.getpid())).open("a") as log:
            log.write(".")
        return x[0]

    runs(hsviz.problem(logged, [(0, 1)]), workers=2)
    assert (tmp_path / str(os.getpid())).stat().st_size < 40


def test_stop_frees_a_worker_whose_function_hangs(tmp_path):
    here = os.getpid()

    def hangs(x):
        if os.getpid() != here:
            (tmp_path / "hanging").touch()
            time.sleep(600)
        return 0.0

    study = Comparison(problems=[{"own": hsviz.problem(hangs, [(0, 1)])}], runs=2)
    runner = Runner(jobs_of(study), workers=2)
    runner.start()
    while not (tmp_path / "hanging").exists():
        assert not runner.wait(0.05)
    runner.stop()
    assert runner.wait(60) and runner.failure is None


def test_a_study_that_is_ended_while_it_checks_a_result_leaves_the_shared_workers_alive():
    @contextlib.contextmanager
    def ended():
        raise Ended
        yield

    problem = hsviz.problem(lambda x: x[0], [(0, 1)])
    study = Comparison(problems=[{"own": problem}], runs=20, evaluations=40)
    workers.start()
    before = {worker.pid for worker in multiprocessing.active_children()}
    runner = Runner(jobs_of(study), workers=workers.all_cores(), take_turn=ended)
    runner.run()
    assert runner.ending and not runner.failure and not runner.outcomes
    assert {worker.pid for worker in multiprocessing.active_children()} == before
