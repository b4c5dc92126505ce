"""The mesh slit open along the lines where results jump."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from plate_plugin.arrays import Bools, Floats, Ints
from plate_plugin.mesh.plate_mesh import PlateMesh
from plate_plugin.mesh.subdivision import Subdivision
from plate_plugin.mesh.topology import components


@dataclass(frozen=True, eq=False)
class Sheet:
    """A node has one vertex for each side of the slits through it.

    The first vertices are the mesh's nodes, in order. `cells` is laid out like the mesh's.
    """

    mesh: PlateMesh
    cells: Ints
    nodes: Ints  # of each vertex
    is_on_edge: Bools  # by vertex: on the rim or on a slit

    @cached_property
    def points(self) -> Floats:
        return self.mesh.points[self.nodes]

    @cached_property
    def cell_of_vertex(self) -> Ints:
        """One of the cells around each vertex; they agree in section, temperature and bedding."""
        cells = np.empty(len(self.nodes), dtype=int)
        cells[self.cells] = np.arange(len(self.cells))[:, None]
        return cells

    @cached_property
    def incidence(self) -> sparse.csr_array:
        """True where a vertex (row) is a corner of a cell (column)."""
        count = len(self.cells)
        where = self.cells.ravel(), np.arange(count).repeat(4)
        return sparse.csr_array((np.ones(4 * count, dtype=bool), where), (len(self.nodes), count))

    @cached_property
    def smoothing(self) -> sparse.csr_array:
        """From values in the cells to their means at the vertices, and those back to the cells."""
        at_vertices = self.incidence / self.incidence.sum(axis=1)[:, None]
        return sparse.csr_array((self.incidence / self.incidence.sum(axis=0)).T @ at_vertices)

    @cached_property
    def areas(self) -> Floats:
        """The area that each vertex stands for."""
        areas: Floats = self.incidence @ (self.mesh.areas / np.where(self.mesh.is_triangle, 3, 4))
        return areas

    @cached_property
    def cell_areas(self) -> Floats:
        """The mean area of the cells around each vertex."""
        means: Floats = self.incidence @ self.mesh.areas / np.diff(self.incidence.indptr)
        return means


def slit(mesh: PlateMesh, is_barrier: Bools) -> Sheet:
    count = len(mesh.points)
    is_split = np.zeros(count, dtype=bool)
    is_split[mesh.edges[is_barrier]] = True
    is_on_edge = is_split.copy()
    is_on_edge[mesh.edges[mesh.boundary_edges]] = True
    if not is_split.any():
        return Sheet(mesh, mesh.cells, np.arange(count), is_on_edge)

    # Corners are numbered 4 cell + i, like the sides that start at them. Those of a split node
    # stay one vertex where their cells meet in an open edge.
    is_open = ~is_barrier & (mesh.edge_sides[:, 1] >= 0) & is_split[mesh.edges].any(axis=1)
    starts = mesh.edge_sides[is_open]
    ends = starts - starts % 4 + (starts + 1) % 4
    repeats = 4 * np.flatnonzero(mesh.is_triangle)[:, None] + [0, 3]
    across = np.stack([starts, ends[:, ::-1]], axis=-1).reshape(-1, 2)
    pairs = np.vstack([across, repeats])
    node_of_corner = mesh.cells.ravel()
    corners = np.flatnonzero(is_split[node_of_corner])
    pairs = pairs[is_split[node_of_corner[pairs[:, 0]]]]
    fan_of_corner = components(len(corners), np.searchsorted(corners, pairs))

    node_of_fan = np.empty(fan_of_corner.max() + 1, dtype=int)
    node_of_fan[fan_of_corner] = node_of_corner[corners]
    is_extra = np.ones(len(node_of_fan), dtype=bool)
    is_extra[np.unique(node_of_fan, return_index=True)[1]] = False
    vertex_of_fan = np.where(is_extra, count + np.cumsum(is_extra) - 1, node_of_fan)
    cells = node_of_corner.copy()
    cells[corners] = vertex_of_fan[fan_of_corner]
    nodes = np.concatenate([np.arange(count), node_of_fan[is_extra]])
    return Sheet(mesh, cells.reshape(-1, 4), nodes, is_on_edge[nodes])


def base_sheet(cells: Subdivision, sheet: Sheet, is_barrier: Bools) -> tuple[Sheet, Ints]:
    """The base mesh slit where the finer one is, and the vertex of that at each of its own."""
    if cells.is_whole:
        return sheet, np.arange(len(sheet.nodes))
    base, mesh = cells.base, cells.mesh
    # The ends of a barrier that lies along an edge of the base are made from just its two nodes.
    start, end = mesh.edges[is_barrier].T
    makers = cells.weights[start] + cells.weights[end]
    edges = base.find_edges(makers[np.diff(makers.indptr) == 2].indices.reshape(-1, 2))
    own = slit(base, np.bincount(edges[edges >= 0], minlength=len(base.edges)) > 0)
    vertices = np.empty(len(own.nodes), dtype=int)
    vertices[own.cells] = sheet.cells.ravel()[_corners_within(base, mesh)]
    return own, vertices


def _corners_within(base: PlateMesh, mesh: PlateMesh) -> Ints:
    """For each corner (cell, 4) of the base, the finer mesh's corner that its middle lies in.

    Corners are numbered 4 cell + i. Each spans the angle from its own side to the next corner's.
    """
    corners = np.flatnonzero((mesh.cells < len(base.points)) & (mesh.side_lengths > 0))
    nodes = mesh.cells.ravel()[corners]
    keys = 8 * nodes + np.angle(mesh.side_vectors.reshape(-1, 2)[corners] @ [1, 1j])
    order = np.argsort(keys)
    wanted = 8 * base.cells + np.angle((base.middles[:, None] - base.corners) @ [1, 1j])
    found, last = np.searchsorted(keys[order], wanted) - 1, np.cumsum(np.bincount(nodes)) - 1
    is_own = (found >= 0) & (nodes[order[found]] == base.cells)
    within: Ints = corners[order[np.where(is_own, found, last[base.cells])]]
    return within
