"""The fonts of a figure, and a caution about the characters that none of them has."""

from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from functools import cache

from matplotlib import font_manager

from hsviz.runs.plot_data import Plot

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
