"""Draws one plot on Matplotlib axes: curves, boxes, a heatmap, a landscape or a picture."""

import math
import textwrap
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import Colormap, LinearSegmentedColormap, to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Polygon
from matplotlib.patheffects import Normal, Stroke
from matplotlib.text import Text

from hsviz.arrays import AnyArray, Floats
from hsviz.drawing.options import Preset
from hsviz.runs import plot_data
from hsviz.runs.design_pictures import Frame
from hsviz.runs.landscape import LEVELS, Landscape, lattice
from hsviz.runs.plot_data import GROUND, MARKS, ContourPlot, DesignPlot, Marks, Style
from hsviz.runs.scales import Axis
from hsviz.shapes import Colour, Shape

_GREYS = ("0", "0.4", "0.15", "0.5")
_SLIDE_ROWS = 9  # of a rank diagram


class Theme:
    def __init__(self, preset: Preset, grey: bool = False) -> None:
        self.preset, self.grey = preset, grey
        self.unit = preset.font / 8  # line widths and markers grow with the text

    def characters(self, inches: float, size: float = 1.0) -> int:
        return max(8, int(inches * 72 / (self.preset.font * size * 0.6)))

    def wrapped(self, text: str, size: float = 1.0, inches: float | None = None) -> str:
        return textwrap.fill(text, self.characters(inches or self.preset.width, size))

    def beside(self, name: str) -> str:
        """Wrap a name that stands beside the axes."""
        return self.wrapped(name, inches=self.preset.width * 0.36)

    def legend(self, figure: Figure, axes: list[Axes], footnote: str = "") -> None:
        """Put the legend below the plot, where it hides nothing."""
        # Matplotlib's own search would miss a setup whose name starts with an underscore.
        drawn = {str(each.get_label()): each for ax in axes for each in (*ax.lines, *ax.patches)}
        entries = {name: each for name, each in drawn.items() if not name.startswith("_child")}
        if not any(name.startswith("pinned") for name in entries):
            said = ["HMCR", "PAR", "bw", "median", *(ax.get_ylabel() for ax in axes)]
            for name in said if len(entries) == 1 or len(axes) > 1 else ():
                entries.pop(name, None)  # the axis label or the footnote says as much
        if not entries and not footnote:
            return
        names = [self.wrapped(name, inches=self.preset.width * 0.85) for name in entries]
        room, lengths = self.characters(self.preset.width, 0.9), [len(n) + 7 for n in names]
        for rows in range(1, len(names) + 2):  # as few as fit
            columns = max(math.ceil(len(names) / rows), 1)
            if sum(part.max(initial=0) for part in np.array_split(lengths, columns)) <= room:
                break
        figure.legend(
            list(entries.values()), names, loc="outside lower center", ncols=columns,
            fontsize=self.preset.font * 0.9, frameon=False, handlelength=2.6, columnspacing=1.0,
            handletextpad=0.5, borderpad=0,
            title=self.wrapped(footnote, 0.8), title_fontsize=self.preset.font * 0.85,
        )  # fmt: skip

    def colour(self, style: Style, position: int) -> str:
        return _GREYS[position % len(_GREYS)] if self.grey else style.colour

    def set_axes(self, ax: Axes, **axes: Axis) -> None:
        """Give x or y its ticks, limits and label, which depend on how large the axes are."""
        for which, axis in axes.items():
            inches = (ax.bbox.width if which == "x" else ax.bbox.height) / ax.figure.dpi
            most = max(3, min(7, int(self.characters(inches) / (8.2 if which == "x" else 4.4))))
            label = self.wrapped(axis.label, inches=inches * 1.05)
            ax.set(**{f"{which}lim": axis.value_at(axis.limits), f"{which}label": label})
            # The axes hold the values themselves, so that whatever a user adds lands in its place.
            side, set_scale = getattr(ax, f"{which}axis"), getattr(ax, f"set_{which}scale")
            if axis.threshold:
                set_scale("function", functions=(axis.position, axis.value_at))
            elif axis.log:
                set_scale("log")
            positions, labels = axis.ticks(most)
            side.set_ticks(axis.value_at(positions), labels)
            side.set_ticks([], minor=True)
            ax.grid(True, axis="x" if which == "x" else "y")
        ax.spines[["top", "right"]].set_visible(False)


