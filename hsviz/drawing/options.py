"""The choices that an exported figure or table has, and a figure's sizes."""

import re
from contextlib import suppress
from difflib import get_close_matches
from functools import cache
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import AfterValidator, Field, ValidationInfo, field_validator

from hsviz.errors import InputError, choice, quoted, whole
from hsviz.experiment.model import Model, one_line
from hsviz.experiment.view import View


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
MOST_DIGITS = 17  # a float has no more


class Options(Model):
    preset: Annotated[str, AfterValidator(lambda name: choice(name, "preset", PRESETS))] = "column"
    title: str = ""
    xlabel: str = ""  # empty: the figure's own
    ylabel: str = ""
    font: str = ""
    digits: int | None = None  # of a table's results. None: enough to tell them apart
    grey: bool = False
    x: Literal["generations", "evaluations"] | None = None  # None: as on the screen
    view: View = Field(default_factory=View)  # the scale, the measure, the generation, the slice
    share_code: bool = False  # whether a user's code, data and paths may go into the file

    def with_view(self, **changes: Any) -> Self:
        return self.changed(view=self.view.changed(**changes))

    @field_validator("title", "xlabel", "ylabel")
    @classmethod
    def _on_one_line(cls, text: str, field: ValidationInfo) -> str:
        return one_line(text, str(field.field_name), 200)

    @field_validator("digits", mode="before")
    @classmethod
    def _possible_digits(cls, digits: object) -> int | None:
        return None if digits is None else whole(digits, "digits", 1, MOST_DIGITS)

    @field_validator("font")
    @classmethod
    def _installed_font(cls, font: str) -> str:
        if not (wanted := font.strip().lower()):
            return ""
        names = {name.lower(): name for name in font_names()}
        if wanted in names:
            return names[wanted]
        alike = [name for name in names if name.startswith(wanted)][:3]  # typed only in part
        alike = alike or get_close_matches(wanted[:40], names, n=3, cutoff=0.7)
        offered = ", ".join([*(names[name] for name in alike), "STIXGeneral"])  # Matplotlib has it
        advice = f"Use another, such as {offered}, which looks like Times."
        raise InputError(f"No font called {quoted(font)} is installed. {advice}")


@cache  # every copy of some options checks its font, and the search reads folders
def font_names() -> list[str]:
    """Return the installed fonts, except those that hold only Matplotlib's mathematical signs."""
    from matplotlib import font_manager  # slow to import

    # Matplotlib lists the fonts only once, and so misses those that were installed later.
    known = {font.fname for font in font_manager.fontManager.ttflist}
    for file in set(font_manager.findSystemFonts()) - known:
        with suppress(OSError, RuntimeError, ValueError):  # of a kind that it cannot read
            font_manager.fontManager.addfont(file)
    signs = re.compile(r"cm[a-z]+10|STIXSize.*|STIXNon.*|DejaVu .* Display|Last Resort.*|\..*")
    return sorted(name for name in font_manager.get_font_names() if not signs.fullmatch(name))
