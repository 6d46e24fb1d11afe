"""The variants of harmony search, and an algorithm: a variant with values for its parameters.

In every variant a variable is uniform in its range with probability 1 − HMCR. Otherwise it
follows the variant's `pitch` move with probability PAR, and its `recall` move if not.
hsviz/rules.py spells each variant out as a plain function.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any, Literal, Protocol

import numpy as np

from hsviz import limits
from hsviz.arrays import Floats
from hsviz.core.parameters import PARAMETERS, Parameter, Value
from hsviz.core.problem import Problem
from hsviz.core.schedules import Level, Schedule
from hsviz.errors import InputError, blame, choice


class Source(StrEnum):
    """Where in the memory variable j gets its value."""

    MEMBER = "member"  # member[j], of a random member
    BEST = "best"  # best[j]
    BEST_ANY = "best_any"  # best[k], k a random variable
    ELITE = "elite"  # uniform between second[j] and best[j]
    RULE = "rule"  # wherever a user's rule takes it from


@dataclass(frozen=True)
class Move:
    source: Source
    step: bool = False  # then add u·bw, or go to a neighbouring allowed value


class RuleDescription(Protocol):
    """A function that makes whole harmonies, as far as captions and the player tell of it."""

    name: str
    about: str
    source: str
    start: Any  # a function that makes the first memory, or None
    replacement: Literal["better", "always", "own"]
    words: str  # what is special about it, for a caption


@dataclass(frozen=True, eq=False)
class Variant:
    title: str
    about: str
    citation: str
    recall: Move
    pitch: Move
    parameters: dict[str, Parameter]  # those that it uses, with its published defaults
    rule: RuleDescription | None = None  # if it has one, the moves are not used

    @property
    def learns(self) -> bool:
        """Whether HMCR and PAR are learned, so that their settings are only starting means."""
        return "par" in self.parameters and self.parameters["par"].learned

    @property
    def follows_leaders(self) -> bool:
        """Whether any move reads the best or the second-best member."""
        return any(map(self.reads, (Source.BEST, Source.BEST_ANY, Source.ELITE)))

    def reads(self, source: Source) -> bool:
        return source in (self.recall.source, self.pitch.source)


def _published(**defaults: float | str | Parameter) -> dict[str, Parameter]:
    """These parameters, and the optional ones that every variant has."""
    named = {
        name: given if isinstance(given, Parameter) else _entry(name, given)
        for name, given in defaults.items()
    }
    return named | {name: each for name, each in PARAMETERS.items() if each.optional}


def _entry(name: str, default: float | str, **changes: Any) -> Parameter:
    return replace(PARAMETERS[name], default=default, **changes)


_RECALL = Move(Source.MEMBER)
_NUDGE = Move(Source.MEMBER, step=True)
_NEAR_BEST = Move(Source.BEST, step=True)
_LIN = (
    "Y. Lin and C. Xing, A new improved harmony search algorithm for continuous optimization "
    "problems"
)

# fmt: off
VARIANTS: dict[str, Variant] = {
    "hs": Variant(
        "HS", "The original: PAR and bw stay fixed.",
        "Z. W. Geem, J. H. Kim and G. V. Loganathan, A new heuristic optimization algorithm: "
        "harmony search, Simulation 76 (2001) 60–68",
        _RECALL, _NUDGE, _published(hms=5, hmcr=0.9, par="0.3", bw="0.01"),
    ),
    "ihs": Variant(
        "IHS", "Improved: PAR rises and bw shrinks as the run goes on.",
        "M. Mahdavi, M. Fesanghary and E. Damangir, An improved harmony search algorithm for "
        "solving optimization problems, Appl. Math. Comput. 188 (2007) 1567–1579",
        _RECALL, _NUDGE, _published(hms=5, hmcr=0.9, par="0.01:0.99", bw="5%:1e-4"),
    ),
    "ghs": Variant(
        "GHS", "Global-best: copies any one variable of the best member.",
        "M. G. H. Omran and M. Mahdavi, Global-best harmony search, "
        "Appl. Math. Comput. 198 (2008) 643–656",
        _RECALL, Move(Source.BEST_ANY), _published(hms=5, hmcr=0.9, par="0.01:0.99"),
    ),
    "sghs": Variant(
        "SGHS", "Self-adaptive: learns HMCR and PAR from its successes.",
        "Q.-K. Pan, P. N. Suganthan, M. F. Tasgetiren and J. J. Liang, A self-adaptive global "
        "best harmony search algorithm for continuous optimization problems, "
        "Appl. Math. Comput. 216 (2010) 830–848",
        _NUDGE, Move(Source.BEST),
        _published(
            hms=5,
            hmcr=_entry("hmcr", 0.98, learned=True, usual=(0.9, 1),
                        about="SGHS learns it, and keeps it from 0.9 to 1."),
            par=_entry("par", "0.9", learned=True,
                       about="The chance of copying from the best. SGHS learns it."),
            bw=_entry("bw", "10%:0.0005", pair_shape="halfway"),
        ),
    ),
    "ighs1": Variant(
        "IGHS1", "Adjusts around the best member, with PAR and bw fixed.", _LIN,
        _RECALL, _NEAR_BEST, _published(hms=5, hmcr=0.95, par="0.3", bw="0.01"),
    ),
    "ighs2": Variant(
        "IGHS2", "Adjusts around the best member, with IHS's schedules.", _LIN,
        _RECALL, _NEAR_BEST, _published(hms=5, hmcr=0.95, par="0.01:0.99", bw="5%:1e-5"),
    ),
    "edmhs": Variant(
        "EDMHS", "Elite: improvises between the two best members.",
        "L. Zhang et al., An elite decision making harmony search algorithm for optimization "
        "problem, J. Appl. Math. 2012, article 860681",
        Move(Source.ELITE), Move(Source.ELITE, step=True),
        _published(
            hms=_entry("hms", 20, allowed=(2, limits.HMS), usual=(2, 50)),  # it needs two members
            hmcr=0.9, par="0.4:0.9", bw="1:1e-4",
        ),
    ),
}
# fmt: on

ScheduleLike = Schedule | float | str | Sequence[float | str]
RATES = ("hmcr", "par", "bw")  # what a user's variant may do without
_USUAL_RANGE = 10  # a published bw is taken to suit a variable with this range


@dataclass(frozen=True, repr=False)
class Algorithm:
    """A variant with values for its parameters. `hsviz.algorithm` and `hsviz.variant` make one."""

    name: str
    hms: int
    hmcr: float | Schedule
    par: Schedule
    bw: Schedule | None
    max_copies: int | None
    penalty: float | None
    own: Variant | None = None  # a user's, which no table lists
    own_values: tuple[tuple[str, Any], ...] = ()  # of that variant's own parameters
    bw_omitted: bool = False  # then `bw` is the published one, and `on` fits it to a problem

    def __post_init__(self) -> None:
        # The checks are here, so that they also hold after `dataclasses.replace`.
        if self.own is None:
            with blame("variant"):
                object.__setattr__(self, "name", choice(self.name, "algorithm", VARIANTS))
        variant, given, checked = self.variant, self.params, {}
        _check_steps(variant, self.hms, self.bw)
        for name, parameter in variant.parameters.items():
            with blame(name):
                if name in PARAMETERS:
                    object.__setattr__(self, name, parameter.read(getattr(self, name)))
                else:
                    checked[name] = parameter.read(given.get(name, parameter.default))
        object.__setattr__(self, "own_values", tuple(checked.items()))
        if self.bw_omitted and self.bw != (bw := variant.parameters["bw"]).read(bw.default):
            object.__setattr__(self, "bw_omitted", False)

    def on(self, problem: Problem) -> "Algorithm":
        """Return the algorithm as it runs on a problem, with an omitted bw written out.

        A benchmark gets the published bw. Any other problem can have any units, so there each
        distance becomes a share of the range.
        """
        if not (self.bw_omitted and self.bw):
            return self
        levels = self.bw.levels if problem.is_benchmark else tuple(map(_as_share, self.bw.levels))
        return replace(self, bw=replace(self.bw, levels=levels), bw_omitted=False)

    @property
    def variant(self) -> Variant:
        return self.own or VARIANTS[self.name]

    @property
    def params(self) -> dict[str, Any]:
        """The values of the variant's own parameters."""
        return dict(self.own_values)

    @property
    def values(self) -> dict[str, Value]:
        """The value of every parameter that the variant uses, by name."""
        own = self.params
        return {n: own[n] if n in own else getattr(self, n) for n in self.variant.parameters}

    @property
    def schedules(self) -> dict[str, Schedule]:
        """The schedules of PAR and bw if the variant uses them, and of HMCR if that changes too."""
        return {name: value for name, value in self.values.items() if isinstance(value, Schedule)}

    def schedule(self, name: str) -> Schedule:
        """Return a parameter as a schedule. A plain number gives a constant one."""
        value = getattr(self, name) if name in PARAMETERS else self.params[name]
        return value if isinstance(value, Schedule) else Schedule.constant(value)

    def rates(self, progress: Floats) -> tuple[Floats, Floats]:
        """HMCR and PAR as they are set, at each gn/NI. One that the variant lacks is NaN."""
        hmcr, par = (
            self.schedule(name).curve()(progress)[:, 0]
            if name in self.variant.parameters
            else np.full(len(progress), np.nan)
            for name in ("hmcr", "par")
        )
        return hmcr, par

    def __repr__(self) -> str:
        values = {n: str(v) if isinstance(v, Schedule) else v for n, v in self.values.items()}
        values |= {"bw": None} if self.bw_omitted else {}
        settings = ", ".join(f"{n}={v!r}" for n, v in values.items() if v is not None)
        return f"hsviz.algorithm({self.name!r}, {settings})"


