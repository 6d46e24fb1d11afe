"""The best design of each setup, as papers print it: a column for each setup."""

from collections.abc import Sequence

from hsviz.drawing.escapes import literal_latex, literal_markdown
from hsviz.drawing.tables import Row, latex_grid, latex_number, latex_text, markdown_grid
from hsviz.problems.catalogue import decoded
from hsviz.runs.samples import Sample
from hsviz.studies.compare.comparison_report import ComparisonReport

_MEANING = "Meaning"  # of a tour's or a knapsack's variables
NOTE = (
    "The best run of each setup. Numbers are rounded to 7 digits, which can break a binding "
    "constraint. The CSV has them in full."
)


def design_rows(samples: Sequence[Sample]) -> list[list[str]]:
    """For one problem: a row for each variable, and then rows for the result."""
    problem = samples[0].problem
    names = [*problem.names, "Objective", *(["Feasible"] if problem.constraints else []), "Seed"]

    def column(sample: Sample) -> list[str]:
        if not sample:
            return ["n/a"] * len(names)
        run = sample.best_run()
        numbers = [f"{number + 0.0:.7g}" for number in (*sample.points[run], sample.values[run])]
        feasible = ["yes" if sample.feasible[run] else "no"] if problem.constraints else []
        return [*numbers, *feasible, str(sample.seeds[run])]

    def meaning(sample: Sample) -> str:
        return decoded(problem, sample.points[sample.best_run()].tolist()) if sample else ""

    rows = [list(row) for row in zip(names, *map(column, samples), strict=True)]
    if any(meanings := list(map(meaning, samples))):
        rows.insert(problem.dim, [_MEANING, *(each or "n/a" for each in meanings)])
    return rows


class Designs:
    def __init__(self, report: ComparisonReport) -> None:
        self._head = ["", *report.study.setup_names]
        named = enumerate(report.study.problem_names)
        self._problems = {name: design_rows(report.named_samples(k)[1]) for k, name in named}

    def markdown(self) -> bytes:
        rows = [list(map(literal_markdown, self._head))]
        for name, own in self._problems.items():
            rows.append([f"**{literal_markdown(name)}**", *("" for _ in self._head[1:])])
            rows += [[literal_markdown(label), *numbers] for label, *numbers in own]
        return markdown_grid(rows, [False, *(True for _ in self._head[1:])], [NOTE])

    def latex(self) -> bytes:
        rows = [Row([latex_text(name, 14) for name in self._head])]
        for name, own in self._problems.items():
            first, *rest = ([latex_text(label), *map(_code, entries)] for label, *entries in own)
            rows += [Row(first, True, rf"\emph{{{literal_latex(name)}}}"), *map(Row, rest)]
        return latex_grid(rows, [False, *(True for _ in self._head[1:])], [NOTE])


def _code(entry: str) -> str:
    return latex_text(entry, 14) if " " in entry else latex_number(entry)
