"""A variant made of a user's functions: its rule, and perhaps its start and its replacement."""

import inspect
import math
import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any, Literal, NamedTuple

import numpy as np

from hsviz.arrays import Floats, frozen
from hsviz.core.space import Space
from hsviz.errors import InputError, quoted
from hsviz.own.calls import real_numbers, takes
from hsviz.own.failures import OwnCodeError
from hsviz.own.function import first_line
from hsviz.own.packing import Places, places_of

MOST_REPORTED = 8
_FLOAT = np.dtype(float)


class Harmony(NamedTuple):
    """A new harmony that has been evaluated, and what became of it."""

    x: Floats  # after clipping and snapping
    value: float
    violation: float  # scaled and summed; 0 if it is feasible
    rank: int  # it was better than the members from this row on: 0 for all, and HMS for none
    slot: int | None = None  # where it went, if it entered the memory

    @property
    def accepted(self) -> bool:
        return self.slot is not None


@dataclass(eq=False, slots=True)
class State:
    """What a rule sees when it improvises generation `gn`. Its arrays are read-only.

    A log variable appears here as its logarithm to base 10, and the rule returns it so too.
    A rate that the variant leaves out of `uses` is None.
    """

    memory: Floats  # (HMS, n), best first
    values: Floats  # the objective's, in the same order
    gn: int  # from 1 to ni
    ni: int
    hmcr: float
    par: float  # PAR(gn)
    bw: Floats  # bw(gn), one for each variable
    low: Floats
    high: Floats
    params: Mapping[str, Any] = field(default_factory=dict)  # the variant's own parameters
    notes: dict[Any, Any] = field(default_factory=dict)  # empty at the start of each run
    slots: Sequence[int] = ()  # of the members. Unlike its row, a member's slot never changes.
    _tried: Sequence[tuple[Any, ...]] = field(default=(), repr=False)  # plain tuples are quicker
    _spaces: Mapping[int | None, Space] = field(default_factory=dict, repr=False)
    _reported: dict[str, float] = field(default_factory=dict, repr=False)

    @property
    def tried(self) -> list[Harmony]:
        """The harmonies that the rule made in its previous call."""
        return [Harmony(frozen(x), *rest) for x, *rest in self._tried]

    @property
    def last(self) -> Harmony | None:
        """The latest harmony that the rule made, or None in its first call."""
        return self.tried[-1] if self._tried else None

    def report(self, /, **numbers: float) -> None:
        """Show these numbers as curves and in the history, as in `state.report(hmcr=0.9)`."""
        for name, value in numbers.items():
            if not isinstance(value, float) and (np.ndim(value) or isinstance(value, str)):
                raise InputError(f"Report {name} as one number, such as its mean.")
            self._reported[name] = float(value)
        if len(self._reported) > MOST_REPORTED:
            raise InputError(f"A variant can report at most {MOST_REPORTED} different numbers.")

    def step(self, x: Any, by: Any, j: int | None = None) -> Any:
        """Return x + by, but move a discrete variable to its next allowed value in that direction.

        `x` is a value of variable `j`. Without `j`, it is a whole harmony, or rows of them.
        """
        if (space := self._spaces.get(j)) is None:
            return x + by
        moved = np.atleast_1d(x + by)
        hops = np.full(moved.shape, np.sign(by), np.intp)
        hopped = space.settle(np.full(moved.shape, x, float), hops)
        return np.where(space.is_discrete, hopped, moved) if j is None else hopped[0]

    def random(self, rng: "np.random.Generator", j: int | None = None) -> Any:
        """Draw variable `j`, or a whole harmony. All the allowed values are equally likely."""
        space = self._spaces.get(j)
        if j is None:
            draws = rng.random(len(self.low))
            return space.uniform(draws) if space else self.low + draws * (self.high - self.low)
        if space:
            return space.uniform(np.array([rng.uniform(0, 1)]))[0]
        return rng.uniform(self.low[j], self.high[j])


def discrete_spaces(box: Space) -> dict[int | None, Space]:
    """For `State`: each discrete variable's space by its index, and the whole one under None."""
    spaces: dict[int | None, Space] = {}
    for j, variable in enumerate(box.variables):
        if variable.discrete:
            spaces[j] = spaces[j - len(box.variables)] = Space([variable])
    return spaces | {None: box} if spaces else {}


RuleFunction = Callable[[State, "np.random.Generator"], Any]
ReplaceFunction = Callable[[State, Harmony, "np.random.Generator"], int | None]
Replacement = Literal["better", "always"] | ReplaceFunction


