"""Takes one run to its end, or to a target, a callback's stop or Ctrl-C."""

import inspect
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from itertools import takewhile
from types import FrameType
from typing import TYPE_CHECKING, Any

import numpy as np

from hsviz import progress
from hsviz.api import results
from hsviz.api.results import KeptRun, Result
from hsviz.arrays import Floats
from hsviz.core.record import Recorder
from hsviz.core.search import Result as PlainResult
from hsviz.core.search import Run, conclude
from hsviz.errors import InputError, quoted
from hsviz.experiment import cautions
from hsviz.own.calls import stacked
from hsviz.own.failures import OwnCodeError
from hsviz.own.function_run import OwnRun
from hsviz.progress import warn

if TYPE_CHECKING:
    from hsviz.experiment.run_spec import Experiment

_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP")


def _asks_to_stop(callback: Callable[..., Any]) -> Callable[[Run], bool]:
    """A user's callback, as in SciPy: f(intermediate_result), f(xk) or f(xk, convergence)."""
    if not callable(callback):
        raise InputError(f"callback must be a function, not {quoted(callback)}.", "callback")
    parameters: Mapping[str, inspect.Parameter] = {}
    with suppress(ValueError):  # compiled code need not tell its signature
        parameters = inspect.signature(callback).parameters
    needed = [p for p in parameters.values() if p.default is p.empty and "*" not in str(p)]
    wants_result = set(parameters) == {"intermediate_result"}
    wants_share = len(needed) == 2 or "convergence" in parameters

    def ask(run: Run) -> bool:
        try:
            if wants_result:
                answer = callback(intermediate_result=conclude(run))
            else:
                x = run.best.point.copy()
                answer = callback(x, run.done / run.ni) if wants_share else callback(x)
        except StopIteration:
            return True
        except Exception as error:
            failure = OwnCodeError.raised("The callback", error)
            failure.happened(f"after generation {run.done}, with seed {run.seed}")
            raise failure from error
        return answer is True or answer is np.True_  # not a number, such as `file.write` returns

    return ask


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
    with ExitStack() as restoring:
        for each in known:
            if signal.getsignal(each) is signal.default_int_handler:
                restoring.callback(signal.signal, each, signal.signal(each, stop))
        yield


def _is_own_code(frame: FrameType) -> bool:
    package = frame.f_globals.get("__name__", "").partition(".")[0]
    return package not in ("hsviz", "numpy") and package not in sys.stdlib_module_names


SECOND_CTRL_C_SECONDS = 0.7
_TINY_WORK = 20_000  # NI × n
_FEWEST_REPEATS, _MOST_REPEATS = 5, 30  # for a noisy function; between these, a tenth of NI
_LONG_RUN = 500  # generations, beside which one more call hardly counts


def run_experiment(experiment: "Experiment", shown: bool, room: int | None = None) -> Result:
    """Do its run, with its progress `shown`. With `room` for numbers, any run is recorded."""
    if not experiment.algorithm.is_baseline:
        run, given = experiment.start(), len(experiment.memory)
        return SingleRun(run, given, experiment=experiment, room=room).finish(shown)
    from hsviz.runs.run_plots import recorded

    record = recorded(experiment, keeps=KeyboardInterrupt)
    kept = KeptRun(
        record.problem, record.algorithm, experiment.ni, record.ni, record.seed,
        memory=[], record=record, unfinished=record.left > 0,
    )  # fmt: skip
    kept.experiment = experiment
    warn(cautions.after_run(record))
    return Result.of(record.result, kept)


