"""Economic dispatch: the cheapest outputs of three generators that add up to the demand."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from hsviz.arrays import Floats
from hsviz.core.equalities import Equalities
from hsviz.core.problem import total
from hsviz.problems.drafting import SHEET, Constraint, Design, Dimension, Harmony, box, optimum_key
from hsviz.shapes import Colour, Shape, circle, line, text

SOURCE = "The three generators are those of Walters and Sheblé (1993)"
DEMAND = 850.0  # MW
BALANCE = Equalities(np.ones((1, 3)), np.array([DEMAND]), ("P₁ + P₂ + P₃ = 850 MW",))
LEAST, MOST, _A, _B, _C, _E, _F = np.transpose(
    [
        (100, 600, 0.001562, 7.92, 561, 300, 0.0315),
        (100, 400, 0.00194, 7.85, 310, 200, 0.042),
        (50, 200, 0.00482, 7.97, 78, 150, 0.063),
    ]
).copy()


def generator_costs(x: Floats) -> Floats:
    """In dollars an hour. Each steam valve that opens adds a ripple."""
    costs: Floats = (_A * x + _B) * x + _C + np.abs(_E * np.sin(_F * (LEAST - x)))
    return costs


def cost(x: Floats) -> Floats:
    return total(generator_costs(x))


# The picture.
_GENERATORS: tuple[Colour, ...] = ("orange", "green", "yellow")


def generators(best: Harmony, optimum: Harmony | None) -> Iterator[Shape]:
    costs, left = generator_costs(np.array(best)).tolist(), 1.0
    yield from (SHEET, *(optimum_key(35, 0.8) if optimum else ()))
    for j, (output, colour) in enumerate(zip(best, _GENERATORS, strict=True)):
        yield from _cost_curve(j)
        if optimum:
            x, _ = _on_panel(j, optimum[j], 0)
            yield line([(x, 10), (x, 23.6)], "blue", 2, dashed=True)
        yield circle(_on_panel(j, output, costs[j]), 0.5, colour, 1.5)
        yield text(f"P{'₁₂₃'[j]} = {output:.2f} MW", (6.4 + 11.7 * j, 26.8))
        yield text(f"costs {costs[j]:,.1f} $/h", (6.4 + 11.7 * j, 25.4), "grey", size=0.88)
        right = left + 34 * output / DEMAND
        yield box(left, 4.2, right, 6.4, colour)
        yield text(f"P{'₁₂₃'[j]}", ((left + right) / 2, 3.3))
        left = right
    yield line([(35, 3.6), (35, 7.8)], width=2.5)
    yield text(f"demand {DEMAND:g} MW", (34.5, 7.3), align="right")
    added = " + ".join(f"{output:.1f}" for output in best)
    yield text(f"{added} = {sum(best):.1f} MW", (1, 0.8), align="left")


@cache
def _cost_curve(j: int) -> list[Shape]:
    outputs = np.linspace(LEAST, MOST, 200)
    curve = zip(outputs[:, j], generator_costs(outputs)[:, j], strict=True)
    left, right = 1.2 + 11.7 * j, 11.6 + 11.7 * j
    return [
        line([(left, 24), (left, 10), (right, 10)], "grey"),
        line([_on_panel(j, *point) for point in curve], _GENERATORS[j], 2.5),
        text(f"{LEAST[j]:g}", (left, 9.2), "grey", "left", 0.88),
        text(f"{MOST[j]:g} MW", (right, 9.2), "grey", "right", 0.88),
        text("cost", (left + 0.4, 23.5), "grey", "left", 0.88),
    ]


_DEAREST = generator_costs(MOST).tolist()


def _on_panel(j: int, output: float, cost: float) -> tuple[float, float]:
    share = (output - LEAST[j]) / (MOST[j] - LEAST[j])
    return 1.2 + 11.7 * j + 10.4 * share, 10 + 13.4 * cost / _DEAREST[j]


CONSTRAINTS = (Constraint(BALANCE.texts[0], "MW", DEMAND),)
DESIGN = Design(
    "Generators",
    (Dimension("", "MW"),) * 3,
    generators,
    has_contour=False,
    caption="outputs in MW",
    explanation="Each new harmony is moved until its outputs add up to the demand.",
)
