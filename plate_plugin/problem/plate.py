"""A model on its mesh: which section each cell has, which element, and which dofs."""

from dataclasses import dataclass

import numpy as np

from plate_plugin.arrays import Floats, Ints
from plate_plugin.elements.acm import Acm
from plate_plugin.elements.bfs import Bfs
from plate_plugin.elements.differences import difference_space
from plate_plugin.elements.dkm import Dkm, mean_rigidity
from plate_plugin.elements.hoff import BfsSandwich, DkmSandwich
from plate_plugin.elements.membrane import WithMembrane
from plate_plugin.elements.protocol import Element, Field
from plate_plugin.elements.space import Space
from plate_plugin.errors import InputError, blaming, position
from plate_plugin.mesh.plate_mesh import PlateMesh
from plate_plugin.mesh.topology import rectangle_angle
from plate_plugin.meshing import build_mesh
from plate_plugin.model.loads import Displacement, Force, Temperature
from plate_plugin.model.model import ElementName, Model, Theory, labelled
from plate_plugin.problem.places import Finder
from plate_plugin.sections.law import SectionLaw

_THEORIES: dict[ElementName, tuple[Theory, ...]] = {
    "acm": ("kirchhoff",),
    "bfs": ("kirchhoff", "hoff"),
    "dkm": ("kirchhoff", "mindlin", "hoff"),
    "fd": ("kirchhoff", "hoff"),
}


@dataclass(frozen=True, eq=False)
class Plate:
    model: Model
    finder: Finder
    element: ElementName
    laws: tuple[SectionLaw, ...]  # of the sections that some cell has
    space: Space
    rib_pairs: tuple[Ints, ...]  # each rib's segments, as node pairs
    temperatures: Floats | None  # (cell, top and bottom, case)

    @property
    def mesh(self) -> PlateMesh:
        return self.finder.mesh

    @property
    def has_membrane(self) -> bool:
        return self.space.has_membrane

    @property
    def has_core(self) -> bool:
        return self.space.has_core

    @property
    def loaded_tilt(self) -> Field:
        """What a moment works on: a sandwich's faces take it as a couple of in-plane forces."""
        return "core_tilt" if self.has_core else "tilt"

    @property
    def section_matrices(self) -> list[Floats]:
        return [law.matrix(self.space.strains) for law in self.laws]

    def thermal(self, cells: Ints, section: int) -> Floats:
        """The thermal resultants (cell, 1, resultant, case) of cells of one section."""
        if self.temperatures is None:
            return np.zeros((1, 1, 1, len(self.model.cases)))
        changes = self.temperatures[cells].swapaxes(1, 2)
        return self.laws[section].thermal(changes, self.space.strains).swapaxes(1, 2)[:, None]


def discretise(model: Model) -> Plate:
    if model.mesh is None:
        raise InputError("the model has no mesh; add [mesh] with a file, a rectangle or an outline")
    mesh = build_mesh(model.mesh, model.guides)
    finder = Finder(mesh, list(mesh.warnings))
    laws, section_of_cell = _sections(model, finder)
    temperatures = _temperatures(model, finder)
    rib_pairs = _rib_pairs(model, finder)
    grid_angle = None if model.element == "dkm" else rectangle_angle(mesh)
    name = _element_name(model, grid_angle)
    has_membrane = _needs_membrane(model, laws, section_of_cell, temperatures)
    if name == "fd":
        space = difference_space(model, mesh, laws, has_membrane)
    else:
        has_core = any(law.has_core for law in laws)
        elements = [_element(name, grid_angle or 0.0, law, has_core) for law in laws]
        drilling_nodes: Ints = np.empty(0, dtype=int)
        if has_membrane:
            for law in laws:
                law.require_membrane()
            elements = [WithMembrane(element) for element in elements]
            drilling_nodes = np.concatenate([drilling_nodes, *rib_pairs], axis=None)
        space = Space(mesh, elements, section_of_cell, drilling_nodes)
    return Plate(model, finder, name, laws, space, rib_pairs, temperatures)


