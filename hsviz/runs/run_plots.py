"""The plots of one run, of a pinned run beside it, and of their many seeds."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import Literal

import numpy as np

from hsviz.arrays import AnyArray, Floats, Ints
from hsviz.core.improvisation import RULES
from hsviz.core.parameters import PARAMETERS
from hsviz.core.ranking import Scores
from hsviz.core.record import Record, frames_to_show, record
from hsviz.core.search import Window
from hsviz.core.variants import RATES
from hsviz.errors import InputError
from hsviz.experiment.run_spec import Experiment, RunSpec
from hsviz.experiment.view import View
from hsviz.own.function_run import Answers, OwnRecord, OwnRun
from hsviz.problems.catalogue import design_of, has_contour
from hsviz.problems.drafting import Design
from hsviz.rivals.baselines import RANDOM_ABOUT
from hsviz.rivals.budget import RecordingBudget, stand_in
from hsviz.runs.design_pictures import frame_of, pictures
from hsviz.runs.landscape import USUAL_SECONDS, free_axes, landscape
from hsviz.runs.plot_data import GHOST, STYLES, ContourPlot, DesignPlot, Line, LinePlot, Role, Style
from hsviz.runs.scales import Axis, pretty
from hsviz.runs.seeds import ManySeeds

Quantity = Literal["value", "error", "violation"]

DIVERSITY = "Diversity is the members' SD as a share of the range, averaged over the variables"
_LONGEST_TRAIL, _MOST_TRIES = 1000, 80
_SAMPLES, _REPORTED_SAMPLES = 200, 2000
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


class History:
    """A run's memory at the generations where it changed, and the lines that show the run.

    `start` is where generation 0 lies on the x axis. Only the pinned run has a `pinned_name`.
    """

    def __init__(self, run: Record, start: int, pinned_name: str) -> None:
        self.run, self.start, self.pinned_name = run, start, pinned_name
        self.generations = change_generations(run)
        members, states = run.members, run.states(self.generations)
        self.violations = members.violations[states.best]
        self._values = {  # infeasible members would mislead, so they leave gaps
            "run": np.where(self.violations == 0, members.values[states.best], np.nan),
            "mean": np.where(states.all_feasible, states.mean, np.nan),
            "worst": np.where(states.all_feasible, members.values[states.worst], np.nan),
        }
        # For smooth curves: even generations, and those at which a schedule has a corner.
        times = [time for each in run.algorithm.schedules.values() for time in each.times]
        gn = np.r_[np.linspace(0, run.ni, _SAMPLES + 1), (run.ni + run.left) * np.array(times)]
        self.sampled: Ints = np.unique(np.rint(gn.clip(0, run.ni)).astype(np.intp))

    def curve(self, role: Role, quantity: Quantity) -> Floats:
        values = self.violations if quantity == "violation" else self._values[role]
        return self.run.problem.error(values) if quantity == "error" else values

    def line(self, name: str, brief: str, gn: Ints, y: Floats, steps: bool = False) -> Line:
        line = Line(name, gn + self.start, y, steps=steps, brief=brief)
        if self.pinned_name:
            return replace(line, name=self.pinned_name, brief="pinned", style=GHOST, role="pinned")
        return line


def recorded(
    run: RunSpec,
    progress: Callable[[int], None] = lambda done: None,
    keeps: type[BaseException] | tuple[type[BaseException], ...] = (),
) -> Record:
    """If one of the exceptions `keeps` ends a baseline's search, its points so far are recorded."""
    if not (method := run.algorithm.optimiser):
        return _improvised(run, progress)

    def see(points: Floats, scores: Scores) -> None:
        answers.see(points, scores)
        progress(max(budget.spent - size, 0))

    problem, started = run.problem.build(), time.perf_counter()
    size, answers = method.population(problem.dim), Answers(problem)
    budget = RecordingBudget(problem, size, method.survival, run.ni, see)
    try:
        method.spend(budget, run.seed)
    except ModuleNotFoundError:
        needs = f"{method.title} needs {method.library}, which is not here."
        raise InputError(f"{needs} The hsviz app has it.", "algorithm.variant") from None
    except keeps:
        if budget.spent <= size:
            raise
    answers.refuse_truth_values()
    pace = (time.perf_counter() - started) / budget.spent
    algorithm = stand_in(method.title, method.how, size)
    found = budget.record(algorithm, run.seed, frames_to_show(run.ni, problem.dim, size))
    return OwnRecord.of(found, answers.noisy, pace) if problem.own else found


