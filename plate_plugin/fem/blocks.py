"""A symmetric matrix as dense blocks on distinct unknowns, which the factorisation takes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from plate_plugin.arrays import Floats, Ints
from plate_plugin.fem.batches import runs_of_equal

_DENSE = 1 << 21  # entries of G that are made dense at a time
_WORTH_JOINING = 1 << 19  # entries; more take longer to copy than to handle on their own
_LONG = 250  # unknowns: more than any cell has


class Blocks(NamedTuple):
    """Of one size. Block b is `matrices[kinds[b]]`, its rows and columns times `factors[b]`."""

    unknowns: Ints  # (block, row); -1, with a factor of zero, where there is none
    factors: Floats
    kinds: Ints
    matrices: Floats

    def entries(self) -> Floats:
        found, factors = self.matrices.take(self.kinds, axis=0), self.factors
        if np.any(factors != 1):
            found *= factors[:, :, None] * factors[:, None]
        return found


def distinct(batch: Floats) -> Floats:
    """Only the first matrix of a batch that is broadcast."""
    return batch[:1] if batch.strides[0] == 0 else batch


def long_springs(gather: sparse.csr_array, rows: slice, batch: Floats) -> Ints:
    """Which blocks of a batch are springs that work on many cells, as a column's do."""
    if batch.shape[1] > 1:
        return np.empty(0, dtype=int)
    counts = np.diff(gather.indptr[rows.start : rows.stop + 1])
    return np.flatnonzero((counts > _LONG) & (batch[:, 0, 0] >= 0))


def added_up(blocks: Iterable[Blocks], size: int) -> sparse.csr_array:
    total = sparse.csr_array((size, size))
    for own in blocks:
        entries, unknowns = own.entries(), np.maximum(own.unknowns, 0)
        rows, columns = np.broadcast_arrays(unknowns[:, :, None], unknowns[:, None])
        where = rows.ravel(), columns.ravel()
        total = total + sparse.csr_array((entries.ravel(), where), total.shape)
    return total


def border_blocks(border: sparse.csr_array) -> Blocks:
    """Of [[0, Rᵀ], [R, 0]] for the border R: one for each entry."""
    entries = border.tocoo()
    pairs = np.column_stack([entries.col, border.shape[1] + entries.row])
    factors = np.column_stack([entries.data, np.ones(len(pairs))])
    return Blocks(pairs, factors, np.zeros(len(pairs), dtype=int), 1 - np.eye(2)[None])


def dense_blocks(
    gather: sparse.csr_array, batches: Iterable[tuple[Floats, slice, Ints]]
) -> list[Blocks]:
    """Of Gᵀ diag(matrices) G, from batches of matrices, their rows of G, and which to leave out."""
    by_size: dict[int, list[Blocks]] = defaultdict(list)
    large: list[Blocks] = []
    for batch, rows, left_out in batches:
        for blocks in _of_batch(gather, rows, batch, left_out) if gather.nnz else ():
            is_large = blocks.matrices.size > _WORTH_JOINING
            (large if is_large else by_size[blocks.unknowns.shape[1]]).append(blocks)
    return large + [_joined(alike) for alike in by_size.values()]


def _joined(alike: list[Blocks]) -> Blocks:
    if len(alike) == 1:
        return alike[0]
    firsts = np.cumsum([0, *(len(own.matrices) for own in alike[:-1])])
    alike = [own._replace(kinds=own.kinds + n) for own, n in zip(alike, firsts, strict=True)]
    return Blocks(*map(np.concatenate, zip(*alike, strict=True)))


def _of_batch(
    gather: sparse.csr_array, rows: slice, batch: Floats, left_out: Ints
) -> Iterator[Blocks]:
    """Most rows of G only pick an unknown, and their blocks stay as they are."""
    starts = gather.indptr[rows].reshape(batch.shape[:2])
    counts = gather.indptr[1:][rows].reshape(starts.shape) - starts
    counts[left_out] = 0
    unknowns = np.where(counts > 0, gather.indices.take(starts, mode="clip"), -1)
    factors = np.where(counts > 0, gather.data.take(starts, mode="clip"), 0)
    rising = np.sort(unknowns, axis=1)
    repeats = (rising[:, 1:] == rising[:, :-1]) & (rising[:, 1:] >= 0)
    is_mixed = np.any(counts > 1, axis=1) | repeats.any(axis=1)
    if len(plain := np.flatnonzero(~is_mixed & (rising[:, -1] >= 0))):
        matrices = distinct(batch)
        yield Blocks(unknowns[plain], factors[plain], plain % len(matrices), matrices)
    if len(mixed := np.flatnonzero(is_mixed)):
        own = rows.start + mixed[:, None] * batch.shape[1] + np.arange(batch.shape[1])
        yield from _multiplied_out(gather[own.ravel()], batch, mixed)


def _multiplied_out(gather: sparse.csr_array, batch: Floats, mixed: Ints) -> Iterator[Blocks]:
    """Gᵀ block G. Blocks that share a long row, as those under one footprint do, become one."""
    gather.sum_duplicates()
    rows, size, lengths = batch.shape[1], gather.shape[1], np.diff(gather.indptr)
    longest = np.arange(len(mixed)) * rows + lengths.reshape(-1, rows).argmax(axis=1)
    first, last = (
        gather.indices[at] for at in (gather.indptr[longest], gather.indptr[longest + 1] - 1)
    )
    _, cluster, counts = np.unique(
        first * np.int64(size) + last, return_inverse=True, return_counts=True
    )
    members, first_member = np.argsort(cluster, kind="stable"), np.cumsum(counts) - counts

    keys, column = np.unique(
        cluster.repeat(rows).repeat(lengths) * size + gather.indices, return_inverse=True
    )
    widths = np.bincount(keys // size)
    first_key = np.cumsum(widths) - widths
    column -= first_key[cluster].repeat(rows).repeat(lengths)
    local = sparse.csr_array((gather.data, column, gather.indptr))
    # Widths within a sixth of each other are padded to one.
    grades = (4 * np.log2(widths)).astype(int)
    for alike in runs_of_equal(counts * (grades.max() + 1) + grades, len(counts)):
        count, width = counts[alike[0]], widths[alike].max()
        for run in np.array_split(
            alike, min(1 + len(alike) * count * rows * width // _DENSE, len(alike))
        ):
            own = members[first_member[run, None] + np.arange(count)]
            dense = local[(own[..., None] * rows + np.arange(rows)).ravel()][:, :width].toarray()
            weighted = batch[mixed[own]] @ dense.reshape(*own.shape, rows, width)
            matrices = dense.reshape(len(run), -1, width).mT @ weighted.reshape(len(run), -1, width)
            unknowns = padded(keys % size, first_key[run], widths[run], width)
            yield Blocks(unknowns, (unknowns >= 0).astype(float), np.arange(len(run)), matrices)


def padded(values: Ints, starts: Ints, counts: Ints, width: int) -> Ints:
    """Runs of `values` as the rows of an array, filled up with -1."""
    along = np.arange(width)
    return np.where(along < counts[:, None], values.take(starts[:, None] + along, mode="clip"), -1)
