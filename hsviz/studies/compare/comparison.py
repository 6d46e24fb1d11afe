"""Several setups on one or more problems, all with the same number of evaluations."""

from typing import Literal, Self

from pydantic import Field, model_validator

from hsviz import limits
from hsviz.errors import InputError, blame, quoted, whole
from hsviz.experiment.model import Whole
from hsviz.experiment.problem_spec import ProblemSpec
from hsviz.experiment.run_spec import Setup
from hsviz.experiment.study import Cell, ChosenStudy, check_problems, distinct, telling_name


class Comparison(ChosenStudy):
    kind: Literal["compare"] = "compare"
    problems: tuple[ProblemSpec, ...]
    setups: tuple[Setup, ...] = Field(
        default_factory=lambda: tuple(map(Setup.of, ("hs", "ihs", "ighs2", "random")))
    )
    evaluations: Whole = 2000

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_problems(self.problems)
        with blame("setups"):
            whole(len(self.setups), "The number of setups", 1, limits.SETUPS)
        labels = [setup.label for setup in self.setups]
        for position, label in enumerate(labels):
            if label and label in labels[:position]:
                raise InputError(
                    f"Two setups are named {quoted(label)}.", f"setups.{position}.label"
                )
        dim = max(problem.dim or 1 for problem in self.problems)
        for position, setup in enumerate(self.setups):
            if (optimiser := setup.optimiser) and dim > optimiser.max_dim:
                raise InputError(
                    f"{optimiser.title} has a limit of {optimiser.max_dim:,} variables, "
                    f"and a problem has {dim:,}.",
                    f"setups.{position}.variant",
                )
        with blame("evaluations"):
            whole(self.evaluations, "The number of evaluations", 2, limits.NI)
            if (hms := max(setup.first_evaluations for setup in self.setups)) >= self.evaluations:
                raise InputError(
                    f"Filling a memory of HMS {hms:,} leaves nothing of {self.evaluations:,} "
                    "evaluations. Lower HMS, or allow more evaluations."
                )
        self._check_size()
        return self

    @property
    def setup_names(self) -> list[str]:
        problems = [problem.build() for problem in self.problems]
        setups = [setup.on(*problems) for setup in self.setups]
        return distinct([telling_name(setup, setups) for setup in setups])

    @property
    def problem_names(self) -> list[str]:
        return distinct([problem.title for problem in self.problems])

    def setup_position(self, setup: str | int) -> int:
        """Of a setup given by its name, its method's name, or its position from 0."""
        if not isinstance(setup, str):
            return whole(setup, "The setup's position", 0, len(self.setups) - 1)
        shown = self.setup_names
        methods = [each.variant for each in self.setups]
        for names in (shown, [name.lower() for name in shown], methods):
            wanted = setup if names is shown else setup.strip().lower()
            if names.count(wanted) == 1:
                return names.index(wanted)
        raise InputError(f"{quoted(setup)} does not name one setup. Use {'; '.join(shown)}.")

    def cell(self, problem: int, setup: int) -> Cell:
        """A larger memory costs evaluations, so it gets fewer improvisations."""
        spec = self.problems[problem]
        unnamed = self.setups[setup].on(spec.build()).model_copy(update={"label": ""})
        return Cell(spec, unnamed, self.evaluations - unnamed.first_evaluations)

    def cells(self) -> list[Cell]:
        return [self.cell(p, s) for p in range(len(self.problems)) for s in range(len(self.setups))]
