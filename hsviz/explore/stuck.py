"""Why is it stuck? Counts the trial harmonies that would improve the best, with several settings.

The trials come from the engine, which improvises from a memory that never takes any of them.
A change is offered only if the whole run, done again with it, also ends better.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from hsviz import limits
from hsviz.arrays import AnyArray, Bools, Floats
from hsviz.core.improvisation import BLOCK, Improviser, Recipes, rule_generator
from hsviz.core.problem import Problem
from hsviz.core.ranking import Scores
from hsviz.core.record import Record
from hsviz.core.schedules import Level, Schedule
from hsviz.core.search import Memory, Run
from hsviz.core.variants import Algorithm
from hsviz.experiment.run_spec import RunSpec, Setup
from hsviz.experiment.study import Cell
from hsviz.own.rule_run import RuleRun
from hsviz.runs.factors import Factor, Range, can_run, in_words
from hsviz.runs.jobs import Pause
from hsviz.runs.scales import pretty

_TRIALS, _OWN_TRIALS = 4000, 1000  # for each setting; a user's code may be slow
_SEED = limits.SEED + 1  # no run has it, so the trials have random numbers of their own
_SLOWED = 10**8  # the trials lie within one generation, so the schedules stand still
_REAL_SHARE = 0.01  # of the way to the optimum; assets/js/live/advice.js has it too
_UNSEEN = 1e-6  # a share of f that the player's six digits do not show
_NO_PART_IN_A_TRIAL = ("hms", "max_copies", "penalty")


class Answer(NamedTuple):
    text: str
    algorithm: dict[str, object] | None = None  # what one click applies
    label: str = ""  # of that button
    outcome: str = ""  # what to say after the click


class _Change(NamedTuple):
    factor: Factor
    level: Level
    setup: Setup

    def __str__(self) -> str:
        return f"{self.factor.parameter.symbol} {in_words(self.level)}"


class _Trials(Run):
    """Improvises from the memory of one generation of a recorded run."""

    def __init__(self, run: RunSpec, record: Record, gn: int, pause: Pause) -> None:
        super().__init__(record.problem, record.algorithm, run.ni, run.seed, run.memory)
        held, members = record.memory(gn), record.members
        self.memory = Memory(members.points[held], members.keys[held], self.algorithm.variant)
        self._gn, self._pause = gn, pause
        self._learned = [rate.item() for rate in record.mean_rates(np.array([gn]))]
        self._keys: list[AnyArray] = []

    def keys(self, algorithm: Algorithm, count: int) -> AnyArray:
        if algorithm.variant.learns:
            hmcr, par = self._learned
            algorithm = replace(algorithm, hmcr=hmcr, par=Schedule.constant(par))
        self.improviser = Improviser(self.problem.space, algorithm, self.ni * _SLOWED, [_SEED])
        self._keys = []
        for _ in self.windows(BLOCK if self.problem.own else count, until=count):
            self._pause()
        return np.concatenate(self._keys)

    def _recipes(self, done: int, count: int) -> Recipes:
        return self.improviser.write(self._gn * _SLOWED - count, count)

    def _score(self, candidates: Floats) -> Scores:
        scores = self.judge.score(candidates)
        self._keys.append(scores.keys)
        return scores._replace(keys=np.full(len(candidates), np.inf))  # so none is accepted


class _RuleTrials(RuleRun):
    """The same for a user's rule. It is run again up to that generation, to get its notes back."""

    def __init__(self, run: RunSpec, record: Record, gn: int, pause: Pause) -> None:
        super().__init__(record.problem, record.algorithm, run.ni, run.seed, run.memory)
        for _ in self.windows(until=gn):
            pause()
        self._pause, self._tried_before = pause, self._tried

    def keys(self, algorithm: Algorithm, count: int) -> AnyArray:
        space, rng, keys = self.problem.space, rule_generator(_SEED), list[complex]()
        self.algorithm, self._params = algorithm, MappingProxyType(algorithm.params)
        self.improviser = Improviser(space, algorithm, self.ni, [_SEED])
        [self._now] = self._rates(min(self.done + 1, self.ni), 1)
        while len(keys) < count:
            rows = np.array(self._rule.harmonies(self._state(), rng), float, ndmin=2)
            keys += self.judge.score(space.harmonies(rows)).keys.tolist()
            self._pause()
        return np.array(keys[:count])


def _changes(run: RunSpec) -> Iterator[_Change]:
    """The values that Effects tries, for each parameter that shapes a new harmony."""
    setup, problem = run.algorithm, run.problem.build()
    for name, parameter in setup.described.items():
        factor = Factor(parameter)
        if name in _NO_PART_IN_A_TRIAL or parameter.learned or factor.why_idle(setup, run.problem):
            continue
        for level in Range.of(factor, setup, problem, factor.level_in(setup).percent).grid():
            yield _Change(factor, level, factor.set_to(level, setup))


def _count(run: RunSpec) -> int:
    return _OWN_TRIALS if Cell.of(run).has_own_code else _TRIALS


