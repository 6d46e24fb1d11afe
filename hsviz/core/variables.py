"""The kinds of variable: one as a `Variable`, and all those of a problem as a `Space`.

A search draws and steps each variable on its *scale*: its logarithm for a log variable, and its
value for any other. Memories, records and results always hold the values.
A new kind goes here, and in assets/js/shared/variables.js.
"""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal, get_args

import numpy as np

from hsviz import limits
from hsviz.arrays import AnyArray, Floats, Ints
from hsviz.core.equalities import Equalities
from hsviz.errors import InputError, number, quoted, spell

DEFAULT = "default"  # for a variable whose bounds are left to the problem

_END = r"([^\s,;:<≤()\[\]]+)"
_INTERVAL = rf"[\[(]\s*{_END}(?:\s*[,;]\s*|\s+){_END}\s*[\])]"
_CHAIN = rf"{_END}\s*(?:≤|<=?)\s*([A-Za-z]\w*(?:\{{\w+\}})?)\s*(?:≤|<=?)\s*{_END}"
_OF_PI = r"([-−+]?)([\d.]*)\s*\*?\s*(?:pi|π)(?:\s*/\s*([1-9]\d*))?"


def parts_of(text: str) -> list[str | float]:
    """The low end, the high end and any step of `a:b`, `[a, b]` or `a ≤ x ≤ b`."""
    text = without_name(text)
    found = re.fullmatch(_INTERVAL, text)
    return [_with_pi(part.strip()) for part in (found.groups() if found else text.split(":"))]


def name_in(text: str) -> str:
    """The x of `a ≤ x ≤ b`. Other spellings have no name."""
    return found[2] if (found := re.fullmatch(_CHAIN, text.strip())) else ""


def without_name(text: str) -> str:
    found = re.fullmatch(_CHAIN, text.strip())
    return f"{found[1]}:{found[3]}" if found else text


def _with_pi(part: str) -> str | float:
    if not (found := re.fullmatch(_OF_PI, part)):
        return part
    size = number(found[2] or 1, "A bound") * math.pi / number(found[3] or 1, "A bound")
    return size if found[1] in ("", "+") else -size


def may_be_matlabs(parts: Sequence[str | float]) -> bool:
    """Whether the middle of three numbers would make a better step than the last."""
    try:
        low, middle, last = (number(part, "A bound") for part in parts)
    except (InputError, ValueError):
        return False
    return 0 < middle < last and last - low >= 2 * middle


def may_hold_decimal_commas(listed: str) -> bool:
    """Whether a comma in this list may be inside a number, as in 0,5 or 1,000."""
    if "," in listed and re.search(r"[0-9](\s*;\s*|\s+)[-−]?[0-9]", listed):
        return True
    if not re.search("[0-9],[0-9]", listed):
        return False
    if re.search(",0[0-9]", listed):  # 0,05 or 1,000
        return True
    if "." in listed:
        return False
    if re.search(r",\s", listed):  # two kinds of comma, as in 0,5, 1,5
        return True
    # Without spaces, 0,5,1,5 shows only in that its values repeat or are out of order.
    values = [number(value, "A listed value") for value in listed.split(",")]
    ordered = sorted(set(values))
    return values not in (ordered, ordered[::-1])


Kind = Literal["continuous", "log", "integer", "stepped", "listed"]
KINDS: tuple[Kind, ...] = get_args(Kind)


