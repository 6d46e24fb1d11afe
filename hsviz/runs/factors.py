"""The single numbers of a setup that Sweep, Effects and Tune change, and the values worth trying.

A factor is a whole parameter, such as `hms`, or one value of a schedule, such as `bw-end`.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hsviz.core.parameters import Parameter
from hsviz.core.problem import Problem
from hsviz.core.schedules import Level, Schedule
from hsviz.core.variants import VARIANTS
from hsviz.errors import InputError
from hsviz.experiment.problem_spec import ProblemSpec
from hsviz.experiment.run_spec import Setup, level_name
from hsviz.own.rule_run import start_run
from hsviz.runs.scales import pretty


@dataclass(frozen=True)
class Factor:
    parameter: Parameter
    part: str = ""  # "start", "end" or "point-2"; empty for the whole parameter
    position: int = 0  # of that part among the schedule's values

    @property
    def name(self) -> str:
        """As `--vary` takes it."""
        return f"{self.parameter.name}-{self.part}" if self.part else self.parameter.name

    @property
    def title(self) -> str:
        """As the handles and sliders are called."""
        return f"{self.parameter.symbol} {self.part.replace('-', ' ')}".strip()

    @property
    def label(self) -> str:
        """For a menu or an axis."""
        if self.part in ("start", "end"):
            return f"{self.parameter.symbol} at the {self.part}"
        is_flattened = self.parameter.kind == "schedule" and not self.part
        return f"{self.title} (constant)" if is_flattened else self.title

    def level_in(self, setup: Setup) -> Level:
        """Its present value."""
        return _as_schedule(setup.parameters[self.parameter.name]).levels[self.position]

    def set_to(self, level: Level, setup: Setup) -> Setup:
        return with_levels(setup, {self: level})

    def why_idle(self, setup: Setup, spec: ProblemSpec) -> str:
        """Why its value in this setup cannot change a run on this problem; or else nothing."""
        name, problem, variant = self.parameter.name, spec.build(), VARIANTS.get(setup.variant)
        space, low = problem.space, self.parameter.usual[0]

        def is_zero(other: str) -> bool:
            levels = _as_schedule(setup.parameters[other]).levels
            return not setup.described[other].learned and not any(level.amount for level in levels)

        if name == "penalty":
            return "" if _can_be_broken(problem) else f"{spec.title} has no constraints to break"
        if name == "max_copies" and (setup.max_copies or 0) > setup.first_evaluations:
            return f"a memory of HMS {setup.hms} cannot hold more copies than that"
        if not variant:  # only a user's rule knows what it does with its parameters
            return ""
        if name == "hmcr":
            is_below = self.parameter.learned and self.level_in(setup).amount < low
            return f"{variant.title} keeps it from {low:g} to 1" if is_below else ""
        if is_zero("hmcr"):
            return "with HMCR 0 the memory is never used"
        if name == "bw" and not space.span[~space.is_discrete].any():
            return f"on {spec.title} every step goes to a neighbouring allowed value"
        if name == "bw" and is_zero("par") and not variant.recall.step:
            return "with PAR 0 no step is ever taken"
        only_steps = variant.pitch.source == variant.recall.source and not space.is_discrete.any()
        if name == "par" and only_steps and is_zero("bw"):
            return "with bw 0 a pitch adjustment changes nothing"
        return ""


def in_words(level: Level) -> str:
    return pretty(level.amount, 6) + ("%" if level.percent else "")


def _as_schedule(value: float | str) -> Schedule:
    return Schedule.parse(value) if isinstance(value, str) else Schedule.constant(value)


def with_levels(setup: Setup, levels: Mapping[Factor, Level]) -> Setup:
    """Change several factors at once, because checking a setup takes longer than a short run."""
    present, changes = setup.parameters, dict[str, float | str]()
    for factor, level in levels.items():
        name = factor.parameter.name
        if factor.part:
            schedule = _as_schedule(changes.get(name, present[name]))
            if len(schedule.levels) == 1:  # moving one end of a constant gives it a shape
                schedule = Schedule.between(factor.parameter.pair_shape, *schedule.levels * 2)
            values = list(schedule.levels)
            values[factor.position] = level
            changes[name] = str(replace(schedule, levels=tuple(values)))
        else:
            changes[name] = str(level) if factor.parameter.kind == "schedule" else level.amount
    return setup.changed(**changes)


def _can_be_broken(problem: Problem) -> bool:
    """Every harmony is moved onto the linear equalities, unless a discrete step is in the way."""
    constraints, equalities, space = problem.constraints, problem.equalities, problem.space
    if not constraints or not equalities or space.is_discrete.any():
        return bool(constraints)
    anywhere = space.low[None]
    return constraints(anywhere).size > equalities(anywhere).size


def factors_of(setup: Setup) -> list[Factor]:
    """One for each number that the setup has now. Options that are off have none."""
    factors = []
    for name, parameter in setup.described.items():
        if (value := setup.parameters[name]) is None:
            continue
        count = len(_as_schedule(value).levels)
        parts = [level_name(k, count) for k in range(count)] if count > 1 else [""]
        factors += [Factor(parameter, part, k) for k, part in enumerate(parts)]
    return factors


def sweepable(setup: Setup) -> dict[str, Factor]:
    """Return those factors, and also those that change a schedule's shape or turn an option on."""
    found = []
    for parameter in setup.described.values():
        found.append(Factor(parameter))
        if parameter.kind in ("rate", "schedule") and not parameter.learned:
            found += [Factor(parameter, "start", 0), Factor(parameter, "end", -1)]
    return {factor.name: factor for factor in (*found, *factors_of(setup))}


