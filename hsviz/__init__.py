"""Harmony search that you can watch.

>>> import hsviz
>>> problem = hsviz.benchmark("rastrigin", dim=2)
>>> *_, last = hsviz.search(problem, hsviz.algorithm("ihs"), ni=2000, seed=0)
>>> last.gn, last.memory.shape
(2000, (5, 2))

The names in `__all__` are the public interface. Everything else may change between releases.
"""

from hsviz.engine.algorithms import Algorithm, algorithm
from hsviz.engine.minimize import minimize
from hsviz.engine.results import Result
from hsviz.engine.schedules import Schedule
from hsviz.engine.snapshots import Snapshot, search
from hsviz.errors import InputError
from hsviz.problems.benchmarks import benchmark
from hsviz.problems.formula import formula
from hsviz.problems.problem import Problem
from hsviz.problems.variables import Variable
from hsviz.studies.interface import compare, reproduce, rerun, sweep

__all__ = [
    "Algorithm",
    "InputError",
    "Problem",
    "Result",
    "Schedule",
    "Snapshot",
    "Variable",
    "algorithm",
    "benchmark",
    "compare",
    "formula",
    "minimize",
    "reproduce",
    "rerun",
    "search",
    "sweep",
]
