"""The blocks that a page is made of. Only a `Formula` holds LaTeX; all other text is literal."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, NamedTuple

WIDTH = 174.0  # of the text, in millimetres
PADDING = 1.4  # on each side of an entry
_LETTER = 1.85  # a generous width of one character
_SPARE = 0.6  # or a short heading may wrap


class Span(NamedTuple):
    text: str
    style: Literal["plain", "bold", "symbol", "raised"] = "plain"
    subscript: str = ""  # of a symbol


Text = tuple[Span, ...]
Piece = Text | str | int | Decimal
SAME_BOX: Text = (Span(" "),)  # an entry of a form that belongs to the one above it


def text(template: str, *pieces: Piece) -> Text:
    """Fill each `{}` with a literal piece. Only the template may use `*bold*` and `$x_j$`."""
    spans: list[Span] = []
    waiting = list(pieces)
    for part in filter(None, re.split(r"(\{\}|\*.*?\*|\$.*?\$)", template)):
        if part == "{}":
            spans += as_text(waiting.pop(0))
        elif part[0] == "$":
            letter, _, index = part[1:-1].partition("_")
            spans.append(Span(letter, "symbol", index))
        else:
            spans.append(Span(part[1:-1], "bold") if part[0] == "*" else Span(part))
    return tuple(spans)


def as_text(piece: Piece) -> Text:
    if isinstance(piece, tuple):
        return piece
    if not isinstance(piece, Decimal):
        return (Span(str(piece)),)
    if not piece or -7 <= piece.adjusted() < 8:
        return (Span(f"{piece:f}".replace("-", "−")),)
    mantissa, exponent = f"{piece:e}".replace("-", "−").replace("+", "").split("e")
    return Span(f"{mantissa}×10"), Span(exponent, "raised")


def joined(pieces: Iterable[Piece], between: str = " ") -> Text:
    return tuple(span for piece in pieces for span in (Span(between), *as_text(piece)))[1:]


def bold(piece: Piece) -> Text:
    return tuple(Span(s.text, "bold") if s.style == "plain" else s for s in as_text(piece))


def unbroken(words: Text) -> Text:
    """Use no-break spaces, so that a line ends between two calculations and not inside one."""
    return tuple(s._replace(text=s.text.replace(" ", "\N{NO-BREAK SPACE}")) for s in words)


@dataclass(frozen=True)
class Heading:
    text: Text


@dataclass(frozen=True)
class Paragraph:
    text: Text


@dataclass(frozen=True)
class Formula:
    latex: str


@dataclass(frozen=True)
class Column:
    head: Piece
    side: Literal["left", "centre", "right"] = "centre"
    room: float = 0  # its share of the spare width, for handwriting or for text that wraps


TableRow = Sequence[Piece]


@dataclass(frozen=True)
class Table:
    columns: Sequence[Column]
    groups: Sequence[Sequence[TableRow]]  # a line separates them, and a page never splits one
    form: bool = False  # to be filled in: ruled, and with tall rows

    def layout(self) -> tuple[float, list[float]]:
        """Return the scale of the letters, and the width of each column in millimetres."""
        rows = [[bold(c.head) for c in self.columns], *(row for g in self.groups for row in g)]
        needs = [max(map(_width, entries)) for entries in zip(*rows, strict=True)]
        for place, column in enumerate(self.columns):
            if column.room:
                needs[place] = max(needs[place], 13) if self.form else min(needs[place], 50)
        air = 2 * PADDING * len(needs)
        scale = min(1, (WIDTH - air) / sum(needs))
        spare, shares = WIDTH - air - scale * sum(needs), sum(c.room for c in self.columns)
        extras = [
            spare * column.room / shares if shares else min(spare / len(needs), 5)
            for column in self.columns
        ]
        return scale, [scale * n + 2 * PADDING + e for n, e in zip(needs, extras, strict=True)]


def _width(entry: Piece) -> float:
    """Estimate an entry's width. Capitals and signs are wider than digits."""
    width = 0.0
    for span in as_text(entry):
        letters = sum(
            1.6 if c.isupper() or not c.isascii() or c in "<>=+mw" else 1 for c in span.text
        )
        width += letters * (1.1 if span.style == "bold" else 1) + 0.8 * len(span.subscript)
    return _LETTER * width + _SPARE


Block = Heading | Paragraph | Formula | Table


@dataclass(frozen=True)
class Part:
    """A sheet, an answer or the marking key. Each starts on a new page."""

    title: str
    label: str  # beside the title, and at the foot of each of its pages
    blocks: Sequence[Block]
    named: bool = False  # has a line for the student's name
