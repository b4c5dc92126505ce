"""The dofs of a whole mesh, and integrals and point values of its elements' operators."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from plate_plugin.arrays import Floats, Ints
from plate_plugin.elements.beam import DRILL
from plate_plugin.elements.protocol import CellMapping, Element, Field, stacked
from plate_plugin.fem.assembly import Symmetric, assembled
from plate_plugin.fem.batches import Batch, batches, runs_of_equal
from plate_plugin.fem.reference import SQUARE, TRIANGLE, ReferenceCell
from plate_plugin.mesh.plate_mesh import PlateMesh
from plate_plugin.solvers.state import StrainBatch

# For the cells of a batch and the points in them: the matrix between the two factors of an
# integral, (component, component) or with cell and point axes before those.
Density = Callable[[Batch, CellMapping], Floats]


@dataclass(frozen=True, eq=False)
class Space:
    """Dofs live on sites: first the nodes, then the edges, then the cells.

    Those of one site are numbered together. Arrays of their values have the axes (dof, case).
    """

    mesh: PlateMesh
    elements: Sequence[Element]  # one for each section, all with the same dofs
    section_of_cell: Ints
    drilling_nodes: Ints  # where ribs have a rotation about z

    @property
    def strains(self) -> tuple[Field, ...]:
        return self.elements[0].strains

    @property
    def has_membrane(self) -> bool:
        return "strain" in self.strains

    @property
    def has_core(self) -> bool:
        return "core_curvature" in self.strains

    @property
    def is_best_at_centres(self) -> bool:
        return self.elements[0].is_best_at_centres

    @cached_property
    def names(self) -> tuple[str, ...]:
        names = dict.fromkeys(dof.name for dof in self.elements[0].dofs(SQUARE))
        return (*names, DRILL) if len(self.drilling_nodes) else tuple(names)

    @cached_property
    def _numbers(self) -> Ints:
        """The number of each site's dof of each name, or -1."""
        mesh, dofs = self.mesh, self.elements[0].dofs(SQUARE)
        kinds = {"corner": np.ones(len(mesh.points), dtype=bool)}
        if any(dof.site != "corner" for dof in dofs):
            kinds |= {"side": np.ones(len(mesh.edges), dtype=bool), "inside": ~mesh.is_triangle}
        found = {(dof.site, dof.name) for dof in dofs}
        by_kind = [
            np.outer(has, [(kind, name) in found for name in self.names])
            for kind, has in kinds.items()
        ]
        exists = np.concatenate(by_kind)
        exists[self.drilling_nodes, -1] = True
        return np.where(exists, np.cumsum(exists, dtype=np.int32).reshape(exists.shape) - 1, -1)

    @cached_property
    def site_of_dof(self) -> Ints:
        return np.nonzero(self._numbers >= 0)[0]

    @property
    def size(self) -> int:
        return len(self.site_of_dof)

    def number(self, name: str, sites: Ints) -> Ints:
        """The dof of this name on each site, or -1 where there is none."""
        if name not in self.names or np.max(sites, initial=0) >= len(self._numbers):
            return np.full(sites.shape, -1)
        numbers: Ints = self._numbers[sites, self.names.index(name)]
        return numbers

    def edge_sites(self, edges: Ints) -> Ints:
        return len(self.mesh.points) + edges

    def cell_sites(self, cells: Ints) -> Ints:
        return len(self.mesh.points) + len(self.mesh.edges) + cells

    def dofs_of(self, cells: Ints, shape: ReferenceCell) -> Ints:
        """The dofs (cell, dof) of cells of one shape, in their element's order."""
        dofs = self.elements[0].dofs(shape)
        sites = [self.mesh.cells[cells]]
        if len(self._numbers) > len(self.mesh.points):
            sites += [self.edge_sites(self.mesh.cell_edges[cells]), self.cell_sites(cells)[:, None]]
        first_column = {"corner": 0, "side": 4, "inside": 8}
        columns = [first_column[dof.site] + dof.place for dof in dofs]
        names = [self.names.index(dof.name) for dof in dofs]
        return self._numbers[np.hstack(sites)[:, columns], names]

    @cached_property
    def batches(self) -> list[Batch]:
        return batches(self.mesh, self.section_of_cell, self.dofs_of)

    def integral(self, fields: Sequence[Field], density: Density, degree: int) -> Symmetric:
        """The integral of `B^T density B` over the plate, for the operator B of `fields`."""

        def matrix(batch: Batch) -> Floats:
            points, weights = batch.shape.rule(degree)
            at = batch.mapping(points)
            operator = stacked(self.elements[batch.section], fields, at)
            areas = (at.jacobian * weights)[..., None, None]
            return transposed_sum(operator, areas * density(batch, at) @ operator)

        dofs = [batch.dofs for batch in self.batches]
        return assembled(dofs, map(matrix, self.batches), self.size)

    def stiffness(self, matrices: Sequence[Floats]) -> Symmetric:
        """The stiffness, given each section's matrix from strains to resultants."""
        degree = self.elements[0].degree
        return self.integral(self.strains, lambda batch, _: matrices[batch.section], degree)

    def internal_forces(
        self, resultants: Callable[[Batch, Floats], Floats], values: Floats
    ) -> Floats:
        """The forces that balance `resultants(batch, strains)`; both are (cell, point, row, case).

        Going through the strains keeps each cell in balance, however large its rigid motion.
        """
        forces = np.zeros(values.shape)
        for batch in self.batches:
            element = self.elements[batch.section]
            points, weights = batch.shape.rule(element.degree)
            at = batch.mapping(points)
            operator = stacked(element, self.strains, at)
            stresses = resultants(batch, _applied(operator, values[batch.dofs]))
            areas = (at.jacobian * weights)[..., None, None]
            scatter(forces, batch.dofs, transposed_sum(areas * operator, stresses))
        return forces

    def strain_batches(
        self, points_in: Callable[[ReferenceCell], Floats], values: Floats
    ) -> Iterator[StrainBatch]:
        for batch in self.batches:
            at = batch.mapping(points_in(batch.shape))
            operator = stacked(self.elements[batch.section], self.strains, at)
            strains = _applied(operator, values[batch.dofs])
            yield StrainBatch(batch.cells, batch.section, at, strains)

    def point_operators(
        self, fields: Sequence[Field], cells: Ints, points: Floats
    ) -> Iterator[tuple[Ints, Ints, Floats]]:
        """Runs of the points, each with its dofs and operator (point, component, dof)."""
        for chosen in runs_of_equal(2 * self.section_of_cell[cells] + self.mesh.is_triangle[cells]):
            first = cells[chosen[0]]
            shape = TRIANGLE if self.mesh.is_triangle[first] else SQUARE
            corners = self.mesh.corners[cells[chosen], : shape.sides]
            at = CellMapping.at_positions(shape, corners, points[chosen])
            operator = stacked(self.elements[self.section_of_cell[first]], fields, at)
            yield chosen, self.dofs_of(cells[chosen], shape), operator[:, 0]

    def rows(self, field: Field, cells: Ints, points: Floats, factors: Floats) -> sparse.csr_array:
        """For each point, the row that gives `factors` (point, component) times the field."""
        matrix = sparse.csr_array((len(cells), self.size))
        for chosen, dofs, operator in self.point_operators([field], cells, points):
            entries = np.einsum("pc,pcf->pf", factors[chosen], operator)
            where = np.repeat(chosen, dofs.shape[1]), dofs.ravel()
            matrix = matrix + sparse.csr_array((entries.ravel(), where), shape=matrix.shape)
        return matrix

    def at_points(
        self, fields: Sequence[Field], cells: Ints, points: Floats, values: Floats
    ) -> Floats:
        parts = list(self.point_operators(fields, cells, points))
        found = np.concatenate([operator @ values[dofs] for _, dofs, operator in parts])
        result = np.empty_like(found)
        result[np.concatenate([chosen for chosen, _, _ in parts])] = found
        return result

    def at_nodes(self, names: Sequence[str], values: Floats) -> Floats:
        nodes = len(self.mesh.points)
        result = np.zeros((nodes, len(names), values.shape[1]))
        for column, name in enumerate(names):
            if name in self.names:
                result[:, column] = values[self._numbers[:nodes, self.names.index(name)]]
        return result


