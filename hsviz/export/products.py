"""The files that can be exported: which ones a request means, and what each of them holds.

`planned` checks a request before any work starts, and `content` makes a file from the result.
A new format is an entry in `FIGURE_FORMATS` or in `tables.FORMATS`.
"""

import io
import re
import zipfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from hashlib import file_digest, sha256
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

from hsviz.core.problem import Problem
from hsviz.drawing import tables
from hsviz.drawing.escapes import about_code_points
from hsviz.drawing.options import Options
from hsviz.errors import InputError, choice, quoted
from hsviz.experiment import files
from hsviz.experiment.run_spec import Experiment
from hsviz.experiment.study import Cell, Study
from hsviz.export import pages, saving
from hsviz.export.subjects import WITHOUT_POINTS, RunSubject, Subject
from hsviz.own import library
from hsviz.own.loading import Origin, Own
from hsviz.runs.seeds import runs_of

FIGURE_FORMATS = ("pdf", "svg", "png", "html")
_WHOLES = {"json": "experiment", "zip": "everything"}
TABLES = "tables"  # in place of a table's name: the usual ones for Word, and all of them for Excel
_MOST_TYPESET_ROWS = 100_000

Warn = Callable[[list[str]], object]  # is told what a file cannot show, such as a rare letter


class File(NamedTuple):
    path: Path
    name: str  # of a figure or a table, or else `TABLES`, "player", "animation" or one of `_WHOLES`
    options: Options
    labelled: str | None = None  # the figure of a ZIP that gets xlabel and ylabel; None: the first

    @property
    def shows_points(self) -> bool:
        return self.name not in WITHOUT_POINTS


def figure_formats(subject: Subject) -> tuple[str, ...]:
    return (*FIGURE_FORMATS, "gif") if isinstance(subject, RunSubject) else FIGURE_FORMATS


def planned(subject: Subject, path: Path, what: str | None, options: Options) -> list[File]:
    """Check a request, and return its files: one, or a figure for each problem."""
    known = [*figure_formats(subject), *tables.FORMATS, "json", "zip"]
    extension = saving.check_destination(path, known)
    if extension in _WHOLES:
        if what is not None:
            raise InputError(f"A .{extension} holds no single figure or table: {quoted(what)}.")
        name = _WHOLES[extension]
    elif extension == "gif":
        name, figure = "animation", subject.chosen_figure(what)
        options = options.with_view(view=figure) if figure in ("design", "contour") else options
    elif extension in tables.FORMATS:
        names = subject.tables
        usual = {"csv": next(iter(names)), "docx": TABLES, "xlsx": TABLES}.get(extension, "summary")
        name = choice(what, "table", names) if what else usual
        rows = subject.document.ni if "history" in name else 0
        if extension != "csv" and rows > _MOST_TYPESET_ROWS:
            raise InputError(f"A history of {rows:,} rows is too long for {path}. Write a .csv.")
    elif extension == "html" and isinstance(subject, RunSubject) and what in (None, "player"):
        name = "player"
    else:
        name = subject.chosen_figure(what)
        problems = _for_each_problem(subject, name, options)
        if len(problems) > 1 and "panel" not in options.view.model_fields_set:
            paths = {path.with_stem(f"{path.stem}-{tag}"): each for tag, each in problems.items()}
            for each in paths:
                saving.check_destination(each, known)
            return [File(each, name, shown) for each, shown in paths.items()]
    return [File(path, name, options)]


def _for_each_problem(subject: Subject, figure: str, options: Options) -> dict[str, Options]:
    """The options that draw each problem's figure, by a tag that is safe in a file's name."""
    found = {}
    for panel, problem in enumerate(subject.panels(figure), start=1):
        words = re.sub(r"[^a-z0-9]+", "-", problem.lower()).strip("-")
        found[f"{panel}-{words[:40]}"] = options.with_view(panel=panel)
    return found


