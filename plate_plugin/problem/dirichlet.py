"""Rigid supports as linear conditions on the dofs, each belonging to one site."""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import numpy as np
from scipy import sparse

from plate_plugin.arrays import Bools, Floats, Ints, dot, turned_left, unit
from plate_plugin.elements.beam import DRILL
from plate_plugin.elements.differences import DifferenceSpace, require_whole_sides
from plate_plugin.elements.protocol import CORE, MEMBRANE, TILT, TWIST
from plate_plugin.errors import InputError, blaming
from plate_plugin.mesh.plate_mesh import Group
from plate_plugin.mesh.turns import smoothed
from plate_plugin.model.model import labelled
from plate_plugin.model.supports import Support
from plate_plugin.problem.plate import Plate

NO_SUPPORT = -1

Vector: TypeAlias = Literal["tilt", "core_tilt", "displacement"]

_DOFS_OF: dict[Vector, tuple[tuple[str, ...], ...]] = {
    "tilt": (TILT,),
    "core_tilt": (TILT, CORE),
    "displacement": (MEMBRANE,),
}
_AXES = {"rx": (0.0, 1.0), "ry": (1.0, 0.0), "u": (1.0, 0.0), "v": (0.0, 1.0)}
_EDGE_ONLY = {"slope", "normal_slip", "tangent_slip", "normal", "tangent"}


@dataclass(frozen=True, eq=False)
class Holds:
    """`matrix @ values = 0`. A row may reach beyond its own site, but then only to nodes."""

    matrix: sparse.csr_array
    sites: Ints
    owners: Ints  # the index of each row's support


def support_edges(plate: Plate, group: Group) -> Ints:
    """The edges that a support on this group holds: none for points, every one for an area."""
    if group.dim == 2:
        return np.setdiff1d(plate.mesh.cell_edges[group.members], [-1])
    return plate.finder.edges(group.members) if group.dim else np.empty(0, dtype=int)


def holds(plate: Plate, places: list[list[Group]]) -> Holds:
    """The conditions of all supports, given the groups that each lies on."""
    builder = _Builder(plate)
    for owner, (label, support) in enumerate(labelled("support", plate.model.supports)):
        with blaming(label):
            for group in places[owner]:
                if isinstance(plate.space, DifferenceSpace):
                    require_whole_sides(plate.space, group, support.conditions)
                if group.dim:
                    builder.hold_edges(owner, support, support_edges(plate, group))
                else:
                    builder.hold_points(owner, support, group.members)
    if plate.has_core:
        builder.lock_solid_cores()
    return builder.finished()


def _spans(held: list[Floats], direction: Floats) -> Bools:
    """For each edge, whether holding these directions holds that one."""
    spans = np.zeros(len(direction), dtype=bool)
    for each in held:
        spans |= (np.abs(dot(each, direction)) > 1 - 1e-9) | (np.abs(dot(each, held[0])) < 1 - 1e-9)
    return spans