@dataclass(frozen=True)
class Variable:
    """A range, optionally narrowed to steps or to a list of values.

    Args:
        low: The lower bound. Equal bounds fix the variable at that value.
        high: The upper bound.
        step: Allows only low, low + step, low + 2 × step and so on.
        values: Allows only these. `Variable.listed` fills in the bounds.
        log: Draw, step and plot it in its logarithm, so that every decade counts alike.
        within: A wider range for a stepped variable, in which an equality may move it before
            it is rounded.

    Example:
        >>> print(Variable(1, 9, step=2))
        1:9:2
    """

    low: float
    high: float
    step: float | None = None
    values: tuple[float, ...] | None = None
    log: bool = False
    within: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        for name, label in (("low", "A lower bound"), ("high", "An upper bound")):
            checked = number(getattr(self, name), label, -limits.BOUND, limits.BOUND)
            object.__setattr__(self, name, checked)
        if self.low > self.high:
            raise InputError(
                f"The lower bound {self.low:g} must be below the upper bound {self.high:g}."
            )
        if self.log and self.low <= 0:
            raise InputError(f"A log variable needs a lower bound above 0, not {self.low:g}.")
        if self.log and self.discrete:
            raise InputError("A log variable is continuous. List the values, as in {1,10,100}.")
        if self.within and not (self.step and self.box[0] <= self.low <= self.high <= self.box[1]):
            raise InputError("'within' takes steps and a range around them: 2:8:2 within 1:9.")
        if self.step is not None:
            object.__setattr__(self, "step", number(self.step, "A step", 1e-12, limits.BOUND))
            first, last = self.multiples()
            if last <= first and not self.fixed:
                raise InputError(
                    f"{self.low:g} to {self.high:g} is less than one step of {self.step:g}. "
                    "Widen the bounds, or use a smaller step."
                )
            if max(last - first, abs(last), abs(first)) > limits.ALLOWED_VALUES:
                raise InputError(
                    f"{self.low:g} to {self.high:g} in steps of {self.step:g} is beyond the "
                    f"limit of {limits.ALLOWED_VALUES:,} steps. Make the variable continuous."
                )

    @classmethod
    def listed(cls, values: Iterable[object]) -> "Variable":
        """A variable that takes one of `values`."""
        allowed = sorted({number(value, "A listed value") for value in values})
        if not 1 <= len(allowed) <= limits.LISTED_VALUES:
            raise InputError(f"A list needs 1 to {limits.LISTED_VALUES:,} different values.")
        return cls(allowed[0], allowed[-1], values=tuple(allowed))

    @classmethod
    def parse(cls, text: str) -> "Variable":
        """Read `-5:5`, `[-5, 5]`, `1e-6:1:log`, `0:10:int`, `0:1:0.25` or `{1, 2, 5}`."""
        text = text.strip()
        if text.startswith("{") and text.endswith("}"):
            if may_hold_decimal_commas(text[1:-1]):
                raise InputError(
                    f"In the list {quoted(text)}, a comma may stand between two values or inside "
                    "one. Use a point for decimals, and a comma and a space between values, as in "
                    "{0.5, 1.5, 1000}."
                )
            return cls.listed(text[1:-1].split(","))
        text, _, wider = text.partition(" within ")
        parts: list[Any] = parts_of(text)
        if len(parts) not in (2, 3):
            raise InputError(
                f"Cannot read the bounds {quoted(text)}. Write LOW:HIGH, LOW:HIGH:int, "
                "LOW:HIGH:log, LOW:HIGH:STEP or a list such as {1,2,5}."
            )
        if may_be_matlabs(parts):
            a, b, c = (spell(number(part, "A bound")) for part in parts)
            raise InputError(
                f"In {quoted(text)}, the step may come last or, as in MATLAB, in the middle. "
                f"For {a} to {c} in steps of {b}, write {a}:{c}:step={b}."
            )
        low, high, step = parts[0], parts[1], parts[2] if parts[2:] else None
        if str(step).lower() in ("int", "integer"):
            return cls(low, high).whole()
        if str(step).lower() == "log":
            return cls(low, high, log=True)
        if named := re.fullmatch(r"(?i)step *=? *(.*)", str(step)):
            step = _with_pi(named[1])
        return cls(low, high, step, within=cls.parse(wider).box if wider else None)

    @classmethod
    def of_kind(cls, kind: Kind, low: Any, high: Any, detail: Any) -> "Variable":
        """From the fields of a form. `detail` is the step, or the listed values as text."""
        if kind == "listed":
            return cls.parse("{" + detail.strip("{} ") + "}")
        ending = {"continuous": "", "stepped": f":step={detail}"}.get(kind, f":{kind}")
        return cls.parse(f"{low}:{high}{ending}")

    @property
    def kind(self) -> Kind:
        if self.step is not None:
            is_whole = self.step == 1 and self.low.is_integer() and not self.within
            return "integer" if is_whole else "stepped"
        return "listed" if self.values else "log" if self.log else "continuous"

    @property
    def detail(self) -> str:
        """What `of_kind` needs besides the kind and the two ends."""
        if self.kind == "stepped":
            wider = f" within {Variable(*self.within)}" if self.within else ""
            return spell(self.step or 0) + wider
        return ", ".join(map(spell, self.values or ()))

    def __str__(self) -> str:
        if self.values:
            return "{" + self.detail.replace(" ", "") + "}"
        ending = {"continuous": "", "log": ":log", "integer": ":int", "stepped": f":{self.detail}"}
        if self.step and may_be_matlabs([self.low, self.high, self.step]):
            ending["stepped"] = f":step={self.detail}"
        return f"{spell(self.low)}:{spell(self.high)}{ending[self.kind]}"

    @property
    def described(self) -> str:
        """Its allowed values, for a caption."""
        if self.fixed or self.values:
            return "{" + (self.detail if self.values else spell(self.low)) + "}"
        steps = f" in steps of {spell(self.step)}" if self.step else ""
        return f"[{spell(self.low)}, {spell(self.high)}]{' on a log scale' if self.log else steps}"

    @property
    def on_scale(self) -> "Variable":
        """The variable as it is searched and plotted. For a log variable, that is its logarithm."""
        return Variable(math.log10(self.low), math.log10(self.high)) if self.log else self

    def rebounded(self, new: "Variable") -> "Variable":
        """Take new bounds. Plain ones keep a log scale, and narrow or extend the same steps."""
        if new.kind != "continuous":
            return new
        if self.step is None:
            return Variable(new.low, new.high, log=self.log)
        first, last = self.multiples(new)
        if first > last:
            value = "whole number" if self.kind == "integer" else f"step of {self}"
            raise InputError(f"There is no {value} from {new.low:g} to {new.high:g}.")
        low = float(self.offset() + first * self.exact_step())
        return Variable(low, new.high if first < last else low, self.step)

    def whole(self) -> "Variable":
        """The whole numbers in its range."""
        return replace(Variable(0, 1, 1).rebounded(Variable(self.low, self.high)), log=self.log)

    @property
    def box(self) -> tuple[float, float]:
        """The range in which an equality moves it."""
        return self.within or (self.low, self.high)

    @property
    def fixed(self) -> bool:
        return self.low == self.high

    @property
    def discrete(self) -> bool:
        return self.step is not None or self.values is not None

    def exact_step(self) -> Fraction:
        """The step as it was written, so that three steps of 0.1 make exactly 0.3."""
        return Fraction(repr(self.step))

    def offset(self) -> Fraction:
        """A stepped variable's values are offset + k × step. It is 0 if `low` is a multiple."""
        return _steps_in(self.low, self.exact_step()) % 1 * self.exact_step()

    def multiples(self, within: "Variable | None" = None) -> tuple[int, int]:
        """The first and the last k for which offset + k × step lies in these or its own bounds."""
        ends, step, offset = within or self, self.exact_step(), self.offset()
        low, high = (_steps_in(end, step, offset) for end in (ends.low, ends.high))
        return math.ceil(low), math.floor(high)