def _improvised(spec: RunSpec, progress: Callable[[int], None]) -> Record:
    def see(window: Window) -> None:
        if window.start == 0 or isinstance(run, OwnRun):  # a user's code may be slow
            progress(window.done)

    run, setup = spec.start(), spec.algorithm
    found = record(run, watch=see)
    if setup.is_baseline:  # random search
        found = replace(found, algorithm=stand_in(setup.title, RANDOM_ABOUT, 1), is_baseline=True)
    return run.extended(found) if isinstance(run, OwnRun) else found


@dataclass(frozen=True, eq=False)
class RunPlots:
    experiment: Experiment
    run: Record
    pinned: Record | None = None
    seeds: ManySeeds | None = None
    landscape_seconds: float = USUAL_SECONDS  # for a user's function; with 0, it is not called
    wants_evaluations: bool = False  # on the x axis, even for harmony search

    @classmethod
    def of(cls, experiment: Experiment, run: Callable[[RunSpec], Record] = recorded) -> "RunPlots":
        pinned = experiment.pinned
        return cls(experiment, run(experiment.run), run(pinned) if pinned else None)

    @cached_property
    def names(self) -> tuple[str, str]:
        """The names of the run and the pinned run, made of the settings in which they differ."""
        mine, other = self.experiment, self.experiment.pinned
        if other is None:
            return mine.algorithm.title, ""
        if mine.problem != other.problem:
            return mine.problem.title, f"pinned: {other.problem.title}"
        return mine.contrast(other), f"pinned: {other.contrast(mine)}"

    @property
    def counts_evaluations(self) -> bool:
        """A baseline has no improvisations to count, and is compared at equal evaluations."""
        return self.run.is_baseline or self.experiment.is_side_by_side

    @cached_property
    def _histories(self) -> list[History]:
        """Counted in evaluations, generation 0 has already cost the first memory."""
        counts = self.counts_evaluations or self.wants_evaluations
        runs = zip((self.run, self.pinned), ("", self.names[1]), strict=True)
        return [History(run, run.algorithm.hms if counts else 0, name) for run, name in runs if run]

    @property
    def start(self) -> int:
        """Where generation 0 of the run lies on the x axis."""
        return self._histories[0].start

    def moment(self, gn: int) -> str:
        return f"Evaluation {gn + self.start:,}" if self.start else f"Generation {gn:,}"

    @property
    def references(self) -> list[float | None]:
        """For each run, the optimum that its errors count from."""
        optima = [history.run.problem.optimum for history in self._histories]
        return [optimum.value if optimum else None for optimum in optima]

    def quantity(self, error: bool) -> Quantity:
        """What the convergence curve shows, when it is asked for the error or for the value."""
        seeds_have_values = self.seeds and self.seeds.samples[0].feasible.any()
        if self._histories[0].violations[-1] != 0 and not seeds_have_values:
            return "violation"  # a weak penalty can also lose a feasible best
        return "error" if error and None not in self.references else "value"

    def _plot(self, y: Axis, lines: Sequence[Line] = (), footnote: str = "") -> LinePlot:
        end = max(history.start + history.run.ni for history in self._histories)
        x = Axis("Evaluations" if self.start else "Generation", 0, end)
        return LinePlot(x, y, tuple(lines), footnote=footnote)

    def convergence(self, log: bool, error: bool, evaluations: bool = False) -> LinePlot:
        if evaluations:
            return replace(self, wants_evaluations=True).convergence(log, error)
        quantity, mine = self.quantity(error), self._histories[0]
        name, brief = f"best: {self.names[0]}" if self.pinned else "best", "best"
        if self.seeds:
            name, brief = f"seed {self.run.seed}", "this run"
        lines = [
            history.line(name, brief, history.generations, history.curve("run", quantity), True)
            for history in self._histories
        ]
        x, footnote = lines[0].x, "" if self.run.result.success else self.run.result.message
        if self.seeds and quantity != "violation":
            lines[1:] = self._medians(self.seeds, quantity)
            bands = f"Median and interquartile band of {len(self.seeds)} seeds."
            footnote = f"{footnote} {bands} {self.seeds.verdict}".strip()
        elif quantity != "violation":
            for role, style in reversed(_REST_OF_MEMORY.items()):
                y = mine.curve(role, quantity)
                lines.insert(1, Line(role, x, y, style, True, role=role, brief=role, minor=True))
        feasible = mine.violations == 0
        until = None if feasible[0] else float(x[feasible.argmax() if feasible.any() else -1])
        labels = {each.run.problem.axis_label(quantity == "error") for each in self._histories}
        label = labels.pop() if len(labels) == 1 else quantity.capitalize()
        label = "Constraint violation (scaled)" if quantity == "violation" else label
        plot = self._plot(y_axis(label, lines, log), lines, footnote)
        return replace(plot, infeasible_until=until)

    def _medians(self, seeds: ManySeeds, quantity: Quantity) -> Iterator[Line]:
        for history, sample in zip(self._histories, seeds.samples, strict=True):
            y = sample.quartiles(error=False)
            better, median, worse = sample.problem.error(y) if quantity == "error" else y
            x = sample.generations + history.start
            line = Line("median", x, median, SEEDS_STYLE, True, (better, worse), role="median")
            if history.pinned_name:
                name, brief = f"median, {history.pinned_name}", "pinned median"
                yield replace(line, name=name, brief=brief, style=GHOST, role="pinned-median")
            elif self.pinned:
                yield replace(line, name=f"median: {self.names[0]}", brief="median")
            else:
                yield replace(line, brief=f"median of {len(seeds)} seeds:")

    def schedule(self, name: str, variable: int) -> LinePlot:
        return self.bw(variable) if name == "bw" else self.rate(name)

    def reported(self) -> Iterator[LinePlot]:
        """The numbers that a user's variant reported."""
        found: dict[str, list[Line]] = {}
        for history in self._histories:
            gn = np.unique(np.linspace(0, history.run.ni, _REPORTED_SAMPLES + 1).astype(np.intp))
            for name, y in history.run.reported(gn).items():
                if name in found or not history.pinned_name:
                    found.setdefault(name, []).append(history.line(name, name, gn, y, steps=True))
        for name, lines in found.items():
            is_wide = bool(0 < np.fmin.reduce(lines[0].y) < np.fmax.reduce(lines[0].y) / 100)
            yield self._plot(y_axis(name, lines, log=is_wide), lines)

    def parameters(self, variable: int = 0) -> list[LinePlot]:
        """Every schedule that has an effect, and then what was reported."""
        schedules = [self.schedule(name, variable) for name in self.run.algorithm.schedules]
        return [plot for plot in (*schedules, *self.reported()) if plot.lines]

    def rate(self, name: str) -> LinePlot:
        """Plot "hmcr" or "par". Learned means both go in the plot of PAR."""
        lines, symbol = [], PARAMETERS[name].symbol
        for history in self._histories:
            gn, variant = history.sampled, history.run.algorithm.variant
            (hmcr, par), learns = history.run.mean_rates(gn), variant.learns
            if name in variant.parameters:
                title, y = f"learned {symbol}" if learns else symbol, par if name == "par" else hmcr
                lines.append(history.line(title, symbol, gn, y, steps=learns))
            if learns and not history.pinned_name:
                line = history.line("learned HMCR", "HMCR", gn, hmcr, steps=True)
                lines.append(replace(line, style=STYLES[1], role="hmcr"))
        label = "Learned mean" if self.run.algorithm.variant.learns else f"{symbol}(gn)"
        return self._plot(Axis(label, 0, 1, padding=0.06), lines)

    def bw(self, variable: int = 0) -> LinePlot:
        if self.run.problem.space.is_discrete.all():
            why = "Discrete variables step to a neighbouring value, whatever bw is."
            return self._plot(Axis("bw(gn)", 0, 1), footnote=why)
        variable, _ = free_axes(self.run.problem, (variable, -1))
        lines, log = [], False
        for history in self._histories:
            run, gn = history.run, history.sampled
            if (bw := run.bandwidth(gn, [variable])) is not None and run.algorithm.bw:
                lines.append(history.line("bw", "bw", gn, bw[:, 0]))
                log |= run.algorithm.bw.logarithmic
        problem, start = self.run.problem, self.run.bandwidth(np.array([0, self.run.ni]))
        alike = start is None or (start == start[:, [variable]])[:, problem.space.span > 0].all()
        label = "bw(gn)" if alike else f"bw(gn) of {problem.names[variable]}"
        ys = [line.y for line in lines] + ([] if log else [np.zeros(1)])
        return self._plot(Axis.fit(label, ys, log), lines)

    def diversity(self) -> LinePlot:
        """A single point has none."""
        lines = []
        for history in self._histories:
            run = history.run
            size = len(history.generations) * run.algorithm.hms * run.problem.dim
            gn = np.union1d(history.generations[:: 1 + size // 3_000_000], [run.ni])
            if run.algorithm.hms > 1:
                lines.append(history.line(self.names[0], "run", gn, run.diversity(gn), steps=True))
        return self._plot(y_axis("Diversity", lines, log=True), lines)

    def acceptance(self) -> LinePlot:
        lines = []
        for history in self._histories:
            run, gn = history.run, history.sampled
            accepted = _lately(run, gn, run.members.slot < run.algorithm.hms)
            tried = np.where(gn > 0, np.minimum(gn, recent_span(run.ni)), np.nan)
            lines.append(history.line(self.names[0], "run", gn, 100 * accepted / tried))
        return self._plot(Axis.fit("Accepted (%)", [np.zeros(1), *(a.y for a in lines)]), lines)

    def rules(self) -> LinePlot:
        """Of the variables in recently accepted harmonies, the share that each rule made."""
        gn = self._histories[0].sampled
        made = _lately(self.run, gn, self.run.members.rules)
        accepted = made.sum(axis=1, keepdims=True)
        shares = 100 * made / np.where(accepted > 0.5, accepted, np.nan)
        lines = [
            Line(rule, gn + self.start, share, style, role="rule", brief=rule)
            for rule, share, style in zip(RULES, shares.T, STYLES, strict=False)
        ]
        return self._plot(Axis("Share of accepted (%)", 0, 100, padding=0.06), lines)

    def shows_design(self, view: View) -> bool:
        """Whether a strip or an animation shows the problem's picture, rather than its contour."""
        problem = self.run.problem
        return not has_contour(problem) or (view.view == "design" and bool(design_of(problem)))

    def designs(self, generations: Sequence[int]) -> tuple[DesignPlot, ...]:
        """Draw the best harmonies in one frame, so that their pictures have the same scale."""
        run, members, design = self.run, self.run.members, design_of(self.run.problem) or Design()
        memories = [run.best_and_rest(gn) for gn in generations]
        drawn = list(pictures(design, run, np.array([memory[0] for memory in memories])))
        name, unit = run.problem.objective_name or "f", run.problem.unit
        frame, found = frame_of(chain(*drawn)), []
        for gn, (best, *others), shapes in zip(generations, memories, drawn, strict=True):
            value = pretty(members.values[best], 6)
            worth = "infeasible" if members.violations[best] else f"{name} = {value} {unit}"
            traces = map(design.trace, members.points[others].tolist()) if design.trace else ()
            heading = f"{self.moment(gn)}: {worth}".strip()
            found.append(DesignPlot(frame, heading, tuple(shapes), tuple(dict.fromkeys(traces))))
        return tuple(found)

    def contour(self, gn: int, axes: tuple[int, int]) -> ContourPlot:
        run, ground = self.run, landscape(self.run, axes, seconds=self.landscape_seconds)
        gn, frames, optimum = min(gn, run.ni), run.frames, run.problem.optimum

        def placed(source: Record, ids: Ints) -> Floats:
            return ground.place(source.members.points[ids], source.members.values[ids])

        optima = pinned = seeds = np.empty((0, 2))
        if optimum and (points := optimum.points):
            optima = ground.place(np.array(points), np.full(len(points), optimum.value))
        for other in self._histories[1:]:
            pinned = placed(other.run, other.run.memory(max(gn + self.start - other.start, 0)))
        if self.seeds:
            seeds = ground.place(*self.seeds.bests(gn))
        held, recent = run.best_and_rest(gn), np.flatnonzero(frames.gn <= gn)[-_MOST_TRIES:]
        members, feasible = placed(run, held), run.members.violations[held] == 0
        trail = placed(run, run.leaders[run.members.born[run.leaders] <= gn][-_LONGEST_TRAIL:])
        tries = ground.place(frames.candidates[recent], frames.values[recent])
        heading = self.moment(gn)
        return ContourPlot(ground, heading, members, feasible, trail, tries, optima, pinned, seeds)


def y_axis(label: str, lines: Sequence[Line], log: bool = False) -> Axis:
    """One that has room for the lines and their bands."""
    return Axis.fit(label, [y for line in lines for y in (line.y, *(line.band or ()))], log)


def recent_span(ni: int) -> int:
    """How many generations count as recent."""
    return max(20, ni // 10)


def _lately(run: Record, generations: Ints, amounts: AnyArray) -> Floats:
    """Sums of the members' `amounts` over those that arrived recently before each generation."""
    running, since = amounts.cumsum(axis=0), np.maximum(generations - recent_span(run.ni), 0)
    now, then = run.members.born.searchsorted([generations, since], "right") - 1
    return np.asarray(running[now] - running[then], float)


def history_columns(run: Record, gn: Ints) -> dict[str, AnyArray]:
    """The table of a run's history, with a row for each of these generations."""
    (hmcr, par), states, members = run.rates(gn), run.states(gn), run.members
    columns: dict[str, AnyArray] = {"gn": gn, "evaluations": gn + run.algorithm.hms, "par": par}
    # Variables with equal ranges have equal bw, so the first of them stands for all.
    is_share = run.algorithm.bw and any(level.percent for level in run.algorithm.bw.levels)
    for j in sorted(np.unique(run.problem.space.span, return_index=True)[1]) if is_share else [0]:
        bw = run.bandwidth(gn, [j])
        columns[f"bw_x{j + 1}" if j else "bw"] = gn * np.nan if bw is None else bw[:, 0]
    columns |= {"best": members.values[states.best], "mean": states.mean}
    columns |= {"worst": members.values[states.worst], "accepted": run.accepted(gn), "hmcr": hmcr}
    if run.problem.constraints:
        columns["best_feasible"] = members.violations[states.best] == 0
    if run.algorithm.variant.rule or run.is_baseline:
        unused = set(RATES) - run.algorithm.variant.parameters.keys()
        columns = {name: column for name, column in columns.items() if name not in unused}
    if run.algorithm.variant.rule and (run.calls(every := np.arange(run.ni + 1)) != every).any():
        columns["made_in"] = run.calls(gn)
    for name, values in run.reported(gn).items():
        columns[f"reported_{name}" if name in columns else name] = values
    return columns
