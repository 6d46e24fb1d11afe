"""From a result or a report to a figure or a file: `plot`, `save`, and writing safely.

`import hsviz` loads this, so whatever needs pandas or Matplotlib is imported when it is used.
"""

import os
import shutil
import tempfile
import uuid
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hsviz import progress
from hsviz.errors import InputError
from hsviz.own import library
from hsviz.progress import warn

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from hsviz.export.products import File
    from hsviz.export.subjects import Subject

Content = bytes | Iterable[bytes]  # whole, or in parts that need not fit in memory together
READ: set[Path] = set()  # the files that were given as input, such as an experiment or results


def check_destination(path: Path, extensions: Collection[str]) -> str:
    """Check that the file can be written, and return its extension."""
    extension = path.suffix.lower().removeprefix(".")
    if extension not in extensions:
        known = ", ".join(f".{each}" for each in extensions)
        raise InputError(f"Cannot write {path}: its extension must be one of {known}.")
    try:
        if not path.parent.is_dir():
            raise InputError(f"Cannot write {path}: the folder {path.parent} does not exist.")
        if path.is_dir():
            raise InputError(f"Cannot write {path}: it is a folder.")
        if _is_input(path):
            raise InputError(f"Cannot write {path}: it is an input of this work. Use another name.")
        if not os.access(path.parent, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
            raise InputError(f"Cannot write {path}: permission denied.")
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
    return extension


def _is_input(path: Path) -> bool:
    inputs = READ | library.inputs()
    return path.exists() and any(each.exists() and each.samefile(path) for each in inputs)


def write_each(
    makers: Mapping[Path, Callable[[], Content]], written: Callable[[Path], None]
) -> None:
    """Make and write several files. One that fails, for any reason, costs none of the others."""
    errors, cause = [], None
    for path, make in makers.items():
        try:
            _write(path, make)
        except InputError as error:
            errors.append(str(error) if str(path) in str(error) else f"No {path}: {error}")
        except MemoryError:
            errors.append(f"Cannot write {path}: there is not enough memory.")
        except Exception as error:
            errors.append(f"Cannot write {path}: {type(error).__name__}: {error}")
            cause = error
        else:
            written(path)
    if errors:
        raise InputError("\n".join(errors)) from cause


def _write(path: Path, make: Callable[[], Content]) -> None:
    """Write the file. If that fails, save it under another name, which the error gives."""
    try:
        if _is_input(path):  # a function may read its data only once it is called
            raise OSError("it is an input of this work")
        _replace(path.resolve(), make())  # through a symbolic link, not over it
    except OSError as error:
        message = f"Cannot write {path}: {error.strerror or error}."
        if isinstance(error, PermissionError):
            message += " Is it open in another program, such as Excel?"
        name = f"{path.stem}-{uuid.uuid4().hex[:6]}{path.suffix}"
        for spare in (path.with_name(name), Path(tempfile.gettempdir(), name)):
            with suppress(OSError):
                _replace(spare, make())
                message += f" Its content is in {spare} instead."
                break
        raise InputError(message) from None


def _replace(target: Path, content: Content) -> None:
    if target.exists() and not target.is_file():  # a pipe or a device must not be replaced
        _fill(target, content)
        return
    draft = target.with_name(f".hsviz-{uuid.uuid4().hex}")
    try:
        _fill(draft, content)
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        with suppress(OSError):
            draft.unlink()


def _fill(path: Path, content: Content) -> None:
    with path.open("wb") as file:
        file.writelines([content] if isinstance(content, bytes) else content)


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

    def make(file: "File") -> Content:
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
        write_each(makers, finish)
    warn(cautions)
    return list(makers)


def _beside(path: Path) -> Path:
    return path.with_suffix(f".unfinished{path.suffix}")
