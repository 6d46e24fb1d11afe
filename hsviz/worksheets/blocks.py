"""The blocks that a page is made of.

Words are strings with three marks: `*bold*`, a symbol such as `$x_1$`, and an exponent as in
`10^9`. A user's own text goes through `literal`, so that it holds no mark.
"""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Literal, NamedTuple

WIDTH = 174  # of the text, in millimetres
_TAGS = (
    (r"<", "&lt;"),
    (r"\*(.*?)\*", r"<b>\1</b>"),
    (r"\$([^$]*)_(\w+)\$", r"<i>\1</i><sub>\2</sub>"),
    (r"\$(.*?)\$", r"<i>\1</i>"),
    (r"\^(−?\d+)", r"<sup>\1</sup>"),
)


def literal(words: str) -> str:
    return re.sub("[*$_^&]", lambda mark: f"&#{ord(mark[0])};", words)


def shown(piece: object) -> str:
    """Write a decimal number with a real minus sign, and with a power of ten if it is long."""
    if not isinstance(piece, Decimal):
        return str(piece)
    digits = f"{piece:f}" if not piece or -7 <= piece.adjusted() < 8 else f"{piece:e}"
    return digits.replace("e", "×10^").replace("+", "").replace("-", "−")


def text(template: str, *pieces: object) -> str:
    return template.format(*map(shown, pieces))


def unbroken(words: str) -> str:
    return words.replace(" ", "\N{NO-BREAK SPACE}")


def as_html(words: str) -> str:
    """Turn the marks into tags."""
    for mark, tag in _TAGS:
        words = re.sub(mark, tag, words)
    return words


class Heading(str):
    """The words above a section."""


class Formula(str):
    """A line of LaTeX."""


class Column(NamedTuple):
    head: str
    side: Literal["left", "centre", "right"] = "centre"
    width: float = 0  # in millimetres, at which its words wrap; 0 makes it as wide as they are


Row = Sequence[object]  # of words and numbers. None makes the box above it taller.


class Table(NamedTuple):
    """It stays on one page, and shrinks if it is too wide."""

    columns: Sequence[Column]
    groups: Sequence[Sequence[Row]]  # a line separates them
    form: bool = False  # to be filled in: ruled, and with tall rows

    @property
    def padding(self) -> float:
        """The millimetres on each side of an entry."""
        return 1.6 if self.form else 2.4

    def by_page(self) -> list["Block"]:
        """Split it between its groups into tables that each fit a page."""
        size = (26 if self.form else 42) // len(self.groups[0])
        starts = range(0, len(self.groups), size)
        return [self._replace(groups=self.groups[start : start + size]) for start in starts]


Block = str | Heading | Formula | Table  # plain words are a paragraph
# The sheets, the answers and the marking key, by their labels. Each starts on a new page.
Parts = Mapping[str, Sequence[Block]]
