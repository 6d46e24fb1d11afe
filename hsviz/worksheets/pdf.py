"""A worksheet as a PDF. ReportLab lays it out, so no LaTeX is needed."""

import io
import math
import re
import threading
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, partial
from hashlib import sha256
from itertools import count
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.font_manager import FontProperties, findfont
from matplotlib.path import Path as Outline
from reportlab import platypus
from reportlab.lib import pagesizes
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFError, TTFont

from hsviz.drawing.painter import font_families
from hsviz.worksheets import blocks, maths

_WIDTH, _SIZE = blocks.WIDTH * mm, 10.5
_SIDES = {"left": 0, "centre": 1, "right": 2}
_ALL = (0, 0), (-1, -1)  # the corners of a whole table
_LOCK = threading.Lock()  # ReportLab's fonts are shared, and the app has many threads


@cache
def _font(name: str, file: str | Path) -> Any:
    """Return the font as ReportLab has it, or None if it is of a kind that cannot be embedded."""
    with suppress(TTFError, OSError):
        pdfmetrics.registerFont(font := TTFont(name, str(file)))
        return font


_FONT, _STIX = "sheet", Path(matplotlib.get_data_path(), "fonts", "ttf", "STIXGeneral")
_FACES = [_font(_FONT + face, f"{_STIX}{face}.ttf") for face in ("", "Bol", "Italic", "BolIta")]
pdfmetrics.registerFontFamily(_FONT, *(face.fontName for face in _FACES))


@cache
def _in_a_font(character: str) -> str:
    """Return the markup for a character. If no font can set it, that is its code in brackets."""
    if unicodedata.bidirectional(character) not in ("R", "AL"):  # those would be set backwards
        if all(ord(character) in each.face.charToGlyph for each in _FACES):
            return character
        for family in font_families(first=_STIX.name):
            font = _font(family, findfont(FontProperties(family=[family])))
            if font and ord(character) in font.face.charToGlyph:
                return f'<font name="{family}">{character}</font>'
    return f"[U+{ord(character):04X}]"


def cautions(words: str) -> list[str]:
    if missing := [c for c in dict.fromkeys(words) if c not in _in_a_font(c)]:
        return [f"The PDF cannot set {' '.join(missing[:8])}, so it gives their codes instead."]
    return []


def document(title: str, parts: blocks.Parts, paper: str) -> bytes:
    width, height = getattr(pagesizes, paper.upper())
    frame = platypus.Frame((width - _WIDTH) / 2, 16 * mm, _WIDTH, height - 29 * mm, 0, 0, 0, 0)
    pages = [platypus.PageTemplate(k, [frame], onPageEnd=partial(_foot, count(1))) for k in parts]
    with _LOCK:
        story = []
        for label, part in parts.items():
            story += [platypus.PageBreak(nextTemplate=label), _top(title, label)]
            story += [flowable for block in part for flowable in _block(block)]
        platypus.BaseDocTemplate(
            file := io.BytesIO(),
            pagesize=(width, height),
            pageTemplates=pages,
            invariant=True,  # the same request gives the same bytes
            initialFontName=_FONT,
            title=title,
            author="",
            creator="hsviz",
            subject="",
        ).build(story[1:])
    return file.getvalue()


def _foot(numbers: Iterator[int], canvas: Any, document: Any) -> None:
    """The foot of a page names its sheet, in case the pages get mixed."""
    left = (document.pagesize[0] - _WIDTH) / 2
    canvas.setFont(_FONT, 8)
    canvas.drawString(left, 10 * mm, document.pageTemplate.id)
    canvas.drawRightString(left + _WIDTH, 10 * mm, f"page {next(numbers)}")


def _top(title: str, label: str) -> Any:
    right = _paragraph(f"*{label}*", 11, alignment=_SIDES["right"])
    row = [_paragraph(f"*{blocks.literal(title)}*", 15), right]
    style = [("FONT", *_ALL, _FONT), ("LEFTPADDING", *_ALL, 0), ("RIGHTPADDING", *_ALL, 0)]
    return platypus.Table([row], ["70%", "30%"], style=style, spaceAfter=7)


def _block(block: blocks.Block) -> list[Any]:
    match block:
        case blocks.Heading():
            return [platypus.CondPageBreak(32 * mm), _paragraph(f"*{block}*", 11.5, spaceBefore=7)]
        case blocks.Formula():
            return [_Formula(block)]
        case blocks.Table():
            return [_Shrunk(_table(block))]
    return [_paragraph(block)]


