"""Refuses experiments that are too large for the shared app. The command line can run them."""

from hsviz import limits
from hsviz.errors import InputError
from hsviz.experiment.run_spec import Experiment, RunSpec
from hsviz.experiment.study import Study


def check_fits_app(document: Experiment | Study) -> None:
    if isinstance(document, Experiment):
        _check_run(document, "")
        if document.pinned:
            _check_run(document.pinned, "pinned.")
        return
    runs, work = document.size()
    kind = document.plain()["kind"]
    command = "reproduce" if kind == "papers" else kind
    _check(runs, limits.APP_STUDY_RUNS, "The number of runs", "runs", command)
    budget = "ni" if hasattr(document, "ni") else "evaluations"
    label = "The total work (evaluations × variables)"
    _check(work, limits.APP_STUDY_WORK, label, budget, command)


def _check_run(run: RunSpec, prefix: str) -> None:
    dim, hms = run.problem.build().dim, run.algorithm.first_evaluations
    _check(run.ni, limits.APP_NI, "NI", f"{prefix}ni", "run")
    _check(run.ni * dim, limits.APP_RUN_WORK, "NI × dimension", f"{prefix}ni", "run")
    _check(hms * dim, limits.APP_MEMORY_VALUES, "HMS × dimension", f"{prefix}algorithm.hms", "run")


def _check(size: int, limit: int, label: str, field: str, command: str) -> None:
    if size > limit:
        raise InputError(
            f"{label} is {size:,}, above the app's limit of {limit:,}. "
            f"The command 'hsviz {command}' can do it.",
            field,
        )
