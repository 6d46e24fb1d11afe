"""The parts of a landscape that a view which follows the memory zooms in on."""

import numpy as np

from hsviz.arrays import Floats, Ints
from hsviz.core.record import Record
from hsviz.figures.landscapes.slices import Box

_DEEPEST_ZOOM = 1e-7


def close_ups(
    record: Record, axes: tuple[int, int], changes: Ints, most_boxes: int
) -> list[tuple[int, Box | None]]:
    """Boxes that follow the memory, each with the generation it starts at. None is the whole box.

    `changes` are the generations to look at. A box lasts until the memory, with the reach of bw,
    leaves it or has become much smaller than it.
    """
    columns, space = list(axes), record.problem.space
    low, span = space.on_scale.low[columns], space.span[columns]
    if not span.all():  # every variable is fixed
        return [(0, None)]
    changes = changes[:: 1 + len(changes) * record.algorithm.hms // 200_000]
    held = ((space.scaled(record.members.points)[:, columns] - low) / span)[
        record.occupants(changes)
    ]
    least, most = held.min(axis=1), held.max(axis=1)
    bw = record.bandwidth(changes, columns)
    reach = 0.0 if bw is None else bw / span * ~space.is_discrete[columns]
    variables = [record.problem.variables[j] for j in columns]
    few_steps = max(1.0 if v.values else 5 * (v.step or 0) / (v.high - v.low) for v in variables)
    needs = np.maximum((most - least + 2 * reach).max(axis=1), max(few_steps, _DEEPEST_ZOOM))
    for margin in (1.7, 3.0, 6.0, 20.0, 200.0, 1e4, 1e8):
        starts: list[tuple[int, Floats, float]] = []
        corner, size, row = np.zeros(2), 1.0, 0
        while len(starts) <= most_boxes:
            escaped = ((least[row:] < corner) | (most[row:] > corner + size + 1e-12)).any(axis=1)
            due = np.flatnonzero(escaped | (needs[row:] * margin * 3 < size))
            if not len(due):
                boxes = [
                    (gn, _box(low + c * span, span * s) if s < 1 else None) for gn, c, s in starts
                ]
                return [(0, None), *boxes]
            row += due[0]
            size = min(needs[row] * margin, 1.0)
            corner = np.clip((least[row] + most[row] - size) / 2, 0, 1 - size)
            starts.append((int(changes[row]), corner, size))
    return [(0, None)]


def _box(corner: Floats, size: Floats) -> Box:
    (left, bottom), (right, top) = corner.tolist(), (corner + size).tolist()
    return (left, right), (bottom, top)
