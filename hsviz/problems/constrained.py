"""The constrained problems of Mahdavi et al. (2007), with their words and pictures.

A constraint holds when it is ≤ 0. docs/benchmarks.md lists the misprints corrected here.
"""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from hsviz.arrays import Floats
from hsviz.core.problem import Vectorised, total
from hsviz.problems.drafting import (
    Constraint,
    Design,
    Dimension,
    Harmony,
    box,
    corners,
    optimal,
    optimum_key,
)
from hsviz.shapes import Align, Colour, Look, Place, Shape, frame, line, polygon, text


def _columns(*constraints: Any) -> Floats:
    return np.array(constraints).T


def spring_weight(x: Floats) -> Any:  # (8)
    wire, coil, turns = x.T
    return (turns + 2) * coil * wire * wire


def spring_limits(x: Floats) -> Floats:  # (9)
    wire, coil, turns = x.T
    wire2, coil2 = wire * wire, coil * coil
    shear = (4 * coil2 - wire * coil) / (12566 * wire2 * wire * (coil - wire))
    return _columns(
        1 - coil2 * coil * turns / (71785 * wire2 * wire2),
        shear + 1 / (5108 * wire2) - 1,
        1 - 140.45 * wire / (coil2 * turns),
        (coil + wire) / 1.5 - 1,
    )


def vessel_cost(x: Floats) -> Any:  # (10)
    shell, head, radius, length = x.T
    material = 0.6224 * shell * radius * length + 1.7781 * head * radius * radius
    return material + shell * shell * (3.1661 * length + 19.84 * radius)


def vessel_limits(x: Floats) -> Floats:  # (11)
    shell, head, radius, length = x.T
    volume = np.pi * radius * radius * (length + 4 / 3 * radius)
    return _columns(
        0.0193 * radius - shell, 0.00954 * radius - head, 1_296_000 - volume, length - 240
    )


def vessel_six_limits(x: Floats) -> Floats:  # (11) and (12)
    return _columns(*vessel_limits(x).T, 1.1 - x[:, 0], 0.6 - x[:, 1])


def beam_cost(x: Floats) -> Any:  # (13)
    weld, seam, height, width = x.T
    return 1.10471 * weld * weld * seam + 0.04811 * height * width * (14.0 + seam)


def beam_limits(x: Floats) -> Floats:  # (14) and (15)
    weld, seam, height, width = x.T
    load, length, young, rigidity = 6000.0, 14.0, 30e6, 12e6
    throat = 2**0.5 * weld * seam
    seam2, reach2 = seam * seam, ((weld + height) / 2.0) ** 2  # NumPy is slower with an int
    radius = np.sqrt(seam2 / 4.0 + reach2)
    primary = load / throat
    torsion = load * (length + seam / 2.0) * radius / (2.0 * throat * (seam2 / 12.0 + reach2))
    shear = np.sqrt(primary * primary + primary * torsion * seam / radius + torsion * torsion)
    section = width * height * height
    taper = 1.0 - height * ((young / (4 * rigidity)) ** 0.5 / (2 * length))
    buckling = 4.013 * young / (6 * length**2) * height * width * width * width * taper
    return _columns(
        shear - 13_600.0,
        6 * load * length / section - 30_000.0,
        weld - width,
        4 * load * length**3 / young / (section * height) - 0.25,
        load - buckling,
    )


def spheres_value(x: Floats) -> Any:  # (16)
    return (100 - total((x - 5) ** 2)) / 100


def spheres_limits(x: Floats) -> Floats:  # (17); only the nearest of the 729 centres can hold it
    return _columns(total((x - np.clip(np.rint(x), 1, 9)) ** 2) - 0.0625)


def crescent_limits(x: Floats) -> Floats:  # (19)
    a, rise2 = x[:, 0], (x[:, 1] - 2.5) ** 2
    return _columns((a - 0.05) ** 2 + rise2 - 4.84, 4.84 - a * a - rise2)


