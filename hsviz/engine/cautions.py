"""Cautions tell a user about a run that is allowed, but is probably not what they meant."""

from collections.abc import Iterable

import numpy as np

from hsviz.engine.recording.record import Record
from hsviz.engine.search.doubts import Doubt
from hsviz.engine.search.loop import Run
from hsviz.engine.settings.algorithms import Algorithm
from hsviz.problems.problem import Problem

_USUAL_RANGE = 10  # about what the papers' absolute bw values were chosen for
_LARGEST_OFFER = 10.0  # per cent
_ROUNDING = 1e-4  # an optimum is usually quoted to a few digits only


class Caution(str):
    bw = None

    @property
    def text(self) -> str:
        return str(self)


NOISE = Caution(
    "The objective or a constraint seems noisy: it gave two values at one point, or it keeps "
    "drawing random numbers. Unless it sets its own seed in each call, the best value is partly "
    "luck. For an honest value, average new calls at the best point, as "
    "hsviz.minimize(…, repeats=30) does."
)
_DOUBTS = {
    Doubt.TRUTH_VALUES: Caution(
        "A constraint gave only 0 and 1, as a comparison inside np.array does. hsviz reads those "
        "as numbers, and not as False and True, so it may have kept the wrong side. As a "
        "constraint, x[0] <= 3 is written x[0] - 3."
    ),
    Doubt.OVERFLOW: Caution(
        "Your function raised OverflowError right beside the best point. Such points rank last, "
        "so better ones may lie beyond. Use NumPy's functions, such as np.exp, instead of math's."
    ),
    Doubt.LONG_START: Caution(
        "A variant's start returns so many rows that they use more than half of NI, since each "
        "row beyond HMS counts as an improvisation. That leaves its rule few turns, or none."
    ),
    Doubt.NOISE: NOISE,
}


def before_run(problem: Problem, method: Algorithm) -> list[Caution]:
    return []


def after_run(run: Run | Record, best: float | None = None) -> list[Caution]:
    """Return a finished run's cautions. `best` is its best feasible value; a `Record` has it."""
    if isinstance(run, Record) and run.result.success:
        best = run.result.fun
    found = about_undefined(run.undefined, run.evaluations)
    found += about_bw(run.problem, run.algorithm)
    found += about_doubts(doubts := run.doubts)
    if best is None or Doubt.NOISE in doubts:  # noise also explains a value that beats the optimum
        return found
    return found + about_optimum(run.problem, best)


def about_doubts(doubts: Iterable[Doubt]) -> list[Caution]:
    found = set(doubts)
    return [caution for doubt, caution in _DOUBTS.items() if doubt in found]


def of_record(record: Record) -> list[Caution]:
    return before_run(record.problem, record.algorithm) + after_run(record)


def about_bw(problem: Problem, method: Algorithm) -> list[Caution]:
    """A bw that is a distance, and is larger than the range of a continuous variable."""
    space, levels = problem.space, method.bw.levels if method.bw and method.hmcr else ()
    largest = max((level.amount for level in levels if not level.percent), default=0)
    return [
        Caution(
            f"bw {largest:.3g} is larger than the range of {problem.names[j]}, "
            "so most pitch adjustments land on a bound. A bw such as 5% follows each range."
        )
        for j in np.flatnonzero(~space.is_discrete & (space.span > 0) & (space.span < largest))[:1]
    ]


def about_undefined(undefined: int, tries: int) -> list[Caution]:
    if not undefined:
        return []
    percent = 100 * undefined / tries
    share = "nearly all" if 99.5 <= percent < 100 else f"{float(f'{percent:.2g}'):g}%"
    text = (
        f"The problem was undefined (NaN) at {share} of the tries ({undefined:,} of {tries:,}), "
        "and those ranked last. The usual cause is a root, logarithm or fractional power of a "
        "negative number; cbrt(x) is the real cube root."
    )
    return [Caution(text)]


def about_repeats(variant: str) -> Caution:
    return Caution(
        f"{variant} does not repeat: the same seed gave another run. So its runs may depend on "
        "each other and on the workers, and its results cannot be trusted. Keep what it learns in "
        "state.notes instead of a global, and take all random numbers from rng."
    )


def about_default_bounds(*_: object) -> list[Caution]:
    return []


def about_stored_equalities(*_: object) -> list[Caution]:
    return []


def about_optimum(problem: Problem, best: float) -> list[Caution]:
    """A feasible value that beats the stated optimum by more than its rounding."""
    if problem.optimum is None:
        return []
    stated = problem.optimum.value
    if not problem.sign * (stated - best) > max(_ROUNDING * abs(stated), 1e-9):
        return []
    text = (
        f"The value {best:.10g} beats the stated optimum {stated:.10g}, so errors measured from "
        "it are wrong. Check the optimum, the bounds and the constraints."
    )
    return [Caution(text)]