def lines(theme: Theme, ax: Axes, plot: plot_data.LinePlot) -> None:
    for position, line in enumerate(plot.lines):
        x, colour = plot.x.drawable(line.x), theme.colour(line.style, position)
        if line.band:
            low, high = map(plot.y.drawable, line.band)
            step: Any = "post" if line.steps else None
            ax.fill_between(x, low, high, step=step, color=colour, alpha=0.16, linewidth=0)
        markers: dict[str, Any] = {"marker": "o" if line.markers else ""}
        if symbol := line.style.symbol:
            markers = {"marker": symbol.matplotlib, "mfc": "white" if symbol.hollow else colour}
            markers["markevery"] = plot.symbol_rows(
                position, 3 if ax.bbox.width > 2 * ax.figure.dpi else 2
            )
        ax.plot(
            x, plot.y.drawable(line.y), color=colour, label=line.name,
            linestyle=(0, line.style.dash) if line.style.dash else "-",
            linewidth=(0.8 if line.minor or line.style.symbol else 1.3) * theme.unit,
            drawstyle="steps-post" if line.steps else "default", zorder=2 if line.minor else 3,
            markersize=3.5 * theme.unit, markeredgewidth=0.6 * theme.unit, **markers,
        )  # fmt: skip
    for marks in plot.marks:
        _marks(theme, ax, marks, (plot.x.drawable(marks.x), plot.y.drawable(marks.y)), 7)
    if plot.infeasible_until is not None:
        ax.axvspan(0, plot.infeasible_until, color="0.85", zorder=0, label=plot.infeasible_label)
    theme.set_axes(ax, x=plot.x, y=plot.y)


def boxes(theme: Theme, ax: Axes, plot: plot_data.BoxPlot) -> None:
    for row, box in enumerate(plot.boxes):
        colour = theme.colour(box.style, 0)
        positions, rows = plot.outline(row)
        ax.plot(plot.value.value_at(positions), rows, color=colour, lw=theme.unit)
        ax.plot(
            plot.value.drawable(box.points), row + np.array(box.jitter), "o", color=colour,
            alpha=0.5, markersize=2.6 * theme.unit, markeredgewidth=0,
        )  # fmt: skip
    ax.set_yticks(range(len(plot.boxes)), [theme.beside(box.name) for box in plot.boxes])
    ax.set_ylim(len(plot.boxes) - 0.5, -0.5)
    theme.set_axes(ax, x=plot.value)


