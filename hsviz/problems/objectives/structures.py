"""The words of the constrained problems, and the spring, the vessel and the beam to scale."""

import math
from collections.abc import Iterator

from hsviz.problems.drafting import (
    COST,
    GAP,
    WIDTH_OF_A_UNIT,
    Constraint,
    Design,
    Dimension,
    Harmony,
    across,
    acting_at,
    box,
    corners,
    optimal,
    optimum_key,
    room_for,
    scale_bar,
    upright,
)
from hsviz.problems.objectives import constrained
from hsviz.problems.problem import Vectorised
from hsviz.shapes import Colour, Place, Shape, frame, line, polygon, text

_SHEET = frame((0, 0), (36, 16))
_EDGE, _FACE, _DETAIL = 26.5, 28.2, 31.5  # of the enlarged detail on the right, and its middle
_OVERHANG = 14  # inches of the beam, from the support to the load
_MOST_COILS = 60  # more would be a blur
_HALF_CIRCLE = [(math.sin(k * math.pi / 18), -math.cos(k * math.pi / 18)) for k in range(19)]


def spring(best: Harmony, optimum: Harmony | None) -> Iterator[Shape]:
    """From the side, with a closed coil at each end. The pitch is open, and is drawn as 2d."""
    wire, coil, active = best
    long = room_for(lambda d, _, n: d * (2 * n + 3), best, optimum)
    wide = room_for(lambda d, mean, _: mean + d, best, optimum)
    under = optimum[0] + optimum[1] if optimum else 0
    scale = min(26 / long, 13.6 / (wide + under))
    left, top = (42 - long * scale) / 2, 11.3 + (wide + under) * scale / 2
    level, outer, thick = top - wide * scale / 2, (coil + wire) * scale / 2, wire * scale
    first, last = left + 1.5 * thick, left + (2 * active + 1.5) * thick
    yield frame((0, 0), (36, 20))
    yield from _helix(best, left, level, scale, ("ink", "grey", "silver"))
    if optimum:
        lower = top - (wide + under / 2) * scale - 2.7
        yield from _helix(optimum, left, lower, scale, ("blue", "page", "page"))
        yield text("optimum", (left - 0.9, lower), "blue", "right", 0.88)
    above, below, radius = level + outer + 0.5, level - outer - 0.5, coil * scale / 2
    yield from across(left, left + thick, above, f"d = {wire:.4g} in", (left, above + 0.9))
    yield from upright(left - 0.6, level - radius, level + radius, f"D = {coil:.4g} in", "right")
    yield from across(first, last, below, f"N = {active:.4g}", ((first + last) / 2, below - 0.9))
    yield from scale_bar(0.3, scale)
    yield text("The gap between coils is not a variable", (35.7, 0.6), "grey", "right", 0.88)
    right, high = last + 1.5 * thick + 0.8, above + 0.3
    middle, end = max((first + last) / 2, left + 4.2), max(last, left + 6.2)
    yield from acting_at((right, level + 0.8), (middle, high), (end, high), (right, level - 0.8))


def _helix(
    design: Harmony, left: float, level: float, scale: float, colours: tuple[Colour, Colour, Colour]
) -> Iterator[Shape]:
    """Half turns as thick lines with an edge: first those behind, then those in front."""
    wire, radius, active = design[0] * scale, design[1] * scale / 2, design[2]
    edge, behind, front = colours
    if active > _MOST_COILS:
        yield box(left, level - radius, left + wire * (2 * active + 3), level + radius, front)
        return
    turns = [min(half / 2, active + 2) for half in range(math.ceil(2 * active) + 5)]
    along = [left + wire * (0.5 + t + min(max(t - 1, 0), active)) for t in turns]
    ends = list(
        zip(along, (level + radius * (4 * abs(t % 1 - 0.5) - 1) for t in turns), strict=True)
    )
    for colour, start in ((behind, 1), (front, 0)):
        halves = [end for k in range(start, len(ends) - 1, 2) for end in (*ends[k : k + 2], GAP)]
        width = wire * WIDTH_OF_A_UNIT
        yield from (line(halves, edge, width), line(halves, colour, max(width - 2.6, width / 2)))