def most_evaluations(run: RunSpec) -> int:
    """Those of the trials, and of the runs that check a change."""
    factors = [change.factor for change in _changes(run)]
    return (len(factors) + 1) * _count(run) + (len(set(factors)) + 2) * Cell.of(run).evaluations


@np.errstate(all="ignore")
def _really_better(keys: AnyArray, best: complex, problem: Problem) -> tuple[Bools, str]:
    """Which keys beat the best by enough to matter, and the words for that.

    Half of all tiny steps lead downhill, so counting every gain would always favour a tiny bw.
    """
    if best.real >= np.finfo(float).max:
        return keys.real < np.finfo(float).max, "give a finite value"
    if np.iscomplexobj(keys):  # the feasibility rules
        if best.real > 0:
            return keys.real <= (1 - _REAL_SHARE) * best.real, "break the constraints less"
        keys, best = np.where(keys.real == 0, keys.imag, np.inf), best.imag
    gains = best.real - keys
    gap = best.real - problem.sign * problem.optimum.value if problem.optimum else 0
    # Without a known optimum ahead, the best trial stands in for it.
    least = max(_REAL_SHARE * (gap if gap > 0 else gains.max()), _UNSEEN * abs(best))
    return gains > least, "improve the best" + (f" by {pretty(least, 2)} or more" if least else "")


def at_optimum(record: Record, gn: int) -> Answer | None:
    """Say so, if the best is as good as the known optimum. That needs no trials."""
    problem, ids = record.problem, record.best(np.array([0, gn]))
    if problem.optimum is None or record.members.violations[ids[1]]:
        return None
    first, error = problem.error(record.members.values[ids]).tolist()
    if error <= max(_UNSEEN * abs(problem.optimum.value), 1e-8 * min(1, first)):
        return Answer(f"It is not stuck: the best is at the optimum (error {pretty(error, 2)}).")
    return None


def diagnose(run: RunSpec, gn: int, recorded: Callable[[RunSpec], Record], pause: Pause) -> Answer:
    """Explain the run at generation `gn`. `recorded` does a whole run."""
    record, setup, count = recorded(run), run.algorithm, _count(run)
    changes = [each for each in _changes(run) if can_run(each.setup, record.problem)]
    trials = (_RuleTrials if setup.own else _Trials)(run, record, gn, pause)
    setups = [setup, *(change.setup for change in changes)]
    keys = np.array([trials.keys(each.build(), count) for each in setups])
    is_better, aim = _really_better(keys, _best_key(record, gn), record.problem)
    present, *counts = is_better.sum(axis=1).tolist()
    spread = 100 * record.diversity(np.array([gn])).item()
    share = pretty(spread, 2) if spread >= 0.01 else "less than 0.01"
    state = f"is spread over {share}% of the range" if spread else "is a single point"
    text = f"The memory {state}, and {present:,} of {count:,} trial harmonies from it would {aim}."

    hits = dict(zip(changes, counts, strict=True))
    leading: dict[Factor, _Change] = {}  # for each parameter, and the one with most hits first
    for change in sorted(changes, key=lambda each: -hits[each]):
        if hits[change] - present > 2 * (hits[change] + present) ** 0.5:  # more than luck
            leading.setdefault(change.factor, change)
    if not leading:
        return Answer(f"{text} No change of one setting clearly raises that.")
    top = next(iter(leading.values()))
    text += f" {top} would raise that count most, to {hits[top]:,}"

    ways = [(change, way) for change in leading.values() for way in _ways(change, setup)]
    runs = [recorded(run.changed(algorithm=way)) for _, way in ways]
    ends = np.array([_best_key(each, run.ni) for each in runs])
    if not _really_better(ends, _best_key(record, run.ni), record.problem)[0].any():
        return Answer(f"{text}, but the whole run would end no better with it.")
    (change, way), better = ways[ends.argmin()], runs[ends.argmin()]
    if change != top:
        text += f", but {change} ({hits[change]:,}) makes the whole run end better"
    levels = way.build().schedule(change.factor.name).levels
    name = f"{change.factor.parameter.symbol} {' → '.join(map(in_words, levels))}"
    outcome = f"With {name}, this run ends {_end(better)}. Before, it ended {_end(record)}."
    return Answer(f"{text}.", way.plain(), f"Use {name}", outcome)


def _ways(change: _Change, setup: Setup) -> Iterator[Setup]:
    """The value throughout. A bw also at one end only, as a run needs long and then short steps."""
    yield change.setup
    parameter, start = change.factor.parameter, change.factor.level_in(setup).amount
    if parameter.is_distance and start:
        part = ("start", 0) if change.level.amount > start else ("end", -1)
        yield Factor(parameter, *part).set_to(change.level, setup)


def _best_key(record: Record, gn: int) -> Any:
    return record.members.keys[record.best(np.array([gn]))].item()


def _end(record: Record) -> str:
    value, broken = record.result.fun, record.result.maxcv
    return f"infeasible by {pretty(broken, 2)}" if broken else f"at f = {pretty(value, 6)}"
