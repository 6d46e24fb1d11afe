"""Cautions: true facts about a correct result, which its reader should know.

Advice follows on a line of its own, so that a caption or a table's note can leave it out.
"""

import numpy as np

from hsviz.arrays import Floats
from hsviz.core.problem import Problem
from hsviz.core.record import Record
from hsviz.core.search import Run, conclude
from hsviz.core.variants import Algorithm
from hsviz.own.constraints import overflows
from hsviz.own.function_run import OwnRecord, OwnRun, RuleLog

_ROUNDING = 1e-4  # an optimum is usually quoted to a few digits only

_NOISY = (
    "The objective or a constraint is noisy: it gave two values at one point. So the best value "
    "that a search sees is partly luck."
)
NOISE = f"{_NOISY} Each run is therefore judged by a new call at its best point."
NOISE_AVERAGED = f"{_NOISY} The result is therefore the mean of new calls at the best point."


def fact(caution: str) -> str:
    """A caution without its advice."""
    return caution.partition("\n")[0]


def after_run(run: Run | Record, noise: str = _NOISY) -> list[str]:
    """Return the cautions of a single run. `noise` is the one for a noisy problem, if any."""
    problem, result = run.problem, run.result if isinstance(run, Record) else conclude(run)
    found = about_undefined(run.undefined, run.evaluations) + about_bw(problem, run.algorithm)
    if isinstance(run, OwnRun | OwnRecord):
        found += about_overflows(problem, result.x) + about_start(run.algorithm, run.rule_log)
        if run.noisy:  # which also explains a value that beats the optimum
            return [*found, noise] if noise else found
    return found + about_optimum(problem, result.fun) if result.success else found


def about_undefined(undefined: int, tries: int) -> list[str]:
    if not undefined:
        return []
    percent = 100 * undefined / tries
    share = "nearly all" if 99.5 <= percent < 100 else f"{float(f'{percent:.2g}'):g}%"
    return [
        f"The problem was undefined (NaN) at {share} of the tries ({undefined:,} of {tries:,}), "
        "and those ranked last.\nThe usual cause is a root, logarithm or fractional power of a "
        "negative number; cbrt(x) is the real cube root."
    ]


def about_optimum(problem: Problem, best: float) -> list[str]:
    """A feasible value that beats the stated optimum by more than its rounding."""
    if problem.optimum is None:
        return []
    stated = problem.optimum.value
    if not problem.sign * (stated - best) > max(_ROUNDING * abs(stated), 1e-9):
        return []
    return [
        f"The value {best:.10g} beats the stated optimum {stated:.10g}.\n"
        "Check the optimum, the bounds and the constraints."
    ]


def about_bw(problem: Problem, method: Algorithm) -> list[str]:
    """A bw that is a distance, and is larger than the range of a continuous variable."""
    space, levels = problem.space, method.bw.levels if method.bw and method.hmcr else ()
    largest = max((level.amount for level in levels if not level.percent), default=0)
    return [
        f"bw {largest:.3g} is larger than the range of {problem.names[j]}, so most pitch "
        "adjustments land on a bound.\nA bw such as 5% follows each range."
        for j in np.flatnonzero(~space.is_discrete & (space.span > 0) & (space.span < largest))[:1]
    ]


def about_overflows(problem: Problem, best: Floats) -> list[str]:
    close = 0.02 * np.abs(best) + 1e-4 * (problem.space.high - problem.space.low)
    if not any((np.abs(point - best) <= close).all() for point in overflows(problem)):
        return []
    return [
        "Your function raised OverflowError right beside the best point. Such points rank last, "
        "so better ones may lie beyond.\nUse NumPy's functions, such as np.exp, instead of math's."
    ]


def about_start(method: Algorithm, log: RuleLog | None) -> list[str]:
    if not log or 2 * log.calls[1:].count(0) <= len(log.calls) - 1:
        return []
    return [
        f"The start of {method.name} used more than half of NI, since each row beyond HMS counts "
        "as an improvisation. That left its rule few turns, or none."
    ]


def about_seed(baseline: str) -> str:
    return (
        f"{baseline} never used rng, so its runs do not follow the seeds.\nIf it draws random "
        "numbers, give it rng, or the seed int(rng.integers(2**31))."
    )
