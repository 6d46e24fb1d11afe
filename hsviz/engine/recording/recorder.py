"""Records every member of a run's memory, and some generations in full detail."""

import math
from collections import defaultdict
from dataclasses import dataclass, fields

import numpy as np

from hsviz.arrays import AnyArray, Floats, Ints
from hsviz.engine.improvisation.draws import HMCR, PAR
from hsviz.engine.improvisation.recipes import RULES
from hsviz.engine.recording.constraint_log import ConstraintLog
from hsviz.engine.search.loop import Run, Window
from hsviz.engine.search.ranking import Scores

EVERY_GENERATION_UP_TO = 200_000  # NI × n
_EXPLAINED_CONSTRAINTS = 4


@dataclass(frozen=True)
class Members:
    """Every harmony that was ever in the memory, in order of arrival.

    A new best that a user's replacement refused is here too, with the slot HMS.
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
    offset: Floats  # for a user's rule, the harmony as it was returned
    hops: AnyArray
    rule: AnyArray
    hmcr_draw: Floats
    par_draw: Floats
    broken: Ints  # the positions of the few constraints that add most to the violation
    excess: Floats  # by how much each of those is broken, in its own units; 0 if it is met

    def only(self, rows: AnyArray) -> "Frames":
        return Frames(**{name: column[rows] for name, column in vars(self).items()})


def frames_to_show(ni: int, dim: int, hms: int) -> Ints:
    """Choose the generations to record in full: all of a short run, and some of a long one."""
    if ni * dim <= EVERY_GENERATION_UP_TO:
        return np.arange(1, ni + 1)
    return spread_frames(ni, int(np.clip(min(100_000 / dim, 600_000 / (hms * dim)), 12, 3000)))


def spread_frames(ni: int, count: int) -> Ints:
    """At most `count` generations, which lie closest at the start, where most happens."""
    if ni <= count:
        return np.arange(1, ni + 1)
    return np.unique(np.rint(1 + (ni - 1) * np.linspace(0, 1, count) ** 2.5).astype(np.intp))


class Recorder:
    """Collects the windows of a chunk of generations, and then keeps the rows that matter.

    Once the members have more than `most_values` values, their points are dropped (they get no
    columns), and only their scores are kept.
    """

    def __init__(self, run: Run, frames: Ints, most_values: float = math.inf) -> None:
        self.run, self._frames, self._room = run, frames, most_values
        scores, hms = run.first_scores, run.algorithm.hms
        first = (run.first_points, scores.values, _violations(scores), scores.keys)
        self._members: list[tuple[AnyArray, ...]] = [
            (*first, np.zeros(hms, np.intp), np.arange(hms), np.zeros((hms, len(RULES))))
        ]
        self._kept: dict[str, list[AnyArray]] = defaultdict(list)
        self._windows: list[Window] = []
        self.constraints = ConstraintLog(run)

    def add(self, window: Window) -> None:
        if window.start == 0:
            self._end_chunk()
        self._windows.append(window)
        self.constraints.add(window)

    def members(self) -> Members:
        self._end_chunk()
        return Members(*map(np.concatenate, zip(*self._members, strict=True)))

    def frames(self) -> Frames:
        self._end_chunk()
        no_chunk: list[AnyArray] = [np.empty(0, np.intp)]  # of a run that was stopped at once
        return Frames(*(np.concatenate(self._kept[f.name] or no_chunk) for f in fields(Frames)))

    def learned_rates(self) -> tuple[Floats | None, Floats | None]:
        """SGHS's drawn rates, and their means."""
        self._end_chunk()
        if "means" not in self._kept:
            return None, None
        means = np.hstack(self._kept["means"])
        return np.hstack([means[:, :1], *self._kept["learned"]]), means

    def _end_chunk(self) -> None:
        windows, self._windows = self._windows, []
        if not windows:
            return
        done, recipes = windows[0].done, windows[0].recipes
        if recipes.means is not None:
            self._kept["learned"].append(np.concatenate([recipes.hmcr, recipes.par]))
            self._kept["means"].append(recipes.means)
        tried = _tried(windows)
        self._keep_members([each for each in windows if each.slot is not None or each.leads], tried)
        first, last = self._frames.searchsorted([done, done + len(tried["keys"])], "right")
        if first < last or "gn" not in self._kept:  # even no frames have shapes and types
            self._keep_frames(windows, self._frames[first:last], tried)

    def _keep_members(self, arrivals: list[Window], tried: dict[str, AnyArray]) -> None:
        if not arrivals:
            return
        born = np.array([window.done + window.length for window in arrivals])
        rows = born - 1 - arrivals[0].done + arrivals[0].start
        rules = arrivals[0].recipes.rules(rows)
        shares = (rules[..., None] == np.arange(len(RULES))).mean(axis=1)
        outside = self.run.algorithm.hms
        slots = np.array([outside if each.slot is None else each.slot for each in arrivals])
        self._members.append((*(column[rows] for column in tried.values()), born, slots, shares))
        had_room, self._room = self._room >= 0, self._room - len(rows) * self.run.problem.dim
        if self._room < 0:
            start = 0 if had_room else -1
            self._members[start:] = [(x[:, :0].copy(), *rest) for x, *rest in self._members[start:]]

    def _keep_frames(self, windows: list[Window], gn: Ints, tried: dict[str, AnyArray]) -> None:
        recipes, rows = windows[0].recipes, gn - 1 - windows[0].done
        shown = {name: column[rows] for name, column in tried.items()} | {
            "gn": gn,
            "read": np.concatenate([each.read[: each.length] for each in windows])[rows],
            "place": recipes.place[0, rows],
            "offset": recipes.offset[0, rows],
            "hops": np.zeros((len(rows), self.run.problem.dim), np.int8)
            if recipes.hops is None
            else recipes.hops[0, rows],
            "rule": recipes.rules(rows),
            "hmcr_draw": recipes.draw(HMCR, rows),
            "par_draw": recipes.draw(PAR, rows),
        }
        shown["broken"], shown["excess"] = self._most_broken(windows, rows)
        for name, values in shown.items():
            self._kept[name].append(values)

    @np.errstate(all="ignore")
    def _most_broken(self, windows: list[Window], rows: Ints) -> tuple[Ints, Floats]:
        parts = [g[: w.length] for w in windows if (g := w.scores.constraints) is not None]
        if not parts:
            return np.empty((len(rows), 0), np.intp), np.empty((len(rows), 0))
        excess = np.maximum(np.concatenate(parts)[rows], 0)
        order = (-excess / self.run.judge.scales).argsort(axis=1, kind="stable")
        broken = np.sort(order[:, :_EXPLAINED_CONSTRAINTS], axis=1)
        return broken, np.take_along_axis(excess, broken, axis=1)


def _violations(scores: Scores) -> Floats:
    return np.zeros(len(scores.values)) if scores.violations is None else scores.violations


def _tried(windows: list[Window]) -> dict[str, AnyArray]:
    """The candidates of consecutive windows and their scores, with a row for each generation."""
    parts = [v[: w.length] for w in windows if (v := w.scores.violations) is not None]
    values = np.concatenate([each.scores.values[: each.length] for each in windows])
    return {
        "candidates": np.concatenate([each.candidates[: each.length] for each in windows]),
        "values": values,
        "violations": np.concatenate(parts) if parts else np.zeros(len(values)),
        "keys": np.concatenate([each.scores.keys[: each.length] for each in windows]),
    }
