"""The plate under one weighting of the load cases: its fields at vertices and at any points."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from plate_plugin.arrays import Floats, Ints
from plate_plugin.elements.protocol import BENDING, CORE, MEMBRANE, CellMapping
from plate_plugin.fem.reference import SQUARE, TRIANGLE
from plate_plugin.post.fields import SectionPoints, fields_of_sections, motion_columns
from plate_plugin.post.recovery import blending, recover
from plate_plugin.post.sheet import Sheet, slit
from plate_plugin.sections.law import rows_of
from plate_plugin.solvers.state import Solution
from plate_plugin.threads import one_thread

# Points sorted by section: which of them, and their state.
BySection = Iterator[tuple[Ints, SectionPoints]]


@dataclass(frozen=True, eq=False)
class Smoothing:
    """The recovered strains of all the load cases, made when first needed."""

    solution: Solution

    @cached_property
    def sheet(self) -> Sheet:
        return slit(self.solution.mesh, self.solution.jumps.is_barrier)

    @cached_property
    def strains(self) -> Floats:
        return recover(self.solution, self.sheet)

    @cached_property
    def field_names(self) -> list[str]:
        """The fields of all the sections together."""
        return fields_of_sections(self.solution.laws, self.solution.interpolation.has_membrane)


@dataclass(frozen=True, eq=False)
class Response:
    smoothing: Smoothing
    factors: Floats  # on each load case

    @property
    def solution(self) -> Solution:
        return self.smoothing.solution

    @property
    def has_membrane(self) -> bool:
        return self.solution.interpolation.has_membrane

    def combined(self, by_case: Floats) -> Floats:
        """The weighted sum over an array's last axis."""
        first, *others = np.flatnonzero(self.factors) if self.factors.any() else [0]
        total: Floats = self.factors[first] * by_case[..., first]
        for case in others:
            total += self.factors[case] * by_case[..., case]
        return total

    @cached_property
    def values(self) -> Floats:
        return self.combined(self.solution.values)[:, None]

    @cached_property
    def strains(self) -> Floats:
        """The recovered strains (vertex, value and x and y derivative, row)."""
        return self.combined(self.smoothing.strains)

    def deflection(self, cells: Ints, points: Floats) -> Floats:
        interpolation = self.solution.interpolation
        return interpolation.at_points(["deflection"], cells, points, self.values)[:, 0, 0]

    def at_vertices(self) -> BySection:
        sheet = self.smoothing.sheet
        names = (*BENDING, *MEMBRANE, *CORE)
        at_nodes = self.solution.interpolation.at_nodes(names, self.values)[:, :, 0]
        motion = at_nodes.take(sheet.nodes, axis=0)
        motion[:, 5:] += motion[:, 1:3]
        return self._by_section(sheet.cell_of_vertex, motion, self.strains, sheet.cell_areas)

    def at_points(self, cells: Ints, points: Floats) -> BySection:
        mesh, sheet = self.solution.mesh, self.smoothing.sheet
        strains, areas = np.empty((len(cells), *self.strains.shape[1:])), np.empty(len(cells))
        is_triangle = mesh.is_triangle[cells]
        for shape, is_shape in (TRIANGLE, is_triangle), (SQUARE, ~is_triangle):
            if is_shape.any():
                vertices = sheet.cells[cells[is_shape], : shape.sides]
                at = CellMapping.at_positions(shape, sheet.points[vertices], points[is_shape])
                linear, around = at.linear[:, 0, 0], self.strains[vertices]
                strains[is_shape, 0] = np.einsum("pkd,pkdr->pr", blending(at)[:, 0], around)
                strains[is_shape, 1:] = np.einsum("pk,pkdr->pdr", linear, around[:, :, 1:])
                areas[is_shape] = np.sum(linear * sheet.cell_areas[vertices], axis=1)
        return self._by_section(cells, self._motion(cells, points), strains, areas)

    @one_thread
    def fields(self, cells: Ints, sections: BySection) -> dict[str, Floats]:
        """Every named field, with NaN at the points whose section has no such field."""
        fields: dict[str, Floats] = {}
        if len(self.solution.laws) > 1:
            fields = {name: np.full(len(cells), np.nan) for name in self.smoothing.field_names}
        for chosen, points in sections:
            for name, values in points.fields(self.has_membrane).items():
                if name in fields:
                    fields[name][chosen] = values
                else:
                    fields[name] = np.ascontiguousarray(values, dtype=float)
        if self.solution.bedding.any():
            bedding = self.solution.bedding[cells]
            fields["contact_pressure"] = np.where(bedding > 0, -bedding * fields["w"], np.nan)
        return fields

    def _motion(self, cells: Ints, points: Floats) -> Floats:
        interpolation = self.solution.interpolation
        columns = motion_columns(self.has_membrane, interpolation.has_core)
        motion = np.zeros((len(cells), 7))
        found = interpolation.at_points(list(columns), cells, points, self.values)
        motion[:, np.concatenate(list(columns.values()))] = found[:, :, 0]
        return motion

    def _by_section(self, cells: Ints, motion: Floats, strains: Floats, areas: Floats) -> BySection:
        solution = self.solution
        section = solution.interpolation.section_of_cell[cells]
        rows = rows_of(solution.interpolation.strains)
        for index in np.flatnonzero(np.bincount(section)):
            chosen = np.flatnonzero(section == index)
            # Column by column in memory, so that each field is one contiguous run.
            all_strains = np.zeros((len(chosen), 3, 11), order="F")
            all_strains[:, :, rows] = strains[chosen]
            temperatures: Floats = np.zeros((len(chosen), 2))
            if solution.temperatures is not None:
                temperatures = self.combined(solution.temperatures[cells[chosen]])
            law = solution.laws[index]
            found = SectionPoints(law, motion[chosen], all_strains, temperatures, areas[chosen])
            yield chosen, found
