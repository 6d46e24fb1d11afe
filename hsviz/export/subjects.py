"""A subject is what can be exported: here a run, and in `studies` each kind of report."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from hsviz.core.problem import Problem
from hsviz.core.record import Record
from hsviz.drawing.captions import run_caption
from hsviz.drawing.options import Options
from hsviz.drawing.tables import Printed, for_reading
from hsviz.errors import InputError, number, quoted, whole
from hsviz.experiment.model import validate
from hsviz.experiment.run_spec import Experiment
from hsviz.experiment.view import View
from hsviz.export.saving import Drawable
from hsviz.problems.catalogue import design_of, has_contour
from hsviz.runs.design_pictures import relabelled
from hsviz.runs.plot_data import ContourPlot, DesignPlot, Panels, Plot
from hsviz.runs.run_plots import DIVERSITY, RunPlots, history_columns
from hsviz.runs.seeds import runs_of

_HISTORY_ROWS = 200_000  # in one part, which is already more than a workbook takes
# What can be shown of a run that did not keep the points of its members.
WITHOUT_POINTS = ("convergence", "schedules", "history", "summary", "seeds", "experiment")
_LOOK = tuple(name for name in Options.model_fields if name != "view")

SCALES = ("log", "error")
CURVES = (*SCALES, "x")
Printout = Iterator[str | tuple[str, Printed]]  # paragraphs, and tables with their titles


class Table(NamedTuple):
    """One of a subject's tables. A new entry appears in Export, `--data` and the ZIP."""

    title: str
    printable: bool = False  # short enough to typeset
    footnotes: Callable[[Any], list[str]] = lambda _: []  # from the subject
    has_values: bool = False  # of the objective, so that it must name that and its unit
    is_raw: bool = False  # each row stays true while runs are missing


class Figure(NamedTuple):
    """One of a subject's figures. A new entry appears in Export, `--figure` and the ZIP."""

    title: str
    plot: Callable[[Any, Options], Plot]  # from a report, or from the plots of a run
    choices: tuple[str, ...] = ()  # which of "log", "error" and "x" change it
    across_problems: bool = False  # otherwise each problem gets one
    exists: Callable[[Any, Options], bool] = lambda *_: True  # for the problem that is shown


class Subject(Drawable, ABC):
    """Before anything has run, it can already tell which figures and tables it will have."""

    document: Any  # the experiment or the study that gives it again
    problem_names: list[str]
    problems: list[Problem]
    figures: dict[str, Figure]  # the default first
    tables: dict[str, Table]  # the raw data first
    _VIEW: tuple[str, ...] = ("log", "error", "mean", "across", "up", "view", "gn")

    @abstractmethod
    def plot_data(self, figure: str, options: Options) -> Plot: ...

    @abstractmethod
    def table_parts(self, name: str, options: Options) -> Iterator[pd.DataFrame]: ...

    @abstractmethod
    def printed(self, name: str, options: Options) -> Printed: ...

    @abstractmethod
    def caption(self) -> str: ...

    def against(self, setup: str | int) -> Self:
        raise InputError("Only a comparison has a setup to count against.", "against")

    def chosen_figure(self, name: str | None) -> str:
        """The figure that a user has named, or the default one."""
        if name in ("grid", "ranks") and name not in self.figures:
            raise InputError(f"The figure '{name}' needs a comparison of several problems.")
        wanted = next(iter(self.figures)) if name is None else str(name).strip().lower()
        if wanted not in self.figures:
            offered = ", ".join(self.figures)
            raise InputError(f"This experiment has no figure {quoted(name)}. Use {offered}.")
        return wanted

    def has_figure(self, name: str, options: Options) -> bool:
        return name not in self.figures or self.figures[name].exists(self, options)

    def shown_problem(self, view: View) -> int:
        """The position, from 0, of the problem that the view shows."""
        return min(view.panel, len(self.problem_names)) - 1

    def panels(self, figure: str) -> list[str]:
        """The problems that each get this figure, or one empty name if there is only one."""
        return [""] if self.figures[figure].across_problems else self.problem_names

    def prepared(self, given: Mapping[str, Any]) -> tuple[Self, Options]:
        """Check the keyword arguments of `plot`, `save` or `player`, and apply them."""
        for name in given:
            if name not in (known := (*_LOOK, *self._VIEW, "problem", "against", "landscape")):
                advice = f"Use {', '.join(known)}."
                raise InputError(f"There is no option {quoted(name)}. {advice}", name)
        view = {name: given[name] for name in self._VIEW if name in given}
        view["landscape"] = bool(given.get("landscape"))
        if given.get("problem") is not None:
            view["panel"] = self._panel(given["problem"])
        look = {name: given[name] for name in _LOOK if name in given}
        subject = self if given.get("against") is None else self.against(given["against"])
        return subject, validate(Options, look | {"view": view})

    def _panel(self, wanted: Any) -> int:
        """The position, from 1, of a problem that is given by its number or its name."""
        names = [name.lower() for name in self.problem_names]
        if isinstance(wanted, int):
            return whole(wanted, "The problem's number", 1, len(names))
        title = (wanted.title if isinstance(wanted, Problem) else str(wanted)).lower()
        exact = [k for k, name in enumerate(names) if title in (name, name.split(",")[0])]
        if len(exact) != 1:
            offered = "; ".join(self.problem_names)
            raise InputError(f"Choose the problem by its number from 1, or from: {offered}.")
        return exact[0] + 1

    def _subject(self) -> Self:
        return self


