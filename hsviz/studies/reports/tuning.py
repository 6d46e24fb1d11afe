"""The report of Tune: its result, with the checks on fresh seeds as comparisons."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields

from hsviz.experiment.model import Number, validate
from hsviz.experiment.run_spec import Setup
from hsviz.experiment.studies.comparison import Comparison
from hsviz.experiment.study import Cell
from hsviz.runs import tuning as race
from hsviz.runs.jobs import Job, Outcome
from hsviz.runs.rank_tests import listed
from hsviz.runs.seeds import DoJobs
from hsviz.runs.tuning import SIDES, Tuned, Tuning
from hsviz.studies.reports.comparison import ComparisonReport


class _FromMemory(Comparison):
    """A comparison whose runs all start with the same members."""

    memory: tuple[tuple[Number, ...], ...] = ()

    def cell(self, problem: int, setup: int) -> Cell:
        return super().cell(problem, setup)._replace(memory=self.memory)


@dataclass(frozen=True, repr=False, kw_only=True)
class TuningReport(Tuned):
    """The result of Tune. It has `algorithm`, `improved`, `conclusion` and two comparisons.

    Those call the search's result "Tuned" and the starting settings "Start".
    """

    confirmation: ComparisonReport  # on seeds that the search never saw
    elsewhere: ComparisonReport | None = None  # on other problems, if there was a gain

    @property
    def cautions(self) -> list[str]:
        early = "Tune ended early, so running it again may give another result."
        return [*self.confirmation.cautions, *([] if self.complete else [early])]

    @property
    def method(self) -> str:
        held = f", holding {listed(self.tuning.hold)}" if self.tuning.hold else ""
        given = " from a given starting memory" if self.tuning.memory else ""
        return f"The tuned settings won an iterated race of {self.search_runs:,} runs{given}{held}."


def tune(
    tuning: Tuning,
    do: DoJobs,
    tell: Callable[[str, Setup], object],
    report: type[ComparisonReport] = ComparisonReport,
) -> TuningReport:
    """Tune as `race.tune` does, and describe its checks with the class `report`."""
    outcomes: dict[Job, Outcome] = {}

    def keeping(jobs: Sequence[Job]) -> dict[Job, Outcome]:
        outcomes.update(do(jobs))
        return outcomes

    result = race.tune(tuning, keeping, tell)
    sides = zip((result.found, tuning.start), SIDES, strict=True)
    setups = [setup.changed(label=label) for setup, label in sides]
    evaluations = tuning.ni + max(setup.first_evaluations for setup in setups)
    shared = {"setups": setups, "evaluations": evaluations, "seed": tuning.seed}

    def compared(cells: list[Cell], runs: int) -> ComparisonReport:
        settings = shared | {"problems": [cell.problem for cell in cells], "runs": runs}
        settings |= {"target": tuning.target}
        if memory := cells[0].memory:
            return report(validate(_FromMemory, settings | {"memory": memory}), outcomes)
        return report(validate(Comparison, settings), outcomes)

    others = result.others[::2]
    return TuningReport(
        **{field.name: getattr(result, field.name) for field in fields(result)},
        confirmation=compared(tuning.cells(), tuning.runs),
        elsewhere=compared([each.cell for each in others], len(others[0])) if others else None,
    )
