"""A variant made of a user's functions: its rule, and perhaps its start and its replacement."""

import dataclasses
import inspect
import math
import textwrap
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any, Literal, NamedTuple

import numpy as np

from hsviz import limits
from hsviz.arrays import Floats, frozen
from hsviz.core.parameters import PARAMETERS, Parameter
from hsviz.core.schedules import Schedule
from hsviz.core.variables import Space
from hsviz.core.variants import RATES, Algorithm, Move, Source, Variant, algorithm, with_defaults
from hsviz.errors import LARGEST_WHOLE, InputError, blame, choice, number, quoted
from hsviz.own.calls import check_signature, first_line, real_numbers
from hsviz.own.failures import OwnCodeError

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

    def __init__(
        self,
        function: RuleFunction,
        name: str,
        start: RuleFunction | None = None,
        replace: Replacement = "better",
    ) -> None:
        check_signature(function, "rule", "state", "rng")
        if start is not None:
            check_signature(start, "start", "state", "rng")
        if callable(replace):
            check_signature(replace, "replace", "state", "new", "rng")
        elif not isinstance(replace, str) or replace not in ("better", "always"):
            message = f'replace= is "better", "always" or a function, not {quoted(replace)}.'
            raise InputError(message, "replace")
        self.function, self.start, self.replace, self.name = function, start, replace, name
        self.about = first_line(function) or "Your own rule."
        sources = [source_of(each) for each in (function, start, replace) if callable(each)]
        self.source = "\n\n".join(filter(None, sources))
        self.replacement: Literal["better", "always", "own"]
        self.replacement = "own" if callable(replace) else replace
        replacing = {"always": ", always replacing the worst member", "own": ", own replacement"}
        starting = ", own start" if start else ""
        self.words = f"the user's own rule{starting}{replacing.get(self.replacement, '')}"

    def harmonies(self, state: State, rng: "np.random.Generator") -> Floats:
        """One harmony, or rows of them: from the start in generation 0, and then from the rule."""
        is_start, n = state.gn == 0, len(state.low)
        who = "The start of" if is_start else "The variant"
        try:
            answer = (self.start if is_start and self.start else self.function)(state, rng)
        except (Exception, SystemExit) as error:
            advice = " (copy a member before changing it)" if "read-only" in str(error) else ""
            raise OwnCodeError.raised(f"{who} {self.name}", error, advice) from error
        is_floats, found = type(answer) is np.ndarray and answer.dtype is _FLOAT, ""
        try:
            x: Floats = answer if is_floats else np.asarray(real_numbers(answer))
            if x.ndim not in (1, 2) or x.shape[-1] != n or not x.size:
                found = f"an array of shape {x.shape}" if x.ndim else "a single number"
        except (ValueError, TypeError, OverflowError):
            found = quoted(answer)
        if found:
            raise OwnCodeError(
                f"{who} {self.name} returned {found}. It must return one number for each of the "
                f"{n} variables, or several rows of them."
            )
        if math.isnan(x.item(largest := x.argmax())):  # `argmax` finds a NaN, if there is one
            raise OwnCodeError(f"{who} {self.name} returned NaN in x[{largest % n}].")
        return x

    def replaced(self, state: State, new: Harmony, rng: "np.random.Generator") -> int | None:
        """The row of the member that the user's function gives up for a new harmony, if any."""
        assert callable(self.replace)
        who, hms = "The replacement of", len(state.memory)
        try:
            row: object = self.replace(state, new, rng)
        except (Exception, SystemExit) as error:
            raise OwnCodeError.raised(f"{who} {self.name}", error) from error
        if row is None:
            return None
        if isinstance(row, Integral) and not isinstance(row, bool) and -hms <= int(row) < hms:
            return int(row)
        raise OwnCodeError(
            f"{who} {self.name} returned {quoted(row)}. It must return a row of state.memory, "
            f"from 0 for the best to {hms - 1} or -1 for the worst, or None to keep them all."
        )


def source_of(function: Any) -> str:
    """Return a function's source, or "" if Python has not kept it, as at the prompt."""
    function = getattr(function, "func", function)  # of a functools.partial
    try:
        owner = function if inspect.isroutine(function) else type(function)
        return textwrap.dedent(inspect.getsource(owner)).rstrip()
    except (OSError, TypeError):
        return ""


def own_variant(
    rule: Rule, params: Mapping[str, Any], uses: Collection[str], **given: Any
) -> Algorithm:
    """Whatever is left out is as in IHS. The given values become the variant's defaults."""
    with blame("uses"):
        used = [choice(rate, "rate", RATES) for rate in ([uses] if isinstance(uses, str) else uses)]
    for rate in RATES:
        if rate not in used and given.get(rate) is not None:
            raise InputError(f"{rate}= is given, but uses= leaves it out.", rate)
    parameters = {
        key: dataclasses.replace(
            PARAMETERS[key],
            default=str(value) if isinstance(value, Schedule) else value,
            is_published=given.get(key) is None,
        )
        for key, value in algorithm("ihs", **given).values.items()
        if key in used or key not in RATES
    }
    with blame("params"):
        if not isinstance(params, Mapping):
            raise InputError('params is a dictionary, such as {"pm": 0.005}.')
        parameters |= {name: _own_parameter(name, each) for name, each in params.items()}
    move = Move(Source.RULE)
    return with_defaults(Variant(rule.name, rule.about, "", move, move, parameters, rule))


def _own_parameter(name: str, given: Any) -> Parameter:
    """`given` is its default, or (default, low, high)."""
    if not (isinstance(name, str) and name.isidentifier() and len(name) <= limits.NAME_LENGTH):
        raise InputError(f"A parameter's name is one word, such as pm, not {quoted(name)}.")
    parts = list(given) if isinstance(given, tuple | list) else [given]
    if len(parts) not in (1, 3):
        raise InputError(f"Give {name} a default, or (default, low, high), not {quoted(given)}.")
    default, *ends = (number(part, f"Each number of {name}") for part in parts)
    is_whole = all(isinstance(part, Integral) for part in parts)  # 2 counts, and 2.0 measures
    low, high = ends or (-LARGEST_WHOLE, LARGEST_WHOLE)
    if not low <= default <= high or low == high:
        raise InputError(f"{name}'s default must lie in its range: write (default, low, high).")
    usual = _usual_range(default, ends, is_whole)
    log = usual[0] > 0 and usual[1] >= 10 * usual[0]
    kind: Literal["whole", "number"] = "whole" if is_whole else "number"
    default = int(default) if is_whole else default
    about = "A parameter of this variant."
    return Parameter(name, name, "", about, kind, (low, high), usual, log, default)


def _usual_range(default: float, ends: list[float], is_whole: bool) -> tuple[float, float]:
    """The values worth trying."""
    if not ends and default <= 0:
        return (2 * default, 0) if default else (0, 1)
    # Without a range, a value below 1 may be a probability, and so stays one.
    low, high = ends or (default / 10, 10 * default if default >= 1 else min(10 * default, 1))
    if is_whole and not ends:
        low = math.ceil(low)
    elif not is_whole and low == 0 < default < high / 20:
        low = default / 100
    return low, high
