"""Cautions as Python warnings. The app and the commands show theirs in their own way."""

import sys
import warnings
from collections.abc import Iterable
from types import FrameType


def warn(cautions: Iterable[str]) -> None:
    """Give each caution as a warning that points at the user's own line of code."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "hsviz":
        frame, level = frame.f_back, level + 1
    for text in dict.fromkeys(cautions):
        warnings.warn(text, stacklevel=level)
