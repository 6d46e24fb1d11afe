"""Takes one run to its end, or to a target, a callback's stop or Ctrl-C."""

import inspect
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import takewhile
from types import FrameType
from typing import TYPE_CHECKING, Any

import numpy as np

from hsviz.api import progress, results
from hsviz.api.progress import warn
from hsviz.api.results import KeptRun, Result, recorder_for
from hsviz.arrays import Floats
from hsviz.core.record import Recorder
from hsviz.core.search import Result as PlainResult
from hsviz.core.search import Run, conclude
from hsviz.errors import InputError, quoted
from hsviz.experiment import cautions
from hsviz.own.calls import stacked
from hsviz.own.failures import OwnCodeError
from hsviz.own.function_run import OwnRun

if TYPE_CHECKING:
    from hsviz.experiment.run_spec import Experiment

_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP")


def reaches(run: Run, target: float) -> bool:
    """Whether the best point is feasible, and its value is finite and good enough."""
    shortfall = run.problem.sign * (run.best.value - target)
    return -float("inf") < shortfall <= 0 and run.best.max_violation == 0


class Callback:
    """A user's callback, as in SciPy: f(intermediate_result), f(xk) or f(xk, convergence)."""

    def __init__(self, function: Callable[..., Any]) -> None:
        if not callable(function):
            raise InputError(f"callback must be a function, not {quoted(function)}.", "callback")
        self._function = function
        try:
            parameters = inspect.signature(function).parameters
        except ValueError:  # compiled code need not tell its signature
            self._wants_result = self._wants_share = False
            return
        needed = [p for p in parameters.values() if p.default is p.empty and "*" not in str(p)]
        self._wants_result = set(parameters) == {"intermediate_result"}
        self._wants_share = len(needed) == 2 or "convergence" in parameters

    def says_stop(self, run: Run) -> bool:
        try:
            answer = self._call(conclude(run), run.done / run.ni)
        except StopIteration:
            return True
        except Exception as error:
            failure = OwnCodeError.raised("The callback", error)
            failure.happened(f"after generation {run.done}, with seed {run.seed}")
            raise failure from error
        return answer is True or answer is np.True_  # not a number, such as `file.write` returns

    def _call(self, so_far: PlainResult, share: float) -> Any:
        if self._wants_result:
            return self._function(intermediate_result=so_far)
        return self._function(so_far.x, share) if self._wants_share else self._function(so_far.x)


@contextmanager
def stopping_on_ctrl_c(run: Run, caller: FrameType) -> Iterator[None]:
    """Let Ctrl-C set `run.stopped`, so that the run ends after its window, with nothing half done.

    A user's code may hang, so if `caller` has reached that, KeyboardInterrupt is raised at once.
    The same holds for any other signal that has been made to act like Ctrl-C.
    """

    def stop(_: int, frame: FrameType | None) -> None:
        again, run.stopped = run.stopped, True
        stack = (each for each, _ in traceback.walk_stack(frame))
        if again or any(map(_is_own_code, takewhile(lambda each: each is not caller, stack))):
            raise KeyboardInterrupt

    is_main = threading.current_thread() is threading.main_thread()  # only it gets signals
    known = [getattr(signal, name) for name in _SIGNALS if is_main and hasattr(signal, name)]
    taken = [each for each in known if signal.getsignal(each) is signal.default_int_handler]
    for number in taken:
        signal.signal(number, stop)
    try:
        yield
    finally:
        for number in taken:
            signal.signal(number, signal.default_int_handler)


def _is_own_code(frame: FrameType) -> bool:
    package = frame.f_globals.get("__name__", "").partition(".")[0]
    return package not in ("hsviz", "numpy") and package not in sys.stdlib_module_names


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
        self._run, self._target = run, target
        self._memory = run.first_points[: len(experiment.memory) if experiment else given].tolist()
        self._callback = None if callback is None else Callback(callback)
        self._started = time.monotonic()
        self._called_off = False
        self._extra_calls = 0  # to look for noise
        self._recorder = recorder
        if not recorder and isinstance(run, OwnRun):
            self._recorder = recorder_for(run, results.MOST_NUMBERS)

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
        reached = self._target is not None and reaches(run, self._target)  # perhaps on luck
        if not (run.answers.compared or self._repeats) and (run.done >= _LONG_RUN or reached):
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
        text = f"{run.done:,} of {run.ni:,} improvisations, best {run.best.value:.6g}"
        if run.done:
            seconds = (time.monotonic() - self._started) * (run.ni - run.done) / run.done
            text += f", {seconds:.0f} s left" if seconds < 90 else f", {seconds / 60:,.0f} min left"
        return f"{text}. Ctrl-C keeps the best so far."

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
        settings = run.problem, run.algorithm, run.ni, run.done, run.seed, self._memory
        record = self._recorder.record() if self._recorder else None
        kept = KeptRun(*settings, record, run.seconds_per_call, unfinished)
        if self._experiment:
            kept.experiment = self._experiment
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
