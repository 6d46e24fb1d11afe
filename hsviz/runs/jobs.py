"""A job asks for one run, and an outcome is what is kept of it.

A task is some jobs that are done in one go: one after another, or stepped together as a batch.
"""

import math
import threading
import traceback
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from enum import StrEnum
from functools import lru_cache
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from cachetools import LRUCache

from hsviz.arrays import AnyArray, Floats, Ints
from hsviz.core.batch import Batch
from hsviz.core.problem import Problem
from hsviz.core.ranking import Best, Improvements, Scores, feasible_values
from hsviz.core.record import diversity
from hsviz.core.search import Run
from hsviz.errors import InputError
from hsviz.experiment import cautions
from hsviz.experiment.study import Cell, Study
from hsviz.own.function_run import Answers, OwnRun
from hsviz.own.rule_run import RuleRun, start_run, twice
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


def _outcome(cell: Cell, steps: Improvements, x: Floats, value: float, violation: float) -> Outcome:
    curve = steps.after(checkpoints(cell.ni) + cell.setup.first_evaluations)
    # Under a penalty, a feasible and an infeasible point can tie. The one that ends first counts.
    curve[-1] = value if math.isfinite(value) and violation == 0 else np.nan
    return Outcome(value, violation, curve, steps, x=x.copy())


def _changes(rows: AnyArray) -> Ints:
    """The first row, and those that differ from the row before."""
    return np.flatnonzero(np.r_[True, (rows[1:] != rows[:-1]).any(axis=1)])


class _Follower:
    """Follows the best point of a run that is done on its own, and makes its outcome."""

    _best: Best  # once it has seen a point

    def __init__(self, problem: Problem, job: Job) -> None:
        self._problem, self._cell, self._watch = problem, job.cell, job.watch or Watch(())
        self._key: Any = np.inf  # of that best
        self._improvements: list[tuple[int, float, float]] = []  # evaluations, value, violation
        self._memory: Floats | None = None
        self._bests: list[Best] = []  # at each watched generation so far
        self._diversities: list[float] = []

    def see(self, points: Floats, scores: Scores, spent: int) -> None:
        """Look for new bests among the points that follow the first `spent` evaluations."""
        for row, key in enumerate(scores.keys):
            if key < self._key or spent + row == 0:
                self.lead(Best(points[row], scores, row), spent + row + 1)

    def lead(self, best: Best, evaluations: int) -> None:
        """Take a new best, which may only tie with the one before."""
        if self._watch.generations:
            self._hold(evaluations - self._cell.setup.first_evaluations)
        if (key := best.key) < self._key:
            self._improvements.append((evaluations, best.value, best.violation))
        self._best, self._key = best, key

    def remember(self, run: Run) -> None:
        """Take a changed memory, for its diversity."""
        if self._watch.diversity:
            self._hold(run.done)
            self._memory = run.memory.points[None].copy()

    def _hold(self, gn: float) -> None:
        """What it saw last has held until the generation before `gn`."""
        if count := bisect_left(self._watch.generations, gn) - len(self._bests):
            self._bests += [self._best] * count
            if self._memory is not None:
                self._diversities += [diversity(self._memory, self._problem.space).item()] * count

    def outcome(self, search: Run | Budget, answers: Answers, found: list[str]) -> Outcome:
        """`found` is the cautions so far."""
        best, undefined = search.best, search.undefined
        if self._problem.own:
            answers.refuse_truth_values()
            best = answers.afresh(best, search.judge)
            found += cautions.about_overflows(self._problem, best.point)
            found += [cautions.NOISE] if answers.noisy else []
        spent, values, violations = np.reshape(self._improvements, (-1, 3)).T
        steps = Improvements(spent.astype(np.intp), feasible_values(values, violations))
        outcome = _outcome(self._cell, steps, best.point, best.value, best.max_violation)
        path = self._trajectory(search, best) if self._watch.generations else None
        return outcome._replace(undefined=undefined, trajectory=path, cautions=frozenset(found))

    def _trajectory(self, search: Run | Budget, final: Best) -> Trajectory:
        self._hold(math.inf)
        points = np.array([best.point for best in self._bests])
        if isinstance(search, OwnRun) and search.noisy:
            rows = _changes(points)
            bests = [  # each point gets a new call, and the final one has had it
                final if (x == final.point).all() else Best(x, search.judge.score(x[None]), 0)
                for x in points[rows]
            ]
        else:
            rows = _changes(np.c_[points, [best.key for best in self._bests]])
            bests = [self._bests[row] for row in rows]
        values, violations = np.array([(best.value, best.violation) for best in bests]).T
        gn = np.array(self._watch.generations)[rows]
        return Trajectory(gn, points[rows], values, violations, np.array(self._diversities))


