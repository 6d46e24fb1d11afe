"""Timing, and the rows of the report."""

import statistics
import time
from collections.abc import Callable
from typing import NamedTuple


class Row(NamedTuple):
    work: str
    measured: str
    target: str | float | None = None
    met: bool | float | None = None

    def __str__(self) -> str:
        verdict = "" if self.met is None else "met" if self.met else "**missed**"
        return f"| {self.work} | {self.measured} | {self.target or ''} | {verdict} |"


def at_most(work: str, value: float, limit: float, unit: str = "s") -> Row:
    return Row(work, f"{value:.3g} {unit}", f"≤ {limit:g} {unit}", value <= limit)


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def median_of(rounds: int, measure: Callable[[], float]) -> float:
    return statistics.median(measure() for _ in range(rounds))


def interleaved(rounds: int, *contenders: Callable[[], object]) -> list[float]:
    """Each one's median time. They take turns, so that a busy spell slows all of them alike."""
    times = [[seconds(work) for work in contenders] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*times, strict=True)]
