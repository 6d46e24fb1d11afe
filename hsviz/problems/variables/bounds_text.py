"""Bounds as people write them, and the spellings that have two meanings."""

import math
import re
from collections.abc import Sequence

from hsviz.errors import InputError, number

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
