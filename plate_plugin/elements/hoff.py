"""Hoff's sandwich: a thin plate (the faces bending alone) and a Mindlin one that share w.

The extra dofs are the difference of the two tilts, so a rigid core just makes them vanish.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from plate_plugin.arrays import Floats, Ints, length
from plate_plugin.elements.bfs import Bfs
from plate_plugin.elements.dkm import Dkm
from plate_plugin.elements.membrane import quadratic_dofs, quadratic_strain, quadratic_vector
from plate_plugin.elements.protocol import (
    CORE,
    HOFF_STRAINS,
    Degrees,
    Element,
    Field,
    Held,
    Superconvergence,
    corner_dofs,
    joined,
    padded,
)
from plate_plugin.elements.space import Space
from plate_plugin.fem.constraints import ConstraintRows
from plate_plugin.fem.dofs import Dof
from plate_plugin.fem.mapping import CellMapping
from plate_plugin.fem.reference import ReferenceCell
from plate_plugin.mesh.turns import edge_tangents
from plate_plugin.sections.law import mean_rigidity


@dataclass(frozen=True)
class BfsSandwich(Element):
    """Bicubic w with a biquadratic shear strain."""

    faces: Bfs

    @property
    def needs_slope_along_walls(self) -> bool:
        return True

    @property
    def strains(self) -> tuple[Field, ...]:
        return HOFF_STRAINS

    @property
    def degrees(self) -> Degrees:
        return self.faces.degrees

    @property
    def superconvergence(self) -> Superconvergence:
        return self.faces.superconvergence

    @property
    def has_continuous_slope(self) -> bool:
        return True

    @property
    def rate(self) -> int:
        return self.faces.rate

    def dofs(self, shape: ReferenceCell) -> tuple[Dof, ...]:
        return (*self.faces.dofs(shape), *quadratic_dofs(CORE, shape))

    def operator(self, field: Field, at: CellMapping) -> Floats:
        """core_tilt = γ - ∇w, and core_curvature = sym ∇core_tilt."""
        if field == "shear":
            return padded(quadratic_vector(at), before=len(self.faces.dofs(at.shape)))
        if field == "core_tilt":
            return joined([self.faces.operator("tilt", at), quadratic_vector(at)], axis=3)
        if field == "core_curvature":
            return joined([self.faces.operator("curvature", at), quadratic_strain(at)], axis=3)
        count = len(quadratic_dofs(CORE, at.shape))
        return padded(self.faces.operator(field, at), after=count)

    def edge_constraints(self, space: Space, edges: Ints, held: Held) -> Iterator[ConstraintRows]:
        """The core's tilt at the middle of each edge, where it follows the nodes' dofs."""
        mesh = space.mesh
        cells, middles = mesh.edge_cells[edges, 0], mesh.points[mesh.edges[edges]].mean(axis=1)
        for component in held.get("core_tilt", ()):
            matrix = space.rows(
                "core_tilt", cells, middles, component.on(edge_tangents(space.mesh, edges))
            )
            yield ConstraintRows(matrix, space.dof_map.edge_entities(edges))


@dataclass(frozen=True)
class DkmSandwich(Element):
    """A discrete Kirchhoff element and a Kirchhoff-Mindlin one on the same nodal w."""

    core: Dkm
    faces_rigidity: float  # the faces' own bending stiffness, as a mean over directions

    faces: ClassVar[Dkm] = Dkm()

    _CORE_FIELDS: ClassVar[dict[Field, Field]] = {
        "core_tilt": "tilt",
        "core_curvature": "curvature",
        "shear": "shear",
    }

    @property
    def strains(self) -> tuple[Field, ...]:
        return HOFF_STRAINS

    @property
    def degrees(self) -> Degrees:
        return self.faces.degrees

    def dofs(self, shape: ReferenceCell) -> tuple[Dof, ...]:
        return (*self.faces.dofs(shape), *corner_dofs(CORE, shape))

    def operator(self, field: Field, at: CellMapping) -> Floats:
        """The core's fields are those of `core` on the nodes' w and tilt + core dofs."""
        if field in self._CORE_FIELDS:
            return self._of_core(self._CORE_FIELDS[field], at)
        of_faces = padded(self.faces.operator(field, at), after=2 * at.shape.sides)
        if field not in ("deflection", "slope") or self.core.flexibility is None:
            return of_faces
        # Between the nodes each element has a w of its own. Loads and mass go mostly to the
        # stiffer: thin faces alone would sag freely there.
        bending, compliance = self.core.flexibility
        sides = length(np.roll(at.corners, -1, axis=1) - at.corners)
        in_shear = 6 * np.trace(compliance) / np.mean(sides**2, axis=1)
        core_flexibility = 1 / mean_rigidity(bending) + in_shear
        core_share = 1 / (1 + self.faces_rigidity * core_flexibility[:, None, None, None])
        blend: Floats = of_faces + core_share * (self._of_core(field, at) - of_faces)
        return blend

    def _of_core(self, field: Field, at: CellMapping) -> Floats:
        operator = self.core.operator(field, at)
        return joined([operator, np.delete(operator, np.s_[::3], axis=3)], axis=3)
