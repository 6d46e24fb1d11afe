"""A sweep: one or two parameters on a grid, and how its axes are read and checked."""

import re
from collections.abc import Sequence
from functools import lru_cache, partial
from itertools import product
from statistics import median
from typing import Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, ValidationInfo, field_validator, model_validator

from hsviz import limits
from hsviz.core.parameters import checked_ni
from hsviz.core.schedules import Level
from hsviz.errors import LARGEST_WHOLE, InputError, blame, choice, number, quoted, whole
from hsviz.experiment.model import Texts, Whole
from hsviz.experiment.problem_spec import ProblemSpec
from hsviz.experiment.run_spec import Setup, check_is_harmony_search
from hsviz.experiment.study import Cell, ChosenStudy, check_problems, distinct
from hsviz.runs.factors import Factor, sweepable

_OF_THE_RUN = {"ni": "NI", "dim": "Dimension"}
_RUN_GRIDS = {"ni": "100:10000:5:log", "dim": "2:10:5"}
_ORDER = "A grid is FROM:TO:STEPS, where STEPS is the number of values and not their distance."


def axis_labels(setup: Setup) -> dict[str, str]:
    """Everything that a sweep of this setup can vary, by name."""
    return {name: factor.label for name, factor in sweepable(setup).items()} | _OF_THE_RUN


def usual_grid(name: str, setup: Setup) -> str:
    """The grid that a parameter starts with, as FROM:TO:STEPS."""
    if name in _RUN_GRIDS:
        return _RUN_GRIDS[name]
    parameter = sweepable(setup)[name].parameter
    low, high = parameter.usual
    steps = min(6, int(high - low) + 1) if parameter.kind == "whole" else 6
    ends = (f"{100 * end:g}%" if parameter.is_distance else f"{end:g}" for end in (low, high))
    return f"{':'.join(ends)}:{steps}" + (":log" if parameter.log else "")


