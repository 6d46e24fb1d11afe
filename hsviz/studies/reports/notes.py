"""The footnotes that explain a study's numbers, in the app, the terminal and the files."""

from collections.abc import Sequence

from hsviz.experiment.study import ChosenStudy, Study
from hsviz.runs.samples import Sample


def notes(study: Study, samples: Sequence[Sample]) -> list[str]:
    """Sentences about these samples of the study."""
    found, targets = [], {sample.target for sample in samples}
    for sample in samples:
        title, optimum = sample.cell.problem.title, sample.problem.optimum
        if sample.target is not None:
            where = f" on {title}" if len(targets) > 1 else ""
            found.append(f"A run{where} succeeds when its error is at most {sample.target:g}.")
        if sample.feasible.any() and not (optimum and optimum.value == sample.reference):
            state = f"not exactly {optimum.value:.10g}" if optimum else "unknown"
            found.append(
                f"The optimum of {title} is {state}, so its error is measured from the best value "
                f"that any run found, {sample.reference:.10g}."
            )
        if not optimum and isinstance(study, ChosenStudy) and study.target is None:
            found.append("A success rate or a running time needs an optimum or a target.")
        if not sample.feasible.all():
            order = ", by their violation" if sample.problem.constraints else ""
            found.append(
                f"Runs that end {sample.failure} rank last{order}. "
                "A figure that depends on one is n/a."
            )
    return list(dict.fromkeys([*found, *study.footnotes]))
