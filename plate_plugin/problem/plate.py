"""The plate on its mesh: its space, and the law, thickness and temperature at each point."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from plate_plugin.arrays import Floats, Ints
from plate_plugin.diagnostics.diagnostic import Diagnostic
from plate_plugin.elements.protocol import Field
from plate_plugin.elements.space import Density, Space
from plate_plugin.fem.batches import Batch
from plate_plugin.fem.mapping import CellMapping
from plate_plugin.mesh.plate_mesh import PlateMesh
from plate_plugin.mesh.subdivision import Subdivision
from plate_plugin.mesh.topology import components
from plate_plugin.model.model import ElementName, Model
from plate_plugin.problem.heat import Heat, changes_at
from plate_plugin.sections.law import SectionLaw


@dataclass(frozen=True, eq=False)
class Plate:
    model: Model
    cells: Subdivision  # the mesh that is solved, within the one that results are given on
    element: ElementName
    laws: tuple[SectionLaw, ...]  # of the sections that some cell has
    space: Space
    rib_pairs: tuple[Ints, ...]  # each rib's segments, as node pairs
    hinge_edges: tuple[Ints, ...]
    heat: Heat | None
    warnings: tuple[Diagnostic, ...]

    @property
    def mesh(self) -> PlateMesh:
        return self.space.mesh

    @property
    def is_jointed(self) -> bool:
        """Whether it has hinges or several pieces, so that one part can move without the rest."""
        inner = self.mesh.edge_cells[self.mesh.edge_cells[:, 1] >= 0]
        return bool(self.hinge_edges or components(len(self.mesh.cells), inner).any())

    @property
    def model_sections(self) -> Ints:
        """Each cell's index in `model.sections`; `laws` leaves out those that no cell has."""
        return np.array([law.index for law in self.laws])[self.space.section_of_cell]

    @property
    def base_sections(self) -> Ints:
        """The same at the centre of each cell of the user's mesh."""
        base = self.cells.base
        return self.model_sections[self.cells.cells_at(np.arange(len(base.cells)), base.middles)]

    @property
    def loaded_tilt(self) -> Field:
        """What a moment works on: a sandwich's faces take it as a couple of in-plane forces."""
        return "core_tilt" if self.space.has_core else "tilt"

    @property
    def section_matrices(self) -> list[Floats]:
        return [law.matrix(self.space.strains) for law in self.laws]

    @property
    def elasticities(self) -> list[Floats | Density]:
        """The same, but for a tapered section the function that gives C at each point."""

        def tapered(batch: Batch, at: CellMapping) -> Floats:
            points = self.positions(batch.cells, at)
            return self.laws[batch.section].matrix_at(self.space.strains, points)

        pairs = zip(self.laws, self.section_matrices, strict=True)
        return [tapered if law.taper else matrix for law, matrix in pairs]

    @property
    def cell_matrices(self) -> Floats:
        """C at the centre of each cell."""
        matrices: Floats = np.array(self.section_matrices)[self.space.section_of_cell]
        for index, law in enumerate(self.laws):
            if law.taper:
                own = self.space.section_of_cell == index
                matrices[own] = law.matrix_at(self.space.strains, self.mesh.centres[own])
        return matrices

    @cached_property
    def depths(self) -> Floats:
        """The thickness of each cell, or a hundredth of the span where its section has none."""
        faces = [law.section.faces or (0, self.mesh.span / 100) for law in self.laws]
        depths: Floats = np.diff(faces)[self.space.section_of_cell, 0]
        return depths * self.ratios(np.arange(len(depths)), self.mesh.centres)

    @cached_property
    def free_expansion(self) -> float:
        """How far the plate's greatest thermal strain would stretch it, were it free."""
        if self.temperatures is None or not self.space.has_membrane:
            return 0.0
        strain = 0.0
        for index, law in enumerate(self.laws):
            changes = self.temperatures[self.space.section_of_cell == index].mT
            forces = np.abs(law.thermal(changes, ["strain"])).max()
            strain = max(strain, forces / law.matrix(["strain"]).max())
        return strain * self.mesh.span

    def ratios(self, cells: Ints, points: Floats) -> Floats:
        """The thickness at a point in each of these cells, over that of its law's section."""
        ratios = np.ones(len(cells))
        for index, law in enumerate(self.laws):
            if law.taper:
                own = self.space.section_of_cell[cells] == index
                ratios[own] = law.ratios(points[own])
        return ratios

    def positions(self, cells: Ints, at: CellMapping) -> Floats:
        """Of a batch's mapping, which is from each cell's first corner: (cell, point, 2)."""
        positions: Floats = self.mesh.corners[cells, :1] + at.positions
        return positions

    def law_at(
        self, cells: Ints, section: int, at: CellMapping, temperatures: Floats | None
    ) -> tuple[Floats, Floats]:
        """C and T in resultants = C strains - T, both to suit (cell, point, row, case)."""
        law, strains = self.laws[section], self.space.strains
        if not law.taper:
            thermal = self.thermal(temperatures, cells, section)
            return law.matrix(strains), changes_at(thermal, at.points)
        points, thermal = self.positions(cells, at), self.thermal(None, cells, section)
        if temperatures is not None:
            changes = changes_at(temperatures[cells], at.points)
            thermal = law.thermal_at(changes.mT, strains, points[:, :, None]).mT
        return law.matrix_at(strains, points), thermal

    @property
    def temperatures(self) -> Floats | None:
        """(cell, function, top and bottom, load case)"""
        return None if self.heat is None else self.heat.changes

    def thermal(self, temperatures: Floats | None, cells: Ints, section: int) -> Floats:
        """The thermal resultants (cell, function, resultant, case) of cells of one section."""
        if temperatures is None:
            return np.zeros((1, 1, 1, 1))
        return self.laws[section].thermal(temperatures[cells].mT, self.space.strains).mT