def vessel(best: Harmony, optimum: Harmony | None) -> Iterator[Shape]:
    """Cut lengthwise: a cylindrical shell between two hemispherical heads."""
    shell, head, radius, length = best
    long = room_for(lambda _, th, r, straight: straight + 2 * (r + th), best, optimum)
    tall = room_for(lambda ts, th, r, _: 2 * (r + max(ts, th)), best, optimum)
    scale, x, y = min((_EDGE - 1.2) / long, 12 / tall), _EDGE / 2, 9.4

    def capsule(r: float, straight: float) -> list[Place]:
        right = [((straight / 2 + r * a) * scale, r * b * scale) for a, b in _HALF_CIRCLE]
        return [(x + sign * a, y + sign * b) for sign in (1, -1) for a, b in right]

    inner, outer, half = radius * scale, (radius + shell) * scale, length * scale / 2
    below = y - tall * scale / 2 - 0.6
    yield from (_SHEET, polygon(capsule(radius + head, length), "orange"))
    yield box(x - half, y - outer, x + half, y + outer, "grey")
    yield polygon(capsule(radius, length), "pale", 0)
    yield from (line([(end, y + inner), (end, below)], "silver") for end in (x - half, x + half))
    if optimum:
        yield from (optimal(capsule(*optimum[2:])), *optimum_key(_EDGE - 0.6, 0.6))
    yield from upright(x, y, y + inner, f"R = {radius:.4g} in", "left")
    yield from across(x - half, x + half, below, f"L = {length:.4g} in", (x, below - 0.9))
    yield from scale_bar(0.3, scale)
    # A piece of each wall, with their inner faces in line.
    zoom = 6 / room_for(lambda ts, th, *_: max(ts, th), best, optimum)
    yield from (*_detail("Walls, enlarged", zoom), box(_FACE - 0.9, 3.4, _FACE, 12.6, "pale", 0))
    shell_end, head_end = _FACE + shell * zoom, _FACE + head * zoom
    yield from (box(_FACE, 8, shell_end, 12.6, "grey"), box(_FACE, 3.4, head_end, 8, "orange"))
    if optimum:
        yield optimal(corners(_FACE, 8, _FACE + optimum[0] * zoom, 12.6))
        yield optimal(corners(_FACE, 3.4, _FACE + optimum[1] * zoom, 8))
    yield from across(_FACE, shell_end, 13.1, f"Ts = {shell:.4g} in", (_DETAIL, 14))
    yield from across(_FACE, head_end, 2.9, f"Th = {head:.4g} in", (_DETAIL, 2))
    on_shell = x - max(half / 2, 0.9), y + inner
    on_head = x - half - inner * 0.7, y - inner * 0.7
    inside = x, y - max(inner / 2, 0.9)
    on_plates = (shell_end + 0.9, 10.3), (head_end + 0.9, 5.7)
    yield from acting_at(on_shell, on_head, inside, (x + half, below), *on_plates)


def beam(best: Harmony, optimum: Harmony | None) -> Iterator[Shape]:
    """A bar that overlaps its support, and is welded to it above and below."""
    weld, seam, height, thickness = best
    long = room_for(lambda _, overlap, *__: overlap + _OVERHANG, best, optimum)
    tall = room_for(lambda h, _, t, __: t + 2 * h, best, optimum)
    scale = min((_EDGE - 2.2) / long, 10.4 / tall)
    tip = (_EDGE + long * scale) / 2 + 0.2
    root, y, reach = tip - _OVERHANG * scale, 8.1, tall * scale / 2 + 0.4
    zoom = 4.6 / room_for(lambda h, _, __, b: max(h, b), best, optimum)

    def parts(h: float, overlap: float, t: float, b: float) -> list[list[Place]]:
        """The bar and its welds from the side, and then end on."""
        start, top, bottom = root - overlap * scale, y + t * scale / 2, y - t * scale / 2
        return [
            corners(start, bottom, tip, top),
            corners(start, top, root, top + h * scale),
            corners(start, bottom - h * scale, root, bottom),
            corners(_FACE, 3.4, _FACE + b * zoom, 8),
            [(_FACE, 8), (_FACE + h * zoom, 8), (_FACE, 8 + h * zoom)],
        ]

    start, top, bottom = root - seam * scale, y + height * scale / 2, y - height * scale / 2
    yield from (_SHEET, box(tip - long * scale - 0.6, y - reach, root, y + reach, "pale", 0))
    yield from (*_detail("Top weld, end on", zoom), box(_FACE - 0.9, 3.4, _FACE, 12.6, "pale", 0))
    colours: list[Colour] = ["silver", "orange", "orange", "silver", "orange"]
    yield from map(polygon, parts(*best), colours)
    if optimum:
        yield from (*map(optimal, parts(*optimum)), *optimum_key(_EDGE - 0.6, 0.6))
    head = [(tip - 0.35, top + 0.7), (tip, top + 0.15), (tip + 0.35, top + 0.7)]
    yield line([(tip, top + 1.8), head[1], GAP, *head], width=2.5)
    yield text("load 6,000 lb", (tip - 0.6, top + 1.2), align="right")
    above, below, middle = y + reach + 0.5, y - reach - 0.2, (start + root) / 2
    yield from across(start, root, above, f"l = {seam:.4g} in", (max(middle, 3.4), above + 0.9))
    yield from across(root, tip, below, f"{_OVERHANG} in", ((root + tip) / 2, below - 0.8))
    yield from upright(root + 0.85 * (tip - root), bottom, top, f"t = {height:.4g} in", "right")
    yield from scale_bar(0.3, scale)
    yield from across(_FACE, _FACE + weld * zoom, 13.1, f"h = {weld:.4g} in", (_DETAIL, 14))
    yield from across(_FACE, _FACE + thickness * zoom, 2.9, f"b = {thickness:.4g} in", (_DETAIL, 2))
    on_weld, on_root = (middle, bottom - weld * scale - 0.75), (root + 0.9, top - 0.9)
    on_corner, on_tip = (_FACE + max(weld, thickness) * zoom + 0.4, 8.9), (tip - 0.6, bottom - 0.75)
    yield from acting_at(
        on_weld, on_root, on_corner, on_tip, (0.7 * root + 0.3 * tip, bottom + 0.9)
    )


