"""Records a run, so that every generation can be replayed.

The first memory plus the accepted replacements gives the exact memory at any generation.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from hsviz.arrays import AnyArray, Bools, Floats, Ints
from hsviz.core.improvisation import HMCR, LEARNING_PERIOD, PAR, RULES, UNIT
from hsviz.core.problem import Problem
from hsviz.core.ranking import Best, Scores
from hsviz.core.search import Result, Run, Window, conclude
from hsviz.core.variables import Space
from hsviz.core.variants import Algorithm

EVERY_GENERATION_UP_TO = 200_000  # NI × n
_EXPLAINED_CONSTRAINTS = 4
_BLOCK_VALUES = 1_000_000  # bounds the (generations, HMS) arrays that `states` builds


@dataclass(frozen=True)
class ConstraintValues:
    """Each column is one constraint, which holds when it is ≤ 0."""

    members: Ints  # in order of arrival: the first memory, then each that was the best on arrival
    rows: Floats  # one for each of those
    best: Floats  # the row of the final best
    most_slack: Floats  # of any harmony that was tried; 0 if none met it
    most_excess: Floats  # likewise; 0 if none broke it

    @classmethod
    def seen(cls, members: Ints, rows: Floats, best: Best, tried: Floats) -> "ConstraintValues":
        """`tried` has the rows of all harmonies, or at least each column's extremes."""
        assert best.scores.constraints is not None
        lowest, highest = _extremes_of(tried)
        return cls(members, rows, best.scores.constraints[best.row], -lowest, highest)

    def of(self, members: Ints) -> Floats:
        return self.rows[self.members.searchsorted(members)]


@dataclass(frozen=True)
class Members:
    """Every harmony that was ever in the memory, in order of arrival.

    A new best that was kept out of the memory is here too, with the slot HMS.
    """

    points: Floats
    values: Floats
    violations: Floats
    keys: AnyArray
    born: Ints  # 0 for the first memory
    slot: Ints
    rules: Floats  # the share of its variables that each of `RULES` made; 0 for the first memory


@dataclass(frozen=True)
class Frames:
    """Chosen generations with everything that explains them. Rows follow `gn`."""

    gn: Ints
    candidates: Floats
    values: Floats
    violations: Floats
    keys: AnyArray
    read: Floats
    place: Ints  # in the flattened table of `recipes`
    offset: Floats  # if no recipe made it: the harmony before it was clipped
    hops: AnyArray
    rule: AnyArray
    hmcr_draw: Floats
    par_draw: Floats
    broken: Ints  # the positions of the few constraints that add most to the violation
    excess: Floats  # by how much each of those is broken, in its own units; 0 if it is met

    def only(self, rows: AnyArray) -> "Frames":
        return Frames(**{name: column[rows] for name, column in vars(self).items()})


def frames_to_show(ni: int, dim: int, hms: int) -> Ints:
    """Choose the generations to record in full. Of a long run, most are from its busy start."""
    count = int(np.clip(min(100_000 / dim, 600_000 / (hms * dim)), 12, 3000))
    if ni <= count or ni * dim <= EVERY_GENERATION_UP_TO:
        return np.arange(1, ni + 1)
    return np.unique(np.rint(1 + (ni - 1) * np.linspace(0, 1, count) ** 2.5).astype(np.intp))


