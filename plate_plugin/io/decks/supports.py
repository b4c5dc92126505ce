"""Constraints on the components of nodes, as supports on the areas, lines and points they span."""

from collections import defaultdict
from typing import Any

import numpy as np

from plate_plugin.arrays import Bools, Floats, Ints, turned_left, unit
from plate_plugin.errors import InputError, position
from plate_plugin.io.decks.surface import Surface, alike
from plate_plugin.mesh.groups import spanned_by
from plate_plugin.mesh.plate_mesh import DIMENSION_NAMES, PlateMesh

# The plate's dofs, in the order of a deck's components. It has none for the sixth, the drilling.
DOFS = ("u", "v", "w", "rx", "ry")
# For a pair of dofs, the conditions that hold its component along an edge and across it.
_ON_EDGES = {0: ("tangent", "normal"), 3: ("slope", "tangent_slip")}
_NOISE = 1e-6
_SMOOTH = np.cos(np.radians(15)) ** 2


class Constraints:
    """The components that named sets of nodes hold, in each node's own axes."""

    def __init__(self, surface: Surface, nodal_axes: Floats) -> None:
        self.surface, self.nodal_axes = surface, nodal_axes
        self._sets: dict[tuple[str, str], list[Ints]] = defaultdict(list)

    def add(self, name: str, nodes: Ints, components: str) -> None:
        self._sets[name, components].append(nodes)

    def copy(self) -> "Constraints":
        copy = Constraints(self.surface, self.nodal_axes)
        copy._sets.update({key: list(parts) for key, parts in self._sets.items()})
        return copy

    def held(self, name: str | None = None) -> Bools:
        """Which components (n, 6) are held, by one set or by any."""
        held = np.zeros((len(self.nodal_axes), 6), bool)
        for (own, components), parts in self._sets.items():
            if name in (None, own):
                held[np.concatenate(parts)[:, None], columns_of(components)] = True
        return held

    def agree(self, other: "Constraints") -> bool:
        nodes = self.surface.plate_nodes
        return np.allclose(
            self._projectors(self.held())[nodes], self._projectors(other.held())[nodes]
        )

    def tables(self) -> list[dict[str, Any]]:
        """The model file's `supports`."""
        surface, mesh = self.surface, self.surface.mesh
        everywhere = self._projectors(self.held())
        self._check(everywhere)
        projectors = everywhere[surface.plate_nodes]
        spans = {
            dof: (at, spans_of(mesh, projectors[:, at, at] > 1 - _NOISE))
            for at, dof in enumerate(DOFS)
        }
        for at in _ON_EDGES:
            pair = projectors[:, at : at + 2, at : at + 2]
            for condition, edges in self._skew_edges(at, pair).items():
                spans[condition] = at, [np.zeros(0, bool), edges, np.zeros(0, bool)]
                # Where a curve runs along x or y for one node, that node is no point support.
                nodes = mesh.edges[edges][np.einsum("nii->n", pair)[mesh.edges[edges]] < 1.5]
                for dof in DOFS[at : at + 2]:
                    spans[dof][1][0][nodes] = False
        names = list(dict.fromkeys(name for name, _ in self._sets))
        shares = [self._shares(self.held(name))[surface.plate_nodes] > _NOISE for name in names]
        tables = []
        for dim, corners in (2, mesh.cells), (1, mesh.edges), (0, np.c_[: len(mesh.points)]):
            # For each cell, edge or node and each condition, the set that it is credited to.
            owners = np.full((len(corners), len(spans)), -1)
            for column, (at, by_dim) in enumerate(spans.values()):
                rows = np.flatnonzero(by_dim[dim])
                if len(rows):
                    votes = [share[corners[rows], at].sum(axis=1) for share in shares]
                    owners[rows, column] = np.argmax(votes, axis=0)
            for owner, name in enumerate(names):
                rows = np.flatnonzero((owners == owner).any(axis=1))
                for same in alike(owners[rows] == owner):
                    hold = [
                        c for c, o in zip(spans, owners[rows[same[0]]], strict=True) if o == owner
                    ]
                    on = add_group(surface, name, dim, rows[same])
                    tables.append(_support(name, on, hold))
        return tables

    def _turns(self) -> Floats:
        """(n, the node's axis, the plate's axis)."""
        return self.surface.in_plate_axes(self.nodal_axes)

    def _shares(self, held: Bools) -> Floats:
        """How much of each of the plate's six directions (n, 6) is held, from 0 to 1."""
        shares: Floats = (held.reshape(-1, 2, 3) @ self._turns() ** 2).reshape(-1, 6)
        return shares

    def _projectors(self, held: Bools) -> Floats:
        """The projection (n, 5, 5) of the plate's dofs on what each node holds."""
        turns, whole = self._turns(), np.zeros((len(held), 6, 6))
        for part in np.s_[:3], np.s_[3:]:
            whole[:, part, part] = turns.swapaxes(1, 2) @ (held[:, part, None] * turns)
        return whole[:, :5, :5]

    def _check(self, projectors: Floats) -> None:
        surface, shares = self.surface, self._shares(self.held())
        is_oblique = _is_part(shares[:, 2]) | _is_part(shares[:, 5])
        for node in surface.plate_nodes[is_oblique[surface.plate_nodes]]:
            raise InputError(
                f"the node at {position(surface.positions[node])} is held in a direction that is "
                "oblique to the plate; hold it along the plate's normal or in its plane"
            )
        counts = np.einsum("nii->n", projectors)[surface.midsides]
        for node in surface.midsides[counts[:, 0] > counts[:, 1:].min(axis=1) + 0.5, 0]:
            raise InputError(
                f"the mid-side node at {position(surface.positions[node])} is held, and a corner "
                "beside it is not; only corners are used, so hold both of them"
            )

    def _skew_edges(self, at: int, projectors: Floats) -> dict[str, Bools]:
        """The edges whose nodes hold one direction in the plane, which is neither x nor y."""
        mesh = self.surface.mesh
        is_skew = _is_part(projectors[:, 0, 0])
        if not is_skew.any():
            return {}
        along = unit(np.diff(mesh.points[mesh.edges], axis=1)[:, 0])
        is_near = spanned_by(mesh, np.einsum("nii->n", projectors) > 0.5)[0]
        is_near &= is_skew[mesh.edges].any(axis=1)
        ends, found, is_left = projectors[mesh.edges], {}, is_skew.copy()
        for name, direction in zip(_ON_EDGES[at], (along, turned_left(along)), strict=True):
            share = np.einsum("ei,enij,ej->en", direction, ends, direction)
            lean = np.einsum("ei,enij,ej->en", direction, ends, turned_left(direction))
            # On a curve the two ends lean opposite ways; a corner holds every direction.
            is_even = abs(lean.sum(axis=1)) <= 0.5 * abs(lean).sum(axis=1) + 1e-3
            is_corner = (np.einsum("enii->en", ends) > 1.5).any(axis=1)
            edges = is_near & (share > _SMOOTH).all(axis=1) & (is_even | is_corner)
            is_left[mesh.edges[edges]] = False
            found[name] = edges
        for point in mesh.points[is_left]:
            raise InputError(
                f"the node at {position(point)} holds one direction in the plate's plane that is "
                "not x or y, nor along or across a held edge; hold one of those"
            )
        return found


