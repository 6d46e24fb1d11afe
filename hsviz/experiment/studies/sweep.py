"""One or two parameters on a grid, with several runs at each point, on one problem or several."""

from functools import lru_cache
from itertools import product
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, ValidationInfo, field_validator, model_validator

from hsviz.core.search import checked_ni
from hsviz.errors import InputError, blame
from hsviz.experiment.model import Texts, Whole
from hsviz.experiment.problem_spec import ProblemSpec
from hsviz.experiment.run_spec import Setup, check_is_harmony_search
from hsviz.experiment.studies.axes import Axis, axis_labels, usual_grid
from hsviz.experiment.study import Cell, ChosenStudy, check_problems, distinct


def _usual_axis(settings: dict[str, Any]) -> tuple[str]:
    setup = settings.get("algorithm") or Setup()
    name = "hmcr" if "hmcr" in axis_labels(setup) else "ni"
    return (f"{name}={usual_grid(name, setup)}",)


class Sweep(ChosenStudy):
    kind: Literal["sweep"] = "sweep"
    problems: tuple[ProblemSpec, ...]
    algorithm: Setup = Field(default_factory=Setup)
    ni: Whole = 2000
    runs: Whole = 10
    vary: Texts = Field(default_factory=_usual_axis)

    @field_validator("vary")
    @classmethod
    def _in_one_spelling(cls, texts: tuple[str, ...], info: ValidationInfo) -> tuple[str, ...]:
        if len(texts) not in (1, 2):
            raise InputError("Vary one or two parameters, such as hmcr=0.5:0.99:10.")
        if not (setup := info.data.get("algorithm")) or not setup.described:
            return texts  # the algorithm's error is reported instead
        axes = []
        for position, text in enumerate(texts):
            with blame(str(position)):
                axes.append(str(Axis.parse(text, setup)))
        return tuple(axes)

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_is_harmony_search(self.algorithm)
        check_problems(self.problems)
        checked_ni(self.ni)
        for position, axis in enumerate(self.axes):
            try:
                ends = axis.values[0], axis.values[-1]
                for value, problem in product(ends, self.problems):
                    axis.apply(value, problem, self.algorithm, self.ni)
            except InputError as error:
                raise InputError(str(error), f"vary.{position}") from None
        names = [axis.parameter for axis in self.axes]
        if len(names) == 2 and (
            names[0] == names[1] or any(b.startswith(f"{a}-") for a, b in (names, names[::-1]))
        ):
            raise InputError("These two set the same thing. Vary two different ones.", "vary.1")
        self._check_size()
        for position, axis in enumerate(self.axes):
            with blame(f"vary.{position}"):
                self._check_acts(axis, position)
        return self

    def _check_acts(self, axis: Axis, position: int) -> None:
        """Refuse a value that cannot act on some problem, whatever value the other axis has."""
        if not axis.factor:
            return
        shape = len(self.problems), *(len(each.values) for each in self.axes)
        places, cells = np.arange(np.prod(shape)).reshape(shape), self.cells()
        for of_problem in np.moveaxis(places, position + 1, 1):
            for value, alike in zip(axis.spelled_values, of_problem, strict=True):
                whys = (
                    axis.factor.why_idle(cells[k].setup, cells[k].problem) for k in np.ravel(alike)
                )
                if (why := next(whys)) and all(whys):
                    raise InputError(
                        f"{axis.title} {value} cannot act: {why}. Choose other values, or "
                        "another parameter to vary."
                    )

    @property
    def problem_names(self) -> list[str]:
        """They leave out the dimension if it varies."""
        varies_dim = any(axis.parameter == "dim" for axis in self.axes)
        return distinct(
            [p.title.replace(f", {p.dim}-D", "") if varies_dim else p.title for p in self.problems]
        )

    @property
    def axes(self) -> list[Axis]:
        return list(_axes(self.algorithm, self.vary))

    @property
    def tunes(self) -> bool:
        """Whether a setting of the algorithm varies, so that there is a best one to look for."""
        return any(axis.factor for axis in self.axes)

    def check_tunes(self) -> None:
        if not self.tunes:
            raise InputError("There is no best setting to confirm. Vary HMS, HMCR, PAR or bw.")

    def points(self) -> list[tuple[float, ...]]:
        """The parameter values of each cell of one problem. The last axis changes fastest."""
        return list(product(*(axis.values for axis in self.axes)))

    def cells(self) -> list[Cell]:
        return _grid(self.problems, self.algorithm, self.ni, self.vary)


@lru_cache(maxsize=16)  # a report asks for them once for each cell
def _axes(setup: Setup, vary: tuple[str, ...]) -> tuple[Axis, ...]:
    return tuple(Axis.parse(text, setup) for text in vary)


@lru_cache(maxsize=16)
def _grid(
    problems: tuple[ProblemSpec, ...], setup: Setup, ni: int, vary: tuple[str, ...]
) -> list[Cell]:
    cells = [Cell(problem, setup.on(problem.build()), ni) for problem in problems]
    for axis in _axes(setup, vary):
        values = axis.values
        cells = [Cell(*axis.apply(value, *cell[:3])) for cell in cells for value in values]
    return cells
