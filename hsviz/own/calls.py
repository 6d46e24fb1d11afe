"""A user's functions as the engine calls them. They get copies, so they cannot disturb a search."""

import inspect
import math
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from hsviz.arrays import Floats
from hsviz.errors import InputError, quoted
from hsviz.own.failures import OwnCodeError, at

Function = Callable[..., Any]
_PLAIN_NUMBERS = (float, int, np.floating, np.int64)  # these need no check


def name_of(function: object, unnamed: str) -> str:
    inner = getattr(function, "func", function)  # of a functools.partial
    name = str(getattr(inner, "__name__", ""))
    return name if name.isidentifier() else unnamed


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


class _TruthValueError(TypeError):
    pass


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
        raise _TruthValueError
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


def _is_two_lists(answer: Any) -> bool:
    is_two = isinstance(answer, list | tuple) and len(answer) == 2
    return is_two and all(isinstance(each, list | tuple) or np.ndim(each) for each in answer)


@dataclass(frozen=True, eq=False)
class Call:
    """A function of one point, or if `vectorized` of an (m, n) array of points."""

    function: Function
    role: str  # as a message starts: "The objective"
    args: tuple[Any, ...] = ()
    vectorized: bool = False
    # The latest points at which it raised OverflowError, in any run.
    overflows: deque[Floats] = field(default_factory=lambda: deque(maxlen=100), repr=False)
    allow_truth: ClassVar[bool] = False  # True counts as 1, which would break a constraint

    @property
    def who(self) -> str:
        return f"{self.role} {name_of(self.function, '')}".strip()

    def _answer(self, x: Floats) -> Any:
        try:
            return self.function(x.copy(), *self.args) if self.args else self.function(x.copy())
        except (Exception, SystemExit) as error:
            if self.vectorized or not isinstance(error, OverflowError):
                raise OwnCodeError.raised(self.who, error, at(x)) from error
            self.overflows.append(x.copy())  # no error: math.exp raises where np.exp gives infinity
            raise

    def __call__(self, points: Floats) -> Floats:
        """One row of answers for each point. The caller decides what an OverflowError means."""
        if not self.vectorized:
            return stacked([self._numbers(self._answer(x), x).ravel() for x in points], self.who)
        table = np.atleast_1d(self._numbers(self._answer(points), points))
        if len(table) != len(points):
            raise OwnCodeError(
                f"{self.who} returned {len(table)} values for {len(points)} points. "
                "A vectorised function must map an (m, n) array to m values."
            )
        return table.reshape(len(points), -1)

    def _numbers(self, answer: Any, points: Floats) -> Floats:
        if not (self.vectorized or self.allow_truth) and _is_two_lists(answer):
            raise OwnCodeError(
                f"{self.who} returned two lists{at(points)}. If that is MATLAB's [c, ceq], return "
                'c alone, and give the equalities as {"type": "eq", "fun": ceq}. If both hold '
                "when they are at most 0, join them with np.concatenate."
            )
        try:
            return np.asarray(real_numbers(answer, self.allow_truth))
        except OverflowError:
            if self.vectorized:
                raise OwnCodeError(f"{self.who} returned too large a number{at(points)}.") from None
            raise
        except (ValueError, TypeError, RuntimeError) as error:
            advice = " Is its `return` missing?" if answer is None else ""
            if isinstance(error, _TruthValueError):
                advice = " As a constraint, x[0] <= 3 is written x[0] - 3."
            raise OwnCodeError(
                f"{self.who} returned {quoted(answer)} instead of a real number{at(points)}."
                + advice
            ) from None


class Objective(Call):
    allow_truth = True

    def __call__(self, points: Floats) -> Floats:
        if self.vectorized:
            return self._one_column(super().__call__(points), points)
        return np.array([self.of_point(x) for x in points])

    def of_point(self, x: Floats) -> float:
        """The value of a function that is not vectorised. An overflow gives infinity."""
        try:
            answer = self._answer(x)
            if isinstance(answer, _PLAIN_NUMBERS):
                return float(answer)
            return float(self._one_column(self._numbers(answer, x).reshape(1, -1), x)[0])
        except OverflowError:
            return math.inf

    def _numbers(self, answer: Any, points: Floats) -> Floats:
        if isinstance(answer, tuple) and len(answer) > 1:
            one_for_each_point = self.vectorized and all(map(np.isscalar, answer))
            if not one_for_each_point:
                raise OwnCodeError(
                    f"{self.who} returned a tuple of {len(answer)}{at(points)}. Return the value "
                    "alone, as in lambda x: f(x)[0]. Harmony search needs no gradient, and "
                    "constraints go in constraints=."
                )
        return super()._numbers(answer, points)

    def _one_column(self, table: Floats, points: Floats) -> Floats:
        if table.shape[1] != 1:
            raise OwnCodeError(
                f"{self.who} returned {table.shape[1]} numbers for one point{at(points)}. "
                "Combine them into one, such as their sum of squares."
            )
        return table[:, 0]
