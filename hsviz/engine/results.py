"""How a run ended, under the names that SciPy uses."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from hsviz.arrays import Floats
from hsviz.engine.loop import Run


@dataclass(frozen=True, eq=False)
class Result:
    x: Floats  # the best member
    fun: float  # its objective value
    nfev: int  # HMS + NI
    nit: int  # NI
    success: bool  # x is feasible, and its value is finite
    maxcv: float  # by how much x breaks its worst constraint
    message: str


def conclude(run: Run, fun: float, maxcv: float) -> Result:
    """The result of a finished run whose best member has this value and violation."""
    if not math.isfinite(fun):
        message = "No finite value was found: the objective overflowed or was undefined throughout."
    elif maxcv == 0:
        message = f"Finished {run.ni:,} improvisations."
    elif run.algorithm.penalty is None:
        message = (
            "No feasible point was found. This is the point that breaks the constraints least."
        )
    else:
        message = "The best penalised point is not feasible: the penalty is too weak."
    x = run.memory.points[run.memory.best_slot].copy()
    success = math.isfinite(fun) and maxcv == 0
    return Result(x, fun, run.algorithm.hms + run.ni, run.ni, success, maxcv, message)


def finish(run: Run, progress: Callable[[int], None] | None = None) -> Result:
    """Run to the end, keeping nothing but the memory."""
    # Where each slot's scores are, so that only the winner's are ever unpacked.
    scored = [(run.first_scores, slot) for slot in range(run.algorithm.hms)]
    for window in run.windows():
        if window.slot is not None:
            scored[window.slot] = (window.scores, window.length - 1)
        if progress and window.start == 0:
            progress(window.done)
    scores, row = scored[run.memory.best_slot]
    return conclude(run, scores.values.item(row), scores.max_violation(row))
