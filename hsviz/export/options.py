"""The few choices that an exported figure has."""

from typing import Any, Literal, Self

from pydantic import Field, field_validator

from hsviz.errors import choice
from hsviz.experiment.model import Model, one_line
from hsviz.experiment.view import View
from hsviz.figures.presets import PRESETS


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
