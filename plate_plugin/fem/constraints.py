"""Affine constraints C x = g on the dofs, eliminated as x = basis y + lift g."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from plate_plugin.arrays import Bools, Floats, Ints
from plate_plugin.fem.batches import runs_of_equal
from plate_plugin.mesh.topology import components

NO_ENTITY = -1

_DEPENDENT = 1e-10  # a pivot this small belongs to a constraint that others already imply


@dataclass(frozen=True, eq=False)
class ConstraintRows:
    """The rows of C, with entries of order one, and the entity that each belongs to.

    A row of an edge or a cell may reach to nodes too. Any other multipoint constraint has
    `NO_ENTITY`, and costs more to eliminate.
    """

    matrix: sparse.csr_array
    entities: Ints
    # Where a row's multiplier is a mode of its edge's force per length, that mode; else -1.
    modes: Ints | None = None

    @classmethod
    def stacked(cls, parts: Sequence["ConstraintRows"], size: int) -> "ConstraintRows":
        parts = [cls(sparse.csr_array((0, size)), np.empty(0, dtype=int)), *parts]
        matrix = sparse.vstack([part.matrix for part in parts], format="csr")
        modes = [np.full(len(p.entities), -1) if p.modes is None else p.modes for p in parts]
        return cls(matrix, np.concatenate([p.entities for p in parts]), np.concatenate(modes))


@dataclass(frozen=True, eq=False)
class AffineConstraints:
    rows: ConstraintRows
    basis: sparse.csr_array
    free: Ints  # the dof that each unknown is
    lift: sparse.csr_array

    @property
    def is_held(self) -> Bools:
        """Which dofs the constraints fix outright."""
        is_held: Bools = np.diff(self.basis.indptr) == 0
        return is_held

    def prescribed(self, gaps: Floats) -> Floats:
        """Values x with C x = `gaps`, and no other movement."""
        values: Floats = self.lift @ gaps
        return values

    def multipliers(self, reactions: Floats) -> Floats:
        """λ with Cᵀ λ = `reactions`. Constraints that repeat each other share a force equally."""
        forces: Floats = self.lift.T @ reactions
        return forces


def eliminate(rows: ConstraintRows, entity_of_dof: Ints) -> AffineConstraints:
    """First entity by entity, which settles nearly all; then the multipoint constraints left."""
    entries = rows.matrix.tocoo()
    is_own = entity_of_dof[entries.col] == rows.entities[entries.row]
    own, reaching = _only(entries, is_own), _only(entries, ~is_own)
    inverse, is_dependent = _inverse_by_entity((own.T @ own).tocoo(), entity_of_dof)
    lift = (inverse @ own.T).tocsr()
    free = np.flatnonzero(~is_dependent)
    basis = _selection(is_dependent)
    basis = basis - _cleaned(lift @ (own @ basis))
    if reaching.nnz:
        basis = _cleaned(basis - lift @ (reaching @ basis))
        lift = lift - lift @ (reaching @ lift)
        left = _cleaned(rows.matrix @ basis)
        is_unmet = abs(left).max(axis=1).toarray().reshape(-1, 1) > 1e-9 if len(free) else 0
        if (unmet := _cleaned(sparse.csr_array(left * is_unmet))).nnz:
            further, is_dependent = _multipoint_inverse(unmet)
            lift = lift + basis @ (further - further @ rows.matrix @ lift)
            kept = _selection(is_dependent)
            basis, free = _cleaned(basis @ (kept - further @ (unmet @ kept))), free[~is_dependent]
    return AffineConstraints(rows, basis.tocsr(), free, lift.tocsr())


def _selection(is_dependent: Bools) -> sparse.csr_array:
    free = np.flatnonzero(~is_dependent)
    ones = np.ones(len(free)), (free, np.arange(len(free)))
    return sparse.csr_array(ones, (len(is_dependent), len(free)))


def _multipoint_inverse(matrix: sparse.csr_array) -> tuple[sparse.csr_array, Bools]:
    """Choose the unknowns that the rows determine, and give the rows' pseudo-inverse on those."""
    from scipy.linalg import qr

    entries, (count, size) = matrix.tocoo(), matrix.shape
    cluster = components(count + size, np.column_stack([entries.row, count + entries.col]))
    is_dependent, found = np.zeros(size, dtype=bool), []
    for own in runs_of_equal(cluster[entries.row], longest=len(entries.row)):
        rows, columns = np.unique(entries.row[own]), np.unique(entries.col[own])
        block = matrix[rows][:, columns].toarray()
        _, triangle, order = qr(block, mode="economic", pivoting=True)
        pivots = order[: np.sum(np.abs(triangle.diagonal()) > 1e-9)]
        is_dependent[columns[pivots]] = True
        where = columns[pivots].repeat(len(rows)), np.tile(rows, len(pivots))
        found.append((np.linalg.pinv(block[:, pivots]).ravel(), *where))
    values, unknowns, rows = map(np.concatenate, zip(*found, strict=True))
    return sparse.csr_array((values, (unknowns, rows)), (size, count)), is_dependent


def _only(entries: sparse.coo_array, is_kept: Bools) -> sparse.csr_array:
    where = entries.row[is_kept], entries.col[is_kept]
    return sparse.csr_array((entries.data[is_kept], where), entries.shape)


def _cleaned(matrix: sparse.csr_array, round_off: float = 1e-12) -> sparse.csr_array:
    matrix.data[np.abs(matrix.data) < round_off] = 0
    matrix.eliminate_zeros()
    return matrix


def _inverse_by_entity(
    gram: sparse.coo_array, entity_of_dof: Ints
) -> tuple[sparse.csr_array, Bools]:
    """Choose the dofs that the constraints determine, and invert `gram` on those."""
    entities, block = np.unique(entity_of_dof[gram.row], return_inverse=True)
    first = np.searchsorted(entity_of_dof, entities)
    rows, columns = gram.row - first[block], gram.col - first[block]
    width = int(rows.max(initial=0)) + 1
    blocks = np.zeros((len(entities), width, width))
    blocks[block, rows, columns] = gram.data

    # Pivoted Cholesky on all the entities at once.
    remainder, every = blocks.copy(), np.arange(len(entities))
    is_pivot = np.zeros((len(entities), width), dtype=bool)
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
    is_dependent = np.zeros(len(entity_of_dof), dtype=bool)
    is_dependent[where[0]] = True
    return sparse.csr_array((inverses[block, rows, columns], where), gram.shape), is_dependent
