"""The compact record of a run: its members and when they arrived, and some whole generations.

The first memory plus the accepted replacements gives the exact memory at any generation.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from hsviz.arrays import Bools, Floats, Ints
from hsviz.engine.improvisation.rates import LEARNING_PERIOD
from hsviz.engine.recording.constraint_log import ConstraintValues
from hsviz.engine.recording.recorder import Frames, Members, Recorder
from hsviz.engine.recording.results import Result, conclude, finish
from hsviz.engine.search.loop import RuleLog, Run
from hsviz.engine.settings.algorithms import Algorithm
from hsviz.problems.problem import Problem
from hsviz.problems.variables import Space

_BLOCK_VALUES = 1_000_000  # bounds the (generations, HMS) arrays that `states` builds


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
    learned: Floats | None  # SGHS's drawn HMCR and PAR: (2, NI + 1)
    learned_means: Floats | None  # and their means in each period: (2, periods)
    undefined: int = 0  # how many of the evaluations gave NaN
    left: int = 0  # of a run that was stopped: its schedules were laid out for `ni` + `left`
    seconds_per_call: float = 0.0  # of the problem, roughly
    constraints: ConstraintValues | None = None
    scales: Floats | None = None  # what each constraint's excess is divided by
    noisy: bool = False
    rule_log: RuleLog | None = None

    def calls(self, generations: Ints) -> Ints:
        """When each generation's harmony was made. Only a user's variant makes them ahead."""
        return self._calls[generations] if self.rule_log else generations

    @cached_property
    def _calls(self) -> Ints:
        return np.array(self.rule_log.calls if self.rule_log else [])

    def reported(self, generations: Ints) -> dict[str, Floats]:
        """The numbers that a user's variant reported, by name."""
        lists = self.rule_log.reported if self.rule_log else {}
        # A generation that failed has no entry.
        return {name: np.take(values, generations, mode="clip") for name, values in lists.items()}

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
        """The best member so far, which a user's replacement may have left out of the memory."""
        return self.leaders[self.members.born[self.leaders].searchsorted(generations, "right") - 1]

    def best_and_rest(self, gn: int) -> Ints:
        """The best member so far, and then the rest of the memory."""
        best, memory = self.best(np.array([gn])), self.memory(gn)
        return np.concatenate([best, memory[memory != best]])

    @np.errstate(all="ignore")
    def states(self, generations: Ints) -> States:
        born = self.members.born
        changes, spread = np.unique(
            born[born.searchsorted(generations, side="right") - 1], return_inverse=True
        )
        blocks = []
        for block in np.array_split(
            changes, 1 + len(changes) * self.algorithm.hms // _BLOCK_VALUES
        ):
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


def record(run: Run, frames: Ints, progress: Callable[[int], None] | None = None) -> Record:
    """Finish `run`, keeping the increasing generations `frames` (each ≥ 1) whole."""
    recorder = Recorder(run, frames)
    finish(run, progress, recorder.add)
    return record_so_far(recorder)


def record_so_far(recorder: Recorder) -> Record:
    run = recorder.run
    return Record(
        run.problem,
        run.algorithm,
        run.done,
        run.seed,
        recorder.members(),
        recorder.frames(),
        conclude(run),
        *recorder.learned_rates(),
        undefined=run.undefined,
        left=run.ni - run.done,
        seconds_per_call=run.seconds_per_call,
        constraints=recorder.constraints.values(),
        scales=run.judge.scales[0] if run.problem.constraints else None,
        noisy=run.noisy,
        rule_log=run.rule_log,
    )
