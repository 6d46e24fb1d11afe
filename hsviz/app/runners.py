"""All the runners that the server has started, and the one cache that they share.

A runner is stopped when nobody waits for it any more, and all are stopped when the server ends.
"""

import asyncio
import threading
import time
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from hsviz import limits
from hsviz.app.turns import LINE, Turn, Urgency
from hsviz.experiment.study import Cell
from hsviz.runs.jobs import Job, OutcomeCache, Pause
from hsviz.studies.runner import Runner
from hsviz.studies.workers import kill_all

CACHE = OutcomeCache(limits.CACHED_OUTCOME_BYTES)
_LONGEST_TASK = 2.5  # seconds; how long another user's work may have to wait for a worker
_GRACE = 2.0  # seconds that a tab may be gone, as in a network hiccup, before its work stops
_LAST_WAIT = 5.0  # seconds that a run gets to notice the server's end


def subjects_of(cells: Iterable[Cell]) -> set[Hashable]:
    """What can be slow or hang in these cells: their formulas, and a user's code."""
    found: set[Hashable] = set()
    for cell in set(cells):
        if cell.problem.formula or cell.problem.own:
            found.add(cell.problem.formula or cell.problem.own)
        if cell.setup.own:
            found.add(cell.setup.variant)
    return found


def runner_for(jobs: Sequence[Job], longest_task: float = _LONGEST_TASK) -> Runner:
    """Make a runner that skips cached runs and gives way to single runs. It is not started."""

    @contextmanager
    def take_turn() -> Iterator[Pause]:
        with Turn(Urgency.BACKGROUND, lambda: not runner.ending, runner.stop) as turn:
            turn.claim(subjects_of(job.cell for job in jobs))
            yield turn.share

    runner = Runner(jobs, cache=CACHE, longest_task=longest_task, take_turn=take_turn)
    return runner


@dataclass
class _Demand:
    """Who wants a runner's work."""

    is_there: Callable[[], bool]
    is_shared: bool  # whether others may join. A study is not shared, as its tab may stop it.
    users: int = 1
    last_seen: float = field(default_factory=time.monotonic)


class Runners:
    def __init__(self) -> None:
        self._demands: dict[Runner, _Demand] = {}
        self._lock = threading.RLock()
        self._closed = False

    def start(
        self, runner: Runner, tab_is_there: Callable[[], bool], is_shared: bool = False
    ) -> None:
        with self._lock:
            if self._closed:
                runner.stop("The server is shutting down.")
            else:
                runner.start()
                self._demands[runner] = _Demand(tab_is_there, is_shared)

    def join(self, runner: Runner) -> Runner:
        """Return a runner that is already doing the same jobs. If there is none, start this one."""
        with self._lock:
            for other, demand in self._demands.items():
                if other.running and demand.is_shared and other.jobs == runner.jobs:
                    demand.users += 1
                    return other
            if not runner.complete:
                self.start(runner, lambda: True, is_shared=True)
        return runner

    def leave(self, runner: Runner) -> None:
        """Stop waiting for a runner. When nobody waits for it any more, it is stopped."""
        with self._lock:
            if demand := self._demands.get(runner):
                demand.users -= 1
                if not demand.users:
                    runner.stop()

    async def watch(self) -> None:
        while True:
            self.look()
            LINE.look()
            await asyncio.sleep(0.05)

    def look(self) -> None:
        """Forget the runners that have ended, and stop those whose tab has gone."""
        with self._lock:
            for runner, demand in list(self._demands.items()):
                if runner.wait(0):
                    del self._demands[runner]
                elif demand.is_there():
                    demand.last_seen = time.monotonic()
                elif time.monotonic() - demand.last_seen > _GRACE:
                    runner.stop("Stopped, because this tab lost its connection.")

    def close(self) -> None:
        """Stop every runner, and wait until each has cleaned up."""
        with self._lock:
            self._closed, runners = True, list(self._demands)
        for runner in runners:
            runner.stop("The server is shutting down.")
        deadline = time.monotonic() + _LAST_WAIT
        if not all(runner.wait(deadline - time.monotonic()) for runner in runners):
            kill_all()
            for runner in runners:
                runner.wait(1)


RUNNERS = Runners()
