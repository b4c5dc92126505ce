"""The results of the eigenvalue analyses: frequencies or load factors, each with its shape."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from plate_plugin.arrays import Floats, Ints
from plate_plugin.diagnostics.diagnostic import Diagnostic, sentences
from plate_plugin.elements.hp_space import HpSpace
from plate_plugin.elements.protocol import BENDING, MEMBRANE
from plate_plugin.hooks import Displayed
from plate_plugin.mesh.plate_mesh import PlateMesh
from plate_plugin.model.model import ElementName, Model, Theory
from plate_plugin.post.display import Display, display_of
from plate_plugin.post.fields import motion_fields
from plate_plugin.post.landmarks import Landmarks, landmarks_of
from plate_plugin.problem.problem import Problem


@dataclass(frozen=True, eq=False, repr=False)
class Shapes(Displayed):
    """Shapes are counted from zero, and scaled so that the largest displacement is +1."""

    problem: Problem
    diagnostics: tuple[Diagnostic, ...]  # the warnings as typed values
    dofs: Floats  # (dof, shape)
    errors: Floats  # of each frequency or factor; NaN where no estimate was made
    preload: str | None  # the case that is there, and is not scaled

    is_loaded: ClassVar[bool]  # whether the model's loads shape them

    def __len__(self) -> int:
        return int(self.dofs.shape[1])

    @property
    def model(self) -> Model:
        return self.problem.model

    @property
    def mesh(self) -> PlateMesh:
        return self.problem.plate.cells.base

    @property
    def theory(self) -> Theory:
        return self.model.chosen_theory

    @property
    def element(self) -> ElementName:
        return self.problem.plate.element

    @property
    def order(self) -> int | None:
        return self.problem.space.element.order if self.problem.space.is_high_order else None

    @property
    def unknowns(self) -> int:
        return self.problem.unknowns

    @property
    def warnings(self) -> tuple[str, ...]:
        return sentences(self.diagnostics)

    @property
    def section_of_cell(self) -> Ints:
        """Each cell's index in `model.sections`."""
        return self.problem.plate.base_sections

    @cached_property
    def display(self) -> Display:
        return display_of(self.problem.plate, np.zeros(len(self.problem.mesh.edges), dtype=bool))

    @cached_property
    def unresolved_energy(self) -> Floats:
        """The share of each shape's energy in each cell's highest modes: (shape, cell)."""
        space, plate = self.problem.space, self.problem.plate
        assert isinstance(space, HpSpace)
        strains = space.expansion(self.dofs).strains
        laws = plate.cell_matrices
        energies = space.mesh.areas[:, None] * np.sum(strains @ laws * strains, axis=3)
        totals = np.maximum(energies.sum(axis=(1, 2)), np.finfo(float).tiny)
        shares: Floats = energies[:, :, -space.element.order :].sum(axis=2) / totals[:, None]
        return shares

    @cached_property
    def indicators(self) -> Floats:
        """The same, weighted by how slowly each cell gains from a higher order."""
        return self.unresolved_energy * self.landmarks.slowness

    @cached_property
    def landmarks(self) -> Landmarks:
        return landmarks_of(self.problem, is_loaded=self.is_loaded or self.preload is not None)

    def nodal(self, index: int) -> dict[str, Floats]:
        """A shape's w, rx and ry, and u and v if it has them, at the mesh's nodes."""
        space, points = self.problem.space, self.mesh.points
        if space.is_high_order:
            cells = np.empty(len(space.mesh.points), dtype=int)
            cells[space.mesh.cells] = np.arange(len(space.mesh.cells))[:, None]
            return self._motion(index, cells[: len(points)], points)
        motion = space.at_nodes(BENDING + MEMBRANE, self.dofs[:, [index]])
        return motion_fields(motion[:, :, 0], space.has_membrane)

    def in_cells(self, index: int, cells: Ints, points: Floats) -> dict[str, Floats]:
        """The same at points (n, 2) whose cells are known."""
        return self._motion(index, self.problem.plate.cells.cells_at(cells, points), points)

    def displayed(self, index: int) -> dict[str, Floats]:
        """The same at the vertices of `display`."""
        if not self.problem.space.is_high_order:
            return self.nodal(index)
        sheet = self.display.sheet
        return self._motion(index, self.display.parents[sheet.cell_of_vertex], sheet.points)

    def _motion(self, index: int, cells: Ints, points: Floats) -> dict[str, Floats]:
        space = self.problem.space
        fields = [field for field in space.motion_columns if field != "core_tilt"]
        motion = space.at_points(fields, cells, points, self.dofs[:, [index]])
        return motion_fields(np.pad(motion[:, :, 0], ((0, 0), (0, 2))), space.has_membrane)


@dataclass(frozen=True, eq=False, repr=False)
class Modes(Shapes):
    """Natural frequencies in cycles per unit of time, rigid-body zeros first."""

    frequencies: Floats
    effective_masses: Floats  # of each mode, for ground motion along z
    total_mass: float

    root_name, is_loaded = "frequency", False

    @property
    def roots(self) -> Floats:
        return self.frequencies

    def __repr__(self) -> str:
        return f"<Modes: frequencies {np.array2string(self.frequencies, precision=5)}>"


@dataclass(frozen=True, eq=False, repr=False)
class Buckling(Shapes):
    """The multiples of the loads of `case` at which the plate buckles, lowest first."""

    factors: Floats
    case: str
    membrane: tuple[float, float, float] | None  # a uniform Nx, Ny and Nxy in place of a case

    root_name, is_loaded = "factor", True

    @property
    def roots(self) -> Floats:
        return self.factors

    def __repr__(self) -> str:
        return f"<Buckling of {self.case!r}: factors {np.array2string(self.factors, precision=5)}>"
