"""Lawson's flips, which mend the slender triangles that cutting lines into a mesh leaves."""

from dataclasses import replace

import numpy as np

from plate_plugin.arrays import Bools, Floats, cross, dot
from plate_plugin.mesh.folding import EVEN, evenness
from plate_plugin.mesh.locate import foot_on_segments
from plate_plugin.mesh.plate_mesh import PlateMesh

_GAIN = 0.05  # the opposite angles must pass 180° by this, so that a rectangle's halves stay
ON_A_LEG = 0.01  # of a cell's length


def flipped(mesh: PlateMesh, legs: Floats) -> PlateMesh:
    """The constrained Delaunay triangulation that keeps what was drawn and `legs` (j, 2, 2)."""
    kept = mesh.edges[drawn_edges(mesh) | are_along(mesh, legs)]
    while True:
        is_free = np.ones(len(mesh.edges), dtype=bool)
        is_free[mesh.find_edges(kept)] = False
        edges = np.flatnonzero(is_free)
        cells = mesh.edge_cells[edges]
        sides = np.argmax(mesh.cell_edges[cells, :3] == edges[:, None, None], axis=2)
        start, end, apex = (mesh.cells[cells, (sides + step) % 3] for step in range(3))
        first, second = (mesh.points[own] - mesh.points[apex] for own in (start, end))
        angles = np.arctan2(cross(first, second), dot(first, second)).sum(axis=1)
        due = np.flatnonzero(angles > np.pi + _GAIN)
        after = np.stack([apex, start, apex[:, ::-1], apex], axis=2)
        new, old = (
            evenness(mesh, own.reshape(-1, 4)).reshape(-1, 2).min(axis=1)
            for own in (after[due], mesh.cells[cells[due]])
        )
        if not len(due := due[new >= np.minimum(old, EVEN)]):
            return mesh
        # A cell takes part in one flip at a time: that of its worst side.
        due, turn = due[np.argsort(-angles[due])], np.full(len(mesh.cells), len(due))
        np.minimum.at(turn, cells[due], np.arange(len(due))[:, None])
        due = due[np.all(turn[cells[due]] == np.arange(len(due))[:, None], axis=1)]
        corners = mesh.cells.copy()
        corners[cells[due]] = after[due]
        mesh = replace(mesh, cells=corners)


def drawn_edges(mesh: PlateMesh) -> Bools:
    """Which lie on the rim, on a curve, on a named line or between two named surfaces."""
    is_drawn: Bools = (mesh.edge_cells[:, 1] < 0) | (mesh.curve_of_edge >= 0)
    for group in mesh.groups:
        if group.dim == 2:
            left, right = np.isin(mesh.edge_cells, group.members).T
            is_drawn |= left != right
        elif group.dim == 1:
            edges = mesh.find_edges(group.members)
            is_drawn[edges[edges >= 0]] = True
    return is_drawn


def are_along(mesh: PlateMesh, legs: Floats) -> Bools:
    """Which edges lie on the legs (j, 2, 2)."""
    is_along = np.zeros(len(mesh.edges), dtype=bool)
    leg, cells = mesh.cell_tree.near(legs[:, 0], legs[:, 1], mesh.slack)
    leg, edges = leg.repeat(3), mesh.cell_edges[cells, :3].ravel()
    ends, longest = mesh.edges[edges], mesh.side_lengths[cells].max(axis=1).repeat(3)
    gaps = foot_on_segments(mesh.points[ends], legs[leg, :1], legs[leg, 1:])[1]
    is_on = gaps <= np.maximum(ON_A_LEG * longest[:, None], mesh.node_slack[ends])
    is_along[edges[is_on.all(axis=1)]] = True
    return is_along
