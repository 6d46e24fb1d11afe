"""Writes what the player needs to replay a run. The player computes no search."""

import math
from collections.abc import Collection
from typing import Literal
from weakref import WeakKeyDictionary

import numpy as np
from cachetools import cached

from hsviz.arrays import Ints
from hsviz.core.improvisation import FIRST_SLOT, LEARNING_PERIOD, ORIGINS
from hsviz.core.problem import ROUNDING, Problem
from hsviz.core.record import Frames, Record
from hsviz.core.variants import Move, Source, Variant
from hsviz.errors import spell
from hsviz.experiment import cautions
from hsviz.experiment.view import View
from hsviz.explore import best_members, contract, screen
from hsviz.explore.asking import typed
from hsviz.explore.best_members import constraints, design
from hsviz.explore.curves import convergences, curves
from hsviz.problems.catalogue import design_of, has_contour
from hsviz.runs.landscape import Detail, Landscape, landscape
from hsviz.runs.run_plots import RunPlots, change_generations
from hsviz.runs.seeds import ManySeeds
from hsviz.runs.slices import Axes, Pause, close_ups, free_axes

_HOW = (
    "Harmony search takes each variable from its memory, perhaps adjusted, or draws it at random. "
    "A better harmony replaces the worst."
)
_SOURCES = {
    Source.MEMBER: "a random member's x[j]",
    Source.BEST: "best[j]",
    Source.BEST_ANY: "best[k], k at random",
    Source.ELITE: "between second[j], best[j]",
}


def pseudocode(variant: Variant, problem: Problem, share_code: bool) -> list[tuple[str, int, str]]:
    """Lines as (name, indent, text). The player lights a line by its name."""
    if variant.rule and not share_code:
        return [
            ("own", 0, "# This rule's code is not shared."),
            ("own", 0, "# Its owner can show it with --share-code."),
        ]
    if variant.rule:
        source = variant.rule.source or "# Python has not kept this rule's source."
        return [("own", 0, line) for line in source.expandtabs(4).splitlines()]

    are_discrete = problem.space.is_discrete.all()
    step = " ± one value" if are_discrete else " + u·bw"

    def assignment(move: Move) -> str:
        return f"x[j] ← {_SOURCES[move.source]}" + (step if move.step else "")

    recall, pitch = variant.recall, variant.pitch
    if recall.source == pitch.source and pitch.step and not recall.step:
        from_memory = [
            ("recall", 2, assignment(recall)),
            ("par", 2, "if rand < PAR:"),
            ("pitch", 3, f"x[j] ← x[j]{step}"),
        ]
    else:
        from_memory = [
            ("par", 2, "if rand < PAR:"),
            ("pitch", 3, assignment(pitch)),
            ("recall", 2, f"else: {assignment(recall)}"),
        ]
    draws_u = "bw" in variant.parameters and not are_discrete
    draws = "rand: 0 to 1, u: −1 to 1" if draws_u else "rand: 0 to 1"
    is_order = (design := design_of(problem)) and design.encoding == "order"
    learning = [("learn", 0, f"every {LEARNING_PERIOD}th time: learn the means")]
    return [
        *([("rates", 0, "draw HMCR, PAR near their means")] if variant.learns else []),
        ("loop", 0, "for each variable j:"),
        ("hmcr", 1, "if rand < HMCR:"),
        *from_memory,
        ("random", 1, "else: x[j] ← random in range"),
        ("repair", 1, "keep x[j] to its allowed values"),
        *([("move", 0, "move x onto the equalities")] if problem.equalities else []),
        *([("decode", 0, "sort the keys into a tour")] if is_order else []),
        ("compare", 0, "if x is better than the worst:"),
        ("replace", 1, "x replaces the worst"),
        *(learning if variant.learns else []),
        ("key", 0, f"{draws}, at random"),
    ]


# The parts that cost most, and that a player needs only in some of its views.
# "landscape" lets the grounds call a user's function.
Extra = Literal["grounds", "closeUps", "pictures", "steps", "landscape"]
EXTRAS: tuple[Extra, ...] = ("grounds", "closeUps", "pictures", "steps")
# On each side of the playhead, and as many again spread over the run. The player's cloud of
# earlier tries reaches this far back.
_PREVIEW_FRAMES = 120


def extras_offline(view: View) -> tuple[Extra, ...]:
    """A page without a server cannot ask for more later, so it gets all that it may show."""
    return (*EXTRAS, "landscape") if view.landscape else EXTRAS