def heatmap(theme: Theme, ax: Axes, plot: plot_data.Heatmap) -> None:
    low, high = plot.colour.limits
    greys = ("0.1", "0.95") if plot.higher_is_better else ("0.95", "0.1")
    colours = LinearSegmentedColormap.from_list("", greys if theme.grey else plot.colours)
    edges = [np.arange(count + 1) - 0.5 for count in plot.values.shape[::-1]]
    mesh = ax.pcolormesh(
        *edges, plot.colour.position(plot.values), cmap=colours, vmin=low, vmax=high
    )
    if plot.failed.any():
        rows, columns = np.nonzero(plot.failed)
        ax.plot(columns, rows, "x", color="0.4", label="the median run is infeasible")
    for marks in plot.marks:
        _marks(theme, ax, marks, (marks.x, marks.y), min(5, 90 / max(plot.values.shape)))
    if plot.region is not None:
        ax.plot(
            *plot.outline(), color="0" if theme.grey else MARKS["best"], lw=1.2 * theme.unit,
            path_effects=[Stroke(linewidth=2.2 * theme.unit, foreground="white"), Normal()],
            clip_on=False, zorder=3, scalex=False, scaley=False, label=plot.region_name,
        )  # fmt: skip
    across = theme.characters(theme.preset.width * 0.65) // (max(map(len, plot.x_names)) + 2)
    for axis, names, most in ((ax.xaxis, plot.x_names, across), (ax.yaxis, plot.y_names, 10)):
        stride = -(-len(names) // max(most, 2))
        axis.set_ticks(range(0, len(names), stride), names[::stride])
    ax.set(xlabel=plot.x_label, ylabel=plot.y_label)
    label = theme.wrapped(plot.colour.label, inches=theme.preset.height * 0.8)
    ax.figure.colorbar(mesh, ax=ax, label=label).ax.set_yticks(*plot.colour.ticks(6))


def ranks(theme: Theme, ax: Axes, plot: plot_data.RankDiagram) -> None:
    for stroke in plot.strokes:
        colour = stroke.style.colour if stroke.style and not theme.grey else "0.1"
        ax.plot(stroke.x, stroke.y, color=colour, lw=0.7 * stroke.width * theme.unit)
    ax.plot(*np.reshape(plot.dots, (-1, 2)).T, "o", color="0.1", ms=3.2 * theme.unit, mew=0)
    # A slide cannot shrink, so a short diagram stands in its middle.
    spare = max(_SLIDE_ROWS - plot.rows, 0) / 2 if theme.preset.fixed_height else 0
    for text, x, y in plot.labels:
        ax.text(x, y, text, ha="center", va="center", fontsize=theme.preset.font * 0.9)
    for side, labels in ((ax, plot.left), (ax.twinx(), plot.right)):
        side.set_yticks([each.y for each in labels], [theme.beside(each.text) for each in labels])
        side.set(xlim=plot.span, ylim=(plot.rows + spare, -spare), xticks=[], frame_on=False)
        side.tick_params(length=0)


def _marks(
    theme: Theme, ax: Axes, marks: Marks, places: tuple[AnyArray, AnyArray], size: float
) -> None:
    red = "0" if theme.grey else MARKS["best"]
    look: Any = {"marker": "o", "ms": size * theme.unit, "mfc": "none", "mec": red}
    if marks.symbol == "star":
        look = {
            "marker": "*",
            "ms": 1.6 * look["ms"],
            "mfc": red,
            "mec": "w" if theme.grey else red,
        }
    ax.plot(*places, ls="", mew=0.45 * theme.unit, label=marks.name, zorder=4, **look)


def _ground_colours(theme: Theme, ground: Landscape) -> Colormap:
    best_first = ("1", "0.55") if theme.grey else GROUND
    return LinearSegmentedColormap.from_list("", best_first[:: int(ground.heights.sign)])


def ground(theme: Theme, ax: Axes, ground: Landscape) -> None:
    x, y = ground.x, ground.y
    hatch = "////" if theme.grey and not ground.is_curve else None
    if ground.dots is not None:
        across, upward, height = ground.dots.T
        colours: Any = {"c": height, "cmap": _ground_colours(theme, ground), "vmin": 0, "vmax": 1}
        ax.scatter(across, upward, 9 * theme.unit**2, ec="0.45", lw=0.15 * theme.unit, **colours)
    if ground.is_curve:
        ax.plot(x, ground.height[0], color="0.3" if theme.grey else GROUND[-1], lw=1.3 * theme.unit)
        ax.set_yticks(*ground.heights.ticks())
        if ground.constraints:
            broken = np.max(ground.constraints, axis=0)[0] > 0
            ax.fill_between(x, -1, 2, where=broken, color="0.27", alpha=0.42, linewidth=0)
    else:
        levels, height = np.linspace(0, 1, LEVELS + 1), np.clip(ground.height, 0.0001, 0.9999)
        if np.isfinite(height).any():
            ax.contourf(x, y, height, levels, cmap=_ground_colours(theme, ground))
            ax.contour(
                x, y, height, levels[1:-1], colors="0.3", alpha=0.3, linewidths=0.3 * theme.unit
            )
        for constraint in ground.constraints:
            ax.contourf(x, y, constraint, [0, 2e30], colors="0.27", alpha=0.42, hatches=[hatch])
            ax.contour(x, y, constraint, [0], colors="white", linewidths=0.5 * theme.unit)
        for gaps in ground.equalities:
            ax.contour(x, y, gaps, [0], colors=MARKS["ink"], linestyles="--", linewidths=theme.unit)
    if ground.constraints:
        ax.fill([], [], fc="0.27", alpha=0.42, lw=0, hatch=hatch, label="infeasible region")
    if allowed := lattice(ground.variables):
        faint: Any = {"color": MARKS["ink"], "alpha": 0.35, "mew": 0, "label": allowed.name}
        style = "s" if allowed.dots else "-"
        ax.plot(*allowed.points.T, style, ms=0.9 * theme.unit, lw=0.4 * theme.unit, **faint)
    up = (-0.06, 1.06) if ground.is_curve else (y[0], y[-1])
    ax.set(xlim=(x[0], x[-1]), ylim=up, xlabel=ground.names[0], ylabel=ground.names[1])


def colour_bar(theme: Theme, axes: list[Axes], ground: Landscape) -> None:
    if not ground.is_curve:
        scale = mpl.cm.ScalarMappable(cmap=_ground_colours(theme, ground).resampled(LEVELS))
        label = theme.wrapped(ground.problem.axis_label(), inches=theme.preset.height * 0.8)
        bar = axes[0].figure.colorbar(scale, ax=axes, label=label, aspect=28, pad=0.02)
        bar.ax.set_yticks(*ground.heights.ticks())


def marks(theme: Theme, ax: Axes, plot: ContourPlot) -> list[Artist]:
    unit = theme.unit * (ax.bbox.width / ax.figure.bbox.width / 0.75) ** 0.25  # less in a strip
    ink, artists = MARKS["ink"], list[Artist]()
    member, best = ("0.75", "0") if theme.grey else (MARKS["member"], MARKS["best"])
    low, high = np.transpose([ax.get_xlim(), ax.get_ylim()])

    def add(name: str, points: Floats, marker: str, size: float, fill: str, **more: Any) -> None:
        style: Any = {"marker": marker, "mfc": fill, "mec": ink, "mew": 0.5 * unit, "ls": ""} | more
        # A mark on the edge is drawn whole, but none may lie beyond it.
        if len(points):
            is_beyond = bool(((points < low) | (points > high)).any())
            artists.extend(
                ax.plot(*points.T, ms=size * unit, label=name, clip_on=is_beyond, **style)
            )

    add("recent tries", plot.tries, "o", 1.6, ink, alpha=0.45, mew=0)
    add("best's trail", plot.trail, "", 0, ink, ls="-", lw=0.8 * unit, color=best)
    add("optimum", plot.optima, "+", 9, ink, mew=0.9 * unit)
    add("pinned", plot.pinned, "s", 5, "none", mec=MARKS["ghost"], mew=0.9 * unit)
    add("each seed's best", plot.seeds, "D", 2.8, "0.4" if theme.grey else MARKS["seed"], mew=0)
    add("member", plot.members[plot.feasible], "o", 4.6, member)
    add("infeasible", plot.members[~plot.feasible], "v", 5, "white")
    add("best member", plot.members[:1], "*", 8.5, best)
    return artists


COLOURS: dict[Colour, str] = {
    "ink": "#17202a", "grey": "#66717d", "silver": "#cfd4da", "pale": "#e9ebee", "page": "#ffffff",
    "black": "#17202a", "blue": "#0b6aa8", "orange": "#d55e00", "green": "#007a59",
    "red": "#c62828", "yellow": "#e0a010",
}  # fmt: skip
_TRACE_ALPHA = 0.35
_TEXT_SIZE = 0.88  # Matplotlib's font is wider than the browser's


def sheet(ax: Axes, frame: Frame) -> None:
    ax.set(xlim=(0, frame.width), ylim=(frame.height, 0), aspect="equal")
    ax.set_axis_off()


class Picture(Artist):
    """A harmony's shapes. Text and lines get their sizes when the axes' size is known."""

    def __init__(self, theme: Theme, ax: Axes, plot: DesignPlot) -> None:
        super().__init__()
        self._ax, self._parts = ax, list[tuple[Any, float]]()
        place = {"figure": ax.figure, "transform": ax.transData, "clip_box": ax.bbox}
        for shapes, alpha in ((plot.traces, _TRACE_ALPHA), (plot.shapes, 1.0)):
            for shape in shapes:
                if shape.look.kind != "frame" and shape.coordinates:
                    part = _part(shape, plot.frame, theme.grey)
                    part.set(alpha=alpha, **place)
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
            if isinstance(part, Line2D):
                part.set_markersize(letter * size / 14)
            part.draw(renderer)


def _part(shape: Shape, frame: Frame, grey: bool) -> Any:
    look, points = shape.look, frame.placed(shape.coordinates)
    red, green, blue = to_rgb(COLOURS[look.colour])
    colour = str(round(0.3 * red + 0.59 * green + 0.11 * blue, 3)) if grey else (red, green, blue)
    filled: Any = {"fc": colour, "ec": COLOURS["ink"], "joinstyle": "round"}
    x, y = points[0]
    if look.kind == "ylabel":
        return Text(x, y, look.text, color=colour, ha="center", va="center", rotation=90)
    if look.kind in ("text", "xlabel"):
        return Text(x, y + 0.35 * look.size, look.text, color=colour, ha=look.align)
    if look.kind == "circle":
        return Circle(tuple(points.mean(axis=0)), abs(points[1, 0] - points[0, 0]) / 2, **filled)
    if look.kind == "polygon":
        return Polygon(points, **filled)
    if look.kind == "dots":
        return Line2D(*points.T, color=colour, ls="", marker="o", mew=0)
    assert look.kind == "line"  # frames and the places of constraints are never drawn
    style: Any = (0, (3, 2)) if look.dashed and look.size else "-"
    return Line2D(*points.T, color=colour, ls=style, solid_capstyle="round")
