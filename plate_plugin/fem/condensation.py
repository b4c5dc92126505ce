"""Static condensation of the dofs inside cells, as a change of basis.

With x_i = y_i - K_ii⁻¹ K_ib y_b and x_b = y_b, a cell's stiffness falls apart into the Schur
complement K_bb - K_bi K_ii⁻¹ K_ib on its boundary and K_ii, which no other cell shares.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from plate_plugin.arrays import Bools, Floats
from plate_plugin.fem.assembly import Symmetric, assembled, sparse_rows
from plate_plugin.fem.dofs import CellDofs


@dataclass(frozen=True, eq=False)
class Condensation:
    """x = T y with T = 1 + `coupling`; with no coupling, nothing is condensed."""

    coupling: sparse.csr_array | None = None

    def expanded(self, condensed: Floats) -> Floats:
        """T y"""
        return condensed if self.coupling is None else condensed + self.coupling @ condensed

    def condensed(self, forces: Floats) -> Floats:
        """Tᵀ f"""
        return forces if self.coupling is None else forces + self.coupling.T @ forces

    def rows(self, rows: sparse.csr_array) -> sparse.csr_array:
        """R T"""
        return rows if self.coupling is None else rows + rows @ self.coupling

    def projected(self, matrix: Symmetric) -> Symmetric:
        """Tᵀ A T"""
        if self.coupling is None or not matrix.half.nnz:
            return matrix
        return matrix.projected(self.coupling + sparse.eye_array(matrix.half.shape[0]))


def condense(
    batches: Iterable[tuple[CellDofs, Floats, Bools]], is_kept: Bools
) -> tuple[Symmetric, Condensation]:
    """Tᵀ K T and T, from batches of dofs, their matrices, and which of those dofs are inside.

    A cell is left whole if `is_kept` marks one of its inner dofs, as a constraint on it must.
    """
    size = len(is_kept)
    parts: list[tuple[CellDofs, Floats]] = []
    coupling = sparse.csr_array((size, size))
    for dofs, matrices, is_inside in batches:
        inner, outer = np.flatnonzero(is_inside), np.flatnonzero(~is_inside)
        is_whole = is_kept[dofs.numbers[:, inner]].any(axis=1) | (not len(inner))
        whole, split = np.flatnonzero(is_whole), np.flatnonzero(~is_whole)
        if len(whole):
            parts.append((dofs.take(whole), matrices[whole] if len(matrices) > 1 else matrices))
        if not len(split):
            continue
        matrices = matrices[split] if len(matrices) > 1 and len(whole) else matrices
        own, across = matrices[:, inner[:, None], inner], matrices[:, inner[:, None], outer]
        response = -np.linalg.solve(own, across)
        inside, boundary = dofs.take(split, inner), dofs.take(split, outer)
        parts += [(boundary, matrices[:, outer[:, None], outer] + across.mT @ response)]
        parts += [(inside, own)]
        entries = boundary.signed(np.broadcast_to(response, (len(split), *response.shape[1:])))
        columns = boundary.numbers.repeat(len(inner), axis=0)
        rows = sparse_rows(columns, entries.reshape(columns.shape), size)
        coupling = coupling + sparse_rows(inside.numbers.reshape(-1, 1), np.ones(1), size).T @ rows
    stiffness = assembled([dofs for dofs, _ in parts], (matrix for _, matrix in parts), size)
    return stiffness, Condensation(sparse.csr_array(coupling))
