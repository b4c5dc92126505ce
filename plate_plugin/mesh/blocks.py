"""The vertices, lines and surface cells of a meshio.Mesh, reduced to their corners."""

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from plate_plugin.arrays import Floats, Ints
from plate_plugin.errors import InputError, position

if TYPE_CHECKING:
    import meshio

# The columns that hold the corners of each shape; a triangle repeats its first.
CORNERS = {
    "vertex": [0],
    "line": [0, 1],
    "curve": [0, 1],
    "triangle": [0, 1, 2, 0],
    "quad": [0, 1, 2, 3],
    "quadrilateral": [0, 1, 2, 3],
    "pixel": [0, 1, 3, 2],
}
WIDTHS = (1, 2, 4)
VOLUMES = ("tetra", "hexa", "wedge", "pyramid", "polyhedron", "voxel", "penta")


@dataclass(frozen=True, eq=False)
class Elements:
    """`by_dim` holds the corner nodes of all vertices (k, 1), lines (k, 2) and cells (m, 4).

    `blocks` gives the dimension of each meshio block and its rows there.
    """

    points: Floats
    by_dim: list[Ints]
    blocks: list[tuple[int, Ints]]
    midside_nodes: Ints
    sides: list[Ints]  # of cells of a higher order: the nodes along each, from end to end


def gather_elements(mesh: "meshio.Mesh") -> Elements:
    """The elements of a mesh, which must have surface cells and no volumes."""
    given = np.asarray(mesh.points, dtype=float)
    if given.size and (given.ndim != 2 or given.shape[1] not in (2, 3)):
        raise InputError(f"the mesh's points have the shape {given.shape}; give x, y or x, y, z")
    points = np.zeros((len(given), 3))
    if given.size:
        points[:, : given.shape[1]] = given
    parts: list[list[Ints]] = [[np.zeros((0, width), int)] for width in WIDTHS]
    blocks: list[tuple[int, Ints]] = []
    midside = [np.zeros(0, int)]
    counts, sides = [0, 0, 0], []
    for block in mesh.cells:
        if not len(block.data):
            blocks.append((0, np.zeros(0, int)))
            continue
        nodes, columns = _corner_columns(block, points)
        dim = WIDTHS.index(len(columns))
        parts[dim].append(nodes.take(columns, axis=1))
        midside.append(nodes[:, max(columns) + 1 :].ravel())
        if dim == 2 and nodes.shape[1] > max(columns) + 1:
            sides.append(_side_nodes(nodes, max(columns) + 1, points))
        blocks.append((dim, counts[dim] + np.arange(len(nodes))))
        counts[dim] += len(nodes)
    if not counts[2]:
        raise InputError(
            "the mesh has no triangles or quadrilaterals. Once there is a physical group, gmsh "
            "saves only what is in one: add a Physical Surface, and mesh in 2D"
        )
    by_dim = [np.concatenate(part) for part in parts]
    return Elements(points, by_dim, blocks, np.concatenate(midside), sides)


def _side_nodes(nodes: Ints, corners: int, points: Floats) -> Ints:
    """Every format lists the nodes between the corners side by side, though not all one way."""
    order, size = 1, nodes.shape[1]
    while (size > (order + 1) ** 2) if corners == 4 else (size > (order + 1) * (order + 2) // 2):
        order += 1
    # Serendipity cells have no nodes inside.
    order = order if size in ((order + 1) ** 2, (order + 1) * (order + 2) // 2) else size // corners
    start, end = nodes[:, :corners].ravel(), np.roll(nodes[:, :corners], -1, axis=1).ravel()
    between = nodes[:, corners : corners * order].reshape(len(start), -1)
    ahead = np.einsum("skx,sx->sk", points[between], points[end] - points[start])
    sides = np.column_stack(
        [start, np.take_along_axis(between, ahead.argsort(axis=1), axis=1), end]
    )
    # A corner stands in for a node that a deck leaves out, and that side is straight.
    return sides[~np.isin(between, start).any(axis=1)]


def _corner_columns(block: "meshio.CellBlock", points: Floats) -> tuple[Ints, list[int]]:
    """A block's nodes, checked, and the columns that hold its corners."""
    shape = re.sub(r"^vtk_lagrange_|\d+$", "", block.type.lower())
    if shape.startswith(VOLUMES):
        node = np.ravel(block.data[0][0])[0]
        raise InputError(
            f"the mesh has volume cells ({block.type}), one at {position(points[node])}; "
            "a plate needs a mesh of its mid-surface alone, with the thickness in its section"
        )
    nodes = np.asarray(block.data).astype(int, copy=False).reshape(len(block.data), -1)
    if shape == "polygon":
        shape = {3: "triangle", 4: "quad"}.get(nodes.shape[1], shape)
    if shape in CORNERS and nodes.shape[1] <= max(CORNERS[shape]):
        raise InputError(
            f"the mesh's {block.type} cells have only {nodes.shape[1]} nodes each; "
            "its file is probably truncated"
        )
    if nodes.min() < 0 or nodes.max() >= len(points):
        raise InputError(
            f"a {block.type} cell uses node {nodes.min() if nodes.min() < 0 else nodes.max()}, "
            f"but the mesh's nodes run from 0 to {len(points) - 1}"
        )
    if shape not in CORNERS:
        raise InputError(
            f"the {block.type} cell at {position(points[nodes[0, 0]])} has {nodes.shape[1]} "
            "nodes; mesh the plate with triangles and quadrilaterals"
        )
    return nodes, CORNERS[shape]
