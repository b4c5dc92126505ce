"""From gmsh's answer, through a meshio.Mesh, to the plate at the level asked for."""

from collections.abc import Sequence
from dataclasses import replace

import meshio
import numpy as np

from plate_plugin.arrays import Floats, length
from plate_plugin.mesh.convert import from_meshio
from plate_plugin.mesh.curves import curves_through, fitted_bulges
from plate_plugin.mesh.plate_mesh import PlateMesh
from plate_plugin.mesh.tags import group_key
from plate_plugin.meshing.jobs import ARC_STEPS, RawMesh
from plate_plugin.meshing.levels import refined
from plate_plugin.meshing.limit import check_cell_count


def finish(
    raw: RawMesh, max_cells: int, join: bool = True, joints: Sequence[str | int] = ()
) -> PlateMesh:
    check_cell_count(len(raw.elements[2]) * 4**raw.splits, max_cells)
    mesh = from_meshio(as_meshio(raw), join=join, joints=joints)
    mesh = refined(mesh, raw.splits, max_cells, raw.arcs[:, ::ARC_STEPS])
    return _on_arcs(mesh, raw.arcs) if len(raw.arcs) else mesh


def _on_arcs(mesh: PlateMesh, arcs: Floats) -> PlateMesh:
    """With the curves of the geometry. Both lips of a joint follow the same one."""
    steps = np.arange(0, arcs.shape[1] - 1, ARC_STEPS)[:, None] + np.arange(ARC_STEPS + 1)
    samples = mesh.frame.to_plane(arcs[:, steps].reshape(-1, 3)).reshape(-1, ARC_STEPS + 1, 2)
    middles, reach = samples[:, [0, -1]].mean(axis=1), 1e-8 * mesh.span
    arc, cell = mesh.cell_tree.near(middles, middles, reach)
    arc, edges = arc.repeat(4), mesh.cell_edges[cell].ravel()
    is_own = (edges >= 0) & (
        length(mesh.points[mesh.edges[edges]].mean(axis=1) - middles[arc]) < reach
    )
    edges, first = np.unique(edges[is_own], return_index=True)
    samples, pairs = samples[arc[is_own][first]], mesh.edges[edges]
    gaps = length(mesh.points[pairs] - samples[:, :1])
    pairs = np.where(gaps[:, :1] < gaps[:, 1:], pairs, pairs[:, ::-1])
    return replace(mesh, curves=curves_through(mesh.points, pairs, fitted_bulges(samples), reach))


def as_meshio(raw: RawMesh) -> meshio.Mesh:
    cells, surfaces = raw.elements[2], raw.entities[2]
    is_quad = cells[:, 3] != cells[:, 0]
    curves = [curve for group in raw.groups if group.dim == 1 for curve in group.entities]
    is_reversed = np.isin(-raw.entities[1], curves) & (raw.entities[1] > 0)
    blocks = [
        ("quad", 2, cells[is_quad], surfaces[is_quad]),
        ("triangle", 2, cells[~is_quad, :3], surfaces[~is_quad]),
        ("line", 1, raw.elements[1], raw.entities[1]),
        ("line", 1, raw.elements[1][is_reversed, ::-1], -raw.entities[1][is_reversed]),
        ("vertex", 0, raw.elements[0], raw.entities[0]),
    ]
    blocks = [block for block in blocks if len(block[2])]
    sets = {
        group_key(group.dim, group.number, group.name): [
            np.flatnonzero(np.isin(entities, group.entities) if dim == group.dim else [])
            for _, dim, _, entities in blocks
        ]
        for group in raw.groups
    }
    return meshio.Mesh(
        raw.points,
        [(kind, nodes) for kind, _, nodes, _ in blocks],
        cell_sets=sets,
        info={"warnings": raw.warnings},
    )
