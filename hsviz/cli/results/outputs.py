"""The files that a command was asked for. Their paths are checked before the work starts."""

from collections.abc import Callable, Collection
from functools import partial
from pathlib import Path

from hsviz.cli.console import printing_to_stderr
from hsviz.cli.flags import OutputFlags
from hsviz.cli.results import terminal
from hsviz.errors import InputError, choice, whole
from hsviz.experiment.documents import Document
from hsviz.experiment.formats import files
from hsviz.experiment.model import validate
from hsviz.experiment.runs import Experiment
from hsviz.export import disk, products, subjects, tables
from hsviz.export.options import Options
from hsviz.export.study_figures import NEED_SEVERAL_PROBLEMS
from hsviz.export.subjects import chosen_figure
from hsviz.figures.runs.plots import RunPlots
from hsviz.studies.reports import AnyReport
from hsviz.studies.reports.tuning import TuningReport

Maker = Callable[[subjects.Subject, str], bytes]  # from the results and the extension


class Outputs:
    def __init__(self, document: Document, flags: OutputFlags, reference: int = 0) -> None:
        """`reference` is the setup that wins and losses are counted against."""
        self._document, self._save = document, flags.save
        self._wanted: dict[Path, tuple[str, Maker]] = {}
        options = _options(document, flags).with_view(against=reference + 1)
        figures, data = subjects.figure_names(document), subjects.table_names(document)
        if flags.figure in NEED_SEVERAL_PROBLEMS and flags.figure not in figures:
            raise InputError(f"The figure '{flags.figure}' needs a comparison of several problems.")
        figure = chosen_figure(document, flags.figure or None)
        table = choice(flags.data or "summary", "table", data)
        is_run, problems = isinstance(document, Experiment), subjects.panels(document, figure)
        for path in flags.plot or ():
            formats = (*products.FIGURE_FORMATS, "gif") if is_run else products.FIGURE_FORMATS
            disk.check_destination(path, formats)
            for named, shown in products.figure_paths(path, problems, options).items():
                self._want(named, formats, partial(_figure, figure, shown))
        for path in flags.table or ():
            self._want(path, tables.FORMATS, partial(_table, table, options))
        if flags.csv:
            raw = table if flags.data and not flags.table else next(iter(data))
            self._want(flags.csv, ["csv"], partial(_table, raw, options))
        if flags.player:
            if not is_run:
                raise InputError("--player is for one run, not for a study.")
            self._want(flags.player, ["html"], partial(_player, options))
        if flags.zip:
            self._want(flags.zip, ["zip"], partial(_bundle, options))
        if flags.save:
            disk.check_destination(flags.save, ["json"])

    def _want(self, path: Path, extensions: Collection[str], make: Maker) -> None:
        extension = disk.check_destination(path, extensions)
        if any(path.resolve() == other.resolve() for other in self._wanted):
            raise InputError(f"Two different files would be written to {path}.")
        self._wanted[path] = extension, make

    @property
    def need_results(self) -> bool:
        return bool(self._wanted)

    @printing_to_stderr()  # a landscape calls the user's function
    def write(self, results: RunPlots | AnyReport | TuningReport | None) -> None:
        makers: dict[Path, Callable[[], bytes]] = {}
        if self._save:
            makers[self._save] = files.dumps(self._document).encode
        if results:
            subject = (
                subjects.RunSubject(results)
                if isinstance(results, RunPlots)
                else subjects.StudySubject.of(results)
            )
            for path, (extension, make) in self._wanted.items():
                makers[path] = partial(make, subject, extension)
        disk.write_each(makers, terminal.print_written)


def _options(document: Document, flags: OutputFlags) -> Options:
    view = {name: getattr(flags, name) for name in ("log", "error", "mean", "gn", "across", "up")}
    view["landscape"] = flags.landscape
    if isinstance(document, Experiment):
        whole(flags.gn or 0, "--gn", 0, document.ni)
        for axis in (flags.across, flags.up):
            whole(axis, "A contour's variable", 1, max(document.problem.dim or 2, 2))
        asks_for_contour = flags.figure == "contour" or (flags.across, flags.up) != (1, 2)
        if "design" in subjects.figure_names(document) and not asks_for_contour:
            view["view"] = "design"
    look = {name: getattr(flags, name) for name in ("preset", "title", "grey", "x", "share_code")}
    return validate(Options, look | {"view": view})


def _figure(name: str, options: Options, subject: subjects.Subject, extension: str) -> bytes:
    if extension == "gif" and isinstance(subject, subjects.RunSubject):
        with terminal.progress("Drawing the GIF (%)", 100) as advance:
            return products.gif_file(subject, options, lambda share: advance(round(100 * share)))
    if extension != "html":
        terminal.print_cautions(products.figure_cautions(subject, name, options))
    return products.figure_file(subject, name, options, extension)


def _table(name: str, options: Options, subject: subjects.Subject, extension: str) -> bytes:
    if extension == "tex":
        terminal.print_cautions(products.latex_cautions(subject, options))
    return products.table_file(subject, name, options, extension)


def _player(options: Options, subject: subjects.Subject, _: str) -> bytes:
    assert isinstance(subject, subjects.RunSubject)
    return products.player_file(subject, options)


def _bundle(options: Options, subject: subjects.Subject, _: str) -> bytes:
    first = next(iter(subjects.figure_names(subject.document)))
    terminal.print_cautions(products.figure_cautions(subject, first, options))
    terminal.print_cautions(products.latex_cautions(subject, options))
    return products.bundle(subject, options)
