"""What the player is given to replay a run. The player computes no search.

Each class is one part of it, and its attributes are all that travels. A browser test
(test_contract.py) holds the JavaScript to them: it may read nothing else, and must read all of it.
Arrays are flat. Those with a value for each variable run through the variables fastest.
"""

import math
import time
from collections.abc import Collection, Iterable, Mapping, Sequence, Sized
from itertools import chain
from typing import Literal

import numpy as np

from hsviz.arrays import AnyArray, Ints
from hsviz.core.improvisation import FIRST_SLOT, LEARNING_PERIOD, ORIGINS
from hsviz.core.problem import ROUNDING, Problem
from hsviz.core.record import ConstraintValues, Frames, Record
from hsviz.core.variants import Source, Variant
from hsviz.errors import spell
from hsviz.experiment import cautions
from hsviz.explore import screen
from hsviz.explore.asking import Words, typed
from hsviz.explore.curves import Curves, convergences
from hsviz.own.failures import OwnCodeError, told
from hsviz.problems.catalogue import design_of, has_contour
from hsviz.problems.drafting import Design
from hsviz.runs.design_pictures import frame_of, pictures
from hsviz.runs.jobs import Pause
from hsviz.runs.landscape import Axes, Landscape, close_ups, free_axes, landscape
from hsviz.runs.run_plots import RunPlots, change_generations
from hsviz.runs.seeds import ManySeeds
from hsviz.runs.slacks import SHRINK, STATES, Slacks, stoppers
from hsviz.shapes import Look, Shape

# The parts that cost most, and that a player needs only in some of its views.
# "landscape" lets the grounds call a user's function.
Extra = Literal["grounds", "closeUps", "pictures", "steps", "landscape"]
EXTRAS: tuple[Extra, ...] = ("grounds", "closeUps", "pictures", "steps")
# On each side of the playhead, and as many again spread over the run. The player's cloud of
# earlier tries reaches this far back.
_PREVIEW_FRAMES = 120
MOST_PICTURES = 300
MOST_CONSTRAINTS = 40
_PREVIEW_PICTURES = 3
_DRAWING_SECONDS = 1.0  # for a user's draw function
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


def playback(
    plots: RunPlots,
    axes: Axes,
    extras: Collection[Extra] = EXTRAS,
    pause: Pause = lambda: None,
    near: int | None = None,
    share_code: bool = False,
) -> dict[str, object]:
    """Return the parts by name. They can travel apart, and a list has one item for each stage.

    With `near`, it is a preview for a drag: only the part near that generation is complete.
    Without `share_code`, it holds nothing of a user's source, paths or tracebacks.
    """
    run, pinned, problem = plots.run, plots.pinned, plots.run.problem
    frames = run.frames if near is None else _preview(run.frames, near)
    staged = [run, pinned] if pinned and plots.experiment.is_side_by_side else [run]
    axes = free_axes(problem, axes)
    seconds = plots.landscape_seconds if "landscape" in extras or not problem.own else 0.0
    parts: dict[str, object] = {
        "cast": Overview(plots),
        "problem": ProblemPart(problem, plots.experiment.problem.formula),
        "run": RunPart(run, frames),
        "curves": Curves(plots, axes[0]),
    }
    if pinned:
        parts["pinned"] = RunPart(pinned, pinned.frames)
    if plots.seeds:
        parts["seeds"] = SeedsPart(plots, plots.seeds, axes)
    if "pictures" in extras and (design := design_of(problem)):
        parts["pictures"] = [_pictures_of(design, r, _sent(r), near, share_code) for r in staged]
    if "grounds" in extras and has_contour(problem):
        parts["grounds"] = [Ground(landscape(each, axes, None, seconds, pause)) for each in staged]
    if "closeUps" in extras and has_contour(problem):
        parts["closeUps"] = [_close_ups(each, axes, seconds, pause) for each in staged]
    if "steps" in extras and not plots.counts_evaluations:
        parts["steps"] = Steps(run, frames, share_code)
    return parts


