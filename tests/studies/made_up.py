import numpy as np

from hsviz.runs.jobs import Job, Outcome, checkpoints
from hsviz.studies.work import REPORTS

RASTRIGIN = [{"name": "rastrigin"}]


def given_results(study, *columns):
    """A report of made-up final values. None is an infeasible run that claims a fine value."""
    outcomes = {}
    for cell, column in zip(study.cells(), columns, strict=False):
        for seed, value in enumerate(column):
            curve = np.full(len(checkpoints(cell.ni)), np.nan if value is None else float(value))
            outcomes[Job(cell, seed)] = (
                Outcome(-99.0, 1.0, curve) if value is None else Outcome(value, 0.0, curve)
            )
    return REPORTS[study.kind](study, outcomes)
