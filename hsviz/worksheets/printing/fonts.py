"""The PDF's fonts: STIX, which comes with Matplotlib, and the figures' for other letters."""

import unicodedata
from functools import cache, lru_cache
from pathlib import Path

import matplotlib
from matplotlib import font_manager
from matplotlib.font_manager import FontProperties
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFError, TTFont

from hsviz.drawing.painter import installed

_BUNDLED = Path(matplotlib.get_data_path(), "fonts", "ttf")
PLAIN, BOLD, ITALIC = (str(_BUNDLED / f"STIXGeneral{style}.ttf") for style in ("", "Bol", "Italic"))


@cache
def registered(file: str) -> str:
    """Register the font with ReportLab, and return its name there."""
    name = Path(file).stem
    pdfmetrics.registerFont(TTFont(name, file))
    return name


@lru_cache(maxsize=4096)
def font_with(character: str, wanted: str = PLAIN) -> str | None:
    """Return the file of a font that has the character: `wanted`, if possible."""
    if unicodedata.bidirectional(character) in ("R", "AL"):
        return None  # it would be set backwards
    if ord(character) in _characters(wanted):
        return wanted
    files = [PLAIN, *(font_manager.findfont(FontProperties(family=name)) for name in installed())]
    return next((file for file in files if ord(character) in _characters(file)), None)


@cache
def _characters(file: str) -> frozenset[int]:
    try:
        return frozenset(TTFont("", file).face.charToGlyph)
    except (TTFError, OSError):  # not every kind of font can be embedded
        return frozenset()
