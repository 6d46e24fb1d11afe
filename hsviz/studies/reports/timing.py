"""A comparison's tables of how fast the runs were."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from hsviz.arrays import Ints
from hsviz.runs import samples as runtimes
from hsviz.runs.samples import Sample, expected_running_time, hitting_times, share_reached

_Labelled = Sequence[tuple[dict[str, Any], Sample]]
_MOST_ROWS = 1_000_000  # of the improvements, so that a spreadsheet still opens them


def ert_table(labelled: _Labelled) -> pd.DataFrame:
    """Of the samples that have a target."""
    rows = []
    for tags, sample in labelled:
        if sample.target is not None:
            times = hitting_times(sample, np.array([sample.target]))
            expected = expected_running_time(times, sample.cell.evaluations)
            hits = int(np.isfinite(times).sum())
            rows.append([*tags.values(), sample.target, len(sample), hits, expected])
    return pd.DataFrame(rows, columns=["problem", "setup", "target", "runs", "hits", "ert"])


def ecdf_table(
    setups: Sequence[str], problems: Sequence[list[Sample]], budget: int
) -> pd.DataFrame:
    moments = runtimes.moments(budget)
    shares = [
        share_reached([samples[k] for samples in problems], moments) for k in range(len(setups))
    ]
    columns = {
        "setup": np.repeat(setups, len(moments)),
        "evaluations": np.tile(moments, len(setups)),
    }
    return pd.DataFrame(columns | {"share": np.concatenate(shares)}).dropna()


def improvements_table(labelled: _Labelled) -> pd.DataFrame:
    """Each run's best feasible value so far, whenever any run of its sample improves.

    IOHanalyzer puts a sample's runs side by side, and reads nothing of a run after its first gap.
    So a run that has found nothing feasible is not left out, but has an infinite value.
    """
    tables, most = [], _MOST_ROWS // max(sum(len(sample) for _, sample in labelled), 1)
    for tags, sample in labelled:
        spent, sign = _moments_of_change(sample, most), sample.problem.sign
        costs = np.array([sign * run.after(spent) for run in sample.improvements])
        costs = np.where(np.isnan(costs), np.inf, costs).reshape(len(sample), len(spent))
        best = sign * np.minimum.accumulate(costs, axis=1).ravel()
        dim = sample.problem.dim
        columns = {
            "algorithm_id": tags["setup"],
            "function_id": tags["problem"].replace(f", {dim}-D", ""),
            "dimension": dim,
            "run_id": np.repeat(np.array(sample.seeds, np.int64), len(spent)),
            "evaluations": np.tile(spent, len(sample)),
            "value": best,
            "error": np.where(np.isinf(best), np.inf, sample.error(best)),
        }
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)


def _moments_of_change(sample: Sample, most: int) -> Ints:
    """The evaluations at which a run improved, and the budget; if too many, some on a log scale."""
    budget = sample.cell.evaluations
    spent = np.unique(np.concatenate([[budget], *(run.evaluations for run in sample.improvements)]))
    if len(spent) > most:
        spent = np.unique(np.rint(np.geomspace(1, budget, max(most, 2))))
    return spent.astype(np.int64)
