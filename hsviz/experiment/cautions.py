"""The cautions that any experiment has before it runs."""

from collections.abc import Iterable

from hsviz.engine.cautions import Caution
from hsviz.experiment.documents import Document
from hsviz.experiment.runs import Experiment, RunSpec
from hsviz.experiment.studies.comparison import Comparison
from hsviz.experiment.studies.factors import Factor
from hsviz.experiment.studies.sweep import Sweep


def about_omissions(document: Document | RunSpec) -> list[Caution]:
    """Warn if no problem was named. Call it before a form has filled in the default."""
    specs = list(document.problems) if isinstance(document, Comparison | Sweep) else []
    if isinstance(document, RunSpec):
        specs.append(document.problem)
    if isinstance(document, Experiment) and document.pinned:
        specs.append(document.pinned.problem)
    if all("name" in spec.model_fields_set for spec in specs):
        return []
    return [Caution("With no other problem or formula, this is the default problem, Rastrigin.")]


def about_ranges(factors: Iterable[Factor]) -> list[Caution]:
    return []


def before(document: Document | RunSpec) -> list[Caution]:
    return []
