"""Harmony search that you can watch.

>>> import hsviz
>>> problem = hsviz.benchmark("rastrigin", dim=2)
>>> *_, last = hsviz.search(problem, hsviz.algorithm("ihs"), ni=2000, seed=0)
>>> last.gn, last.memory.shape
(2000, (5, 2))

rules.py has the algorithms, written to be read.
The names in `__all__` are the public interface. Everything else may change between releases.
"""

import importlib
from typing import TYPE_CHECKING, Any

from hsviz import rules, shapes
from hsviz.api.constructors import algorithm, baseline, benchmark, formula, problem, variant
from hsviz.api.minimize import Snapshot, minimize, search
from hsviz.api.results import Result
from hsviz.core.problem import Problem
from hsviz.core.schedules import Schedule
from hsviz.core.variables import Variable
from hsviz.core.variants import Algorithm
from hsviz.errors import InputError
from hsviz.lessons.checking import check as _check
from hsviz.own.rule import State
from hsviz.progress import advising

if TYPE_CHECKING:
    from hsviz.api.studies import compare, effects, reproduce, rerun, results, sweep, tune

check = advising(_check)

__all__ = [
    "Algorithm",
    "InputError",
    "Problem",
    "Result",
    "Schedule",
    "Snapshot",
    "State",
    "Variable",
    "algorithm",
    "baseline",
    "benchmark",
    "check",
    "compare",
    "effects",
    "formula",
    "minimize",
    "problem",
    "reproduce",
    "rerun",
    "results",
    "rules",
    "search",
    "shapes",
    "sweep",
    "tune",
    "variant",
]


def __getattr__(name: str) -> Any:
    """The studies need pandas and pydantic, so they are imported when one is first used."""
    if name not in __all__:
        raise AttributeError(f"module 'hsviz' has no attribute {name!r}")
    return getattr(importlib.import_module("hsviz.api.studies"), name)


def __dir__() -> list[str]:
    return __all__
