"""Writes a figure as PNG, SVG or PDF."""

import base64
import io
import logging
import re
from dataclasses import replace
from html import unescape

from fontTools import subset
from matplotlib import font_manager

from hsviz.export.options import Options
from hsviz.figures.presets import PRESETS
from hsviz.figures.static.painter import Painter
from hsviz.runs.plot_data import Grid, Plot, RankDiagram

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
