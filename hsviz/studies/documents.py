"""Every kind of experiment that a file or a link can hold."""

from hsviz.experiment import files
from hsviz.experiment.model import Model, validate
from hsviz.experiment.problem_spec import ProblemSpec
from hsviz.experiment.run_spec import Experiment, Setup
from hsviz.experiment.view import View
from hsviz.runs.effects import Effects
from hsviz.runs.tuning import Tuning
from hsviz.studies.compare.comparison import Comparison
from hsviz.studies.papers.published import Reproduction
from hsviz.studies.sweep.grid import Sweep

AnyStudy = Comparison | Sweep | Reproduction | Effects | Tuning
Document = Experiment | AnyStudy
KINDS: dict[str, type[Document]] = {
    "run": Experiment,
    "compare": Comparison,
    "sweep": Sweep,
    "papers": Reproduction,
    "effects": Effects,
    "tune": Tuning,
}


def loads(content: bytes) -> Document:
    """The experiment in a file of any version."""
    kind, settings = files.settings_in(content, KINDS)
    return validate(KINDS[kind], settings)


def taken_keys() -> set[str]:
    """The keys that mean something in a link."""
    models: list[type[Model]] = [*KINDS.values(), ProblemSpec, Setup, View]
    return {"v", "lesson", "guess", *(key for model in models for key in model.model_fields)}
