"""The report that compares our runs with the figures in a paper's table."""

from functools import cached_property
from typing import Any

import pandas as pd

from hsviz.experiment.run_spec import METHODS
from hsviz.experiment.studies.published import TABLES
from hsviz.experiment.studies.reproduction import Reproduction
from hsviz.export.captions import problem_in_words, setup_in_words
from hsviz.runs.samples import Sample
from hsviz.studies.reports.base import Report, Table
from hsviz.studies.statistics.verdicts import UNATTAINABLE, ranking_verdict, reach_rate, verdict


class PaperReport(Report):
    """A paper's table, run again. `summary` has each printed figure, and a verdict on it.

    `others` has the figures that the paper prints for other methods.
    """

    study: Reproduction
    TABLES = Report.TABLES | {"others": Table("Other methods, as printed", True)}

    @classmethod
    def tables_of(cls, study: Reproduction) -> dict[str, Table]:
        return cls.TABLES if any(row.others for row in study.rows) else Report.TABLES

    def _settings_in_words(self) -> str:
        rows = [
            f"On {problem_in_words(cells[0].problem)}, NI {cells[0].ni:,}: "
            f"{'; '.join(setup_in_words(cell.setup) for cell in cells)}."
            for cells in map(self.study.cells_of, self.study.rows)
        ]
        title = TABLES[self.study.table].title
        return " ".join([f"{title}, rerun with the published settings.", *rows])

    def _labels(self) -> list[dict[str, Any]]:
        return [
            {"problem": row.name, "variant": METHODS[claim.setup["variant"]]}
            for row in self.study.rows
            for claim in row.claims
        ]

    def samples_of(self, problem: str) -> list[Sample]:
        return [sample for tags, sample in self.labelled() if tags["problem"] == problem]

    def named_samples(self, problem: int) -> tuple[list[str], list[Sample]]:
        samples = self.samples_of(self.study.rows[problem].name)
        return [sample.cell.setup.title for sample in samples], samples

    def _marked(self, found: str, samples: list[Sample]) -> str:
        """Say if a verdict rests on fewer runs than were planned."""
        is_short = any(len(sample) < len(self.study.seeds) for sample in samples)
        rests_on_runs = found not in ("", UNATTAINABLE)
        return f"{found} (provisional)" if is_short and rests_on_runs else found

    @cached_property
    def summary(self) -> pd.DataFrame:
        table, rows = TABLES[self.study.table], []
        for row in self.study.rows:
            samples = self.samples_of(row.name)
            for claim, sample in zip(row.claims, samples, strict=True):
                line: dict[str, Any] = {"problem": row.name, "variant": sample.cell.setup.title}
                line["verdict"] = self._marked(verdict(table, row, claim, sample), [sample])
                line["printed"] = float(claim.printed)
                if claim.printed_sd:
                    line["printed_sd"] = float(claim.printed_sd)
                else:
                    line["optimum"] = sample.reference
                line |= sample.summary()
                if table.ranks:
                    own = claim.setup["variant"] == table.variant
                    ranking = ranking_verdict(sample, samples) if own else ""
                    line["ranks_first"] = self._marked(ranking, samples)
                if table.statistic != "mean":
                    line["reach_rate"] = reach_rate(claim, sample)
                rows.append(line)
        return pd.DataFrame(rows)

    @cached_property
    def others(self) -> pd.DataFrame:
        rows = [(row.name, who, float(v)) for row in self.study.rows for who, v in row.others]
        return pd.DataFrame(rows, columns=["problem", "method", "printed"])
