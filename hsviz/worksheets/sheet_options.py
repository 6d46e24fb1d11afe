"""The choices that a lecturer has for a worksheet, besides the problem and the algorithm."""

from dataclasses import dataclass

from hsviz import limits
from hsviz.errors import InputError, choice, whole
from hsviz.experiment.model import one_line
from hsviz.experiment.run_spec import RunSpec

FORMATS = ("pdf", "tex")
PAPERS = {"a4": "A4", "letter": "Letter"}
MOST_STEPS = 10
MOST_COPIES = 500
USUAL_STEPS = 3
_USUAL_HMS = 4


def usual_hms(run: RunSpec) -> int:
    """Return a small HMS that is easy to rank by eye, but holds all the given members."""
    return max(min(run.algorithm.first_evaluations, _USUAL_HMS), len(run.memory))


def run_by_hand(run: RunSpec, steps: int, hms: int | str | None, ni: int | str | None) -> RunSpec:
    """Return the run with the HMS and NI of a worksheet. None means the usual value."""
    if run.algorithm.is_baseline:
        raise InputError("A worksheet is for harmony search, and not for a baseline.")
    size = usual_hms(run) if hms is None else whole(hms, "HMS", 1, limits.HMS)
    if ni is None:  # short enough for a schedule to move visibly, long enough for a printable bw
        ni = 20 if steps <= 4 else 50
    return run.changed(algorithm=run.algorithm.changed(hms=size), ni=ni)


@dataclass(frozen=True)
class Options:
    steps: int = USUAL_STEPS
    copies: int = 1
    title: str = ""
    paper: str = "a4"
    give_values: bool = False  # print each new harmony's f instead of the formula

    def __post_init__(self) -> None:
        checked = {
            "steps": whole(self.steps, "The number of steps", 1, MOST_STEPS),
            "copies": whole(self.copies, "The number of copies", 1, MOST_COPIES),
            "title": one_line(self.title, "title", 120),
            "paper": choice(self.paper, "paper", PAPERS),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)
