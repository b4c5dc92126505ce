"""A model on its mesh: which section each cell has, which element, and which dofs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from plate_plugin.arrays import Floats, Ints
from plate_plugin.diagnostics.diagnostic import Diagnostic, Remark
from plate_plugin.diagnostics.of_model import UnjudgedShear, UnusedSection
from plate_plugin.elements.protocol import Field
from plate_plugin.elements.space import Density, Space
from plate_plugin.errors import InputError, blaming, position
from plate_plugin.fem.batches import Batch
from plate_plugin.fem.mapping import CellMapping
from plate_plugin.mesh.chains import aligned, chained
from plate_plugin.mesh.plate_mesh import PlateMesh
from plate_plugin.mesh.subdivision import Subdivision
from plate_plugin.model.loads import Displacement, Force
from plate_plugin.model.model import ElementName, Model, labelled
from plate_plugin.problem.catalogue import Needs, make_space
from plate_plugin.problem.heat import Heat, changes_at, locate_heat
from plate_plugin.problem.places import Finder, Found
from plate_plugin.sections.law import SectionLaw
from plate_plugin.sections.solid import Solid
from plate_plugin.sections.taper import Taper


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


def discretise(model: Model, cells: Subdivision, element: ElementName, order: int = 0) -> Plate:
    mesh, finder = cells.mesh, Finder(cells.mesh)
    (laws, section_of_cell), of_sections = _sections(model, cells)
    heat, of_heat = locate_heat(model, mesh, order)
    rib_pairs, of_ribs = _rib_pairs(model, finder)
    has_membrane = _needs_membrane(model, laws, section_of_cell, heat)
    rib_nodes = np.concatenate([np.empty(0, dtype=int), *rib_pairs], axis=None)
    hinge_edges, of_hinges = _hinge_edges(model, finder)
    split = np.unique(np.concatenate([np.empty(0, dtype=int), *hinge_edges]))
    space = make_space(
        element, Needs(model, mesh, laws, section_of_cell, rib_nodes, has_membrane, order, split)
    )
    for law in laws if has_membrane else ():
        law.require_membrane()
    warnings = (*map(Remark, mesh.warnings), *of_sections, *of_heat, *of_ribs, *of_hinges)
    return Plate(model, cells, element, laws, space, rib_pairs, hinge_edges, heat, warnings)


def _sections(model: Model, cells: Subdivision) -> Found[tuple[tuple[SectionLaw, ...], Ints]]:
    finder = Finder(cells.mesh)
    if not model.sections:
        raise InputError('the model has no section; add [[sections]], for example type = "solid"')
    owner = np.full(len(finder.mesh.cells), -1)
    labels = labelled("section", model.sections)
    warnings: tuple[Diagnostic, ...] = ()
    for index, (label, section) in enumerate(labels):
        with blaming(label):
            found = finder.cells(section, label)
        owner[found.place] = index
        warnings += found.warnings
    if np.any(owner < 0):
        raise InputError(
            f"{len(set(cells.parents[owner < 0]))} cells have no section, one of them at "
            f"{position(finder.mesh.centres[np.argmin(owner)])}; start with a section that has no "
            "place, which covers the plate"
        )
    is_used = np.bincount(owner, minlength=len(labels)) > 0
    laws = []
    for index, (label, section) in enumerate(labels):
        if is_used[index]:
            taper = None
            if isinstance(section, Solid) and section.is_tapered:
                with blaming(label):
                    taper = Taper.of(section, finder.mesh.corners[owner == index].reshape(-1, 2))
            own = taper.nominal if taper else section
            laws.append(SectionLaw(own, model.chosen_theory, index, label, taper))
            warnings += tuple(Remark(text, label) for text in section.warnings())
            if laws[-1].stiffness.S is None and model.theory is None:
                warnings += (UnjudgedShear(label),)
        else:
            warnings += (UnusedSection(label),)
    return Found((tuple(laws), (np.cumsum(is_used) - 1)[owner]), warnings)


def _rib_pairs(model: Model, finder: Finder) -> Found[tuple[Ints, ...]]:
    found = []
    for label, rib in labelled("rib", model.ribs):
        with blaming(label):
            if rib.line is not None:
                finder.pieces(rib)  # a beam across an opening would be lost
            pairs, warnings = finder.node_pairs(rib)
            if rib.on is not None:
                in_order = aligned if rib.profile.beam().is_symmetric else chained
                pairs = in_order(finder.mesh.points, pairs)
            found.append(Found(pairs, warnings))
    return Found.together(found)


def _hinge_edges(model: Model, finder: Finder) -> Found[tuple[Ints, ...]]:
    found = []
    for label, hinge in labelled("hinge", model.hinges):
        with blaming(label):
            pairs, warnings = finder.node_pairs(hinge)
            edges = finder.edges(pairs)
            if not (is_inner := finder.mesh.edge_cells[edges, 1] >= 0).any():
                raise InputError("it lies on the plate's edge, where there is nothing to join")
        found.append(Found(edges[is_inner], warnings))
    return Found.together(found)


def _needs_membrane(
    model: Model, laws: tuple[SectionLaw, ...], section_of_cell: Ints, heat: Heat | None
) -> bool:
    """Whether anything stretches the reference surface."""
    if model.large_deflection or any(law.stiffness.B.any() for law in laws):
        return True
    for label, rib in labelled("rib", model.ribs):
        with blaming(label):
            beam = rib.profile.beam()
        radius = np.sqrt(beam.EIx / beam.EA)
        if abs(beam.centroid[1]) > 1e-9 * radius or abs(beam.EIxy) > 1e-9 * beam.EIx:
            return True
    if heat is not None:
        for index, law in enumerate(laws):
            own = heat.changes[section_of_cell == index].mT
            # A rib takes the temperature of the face that it is nearest to.
            if law.thermal(own, ["strain"]).any() or (model.ribs and own.any()):
                return True
    return any(
        (isinstance(load, Force) and load.acts_in_plane)
        or (isinstance(load, Displacement) and {"u", "v"} & load.values.keys())
        for load in model.loads
    )