def _alone(problem: Problem, job: Job, pause: Pause) -> Outcome:
    pause()
    run = start_run(problem, job.cell.setup.build(), job.cell.ni, job.seed, job.cell.memory)
    follower = _Follower(problem, job)
    follower.see(run.first_points, run.first_scores, 0)
    follower.remember(run)
    for window in twice(run, job.cell.memory, pause) if isinstance(run, RuleRun) else run.windows():
        if window.leads:
            follower.lead(run.best, run.evaluations)
        if window.slot is not None:
            follower.remember(run)
        pause()
    if isinstance(run, OwnRun):
        return follower.outcome(run, run.answers, cautions.about_start(run.algorithm, run.rule_log))
    return follower.outcome(run, Answers(problem), [])


def _baseline(problem: Problem, job: Job, pause: Pause) -> Outcome:
    def see(points: Floats, scores: Scores) -> None:
        answers.see(points, scores)
        if budget.best.scores is scores:  # one of them is a new best
            follower.see(points, scores, budget.spent - len(points))

    assert job.cell.optimiser
    answers, follower = Answers(problem), _Follower(problem, job)
    budget = Budget(problem, job.cell.evaluations, pause, see)
    job.cell.optimiser.spend(budget, job.seed)
    found = [] if budget.follows_seed else [cautions.about_seed(job.cell.optimiser.title)]
    outcome = follower.outcome(budget, answers, found)
    return outcome._replace(unspent=budget.evaluations - budget.spent)


class _BatchLog:
    """Keeps, for each run of a batch, the evaluations that beat all its earlier ones."""

    def __init__(self, first: Sequence[Scores]) -> None:
        self._spent = np.array([len(each.keys) for each in first])
        self._best_keys: AnyArray = np.full(len(first), np.inf)
        self._found: list[tuple[Ints, Ints, Floats]] = []  # runs, evaluations and values
        shape = self._spent.max(), len(first)
        keys, values = np.full(shape, np.inf, first[0].keys.dtype), np.empty(shape)
        for run, each in enumerate(first):
            keys[: len(each.keys), run] = each.keys
            values[: len(each.keys), run] = feasible_values(each.values, each.violations)
        self._keep(keys, values, np.zeros_like(self._spent))

    def see(self, generations: Sequence[Scores]) -> None:
        """The scores of the next generations, each with one point of each run."""
        values = np.array([each.values for each in generations])
        violations = [each.violations for each in generations if each.violations is not None]
        counted = feasible_values(values, np.array(violations) if violations else None)
        self._keep(np.array([each.keys for each in generations]), counted, self._spent)
        self._spent += len(generations)

    def _keep(self, keys: AnyArray, values: Floats, spent: Ints) -> None:
        best = np.minimum.accumulate(np.vstack([self._best_keys, keys]))
        rows, runs = np.nonzero(best[1:] < best[:-1])
        self._best_keys = best[-1]
        if len(rows) or not self._found:
            self._found.append((runs, spent[runs] + rows + 1, values[rows, runs]))

    def by_run(self) -> Iterator[Improvements]:
        runs, *columns = map(np.concatenate, zip(*self._found, strict=True))
        order = runs.argsort(kind="stable")
        ends = np.bincount(runs, minlength=len(self._spent)).cumsum()[:-1]
        return map(Improvements, *(np.split(column[order], ends) for column in columns))


def _together(problem: Problem, jobs: Sequence[Job], pause: Pause) -> Iterator[Outcome]:
    algorithms = {cell: cell.setup.build() for cell in {job.cell for job in jobs}}
    shared, watch = jobs[0].cell, jobs[0].watch or Watch(())
    runs = [(algorithms[job.cell], job.seed) for job in jobs]
    batch = Batch(problem, runs, shared.ni, shared.memory or None, pause)
    log, watched = _BatchLog(batch.first_scores), set(watch.generations)
    scores, bests, diversities = [], [], []
    for gn in chain([0], batch.generations()):
        if gn in watched:
            bests.append(batch.best)
            memories = batch.memories if watch.diversity else []
            diversities.append([diversity(each[None], problem.space).item() for each in memories])
        if gn:
            scores.append(batch.scores)
        if len(scores) >= _LOGGED_GENERATIONS or gn == shared.ni:
            log.see(scores)
            scores = []
            pause()
    final, paths, spreads = batch.best, np.array(bests), np.array(diversities)
    values, constraints = problem.evaluate(final)
    violations = np.zeros(len(jobs)) if constraints is None else constraints.max(1, initial=0)
    for run, (job, steps) in enumerate(zip(jobs, log.by_run(), strict=True)):
        path = None
        if watched:
            rows = _changes(paths[:, run])
            seen = batch.judge.score(points := paths[rows, run], run)
            broken = np.zeros(len(rows)) if seen.violations is None else seen.violations
            spread = spreads[:, run] if watch.diversity else np.empty(0)
            moments = np.array(watch.generations)[rows]
            path = Trajectory(moments, points, seen.values, broken, spread)
        outcome = _outcome(job.cell, steps, final[run], values.item(run), violations.item(run))
        yield outcome._replace(undefined=batch.undefined.item(run), trajectory=path)
