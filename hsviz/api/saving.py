"""From a result to a figure or a file: `plot` and `save`, and a notebook's player.

`hsviz.export` loads pandas and Matplotlib, so it is imported when it is first used.
"""

import html
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hsviz.api import progress
from hsviz.api.progress import warn
from hsviz.export import disk

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from hsviz.drawing.options import Options
    from hsviz.export.products import File
    from hsviz.export.subjects import Subject


class Drawable:
    """The methods that a run's result and a study's report share."""

    __slots__ = ()

    def plot(self, figure: str | None = None, ax: "Axes | None" = None, **options: Any) -> "Figure":
        """Draw a figure with Matplotlib, and return it.

        Args:
            figure: Its name, as for `--figure`. The default is the first, such as "convergence".
            ax: Your own axes to draw in, one for each panel.
            **options: The commands' flags: `preset`, `title`, `xlabel`, `ylabel`, `font`, `grey`,
                `log`, `error`, `x`, `mean`, `against`, `gn`, `across`, `up` and `landscape`. In a
                study, `problem` picks one by its name or number. `view="contour"` draws the
                contour instead of a picture.

        Example:
            >>> import hsviz
            >>> result = hsviz.minimize(hsviz.benchmark("sphere"), ni=100)
            >>> result.plot("convergence", preset="wide").get_figwidth().item()
            7.16
        """
        from hsviz.drawing import painter
        from hsviz.export import products, subjects

        subject, chosen = self._prepared(options)
        name = subjects.chosen_figure(subject.document, figure)
        titled = products.titled(subject, name, chosen)
        drawn = painter.for_python(subject.plot(name, chosen), titled, ax)
        warn(painter.about_fonts(drawn, chosen.font))
        return drawn

    def save(
        self, path: str | PathLike[str], what: str | None = None, **options: Any
    ) -> list[Path]:
        """Write a file in the format that its extension names, and return the paths written.

        Args:
            path: A figure (.pdf, .svg, .png, .html), a table (.docx, .xlsx, .csv, .md, .tex), a
                run's player (.html) or animation (.gif), the experiment (.json), or everything
                (.zip).
            what: The name of the figure or the table.
            **options: Those of `plot`. `digits` rounds a table's results. `share_code=True` puts
                your own code in a ZIP or a player.

        Example:
            >>> import hsviz
            >>> result = hsviz.minimize(hsviz.benchmark("sphere"), ni=100)
            >>> [path.name for path in result.save("memory.csv", "memory")]
            ['memory.csv']
        """
        from hsviz.export import products

        subject, chosen = self._prepared(options)
        wanted = products.planned(subject.document, Path(path).expanduser(), what, chosen)
        return write(wanted, subject, unfinished=not subject.complete)

    def _prepared(self, given: dict[str, Any]) -> "tuple[Subject, Options]":
        from hsviz.export.subjects import RunSubject, export_options

        subject = self._subject()
        if isinstance(subject, RunSubject):
            subject = subject.with_landscape(given.get("landscape"))
        elif hasattr(subject.report, "reference"):
            given = {"against": subject.report.reference} | given
        return subject, export_options(subject.document, given)

    def _subject(self) -> "Subject":
        raise NotImplementedError


def write(
    wanted: "list[File]",
    subject: "Subject",
    unfinished: bool,
    written: Callable[[Path], None] = lambda _: None,
) -> list[Path]:
    """Write the files, and return their paths.

    An unfinished result may be poorer than a file that exists, so it goes beside that file.
    """
    from hsviz.export import products

    makers, doing, cautions = {}, [""], list[str]()

    def make(file: "File") -> disk.Content:
        doing.append(f"Writing {file.path}…")
        return products.content(subject, file, cautions.extend)

    def finish(path: Path) -> None:
        if not unfinished:
            _beside(path).unlink(missing_ok=True)
        written(path)

    for file in products.possible(subject, wanted):
        path = file.path
        if unfinished and file.name != "experiment" and path.is_file():
            path = _beside(path)
            warn([f"{file.path} stays as it is. The unfinished result goes to {path}."])
        makers[path] = partial(make, file)
    with progress.showing(lambda: doing[-1]):
        disk.write_each(makers, finish)
    warn(cautions)
    return list(makers)


def _beside(path: Path) -> Path:
    return path.with_suffix(f".unfinished{path.suffix}")


@dataclass(frozen=True, repr=False)
class Player:
    """The offline page in a frame of its own, which keeps its keys, styles and scripts apart."""

    page: str
    height: int

    def _repr_html_(self) -> str:
        """The frame covers a message, which shows where a notebook's viewer removes frames."""
        from hsviz.export.pages import UNSTARTED

        return (
            f'<div style="display: grid"><p style="grid-area: 1 / 1">{UNSTARTED}</p>'
            f'<iframe title="Harmony search player" srcdoc="{html.escape(self.page)}" '
            f'style="grid-area: 1 / 1; width: 100%; height: {self.height}px; border: 0" '
            "allowfullscreen></iframe></div>"
        )

    def __repr__(self) -> str:
        return '<The player shows in a notebook. Elsewhere, use result.save("run.html").>'
