"""A job asks for one run, and an outcome is what is kept of it.

A task is some jobs that are done in one go: one after another, or stepped together as a batch.
"""

import threading
import traceback
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from enum import StrEnum
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

import numpy as np
from cachetools import LRUCache

from hsviz.arrays import AnyArray, Floats, Ints
from hsviz.core.batch import Batch
from hsviz.core.problem import Problem
from hsviz.core.ranking import Best, ImprovementLog, Improvements, Scores, feasible_values
from hsviz.core.record import diversity
from hsviz.core.search import Run
from hsviz.errors import InputError
from hsviz.experiment import cautions
from hsviz.experiment.study import Cell, Study
from hsviz.own.function_run import Answers, OwnRun
from hsviz.own.rule_run import SecondRun, start_run
from hsviz.rivals.budget import Budget

_OVERHEAD = 1000  # bytes that Python needs around the arrays of one outcome
_LOGGED_GENERATIONS = 50  # a batch's scores are looked through this many at a time


class Watch(NamedTuple):
    """The generations at which a run's memory is looked at, in rising order."""

    generations: range | tuple[int, ...]
    diversity: bool = False  # whether the diversity is measured too


class Job(NamedTuple):
    cell: Cell
    seed: int
    watch: Watch | None = None


class Trajectory(NamedTuple):
    """The best member at the watched generations. A row holds until the next row's generation."""

    gn: Ints
    points: Floats
    values: Floats
    violations: Floats  # scaled and summed
    diversity: Floats  # of the whole memory at every watched generation, if it was asked for

    def row_at(self, gn: int) -> int:
        return int(self.gn.searchsorted(gn, side="right")) - 1


class Outcome(NamedTuple):
    value: float  # of a user's function: from a new call at the best point
    max_violation: float
    curve: Floats  # the best value at `checkpoints`; NaN while it is infeasible or not finite
    improvements: Improvements = Improvements(np.empty(0, np.intp), np.empty(0))
    undefined: int = 0  # evaluations that gave NaN
    x: Floats = np.full(1, np.nan)  # the best point
    trajectory: Trajectory | None = None  # if the job has a `watch`
    unspent: int = 0  # evaluations that a user's search left unused
    cautions: frozenset[str] = frozenset()


def jobs_for(cells: Iterable[Cell], seeds: range, watch: Watch | None = None) -> list[Job]:
    """Every cell with every seed. A cell that is listed twice is run once."""
    return [Job(cell, seed, watch) for cell in dict.fromkeys(cells) for seed in seeds]


def jobs_of(study: Study) -> list[Job]:
    return jobs_for(study.cells(), study.seeds)


@lru_cache(maxsize=256)
def checkpoints(ni: int) -> Ints:
    """At most 141 generations, whatever NI is: evenly spread, and denser at the start."""
    spread = np.concatenate([np.linspace(0, ni, 101), np.geomspace(1, ni, 40)])
    return np.unique(np.rint(spread).astype(np.intp))


def _bytes_of(outcome: Outcome) -> int:
    arrays = [outcome.curve, outcome.x, *outcome.improvements, *(outcome.trajectory or ())]
    return _OVERHEAD + sum(array.nbytes for array in arrays)


class OutcomeCache:
    """Shared by threads. Above `size` bytes, it drops the outcomes that were used longest ago."""

    def __init__(self, size: int) -> None:
        self._outcomes: LRUCache[Job, Outcome] = LRUCache(size, lambda o: min(_bytes_of(o), size))
        self._lock = threading.Lock()

    def find(self, jobs: Iterable[Job]) -> dict[Job, Outcome]:
        with self._lock:
            return {job: found for job in jobs if (found := self._outcomes.get(job))}

    def keep(self, outcomes: dict[Job, Outcome]) -> None:
        with self._lock:
            self._outcomes.update(outcomes)


Pause = Callable[[], object]  # called often; it may let others work, or raise `StoppedError`


class StoppedError(Exception):
    pass


class Reason(StrEnum):
    FINISHED = "finished"
    STOPPED = "stopped"  # someone wanted it to
    LOST = "lost"  # a worker or the cluster went away
    FAILED = "failed"  # a run raised an error


class Ending(NamedTuple):
    reason: Reason
    message: str
    details: str = ""  # lines to show as they are, such as a traceback
    error: InputError | None = None  # if the user's own input or code was the cause


