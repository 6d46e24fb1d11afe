"""A run, one generation at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from hsviz.arrays import Floats, frozen
from hsviz.engine.algorithms import Algorithm
from hsviz.engine.loop import Run
from hsviz.engine.recipes import RULES
from hsviz.problems.problem import Problem


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The state after generation `gn`. Its arrays are read-only and never change."""

    gn: int
    memory: Floats  # (HMS, n), best first
    values: Floats
    violations: Floats  # scaled and summed; 0 for a feasible member
    hmcr: float
    par: float
    bw: Floats | None  # per variable; None for GHS
    # Generation 0 improvises nothing, so it has these defaults.
    candidate: Floats | None = None
    candidate_value: float | None = None
    origin: tuple[str, ...] | None = None  # per variable: "recall", "pitch" or "random"
    accepted: bool = False


def search(
    problem: Problem,
    algorithm: Algorithm,
    ni: int = 5000,
    seed: int | None = None,
    *,
    memory: Any = None,
) -> Iterator[Snapshot]:
    """Lazily yield the snapshots of generations 0 … `ni`.

    `memory` gives starting members as rows; any that are missing are drawn at random.
    """
    return _snapshots(Run(problem, algorithm, ni, seed, memory))


def _snapshots(run: Run) -> Iterator[Snapshot]:
    first = run.first_scores
    values = first.values.copy()
    violations = np.zeros_like(values) if first.violations is None else first.violations.copy()

    def ranked() -> tuple[Floats, Floats, Floats]:
        order = run.memory.order
        return frozen(run.memory.points[order]), frozen(values[order]), frozen(violations[order])

    state, start = ranked(), np.zeros(1)
    bw = run.improviser.bandwidth(start)
    par = run.algorithm.par.curve()(start).item()
    yield Snapshot(0, *state, run.algorithm.hmcr, par, None if bw is None else frozen(bw[0]))
    for window in run.windows():
        recipes, scores = window.recipes, window.scores
        rules = recipes.rules(slice(window.start, window.start + window.length)).tolist()
        bw = run.improviser.bandwidth(window.done + np.arange(1, window.length + 1))
        for row in range(window.length):
            accepted = window.slot is not None and row == window.length - 1
            if accepted:
                values[window.slot] = scores.values[row]
                violations[window.slot] = 0 if scores.violations is None else scores.violations[row]
                state = ranked()
            at = window.start + row
            yield Snapshot(
                window.done + row + 1,
                *state,
                recipes.hmcr.item(at),
                recipes.par.item(at),
                None if bw is None else frozen(bw[row]),
                frozen(window.candidates[row]),
                scores.values.item(row),
                tuple(RULES[rule] for rule in rules[row]),
                accepted,
            )
