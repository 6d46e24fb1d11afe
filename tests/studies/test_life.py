"""How a study starts, stops and says why it ended."""

import os
import signal
import subprocess
import sys
import tempfile
import threading
from unittest import mock

import psutil
import pytest

import hsviz
from hsviz.app import runners, streamlit_internals
from hsviz.runs import jobs
from hsviz.runs.jobs import OutcomeCache, jobs_of
from hsviz.studies import workers
from hsviz.studies.compare.comparison import Comparison
from hsviz.studies.runner import Runner
from tests.processes import workers_of

LONG = Comparison(
    problems=[{"name": "rastrigin", "dim": 30}], setups=[{}], evaluations=20_000, runs=400
)
ENDLESS = LONG.changed(evaluations=90_000_000, runs=2)
SHORT = Comparison(problems=[{"name": "rastrigin"}]).changed(
    setups=[{"variant": "de"}], evaluations=60, runs=6
)


class Calling:
    """A cache that calls a function whenever a task is finished."""

    def __init__(self, function, cache=None):
        self._function, self._cache = function, cache or OutcomeCache(10**6)
        self.find = self._cache.find

    def keep(self, outcomes):
        self._cache.keep(outcomes)
        self._function()


@pytest.fixture
def temporary(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return lambda: list(tmp_path.glob("hsviz-*"))


@pytest.fixture
def seeds_run(monkeypatch):
    seeds, baseline = [], jobs._baseline

    def noting(problem, job, check_stop):
        seeds.append(job.seed)
        return baseline(problem, job, check_stop)

    monkeypatch.setattr(jobs, "_baseline", noting)
    return seeds


def test_stopping_keeps_the_finished_runs_and_the_next_attempt_skips_them(seeds_run, temporary):
    study, cache = (
        SHORT.changed(setups=[{"variant": "de"}, {"variant": "de-small"}]),
        OutcomeCache(10**6),
    )
    runner = Runner(jobs_of(study), cache=Calling(lambda: runner.stop(), cache))
    runner.run()
    assert (len(runner.outcomes), runner.total, len(seeds_run)) == (6, 12, 6)
    assert (runner.ending.message, runner.failure, temporary()) == ("Stopped.", None, [])
    again = Runner(jobs_of(study), cache=cache)
    again.run()
    assert again.complete and again.ending.message == "Finished."
    assert len(seeds_run) == 12


def test_an_error_in_a_run_is_reported_with_its_cause_and_the_runs_before_it_are_kept(monkeypatch):
    baseline = jobs._baseline

    def fragile(problem, job, check_stop):
        return {}["stiffness"] if job.seed == 4 else baseline(problem, job, check_stop)

    monkeypatch.setattr(jobs, "_baseline", fragile)
    runner = Runner(jobs_of(SHORT))
    runner.run()
    assert [job.seed for job in runner.outcomes] == [0, 1, 2, 3]
    assert runner.ending.is_failure
    assert runner.ending.message == (
        "A run of Differential evolution on Rastrigin, 2-D with seed 4 "
        "failed with KeyError: 'stiffness'."
    )
    assert "in fragile" in runner.ending.details and runner.ending.details in runner.failure


@pytest.mark.parametrize("count", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_stop_reaches_a_run_in_progress_and_leaves_nothing_behind(count, temporary):
    runner = Runner(jobs_of(ENDLESS), workers=count)
    runner.start()
    assert not runner.wait(0.2) and runner.running
    runner.stop()
    assert not runner.running
    assert runner.wait(60) and temporary() == []
    assert "study" not in [thread.name for thread in threading.enumerate()]


def test_the_server_stops_a_study_whose_tab_has_gone_and_all_at_its_end(temporary):
    server, (left, watched, late) = (
        runners.Runners(),
        (Runner(jobs_of(ENDLESS), workers=1) for _ in "abc"),
    )
    server.start(left, lambda: False)
    server.start(watched, lambda: True)
    server.look()
    assert "lost its connection" in left.ending.message and watched.running
    server.close()
    assert left.wait(0) and watched.wait(0) and temporary() == []
    server.start(late, lambda: True)
    assert not late.running


def test_a_tab_may_be_gone_for_a_moment(monkeypatch):
    monkeypatch.setattr(streamlit_internals, "current_session", lambda: "a tab")
    gone = mock.Mock(is_active_session=lambda _: False)
    monkeypatch.setattr(streamlit_internals.runtime, "get_instance", lambda: gone)
    monkeypatch.setattr(streamlit_internals, "_GRACE", 1000)
    is_there = streamlit_internals.presence()
    assert is_there()
    monkeypatch.setattr(streamlit_internals, "_GRACE", 0)
    assert not is_there()


def test_equal_jobs_share_one_runner_until_the_last_user_leaves():
    server, present = runners.Runners(), {"a", "b", "c"}

    def join(name, study):
        return server.join(Runner(jobs_of(study), workers=1), lambda: name in present)

    first, other = join("a", ENDLESS), join("c", ENDLESS.changed(seed=7))
    assert join("b", ENDLESS) is first is not other
    present.remove("a")
    server.look()
    assert first.running
    present.remove("b")
    server.look()
    assert not first.running and other.running
    server.close()


def test_stopping_a_study_does_not_stop_another_visitors_equal_runs():
    server, study = runners.Runners(), Runner(jobs_of(ENDLESS), workers=1)
    server.start(study, lambda: True)
    other = server.join(Runner(jobs_of(ENDLESS), workers=1), lambda: True)
    study.stop()
    is_running = other.running
    server.close()
    assert is_running


@pytest.mark.slow
def test_a_killed_worker_is_reported_and_the_next_study_works():
    victims = []

    def kill_one():
        if not victims:
            victims.append(workers_of(psutil.Process())[0].pid)
            os.kill(victims[0], signal.SIGKILL)

    runner = Runner(jobs_of(LONG), workers=2, longest_task=0.3, cache=Calling(kill_one))
    runner.run()
    assert not runner.ending.details and "worker process was killed" in runner.failure
    assert 0 < len(runner.outcomes) < runner.total
    assert hsviz.compare("sphere", "hs", runs=4, workers=2).complete


@pytest.mark.slow
def test_workers_end_when_their_parent_is_killed():
    study = "import hsviz; hsviz.compare('sphere', 'hs', runs=4, workers=2); print(flush=True)"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with psutil.Popen([sys.executable, "-c", f"{study}; input()"], **pipes) as parent:
        parent.stdout.readline()
        assert workers_of(parent)
        parent.kill()
        # The workers share this pipe, so it closes only once they are gone.
        assert parent.communicate(timeout=60)[0] == b""


def test_on_windows_a_worker_waits_for_its_parent_although_getppid_never_changes(monkeypatch):
    ended = threading.Event()
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as parent:
        system = mock.Mock(getppid=lambda: parent.pid, _exit=lambda status: ended.set())
        monkeypatch.setattr(workers, "os", system)
        monkeypatch.setattr(workers, "sys", mock.Mock(platform="win32"))
        monkeypatch.setattr(workers, "signal", mock.Mock())
        monkeypatch.setattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", "below normal", raising=False)
        monkeypatch.setattr(psutil.Process, "nice", nice := mock.Mock())
        workers._prepare_worker(parent.pid)
        nice.assert_called_once_with("below normal")
        assert not ended.wait(0.1)
        parent.kill()
        assert ended.wait(10)


def test_code_that_cannot_travel_runs_here_unless_workers_were_asked_for():
    lock = threading.Lock()
    problem = hsviz.problem(lambda x: x[0] + lock.locked(), [(0, 1)], name="locked")
    study = SHORT.changed(problems=[{"own": problem}], evaluations=9_000_000)
    runner = Runner(jobs_of(study))
    runner.start()
    assert not runner.wait(0.3)
    runner.stop()
    assert runner.wait(60) and runner.failure is None
    with pytest.raises(hsviz.InputError, match=r"cannot be sent to a worker: .*lock"):
        Runner(jobs_of(study), workers=2)
