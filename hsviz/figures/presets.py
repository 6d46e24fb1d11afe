"""The physical sizes that figures are made at."""

from typing import NamedTuple


class Preset(NamedTuple):
    title: str
    width: float  # inches
    height: float
    font: float  # points
    strip_columns: int
    fixed_height: bool = False  # otherwise it grows for square contours or a long legend


PRESETS = {
    "column": Preset("One column", 3.5, 2.8, 8, 2),
    "wide": Preset("Two columns", 7.16, 3.6, 9, 3),
    "slide": Preset("Slide", 40 / 3, 7.5, 19, 3, fixed_height=True),
}