@dataclass
class _Builder:
    plate: Plate
    # Batches of rows: owners, sites, and (row, entry) arrays of dofs and factors.
    rows: list[tuple[Ints, Ints, Ints, Floats]] = field(default_factory=list)
    ties: list[Holds] = field(default_factory=list)
    # Components held at nodes wait here, as neighbouring supports may share a curve:
    # owners, nodes, each node's neighbour along its edge, and directions.
    components: dict[Vector, list[tuple[Ints, Ints, Ints, Floats]]] = field(default_factory=dict)

    def hold_points(self, owner: int, support: Support, nodes: Ints) -> None:
        held = support.conditions
        if unfit := sorted((held - support.implied) & _EDGE_ONLY):
            raise InputError(f"{unfit[0]!r} needs an edge, not a point; hold rx, ry, u or v there")
        if "slope" in held:
            held |= {"rx", "ry"}
            if {"u", "v"} <= held:
                self._add(owner, nodes, DRILL)
        if "w" in held:
            self._add(owner, nodes, "w")
        for name in sorted(held & _AXES.keys()):
            for vector in self._vectors(name):
                self._queue(vector, owner, nodes, nodes, np.tile(_AXES[name], (len(nodes), 1)))

    def hold_edges(self, owner: int, support: Support, edges: Ints) -> None:
        plate, held = self.plate, support.conditions
        ends = plate.mesh.edges[edges]
        along = unit(np.diff(plate.mesh.points[ends], axis=1)[:, 0])
        across = turned_left(along)
        directions: dict[Vector, list[Floats]] = {"tilt": [], "core_tilt": [], "displacement": []}

        slipping: Vector = "core_tilt" if plate.has_core else "tilt"
        if "w" in held:
            self._add(owner, np.unique(ends), "w")
            # A rectangle's w stays zero between two nodes only if its slopes there are.
            if plate.element in ("acm", "bfs") or "tangent_slip" in held:
                directions["tilt"].append(along)
        by_edge: list[tuple[str, Vector, Floats]] = [
            ("slope", "tilt", across),
            ("normal_slip", slipping, across),
            ("tangent_slip", slipping, along),
            ("normal", "displacement", across),
            ("tangent", "displacement", along),
        ]
        for name, vector, direction in by_edge:
            if name in held:
                directions[vector].append(direction)
        for name in sorted(held & _AXES.keys()):
            for vector in self._vectors(name):
                directions[vector].append(np.tile(_AXES[name], (len(edges), 1)))
        if not plate.has_membrane:
            directions["displacement"].clear()

        nodes, neighbours = ends.ravel(), ends[:, ::-1].ravel()
        for vector, held_directions in directions.items():
            for direction in held_directions:
                self._queue(vector, owner, nodes, neighbours, direction.repeat(2, 0))
        for direction in directions["displacement"]:
            self._add_component(owner, plate.space.edge_sites(edges), direction, (MEMBRANE,))
        # What is held across an edge has no rate along it either.
        self._add(owner, np.unique(ends[_spans(directions["tilt"], across)]), TWIST)
        self._add(owner, np.unique(ends[_spans(directions["displacement"], across)]), DRILL)
        if plate.element == "bfs":
            for direction in directions["core_tilt"]:
                self._tie_core(owner, edges, direction)

    def lock_solid_cores(self) -> None:
        """A section that is no sandwich has no core to shear, which also binds its neighbours."""
        space, mesh = self.plate.space, self.plate.mesh
        cells = np.flatnonzero(~self._has_core(np.arange(len(mesh.cells))))
        edges = np.setdiff1d(mesh.cell_edges[cells], [-1])
        for sites in np.unique(mesh.cells[cells]), space.edge_sites(edges), space.cell_sites(cells):
            for name in CORE:
                self._add(NO_SUPPORT, sites, name)

    def finished(self) -> Holds:
        for vector, parts in self.components.items():
            owners, nodes, neighbours, directions = map(np.concatenate, zip(*parts, strict=True))
            directions = smoothed(self.plate.mesh.points, nodes, neighbours, directions)
            self._add_component(owners, nodes, directions, _DOFS_OF[vector])
        size = self.plate.space.size
        found = [Holds(sparse.csr_array((0, size)), np.empty(0, int), np.empty(0, int)), *self.ties]
        # One sparse matrix for all rows of a width: a floor may stand on hundreds of columns.
        for width in sorted({dofs.shape[1] for _, _, dofs, _ in self.rows}):
            alike = [rows for rows in self.rows if rows[2].shape[1] == width]
            owners, sites, dofs, factors = map(np.concatenate, zip(*alike, strict=True))
            compressed = factors.ravel(), dofs.ravel(), np.arange(len(sites) + 1) * width
            found.append(Holds(sparse.csr_array(compressed, (len(sites), size)), sites, owners))
        return Holds(
            sparse.vstack([part.matrix for part in found], format="csr"),
            np.concatenate([part.sites for part in found]),
            np.concatenate([part.owners for part in found]),
        )

    def _vectors(self, name: str) -> list[Vector]:
        if name in MEMBRANE:
            return ["displacement"] if self.plate.has_membrane else []
        return ["tilt", "core_tilt"] if self.plate.has_core else ["tilt"]

    def _has_core(self, cells: Ints) -> Bools:
        has_core = np.array([law.has_core for law in self.plate.laws])
        return has_core[self.plate.space.section_of_cell[cells]]

    def _tie_core(self, owner: int, edges: Ints, direction: Floats) -> None:
        """Hold the core's tilt at the middle of each edge, where it follows the nodes' dofs."""
        mesh, space = self.plate.mesh, self.plate.space
        cells = mesh.edge_cells[edges]
        is_free = np.all(self._has_core(cells) | (cells < 0), axis=1)
        edges, middles = edges[is_free], mesh.points[mesh.edges[edges[is_free]]].mean(axis=1)
        matrix = space.rows("core_tilt", cells[is_free, 0], middles, direction[is_free])
        self.ties.append(Holds(matrix, space.edge_sites(edges), np.full(len(edges), owner)))

    def _queue(
        self, vector: Vector, owner: int, nodes: Ints, neighbours: Ints, directions: Floats
    ) -> None:
        rows = np.full(len(nodes), owner), nodes, neighbours, directions
        self.components.setdefault(vector, []).append(rows)

    def _add(self, owner: int, sites: Ints, name: str) -> None:
        """Hold the dof of this name on those of the sites that have one."""
        dofs = self.plate.space.number(name, sites)
        sites, dofs = sites[dofs >= 0], dofs[dofs >= 0, None]
        self.rows.append((np.full(len(sites), owner), sites, dofs, np.ones(dofs.shape)))

    def _add_component(
        self,
        owners: int | Ints,
        sites: Ints,
        directions: Floats,
        terms: tuple[tuple[str, ...], ...],
    ) -> None:
        """Hold a component of the sum of vectors, each given by the names of its x and y."""
        number = self.plate.space.number
        dofs = np.column_stack([number(name, sites) for names in terms for name in names])
        # Round-off in the coordinates must not couple x and y on an edge along an axis.
        factors = np.tile(np.where(np.abs(directions) < 1e-9, 0, directions), len(terms))
        self.rows.append((np.broadcast_to(owners, sites.shape), sites, dofs, factors))