class Axis(NamedTuple):
    parameter: str
    start: Level
    stop: Level
    steps: int
    log: bool
    factor: Factor | None  # None for NI and the dimension
    listed: tuple[float, ...] = ()  # the values, if they were given one by one

    @classmethod
    def parse(cls, text: str, setup: Setup) -> "Axis":
        """Read `hmcr=0.5:0.99:15`, `bw=1e-4:1:9:log` or `hms=5,10,20`."""
        name, grid = text.partition("=")[0], text.rpartition("=")[2]
        labels = axis_labels(setup)
        spellings = {known.replace("_", "-").lower(): known for known in labels}
        what = f"parameter of {setup.title} to vary"
        parameter = spellings[choice(name.replace("_", "-"), what, spellings)]
        factor, label = sweepable(setup).get(parameter), labels[parameter]
        is_list = ":" not in grid
        usual = usual_grid(parameter, setup)
        example = "; ".join(usual.split(":")[:2])  # the List box takes it just as it is
        parts = _split(grid, parameter, _is_whole(factor), example) if is_list else grid.split(":")
        parts = [part.strip().lower() for part in parts]
        scale = parts[3:] in ([], ["log"], ["linear"])
        if not (len(parts) >= 2 if is_list else len(parts) >= 3 and scale):
            raise InputError(
                f"Cannot read {quoted(grid)}. Give {parameter} two or more values, as in "
                f"{example}, or a grid FROM:TO:STEPS, as in {usual}."
            )
        levels = _levels(parts if is_list else parts[:2], label, factor)
        if is_list:
            return cls._of_list(parameter, levels, factor)
        (start, stop), log = levels, parts[3:] == ["log"]
        if start.amount >= stop.amount:
            raise InputError(f"{label} must go from a lower to a higher value. {_ORDER}")
        if log and start.amount <= 0:
            raise InputError("A log grid must start above 0.")
        try:
            steps = whole(parts[2], "The number of steps", 2, limits.SWEEP_STEPS)
        except InputError as error:
            raise InputError(f"{error} {_ORDER}") from None
        if _is_whole(factor) and steps > stop.amount - start.amount + 1:
            advice = f"List the values instead, as in {example}."
            if 0 < stop.amount <= steps - start.amount:  # as in MATLAB's FROM:STEP:TO
                meant = np.arange(start.amount, steps + 1, stop.amount)
                advice = f"For steps of {stop}, list them: {'; '.join(f'{v:g}' for v in meant)}."
            raise InputError(
                f"{label} from {start} to {stop} has fewer than {steps} values. {_ORDER} {advice}"
            )
        return cls(parameter, start, stop, steps, log, factor)

    @classmethod
    def _of_list(cls, parameter: str, levels: list[Level], factor: Factor | None) -> "Axis":
        whole(len(levels), "The number of values", 2, limits.SWEEP_STEPS)
        if twice := [level for level in levels if levels.count(level) > 1]:
            raise InputError(f"The list has {twice[0]} twice.")
        levels = sorted(levels, key=lambda level: level.amount)
        values = tuple(level.amount for level in levels)
        if _is_whole(factor):
            values = tuple(whole(v, "Each value", -LARGEST_WHOLE, LARGEST_WHOLE) for v in values)
        log = values[0] > 0 and are_crowded(values)
        return cls(parameter, levels[0], levels[-1], len(values), log, factor, values)

    def __str__(self) -> str:
        if self.listed:
            commas = ",".join(self.spelled_values)
            is_clear = not _may_join(commas, self.parameter, _is_whole(self.factor))
            return f"{self.parameter}={commas if is_clear else ';'.join(self.spelled_values)}"
        return f"{self.parameter}={self.as_grid}"

    @property
    def as_grid(self) -> str:
        return f"{self.start}:{self.stop}:{self.steps}" + (":log" if self.log else "")

    @property
    def spelled_values(self) -> list[str]:
        return [str(Level(value, self.start.percent)) for value in self.values]

    @property
    def title(self) -> str:
        return self.factor.title if self.factor else _OF_THE_RUN[self.parameter]

    @property
    def label(self) -> str:
        name = self.factor.label if self.factor else _OF_THE_RUN[self.parameter]
        return f"{name} in % of the range" if self.start.percent else name

    @property
    def in_words(self) -> str:
        if self.listed:
            return f"{self.title} over {', '.join(self.spelled_values)}"
        steps = f"{len(self.values)}{' log' if self.log else ''} steps"
        return f"{self.label} from {self.start} to {self.stop} in {steps}"

    @property
    def values(self) -> list[float]:
        """The grid, rounded so that a cell's settings are short enough to read and retype."""
        if self.listed:
            return list(self.listed)
        spaced = np.geomspace if self.log else np.linspace
        grid = spaced(self.start.amount, self.stop.amount, self.steps).tolist()
        if _is_whole(self.factor):
            return sorted({round(value) for value in grid})
        digits = 4 if len({f"{value:.4g}" for value in grid}) == self.steps else 15
        inner = [float(f"{value:.{digits}g}") for value in grid[1:-1]]
        return sorted({self.start.amount, *inner, self.stop.amount})

    def apply(self, value: float, cell: Cell) -> Cell:
        if self.factor:
            level = Level(value, self.start.percent)
            return cell._replace(setup=self.factor.set_to(level, cell.setup))
        if self.parameter == "ni":
            return cell._replace(ni=whole(value, "NI", 1, limits.NI))
        return cell._replace(problem=cell.problem.changed(dim=value))


def are_crowded(values: Sequence[float]) -> bool:
    """Whether a linear axis would crowd most of these rising values at its low end."""
    return median(values) - values[0] < (values[-1] - values[0]) / 3


def _is_whole(factor: Factor | None) -> bool:
    return factor is None or factor.parameter.kind == "whole"


def _levels(texts: list[str], label: str, factor: Factor | None) -> list[Level]:
    # Counting, so that 10,000 is ten thousand, and 10.000 is not ten.
    read = partial(number, low=-limits.BOUND, high=limits.BOUND, counting=_is_whole(factor))
    levels = [Level(read(text.removesuffix("%"), label), text.endswith("%")) for text in texts]
    is_distance = factor and factor.parameter.is_distance
    if any(level.percent for level in levels) and not (
        is_distance and all(level.percent for level in levels)
    ):
        raise InputError("Only bw can be a percentage, and then every value must be.")
    return levels


def _split(text: str, parameter: str, counting: bool, example: str) -> list[str]:
    """A list's values. Between semicolons, a value may hold a comma."""
    text = text.strip("[](){} ,;")
    if ";" in text:
        return text.split(";")
    if _may_join(text, parameter, counting):
        raise InputError(
            f"In {quoted(text)}, a comma may stand between two values or inside one. "
            f"Put semicolons between the values, as in {example}."
        )
    return text.split(",")


