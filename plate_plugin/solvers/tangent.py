"""The tangent stiffness of a nonlinear problem, and its factors on one pattern."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np
from scipy import sparse

from plate_plugin.arrays import Bools, Floats
from plate_plugin.fem.assembly import Symmetric
from plate_plugin.fem.condensation import Condensation, condense
from plate_plugin.fem.factor import Solver, SymbolicFactor
from plate_plugin.fem.reference import TRIANGLE
from plate_plugin.problem.contact import Contacts
from plate_plugin.problem.problem import Problem
from plate_plugin.problem.stretching import Stretched, membranes
from plate_plugin.solvers.system import elimination_order, pinned

_FROZEN = 1e14


class Tangent:
    """What all the states of one problem share. Its parts are the batches, then the ribs."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.contacts, space = problem, Contacts(problem), problem.space
        self.constraints = self.contacts.constraints
        self.membranes = membranes(problem) if problem.model.large_deflection else []
        laws = problem.plate.elasticities
        self._dofs = [batch.dofs for batch in space.batches] + [rib.dofs for rib in problem.ribs]
        self._linear = [space.cell_elasticity(own, laws[own.section]) for own in space.batches]
        self._linear += [rib.stiffness() for rib in problem.ribs]
        inside = np.array([dof.entity == "inside" for dof in space.element.dofs(TRIANGLE)])
        self._is_inside = [inside] * len(space.batches)
        self._is_inside += [np.zeros(rib.dofs.numbers.shape[1], bool) for rib in problem.ribs]
        self._is_row = np.ones(len(self.contacts.lifts), dtype=bool)
        self._is_row[self.contacts.of_foundations] = False
        self._rows = self.contacts.points.matrix[self._is_row]
        # The cells' part of the last tangent, with the foundations' stiffnesses in it.
        self._cells: tuple[Floats, Symmetric, Condensation] | None = None

    def linear_times(self, values: Floats) -> Floats:
        """K x of the plate and its ribs in linear theory."""
        forces = np.zeros(values.shape)
        for dofs, matrices in zip(self._dofs, self._linear, strict=True):
            dofs.scatter(forces, matrices @ dofs.gather(values))
        return forces

    @cached_property
    def diagonal(self) -> Floats:
        """Of that K."""
        found = np.zeros((self.problem.space.size, 1))
        for dofs, matrices in zip(self._dofs, self._linear, strict=True):
            dofs._replace(signs=None).scatter(found, matrices.diagonal(0, 1, 2)[..., None])
        return found

    def factorised(
        self, stiffnesses: Floats, stretched: Sequence[Stretched], relief: float | None
    ) -> Solver:
        """From forces on the dofs to their movements, until the next call.

        `stiffnesses` are the contact points', and `relief` is that of `Stretched.tangent`. With
        None, w is held too. Raises ArithmeticError unless the tangent is positive definite.
        """
        basis = self.constraints.basis
        beds = stiffnesses[self.contacts.of_foundations]
        if stretched or not (self._cells and np.array_equal(beds, self._cells[0])):
            try:
                whole, condensation = self._condensed(
                    self._matrices(stiffnesses, stretched, relief)
                )
            except np.linalg.LinAlgError as error:
                raise ArithmeticError(error) from None
            self._cells = beds, whole.projected(basis), condensation
        _, matrix, condensation = self._cells
        matrix += Symmetric.of_rows(self._rows @ basis, stiffnesses[self._is_row])
        solve = self._symbolic.cholesky(pinned(matrix, self.problem, self.constraints))
        return lambda f: condensation.expanded(basis @ solve(basis.T @ condensation.condensed(f)))

    def _matrices(
        self, stiffnesses: Floats, stretched: Sequence[Stretched], relief: float | None
    ) -> Iterator[Floats]:
        batches, moduli = self.problem.space.batches, self.contacts.on_cells(stiffnesses)
        for index, matrices in enumerate(self._linear):
            if index < len(batches) and (own := moduli[batches[index].cells]).any():
                matrices = matrices + (self._shapes.T * own[:, None]) @ self._shapes
            if stretched:
                matrices = stretched[index].tangent(matrices, relief)
                if relief is None:
                    w = self.membranes[index].of_w
                    matrices[:, w, w] *= _FROZEN
            yield matrices

    def _condensed(self, matrices: Iterable[Floats]) -> tuple[Symmetric, Condensation]:
        return condense(zip(self._dofs, matrices, self._is_inside, strict=True), self._is_kept)

    @cached_property
    def _is_kept(self) -> Bools:
        is_kept = np.zeros(self.problem.space.size, dtype=bool)
        is_kept[self.constraints.rows.matrix.indices] = is_kept[self._rows.indices] = True
        return is_kept

    @cached_property
    def _shapes(self) -> Floats:
        """w at the foundations' points of any cell: (point, dof)."""
        space = self.problem.space
        at = space.batches[0].mapping(TRIANGLE.rule(space.element.degrees.mass).points)
        return space.element.operator("deflection", at)[0, :, 0]

    @cached_property
    def _symbolic(self) -> SymbolicFactor:
        """For every entry that can be other than zero, as many are on a flat plate."""
        full = (1 + len(own) * np.eye(len(own))[None] for own in self._is_inside)
        half = self._condensed(full)[0].half
        cells = sparse.csr_array((np.ones(half.nnz), half.indices, half.indptr), half.shape)
        rows = Symmetric.of_rows(abs(self._rows), np.ones(self._rows.shape[0]))
        symbolic = SymbolicFactor(elimination_order(self.problem, self.constraints))
        symbolic.analyse((Symmetric(cells) + rows).projected(abs(self.constraints.basis)))
        return symbolic
