"""The extend-add of a multifrontal factorisation: blocks and updates summed into fronts."""

from collections.abc import Iterable
from threading import local
from typing import TypeAlias

import numpy as np
from scipy import sparse

from plate_plugin.arrays import Floats, Ints
from plate_plugin.fem.blocks import Blocks
from plate_plugin.fem.fronts import Places, Runs

# SciPy's loop that adds a sparse matrix to a dense one. It is not public, so it may go.
_CSR_TODENSE = getattr(getattr(sparse, "_sparsetools", None), "csr_todense", None)

# The last rows of a batch of squares that end at their last column, and where they go.
Strip: TypeAlias = tuple[Floats, Places | list[Runs]]


class Workspace(local):
    """Each thread's array. It is reused, as fresh memory costs more than the sums in it."""

    def __init__(self, largest: int) -> None:
        self._entries = np.empty(largest)

    def zeros(self, size: int) -> Floats:
        """They hold until the thread's next call."""
        self._entries[:size].view(np.uint8).fill(0)  # bytes are filled twice as fast
        return self._entries[:size]


def add_blocks(entries: Floats, blocks: Blocks, chosen: Ints, places: Places) -> None:
    """Half of each symmetric block: of an entry's two places, the later is in the lower triangle.

    The blocks are the last axis, since NumPy is slow along their short rows.
    """
    width = places.rows.shape[1]
    i, j = (np.arange(width)[:, None] >= np.arange(width)).nonzero()
    values = blocks.matrices.take((width * i + j)[:, None] + width**2 * blocks.kinds[chosen])
    if ((factors := blocks.factors.take(chosen, axis=0).T.copy()) != 1).any():
        values *= factors.take(i, axis=0)
        values *= factors.take(j, axis=0)
    rows, columns = places.rows.T.copy(), places.columns.T.copy()
    below, above = (rows.take(a, axis=0) + columns.take(b, axis=0) for a, b in ((i, j), (j, i)))
    add_at(entries, np.maximum(below, above, out=below), values)


def add_updates(entries: Floats, strips: Iterable[Strip]) -> None:
    for strip, places in strips:
        if isinstance(places, Places):
            (_, height, end), (rows, columns) = strip.shape, places
            add_at(entries, rows[:, end - height : end, None] + columns[:, None, :end], strip)
        else:
            for own, runs in zip(strip, places, strict=True):
                _add_by_runs(entries, own, runs)


def add_at(entries: Floats, where: Ints, values: Floats) -> None:
    """Like `np.add.at`, but it keeps no other thread waiting, and checks nothing.

    `where` has one index for each value, from 0 to below the length of `entries`.
    """
    if _CSR_TODENSE is None:
        np.add.at(entries, where.ravel(), values.ravel())
    else:
        ends = np.array([0, where.size], where.dtype)
        _CSR_TODENSE(1, len(entries), ends, where.ravel(), values.ravel(), entries)


def _add_by_runs(entries: Floats, strip: Floats, runs: Runs) -> None:
    front = entries[runs.first :][: runs.width**2].reshape(runs.width, runs.width)
    top = (bottom := strip.shape[1]) - len(strip)
    for start, end, down in runs.pieces:
        start, end = max(start, top), min(end, bottom)
        for left, right, across in runs.pieces if start < end else ():
            if left < (right := min(right, end)):
                target = front[start + down : end + down, left + across : right + across]
                target += strip[start - top : end - top, left:right]
