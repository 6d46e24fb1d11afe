"""Lays a figure out on its page with Matplotlib, and writes it as PNG, SVG or PDF."""

import base64
import io
import logging
import math
import re
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from html import escape, unescape
from typing import Any

import numpy as np
from fontTools import subset
from matplotlib import font_manager, rcParams
from matplotlib import style as mpl_style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from hsviz.drawing import axes as charts
from hsviz.drawing.axes import Theme
from hsviz.drawing.options import PRESETS, Options, Preset
from hsviz.errors import InputError, quoted
from hsviz.runs import plot_data
from hsviz.runs.plot_data import BoxPlot, ContourPlot, DesignPlot, Grid, Panels, Plot

# Matplotlib takes each character from the first font that has it. The first two come with it.
_FONTS = (
    "DejaVu Sans", "STIXGeneral", "Noto Sans CJK JP", "Noto Sans SC", "Noto Sans Devanagari",
    "Noto Sans Thai", "WenQuanYi Zen Hei", "Droid Sans Fallback", "Microsoft YaHei", "Yu Gothic",
    "Malgun Gothic", "Nirmala UI", "Leelawadee UI", "Arial Unicode MS",
)  # fmt: skip


def font_families(first: str = "") -> list[str]:
    installed = font_manager.get_font_names()
    return [name for name in dict.fromkeys([first, *_FONTS]) if name in installed]


def _font_file(family: str) -> Any:
    return font_manager.findfont(font_manager.FontProperties(family=[family]))


def about_fonts(figure: Figure, first: str) -> list[str]:
    """Return a caution if no font has some character of the figure's texts."""
    letters = dict.fromkeys("".join(text.get_text() for text in figure.findobj(Text)))
    fonts = [font_manager.get_font(_font_file(family)) for family in font_families(first)]
    missing = [c for c in letters if c > "~" and not any(f.get_char_index(ord(c)) for f in fonts)]
    if not missing:
        return []
    return [
        f"The figure's fonts lack {' '.join(missing[:8])}, so PDF and PNG show boxes there. "
        "Install Noto Sans CJK, or use SVG or HTML, which take the reader's fonts."
    ]


_TALLEST = 7.9  # inches of panels, so that a legend and a caption still fit on the page
_SMALLEST_FONT = 6.0  # points
_CHARTS: dict[type, Callable[..., None]] = {
    plot_data.LinePlot: charts.lines,
    BoxPlot: charts.boxes,
    plot_data.Heatmap: charts.heatmap,
    plot_data.RankDiagram: charts.ranks,
}
_LOCK = threading.Lock()  # Matplotlib's settings are global, and the app has many threads


def _grid_columns(preset: Preset, count: int) -> int:
    """So many that its panels stay readable, and a few of them do not fill a page."""
    if preset.fixed_height:  # a slide is wide, so it has few rows
        rows = 1 if count <= 3 else 2 if count <= 8 else 3 if count <= 15 else 4 + count // 32
        return math.ceil(count / rows)
    if preset.width < 5:
        return 1 if count <= 2 else 2 if count <= 12 else 3
    return 2 if count in (2, 4) else min(count, 3) if count <= 12 else 4 if count <= 28 else 5


