"""The shortest round trip through 14 cities of Myanmar, encoded by random keys.

Each city has a variable, its key, and the tour visits the cities in the order of their keys. So
every harmony is a tour, and no variant needs to know about permutations.
"""

from collections.abc import Iterator

import numpy as np

from hsviz.arrays import Floats
from hsviz.core.problem import total
from hsviz.problems.drafting import SHEET, Design, Harmony, optimal, optimum_key
from hsviz.shapes import Colour, Shape, circle, line, text

SOURCE = "The cities are TSPLIB's burma14, by Zaw Win"
CITIES = "ABCDEFGHIJKLMN"
# Latitude and longitude, as degrees.minutes.
_PLACES = np.array([
    (16.47, 96.10), (16.47, 94.44), (20.09, 92.54), (22.39, 93.37), (25.23, 97.24),
    (22.00, 96.05), (20.47, 97.02), (17.20, 96.29), (16.30, 97.38), (14.05, 98.12),
    (16.53, 97.38), (21.52, 95.59), (19.41, 97.13), (20.09, 94.55),
])  # fmt: skip
DEGREES = np.floor(_PLACES) + _PLACES % 1 * 5 / 3


def _distances() -> Floats:
    """In whole kilometres, with TSPLIB's own π, radius and rounding."""
    north, east = (3.141592 * DEGREES / 180).T[:, :, None]
    apart = np.cos(east - east.T)
    cosine = np.sin(north) * np.sin(north.T) + np.cos(north) * np.cos(north.T) * apart
    return np.asarray(np.floor(6378.388 * np.arccos(np.minimum(cosine, 1)) + 1))


DISTANCES = _distances()
_NEXT = np.roll(np.arange(len(CITIES)), -1)


def length(x: Floats) -> Floats:
    order = x.argsort(axis=1, kind="stable")  # equal keys go in the order of the alphabet
    return total(DISTANCES[order, order[:, _NEXT]])


# The picture.
_ON_MAP = [(2 + 2.25 * (east - 92.9), 1.3 + 2.25 * (north - 14.08)) for north, east in DEGREES]
_NAMED_ON_THE_LEFT = "ABCDHIL"


def round_trip(best: Harmony, optimum: Harmony | None) -> Iterator[Shape]:
    """The map, and beside it the keys that give the order."""
    order = order_of(best)
    yield SHEET
    if optimum:
        yield from (optimal([_ON_MAP[city] for city in order_of(optimum)]), *optimum_key(7, 1))
    yield route(best, "orange", 4)
    for name, (x, y) in zip(CITIES, _ON_MAP, strict=True):
        beside = (x - 0.95, y - 0.3) if name in _NAMED_ON_THE_LEFT else (x + 0.95, y + 0.15)
        yield from (circle((x, y), 0.27, "ink", 0), text(name, beside))
    yield line([(22, 25), (22, 1.2)])
    yield from (text("key", (22, 26.8)), text("order of visits", (30.5, 26.8)))
    low, high = min(0, *best), max(1, *best)
    for place, city in enumerate(order):
        key, row = 25 - 23.8 * (best[city] - low) / (high - low), 25 - 23.8 * place / 13
        yield from (line([(22, key), (27.5, row)], "grey"), circle((22, key), 0.28, "orange"))
        yield text(CITIES[city], (28.5, row))
        yield text(f"{best[city]:.3f}", (30, row), "grey", "left", 0.88)
    yield from (text(f"{end:.2g}", (21.2, y), align="right") for end, y in ((low, 25), (high, 1.2)))


def route(keys: Harmony, colour: Colour = "grey", width: float = 1.5) -> Shape:
    order = order_of(keys)
    return line([_ON_MAP[city] for city in [*order, order[0]]], colour, width)


def order_of(keys: Harmony) -> list[int]:
    return sorted(range(len(keys)), key=keys.__getitem__)


DESIGN = Design(
    "Tour",
    draw=round_trip,
    has_contour=False,
    encoding="order",
    caption="each city's key",
    trace=route,
    explanation="Random keys: a harmony has a number for each city, and sorting them gives the "
    "tour. So every variant runs unchanged. The other members' tours are grey.",
)
