"""The one way to do many runs: a `Runner` starts, stops and awaits them, and says why it ended.

Studies, Many seeds, a lesson's evidence, Effects and Tune differ only in the jobs that they give.
"""

import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Protocol
from weakref import WeakSet

from hsviz.errors import InputError, whole
from hsviz.own.packing import packed
from hsviz.runs.jobs import (
    Done,
    Ending,
    Job,
    Outcome,
    Pause,
    StoppedError,
    Task,
    failed,
    perform,
    plan,
)
from hsviz.studies import workers as pools

# Seconds of work that make workers worth it, if they stand ready, and if they must be waited for.
_WORTH_IDLE_WORKERS, _WORTH_WAITING = 0.25, 1.5

# Is entered around the work that is done in this process, and gives the pause for that work.
TakeTurn = Callable[[], AbstractContextManager[Pause]]

_unfit_for_workers: WeakSet[object] = WeakSet()  # a user's problems and methods
STAYED_HERE = (
    "Your function gives other values in another process, as a noisy one does, or cannot be "
    "loaded there. So its runs were done one after another, in this process."
)


class Cache(Protocol):
    def find(self, jobs: Iterable[Job]) -> dict[Job, Outcome]: ...
    def keep(self, outcomes: dict[Job, Outcome]) -> None: ...


def _stays_here(task: Task) -> bool:
    cell = task.jobs[0].cell
    return any(own in _unfit_for_workers for own in (cell.problem.own, cell.setup.own) if own)


