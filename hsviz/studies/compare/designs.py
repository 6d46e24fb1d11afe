"""The best design of each setup, as papers print it: a column for each setup."""

from collections.abc import Sequence

from hsviz.drawing.tables import digits_to_tell
from hsviz.problems.catalogue import decoded
from hsviz.runs.samples import Sample

_MEANING = "Meaning"  # of a tour's or a knapsack's variables
NOTE = (
    "The best run of each setup. Numbers are rounded, which can break a binding constraint. "
    "The CSV has them in full."
)


def design_rows(samples: Sequence[Sample], digits: int | None = None) -> list[list[str]]:
    """For one problem: a row for each variable, and then rows for the result."""
    problem = samples[0].problem
    names = [*problem.names, "Objective", *(["Feasible"] if problem.constraints else []), "Seed"]
    bests = [sample.values[sample.best_run()] for sample in samples if sample]
    value_digits = digits or digits_to_tell(bests, 7, 1e-12)

    def column(sample: Sample) -> list[str]:
        if not sample:
            return ["n/a"] * len(names)
        run = sample.best_run()
        numbers = [f"{number + 0.0:.{digits or 7}g}" for number in sample.points[run]]
        numbers.append(f"{sample.values[run] + 0.0:.{value_digits}g}")
        feasible = ["yes" if sample.feasible[run] else "no"] if problem.constraints else []
        return [*numbers, *feasible, str(sample.seeds[run])]

    def meaning(sample: Sample) -> str:
        return decoded(problem, sample.points[sample.best_run()].tolist()) if sample else ""

    rows = [list(row) for row in zip(names, *map(column, samples), strict=True)]
    if any(meanings := list(map(meaning, samples))):
        rows.insert(problem.dim, [_MEANING, *(each or "n/a" for each in meanings)])
    return rows
