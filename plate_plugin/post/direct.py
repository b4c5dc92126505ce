"""The fields of a high-order element, read straight from the polynomials of its cells."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from plate_plugin.arrays import Floats, Ints
from plate_plugin.elements.space import Space
from plate_plugin.fem.batches import cell_bulges
from plate_plugin.fem.mapping import CellMapping
from plate_plugin.fem.reference import TRIANGLE
from plate_plugin.fem.triangle_basis import derivatives, dubiner
from plate_plugin.post.fields import Deformation
from plate_plugin.post.sheet import Sheet


class Spots(NamedTuple):
    """Natural points (cell, point, 2) in some cells, and the cells' mappings there.

    The natural points may be given once for all the cells.
    """

    cells: Ints
    natural: Floats
    positions: Floats
    inverse: Floats


def spots(space: Space, cells: Ints, natural: Floats) -> Spots:
    mesh, count = space.mesh, natural.shape[1]
    positions, inverse = np.empty((len(cells), count, 2)), np.empty((len(cells), count, 2, 2))
    for is_kind in mesh.is_curved[cells], ~mesh.is_curved[cells]:
        if len(own := cells[is_kind]):
            points = natural if len(natural) == 1 else natural[is_kind]
            bulges, first = cell_bulges(mesh, own, space.element.order), mesh.corners[own, :1]
            at = CellMapping(TRIANGLE, mesh.corners[own, :3] - first, points, bulges)
            positions[is_kind] = first + at.positions
            inverse[is_kind] = (
                at.moved_to(TRIANGLE.centre[None]) if bulges is None else at
            ).inverse
    return Spots(cells, natural, positions, inverse)


def spots_at(space: Space, cells: Ints, points: Floats) -> Spots:
    """One given position in each cell."""
    natural, inverse = np.empty((len(cells), 1, 2)), np.empty((len(cells), 1, 2, 2))
    for chosen, at in space.mappings_at(cells, points):
        natural[chosen], inverse[chosen] = at.points, at.inverse
    return Spots(cells, natural, points[:, None], inverse)


@dataclass(frozen=True, eq=False)
class DirectFields:
    """One state's `motion` and `strains` in Dubiner's basis: (cell, function, row)."""

    space: Space
    sheet: Sheet
    motion: Floats
    strains: Floats
    temperatures: Floats | None = None

    def at_spots(self, where: Spots) -> Deformation:
        """Cell by cell, and within each point by point."""
        order, cells = self.space.element.order, where.cells
        basis = dubiner(where.natural, order)
        lower = basis[..., : self.strains.shape[1]]
        slopes = np.tensordot(lower, derivatives(order - 1), (2, 1))
        functions = np.concatenate([lower[:, :, None], slopes], axis=2)
        functions = functions.reshape(len(functions), -1, functions.shape[3])

        def with_gradient(coefficients: Floats) -> Floats:
            found = (functions @ coefficients[cells]).reshape(
                len(cells), -1, 3, coefficients.shape[2]
            )
            by_xi, by_eta, inverse = found[:, :, 1:2], found[:, :, 2:], where.inverse
            found[:, :, 1:] = inverse[..., :1] * by_xi + inverse[..., 1:] * by_eta
            return found.reshape(-1, *found.shape[2:])

        given = self.temperatures
        heat = with_gradient(given) if given is not None and given.shape[1] > 1 else None
        # A cell of order p resolves as much as p² cells of a low order.
        areas = (self.space.mesh.areas[cells] / order**2).repeat(basis.shape[1])
        motion = (basis @ self.motion[cells]).reshape(-1, 7)
        positions = where.positions.reshape(-1, 2)
        return Deformation(motion, with_gradient(self.strains), areas, positions, heat)

    def at_vertices(self) -> Deformation:
        """The mean of the cells round each vertex."""
        return self._at_vertices

    def at_points(self, cells: Ints, points: Floats) -> Deformation:
        return self.at_single_spots(spots_at(self.space, cells, points))

    def at_single_spots(self, where: Spots) -> Deformation:
        """With one in each cell. On a vertex it is the mean of the cells there."""
        cells = where.cells
        found, shares = self.at_spots(where), TRIANGLE.linear(where.natural[:, 0])[:, 0]
        point, corner = np.nonzero(np.abs(shares - np.eye(3)[:, None]).max(axis=2).T < 1e-9)
        for name in ("motion", "strains", "cell_areas", "heat") if len(point) else ():
            own, means = getattr(found, name), getattr(self._at_vertices, name)
            if own is not None:
                own[point] = means[self.sheet.cells[cells[point], corner]]
        return found

    @property
    def jumps(self) -> Floats:
        """The strains at each cell's corners, less their mean there: (cell, corner, row)."""
        own = dubiner(TRIANGLE.corners, self.space.element.order - 1) @ self.strains
        vertices = self.sheet.cells[:, :3]
        means = self._vertex_means @ own.reshape(vertices.size, -1)
        jumps: Floats = own - means[vertices]
        return jumps

    @cached_property
    def _vertex_means(self) -> sparse.csr_array:
        vertices = self.sheet.cells[:, :3].ravel()
        shares = 1 / np.bincount(vertices)[vertices]
        return sparse.csr_array((shares, (vertices, np.arange(len(vertices)))))

    @cached_property
    def _at_vertices(self) -> Deformation:
        space, means = self.space, self._vertex_means
        found = self.at_spots(
            spots(space, np.arange(len(space.mesh.cells)), TRIANGLE.corners[None])
        )
        motion, strains, areas, *heat = (
            (means @ a.reshape(len(a), -1)).reshape(-1, *a.shape[1:])
            for a in (*found[:3], found.heat)
            if a is not None
        )
        return Deformation(motion, strains, areas, self.sheet.points, *heat)
