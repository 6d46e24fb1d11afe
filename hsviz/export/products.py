"""The content of every file that can be exported, by name and extension."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from hsviz.export import pages, study_tables, tables
from hsviz.export.options import Options
from hsviz.export.provenance import provenance
from hsviz.export.subjects import RunSubject, StudySubject, Subject, figure_names, panels
from hsviz.export.tables import typeset
from hsviz.export.tables.designs import Designs
from hsviz.export.tables.escapes import about_code_points
from hsviz.export.tables.means import Means
from hsviz.export.tables.sweep_means import SweepMeans
from hsviz.export.tables.text import csv, markdown
from hsviz.studies.reports.comparison import ComparisonReport
from hsviz.studies.reports.sweep import SweepReport

FIGURE_FORMATS = ("pdf", "svg", "png", "html")
PRINTABLE = (*study_tables.PRINTABLE, "memory")  # short enough to typeset


def figure_file(
    subject: Subject, name: str, options: Options, extension: str, dpi: int = 300
) -> bytes:
    plot, options = subject.plot(name, options), titled(subject, name, options)
    if extension == "html":
        return pages.figure_page(
            plot, options, figure_names(subject.document)[name], subject.caption()
        )
    from hsviz.export.images import image  # Matplotlib is slow to import

    return image(plot, options, extension, dpi)


def titled(subject: Subject, name: str, options: Options) -> Options:
    """Give the figure its problem's name as a title, if each of several problems has one."""
    problems = panels(subject.document, name)
    if len(problems) == 1 or options.title:
        return options
    return options.changed(title=problems[options.view.shown_problem(len(problems))])


def figure_paths(path: Path, problems: list[str], options: Options) -> dict[Path, Options]:
    """Name the file of each problem's figure, and give the options that draw it."""
    if len(problems) == 1:
        return {path: options}
    return {
        path.with_stem(f"{path.stem}-{panel}-{_slug(problem)}"): options.with_view(panel=panel)
        for panel, problem in enumerate(problems, start=1)
    }


def figure_cautions(subject: Subject, name: str, options: Options) -> list[str]:
    """Return the cautions for this figure as PDF, PNG or SVG, such as a missing font."""
    from hsviz.figures.static import fonts  # Matplotlib is slow to import

    caution = fonts.caution(subject.plot(name, options), titled(subject, name, options).title)
    return [caution] if caution else []


def table_parts(subject: Subject, name: str, options: Options, extension: str) -> Iterator[bytes]:
    """Yield a table's file in parts, because a long run's history may not fit in memory."""
    if isinstance(subject, RunSubject) and "history" in name and extension == "csv":
        for position, rows in enumerate(subject.history_parts(name)):
            yield csv(rows, headings=position == 0)
    else:
        yield table_file(subject, name, options, extension)


def table_file(subject: Subject, name: str, options: Options, extension: str) -> bytes:
    if extension == "csv":
        return csv(subject.table(name, options))
    footnotes = []
    if isinstance(subject, StudySubject):
        report, error = subject.seen_with(options), options.view.error
        if name == "designs" and isinstance(report, ComparisonReport):
            designs = Designs(report)
            return designs.latex() if extension == "tex" else designs.markdown()
        if name == "means" and isinstance(report, ComparisonReport | SweepReport):
            means = (
                SweepMeans(report, error)
                if isinstance(report, SweepReport)
                else Means(report, error)
            )
            return means.latex() if extension == "tex" else means.markdown()
        footnotes = study_tables.tables_of(subject.report.study)[name].notes(subject.report)
    write = typeset.latex if extension == "tex" else markdown
    return write(subject.table(name, options), footnotes)


def latex_cautions(subject: Subject, options: Options) -> list[str]:
    """Return the cautions for LaTeX tables. The one table checked holds all the names."""
    name = "designs" if "designs" in subject.table_names() else "summary"
    return about_code_points(table_file(subject, name, options, "tex").decode())


def gif_file(subject: RunSubject, options: Options, progress: Callable[[float], None]) -> bytes:
    from hsviz.export.animation import gif

    return gif(subject.plots, options, progress)


def player_file(subject: RunSubject, options: Options) -> bytes:
    return pages.player_page(subject.plots, options, subject.caption())


def bundle(subject: Subject, options: Options) -> bytes:
    """Make a ZIP of every figure and table, with their caption and a script to repeat them."""
    if isinstance(subject, RunSubject) and not options.view.landscape:
        subject = RunSubject(replace(subject.plots, landscape_seconds=0))  # no call is asked for
    document, buffer = subject.document, io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in provenance(document, options.share_code).items():
            archive.writestr(name, content)
        archive.writestr("caption.txt", subject.caption())
        for name in figure_names(document):
            if name == "diversity" and isinstance(subject, StudySubject):
                continue  # it would run the whole study again
            if (
                isinstance(subject, RunSubject)
                and name == "schedules"
                and not subject.plots.parameters()
            ):
                continue
            problems = panels(document, name)
            for position, problem in enumerate(problems, start=1):
                shown = options.with_view(panel=position)
                folder = f"{position}-{_slug(problem)}/" if len(problems) > 1 else ""
                for extension in ("pdf", "png"):
                    content = figure_file(subject, name, shown, extension)
                    archive.writestr(f"figures/{folder}{name}.{extension}", content)
        for name in subject.table_names():
            for extension in tables.FORMATS if name in PRINTABLE else ["csv"]:
                with archive.open(f"data/{name}.{extension}", "w", force_zip64=True) as file:
                    file.writelines(table_parts(subject, name, options, extension))
    return buffer.getvalue()


def _slug(text: str) -> str:
    """Make a text safe to use in a file name on every system."""
    return re.sub(r"[^a-z0-9]+", "-", text.lower()).strip("-")[:40]
