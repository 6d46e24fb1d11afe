"""Plans, checks and writes the files of a run or a study, and makes a notebook's player.

The commands plan before the work starts, and `save` does both steps at once.
"""

import html
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeVar, cast

from hsviz.api import progress
from hsviz.api.progress import warn
from hsviz.drawing import tables
from hsviz.drawing.options import Options
from hsviz.errors import InputError, choice, number, quoted, whole
from hsviz.experiment import files
from hsviz.experiment.model import validate
from hsviz.experiment.run_spec import Experiment
from hsviz.export import disk, products, subjects
from hsviz.export.pages import UNSTARTED
from hsviz.export.products import shared_names
from hsviz.export.subjects import RunSubject, StudySubject, Subject
from hsviz.problems.catalogue import design_of
from hsviz.runs.tuning import SIDES, Tuning
from hsviz.studies.compare.comparison import Comparison
from hsviz.studies.compare.comparison_report import ComparisonReport
from hsviz.studies.documents import Document

_S = TypeVar("_S", bound=Subject)
_LOOK = tuple(name for name in Options.model_fields if name != "view")
_VIEW = ("log", "error", "mean", "across", "up", "view")
_PLAYER_VIEW = ("follow", "landing", "explain", "members", "future")
_MOST_TYPESET_ROWS = 100_000
_WITHOUT_POINTS = ("convergence", "schedules", "history", "summary", "seeds", "experiment")


class File(NamedTuple):
    path: Path
    extension: str
    name: str  # of a figure or a table, or else "player", "animation", "experiment" or "everything"
    options: Options

    @property
    def shows_points(self) -> bool:
        return self.name not in _WITHOUT_POINTS


def save(subject: Subject, path: Path, what: str | None, given: Mapping[str, Any]) -> list[Path]:
    given = dict(given)
    if isinstance(subject, StudySubject) and isinstance(subject.report, ComparisonReport):
        given.setdefault("against", subject.report.reference)
    wanted = planned(subject.document, path.expanduser(), what, given)
    unfinished = isinstance(subject, StudySubject) and not subject.complete
    return write(wanted, within_budget(subject, given), unfinished)


def planned(
    document: Document,
    path: Path,
    what: str | None,
    given: Mapping[str, Any],
    with_seeds: bool = False,
) -> list[File]:
    """Check a request, and return its files: one, or a figure for each problem."""
    is_run = isinstance(document, Experiment)
    known = [*figure_formats(document), *tables.FORMATS, "json", "zip"]
    extension = disk.check_destination(path, known)
    if is_run and extension == "html" and what in (None, "player"):
        return [File(path, extension, "player", export_options(document, given, player=True))]
    options = export_options(document, given)
    if extension in tables.FORMATS:
        names = subjects.table_names(document, with_seeds)
        usual = next(iter(names)) if extension == "csv" else "summary"
        name = choice(usual if what is None else what, "table", names)
        rows = document.ni if isinstance(document, Experiment) and "history" in name else 0
        if extension != "csv" and rows > _MOST_TYPESET_ROWS:
            raise InputError(f"A history of {rows:,} rows is too long for {path}. Write a .csv.")
        return [File(path, extension, name, options)]
    if extension in products.FIGURE_FORMATS:
        name = subjects.chosen_figure(document, what)
        problems = [""] if given.get("problem") is not None else subjects.panels(document, name)
        each = products.figure_paths(path, problems, options)
        return [File(p, disk.check_destination(p, known), name, o) for p, o in each.items()]
    if what is not None:
        raise InputError(f"A .{extension} file holds no single figure or table: {quoted(what)}.")
    name = {"gif": "animation", "json": "experiment", "zip": "everything"}[extension]
    return [File(path, extension, name, options)]


def figure_formats(document: Document) -> tuple[str, ...]:
    return (*products.FIGURE_FORMATS, *(["gif"] if isinstance(document, Experiment) else []))


def write(
    wanted: Collection[File],
    subject: Subject,
    unfinished: bool = False,
    written: Callable[[Path], None] = lambda _: None,
) -> list[Path]:
    """Write the files, and return their paths.

    An unfinished result may be poorer than a file that exists, so it goes beside that file.
    """
    paths: list[Path] = []
    makers, doing = {}, [""]
    for file in wanted:
        path = file.path
        if unfinished and file.name != "experiment" and path.is_file():
            path = _beside(path)
            warn([f"{file.path} stays as it is. The unfinished result goes to {path}."])
        makers[path] = partial(_content, file._replace(path=path), subject, doing.append)

    def finish(path: Path) -> None:
        if not unfinished:
            _beside(path).unlink(missing_ok=True)
        paths.append(path)
        written(path)

    with progress.showing(lambda: doing[-1]):
        disk.write_each(makers, finish)
    return paths


def _beside(path: Path) -> Path:
    return path.with_suffix(f".unfinished{path.suffix}")


