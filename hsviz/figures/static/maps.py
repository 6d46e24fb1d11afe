"""Draws a landscape, and the members and other marks on it, with Matplotlib."""

from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import Colormap, LinearSegmentedColormap
from matplotlib.figure import Figure

from hsviz.arrays import Floats
from hsviz.figures.static.theme import Theme
from hsviz.runs.landscape import LEVELS, Landscape
from hsviz.runs.plot_data import GROUND, MARKS, ContourPlot
from hsviz.runs.slices import lattice


def _ground_colours(theme: Theme, ground: Landscape) -> Colormap:
    best_first = ("1", "0.55") if theme.grey else GROUND
    return LinearSegmentedColormap.from_list("", best_first[:: int(ground.heights.sign)])


def ground(theme: Theme, ax: Axes, ground: Landscape) -> None:
    x, y = ground.x, ground.y
    shade: Any = {"alpha": 0.42, "hatches": ["////"] if theme.grey else [None]}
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
            ax.contourf(x, y, constraint, [0, 2e30], colors="0.27", **shade)
            ax.contour(x, y, constraint, [0], colors="white", linewidths=0.5 * theme.unit)
        for gaps in ground.equalities:
            ax.contour(x, y, gaps, [0], colors=MARKS["ink"], linestyles="--", linewidths=theme.unit)
    if ground.constraints:
        hatch = None if ground.is_curve else shade["hatches"][0]
        ax.fill([], [], fc="0.27", alpha=0.42, lw=0, hatch=hatch, gid="infeasible region")
    if allowed := lattice(ground.variables):
        ax.plot(
            *allowed.points.T, "s" if allowed.dots else "-", color=MARKS["ink"], alpha=0.35,
            ms=0.9 * theme.unit, mew=0, lw=0.4 * theme.unit, gid=allowed.name,
        )  # fmt: skip
    up = (-0.06, 1.06) if ground.is_curve else (y[0], y[-1])
    ax.set(xlim=(x[0], x[-1]), ylim=up, xlabel=ground.names[0], ylabel=ground.names[1])


def colour_bar(theme: Theme, figure: Figure, axes: list[Axes], ground: Landscape) -> None:
    if not ground.is_curve:
        scale = mpl.cm.ScalarMappable(cmap=_ground_colours(theme, ground).resampled(LEVELS))
        bar = figure.colorbar(scale, ax=axes, label="Objective value", aspect=28, pad=0.02)
        bar.ax.set_yticks(*ground.heights.ticks())


def marks(theme: Theme, ax: Axes, plot: ContourPlot, scale: float = 1.0) -> list[Artist]:
    unit, ink, artists = theme.unit * scale, MARKS["ink"], list[Artist]()
    member, best = ("0.75", "0") if theme.grey else (MARKS["member"], MARKS["best"])

    def add(name: str, points: Floats, marker: str, size: float, fill: str, **more: Any) -> None:
        style: Any = {
            "mfc": fill,
            "mec": ink,
            "mew": 0.5 * unit,
            "ls": "",
            # A mark on the edge is drawn whole, but none may lie beyond it.
            "clip_on": not _inside(ax, points),
        } | more
        if len(points):
            artists.extend(ax.plot(*points.T, marker=marker, ms=size * unit, gid=name, **style))

    add("recent tries", plot.tries, "o", 1.6, ink, alpha=0.45, mew=0)
    add("best's trail", plot.trail, "", 0, ink, ls="-", lw=0.8 * unit, color=best)
    add("optimum", plot.optima, "+", 9, ink, mew=0.9 * unit)
    add("pinned", plot.pinned, "s", 5, "none", mec=MARKS["ghost"], mew=0.9 * unit)
    add("each seed's best", plot.seeds, "D", 2.8, "0.4" if theme.grey else MARKS["seed"], mew=0)
    add("member", plot.members[plot.feasible], "o", 4.6, member)
    add("infeasible", plot.members[~plot.feasible], "v", 5, "white")
    add("best member", plot.members[:1], "*", 8.5, best)
    return artists


def _inside(ax: Axes, points: Floats) -> bool:
    low, high = np.transpose([ax.get_xlim(), ax.get_ylim()])
    return not ((points < low) | (points > high)).any()
