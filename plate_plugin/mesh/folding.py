"""Triangles that a curved side folds, and cuts that leave none.

Only what was drawn as a curve should be curved: an edge that is bent to suit it can no longer be
moved, flipped or laid along a line.
"""

from dataclasses import replace

import numpy as np

from plate_plugin.arrays import Floats, Ints, cross, length, triangle_areas
from plate_plugin.errors import position
from plate_plugin.mesh.curves import Curves, in_triangles
from plate_plugin.mesh.plate_mesh import PlateMesh
from plate_plugin.mesh.subdivision import Subdivision

EVEN = 0.4  # the least `evenness` of a good cell
_NEARLY_FOLDED = 0.1  # of the straight cell's Jacobian
_FLAT = 1e-8  # the bulge of an edge that is not worth halving, over the span
# Small triangles at the corners and the middles of the sides stand for the Jacobian there.
_SAMPLES = 0.99 * np.vstack([np.eye(3), (1 - np.eye(3)) / 2])[:, None] + 0.01 * np.eye(3)


def evenness(mesh: PlateMesh, triangles: Ints) -> Floats:
    """The least Jacobian over the greatest: 1 if straight, and not positive if folded.

    The triangles (k, 3 or more) are on the mesh's nodes, and need not be its cells.
    """
    if mesh.curves is None:
        return np.ones(len(triangles))
    found: Floats = np.sign(triangle_areas(mesh.points[triangles]))
    near = np.flatnonzero(np.isin(triangles[:, :3], mesh.curves.pairs).sum(axis=1) > 1)
    jacobians = _jacobians(mesh, triangles[near])
    found[near] = jacobians.min(axis=1) / np.abs(jacobians).max(axis=1, initial=1e-300)
    return found


def if_even(cells: Subdivision, finer: Subdivision) -> tuple[Subdivision, bool]:
    """The cells followed by `finer`, a subdivision of their mesh by straight edges; and True.

    If a curve distorts one of its new cells, that curve is halved instead, for another try.
    """
    mesh, parents = cells.mesh, finer.parents
    if mesh.curves is not None:
        new = np.flatnonzero((np.bincount(parents)[parents] > 1) & mesh.is_curved[parents])
        uneven = new[evenness(finer.mesh, finer.mesh.cells[new]) < EVEN]
        edges = np.unique(mesh.cell_edges[parents[uneven], :3])
        bulges = length(mesh.bulges_along(mesh.edges[edges])).sum(axis=1)
        if len(edges := edges[bulges > _FLAT * mesh.span]):
            flatter = cells.bisected(edges, bend=False)
            is_sound = evenness(flatter.mesh, flatter.mesh.cells).min() > 0
            return flatter if is_sound else cells.bisected(edges), False
    return cells.followed_by(finer), True


def unfolded(cells: Subdivision) -> Subdivision:
    """Triangles that a curved side folds or nearly folds, cut until it no longer does.

    Where a curve leaves its cell altogether it is given up, with a warning.
    """
    for _ in range(3):
        mesh = cells.mesh
        if not len(edges := _folding_edges(mesh)):
            return cells
        finer = cells.bisected(edges, bend=False)
        if np.any(replace(finer.mesh, curves=None).areas <= 0):
            break
        cells = finer
    while len(edges := _folding_edges(mesh := cells.mesh)):
        assert mesh.curves is not None
        stays = ~np.isin(np.arange(len(mesh.curves.pairs)), mesh.curve_of_edge[edges])
        curves = (
            Curves(mesh.curves.pairs[stays], mesh.curves.bulges[stays]) if stays.any() else None
        )
        warning = (
            f"the cells at {position(mesh.points[mesh.edges[edges[0], 0]])} are too flat to follow "
            "their curve, so its chords are taken there; mesh it with shorter edges"
        )
        cells = replace(
            cells, mesh=replace(mesh, curves=curves, warnings=(*mesh.warnings, warning))
        )
    return cells


def _folding_edges(mesh: PlateMesh) -> Ints:
    cells = np.flatnonzero(mesh.is_curved)
    jacobians = _jacobians(mesh, mesh.cells[cells])
    folds = jacobians.min(axis=1) < _NEARLY_FOLDED * np.abs(jacobians[:, 0])
    edges = np.unique(mesh.cell_edges[cells[folds], :3])
    folding: Ints = edges[mesh.curve_of_edge[edges] >= 0]
    return folding


def _jacobians(mesh: PlateMesh, triangles: Ints) -> Floats:
    """That of the straight triangle, and those of the curved one at six places: (k, 7)."""
    corners = mesh.points[triangles[:, :3]] - mesh.points[triangles[:, :1]]
    bulges = mesh.bulges_along(triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2))
    points = in_triangles(corners, bulges, _SAMPLES.reshape(1, -1, 3))
    a, b, c = points.reshape(-1, 6, 3, 2).transpose(2, 0, 1, 3)
    return np.column_stack([cross(corners[:, 1], corners[:, 2]), 1e4 * cross(b - a, c - a)])
