"""A comparison's table of mean ± SD by problem and setup."""

from hsviz.experiment.study import short_names
from hsviz.export.tables.base_means import TALLY, MeansTable, entries_of
from hsviz.studies.reports.comparison import ComparisonReport


class Means(MeansTable):
    """A comparison's table. Its signs +, = and − compare each setup with a reference setup."""

    def __init__(self, report: ComparisonReport, error: bool) -> None:
        study, by_problem = report.study, report.means.groupby("problem", sort=False)
        error = error and all(sample.problem.optimum for sample in report.samples)
        self.setups, (self.problems, shared) = study.setup_names, short_names(study.problem_names)
        self.entries = [entries_of(rows, error) for _, rows in by_problem]
        counts = tallies(report)
        self.tally = [counts.get(name, "") for name in self.setups]
        self._reference = self.setups[report.reference]
        self._describe(report, error, f" of {study.evaluations:,} evaluations", shared)
        if report.has_twins:
            self.notes.append(f"The {TALLY} row counts the shifted problems.")
        self.notes += report.caveats

    def method(self, how_marked: str) -> str:
        return (
            f"Mean ± SD of the final {self._measure}. The best mean {how_marked}. +, = and − mean "
            f"better than, not clearly different from, and worse than {self._reference} "
            "(Mann–Whitney U test with Holm's correction, 0.05)."
        )


def tallies(report: ComparisonReport) -> dict[str, str]:
    """Each setup's wins, ties and losses, written as papers do. The reference has none.

    With shifted twins they are those of the shifted problems, whose rows come last.
    """
    rows = report.tally.to_dict("records")
    return {row["setup"]: f"{row['wins']} / {row['ties']} / {row['losses']}" for row in rows}
