"""Local refinement of triangles: by halving, in rings round points, and in rows along edges."""

import numpy as np

from plate_plugin.arrays import Bools, Ints, cross, dot, length, unit
from plate_plugin.mesh.subdivision import Subdivision

_WIDEST_SECTOR = np.radians(80)


def halved(cells: Subdivision, times: Ints, *, bend: bool = True) -> Subdivision:
    """Each triangle cut into four, and its children again, so many times.

    A neighbour is cut through its longest side first, which keeps the angles from closing.
    """
    # Taken as a base mesh of its own, the cells tell which of them each child comes from.
    own = Subdivision.whole(cells.mesh)
    for done in range(times.max()):
        is_split = np.zeros(len(own.mesh.edges), dtype=bool)
        is_split[own.mesh.cell_edges[times[own.parents] > done, :3]] = True
        own = split_edges(own, is_split, bend=bend)
    return cells.followed_by(own)


def split_edges(cells: Subdivision, is_split: Bools, *, bend: bool = True) -> Subdivision:
    """These edges halved, with the longest side of each triangle that has one of them."""
    sides, lengths = cells.mesh.cell_edges[:, :3], cells.mesh.side_lengths[:, :3]
    is_split = is_split.copy()
    while True:
        longest_split = np.max(lengths * is_split[sides], axis=1)
        needs = np.flatnonzero((longest_split > 0) & (longest_split < 0.8 * lengths.max(axis=1)))
        if not len(needs):
            return cells.bisected(np.flatnonzero(is_split), bend=bend)
        is_split[sides[needs, lengths[needs].argmax(axis=1)]] = True


def graded(cells: Subdivision, nodes: Ints, ratio: float) -> Subdivision:
    """One more ring round each node: its edges are cut at `ratio` of their length."""
    mesh = cells.mesh
    # The field turns all the way round such a node, which wide cells follow badly at any size.
    sides = unit(mesh.side_vectors[:, :3])
    is_wide = -dot(sides, np.roll(sides, 1, axis=1)) < np.cos(_WIDEST_SECTOR)
    is_wide &= np.isin(mesh.cells[:, :3], nodes)
    cells = cells.bisected(np.unique(np.roll(mesh.cell_edges[:, :3], -1, axis=1)[is_wide]))
    is_centre = np.bincount(nodes, minlength=len(cells.mesh.points)) > 0
    if (is_between := is_centre[cells.mesh.edges].all(axis=1)).any():
        cells = cells.bisected(np.flatnonzero(is_between))
        is_centre = np.pad(is_centre, (0, is_between.sum()))
    ends = is_centre[cells.mesh.edges]
    edges = np.flatnonzero(ends.any(axis=1))
    return cells.bisected(edges, np.where(ends[edges, 0], ratio, 1 - ratio))


def layered(cells: Subdivision, pairs: Ints, width: float) -> Subdivision:
    """A row of thin cells along the edges between these nodes, where the cells are deeper."""
    mesh = cells.mesh
    is_on, is_lined = np.zeros(len(mesh.points), dtype=bool), np.zeros(len(mesh.edges), dtype=bool)
    is_on[pairs] = is_lined[mesh.find_edges(pairs)] = True
    if (is_across := is_on[mesh.edges].all(axis=1) & ~is_lined).any():
        cells = cells.bisected(np.flatnonzero(is_across))
        mesh, is_on = cells.mesh, np.pad(is_on, (0, is_across.sum()))
    edges = np.flatnonzero(is_on[mesh.edges].sum(axis=1) == 1)
    is_forward = is_on[mesh.edges[edges, 0]]
    inner, outer = np.where(is_forward, mesh.edges[edges].T, mesh.edges[edges].T[::-1])
    # How far each edge leads from the line: its height over the lined edges at its own node.
    reach = mesh.points[outer] - mesh.points[inner]
    along = np.diff(mesh.points[pairs], axis=1)[:, 0]
    directions = np.zeros((2, len(mesh.points), 2))
    directions[0, pairs[:, 0]] = directions[1, pairs[:, 1]] = along / length(along)[:, None]
    depths = np.maximum(np.abs(cross(directions[:, inner], reach)).max(axis=0), length(reach) / 2)
    fractions, is_deep = width / depths, depths > 1.6 * width
    return cells.bisected(edges[is_deep], np.where(is_forward, fractions, 1 - fractions)[is_deep])