class Painter(Theme):
    """Draws with a user's options, at their preset's size or another. Use it inside `styled`."""

    def __init__(self, options: Options, size: Preset | None = None) -> None:
        super().__init__(size or PRESETS[options.preset], options.grey)
        self.options, self.families = options, font_families(options.font)

    @contextmanager
    def styled(self) -> Iterator[None]:
        font, thin = self.preset.font, 0.6 * self.unit
        settings: Any = {
            "font.family": self.families, "font.size": font, "axes.titlesize": font,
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
            warnings.filterwarnings("ignore", "Glyph .* missing")  # `about_fonts` says it better
            if str(_font_file(self.families[0])).lower().endswith(".otf"):
                rcParams["pdf.fonttype"] = 3  # type 42 can hold only a TrueType font
            yield

    def figure(self, plot: Plot) -> Figure:
        preset, words = self.preset, self.options.title
        parts: Sequence[Any] = plot.plots if isinstance(plot, Panels | Grid) else (plot,)
        columns, tall = self._layout(plot, parts)
        rows = math.ceil(len(parts) / columns)
        height = rows * tall if tall and not preset.fixed_height else preset.height
        figure = Figure((preset.width, height), layout="constrained")
        title = [figure.suptitle(self.wrapped(words, 1.1))] if words else []
        axes = [figure.add_subplot(rows, columns, k + 1) for k in range(len(parts))]
        if isinstance(plot, Grid):
            self._grid(figure, plot, preset.width / columns)
        else:
            self.draw(axes, parts)
        for ax in axes[:-columns]:  # another panel stands below it
            ax.set_xlabel("")
            ax.tick_params(labelbottom=isinstance(plot, Grid) and not plot.shares_x)
        for k, ax in enumerate(axes if isinstance(parts[0], ContourPlot) else ()):
            ax.yaxis.set_visible(k % columns == 0)
        self.relabel(axes)
        sources = [plot] if isinstance(plot, Grid) else [getattr(p, "landscape", p) for p in parts]
        footnotes = dict.fromkeys(getattr(each, "footnote", "") for each in sources)
        self.legend(figure, axes, " ".join(footnotes).strip())
        if not preset.fixed_height:  # the title and the legend must not squeeze the panels
            more = sum(t.get_window_extent().height for t in (*title, *figure.legends)) / figure.dpi
            spare = 0 if tall else min(more, 5 * preset.font / 72)  # a preset allows for so much
            figure.set_figheight(height + more - spare)
        return figure

    def _layout(self, plot: Plot, parts: Sequence[Any]) -> tuple[int, float]:
        """Return the number of columns, and the inches of a row. With 0, the preset's will do."""
        preset, first, count = self.preset, parts[0], len(parts)
        line = 1.2 * preset.font / 72  # inches
        if isinstance(plot, Grid):
            columns = _grid_columns(preset, count)
            rows = math.ceil(count / columns)
            tall = min(preset.width / columns * 0.8, preset.height * 0.65, _TALLEST / rows)
            return columns, max(tall, 0.85) + 3 * line / rows
        columns = min(count, preset.strip_columns)
        if isinstance(first, DesignPlot):
            tall = preset.width / columns * first.frame.height / first.frame.width
            return columns, min(tall, 1.4 * preset.height) + 2.5 * line
        if isinstance(first, ContourPlot):
            return columns, min(preset.width / columns * 0.96, 1.3 * preset.height)
        if isinstance(first, plot_data.RankDiagram):
            lines = self._most_lines(label.text for label in (*first.left, *first.right))
            return 1, first.rows * (0.5 + lines) * line
        if isinstance(first, BoxPlot):
            tall = (4 + len(first.boxes) * self._most_lines(box.name for box in first.boxes)) * line
            return 1, tall if tall > 0.9 * preset.height else 0
        return min(count, 1 if preset.width < 5 else 2), 0

    def _most_lines(self, names: Iterable[str]) -> int:
        return max((self.beside(name).count("\n") + 1 for name in names), default=1)

    def _grid(self, figure: Figure, plot: Grid, width: float) -> None:
        # The type shrinks until a panel is about 27 characters wide.
        font = max(min(self.preset.font, width * 72 / 27 / 0.6), _SMALLEST_FONT)
        panel = Theme(self.preset._replace(font=font), self.grey)
        for ax, part, heading in zip(figure.axes, plot.plots, plot.headings, strict=True):
            charts.lines(panel, ax, part)
            wrapped = panel.wrapped(heading, 0.9, width - 3.8 * font / 72)
            ax.set_title(wrapped, loc="left", fontsize=font * 0.95, pad=3)
            ax.set_xlabel(part.x.label, fontsize=font)
            ax.set_ylabel("")
            ax.tick_params(labelsize=font * 0.9, length=2 * panel.unit, pad=1.5 * panel.unit)
        label = panel.wrapped(self.options.ylabel or plot.y_label, inches=figure.get_figheight())
        figure.supylabel(label, fontsize=font)

    def relabel(self, axes: Sequence[Axes]) -> None:
        """Replace the labels that the axes have. If none has one, the first gets it."""
        ylabel = "" if axes[0].figure.get_supylabel() else self.options.ylabel  # a grid has it
        width, height = np.divide(axes[0].bbox.size, axes[0].figure.dpi)
        for text, inches, labels in (
            (self.options.xlabel, width, [ax.xaxis.label for ax in axes]),
            (ylabel, height, [ax.yaxis.label for ax in axes]),
        ):
            if text:
                for label in [label for label in labels if label.get_text()] or labels[:1]:
                    label.set_text(self.wrapped(text, inches=inches))

    def draw(self, axes: list[Axes], parts: Sequence[plot_data.SinglePlot]) -> None:
        for ax, plot in zip(axes, parts, strict=True):
            if isinstance(plot, ContourPlot):
                charts.ground(self, ax, plot.landscape)
                charts.marks(self, ax, plot)
                ax.set_title(plot.heading, y=1)  # left to find a place, it measures every tick
            elif isinstance(plot, DesignPlot):
                charts.sheet(ax, plot.frame)
                ax.add_artist(charts.Picture(self, ax, plot))
                ax.set_title(plot.heading.replace(": ", "\n") if axes[1:] else plot.heading)
            else:
                _CHARTS[type(plot)](self, ax, plot)
        if isinstance(parts[0], ContourPlot):
            charts.colour_bar(self, axes, parts[0].landscape)


# Without a date, the same figure is the same file.
_METADATA = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
_PIXELS_PER_INCH = 120  # in a notebook; the picture has twice as many, for sharp screens

logging.getLogger("fontTools.subset").setLevel(logging.ERROR)


def overview_svg(plot: Grid | plot_data.RankDiagram, options: Options | None = None) -> str:
    """Draw a figure of several problems for a screen, where its footnote stands beside it."""
    size = PRESETS["wide"]._replace(width=11.0 if isinstance(plot, Grid) else 5.5, font=10)
    untitled = (options or Options()).changed(title="")
    return image(replace(plot, footnote=""), untitled, "svg", 72, lambda _: None, size).decode()


def image(
    plot: Plot,
    options: Options,
    extension: str,
    dpi: int,
    warn: Callable[[list[str]], object],
    size: Preset | None = None,
) -> bytes:
    painter, buffer = Painter(options, size), io.BytesIO()
    with painter.styled():
        figure = painter.figure(plot)
        figure.savefig(buffer, format=extension, dpi=dpi, metadata=_METADATA.get(extension))
        # Still inside `styled`, because finding a font also follows Matplotlib's settings.
        warn(about_fonts(figure, options.font))
        content = buffer.getvalue()
        return _with_font(content, painter.families[0]) if extension == "svg" else content


def _with_font(svg: bytes, family: str) -> bytes:
    """Embed the glyphs in use, so that the text is editable and yet looks the same everywhere."""
    file = _font_file(family)
    settings = subset.Options(flavor="woff", layout_features=["kern"], hinting=False)
    settings.font_number = getattr(file, "face_index", 0)  # a .ttc file holds several fonts
    with subset.load_font(str(file), settings) as font:
        cutter, buffer = subset.Subsetter(settings), io.BytesIO()
        cutter.populate(text=unescape("".join(re.findall(r">([^<]+)</text>", svg.decode()))))
        cutter.subset(font)
        subset.save_font(font, buffer, settings)
    source = f"data:font/woff;base64,{base64.b64encode(buffer.getvalue()).decode()}"
    face = f"@font-face{{font-family:{escape(repr(family), False)};src:url({source})}}"
    return svg.replace(b"</style>", f"{face}</style>".encode(), 1)


def for_python(plot: Plot, options: Options, ax: Any) -> Figure:
    """Draw on the user's axes, or else make a figure that a notebook shows by itself."""
    painter = Painter(options)
    with painter.styled():
        if ax is not None:
            return _onto(ax, painter, plot, options)
        figure = painter.figure(plot)
        figure.draw_without_rendering()  # ticks take their style when they are first drawn
    figure._repr_png_ = partial(_png, figure)  # type: ignore[attr-defined]
    return figure


def _onto(ax: Any, painter: Painter, data: Plot, options: Options) -> Figure:
    parts = data.plots if isinstance(data, Panels | Grid) else (data,)
    axes = np.ravel(ax).tolist()
    if not all(isinstance(each, Axes) for each in axes):
        raise InputError(f"ax must be Matplotlib axes, not {quoted(ax)}.", "ax")
    if len(axes) != len(parts):
        raise InputError(f"This figure has {len(parts)} panels, so ax= needs as many axes.", "ax")
    figure: Figure = axes[0].get_figure(root=True)
    theirs = {text.get_text() for text in figure.findobj(Text)}
    painter.draw(axes, parts)
    for each, heading in zip(axes, data.headings if isinstance(data, Grid) else (), strict=False):
        each.set_title(heading)
    if options.title:
        (figure.suptitle if len(axes) > 1 else axes[0].set_title)(options.title)
    painter.relabel(axes)
    for each in axes:
        if each.get_legend_handles_labels()[0]:
            each.legend(frameon=isinstance(parts[0], ContourPlot))
        # The axes' own texts were made before, so they still follow the user's settings.
        for text in (each.title, each.xaxis.label, each.yaxis.label, *each.get_yticklabels()):
            if "$" in text.get_text() and text.get_text() not in theirs:
                text.set_parse_math(False)
        for text in each.findobj(Text) if options.font else ():
            text.set_fontfamily(painter.families)
    return figure


def _png(figure: Figure) -> tuple[bytes, dict[str, int]]:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=2 * _PIXELS_PER_INCH)
    return buffer.getvalue(), {"width": round(figure.get_figwidth() * _PIXELS_PER_INCH)}
