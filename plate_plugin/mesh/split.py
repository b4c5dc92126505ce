"""Uniform refinement of a mesh that has no geometry behind it."""

from dataclasses import replace

import numpy as np

from plate_plugin.mesh.plate_mesh import Group, PlateMesh

# The children's corners among a cell's corners (0-3), side middles (4-7) and centre (8).
QUAD_CHILDREN = [[0, 4, 8, 7], [4, 1, 5, 8], [8, 5, 2, 6], [7, 8, 6, 3]]
TRIANGLE_CHILDREN = [[0, 4, 6, 0], [4, 1, 5, 4], [6, 5, 2, 6], [5, 6, 4, 5]]


def split(mesh: PlateMesh) -> PlateMesh:
    """Each cell cut into four. Nodes keep their numbers; cell i becomes cells 4i to 4i + 3.

    Curved sides become their chords.
    """
    is_quad = ~mesh.is_triangle
    first_middle = len(mesh.points)
    middles = (mesh.points[mesh.edges[:, 0]] + mesh.points[mesh.edges[:, 1]]) / 2
    centres = first_middle + len(middles) + np.cumsum(is_quad) - 1
    nodes = np.column_stack([mesh.cells, first_middle + mesh.cell_edges, centres])
    cells = np.where(is_quad[:, None, None], nodes[:, QUAD_CHILDREN], nodes[:, TRIANGLE_CHILDREN])

    def follow(group: Group) -> Group:
        members = group.members
        if group.dim == 1:
            middle = first_middle + mesh.find_edges(members)
            members = np.column_stack([members[:, 0], middle, middle, members[:, 1]]).reshape(-1, 2)
        elif group.dim == 2:
            members = (4 * members[:, None] + np.arange(4)).ravel()
        return replace(group, members=members)

    return replace(
        mesh,
        points=np.vstack([mesh.points, middles, mesh.centres[is_quad]]),
        cells=cells.reshape(-1, 4),
        groups=tuple(map(follow, mesh.groups)),
        curves=None,
    )
