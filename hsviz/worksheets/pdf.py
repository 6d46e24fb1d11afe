"""A worksheet as a PDF. ReportLab lays it out, so no LaTeX is needed."""

import io
import threading
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from functools import cache, lru_cache
from hashlib import sha256
from html import escape
from itertools import chain, groupby
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path as Outline
from reportlab import platypus
from reportlab.lib import pagesizes
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFError, TTFont

from hsviz.drawing.painter import font_families
from hsviz.worksheets import blocks, maths

_BUNDLED = Path(matplotlib.get_data_path(), "fonts", "ttf")
_PLAIN, _BOLD, _ITALIC = (str(_BUNDLED / f"STIXGeneral{s}.ttf") for s in ("", "Bol", "Italic"))


@cache
def _registered(file: str) -> Any:
    """Return the font as ReportLab has it, or None if it is of a kind that cannot be embedded."""
    with suppress(TTFError, OSError):
        pdfmetrics.registerFont(font := TTFont(Path(file).stem, file))
        return font


@lru_cache(maxsize=4096)
def _font_with(character: str, wanted: str = _PLAIN) -> str | None:
    """Return the name of a font that has the character: `wanted`, if possible."""
    if unicodedata.bidirectional(character) in ("R", "AL"):
        return None  # it would be set backwards
    spare = (font_manager.findfont(FontProperties(family=name)) for name in font_families())
    fonts = filter(None, map(_registered, chain([wanted, _PLAIN], spare)))
    return next((font.fontName for font in fonts if ord(character) in font.face.charToGlyph), None)


_FONT = _registered(_PLAIN).fontName
_SIZE = 10.5
_PAPERS = {"a4": pagesizes.A4, "letter": pagesizes.LETTER}
_SIDES = {"left": 0, "centre": 1, "right": 2}
_FILES = {"plain": _PLAIN, "raised": _PLAIN, "bold": _BOLD, "symbol": _ITALIC}
_LOCK = threading.Lock()  # ReportLab's fonts are shared, and the app has many threads


def pdf(parts: Sequence[blocks.Part], paper: str) -> bytes:
    file, (width, height) = io.BytesIO(), _PAPERS[paper]
    left, foot = (width - blocks.WIDTH * mm) / 2, _Foot()
    with _LOCK:
        frame = platypus.Frame(left, 16 * mm, blocks.WIDTH * mm, height - 29 * mm, 0, 0, 0, 0)
        document = platypus.BaseDocTemplate(
            file,
            pagesize=(width, height),
            pageTemplates=[platypus.PageTemplate(frames=[frame], onPageEnd=foot.draw)],
            title=parts[0].title,
            author="",
            subject="",
            creator="hsviz",
            invariant=True,  # the same request gives the same bytes
            initialFontName=_FONT,
        )
        story = []
        for part in parts:
            story += [platypus.PageBreak(), foot.start(part.label), *_top(part)]
            story += [flowable for block in part.blocks for flowable in _block(block)]
        document.build(story[1:])
    return file.getvalue()


def cautions(words: str) -> list[str]:
    if missing := [c for c in dict.fromkeys(words) if not _font_with(c)]:
        return [f"The PDF cannot set {' '.join(missing[:8])}, so it gives their codes instead."]
    return []


class _Foot:
    """The foot of a page names its sheet, in case the pages get mixed."""

    def __init__(self) -> None:
        self._label, self._page = "", 0

    def start(self, label: str) -> Any:
        def begin(_: Any) -> None:
            self._label, self._page = label, 0

        return platypus.flowables.CallerMacro(drawCallable=begin)

    def draw(self, canvas: Any, document: Any) -> None:
        self._page += 1
        left = (document.pagesize[0] - blocks.WIDTH * mm) / 2
        canvas.setFont(_FONT, 8)
        canvas.drawString(left, 10 * mm, self._label)
        canvas.drawRightString(left + blocks.WIDTH * mm, 10 * mm, f"page {self._page}")


def _top(part: blocks.Part) -> list[Any]:
    entries = [
        _paragraph(blocks.bold(part.title), 15),
        _paragraph(blocks.bold(part.label), 11, "right"),
    ]
    flush = [(f"{side}PADDING", (0, 0), (-1, -1), 0) for side in ("LEFT", "RIGHT", "TOP")]
    top = platypus.Table(
        [entries], [0.7 * blocks.WIDTH * mm, 0.3 * blocks.WIDTH * mm], style=[*flush, _font(_SIZE)]
    )
    name = [platypus.Spacer(0, 7), _paragraph(blocks.text("Name: {}", "_" * 48))]
    return [top, *name] if part.named else [top]


def _block(block: blocks.Block) -> list[Any]:
    match block:
        case blocks.Heading(words):
            room = platypus.CondPageBreak(32 * mm)
            return [room, platypus.Spacer(0, 5), _paragraph(blocks.bold(words), 11.5)]
        case blocks.Paragraph(words):
            return [_paragraph(words)]
        case blocks.Formula(latex):
            return [_Formula(latex)]
        case blocks.Table():
            return [platypus.Spacer(0, 2), _table(block), platypus.Spacer(0, 4)]


