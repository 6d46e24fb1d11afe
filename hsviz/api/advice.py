"""Advice for an argument that a public function does not have."""

import difflib
import inspect
from collections.abc import Callable, Collection
from functools import wraps
from typing import ParamSpec, TypeVar

from hsviz.core.parameters import PARAMETERS
from hsviz.errors import InputError

_P = ParamSpec("_P")
_Result = TypeVar("_Result")

# Names that other libraries use for one thing, which has one of these names here.
_SYNONYMS = (
    {"ni", "evaluations", "budget", "maxiter", "max_iter", "maxfev", "iterations", "generations"},
    {"runs", "repeats", "seeds", "trials", "n_runs", "repetitions"},
    {"workers", "n_jobs", "jobs", "processes", "cores"},
    {"seed", "rng", "random_state"},
    {"dim", "n", "dimension", "dimensions"},
    {"hms", "popsize", "population", "memory_size"},
    {"start", "init", "initialize", "initialise", "sampling"},
    {"replace", "update", "accept", "selection", "survival"},
    {"memory", "x0"},
    {"name", "title", "label"},
    {"names", "labels", "variables"},
)


class UnknownArgumentError(InputError, TypeError):
    """An unknown argument. It is also a `TypeError`, which Python itself would raise."""


def advising(function: Callable[_P, _Result]) -> Callable[_P, _Result]:
    known = list(inspect.signature(function).parameters)

    @wraps(function)
    def checked(*args: _P.args, **kwargs: _P.kwargs) -> _Result:
        for name in kwargs:
            if name not in known:
                message = f"{function.__name__} has no {name}=. {_advice(name, known)}"
                raise UnknownArgumentError(message, name)
        return function(*args, **kwargs)

    return checked


def _advice(name: str, known: Collection[str]) -> str:
    listed, word = f"Its arguments are {', '.join(known)}.", name.lower()
    meant = [each for group in _SYNONYMS if word in group for each in known if each in group]
    if word in PARAMETERS and word not in known and {"algorithm", "algorithms"} & set(known):
        return f'That is a parameter of the algorithm: pass hsviz.algorithm("ihs", {word}=…).'
    if meant := meant or difflib.get_close_matches(word, known, n=1, cutoff=0.7):
        return f"Did you mean {meant[0]}=? {listed}"
    if "params" in known:
        return f'Declare a parameter of your own as params={{"{name}": …}}. {listed}'
    return listed
