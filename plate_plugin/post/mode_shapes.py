"""The results of the eigenvalue analyses: frequencies or load factors, each with its shape."""

from dataclasses import dataclass

import numpy as np

from plate_plugin.arrays import Floats, Ints
from plate_plugin.diagnostics.diagnostic import Diagnostic, sentences
from plate_plugin.elements.protocol import BENDING, MEMBRANE, Field
from plate_plugin.hooks import Displayed
from plate_plugin.mesh.plate_mesh import PlateMesh
from plate_plugin.model.model import ElementName, Model, Theory
from plate_plugin.post.fields import motion_fields
from plate_plugin.problem.problem import Problem


@dataclass(frozen=True, eq=False, repr=False)
class Shapes(Displayed):
    """Shapes are counted from zero, and scaled so that the largest displacement is +1."""

    problem: Problem
    diagnostics: tuple[Diagnostic, ...]  # the warnings as typed values
    _values: Floats  # (dof, shape)

    @property
    def model(self) -> Model:
        return self.problem.model

    @property
    def mesh(self) -> PlateMesh:
        return self.problem.mesh

    @property
    def element(self) -> ElementName:
        return self.problem.plate.element

    @property
    def unknowns(self) -> int:
        return self.problem.unknowns

    @property
    def warnings(self) -> tuple[str, ...]:
        return sentences(self.diagnostics)

    @property
    def section_of_cell(self) -> Ints:
        """Each cell's index in `model.sections`."""
        return self.problem.plate.model_sections

    def __len__(self) -> int:
        return int(self._values.shape[1])

    @property
    def theory(self) -> Theory:
        return self.model.chosen_theory

    def nodal(self, index: int) -> dict[str, Floats]:
        """A shape's w, rx and ry, and u and v if it has them, at the mesh's nodes."""
        motion = self.problem.space.at_nodes(BENDING + MEMBRANE, self._values[:, [index]])
        return motion_fields(motion[:, :, 0], self.problem.space.has_membrane)

    def in_cells(self, index: int, cells: Ints, points: Floats) -> dict[str, Floats]:
        """The same at points (n, 2) whose cells are known."""
        fields: list[Field] = ["deflection", "tilt"]
        if self.problem.space.has_membrane:
            fields.append("displacement")
        motion = self.problem.space.at_points(fields, cells, points, self._values[:, [index]])
        return motion_fields(
            np.pad(motion[:, :, 0], ((0, 0), (0, 2))), self.problem.space.has_membrane
        )


@dataclass(frozen=True, eq=False, repr=False)
class Modes(Shapes):
    """Natural frequencies in cycles per unit of time, rigid-body zeros first."""

    frequencies: Floats
    effective_masses: Floats  # of each mode, for ground motion along z
    total_mass: float

    def __repr__(self) -> str:
        return f"<Modes: frequencies {np.array2string(self.frequencies, precision=5)}>"


@dataclass(frozen=True, eq=False, repr=False)
class Buckling(Shapes):
    """The multiples of the loads of `case` at which the plate buckles, lowest first."""

    factors: Floats
    case: str

    def __repr__(self) -> str:
        return f"<Buckling of {self.case!r}: factors {np.array2string(self.factors, precision=5)}>"
