"""Eliminating the supports' conditions: `values = basis @ unknowns + prescribed`."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from plate_plugin.arrays import Bools, Floats, Ints
from plate_plugin.problem.dirichlet import Holds

_DEPENDENT = 1e-10  # a pivot this small belongs to a condition that others already imply


@dataclass(frozen=True, eq=False)
class Constraints:
    holds: Holds
    basis: sparse.csr_array
    free: Ints  # the dof that each unknown is
    _own: sparse.csr_array  # each condition on its own site
    _lift: sparse.csr_array  # from the conditions' right-hand sides to values that meet them

    @property
    def is_held(self) -> Bools:
        """Which dofs the conditions fix outright."""
        is_held: Bools = np.diff(self.basis.indptr) == 0
        return is_held

    def prescribed(self, movements: Floats) -> Floats:
        """Values that give the held dofs these movements."""
        values: Floats = self._lift @ (self._own @ movements)
        return values

    def multipliers(self, reactions: Floats) -> Floats:
        """The force of each condition. Conditions that repeat each other share it equally."""
        forces: Floats = self._lift.T @ reactions
        return forces


def eliminate(holds: Holds, site_of_dof: Ints) -> Constraints:
    entries = holds.matrix.tocoo()
    is_own = site_of_dof[entries.col] == holds.sites[entries.row]
    own, ties = _only(entries, is_own), _only(entries, ~is_own)
    inverse, is_dependent = _sitewise_inverse((own.T @ own).tocoo(), site_of_dof)
    lift = (inverse @ own.T).tocsr()
    free = np.flatnonzero(~is_dependent)
    size = len(site_of_dof)
    ones = np.ones(len(free)), (free, np.arange(len(free)))
    selection = sparse.csr_array(ones, (size, len(free)))
    basis = selection - _cleaned(lift @ (own @ selection))
    if ties.nnz:
        basis = basis - lift @ (ties @ basis)
        lift = lift - lift @ (ties @ lift)
    return Constraints(holds, basis.tocsr(), free, own, lift.tocsr())


def _only(entries: sparse.coo_array, is_kept: Bools) -> sparse.csr_array:
    where = entries.row[is_kept], entries.col[is_kept]
    return sparse.csr_array((entries.data[is_kept], where), entries.shape)


def _cleaned(matrix: sparse.csr_array) -> sparse.csr_array:
    matrix.data[np.abs(matrix.data) < 1e-13] = 0
    matrix.eliminate_zeros()
    return matrix


def _sitewise_inverse(gram: sparse.coo_array, site_of_dof: Ints) -> tuple[sparse.csr_array, Bools]:
    """Choose the dofs that the conditions determine, and invert `gram` on those."""
    sites, block = np.unique(site_of_dof[gram.row], return_inverse=True)
    first = np.searchsorted(site_of_dof, sites)
    rows, columns = gram.row - first[block], gram.col - first[block]
    width = int(rows.max(initial=0)) + 1
    blocks = np.zeros((len(sites), width, width))
    blocks[block, rows, columns] = gram.data

    # Pivoted Cholesky on all the sites at once.
    remainder, every = blocks.copy(), np.arange(len(sites))
    is_pivot = np.zeros((len(sites), width), dtype=bool)
    for _ in range(width):
        pivot = np.argmax(np.diagonal(remainder, axis1=1, axis2=2), axis=1)
        column, height = remainder[every, pivot], remainder[every, pivot, pivot]
        counts = height > _DEPENDENT
        is_pivot[every[counts], pivot[counts]] = True
        divisor = np.where(counts, height, np.inf)[:, None, None]
        remainder -= column[:, :, None] * column[:, None] / divisor

    both = is_pivot[:, :, None] & is_pivot[:, None]
    inverses = np.linalg.inv(np.where(both, blocks, np.eye(width)))
    block, rows, columns = np.nonzero(both & (inverses != 0))
    where = first[block] + rows, first[block] + columns
    is_dependent = np.zeros(len(site_of_dof), dtype=bool)
    is_dependent[where[0]] = True
    return sparse.csr_array((inverses[block, rows, columns], where), gram.shape), is_dependent
