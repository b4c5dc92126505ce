"""A mesh that lines were cut into, made one of well-shaped triangles again.

Refinement keeps the shapes of cells, and a slender one gives poor shear forces at any size.
"""

from dataclasses import replace

import numpy as np

from plate_plugin.arrays import Bools, Floats, Ints, length, triangle_areas
from plate_plugin.mesh.box_tree import BoxTree
from plate_plugin.mesh.flipping import are_along, flipped, kept_edges
from plate_plugin.mesh.folding import evenness, if_even
from plate_plugin.mesh.locate import foot_on_segments, nearest_nodes
from plate_plugin.mesh.plate_mesh import Group, PlateMesh
from plate_plugin.mesh.snapping import Firm, free_nodes, snapped
from plate_plugin.mesh.subdivision import Subdivision
from plate_plugin.mesh.turns import chain_turns

SLENDER = 3.6  # a triangle's length over its height
_NARROWEST = 10  # slacks: to split a lower one would put nodes side by side on what is one line
# A side over the longest beside it: one that is better gone, and one whose ends are the same place.
_SHORT, _NOTHING = 0.2, 0.03
_HAIR = 0.1  # of what snapping otherwise moves a node by
_OFF = 2  # slacks, beyond which a node has left its leg
_STRAIGHT = np.radians(3)
_PASSES = 3  # few, since a narrow gap between two lines would take cells without end


def mended(mesh: PlateMesh, points: Floats, legs: Floats, firm: Firm, given: int = 0) -> PlateMesh:
    """With its nodes exactly on the `points` and `legs` that they were taken to be on.

    Where two of them are within a few slacks, one gives way, but not one that is `firm`. A triangle
    on the first `given` nodes is as the user made it, and is not split for its own sake.
    """
    size = float(mesh.side_lengths.max())
    for done in range(_PASSES):
        mesh = flipped(snapped(mesh, points, legs, firm, _HAIR), legs)
        if done:
            slender = np.flatnonzero(_are_due(mesh, legs) & (mesh.cells.max(axis=1) >= given))
            if not len(slender):
                return mesh
            edges = mesh.cell_edges[slender, mesh.side_lengths[slender].argmax(axis=1)]
            mesh = flipped(_split(mesh, np.unique(edges)), legs)
        while (fewer := _collapsed(mesh, points, legs, firm.legs, size)) is not mesh:
            mesh = flipped(fewer, legs)
        is_free = _removable(mesh, points)
        is_free[mesh.edges[are_along(mesh, legs)]] = False
        mesh = _smoothed(_smoothed(mesh, is_free, size), is_free, size)
    return flipped(snapped(mesh, points, legs, firm, _HAIR), legs)


def _are_due(mesh: PlateMesh, legs: Floats) -> Bools:
    """The slender triangles that splitting can help: not those in a hairline gap between lines."""
    lengths, narrowest = mesh.side_lengths[:, :3], _NARROWEST * mesh.slack
    is_wide = 2 * mesh.areas > narrowest * lengths.max(axis=1)
    is_open = ~kept_edges(mesh, legs) & is_wide[mesh.edge_cells].any(axis=1)
    has_room = is_wide | (is_open[mesh.cell_edges[:, :3]] & (lengths > 2 * narrowest)).any(axis=1)
    is_due: Bools = has_room & (slenderness(mesh) > SLENDER)
    return is_due


def _split(mesh: PlateMesh, edges: Ints) -> PlateMesh:
    pairs, is_split = mesh.edges[edges], False
    while not is_split:
        cells, edges = Subdivision.whole(mesh), mesh.find_edges(pairs)
        cells, is_split = if_even(cells, cells.bisected(edges[edges >= 0], bend=False))
        mesh = cells.mesh
    return mesh


def _removable(mesh: PlateMesh, points: Floats) -> Bools:
    """The nodes that nothing drawn and none of the `points` needs."""
    is_so = free_nodes(mesh)
    is_so[nearest_nodes(mesh, points)[0]] = False
    return is_so


