"""Cutting a mesh open along joints, across which no force passes."""

from dataclasses import replace

import numpy as np

from plate_plugin.arrays import Bools, Ints, first_appearances
from plate_plugin.errors import InputError, position
from plate_plugin.mesh.plate_mesh import Group, PlateMesh
from plate_plugin.mesh.topology import components


def opened(mesh: PlateMesh, is_joint: Bools) -> PlateMesh:
    """The mesh with nodes of its own on each side of the marked edges. Groups get both sides."""
    is_inner = mesh.edge_sides[:, 1] >= 0
    if not (is_cut := is_joint & is_inner).any():
        return mesh
    # Corners at a node stay one node if they are linked by edges that are not cut.
    left, right = mesh.edge_sides[is_inner & ~is_cut].T
    closing = 4 * np.flatnonzero(mesh.is_triangle)
    links = [(left, _next(right)), (_next(left), right), (closing, closing + 3)]
    fan = components(mesh.cells.size, np.concatenate(links, axis=1).T)
    nodes = mesh.cells.ravel()
    on_cut = np.flatnonzero(np.isin(nodes, mesh.edges[is_cut]))
    _, first, own_fan = np.unique(fan[on_cut], return_index=True, return_inverse=True)
    numbers = nodes[on_cut[first]]
    is_twin = np.ones(len(numbers), bool)
    is_twin[first_appearances(numbers)] = False
    originals = np.concatenate([np.arange(len(mesh.points)), numbers[is_twin]])
    numbers[is_twin] = np.arange(len(mesh.points), len(originals))
    corners = nodes.copy()
    corners[on_cut] = numbers[own_fan]

    cut = replace(mesh, points=mesh.points[originals], cells=corners.reshape(-1, 4), curves=None)
    if mesh.curves is not None:
        pairs = cut.edges[mesh.curve_of_edge[mesh.find_edges(originals[cut.edges])] >= 0]
        bulges = mesh.bulges_along(originals[pairs])
        cut = replace(cut, curves=replace(mesh.curves, pairs=pairs, bulges=bulges))
    sides = cut.cell_edges.ravel()[mesh.edge_sides[is_cut]]
    for shut in mesh.edges[is_cut][sides[:, 0] == sides[:, 1]][:1]:
        raise InputError(
            f"joints: the joint at {position(mesh.points[shut].mean(axis=0))} is a single edge "
            "inside the plate, and has no node at which to open; use a smaller size"
        )
    groups = [_carried(group, mesh, corners, originals) for group in mesh.groups]
    return cut.with_groups(groups, mesh.warnings)


def _next(corners: Ints) -> Ints:
    """The following corner of the same cell, both as 4 cell + i."""
    return corners - corners % 4 + (corners + 1) % 4


def _carried(group: Group, mesh: PlateMesh, corners: Ints, originals: Ints) -> Group:
    if group.dim == 2:
        return group
    if group.dim == 0:
        members = np.flatnonzero(np.isin(originals, group.members))
        members = np.concatenate([group.members, members[members >= len(mesh.points)]])
    else:
        sides = mesh.edge_sides[mesh.find_edges(group.members)]
        # The side on the left of each member comes first, so that each bank is one line.
        is_left = mesh.cells.ravel()[sides[:, :1]] == group.members[:, :1]
        left, right = np.where(is_left, sides, sides[:, ::-1]).T
        banks = np.column_stack([np.append(left, _next(right)), np.append(_next(left), right)])
        members = corners[banks[np.append(left, right) >= 0]]
        members = members[first_appearances(members[:, 0] * len(originals) + members[:, 1])]
    if len(members) == len(group.members):
        return replace(group, members=members)
    doubled = (
        f"group {group.label!r} lies on a joint and takes in both of its sides, "
        "so a load, a spring or a rib on it acts on each side in full"
    )
    return replace(group, members=members, warning=group.warning or doubled)
