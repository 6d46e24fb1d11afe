"""Does a task's runs, alone or as one batch, and reduces each to its outcome."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from hsviz.arrays import Bools, Floats
from hsviz.core.batch import Batch
from hsviz.core.problem import Problem
from hsviz.core.ranking import Best, ImprovementLog, Improvements, Judge, feasible_values
from hsviz.core.record import diversity
from hsviz.core.search import Run
from hsviz.experiment import cautions
from hsviz.experiment.study import Cell
from hsviz.own.function_run import Answers, OwnRun
from hsviz.own.rule_run import SecondRun, start_run
from hsviz.rivals.budget import Budget
from hsviz.runs.endings import Ending, StoppedError, fault
from hsviz.runs.jobs import Job, Outcome, Trajectory, Watch, checkpoints


class RunWatcher:
    """Keeps one run's best member, and its diversity if asked, at the watched generations."""

    def __init__(self, run: Run, watch: Watch) -> None:
        self._run, self._watch = run, watch
        self._bests: list[Best] = []
        self._diversities: list[float] = []
        self.look()

    def look(self) -> None:
        """Call it after every change. What it saw last time held until the generation before."""
        self._keep_until(self._run.done)
        self._best = self._run.best
        if self._watch.diversity:
            self._memory = self._run.memory.points.copy()

    def trajectory(self) -> Trajectory:
        self._keep_until(self._run.done + 1)
        gn, bests = np.array(self._watch.generations), self._bests
        points = np.array([best.point for best in bests])
        values, violations = np.array([(best.value, best.violation) for best in bests]).T
        spread = np.array(self._diversities) if self._watch.diversity else None
        changed = _changes(points)
        return Trajectory(
            gn[changed], points[changed], values[changed], violations[changed], spread
        )

    def _keep_until(self, gn: int) -> None:
        if count := bisect_left(self._watch.generations, gn) - len(self._bests):
            self._bests += [self._best] * count
            if self._watch.diversity:
                spread = diversity(self._memory[None], self._run.problem.space)
                self._diversities += [spread.item()] * count


class BatchWatcher:
    """Keeps every run's best member, and its diversity if asked, at the watched generations."""

    def __init__(self, batch: Batch, problem: Problem, watch: Watch | None) -> None:
        self._batch, self._space, self._watch = batch, problem.space, watch
        self._wanted = set(watch.generations if watch else ())
        self._bests: list[Floats] = []
        self._diversities: list[list[float]] = []
        self.look(0)

    def look(self, gn: int) -> None:
        if self._watch and gn in self._wanted:
            self._bests.append(self._batch.best)
            if self._watch.diversity:
                memories = self._batch.memories
                self._diversities.append([diversity(m[None], self._space).item() for m in memories])

    def trajectories(self) -> Iterator[Trajectory | None]:
        if not self._watch:
            yield from (None for _ in self._batch.first_scores)
            return
        gn, spreads = np.array(self._watch.generations), np.array(self._diversities)
        for run, points in enumerate(np.stack(self._bests, axis=1)):
            changed = _changes(points)
            scores = self._batch.judge.score(points[changed], run)
            broken = np.zeros(changed.sum()) if scores.violations is None else scores.violations
            spread = spreads[:, run] if self._watch.diversity else None
            yield Trajectory(gn[changed], points[changed], scores.values, broken, spread)


def _changes(points: Floats) -> Bools:
    """Which rows differ from the row before."""
    changed: Bools = np.r_[True, (points[1:] != points[:-1]).any(axis=1)]
    return changed


_LOGGED_VALUES = 50_000  # a batch's scores are looked through about this many at a time

Pause = Callable[[], object]  # called often; it may let others work, or raise `StoppedError`


class Task(NamedTuple):
    jobs: list[Job]  # of one problem, NI, starting memory and watch
    together: bool  # step them as one batch
    seconds: float  # an estimate


class Done(NamedTuple):
    outcomes: list[Outcome]  # of the task's jobs in order, as far as they were finished
    fault: Ending | None = None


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
        return Done(outcomes, fault(run, error))
    return Done(outcomes)