@dataclass
class SingleRun:
    """What `minimize` does around the engine: stopping early, and new calls at a noisy best."""

    run: Run
    given: int  # how many rows of the first memory the caller gave
    target: float | None = None
    callback: Callable[..., Any] | None = None
    repeats: int = 0
    experiment: "Experiment | None" = None
    room: int | None = None  # for the record's numbers; without it, only an `OwnRun` is recorded

    def __post_init__(self) -> None:
        self._says_stop = None if self.callback is None else _asks_to_stop(self.callback)
        self._started = time.monotonic()
        self._extra_calls = 0  # to look for noise
        self._repeated: list[Floats] = []  # each new call's objective and constraints
        room = self.room or (results.MOST_NUMBERS if isinstance(self.run, OwnRun) else None)
        self._recorder = Recorder(self.run, most_values=room) if room else None

    def finish(self, shown: bool) -> Result:
        """Take the run to its end, with its progress `shown`."""
        run, ending = self.run, ""
        # Starting the thread that shows progress would take longer than a tiny run does.
        if not (isinstance(run, OwnRun) or self._says_stop):
            shown = shown and run.ni * run.problem.dim >= _TINY_WORK
        try:
            with progress.showing(self._describe, shown), stopping_on_ctrl_c(run, sys._getframe()):
                ending = self._improvise()
                self._repeat_the_best()
        except KeyboardInterrupt:
            run.stopped = True
        except Exception as failure:
            failure.result = self._result("The run failed.", unfinished=True)  # type: ignore[attr-defined]
            raise
        result = self._result("Interrupted." if run.stopped else ending, unfinished=run.stopped)
        if run.stopped:
            advice = "The result is the best so far. Ctrl-C twice ends the program."
            warn([f"{result.message} {advice}"])
            time.sleep(SECOND_CTRL_C_SECONDS)  # or a loop of runs could never be ended
        if len(self._repeated) < 2:
            warn(cautions.after_run(run))
        else:  # whoever asked for repeats knows of the noise
            warn(cautions.after_run(run, noise="" if self.repeats else cautions.NOISE_AVERAGED))
        return result

    def _reached(self) -> bool:
        """Whether the best point is feasible, and its value is finite and as good as the target."""
        if self.target is None:
            return False
        shortfall = self.run.problem.sign * (self.run.best.value - self.target)
        return -np.inf < shortfall <= 0 and self.run.best.max_violation == 0

    def _improvise(self) -> str:
        """Return why the run was cut short, if it was."""
        run, recorder, says_stop = self.run, self._recorder, self._says_stop
        if self._reached():
            return ""
        for window in run.windows(1 if says_stop else None):
            if recorder:
                recorder.add(window)
            if says_stop and says_stop(run):
                return "The callback asked to stop."
            if window.leads and self._reached():
                break
        return ""

    def _repeat_the_best(self) -> None:
        run, wanted = self.run, self.repeats
        if isinstance(run, OwnRun) and run.problem.own and not run.stopped:
            run.answers.refuse_truth_values()
            # With many variables no point may have come twice. Then only a new call shows noise.
            if not (run.answers.compared or wanted) and (run.done >= _LONG_RUN or self._reached()):
                run.answers.afresh(run.best, run.judge)
                self._extra_calls = 1
            if run.noisy and not wanted:
                wanted = min(max(run.done // 10, _FEWEST_REPEATS), _MOST_REPEATS)
        while len(self._repeated) < wanted and not run.stopped:
            value, constraints = run.problem.evaluate(run.best.point[None].copy())
            self._repeated.append(value if constraints is None else np.append(value, constraints))

    def _describe(self) -> str:
        run = self.run
        text = f"{run.done:,} of {run.ni:,} improvisations, best {run.best.value:.6g}"
        if run.done:
            seconds = (time.monotonic() - self._started) * (run.ni - run.done) / run.done
            text += f", {seconds:.0f} s left" if seconds < 90 else f", {seconds / 60:,.0f} min left"
        return f"{text}. Ctrl-C keeps the best so far."

    def _result(self, cut_short: str, unfinished: bool) -> Result:
        run, new_calls = self.run, self._extra_calls + len(self._repeated)
        found = replace(conclude(run), nfev=run.evaluations + new_calls)
        if len(self._repeated) > 1:
            found = _averaged(found, stacked(self._repeated, "The constraints"))
        if cut_short:
            found = replace(found, success=False, message=f"{cut_short} {found.message}")
        elif self.target is not None:
            is_good = found.success and run.problem.sign * (found.fun - self.target) <= 0
            verb = "Reached" if is_good else "Did not reach"
            found = replace(found, message=f"{verb} the target {self.target:g}. {found.message}")
        record = self._recorder.record() if self._recorder else None
        if record and isinstance(run, OwnRun):
            record = run.extended(record)
        given = run.first_points[: self.given].tolist()
        kept = KeptRun(
            run.problem, run.algorithm, run.ni, run.done, run.seed, given, record, unfinished
        )
        if self.experiment:
            kept.experiment = self.experiment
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
