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
    kept = mesh.edges[kept_edges(mesh, legs)]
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


def kept_edges(mesh: PlateMesh, legs: Floats) -> Bools:
    """Those that were drawn or follow the legs. A sliver follows its leg twice; once will do."""
    is_along, sides = are_along(mesh, legs), mesh.cell_edges[:, :3]
    if len(slivers := np.flatnonzero(is_along[sides].all(axis=1))):
        sides, lengths = sides[slivers], mesh.side_lengths[slivers, :3]
        is_exact = are_along(mesh, legs, 0)[sides]
        is_followed = np.sum(lengths * is_exact, axis=1) > lengths.max(axis=1) / 2
        is_along[sides[is_followed[:, None] & ~is_exact]] = False
        # Of one that is flat on the leg, the two short sides stay.
        flat = np.flatnonzero(2 * mesh.areas[slivers] < mesh.slack * lengths.max(axis=1))
        flat = flat[is_exact[flat].all(axis=1)]
        is_along[sides[flat, lengths[flat].argmax(axis=1)]] = False
    return drawn_edges(mesh) | is_along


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


def are_along(mesh: PlateMesh, legs: Floats, within: float = ON_A_LEG) -> Bools:
    """Which edges lie on the legs (j, 2, 2), to the slack or `within` a share of their cell."""
    is_along = np.zeros(len(mesh.edges), dtype=bool)
    leg, cells = mesh.cell_tree.near(legs[:, 0], legs[:, 1], mesh.slack)
    leg, edges = leg.repeat(3), mesh.cell_edges[cells, :3].ravel()
    ends, longest = mesh.edges[edges], mesh.side_lengths[cells].max(axis=1).repeat(3)
    gaps = foot_on_segments(mesh.points[ends], legs[leg, :1], legs[leg, 1:])[1]
    is_on = gaps <= np.maximum(within * longest[:, None], mesh.node_slack[ends])
    is_along[edges[is_on.all(axis=1)]] = True
    return is_along