def playback(
    plots: RunPlots,
    axes: Axes,
    extras: Collection[Extra] = EXTRAS,
    pause: Pause = lambda: None,
    near: int | None = None,
    share_code: bool = False,
) -> contract.Playback:
    """Beside a baseline, the pinned run is no ghost but gets its own stage.

    With `near`, it is a preview for a drag: only the part near that generation is complete.
    Without `share_code`, it holds nothing of a user's source, paths or tracebacks.
    """
    frames = plots.run.frames if near is None else _preview(plots.run.frames, near)
    is_pair = plots.experiment.is_side_by_side
    staged = [plots.run, plots.pinned] if is_pair and plots.pinned else [plots.run]
    axes = free_axes(plots.run.problem, axes)
    seconds = plots.landscape_seconds if "landscape" in extras or not plots.run.problem.own else 0.0
    rule = plots.run.algorithm.variant.rule
    parts: contract.Playback = {
        "cast": {
            "names": list(plots.names),
            "sideBySide": len(staged) == 2,
            "startsFromGiven": bool(plots.experiment.memory or (rule and rule.start)),
            "cautions": list(cautions.after_run(plots.run)),
        },
        "problem": _problem(plots),
        "run": _run(plots.run, frames),
    }
    if plots.pinned:
        parts["pinned"] = _run(plots.pinned, plots.pinned.frames)
    parts["curves"] = curves(plots, axes[0])
    if plots.seeds:
        parts["seeds"] = seeds(plots, plots.seeds, axes)
    if "pictures" in extras and (drawn := design_of(plots.run.problem)):
        parts["pictures"] = [
            best_members.of_run(drawn, run, _sent(run), near, share_code) for run in staged
        ]
    if "grounds" in extras and has_contour(plots.run.problem):
        parts["grounds"] = [
            _whole_ground(landscape(run, axes, None, seconds, pause, plots.detail))
            for run in staged
        ]
    if "closeUps" in extras and has_contour(plots.run.problem):
        parts["closeUps"] = [_close_ups(run, axes, seconds, pause, plots.detail) for run in staged]
    if "steps" in extras and not (is_pair or plots.run.is_baseline):
        parts["steps"] = _steps(plots.run, frames, share_code)
    return parts


def seeds(plots: RunPlots, finished: ManySeeds, axes: Axes) -> contract.Seeds:
    axes = free_axes(plots.run.problem, axes)
    return {
        "axes": list(axes),
        "paths": [
            {
                "seed": seed,
                "gn": typed(path.gn, "u4"),
                "across": typed(path.points[:, axes[0]]),
                "up": typed(path.points[:, axes[1]]),
                "values": typed(path.values),
            }
            for seed, path in finished.trajectories.items()
        ],
        "convergence": convergences(plots),
        "verdict": finished.verdict,
    }


def _problem(plots: RunPlots) -> contract.Problem:
    problem, optimum = plots.run.problem, plots.run.problem.optimum
    return {
        "identity": f"{problem.title}|{plots.experiment.problem.formula}|{problem.dim}",
        "variables": [
            {
                "name": name,
                "low": variable.low,
                "high": variable.high,
                "step": variable.step,
                "values": list(variable.values) if variable.values else None,
                "log": variable.log,
            }
            for name, variable in zip(problem.names, problem.variables, strict=True)
        ],
        "constrained": problem.constraints is not None,
        "own": problem.own,
        "sign": problem.sign,
        "optimum": None
        if optimum is None
        else {
            "value": optimum.value,
            "floor": max(optimum.floor, ROUNDING * abs(optimum.value)),
            "points": [list(x) for x in optimum.points],
        },
        "design": design(problem),
        "equalities": list(problem.equalities.texts) if problem.equalities else [],
    }


def _sent(run: Record) -> Ints:
    """The members that a shown generation, or the one before it, holds or has as its best."""
    if len(run.frames.gn) == run.ni:
        return np.arange(len(run.members.born))
    shown = np.concatenate([[0], run.frames.gn - 1, run.frames.gn])
    return np.union1d(run.occupants(shown), run.best(shown))


