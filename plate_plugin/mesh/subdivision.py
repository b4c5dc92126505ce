"""A mesh of triangles inside the cells of a base mesh, and the one step that refines it."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from plate_plugin.arrays import Bools, Floats, Ints, cross, length, ranks, unit
from plate_plugin.mesh.curves import SAMPLES, curves_through, fitted_bulges, in_triangles
from plate_plugin.mesh.locate import best_candidates, locate
from plate_plugin.mesh.plate_mesh import Group, PlateMesh

# Children among a triangle's corners (0-2) and the new nodes on its sides (3-5), once it is turned
# so that side 0 is split and side 1 is split last.
_HALVES = [[0, 3, 2], [3, 1, 2]]
_THIRDS = [[0, 3, 5], [3, 1, 2], [3, 2, 5]], [[0, 3, 5], [3, 1, 5], [5, 1, 2]]
_QUARTERS = [[0, 3, 5], [3, 1, 4], [5, 4, 2], [4, 5, 3]]


@dataclass(frozen=True, eq=False)
class Subdivision:
    """`mesh` keeps the nodes of `base` first, and each of its cells lies in one of `parents`.

    Where it is `inlaid`, a cell may reach into its parent's neighbours, but across nothing drawn.
    """

    base: PlateMesh
    mesh: PlateMesh
    parents: Ints
    # From the base's nodes to all: the linear interpolation by which each new node was made.
    weights: sparse.csr_array

    @classmethod
    def whole(cls, mesh: PlateMesh) -> "Subdivision":
        """The mesh as it is."""
        return cls(
            mesh, mesh, np.arange(len(mesh.cells)), sparse.eye_array(len(mesh.points), format="csr")
        )

    @property
    def is_whole(self) -> bool:
        return self.mesh is self.base

    def triangulated(self) -> "Subdivision":
        """Each quadrilateral cut along its shorter diagonal.

        In a rectangle it is the one that points to the plate's centre, which keeps its symmetries.
        """
        mesh = self.mesh
        quads = np.flatnonzero(~mesh.is_triangle)
        if not len(quads):
            return self
        diagonals = mesh.corners[quads, 2:] - mesh.corners[quads, :2]
        outwards = mesh.centres[quads] - np.average(mesh.centres, axis=0, weights=mesh.areas)
        leaning = np.abs(cross(unit(diagonals), outwards[:, None])) / mesh.span
        first = np.argmin(length(diagonals) * (1 + 1e-5 * leaning), axis=1)
        nodes = np.take_along_axis(mesh.cells[quads], (first[:, None] + np.arange(4)) % 4, axis=1)
        kept = np.flatnonzero(mesh.is_triangle)
        triangles = np.vstack([mesh.cells[kept, :3], nodes[:, :3], nodes[:, [2, 3, 0]]])
        parents = np.concatenate([kept, quads, quads])
        return replace(
            self,
            mesh=_rebuilt(mesh, mesh.points, triangles, parents),
            parents=self.parents[parents],
        )

    def bisected(
        self, edges: Ints, fractions: Floats | float = 0.5, *, bend: bool = True
    ) -> "Subdivision":
        """A new node on each of these edges, and the triangles beside them cut to fit.

        Two new nodes of a triangle are always joined. With `bend`, the new edges inside a curved
        triangle follow its mapping, so that no child can fold.
        """
        mesh = self.mesh
        if not len(edges):
            return self
        node_of_edge, fraction_of_edge = np.full(len(mesh.edges), -1), np.zeros(len(mesh.edges))
        node_of_edge[edges], fraction_of_edge[edges] = (
            len(mesh.points) + np.arange(len(edges)),
            fractions,
        )
        new_points = mesh.points_along(mesh.edges[edges], fraction_of_edge[edges, None])[:, 0]
        points, sides = np.vstack([mesh.points, new_points]), mesh.cell_edges[:, :3]
        nodes = np.hstack([mesh.cells[:, :3], node_of_edge[sides]])
        parents, local = _children(nodes, points)
        fine = _rebuilt(
            mesh, points, np.take_along_axis(nodes[parents], local, 1), parents, node_of_edge
        )
        if mesh.curves is not None:
            is_forward = mesh.edge_cells[sides, 0] == np.arange(len(sides))[:, None]
            t = np.where(is_forward, fraction_of_edge[sides], 1 - fraction_of_edge[sides])[
                ..., None
            ]
            corners = np.broadcast_to(np.eye(3), (len(sides), 3, 3))
            shares = np.hstack([corners, (1 - t) * corners + t * np.roll(corners, -1, axis=1)])
            fine = _bent(mesh, fine, parents, shares[parents[:, None], local], bend)
        t = fraction_of_edge[edges, None]
        return self._with(fine, parents, mesh.edges[edges], np.hstack([1 - t, t]))

    def pierced(self, cells: Ints, shares: Floats) -> "Subdivision":
        """A new node at barycentric coordinates (k, 3) in each cell, with straight edges to it."""
        mesh = self.mesh
        if not len(cells):
            return self
        new_points = in_triangles(
            mesh.corners[cells, :3], mesh.bulges_of(cells)[:, :3], shares[:, None]
        )
        nodes = np.column_stack([mesh.cells[:, :3], np.zeros(len(mesh.cells), dtype=int)])
        nodes[cells, 3] = len(mesh.points) + np.arange(len(cells))
        kept = np.setdiff1d(np.arange(len(nodes)), cells)
        parents = np.append(kept, cells.repeat(3))
        fans = np.tile([[0, 1, 3], [1, 2, 3], [2, 0, 3]], (len(cells), 1))
        local = np.vstack([np.tile([0, 1, 2], (len(kept), 1)), fans])
        points = np.vstack([mesh.points, new_points[:, 0]])
        fine = _rebuilt(mesh, points, np.take_along_axis(nodes[parents], local, 1), parents)
        return self._with(fine, parents, mesh.cells[cells, :3], shares)

    def followed_by(self, finer: "Subdivision") -> "Subdivision":
        """With a subdivision of its own mesh."""
        if finer.is_whole:
            return self
        weights = sparse.csr_array(finer.weights @ self.weights)
        return Subdivision(self.base, finer.mesh, self.parents[finer.parents], weights)

    def cells_at(self, base_cells: Ints, points: Floats) -> Ints:
        """For each point, the cell that holds it on the side of the given cell of the base mesh."""
        if self.is_whole:
            return base_cells
        mesh, found = self.mesh, locate(self.mesh, points)
        if len(wrong := np.flatnonzero((found < 0) | (self.parents[found] != base_cells))):
            own, points = base_cells[wrong], points[wrong]
            children, is_held = self._children_at(own, points)
            inwards = self.base.middles[own] - points
            steps = mesh.slack / np.maximum(length(inwards), mesh.slack)
            beside = locate(mesh, points + steps[:, None] * inwards)
            found[wrong] = np.where(is_held | (beside < 0), children, beside)
        return found

    def _children_at(self, base_cells: Ints, points: Floats) -> tuple[Ints, Bools]:
        """The child of each cell that its point is nearest to, and whether that holds it."""
        mesh, order = self.mesh, np.argsort(self.parents, kind="stable")
        counts = np.bincount(self.parents, minlength=len(self.base.cells))
        point = np.arange(len(points)).repeat(counts[base_cells])
        cells = order[(np.cumsum(counts) - counts)[base_cells][point] + ranks(counts[base_cells])]
        sides = unit(mesh.side_vectors[cells, :3])
        depths = cross(sides, points[point, None] - mesh.corners[cells, :3]).min(axis=1)
        is_near = depths > -mesh.slack - length(mesh.bulges_of(cells)).sum(axis=(1, 2))
        is_held = np.bincount(point, is_near, len(points)) > 0
        return best_candidates(len(points), point, cells, -depths), is_held

    def _with(self, mesh: PlateMesh, parents: Ints, nodes: Ints, shares: Floats) -> "Subdivision":
        """A finer mesh, whose new nodes have these `shares` of the old `nodes`."""
        starts = np.arange(len(nodes) + 1) * nodes.shape[1]
        new = sparse.csr_array(
            (shares.ravel(), nodes.ravel(), starts), (len(nodes), len(self.mesh.points))
        )
        weights = sparse.vstack([self.weights, new @ self.weights], format="csr")
        return Subdivision(self.base, mesh, self.parents[parents], weights)


def _children(nodes: Ints, points: Floats) -> tuple[Ints, Ints]:
    """Each child's parent, and its corners among the parent's six `nodes`."""
    is_split = nodes[:, 3:] >= 0
    counts = is_split.sum(axis=1)
    first = np.where(counts == 2, is_split.argmin(axis=1) + 2, is_split.argmax(axis=1))
    turned = (first[:, None] + np.arange(6)) % 3 + np.repeat([0, 3], 3)
    _, b, c, d, _, f = points[np.take_along_axis(nodes, turned, axis=1).T]
    kinds = np.where((counts == 2) & (length(b - f) < length(c - d) * (1 - 1e-9)), 4, counts)
    templates = [[[0, 1, 2]], _HALVES, _THIRDS[0], _QUARTERS, _THIRDS[1]]
    parents, local = [], []
    for kind, template in enumerate(templates):
        cells = np.flatnonzero(kinds == kind)
        parents.append(cells.repeat(len(template)))
        local.append(turned[cells][:, template].reshape(-1, 3))
    order = np.argsort(np.concatenate(parents), kind="stable")
    return np.concatenate(parents)[order], np.concatenate(local)[order]


def _rebuilt(
    mesh: PlateMesh,
    points: Floats,
    triangles: Ints,
    parents: Ints,
    node_of_edge: Ints | None = None,
) -> PlateMesh:
    """The finer mesh with the groups of the coarser, whose edges may each have a new node."""

    def follow(group: Group) -> Group:
        members = group.members
        if group.dim == 1 and node_of_edge is not None:
            middle = node_of_edge[mesh.find_edges(members)]
            ends = np.where(middle < 0, members[:, 1], middle)
            halves = np.column_stack([members[:, 0], ends, middle, members[:, 1]]).reshape(-1, 2)
            members = halves[halves[:, 0] >= 0]
        elif group.dim == 2:
            members = np.flatnonzero(np.bincount(members, minlength=len(mesh.cells))[parents])
        return replace(group, members=members)

    cells = np.column_stack([triangles, triangles[:, 0]])
    return replace(mesh, points=points, cells=cells, groups=tuple(map(follow, mesh.groups)))


def _bent(
    coarse: PlateMesh, fine: PlateMesh, parents: Ints, shares: Floats, bend: bool
) -> PlateMesh:
    """With the curves that straight lines between the corners' `shares` (cell, 3, 3) map to."""
    cell, side = np.divmod(fine.edge_sides[:, 0], 4)
    start, end = shares[cell, side], shares[cell, (side + 1) % 3]
    is_on_side = np.any((start == 0) & (end == 0), axis=1)
    edges = np.flatnonzero(coarse.is_curved[parents[cell]] & (is_on_side | bend))
    own, t = parents[cell[edges]], SAMPLES[:, None]
    along = (1 - t) * start[edges, None] + t * end[edges, None]
    # Only the offsets from the straight cell, which keeps round-off out of tiny edges.
    bulges = fitted_bulges(
        in_triangles(0 * coarse.corners[own, :3], coarse.bulges_of(own)[:, :3], along)
    )
    return replace(fine, curves=curves_through(fine.points, fine.edges[edges], bulges))
