"""The files that can be exported: which ones a request means, and what each of them holds.

`planned` checks a request before any work starts, and `content` makes a file from the result.
A new format is an entry in `FIGURE_FORMATS` or in `tables.FORMATS`.
"""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from hsviz.drawing import tables
from hsviz.drawing.escapes import about_code_points
from hsviz.drawing.options import Options
from hsviz.errors import InputError, choice, quoted
from hsviz.experiment import files
from hsviz.experiment.run_spec import Experiment
from hsviz.export import disk, pages, subjects
from hsviz.export.provenance import provenance, shared_names
from hsviz.export.subjects import RunSubject, Subject, figure_names, panels
from hsviz.studies import kinds
from hsviz.studies.documents import Document

FIGURE_FORMATS = ("pdf", "svg", "png", "html")
PRINTABLE = (*kinds.PRINTABLE, "memory")  # the tables that are short enough to typeset
_WHOLES = {"gif": "animation", "json": "experiment", "zip": "everything"}
TABLES = "tables"  # in place of a table's name: the usual ones for Word, and all of them for Excel
_MOST_TYPESET_ROWS = 100_000


class File(NamedTuple):
    path: Path
    extension: str
    name: str  # of a figure or a table, or else "player" or one of `_WHOLES`
    options: Options

    @property
    def shows_points(self) -> bool:
        return self.name not in subjects.WITHOUT_POINTS


def figure_formats(document: Document) -> tuple[str, ...]:
    return (*FIGURE_FORMATS, "gif") if isinstance(document, Experiment) else FIGURE_FORMATS


def planned(
    document: Document, path: Path, what: str | None, options: Options, with_seeds: bool = False
) -> list[File]:
    """Check a request, and return its files: one, or a figure for each problem."""
    known = [*figure_formats(document), *tables.FORMATS, "json", "zip"]
    extension = disk.check_destination(path, known)
    if extension in _WHOLES:
        if what is not None:
            raise InputError(f"A .{extension} holds no single figure or table: {quoted(what)}.")
        name = _WHOLES[extension]
    elif extension in tables.FORMATS:
        names = subjects.table_names(document, with_seeds)
        usual = {"csv": next(iter(names)), "docx": TABLES, "xlsx": TABLES}.get(extension, "summary")
        name = choice(what, "table", names) if what else usual
        rows = document.ni if isinstance(document, Experiment) and "history" in name else 0
        if extension != "csv" and rows > _MOST_TYPESET_ROWS:
            raise InputError(f"A history of {rows:,} rows is too long for {path}. Write a .csv.")
    elif extension == "html" and isinstance(document, Experiment) and what in (None, "player"):
        name = "player"
    else:
        name = subjects.chosen_figure(document, what)
        problems = _for_each_problem(document, name, options)
        if len(problems) > 1 and "panel" not in options.view.model_fields_set:
            paths = {path.with_stem(f"{path.stem}-{tag}"): each for tag, each in problems.items()}
            return [File(p, disk.check_destination(p, known), name, o) for p, o in paths.items()]
    return [File(path, extension, name, options)]


def _for_each_problem(document: Document, figure: str, options: Options) -> dict[str, Options]:
    """The options that draw each problem's figure, by a tag that is safe in a file's name."""
    found = {}
    for panel, problem in enumerate(panels(document, figure), start=1):
        words = re.sub(r"[^a-z0-9]+", "-", problem.lower()).strip("-")
        found[f"{panel}-{words[:40]}"] = options.with_view(panel=panel)
    return found


def possible(subject: Subject, wanted: list[File]) -> list[File]:
    """Leave out a problem that lacks the figure. If all do, drawing it will give the reason."""
    lacking = [
        file
        for file in wanted
        if file.name in figure_names(subject.document)
        and file.extension in FIGURE_FORMATS
        and not subject.has_figure(file.name, file.options)
    ]
    drawn = {file.name for file in wanted if file not in lacking}
    return [file for file in wanted if file not in lacking or file.name not in drawn]


def content(subject: Subject, file: File, progress: Callable[[float], None]) -> disk.Content:
    _, extension, name, options = file
    if extension in tables.FORMATS:
        return _table_parts(subject, name, options, extension)
    if name == "experiment":
        return files.dumps(subject.document).encode()
    if name == "everything":
        return bundle(subject, options)
    if name == "player" and isinstance(subject, RunSubject):
        return player_file(subject, options)
    if name == "animation" and isinstance(subject, RunSubject):
        return gif_file(subject, options, progress)
    return figure_file(subject, name, options, extension)


def cautions(subject: Subject, file: File) -> Iterator[str]:
    """What the file cannot show as it is, such as a letter that its font lacks."""
    _, extension, name, options = file
    if extension in ("json", "zip"):
        if isinstance(subject, RunSubject) and (run := subject.plots.run).left:
            yield f"The run stopped after generation {run.ni:,}, but its experiment goes further."
        for shared in shared_names(subject.document):
            yield f"The experiment cannot tell apart what is called {quoted(shared)}. Use name=."
    if extension in ("tex", "zip"):
        yield from latex_cautions(subject, options)
    if extension in ("pdf", "svg", "png", "zip"):
        figure = subjects.chosen_figure(subject.document, None if extension == "zip" else name)
        yield from figure_cautions(subject, figure, options)