def possible(subject: Subject, wanted: list[File]) -> list[File]:
    """Leave out a problem that lacks the figure. If all do, drawing it will give the reason."""
    drawn = [file for file in wanted if subject.has_figure(file.name, file.options)]
    names = {file.name for file in drawn}
    return [file for file in wanted if file in drawn or file.name not in names]


def content(subject: Subject, file: File, warn: Warn) -> Iterator[bytes]:
    """Yield the file in parts, because a long run's history may not fit in memory."""
    name, options, extension = file.name, file.options, file.path.suffix.lower()[1:]
    if extension == "csv":
        for position, rows in enumerate(subject.table_parts(name, options)):
            yield tables.csv(rows, headings=position == 0)
    elif extension in tables.TYPESETTERS:
        yield (text := tables.TYPESETTERS[extension](subject.printed(name, options)))
        warn(about_code_points(text.decode()))
    elif extension in tables.FORMATS:
        yield _office_file(subject, name, options, extension)
    elif name == "experiment":
        warn(_about_experiment(subject))
        yield files.dumps(subject.document).encode()
    elif name == "everything":
        yield _bundle(subject, options, file.labelled, warn)
    elif name == "player" and isinstance(subject, RunSubject):
        yield pages.player_page(subject.drawable(name), options, subject.caption())
    elif name == "animation" and isinstance(subject, RunSubject):
        from hsviz.drawing.animation import gif  # Matplotlib is slow to import

        yield gif(subject.drawable(name), options)
    else:
        yield figure_file(subject, name, options, extension, warn=warn)


def whole_file(
    subject: Subject,
    name: str,
    options: Options,
    extension: str,
    warn: Warn = lambda _: None,
    labelled: str | None = None,
) -> bytes:
    file = File(Path(f"{name}.{extension}"), name, options, labelled)
    return b"".join(content(subject, file, warn))


def _about_experiment(subject: Subject) -> list[str]:
    things = set(_own_code(subject.document))
    names = Counter((isinstance(own, Problem), own.title.lower()) for own in things)
    found = [
        f"The experiment cannot tell apart what is called {quoted(name)}. Use name=."
        for (_, name), count in names.items()
        if count > 1
    ]
    if isinstance(subject, RunSubject) and (run := subject.plots.run).left:
        found += [f"The run stopped after generation {run.ni:,}, but its experiment goes further."]
    return found


def figure_file(
    subject: Subject,
    name: str,
    options: Options,
    extension: str,
    dpi: int = 300,
    warn: Warn = lambda _: None,
) -> bytes:
    plot, options = subject.plot_data(name, options), titled(subject, name, options)
    if extension == "html":
        return pages.figure_page(plot, options, subject.figures[name].title, subject.caption())
    from hsviz.drawing import painter  # Matplotlib is slow to import

    return painter.image(plot, options, extension, dpi, warn)


def titled(subject: Subject, name: str, options: Options) -> Options:
    """Give the figure its problem's name as a title, if each of several problems has one."""
    problems = subject.panels(name)
    if len(problems) == 1 or options.title:
        return options
    return options.changed(title=problems[subject.shown_problem(options.view)])


def usual_tables(subject: Subject) -> list[str]:
    """Those that a thesis prints, the most wanted first."""
    return [name for name in ("means", "importance", "summary") if name in subject.tables]


def _office_file(subject: Subject, name: str, options: Options, extension: str) -> bytes:
    from hsviz.drawing import office  # its libraries are slow to import

    titles = {name: table.title for name, table in subject.tables.items()}
    if extension == "docx":
        names = usual_tables(subject) if name == TABLES else [name]
        return office.word({titles[each]: subject.printed(each, options) for each in names})
    # The short tables come first. The improvements are only for IOHanalyzer.
    short = [each for each in titles if subject.tables[each].printable]
    every = [*short, *(each for each in titles if each not in (*short, "improvements"))]
    names = every if name == TABLES else [name]
    notes = [f"{each}: {titles[each]}" for each in names] + subject.caption().splitlines()
    # Of a long history, the first part is enough to show that it is too large.
    sheets = {each: next(subject.table_parts(each, options)) for each in names}
    return office.excel(sheets, dict.fromkeys(short, options.digits), notes, subject.problems)


