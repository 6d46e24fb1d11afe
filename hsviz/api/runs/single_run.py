"""Takes one run to its end for a caller in Python, and keeps what its plots will need."""

import sys
import time
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from hsviz.api import progress
from hsviz.api.runs.kept_runs import KeptRun, recorder_for
from hsviz.api.runs.results import Result
from hsviz.api.runs.stopping import Callback, reaches, stopping_on_ctrl_c
from hsviz.api.warnings import warn
from hsviz.arrays import Floats
from hsviz.core.record import Recorder
from hsviz.core.search import Result as PlainResult
from hsviz.core.search import Run, conclude
from hsviz.experiment import cautions
from hsviz.own.calls import stacked
from hsviz.own.function_run import OwnRun

if TYPE_CHECKING:
    from hsviz.experiment.run_spec import Experiment

SECOND_CTRL_C_SECONDS = 0.7
_TINY_WORK = 20_000  # NI × n
_FEWEST_REPEATS, _MOST_REPEATS = 5, 30  # for a noisy function; between these, a tenth of NI
_LONG_RUN = 500  # generations, beside which one more call hardly counts


class SingleRun:
    """`given` is how many rows of the first memory the caller gave, unless `experiment` says."""

    def __init__(
        self,
        run: Run,
        given: int = 0,
        target: float | None = None,
        callback: Callable[..., Any] | None = None,
        experiment: "Experiment | None" = None,
        repeats: int = 0,
        recorder: Recorder | None = None,
    ) -> None:
        self._experiment, self._repeats = experiment, repeats
        self._repeated: list[Floats] = []  # each new call's objective and constraints
        self._run, self._given, self._target = run, given, target
        self._callback = None if callback is None else Callback(callback)
        self._started = time.monotonic()
        self._called_off = False
        self._extra_calls = 0  # to look for noise
        self._recorder = recorder or recorder_for(run)

    def finish(self, show_progress: bool) -> Result:
        run = self._run
        # Starting the thread that shows progress would take longer than a tiny run does.
        if not (run.may_be_slow or self._callback) and run.ni * run.problem.dim < _TINY_WORK:
            show_progress = False
        try:
            with (
                progress.showing(self._describe, show_progress),
                stopping_on_ctrl_c(run, sys._getframe()),
            ):
                self._improvise()
                self._check_answers()
                self._repeat_the_best()
        except KeyboardInterrupt:
            run.stopped = True
        except Exception as failure:
            failure.result = self._result("The run failed.", unfinished=True)  # type: ignore[attr-defined]
            raise
        if run.stopped:
            result = self._result("Interrupted.", unfinished=True)
            warn(
                [f"{result.message} The result is the best so far. Ctrl-C twice ends the program."]
            )
            time.sleep(SECOND_CTRL_C_SECONDS)  # or a loop of runs could never be ended
        else:
            result = self._result("The callback asked to stop." if self._called_off else "")
        if len(self._repeated) < 2:
            warn(cautions.after_run(run))
        else:  # whoever asked for repeats knows of the noise
            warn(cautions.after_run(run, noise="" if self._repeats else cautions.NOISE_AVERAGED))
        return result

    def _improvise(self) -> None:
        run, recorder, target, callback = self._run, self._recorder, self._target, self._callback
        if target is not None and reaches(run, target):
            return
        for window in run.windows(1 if callback else None):
            if recorder:
                recorder.add(window)
            if callback and callback.says_stop(run):
                self._called_off = True
                return
            if target is not None and window.leads and reaches(run, target):
                return

    def _check_answers(self) -> None:
        run = self._run
        if not isinstance(run, OwnRun) or not run.problem.own or run.stopped:
            return
        run.answers.refuse_truth_values()
        # With many variables no point may have come twice, and then only a new call shows noise.
        if not (run.answers.compared or self._repeats) and run.done >= _LONG_RUN:
            run.answers.afresh(run.best, run.judge)
            self._extra_calls = 1

    def _repeat_the_best(self) -> None:
        run, wanted = self._run, self._repeats
        if run.noisy and not wanted:
            wanted = min(max(run.done // 10, _FEWEST_REPEATS), _MOST_REPEATS)
        while len(self._repeated) < wanted and not run.stopped:
            value, constraints = run.problem.evaluate(run.best.point[None].copy())
            self._repeated.append(value if constraints is None else np.append(value, constraints))

    def _describe(self) -> str:
        run = self._run
        parts = [f"{run.done:,} of {run.ni:,} improvisations", f"best {run.best.value:.6g}"]
        parts.append(progress.time_left(self._started, run.done, run.ni))
        return f"{', '.join(filter(None, parts))}. Ctrl-C keeps the best so far."

    def _result(self, cut_short: str, unfinished: bool = False) -> Result:
        run = self._run
        found = replace(
            conclude(run), nfev=run.evaluations + self._extra_calls + len(self._repeated)
        )
        if len(self._repeated) > 1:
            found = _averaged(found, stacked(self._repeated, "The constraints"))
        if cut_short:
            found = replace(found, success=False, message=f"{cut_short} {found.message}")
        elif self._target is not None:
            is_good = found.success and run.problem.sign * (found.fun - self._target) <= 0
            verb = "Reached" if is_good else "Did not reach"
            found = replace(found, message=f"{verb} the target {self._target:g}. {found.message}")
        kept = KeptRun.of(run, self._given, self._recorder)
        kept.unfinished = unfinished
        if self._experiment:
            kept.experiment = self._experiment
            kept.memory = list(map(list, self._experiment.memory))
        return Result.of(found, kept)


@np.errstate(all="ignore")
def _averaged(found: PlainResult, calls: Floats) -> PlainResult:
    """`calls` has a row for each new call: the objective, and then the constraints."""
    means, count = calls.mean(axis=0), len(calls)
    mean, maxcv = float(means[0]), float(means[1:].max(initial=0))
    message = (
        f"{found.message} The value is the mean of {count:,} new calls at x, with a standard "
        f"error of {calls[:, 0].std(ddof=1) / count**0.5:.2g}. The search itself saw "
        f"{found.fun:.6g} there."
    )
    if maxcv and found.success:
        message += f" On average, x breaks a constraint by {maxcv:.3g}."
    success = found.success and bool(np.isfinite(mean)) and maxcv == 0
    return replace(found, fun=mean, success=success, maxcv=maxcv, message=message)
