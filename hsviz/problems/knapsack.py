"""The most profitable of 20 items that fit in a knapsack. A variable is 1 if its item is packed."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from hsviz.arrays import Floats
from hsviz.core.problem import total
from hsviz.problems.drafting import SHEET, Constraint, Design, Harmony, box, green_or_red
from hsviz.shapes import Colour, Shape, circle, line, text

SOURCE = "The knapsack is the one that papers on binary harmony search call f2"
CAPACITY = 878.0
WEIGHTS = np.array([92, 4, 43, 83, 84, 68, 92, 82, 6, 44, 32, 18, 56, 83, 25, 96, 70, 48, 14, 58])
PROFITS = np.array([44, 46, 90, 72, 91, 40, 75, 35, 8, 54, 78, 40, 77, 15, 61, 17, 75, 29, 75, 63])


def profit(x: Floats) -> Floats:
    return total(x * PROFITS)


def limits(x: Floats) -> Floats:
    return total(x * WEIGHTS)[:, None] - CAPACITY


def packing(best: Harmony, optimum: Harmony | None) -> Iterator[Shape]:
    """Each item's profit above it and its weight below it, and then the load."""
    weights = (WEIGHTS * best).tolist()
    scale, left = 34 / max(WEIGHTS.sum(), sum(weights)), 1.0
    yield SHEET
    for name, y in (("profit", 22.5), ("item", 18.6), ("weight", 15)):
        yield text(name, (4.3, y), align="right", size=0.88)
    if optimum:
        yield text("optimum", (4.3, 9.3), "blue", "right", 0.88)
    for j, weight in enumerate(weights):
        yield from _item(j, best[j] > 0, bool(optimum and optimum[j]))
        if weight > 0:
            yield box(left, 3.6, left + weight * scale, 6, "orange")
            left += weight * scale
    full, spare = 1 + CAPACITY * scale, CAPACITY - sum(weights)
    yield line([(full, 3), (full, 7.4)], width=2.5)
    yield text(f"capacity {CAPACITY:g}", (full + 0.5, 6.9), align="left")
    room = f"{spare:g} to spare" if spare >= 0 else f"{-spare:g} too much"
    yield text(f"load {sum(weights):g}: {room}", (1, 2.3), green_or_red(spare >= 0), "left")
    yield from (box(27.5, 0.5, 28.5, 1.5, "orange"), text("in", (28.9, 1), align="left"))
    yield from (box(31.5, 0.5, 32.5, 1.5, "pale", 0), text("out", (32.9, 1), align="left"))


@cache
def _item(j: int, is_in: bool, is_optimal: bool) -> list[Shape]:
    x, profit, weight = 5.6 + 1.55 * j, PROFITS[j], WEIGHTS[j]
    fill: Colour = "orange" if is_in else "pale"
    ink: Colour = "ink" if is_in else "grey"
    top, bottom = 19.6 + profit / 13, 17.6 - weight / 15
    return [
        *(box(x - 0.6, y, x + 0.6, end, fill, is_in) for y, end in ((19.6, top), (17.6, bottom))),
        text(profit, (x, top + 0.6), ink, size=0.8),
        text(j + 1, (x, 18.6), ink, size=0.88),
        text(weight, (x, bottom - 0.65), ink, size=0.8),
        circle((x, 9.3), 0.35, "blue" if is_optimal else "pale", 0),
    ]


CONSTRAINTS = (Constraint("Load ≤ 878", limit=CAPACITY),)
DESIGN = Design(
    "Knapsack",
    draw=packing,
    has_contour=False,
    encoding="subset",
    caption="● is a packed item",
)
