"""A job asks for one run, and an outcome is what is kept of it.

A task is some jobs that are done in one go: one after another, or stepped together as a batch.
`plan` packs jobs into tasks by their estimated cost, and no result depends on that packing.
"""

import math
import threading
import time
import traceback
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache, lru_cache
from itertools import chain, groupby, islice
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from cachetools import LRUCache

from hsviz.arrays import AnyArray, Floats, Ints
from hsviz.core.batch import Batch, batch_key
from hsviz.core.problem import Problem
from hsviz.core.ranking import Best, Improvements, Scores, feasible_values
from hsviz.core.record import diversity
from hsviz.core.search import Run
from hsviz.errors import InputError
from hsviz.experiment import cautions
from hsviz.experiment.run_spec import Setup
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


class Ending(NamedTuple):
    """Why some work ended."""

    message: str
    details: str = ""  # lines to show as they are, such as a traceback
    error: InputError | None = None  # if the user's own input or code was the cause
    is_failure: bool = True  # False if it finished, or someone stopped it


def failed(what: str, error: Exception) -> Ending:
    """Describe an error as text, as an exception may not survive the way back from a worker."""
    if isinstance(error, InputError):  # it says all that there is to say
        return Ending(f"{what} failed.", str(error), error)
    cause = f"{type(error).__name__}: {error}".partition("\n")[0].rstrip(":. ")
    details = "".join(traceback.format_exception(error)).rstrip()
    return Ending(f"{what} failed with {cause}.", details)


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


def _changes(points: Floats) -> Ints:
    """The first row, and those that differ from the row before."""
    return np.flatnonzero(np.r_[True, (points[1:] != points[:-1]).any(axis=1)])


class _Follower:
    """Follows the best point of a run that is done on its own, and makes its outcome."""

    def __init__(self, problem: Problem, job: Job) -> None:
        self._problem, self._cell, self._watch = problem, job.cell, job.watch or Watch(())
        self._key: Any = np.inf  # of the best so far
        self._improvements: list[tuple[int, float, float]] = []  # evaluations, value, violation
        # The last new best before each watched generation, by that generation's position.
        self._bests: dict[int, Best] = {}
        self._memory: Floats | None = None
        self._diversities: list[float] = []  # at each watched generation so far

    def see(self, points: Floats, scores: Scores, spent: int) -> None:
        """Look for new bests among the points that follow the first `spent` evaluations."""
        for row, key in enumerate(scores.keys):
            if key < self._key or spent + row == 0:
                self.lead(Best(points[row], scores, row), spent + row + 1)

    def lead(self, best: Best, evaluations: int) -> None:
        """Take a new best, which may only tie with the one before."""
        if (key := best.key) < self._key:
            self._improvements.append((evaluations, best.value, best.violation))
        self._key = key
        gn = evaluations - self._cell.setup.first_evaluations
        self._bests[bisect_left(self._watch.generations, gn)] = best

    def remember(self, run: Run) -> None:
        """Take a changed memory, for its diversity."""
        if self._watch.diversity:
            self._measure_before(run.done)
            self._memory = run.memory.points[None].copy()

    def _measure_before(self, gn: float) -> None:
        count = bisect_left(self._watch.generations, gn) - len(self._diversities)
        if count and self._memory is not None:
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
        self._bests.pop(len(self._watch.generations), None)  # it came after them all
        if answers.noisy:  # each point gets a new call, and the final one has had it
            for k, (x, _, _) in self._bests.items():
                is_final = (x == best.point).all()
                self._bests[k] = best if is_final else Best(x, search.judge.score(x[None]), 0)
        path = self._trajectory() if self._bests else None
        return outcome._replace(undefined=undefined, trajectory=path, cautions=frozenset(found))

    def _trajectory(self) -> Trajectory:
        watched = self._watch.generations
        columns = [(watched[k], b.point, b.value, b.violation) for k, b in self._bests.items()]
        gn, points, values, violations = map(np.array, zip(*columns, strict=True))
        self._measure_before(math.inf)
        rows, spread = _changes(points), np.array(self._diversities)
        return Trajectory(gn[rows], points[rows], values[rows], violations[rows], spread)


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


