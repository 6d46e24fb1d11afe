"""The single numbers of a setup that a sweep, Effects or Tune can change.

A factor is a whole parameter, such as `hms`, or one value of a schedule, such as `bw-end`.
"""

from dataclasses import dataclass, replace

from hsviz.core.parameters import Parameter
from hsviz.core.schedules import Level, Schedule
from hsviz.core.variants import VARIANTS
from hsviz.experiment.problem_spec import ProblemSpec
from hsviz.experiment.setups import Setup, level_name


@dataclass(frozen=True)
class Factor:
    parameter: Parameter
    part: str = ""  # "start", "end" or "point-2"; empty for the whole parameter
    position: int = 0  # of that part among the schedule's values

    @property
    def name(self) -> str:
        """As `--vary` takes it."""
        return f"{self.parameter.name}-{self.part}" if self.part else self.parameter.name

    @property
    def title(self) -> str:
        """As the handles and sliders are called."""
        return f"{self.parameter.symbol} {self.part.replace('-', ' ')}".strip()

    @property
    def label(self) -> str:
        """For a menu or an axis."""
        if self.part in ("start", "end"):
            return f"{self.parameter.symbol} at the {self.part}"
        is_flattened = self.parameter.kind == "schedule" and not self.part
        return f"{self.title} (constant)" if is_flattened else self.title

    def level_in(self, setup: Setup) -> Level:
        """Its present value."""
        return self._schedule_in(setup).levels[self.position]

    def _schedule_in(self, setup: Setup) -> Schedule:
        value = setup.parameters[self.parameter.name]
        return Schedule.parse(value) if isinstance(value, str) else Schedule.constant(value)

    def set_to(self, level: Level, setup: Setup) -> Setup:
        return setup.changed(**{self.parameter.name: self.spelled(level, setup)})

    def spelled(self, level: Level, setup: Setup) -> float | str:
        """The whole parameter's value, once this factor has the value `level`."""
        if not self.part:
            return str(level) if self.parameter.kind == "schedule" else level.amount
        schedule = self._schedule_in(setup)
        if len(schedule.levels) == 1:  # moving one end of a constant gives it a shape
            schedule = Schedule.between(self.parameter.pair_shape, *schedule.levels * 2)
        levels = list(schedule.levels)
        levels[self.position] = level
        return str(replace(schedule, levels=tuple(levels)))

    def why_idle(self, setup: Setup, spec: ProblemSpec) -> str:
        """Why its value in this setup cannot change a run on this problem; or else nothing."""
        name, problem, variant = self.parameter.name, spec.build(), VARIANTS.get(setup.variant)
        space, low = problem.space, self.parameter.usual[0]

        def is_zero(other: str) -> bool:
            parameter = setup.described[other]
            levels = Factor(parameter)._schedule_in(setup).levels
            return not parameter.learned and not any(level.amount for level in levels)

        if name == "penalty":
            return "" if problem.constraints else f"{spec.title} has no constraints"
        if name == "max_copies" and (setup.max_copies or 0) > setup.first_evaluations:
            return f"a memory of HMS {setup.hms} cannot hold more copies than that"
        if not variant:  # only a user's rule knows what it does with its parameters
            return ""
        if name == "hmcr":
            is_below = self.parameter.learned and self.level_in(setup).amount < low
            return f"{variant.title} keeps it from {low:g} to 1" if is_below else ""
        if is_zero("hmcr"):
            return "with HMCR 0 the memory is never used"
        if name == "bw" and not space.span[~space.is_discrete].any():
            return f"on {spec.title} every step goes to a neighbouring allowed value"
        if name == "bw" and is_zero("par") and not variant.recall.step:
            return "with PAR 0 no step is ever taken"
        only_steps = variant.pitch.source == variant.recall.source and not space.is_discrete.any()
        if name == "par" and only_steps and is_zero("bw"):
            return "with bw 0 a pitch adjustment changes nothing"
        return ""


def factors_of(setup: Setup) -> list[Factor]:
    """One for each number that the setup has now. Options that are off have none."""
    factors = []
    for name, parameter in setup.described.items():
        if (value := setup.parameters[name]) is None:
            continue
        count = len(Schedule.parse(value).levels) if isinstance(value, str) else 1
        parts = [level_name(k, count) for k in range(count)] if count > 1 else [""]
        factors += [Factor(parameter, part, k) for k, part in enumerate(parts)]
    return factors


def sweepable(setup: Setup) -> dict[str, Factor]:
    """Return those factors, and also those that change a schedule's shape or turn an option on."""
    found = []
    for parameter in setup.described.values():
        found.append(Factor(parameter))
        if parameter.kind in ("rate", "schedule") and not parameter.learned:
            found += [Factor(parameter, "start", 0), Factor(parameter, "end", -1)]
    return {factor.name: factor for factor in (*found, *factors_of(setup))}
