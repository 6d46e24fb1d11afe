"""The few choices that an exported figure has."""

from typing import Literal, Self

from pydantic import Field, model_validator

from hsviz.errors import blame, choice
from hsviz.experiment.parts import Model, one_line
from hsviz.experiment.view import View
from hsviz.figures.presets import PRESETS


class Options(Model):
    preset: str = "column"
    title: str = ""
    grey: bool = False
    x: Literal["generations", "evaluations"] | None = None  # None: as on the screen
    view: View = Field(default_factory=View)  # the scale, the measure, the generation, the slice

    @model_validator(mode="after")
    def _check(self) -> Self:
        with blame("preset"):
            self._respell(preset=choice(self.preset, "preset", PRESETS))
        self._respell(title=one_line(self.title, "title", 200))
        return self
