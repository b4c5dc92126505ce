"""From gmsh's answer, through a meshio.Mesh, to the plate at the level asked for."""

from collections.abc import Sequence

import meshio
import numpy as np

from plate_plugin.mesh.convert import from_meshio
from plate_plugin.mesh.plate_mesh import PlateMesh
from plate_plugin.mesh.tags import group_key
from plate_plugin.meshing.jobs import RawMesh
from plate_plugin.meshing.levels import refined
from plate_plugin.meshing.limit import check_cell_count


def finish(
    raw: RawMesh, max_cells: int, join: bool = True, joints: Sequence[str | int] = ()
) -> PlateMesh:
    check_cell_count(len(raw.elements[2]) * 4**raw.splits, max_cells)
    mesh = from_meshio(as_meshio(raw), join=join, joints=joints)
    return refined(mesh, raw.splits, max_cells, raw.arcs)


def as_meshio(raw: RawMesh) -> meshio.Mesh:
    cells, surfaces = raw.elements[2], raw.entities[2]
    is_quad = cells[:, 3] != cells[:, 0]
    curves = [curve for group in raw.groups if group.dim == 1 for curve in group.entities]
    is_reversed = np.isin(-raw.entities[1], curves)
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