class Recorder:
    """Collects the windows of a chunk of generations, and then keeps the rows that matter.

    It keeps the increasing generations `frames` whole. Once the members have more than
    `most_values` values, their points are dropped (they get no columns), but their scores stay.
    """

    def __init__(self, run: Run, frames: Ints | None = None, most_values: float = math.inf) -> None:
        hms = run.algorithm.hms
        self.run, self._room = run, most_values
        self._wanted = frames_to_show(run.ni, run.problem.dim, hms) if frames is None else frames
        *scores, constraints = columns_of([(run.first_scores, hms)])
        arrival = np.zeros(hms, np.intp), np.arange(hms), np.zeros((hms, len(RULES)))
        self._points, self._members = [run.first_points], [(*scores, *arrival)]  # as in `Members`
        self._frames: list[Iterable[AnyArray]] = []  # the fields of `Frames`, for each chunk
        self._learned: list[tuple[Floats, Floats]] = []  # SGHS's drawn rates, and their means
        self._count, self._leaders = hms, dict(enumerate(constraints))  # see `ConstraintValues`
        self._extremes = constraints
        self._windows: list[Window] = []

    def add(self, window: Window) -> None:
        if window.start == 0:
            self._end_chunk()
        self._windows.append(window)

    def record(self) -> "Record":
        """The record of the generations so far."""
        self._end_chunk()
        run, learned, means, constraints = self.run, None, None, None
        if self._learned:
            means = np.hstack([means for _, means in self._learned])
            learned = np.hstack([means[:, :1], *(drawn for drawn, _ in self._learned)])
        if run.problem.constraints:
            members, rows = map(np.array, zip(*self._leaders.items(), strict=True))
            constraints = ConstraintValues.seen(members, rows, run.best, self._extremes)
        points = np.concatenate(self._points) if self._points else np.empty((self._count, 0))
        nothing = [np.empty(0, np.intp)] * len(fields(Frames))  # for a run that was stopped at once
        return Record(
            run.problem,
            run.algorithm,
            run.done,
            run.seed,
            Members(points, *map(np.concatenate, zip(*self._members, strict=True))),
            Frames(*map(np.concatenate, zip(*self._frames or [nothing], strict=True))),
            conclude(run),
            run.undefined,
            run.ni - run.done,
            constraints,
            run.judge.scales[0] if constraints else None,
            learned,
            means,
        )

    def _end_chunk(self) -> None:
        windows, self._windows = self._windows, []
        if not windows:
            return
        done, recipes = windows[0].done, windows[0].recipes
        if recipes.means is not None:
            self._learned.append((np.concatenate([recipes.hmcr, recipes.par]), recipes.means))
        candidates = np.concatenate([each.candidates[: each.length] for each in windows])
        tried = candidates, *columns_of([(each.scores, each.length) for each in windows])
        self._extremes = _extremes_of(np.vstack([self._extremes, tried[-1]]))
        if arrivals := [each for each in windows if each.slot is not None or each.leads]:
            self._keep_members(arrivals, tried)
        first, last = self._wanted.searchsorted([done, done + len(candidates)], "right")
        if first < last or not self._frames:  # even no frames have shapes and types
            self._keep_frames(windows, self._wanted[first:last], tried)

    def _keep_members(self, arrivals: list[Window], tried: tuple[AnyArray, ...]) -> None:
        born = np.array([window.done + window.length for window in arrivals])
        rows = np.array([window.start + window.length - 1 for window in arrivals])
        origins = arrivals[0].recipes.origin[0, rows]
        shares = np.column_stack([(origins == rule).mean(axis=1) for rule in range(len(RULES))])
        outside = self.run.algorithm.hms
        slots = np.array([outside if each.slot is None else each.slot for each in arrivals])
        x, *scores, constraints = (column[rows] for column in tried)
        self._points.append(x)
        self._members.append((*scores, born, slots, shares))
        if constraints.size:
            leading = np.flatnonzero([window.leads for window in arrivals])
            self._leaders |= zip(self._count + leading, constraints[leading], strict=True)
        self._count += len(rows)
        self._room -= x.size
        if self._room < 0:
            self._points.clear()

    @np.errstate(all="ignore")
    def _keep_frames(self, windows: list[Window], gn: Ints, tried: tuple[AnyArray, ...]) -> None:
        recipes, rows = windows[0].recipes, gn - 1 - windows[0].done
        x, values, violations, keys, constraints = (column[rows] for column in tried)
        excess = np.maximum(constraints, 0)
        order = (-excess / self.run.judge.scales).argsort(axis=1, kind="stable")
        broken = np.sort(order[:, :_EXPLAINED_CONSTRAINTS], axis=1)
        frames = Frames(
            gn,
            x,
            values,
            violations,
            keys,
            read=np.concatenate([each.read[: each.length] for each in windows])[rows],
            place=recipes.place[0, rows],
            offset=recipes.offset[0, rows],
            hops=np.zeros(x.shape, np.int8) if recipes.hops is None else recipes.hops[0, rows],
            rule=recipes.origin[0, rows],
            hmcr_draw=recipes.bits[HMCR, 0, rows] * UNIT,
            par_draw=recipes.bits[PAR, 0, rows] * UNIT,
            broken=broken,
            excess=np.take_along_axis(excess, broken, axis=1),
        )
        self._frames.append(vars(frames).values())