class RunSubject(Subject):
    plots: RunPlots  # once it has run
    _VIEW = (*Subject._VIEW, "follow", "landing", "explain", "members", "future")

    def __init__(self, experiment: Experiment, has_seeds: bool = False) -> None:
        self.document, self.problem_names = experiment, [""]
        self.problems = [run.problem.build() for run in runs_of(experiment)]
        lacks = {
            "schedules": experiment.algorithm.is_baseline,
            "design": not design_of(self.problems[0]),
            "diversity": experiment.algorithm.first_evaluations == 1,
            "contour": not has_contour(self.problems[0]),
            "pinned-history": not experiment.pinned,
            "seeds": not has_seeds,
        }
        self.figures = {name: each for name, each in _FIGURES.items() if not lacks.get(name)}
        self.tables = {name: each for name, each in _TABLES.items() if not lacks.get(name)}

    @classmethod
    def of(cls, plots: RunPlots) -> Self:
        subject = cls(plots.experiment, bool(plots.seeds))
        subject.plots = plots
        return subject

    def prepared(self, given: Mapping[str, Any]) -> tuple[Self, Options]:
        whole(given.get("gn") or 0, "gn", 0, self.document.ni)
        for axis in (axes := given.keys() & {"across", "up"}):
            whole(given[axis], "A contour's variable", 1, max(self.problems[0].dim, 2))
        if "design" in self.figures and not axes:
            given = {"view": "design", **given}
        return super(RunSubject, self.with_landscape(given.get("landscape"))).prepared(given)

    def with_landscape(self, wanted: bool | float | None) -> Self:
        """`wanted` is whether to draw a user's function, or the seconds that this may take."""
        if wanted is None or wanted is True:
            return self
        seconds = number(wanted or 0, "landscape (in seconds)", low=0)
        return self.of(replace(self.plots, landscape_seconds=seconds))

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

    def plot_data(self, figure: str, options: Options) -> Plot:
        return self.figures[figure].plot(self.drawable(figure), options)

    def table_parts(self, name: str, options: Options) -> Iterator[pd.DataFrame]:
        run, pinned = self.plots.run, self.plots.pinned
        if name == "memory":
            yield _memory(self.drawable(name).run, generation(self.plots, options))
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
            title = f"\nSeeds {min(seeds.trajectories)} to {max(seeds.trajectories)}"
            yield title, Printed.of(summary)
            yield from filter(None, [seeds.verdict])

    def caption(self) -> str:
        run, seeds = self.plots.run, self.plots.seeds
        sentences = [run.result.message] if run.left else []
        if seeds:
            first, last = min(seeds.trajectories), max(seeds.trajectories)
            sentences += [f"The median and the band are of seeds {first} to {last}.", seeds.verdict]
        return run_caption(self.document, [each for each in sentences if each])


def generation(plots: RunPlots, options: Options) -> int:
    ni = plots.run.ni  # it may have stopped early
    return ni if options.view.gn is None else min(options.view.gn, ni)


def _convergence(plots: RunPlots, options: Options) -> Plot:
    return plots.convergence(options.view.log, options.view.error, options.x == "evaluations")


def _schedules(plots: RunPlots, options: Options) -> Plot:
    if not (found := plots.parameters(options.view.slice_axes(plots.run.problem.dim)[0])):
        why = "has no schedule with an effect here, and reported no numbers"
        raise InputError(f"{plots.names[0]} {why}, so there is no such figure.", "figure")
    return Panels(tuple(found)) if len(found) > 1 else found[0]


def _contour(plots: RunPlots, options: Options) -> ContourPlot:
    return plots.contour(generation(plots, options), options.view.slice_axes(plots.run.problem.dim))


def _strip(plots: RunPlots, options: Options) -> Plot:
    # Most of the movement is early, so the generations grow geometrically.
    moments = sorted({round(plots.run.ni * share) for share in (0, 0.01, 0.03, 0.1, 0.3, 1)})
    if plots.shows_design(options.view):
        return Panels(_designs(plots, moments, options))
    return Panels(tuple(_contour(plots, options.with_view(gn=gn)) for gn in moments))


def _designs(plots: RunPlots, moments: list[int], options: Options) -> tuple[DesignPlot, ...]:
    """The labels of a chart are among its shapes, so the user's own are put in here."""
    return tuple(
        replace(plot, shapes=tuple(relabelled(plot.shapes, options.xlabel, options.ylabel)))
        for plot in plots.designs(moments)
    )


def _memory(run: Record, gn: int) -> pd.DataFrame:
    ids, members = run.memory(gn), run.members
    columns = {"gn": np.full(len(ids), gn), "rank": np.arange(1, len(ids) + 1)}
    columns |= {f"x{j + 1}": column for j, column in enumerate(members.points[ids].T)}
    columns |= {"value": members.values[ids], "violation": members.violations[ids]}
    return pd.DataFrame(columns)


def _result(name: str, run: Record) -> dict[str, object]:
    result = run.result
    row = {"setup": name, "seed": run.seed, "evaluations": result.nfev, "value": result.fun}
    row |= {"feasible": result.success, "max_violation": result.maxcv}
    return row | ({"unfinished": result.message} if run.left else {})


_FIGURES = {
    "convergence": Figure("Convergence", _convergence, CURVES),
    "schedules": Figure(
        "Parameters over the run", _schedules, exists=lambda run, _: bool(run.plots.parameters())
    ),
    "design": Figure(
        "Picture of the best harmony", lambda p, o: _designs(p, [generation(p, o)], o)[0]
    ),
    "diversity": Figure(
        "Diversity of the memory", lambda plots, _: replace(plots.diversity(), footnote=DIVERSITY)
    ),
    "contour": Figure("Contour at one generation", _contour),
    "strip": Figure("Strip of six generations", _strip),
}
_TABLES = {
    "history": Table("History of every generation"),
    "summary": Table("Result", printable=True),
    "memory": Table("Memory", printable=True),
    "pinned-history": Table("History of the pinned run"),
    "seeds": Table("Every seed"),
}