_SHEET = frame((0, 0), (36, 16))
_EDGE, _FACE, _DETAIL = 26.5, 28.2, 31.5  # of the enlarged detail on the right, and its middle
_OVERHANG = 14  # inches of the beam, from the support to the load
_MOST_COILS = 60  # more would be a blur
GAP = (math.nan, math.nan)
WIDTH_OF_A_UNIT = 14  # for a line that is drawn to scale
_TICK, _GROWTH = 0.28, 1.25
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


def acting_at(*places: Place) -> list[Shape]:
    """Give the place where each constraint acts. A binding or a broken one is marked there."""
    return [Shape(Look("constraint", text=str(k)), tuple(at)) for k, at in enumerate(places, 1)]


def room_for(measure: Callable[..., float], best: Harmony, optimum: Harmony | None) -> float:
    """Return the size to make room for. It grows in steps, so the scale seldom changes."""
    least = 1.05 * measure(*(optimum or best))
    return least * _GROWTH ** max(math.ceil(math.log(measure(*best) / least, _GROWTH)), 0)


def across(left: float, right: float, y: float, words: str, at: Place) -> list[Shape]:
    ticks = [point for x in (left, right) for point in (GAP, (x, y - _TICK), (x, y + _TICK))]
    return [line([(left, y), (right, y), *ticks]), text(words, at)]


def upright(x: float, bottom: float, top: float, words: str, align: Align) -> list[Shape]:
    ticks = [point for y in (bottom, top) for point in (GAP, (x - _TICK, y), (x + _TICK, y))]
    at = (x + (0.45 if align == "left" else -0.45), (bottom + top) / 2)
    return [line([(x, bottom), (x, top), *ticks]), text(words, at, align=align)]


def scale_bar(left: float, scale: float) -> list[Shape]:
    """A round number of inches, at most three letters long."""
    decade = 10.0 ** math.floor(math.log10(3 / scale))
    inches = max(digit * decade for digit in (1, 2, 5) if digit == 1 or digit * decade * scale <= 3)
    right = left + inches * scale
    label = text(f"{inches:g} in", (right + 0.4, 0.6), "grey", "left", 0.88)
    return [line([(left, 0.6), (right, 0.6)], "grey", 3), label]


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
    spring_limits: (
        _ratio("Deflection ≥ its minimum"),
        _ratio("Shear stress ≤ its limit"),
        _ratio("Surge frequency ≥ its minimum"),
        Constraint("Outer diameter ≤ 1.5 in", "in", 1.5, factor=1.5),
    ),
    vessel_limits: _VESSEL,
    vessel_six_limits: (
        *_VESSEL,
        Constraint("Shell plate: Ts ≥ 1.1 in", "in", 1.1),
        Constraint("Head plate: Th ≥ 0.6 in", "in", 0.6),
    ),
    beam_limits: (
        Constraint("Weld shear ≤ 13,600 psi", "psi", 13_600),
        Constraint("Bending stress ≤ 30,000 psi", "psi", 30_000),
        Constraint("Weld fits the bar: h ≤ b", "in", lambda x: x[:, 3]),
        Constraint("Tip deflection ≤ 0.25 in", "in", 0.25),
        Constraint("Buckling load ≥ 6,000 lb", "lb", 6000),
    ),
    spheres_limits: (Constraint("Inside a sphere: distance² ≤ 0.0625", limit=0.0625),),
    crescent_limits: (
        Constraint("Inside the right circle", limit=4.84),
        Constraint("Outside the left circle", limit=4.84),
    ),
}

_SPRING = Dimension("wire diameter"), Dimension("mean coil diameter"), Dimension("active coils", "")
_TANK = tuple(map(Dimension, ("shell thickness", "head thickness", "inner radius", "shell length")))
_BEAM = tuple(map(Dimension, ("weld size", "weld length", "bar height", "bar thickness")))
SPRING = Design("Design", _SPRING, spring, spring_limits)
VESSEL = Design("Design", _TANK, vessel, vessel_limits)
BEAM = Design("Design", _BEAM, beam, beam_limits)
