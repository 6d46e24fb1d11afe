"""How a user's objective, constraints and search are called, and how their answers are checked.

They get copies, so they cannot disturb a run.
"""

import inspect
import math
import os
import threading
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hsviz.arrays import Floats
from hsviz.errors import InputError, quoted
from hsviz.own.failures import OwnCodeError, at
from hsviz.rivals.budget import Budget, SearchOverError

Function = Callable[..., Any]
_PLAIN_NUMBERS = (float, int, np.floating, np.int64)  # these need no check


def name_of(function: object, unnamed: str) -> str:
    inner = getattr(function, "func", function)  # of a functools.partial
    name = str(getattr(inner, "__name__", ""))
    return name if name.isidentifier() else unnamed


def first_line(function: object) -> str:
    """Return the first line of a function's docstring. A class or a partial gives none."""
    text = function.__doc__ if inspect.isfunction(function) else None
    return (text or "").strip().partition("\n")[0]


def takes(function: Function, count: int) -> bool | None:
    """Whether it takes so many arguments. None for compiled code that does not tell."""
    try:
        inspect.signature(function).bind(*range(count))
    except TypeError:
        return False
    except ValueError:
        return None
    return True


def check_signature(function: Any, role: str, *arguments: str) -> None:
    listed = ", ".join(arguments)
    if not callable(function):
        raise InputError(f"A {role} is a function of ({listed}), not {quoted(function)}.", role)
    if takes(function, len(arguments)) is False:
        count = {2: "two", 3: "three", 5: "five"}[len(arguments)]
        raise InputError(f"A {role} function takes {count} arguments: def {role}({listed}).", role)


def real_numbers(answer: Any, allow_truth: bool = True) -> Any:
    """A float, or an array of them, from whatever `float` takes. A masked value becomes NaN."""
    if isinstance(answer, float):
        return answer
    if isinstance(answer, list | tuple):  # one by one, or NumPy would hide masks and truth values
        return np.array([real_numbers(each, allow_truth) for each in answer])
    try:
        numbers = np.asarray(answer)
    except (TypeError, RuntimeError):  # a tensor that is not plain data
        return float(answer)
    if numbers.dtype.kind == "b" and not allow_truth:
        raise TypeError("True or False is no amount")
    if numbers.dtype.kind in "OSU":  # such as a Decimal, a Fraction or a huge int
        floats = real_numbers(numbers.tolist(), allow_truth) if numbers.ndim else float(answer)
    else:
        floats = numbers.astype(float, casting="same_kind")  # which refuses a complex number
    is_subclass = numbers is not answer and isinstance(answer, np.ndarray)
    return np.where(np.ma.getmask(answer), np.nan, floats) if is_subclass else floats


def stacked(rows: Sequence[Floats], who: str) -> Floats:
    """The answers for several points as a table. A lone infinity is an overflow: it fills a row."""
    if len(counts := set(map(len, rows))) > 1:
        rows = [np.resize(r, max(counts)) if r.tolist() == [np.inf] else r for r in rows]
        if len(counts := set(map(len, rows))) > 1:
            raise OwnCodeError(
                f"{who} returned {min(counts)} numbers for one point and {max(counts)} for another."
            )
    return np.array(rows, float)


@dataclass(frozen=True, eq=False)
class Call:
    """A function of one point, or if `vectorized` of an (m, n) array of points."""

    function: Function
    args: tuple[Any, ...] = ()
    vectorized: bool = False
    # The latest points at which it raised OverflowError, in any run.
    overflows: deque[Floats] = field(default_factory=lambda: deque(maxlen=100), repr=False)

    ROLE = "The constraint"
    ADVICE = (
        "Return one number or one list of numbers: x[0] <= 3 is written x[0] - 3. Of MATLAB's "
        '[c, ceq], return c alone, and give the equalities as {"type": "eq", "fun": ceq}.'
    )

    @property
    def who(self) -> str:
        return f"{self.ROLE} {name_of(self.function, '')}".strip()

    def __call__(self, points: Floats) -> Floats:
        """One row of answers for each point. The caller decides what an OverflowError means."""
        if not self.vectorized:
            return stacked([self._checked(self._answer(x), x).ravel() for x in points], self.who)
        table = np.atleast_1d(self._checked(self._answer(points), points))
        if len(table) != len(points):
            raise OwnCodeError(
                f"{self.who} returned {len(table)} values for {len(points)} points. "
                "A vectorised function must map an (m, n) array to m values."
            )
        return table.reshape(len(points), -1)

    def _answer(self, x: Floats) -> Any:
        try:
            return self.function(x.copy(), *self.args) if self.args else self.function(x.copy())
        except (Exception, SystemExit) as error:
            if self.vectorized or not isinstance(error, OverflowError):
                raise OwnCodeError.raised(self.who, error, at(x)) from error
            self.overflows.append(x.copy())  # no error: math.exp raises where np.exp gives infinity
            raise

    def _checked(self, answer: Any, points: Floats) -> Floats:
        try:
            return self._numbers(answer)
        except (ValueError, TypeError, RuntimeError, OverflowError) as error:
            if isinstance(error, OverflowError) and not self.vectorized:
                raise
            advice = "Is its `return` missing?" if answer is None else self.ADVICE
            wrong = f"{quoted(answer)} instead of a real number{at(points)}"
            raise OwnCodeError(f"{self.who} returned {wrong}. {advice}") from None

    def _numbers(self, answer: Any) -> Floats:
        """Raises TypeError or ValueError for an answer that means something else."""
        numbers = np.asarray(real_numbers(answer, allow_truth=False))  # True would count as broken
        is_pair = isinstance(answer, list | tuple) and len(answer) == 2
        if is_pair and numbers.ndim > 1 and not self.vectorized:
            raise TypeError("two lists")
        return numbers


