"""A subject is a run or a study to export. It gives its figures, its tables and its caption.

The functions tell from an experiment alone what can be asked of its result.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from hsviz.core.problem import Problem
from hsviz.core.record import Record
from hsviz.drawing.captions import run_caption
from hsviz.drawing.options import Options
from hsviz.drawing.tables import Printed, for_reading
from hsviz.errors import InputError, choice, number, quoted, whole
from hsviz.experiment.model import validate
from hsviz.experiment.run_spec import Experiment
from hsviz.problems.catalogue import design_of, has_contour
from hsviz.runs.design_pictures import relabelled
from hsviz.runs.plot_data import DesignPlot, Panels, Plot
from hsviz.runs.run_plots import DIVERSITY, RunPlots, history_columns
from hsviz.studies import kinds
from hsviz.studies.documents import Document
from hsviz.studies.parameter_reports import TuningReport
from hsviz.studies.report import Printout, Report

_RUN_FIGURES = {
    "convergence": "Convergence",
    "schedules": "Parameters over the run",
    "design": "Picture of the best harmony",
    "diversity": "Diversity of the memory",
    "contour": "Contour at one generation",
    "strip": "Strip of six generations",
}
_HISTORY_ROWS = 200_000  # in one part, which is already more than a workbook takes
# What can be shown of a run that did not keep the points of its members.
WITHOUT_POINTS = ("convergence", "schedules", "history", "summary", "seeds", "experiment")
_LOOK = tuple(name for name in Options.model_fields if name != "view")
_VIEW = ("log", "error", "mean", "across", "up", "view", "gn")
_PLAYER_VIEW = ("follow", "landing", "explain", "members", "future")


def figure_names(document: Document) -> dict[str, str]:
    """Names and titles; the first is the default."""
    if isinstance(document, Experiment):
        problem = document.problem.build()
        suits = {"design": bool(design_of(problem)), "contour": has_contour(problem)}
        suits["schedules"] = not document.algorithm.is_baseline
        suits["diversity"] = document.algorithm.first_evaluations > 1
        return {name: title for name, title in _RUN_FIGURES.items() if suits.get(name, True)}
    return {name: figure.title for name, figure in kinds.figures_of(document).items()}


def chosen_figure(document: Document, name: str | None) -> str:
    """The figure that a user has named, or the default one."""
    names = figure_names(document)
    if isinstance(document, Experiment) and name in _RUN_FIGURES.keys() - names.keys():
        lacking = document.algorithm.title if name in ("schedules", "diversity") else "This problem"
        raise InputError(f"{lacking} has no {name} to draw. Use {', '.join(names)}.")
    if name in ("grid", "ranks") and name not in names:
        raise InputError(f"The figure '{name}' needs a comparison of several problems.")
    return choice(next(iter(names)) if name is None else name, "figure", names)


def figure_choices(document: Document, figure: str) -> tuple[str, ...]:
    """Which of "log", "error" and "x" change it."""
    if isinstance(document, Experiment):
        return ("log", "error", "x") if figure == "convergence" else ()
    return kinds.figures_of(document)[figure].choices


def table_names(document: Document, with_seeds: bool = False) -> dict[str, str]:
    """Names and titles; the first is the raw data, and `summary` is the one to print."""
    if isinstance(document, Experiment):
        names = {"history": "History of every generation", "memory": "Memory", "summary": "Result"}
        if document.pinned:
            names["pinned-history"] = "History of the pinned run"
        return names | ({"seeds": "Every seed"} if with_seeds else {})
    return {name: table.title for name, table in kinds.tables_of(document).items()}


def panels(document: Document, figure: str) -> list[str]:
    """Return the problems that each get this figure, or one empty name if there is only one."""
    if isinstance(document, Experiment) or kinds.figures_of(document)[figure].across_problems:
        return [""]
    return document.problem_names


def export_options(document: Document, given: Mapping[str, Any]) -> Options:
    """Check the keyword arguments of `plot`, `save` or `player`."""
    in_view = (*_VIEW, *_PLAYER_VIEW) if isinstance(document, Experiment) else _VIEW
    for name in given:
        if name not in (known := (*_LOOK, *in_view, "problem", "against", "landscape")):
            raise InputError(f"There is no option {quoted(name)}. Use {', '.join(known)}.", name)
    view = {name: given[name] for name in in_view if name in given}
    view["landscape"] = bool(given.get("landscape"))
    if given.get("against") is not None:
        view["against"] = 1 + kinds.setup_position(document, given["against"])
    if given.get("problem") is not None:
        view["panel"] = _panel(document, given["problem"])
    if isinstance(document, Experiment):
        problem = document.problem.build()
        whole(view.get("gn") or 0, "gn", 0, document.ni)
        if design_of(problem) and not view.keys() & {"across", "up"}:
            view.setdefault("view", "design")
        for axis in view.keys() & {"across", "up"}:
            whole(view[axis], "A contour's variable", 1, max(problem.dim, 2))
    look = {name: given[name] for name in _LOOK if name in given}
    return validate(Options, look | {"view": view})


def _panel(document: Document, wanted: Any) -> int:
    """Return the position, from 1, of a problem that is given by its number or its name."""
    names = [""] if isinstance(document, Experiment) else document.problem_names
    if isinstance(wanted, int):
        return whole(wanted, "The problem's number", 1, len(names))
    title = str(wanted if isinstance(wanted, str) else getattr(wanted, "title", "")).lower()
    exact = [
        k for k, name in enumerate(names) if title in (name.lower(), name.lower().split(",")[0])
    ]
    if len(exact) != 1:
        raise InputError(f"Choose the problem by its number from 1, or from: {'; '.join(names)}.")
    return exact[0] + 1


@dataclass(frozen=True)
class RunSubject:
    plots: RunPlots
    complete = True  # its files say by themselves if it was stopped

    @property
    def document(self) -> Experiment:
        return self.plots.experiment

    @property
    def problems(self) -> list[Problem]:
        return [run.problem for run in (self.plots.run, self.plots.pinned) if run]

    def table_names(self) -> dict[str, str]:
        return table_names(self.document, with_seeds=bool(self.plots.seeds))

    def with_landscape(self, wanted: bool | float | None) -> "RunSubject":
        """`wanted` is whether to draw a user's function, or the seconds that this may take."""
        if wanted is None or wanted is True:
            return self
        seconds = number(wanted or 0, "landscape (in seconds)", low=0)
        return RunSubject(replace(self.plots, landscape_seconds=seconds))

    def drawable(self, name: str) -> RunPlots:
        """Return the plots, or refuse if the run has not kept what this figure needs."""
        if self.plots.run.ni == 0:
            raise InputError("The run stopped before its first improvisation: nothing to draw.")
        if name not in WITHOUT_POINTS and not self.plots.run.members.points.size:
            raise InputError(
                "This run accepted too many harmonies to keep their points. "
                "Its history, convergence and schedules are there."
            )
        return self.plots

    def generation(self, options: Options) -> int:
        ni = self.plots.run.ni  # it may have stopped early
        return ni if options.view.gn is None else min(options.view.gn, ni)

    def has_figure(self, name: str, options: Options) -> bool:
        return name != "schedules" or bool(self.plots.parameters())

    def plot(self, name: str, options: Options) -> Plot:
        plots, view = self.drawable(name), options.view
        axes = view.slice_axes(plots.run.problem.dim)
        if name == "convergence":
            return plots.convergence(view.log, view.error, options.x == "evaluations")
        if name == "schedules":
            if not (found := plots.parameters(axes[0])):
                why = "has no schedule with an effect here, and reported no numbers"
                raise InputError(f"{plots.names[0]} {why}, so there is no such figure.", "figure")
            return Panels(tuple(found)) if len(found) > 1 else found[0]
        if name == "diversity":
            return replace(plots.diversity(), footnote=DIVERSITY)
        if name == "contour":
            return plots.contour(self.generation(options), axes)
        if name == "design":
            return labelled_designs(plots, [self.generation(options)], options)[0]
        assert name == "strip"
        # Most of the movement is early, so the generations grow geometrically.
        moments = sorted({round(plots.run.ni * share) for share in (0, 0.01, 0.03, 0.1, 0.3, 1)})
        if plots.shows_design(view):
            return Panels(labelled_designs(plots, moments, options))
        return Panels(tuple(plots.contour(gn, axes) for gn in moments))

    def table_parts(self, name: str, options: Options) -> Iterator[pd.DataFrame]:
        run, pinned = self.plots.run, self.plots.pinned
        if name == "memory":
            yield _memory(self.drawable(name).run, self.generation(options))
        elif name == "seeds":
            yield self.seeds_table()
        elif name == "summary":
            named = zip(self.plots.names, (run, pinned), strict=True)
            yield pd.DataFrame([_result(title, each) for title, each in named if each])
        else:
            run = pinned if pinned and name == "pinned-history" else run
            for first in range(0, run.ni + 1, _HISTORY_ROWS):
                gn = np.arange(first, min(first + _HISTORY_ROWS, run.ni + 1))
                yield pd.DataFrame(history_columns(run, gn))

    def table(self, name: str, options: Options) -> pd.DataFrame:
        return pd.concat(self.table_parts(name, options), ignore_index=True)

    def printed(self, name: str, options: Options) -> Printed:
        table = for_reading(self.table(name, options), self.problems)
        return Printed.of(table, digits=options.digits).measuring(self.problems[0])

    def seeds_table(self) -> pd.DataFrame:
        seeds = self.plots.seeds
        samples = zip(self.plots.names, seeds.samples if seeds else [], strict=False)
        return pd.DataFrame([{"setup": title} | row for title, s in samples for row in s.rows()])

    def seeds_printout(self) -> Printout:
        if seeds := self.plots.seeds:
            named = zip(self.plots.names, seeds.samples, strict=False)
            summary = pd.DataFrame([{"setup": name} | sample.summary() for name, sample in named])
            title = f"\nSeeds {min(seeds.outcomes[0])} to {max(seeds.outcomes[0])}"
            yield title, Printed.of(summary)
            yield from filter(None, [seeds.verdict])

    def caption(self) -> str:
        run, seeds = self.plots.run, self.plots.seeds
        sentences = [run.result.message] if run.left else []
        if seeds:
            first, last = min(seeds.trajectories), max(seeds.trajectories)
            sentences += [f"The median and the band are of seeds {first} to {last}.", seeds.verdict]
        return run_caption(self.document, [each for each in sentences if each])


