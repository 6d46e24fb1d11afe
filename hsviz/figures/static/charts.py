"""Draws curves, box plots and heatmaps with Matplotlib."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.patheffects import Normal, Stroke

from hsviz.arrays import AnyArray
from hsviz.figures.static.theme import Theme
from hsviz.runs.plot_data import MARKS, BoxPlot, Heatmap, LinePlot, Marks


def lines(theme: Theme, ax: Axes, plot: LinePlot, share: float, tall: float) -> None:
    for position, line in enumerate(plot.lines):
        x, colour = plot.x.position(line.x), theme.colour(line.style, position)
        if line.band:
            low, high = map(plot.y.position, line.band)
            step: Any = "post" if line.steps else None
            ax.fill_between(x, low, high, step=step, color=colour, alpha=0.16, linewidth=0)
        markers: dict[str, Any] = {"marker": "o" if line.markers else ""}
        if symbol := line.style.symbol:
            markers = {"marker": symbol.matplotlib, "mfc": "white" if symbol.hollow else colour}
            markers["markevery"] = plot.symbol_rows(position, 3 if theme.preset.width > 3 else 2)
        ax.plot(
            x, plot.y.position(line.y), color=colour, gid=line.name,
            linestyle=(0, line.style.dash) if line.style.dash else "-",
            linewidth=(0.8 if line.minor or line.style.symbol else 1.3) * theme.unit,
            drawstyle="steps-post" if line.steps else "default", zorder=2 if line.minor else 3,
            markersize=3.5 * theme.unit, markeredgewidth=0.6 * theme.unit, **markers,
        )  # fmt: skip
    for marks in plot.marks:
        _marks(theme, ax, marks, (plot.x.position(marks.x), plot.y.position(marks.y)), 7)
    if plot.infeasible_until is not None:
        ax.axvspan(0, plot.infeasible_until, color="0.85", zorder=0, gid=plot.infeasible_label)
    theme.set_axis(ax, "x", plot.x, share)
    theme.set_axis(ax, "y", plot.y, tall)
    ax.grid(True)
    ax.spines[["top", "right"]].set_visible(False)


def boxes(theme: Theme, ax: Axes, plot: BoxPlot) -> None:
    for row, box in enumerate(plot.boxes):
        colour = theme.colour(box.style, 0)
        ax.plot(*plot.outline(row), color=colour, lw=theme.unit)
        ax.plot(
            plot.value.position(box.points), row + np.array(box.jitter), "o", color=colour,
            alpha=0.5, markersize=2.6 * theme.unit, markeredgewidth=0,
        )  # fmt: skip
    names = [theme.wrapped(box.name, inches=theme.preset.width / 3) for box in plot.boxes]
    ax.set_yticks(range(len(names)), names)
    ax.set_ylim(len(names) - 0.5, -0.5)
    theme.set_axis(ax, "x", plot.value, 0.8)
    ax.grid(True, axis="x")
    ax.spines[["top", "right"]].set_visible(False)


def heatmap(theme: Theme, ax: Axes, plot: Heatmap) -> None:
    low, high = plot.colour.limits
    greys = ("0.1", "0.95") if plot.higher_is_better else ("0.95", "0.1")
    colours = LinearSegmentedColormap.from_list("", greys if theme.grey else plot.colours)
    edges = [np.arange(count + 1) - 0.5 for count in plot.values.shape[::-1]]
    mesh = ax.pcolormesh(
        *edges, plot.colour.position(plot.values), cmap=colours, vmin=low, vmax=high
    )
    if plot.failed.any():
        ax.plot(
            *np.nonzero(plot.failed)[::-1], "x", color="0.4", gid="the median run is infeasible"
        )
    for marks in plot.marks:
        _marks(theme, ax, marks, (marks.x, marks.y), min(5, 90 / max(plot.values.shape)))
    if plot.region is not None:
        ax.plot(
            *plot.outline(), color="0" if theme.grey else MARKS["best"], lw=1.2 * theme.unit,
            path_effects=[Stroke(linewidth=2.2 * theme.unit, foreground="white"), Normal()],
            clip_on=False, zorder=3, scalex=False, scaley=False, gid=plot.region_name,
        )  # fmt: skip
    across = theme.characters(theme.preset.width * 0.65) // (max(map(len, plot.x_names)) + 2)
    for axis, names, most in ((ax.xaxis, plot.x_names, across), (ax.yaxis, plot.y_names, 10)):
        stride = -(-len(names) // max(most, 2))
        axis.set_ticks(range(0, len(names), stride), names[::stride])
    ax.set(xlabel=plot.x_label, ylabel=plot.y_label)
    label = theme.wrapped(plot.colour.label, inches=theme.preset.height * 0.8)
    ax.figure.colorbar(mesh, ax=ax, label=label).ax.set_yticks(*plot.colour.ticks(6))


def _marks(
    theme: Theme, ax: Axes, marks: Marks, places: tuple[AnyArray, AnyArray], size: float
) -> None:
    red = "0" if theme.grey else MARKS["best"]
    marker, fill, edge, scale = {
        "ring": ("o", "none", red, 1.0),
        "star": ("*", red, "white" if theme.grey else red, 1.6),
    }[marks.symbol]
    ax.plot(
        *places, marker, ms=scale * size * theme.unit, mfc=fill, mec=edge, mew=0.45 * theme.unit,
        gid=marks.name, zorder=4,
    )  # fmt: skip