def _outcome(
    cell: Cell, improvements: Improvements, x: Floats, value: float, violation: float, nans: int
) -> Outcome:
    curve = improvements.after(checkpoints(cell.ni) + cell.setup.first_evaluations)
    # Under a penalty, a feasible and an infeasible point can tie. The one that ends first counts.
    curve[-1] = value if np.isfinite(value) and violation == 0 else np.nan
    return Outcome(float(value), float(violation), curve, improvements, int(nans), x.copy())


def _alone(problem: Problem, job: Job, pause: Pause) -> Outcome:
    pause()
    run = start_run(problem, job.cell.setup.build(), job.cell.ni, job.seed, job.cell.memory)
    watcher = RunWatcher(run, job.watch) if job.watch else None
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
            watcher.look()
        if second:
            second.add(window)
        pause()
    counted = feasible_values(np.array(values), np.array(violations))
    log.see(np.array(keys)[:, None], counted[:, None], np.array(evaluations, np.intp)[:, None])
    (improvements,) = log.by_run()
    if second:
        second.check(job.cell.memory, pause)
    best, trajectory = run.best, watcher.trajectory() if watcher else None
    found = cautions.about_start(run.algorithm, run.rule_log)
    if problem.own and isinstance(run, OwnRun):
        best = run.answers.afresh(best, run.judge)
        found += _about_answers(problem, run.answers, best)
    if trajectory and run.noisy:
        trajectory = _measured_afresh(trajectory, run.judge, best)
    final = best.point, best.value, best.max_violation
    outcome = _outcome(job.cell, improvements, *final, run.undefined)
    return outcome._replace(trajectory=trajectory, cautions=frozenset(found))


def _baseline(problem: Problem, job: Job, pause: Pause) -> Outcome:
    assert job.cell.optimiser
    answers = Answers(problem)
    budget = Budget(problem, job.cell.evaluations, pause, answers.see)
    budget.spend(job.cell.optimiser.search, job.seed)
    best = budget.best
    found = [] if budget.follows_seed else [cautions.about_seed(job.cell.optimiser.title)]
    if problem.own:
        answers.refuse_truth_values()
        best = answers.afresh(best, budget.judge)
        found += _about_answers(problem, answers, best)
    (improvements,) = budget.log.by_run()
    final = best.point, best.value, best.max_violation
    outcome = _outcome(job.cell, improvements, *final, budget.undefined)
    return outcome._replace(unspent=budget.evaluations - budget.spent, cautions=frozenset(found))


def _about_answers(problem: Problem, answers: Answers, best: Best) -> list[str]:
    return cautions.about_overflows(problem, best.point) + (
        [cautions.NOISE] if answers.noisy else []
    )


def _measured_afresh(trajectory: Trajectory, judge: Judge, final: Best) -> Trajectory:
    """With a new call for each point. The run's result keeps the call that it already had."""
    bests = [
        final if (point == final.point).all() else Best(point, judge.score(point[None]), 0)
        for point in trajectory.points
    ]
    values, violations = np.array([(best.value, best.violation) for best in bests]).T
    return trajectory._replace(values=values, violations=violations)


def _together(problem: Problem, jobs: Sequence[Job], pause: Pause) -> Iterator[Outcome]:
    algorithms = {cell: cell.setup.build() for cell in {job.cell for job in jobs}}
    shared, watch = jobs[0].cell, jobs[0].watch
    runs = [(algorithms[job.cell], job.seed) for job in jobs]
    batch = Batch(problem, runs, shared.ni, shared.memory or None, pause)
    log = ImprovementLog(len(jobs))
    log.see_points(batch.first_scores)
    spent = np.array([len(first.keys) for first in batch.first_scores])
    watcher, length = BatchWatcher(batch, problem, watch), _LOGGED_VALUES // len(jobs)
    scores = []
    for gn in batch.generations():
        scores.append(batch.scores)
        watcher.look(gn)
        if len(scores) >= min(length, 50) or gn == shared.ni:
            log.see_generations(scores, spent)
            spent, scores = spent + len(scores), []
            pause()
    points = batch.best
    values, constraints = problem.evaluate(points)
    violations = np.zeros(len(jobs)) if constraints is None else constraints.max(1, initial=0)
    results = zip(jobs, log.by_run(), watcher.trajectories(), strict=True)
    for run, (job, improvements, trajectory) in enumerate(results):
        best = points[run], values[run], violations[run]
        outcome = _outcome(job.cell, improvements, *best, batch.undefined[run])
        yield outcome._replace(trajectory=trajectory)