def failed(what: str, error: Exception) -> Ending:
    """Describe an error as text, as an exception may not survive the way back from a worker."""
    if isinstance(error, InputError):  # it says all that there is to say
        return Ending(Reason.FAILED, f"{what} failed.", str(error), error)
    cause = f"{type(error).__name__}: {error}".partition("\n")[0].rstrip(":. ")
    details = "".join(traceback.format_exception(error)).rstrip()
    return Ending(Reason.FAILED, f"{what} failed with {cause}.", details)


class Task(NamedTuple):
    jobs: list[Job]  # of one problem, NI, starting memory and watch
    together: bool  # step them as one batch
    seconds: float  # an estimate


class Done(NamedTuple):
    outcomes: list[Outcome]  # of the task's jobs in order, as far as they were finished
    failure: Ending | None = None


def perform(task: Task, pause: Pause) -> Done:
    """Do a task. It never raises, as joblib would then kill workers that other studies share."""
    outcomes: list[Outcome] = []
    try:
        problem = task.jobs[0].cell.problem.build()
        if task.together:
            outcomes += list(_together(problem, task.jobs, pause))
        else:
            for job in task.jobs:
                search = _baseline if job.cell.optimiser else _alone
                outcomes.append(search(problem, job, pause))
    except StoppedError:
        pass
    except Exception as error:
        job = task.jobs[len(outcomes)]
        which = "" if task.together else f" with seed {job.seed}"
        run = f"A run of {job.cell.setup.title} on {job.cell.problem.title}{which}"
        return Done(outcomes, failed(run, error))
    return Done(outcomes)


def _curve(cell: Cell, improvements: Improvements, value: float, violation: float) -> Floats:
    curve = improvements.after(checkpoints(cell.ni) + cell.setup.first_evaluations)
    # Under a penalty, a feasible and an infeasible point can tie. The one that ends first counts.
    curve[-1] = value if np.isfinite(value) and violation == 0 else np.nan
    return curve


def _outcome(cell: Cell, log: ImprovementLog, best: Best, undefined: int) -> Outcome:
    """Of a run that was done on its own."""
    (improvements,), value, violation = log.by_run(), best.value, best.max_violation
    curve = _curve(cell, improvements, value, violation)
    return Outcome(value, violation, curve, improvements, int(undefined), best.point.copy())


def _changes(points: AnyArray) -> Ints:
    """The first row, and those that differ from the row before."""
    return np.flatnonzero(np.r_[True, (points[1:] != points[:-1]).any(axis=1)])


class _Watcher:
    """Keeps one run's best member, and its diversity if asked, at the watched generations."""

    def __init__(self, run: Run, watch: Watch) -> None:
        self._run, self._watch = run, watch
        self._bests: list[Best] = []
        self._diversities: list[float] = []
        self.look(0)

    def look(self, gn: int) -> None:
        """Call it after every change. What it saw last time held until the generation before."""
        if count := bisect_left(self._watch.generations, gn) - len(self._bests):
            self._bests += [self._best] * count
            if self._watch.diversity:
                self._diversities += [
                    diversity(self._memory, self._run.problem.space).item()
                ] * count
        self._best: Best = self._run.best
        self._memory: Floats = self._run.memory.points[None].copy()

    def trajectory(self, final: Best) -> Trajectory:
        self.look(self._run.done + 1)
        points = np.array([best.point for best in self._bests])
        rows = _changes(points)
        bests = [self._bests[row] for row in rows]
        if self._run.noisy:  # each point gets a new call, and the final one has had it
            bests = [
                final if (x == final.point).all() else Best(x, self._run.judge.score(x[None]), 0)
                for x in points[rows]
            ]
        values, violations = np.array([(best.value, best.violation) for best in bests]).T
        gn = np.array(self._watch.generations)[rows]
        return Trajectory(gn, points[rows], values, violations, np.array(self._diversities))


def _alone(problem: Problem, job: Job, pause: Pause) -> Outcome:
    pause()
    run = start_run(problem, job.cell.setup.build(), job.cell.ni, job.seed, job.cell.memory)
    watcher = _Watcher(run, job.watch) if job.watch else None
    second, log = SecondRun(run) if run.rule_log else None, ImprovementLog()
    log.see_points([run.first_scores])
    keys, values, violations, evaluations = [], [], [], []
    for window in run.windows():
        if window.leads:
            keys.append(window.scores.keys.item(run.best.row))
            values.append(run.best.value)
            violations.append(run.best.violation)
            evaluations.append(run.evaluations)
        if watcher and (window.leads or window.slot is not None):
            watcher.look(run.done)
        if second:
            second.add(window)
        pause()
    counted = feasible_values(np.array(values), np.array(violations))
    log.see(np.array(keys)[:, None], counted[:, None], np.array(evaluations, np.intp)[:, None])
    if second:
        second.check(job.cell.memory, pause)
    best, found = run.best, cautions.about_start(run.algorithm, run.rule_log)
    if problem.own and isinstance(run, OwnRun):
        best = run.answers.afresh(best, run.judge)
        found += _about_answers(problem, run.answers, best)
    outcome = _outcome(job.cell, log, best, run.undefined)
    trajectory = watcher.trajectory(best) if watcher else None
    return outcome._replace(trajectory=trajectory, cautions=frozenset(found))