def labelled_designs(
    plots: RunPlots, moments: list[int], options: Options
) -> tuple[DesignPlot, ...]:
    """The labels of a chart are among its shapes, so the user's own are put in here."""
    return tuple(
        replace(plot, shapes=tuple(relabelled(plot.shapes, options.xlabel, options.ylabel)))
        for plot in plots.designs(moments)
    )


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
    report: Report
    tuned: TuningReport | None = None  # if `report` is the confirmation of a tuning

    @property
    def document(self) -> Document:
        return self.tuned.tuning if self.tuned else self.report.study

    @property
    def problems(self) -> list[Problem]:
        return self.report.problems

    @property
    def complete(self) -> bool:
        return self.report.complete and (self.tuned is None or self.tuned.complete)

    def table_names(self) -> dict[str, str]:
        return table_names(self.document)

    def has_figure(self, name: str, options: Options) -> bool:
        """Whether the chosen problem has it. One without a target has no success rate."""
        figure = self.report.figures_of(self.report.study).get(name)
        return not figure or figure.suits(self.report, options.view)

    def plot(self, name: str, options: Options) -> Plot:
        return self.report.plot_data(name, options)

    def table_parts(self, name: str, options: Options) -> Iterator[pd.DataFrame]:
        yield self.report.seen_with(options.view).table(name)

    def printed(self, name: str, options: Options) -> Printed:
        report = self.report.seen_with(options.view)
        return report.printed(name, options.view.error, options.digits)

    def caption(self) -> str:
        return self.report.caption([self.tuned.method, self.tuned.conclusion] if self.tuned else [])


Subject = RunSubject | StudySubject
