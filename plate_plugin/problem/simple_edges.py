"""The two shapes of simply supported edge on which a plate comes out too stiff."""

from collections.abc import Iterator

import numpy as np

from plate_plugin.arrays import Bools
from plate_plugin.diagnostics.diagnostic import Diagnostic
from plate_plugin.diagnostics.of_model import ObtuseSimpleCorner, PolygonalSimpleEdge
from plate_plugin.errors import as_point
from plate_plugin.mesh.turns import chain_turns, is_smooth
from plate_plugin.problem.plate import Plate

_MANY_KINKS = 6
_SLIGHT = np.radians(1)
_RESOLVED = 1e-4  # the size of a corner's cells, as a fraction of the span


def simple_edge_warnings(plate: Plate, is_simple: Bools, is_hard: Bools) -> Iterator[Diagnostic]:
    """`is_simple` marks the edges that are held yet free to turn, `is_hard` those held along."""
    mesh = plate.mesh
    if not is_simple.any():
        return

    nodes, turns, (own, other) = chain_turns(mesh, mesh.edges[is_simple])
    beside = np.zeros(len(nodes))
    np.maximum.at(beside, own, turns[other])
    kinks = nodes[(turns > 2e-3) & (turns < np.radians(31)) & (beside < turns / 10)]
    if len(kinks) >= _MANY_KINKS:
        yield PolygonalSimpleEdge(as_point(mesh.points[kinks[0]]), len(kinks))
        return

    if plate.space.is_high_order:
        return
    nodes, turns, neighbours = chain_turns(mesh, mesh.edges[is_simple & is_hard])
    # A lone slight kink is taken for part of a curve, which is as far off the other way.
    beside = np.zeros(len(nodes))
    np.maximum.at(beside, neighbours[0], turns[neighbours[1]])
    is_lone = (turns > _SLIGHT) & (beside < turns / 10)
    corners = nodes[(turns < np.radians(55)) & (is_lone | ~is_smooth(turns, *neighbours))]
    if np.any(mesh.areas[np.isin(mesh.cells, corners).any(axis=1)] > (_RESOLVED * mesh.span) ** 2):
        yield ObtuseSimpleCorner(as_point(mesh.points[corners[0]]))
