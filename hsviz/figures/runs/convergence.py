"""The convergence of one run, of a pinned run beside it, and of their many seeds."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from hsviz.arrays import Floats, Ints
from hsviz.core.record import Record, States
from hsviz.figures.plots import GHOST, STYLES, LinePlot, Style
from hsviz.figures.runs.lines import LABELS, Quantity, Role, RunLine
from hsviz.figures.scales import Axis
from hsviz.studies.seeds import ManySeeds

_BUCKETS = 1000
_REST_OF_MEMORY: dict[Role, Style] = {"mean": STYLES[1], "worst": STYLES[2]}
SEEDS_STYLE = Style("#8a4fd6", (6, 1.2))


def change_generations(run: Record) -> Ints:
    """Where the memory changed, thinned to the first and last change in each thousandth.

    A step curve through these looks the same as the full one at any printed size.
    """
    born = run.members.born
    edges = np.flatnonzero(np.diff(born * _BUCKETS // run.ni))
    return np.unique(np.concatenate([[0, born[-1], run.ni], born[edges], born[edges + 1]]))


@dataclass(frozen=True)
class History:
    """A run's memory at the generations where it changed."""

    run: Record

    @cached_property
    def generations(self) -> Ints:
        return change_generations(self.run)

    @cached_property
    def states(self) -> States:
        return self.run.states(self.generations)

    def head_start(self, evaluations: bool) -> int:
        """Counted in evaluations, generation 0 has already cost the first memory."""
        return self.run.algorithm.hms if evaluations else 0

    @cached_property
    def values(self) -> dict[Role, Floats]:
        """Of the best, the mean and the worst. Infeasible members would mislead, so leave gaps."""
        members, states = self.run.members, self.states
        best_is_feasible = members.violations[states.best] == 0
        return {
            "run": np.where(best_is_feasible, members.values[states.best], np.nan),
            "mean": np.where(states.all_feasible, states.mean, np.nan),
            "worst": np.where(states.all_feasible, members.values[states.worst], np.nan),
        }

    @property
    def violations(self) -> Floats:
        return self.run.members.violations[self.states.best]


@dataclass(frozen=True, eq=False)
class Convergence:
    histories: list[History]  # the run's, and then the pinned run's
    names: tuple[str, str]
    seeds: ManySeeds | None

    @property
    def knows_error(self) -> bool:
        return all(history.run.problem.optimum for history in self.histories)

    def time(self, evaluations: bool = False) -> Axis:
        ends = [c.run.ni + c.head_start(evaluations) for c in self.histories]
        return Axis("Evaluations" if evaluations else "Generation", 0, max(ends))

    @property
    def references(self) -> list[float | None]:
        """For each run, the optimum that its errors count from."""
        optima = [history.run.problem.optimum for history in self.histories]
        return [optimum.value if optimum else None for optimum in optima]

    def quantity(self, error: bool) -> Quantity:
        """What the convergence curve shows, when it is asked for the error or for the value."""
        seeds_have_values = self.seeds and self.seeds.samples[0].feasible.any()
        if self.histories[0].violations[-1] != 0 and not seeds_have_values:
            return "violation"  # a weak penalty can also lose a feasible best
        return "error" if error and self.knows_error else "value"

    def _measured(self, position: int, values: Floats, quantity: Quantity) -> Floats:
        return self.histories[position].run.problem.error(values) if quantity == "error" else values

    def plot(self, log: bool, error: bool, evaluations: bool = False) -> LinePlot:
        quantity = self.quantity(error)
        lines = self._run_lines(quantity, evaluations)
        note = "" if self.histories[0].run.result.success else self.histories[0].run.result.message
        if self.seeds and quantity != "violation":
            lines += self._seed_lines(self.seeds, quantity, evaluations)
            bands = f"Median and interquartile band of {len(self.seeds)} seeds."
            note = " ".join(filter(None, (note, bands, self.seeds.verdict)))
        feasible = self.histories[0].violations == 0
        until = (
            None if feasible[0] else float(lines[0].x[feasible.argmax() if feasible.any() else -1])
        )
        extent = [y for line in lines for y in (line.y, *(line.band or ()))]
        y_axis = Axis.fit(LABELS[quantity], extent, log)
        return LinePlot(self.time(evaluations), y_axis, tuple(lines), until, note)

    def _run_lines(self, quantity: Quantity, evaluations: bool) -> list[RunLine]:
        def line(position: int, source: Role, name: str, style: Style, **more: Any) -> RunLine:
            history = self.histories[position]
            y = history.violations if quantity == "violation" else history.values[source]
            x = history.generations + history.head_start(evaluations)
            return RunLine(name, x, self._measured(position, y, quantity), style, True, **more)

        name = f"best: {self.names[0]}" if len(self.histories) > 1 else "best"
        if self.seeds:
            name = f"seed {self.histories[0].run.seed}"
        lines = [line(0, "run", name, STYLES[0], brief="this seed" if self.seeds else "best")]
        if not self.seeds and quantity != "violation":
            lines += [
                line(0, role, role, style, minor=True, role=role, brief=role)
                for role, style in _REST_OF_MEMORY.items()
            ]
        if len(self.histories) > 1 and not (self.seeds and quantity != "violation"):
            lines.append(line(1, "run", self.names[1], GHOST, role="pinned", brief="pinned"))
        return lines

    def _seed_lines(self, seeds: ManySeeds, quantity: Quantity, evaluations: bool) -> list[RunLine]:
        lines = []
        for position, sample in enumerate(seeds.samples):
            better, middle, worse = (
                self._measured(position, sample.quantile(share), quantity)
                for share in (0.25, 0.5, 0.75)
            )
            x = sample.evaluations if evaluations else sample.generations
            line = RunLine("median", x, middle, SEEDS_STYLE, True, (better, worse))
            if position == 0:
                name = f"median: {self.names[0]}" if len(self.histories) > 1 else "median"
                brief = "median" if len(self.histories) > 1 else f"median of {len(sample)} seeds:"
                lines.append(replace(line, name=name, role="median", brief=brief))
            else:
                name = f"median, {self.names[1]}"
                lines.append(
                    replace(
                        line, name=name, style=GHOST, role="pinned-median", brief="pinned median"
                    )
                )
        return lines
