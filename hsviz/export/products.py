"""The content of every file that can be exported, and of the ZIP that can repeat it."""

import io
import re
import zipfile
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from hashlib import file_digest, sha256
from importlib.metadata import version
from pathlib import Path

from hsviz.core.problem import Problem
from hsviz.core.variants import Variant
from hsviz.drawing import tables
from hsviz.drawing.escapes import about_code_points
from hsviz.drawing.options import Options
from hsviz.drawing.tables import csv, markdown
from hsviz.experiment import files
from hsviz.experiment.run_spec import Experiment
from hsviz.export import pages
from hsviz.export.subjects import RunSubject, StudySubject, Subject, figure_names, panels
from hsviz.own import library
from hsviz.own.loading import Own
from hsviz.own.rule import source_of
from hsviz.rivals.baselines import Optimiser
from hsviz.studies import kinds
from hsviz.studies.compare.comparison_report import ComparisonReport, Means
from hsviz.studies.compare.designs import Designs
from hsviz.studies.documents import Document
from hsviz.studies.sweep.sweep_report import SweepMeans, SweepReport

_SCRIPT = '''"""Runs experiment.json again. Written by hsviz {version}; needs hsviz installed."""

from pathlib import Path

import hsviz

here = Path(__file__).parent

if __name__ == "__main__":
{opening}    result = hsviz.rerun(here / "experiment.json"{load})
{ending}'''
_RUN_ENDING = '    print("value", repr(result.fun))\n    print("x", result.x.tolist())\n'
_STUDY_ENDING = '    print(result)\n    result.save(here / "runs-again.csv")\n'
_CHECKING = """    # Some of the author's files are not in the ZIP, but their checksums are.
    from hashlib import sha256

    for line in (here / "needed-files.txt").read_text("utf-8").splitlines():
        checksum, name = line.split("  ", 1)
        if not (here / name).is_file():
            raise SystemExit(f"Ask the author for the files in needed-files.txt. Missing: {name}")
        if sha256((here / name).read_bytes()).hexdigest() != checksum:
            print(f"Caution: {name} differs from the file that gave these results.")
"""
_LOADING = """    # This runs the Python files that made the author's own problems and methods.
    own = [here / name for name in {names!r}]
"""
_UNLOADED = """    # Some of the code was passed in Python{shown}. Make {names}
    # again with hsviz.problem, hsviz.variant or hsviz.baseline, and add each to `own`.
"""


def provenance(document: Document, share_code: bool = False) -> dict[str, bytes]:
    """Return file contents by their names in a ZIP. Code that is not shared is only named."""
    origins = {own: library.origin(own) for own in _own_code(document)}
    loaded = list(dict.fromkeys(filter(None, origins.values())))
    contents, names, needed = {"experiment.json": files.dumps(document).encode()}, [], ""
    for position, origin in enumerate(loaded, start=1):
        folder = f"code-{position}" if len(loaded) > 1 else "code"
        names.append(f"{folder}/{origin.path.name}")
        shared = dict(origin.files) if share_code else {}
        contents |= {f"{folder}/{name}": content for name, content in shared.items()}
        for name, checksum in _checksums(origin).items():
            needed += "" if name in shared else f"{checksum}  {folder}/{name}\n"
    opening = ""
    if needed:
        contents["needed-files.txt"], opening = needed.encode(), _CHECKING
    if origins:
        opening += _LOADING.format(names=names)
    if unloaded := [own for own, origin in origins.items() if origin is None]:
        shown = ", and own-code.txt shows it" if share_code else ""
        opening += _UNLOADED.format(shown=shown, names=", ".join(repr(o.title) for o in unloaded))
        if share_code:
            contents["own-code.txt"] = "\n\n".join(map(_listing, unloaded)).encode()
    script = _SCRIPT.format(
        version=version("hsviz"),
        opening=opening,
        load=", load=own" if origins else "",
        ending=_RUN_ENDING if isinstance(document, Experiment) else _STUDY_ENDING,
    )
    return contents | {"reproduce.py": script.encode()}


def _checksums(origin: library.Origin) -> dict[str, str]:
    """Return the SHA-256 of each file that loaded code has read from its folder, by name."""
    found, folder = {}, origin.path.parent
    for path in sorted(origin.watcher.inputs):
        if path.is_relative_to(folder) and path.is_file():
            with path.open("rb") as file:
                found[path.relative_to(folder).as_posix()] = file_digest(file, "sha256").hexdigest()
    return found | {name: sha256(content).hexdigest() for name, content in origin.files}


def shared_names(document: Document) -> list[str]:
    """Return the names that the user gave to two different things, which a file would confuse."""
    things = set(_own_code(document))
    names = Counter((isinstance(own, Problem), own.title.lower()) for own in things)
    return [name for (_, name), count in names.items() if count > 1]


def _own_code(document: Document) -> Iterator[Own]:
    if isinstance(document, Experiment):
        parts = [(run.problem, run.algorithm) for run in (document, document.pinned) if run]
    else:
        parts = [(cell.problem, cell.setup) for cell in document.cells()]
    for problem, setup in parts:
        yield from filter(None, (problem.own, setup.own))


def _listing(own: Own) -> str:
    if isinstance(own, Variant):
        source = own.rule.source if own.rule else ""
    elif isinstance(own, Optimiser):
        source = getattr(own.search, "source", "")
    else:
        source = source_of(getattr(own.objective, "function", own.objective))
    return f"# {own.title}\n{source or '# Python did not keep its source.'}\n"


FIGURE_FORMATS = ("pdf", "svg", "png", "html")
PRINTABLE = (*kinds.PRINTABLE, "memory")  # short enough to typeset


def figure_file(
    subject: Subject, name: str, options: Options, extension: str, dpi: int = 300
) -> bytes:
    plot, options = subject.plot(name, options), titled(subject, name, options)
    if extension == "html":
        return pages.figure_page(
            plot, options, figure_names(subject.document)[name], subject.caption()
        )
    from hsviz.drawing.painter import image  # Matplotlib is slow to import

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
    from hsviz.drawing import painter  # Matplotlib is slow to import

    caution = painter.caution(subject.plot(name, options), titled(subject, name, options).title)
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
        footnotes = kinds.tables_of(subject.report.study)[name].notes(subject.report)
    write = tables.latex if extension == "tex" else markdown
    return write(subject.table(name, options), footnotes)


def latex_cautions(subject: Subject, options: Options) -> list[str]:
    """Return the cautions for LaTeX tables. The one table checked holds all the names."""
    name = "designs" if "designs" in subject.table_names() else "summary"
    return about_code_points(table_file(subject, name, options, "tex").decode())


def gif_file(subject: RunSubject, options: Options, progress: Callable[[float], None]) -> bytes:
    from hsviz.drawing.animation import gif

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