class Runner:
    """One attempt at some jobs, in this thread with `run` or in its own with `start`.

    However it ends, `outcomes` holds the finished runs and `ending` the reason. `stop`, `wait`
    and the attributes are safe from other threads.
    """

    def __init__(
        self,
        jobs: Sequence[Job],
        *,
        workers: int | None = None,
        scheduler: str | None = None,
        cache: Cache | None = None,
        longest_task: float = 8.0,
        take_turn: TakeTurn = lambda: nullcontext(lambda: None),
    ) -> None:
        self._scheduler, self._cache, self._take_turn = scheduler, cache, take_turn
        self._workers = pools.all_cores() if workers is None else whole(workers, "workers", 1, 1024)
        self.jobs, self.total = jobs, len(jobs)
        self.outcomes = cache.find(jobs) if cache else {}
        pending = [job for job in jobs if job not in self.outcomes]
        cells = {job.cell for job in pending}
        chosen = workers is not None or bool(scheduler)
        # With one worker there is nothing to decide, so a user's function gets no extra call.
        time_own = self._workers > 1 or bool(scheduler)
        self.can_estimate = time_own or not any(cell.problem.own for cell in cells)
        try:
            if time_own:
                packed([cell for cell in cells if cell.has_own_code])
        except Exception as error:  # a user's object may raise anything here, as a lock does
            if chosen:
                raise InputError(
                    f"Your code cannot be sent to a worker: {error}. Use one worker, or "
                    "make such things inside the function."
                ) from None
            self._workers = 1
        self._tasks = plan(pending, 1, longest_task, time_own)
        work = sum(task.seconds for task in self._tasks)
        if not chosen and work < (_WORTH_IDLE_WORKERS if pools.are_idle() else _WORTH_WAITING):
            self._workers = 1
        if self._workers > 1:
            # Several tasks for each worker give steady progress and an even finish.
            longest = min(longest_task, max(1.0, work / self._workers / 4))
            self._tasks = plan(pending, self._workers, longest)
        self._planned = sum(task.seconds for task in self._tasks)
        self.estimate = self._planned / min(self._workers, max(len(self._tasks), 1))
        self.ending: Ending | None = None  # the first reason to end; work may still wind down
        self.stayed_here = False  # whether it turned out that workers cannot do some runs
        self._flag: pools.StopFlag | None = None  # while workers are at it
        self._lock = threading.Lock()
        self._thread: threading.Thread | None = None
        self._started, self._achieved = 0.0, 0.0

    @property
    def complete(self) -> bool:
        return len(self.outcomes) == self.total

    @property
    def running(self) -> bool:
        return bool(self._thread or self._started) and self.ending is None

    @property
    def failure(self) -> str | None:
        """The full message if the study failed. It is None if it finished or was stopped."""
        if not (self.ending and self.ending.is_failure):
            return None
        parts = self.ending.message, self.ending.details, "The finished runs are kept."
        return ("\n" if self.ending.details else " ").join(filter(None, parts))

    def seconds_left(self) -> float:
        """The estimate, corrected by the pace so far."""
        elapsed = time.monotonic() - self._started if self._started else 0.0
        if not self._achieved or (self.can_estimate and self._achieved < 0.1 * self._planned):
            return max(self.estimate - elapsed, 0.0)
        return elapsed * max(self._planned - self._achieved, 0.0) / self._achieved

    def start(self) -> None:
        """Work in the background. Whoever starts it calls `stop` and `wait` before exiting."""
        # A daemon, so that a user's function that never returns cannot keep the program alive.
        thread = threading.Thread(target=self.run, name="study", daemon=True)
        thread.start()
        self._thread = thread

    def stop(self, message: str = "Stopped.") -> None:
        self._end(Ending(message, is_failure=False))

    def wait(self, seconds: float | None = None) -> bool:
        """Whether the background work is over by then, with nothing left behind."""
        if self._thread:
            self._thread.join(seconds)
        return not (self._thread and self._thread.is_alive())

    def run(self) -> None:
        """Work until done, stopped, interrupted or failed."""
        self._started = time.monotonic()
        try:
            with self._ending_on_errors():
                if self._tasks and (self._workers > 1 or self._scheduler):
                    self._on_workers()
                else:
                    self._here(self._tasks)
                self._end(Ending("Finished.", is_failure=False))
        finally:
            with self._lock:
                if self._flag:
                    self._flag.clear()
                self._flag = None

    def finished_outcomes(self) -> dict[Job, Outcome]:
        """Once it has ended: the outcomes, or the error that kept some of them from being made."""
        if self.ending and self.ending.error:
            raise self.ending.error
        if self.ending and self.ending.details:  # of a fault in hsviz itself
            raise RuntimeError(self.failure)
        if not self.complete:
            raise InputError(self.ending.message if self.ending else "The runs have not ended.")
        return self.outcomes

    def _here(self, tasks: list[Task]) -> None:
        with self._take_turn() as let_others_work:

            def pause() -> None:
                let_others_work()
                if self.ending:
                    raise StoppedError

            for task in tasks:
                if self.ending is None:
                    self._keep(task, perform(task, pause))

    def _on_workers(self) -> None:
        self._flag = flag = pools.StopFlag()
        calls: Iterable[object] = (
            (pools.work, (position, packed(task), flag.check), {})
            for position, task in enumerate(self._tasks)
            if self.ending is None and not _stays_here(task)
        )
        for returned in pools.results_of(calls, self._workers, self._scheduler):
            # If this loop were left early, joblib would kill the workers, which others share.
            with self._ending_on_errors():
                if self._can_be_trusted(returned):
                    self._keep(self._tasks[returned.position], returned.done)
        if left := [task for task in self._tasks if _stays_here(task)]:
            self.stayed_here = True
            self._here(left)

    @contextmanager
    def _ending_on_errors(self) -> Iterator[None]:
        try:
            yield
        except KeyboardInterrupt:
            self.stop()
        except InputError:  # there is no such cluster
            raise
        except BrokenExecutor:
            self._end(Ending("A worker process was killed, perhaps for lack of memory."))
        except Exception as error:
            is_lost = self._scheduler and isinstance(error, RuntimeError | OSError)
            ending = Ending(f"The cluster failed: {error}.")
            self._end(ending if is_lost else failed("The study", error))

    def _can_be_trusted(self, returned: pools.Returned) -> bool:
        """If a worker has solved another problem, this process does all the runs of that one."""
        cell = self._tasks[returned.position].jobs[0].cell
        if not cell.has_own_code:
            return True
        with self._take_turn():
            if not pools.solved_this_problem(returned, cell.problem.build()):
                _unfit_for_workers.add(cell.problem.own or cell.setup.own)
        return not _stays_here(self._tasks[returned.position])

    def _keep(self, task: Task, done: Done) -> None:
        finished = dict(zip(task.jobs, done.outcomes, strict=False))
        self.outcomes = self.outcomes | finished  # a new dict, so that readers need no lock
        self._achieved += task.seconds
        if self._cache:
            self._cache.keep(finished)
        if done.failure:
            self._end(done.failure)

    def _end(self, ending: Ending) -> None:
        with self._lock:
            self.ending = self.ending or ending
            if self._flag and not self.complete:
                self._flag.set()


def outcomes_of(
    jobs: Sequence[Job], workers: int | None = None, scheduler: str | None = None
) -> dict[Job, Outcome]:
    """Do the jobs and wait for them. If any is left undone, raise an error."""
    runner = Runner(jobs, workers=workers, scheduler=scheduler)
    runner.run()
    if not runner.complete and not runner.failure:
        raise KeyboardInterrupt
    return runner.finished_outcomes()
