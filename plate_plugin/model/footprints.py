"""The areas on which columns and walls bear. A wall bears as a row of short rectangles."""

from typing import NamedTuple

import numpy as np

from plate_plugin.arrays import Floats, length, ranks, turned_left, unit
from plate_plugin.model.supports import Column, Wall

SIDES = 16  # of the polygon that stands for a circle, with the same area
_LONGEST = 2.5  # a piece of a wall, over its thickness
_RECTANGLE = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) / 2


class Footprints(NamedTuple):
    """Convex polygons with equally many corners, anticlockwise."""

    centres: Floats
    axes: Floats  # (footprint, own x and y, 2)
    corners: Floats  # (footprint, corner, 2)

    @property
    def legs(self) -> Floats:
        return np.stack([self.corners, np.roll(self.corners, -1, axis=1)], 2).reshape(-1, 2, 2)


def of_columns(column: Column, centres: Floats) -> Footprints:
    if column.size is None:
        turn = 2 * np.pi / SIDES
        radius = (column.diameter or 0) / 2 * np.sqrt(turn / np.sin(turn))
        local = (radius * np.exp(1j * turn * (np.arange(SIDES) + 0.5))).view(float).reshape(-1, 2)
    else:
        local = _RECTANGLE * column.size
    angle = np.radians(column.angle)
    along = np.tile([np.cos(angle), np.sin(angle)], (len(centres), 1))
    return _placed(centres, along, local)


def of_wall(wall: Wall, legs: Floats) -> Footprints:
    """Along straight legs (leg, 2, 2)."""
    legs = legs[length(legs[:, 1] - legs[:, 0]) > 0]
    vectors = legs[:, 1] - legs[:, 0]
    counts = np.ceil(length(vectors) / (_LONGEST * wall.thickness) - 1e-9).astype(int)
    steps = (vectors / counts[:, None]).repeat(counts, axis=0)
    centres = legs[:, 0].repeat(counts, axis=0) + (ranks(counts)[:, None] + 0.5) * steps
    sizes = np.column_stack([length(steps), np.full(len(steps), wall.thickness)])
    return _placed(centres, unit(steps), _RECTANGLE * sizes[:, None])


def drawn(support: Column | Wall) -> Footprints | None:
    """Those of a support that is placed by coordinates."""
    if isinstance(support, Column):
        return of_columns(support, np.array([support.at])) if support.at else None
    line = support.line
    return of_wall(support, np.stack([line[:-1], line[1:]], axis=1)) if line else None


def _placed(centres: Floats, along: Floats, local: Floats) -> Footprints:
    axes = np.stack([along, turned_left(along)], axis=1)
    return Footprints(centres, axes, centres[:, None] + local @ axes)
