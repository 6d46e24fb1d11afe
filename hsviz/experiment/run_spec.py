"""The description of one run: its setup, the experiment, and what Explore opens with."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any, Literal, Self

from pydantic import Field, InstanceOf, ValidationInfo, field_validator, model_validator

from hsviz import limits
from hsviz.core.improvisation import checked_memory
from hsviz.core.parameters import PARAMETERS, Parameter, checked_ni, checked_seed
from hsviz.core.problem import Problem
from hsviz.core.schedules import Schedule
from hsviz.core.search import Run
from hsviz.core.variants import VARIANTS, Algorithm, Variant, algorithm, with_defaults
from hsviz.errors import InputError, blame, quoted, spell
from hsviz.experiment.model import Model, Number, Rate, ScheduleText, Whole, one_line, validate
from hsviz.experiment.problem_spec import ProblemSpec
from hsviz.own import library
from hsviz.own.rule_run import start_run
from hsviz.rivals.baselines import BASELINES, OPTIMISERS, Optimiser

METHODS = {name: variant.title for name, variant in VARIANTS.items()} | BASELINES
_MOST_BASELINE_VALUES = 20_000_000  # 160 MB; beside its variables, a point costs about 20


class _AsWritten(Model, extra="allow"):  # further keys are read as `params`
    label: str = ""
    variant: str = "ihs"
    hms: Whole | None = None
    hmcr: Rate | None = None
    par: ScheduleText | None = None
    bw: ScheduleText | None = None
    max_copies: Whole | None = None
    penalty: Number | None = None
    # A user's own variant or baseline. Links and files carry only its name.
    own: InstanceOf[Variant] | InstanceOf[Optimiser] | None = Field(None, exclude=True, repr=False)
    # That variant's own parameters, or a baseline's. Links write them beside the others.
    params: tuple[tuple[str, Any], ...] = Field((), exclude=True)

    @property
    def own_variant(self) -> Variant | None:
        return self.own if isinstance(self.own, Variant) else None

    @property
    def written(self) -> dict[str, Any]:
        """Every parameter by its name. One that is unused, off or omitted is None."""
        standard = {name: getattr(self, name) for name in PARAMETERS}
        return standard | dict(self.params) | (self.model_extra or {})

    def beyond_defaults(self) -> dict[str, Any]:
        """The parameters that differ from those of a user's variant."""
        defaults = _parameters_of(with_defaults(self.own_variant)) if self.own_variant else {}
        return {k: value for k, value in self.written.items() if value != defaults.get(k)}


