"""Free nodes moved onto points and lines nearby, so that cutting along those leaves no slivers."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from plate_plugin.arrays import Bools, Floats, length
from plate_plugin.mesh.flipping import ON_A_LEG, drawn_edges
from plate_plugin.mesh.folding import EVEN, evenness
from plate_plugin.mesh.locate import best_candidates, foot_on_segments
from plate_plugin.mesh.plate_mesh import PlateMesh

_TO_A_POINT, _TO_A_LINE = 0.45, 0.3  # the farthest move, over the node's shortest edge
_BACK = 0.2  # of those, from a load's line to a support's that it all but lies on
_LEAST_LEFT = 0.25  # of a cell's area


class Firm(NamedTuple):
    """The points and legs that must have nodes and edges, as supports and ribs must."""

    points: Floats
    legs: Floats


def snapped(
    mesh: PlateMesh, points: Floats, legs: Floats, firm: Firm, reach: float = 1.0
) -> PlateMesh:
    """For points (k, 2) and legs (j, 2, 2). Points come first. `reach` scales the farthest move."""
    mesh = _moved(mesh, points, legs, reach)
    return _moved(mesh, np.vstack([firm.points, *firm.legs]), firm.legs, _BACK)


def _moved(mesh: PlateMesh, points: Floats, legs: Floats, reach: float) -> PlateMesh:
    shortest = np.full(len(mesh.points), np.inf)
    np.minimum.at(shortest, mesh.edges, length(np.diff(mesh.points[mesh.edges], axis=1)))
    shortest *= reach
    # What counts as on a line is put on it, however short an edge it has.
    hairs = np.maximum(ON_A_LEG * mesh.longest_edges, mesh.slack)
    moved, is_free = mesh.points.copy(), free_nodes(mesh)
    if len(legs):
        leg, cells = mesh.cell_tree.near(legs[:, 0], legs[:, 1], mesh.slack)
        leg, nodes = leg.repeat(4), mesh.cells[cells].ravel()
        fractions, gaps = foot_on_segments(mesh.points[nodes], legs[leg, 0], legs[leg, 1])
        feet = legs[leg, 0] + fractions[:, None] * (legs[leg, 1] - legs[leg, 0])
        farthest = np.maximum(_TO_A_LINE * shortest, hairs)
        chosen = np.flatnonzero(is_free[nodes] & (gaps < farthest[nodes]))
        chosen = chosen[np.argsort(-gaps[chosen], kind="stable")]
        moved[nodes[chosen]] = feet[chosen]
    point, cells = mesh.cell_tree.near(points, points, mesh.slack)
    point, nodes = point.repeat(4), mesh.cells[cells].ravel()
    nearest = best_candidates(len(points), point, nodes, length(mesh.points[nodes] - points[point]))
    farthest = np.maximum(_TO_A_POINT * shortest, hairs)
    is_near = length(mesh.points[nearest] - points) < farthest[nearest]
    is_near &= (nearest >= 0) & is_free[nearest]
    moved[nearest[is_near]] = points[is_near]
    least = np.minimum(evenness(mesh, mesh.cells), EVEN)
    while True:
        found = replace(mesh, points=moved)
        is_spoilt = (found.areas < _LEAST_LEFT * mesh.areas) | (evenness(found, mesh.cells) < least)
        back = mesh.cells[is_spoilt]
        if np.array_equal(moved[back], mesh.points[back]):
            return found
        moved = moved.copy()
        moved[back] = mesh.points[back]


def free_nodes(mesh: PlateMesh) -> Bools:
    """The nodes that lie on nothing that was drawn."""
    is_free = np.ones(len(mesh.points), dtype=bool)
    for group in mesh.groups:
        if group.dim < 2:
            is_free[group.members] = False
    is_free[mesh.edges[drawn_edges(mesh)]] = False
    return is_free