def columns_of(parts: list[tuple[Scores, int]]) -> tuple[AnyArray, ...]:
    """The values, violations, keys and constraints of the first rows of several scores."""
    values = np.concatenate([scores.values[:rows] for scores, rows in parts])
    keys = np.concatenate([scores.keys[:rows] for scores, rows in parts])
    violations = [v[:rows] for scores, rows in parts if (v := scores.violations) is not None]
    constraints = [g[:rows] for scores, rows in parts if (g := scores.constraints) is not None]
    if not constraints:
        return values, np.zeros(len(values)), keys, np.empty((len(values), 0))
    return values, np.concatenate(violations), keys, np.concatenate(constraints)


def _extremes_of(constraints: Floats) -> Floats:
    """The lowest and the highest finite value of each constraint, with 0 between them."""
    finite = np.where(np.isfinite(constraints), constraints, 0.0)
    return np.array([finite.min(axis=0, initial=0), finite.max(axis=0, initial=0)])


@dataclass(frozen=True)
class States:
    """The memory at some generations. `best`, the best so far, and `worst` index `Members`."""

    best: Ints
    worst: Ints
    mean: Floats
    all_feasible: Bools


@dataclass(frozen=True, eq=False)
class Record:
    problem: Problem
    algorithm: Algorithm
    ni: int
    seed: int
    members: Members
    frames: Frames
    result: Result
    undefined: int  # how many of the evaluations gave NaN
    left: int  # of a run that was stopped: its schedules were laid out for `ni` + `left`
    constraints: ConstraintValues | None
    scales: Floats | None = None  # what each constraint's excess is divided by
    learned: Floats | None = None  # SGHS's drawn HMCR and PAR: (2, NI + 1)
    learned_means: Floats | None = None  # and their means in each period: (2, periods)
    is_baseline: bool = False  # then the memory is its population, and no step can be explained

    def calls(self, generations: Ints) -> Ints:
        """When each generation's harmony was made. The engine itself makes none ahead."""
        return generations

    def reported(self, generations: Ints) -> dict[str, Floats]:
        """Further numbers about the generations, by name. The engine itself reports none."""
        return {}

    def duplicates(self, frames: Frames) -> Bools:
        """Which frames were refused only because the memory had enough copies of them."""
        worst = self.members.keys[self.states(frames.gn - 1).worst]
        return (frames.keys < worst) & ~self.accepted(frames.gn)

    def progress(self, generations: Ints) -> Floats:
        """gn/NI, as the schedules see it."""
        return self.calls(generations) / (self.ni + self.left)

    @property
    def evaluations(self) -> int:
        return self.result.nfev

    @cached_property
    def rank(self) -> Ints:
        """Each member's place among all members; lower is better."""
        keys = self.members.keys
        return np.lexsort((self.members.slot, keys.imag, keys.real)).argsort()

    @cached_property
    def _by_slot(self) -> list[Ints]:
        order = self.members.slot.argsort(kind="stable")
        return np.split(order, np.bincount(self.members.slot).cumsum())[: self.algorithm.hms]

    def occupants(self, generations: Ints) -> Ints:
        """Return the member in each slot after each generation, as (generations, HMS)."""
        latest = self.members.born.searchsorted(generations, side="right") - 1
        held = [ids[ids.searchsorted(latest, side="right") - 1] for ids in self._by_slot]
        return np.stack(held, axis=1)

    def memory(self, gn: int) -> Ints:
        """The members after generation `gn`, best first."""
        ids: Ints = self.occupants(np.array([gn]))[0]
        return ids[self.rank[ids].argsort()]

    @cached_property
    def leaders(self) -> Ints:
        """The members that were the best on arrival, starting with the best of the first memory."""
        leading = np.flatnonzero(self.rank == np.minimum.accumulate(self.rank))
        return leading[leading.searchsorted(self.algorithm.hms) - 1 :]

    def best(self, generations: Ints) -> Ints:
        """The best member so far, which may have been left out of the memory."""
        return self.leaders[self.members.born[self.leaders].searchsorted(generations, "right") - 1]

    def best_and_rest(self, gn: int) -> Ints:
        """The best member so far, and then the rest of the memory."""
        best, memory = self.best(np.array([gn])), self.memory(gn)
        return np.concatenate([best, memory[memory != best]])

    @np.errstate(all="ignore")
    def states(self, generations: Ints) -> States:
        born, blocks = self.members.born, []
        last_change = born[born.searchsorted(generations, side="right") - 1]
        changes, spread = np.unique(last_change, return_inverse=True)
        count = 1 + len(changes) * self.algorithm.hms // _BLOCK_VALUES
        for block in np.array_split(changes, count):
            ids = self.occupants(block)
            best, worst = self.best(block), ids[np.arange(len(ids)), self.rank[ids].argmax(axis=1)]
            feasible = (self.members.violations[ids] == 0).all(axis=1)
            blocks.append((best, worst, self.members.values[ids].mean(axis=1), feasible))
        return States(*(np.concatenate(column)[spread] for column in zip(*blocks, strict=True)))

    def diversity(self, generations: Ints) -> Floats:
        held, space = self.occupants(generations), self.problem.space
        blocks = np.array_split(held, 1 + held.size * len(space.span) // _BLOCK_VALUES)
        return np.concatenate([diversity(self.members.points[ids], space) for ids in blocks])

    def accepted(self, generations: Ints) -> Bools:
        hms, members = self.algorithm.hms, self.members
        return np.isin(generations, members.born[hms:][members.slot[hms:] < hms])

    def rates(self, generations: Ints) -> tuple[Floats, Floats]:
        """The HMCR and PAR that the generations used."""
        if self.learned is not None:
            return self.learned[0, generations], self.learned[1, generations]
        return self.algorithm.rates(self.progress(generations))

    def mean_rates(self, generations: Ints) -> tuple[Floats, Floats]:
        """Return the same rates, but for SGHS the learned means that they were drawn around."""
        if self.learned_means is None:
            return self.rates(generations)
        hmcr, par = self.learned_means[:, np.maximum(generations - 1, 0) // LEARNING_PERIOD]
        return hmcr, par

    def bandwidth(self, generations: Ints, variables: Any = slice(None)) -> Floats | None:
        bw, spans = self.algorithm.bw, self.problem.space.span[variables]
        return bw.curve(spans)(self.progress(generations)) if bw else None


def diversity(memories: Floats, space: Space) -> Floats:
    """For each memory: the members' standard deviation as a share of the range.

    It is averaged over the variables, leaving out those that are fixed.
    """
    memories, span = space.scaled(memories), space.span
    if not span.any():
        return np.zeros(len(memories))
    if not span.all():
        memories, span = memories[..., span > 0], span[span > 0]
    # Measured from one member, so that identical members give exactly zero.
    shares: Floats = ((memories - memories[:, :1]).std(axis=1) / span).mean(axis=1)
    return shares


def record(
    run: Run,
    frames: Ints | None = None,
    watch: Callable[[Window], None] = lambda window: None,
    until: int | None = None,
) -> Record:
    """Take `run` to its end, or to generation `until`. `watch` sees every window."""
    recorder = Recorder(run, frames)
    for window in run.windows(until=until):
        watch(window)
        recorder.add(window)
    return recorder.record()