def columns_of(components: str) -> list[int]:
    return [int(digit) - 1 for digit in components]


def spans_of(mesh: PlateMesh, is_member: Bools) -> list[Bools]:
    """The lone nodes, the edges outside areas, and the cells that a set of nodes spans."""
    edges, cells = spanned_by(mesh, is_member)
    lone = is_member.copy()
    lone[mesh.edges[edges]] = False
    sides = mesh.cell_edges[cells]
    edges[sides[sides >= 0]] = False
    return [lone, edges, cells]


def add_group(surface: Surface, name: str, dim: int, rows: Ints) -> str:
    """A group of the plate's nodes, edges or cells, named after a set of nodes."""
    members = surface.mesh.edges[rows] if dim == 1 else rows
    return surface.group(name if dim == 1 else f"{name}:{DIMENSION_NAMES[dim]}", dim, members)


def _support(name: str, on: str, hold: list[str]) -> dict[str, Any]:
    # The sum of all reactions has that name.
    table: dict[str, Any] = {"name": "Total" if name == "total" else name, "on": on}
    if set(DOFS) <= set(hold):
        return {"type": "clamped"} | table
    if inplane := [condition for condition in hold if condition in _ON_EDGES[0]]:
        table["inplane"] = inplane[0] if len(inplane) == 1 else "fixed"
    return {"type": "custom"} | table | {"hold": [c for c in hold if c not in inplane]}


def _is_part(shares: Floats) -> Bools:
    return (shares > _NOISE) & (shares < 1 - _NOISE)
