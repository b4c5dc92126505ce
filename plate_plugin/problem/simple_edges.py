"""The two shapes of simply supported edge on which a plate comes out too stiff."""

from collections.abc import Iterator

import numpy as np

from plate_plugin.arrays import Bools
from plate_plugin.errors import position
from plate_plugin.mesh.turns import chain_turns, is_smooth
from plate_plugin.problem.plate import Plate

_MANY_KINKS = 6
_RESOLVED = 1e-4  # the size of a corner's cells, as a fraction of the span


def simple_edge_warnings(plate: Plate, is_simple: Bools, is_hard: Bools) -> Iterator[str]:
    """`is_simple` marks the edges that are held yet free to turn, `is_hard` those held along."""
    mesh = plate.mesh
    if plate.element != "dkm" or not is_simple.any():
        return

    # Babuska's paradox: simply supported polygons do not tend to the curve that they follow.
    nodes, turns, (own, other) = chain_turns(mesh.points, mesh.edges[is_simple])
    beside = np.zeros(len(nodes))
    np.maximum.at(beside, own, turns[other])
    kinks = nodes[(turns > 2e-3) & (turns < np.radians(31)) & (beside < turns / 10)]
    if len(kinks) >= _MANY_KINKS:
        yield (
            f"The simply supported edge near {position(mesh.points[kinks[0]])} is a polygon with "
            f"{len(kinks)} slight corners, which is much stiffer than the curve that it follows. "
            "If a curve is meant, draw it as one, or give each straight side a single cell."
        )
        return

    nodes, turns, neighbours = chain_turns(mesh.points, mesh.edges[is_simple & is_hard])
    corners = nodes[(turns < np.radians(55)) & ~is_smooth(turns, *neighbours)]
    if np.any(mesh.areas[np.isin(mesh.cells, corners).any(axis=1)] > (_RESOLVED * mesh.span) ** 2):
        yield (
            f"Simple edges meet in a very obtuse corner at {position(mesh.points[corners[0]])}. "
            "Results converge slowly there, and deflections can be a tenth or more too small. "
            'Check them with `plate converge --adaptive`; type = "soft" errs on the safe side.'
        )