def _sections(model: Model, finder: Finder) -> tuple[tuple[SectionLaw, ...], Ints]:
    if not model.sections:
        raise InputError('the model has no section; add [[sections]], for example type = "solid"')
    owner = np.full(len(finder.mesh.cells), -1)
    labels = labelled("section", model.sections)
    for index, (label, section) in enumerate(labels):
        with blaming(label):
            owner[finder.cells(section, label)] = index
    if np.any(owner < 0):
        raise InputError(
            f"{np.sum(owner < 0)} cells have no section, one of them at "
            f"{position(finder.mesh.centres[np.argmin(owner)])}; start with a section that has no "
            "place, which covers the plate"
        )
    is_used = np.bincount(owner, minlength=len(labels)) > 0
    laws = []
    for index, (label, section) in enumerate(labels):
        if is_used[index]:
            laws.append(SectionLaw(section, model.chosen_theory, index, label))
            finder.warnings.extend(f"{label}: {warning}" for warning in section.warnings())
        else:
            finder.warnings.append(f"{label} is not used: later sections cover all of its cells.")
    return tuple(laws), (np.cumsum(is_used) - 1)[owner]


def _temperatures(model: Model, finder: Finder) -> Floats | None:
    temperatures = None
    for label, load in labelled("load", model.loads):
        if isinstance(load, Temperature):
            if temperatures is None:
                temperatures = np.zeros((len(finder.mesh.cells), 2, len(model.cases)))
            with blaming(label):
                cells = finder.cells(load, label)
            temperatures[cells, :, model.cases.index(load.case)] += load.top, load.bottom
    return temperatures


def _rib_pairs(model: Model, finder: Finder) -> tuple[Ints, ...]:
    found = []
    for label, rib in labelled("rib", model.ribs):
        with blaming(label):
            if rib.line is not None:
                finder.pieces(rib)  # a beam across an opening would be lost
            found.append(finder.node_pairs(rib))
    return tuple(found)


def _element_name(model: Model, grid_angle: float | None) -> ElementName:
    theory, name = model.chosen_theory, model.element
    if name == "auto":
        return "bfs" if grid_angle is not None and theory in _THEORIES["bfs"] else "dkm"
    if theory not in _THEORIES[name]:
        raise InputError(
            f"element {name!r} has no {theory} theory, only {' and '.join(_THEORIES[name])}; "
            'use "dkm" or "auto"'
        )
    if name != "dkm" and grid_angle is None:
        raise InputError(
            f"element {name!r} needs a mesh of rectangles with common axes, and this one has other "
            'cells; use "dkm" or "auto", or mesh with rectangles'
        )
    return name


def _element(name: ElementName, grid_angle: float, law: SectionLaw, has_core: bool) -> Element:
    if name == "acm":
        return Acm(grid_angle)
    if name == "bfs":
        return BfsSandwich(Bfs(grid_angle)) if has_core else Bfs(grid_angle)
    if has_core:
        return DkmSandwich(Dkm(law.flexibility), mean_rigidity(law.neutral_bending))
    return Dkm(law.flexibility)


def _needs_membrane(
    model: Model, laws: tuple[SectionLaw, ...], section_of_cell: Ints, temperatures: Floats | None
) -> bool:
    """Whether anything stretches the reference surface."""
    if any(law.stiffness.B.any() for law in laws):
        return True
    for label, rib in labelled("rib", model.ribs):
        with blaming(label):
            beam = rib.profile.beam()
        radius = np.sqrt(beam.EIx / beam.EA)
        if abs(beam.centroid[1]) > 1e-9 * radius or abs(beam.EIxy) > 1e-9 * beam.EIx:
            return True
    if temperatures is not None:
        for index, law in enumerate(laws):
            own = temperatures[section_of_cell == index].swapaxes(1, 2)
            # A rib takes the temperature of the face that it is nearest to.
            if law.thermal(own, ["strain"]).any() or (model.ribs and own.any()):
                return True
    return any(
        (isinstance(load, Force) and (load.fx or load.fy))
        or (isinstance(load, Displacement) and {"u", "v"} & load.values.keys())
        for load in model.loads
    )
