"""A subject is a run or a study to export. It gives its figures, its tables and its caption."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from hsviz.arrays import AnyArray, Ints
from hsviz.core.record import Record
from hsviz.core.variants import RATES
from hsviz.drawing.captions import run_caption
from hsviz.drawing.options import Options
from hsviz.errors import InputError, choice
from hsviz.experiment.run_spec import Experiment
from hsviz.problems.catalogue import design_of, has_contour
from hsviz.runs.plot_data import Panels, Plot
from hsviz.runs.run_plots import DIVERSITY, RunPlots
from hsviz.studies import shared_figures
from hsviz.studies.compare.comparison_report import ComparisonReport
from hsviz.studies.documents import Document
from hsviz.studies.kinds import NEED_SEVERAL_PROBLEMS, AnyReport, figures_of, tables_of
from hsviz.studies.parameter_reports import TuningReport
from hsviz.studies.sweep.sweep_report import SweepReport

_RUN_FIGURES = {
    "convergence": "Convergence",
    "schedules": "Parameters over the run",
    "design": "Picture of the best harmony",
    "diversity": "Diversity of the memory",
    "contour": "Contour at one generation",
    "strip": "Strip of six generations",
}
_HISTORY_ROWS = 100_000  # in one part


def figure_names(document: Document) -> dict[str, str]:
    """Names and titles; the first is the default."""
    if isinstance(document, Experiment):
        problem = document.problem.build()
        suits = {"design": bool(design_of(problem)), "contour": has_contour(problem)}
        return {name: title for name, title in _RUN_FIGURES.items() if suits.get(name, True)}
    return {name: figure.title for name, figure in figures_of(document).items()}


def chosen_figure(document: Document, name: str | None) -> str:
    """The figure that a user has named, or the default one."""
    names = figure_names(document)
    if isinstance(document, Experiment) and name in _RUN_FIGURES.keys() - names.keys():
        raise InputError(f"This problem has no {name} to draw. Use {', '.join(names)}.")
    if name in NEED_SEVERAL_PROBLEMS and name not in names:
        raise InputError(f"The figure '{name}' needs a comparison of several problems.")
    return choice(next(iter(names)) if name is None else name, "figure", names)


def figure_choices(document: Document, figure: str) -> tuple[str, ...]:
    """Which of "log", "error" and "x" change it."""
    if isinstance(document, Experiment):
        return ("log", "error", "x") if figure == "convergence" else ()
    return figures_of(document)[figure].choices


def table_names(document: Document, with_seeds: bool = False) -> dict[str, str]:
    """Names and titles; the first is the raw data, and `summary` is the one to print."""
    if isinstance(document, Experiment):
        names = {"history": "History of every generation", "memory": "Memory", "summary": "Result"}
        if document.pinned:
            names["pinned-history"] = "History of the pinned run"
        return names | ({"seeds": "Every seed"} if with_seeds else {})
    return {name: table.title for name, table in tables_of(document).items()}


def problem_names(document: Document) -> list[str]:
    """Return the names of the problems. A single run gives one empty name."""
    if isinstance(document, Experiment):
        return [""]
    return shared_figures.problem_names(document)


def panels(document: Document, figure: str) -> list[str]:
    """Return the problems that each get this figure, or one empty name if there is only one."""
    if isinstance(document, Experiment) or figures_of(document)[figure].across_problems:
        return [""]
    return problem_names(document)


@dataclass(frozen=True)
class RunSubject:
    plots: RunPlots

    @property
    def document(self) -> Experiment:
        return self.plots.experiment

    def table_names(self) -> dict[str, str]:
        return table_names(self.document, with_seeds=bool(self.plots.seeds))

    def generation(self, options: Options) -> int:
        ni = self.plots.run.ni  # it may have stopped early
        return ni if options.view.gn is None else min(options.view.gn, ni)

    def plot(self, name: str, options: Options) -> Plot:
        plots, view = self.plots, options.view
        axes = view.slice_axes(plots.run.problem.dim)
        if name == "convergence":
            return plots.convergence(view.log, view.error, options.x == "evaluations")
        if name == "schedules":
            if not (found := plots.parameters(axes[0])):
                why = "has no schedule with an effect here, and reported no numbers"
                raise InputError(f"{plots.names[0]} {why}, so there is no such figure.", "figure")
            return Panels(tuple(found)) if len(found) > 1 else found[0]
        if name == "diversity":
            return replace(plots.diversity(), note=DIVERSITY)
        if name == "contour":
            return plots.contour(self.generation(options), axes)
        if name == "design":
            return plots.designs([self.generation(options)])[0]
        assert name == "strip"
        # Most of the movement is early, so the generations grow geometrically.
        moments = sorted({round(plots.run.ni * share) for share in (0, 0.01, 0.03, 0.1, 0.3, 1)})
        if plots.shows_design(view):
            return Panels(plots.designs(moments))
        return Panels(tuple(plots.contour(gn, axes) for gn in moments))

    def table(self, name: str, options: Options) -> pd.DataFrame:
        run, pinned = self.plots.run, self.plots.pinned
        if name == "memory":
            return _memory(run, self.generation(options))
        if name == "seeds":
            return self.seeds_table()
        if name == "summary":
            named = zip(self.plots.names, (run, pinned), strict=True)
            return pd.DataFrame([_result(title, each) for title, each in named if each])
        return pd.concat(self.history_parts(name), ignore_index=True)

    def history_parts(self, name: str) -> Iterator[pd.DataFrame]:
        pinned = self.plots.pinned
        run = pinned if pinned and name == "pinned-history" else self.plots.run
        for first in range(0, run.ni + 1, _HISTORY_ROWS):
            yield _history(run, np.arange(first, min(first + _HISTORY_ROWS, run.ni + 1)))

    def seeds_table(self) -> pd.DataFrame:
        seeds = self.plots.seeds
        samples = zip(self.plots.names, seeds.samples if seeds else [], strict=False)
        return pd.DataFrame([{"setup": title} | row for title, s in samples for row in s.rows()])

    def caption(self) -> str:
        run, seeds = self.plots.run, self.plots.seeds
        sentences = [run.result.message] if run.left else []
        if seeds:
            first, last = min(seeds.trajectories), max(seeds.trajectories)
            sentences += [f"The median and the band are of seeds {first} to {last}.", seeds.verdict]
        return run_caption(self.document, [each for each in sentences if each])


def _history(run: Record, gn: Ints) -> pd.DataFrame:
    (hmcr, par), states, members = run.rates(gn), run.states(gn), run.members
    columns: dict[str, AnyArray] = {"gn": gn, "evaluations": gn + run.algorithm.hms, "par": par}
    if run.algorithm.bw is None:
        columns["bw"] = np.full(len(gn), np.nan)
    else:
        shared = not any(level.percent for level in run.algorithm.bw.levels)
        _, firsts = np.unique(run.problem.space.span, return_index=True)
        # Variables with equal ranges have equal bw, so the first of them stands for all.
        shown = [0] if shared else sorted(firsts)
        bw = run.algorithm.bw.curve(run.problem.space.span[shown])(run.progress(gn))
        for column, j in enumerate(shown):
            columns[f"bw_x{j + 1}" if j else "bw"] = bw[:, column]
    columns |= {"best": members.values[states.best], "mean": states.mean}
    columns |= {"worst": members.values[states.worst], "accepted": run.accepted(gn), "hmcr": hmcr}
    if run.problem.constraints:
        columns["best_feasible"] = members.violations[states.best] == 0
    if run.rule_log:
        unused = set(RATES) - run.algorithm.variant.parameters.keys()
        columns = {name: column for name, column in columns.items() if name not in unused}
        if any(made != used for used, made in enumerate(run.rule_log.calls)):
            columns["made_in"] = run.calls(gn)
        for name, values in run.reported(gn).items():
            columns[f"reported_{name}" if name in columns else name] = values
    return pd.DataFrame(columns)


def _memory(run: Record, gn: int) -> pd.DataFrame:
    ids, members = run.memory(gn), run.members
    columns = {"gn": np.full(len(ids), gn), "rank": np.arange(1, len(ids) + 1)}
    columns |= {f"x{j + 1}": column for j, column in enumerate(members.points[ids].T)}
    return pd.DataFrame(
        columns | {"value": members.values[ids], "violation": members.violations[ids]}
    )


def _result(name: str, run: Record) -> dict[str, object]:
    result = run.result
    row: dict[str, object]
    row = {"setup": name, "seed": run.seed, "evaluations": result.nfev, "value": result.fun}
    row |= {"feasible": result.success, "max_violation": result.maxcv}
    return row | ({"unfinished": result.message} if run.left else {})


@dataclass(frozen=True)
class StudySubject:
    report: AnyReport
    tuned: TuningReport | None = None  # if `report` is the confirmation of a tuning

    @classmethod
    def of(cls, report: AnyReport | TuningReport) -> "StudySubject":
        return cls(report.confirmation, report) if isinstance(report, TuningReport) else cls(report)

    @property
    def document(self) -> Document:
        return self.tuned.tuning if self.tuned else self.report.study

    @property
    def complete(self) -> bool:
        return self.report.complete and (self.tuned is None or self.tuned.complete)

    def table_names(self) -> dict[str, str]:
        return table_names(self.document)

    def plot(self, name: str, options: Options) -> Plot:
        report = self.report
        if isinstance(report, SweepReport):
            report = report.of_problem(options.view.shown_problem(len(report.study.problems)))
        return figures_of(report.study)[name].draw(report, options)

    def seen_with(self, options: Options) -> AnyReport:
        """Return the report, with wins and losses counted against the setup that the view names."""
        if isinstance(self.report, ComparisonReport):
            return self.report.against(min(options.view.against, len(self.report.study.setups)) - 1)
        return self.report

    def table(self, name: str, options: Options) -> pd.DataFrame:
        report = self.seen_with(options) if name in ("means", "tally") else self.report
        return report.table(name)

    def caption(self) -> str:
        return self.report.caption([self.tuned.method, self.tuned.conclusion] if self.tuned else [])


Subject = RunSubject | StudySubject
