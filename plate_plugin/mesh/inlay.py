"""Mending inside a mesh that must keep its nodes, as a finished one must.

A line that crosses its edges at a slight angle leaves wedges which no finer cut can cure. There the
solver's triangles give up those edges, and keep only the nodes and what was drawn.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from plate_plugin.arrays import Floats
from plate_plugin.mesh.flipping import are_along
from plate_plugin.mesh.imprint import barycentric
from plate_plugin.mesh.locate import cells_at
from plate_plugin.mesh.mending import SLENDER, mended, slenderness
from plate_plugin.mesh.plate_mesh import Group, PlateMesh
from plate_plugin.mesh.snapping import Firm
from plate_plugin.mesh.subdivision import Subdivision

_ON_A_SIDE = 1e-4  # slacks


def inlaid(cells: Subdivision, points: Floats, legs: Floats, firm: Firm) -> Subdivision:
    """`mended`, in and beside the base's cells that cutting has left slender triangles in."""
    base, mesh, whole = cells.base, cells.mesh, Subdivision.whole(cells.base).triangulated()
    before = np.full(len(base.cells), SLENDER)
    np.maximum.at(before, whole.parents, 1.01 * slenderness(whole.mesh))
    spoilt = cells.parents[slenderness(mesh) > before[cells.parents]]
    if not len(spoilt):
        return cells
    is_open = base.touching(base.cells[spoilt].ravel())[cells.parents]
    is_kept = ~is_open[mesh.edge_cells].all(axis=1) | are_along(mesh, firm.legs)
    kept = Group(0, np.arange(len(base.points))), Group(1, mesh.edges[is_kept])
    held = mesh.with_groups([*mesh.groups, *kept], mesh.warnings)
    held = mended(held, points, legs, firm, len(base.points))
    return _laid_on(cells, replace(held, groups=held.groups[: len(mesh.groups)]))


def _laid_on(cells: Subdivision, mesh: PlateMesh) -> Subdivision:
    """With `mesh` for its own. Both have the base's nodes first."""
    old, count = cells.mesh, len(cells.base.points)
    holders = cells_at(old, new := mesh.points[count:])
    shares = barycentric(old, holders, new)
    # Corner i lies opposite side i + 1, and has no share in a node on that side.
    heights = 2 * old.areas[holders, None] / old.side_lengths[holders][:, [1, 2, 0]]
    shares *= shares * heights > _ON_A_SIDE * old.slack
    shares /= shares.sum(axis=1, keepdims=True)
    node, corner = np.nonzero(shares)
    where = node, old.cells[holders[node], corner]
    of_old = sparse.csr_array((shares[node, corner], where), (len(new), len(old.points)))
    weights = sparse.vstack([cells.weights[:count], of_old @ cells.weights], format="csr")
    return Subdivision(cells.base, mesh, cells.parents[cells_at(old, mesh.middles)], weights)
