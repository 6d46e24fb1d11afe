"""Turns format version 1 into explicit settings of version 2, which give the same run.

No other module knows the old spellings. What was invalid is left as it is, for validation to name.
"""

import math
import re
from contextlib import suppress
from fractions import Fraction
from typing import Any

import numpy as np

from hsviz import limits
from hsviz.core.problem import Problem
from hsviz.core.variables import Variable, parts_of, without_name
from hsviz.errors import InputError, number, spell, whole
from hsviz.experiment.formats.migration_formulas import formula_as_version_2
from hsviz.experiment.model import validate
from hsviz.experiment.problem_spec import ProblemSpec
from hsviz.experiment.setups import Setup

Settings = dict[str, Any]

COUNTS = "ni|evaluations|runs|seed|hms|dim|max_copies|gn"
_COMPARED = ("hs", "ihs", "ighs2", "random")
_TARGET = 0.01


def as_version_2(settings: Settings, kind: str) -> Settings:
    """The nested settings of a version 1 experiment of this kind, as version 2 writes them."""
    new: Settings = _with_plain_counts(settings)  # a copy, so it can be changed
    if kind == "papers":
        return new
    if kind == "sweep" and "problem" in new and "problems" not in new:
        new["problems"] = [new.pop("problem")]
    if kind in ("run", "effects"):
        new["problem"] = _problem(new.get("problem", {"name": None}))
        problems = [new["problem"]]
    elif isinstance(problems := new.get("problems", [{"name": None}]), list):
        new["problems"] = problems = list(map(_problem, problems))
    else:
        return new
    if kind == "run" and isinstance(new.get("pinned"), dict):
        new["pinned"] = as_version_2(new["pinned"], "run")
    if kind == "sweep" and isinstance(axes := _as_list(new.get("vary")), list):
        new["vary"] = [_axis(axis, new.get("algorithm", {})) for axis in axes]
    built = list(filter(None, map(_built, problems)))
    if not all(problem.is_benchmark for problem in built):
        _write_out_bw(new, kind)
    if kind != "run":
        _write_out_target(new, built)
    return new


def link_as_version_2(query: dict[str, list[str]], kind: str) -> dict[str, list[str]]:
    """Respell what only links have. `as_version_2` then takes the settings, once they nest."""
    new = {key: [_plain_count(key, text) for text in texts] for key, texts in query.items()}
    if "v" in new:  # hsviz wrote it, and left out the view only if that was the contour
        new.setdefault("view", ["contour"])
    if kind == "sweep" and not any(re.match(r"p\d+\.", key) for key in new):
        of_problem = {"problem", *ProblemSpec.model_fields}
        new = {f"p1.{key}" if key in of_problem else key: texts for key, texts in new.items()}
    return new


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


def _with_plain_counts(value: Any, key: str = "") -> Any:
    if isinstance(value, dict):
        return {name: _with_plain_counts(each, name) for name, each in value.items()}
    if isinstance(value, list):
        return [_with_plain_counts(each) for each in value]
    return _plain_count(key, value) if isinstance(value, str) else value


def _plain_count(key: str, text: str) -> str:
    """A count written as 10.000 was ten."""
    is_count = re.fullmatch(rf"(?:\w+\.)?(?:{COUNTS})", key)
    return text[:-4] if is_count and re.fullmatch(r"[1-9]\d{0,2}\.000", text) else text


def _problem(problem: Any) -> Any:
    """A problem that was not named was Rastrigin."""
    if not isinstance(problem, dict) or not problem:
        return problem
    if isinstance(problem.get("formula"), str):
        problem = formula_as_version_2(problem)
    elif problem.get("name") is None and not problem.get("constraints"):
        problem["name"] = "rastrigin"
    if not isinstance(bounds := _as_list(problem.get("bounds")), list):
        return problem
    # Bounds went to the variables in turn if they fitted, whatever names they held.
    named = [_bound(each) if isinstance(each, str) else each for each in bounds]
    in_turn = [without_name(each) if isinstance(each, str) else each for each in named]
    fit = in_turn == named or _built(problem | {"bounds": in_turn})
    return problem | {"bounds": in_turn if fit else named}


def _built(problem: Any) -> Problem | None:
    with suppress(InputError):
        return validate(ProblemSpec, problem).build()
    return None


def _bound(text: str) -> str:
    """Every comma in a list stood between two values, and the last of three numbers was a step."""
    with suppress(InputError):
        if listed := re.fullmatch(r"\s*\{(.*)\}\s*", text):
            return str(Variable.listed(listed[1].split(",")))
        if len(parts := parts_of(text)) == 3:
            return str(_multiples(*(number(part, "A bound") for part in parts)))
    return text


def _multiples(low: float, high: float, step: float) -> Variable:
    """The allowed values were the multiples of the step, wherever the bounds began."""
    exact = Fraction(repr(number(step, "A step", 1e-12, limits.BOUND)))
    first, last = math.ceil(Fraction(repr(low)) / exact), math.floor(Fraction(repr(high)) / exact)
    if first >= last and low < high:
        raise InputError("Version 1 refused this.")
    with suppress(InputError):
        if (same := Variable(low, high, step)).multiples() == (first, last) and not same.offset():
            return same
    numerator, denominator = float(exact.numerator), float(exact.denominator)
    return Variable(first * numerator / denominator, last * numerator / denominator, step)


def _axis(axis: Any, setup: Any) -> Any:
    """A grid with more steps than there are whole numbers had each of them once."""
    found = re.fullmatch(r"(.+?)=([^:]+):([^:]+):([^:]+)(?::\s*(\w+)\s*)?", str(axis))
    if not found:
        return axis
    with suppress(InputError):
        described = validate(Setup, setup).described
        counts = {"ni", "dim", *(name for name, each in described.items() if each.kind == "whole")}
        if found[1].strip().lower().replace("-", "_") not in {name.lower() for name in counts}:
            return axis
        start, stop = (whole(end, "An end", -limits.NI, limits.NI) for end in found.group(2, 3))
        steps, is_log = whole(found[4], "Steps", 2, limits.SWEEP_STEPS), found[5] == "log"
        if steps > stop - start + 1 > 1 and (start > 0 or not is_log):
            grid = (np.geomspace if is_log else np.linspace)(start, stop, steps).tolist()
            return f"{found[1]}={';'.join(map(spell, sorted(set(map(round, grid)))))}"
    return axis


def _write_out_bw(settings: Settings, kind: str) -> None:
    """An omitted bw was the published one, on any problem."""
    if kind == "compare":
        setups = settings.setdefault("setups", [{"variant": name} for name in _COMPARED])
    else:
        setups = [settings.setdefault("algorithm", {})]
    for setup in setups if isinstance(setups, list) else ():
        with suppress(InputError):
            if bw := validate(Setup, setup).parameters["bw"]:
                setup["bw"] = bw


def _write_out_target(settings: Settings, problems: list[Problem]) -> None:
    """The target was 0.01 unless it was given. Without a known optimum, that meant nothing."""
    if all(problem.optimum for problem in problems):
        if not all(problem.is_benchmark for problem in problems):
            settings.setdefault("target", _TARGET)
    elif str(settings.get("target")) == str(_TARGET):
        del settings["target"]
