"""From a result or a report to a figure or a file: `plot` and `save`.

`import hsviz` loads this, so whatever needs pandas or Matplotlib is imported when it is used.
"""

from collections.abc import Callable
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hsviz import progress
from hsviz.export import disk
from hsviz.progress import warn

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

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
        from hsviz.export import products

        subject, chosen = self._subject().prepared(options)
        name = subject.chosen_figure(figure)
        titled = products.titled(subject, name, chosen)
        drawn = painter.for_python(subject.plot_data(name, chosen), titled, ax)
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

        subject, chosen = self._subject().prepared(options)
        wanted = products.planned(subject, Path(path).expanduser(), what, chosen)
        # The files of a single run say by themselves if it was stopped.
        return write(wanted, subject, unfinished=not getattr(self, "complete", True))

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
