"""A source's groups carried over to the nodes, edges and cells of the plate."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from plate_plugin.arrays import Bools, Floats, Ints, first_appearances
from plate_plugin.mesh.locate import nearest_nodes
from plate_plugin.mesh.plate_mesh import DIMENSION_NAMES, Group, PlateMesh
from plate_plugin.mesh.tags import Label
from plate_plugin.mesh.topology import components

if TYPE_CHECKING:
    import meshio


def attach_loose_nodes(mesh: PlateMesh, positions: Floats) -> Ints:
    """The plate's node at each position in space (k, 3), or -1."""
    found = np.full(len(positions), -1)
    heights = (positions - mesh.frame.origin) @ mesh.frame.axes[2]
    in_plane = np.flatnonzero(abs(heights) <= mesh.slack)
    if len(in_plane):
        nodes, distances = nearest_nodes(mesh, mesh.frame.to_plane(positions[in_plane]))
        found[in_plane] = np.where(distances <= mesh.node_slack[nodes], nodes, -1)
    return found


def cell_group(label: Label, cells: Ints) -> Group:
    return Group(2, _distinct(cells, cells), label.name, label.number)


def point_group(label: Label, nodes: Ints, places: Floats) -> Group:
    """The group of `nodes`, which are -1 where the points at `places` miss the plate's."""
    found = nodes[nodes >= 0]
    return Group(0, _distinct(found, found), label.name, label.number, _first(places[nodes < 0]))


def curve_group(mesh: PlateMesh, label: Label, pairs: Ints, places: Floats) -> Group:
    """The group of the node pairs that are edges; `places` are the middles of all the pairs."""
    edges = np.where((pairs >= 0).all(axis=1), mesh.find_edges(pairs), -1)
    members = _distinct(pairs[edges >= 0], edges[edges >= 0])
    return Group(1, members, label.name, label.number, _first(places[edges < 0]))


def spanned_by(mesh: PlateMesh, is_member: Bools) -> tuple[Bools, Bools]:
    """The edges and the cells that a set of nodes spans: many formats can say no more than nodes.

    That is all whose corners are in the set, but for triangles that only cut a corner between two
    lines. Those are told from an area by their longest side, which has no such cell beyond it.
    """
    edges: Bools = np.all(is_member[mesh.edges], axis=1)
    cells: Bools = np.all(is_member[mesh.cells], axis=1)
    filled = np.flatnonzero(cells)
    if not len(filled):
        return edges, cells
    beside, sides = mesh.edge_cells, mesh.cell_edges[filled]
    is_inner = beside[:, 1] >= 0
    is_between = is_inner & cells[beside].all(axis=1)
    lengths = np.where((sides >= 0) & is_inner[sides], mesh.side_lengths[filled], 0)
    longest = sides[np.arange(len(filled)), lengths.argmax(axis=1)]
    patch = components(len(cells), beside[is_between])[filled]
    is_area = ~mesh.is_triangle[filled] | is_between[longest] | ~is_inner[longest]
    cuts_corner = ~np.isin(patch, patch[is_area])
    edges[longest[cuts_corner]], cells[filled[cuts_corner]] = False, False
    return edges, cells


def traced_groups(mesh: PlateMesh, nodes: Group) -> list[Group]:
    """The lines and areas of a node set. Lines have the set's own name if it is nothing else."""
    is_member = np.zeros(len(mesh.points), bool)
    is_member[nodes.members] = True
    edges, cells = spanned_by(mesh, is_member)
    sides = mesh.cell_edges[cells]
    edges[sides[sides >= 0]] = False
    pairs = mesh.edges[edges]
    if len(pairs) and not cells.any() and len(np.unique(pairs)) == len(nodes.members):
        return [replace(nodes, dim=1, members=pairs)]
    return [
        replace(nodes, dim=dim, members=members, name=_part_name(nodes, dim), number=None)
        for dim, members in ((1, pairs), (2, np.flatnonzero(cells)))
        if len(members)
    ]


def with_traced_parts(mesh: PlateMesh, group: Group) -> list[Group]:
    """All that a support on the group holds: of a node set, its areas, lines and lone nodes."""
    names = {(dim, _part_name(group, dim)) for dim in (1, 2)} if group.dim == 0 else set()
    parts = [part for part in mesh.groups if (part.dim, part.name) in names]
    if not parts:
        return [group]
    spanned = [part.members if part.dim == 1 else mesh.cells[part.members] for part in parts]
    lone = np.setdiff1d(group.members, np.concatenate(spanned, axis=None))
    parts[0] = replace(parts[0], warning=group.warning)
    return [*parts, replace(group, members=lone, warning=None)] if len(lone) else parts


def with_own_points(mesh: PlateMesh, group: Group) -> list[Group]:
    """A group of curves, with the points that a plan has on the same layer."""
    name = _part_name(group, 0) if group.dim == 1 else ""
    return [group, *(part for part in mesh.groups if (part.dim, part.name) == (0, name))]


def with_warnings(groups: list[Group], source: "meshio.Mesh") -> list[Group]:
    """The groups with what our readers have to say, in `info`, to a model that uses them."""
    warnings = source.info.get("group_warnings", {}) if isinstance(source.info, dict) else {}
    return [replace(group, warning=warnings.get(group.name)) for group in groups]


def _part_name(nodes: Group, dim: int) -> str:
    return f"{nodes.label}:{DIMENSION_NAMES[dim]}"


def _distinct(members: Ints, keys: Ints) -> Ints:
    """The members in their order, each at its first appearance only."""
    if np.all(keys[1:] > keys[:-1]):
        return members
    return members[first_appearances(keys)]


def _first(places: Floats) -> Floats | None:
    return places[0] if len(places) else None