class Rule:
    """A user's functions, and a copy of their source, because their file may change later."""

    places: Places | None = None  # filled on the way to a worker

    def __init__(
        self,
        function: RuleFunction,
        name: str,
        start: RuleFunction | None = None,
        replace: Replacement = "better",
    ) -> None:
        _check_signature(function, "rule", "state", "rng")
        if start is not None:
            _check_signature(start, "start", "state", "rng")
        if callable(replace):
            _check_signature(replace, "replace", "state", "new", "rng")
        elif not isinstance(replace, str) or replace not in ("better", "always"):
            message = f'replace= is "better", "always" or a function, not {quoted(replace)}.'
            raise InputError(message, "replace")
        self.function, self.start, self.replace, self.name = function, start, replace, name
        self.about = first_line(function) or "Your own rule."
        self.source = "\n\n".join(filter(None, map(source_of, self._functions)))

    @property
    def replacement(self) -> Literal["better", "always", "own"]:
        return "own" if callable(self.replace) else self.replace

    @property
    def words(self) -> str:
        """What is special about it, for a caption."""
        replacing = {"always": ", always replacing the worst member", "own": ", own replacement"}
        start = ", own start" if self.start else ""
        return f"the user's own rule{start}{(replacing | {'better': ''})[self.replacement]}"

    @property
    def _functions(self) -> list[Any]:
        return [each for each in (self.function, self.start, self.replace) if callable(each)]

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"places": self.places or places_of(self._functions)}

    def harmonies(self, state: State, rng: "np.random.Generator") -> Floats:
        """What the rule returns: one harmony, or rows of them."""
        try:
            answer = self.function(state, rng)
        except (Exception, SystemExit) as error:
            raise self._failure("The variant", error, state) from error
        return self._checked(answer, "The variant", len(state.low))

    def first_rows(self, state: State, rng: "np.random.Generator") -> Floats:
        """What the start function returns, with a row for each harmony."""
        assert self.start
        try:
            answer = self.start(state, rng)
        except (Exception, SystemExit) as error:
            raise self._failure("The start of", error, state) from error
        return np.atleast_2d(self._checked(answer, "The start of", len(state.low)))

    def replaced(self, state: State, new: Harmony, rng: "np.random.Generator") -> int | None:
        """The row of the member that the user's function gives up for a new harmony, if any."""
        assert callable(self.replace)
        who, hms = "The replacement of", len(state.memory)
        try:
            row: object = self.replace(state, new, rng)
        except (Exception, SystemExit) as error:
            raise self._failure(who, error, state) from error
        if row is None:
            return None
        if isinstance(row, Integral) and not isinstance(row, bool) and -hms <= int(row) < hms:
            return int(row)
        raise OwnCodeError(
            f"{who} {self.name} returned {quoted(row)}. It must return a row of state.memory, "
            f"from 0 for the best to {hms - 1} or -1 for the worst, or None to keep them all."
        )

    def _failure(self, who: str, error: BaseException, state: State) -> OwnCodeError:
        unused = [f"state.{name}" for name in ("hmcr", "par", "bw") if getattr(state, name) is None]
        advice = " (copy a member before changing it)" if "read-only" in str(error) else ""
        if unused and isinstance(error, TypeError | AttributeError) and "NoneType" in str(error):
            advice = f" (what uses= leaves out is None: {', '.join(unused)})"
        return OwnCodeError.raised(f"{who} {self.name}", error, advice, self.places)

    def _checked(self, answer: Any, who: str, n: int) -> Floats:
        is_floats = type(answer) is np.ndarray and answer.dtype is _FLOAT
        try:
            x = answer if is_floats else np.asarray(real_numbers(answer))
        except (ValueError, TypeError, OverflowError):
            raise self._unusable(who, quoted(answer), n) from None
        if x.ndim not in (1, 2) or x.shape[-1] != n or not x.size:
            found = f"an array of shape {x.shape}" if x.ndim else "a single number"
            raise self._unusable(who, found, n)
        if math.isnan(x.item(largest := x.argmax())):  # `argmax` finds a NaN, if there is one
            raise OwnCodeError(f"{who} {self.name} returned NaN in x[{largest % n}].")
        copy: Floats = x.copy()  # the function may fill the same array again
        return copy

    def _unusable(self, who: str, found: str, n: int) -> OwnCodeError:
        return OwnCodeError(
            f"{who} {self.name} returned {found}. It must return one number for each of the {n} "
            "variables, or several rows of them."
        )


def source_of(function: Any) -> str:
    """Return a function's source, or "" if Python has not kept it, as at the prompt."""
    function = getattr(function, "func", function)  # of a functools.partial
    try:
        owner = function if inspect.isroutine(function) else type(function)
        return textwrap.dedent(inspect.getsource(owner)).rstrip()
    except (OSError, TypeError):
        return ""


def _check_signature(function: Any, role: str, *arguments: str) -> None:
    listed = ", ".join(arguments)
    if not callable(function):
        raise InputError(f"A {role} is a function of ({listed}), not {quoted(function)}.", role)
    if takes(function, len(arguments)) is False:
        count = "two" if len(arguments) == 2 else "three"
        message = f"A {role} function takes {count} arguments: def {role}({listed})."
        raise InputError(message, role)
