"""The one table of parameters. Forms, links, flags, captions, sweeps, Effects and Tune read it.

A variant or a baseline lists the entries that it uses, with its own defaults. A user's variant may
add entries of its own.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from hsviz import limits
from hsviz.core.schedules import Schedule
from hsviz.errors import InputError, blame, number, quoted, whole

Value = float | Schedule | None


@dataclass(frozen=True)
class Parameter:
    name: str  # in Python, links, files and flags
    symbol: str  # as a reader knows it
    meaning: str  # in two or three words
    about: str
    # A "rate" is a number, unless it is given a schedule. A "schedule" is always a `Schedule`.
    kind: Literal["whole", "number", "rate", "schedule"]
    allowed: tuple[float, float]
    usual: tuple[float, float]  # the values that sliders, Effects and Tune try
    log: bool = False  # those are spread evenly on a log scale
    default: float | str | None = None
    optional: bool = False  # None switches it off
    is_distance: bool = False  # then "5%" is a share of a variable's range, and so is `usual`
    pair_shape: str = "linear"  # of a schedule that is written START:END
    learned: bool = False  # the variant learns it, so only its starting value can be set
    is_published: bool = True  # the default is a paper's, and not one that a user chose

    @property
    def label(self) -> str:
        if self.learned:
            return f"Starting {self.symbol}"
        if self.optional:
            return f"{self.symbol.capitalize()} {self.meaning}".strip()
        return f"{self.symbol} ({self.meaning})" if self.meaning else self.symbol

    def read(self, value: object) -> Value:
        """Check a value, and convert it for the engine. Raise `InputError` if it is not allowed."""
        if value is None and self.optional:
            return None
        low, high = self.allowed
        label = f"The {self.symbol}" if self.optional else self.symbol
        if self.kind == "whole":
            return whole(value, label, int(low), int(high))
        if self.kind == "number":
            return number(value, label, low, high)
        if self.kind == "schedule":
            return self._schedule(value)
        is_one = not isinstance(value, Schedule | list | tuple) and ":" not in str(value)
        rate = self._schedule(number(value, label, low, high) if is_one else value)
        return rate.levels[0].amount if rate.shape == "constant" else rate

    def _schedule(self, value: object) -> Schedule:
        if self.is_distance and isinstance(value, list | np.ndarray):
            raise InputError(
                f"A list could mean one {self.symbol} for each variable, or a schedule. Write a "
                'share such as "1%", which follows each range, or a tuple (start, end).'
            )
        try:
            schedule = _as_schedule(value, self.pair_shape)
        except InputError as error:
            raise InputError(f"{self.symbol}: {error}") from None
        for level in schedule.levels:
            if level.percent and not self.is_distance:
                raise InputError(f"{self.symbol} is a probability: write 0.3 rather than 30%.")
            number(level.amount, self.symbol, *self.allowed)
        if self.learned and schedule.shape != "constant":
            raise InputError(
                f"This variant learns {self.symbol}, so give one number: its starting mean."
            )
        return schedule


def _as_schedule(value: object, pair_shape: str) -> Schedule:
    if isinstance(value, Schedule):
        return value
    if isinstance(value, str):
        return Schedule.parse(value, pair_shape)
    if not isinstance(value, Sequence | np.ndarray):
        return Schedule.constant(number(value, "The value"))
    if len(value) != 2:
        raise InputError(f"Give a number or a (start, end) pair, not {quoted(value)}.")
    return Schedule.between(pair_shape, value[0], value[1])


# fmt: off
_STANDARD = (
    Parameter(
        "hms", "HMS", "memory size", "How many harmonies the memory holds.",
        "whole", allowed=(1, limits.HMS), usual=(1, 50), log=True, default=5,
    ),
    Parameter(
        "hmcr", "HMCR", "memory rate", "The chance of taking a value from the memory.",
        "rate", allowed=(0, 1), usual=(0.5, 1), default=0.9,
    ),
    Parameter(
        "par", "PAR", "adjustment rate", "The chance of adjusting a value from the memory.",
        "schedule", allowed=(0, 1), usual=(0, 1), default="0.01:0.99",
    ),
    Parameter(
        "bw", "bw", "bandwidth",
        "The largest step: a distance, or a share of the range such as 5%.",
        "schedule", allowed=(0, math.inf), usual=(1e-10, 1), log=True, default="5%:1e-4",
        is_distance=True, pair_shape="exponential",
    ),
    Parameter(
        "max_copies", "duplicate limit", "",
        "The most identical harmonies that the memory may hold.",
        "whole", allowed=(1, limits.HMS), usual=(1, 5), optional=True,
    ),
    Parameter(
        "penalty", "penalty", "weight", "The cost rises by this times the violation.",
        "number", allowed=(0, limits.BOUND), usual=(1, 1e9), log=True, optional=True,
    ),
)
_OF_BASELINES = (
    Parameter(
        "population", "population", "", "How many points the method keeps at a time.",
        "whole", allowed=(2, limits.HMS), usual=(5, 200), log=True,
    ),
    Parameter(
        "crossover", "crossover rate", "", "How readily two points are mixed.",
        "number", allowed=(0, 1), usual=(0, 1),
    ),
    Parameter(
        "mutation", "mutation rate", "", "The chance that a child is open to mutation.",
        "number", allowed=(0.01, 1), usual=(0.01, 1),  # with none, the children may all be copies
    ),
    Parameter(
        "constriction", "constriction", "", "The share of its speed that a particle keeps.",
        "number", allowed=(0, 1), usual=(0, 1),
    ),
    Parameter(
        "pull", "pull", "", "How strongly each of the two best points draws a particle.",
        "number", allowed=(0, 10), usual=(0, 4),
    ),
    Parameter(
        "sigma", "first step", "", "The first samples' spread, as a share of the range.",
        "number", allowed=(1e-6, 1), usual=(0.01, 1),
    ),
    Parameter(
        "temperature", "first temperature", "", "As a multiple of a typical first change in f.",
        "number", allowed=(0, 1e6), usual=(0.001, 10), log=True,
    ),
    Parameter(
        "cooling", "cooling", "", "The last temperature, as a share of the first.",
        "number", allowed=(0, 1), usual=(1e-10, 1), log=True,
    ),
)
# fmt: on
BASELINE_PARAMETERS = {parameter.name: parameter for parameter in _OF_BASELINES}
PARAMETERS = {parameter.name: parameter for parameter in _STANDARD}  # with the defaults of IHS
USUAL_PENALTY = 1e6  # what a form starts with


def checked_ni(ni: object) -> int:
    with blame("ni"):
        return whole(ni, "NI", 1, limits.NI)


def checked_seed(seed: object) -> int:
    with blame("seed"):
        return whole(seed, "The seed", 0, limits.SEED)