def transposed_sum(left: Floats, right: Floats) -> Floats:
    """The sum over points of `left^T right`, both with axes (cell, point, component, ...)."""
    left, right = (array.reshape(len(array), -1, array.shape[-1]) for array in (left, right))
    return left.mT @ right


def _applied(operator: Floats, values: Floats) -> Floats:
    """An operator times its cells' values (cell, dof, case)."""
    rows = operator.reshape(len(operator), -1, operator.shape[-1])
    # One matrix product for a shared operator is far quicker than one for each cell.
    flat = values[:, :, 0] @ rows[0].T if len(rows) == values.shape[2] == 1 else rows @ values
    return flat.reshape(len(values), *operator.shape[1:3], -1)


def scatter(totals: Floats, dofs: Ints, forces: Floats) -> None:
    """Add forces (cell, dof, case) to contiguous `totals`; dofs of -1 do not exist."""
    cases = totals.shape[1]
    forces = np.broadcast_to(forces, (*dofs.shape, cases))
    if dofs.min(initial=0) < 0:
        dofs, forces = dofs[dofs >= 0], forces[dofs >= 0]
    flat = dofs.astype(np.intp)[..., None] * cases + np.arange(cases)
    np.add.at(totals.reshape(-1), flat.ravel(), forces.ravel())
