"""Prints a study's report as text, or turns it into the values of a JSON object."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from hsviz.cli.console import print_table
from hsviz.drawing.tables import as_text, numeric
from hsviz.experiment.cautions import fact
from hsviz.runs import effects
from hsviz.runs.seeds import ManySeeds
from hsviz.studies.compare.comparison_report import ComparisonReport
from hsviz.studies.kinds import AnyReport
from hsviz.studies.papers import verdicts
from hsviz.studies.papers.published import TABLES
from hsviz.studies.parameter_reports import EffectsReport, TuningReport
from hsviz.studies.report import BEST_IS_BOLD, TALLY
from hsviz.studies.sweep.sweep_report import SweepReport

_MOST_ROWS = 60  # of a summary; more would push the conclusion out of sight
# The attributes of each kind of report that its JSON object has.
_TESTS = ("tests", "ranks", "tally", "friedman", "posthoc", "ert")
_IN_JSON = {
    "compare": ("summary", *_TESTS, "overall", "caveats", "conclusions"),
    "sweep": ("summary", "means", "conclusion"),
    "effects": ("summary", "importance", "conclusion"),
    "papers": ("summary",),
    "tune": ("confirmed", "improved", "conclusion", "search_runs", "confirmation", "elsewhere"),
}


def as_json(part: Any) -> Any:
    """Of a report, or of one of its attributes."""
    if isinstance(part, pd.DataFrame):
        return part.to_dict("records")
    if not isinstance(part, AnyReport | TuningReport):
        return part
    data = {"algorithm": part.setup.plain()} if isinstance(part, TuningReport) else {}
    names = _IN_JSON["tune" if isinstance(part, TuningReport) else part.study.kind]
    return data | {name: as_json(getattr(part, name)) for name in ("complete", *names)}


def _print_tuning(result: TuningReport) -> None:
    if result.confirmed:
        _print_frame("Final objective values, on fresh seeds", result.confirmation.summary)
    print(result.conclusion)
    if result.improved or not result.confirmed:
        values = [(n, v) for n, v in result.setup.parameters.items() if v is not None]
        flags = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in values)
        print(f"To use it: --algorithm {result.setup.variant} {flags}")


def print_seeds(names: Sequence[str], seeds: ManySeeds) -> None:
    named = zip(names, seeds.samples, strict=False)
    summary = pd.DataFrame([{"setup": name} | sample.summary() for name, sample in named])
    _print_frame(f"\nSeeds {min(seeds.outcomes[0])} to {max(seeds.outcomes[0])}", summary)
    if seeds.verdict:
        print(seeds.verdict)


def print_report(report: AnyReport | TuningReport) -> None:
    if isinstance(report, TuningReport):
        _print_tuning(report)
    elif isinstance(report, ComparisonReport):
        _print_comparison(report)
    elif isinstance(report, EffectsReport):
        _print_frame("Parameters, the most important first", report.importance)
        print(report.conclusion, f"{effects.METHOD} {effects.COLUMNS}", sep="\n\n")
    elif isinstance(report, SweepReport):
        if len(report.study.problems) > 1:
            _print_means(report)
        else:
            _print_summary(report, report.summary)
        print(report.conclusion)
    else:
        _print_summary(report, report.summary)
        table = TABLES[report.study.table]
        if len(report.others):
            _print_frame("Other methods, as the paper prints them", report.others)
        footnotes = [f"{row.name}: {row.footnote}" for row in report.study.rows if row.footnote]
        print(table.about, verdicts.rules(table), *footnotes, sep="\n")


def _print_frame(title: str, frame: pd.DataFrame) -> None:
    head, *rows = as_text(frame)
    print_table(title, head, rows, numeric(frame))


def _print_means(report: AnyReport, said: Sequence[str] = ()) -> None:
    means = report.printed("means")
    head, *rows = means.texts(str, "*{}")
    print_table("Final results", head, rows, means.right)
    footer = " ".join(text for text in means.footnotes if text not in map(fact, said))
    print(footer.replace(BEST_IS_BOLD, "The best mean has a *."))


def _print_summary(report: AnyReport, summary: pd.DataFrame) -> None:
    _print_frame("Final objective values", summary)
    said = [*report.cautions, *(report.caveats if isinstance(report, ComparisonReport) else [])]
    for footnote in [*report.about_progress, *report.about_values(), *report.footnotes]:
        if footnote not in said:
            print(footnote, end="\n\n")


def _print_comparison(report: ComparisonReport) -> None:
    several = len(report.study.problems) > 1
    if several:
        _print_conclusion(report)
        _print_standings(report)
    if several and len(report.samples) > _MOST_ROWS:
        _print_means(report, said=report.caveats)
        print("For more, add --table FILE with --data summary, tests, posthoc or ert.")
        return
    _print_summary(report, summary := report.summary_with_ert)
    if "ert" in summary:
        print(report.about_times, end="\n\n")
    if len(report.tests):
        title = "Mann–Whitney U tests (A12: the chance that a run of A beats one of B)"
        _print_frame(title, report.tests)
    if several:
        for problem, sentence in report.conclusions.items():
            print(f"{problem}: {sentence}")
    else:
        print(f"{report.study.problem_names[0]}: ", end="")
        _print_conclusion(report)


def _print_conclusion(report: ComparisonReport) -> None:
    print(*report.findings, *report.caveats, sep="\n")
    if report.reach.worth_shifting:
        print("Add --also-shifted to rerun it shifted, and see both rankings.")


def _print_standings(report: ComparisonReport) -> None:
    counts = report.tallies()
    ranks = report.ranks.drop(columns="mean_rank") if report.has_twins else report.ranks
    head, *rows = as_text(ranks)
    rows = [[*row, counts.get(row[0], "")] for row in rows]
    reference = report.study.setup_names[report.reference]
    title = f"\nMean ranks, and wins, ties and losses against {reference}"
    tally = f"Shifted {TALLY}" if report.has_twins else TALLY
    print_table(title, [*head, tally], rows, [*numeric(ranks), True])
