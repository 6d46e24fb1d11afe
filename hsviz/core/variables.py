"""The kinds of variable, and how each is checked, read, written and described.

A new kind goes here, in `Space`, which draws and steps it, and in assets/js/shared/variables.js.
"""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Literal, assert_never, get_args

from hsviz import limits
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


def step_in(detail: str | float) -> str | float:
    """The number in the last part of `0:1:0.25` or `0:1:step=0.25`."""
    return _with_pi(re.sub(r"(?i)^step *=? *", "", detail)) if isinstance(detail, str) else detail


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

    Example:
        >>> print(Variable(1, 9, step=2))
        1:9:2
    """

    low: float
    high: float
    step: float | None = None
    values: tuple[float, ...] | None = None
    log: bool = False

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
        parts: list[Any] = parts_of(text)
        if len(parts) not in (2, 3):
            raise InputError(
                f"Cannot read the bounds {quoted(text)}. Write LOW:HIGH, LOW:HIGH:int, "
                "LOW:HIGH:log, LOW:HIGH:STEP or a list such as {1,2,5}."
            )
        low, high, detail = [*parts, ""][:3]
        if may_be_matlabs(parts):
            a, b, c = (spell(number(part, "A bound")) for part in parts)
            raise InputError(
                f"In {quoted(text)}, the step may come last or, as in MATLAB, in the middle. "
                f"For {a} to {c} in steps of {b}, write {a}:{c}:step={b}."
            )
        named: dict[str, Kind] = {"int": "integer", "integer": "integer", "log": "log"}
        kind = named.get(str(detail).lower(), "stepped") if parts[2:] else "continuous"
        return cls.of_kind(kind, low, high, step_in(detail))

    @classmethod
    def of_kind(cls, kind: Kind, low: Any, high: Any, detail: Any) -> "Variable":
        """From the fields of a form. `detail` is the step, or the listed values as text."""
        match kind:
            case "continuous" | "log":
                return cls(low, high, log=kind == "log")
            case "integer":
                return cls(low, high).whole()
            case "stepped":
                return cls(low, high, detail)
            case "listed":
                return cls.parse("{" + detail.strip("{} ") + "}")
        assert_never(kind)

    @property
    def kind(self) -> Kind:
        if self.step is not None:
            return "integer" if self.step == 1 and self.low.is_integer() else "stepped"
        return "listed" if self.values else "log" if self.log else "continuous"

    @property
    def detail(self) -> str:
        """What `of_kind` needs besides the kind and the two ends."""
        if self.kind == "stepped":
            return spell(self.step or 0)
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