def _content(file: File, subject: Subject, tell: Callable[[str], None]) -> disk.Content:
    path, extension, name, options = file
    tell(f"Writing {path}…")
    if extension in ("json", "zip"):
        _check_repeatable(subject)
    if extension == "json":
        return files.dumps(subject.document).encode()
    if extension in ("tex", "zip"):
        warn(products.latex_cautions(subject, options))
    if extension in tables.FORMATS:
        if file.shows_points:
            check_can_draw(subject, name)
        return products.table_parts(subject, name, options, extension)
    check_can_draw(subject, name)
    if extension == "zip":
        first = subjects.chosen_figure(subject.document, None)
        warn(products.figure_cautions(subject, first, options))
        return products.bundle(subject, options)
    if isinstance(subject, RunSubject) and name == "player":
        return products.player_file(subject, options)
    if isinstance(subject, RunSubject) and name == "animation":
        return products.gif_file(subject, options, lambda share: tell(f"The GIF: {share:.0%}"))
    if extension != "html":
        warn(products.figure_cautions(subject, name, options))
    return products.figure_file(subject, name, options, extension)


def _check_repeatable(subject: Subject) -> None:
    if isinstance(subject, RunSubject) and (run := subject.plots.run).left:
        warn([f"The run stopped after generation {run.ni:,}, but its experiment runs to the end."])
    if shared := shared_names(subject.document):
        warn([f"The experiment cannot tell apart what is called {quoted(shared[0])}. Use name=."])


def check_can_draw(subject: Subject, name: str) -> None:
    if not isinstance(subject, RunSubject):
        return
    run = subject.plots.run
    if run.ni == 0:
        raise InputError(
            "The run stopped before its first improvisation: there is nothing to draw."
        )
    if name not in _WITHOUT_POINTS and not run.members.points.size:
        raise InputError(
            "This run accepted too many harmonies to keep their points. "
            "Its history, convergence and schedules are there."
        )


def export_options(document: Document, given: Mapping[str, Any], player: bool = False) -> Options:
    """Check the keyword arguments of `plot`, `save` or `player`."""
    in_view = (*_VIEW, *_PLAYER_VIEW) if player else (*_VIEW, "gn")
    for name in given:
        if name not in (known := (*_LOOK, *in_view, "problem", "against", "landscape")):
            raise InputError(f"There is no option {quoted(name)}. Use {', '.join(known)}.", name)
    view = {name: given[name] for name in in_view if name in given}
    view["landscape"] = bool(given.get("landscape"))
    if given.get("against") is not None:
        view["against"] = 1 + _reference(document, given["against"])
    if given.get("problem") is not None:
        view["panel"] = _panel(subjects.problem_names(document), given["problem"])
    if isinstance(document, Experiment):
        problem = document.problem.build()
        whole(view.get("gn") or 0, "gn", 0, document.ni)
        if design_of(problem) and not view.keys() & {"across", "up"}:
            view.setdefault("view", "design")
        for axis in view.keys() & {"across", "up"}:
            whole(view[axis], "A contour's variable", 1, max(problem.dim, 2))
    look = {name: given[name] for name in _LOOK if name in given}
    return validate(Options, look | {"view": view})


def _reference(document: Document, setup: str | int) -> int:
    if isinstance(document, Tuning):
        sides = [side.lower() for side in SIDES]
        return setup if isinstance(setup, int) else sides.index(choice(setup, "setup", sides))
    if not isinstance(document, Comparison):
        raise InputError("Only a comparison has a setup to count against.", "against")
    return document.setup_position(setup)


def _panel(names: list[str], wanted: Any) -> int:
    """Return the position, from 1, of a problem that is given by its number or its name."""
    if isinstance(wanted, int):
        return whole(wanted, "The problem's number", 1, len(names))
    title = str(wanted if isinstance(wanted, str) else getattr(wanted, "title", "")).lower()
    exact = [
        k for k, name in enumerate(names) if title in (name.lower(), name.lower().split(",")[0])
    ]
    if len(exact) != 1:
        raise InputError(f"Choose the problem by its number from 1, or from: {'; '.join(names)}.")
    return exact[0] + 1


def within_budget(subject: _S, given: Mapping[str, Any]) -> _S:
    """Apply `landscape`: whether to draw a user's function, or the seconds that this may take."""
    wanted = given.get("landscape")
    if wanted is None or wanted is True or not isinstance(subject, RunSubject):
        return subject
    seconds = 0.0 if wanted is False else number(wanted, "landscape (in seconds)", low=0)
    return cast(_S, RunSubject(replace(subject.plots, landscape_seconds=seconds)))


_HEIGHT = 660


@dataclass(frozen=True, repr=False)
class Player:
    """The offline page in a frame of its own, which keeps its keys, styles and scripts apart."""

    page: str
    height: int

    @classmethod
    def of(cls, subject: RunSubject, given: Mapping[str, Any]) -> "Player":
        given = dict(given)
        height = whole(given.pop("height", _HEIGHT), "The height in pixels", 200, 5000)
        options = export_options(subject.document, given, player=True)
        check_can_draw(subject, "player")
        return cls(products.player_file(within_budget(subject, given), options).decode(), height)

    def _repr_html_(self) -> str:
        """The frame covers a message, which shows where a notebook's viewer removes frames."""
        return (
            f'<div style="display: grid"><p style="grid-area: 1 / 1">{UNSTARTED}</p>'
            f'<iframe title="Harmony search player" srcdoc="{html.escape(self.page)}" '
            f'style="grid-area: 1 / 1; width: 100%; height: {self.height}px; border: 0" '
            "allowfullscreen></iframe></div>"
        )

    def __repr__(self) -> str:
        return '<The player shows in a notebook. Elsewhere, use result.save("run.html").>'