def _collapsed(
    mesh: PlateMesh, points: Floats, legs: Floats, firm: Floats, size: float
) -> PlateMesh:
    """Short edges shrunk to one of their ends. A node on a leg may only go along it."""
    lengths = length(np.diff(mesh.points[mesh.edges], axis=1)[:, 0])
    shares = lengths / np.append(mesh.side_lengths.max(axis=1), 0)[mesh.edge_cells].max(axis=1)
    edges = np.flatnonzero(shares < _SHORT)
    if not len(edges):
        return mesh
    is_along, is_removable = are_along(mesh, legs), _removable(mesh, points)
    counts = np.bincount(mesh.edges[is_along].ravel(), minlength=len(mesh.points))
    on_legs, turns, _ = chain_turns(mesh, mesh.edges[is_along])
    is_passed = np.isin(np.arange(len(counts)), on_legs[turns < _STRAIGHT]) & (counts == 2)
    gone, kept = np.vstack([mesh.edges[edges], mesh.edges[edges, ::-1]]).T
    may = (counts[gone] == 0) | (is_passed[gone] & np.tile(is_along[edges], 2))
    may = is_removable[gone] & (may | np.tile(shares[edges] < _NOTHING, 2))
    is_firm = are_along(mesh, firm)
    on_firm = np.bincount(mesh.edges[is_firm].ravel(), minlength=len(counts))[gone]
    may &= on_firm == 2 * np.tile(is_firm[edges], 2)
    may[may] = ~_leaves_a_leg(mesh, gone[may], kept[may], legs)
    gone, kept = gone[may], kept[may]

    # Each move is tried alone, on the cells round the node that goes.
    move, cells = mesh.cell_tree.near(mesh.points[gone], mesh.points[gone], mesh.round_off)
    is_round = np.any(mesh.cells[cells] == gone[move, None], axis=1)
    move, cells = move[is_round], cells[is_round]
    corners = np.where(mesh.cells[cells] == gone[move, None], kept[move, None], mesh.cells[cells])
    stays = np.all(mesh.cells[cells] != kept[move, None], axis=1)
    before, after = np.zeros((2, len(gone)))
    np.maximum.at(before, move, slenderness(mesh)[cells])
    np.maximum.at(after, move[stays], slenderness(mesh, size, corners[stays]))
    # Of the moves that help, a cell takes part only in the best.
    ranks = np.where(after < before, np.argsort(np.argsort(after / before)), len(gone))
    turn = np.full(len(mesh.cells), len(gone))
    np.minimum.at(turn, cells, ranks[move])
    is_made = ranks < len(gone)
    is_made[move[turn[cells] != ranks[move]]] = False
    return _merged(mesh, gone[is_made], kept[is_made]) if is_made.any() else mesh


def _leaves_a_leg(mesh: PlateMesh, gone: Ints, kept: Ints, legs: Floats) -> Bools:
    """Which moves take a node off a leg. One that is followed only in places spoils the shear."""
    if not len(legs):
        return np.zeros(len(gone), dtype=bool)
    start, end = mesh.points[gone], mesh.points[kept]
    move, leg = BoxTree(legs.min(axis=1), legs.max(axis=1)).near(start, start, mesh.slack)
    before, after = (
        foot_on_segments(own[move], legs[leg, 0], legs[leg, 1])[1] for own in (start, end)
    )
    is_lost = (before < _HAIR * mesh.slack) & (after > _OFF * mesh.slack)
    return np.bincount(move[is_lost], minlength=len(gone)) > 0


def _merged(mesh: PlateMesh, gone: Ints, kept: Ints) -> PlateMesh:
    """Each node that is `gone` joined to its own of `kept`, and the cells between them dropped."""
    is_left = ~np.isin(np.arange(len(mesh.points)), gone)
    numbers = np.cumsum(is_left) - 1
    numbers[gone] = numbers[kept]
    cells = numbers[mesh.cells]
    stays = np.all(np.diff(cells, axis=1) != 0, axis=1)

    def follow(group: Group) -> Group:
        if group.dim < 2:
            return replace(group, members=numbers[group.members])
        return replace(group, members=(np.cumsum(stays) - 1)[group.members[stays[group.members]]])

    curves = mesh.curves and replace(mesh.curves, pairs=numbers[mesh.curves.pairs])
    groups = tuple(map(follow, mesh.groups))
    return replace(
        mesh, points=mesh.points[is_left], cells=cells[stays], groups=groups, curves=curves
    )


def _smoothed(mesh: PlateMesh, is_free: Bools, size: float) -> PlateMesh:
    """Free nodes at the mean of their neighbours, unless that makes the worst cell there worse."""
    sums, worst = np.zeros(mesh.points.shape), np.zeros(len(mesh.points))
    np.add.at(sums, mesh.edges, mesh.points[mesh.edges[:, ::-1]])
    means = sums / np.bincount(mesh.edges.ravel())[:, None]
    np.maximum.at(worst, mesh.cells, slenderness(mesh)[:, None])
    is_moved = is_free.copy()
    while True:
        moved = replace(mesh, points=np.where(is_moved[:, None], means, mesh.points))
        is_harmful = is_moved[mesh.cells] & (slenderness(moved, size)[:, None] > worst[mesh.cells])
        if not is_harmful.any():
            return moved
        is_moved[mesh.cells[is_harmful]] = False


def slenderness(mesh: PlateMesh, size: float = np.inf, triangles: Ints | None = None) -> Floats:
    """A triangle's length over its least height; infinite if it is folded or above the size.

    The `triangles` are on the mesh's nodes, and are its cells by default.
    """
    own = mesh if triangles is None else PlateMesh(mesh.points, triangles)
    longest = own.side_lengths.max(axis=1)
    areas = triangle_areas(own.corners).clip(min=0) * evenness(mesh, own.cells)
    is_sound = (areas > 0) & (longest <= size)
    return np.where(is_sound, longest**2 / np.where(is_sound, 2 * areas, 1), np.inf)