class Setup(_AsWritten):
    """A variant with its parameters, or a baseline. `label` names it in a comparison.

    Every default is written out, except an omitted bw. That depends on the problem: see `on`.
    A baseline has only the values that were chosen: see `played_on`.
    """

    @model_validator(mode="before")
    @classmethod
    def _in_one_spelling(cls, data: Any) -> dict[str, Any]:
        given = _AsWritten.model_validate(data)
        with blame("variant"):
            variant, own = library.find_method(given.variant, given.own)
        with blame("label"):
            label = one_line(given.label, "label", limits.NAME_LENGTH)
        names = {"variant": variant, "label": label, "own": own}
        if variant not in BASELINES and not isinstance(own, Optimiser):
            extra = (given.model_extra or {}).keys()
            if unknown := sorted(extra - (own.parameters if own else ())):
                raise InputError(f"There is no setting called {quoted(unknown[0])}.", unknown[0])
            # What the user left at a default follows that default when their file is edited.
            edited = given.own is not None and given.own is not own
            chosen = given.beyond_defaults() if edited else given.written
            method = algorithm(with_defaults(own) if own else variant, **chosen)
            standard = {k: v for k, v in _parameters_of(method).items() if k in PARAMETERS}
            return names | standard | {"params": method.own_values}
        known = OPTIMISERS[variant].parameters if variant in OPTIMISERS and not own else {}
        values = {}
        for name, value in given.written.items():
            if value is None or value == "":
                continue
            if name not in known:
                title = own.title if own else BASELINES[variant]
                settings = f" Its settings are {', '.join(known)}." if known else ""
                raise InputError(f"{title} has no setting {quoted(name)}.{settings}", name)
            with blame(name):
                values[name] = known[name].read(value)
        return names | {"params": tuple((name, values[name]) for name in known if name in values)}

    def plain(self, for_link: bool = False) -> dict[str, Any]:
        shown = self.beyond_defaults() if self.own and for_link else self.written
        names = {"label": self.label, "variant": self.variant}
        return {name: value for name, value in (names | shown).items() if value not in (None, "")}

    @classmethod
    def of(cls, method: "Algorithm | Optimiser | Setup | str", label: str = "") -> "Setup":
        if isinstance(method, Setup):
            return method.changed(label=label or method.label)
        if callable(method):
            advice = "hsviz.variant(rule), or a baseline of your search: hsviz.baseline(search)."
            raise InputError(f"Make a variant of your rule first: {advice}", "variant")
        if isinstance(method, Optimiser):
            return validate(cls, {"variant": method.title, "label": label, "own": method})
        if not isinstance(method, Algorithm):
            return validate(cls, {"variant": method, "label": label})
        names = {"variant": method.name, "label": label, "own": method.own}
        return validate(cls, names | _parameters_of(method))

    def with_defaults(self) -> "Setup":
        """The variant's published values. The duplicate limit and the penalty stay as they are."""
        if self.is_baseline:
            return self.changed(params=())
        return self.changed(**{n: None for n, each in self.described.items() if not each.optional})

    def build(self) -> Algorithm:
        if self.variant == "random":  # harmony search that never looks at its memory
            return algorithm("hs", hms=1, hmcr=0)
        own = self.own_variant
        return algorithm(with_defaults(own) if own else self.variant, **self.written)

    def on(self, *problems: Problem) -> "Setup":
        """Return the setup with an omitted bw written out, as `Algorithm.on` does.

        With several problems, it is the published bw only if they are all benchmarks.
        """
        if self.bw is not None or "bw" not in self.described:
            return self
        problem = min(problems, key=lambda each: each.is_benchmark)
        return self.model_copy(update={"bw": str(self.build().on(problem).bw)})

    def played_on(self, problem: Problem) -> "Setup":
        """As `on`. A baseline's values are written out, so that its first population counts."""
        baseline = self.optimiser
        return self.changed(**baseline.values(problem.dim)) if baseline else self.on(problem)

    @property
    def parameters(self) -> dict[str, Any]:
        """Every parameter by its name. An omitted bw appears as the published one."""
        if self.bw is not None or "bw" not in self.described:
            return self.written
        return self.written | {"bw": str(self.build().bw)}

    @property
    def optimiser(self) -> Optimiser | None:
        """The search that does the runs, if they are not harmony search's."""
        found = self.own if isinstance(self.own, Optimiser) else OPTIMISERS.get(self.variant)
        return replace(found, chosen=self.params) if found and self.params else found

    def check_dimension(self, dim: int, field: str) -> None:
        if (search := self.optimiser) and dim > search.max_dim:
            raise InputError(f"{search.title} has a limit of {search.max_dim:,} variables.", field)

    @property
    def is_baseline(self) -> bool:
        return self.variant == "random" or self.optimiser is not None

    @property
    def described(self) -> dict[str, Parameter]:
        """The descriptions of the parameters that this variant uses. A baseline has none."""
        variant = self.own_variant or VARIANTS.get(self.variant)
        return variant.parameters if variant else {}

    @property
    def first_evaluations(self) -> int:
        """The evaluations that fill the memory, before the first improvisation."""
        population = dict(self.params).get("population") if self.is_baseline else None
        return self.hms or population or 1

    @property
    def title(self) -> str:
        return self.label or (self.own.title if self.own else METHODS[self.variant])

    def settings(self, swept: Collection[str] = ()) -> dict[str, str]:
        """Return the parameters by their symbols, as text. Those in `swept` are left out."""
        values = self.parameters
        if self.optimiser:
            chosen: dict[str, Any] = {
                e.symbol: values.get(n, e.default) for n, e in self.optimiser.parameters.items()
            }
            return {symbol: v if isinstance(v, str) else spell(v) for symbol, v in chosen.items()}
        return {
            each.symbol: _schedule_words(value, key, swept)
            if isinstance(value, str)
            else spell(value)
            for key, each in self.described.items()
            if key not in swept and (value := values[key]) is not None
        }