def _steps_in(value: float, step: Fraction, offset: Fraction = Fraction(0)) -> Fraction:
    """(value − offset) / step. Within rounding it is whole, so that π is two steps of π/2."""
    count = (Fraction(repr(value)) - offset) / step
    return Fraction(round(count)) if math.isclose(count, round(count), rel_tol=1e-15) else count


class Space:
    """Draws and repairs many points at once. The last axis is the variable."""

    def __init__(self, variables: Sequence[Variable], equalities: Equalities | None = None) -> None:
        self.variables, self.equalities = variables, equalities
        self.low = np.array([v.box[0] for v in variables])
        self.high = np.array([v.box[1] for v in variables])
        self._logs = np.flatnonzero([v.log for v in variables])
        start = self.scaled(self.low)
        self.span = self.scaled(self.high) - start  # on the scale
        self.is_discrete = np.array([v.discrete for v in variables])
        self.any_discrete = bool(self.is_discrete.any())
        self.only_clips = not (self.any_discrete or self._logs.size or equalities)
        # Plain numbers broadcast much faster than short rows do.
        alike = len({(v.box, v.log) for v in variables}) == 1
        self._low, self._high, self._start, self._span = (
            np.array(row[0]) if alike else row for row in (self.low, self.high, start, self.span)
        )
        self._stepped = np.flatnonzero([v.step is not None for v in variables])
        stepped = [variables[j] for j in self._stepped.tolist()]
        # A value is (k × numerator + origin) / denominator, so three steps of 0.1 make exactly 0.3.
        fractions = np.array([_over_one_denominator(v) for v in stepped], float).reshape(-1, 3)
        self._numerator, self._origin, self._denominator = fractions.T
        self._step, self._offset = fractions.T[:2] / self._denominator
        self._stepped_ends = self.low[self._stepped], self.high[self._stepped]
        self._first, self._last = np.array([v.multiples() for v in stepped], float).reshape(-1, 2).T
        self._listed = [  # the variables that share each list
            (np.flatnonzero([v.values == values for v in variables]), np.array(values))
            for values in dict.fromkeys(v.values for v in variables if v.values)
        ]

    @cached_property
    def on_scale(self) -> "Space":
        """The box that an improvisation works in. It knows nothing of logarithms or equalities."""
        return Space([variable.on_scale for variable in self.variables])

    def scaled(self, x: Floats) -> Floats:
        """Values on their scales. The zeros that pad a table of members stay zeros."""
        if not self._logs.size:
            return x
        places, values = x.copy(), x[..., self._logs]
        places[..., self._logs] = np.log10(np.where(values > 0, values, 1))
        return places

    def unscaled(self, places: Floats) -> Floats:
        if not self._logs.size:
            return places
        x = places.copy()
        x[..., self._logs] = np.float_power(10, places[..., self._logs].clip(-308, 308))
        return x

    def harmonies(self, places: Floats, hops: AnyArray | None = None) -> Floats:
        """Allowed points, from what an improvisation gives on the scales. It may change them."""
        if self.only_clips:  # the usual case, by the shortest way
            return places.clip(self._low, self._high, out=places)
        return self.settle(self.unscaled(places), hops)

    def uniform(self, draws: Floats) -> Floats:
        """Points uniform over the allowed values, from draws in [0, 1), then on the equalities."""
        places = self._drawn(draws)
        return self.harmonies(places) if self._logs.size or self.equalities else places

    def _drawn(self, draws: Floats) -> Floats:
        x: Floats = draws * self._span
        x += self._start
        if self._stepped.size:
            count = self._last - self._first + 1
            self._set_multiples(x, self._first + np.floor(draws[..., self._stepped] * count))
        for j, values in self._listed:
            x[..., j] = values[(draws[..., j] * len(values)).astype(np.intp)]
        return x

    def uniform_at(self, draws: Floats, positions: Ints) -> Floats:
        """Random selections on the scales, at some flat positions of the draws only."""
        if self.any_discrete or self._low.ndim:
            return self._drawn(draws).take(positions)
        return self._drawn(draws.take(positions))

    def settle(self, x: Floats, hops: AnyArray | None = None) -> Floats:
        """`snap`, and then move onto the equalities, in place."""
        self.snap(x, hops)
        if self.equalities:
            x[...] = self._moved(self.equalities, x.reshape(-1, len(self.low))).reshape(x.shape)
        return x

    def _moved(self, equalities: Equalities, x: Floats) -> Floats:
        """A discrete variable keeps its value if the continuous ones can do the work alone."""
        discrete = self.is_discrete & equalities.matrix.any(axis=0)
        if not discrete.any():
            return self._nearest(equalities, x, self.low, self.high)
        held = (np.where(discrete, x, end) for end in (self.low, self.high))
        moved = x.copy() if self.is_discrete.all() else self._nearest(equalities, x, *held)
        if not (unmet := equalities(moved).any(axis=1)).any():
            return moved
        # Otherwise all move. One after another is snapped and held, and the rest make up for it.
        rest = x[unmet]
        low, high = np.tile(self.low, (len(rest), 1)), np.tile(self.high, (len(rest), 1))
        for j in np.flatnonzero(discrete):
            rest = self._nearest(equalities, rest, low, high)
            low[:, j] = high[:, j] = rest[:, j] = self.snap(rest.copy())[:, j]
        moved[unmet] = self._nearest(equalities, rest, low, high)
        return moved

    def _nearest(self, equalities: Equalities, x: Floats, low: Floats, high: Floats) -> Floats:
        """A log variable moves in proportion to its size, so that a tiny value stays tiny."""
        if self._logs.size and equalities.matrix[:, self._logs].any():
            spans = np.broadcast_to(high - low, x.shape).copy()
            spans[:, self._logs] = x[:, self._logs] * (np.log(10) * self.span[self._logs])
            x = equalities.nearest(x, low, high, spans)
        # With logarithms, this only finishes a point whose large values are stuck at their bounds.
        return equalities.nearest(x, low, high)

    def snap(self, x: Floats, hops: AnyArray | None = None) -> Floats:
        """Clip `x` in place, snap its discrete variables, then move those by `hops` values."""
        x.clip(self._low, self._high, out=x)
        if self._stepped.size:
            k = np.rint((x[..., self._stepped] - self._offset) / self._step)
            if hops is not None:
                k = k.clip(self._first, self._last) + hops[..., self._stepped]
            self._set_multiples(x, k.clip(self._first, self._last))
        for j, values in self._listed:
            k = np.searchsorted((values[:-1] + values[1:]) / 2, x[..., j])
            x[..., j] = values.take(k if hops is None else k + hops[..., j], mode="clip")
        return x

    def _set_multiples(self, x: Floats, multiples: Floats) -> None:
        values = (multiples * self._numerator + self._origin) / self._denominator
        low, high = self._stepped_ends  # steps such as π/2 can round to just outside them
        x[..., self._stepped] = np.minimum(np.maximum(values, low), high)


def _over_one_denominator(variable: Variable) -> tuple[float, float, float]:
    """The numerators of the step and the offset, and their common denominator."""
    step, offset = variable.exact_step(), variable.offset()
    common = math.lcm(step.denominator, offset.denominator)
    if common > 1e100:  # beyond any exact arithmetic
        common = 1
    return float(step * common), float(offset * common), common
