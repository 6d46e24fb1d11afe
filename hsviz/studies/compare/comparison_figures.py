"""The figures of a comparison."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from hsviz.drawing.options import Options
from hsviz.runs.plot_data import STYLES, Label, Line, LinePlot, RankDiagram, Stroke, styles_for
from hsviz.runs.run_plots import DIVERSITY
from hsviz.runs.samples import TARGETS
from hsviz.runs.scales import Axis
from hsviz.studies.compare.comparison import Comparison
from hsviz.studies.compare.comparison_report import ComparisonReport, Ranking
from hsviz.studies.shared_figures import (
    Figure,
    moments,
    named_samples,
    setup_figures,
    success_label,
    time_axis,
)

_BAR_STEP = 0.36  # rows


def comparison_figures(study: Comparison) -> dict[str, Figure]:
    figures = setup_figures(study)
    if study.has_target():
        figures["success"] = Figure("Share of runs at the target", _success, ("x",))
    title = "Diversity of the memory (runs the seeds again)"
    figures["diversity"] = Figure(title, _diversity, ("x",))
    if study.has_optimum():
        title = "Targets reached (ECDF)"
        figures["ecdf"] = Figure(title, lambda report, _: ecdf(report), across_problems=True)
    if len(study.problems) > 1:
        title = "Mean ranks (critical-difference diagram)"
        figures["ranks"] = Figure(title, lambda report, _: ranks(report), across_problems=True)
    return figures


def _success(report: ComparisonReport, options: Options) -> LinePlot:
    (names, samples), evaluations = named_samples(report, options.view), options.x != "generations"
    lines = tuple(
        Line(name, moments(s, evaluations), 100 * s.reached(), style, steps=True)
        for name, s, style in zip(names, samples, styles_for(len(names)), strict=False)
    )
    share = Axis(success_label(samples[0]), 0, 100, padding=0.04)
    return LinePlot(time_axis(samples, evaluations), share, lines)


def _diversity(report: ComparisonReport, options: Options) -> LinePlot:
    """A memory often collapses for a while, so a median or a band would keep falling to zero."""
    (names, samples), evaluations = named_samples(report, options.view), options.x != "generations"
    measured = report.diversities(options.view.shown_problem(len(report.study.problems)))
    lines, styles = [], styles_for(len(names))
    for k, each in measured.items():
        x = moments(samples[k], evaluations)
        lines.append(Line(names[k], x, each.runs.mean(axis=0), styles[k]))
    notes = ["Mean of the runs", DIVERSITY]
    if len(measured) < len(names):
        notes.append("A baseline has no memory")
    if not all(each.reproduced for each in measured.values()):
        notes.append("These are new runs, because the seeds did not repeat the study's")
    y_axis = Axis.fit("Diversity", [line.y for line in lines], log=True)
    return LinePlot(time_axis(samples, evaluations), y_axis, tuple(lines), note=". ".join(notes))


def ecdf(report: ComparisonReport) -> LinePlot:
    table, study = report.ecdf, report.study
    styles = styles_for(len(study.setups))
    lines = tuple(
        Line(str(name), rows["evaluations"].to_numpy(), 100 * rows["share"].to_numpy(), style, True)
        for (name, rows), style in zip(table.groupby("setup", sort=False), styles, strict=False)
    )
    top = 10 * max(math.ceil(10 * np.nan_to_num(table["share"].max())), 1)
    count = len(report.timed)
    note = f"{len(TARGETS)} target errors from 100 to 10⁻⁸"
    if len(study.problems) > 1:
        note += f", on {count} problem{'' if count == 1 else 's'}"
    if report.has_twins:
        note += ", shifted"
    if not all(sample.problem.optimum for sample in report.samples):
        note += "; problems with an unknown optimum are left out"
    x = Axis("Evaluations", 1, study.evaluations, log=True)
    return LinePlot(
        x, Axis("(Run, target) pairs reached (%)", 0, top, padding=0.02), lines, note=note
    )


def ranks(report: ComparisonReport) -> RankDiagram:
    """One scale for each of the report's rankings, below each other."""
    count = len(report.study.setups)
    margin = 0.07 * max(count - 1, 2)
    diagram = RankDiagram((1 - margin, count + margin), _rank_note(report))
    for name, ranking in report.rankings.items():
        lead = "Mean rank" if name == "all" else f"{name.capitalize()}: mean rank"
        diagram = _with_scale(diagram, ranking, lead)
    return diagram


def _rank_note(report: ComparisonReport) -> str:
    rankings = report.rankings.values()
    problems = max(ranking.problems for ranking in rankings)
    friedman = " and ".join(f"{ranking.p:.2g}" for ranking in rankings)
    return (
        f"{problems} problem{'' if problems == 1 else 's'}; Friedman p = {friedman}. Joined dots: "
        "no clear difference (Wilcoxon, Holm). A line without a dot is not joined"
    )


def _with_scale(diagram: RankDiagram, ranking: Ranking, heading: str) -> RankDiagram:
    """Add one ranking, with the best on the left. The lines to the names do not cross."""
    count, axis = len(ranking.names), diagram.rows + 1.7
    labels = [Label(heading, (1 + count) / 2, axis - 1.25)]
    numbered = range(1, count + 1) if count < 10 else range(2, count + 1, 2)
    labels += [Label(str(rank), rank, axis - 0.5) for rank in numbered]
    strokes = [Stroke((1, count), (axis, axis))]
    strokes += [Stroke((rank, rank), (axis - 0.15, axis)) for rank in range(1, count + 1)]
    order = ranking.order if ranking.problems else []
    groups, half = ranking.groups() if order else [], (len(order) + 1) // 2
    first_row, names = axis + _BAR_STEP * len(groups) + 0.7, []
    for place, setup in enumerate(order):
        rank = float(ranking.mean_ranks[setup])
        edge, row = (
            (diagram.span[0], place) if place < half else (diagram.span[1], count - 1 - place)
        )
        y = first_row + row
        strokes.append(Stroke((rank, rank, edge), (axis, y, y), 1.5, STYLES[setup]))
        names.append(Label(f"{ranking.names[setup]} ({rank:.2f})", edge, y))
    dots = []
    for level, group in enumerate(groups, start=1):
        # A bar can pass a setup that is not in its group. There it is a hairline, with no dot.
        places, y = ranking.mean_ranks[list(group)].tolist(), axis + _BAR_STEP * level
        for left, right in pairwise(group):
            is_unbroken = order.index(right) == order.index(left) + 1
            ends = tuple(ranking.mean_ranks[[left, right]].tolist())
            strokes.append(Stroke(ends, (y, y), 2 if is_unbroken else 0.5))
        dots += [(place, y) for place in places]
    return replace(
        diagram,
        rows=first_row + half - 0.4,
        strokes=(*diagram.strokes, *strokes),
        dots=(*diagram.dots, *dots),
        labels=(*diagram.labels, *labels),
        left=(*diagram.left, *names[:half]),
        right=(*diagram.right, *names[half:]),
    )