def _preview(frames: Frames, near: int) -> Frames:
    rows = np.arange(len(frames.gn))
    is_kept = np.abs(rows - frames.gn.searchsorted(near)) <= _PREVIEW_FRAMES
    is_kept[:: 1 + len(rows) // _PREVIEW_FRAMES] = is_kept[-1] = True
    return frames.only(rows[is_kept])


def _run(run: Record, frames: Frames) -> contract.Run:
    members, variant, kept = run.members, run.algorithm.variant, _sent(run)
    hmcr, par = run.rates(frames.gn)
    bw, is_built_in = run.bandwidth(frames.gn), not (run.is_baseline or variant.rule)
    return {
        "ni": run.ni,
        "hms": run.algorithm.hms,
        "recorded": len(run.frames.gn),
        "members": {
            "points": typed(members.points[kept]),
            "values": typed(members.values[kept]),
            "violations": typed(members.violations[kept]),
            "born": typed(members.born[kept], "u4"),
            "slot": typed(members.slot[kept], "i2"),
            "rank": typed(run.rank[kept], "u4"),
        },
        "frames": {
            "gn": typed(frames.gn, "u4"),
            "candidates": typed(frames.candidates),
            "values": typed(frames.values),
            "violations": typed(frames.violations),
            "verdict": _verdicts(run, frames),
            "hmcr": typed(hmcr, "f4"),
            "par": typed(par, "f4"),
            "bw": None if bw is None else typed(bw, "f4"),
            "calls": typed(run.calls(frames.gn), "u4") if variant.rule else None,
            "reported": [typed(values) for values in run.reported(frames.gn).values()],
        },
        "moves": {"recall": variant.recall, "pitch": variant.pitch},
        "isBaseline": run.is_baseline,
        "how": _HOW if is_built_in else variant.about,
        "learning": _learning(run) if variant.learns else None,
        "constraints": constraints(run, kept),
        "failure": "" if run.result.success else run.result.message,
    }


def _verdicts(run: Record, frames: Frames) -> contract.Named:
    """The record says what was accepted. What was better and yet refused was a duplicate."""
    names = ["rejected", "duplicate", "accepted"]
    positions = np.full(len(frames.gn), names.index("rejected"))
    if run.rule_log:
        positions[np.isin(frames.gn, run.rule_log.duplicates)] = names.index("duplicate")
    elif run.algorithm.max_copies:
        beats_worst = frames.keys < run.members.keys[run.states(frames.gn - 1).worst]
        positions[beats_worst] = names.index("duplicate")
    positions[run.accepted(frames.gn)] = names.index("accepted")
    return {"names": names, "positions": typed(positions, "u1")}


def _learning(run: Record) -> contract.Learning:
    starts = np.minimum(np.arange(0, run.ni + 1, LEARNING_PERIOD) + 1, run.ni)
    hmcr, par = run.mean_rates(starts)
    return {"period": LEARNING_PERIOD, "hmcr": typed(hmcr, "f4"), "par": typed(par, "f4")}


def _steps(run: Record, frames: Frames, share_code: bool) -> contract.Steps:
    space = run.problem.space
    row, column = np.divmod(frames.place, run.problem.dim)
    read, step, raw = frames.read, frames.offset, space.unscaled(frames.read + frames.offset)
    if rule := run.algorithm.variant.rule:
        read, step = frames.offset, np.zeros_like(step)
    clipped = (raw < space.low) | (raw > space.high)
    return {
        "pseudocode": [
            {"name": name, "indent": indent, "text": text}
            for name, indent, text in pseudocode(run.algorithm.variant, run.problem, share_code)
        ],
        "replacement": rule.replacement if rule else "better",
        "params": [f"{name} {spell(value)}" for name, value in run.algorithm.own_values],
        "penalty": run.algorithm.penalty,
        "scales": None if run.scales is None else typed(run.scales),
        "broken": typed(frames.broken, "u4"),
        "excess": typed(frames.excess),
        "maxCopies": run.algorithm.max_copies,
        "rule": {"names": list(ORIGINS), "positions": typed(frames.rule, "u1")},
        "hmcrDraw": typed(frames.hmcr_draw, "f4"),
        "parDraw": typed(frames.par_draw, "f4"),
        "sourceSlot": typed(row - FIRST_SLOT, "i2"),
        "sourceVariable": typed(column, "i2"),
        "read": typed(space.unscaled(read)),
        "step": typed(step, "f4"),
        "clipped": typed(clipped, "u1"),
        "snapped": typed(space.snap(raw.copy())) if space.any_discrete else None,
        "improvised": typed(space.snap(raw, frames.hops)) if space.equalities else None,
        "hop": typed(frames.hops, "i1"),
    }


def _close_ups(
    run: Record, axes: Axes, seconds: float, pause: Pause, detail: Detail
) -> list[contract.CloseUp]:
    boxes = close_ups(run, axes, change_generations(run), detail.close_ups)
    share = seconds / len(boxes)
    return [
        {"gn": gn, "ground": box and _ground(landscape(run, axes, box, share, pause, detail))}
        for gn, box in boxes
    ]


def _ground(ground: Landscape) -> contract.Ground:
    spans = [v.high - v.low for v in ground.variables]
    return {
        "figure": screen.ground(ground),
        "axes": list(ground.axes),
        "toScale": len(spans) == 2 and math.isclose(spans[0], spans[1]),
        "heights": ground.heights,
        "dotted": ground.dots is not None,
        "shaded": bool(ground.constraints),
        "footnote": ground.note,
    }


# With two variables, every run of a problem has the same landscape.
_whole_ground = cached(WeakKeyDictionary(), key=lambda ground: ground)(_ground)
