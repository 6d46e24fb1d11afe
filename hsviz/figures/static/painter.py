"""Lays a plot out on its page."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, assert_never

from matplotlib import style as mpl_style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hsviz.figures.static import charts, fonts, maps, overviews, pictures
from hsviz.figures.static.theme import Theme
from hsviz.runs import plot_data
from hsviz.runs.plot_data import BoxPlot, ContourPlot, DesignPlot, Grid, LinePlot, Panels, Plot

_LOCK = threading.Lock()  # Matplotlib's settings are global, and the app has many threads


class Painter(Theme):
    """Draws at one size, in colour or in grey. Use it inside `styled`."""

    @contextmanager
    def styled(self) -> Iterator[None]:
        font, thin = self.preset.font, 0.6 * self.unit
        settings: Any = {
            "font.family": fonts.installed(), "font.size": font, "axes.titlesize": font,
            "figure.titlesize": font * 1.1, "legend.fontsize": font * 0.9,
            "xtick.labelsize": font * 0.9, "ytick.labelsize": font * 0.9,
            "axes.linewidth": thin, "xtick.major.width": thin, "ytick.major.width": thin,
            "grid.linewidth": thin, "grid.color": "0.9", "axes.axisbelow": True,
            "figure.constrained_layout.h_pad": font / 180,
            "figure.constrained_layout.w_pad": font / 180,
            "text.parse_math": False, "text.usetex": False, "savefig.bbox": "standard",
            "pdf.fonttype": 42, "svg.fonttype": "none", "svg.hashsalt": "hsviz",
        }  # fmt: skip
        # "default" first, so that a user's matplotlibrc does not reach the file.
        with _LOCK, mpl_style.context(["default", settings]), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # `fonts.caution` says it better
            yield

    def figure(self, plot: Plot, title: str = "") -> Figure:
        if isinstance(plot, Grid):
            return overviews.grid(self, plot, title)
        if isinstance(plot, plot_data.RankDiagram):
            return overviews.rank_page(self, plot, title)
        if isinstance(plot, DesignPlot):
            return pictures.page(self, [plot], title)
        if isinstance(plot, Panels) and isinstance(plot.plots[0], DesignPlot):
            return pictures.page(self, plot.plots, title)
        return self._panels(plot, title)

    def _panels(self, plot: plot_data.SinglePlot | Panels, title: str) -> Figure:
        preset, plots = self.preset, plot.plots if isinstance(plot, Panels) else (plot,)
        contours = isinstance(plots[0], ContourPlot)
        columns = min(len(plots), preset.strip_columns if contours else 1 + (preset.width > 5))
        rows = -(-len(plots) // columns)
        height = preset.height
        if not preset.fixed_height and contours:
            height = min(preset.width / columns * 0.85, preset.height * 1.2) * rows + 0.7
        elif not preset.fixed_height and isinstance(plot, BoxPlot):  # two lines for each name
            height = max(height, 0.7 + len(plot.boxes) * 2.4 * preset.font / 72)
        figure = Figure((preset.width, height), layout="constrained")
        grid = figure.subplots(rows, columns, squeeze=False, sharex=True, sharey=contours).ravel()
        for ax, part in zip(grid, plots, strict=False):
            self.draw(ax, part, share=1 / columns, tall=1 / rows)
            if len(plots) > 1 and contours:
                ax.label_outer()
            elif ax in grid[: len(plots) - columns]:  # another panel stands below it
                ax.set_xlabel("")
            else:
                ax.tick_params(labelbottom=True)
        for ax in grid[len(plots) :]:
            ax.remove()
        used = list(grid[: len(plots)])
        if isinstance(first := plots[0], ContourPlot):
            maps.colour_bar(self, figure, used, first.landscape)
        if title:
            figure.suptitle(self.wrapped(title, 1.1))
        notes = [p.note for p in plots if isinstance(p, LinePlot | BoxPlot)]
        notes += [first.landscape.note] if isinstance(first, ContourPlot) else []
        legend_rows = self.legend(figure, used, " ".join(filter(None, notes)))
        if not preset.fixed_height and not contours:  # a long legend must not squeeze the plot
            figure.set_figheight(height + max(legend_rows - 2, 0) * preset.font * 1.35 / 72)
        return figure

    def draw(self, ax: Axes, plot: plot_data.SinglePlot, share: float = 1, tall: float = 1) -> None:
        """`share` and `tall` are how much of the figure's width and height the axes have."""
        if isinstance(plot, LinePlot):
            charts.lines(self, ax, plot, share, tall)
        elif isinstance(plot, BoxPlot):
            charts.boxes(self, ax, plot)
        elif isinstance(plot, plot_data.Heatmap):
            charts.heatmap(self, ax, plot)
        elif isinstance(plot, ContourPlot):
            maps.ground(self, ax, plot.landscape)
            maps.marks(self, ax, plot, share**0.25)
            ax.set_title(plot.heading, y=1)  # left to find a place, it measures every tick again
        elif isinstance(plot, DesignPlot):
            pictures.panel(self, ax, plot)
        elif isinstance(plot, plot_data.RankDiagram):
            overviews.ranks(self, ax, plot)
        else:
            assert_never(plot)
