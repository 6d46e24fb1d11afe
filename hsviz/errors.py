"""The one error that bad input raises, and the checks of numbers and names that raise it."""

import difflib
import math
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from numbers import Real

import numpy as np

from hsviz import limits

LARGEST_WHOLE = 2**53  # up to here, a float holds every whole number

_MINUS_SIGNS = str.maketrans("−–‑", "---")
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_POWER_OF_TEN = re.compile(
    r"(?:(?P<factor>[\d.,]+) ?[*×x·] ?)?10"
    r"(?:(?:\^|\*\*)[({]?(?P<power>[-+]?\d+)[)}]?|(?P<raised>[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+))"
)
# Groups of three digits. In India, all groups but the last have two.
_GROUPED = re.compile(
    r"(?P<whole>[1-9]\d{0,2}(?P<mark>[,.'’\s])(?:(?:\d{3}(?P=mark))*|(?:\d\d(?P=mark))*)\d{3})"
    r"(?:(?!(?P=mark))[.,](?P<decimals>\d+))?"
)
_DECIMAL_COMMA = re.compile(r"\d+,\d+(?:[eE][-+]?\d+)?")
_LONGEST = 400  # characters; longer text is left to `float`


class InputError(ValueError):
    """Input that hsviz cannot use. The message names the cause; `field` names the setting."""

    def __init__(self, message: str, field: str = "") -> None:
        super().__init__(message)
        self.field = field


@contextmanager
def blame(field: str) -> Iterator[None]:
    """Attribute the block's input errors to `field`, unless they already name one."""
    try:
        yield
    except InputError as error:
        error.field = error.field or field
        raise


def quoted(value: object) -> str:
    """A user's value for a message: cut short, and with invisible characters spelled out."""
    with np.printoptions(legacy="1.25"):  # 0.5 in a list, and not np.float64(0.5)
        text = str(value)
    shown = "".join(c if c.isprintable() else repr(c)[1:-1] for c in text[:40])
    return f"'{shown}…'" if len(text) > 40 else f"'{shown}'"


def number(
    value: object,
    label: str,
    low: float = -math.inf,
    high: float = math.inf,
    *,
    counting: bool = False,
) -> float:
    """`value`, or the number that its text spells, checked to be finite and in range.

    `counting` says that the number counts something, so that 10,000 is ten thousand.
    """
    try:
        if isinstance(value, bool) or not isinstance(value, str | Real):
            raise ValueError
        found = _spelled(value, counting) if isinstance(value, str) else float(value)
    except InputError as unclear:  # the text has several readings
        raise InputError(f"{label}: {quoted(value)} {unclear}") from None
    except (ValueError, OverflowError):
        kind, hint = "a number", ""
        if counting and isinstance(value, str):
            kind, hint = "a whole number", " Write it like 50000 or 5e4."
        elif isinstance(value, str) and "," in value:
            hint = " Use a point for decimals."
        raise InputError(f"{label} must be {kind}, not {quoted(value)}.{hint}") from None
    if not math.isfinite(found):
        raise InputError(f"{label} must be a finite number, not {quoted(value)}.")
    if not low <= found <= high:
        span = f"at least {low:g}" if high == math.inf else f"between {low:g} and {high:g}"
        raise InputError(f"{label} must be {span}, not {found:g}.")
    return found


def whole(value: object, label: str, low: int, high: int) -> int:
    """`value` as a whole number from `low` up to the limit `high`."""
    found = number(value, label, counting=True)
    if not found.is_integer():
        raise InputError(f"{label} must be a whole number, not {found:.15g}.")
    if found < low:
        raise InputError(f"{label} must be at least {low:,}, not {found:,.15g}.")
    if found > high:
        raise InputError(f"{label} is {found:,.15g}, above the limit of {high:,}.")
    return int(found)


def flag(value: object, label: str) -> bool:
    """`value` as True or False. Python itself would count any text, such as "no", as True."""
    if not isinstance(value, Real | np.bool_) or value not in (0, 1):
        raise InputError(f"{label} must be True or False, not {quoted(value)}.", label)
    return bool(value)


def choice(value: object, label: str, known: Iterable[str]) -> str:
    """The known name that `value` spells, in any case."""
    names = list(known)
    name = str(value).strip().lower()
    if name in names:
        return name
    near = difflib.get_close_matches(name[:40], names, n=1)
    hint = f"Did you mean '{near[0]}'?" if near and len(names) > 9 else f"Use {', '.join(names)}."
    raise InputError(f"Unknown {label} {quoted(value)}. {hint}")


def checked_name(name: object, field: str = "name") -> str | None:
    if name is None:
        return None
    if not isinstance(name, str) or not name.isprintable() or not name.strip():
        raise InputError(f"A name is one line of text, not {quoted(name)}.", field)
    if len(name) > limits.NAME_LENGTH:
        raise InputError(f"A name has at most {limits.NAME_LENGTH} characters.", field)
    return str(name).strip()


def spell(value: float) -> str:
    """The shortest text that reads back as exactly `value`."""
    return repr(float(value) + 0.0).removesuffix(".0")


def _spelled(text: str, counting: bool) -> float:
    """Read 5e4, 5×10⁴, 50 000, 50,000 or 0,5, if it has one meaning. Else raise `ValueError`."""
    text = text.translate(_MINUS_SIGNS).strip()
    if len(text) > _LONGEST:
        return float(text)
    sign, digits = (text[0], text[1:]) if text.startswith(("-", "+")) else ("", text)
    if power := _POWER_OF_TEN.fullmatch(digits):
        exponent = power["power"] or power["raised"].translate(_RAISED)
        digits = f"{power['factor'] or 1}e{exponent}"
    if grouped := _GROUPED.fullmatch(digits):
        digits = _ungrouped(grouped, sign, counting)
    elif counting and re.fullmatch(r"\d+,00+", digits):  # 1,00 is more likely a typing error than 1
        raise InputError("has a comma that marks no thousands. Write the number without it.")
    elif _DECIMAL_COMMA.fullmatch(digits):
        digits = digits.replace(",", ".")
    return float(sign + digits)


def _ungrouped(found: re.Match[str], sign: str, counting: bool) -> str:
    mark, decimals = found["mark"], found["decimals"]
    first, *later = found["whole"].split(mark)
    joined = "".join([first, *later]) + (f".{decimals}" if decimals else "")
    if mark in ".," and len(later) == 1 and not decimals:
        fraction = f"{first}.{later[0]}"
        if mark == "." and not counting:
            return fraction
        if mark == "," and counting:
            return joined
        what = "point" if mark == "." else "comma"
        raise InputError(
            f"could mean {sign}{joined} or {sign}{float(fraction):g}, because a {what} can mark "
            "thousands or decimals. Write one of those."
        )
    # 100 200 may be a list, but 100 000 is not, because nobody writes zero as 000.
    may_be_list = mark == " " or (mark == "," and not decimals)
    if may_be_list and not counting and not any(group.startswith("0") for group in later):
        raise InputError(f"could be one number or several. For one, write {sign}{joined}.")
    return joined
