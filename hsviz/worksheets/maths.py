"""Cuts formulas into lines, in the part of LaTeX that both pdfLaTeX and Matplotlib can print."""

import re
import threading
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import TextPath
from matplotlib.transforms import Bbox

_WIDTH = 370  # of a line, in points. It leaves room for LaTeX's wider letters.
_LOCK = threading.Lock()  # Matplotlib has one parser, and the app has many threads

_TOKEN = re.compile(r"\\(?:left|right)(?![a-z])\s*(?:\\[a-zA-Z]+|\\?.)|\\[a-zA-Z]+|\\.|.", re.S)
_ARGUMENT = r"(\{(?:[^{}]|\{[^{}]*\})*\}|\w)"
_RESPELLINGS = (
    (r"\\(begin|end)\{aligned\}|\\\\|&|\\textstyle|\\[bB]ig(?=\|)", ""),
    (r"\\[bB]ig(?=[(\[])", r"\\left"),
    (r"\\[bB]ig(?=[)\]])", r"\\right"),
    (r"\\([lg]e)(?![a-z])", r"\\\1q "),
    (r"\\[td]frac", r"\\frac"),
    (r"\\frac\s*(\d)", r"\\frac{\1}"),
    (rf"\\frac{_ARGUMENT}(\d)", r"\\frac\1{\2}"),
)
_RELATIONS = ("<", ">", r"\leq", r"\geq")


def _tidy(latex: str) -> str:
    for pattern, replacement in _RESPELLINGS:
        latex = re.sub(pattern, replacement, latex)
    return latex.strip()


def lines(latex: str) -> list[str]:
    """Break the formula before its outermost signs, wherever a line is full."""
    found: list[str] = []
    for part in _cut(_tidy(latex), ("+", "-", r"\times")):
        if found and fits(found[-1] + part):
            found[-1] += part
        else:
            found.append(part)
    return found


def comparisons(latex: str) -> list[str]:
    """Split a ≤ b ≤ c into a ≤ b and b ≤ c."""
    parts = _cut(_tidy(latex), _RELATIONS)
    sides = [parts[0], *(part.removeprefix(_TOKEN.findall(part)[0]) for part in parts[1:])]
    return [side + following for side, following in zip(sides, parts[1:], strict=False)]


def fits(latex: str) -> bool:
    try:
        return latex.isascii() and extent(latex).x1 <= _WIDTH
    except (ValueError, RecursionError):
        return False


def extent(latex: str) -> Bbox:
    """Return the box around the curves' control points, which is quick and close enough."""
    path = outline(latex)
    points = np.asarray(path.vertices)[path.codes != Path.CLOSEPOLY]
    return Bbox([points.min(axis=0), points.max(axis=0)])


@lru_cache(maxsize=512)
def outline(latex: str) -> Path:
    """The formula as curves, in points from the start of its baseline."""
    # Matplotlib shrinks every fraction unless it is told otherwise.
    shown = "".join(
        r"\dfrac" if token == r"\frac" and not braces else token
        for token, braces, _ in _nested(latex)
    )
    font = FontProperties(family=["STIXGeneral"], math_fontfamily="stix")
    with _LOCK:
        return TextPath((0, 0), f"${shown}$", size=11, prop=font)


def _cut(latex: str, signs: tuple[str, ...]) -> list[str]:
    """Cut the formula before each of these signs that stands outside all brackets."""
    parts: list[str] = []
    for token, braces, brackets in _nested(latex):
        if not parts or (token in signs and not braces and not brackets):
            parts.append("")
        parts[-1] += token
    return parts


def _nested(latex: str) -> Iterator[tuple[str, int, int]]:
    """Each token, with the number of braces and of brackets around it."""
    braces = brackets = 0
    for token in _TOKEN.findall(latex):
        yield token, braces, brackets
        braces += {"{": 1, "}": -1}.get(token, 0)
        if token in "([" or token.startswith(r"\left"):
            brackets += 1
        elif token in ")]" or token.startswith(r"\right"):
            brackets -= 1
