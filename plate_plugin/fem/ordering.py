"""An order of elimination that keeps the Cholesky factor small: nested dissection of the cells."""

import numpy as np

from plate_plugin.arrays import Floats, Ints
from plate_plugin.mesh.plate_mesh import PlateMesh

_LEAF = 2  # cells


def dissection_keys(mesh: PlateMesh) -> Ints:
    """A key for each node, edge and cell: sorted by it, each part precedes the line that bounds it.

    The cells are halved again and again. A node belongs to the smallest part that holds all of its
    cells, and comes after everything else in that part.
    """
    paths = _halving_paths(mesh)
    low, high = np.full(len(mesh.points), paths.max()), np.zeros(len(mesh.points), dtype=np.int64)
    np.minimum.at(low, mesh.cells.ravel(), paths.repeat(4))
    np.maximum.at(high, mesh.cells.ravel(), paths.repeat(4))
    left, right = mesh.edge_cells.T
    first = np.concatenate([low, paths[left], paths])
    last = np.concatenate([high, paths[np.where(right < 0, left, right)], paths])
    height = np.frexp(first ^ last)[1].astype(np.int64)
    keys: Ints = (first | ((1 << height) - 1)) << 6 | height
    return keys


def _halving_paths(mesh: PlateMesh) -> Ints:
    """For each cell, one bit for each halving: the side that it fell on."""
    x, y = _in_cells(mesh)
    paths = np.zeros(len(x), dtype=np.int64)
    for _ in range(int(np.ceil(np.log2(max(len(x) / _LEAF, 1))))):
        counts = np.maximum(np.bincount(paths), 1)
        x -= (np.bincount(paths, x) / counts)[paths]
        y -= (np.bincount(paths, y) / counts)[paths]
        is_wide = np.bincount(paths, x * x - y * y) > 0
        # The margin keeps a middle row of cells together.
        paths = 2 * paths + (np.where(is_wide[paths], x, y) > 1e-6)
    return paths


def _in_cells(mesh: PlateMesh) -> tuple[Floats, Floats]:
    """The centres along the axes that most sides follow, counted in cells rather than in length."""
    sides = mesh.side_vectors[:: 1 + len(mesh.cells) // 1000].reshape(-1, 2) @ [1, 1j]
    turn = np.exp(-0.25j * np.angle(np.sum((sides / mesh.span) ** 4)))
    sides, centres = sides * turn, mesh.centres @ [1, 1j] * turn
    return centres.real / np.abs(sides.real).mean(), centres.imag / np.abs(sides.imag).mean()