def _together(problem: Problem, jobs: Sequence[Job], pause: Pause) -> Iterator[Outcome]:
    def generations() -> Iterator[Scores]:
        for gn in chain([0], batch.generations()):
            if gn in watched:
                bests.append(batch.best)
                memories = batch.memories if watch.diversity else []
                diversities.append([diversity(x[None], problem.space).item() for x in memories])
            if gn:
                yield batch.scores

    shared, watch = jobs[0].cell, jobs[0].watch or Watch(())
    build = cache(Setup.build)
    runs = [(build(job.cell.setup), job.seed) for job in jobs]
    batch = Batch(problem, runs, shared.ni, shared.memory or None, pause)
    watched, bests, diversities = set(watch.generations), list[Floats](), list[list[float]]()
    improvements = _improvements(batch.first_scores, generations(), pause)
    final, paths, spreads = batch.best, np.array(bests), np.array(diversities)
    values, constraints = problem.evaluate(final)
    violations = np.zeros(len(jobs)) if constraints is None else constraints.max(1, initial=0)
    for run, (job, steps) in enumerate(zip(jobs, improvements, strict=True)):
        path = None
        if watched:
            rows = _changes(paths[:, run])
            gn, points = np.array(watch.generations)[rows], paths[rows, run]
            seen = batch.judge.score(points, run)
            broken = np.zeros(len(rows)) if seen.violations is None else seen.violations
            path = Trajectory(gn, points, seen.values, broken, spreads[:, run : run + 1].ravel())
        outcome = _outcome(job.cell, steps, final[run], values.item(run), violations.item(run))
        yield outcome._replace(undefined=batch.undefined.item(run), trajectory=path)


def _improvements(first: list[Scores], later: Iterator[Scores], pause: Pause) -> list[Improvements]:
    """For each run of a batch, the evaluations that beat all its earlier ones.

    `first` has each run's first memory, and `later` each generation, with a point for each run.
    """
    sizes = np.array([len(each.keys) for each in first])
    # A row for each generation and a column for each run. All first memories end at generation 0.
    keys = np.full((sizes.max(), len(first)), np.inf, first[0].keys.dtype)
    values = np.empty(keys.shape)
    for run, each in enumerate(first):
        keys[-sizes[run] :, run] = each.keys
        values[-sizes[run] :, run] = feasible_values(each.values, each.violations)
    gn, best, found = 1 - len(keys), np.full((1, len(first)), np.inf), list[tuple[AnyArray, ...]]()
    while len(keys):
        best = np.minimum.accumulate(np.vstack([best[-1], keys]))
        rows, runs = np.nonzero(best[1:] < best[:-1])
        if len(rows) or not found:
            found.append((runs, sizes[runs] + gn + rows, values[rows, runs]))
        pause()
        gn, chunk = gn + len(keys), list(islice(later, _LOGGED_GENERATIONS))
        keys, values = np.array([s.keys for s in chunk]), np.array([s.values for s in chunk])
        violations = [each.violations for each in chunk if each.violations is not None]
        values = feasible_values(values, np.array(violations) if violations else None)
    runs, *columns = map(np.concatenate, zip(*found, strict=True))
    order, ends = runs.argsort(kind="stable"), np.bincount(runs, minlength=len(first)).cumsum()
    return list(map(Improvements, *(np.split(column[order], ends[:-1]) for column in columns)))


# Seconds that the engine spends around the objective, fitted on the benchmark machine.
_PER_VARIABLE = 30e-9
_PER_WINDOW = 25e-6
_PER_BATCH_STEP = 40e-6
_PER_BATCH_RUN = 80e-9
_PER_RULED_VARIABLE = 3e-6  # in a user's own rule
_UNTIMED_POINT = 1e-3
_SLOW_CALL = 1e-3
_TOO_SLOW_TO_REPEAT = 0.5
_START_OF_RUN = 200e-6
_BRIEF_BATCH_SECONDS = 6.0
_LARGEST_BATCH_VARIABLES = 20_000


_measured: WeakKeyDictionary[Problem, tuple[float, float]] = WeakKeyDictionary()


def objective_seconds(problem: Problem, time_own: bool = True) -> tuple[float, float]:
    """Measured here and now: the cost of one call, and of each point in it."""
    if problem not in _measured and (time_own or not problem.own):
        _measured[problem] = _measure(problem)
    return _measured.get(problem, (0.0, _UNTIMED_POINT))


