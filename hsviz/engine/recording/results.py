"""The result of a run. Its fields have the names that SciPy uses."""

import math
from collections.abc import Callable, ItemsView, Iterator, KeysView
from dataclasses import dataclass
from typing import Any

from hsviz.arrays import Floats
from hsviz.engine.search.loop import Run, Window


@dataclass(frozen=True, eq=False)
class Result:
    x: Floats  # the best point that was evaluated
    fun: float  # its objective value
    nfev: int  # HMS + NI
    nit: int  # NI, unless the run was stopped
    success: bool  # x is feasible, and its value is finite
    maxcv: float  # by how much x breaks its worst constraint
    message: str

    # SciPy's result can also be read as a dictionary.
    def __getitem__(self, name: str) -> Any:
        return vars(self)[name]

    def __iter__(self) -> Iterator[str]:
        return iter(vars(self))

    def __contains__(self, name: str) -> bool:
        return name in vars(self)

    def get(self, name: str, default: Any = None) -> Any:
        return vars(self).get(name, default)

    def keys(self) -> KeysView[str]:
        return vars(self).keys()

    def items(self) -> ItemsView[str, Any]:
        return vars(self).items()


def conclude(run: Run) -> Result:
    """The result of the generations so far."""
    fun, maxcv = run.best.value, run.best.max_violation
    if not math.isfinite(fun):
        message = "No finite value was found: the objective overflowed or was undefined throughout."
    elif maxcv == 0 and run.done < run.ni:
        message = f"Stopped after {run.done:,} of {run.ni:,} improvisations."
    elif maxcv == 0:
        message = f"Finished {run.ni:,} improvisations."
    elif run.algorithm.penalty is None:
        message = (
            "No feasible point was found. This is the point that breaks the constraints least."
        )
    else:
        message = "The best penalised point is not feasible: the penalty is too weak."
    x, success = run.best.point.copy(), math.isfinite(fun) and maxcv == 0
    return Result(x, fun, run.evaluations, run.done, success, maxcv, message)


def finish(
    run: Run,
    progress: Callable[[int], None] | None = None,
    watch: Callable[[Window], None] | None = None,
) -> Result:
    """Run to the end, keeping nothing but the memory."""
    for window in run.windows():
        if progress and (window.start == 0 or run.may_be_slow):
            progress(window.done)
        if watch:
            watch(window)
    return conclude(run)
