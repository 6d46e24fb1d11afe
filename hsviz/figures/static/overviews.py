"""The figures that span several problems."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hsviz.figures.static import charts
from hsviz.figures.static.theme import Theme
from hsviz.runs.plot_data import Grid, RankDiagram

_TALLEST = 7.9  # inches of panels, so that a legend and a caption still fit on the page
_SLIDE_ROWS = 9
_SMALLEST_FONT = 6.0  # points


def _columns(theme: Theme, count: int) -> int:
    if theme.preset.fixed_height:  # a wide slide
        rows = 1 if count <= 3 else 2 if count <= 8 else 3 if count <= 15 else 4 + count // 32
        return -(-count // rows)
    if theme.preset.width < 5:
        return 1 if count <= 2 else 2 if count <= 12 else 3
    return 2 if count in (2, 4) else min(count, 3) if count <= 12 else 4 if count <= 28 else 5


def grid(theme: Theme, plot: Grid, title: str) -> Figure:
    preset, count = theme.preset, len(plot.plots)
    columns = _columns(theme, count)
    rows, width = -(-count // columns), preset.width / columns
    # The type shrinks until a panel is about 27 characters wide.
    font = max(min(preset.font, width * 72 / 27 / 0.6), _SMALLEST_FONT)
    tall = max(min(width * 0.8, preset.height * 0.65, _TALLEST / rows), 0.85)
    panel = Theme(preset._replace(width=width, height=tall * 0.7, font=font), theme.grey)
    figure = Figure((preset.width, preset.height), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False).ravel())
    for k, (ax, part, heading) in enumerate(zip(axes, plot.plots, plot.headings, strict=False)):
        charts.lines(panel, ax, part, 1, 1)
        at_bottom = k + columns >= count
        ax.set_title(
            panel.wrapped(
                heading, 0.87 if font > _SMALLEST_FONT else 0.95, width - 3.8 * font / 72
            ),
            loc="left",
            fontsize=font * 0.95,
            pad=3,
        )
        ax.set_xlabel(part.x.label if at_bottom else "", fontsize=font)
        ax.set_ylabel("")
        ax.tick_params(labelsize=font * 0.9, length=2 * panel.unit, pad=1.5 * panel.unit)
        ax.tick_params(labelbottom=at_bottom or not plot.shares_x)
    for ax in axes[count:]:
        ax.remove()
    figure.supylabel(plot.y_label, fontsize=font)
    text = Theme(preset._replace(font=min(preset.font, font * 1.4)), theme.grey)
    _finish(text, figure, axes[:count], title, plot.note, rows * tall + 0.3)
    return figure


def rank_page(theme: Theme, plot: RankDiagram, title: str) -> Figure:
    figure = Figure((theme.preset.width, theme.preset.height), layout="constrained")
    lines = ranks(theme, ax := figure.subplots(), plot)
    _finish(
        theme,
        figure,
        [ax],
        title,
        plot.note,
        plot.rows * (0.55 + 1.2 * lines) * theme.preset.font / 72,
    )
    return figure


def ranks(theme: Theme, ax: Axes, plot: RankDiagram) -> int:
    """Returns how many lines the longest name takes."""
    for stroke in plot.strokes:
        colour = stroke.style.colour if stroke.style and not theme.grey else "0.1"
        ax.plot(stroke.x, stroke.y, color=colour, lw=0.7 * stroke.width * theme.unit)
    ax.plot(*np.reshape(plot.dots, (-1, 2)).T, "o", color="0.1", ms=3.2 * theme.unit, mew=0)
    # A slide cannot shrink, so a short diagram stands in its middle.
    spare = max(_SLIDE_ROWS - plot.rows, 0) / 2 if theme.preset.fixed_height else 0
    for text, x, y in plot.labels:
        ax.text(x, y, text, ha="center", va="center", fontsize=theme.preset.font * 0.9)
    lines = 1
    for side, labels in ((ax, plot.left), (ax.twinx(), plot.right)):
        names = [theme.wrapped(label.text, 0.8, theme.preset.width * 0.29) for label in labels]
        lines = max([lines, *(name.count("\n") + 1 for name in names)])
        side.set_yticks([label.y for label in labels], names)
        side.set(xlim=plot.span, ylim=(plot.rows + spare, -spare), xticks=[], frame_on=False)
        side.tick_params(length=0)
    return lines


def _finish(
    theme: Theme, figure: Figure, axes: list[Axes], title: str, note: str, height: float
) -> None:
    """Add the title and the legend, and make the page tall enough for them beside `height`."""
    heading = theme.wrapped(title, 1.1)
    if title:
        figure.suptitle(heading)
    lines = theme.legend(figure, axes, note) + len(
        f"{heading}\n{theme.wrapped(note, 0.8)}".split("\n")
    )
    if not theme.preset.fixed_height:
        figure.set_figheight(height + lines * theme.preset.font * 1.35 / 72)
