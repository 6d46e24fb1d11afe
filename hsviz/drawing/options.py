"""The choices that an exported figure has, and its sizes."""

from typing import Any, Literal, NamedTuple, Self

from pydantic import Field, field_validator

from hsviz.errors import choice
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


class Options(Model):
    preset: str = "column"
    title: str = ""
    grey: bool = False
    x: Literal["generations", "evaluations"] | None = None  # None: as on the screen
    view: View = Field(default_factory=View)  # the scale, the measure, the generation, the slice
    share_code: bool = False  # whether a user's code, data and paths may go into the file

    def with_view(self, **changes: Any) -> Self:
        return self.changed(view=self.view.changed(**changes))

    @field_validator("preset")
    @classmethod
    def _known_preset(cls, preset: str) -> str:
        return choice(preset, "preset", PRESETS)

    @field_validator("title")
    @classmethod
    def _on_one_line(cls, title: str) -> str:
        return one_line(title, "title", 200)
