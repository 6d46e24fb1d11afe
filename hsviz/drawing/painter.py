"""Lays a figure out on its page with Matplotlib, and writes it as PNG, SVG or PDF."""

import base64
import io
import logging
import re
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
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
from hsviz.runs.plot_data import BoxPlot, ContourPlot, DesignPlot, Grid, LinePlot, Panels, Plot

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
    missing = [character for character in letters if not character.isascii()]
    for family in font_families(first):
        font = font_manager.get_font(_font_file(family))
        missing = [character for character in missing if not font.get_char_index(ord(character))]
    if not missing:
        return []
    return [
        f"The figure's fonts lack {' '.join(missing[:8])}, so PDF and PNG show boxes there. "
        "Install Noto Sans CJK, or use SVG or HTML, which take the reader's fonts."
    ]


_TALLEST = 7.9  # inches of panels, so that a legend and a caption still fit on the page
_SMALLEST_FONT = 6.0  # points


def _columns(theme: Theme, count: int) -> int:
    if theme.preset.fixed_height:  # a wide slide
        rows = 1 if count <= 3 else 2 if count <= 8 else 3 if count <= 15 else 4 + count // 32
        return -(-count // rows)
    if theme.preset.width < 5:
        return 1 if count <= 2 else 2 if count <= 12 else 3
    return 2 if count in (2, 4) else min(count, 3) if count <= 12 else 4 if count <= 28 else 5


def _grid(theme: Theme, figure: Figure, plot: Grid) -> None:
    preset, count = theme.preset, len(plot.plots)
    columns = _columns(theme, count)
    rows, width = -(-count // columns), preset.width / columns
    # The type shrinks until a panel is about 27 characters wide.
    font = max(min(preset.font, width * 72 / 27 / 0.6), _SMALLEST_FONT)
    letters = 0.87 if font > _SMALLEST_FONT else 0.95  # their width in a heading
    tall = max(min(width * 0.8, preset.height * 0.65, _TALLEST / rows), 0.85)
    panel = Theme(preset._replace(width=width, height=tall * 0.7, font=font), theme.grey)
    axes = list(figure.subplots(rows, columns, squeeze=False).ravel())
    for k, (ax, part, heading) in enumerate(zip(axes, plot.plots, plot.headings, strict=False)):
        charts.lines(panel, ax, part, 1, 1)
        at_bottom = k + columns >= count
        wrapped = panel.wrapped(heading, letters, width - 3.8 * font / 72)
        ax.set_title(wrapped, loc="left", fontsize=font * 0.95, pad=3)
        ax.set_xlabel(part.x.label if at_bottom else "", fontsize=font)
        ax.set_ylabel("")
        ax.tick_params(labelsize=font * 0.9, length=2 * panel.unit, pad=1.5 * panel.unit)
        ax.tick_params(labelbottom=at_bottom or not plot.shares_x)
    for ax in axes[count:]:
        ax.remove()
    figure.supylabel(panel.wrapped(plot.y_label, inches=rows * tall), fontsize=font)
    text = Theme(preset._replace(font=min(preset.font, font * 1.4)), theme.grey)
    _finish(text, figure, plot.footnote, rows * tall + 0.3)


def _finish(theme: Theme, figure: Figure, footnote: str, height: float) -> None:
    """Add the legend, and make the page tall enough for it and the title beside `height`."""
    lines = theme.legend(figure, figure.axes, footnote)
    lines += f"{figure.get_suptitle()}\n{theme.wrapped(footnote, 0.8)}".count("\n") + 1
    if not theme.preset.fixed_height:
        figure.set_figheight(height + lines * theme.preset.font * 1.35 / 72)


_LOCK = threading.Lock()  # Matplotlib's settings are global, and the app has many threads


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
        figure = Figure((self.preset.width, self.preset.height), layout="constrained")
        if self.options.title:
            figure.suptitle(self.wrapped(self.options.title, 1.1))
        plots: Sequence[Any] = plot.plots if isinstance(plot, Panels) else (plot,)
        if isinstance(plot, Grid):
            _grid(self, figure, replace(plot, y_label=self.options.ylabel or plot.y_label))
        elif isinstance(plot, plot_data.RankDiagram):
            lines = charts.ranks(self, figure.subplots(), plot)
            height = plot.rows * (0.55 + 1.2 * lines) * self.preset.font / 72
            _finish(self, figure, plot.footnote, height)
        elif isinstance(plots[0], DesignPlot):
            self._pictures(figure, plots)
        else:
            self._panels(figure, plots)
        self.relabel([ax for ax in figure.axes if ax.get_label() != "<colorbar>"])
        return figure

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

    def _pictures(self, figure: Figure, plots: Sequence[Any]) -> None:
        """One picture, or a strip of them."""
        preset, frame = self.preset, plots[0].frame
        columns = min(len(plots), preset.strip_columns)
        rows, line = -(-len(plots) // columns), preset.font / 36  # inches, for a heading
        tall = min(preset.width / columns * frame.height / frame.width, 1.4 * preset.height)
        if not preset.fixed_height:
            figure.set_figheight(rows * (tall + 1.5 * line) + (line if self.options.title else 0))
        for place, plot in enumerate(plots, start=1):
            self.draw(ax := figure.add_subplot(rows, columns, place), plot)
            ax.set_title(plot.heading.replace(": ", "\n") if columns > 1 else plot.heading)

    def _panels(self, figure: Figure, plots: Sequence[plot_data.SinglePlot]) -> None:
        preset, first = self.preset, plots[0]
        contours = isinstance(first, ContourPlot)
        columns = min(len(plots), preset.strip_columns if contours else 1 + (preset.width > 5))
        rows = -(-len(plots) // columns)
        height = preset.height
        if not preset.fixed_height and contours:
            height = min(preset.width / columns * 0.85, preset.height * 1.2) * rows + 0.7
        elif not preset.fixed_height and isinstance(first, BoxPlot):  # two lines for each name
            height = max(height, 0.7 + len(first.boxes) * 2.4 * preset.font / 72)
        figure.set_figheight(height)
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
        footnotes = [plot.footnote for plot in plots if isinstance(plot, LinePlot | BoxPlot)]
        if isinstance(first, ContourPlot):
            charts.colour_bar(self, figure, used, first.landscape)
            footnotes = [first.landscape.footnote]
        legend_rows = self.legend(figure, used, " ".join(filter(None, footnotes)))
        if not preset.fixed_height and not contours:  # a long legend must not squeeze the plot
            figure.set_figheight(height + max(legend_rows - 2, 0) * preset.font * 1.35 / 72)

    def draw(self, ax: Axes, plot: plot_data.SinglePlot, share: float = 1, tall: float = 1) -> None:
        """`share` and `tall` are how much of the figure's width and height the axes have."""
        if isinstance(plot, LinePlot):
            charts.lines(self, ax, plot, share, tall)
        elif isinstance(plot, BoxPlot):
            charts.boxes(self, ax, plot)
        elif isinstance(plot, plot_data.Heatmap):
            charts.heatmap(self, ax, plot)
        elif isinstance(plot, ContourPlot):
            charts.ground(self, ax, plot.landscape)
            charts.marks(self, ax, plot, share**0.25)
            ax.set_title(plot.heading, y=1)  # left to find a place, it measures every tick again
        elif isinstance(plot, DesignPlot):
            charts.sheet(ax, plot.frame)
            charts.picture(self, ax, plot)
            ax.set_title(plot.heading)
        else:
            charts.ranks(self, ax, plot)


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
        charts.colour_bar(painter, figure, axes, parts[0].landscape)
    if isinstance(data, Grid):
        for each, heading in zip(axes, data.headings, strict=True):
            each.set_title(heading)
    if options.title:
        (figure.suptitle if len(axes) > 1 else axes[0].set_title)(options.title)
    painter.relabel(axes)
    # The axes' own texts were made before, so they still follow the user's settings.
    for each in axes:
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