def _may_join(text: str, parameter: str, counting: bool) -> bool:
    """Whether a comma in this list is likely to mark decimals or, if `counting`, thousands."""
    if counting:
        joined = r"(?<![\d.])\d{1,3},\d{3}(?![\d.e])"
        is_telling = parameter == "ni" and re.fullmatch(r"\d?[1-9],\d{3}", text)  # 2,500
    else:
        joined = r"(?<![\d.e])(?<!e[-+])\d+,\d+(?![\d.])"
        is_telling = re.search(r"^\d+,\d*[1-9]$|(^|[-, ])0,\d+(?![\d.])", text)  # 1,5 and 0,9
    if is_telling or re.search(r"\d,0\d", text):  # no value is written as 05 or 000
        return True
    if not re.search(joined, text):
        return False
    try:
        values = [float(item.removesuffix("%")) for item in text.split(",")]
    except ValueError:
        return True
    # 100,200,500 is a list, but neither 1,500,2,500 nor "1,500, 2500" looks like one.
    return ", " in text or values not in (sorted(set(values)), sorted(set(values))[::-1])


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
    allow_idle: bool | None = None  # sweep even values that cannot act; None unless there are any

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
                for value, problem in product((axis.values[0], axis.values[-1]), self.problems):
                    axis.apply(value, Cell(problem, self.algorithm, self.ni))
            except InputError as error:
                raise InputError(str(error), f"vary.{position}") from None
        whole_name, *others = sorted(f"{axis.parameter}-" for axis in self.axes)
        if any(name.startswith(whole_name) for name in others):  # as bw and bw-end do
            raise InputError("These two set the same thing. Vary two different ones.", "vary.1")
        self._check_size()
        whys = list(map(self._idle, range(len(self.axes))))
        for position, why in enumerate(whys):
            if why and not self.allow_idle:
                advice = "Choose other values, or another parameter to vary."
                raise InputError(f"{why} {advice}", f"vary.{position}")
        object.__setattr__(self, "allow_idle", any(whys) or None)
        return self

    @property
    def footnotes(self) -> list[str]:
        return list(filter(None, map(self._idle, range(len(self.axes))))) if self.allow_idle else []

    def _idle(self, position: int) -> str:
        """Name a value that cannot act on some problem, whatever value the other axis has."""
        if not (axis := self.axes[position]).factor:
            return ""
        shape = len(self.problems), *(len(each.values) for each in self.axes)
        places, cells = np.arange(np.prod(shape)).reshape(shape), self.cells()
        for of_problem in np.moveaxis(places, position + 1, 1):
            for value, alike in zip(axis.spelled_values, of_problem, strict=True):
                tried = [cells[k] for k in np.ravel(alike)]
                whys = (axis.factor.why_idle(cell.setup, cell.problem) for cell in tried)
                if (why := next(whys)) and all(whys):
                    return f"{axis.title} {value} cannot act: {why}."
        return ""

    @property
    def problem_names(self) -> list[str]:
        """They leave out the dimension if it varies."""
        if all(axis.parameter != "dim" for axis in self.axes):
            return distinct([each.title for each in self.problems])
        return distinct([each.title.replace(f", {each.dim}-D", "") for each in self.problems])

    @property
    @lru_cache(maxsize=16)  # noqa: B019 (it is bounded; a report asks once for each cell)
    def axes(self) -> list[Axis]:
        return [Axis.parse(text, self.algorithm) for text in self.vary]

    @property
    def tunes(self) -> bool:
        """Whether a setting of the algorithm varies, so that there is a best one to look for."""
        return any(axis.factor for axis in self.axes)

    def has_optimum(self) -> bool:
        return any(spec.build().optimum for spec in {cell.problem for cell in self.cells()})

    def has_target(self) -> bool:
        """Whether a run on any of its problems can count as a success."""
        return self.target is not None or self.has_optimum()

    def check_tunes(self) -> None:
        if not self.tunes:
            raise InputError("There is no best setting to confirm. Vary HMS, HMCR, PAR or bw.")

    @lru_cache(maxsize=16)  # noqa: B019
    def cells(self) -> list[Cell]:
        cells = [Cell(each, self.algorithm.on(each.build()), self.ni) for each in self.problems]
        for axis in self.axes:
            values = axis.values
            cells = [axis.apply(value, cell) for cell in cells for value in values]
        return cells
