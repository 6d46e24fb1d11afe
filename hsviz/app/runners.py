"""How the server does the work of a question or a study, with the workers and the shared cache.

A runner is stopped when nobody waits for it any more, and all are stopped when the server ends.
"""

import asyncio
import threading
import time
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from weakref import WeakSet

from hsviz import limits
from hsviz.app import access
from hsviz.app.turns import LINE, Turn, Urgency
from hsviz.errors import InputError
from hsviz.experiment.study import Cell
from hsviz.explore.asking import LONGEST_TASK, Host, Meanwhile, Outcomes, Pace
from hsviz.own.failures import Told
from hsviz.runs.jobs import Job, OutcomeCache, Pause
from hsviz.studies.runner import Runner
from hsviz.studies.workers import kill_all

CACHE = OutcomeCache(limits.CACHED_OUTCOME_BYTES)
_LONGEST_TASK = 2.5  # seconds; how long another user's work may have to wait for a worker
_LAST_WAIT = 5.0  # seconds that a run gets to notice the server's end


def _subjects_of(cells: Iterable[Cell]) -> set[Hashable]:
    """What can be slow or hang in these cells: their formulas, and a user's code."""
    distinct = set(cells)
    problems = {cell.problem.formula or cell.problem.own for cell in distinct} - {None}
    return {*problems, *(cell.setup.variant for cell in distinct if cell.setup.own)}


def runner_for(jobs: Sequence[Job], longest_task: float = _LONGEST_TASK) -> Runner:
    """Make a runner that skips cached runs and gives way to single runs. It is not started."""

    @contextmanager
    def take_turn() -> Iterator[Pause]:
        with Turn(Urgency.BACKGROUND, lambda: not runner.ending, runner.stop) as turn:
            turn.claim(_subjects_of(job.cell for job in jobs))
            yield turn.share

    runner = Runner(jobs, cache=CACHE, longest_task=longest_task, take_turn=take_turn)
    return runner


class Runners:
    """The runners that have been started and have not ended."""

    def __init__(self) -> None:
        # For each visitor of a runner, a function that tells whether they are still there.
        self._visitors: dict[Runner, list[Callable[[], bool]]] = {}
        self._shared: WeakSet[Runner] = WeakSet()  # never a study's, since its tab may stop it
        self._lock = threading.RLock()
        self._closed = False

    def start(self, runner: Runner, is_there: Callable[[], bool]) -> None:
        with self._lock:
            if self._closed:
                runner.stop("The server is shutting down.")
            else:
                runner.start()
                self._visitors[runner] = [is_there]

    def join(self, runner: Runner, is_there: Callable[[], bool]) -> Runner:
        """Return a runner that is already doing the same jobs. If there is none, start this one."""
        with self._lock:
            for other, visitors in self._visitors.items():
                if other in self._shared and other.running and other.jobs == runner.jobs:
                    visitors.append(is_there)
                    return other
            if not runner.complete:
                self._shared.add(runner)
                self.start(runner, is_there)
        return runner

    async def watch(self) -> None:
        while True:
            self.look()
            LINE.look()
            await asyncio.sleep(0.05)

    def look(self) -> None:
        """Forget the runners that have ended, and stop those whose visitors have all gone."""
        with self._lock:
            for runner, visitors in list(self._visitors.items()):
                if runner.wait(0):
                    del self._visitors[runner]
                elif not any(is_there() for is_there in visitors):
                    runner.stop("Stopped, because this tab lost its connection.")

    def close(self) -> None:
        """Stop every runner, and wait until each has cleaned up."""
        with self._lock:
            self._closed, runners = True, list(self._visitors)
        for runner in runners:
            runner.stop("The server is shutting down.")
        deadline = time.monotonic() + _LAST_WAIT
        if not all(runner.wait(deadline - time.monotonic()) for runner in runners):
            kill_all()
            for runner in runners:
                runner.wait(1)


RUNNERS = Runners()


class SharedHost(Host):
    """Works during a turn, and gives many runs to the workers and the cache that all share."""

    def __init__(
        self, deliver: Callable[[bytes], object], headers: Mapping[str, str], turn: Turn
    ) -> None:
        super().__init__(deliver, access.may_see_code(headers))
        self._headers, self._turn = headers, turn

    def told(self, error: InputError) -> Told:
        return access.told(error, self._headers)

    def pause(self) -> None:
        self._turn.share()

    def works_on(self, cells: Iterable[Cell]) -> None:
        self._turn.claim(_subjects_of(cells))

    def _runner(self, jobs: Sequence[Job]) -> Runner:
        self.works_on(job.cell for job in jobs)  # a new runner times the problems
        return runner_for(jobs, LONGEST_TASK)

    def estimate(self, jobs: Sequence[Job]) -> float:
        return self._runner(jobs).estimate

    def do(self, jobs: Sequence[Job], meanwhile: Meanwhile = lambda _: None) -> Outcomes:
        pace, reported = Pace(longest=1.0), -1  # the browser's drawing takes time from the workers
        runner = RUNNERS.join(self._runner(jobs), self._turn.is_wanted)
        with self._turn.aside():
            while not runner.wait(0.05) and not runner.ending and self._turn.is_wanted():
                if reported < len(outcomes := runner.outcomes) < len(jobs) and pace.is_due():
                    reported = len(outcomes)
                    with self._turn:
                        meanwhile(outcomes)
        return runner.finished_outcomes()
