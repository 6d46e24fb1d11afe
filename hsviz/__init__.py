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

if TYPE_CHECKING:
    from hsviz import rules, shapes
    from hsviz.api.constructors import algorithm, baseline, benchmark, formula, problem, variant
    from hsviz.api.minimize import Snapshot, minimize, search
    from hsviz.api.results import Result
    from hsviz.api.studies import compare, effects, reproduce, rerun, results, sweep, tune
    from hsviz.core.problem import Problem
    from hsviz.core.schedules import Schedule
    from hsviz.core.variables import Variable
    from hsviz.core.variants import Algorithm
    from hsviz.errors import InputError
    from hsviz.lessons.checking import check
    from hsviz.own.rule import State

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
# Between them, these modules have all those names. Only the last needs pandas and pydantic.
_HOMES = ("api.constructors", "api.minimize", "core.variables", "own.rule", "api.studies")


def __getattr__(name: str) -> Any:
    """A name is imported at its first use, so that the command catches Ctrl-C from its start."""
    if name in ("rules", "shapes"):
        return importlib.import_module(f"hsviz.{name}")
    for home in _HOMES if name in __all__ else ():
        if hasattr(module := importlib.import_module(f"hsviz.{home}"), name):
            return getattr(module, name)
    raise AttributeError(f"module 'hsviz' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
