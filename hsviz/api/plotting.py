"""The methods `plot` and `save`, which a run's result and a study's report share."""

import io
from collections.abc import Mapping
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hsviz.api.progress import warn
from hsviz.api.saving import check_can_draw, export_options, within_budget
from hsviz.drawing.axes import colour_bar
from hsviz.drawing.options import PRESETS
from hsviz.drawing.painter import Painter, caution
from hsviz.errors import InputError, quoted
from hsviz.export.products import titled
from hsviz.export.subjects import Subject, chosen_figure
from hsviz.runs.plot_data import ContourPlot, Grid, Panels, Plot

_PIXELS_PER_INCH = 120  # in a notebook; the picture has twice as many, for sharp screens


def plot(subject: Subject, name: str | None, ax: Axes | None, given: Mapping[str, Any]) -> Figure:
    options, name = export_options(subject.document, given), chosen_figure(subject.document, name)
    check_can_draw(subject, name)
    data = within_budget(subject, given).plot(name, options)
    title = titled(subject, name, options).title
    painter = Painter(PRESETS[options.preset], options.grey)
    warn(filter(None, [caution(data, title)]))
    with painter.styled():
        if ax is not None:
            return _onto(ax, painter, data, title)
        figure = painter.figure(data, title)
        figure.draw_without_rendering()  # ticks take their style when they are first drawn
    # A notebook shows a figure by itself only once pyplot has been used.
    figure._repr_png_ = partial(_png, figure)  # type: ignore[attr-defined]
    return figure


def _onto(ax: Any, painter: Painter, data: Plot, title: str) -> Figure:
    parts = data.plots if isinstance(data, Panels | Grid) else (data,)
    axes = np.ravel(ax).tolist()
    if not all(isinstance(each, Axes) for each in axes):
        raise InputError(f"ax must be Matplotlib axes, not {quoted(ax)}.", "ax")
    if len(axes) != len(parts):
        raise InputError(f"This figure has {len(parts)} panels, so ax= needs as many axes.", "ax")
    figure: Figure = axes[0].get_figure(root=True)
    for each, part in zip(axes, parts, strict=True):
        before = set(each.get_children())
        painter.draw(each, part)
        named = [a for a in each.get_children() if a not in before and a.get_gid()]
        for artist in named:  # so that the user's own `ax.legend()` finds them too
            artist.set_label(artist.get_gid())
            artist.set_gid(None)
        if named:
            each.legend(frameon=isinstance(part, ContourPlot))
    if isinstance(parts[0], ContourPlot):
        colour_bar(painter, figure, axes, parts[0].landscape)
    if isinstance(data, Grid):
        for each, heading in zip(axes, data.headings, strict=True):
            each.set_title(heading)
    if title and len(axes) > 1:
        figure.suptitle(title)
    elif title:
        axes[0].set_title(title)
    return figure


def _png(figure: Figure) -> tuple[bytes, dict[str, int]]:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=2 * _PIXELS_PER_INCH)
    return buffer.getvalue(), {"width": round(figure.get_figwidth() * _PIXELS_PER_INCH)}


class Drawable:
    __slots__ = ()

    def plot(self, figure: str | None = None, ax: "Axes | None" = None, **options: Any) -> "Figure":
        """Draw a figure with Matplotlib, and return it.

        Args:
            figure: Its name, as for `--figure`. The default is the first, such as "convergence".
            ax: Your own axes to draw in, one for each panel.
            **options: The commands' flags: `preset`, `title`, `grey`, `log`, `error`, `x`, `mean`,
                `against`, `gn`, `across`, `up` and `landscape`. In a study, `problem` picks one by
                its name or number. `view="contour"` draws the contour instead of a picture.

        Example:
            >>> import hsviz
            >>> result = hsviz.minimize(hsviz.benchmark("sphere"), ni=100)
            >>> result.plot("convergence", preset="wide").get_figwidth().item()
            7.16
        """

        return plot(self._subject(), figure, ax, options)

    def save(
        self, path: str | PathLike[str], what: str | None = None, **options: Any
    ) -> list[Path]:
        """Write a file in the format that its extension names, and return the paths written.

        Args:
            path: A figure (.pdf, .svg, .png, .html), a table (.csv, .md, .tex), a run's player
                (.html) or animation (.gif), the experiment (.json), or everything (.zip).
            what: The name of the figure or the table.
            **options: Those of `plot`. `share_code=True` puts your own code in a ZIP or a player.

        Example:
            >>> import hsviz
            >>> result = hsviz.minimize(hsviz.benchmark("sphere"), ni=100)
            >>> [path.name for path in result.save("memory.csv", "memory")]
            ['memory.csv']
        """
        from hsviz.api.saving import save

        return save(self._subject(), Path(path), what, options)

    def _subject(self) -> "Subject":
        raise NotImplementedError
