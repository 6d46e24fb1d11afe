"""Snapshots show a run one generation at a time, for `hsviz.search`."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from hsviz.arrays import Floats, frozen
from hsviz.core.improvisation import ORIGINS
from hsviz.core.search import Run


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The state after generation `gn`. Its arrays are read-only and never change."""

    gn: int
    memory: Floats  # (HMS, n), best first
    values: Floats
    violations: Floats  # scaled and summed; 0 for a feasible member
    hmcr: float  # NaN for a user's variant that does without it
    par: float
    bw: Floats | None  # per variable; None for GHS
    # Generation 0 improvises nothing, so it has these defaults.
    candidate: Floats | None = None
    candidate_value: float | None = None
    origin: tuple[str, ...] | None = None  # per variable: "recall", "pitch", "random" or "own"
    accepted: bool = False
    # The best point so far. It is `memory[0]`, unless a user's replacement has let it go.
    best: Floats | None = None
    best_value: float | None = None
    reported: dict[str, float] = field(default_factory=dict)  # by a user's variant


def snapshots(run: Run) -> Iterator[Snapshot]:
    first = run.first_scores
    values = first.values.copy()
    violations = np.zeros_like(values) if first.violations is None else first.violations.copy()

    def ranked() -> tuple[Floats, Floats, Floats]:
        order = run.memory.order
        return frozen(run.memory.points[order]), frozen(values[order]), frozen(violations[order])

    def reported(gn: int) -> dict[str, float]:
        return {name: numbers[gn] for name, numbers in log.reported.items()} if log else {}

    def rates(gn: int) -> tuple[float, float, Floats | None]:
        hmcr, par = run.algorithm.rates(np.array([gn / run.ni]))
        bw = run.improviser.bandwidth(np.array([gn]))
        return hmcr.item(), par.item(), None if bw is None else frozen(bw[0])

    state, best, log = ranked(), (frozen(run.best.point), run.best.value), run.rule_log
    yield Snapshot(0, *state, *rates(0), None, None, None, False, *best, reported(0))
    # A user's code is called only for the generations that are asked for.
    for window in run.windows(None if run.problem.look_ahead and not log else 1):
        recipes, scores = window.recipes, window.scores
        rules = recipes.rules(slice(window.start, window.start + window.length)).tolist()
        bw = run.improviser.bandwidth(window.done + np.arange(1, window.length + 1))
        for row in range(window.length):
            gn, at, is_last = window.done + row + 1, window.start + row, row == window.length - 1
            if accepted := is_last and window.slot is not None:
                values[window.slot] = scores.values[row]
                violations[window.slot] = 0 if scores.violations is None else scores.violations[row]
                state = ranked()
            if is_last and window.leads:
                best = frozen(run.best.point), run.best.value
            used = (
                recipes.hmcr.item(at),
                recipes.par.item(at),
                None if bw is None else frozen(bw[row]),
            )
            if log:
                used = rates(log.calls[gn])
            yield Snapshot(
                gn,
                *state,
                *used,
                frozen(window.candidates[row]),
                scores.values.item(row),
                tuple(ORIGINS[rule] for rule in rules[row]),
                accepted,
                *best,
                reported(gn),
            )
