"""One run, as Explore shows it."""

from typing import Any, Literal, Self

from pydantic import (
    Field,
    SerializationInfo,
    ValidationInfo,
    field_validator,
    model_serializer,
    model_validator,
)

from hsviz.core.search import Run, checked_memory, checked_ni, checked_seed
from hsviz.errors import InputError
from hsviz.experiment.model import Model, Number, Whole, is_for_link, validate
from hsviz.experiment.problem_spec import ProblemSpec
from hsviz.experiment.setups import Setup
from hsviz.own.rule_run import start_run


class RunSpec(Model):
    problem: ProblemSpec
    algorithm: Setup = Field(default_factory=Setup, validate_default=True)
    ni: Whole = 5000
    seed: Whole = 0
    memory: tuple[tuple[Number, ...], ...] = ()

    @field_validator("algorithm")
    @classmethod
    def _with_its_bw(cls, setup: Setup, info: ValidationInfo) -> Setup:
        return setup.on(info.data["problem"].build()) if "problem" in info.data else setup

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_is_harmony_search(self.algorithm)
        checked_ni(self.ni)
        checked_seed(self.seed)
        checked_memory(self.problem.build(), self.algorithm.first_evaluations, self.memory)
        return self

    @model_serializer(mode="wrap")
    def _without_own_default_bw(self, dump: Any, info: SerializationInfo) -> Any:
        """A link follows an edit to the defaults of a user's variant."""
        values, setup = dump(self), self.algorithm
        is_own = setup.own and is_for_link(info)
        if is_own and setup.bw == setup.changed(bw=None).on(self.problem.build()).bw:
            values["algorithm"].pop("bw", None)
        return values

    @property
    def title(self) -> str:
        return f"{self.algorithm.title} on {self.problem.title}, seed {self.seed}"

    def start(self) -> Run:
        problem, algorithm = self.problem.build(), self.algorithm.build()
        return start_run(problem, algorithm, self.ni, self.seed, self.memory)

    def settings(self) -> dict[str, str]:
        described = {"variant": self.algorithm.title, **self.algorithm.settings()}
        described |= {"NI": f"{self.ni:,}", "seed": str(self.seed)}
        return described | ({"starting memory": "given"} if self.memory else {})

    def contrast(self, other: "RunSpec") -> str:
        """Name, in a few words, the settings in which this run differs from the other."""
        mine, theirs = self.settings(), other.settings()
        if mine["variant"] != theirs["variant"]:  # then the schedules differ as a matter of course
            shared = [name for name in ("HMS", "HMCR", "NI", "seed") if mine[name] != theirs[name]]
            return ", ".join([mine["variant"], *(f"{name} {mine[name]}" for name in shared[:2])])
        differing = [f"{name} {value}" for name, value in mine.items() if theirs.get(name) != value]
        return ", ".join(differing[:2]) or mine["variant"]


def check_is_harmony_search(setup: Setup) -> None:
    if setup.is_baseline:
        raise InputError(f"{setup.title} is a baseline for comparisons only.", "algorithm.variant")


class Experiment(RunSpec):
    """A run, and perhaps an earlier, pinned run that is shown in grey beside it."""

    kind: Literal["run"] = "run"
    pinned: RunSpec | None = None

    @model_validator(mode="after")
    def _check_pinned(self) -> Self:
        if self.pinned and self.pinned.problem.dim != self.problem.dim:
            raise InputError("A pinned run must have as many variables as the run.", "pinned")
        return self

    @property
    def run(self) -> RunSpec:
        return RunSpec.model_construct(
            **{name: getattr(self, name) for name in RunSpec.model_fields}
        )


def showcase() -> Experiment:
    """What the app opens with: four basins to choose from, and a bw that is visible at first."""
    algorithm = {"variant": "ihs", "hms": 10, "par": "0.35:0.99", "bw": "1:0.001"}
    return validate(
        Experiment, {"problem": {"name": "himmelblau"}, "algorithm": algorithm, "ni": 1000}
    )
