"""Affine constraints C x = g on the dofs, eliminated as x = basis y + lift g."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from plate_plugin.arrays import Bools, Floats, Ints
from plate_plugin.fem.assembly import sparse_rows, with_row_lengths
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
    """The work is done on the few dofs that the rows touch; all others are unknowns as they are."""
    matrix, (count, size) = rows.matrix, rows.matrix.shape
    if not matrix.nnz:
        lift = sparse.csr_array((size, count))
        return AffineConstraints(rows, _selection(np.zeros(size, bool)), np.arange(size), lift)
    touched, columns = np.unique(matrix.indices, return_inverse=True)
    matrix = sparse.csr_array((matrix.data, columns, matrix.indptr), (count, len(touched)))
    basis, kept, lift = _eliminated(matrix, rows.entities, entity_of_dof[touched])
    is_free, lengths = np.ones(size, dtype=bool), np.zeros(size, dtype=int)
    is_free[np.delete(touched, kept)], lengths[touched] = False, np.diff(lift.indptr)
    lift = with_row_lengths(lift.data, lift.indices, lengths, count)
    return AffineConstraints(rows, _widened(basis, touched, is_free), np.flatnonzero(is_free), lift)


def _widened(basis: sparse.csr_array, touched: Ints, is_free: Bools) -> sparse.csr_array:
    """From a basis of the `touched` dofs to one of all: each other dof picks its own unknown."""
    lengths, is_touched = np.ones(len(is_free), dtype=int), np.zeros(len(is_free), dtype=bool)
    lengths[touched], is_touched[touched] = np.diff(basis.indptr), True
    unknown_of_dof, is_given = np.cumsum(is_free) - 1, is_touched.repeat(lengths)
    entries, unknowns = np.ones(len(is_given)), unknown_of_dof.repeat(lengths)
    entries[is_given] = basis.data
    unknowns[is_given] = unknown_of_dof[is_touched & is_free][basis.indices]
    return with_row_lengths(entries, unknowns, lengths, int(unknown_of_dof[-1]) + 1)


def _eliminated(
    matrix: sparse.csr_array, entity_of_row: Ints, entity_of_dof: Ints
) -> tuple[sparse.csr_array, Ints, sparse.csr_array]:
    """First entity by entity, which settles nearly all; then the multipoint constraints left."""
    is_own = entity_of_dof[matrix.indices] == entity_of_row.repeat(np.diff(matrix.indptr))
    own, reaching = _only(matrix, is_own), _only(matrix, ~is_own)
    transposed = own.T.tocsr()
    inverse, is_dependent = _inverse_by_entity(transposed @ own, entity_of_dof)
    lift, basis, free = (
        inverse @ transposed,
        _selection(is_dependent),
        np.flatnonzero(~is_dependent),
    )
    basis = basis - _cleaned(lift @ (own @ basis))
    if reaching.nnz:
        onward = lift @ reaching
        basis, lift = _cleaned(basis - onward @ basis), lift - onward @ lift
        left = _cleaned(matrix @ basis)
        if np.any(np.abs(left.data) > 1e-9):
            is_unmet = abs(left).max(axis=1).toarray().ravel() > 1e-9
            unmet = _only(left, is_unmet.repeat(np.diff(left.indptr)))
            further, is_dependent = _multipoint_inverse(unmet)
            lift = lift + basis @ (further - further @ matrix @ lift)
            kept = _selection(is_dependent)
            basis, free = _cleaned(basis @ (kept - further @ (unmet @ kept))), free[~is_dependent]
    return basis, free, lift


def _selection(is_dependent: Bools) -> sparse.csr_array:
    count = int(np.count_nonzero(~is_dependent))
    return with_row_lengths(np.ones(count), np.arange(count), ~is_dependent, count)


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


def _only(matrix: sparse.csr_array, is_kept: Bools) -> sparse.csr_array:
    starts = np.append(0, np.cumsum(is_kept))[matrix.indptr]
    return sparse.csr_array((matrix.data[is_kept], matrix.indices[is_kept], starts), matrix.shape)


def _cleaned(matrix: sparse.csr_array, round_off: float = 1e-12) -> sparse.csr_array:
    matrix.data[np.abs(matrix.data) < round_off] = 0
    matrix.eliminate_zeros()
    return matrix


def _inverse_by_entity(
    gram: sparse.csr_array, entity_of_dof: Ints
) -> tuple[sparse.csr_array, Bools]:
    """Choose the dofs that the constraints determine, and invert `gram` on those.

    The dofs of one entity lie together.
    """
    dofs = np.arange(len(entity_of_dof))
    _, first, block = np.unique(entity_of_dof, return_index=True, return_inverse=True)
    slot, rows = dofs - first[block], dofs.repeat(np.diff(gram.indptr))
    width, every = int(slot.max()) + 1, np.arange(len(first))
    blocks = np.zeros((width, width, len(first)))
    blocks[slot[rows], slot[gram.indices], block[rows]] = gram.data

    # The sweep operator on all the entities at once: it leaves minus the inverse on the pivots.
    is_pivot = np.zeros((width, len(first)), dtype=bool)
    for _ in range(width):
        heights = blocks.diagonal().T * ~is_pivot
        pivot = heights.argmax(axis=0)
        counts = heights[pivot, every] > _DEPENDENT
        pivot, own = pivot[counts], every[counts]
        column, scaled = np.zeros((2, width, len(first)))
        column[:, own] = blocks[:, pivot, own]
        scaled[:, own] = column[:, own] / column[pivot, own]
        blocks -= column[:, None] * scaled
        blocks[:, pivot, own], blocks[pivot, :, own] = scaled[:, own], scaled[:, own].T
        blocks[pivot, pivot, own], is_pivot[pivot, own] = -1 / column[pivot, own], True

    is_dependent = is_pivot[slot, block]
    inverses = -blocks[slot, :, block] * (is_dependent[:, None] & is_pivot.T[block])
    return sparse_rows(first[block, None] + np.arange(width), inverses, len(dofs)), is_dependent