_MOST_VALUES = 11
_EVEN_VALUES = 6
# As shares of a variable's range. A first step that is smaller than this goes nowhere.
_SMALLEST_DISTANCE = {"start": 1e-4, "": 1e-6}
_NEAR_ONE = 1.01  # what counts in HMCR is how far it is below 1, so it is spread like log(1.01 − x)


class Range(NamedTuple):
    factor: Factor
    low: float
    high: float
    percent: bool

    @classmethod
    def of(cls, factor: Factor, setup: Setup, problem: Problem, percent: bool) -> "Range":
        parameter = factor.parameter
        low, high = parameter.usual
        if parameter.is_distance:
            spans = problem.space.span[~problem.space.is_discrete]
            whole = 100.0 if percent else spans.max(initial=0).item() or 1.0
            low, high = _SMALLEST_DISTANCE.get(factor.part, low) * whole, high * whole
        if low == 0 and _as_schedule(setup.parameters[parameter.name] or 0).logarithmic:
            low = high / 100  # such a schedule cannot reach 0
        return cls(factor, low, high, percent)

    def level(self, amount: float, digits: int = 3) -> Level:
        """Rounded, so that it can be read and typed."""
        if self.factor.parameter.kind == "whole":
            return Level(round(amount))
        rounded = float(f"{amount:.{digits}g}")
        return Level(min(max(rounded, self.low), self.high), self.percent)

    def grid(self) -> list[Level]:
        """Round values. They do not depend on the present one, so their runs can be used again."""
        parameter = self.factor.parameter
        amounts = _round_on_log_scale(self.low, self.high) if parameter.log else []
        if len(amounts) < 4:
            amounts = np.linspace(self.low, self.high, _EVEN_VALUES).tolist()
        if parameter.kind == "rate" and not parameter.learned:
            amounts += [0.95, 0.98]
        return sorted(set(map(self.level, amounts)), key=lambda level: level.amount)

    def at(self, share: float) -> Level:
        """The value that lies this share of the way from `low` to `high`."""
        parameter = self.factor.parameter
        if parameter.kind == "rate":
            first, last = _NEAR_ONE - self.low, _NEAR_ONE - self.high
            return self.level(_NEAR_ONE - first * (last / first) ** share)
        if parameter.log:
            return self.level(self.low * (self.high / self.low) ** share, digits=2)
        step = 10 ** math.floor(math.log10((self.high - self.low) / 100))
        return self.level(step * round((self.low + share * (self.high - self.low)) / step), 12)

    def share_of(self, level: Level) -> float:
        """Roughly the reverse of `at`."""
        shares = np.linspace(0, 1, 41).tolist()
        return float(np.interp(level.amount, [self.at(share).amount for share in shares], shares))


def _round_on_log_scale(low: float, high: float) -> list[float]:
    powers = range(math.ceil(math.log10(high)), math.floor(math.log10(low)) - 1, -1)
    ladders: list[tuple[Sequence[int], int]] = [((1, 2, 5), 1), ((1, 3), 1), ((1,), 1)]
    for factors, stride in (*ladders, ((1,), math.ceil(len(powers) / _MOST_VALUES))):
        values = [float(f"{factor}e{power}") for power in powers[::stride] for factor in factors]
        inside = [value for value in values if low * (1 - 1e-9) <= value <= high * (1 + 1e-9)]
        if len(inside) <= _MOST_VALUES:
            break
    return inside


def can_run(setup: Setup, problem: Problem) -> bool:
    """A user's rule may fail with some values, as one that needs three members does with HMS 2.

    This tries a few generations on a stand-in, so that the user's own function is not called.
    """
    if not setup.own:
        return True
    stand_in = Problem("", problem.variables, lambda points: np.abs(points).sum(axis=1))
    try:
        list(start_run(stand_in, setup.build(), 3, 0).windows())
    except InputError:
        return False
    return True