def _preview(frames: Frames, near: int) -> Frames:
    rows = np.arange(len(frames.gn))
    is_kept = np.abs(rows - frames.gn.searchsorted(near)) <= _PREVIEW_FRAMES
    is_kept[:: 1 + len(rows) // _PREVIEW_FRAMES] = is_kept[-1] = True
    return frames.only(rows[is_kept])


def _sent(run: Record) -> Ints:
    """The members that a shown generation, or the one before it, holds or has as its best."""
    if len(run.frames.gn) == run.ni:
        return np.arange(len(run.members.born))
    shown = np.concatenate([[0], run.frames.gn - 1, run.frames.gn])
    return np.union1d(run.occupants(shown), run.best(shown))


class Overview:
    """What the player says about its runs as a whole."""

    def __init__(self, plots: RunPlots) -> None:
        rule = plots.run.algorithm.variant.rule
        self.names = plots.names  # of the run, and of the pinned run
        self.side_by_side = plots.experiment.is_side_by_side  # each has a stage of its own
        self.starts_from_given = bool(plots.experiment.memory or (rule and rule.start))
        self.cautions = list(cautions.after_run(plots.run))


class ProblemPart:
    def __init__(self, problem: Problem, formula: str | None) -> None:
        design = design_of(problem)
        self.identity = f"{problem.title}|{formula}|{problem.dim}"  # whatever its bounds are
        self.variables = [
            {"name": name, "low": each.low, "high": each.high, "step": each.step, "log": each.log}
            | {"values": each.values or None}
            for name, each in zip(problem.names, problem.variables, strict=True)
        ]
        self.constrained = problem.constraints is not None
        name, label = problem.objective_name or "f", problem.measure(unnamed="f")
        self.objective = {"meaning": name, "unit": problem.unit, "label": label}
        self.own = problem.own  # a user's function, whose landscape must be asked for
        self.sign = problem.sign  # turns a value into a cost
        self.optimum = None
        if best := problem.optimum:
            floor = max(best.floor, ROUNDING * abs(best.value))  # a gap up to this is 0
            self.optimum = {"value": best.value, "points": best.points, "floor": floor}
        self.design = design and DesignPart(design)
        self.equalities = list(problem.equalities.texts) if problem.equalities else []


class RunPart:
    def __init__(self, run: Record, frames: Frames) -> None:
        variant, sent = run.algorithm.variant, _sent(run)
        self.ni, self.hms = run.ni, run.algorithm.hms
        self.recorded = len(run.frames.gn)  # of which a preview has only some
        self.members = MembersPart(run, sent)
        self.frames = FramesPart(run, frames)
        self.moves = {"recall": variant.recall, "pitch": variant.pitch}
        self.is_baseline = run.is_baseline  # then the members are its population
        self.how = variant.about if run.is_baseline or variant.rule else _HOW  # it makes a point
        self.learning = None  # the means around which SGHS draws its rates, for each period
        if variant.learns:
            starts = np.minimum(np.arange(0, run.ni + 1, LEARNING_PERIOD) + 1, run.ni)
            hmcr, par = (typed(means, "f4") for means in run.mean_rates(starts))
            self.learning = {"period": LEARNING_PERIOD, "hmcr": hmcr, "par": par}
        self.constraints = run.constraints and ConstraintsPart(run, run.constraints, sent)
        self.failure = "" if run.result.success else run.result.message


class MembersPart:
    """Harmonies that were ever in the memory, in order of arrival."""

    def __init__(self, run: Record, sent: Ints) -> None:
        self.points = typed(run.members.points[sent])
        self.values = typed(run.members.values[sent])
        self.violations = typed(run.members.violations[sent])
        self.born = typed(run.members.born[sent], "u4")  # 0 for the first memory
        self.slot = typed(run.members.slot[sent], "i2")  # HMS for a best that was not let in
        self.rank = typed(run.rank[sent], "u4")  # lower is better


class FramesPart:
    """The generations that can be shown: all, unless the run is long."""

    def __init__(self, run: Record, frames: Frames) -> None:
        (hmcr, par), bw = run.rates(frames.gn), run.bandwidth(frames.gn)
        self.gn = typed(frames.gn, "u4")
        self.candidates = typed(frames.candidates)
        self.values, self.violations = typed(frames.values), typed(frames.violations)
        is_duplicate = run.duplicates(frames) if run.algorithm.max_copies else False
        verdicts = np.where(run.accepted(frames.gn), 2, is_duplicate)
        self.verdict = Words(("rejected", "duplicate", "accepted"), verdicts)
        self.hmcr, self.par = typed(hmcr, "f4"), typed(par, "f4")  # NaN if the variant has none
        self.bw = None if bw is None else typed(bw, "f4")  # for each variable
        # When a user's rule was called to make it; 0 if their start made it.
        self.calls = typed(run.calls(frames.gn), "u4") if run.algorithm.variant.rule else None
        self.reported = [typed(values) for values in run.reported(frames.gn).values()]


class Steps:
    """How each variable of each frame was made, for Explain step."""

    def __init__(self, run: Record, frames: Frames, share_code: bool) -> None:
        method, space, rule = run.algorithm, run.problem.space, run.algorithm.variant.rule
        lines = _pseudocode(method.variant, run.problem, share_code)
        self.pseudocode = [{"name": n, "indent": indent, "text": t} for n, indent, t in lines]
        self.replacement = rule.replacement if rule else "better"
        self.params = [f"{name} {spell(value)}" for name, value in method.own_values]
        self.penalty, self.max_copies = method.penalty, method.max_copies
        self.scales = None if run.scales is None else typed(run.scales)  # divide each excess
        # For each frame: the few constraints that add most violation, and by how much each breaks.
        self.broken, self.excess = typed(frames.broken, "u4"), typed(frames.excess)
        self.rule = Words(ORIGINS, frames.rule)
        self.hmcr_draw, self.par_draw = typed(frames.hmcr_draw, "f4"), typed(frames.par_draw, "f4")
        row, column = np.divmod(frames.place, run.problem.dim)
        self.source_slot, self.source_variable = typed(row - FIRST_SLOT, "i2"), typed(column, "i2")
        # A user's rule returns the whole value. A log variable's step is that of its logarithm.
        self.read = typed(space.unscaled(frames.offset if rule else frames.read))
        self.step = typed(np.zeros_like(frames.offset) if rule else frames.offset, "f4")
        raw = space.unscaled(frames.read + frames.offset)
        self.clipped = typed((raw < space.low) | (raw > space.high), "u1")
        self.snapped = typed(space.snap(raw.copy())) if space.any_discrete else None
        self.hop = typed(frames.hops, "i1")  # then −1, 0 or +1 allowed values
        # Before the move onto the equalities.
        self.improvised = typed(space.snap(raw, frames.hops)) if space.equalities else None


def _pseudocode(variant: Variant, problem: Problem, share_code: bool) -> list[tuple[str, int, str]]:
    """Lines as (name, indent, text). The player lights a line by its name."""
    if variant.rule:
        source = variant.rule.source or "# Python has not kept this rule's source."
        hidden = "# This rule's code is not shared.\n# Its owner can show it with --share-code."
        shown = source.expandtabs(4) if share_code else hidden
        return [("own", 0, line) for line in shown.splitlines()]

    are_discrete = problem.space.is_discrete.all()
    step = " ± one value" if are_discrete else " + u·bw"
    recall, pitch = (
        f"x[j] ← {_SOURCES[move.source]}{step if move.step else ''}"
        for move in (variant.recall, variant.pitch)
    )
    chance = ("par", 2, "if rand < PAR:")
    from_memory = [chance, ("pitch", 3, pitch), ("recall", 2, f"else: {recall}")]
    if pitch == recall + step:  # as in the original harmony search
        from_memory = [("recall", 2, recall), chance, ("pitch", 3, f"x[j] ← x[j]{step}")]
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


class Ground:
    """The picture of the objective that lies behind the members: a contour map or a curve."""

    def __init__(self, ground: Landscape) -> None:
        across, up = ground.problem.space.span[list(ground.axes)]
        self.figure = screen.ground(ground)  # for Plotly
        self.axes, self.heights, self.footnote = ground.axes, ground.heights, ground.footnote
        self.to_scale = not ground.is_curve and math.isclose(across, up)  # so it is square
        self.dotted = ground.dots is not None  # it shows the run's points, instead of a grid
        self.shaded = bool(ground.constraints)  # some of it is infeasible


def _close_ups(run: Record, axes: Axes, seconds: float, pause: Pause) -> list[dict[str, object]]:
    """Each is shown from its generation on. Without a ground, the whole landscape is."""
    boxes = close_ups(run, axes, change_generations(run))
    return [
        {"gn": gn, "ground": box and Ground(landscape(run, axes, box, seconds / len(boxes), pause))}
        for gn, box in boxes
    ]


def _once_best(run: Record, sent: Ints) -> Ints:
    """Their positions in `sent`, which are the members that the player gets."""
    rank = run.rank[sent]
    return np.flatnonzero(rank == np.minimum.accumulate(rank))


class DesignPart:
    def __init__(self, design: Design) -> None:
        self.title, self.caption, self.footnote = design.title, design.caption, design.explanation
        self.dimensions = [each._asdict() for each in design.dimensions]
        self.encoding, self.has_contour = design.encoding, design.has_contour
        self.shrink = SHRINK  # the share that `ConstraintsPart.stops` is about


def _rows(rows: Iterable[Sized], values: AnyArray) -> dict[str, AnyArray]:
    """Rows of different lengths. Row k is `values` from `starts[k]` to `starts[k + 1]`."""
    return {"starts": typed(np.cumsum([0, *map(len, rows)]), "u4"), "values": values}


class Pictures:
    """`drawn` has each member's shapes. Lengths are in letters, from the top left corner."""

    def __init__(
        self, drawn: Mapping[int, Sequence[Shape]], traces: Sequence[Shape], failure: str = ""
    ) -> None:
        known, looks = dict[Shape, int](), dict[Look, int]()  # so that each travels only once
        shown = [known.setdefault(shape, len(known)) for shape in chain(*drawn.values())]
        self.members = typed(list(drawn), "u4")
        self.shapes = _rows(drawn.values(), typed(shown, "u4"))
        # A faint shape for each of all the members, or none.
        self.traces = typed([known.setdefault(shape, len(known)) for shape in traces], "u4")
        self.look_of = typed([looks.setdefault(shape.look, len(looks)) for shape in known], "u4")
        self.looks = [look._asdict() for look in looks]
        frame, places = frame_of(known), [shape.coordinates for shape in known]
        self.coordinates = _rows(places, typed(frame.placed(chain(*places)), "f4"))
        self.width, self.height = frame.width, frame.height
        self.failure = failure  # of a user's draw function


def _pictures_of(
    design: Design, run: Record, sent: Ints, near: int | None, share_code: bool
) -> Pictures:
    """A drag cannot wait for all the pictures, so its preview has those `near` a generation."""
    leaders = _once_best(run, sent)
    if near is not None:
        now = run.members.born[sent[leaders]].searchsorted(near, "right") - 1
        leaders = np.union1d(leaders[now : now + _PREVIEW_PICTURES], leaders[[0, -1]])
    # The first and the last, and then ever finer between them, in case that not all can be drawn.
    places = np.arange(len(leaders))
    coarseness = np.where((places == 0) | (places == places[-1]), len(places), places & -places)
    leaders = leaders[np.argsort(-coarseness, kind="stable")[:MOST_PICTURES]]
    drawn, failure = dict[int, list[Shape]](), ""
    deadline = time.perf_counter() + _DRAWING_SECONDS
    try:
        for member, shapes in zip(leaders, pictures(design, run, sent[leaders]), strict=True):
            drawn[int(member)] = shapes
            if run.problem.draw and len(drawn) > 1 and time.perf_counter() > deadline:
                break
    except OwnCodeError as error:
        drawn, failure = {}, told(error, share_code).text
    traces = [*map(design.trace, run.members.points[sent].tolist())] if design.trace else []
    return Pictures(dict(sorted(drawn.items())), traces, failure)


class ConstraintsPart:
    """Arrays run through the listed constraints for each of `members`."""

    def __init__(self, run: Record, seen: ConstraintValues, sent: Ints) -> None:
        places = _once_best(run, sent)
        points = run.members.points[sent[places]]
        found = Slacks(run.problem, seen, points, seen.of(sent[places]))
        # All of them, or of very many those with the least room at the end.
        shown = np.sort(np.lexsort((found.shares[-1], -found.states[-1]))[:MOST_CONSTRAINTS])
        self.listed = [
            {"number": k + 1, "name": found.constraints[k].name, "unit": found.constraints[k].unit}
            for k in shown.tolist()
        ]
        self.total, self.rule = len(found.constraints), found.rule
        self.members = typed(places, "u4")
        self.slacks = typed(found.amounts[:, shown])
        self.shares = typed(found.shares[:, shown], "f4")
        self.states = Words(STATES, found.states[:, shown])
        unlisted = np.delete(found.states, shown, axis=1)
        self.unlisted_broken = typed((unlisted == STATES.index("broken")).sum(axis=1), "u4")
        self.stops = None  # of a design, for each variable: whether shrinking it would break this
        if (design := design_of(run.problem)) and design.limits:
            built_in = stoppers(design.limits, run.problem.space, points)
            added = self.total - built_in.shape[1]  # by a user, and so not to be called again
            self.stops = typed(np.pad(built_in, ((0, 0), (0, added), (0, 0)))[:, shown], "u1")


class SeedsPart:
    def __init__(self, plots: RunPlots, finished: ManySeeds, axes: Axes) -> None:
        self.axes = free_axes(plots.run.problem, axes)
        self.paths = []  # each seed's best harmony; a row holds until the next row's generation
        for seed, path in finished.trajectories.items():
            across, up = (typed(path.points[:, j]) for j in self.axes)
            rows = {"gn": typed(path.gn, "u4"), "values": typed(path.values)}
            self.paths.append({"seed": seed, "across": across, "up": up, **rows})
        self.convergence = convergences(plots)  # with the bands, in place of the run's own
        self.verdict = finished.verdict
