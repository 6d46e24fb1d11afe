"""Effects: every parameter over its useful range, one at a time, with the others held."""

from contextlib import suppress
from functools import lru_cache
from typing import Literal, NamedTuple, Self

from pydantic import Field, model_validator

from hsviz.core.schedules import Level
from hsviz.errors import InputError
from hsviz.experiment.model import Number, Whole, validate
from hsviz.experiment.problem_spec import ProblemSpec
from hsviz.experiment.runs import Experiment, RunSpec
from hsviz.experiment.setups import Setup
from hsviz.experiment.studies.factors import Factor, factors_of
from hsviz.experiment.studies.ranges import Range, can_run
from hsviz.experiment.studies.study import Cell, ChosenStudy

_FREE_SHARE = 0.05  # of NI; a memory that changes the evaluations by more gets another NI


class Series(NamedTuple):
    """One factor's values in rising order, and the cell of each."""

    factor: Factor
    levels: list[Level]
    cells: list[Cell]
    present: int  # the position of the value that the setup has now

    @property
    def is_percent(self) -> bool:
        return self.levels[self.present].percent


class Effects(ChosenStudy):
    kind: Literal["effects"] = "effects"
    problem: ProblemSpec
    algorithm: Setup = Field(default_factory=Setup)
    ni: Whole = 2000
    memory: tuple[tuple[Number, ...], ...] = ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.experiment()
        self._check_size()
        return self

    @classmethod
    def of(cls, run: RunSpec, seeds: range) -> "Effects":
        settings = {name: getattr(run, name) for name in ("problem", "algorithm", "ni", "memory")}
        return validate(cls, settings | {"seed": seeds.start, "runs": len(seeds)})

    def experiment(self) -> Experiment:
        """The run that it is about, with the first seed."""
        return validate(Experiment, {name: getattr(self, name) for name in RunSpec.model_fields})

    @property
    def series(self) -> list[Series]:
        return _series(
            Cell(self.problem, self.algorithm.on(self.problem.build()), self.ni, self.memory)
        )

    def cells(self) -> list[Cell]:
        """The present settings come first, and only once."""
        present = self.series[0].cells[self.series[0].present]
        return list(dict.fromkeys([present, *(c for each in self.series for c in each.cells)]))


@lru_cache(maxsize=64)
def _series(base: Cell) -> list[Series]:
    return [_series_of(factor, base) for factor in factors_of(base.setup)]


def _series_of(factor: Factor, base: Cell) -> Series:
    present, problem = factor.level_in(base.setup), base.problem.build()
    cells = {present: base}
    for level in Range.of(factor, base.setup, problem, present.percent).grid():
        with suppress(InputError):  # a value that this variant cannot take
            setup = factor.set_to(level, base.setup)
            # Runs of one NI are stepped together, so a small difference is left as it is.
            extra = setup.first_evaluations - base.setup.first_evaluations
            ni = base.ni - extra if abs(extra) > _FREE_SHARE * base.ni else base.ni
            if ni > 0 and setup.first_evaluations >= len(base.memory) and can_run(setup, problem):
                cells.setdefault(level, base._replace(setup=setup, ni=ni))
    levels = sorted(cells, key=lambda level: level.amount)
    return Series(factor, levels, [cells[level] for level in levels], levels.index(present))