def figure_file(
    subject: Subject, name: str, options: Options, extension: str, dpi: int = 300
) -> bytes:
    plot, options = subject.plot(name, options), titled(subject, name, options)
    if extension == "html":
        title = figure_names(subject.document)[name]
        return pages.figure_page(plot, options, title, subject.caption())
    from hsviz.drawing import painter  # Matplotlib is slow to import

    return painter.image(plot, options, extension, dpi)


def figure_cautions(subject: Subject, name: str, options: Options) -> list[str]:
    from hsviz.drawing import painter

    return painter.about_fonts(subject.plot(name, options), titled(subject, name, options))


def titled(subject: Subject, name: str, options: Options) -> Options:
    """Give the figure its problem's name as a title, if each of several problems has one."""
    problems = panels(subject.document, name)
    if len(problems) == 1 or options.title:
        return options
    return options.changed(title=problems[options.view.shown_problem(len(problems))])


def table_file(subject: Subject, name: str, options: Options, extension: str) -> bytes:
    if extension == "csv":
        return tables.csv(subject.table(name, options))
    if extension in tables.TYPESETTERS:
        return tables.TYPESETTERS[extension](subject.printed(name, options))
    every = subject.table_names()
    if name != TABLES:
        names = [name]
    elif extension == "docx":
        names = usual_tables(subject)
    else:  # the short ones first, and none that is only for another program
        names = sorted(every.keys() - {"improvements"}, key=[*PRINTABLE, *every].index)
    return _office_file(subject, names, options, extension)


def usual_tables(subject: Subject) -> list[str]:
    """Those that a thesis prints, the most wanted first."""
    return [name for name in ("means", "importance", "summary") if name in subject.table_names()]


def _office_file(subject: Subject, names: list[str], options: Options, extension: str) -> bytes:
    from hsviz.drawing import office  # its libraries are slow to import

    titles = subject.table_names()
    if extension == "docx":
        return office.word({titles[name]: subject.printed(name, options) for name in names})
    notes = [f"{name}: {titles[name]}" for name in names] + subject.caption().splitlines()
    if isinstance(subject, RunSubject) and subject.plots.run.ni > _MOST_TYPESET_ROWS:
        notes.insert(0, "The history is too long for a workbook. Write a .csv.")
        names = [name for name in names if "history" not in name]
    sheets = {name: subject.table(name, options) for name in names}
    return office.excel(
        sheets, {name: options.digits for name in names if name in PRINTABLE}, notes
    )


def _table_parts(subject: Subject, name: str, options: Options, extension: str) -> Iterator[bytes]:
    """Yield a table's file in parts, because a long run's history may not fit in memory."""
    if isinstance(subject, RunSubject) and "history" in name and extension == "csv":
        for position, rows in enumerate(subject.history_parts(name)):
            yield tables.csv(rows, headings=position == 0)
    else:
        yield table_file(subject, name, options, extension)


def latex_cautions(subject: Subject, options: Options) -> list[str]:
    """The one table that is checked holds all of the user's names."""
    name = "designs" if "designs" in subject.table_names() else "summary"
    return about_code_points(table_file(subject, name, options, "tex").decode())


def gif_file(subject: RunSubject, options: Options, progress: Callable[[float], None]) -> bytes:
    from hsviz.drawing.animation import gif

    return gif(subject.drawable("animation"), options, progress)


def player_file(subject: RunSubject, options: Options) -> bytes:
    return pages.player_page(subject.drawable("player"), options, subject.caption())


def bundle(subject: Subject, options: Options) -> bytes:
    """Make a ZIP of every figure and table, with their caption and a script to repeat them."""
    document, buffer = subject.document, io.BytesIO()
    options = options.changed(xlabel="", ylabel="")  # they suit only one of the figures
    figures = figure_names(document)
    if not isinstance(subject, RunSubject):
        figures.pop("diversity", None)  # it would run the whole study again
    elif not options.view.landscape:
        subject = subject.with_landscape(False)
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, source in provenance(document, options.share_code).items():
            archive.writestr(name, source)
        archive.writestr("caption.txt", subject.caption())
        for name in figures:
            problems = _for_each_problem(document, name, options)
            for tag, shown in problems.items():
                folder = f"figures/{tag}" if len(problems) > 1 else "figures"
                for extension in ("pdf", "png") if subject.has_figure(name, shown) else ():
                    figure = figure_file(subject, name, shown, extension)
                    archive.writestr(f"{folder}/{name}.{extension}", figure)
        for name in subject.table_names():
            for extension in ["csv", *tables.TYPESETTERS] if name in PRINTABLE else ["csv"]:
                with archive.open(f"data/{name}.{extension}", "w", force_zip64=True) as file:
                    file.writelines(_table_parts(subject, name, options, extension))
        short = [name for name in subject.table_names() if name in PRINTABLE]
        for extension in ("docx", "xlsx"):
            with suppress(InputError):  # tables that are too large for them are there as CSV
                content = _office_file(subject, short, options, extension)
                archive.writestr(f"data/tables.{extension}", content)
    return buffer.getvalue()
