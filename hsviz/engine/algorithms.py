"""A variant together with checked values for all its parameters."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hsviz import limits
from hsviz.engine.schedules import Schedule
from hsviz.engine.variants import VARIANTS, Source, Variant
from hsviz.errors import InputError, blame, choice, number, quoted, whole

ScheduleLike = Schedule | float | str | Sequence[float | str]


@dataclass(frozen=True)
class Algorithm:
    """Made by `hsviz.algorithm`."""

    name: str
    hms: int
    hmcr: float
    par: Schedule
    bw: Schedule | None
    max_copies: int | None
    penalty: float | None

    @property
    def variant(self) -> Variant:
        return VARIANTS[self.name]


def algorithm(
    name: str = "ihs",
    *,
    hms: int | None = None,
    hmcr: float | None = None,
    par: ScheduleLike | None = None,
    bw: ScheduleLike | None = None,
    max_copies: int | None = None,
    penalty: float | None = None,
) -> Algorithm:
    """A variant by name. Whatever is left out takes its published value.

    `par` and `bw` take a number, a (start, end) pair in the variant's published shape, or a
    `Schedule`. `max_copies` refuses a harmony that the memory already holds that many times.
    `penalty` ranks by cost + penalty × violation instead of by the feasibility rules.
    """
    with blame("variant"):
        name = choice(name, "algorithm", VARIANTS)
    variant = VARIANTS[name]
    with blame("hms"):
        hms = whole(variant.hms if hms is None else hms, "HMS", 1, limits.HMS)
        if hms < 2 and variant.reads(Source.ELITE):
            raise InputError(
                f"{variant.title} improvises between the two best members, "
                "so HMS must be at least 2."
            )
    with blame("hmcr"):
        hmcr = number(variant.hmcr if hmcr is None else hmcr, "HMCR", 0, 1)
    with blame("par"):
        par = _read_par(variant, variant.par if par is None else par)
    with blame("bw"):
        bw = _read_bw(variant, variant.bw if bw is None else bw)
    with blame("max_copies"):
        if max_copies is not None:
            max_copies = whole(max_copies, "The duplicate limit", 1, limits.HMS)
    with blame("penalty"):
        if penalty is not None:
            penalty = number(penalty, "The penalty weight", 0, limits.BOUND)
    return Algorithm(name, hms, hmcr, par, bw, max_copies, penalty)


def _read_schedule(value: object, label: str, pair_shape: str) -> Schedule:
    try:
        if isinstance(value, Schedule):
            return value
        if isinstance(value, str):
            return Schedule.parse(value, pair_shape)
        if not isinstance(value, Sequence | np.ndarray):
            return Schedule.constant(number(value, "The value"))
        if len(value) != 2:
            raise InputError(f"Give a number or a (start, end) pair, not {quoted(value)}.")
        return Schedule.between(pair_shape, value[0], value[1])
    except InputError as error:
        raise InputError(f"{label}: {error}") from None


def _read_par(variant: Variant, value: object) -> Schedule:
    par = _read_schedule(value, "PAR", "linear")
    for level in par.levels:
        if level.percent:
            raise InputError("PAR is a probability: write 0.3 rather than 30%.")
        number(level.amount, "PAR", 0, 1)
    if variant.learns and par.shape != "constant":
        raise InputError(f"{variant.title} learns PAR, so give one number: its starting mean.")
    return par


def _read_bw(variant: Variant, value: object) -> Schedule | None:
    if value is None:
        return None
    if variant.bw is None:
        raise InputError(f"{variant.title} has no bw: it copies values and never steps.")
    bw = _read_schedule(value, "bw", variant.bw_shape)
    for level in bw.levels:
        number(level.amount, "bw", low=0)
    return bw