def _detail(title: str, zoom: float) -> list[Shape]:
    heading = text(title, (_DETAIL, 15.3), "grey", size=0.88)
    return [line([(_EDGE, 0.3), (_EDGE, 15.7)], "silver"), heading, *scale_bar(_FACE - 0.9, zoom)]


def _ratio(name: str) -> Constraint:
    """The paper gives these as shares of limits that it does not state."""
    return Constraint(name, "%", 100, factor=100)


_VESSEL = (
    Constraint("Shell: Ts ≥ 0.0193 R", "in", lambda x: 0.0193 * x[:, 2]),
    Constraint("Heads: Th ≥ 0.00954 R", "in", lambda x: 0.00954 * x[:, 2]),
    Constraint("Volume ≥ 1,296,000 in³", "in³", 1_296_000),
    Constraint("Length: L ≤ 240 in", "in", 240),
)

CONSTRAINTS: dict[Vectorised, tuple[Constraint, ...]] = {
    constrained.spring_limits: (
        _ratio("Deflection ≥ its minimum"),
        _ratio("Shear stress ≤ its limit"),
        _ratio("Surge frequency ≥ its minimum"),
        Constraint("Outer diameter ≤ 1.5 in", "in", 1.5, factor=1.5),
    ),
    constrained.vessel_limits: _VESSEL,
    constrained.vessel_six_limits: (
        *_VESSEL,
        Constraint("Shell plate: Ts ≥ 1.1 in", "in", 1.1),
        Constraint("Head plate: Th ≥ 0.6 in", "in", 0.6),
    ),
    constrained.beam_limits: (
        Constraint("Weld shear ≤ 13,600 psi", "psi", 13_600),
        Constraint("Bending stress ≤ 30,000 psi", "psi", 30_000),
        Constraint("Weld fits the bar: h ≤ b", "in", lambda x: x[:, 3]),
        Constraint("Tip deflection ≤ 0.25 in", "in", 0.25),
        Constraint("Buckling load ≥ 6,000 lb", "lb", 6000),
    ),
    constrained.spheres_limits: (Constraint("Inside a sphere: distance² ≤ 0.0625", limit=0.0625),),
    constrained.crescent_limits: (
        Constraint("Inside the right circle", limit=4.84),
        Constraint("Outside the left circle", limit=4.84),
    ),
}

_SPRING = (
    Dimension("wire diameter"),
    Dimension("mean coil diameter"),
    Dimension("active coils", unit=""),
)
_TANK = tuple(map(Dimension, ("shell thickness", "head thickness", "inner radius", "shell length")))
_BEAM = tuple(map(Dimension, ("weld size", "weld length", "bar height", "bar thickness")))
DESIGNS: dict[Vectorised, Design] = {
    constrained.spring_limits: Design(
        "Design", Dimension("weight", ""), _SPRING, spring, constrained.spring_limits
    ),
    **{
        limits: Design("Design", COST, _TANK, vessel, limits)
        for limits in (constrained.vessel_limits, constrained.vessel_six_limits)
    },
    constrained.beam_limits: Design("Design", COST, _BEAM, beam, constrained.beam_limits),
}
