"""The plots of one run, of a pinned run beside it, and of their many seeds."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import Any, Literal

import numpy as np

from hsviz.arrays import AnyArray, Floats, Ints
from hsviz.core.improvisation import RULES
from hsviz.core.parameters import PARAMETERS
from hsviz.core.record import Record, States, frames_to_show, record
from hsviz.experiment.run_spec import Experiment, RunSpec
from hsviz.experiment.view import View
from hsviz.problems.catalogue import design_of, has_contour
from hsviz.problems.drafting import Design
from hsviz.runs.design_pictures import frame_of, pictures
from hsviz.runs.landscape import FINE, USUAL_SECONDS, Detail, landscape
from hsviz.runs.plot_data import GHOST, STYLES, ContourPlot, DesignPlot, Line, LinePlot, Style
from hsviz.runs.scales import Axis
from hsviz.runs.seeds import DoJobs, ManySeeds, many_seeds
from hsviz.runs.slices import free_axes

Role = Literal[
    "run",  # the only line of its plot, or the run's own beside a pinned one
    "pinned",
    "mean",
    "worst",
    "median",  # of many seeds
    "pinned-median",
    "hmcr",  # SGHS's learned mean, beside PAR's
    "rule",
]
Quantity = Literal["value", "error", "violation"]

LABELS: dict[Quantity, str] = {
    "value": "Objective value",
    "error": "Error (gap to the optimum)",
    "violation": "Constraint violation (scaled)",
}


@dataclass(frozen=True)
class RunLine(Line):
    role: Role = "run"
    brief: str = ""  # its name where there is little room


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


DIVERSITY = "Diversity is the members' SD as a share of the range, averaged over the variables"
_LONGEST_TRAIL = 1000
_SAMPLES, _REPORTED_SAMPLES = 200, 2000


def shown_generations(run: RunSpec) -> Ints:
    return frames_to_show(run.ni, run.problem.dim or 1, run.algorithm.first_evaluations)


def recorded(run: RunSpec, progress: Callable[[int], None] | None = None) -> Record:
    return record(run.start(), shown_generations(run), progress)


@dataclass(frozen=True, eq=False)
class RunPlots:
    experiment: Experiment
    run: Record
    pinned: Record | None = None
    seeds: ManySeeds | None = None
    landscape_seconds: float = USUAL_SECONDS  # for a user's function; with 0, it is not called
    detail: Detail = FINE  # of the player's landscapes

    @classmethod
    def of(
        cls,
        experiment: Experiment,
        progress: Callable[[int], None] | None = None,
        do: DoJobs | None = None,
    ) -> "RunPlots":
        """Record the runs. With `do`, which does jobs, it also has Many seeds."""
        pinned = recorded(experiment.pinned) if experiment.pinned else None
        seeds = many_seeds(experiment, do) if do else None
        return cls(experiment, recorded(experiment, progress), pinned, seeds)

    @cached_property
    def names(self) -> tuple[str, str]:
        """The names of the run and the pinned run, made of the settings in which they differ."""
        mine, other = self.experiment, self.experiment.pinned
        if other is None:
            return mine.algorithm.title, ""
        if mine.problem != other.problem:
            return mine.problem.title, f"pinned: {other.problem.title}"
        return mine.contrast(other), f"pinned: {other.contrast(mine)}"

    @cached_property
    def _histories(self) -> list[History]:
        return [History(run) for run in (self.run, self.pinned) if run]

    @cached_property
    def converging(self) -> Convergence:
        return Convergence(self._histories, self.names, self.seeds)

    def convergence(self, log: bool, error: bool, evaluations: bool = False) -> LinePlot:
        return self.converging.plot(log, error, evaluations)

    def _sampled(self) -> Iterator[tuple[Record, Ints, bool]]:
        """Yield each run, the generations to plot, and whether it is the pinned run."""
        for history, pinned in zip(self._histories, (False, True), strict=False):
            algorithm = history.run.algorithm
            corners = [time for each in algorithm.schedules.values() for time in each.times]
            ni, planned = history.run.ni, history.run.ni + history.run.left
            gn = np.r_[np.linspace(0, ni, _SAMPLES + 1), np.multiply(corners, planned).clip(0, ni)]
            yield history.run, np.unique(np.rint(gn).astype(np.intp)), pinned

    def _line(
        self, name: str, brief: str, gn: Ints, y: Floats, pinned: bool, steps: bool = False
    ) -> RunLine:
        if pinned:
            return RunLine(self.names[1], gn, y, GHOST, steps, role="pinned", brief="pinned")
        return RunLine(name, gn, y, STYLES[0], steps, brief=brief)

    def schedules(self, variable: int = 0) -> dict[str, LinePlot]:
        """Plot each rate that the variant uses. A fixed HMCR needs no plot."""
        return {
            name: self.bw(variable) if name == "bw" else self.rate(name)
            for name in self.run.algorithm.schedules
        }

    def reported(self) -> dict[str, LinePlot]:
        """The numbers that a user's variant reported, by name."""
        found: dict[str, list[RunLine]] = {}
        for history, pinned in zip(self._histories, (False, True), strict=False):
            gn = np.unique(np.linspace(0, history.run.ni, _REPORTED_SAMPLES + 1).astype(np.intp))
            for name, values in history.run.reported(gn).items():
                if name in found or not pinned:
                    line = self._line(name, name, gn, values, pinned, steps=True)
                    found.setdefault(name, []).append(line)
        plots = {}
        for name, lines in found.items():
            ys = [line.y for line in lines]
            low, high = np.fmin.reduce(ys[0]), np.fmax.reduce(ys[0])
            axis = Axis.fit(name, ys, log=bool(0 < low < high / 100))
            plots[name] = LinePlot(self.converging.time(), axis, tuple(lines))
        return plots

    def parameters(self, variable: int = 0) -> list[LinePlot]:
        """Every schedule that has an effect, and then what was reported."""
        plots = [*self.schedules(variable).values(), *self.reported().values()]
        return [plot for plot in plots if plot.lines]

    def rate(self, name: str) -> LinePlot:
        """Plot "hmcr" or "par". Learned means both go in the plot of PAR."""
        lines, symbol = [], PARAMETERS[name].symbol
        for run, gn, pinned in self._sampled():
            hmcr, par = run.mean_rates(gn)
            learns = run.algorithm.variant.learns
            if name in run.algorithm.variant.parameters:
                title, y = f"learned {symbol}" if learns else symbol, par if name == "par" else hmcr
                lines.append(self._line(title, symbol, gn, y, pinned, steps=learns))
            if learns and not pinned:
                lines.append(
                    RunLine("learned HMCR", gn, hmcr, STYLES[1], True, role="hmcr", brief="HMCR")
                )
        label = "Learned mean" if self.run.algorithm.variant.learns else f"{symbol}(gn)"
        return LinePlot(self.converging.time(), Axis(label, 0, 1, padding=0.06), tuple(lines))

    def bw(self, variable: int = 0) -> LinePlot:
        if self.run.problem.space.is_discrete.all():
            note = "Discrete variables step to a neighbouring value, whatever bw is."
            return LinePlot(self.converging.time(), Axis("bw(gn)", 0, 1), (), note=note)
        variable, _ = free_axes(self.run.problem, (variable, -1))
        lines, log = [], False
        for run, gn, pinned in self._sampled():
            if (bw := run.bandwidth(gn, [variable])) is not None and run.algorithm.bw:
                lines.append(self._line("bw", "bw", gn, bw[:, 0], pinned))
                log |= run.algorithm.bw.logarithmic
        problem, start = self.run.problem, self.run.bandwidth(np.array([0, self.run.ni]))
        alike = start is None or (start == start[:, [variable]])[:, problem.space.span > 0].all()
        label = "bw(gn)" if alike else f"bw(gn) of {problem.names[variable]}"
        ys = [line.y for line in lines] + ([] if log else [np.zeros(1)])
        return LinePlot(self.converging.time(), Axis.fit(label, ys, log), tuple(lines))

    def diversity(self) -> LinePlot:
        lines = []
        for history, pinned in zip(self._histories, (False, True), strict=False):
            run = history.run
            size = len(history.generations) * run.algorithm.hms * run.problem.dim
            gn = np.union1d(history.generations[:: 1 + size // 3_000_000], [run.ni])
            lines.append(
                self._line(self.names[0], "run", gn, run.diversity(gn), pinned, steps=True)
            )
        return LinePlot(
            self.converging.time(), Axis.fit("Diversity", [a.y for a in lines], True), tuple(lines)
        )

    def acceptance(self) -> LinePlot:
        lines = []
        for run, gn, pinned in self._sampled():
            accepted = _lately(run, gn, run.members.slot[:, None] < run.algorithm.hms)[:, 0]
            tried = np.where(gn > 0, np.minimum(gn, recent_span(run.ni)), np.nan)
            lines.append(self._line(self.names[0], "run", gn, 100 * accepted / tried, pinned))
        ys = [np.zeros(1), *(line.y for line in lines)]
        return LinePlot(self.converging.time(), Axis.fit("Accepted (%)", ys), tuple(lines))

    def rules(self) -> LinePlot:
        """Of the variables in recently accepted harmonies, the share that each rule made."""
        run, gn, _ = next(self._sampled())
        axis = Axis("Share of accepted (%)", 0, 100, padding=0.06)
        made = _lately(run, gn, run.members.rules)
        accepted = made.sum(axis=1, keepdims=True)
        shares = 100 * made / np.where(accepted > 0.5, accepted, np.nan)
        lines = tuple(
            RunLine(rule, gn, share, style, role="rule", brief=rule)
            for rule, share, style in zip(RULES, shares.T, STYLES, strict=False)
        )
        return LinePlot(self.converging.time(), axis, lines)

    def shows_design(self, view: View) -> bool:
        """Whether a strip or an animation shows the problem's picture, rather than its contour."""
        problem = self.run.problem
        return not has_contour(problem) or (view.view == "design" and bool(design_of(problem)))

    def designs(self, generations: Sequence[int]) -> tuple[DesignPlot, ...]:
        """Draw the best harmonies in one frame, so that their pictures have the same scale."""
        run, members, design = self.run, self.run.members, design_of(self.run.problem) or Design()
        memories = [run.best_and_rest(gn) for gn in generations]
        drawn = list(pictures(design, run, np.array([memory[0] for memory in memories])))
        frame, found = frame_of(chain(*drawn)), []
        for gn, (best, *others), shapes in zip(generations, memories, drawn, strict=True):
            name, unit = design.objective
            value = members.values[best]
            amount = f"{value:,.0f}" if 1e5 <= abs(value) < 1e12 else f"{value:,.6g}"
            worth = (
                "infeasible" if members.violations[best] else f"{name} = {amount} {unit}".strip()
            )
            traces = map(design.trace, members.points[others].tolist()) if design.trace else ()
            heading = f"Generation {gn:,}: {worth}"
            found.append(DesignPlot(frame, heading, tuple(shapes), tuple(dict.fromkeys(traces))))
        return tuple(found)

    def contour(self, gn: int, axes: tuple[int, int]) -> ContourPlot:
        run, ground = self.run, landscape(self.run, axes, seconds=self.landscape_seconds)
        gn, frames, optimum = min(gn, run.ni), run.frames, run.problem.optimum

        def placed(source: Record, ids: Ints) -> Floats:
            return ground.place(source.members.points[ids], source.members.values[ids])

        held, last = run.best_and_rest(gn), int(frames.gn.searchsorted(gn, side="right"))
        recent, nothing = slice(max(last - 80, 0), last), np.empty((0, 2))
        return ContourPlot(
            ground,
            f"Generation {gn:,}",
            placed(run, held),
            run.members.violations[held] == 0,
            placed(run, run.leaders[run.members.born[run.leaders] <= gn][-_LONGEST_TRAIL:]),
            ground.place(frames.candidates[recent], frames.values[recent]),
            ground.place(np.array(optimum.points), np.full(len(optimum.points), optimum.value))
            if optimum and optimum.points
            else nothing,
            placed(self.pinned, self.pinned.memory(gn)) if self.pinned else nothing,
            ground.place(*self.seeds.bests(gn)) if self.seeds else nothing,
        )


def recent_span(ni: int) -> int:
    """How many generations count as recent."""
    return max(20, ni // 10)


def _lately(run: Record, generations: Ints, amounts: AnyArray) -> Floats:
    """Sums of the members' `amounts` over those that arrived recently before each generation."""
    running, born = amounts.cumsum(axis=0), run.members.born
    since = np.maximum(generations - recent_span(run.ni), 0)
    recent: Floats = (
        running[born.searchsorted(generations, "right") - 1]
        - running[born.searchsorted(since, "right") - 1]
    )
    return recent