def _table(table: blocks.Table) -> Any:
    scale, widths = table.layout()
    size, air = _SIZE * scale, 3.6 if table.form else 0.6
    rows = [[blocks.bold(c.head) for c in table.columns], *(row for g in table.groups for row in g)]
    everywhere = (0, 0), (-1, -1)
    style = [
        _font(size),
        ("VALIGN", *everywhere, "MIDDLE" if table.form else "TOP"),
        *((f"{side}PADDING", *everywhere, blocks.PADDING * mm) for side in ("LEFT", "RIGHT")),
        ("TOPPADDING", *everywhere, air - 0.6),
        ("BOTTOMPADDING", *everywhere, air + 1),
        ("BACKGROUND", (0, 0), (-1, 0), "#eeeeee"),
        *(("ALIGN", (k, 0), (k, -1), c.side.upper()) for k, c in enumerate(table.columns)),
        *([("GRID", *everywhere, 0.3, "#777777")] if table.form else []),
        ("LINEABOVE", (0, 0), (-1, 1), 0.6, "black"),
    ]
    first = 1
    for group in table.groups:
        last = first + len(group) - 1
        style += [("LINEBELOW", (0, last), (-1, last), 0.6, "black")]
        style += [("NOSPLIT", (0, first), (-1, last))]
        shared = [k for k, entry in enumerate(group[-1]) if entry is blocks.SAME_BOX]
        style += [("SPAN", (k, first), (k, last)) for k in shared]
        first = last + 1
    entries = [
        [
            _entry(entry, size, column.side, wraps=bool(column.room) and not table.form)
            for entry, column in zip(row, table.columns, strict=True)
        ]
        for row in rows
    ]
    return platypus.Table(
        entries, [w * mm for w in widths], style=style, repeatRows=1, hAlign="LEFT"
    )


def _font(size: float) -> tuple[Any, ...]:
    return "FONT", (0, 0), (-1, -1), _FONT, size, 1.2 * size


def _entry(entry: blocks.Piece, size: float, side: str, wraps: bool) -> Any:
    """Return a table's entry. A bare number gets no paragraph, which is slow to lay out."""
    first, *more = blocks.as_text(entry) or (blocks.Span(""),)
    if wraps or more or first.style != "plain":
        return _paragraph(entry, size, side)
    return first.text


def _paragraph(piece: blocks.Piece, size: float = _SIZE, side: str = "left") -> Any:
    return platypus.Paragraph("".join(map(_markup, blocks.as_text(piece))), _style(size, side))


@cache
def _style(size: float, side: str) -> Any:
    return ParagraphStyle(
        "",
        fontName=_FONT,
        fontSize=size,
        leading=1.2 * size,
        alignment=_SIDES[side],
        spaceAfter=2.5,
    )


def _markup(span: blocks.Span) -> str:
    marked = ""
    for font, run in groupby(span.text, lambda letter: _font_with(letter, _FILES[span.style])):
        words = "".join(escape(c) if font else f"[U+{ord(c):04X}]" for c in run)
        marked += words if font in (_FONT, None) else f'<font name="{font}">{words}</font>'
    if span.subscript:
        marked += f'<sub rise="2" size="7.5">{span.subscript}</sub>'
    return f'<super rise="4" size="7.5">{marked}</super>' if span.style == "raised" else marked


class _Formula(platypus.Flowable):  # type: ignore[misc]
    """A formula drawn as curves. Its LaTeX lies under it, unseen, for search and screen readers."""

    _INDENT = 20

    def __init__(self, latex: str) -> None:
        super().__init__()
        self._latex, box = latex, maths.extent(latex)
        self._baseline, self._end = max(-box.y0, 2.5) + 2, box.x1
        self.width, self.height = blocks.WIDTH * mm, self._baseline + max(box.y1, 8) + 1.5

    def draw(self) -> None:
        canvas = self.canv
        canvas.translate(self._INDENT, self._baseline)
        name = "formula" + sha256(self._latex.encode()).hexdigest()[:16]
        if not canvas.hasForm(name):  # stored once for all copies
            canvas.beginForm(name, -self._INDENT, -200, self.width, 200)
            canvas.drawPath(_traced(canvas, self._latex), stroke=0, fill=1, fillMode=1)
            canvas.endForm()
        canvas.doForm(name)
        source = f"${self._latex}$"
        canvas.saveState()
        hidden = canvas.beginText(0, 0)
        hidden.setFont(_FONT, _SIZE)
        hidden.setTextRenderMode(3)
        hidden.setHorizScale(100 * self._end / canvas.stringWidth(source, _FONT, _SIZE))
        hidden.textOut(source)
        canvas.drawText(hidden)
        canvas.restoreState()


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
