"""Where a drawing shows a model's supports, ribs and loads."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from plate_plugin.arrays import Bools, Floats, Ints
from plate_plugin.mesh.curves import MODES
from plate_plugin.mesh.locate import locate
from plate_plugin.mesh.plate_mesh import Group, PlateMesh
from plate_plugin.model.loads import Force, LineLoad, Load, Pressure, SelfWeight
from plate_plugin.model.model import Model
from plate_plugin.model.places import Placed
from plate_plugin.polynomials import lobatto
from plate_plugin.problem.line_loads import loaded_line
from plate_plugin.problem.masses import point_masses
from plate_plugin.problem.places import Finder
from plate_plugin.problem.problem import Problem
from plate_plugin.spec import tag_of

_PRESSURE_ARROWS, _CURVE_PIECES = 36, 6


@dataclass(frozen=True, eq=False)
class Mark:
    """Segments (k, 2, 2), of no length for points, and for a load its vector (k, 3) on each.

    `kind` is a type of support or of load, or else "rib", "hinge", "mass", "section" (where it
    changes), "moment" or "patch" (a pressure's outline).
    """

    kind: str
    segments: Floats
    vectors: Floats | None = None

    @property
    def is_point(self) -> Bools:
        return np.equal(self.segments[:, 0], self.segments[:, 1]).all(axis=1).reshape(-1)


@dataclass(frozen=True, eq=False)
class Marker:
    """Draws on the places of a problem, once for all cases."""

    problem: Problem

    @property
    def model(self) -> Model:
        return self.problem.model

    @property
    def mesh(self) -> PlateMesh:
        return self.problem.mesh

    @cached_property
    def supports(self) -> list[Mark]:
        placed = zip(self.model.supports, self.problem.support_groups, strict=True)
        outlines = {own.owner: own.footprints.legs for own in self.problem.bearings.placements}
        return [
            Mark(tag_of(item), outlines[n] if n in outlines else self.segments(item, groups))
            for n, (item, groups) in enumerate(placed)
        ]

    @cached_property
    def ribs(self) -> list[Mark]:
        return [Mark("rib", _along(self.mesh, rib.pairs)) for rib in self.problem.ribs]

    @cached_property
    def structure(self) -> list[Mark]:
        """The supports, the ribs and the changes of section, one mark for each kind."""
        problem, mesh = self.problem, self.mesh
        marks = [*self.supports, *self.ribs]
        if len(hinges := problem.space.hinge_edges):
            marks.append(Mark("hinge", _along(mesh, mesh.edges[hinges])))
        if self.model.masses:
            marks.append(Mark("mass", _dots(point_masses(problem.plate).points)))
        if len(problem.plate.laws) > 1:
            left, right = problem.space.section_of_cell[mesh.edge_cells].T
            borders = mesh.edges[(left != right) & (mesh.edge_cells[:, 1] >= 0)]
            marks += [Mark("section", _along(mesh, borders))] if len(borders) else []
        return _merged(iter(marks))

    def loads(self, acting: Mapping[str, float]) -> list[Mark]:
        """The loads under these factors on the cases; pressures and weight as their sum."""
        factors = np.array([acting.get(case, 0.0) for case in self.model.cases])
        marks = _merged(
            Mark(mark.kind, mark.segments, None if mark.vectors is None else factor * mark.vectors)
            for case, factor in zip(self.model.cases, factors, strict=True)
            for mark in (self._by_case[case] if factor else ())
        )
        points, pressures = self._lattice[0], factors @ self._pressures
        if (acts := pressures != 0).any():
            marks.append(
                Mark("pressure", _dots(points[acts]), np.outer(pressures[acts], [0, 0, 1]))
            )
        return marks

    def segments(self, item: Placed, groups: Sequence[Group]) -> Floats:
        """A place's points and lines, or the outline of its area."""
        mesh = self.mesh
        if item.at is not None:
            return _dots(np.array([item.at]))
        if item.polygon is not None:
            return np.stack([item.polygon, np.roll(item.polygon, -1, axis=0)], axis=1)
        if item.line is not None and not groups:
            return np.stack([item.line[:-1], item.line[1:]], axis=1)
        if item.line is None and item.on is None:
            return _along(mesh, mesh.edges[mesh.boundary_edges])
        pairs = [
            _outline(mesh, group.members) if group.dim == 2 else group.members.repeat(2 - group.dim)
            for group in groups
        ]
        ends: Ints = np.concatenate([nodes.ravel() for nodes in pairs])
        return _along(mesh, ends.reshape(-1, 2))

    @cached_property
    def _by_case(self) -> dict[str, list[Mark]]:
        marks: dict[str, list[Mark]] = {case: [] for case in self.model.cases}
        for load, groups in zip(self.model.loads, self.problem.load_groups, strict=True):
            marks[load.case] += self._marks_of(load, groups)
        return {case: _merged(iter(found)) for case, found in marks.items()}

    def _marks_of(self, load: Load, groups: Sequence[Group]) -> Iterator[Mark]:
        kind = tag_of(load)
        if isinstance(load, Force):
            segments, (fz, mx, my, fx, fy) = self._components(load, groups)
            for name, vectors in (kind, (fx, fy, fz)), ("moment", (mx, my, 0 * mx)):
                if (acts := np.any(vectors, axis=0)).any():
                    yield Mark(name, segments[acts], np.column_stack(vectors)[acts])
        elif not isinstance(load, Pressure | SelfWeight):
            yield Mark(kind, self.segments(load, groups))
        elif load.polygon or load.on is not None:
            yield Mark("patch", self.segments(load, groups))

    def _components(self, load: Force, groups: Sequence[Group]) -> tuple[Floats, Floats]:
        """Its segments, and fz, mx, my, fx and fy on each (5, segment)."""
        if isinstance(load, LineLoad) and not load.is_uniform:
            pieces, _, values = loaded_line(
                Finder(self.problem.mesh), self.problem.space.element, load
            )
            fz, my, minus_mx, fx, fy = values.reshape(len(pieces.cells), -1, 5).mean(axis=1).T
            segments = np.stack([pieces.start, pieces.end], axis=1)
            return segments, np.array([fz, -minus_mx, my, fx, fy])
        segments = self.segments(load, groups)
        uniform = np.array([load.fz, load.mx, load.my, load.fx, load.fy])
        return segments, uniform[:, None].repeat(len(segments), axis=1)

    @cached_property
    def _spread(self) -> list[tuple[Pressure | SelfWeight, Sequence[Group]]]:
        placed = zip(self.model.loads, self.problem.load_groups, strict=True)
        return [(load, own) for load, own in placed if isinstance(load, Pressure | SelfWeight)]

    @cached_property
    def _lattice(self) -> tuple[Floats, Ints]:
        """Points spread over the plate, with one in each loaded polygon; and their cells."""
        mesh = self.mesh
        step = max(np.sqrt(mesh.areas.sum() / _PRESSURE_ARROWS), mesh.span / 40)
        lines = []
        for column in mesh.points.T:
            count = max(round(np.ptp(column) / step), 1)
            lines.append(column.min() + np.ptp(column) * (np.arange(count) + 0.5) / count)
        middles = [np.mean(load.polygon, axis=0) for load, _ in self._spread if load.polygon]
        points = np.vstack([np.stack(np.meshgrid(*lines), axis=-1).reshape(-1, 2), *middles])
        cells = locate(mesh, points)
        return points[cells >= 0], cells[cells >= 0]

    @cached_property
    def _pressures(self) -> Floats:
        """(case, point of the lattice)."""
        points, cells = self._lattice
        pressures = np.zeros((len(self.model.cases), len(points)))
        for load, groups in self._spread:
            if not (covered := self._covers(load, groups)).any():
                continue
            if isinstance(load, Pressure):
                values = load.values_at(points[covered])
            else:
                sections = self.problem.space.section_of_cell[cells[covered]]
                laws = (self.problem.plate.laws[index] for index in sections)
                values = load.gz * np.array([law.inertia.mass for law in laws])
                values *= self.problem.plate.ratios(cells[covered], points[covered])
            pressures[self.model.cases.index(load.case), covered] += values
        return pressures

    def _covers(self, load: Pressure | SelfWeight, groups: Sequence[Group]) -> Bools:
        points, cells = self._lattice
        if load.polygon is not None:
            import shapely

            return np.asarray(shapely.contains_xy(shapely.Polygon(load.polygon), *points.T))
        if load.on is None:
            return np.ones(len(cells), dtype=bool)
        return np.isin(cells, np.concatenate([g.members for g in groups]))


def _along(mesh: PlateMesh, pairs: Ints) -> Floats:
    """The segments between pairs of nodes, with a curved edge in several pieces."""
    ends, bulges = mesh.points[pairs], mesh.bulges_along(pairs)
    is_curved = bulges.any(axis=(1, 2))
    t = np.linspace(0, 1, _CURVE_PIECES + 1)
    points = np.column_stack([1 - t, t]) @ ends[is_curved] + lobatto(t, MODES) @ bulges[is_curved]
    pieces = np.stack([points[:, :-1], points[:, 1:]], axis=2).reshape(-1, 2, 2)
    return np.concatenate([ends[~is_curved], pieces])


def _outline(mesh: PlateMesh, cells: Ints) -> Ints:
    """The node pairs of the edges that bound these cells."""
    is_inside = np.zeros(len(mesh.cells) + 1, dtype=bool)  # the last is the rim's missing cell
    is_inside[cells] = True
    left, right = is_inside[mesh.edge_cells].T
    pairs: Ints = mesh.edges[left != right]
    return pairs


def _dots(points: Floats) -> Floats:
    return np.stack([points, points], axis=1)


def _merged(marks: Iterator[Mark]) -> list[Mark]:
    by_kind = defaultdict(list)
    for mark in marks:
        by_kind[mark.kind].append(mark)
    merged = []
    for kind, same in by_kind.items():
        vectors = [mark.vectors for mark in same if mark.vectors is not None]
        segments = np.concatenate([mark.segments for mark in same])
        merged.append(Mark(kind, segments, np.concatenate(vectors) if vectors else None))
    return merged
