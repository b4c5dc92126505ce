"""Diagrams along lines, and the forces along ribs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from plate_plugin.arrays import Floats, Ints, length
from plate_plugin.problem.ribs import RibForces, RibLine
from plate_plugin.solvers.state import State


@dataclass(frozen=True, eq=False)
class Diagram:
    """Values along a line of straight segments, at both ends of each, so that jumps show.

    `points` is (segment, 2, 2); `stations` (the length along the line) and `values` (segment, 2).
    """

    points: Floats
    stations: Floats
    values: dict[str, Floats]

    def __getitem__(self, name: str) -> Floats:
        return self.values[name]


def diagram(points: Floats, values: dict[str, Floats]) -> Diagram:
    lengths = length(points[:, 1] - points[:, 0])
    ends = np.cumsum(lengths)
    return Diagram(points, np.column_stack([ends - lengths, ends]), values)


def rib_diagram(state: State, ribs: Sequence[RibLine]) -> Diagram:
    """N, V, M and T along ribs that share a name, one after the other."""
    forces = [rib_forces(state, rib) for rib in ribs]
    ends = ribs[0].plate.mesh.points[np.concatenate([rib.pairs for rib in ribs])]
    return diagram(ends, {n: np.concatenate([getattr(own, n) for own in forces]) for n in "NVMT"})


def rib_forces(state: State, rib: RibLine) -> RibForces:
    """The forces at both ends of each segment."""
    lengths = length(np.diff(rib.plate.mesh.points[rib.pairs], axis=1)[:, 0])
    forces = rib.forces(state.dofs, state.temperatures)
    names = "VT" if rib.is_thin else "NVMT"
    return forces._replace(
        **{n: _from_means(getattr(forces, n), lengths, rib.pairs) for n in names}
    )


def rate_along(ends: Floats, lengths: Floats, pairs: Ints) -> Floats:
    """The derivative, at both ends of each segment, of values given there."""
    return _from_means(np.diff(ends).repeat(2, axis=1) / lengths[:, None], lengths, pairs)


def _from_means(ends: Floats, lengths: Floats, pairs: Ints) -> Floats:
    """End values from the straightest parabola through three segments' means that includes its own.

    That parabola keeps clear of a jump or a kink, as at a column, where it can.
    """
    means, middles = ends.mean(axis=1), np.cumsum(lengths) - lengths / 2
    slopes = np.where(pairs[:-1, 1] == pairs[1:, 0], np.diff(means) / np.diff(middles), np.nan)
    bends = np.diff(slopes) / (middles[2:] - middles[:-2])
    if not len(bends):
        return ends
    every = np.arange(len(means))
    starts: Ints = np.clip(every[:, None] - np.array([1, 2, 0]), 0, len(bends) - 1)
    first = starts[every, np.argmin(np.nan_to_num(abs(bends[starts]), nan=np.inf), axis=1)]
    slope = slopes[first] + bends[first] * (2 * middles - middles[first] - middles[first + 1])
    mean_of_ends = means + bends[first] * lengths**2 / 6
    rebuilt = mean_of_ends[:, None] + np.outer(slope * lengths, [-0.5, 0.5])
    return np.where(np.isnan(rebuilt), ends, rebuilt)