def _as_share(bw: Level) -> Level:
    return bw if bw.percent else Level(float(f"{100 * bw.amount / _USUAL_RANGE:.12g}"), True)


def _check_steps(variant: Variant, hms: object, bw: object) -> None:
    """Says why, where the parameters' own checks would only say that a value is wrong."""
    if hms == 1 and variant.reads(Source.ELITE):
        why = "improvises between the two best members"
        raise InputError(f"{variant.title} {why}, so HMS must be at least 2.", "hms")
    if bw is None and "bw" in variant.parameters:
        raise InputError(f"{variant.title} takes steps, so it needs a bw.", "bw")
    if bw is not None and "bw" not in variant.parameters:
        why = "uses= leaves it out" if variant.rule else "it copies values and never steps"
        raise InputError(f"{variant.title} has no bw: {why}.", "bw")


def algorithm(
    name: str | Algorithm = "ihs",
    *,
    hms: int | None = None,
    hmcr: ScheduleLike | None = None,
    par: ScheduleLike | None = None,
    bw: ScheduleLike | None = None,
    max_copies: int | None = None,
    penalty: float | None = None,
    **params: float,
) -> Algorithm:
    """Return a variant of harmony search. Parameters that you leave out get published values.

    Args:
        name: A variant such as "ihs", or an `Algorithm` of which to change some values.
        hms: The size of the memory.
        hmcr: A number, a (start, end) pair in the variant's published shape, or a `Schedule`.
        par: Likewise.
        bw: Likewise. A value is a distance, or a share of each range such as "5%". Left out, it
            is the published value on a benchmark, and a share of the range on other problems.
        max_copies: Rejects a harmony that the memory already holds this many times.
        penalty: Ranks by cost + penalty × violation, instead of by the feasibility rules.
        params: The parameters that your own variant has declared.

    >>> algorithm("hs", hms=10, bw="1%")
    hsviz.algorithm('hs', hms=10, hmcr=0.9, par='0.3', bw='1%')
    """
    if callable(name):
        raise InputError("Make a variant of your rule first: hsviz.variant(rule).", "variant")
    start = name if isinstance(name, Algorithm) else _published_algorithm(name)
    given: dict[str, Any] = {"hms": hms, "hmcr": hmcr, "par": par, "bw": bw}
    given |= {"max_copies": max_copies, "penalty": penalty}
    changes = {key: value for key, value in given.items() if value is not None}
    for key in [*changes, *params]:
        if key not in start.variant.parameters and (start.own or key != "bw"):
            known = f"Its parameters are {', '.join(start.variant.parameters)}."
            raise InputError(f"{start.variant.title} has no parameter {key}. {known}", key)
    own = start.params | {key: value for key, value in params.items() if value is not None}
    bw_omitted = start.bw_omitted and bw is None
    return replace(start, **changes, own_values=tuple(own.items()), bw_omitted=bw_omitted)


def _published_algorithm(name: object) -> Algorithm:
    try:
        return _PUBLISHED[choice(name, "algorithm", VARIANTS)]
    except InputError as error:
        advice = "If it is a baseline, such as de or pso, use hsviz.compare, or `hsviz run`."
        raise InputError(f"{error} {advice}", "variant") from None


def with_defaults(variant: Variant, name: str = "") -> Algorithm:
    """Return a variant with its default values. Give `name` for a built-in one."""
    defaults: dict[str, Any] = dict.fromkeys(PARAMETERS)
    if variant.rule:  # these two are never None, but a rule that does not use them never sees them
        defaults |= {n: PARAMETERS[n].read(PARAMETERS[n].default) for n in ("hmcr", "par")}
    defaults |= {key: each.default for key, each in variant.parameters.items() if key in PARAMETERS}
    defaults["bw_omitted"] = "bw" in variant.parameters and variant.parameters["bw"].is_published
    return Algorithm(name or variant.title, **defaults, own=None if name else variant)


_PUBLISHED = {name: with_defaults(variant, name) for name, variant in VARIANTS.items()}
