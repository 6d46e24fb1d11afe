"""The harmony search family. A new entry here appears everywhere.

In every variant a variable is uniform in its range with probability 1 − HMCR. Otherwise it
follows the variant's `pitch` move with probability PAR, and its `recall` move if not.
hsviz/rules.py spells each variant out as a plain function.
"""

from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any, Literal, Protocol

from hsviz import limits
from hsviz.engine.settings.parameters import PARAMETERS, Parameter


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

    @property
    def replacement(self) -> Literal["better", "always", "own"]: ...

    @property
    def words(self) -> str: ...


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
        return {self.recall.source, self.pitch.source} != {Source.MEMBER}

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
