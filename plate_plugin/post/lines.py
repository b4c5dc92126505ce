"""Forces along ribs and walls."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from plate_plugin.arrays import Floats, Ints, length
from plate_plugin.post.response import Response
from plate_plugin.solvers.state import RibForces, SupportForces
from plate_plugin.spec import Point

RESULTANTS = ("fx", "fy", "fz", "mx", "my", "mz")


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


@dataclass(frozen=True, eq=False)
class Reaction:
    """What a support exerts on the plate. Moments are about `at`, the support's own centre."""

    fx: float
    fy: float
    fz: float
    mx: float
    my: float
    mz: float
    at: Point
    along: Diagram | None = None  # `fz` per length of a support on edges
    columns: tuple["Reaction", ...] = ()  # one by one, of a support on several points
    # The mesh's nodes that it acts on, and fx, fy, fz, mx and my at each. A foundation has none.
    nodes: Ints = field(default_factory=lambda: np.empty(0, dtype=int), repr=False)
    nodal: Floats = field(default_factory=lambda: np.empty((0, 5)), repr=False)


def diagram(points: Floats, values: dict[str, Floats]) -> Diagram:
    lengths = length(points[:, 1] - points[:, 0])
    ends = np.cumsum(lengths)
    return Diagram(points, np.column_stack([ends - lengths, ends]), values)


def reaction(response: Response, support: SupportForces) -> Reaction:
    nodal, along = response.combined(support.nodal), None
    if len(support.pairs):
        points = response.solution.mesh.points[support.pairs]
        ends = np.searchsorted(support.nodes, support.pairs)
        shares = np.bincount(ends.ravel(), length(points[:, 1] - points[:, 0]).repeat(2) / 2)
        along = diagram(points, {"fz": nodal[ends, 2] / shares[ends]})
    columns: tuple[Reaction, ...] = ()
    if support.is_columns and len(support.nodes) > 1:
        places = response.solution.mesh.points[support.nodes].tolist()
        columns = tuple(
            Reaction(fx, fy, fz, mx, my, 0.0, (x, y))
            for (fx, fy, fz, mx, my), (x, y) in zip(nodal.tolist(), places, strict=True)
        )
    fx, fy, fz, mx, my, mz = response.combined(support.resultant).tolist()
    x, y = support.centre.tolist()
    return Reaction(fx, fy, fz, mx, my, mz, (x, y), along, columns, support.nodes, nodal)


def rib_diagram(response: Response, ribs: Sequence[RibForces]) -> Diagram:
    """N, V, M and T along ribs that share a name, one after the other."""
    forces = [rib_forces(response, rib) for rib in ribs]
    ends = response.solution.mesh.points[np.concatenate([rib.pairs for rib in ribs])]
    return diagram(ends, {name: np.concatenate([own[name] for own in forces]) for name in "NVMT"})


def rib_forces(response: Response, rib: RibForces) -> dict[str, Floats]:
    """N, V, M and T at both ends of each segment."""
    lengths = length(np.diff(response.solution.mesh.points[rib.pairs], axis=1)[:, 0])
    forces = {name: response.combined(getattr(rib, name)) for name in "NVMT"}
    for name in "VT" if rib.is_thin else "NVMT":
        forces[name] = _from_means(forces[name], lengths, rib.pairs)
    return forces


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
