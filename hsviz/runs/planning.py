"""Estimates what runs will cost, and packs them into tasks. No result depends on the packing."""

import math
import time
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from itertools import groupby
from weakref import WeakKeyDictionary

import numpy as np

from hsviz.core.batch import batch_key
from hsviz.core.problem import Problem
from hsviz.errors import InputError
from hsviz.experiment.study import Cell
from hsviz.runs.jobs import Job, Task

# Seconds that the engine spends around the objective, fitted on the benchmark machine.
_PER_VARIABLE = 30e-9
_PER_WINDOW = 25e-6
_PER_BATCH_STEP = 40e-6
_PER_BATCH_RUN = 80e-9
_PER_RULED_VARIABLE = 3e-6  # in a user's own rule
_UNTIMED_POINT = 1e-3
_SLOW_CALL = 1e-3
_START_OF_RUN = 200e-6
_BRIEF_BATCH_SECONDS = 6.0
_LARGEST_BATCH_VARIABLES = 20_000


_measured: WeakKeyDictionary[Problem, tuple[float, float]] = WeakKeyDictionary()


def objective_seconds(problem: Problem, time_own: bool = True) -> tuple[float, float]:
    """Measured here and now: the cost of one call, and of each point in it."""
    if problem not in _measured:
        if problem.own and not time_own:
            return 0.0, _UNTIMED_POINT
        _measured[problem] = _measure(problem)
    return _measured[problem]


def _measure(problem: Problem) -> tuple[float, float]:
    points = problem.space.uniform(np.random.default_rng(0).random((64, problem.dim)))

    def timed(rows: int) -> float:
        start = time.perf_counter()
        with suppress(InputError):  # the first run meets it too, and reports it with its seed
            problem.evaluate(points[:rows].copy())
        return time.perf_counter() - start

    if problem.own:  # it may be slow, so it gets one call
        return 0.0, timed(1)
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