def _bundle(subject: Subject, options: Options, labelled: str | None, warn: Warn) -> bytes:
    """Make a ZIP of every figure and table, with their caption and a script to repeat them."""
    if isinstance(subject, RunSubject) and not options.view.landscape:
        subject = subject.with_landscape(False)
    cautions, buffer = _about_experiment(subject), io.BytesIO()
    sources = _provenance(subject.document, options.share_code)
    sources["caption.txt"] = subject.caption().encode()
    contents: dict[str, Iterable[bytes]] = {name: [source] for name, source in sources.items()}
    for file in _bundled(subject, options, subject.chosen_figure(labelled)):
        contents[file.path.as_posix()] = content(subject, file, cautions.extend)
    with suppress(InputError):  # a table that is too large for Word is there as CSV
        contents["data/tables.docx"] = [_office_file(subject, TABLES, options, "docx")]
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, parts in contents.items():
            entry = zipfile.ZipInfo(name)  # without today's date, so the same work is the same file
            entry.compress_type = zipfile.ZIP_DEFLATED
            with archive.open(entry, "w", force_zip64=True) as opened:
                opened.writelines(parts)
    warn(list(dict.fromkeys(cautions)))
    return buffer.getvalue()


def _bundled(subject: Subject, options: Options, labelled: str) -> Iterator[File]:
    plain = options.changed(xlabel="", ylabel="")  # they suit only one of the figures
    for name in subject.figures:
        if name == "diversity" and not isinstance(subject, RunSubject):
            continue  # it would run the whole study again
        problems = _for_each_problem(subject, name, options if name == labelled else plain)
        for tag, shown in problems.items():
            folder = Path("figures", tag if len(problems) > 1 else "")
            for extension in ("pdf", "png") if subject.has_figure(name, shown) else ():
                yield File(folder / f"{name}.{extension}", name, shown)
    for name, table in subject.tables.items():
        for extension in ["csv", *tables.TYPESETTERS] if table.printable else ["csv"]:
            yield File(Path("data", f"{name}.{extension}"), name, options)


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
_UNLOADED = """    # Some of the code was passed in Python. Make {names}
    # again with hsviz.problem, hsviz.variant or hsviz.baseline, and add each to `own`.
"""


def _provenance(document: Experiment | Study, share_code: bool) -> dict[str, bytes]:
    """Return what lets a reader repeat it, by name. Code that is not shared is only named."""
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
        opening += _UNLOADED.format(names=", ".join(repr(own.title) for own in unloaded))
    load = ", load=own" if origins else ""
    ending = _RUN_ENDING if isinstance(document, Experiment) else _STUDY_ENDING
    script = _SCRIPT.format(version=version("hsviz"), opening=opening, load=load, ending=ending)
    return contents | {"reproduce.py": script.encode()}


def _checksums(origin: Origin) -> dict[str, str]:
    """Return the SHA-256 of each file that loaded code has read from its folder, by name."""
    found, folder = {}, origin.path.parent
    for path in sorted(origin.inputs):
        if path.is_relative_to(folder) and path.is_file():
            with path.open("rb") as file:
                found[path.relative_to(folder).as_posix()] = file_digest(file, "sha256").hexdigest()
    return found | {name: sha256(content).hexdigest() for name, content in origin.files}


def _own_code(document: Experiment | Study) -> Iterator[Own]:
    cells = document.cells() if isinstance(document, Study) else map(Cell.of, runs_of(document))
    for cell in cells:
        yield from filter(None, (cell.problem.own, cell.setup.own))