def _measure(problem: Problem) -> tuple[float, float]:
    points = problem.space.uniform(np.random.default_rng(0).random((64, problem.dim)))

    def timed(rows: int, first: int = 0) -> float:
        start = time.perf_counter()
        with suppress(InputError):  # the first run meets it too, and reports it with its seed
            problem.evaluate(points[first : first + rows].copy())
        return time.perf_counter() - start

    if problem.own:  # one call misleads if it loads something, or if the machine is busy just then
        seconds = [timed(1)]
        seconds += [timed(1, k) for k in (1, 2) if seconds[0] < _TOO_SLOW_TO_REPEAT]
        return 0.0, float(np.median(seconds))
    call = min(timed(1) for _ in range(3))
    if call > _SLOW_CALL and min(timed(2), timed(2)) > 1.5 * call:  # the points cost, not the call
        return 0.0, call
    many = min(timed(len(points)) for _ in range(3))
    return call * (2 if problem.constraints else 1), max(many - call, 0) / len(points)


def run_seconds(cell: Cell, time_own: bool = True) -> float:
    """A rough time for one run on its own. Unless `time_own`, a user's function is not called."""
    problem = cell.problem.build()
    call, point = objective_seconds(problem, time_own)
    dim, variables = problem.dim, _PER_VARIABLE * problem.dim
    if cell.optimiser:
        return cell.ni * (point + variables + cell.optimiser.point_seconds(dim))
    if cell.setup.own:
        return cell.evaluations * (call + point + _PER_WINDOW + _PER_RULED_VARIABLE * dim)
    # A fit to runs of 2 to 100 variables: acceptances, and so windows, grow slowly with NI.
    windows = min(cell.ni / 2, 4 * math.sqrt(cell.setup.first_evaluations * cell.ni))
    looked_at = cell.evaluations * ((1.7 if problem.look_ahead else 1) * point + 1.3 * variables)
    return 3 * _START_OF_RUN + looked_at + windows * (call + _PER_WINDOW)


def duration(seconds: float) -> str:
    return f"{max(seconds, 1):.0f} s" if seconds < 90 else f"{seconds / 60:,.0f} min"


def plan(jobs: Sequence[Job], workers: int, longest: float, time_own: bool = True) -> list[Task]:
    """Tasks of at most about `longest` seconds, with the first seeds of every cell first."""
    groups: dict[object, list[Job]] = defaultdict(list)  # of those that could share a batch
    for (cell, watch), alike in groupby(jobs, lambda job: (job.cell, job.watch)):
        setup = cell.setup
        rule = setup.variant if cell.optimiser or setup.own else batch_key(setup.build())
        groups[cell.problem, cell.ni, cell.memory, rule, watch] += alike
    pieces = max(1, math.ceil(workers / max(len(groups), 1)))
    tasks = [task for group in groups.values() for task in _pack(group, pieces, longest, time_own)]
    return sorted(tasks, key=lambda task: task.jobs[0].seed)


def _pack(jobs: list[Job], pieces: int, longest: float, time_own: bool) -> list[Task]:
    cell = max((job.cell for job in jobs), key=lambda cell: cell.evaluations)
    call, point = objective_seconds(cell.problem.build(), time_own)
    dim, alone = cell.problem.dim or 1, run_seconds(cell, time_own)
    shared = cell.ni * (call + _PER_BATCH_STEP)
    slots = cell.setup.first_evaluations
    each = _START_OF_RUN + (slots + cell.ni) * (point + _PER_VARIABLE * dim + _PER_BATCH_RUN)
    # A batch's steps cost the same however few runs share them, so a brief one may run over.
    room = max(longest - shared, shared if shared < _BRIEF_BATCH_SECONDS else 0)
    fits = min(room / each, _LARGEST_BATCH_VARIABLES / dim / max(1, slots / 100))
    count = math.ceil(len(jobs) / max(fits, 1) / pieces) * pieces
    size = math.ceil(len(jobs) / count)
    # A batch shows nothing until it ends, so one that runs over must be clearly quicker.
    margin = 0.75 if shared + size * each > longest else 1
    can_share = not cell.optimiser and not cell.has_own_code
    together = can_share and shared + size * each < margin * size * alone
    if cell.has_own_code and not time_own:  # its time is a guess, and a killed task loses its runs
        size = 1
    elif not together:
        size = max(1, min(int(0.3 / alone), math.ceil(len(jobs) / pieces)))
    elif size > (seeds := len({job.seed for job in jobs})):
        size = math.ceil(size / seeds) * seeds  # a cell's seeds then arrive at the same time
    parts = [jobs[start : start + size] for start in range(0, len(jobs), size)]
    base, per_run = (shared, each) if together else (0, alone)
    return [Task(part, together, base + per_run * len(part)) for part in parts]
