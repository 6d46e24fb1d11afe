"""Cautions as Python warnings. The app and the commands show theirs in their own way."""

import sys
import warnings
from collections.abc import Iterable
from types import FrameType

from hsviz.engine.cautions import Caution
from hsviz.problems.problem import Problem


def warn(cautions: Iterable[Caution | str]) -> None:
    """Give each caution as a warning that points at the user's own line of code."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "hsviz":
        frame, level = frame.f_back, level + 1
    for text in dict.fromkeys(map(str, cautions)):
        warnings.warn(text, stacklevel=level)


def untold(cautions: Iterable[Caution], problems: Iterable[object]) -> list[Caution]:
    return list(cautions)


def about_bw_pair(given: object) -> list[str]:
    return []


def tell(problem: Problem) -> Problem:
    return problem
