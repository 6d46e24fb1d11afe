"""The tables that every study has."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from functools import cached_property
from typing import Any, cast

import pandas as pd

from hsviz.engine.cautions import (
    Caution,
    about_doubts,
    about_optimum,
    about_repeats,
    about_undefined,
)
from hsviz.engine.search.doubts import Doubt
from hsviz.experiment import cautions
from hsviz.experiment.documents import Document
from hsviz.experiment.problem_spec import ProblemSpec
from hsviz.experiment.studies.study import Study
from hsviz.studies.reports.designs import points
from hsviz.studies.running.jobs import Job, Outcome
from hsviz.studies.statistics.samples import Sample, gather

_RUN_COLUMNS = ["seed", "evaluations", "value", "error", "feasible", "max_violation"]


class Report:
    """A study's results. `runs` has a row per run, `summary` per cell, `curves` per checkpoint."""

    study: Study

    def __init__(self, study: Study, outcomes: Mapping[Job, Outcome]) -> None:
        self.samples = gather(study.cells(), study.seeds, outcomes)
        self.complete = all(len(sample) == study.repeats for sample in self.samples)
        self.study = study
        self._target: float | None = getattr(study, "target", None)

    def _labels(self) -> list[dict[str, Any]]:
        """The columns that tell each sample from the others."""
        raise NotImplementedError

    def labelled(self) -> list[tuple[dict[str, Any], Sample]]:
        return list(zip(self._labels(), self.samples, strict=True))

    @cached_property
    def runs(self) -> pd.DataFrame:
        rows = [tags | row for tags, s in self.labelled() for row in s.rows(self._target)]
        table = pd.DataFrame(rows, columns=None if rows else [*self._labels()[0], *_RUN_COLUMNS])
        return pd.concat([table, points(self.samples)], axis=1)

    @cached_property
    def summary(self) -> pd.DataFrame:
        return pd.DataFrame([tags | s.summary(self._target) for tags, s in self.labelled()])

    @cached_property
    def curves(self) -> pd.DataFrame:
        shares = {"better_quartile": 0.25, "median": 0.5, "worse_quartile": 0.75}
        tables = [
            tags
            | {"evaluations": sample.evaluations}
            | {name: sample.quantile(share) for name, share in shares.items()}
            | dict(zip(("mean", "sd"), sample.mean_and_sd(), strict=True))
            for tags, sample in self.labelled()
        ]
        return pd.concat(map(pd.DataFrame, tables), ignore_index=True)

    @cached_property
    def cautions(self) -> list[Caution]:
        """Things that are allowed but probably not meant, in the settings and then in the runs."""
        by_problem: dict[ProblemSpec, list[Sample]] = defaultdict(list)
        for sample in self.samples:
            by_problem[sample.cell.problem].append(sample)
        found = cautions.before(cast(Document, self.study))
        unrepeatable = (sample.cell.setup for sample in self.samples if not sample.repeats)
        found += map(about_repeats, dict.fromkeys(s.own.title for s in unrepeatable if s.own))
        for spec, samples in by_problem.items():
            lead = f"{spec.title}: " if len(by_problem) > 1 else ""
            found += [Caution(lead + caution.text) for caution in _after_runs(samples)]
        return found

    def __repr__(self) -> str:
        return repr(self.summary)


def _after_runs(samples: list[Sample]) -> list[Caution]:
    problem = samples[0].problem
    tries = sum(int(sample.spent.sum()) for sample in samples)
    found = about_undefined(sum(sample.undefined for sample in samples), tries)
    doubts = Counter(doubt for sample in samples for doubt in sample.doubts)
    if 2 * doubts[Doubt.TRUTH_VALUES] < sum(map(len, samples)):  # a few runs can do that by chance
        del doubts[Doubt.TRUTH_VALUES]
    found += about_doubts(doubts)
    if Doubt.NOISE in doubts:
        return found
    values = [value for sample in samples for value in sample.values[sample.feasible]]
    if values:
        found += about_optimum(problem, max(values) if problem.maximize else min(values))
    return found
