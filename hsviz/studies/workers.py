"""The processes that do the tasks: joblib's on this machine, or a Dask cluster's."""

import multiprocessing
import os
import pickle
import signal
import sys
import tempfile
import threading
import time
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hsviz.arrays import Floats
from hsviz.core.problem import Problem
from hsviz.errors import InputError, quoted
from hsviz.own.loading import fresh_imports
from hsviz.runs.jobs import Done, Pause, StoppedError, Task, perform

_IDLE_SECONDS = 1800
_users: list[object] = []  # one entry for each runner that is using this machine's workers


def all_cores() -> int:
    import joblib  # slow to import

    return max(2, int(joblib.cpu_count()))  # with one, joblib would work inside the server


def are_idle() -> bool:
    """Whether this machine's workers have been started, and have nothing to do."""
    return not _users and bool(multiprocessing.active_children())


class StopFlag:
    """A file that tells workers to stop. Killing them would end other users' studies too."""

    def __init__(self) -> None:
        self._path = Path(tempfile.gettempdir(), f"hsviz-stop-{uuid.uuid4().hex}")
        self._next_look = 0.0

    def set(self) -> None:
        with suppress(OSError):  # on a full disk, the workers just finish their tasks
            self._path.touch()

    def clear(self) -> None:
        self._path.unlink(missing_ok=True)

    def check(self) -> None:
        """Raises `StoppedError` once it is set. Cheap enough to call in every generation."""
        if (now := time.monotonic()) > self._next_look:
            if self._path.exists():
                raise StoppedError
            self._next_look = now + 0.1


def start() -> None:
    """Start this machine's workers before anybody needs them. Any call makes them load hsviz."""
    list(results_of([(all_cores, (), {})] * all_cores(), all_cores(), None))


def results_of(calls: Iterable[object], workers: int, scheduler: str | None) -> Iterator[Any]:
    """Yield the results as they come. A call is a function, its arguments and its keywords."""
    with _on_cluster(scheduler) if scheduler else _on_this_machine(workers) as pool:
        with _deaf_to_ctrl_c():
            results = pool(calls)
        yield from results


@contextmanager
def _on_cluster(scheduler: str) -> Iterator[Any]:
    import joblib

    try:
        from distributed import Client

        client = Client(scheduler, timeout=5)  # type: ignore[no-untyped-call]
    except ImportError:
        raise InputError("A scheduler needs Dask: install hsviz with [dask].") from None
    except (OSError, ValueError):
        raise InputError(f"No Dask scheduler answers at {quoted(scheduler)}.") from None
    with client, joblib.parallel_config("dask"):
        yield joblib.Parallel(-1, return_as="generator_unordered", batch_size=1)


@contextmanager
def _on_this_machine(workers: int) -> Iterator[Any]:
    """Every call with the same number of workers shares the same processes."""
    import joblib

    pool = joblib.Parallel(
        workers,
        "loky",
        return_as="generator_unordered",
        batch_size=1,
        pre_dispatch=workers + 1,  # a short queue lets another user's study in soon
        max_nbytes=None,
        initializer=_prepare_worker,
        initargs=(os.getpid(),),
        idle_worker_timeout=_IDLE_SECONDS,
    )
    _users.append(pool)
    try:
        yield pool
    finally:
        _users.remove(pool)


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """Block Ctrl-C. Workers that start here inherit that, so it cannot break their imports."""
    if sys.platform == "win32":
        yield
        return
    from multiprocessing import resource_tracker  # a browser's Python lacks it

    resource_tracker.ensure_running()  # it unblocks the signal when it starts, so start it first
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


class Returned(NamedTuple):
    """What a worker sends back."""

    position: int  # of its task
    done: Done | None  # None if the worker could not load the user's code
    points: Floats | None = None  # where it tried a user's function once more
    answers: Floats | None = None


def work(position: int, packed_task: bytes, pause: Pause) -> Returned:
    """Do a task on a worker. Unpacking it may import a user's modules, which may be edited."""
    with fresh_imports():
        try:
            task: Task = pickle.loads(packed_task)
        except Exception:  # a user's module may raise anything here
            return Returned(position, None)
        done, first = Done([]), task.jobs[0]
        with suppress(StoppedError), _ended_if_it_hangs(pause):  # its signal may come late
            done = perform(task, pause)
        if not (first.cell.problem.own and done.outcomes):
            return Returned(position, done)
        problem = first.cell.problem.build()
        anywhere = problem.space.uniform(np.random.default_rng(first.seed).random((1, problem.dim)))
        points = np.vstack([done.outcomes[0].x, anywhere])
        return Returned(position, done, points, answers_at(problem, points))


@contextmanager
def _ended_if_it_hangs(pause: Pause) -> Iterator[None]:
    """A function that hangs never pauses, so after Stop a signal raises the error inside it."""
    if sys.platform == "win32" or threading.current_thread() is not threading.main_thread():
        yield  # only a main thread on Linux or macOS can get that signal
        return
    finished, worker = threading.Event(), threading.get_ident()

    def interrupt(*_: object) -> None:
        if not finished.is_set():
            raise StoppedError

    def watch() -> None:
        while not finished.wait(1):
            try:
                pause()
            except StoppedError:
                signal.pthread_kill(worker, signal.SIGUSR1)

    signal.signal(signal.SIGUSR1, interrupt)
    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        finished.set()


def solved_this_problem(returned: Returned, problem: Problem) -> bool:
    """Whether the worker's copy of a user's function gives the values that it gives here.

    A copy can differ in many ways: it may draw its data anew, or repeat another worker's noise.
    """
    if returned.points is None or returned.answers is None:
        return returned.done is not None
    here = answers_at(problem, returned.points)
    is_alike = here.shape == returned.answers.shape
    return is_alike and np.allclose(here, returned.answers, rtol=1e-9, atol=0, equal_nan=True)


def answers_at(problem: Problem, points: Floats) -> Floats:
    """The objective and the constraints of all the points in one row, with NaN for an error."""
    answers: list[float] = []
    for point in points:
        try:
            values, constraints = problem.evaluate(point[None].copy())
        except InputError:
            values, constraints = np.full(1, np.nan), None
        answers += [*values, *(() if constraints is None else constraints[0])]
    return np.array(answers)


def kill_all() -> None:
    """The last resort, when the program ends and a run does not answer."""
    for worker in multiprocessing.active_children():
        worker.terminate()


def _prepare_worker(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C
    threading.Thread(target=_end_with_parent, args=[parent], daemon=True).start()
    if sys.platform == "win32":
        import psutil

        psutil.Process().nice(psutil.BELOW_NORMAL_PRIORITY_CLASS)  # the app comes first
    else:
        os.nice(10)


def _end_with_parent(parent: int) -> None:
    """A killed server cannot dismiss its workers."""
    if sys.platform == "win32":  # there, getppid goes on naming a parent that has ended
        import psutil

        with suppress(psutil.NoSuchProcess):
            psutil.Process(parent).wait()
    else:
        while os.getppid() == parent:
            time.sleep(1)
    os._exit(0)