def _table(table: blocks.Table) -> Any:
    air = 3 if table.form else 0
    style = [
        ("FONT", *_ALL, _FONT, _SIZE),
        ("VALIGN", *_ALL, "MIDDLE" if table.form else "TOP"),
        *((f"{side}PADDING", *_ALL, table.padding * mm) for side in ("LEFT", "RIGHT")),
        ("TOPPADDING", *_ALL, air),
        ("BOTTOMPADDING", *_ALL, air + 1.6),
        ("BACKGROUND", (0, 0), (-1, 0), "#eeeeee"),
        *(("ALIGN", (k, 0), (k, -1), c.side.upper()) for k, c in enumerate(table.columns)),
        *([("GRID", *_ALL, 0.3, "#777777")] if table.form else []),
        ("LINEABOVE", (0, 0), (-1, 1), 0.6, "black"),
    ]
    rows: list[blocks.Row] = [[f"*{column.head}*" for column in table.columns]]
    for group in table.groups:
        first, last = len(rows), len(rows) + len(group) - 1
        style += [("LINEBELOW", (0, last), (-1, last), 0.6, "black")]
        style += [("SPAN", (k, first), (k, last)) for k, e in enumerate(group[-1]) if e is None]
        rows += group
    widths = [(c.width + 2 * table.padding) * mm if c.width else None for c in table.columns]
    entries = [list(map(_entry, row, table.columns)) for row in rows]
    return platypus.Table(entries, widths, style=style)


def _entry(entry: object, column: blocks.Column) -> Any:
    """Return a table's entry. A bare number gets no paragraph, which is slow to lay out."""
    words = "" if entry is None else blocks.shown(entry)
    if re.fullmatch("[−0-9.]*", words):
        return words
    words = words if column.width else blocks.unbroken(words)
    return _paragraph(words, alignment=_SIDES[column.side], splitLongWords=False)


def _paragraph(words: str, size: float = _SIZE, **style: Any) -> Any:
    markup = re.sub("[^ -~]", lambda found: _in_a_font(found[0]), blocks.as_html(words))
    markup = markup.replace("<sub>", '<sub rise="2">').replace("<sup>", '<sup rise="4">')
    style |= {"fontName": _FONT, "fontSize": size, "leading": 1.2 * size, "spaceAfter": 2.5}
    return platypus.Paragraph(markup, ParagraphStyle("", **style))


class _Shrunk(platypus.Flowable):  # type: ignore[misc]
    """A table in one piece, made smaller if it is wider than the text."""

    def __init__(self, table: Any) -> None:
        super().__init__()
        width, height = table.wrap(0, math.inf)  # with no width to fill, it takes what it needs
        self._table, self._scale = table, min(1, _WIDTH / width)
        self.width, self.height, self.spaceAfter = _WIDTH, self._scale * height + 2, 4

    def draw(self) -> None:
        self.canv.scale(self._scale, self._scale)
        self._table.drawOn(self.canv, 0, 0)


class _Formula(platypus.Flowable):  # type: ignore[misc]
    """A formula drawn as curves. Its LaTeX lies under it, unseen, for search and screen readers."""

    def __init__(self, latex: str) -> None:
        super().__init__()
        self._latex, box = latex, maths.extent(latex)
        self._baseline, self._end = max(-box.y0, 2.5) + 2, box.x1
        self.width, self.height = _WIDTH, self._baseline + max(box.y1, 8) + 1.5

    def draw(self) -> None:
        canvas, source = self.canv, f"${self._latex}$"
        canvas.translate(20, self._baseline)
        name = "formula" + sha256(source.encode()).hexdigest()[:16]
        if not canvas.hasForm(name):  # stored once for all copies
            canvas.beginForm(name, -20, -200, _WIDTH, 200)
            canvas.drawPath(_traced(canvas, self._latex), stroke=0, fill=1, fillMode=1)
            canvas.endForm()
        canvas.doForm(name)
        canvas.setFont(_FONT, _SIZE)
        canvas.scale(self._end / canvas.stringWidth(source), 1)
        canvas.drawString(0, 0, source, mode=3)  # invisible


def _traced(canvas: Any, latex: str) -> Any:
    """Turn Matplotlib's outline of a formula, which has quadratic curves, into ReportLab's."""
    path = canvas.beginPath()
    segments: Any = maths.outline(latex).iter_bezier()  # pairs, whatever Matplotlib's types say
    for curve, code in segments:
        if code == Outline.CURVE3:  # PDF has only cubic curves
            start, pull, end = curve.control_points
            path.curveTo(*(start + 2 * pull) / 3, *(end + 2 * pull) / 3, *end)
        elif code == Outline.MOVETO:
            path.moveTo(*curve.control_points[-1])
        else:
            path.lineTo(*curve.control_points[-1])
    return path
