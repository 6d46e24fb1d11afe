"""A user's functions as the engine calls them. They get copies, so they cannot disturb a search."""

import inspect
import math
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from hsviz.arrays import Floats
from hsviz.errors import quoted
from hsviz.own.failures import OwnCodeError, at
from hsviz.own.packing import Places, places_of

Function = Callable[..., Any]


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
    if len(counts := {np.size(row) for row in rows}) > 1:
        rows = [np.resize(r, max(counts)) if r.tolist() == [np.inf] else r for r in rows]
        if len(counts := {len(row) for row in rows}) > 1:
            raise OwnCodeError(
                f"{who} returned {min(counts)} numbers for one point and {max(counts)} for another."
            )
    return np.array(rows, float)


def _is_two_lists(answer: Any) -> bool:
    is_two = isinstance(answer, list | tuple) and len(answer) == 2
    return is_two and all(isinstance(each, list | tuple) or np.ndim(each) for each in answer)


@dataclass
class CallLog:
    """What was unusual about the calls of one function, in any run so far."""

    overflows: deque[Floats] = field(default_factory=lambda: deque(maxlen=100))  # latest points


@dataclass(frozen=True, eq=False)
class Call:
    """A function of one point, or if `vectorized` of an (m, n) array of points."""

    function: Function
    role: str  # as a message starts: "The objective"
    args: tuple[Any, ...] = ()
    vectorized: bool = False
    places: Places | None = field(default=None, repr=False)  # filled on the way to a worker
    log: CallLog = field(default_factory=CallLog, repr=False)
    allow_truth: ClassVar[bool] = False  # True counts as 1, which would break a constraint

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"places": self.places or places_of(self.function)}

    @property
    def who(self) -> str:
        return f"{self.role} {name_of(self.function, '')}".strip()

    def _failure(self, error: BaseException, points: Floats) -> OwnCodeError:
        return OwnCodeError.raised(self.who, error, at(points), self.places)

    def _one(self, x: Floats) -> Floats:
        try:
            answer = self.function(x.copy(), *self.args)
        except OverflowError:  # no error: math.exp raises where np.exp returns infinity
            self.log.overflows.append(x.copy())
            raise
        except (Exception, SystemExit) as error:
            raise self._failure(error, x) from error
        return self._numbers(answer, x).ravel()

    def __call__(self, points: Floats) -> Floats:
        """One row of answers for each point. The caller decides what an OverflowError means."""
        if not self.vectorized and len(points) == 1:  # as in a run, so it takes the shortest way
            return np.array(self._one(points[0]), float, ndmin=2)
        if not self.vectorized:
            return stacked([self._one(x) for x in points], self.who)
        try:
            answer = self.function(points.copy(), *self.args)
        except (Exception, SystemExit) as error:
            raise self._failure(error, points) from error
        table = np.atleast_1d(self._numbers(answer, points))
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
        values: list[float] = []
        while len(values) < len(points):  # it stops after each NaN
            self.while_between(-math.inf, math.inf, points, values)
        return np.array(values)

    def while_between(self, low: float, high: float, points: Floats, values: list[float]) -> None:
        """Continue the points' `values`, up to the first that is not between `low` and `high`.

        This loop is most of what `minimize` adds to a cheap function, so it copies `_one`.
        """
        function, args = self.function, self.args
        for x in points[len(values) :].copy():
            try:
                value = function(x, *args) if args else function(x)
            except OverflowError:
                self.log.overflows.append(points[len(values)].copy())
                value = math.inf
            except (Exception, SystemExit) as error:
                raise self._failure(error, points[len(values)]) from error
            value = (
                float(value)
                if isinstance(value, float)
                else self._value(value, points[len(values)])
            )
            values.append(value)
            if not low <= value <= high:
                return

    def of_point(self, x: Floats) -> float:
        """The same for one point, without any table."""
        try:
            value = self.function(x.copy(), *self.args) if self.args else self.function(x.copy())
        except OverflowError:
            self.log.overflows.append(x.copy())
            return math.inf
        except (Exception, SystemExit) as error:
            raise self._failure(error, x) from error
        return float(value) if isinstance(value, float) else self._value(value, x)

    def _value(self, answer: Any, x: Floats) -> float:
        if isinstance(answer, np.floating | np.int64):
            return float(answer)
        try:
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
