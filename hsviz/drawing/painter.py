"""Lays a figure out on its page with Matplotlib, and writes it as PNG, SVG or PDF."""

import base64
import io
import logging
import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields, is_dataclass, replace
from functools import cache
from html import unescape
from typing import Any, assert_never

import numpy as np
from fontTools import subset
from matplotlib import font_manager
from matplotlib import style as mpl_style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hsviz.drawing import axes as charts
from hsviz.drawing import axes as pictures
from hsviz.drawing.axes import Theme, boxes, colour_bar, ground, heatmap, marks, page
from hsviz.drawing.options import PRESETS, Options
from hsviz.runs import plot_data
from hsviz.runs.plot_data import (
    BoxPlot,
    ContourPlot,
    DesignPlot,
    Grid,
    LinePlot,
    Panels,
    Plot,
    RankDiagram,
)

# Matplotlib takes each character from the first font that has it. The first two come with it.
_FONTS = (
    "DejaVu Sans", "STIXGeneral", "Noto Sans CJK JP", "Noto Sans SC", "Noto Sans Devanagari",
    "Noto Sans Thai", "WenQuanYi Zen Hei", "Droid Sans Fallback", "Microsoft YaHei", "Yu Gothic",
    "Malgun Gothic", "Nirmala UI", "Leelawadee UI", "Arial Unicode MS",
)  # fmt: skip
_MOST_SHOWN = 8


@cache
def installed() -> list[str]:
    names = font_manager.get_font_names()
    return [name for name in _FONTS if name in names]


def caution(plot: Plot, title: str) -> str:
    """Say what cannot be drawn, if anything."""
    missing = [c for c in dict.fromkeys("".join(_texts((title, plot)))) if not c.isascii()]
    for name in installed():
        font = font_manager.get_font(
            font_manager.findfont(font_manager.FontProperties(family=name))
        )
        missing = [character for character in missing if not font.get_char_index(ord(character))]
    if not missing:
        return ""
    shown = " ".join(missing[:_MOST_SHOWN]) + (" …" if missing[_MOST_SHOWN:] else "")
    return (
        f"The figure's fonts lack {shown}, so PDF and PNG show boxes there. Install Noto Sans "
        "CJK, or use SVG or HTML, which take the reader's fonts."
    )


def _texts(part: object) -> Iterator[str]:
    if isinstance(part, str):
        yield part
    elif isinstance(part, tuple):
        for item in part:
            yield from _texts(item)
    elif is_dataclass(part):
        yield from _texts(tuple(getattr(part, field.name) for field in fields(part)))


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


_LOCK = threading.Lock()  # Matplotlib's settings are global, and the app has many threads


class Painter(Theme):
    """Draws at one size, in colour or in grey. Use it inside `styled`."""

    @contextmanager
    def styled(self) -> Iterator[None]:
        font, thin = self.preset.font, 0.6 * self.unit
        settings: Any = {
            "font.family": installed(), "font.size": font, "axes.titlesize": font,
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
            return grid(self, plot, title)
        if isinstance(plot, plot_data.RankDiagram):
            return rank_page(self, plot, title)
        if isinstance(plot, DesignPlot):
            return page(self, [plot], title)
        if isinstance(plot, Panels) and isinstance(plot.plots[0], DesignPlot):
            return page(self, plot.plots, title)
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
            colour_bar(self, figure, used, first.landscape)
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
            boxes(self, ax, plot)
        elif isinstance(plot, plot_data.Heatmap):
            heatmap(self, ax, plot)
        elif isinstance(plot, ContourPlot):
            ground(self, ax, plot.landscape)
            marks(self, ax, plot, share**0.25)
            ax.set_title(plot.heading, y=1)  # left to find a place, it measures every tick again
        elif isinstance(plot, DesignPlot):
            pictures.panel(self, ax, plot)
        elif isinstance(plot, plot_data.RankDiagram):
            ranks(self, ax, plot)
        else:
            assert_never(plot)


# Without a date, the same figure is the same file.
_METADATA: dict[str, dict[str, None]] = {
    "png": {},
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
}

logging.getLogger("fontTools.subset").setLevel(logging.ERROR)


def overview_svg(plot: Grid | RankDiagram, grey: bool = False) -> str:
    """Draw a figure of several problems for a screen, where its footnote stands beside it."""
    width = 11.0 if isinstance(plot, Grid) else 5.5
    painter = Painter(PRESETS["wide"]._replace(width=width, font=10), grey)
    return _drawn(painter, replace(plot, note=""), "", "svg", 72).decode()


def image(plot: Plot, options: Options, extension: str, dpi: int = 300) -> bytes:
    painter = Painter(PRESETS[options.preset], options.grey)
    return _drawn(painter, plot, options.title, extension, dpi)


def _drawn(painter: Painter, plot: Plot, title: str, extension: str, dpi: int) -> bytes:
    buffer = io.BytesIO()
    with painter.styled():
        figure = painter.figure(plot, title)
        figure.savefig(buffer, format=extension, dpi=dpi, metadata=_METADATA[extension])
        content = buffer.getvalue()
        # Still inside `styled`, because finding a font also follows Matplotlib's settings.
        return _with_font(content.decode()).encode() if extension == "svg" else content


def _with_font(svg: str) -> str:
    """Embed the glyphs in use, so that the text is editable and yet looks the same everywhere."""
    settings = subset.Options(flavor="woff", layout_features=["kern"], hinting=False)
    with subset.load_font(str(font_manager.findfont("DejaVu Sans")), settings) as font:
        cutter, buffer = subset.Subsetter(settings), io.BytesIO()
        cutter.populate(text=unescape("".join(re.findall(r">([^<]+)</text>", svg))))
        cutter.subset(font)
        subset.save_font(font, buffer, settings)
    source = f"data:font/woff;base64,{base64.b64encode(buffer.getvalue()).decode()}"
    face = f"@font-face{{font-family:'DejaVu Sans';src:url({source})}}"
    return svg.replace("</style>", f"{face}</style>", 1)