def _baseline(problem: Problem, job: Job, pause: Pause) -> Outcome:
    assert job.cell.optimiser
    answers, leaders = Answers(problem), list[tuple[int, Best]]()

    def see(points: Floats, scores: Scores) -> None:
        answers.see(points, scores)
        for row in range(len(points)) if job.watch else ():
            if not leaders or scores.keys[row] < leaders[-1][1].key:
                leaders.append(
                    (budget.spent - len(points) + row + 1, Best(points[row], scores, row))
                )

    budget = Budget(problem, job.cell.evaluations, pause, see)
    job.cell.optimiser.spend(budget, job.seed)
    best = budget.best
    found = [] if budget.follows_seed else [cautions.about_seed(job.cell.optimiser.title)]
    if problem.own:
        answers.refuse_truth_values()
        best = answers.afresh(best, budget.judge)
        found += _about_answers(problem, answers, best)
    outcome = _outcome(job.cell, budget.log, best, budget.undefined)
    if job.watch:
        gn, spent = np.array(job.watch.generations), np.array([count for count, _ in leaders])
        latest = spent.searchsorted(gn + job.cell.setup.first_evaluations, "right") - 1
        rows = _changes(latest[:, None])
        bests = [leaders[k][1] for k in latest[rows]]
        values, violations = np.array([(each.value, each.violation) for each in bests]).T
        points = np.array([each.point for each in bests])
        outcome = outcome._replace(
            trajectory=Trajectory(gn[rows], points, values, violations, np.empty(0))
        )
    return outcome._replace(unspent=budget.evaluations - budget.spent, cautions=frozenset(found))


def _about_answers(problem: Problem, answers: Answers, best: Best) -> list[str]:
    noise = [cautions.NOISE] if answers.noisy else []
    return cautions.about_overflows(problem, best.point) + noise


def _together(problem: Problem, jobs: Sequence[Job], pause: Pause) -> Iterator[Outcome]:
    algorithms = {cell: cell.setup.build() for cell in {job.cell for job in jobs}}
    shared, watch = jobs[0].cell, jobs[0].watch or Watch(())
    runs = [(algorithms[job.cell], job.seed) for job in jobs]
    batch = Batch(problem, runs, shared.ni, shared.memory or None, pause)
    log = ImprovementLog(len(jobs))
    log.see_points(batch.first_scores)
    spent = np.array([len(first.keys) for first in batch.first_scores])
    scores, watched, bests, diversities = [], set(watch.generations), [], []
    for gn in chain([0], batch.generations()):
        if gn in watched:
            bests.append(batch.best)
            memories = batch.memories if watch.diversity else []
            diversities.append([diversity(each[None], problem.space).item() for each in memories])
        if gn:
            scores.append(batch.scores)
        if len(scores) >= _LOGGED_GENERATIONS or gn == shared.ni:
            log.see_generations(scores, spent)
            spent, scores = spent + len(scores), []
            pause()
    final, paths, spreads = batch.best, np.array(bests), np.array(diversities)
    values, constraints = problem.evaluate(final)
    violations = np.zeros(len(jobs)) if constraints is None else constraints.max(1, initial=0)
    for run, (job, improvements) in enumerate(zip(jobs, log.by_run(), strict=True)):
        value, violation, trajectory = values.item(run), violations.item(run), None
        if watched:
            rows = _changes(paths[:, run])
            seen = batch.judge.score(points := paths[rows, run], run)
            broken = np.zeros(len(rows)) if seen.violations is None else seen.violations
            spread = spreads[:, run] if watch.diversity else np.empty(0)
            moments = np.array(watch.generations)[rows]
            trajectory = Trajectory(moments, points, seen.values, broken, spread)
        curve, undefined = (
            _curve(job.cell, improvements, value, violation),
            batch.undefined.item(run),
        )
        yield Outcome(
            value, violation, curve, improvements, undefined, final[run].copy(), trajectory
        )
