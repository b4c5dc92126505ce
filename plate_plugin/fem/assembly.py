"""Sparse symmetric matrices that store one triangle, and their assembly from cells' matrices."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from plate_plugin.arrays import Floats, Ints
from plate_plugin.fem.dofs import CellDofs


@dataclass(frozen=True, eq=False)
class Symmetric:
    """The matrix `half + half.T`. Nearly all of `half` lies on and above the diagonal."""

    half: sparse.csr_array

    @classmethod
    def of(cls, whole: sparse.csr_array) -> "Symmetric":
        half = sparse.triu(whole, 1) + sparse.diags_array(whole.diagonal() / 2)
        return cls(sparse.csr_array(half))

    @classmethod
    def of_rows(cls, rows: sparse.csr_array, factors: Floats) -> "Symmetric":
        """The sum of each row's outer product with itself, times its factor."""
        return cls.of(sparse.csr_array(rows.T @ (rows * factors[:, None])))

    def __add__(self, other: "Symmetric") -> "Symmetric":
        return Symmetric(self.half + other.half) if other.half.nnz else self

    def __mul__(self, factor: float) -> "Symmetric":
        return Symmetric(self.half * factor)

    def __matmul__(self, vectors: Floats) -> Floats:
        product: Floats = self.half @ vectors + self.half.T @ vectors
        return product

    def diagonal(self) -> Floats:
        diagonal: Floats = 2 * self.half.diagonal()
        return diagonal

    def whole(self) -> sparse.csr_array:
        return sparse.csr_array(self.half + self.half.T)

    def upper(self) -> tuple[Floats, Ints, Ints]:
        """The entries, rows and columns of the upper triangle. A place may come twice."""
        rows = np.repeat(np.arange(self.half.shape[0]), np.diff(self.half.indptr))
        columns, entries = self.half.indices.astype(np.intp), self.half.data.copy()
        entries[rows == columns] *= 2
        below = np.flatnonzero(rows > columns)
        rows[below], columns[below] = columns[below], rows[below]
        return entries, rows, columns

    def touching(self, chosen: Ints) -> "Symmetric":
        """The same in the chosen rows and columns, and zero elsewhere."""
        is_chosen = np.zeros(self.half.shape[0], dtype=bool)
        is_chosen[chosen] = True
        starts, columns = self.half.indptr, self.half.indices
        kept = np.flatnonzero(is_chosen.repeat(np.diff(starts)) | is_chosen[columns])
        compressed = self.half.data[kept], columns[kept], np.searchsorted(kept, starts)
        return Symmetric(sparse.csr_array(compressed, shape=self.half.shape))

    def projected(self, basis: sparse.csr_array) -> "Symmetric":
        """`basis.T @ self @ basis`"""
        half = basis.T.tocsr() @ (self.half @ basis)
        half.sort_indices()
        return Symmetric(half)


def assembled(dofs: Sequence[CellDofs], matrices: Iterable[Floats], size: int) -> Symmetric:
    """The sum of batches of matrices (cell, dof, dof), of which only the upper triangle is read.

    A batch may give one matrix for all its cells.
    """
    counts = [numbers.size * (numbers.shape[1] + 1) // 2 for numbers, _ in dofs]
    rows, columns = np.empty((2, sum(counts)), dtype=np.int32)
    entries = np.empty(sum(counts))
    ends = np.cumsum(counts)
    for (numbers, signs), matrix, count, end in zip(dofs, matrices, counts, ends, strict=True):
        i, j = np.triu_indices(numbers.shape[1])
        first, second = numbers.take(i, axis=1), numbers.take(j, axis=1)
        part = slice(end - count, end)
        low, high, own = (array[part].reshape(first.shape) for array in (rows, columns, entries))
        np.minimum(first, second, out=low)
        np.maximum(first, second, out=high)
        upper = matrix.reshape(len(matrix), -1).take(i * numbers.shape[1] + j, axis=1)
        np.multiply(upper, np.where(i == j, 0.5, 1), out=own)
        if signs is not None:
            own *= signs.take(i, axis=1) * signs.take(j, axis=1)
        if numbers.min() < 0:
            is_absent = low < 0
            own[is_absent] = low[is_absent] = high[is_absent] = 0
    half = sparse.csr_array((entries, (rows, columns)), shape=(size, size))
    return Symmetric(half)


def transposed_sum(left: Floats, right: Floats) -> Floats:
    """The sum over points of `leftᵀ right`, both with axes (cell, point, component, ...)."""
    left, right = (array.reshape(len(array), -1, array.shape[-1]) for array in (left, right))
    return left.mT @ right


def sparse_rows(numbers: Ints, entries: Floats, size: int) -> sparse.csr_array:
    """A row for each row of `numbers` (row, entry); those of -1 do not exist."""
    row, place = np.nonzero((numbers >= 0) & (entries != 0))
    where = row, numbers[row, place]
    values = np.broadcast_to(entries, numbers.shape)[row, place]
    return sparse.csr_array((values, where), (len(numbers), size))
