"""The regular mesh of the square, for the programs that take arrays."""

import numpy as np


def grid(n):
    """Points (x, y, 0), anticlockwise quads, and the pairs of nodes round the rim."""
    x, y = np.meshgrid(*[np.linspace(0, 1, n + 1)] * 2)
    node = np.arange(x.size).reshape(x.shape)
    quads = np.stack([node[:-1, :-1], node[:-1, 1:], node[1:, 1:], node[1:, :-1]], axis=-1)
    ring = np.concatenate([node[0, :-1], node[:-1, -1], node[-1, :0:-1], node[:0:-1, 0]])
    points = np.column_stack([x.ravel(), y.ravel(), np.zeros(x.size)])
    return points, quads.reshape(-1, 4), np.column_stack([ring, np.roll(ring, -1)])


def halves(quads):
    return quads[:, [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3)
