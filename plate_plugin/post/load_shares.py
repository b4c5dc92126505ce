"""How much of a line load lies in a region whose outline crosses the pieces of its line."""

import numpy as np

from plate_plugin.arrays import Floats
from plate_plugin.problem.loads import PIECE_TERMS


def points_along(pieces: Floats, steps: int) -> Floats:
    """At even steps along the `pieces` of concentrated loads: (piece, steps + 1, 2)."""
    points: Floats = np.vander(np.linspace(0, 1, steps + 1), PIECE_TERMS, increasing=True) @ pieces
    return points


def shares_within(depths: Floats, fractions: Floats) -> Floats:
    """Of the weight of each Gauss point, what belongs where its piece has a positive depth.

    The depths are at `points_along` it, and linear between them. For a point at ξ₀ the share is the
    integral there of Σ (k + ½) P_k(ξ₀) P_k(ξ), for k up to 2, which makes the force and the moment
    of a linear load exact.
    """
    steps, own = np.linspace(-1, 1, depths.shape[1]), 2 * fractions[:, None] - 1
    first, last = depths[:, :-1], depths[:, 1:]
    crossings = np.divide(first, first - last, out=0 * first, where=first * last < 0)
    roots = steps[:-1] + np.diff(steps) * crossings
    x = np.array([np.where(first > 0, steps[:-1], roots), np.where(last > 0, steps[1:], roots)])
    integrals = x / 2 + 3 / 4 * own * x**2 + 5 / 8 * (3 * own**2 - 1) * (x**3 - x)
    shares: Floats = np.sum(integrals[1] - integrals[0], axis=1)
    return shares
