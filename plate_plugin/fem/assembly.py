"""Sparse symmetric matrices, kept as the sum of their cells' matrices."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from plate_plugin.arrays import Bools, Floats, Ints
from plate_plugin.fem.blocks import Blocks, added_up, dense_blocks, distinct, long_springs
from plate_plugin.fem.dofs import CellDofs


@dataclass(frozen=True, eq=False)
class Symmetric:
    """Gᵀ diag(blocks) G: the rows of G give, block after block, what each dense block acts on.

    The factorisation takes the blocks as they are, so nothing is spent on adding them up. They
    come in batches (block, row, row), which are broadcast where cells share one matrix.
    """

    gather: sparse.csr_array
    batches: tuple[Floats, ...]

    @classmethod
    def of_rows(cls, rows: sparse.csr_array, factors: Floats) -> "Symmetric":
        """The sum of each row's outer product with itself, times its factor."""
        return cls(sparse.csr_array(rows), (factors.reshape(-1, 1, 1),))

    @classmethod
    def of_operators(cls, operators: Sequence[sparse.csr_array], laws: Floats) -> "Symmetric":
        """Σ Bᵀ law B over points, from an operator (point, dof) for each row of B."""
        points, rows = operators[0].shape[0], len(operators)
        by_point = np.arange(rows * points).reshape(rows, points).T.ravel()
        gather = sparse.csr_array(sparse.vstack(operators, format="csr")[by_point])
        return cls(gather, (np.broadcast_to(laws, (points, rows, rows)),))

    @property
    def size(self) -> int:
        return int(self.gather.shape[1])

    def __add__(self, other: "Symmetric") -> "Symmetric":
        if not other.gather.nnz:
            return self
        gather = sparse.vstack([self.gather, other.gather], format="csr")
        return Symmetric(gather, self.batches + other.batches)

    def __mul__(self, factor: float) -> "Symmetric":
        scaled = (np.broadcast_to(factor * distinct(own), own.shape) for own in self.batches)
        return Symmetric(self.gather, tuple(scaled))

    def __matmul__(self, vectors: Floats) -> Floats:
        local = self.gather @ vectors
        columns = int(np.prod(vectors.shape[1:]))
        for blocks, rows in zip(self.batches, self.rows, strict=True):
            own = local[rows].reshape(*blocks.shape[:2], columns)
            if columns == len(distinct(blocks)) == 1:
                own[:, :, 0] = own[:, :, 0] @ blocks[0]
            else:
                own[:] = blocks @ own
        product: Floats = self.gather.T @ local
        return product

    @property
    def rows(self) -> list[slice]:
        """Of G, for each batch."""
        ends = np.cumsum([0, *(len(own) * own.shape[1] for own in self.batches)]).tolist()
        return list(map(slice, ends[:-1], ends[1:]))

    @cached_property
    def _parts(self) -> list[tuple[Floats, slice, Ints]]:
        pairs = zip(self.batches, self.rows, strict=True)
        return [(batch, rows, long_springs(self.gather, rows, batch)) for batch, rows in pairs]

    @cached_property
    def blocks(self) -> list[Blocks]:
        """All but the springs of the `border`."""
        return dense_blocks(self.gather, self._parts)

    @cached_property
    def border(self) -> sparse.csr_array | None:
        """R, where the matrix is its `blocks` + Rᵀ R: the springs whose blocks would be huge."""
        found = [
            self.gather[rows.start + long] * np.sqrt(batch[long, 0])
            for batch, rows, long in self._parts
            if len(long)
        ]
        return sparse.vstack(found, format="csr") if found else None

    def multiplied_out(self) -> list[Blocks]:
        """The `blocks`, and those of Rᵀ R."""
        if self.border is None:
            return self.blocks
        count = self.border.shape[0]
        springs = np.ones((count, 1, 1)), slice(0, count), np.empty(0, dtype=int)
        return self.blocks + dense_blocks(self.border, [springs])

    def diagonal(self) -> Floats:
        total = np.zeros(self.size) if self.border is None else (self.border**2).sum(axis=0)
        for unknowns, factors, kinds, matrices in self.blocks:
            own = matrices.diagonal(0, 1, 2)[kinds] * factors**2
            np.add.at(total, unknowns.ravel(), own.ravel())
        return total

    def whole(self) -> sparse.csr_array:
        """Added up."""
        return added_up(self.multiplied_out(), self.size)

    def touching(self, is_chosen: Bools) -> "Symmetric":
        """The blocks that act on any of the chosen dofs, which gives their rows in full."""
        touches = abs(self.gather) @ is_chosen.astype(float) > 0
        batches = []
        for blocks, rows in zip(self.batches, self.rows, strict=True):
            is_kept = touches[rows].reshape(blocks.shape[:2]).any(axis=1)
            touches[rows] = is_kept.repeat(blocks.shape[1])
            batches.append(blocks[is_kept])
        return Symmetric(self.gather[np.flatnonzero(touches)], tuple(filter(len, batches)))

    def projected(self, basis: sparse.csr_array) -> "Symmetric":
        """`basis.T @ self @ basis`"""
        return Symmetric(sparse.csr_array(self.gather @ basis), self.batches)


def assembled(dofs: Sequence[CellDofs], matrices: Iterable[Floats], size: int) -> Symmetric:
    """The sum of batches of matrices (cell, dof, dof). A batch may give one for all its cells."""
    numbers = np.concatenate([np.empty(0, np.int32), *(own.numbers for own in dofs)], axis=None)
    signs = np.concatenate(
        [np.empty(0), *(own.signed(np.ones(own.numbers.shape)) for own in dofs)], axis=None
    )
    batches = (
        np.broadcast_to(own, (len(cells), *own.shape[1:]))
        for (cells, _), own in zip(dofs, matrices, strict=True)
    )
    return Symmetric(sparse_rows(numbers[:, None], signs[:, None], size), tuple(batches))


def transposed_sum(left: Floats, right: Floats) -> Floats:
    """The sum over points of `leftᵀ right`, both with axes (cell, point, component, ...)."""
    left, right = (array.reshape(len(array), -1, array.shape[-1]) for array in (left, right))
    return left.mT @ right


def sparse_rows(numbers: Ints, entries: Floats, size: int) -> sparse.csr_array:
    """A row for each row of `numbers` (row, entry); those of -1 do not exist."""
    entries = np.broadcast_to(entries, numbers.shape)
    exists = (numbers >= 0) & (entries != 0)
    lengths = np.einsum("re->r", exists, dtype=np.int32)
    return with_row_lengths(entries[exists], numbers[exists], lengths, size)


def with_row_lengths(
    entries: Floats, columns: Ints, lengths: Ints | Bools, width: int
) -> sparse.csr_array:
    """The matrix whose rows take so many of the entries in turn."""
    starts = np.zeros(len(lengths) + 1, dtype=np.int32 if len(entries) < 2**31 else np.int64)
    np.cumsum(lengths, out=starts[1:])
    parts = entries.astype(float, copy=False), columns.astype(starts.dtype, copy=False), starts
    return sparse.csr_array(parts, (len(lengths), width))
