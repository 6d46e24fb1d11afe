"""Draws a harmony's shapes. assets/js/designs/picture.js does the same in the browser."""

from collections.abc import Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Polygon
from matplotlib.text import Text

from hsviz.figures.static.theme import Theme
from hsviz.runs.design_pictures import Frame
from hsviz.runs.plot_data import DesignPlot
from hsviz.shapes import Colour, Shape

COLOURS: dict[Colour, str] = {
    "ink": "#17202a", "grey": "#66717d", "silver": "#cfd4da", "pale": "#e9ebee", "page": "#ffffff",
    "black": "#17202a", "blue": "#0b6aa8", "orange": "#d55e00", "green": "#007a59",
    "red": "#c62828", "yellow": "#e0a010",
}  # fmt: skip
_TRACE_ALPHA = 0.35
_TEXT_SIZE = 0.88  # Matplotlib's font is wider than the browser's


def page(theme: Theme, plots: Sequence[Any], title: str) -> Figure:
    """One picture, or a strip of them."""
    preset, frame = theme.preset, plots[0].frame
    columns = min(len(plots), preset.strip_columns)
    rows, line = -(-len(plots) // columns), preset.font / 36  # inches, for a heading
    tall = min(preset.width / columns * frame.height / frame.width, 1.4 * preset.height)
    height = (
        preset.height if preset.fixed_height else rows * (tall + 1.5 * line) + bool(title) * line
    )
    figure = Figure((preset.width, height), layout="constrained")
    for place, plot in enumerate(plots, start=1):
        ax = figure.add_subplot(rows, columns, place)
        panel(theme, ax, plot)
        ax.set_title(plot.heading.replace(": ", "\n") if columns > 1 else plot.heading)
    if title:
        figure.suptitle(theme.wrapped(title, 1.1))
    return figure


def panel(theme: Theme, ax: Axes, plot: DesignPlot) -> None:
    sheet(ax, plot.frame)
    picture(theme, ax, plot)
    ax.set_title(plot.heading)


def sheet(ax: Axes, frame: Frame) -> None:
    ax.set(xlim=(0, frame.width), ylim=(frame.height, 0), aspect="equal")
    ax.set_axis_off()


def picture(theme: Theme, ax: Axes, plot: DesignPlot) -> list[Artist]:
    return [ax.add_artist(_Picture(theme, ax, plot))]


class _Picture(Artist):
    """A harmony's shapes. Text and lines get their sizes when the axes' size is known."""

    def __init__(self, theme: Theme, ax: Axes, plot: DesignPlot) -> None:
        super().__init__()
        self._ax, self._parts = ax, list[tuple[Any, float]]()
        for shapes, alpha in ((plot.traces, _TRACE_ALPHA), (plot.shapes, 1.0)):
            for shape in shapes:
                if shape.look.kind != "frame" and shape.coordinates:
                    part = _part(shape, plot.frame, theme.grey)
                    part.set(
                        alpha=alpha, figure=ax.figure, transform=ax.transData, clip_box=ax.bbox
                    )
                    self._parts.append((part, shape.look.size))
        self.set_in_layout(False)

    def get_children(self) -> list[Artist]:
        return [part for part, _ in self._parts]

    def draw(self, renderer: Any) -> None:
        letter = self._ax.bbox.width / self._ax.get_xlim()[1] / renderer.points_to_pixels(1)
        for part, size in self._parts:
            if isinstance(part, Text):
                part.set_fontsize(letter * size * _TEXT_SIZE)
            else:
                part.set_linewidth(letter * size / 14)
            part.draw(renderer)


def _part(shape: Shape, frame: Frame, grey: bool) -> Any:
    look, points = shape.look, frame.placed(shape.coordinates)
    red, green, blue = to_rgb(COLOURS[look.colour])
    colour = str(round(0.3 * red + 0.59 * green + 0.11 * blue, 3)) if grey else (red, green, blue)
    filled: Any = {"fc": colour, "ec": COLOURS["ink"], "joinstyle": "round"}
    if look.kind == "text":
        x, y = points[0]
        return Text(x, y + 0.35 * look.size, look.text, color=colour, ha=look.align)
    if look.kind == "circle":
        return Circle(tuple(points.mean(axis=0)), abs(points[1, 0] - points[0, 0]) / 2, **filled)
    if look.kind == "polygon":
        return Polygon(points, **filled)
    assert look.kind == "line"  # frames and the places of constraints are never drawn
    style: Any = (0, (3, 2)) if look.dashed and look.size else "-"
    return Line2D(*points.T, color=colour, ls=style, solid_capstyle="round")