def level_name(position: int, count: int) -> str:
    """Name one of a schedule's `count` values as `--vary` does: start, end or point-2."""
    return "start" if position == 0 else "end" if position == count - 1 else f"point-{position + 1}"


def _schedule_words(text: str, key: str, swept: Collection[str]) -> str:
    schedule = Schedule.parse(text)
    levels = [str(level).replace("%", "% of the range") for level in schedule.levels]
    for position in range(len(levels)):
        if f"{key}-{level_name(position, len(levels))}" in swept:
            levels[position] = "varied"
    if schedule.times:
        pairs = zip(levels, schedule.times, strict=True)
        path = " → ".join(f"{level} at {spell(time)}·NI" for level, time in pairs)
        return f"{path} (log scale)" if schedule.logarithmic else path
    return f"{' → '.join(levels)} ({schedule.shape})" if len(levels) > 1 else levels[0]


def _parameters_of(method: Algorithm) -> dict[str, Any]:
    values = {n: str(v) if isinstance(v, Schedule) else v for n, v in method.values.items()}
    return values | {"bw": None} if method.bw_omitted else values


class RunSpec(Model):
    problem: ProblemSpec
    algorithm: Setup = Field(default_factory=Setup, validate_default=True)
    ni: Whole = 5000
    seed: Whole = 0
    memory: tuple[tuple[Number, ...], ...] = ()

    @field_validator("algorithm")
    @classmethod
    def _with_its_bw(cls, setup: Setup, info: ValidationInfo) -> Setup:
        return setup.played_on(info.data["problem"].build()) if "problem" in info.data else setup

    @model_validator(mode="after")
    def _check(self) -> Self:
        checked_ni(self.ni)
        if self.algorithm.is_baseline:
            self._check_baseline()
        checked_seed(self.seed)
        checked_memory(self.problem.build(), self.algorithm.first_evaluations, self.memory)
        return self

    def _check_baseline(self) -> None:
        setup, dim, field = self.algorithm, self.problem.build().dim, "algorithm.variant"
        if setup.own:
            raise InputError(f"{setup.title} is a baseline for comparisons only.", field)
        if self.memory:
            advice = "Clear the starting memory, or choose a harmony search."
            raise InputError(f"{setup.title} starts from random points. {advice}", "memory")
        setup.check_dimension(dim, field)
        if self.ni > (most := _MOST_BASELINE_VALUES // max(dim, 20)):
            advice = "Lower it, or use a comparison, which keeps only the best."
            limit = f"it makes at most {most:,} further evaluations here"
            raise InputError(f"{setup.title} keeps every point, so {limit}. {advice}", "ni")

    @property
    def evaluations(self) -> int:
        return self.ni + self.algorithm.first_evaluations

    def plain(self, for_link: bool = False) -> dict[str, Any]:
        """A link follows an edit to the default bw of a user's variant."""
        values, setup = super().plain(for_link), self.algorithm
        is_own = setup.own and for_link
        if is_own and setup.bw == setup.changed(bw=None).on(self.problem.build()).bw:
            values["algorithm"].pop("bw", None)
        return values

    @property
    def title(self) -> str:
        return f"{self.algorithm.title} on {self.problem.title}, seed {self.seed}"

    def start(self) -> Run:
        """Of a harmony search, or of random search. Any other baseline can only be `recorded`."""
        problem, algorithm = self.problem.build(), self.algorithm.build()
        return start_run(problem, algorithm, self.ni, self.seed, self.memory)

    def settings(self) -> dict[str, str]:
        described = {"variant": self.algorithm.title, **self.algorithm.settings()}
        is_baseline = self.algorithm.is_baseline
        length = {"evaluations": f"{self.evaluations:,}"} if is_baseline else {"NI": f"{self.ni:,}"}
        described |= length | {"seed": str(self.seed)}
        return described | ({"starting memory": "given"} if self.memory else {})

    def contrast(self, other: "RunSpec") -> str:
        """Name the settings in which this run differs from the other."""
        mine, theirs = self.settings(), other.settings()
        telling, is_alike = list(mine), mine["variant"] == theirs["variant"]
        if not is_alike:  # its defaults differ as a matter of course
            usual = self.algorithm.with_defaults().played_on(self.problem.build()).settings()
            shared = ("HMS", "HMCR", "NI", "seed") if "HMS" in mine and "HMS" in theirs else ()
            telling = [n for n in mine if n in shared or mine[n] != usual.get(n, mine[n])]
        differing = [f"{name} {mine[name]}" for name in telling if mine[name] != theirs.get(name)]
        needs_no_name = is_alike and differing and not self.algorithm.is_baseline
        return ", ".join(differing if needs_no_name else [mine["variant"], *differing])


def check_is_harmony_search(setup: Setup) -> None:
    if setup.is_baseline:
        advice = "To try its settings, give them to several setups of a comparison."
        raise InputError(
            f"This is for harmony search, and {setup.title} is a baseline. {advice}",
            "algorithm.variant",
        )


class Experiment(RunSpec):
    """A run, and perhaps an earlier, pinned run that is shown in grey beside it."""

    kind: Literal["run"] = "run"
    pinned: RunSpec | None = None

    @model_validator(mode="after")
    def _check_pinned(self) -> Self:
        if self.pinned and self.pinned.problem.dim != self.problem.dim:
            raise InputError("A pinned run must have as many variables as the run.", "pinned")
        if self.pinned and self.is_side_by_side:  # the run gets the pinned run's evaluations
            budget, first = self.pinned.evaluations, self.algorithm.first_evaluations
            if first >= budget:
                raise InputError(
                    f"The first {first:,} points leave nothing of the pinned run's {budget:,} "
                    "evaluations. Use fewer members, or pin a longer run.",
                    "algorithm",
                )
            object.__setattr__(self, "ni", budget - first)
        return self

    @property
    def is_side_by_side(self) -> bool:
        """Unlike methods get a stage each, and are held to equal evaluations."""
        return bool(self.pinned and any(run.algorithm.is_baseline for run in (self, self.pinned)))

    @property
    def run(self) -> RunSpec:
        return RunSpec.model_construct(**dict(self))  # which drops the fields that it lacks


def showcase() -> Experiment:
    """What the app opens with: four basins to choose from, and a bw that is visible at first."""
    setup = {"variant": "ihs", "hms": 10, "par": "0.35:0.99", "bw": "1:0.001"}
    return validate(Experiment, {"problem": {"name": "himmelblau"}, "algorithm": setup, "ni": 1000})


# With the published defaults, some problems end at twice their optimal cost. So the menu, and
# nothing else, opens them with these. docs/benchmarks.md says how they were chosen.
# fmt: off
_ALGORITHMS: dict[str, dict[str, Any]] = {
    "spring": {"hms": 20, "hmcr": 0.9, "par": "0.99:0.5", "bw": "20%:0.01%"},
    "pressure-vessel": {
        "variant": "edmhs", "hms": 100, "hmcr": 0.99, "par": "0.99:0.5", "bw": "5%:1%",
    },
    "pressure-vessel-6": {"hms": 20, "hmcr": 0.9, "par": "0.99:0.5", "bw": "50%:1%"},
    "welded-beam": {"hms": 20, "hmcr": 0.95, "par": "0.99:0.5", "bw": "50%:0.1%"},
    "pipe-network": {"hms": 40, "hmcr": 0.95, "par": "0.3:0.1", "max_copies": 1},
    "dispatch": {"hms": 20, "hmcr": 0.5, "par": "0.7:0.99", "bw": "50%:0.01%"},
    "tour": {"hms": 20, "hmcr": 0.95, "par": "0.1:0.3", "bw": "20%:1%"},
    "knapsack": {"hms": 10, "hmcr": 0.95, "par": "0.1:0.3"},
}
# fmt: on
OPENINGS: dict[str, dict[str, Any]] = {
    name: {"algorithm": {"variant": "ihs", **each}, "ni": 5000}
    for name, each in _ALGORITHMS.items()
}
