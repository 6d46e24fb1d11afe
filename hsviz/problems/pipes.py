"""The two-loop water network: the cheapest eight pipes that give every node enough pressure."""

from collections.abc import Iterator

import numpy as np

from hsviz.arrays import Floats
from hsviz.core.problem import total
from hsviz.problems.drafting import Constraint, Design, Dimension, Harmony, box, green_or_red
from hsviz.shapes import Shape, circle, frame, line, text

SOURCE = "The two-loop network is that of Alperovits and Shamir (1977)"
PIPES = ((1, 2), (2, 3), (2, 4), (4, 5), (4, 6), (6, 7), (3, 5), (5, 7))  # from node, to node
DIAMETERS = (1, 2, 3, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24)  # inches
PRICES = (2, 5, 8, 11, 16, 23, 32, 50, 60, 90, 130, 170, 300, 550)  # for each metre
LENGTH, ROUGHNESS = 1000.0, 130.0  # of every pipe: metres, and the Hazen-Williams C
RESERVOIR_HEAD, LEAST_PRESSURE = 210.0, 30.0  # metres; the reservoir is node 1
DEMANDS = (100, 100, 120, 270, 330, 200)  # m³/h, at nodes 2 to 7
GROUND = (150, 160, 155, 150, 165, 160)  # metres, likewise

_POWER = 1.852  # the head loss in a pipe is its resistance × flow^1.852
# The pipes round each loop, as two columns of pipe numbers. The last pipe belongs to both loops.
_LOOPS = np.array([(2, 5), (7, 6), (3, 8), (4, 4)]) - 1
# Flows in m³/s, counted along each loop, that meet every demand with pipes 4 and 8 idle.
_FIRST_FLOWS = np.array([(370, 530), (270, 200), (-650, 0), (0, 0)])[..., None] / 3600
_IS_SHARED = np.array([0.0, 0, 0, 1])[:, None, None]
_NEWTON_STEPS = 8  # the same for every point, so that its result does not depend on its batch


def cost(x: Floats) -> Floats:
    """A diameter between two sizes has a price between theirs. One beyond them all has none."""
    return LENGTH * total(np.interp(x, DIAMETERS, PRICES, left=np.nan, right=np.nan))


def limits(x: Floats) -> Floats:
    return LEAST_PRESSURE - pressures(x)


def pressures(x: Floats) -> Floats:
    """The pressure head in metres at nodes 2 to 7, for rows of eight diameters in inches."""
    of_pipes = 10.667 * LENGTH / ROUGHNESS**_POWER / np.float_power(0.0254 * x.T, 4.871)
    resistance = of_pipes[_LOOPS]
    # Newton's method starts from the flows of a linear network, which suit even a thin pipe.
    flows = _FIRST_FLOWS - _excess(_FIRST_FLOWS, np.float_power(resistance, 1 / _POWER))
    for _ in range(_NEWTON_STEPS):
        loss_per_flow = resistance * np.float_power(np.abs(flows), _POWER - 1)
        excess = _excess(flows, loss_per_flow)
        before, flows = flows, flows - excess / _POWER
    # These losses add up to zero round both loops, so any path gives a node the same head.
    (h2, h5), (h7, h6), (h3_backwards, _), _ = loss_per_flow * (before - excess)
    second = RESERVOIR_HEAD - of_pipes[0] * (sum(DEMANDS) / 3600) ** _POWER
    third, fourth = second - h2, second + h3_backwards
    heads = np.array([second, third, fourth, third - h7, fourth - h5, fourth - h5 - h6])
    return np.asarray(heads.T - GROUND)


def _excess(flows: Floats, loss_per_flow: Floats) -> Floats:
    """How much too much flows round each loop, if the losses were linear. Demands stay met."""
    losses, shared = loss_per_flow * flows, loss_per_flow[3]
    gaps = losses[0] + losses[1] + losses[2] + losses[3]
    slopes = loss_per_flow[0] + loss_per_flow[1] + loss_per_flow[2] + shared
    other = slopes[::-1]
    excess = (other * gaps - shared * gaps[::-1]) / (slopes * other - shared * shared)
    return np.asarray(excess + _IS_SHARED * excess[::-1])


# The picture.
_NODES = {1: (2.6, 20.0), 2: (11.5, 20.0), 4: (21.3, 20.0), 6: (31.0, 20.0)}
_NODES |= {3: (11.5, 11.0), 5: (21.3, 11.0), 7: (31.0, 11.0)}


def network(best: Harmony, _: Harmony | None) -> Iterator[Shape]:
    yield frame((0, 0), (36, 31))
    for number, ((start, end), inches) in enumerate(zip(PIPES, best, strict=True), start=1):
        (left, top), (right, bottom) = _NODES[start], _NODES[end]
        x, y = (left + right) / 2, (top + bottom) / 2
        x, y = (x + 2.6, y + 0.6) if left == right else (x, y + (2.8 if y > 15 else -1.6))
        yield line([_NODES[start], _NODES[end]], "blue", inches)
        yield text(f"pipe {number}", (x, y), "grey", size=0.88)
        yield text(f"{inches:.3g} in", (x, y - 1.2))
    for node, pressure in enumerate(pressures(np.array([best]))[0].tolist(), start=2):
        (x, y), is_enough = _NODES[node], pressure >= LEAST_PRESSURE
        foot, colour = (24.4 if y > 15 else 0.6), green_or_red(is_enough)
        yield from (circle((x, y), 1.15, "page", 1.5), text(node, (x, y)))
        yield box(x - 0.7, foot, x + 0.7, foot + 6, "pale", 0)  # the empty gauge
        yield box(x - 0.7, foot, x + 0.7, foot + min(max(pressure, 0), 60) / 10, colour, 0)
        # Rounded down, so that a pressure just short of the minimum does not read as enough.
        reading = f"{pressure // 0.1 / 10:.1f} m" if pressure >= 0 else "< 0 m"
        yield text(reading, (x + 1.1, foot + 4), colour, "left")
        yield text("" if is_enough else "too low", (x + 1.1, foot + 2), colour, "left", 0.88)
    for y in (27.4, 3.6):
        yield line([(9.4, y), (35.6, y)], dashed=True)
        yield text("pressure", (9, y + 1.3), align="right")
        yield text("at least 30 m", (9, y), align="right")
    yield from (box(0.8, 18.5, 3.8, 21.5, "blue"), text("reservoir", (2.4, 17.6), size=0.88))


CONSTRAINTS = tuple(Constraint(f"Pressure at node {k} ≥ 30 m", "m", 30) for k in range(2, 8))
DESIGN = Design(
    "Network",
    (Dimension("", "in"),) * len(PIPES),
    network,
    has_contour=False,
    caption="each pipe's diameter, in inches",
)