class Objective(Call):
    ROLE = "The objective"
    ADVICE = (
        "Return one value for a point, such as the sum of squares of several numbers, or "
        "f(x)[0] of a tuple. Harmony search needs no gradient, and constraints go in constraints=."
    )

    def __call__(self, points: Floats) -> Floats:
        if self.vectorized:
            return super().__call__(points)[:, 0]
        return np.array([self.of_point(x) for x in points])

    def of_point(self, x: Floats) -> float:
        """The value of a function that is not vectorised. An overflow gives infinity."""
        try:
            answer = self._answer(x)
            is_plain = isinstance(answer, _PLAIN_NUMBERS)
            return float(answer) if is_plain else self._checked(answer, x).item()
        except OverflowError:
            return math.inf

    def _numbers(self, answer: Any) -> Floats:
        numbers = np.asarray(real_numbers(answer))
        for_one_point = numbers.shape[1:] if self.vectorized else numbers.shape
        if math.prod(for_one_point) != 1:
            raise TypeError("several numbers")
        return numbers


SearchFunction = Callable[[Callable[[Any], Any], Floats, Floats, int, "np.random.Generator"], Any]


class _Halt(BaseException):
    """Ends a user's search. Like KeyboardInterrupt, it passes through `except Exception`."""


class OwnSearch:
    """Runs the function once. What it returns is ignored, because the budget has seen it all."""

    def __init__(self, function: SearchFunction, name: str) -> None:
        check_signature(function, "search", "f", "low", "high", "evaluations", "rng")
        self.function, self.who = function, f"The baseline {name}"

    def __call__(self, budget: Budget) -> None:
        rng = budget.rng
        box, unused = budget.space.on_scale, _state_of(rng)  # a log variable is its logarithm there
        lock, process, thread = threading.Lock(), os.getpid(), threading.get_ident()
        ending: BaseException | None = None  # why the calls ended, as the search may hide that

        def f(x: Any) -> Any:
            nonlocal ending
            if os.getpid() != process:
                raise RuntimeError("hsviz cannot count the calls of f in another process.")
            with lock:
                if not ending:
                    try:
                        return self._costs(budget, x)
                    except BaseException as error:
                        ending = error
            # A pool of threads may hand back only ordinary exceptions.
            raise _Halt if threading.get_ident() == thread else SearchOverError

        try:
            self.function(f, box.low.copy(), box.high.copy(), budget.evaluations, rng)
        except (Exception, SystemExit, _Halt) as error:
            if not ending:  # otherwise the error only follows from that
                raise OwnCodeError.raised(self.who, error) from error
        if ending and not isinstance(ending, SearchOverError):
            raise ending
        if not budget.spent:
            raise OwnCodeError(f"{self.who} returned without calling f.")
        budget.follows_seed = _state_of(rng) != unused
        raise SearchOverError

    def _costs(self, budget: Budget, x: Any) -> Any:
        box, n = budget.space.on_scale, budget.dim
        need = f"f takes a point of {n} numbers, or a table with one such point in each row."
        try:
            given = np.array(x, float, ndmin=1)
        except (TypeError, ValueError):
            raise OwnCodeError(f"{self.who} called f with {quoted(x)}. {need}") from None
        if given.ndim > 2 or given.shape[-1] != n:
            raise OwnCodeError(f"{self.who} called f with the shape {given.shape}. {need}")
        rows = np.ascontiguousarray(given.reshape(-1, n))
        inside = np.fmin(np.fmax(rows, box.low), box.high)
        costs = budget.costs_at(budget.space.harmonies(inside))
        return costs if given.ndim == 2 else float(costs[0])


def _state_of(rng: "np.random.Generator") -> str:
    """It changes when numbers are drawn, and when other generators are made from this one."""
    return f"{rng.bit_generator.state} {rng.bit_generator.seed_seq}"
