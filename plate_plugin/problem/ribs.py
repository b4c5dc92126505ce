"""The ribs of a plate: their matrices, their loads and the forces along them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from plate_plugin.arrays import Floats, Ints, length
from plate_plugin.diagnostics.diagnostic import Diagnostic
from plate_plugin.diagnostics.of_model import EccentricRibOnSandwich
from plate_plugin.elements.beam import (
    AXIAL,
    END_DOFS,
    LATERAL,
    SHEAR,
    TORSION,
    VERTICAL,
    BeamSegments,
)
from plate_plugin.elements.protocol import MEMBRANE
from plate_plugin.errors import InputError
from plate_plugin.fem.assembly import transposed_sum
from plate_plugin.fem.dofs import CellDofs
from plate_plugin.fem.quadrature import gauss
from plate_plugin.model.model import labelled
from plate_plugin.problem.plate import Plate
from plate_plugin.sections import Beam

_ENDS = np.array([0.0, 1.0])


class RibForces(NamedTuple):
    """Forces (segment, end). Of `V`, `T` and a thick rib's others only the mean is sound."""

    N: Floats
    V: Floats
    M: Floats  # about the rib's own centroid
    T: Floats
    lateral_shear: Floats


@dataclass(frozen=True, eq=False)
class RibLine:
    """One rib on the mesh. Its matrices are (segment, dof, dof)."""

    plate: Plate
    label: str
    name: str
    beam: Beam
    pairs: Ints

    @cached_property
    def edges(self) -> Ints:
        return self.plate.mesh.find_edges(self.pairs)

    @cached_property
    def cells_beside(self) -> Ints:
        """The cells on both sides of each segment (segment, 2); on the rim, its one cell twice."""
        sides = self.plate.mesh.edge_cells[self.edges]
        return np.where(sides < 0, sides[:, :1], sides)

    @cached_property
    def dofs(self) -> CellDofs:
        dof_map = self.plate.space.dof_map
        ends = [dof_map.number(name, nodes) for nodes in self.pairs.T for name in END_DOFS]
        bubbles = [dof_map.number(name, dof_map.edge_entities(self.edges)) for name in MEMBRANE]
        return CellDofs(np.column_stack(ends + bubbles))

    @property
    def mass_moments(self) -> tuple[float, float, float, float, float]:
        if self.beam.mass_moments is None:
            raise InputError(f"{self.label} has no mass; give its materials a density")
        return self.beam.mass_moments

    def warnings(self) -> Iterator[Diagnostic]:
        plate = self.plate
        sections = np.unique(plate.space.section_of_cell[plate.mesh.edge_cells[self.edges, 0]])
        is_on_sandwich = any(plate.laws[index].stiffness.D_core is not None for index in sections)
        if is_on_sandwich and abs(self.beam.centroid[1]) > 1e-9 * plate.mesh.span:
            yield EccentricRibOnSandwich(self.label)

    def stiffness(self) -> Floats:
        """∫ Bᵀ C B ds, with C the profile's EA, EI, GJ and GA."""
        strains = self._segments.strains(gauss(2).points)
        return self._integral(strains, self._law @ strains)

    def internal_forces(self, values: Floats, temperatures: Floats | None) -> Floats:
        """∫ Bᵀ resultants ds"""
        points = gauss(2).points
        resultants = self._resultants(points, values, temperatures)
        return self._integral(self._segments.strains(points), resultants)

    def mass(self) -> Floats:
        """∫ ρ |motion of a fibre|² dV"""
        mass, n, z, nn, zz = self.mass_moments
        # Thin theory leaves out the inertia of turning in bending.
        along = z * z / mass if self.is_thin else zz
        # On u, v, w and the tilts along and across: a fibre moves by u + z tilt, w - n tilt.
        density = np.array(
            [
                [mass, 0, 0, z, 0],
                [0, mass, 0, 0, z],
                [0, 0, mass, 0, -n],
                [z, 0, 0, along, 0],
                [0, z, -n, 0, nn + zz],
            ]
        )
        motion = self._segments.motion(gauss(4).points)[:, :, :5]
        return self._integral(motion, density @ motion)

    def axial_forces(self, values: Floats, temperatures: Floats | None) -> Floats:
        """(segment, point, case) at the points that `geometric_stiffness` uses."""
        return self._resultants(gauss(3).points, values, temperatures)[:, :, AXIAL]

    def geometric_stiffness(self, axial_forces: Floats) -> Floats:
        """∫ N (dw/ds)² ds"""
        slope = self._segments.motion(gauss(3).points)[:, :, 5:]
        return self._integral(slope, axial_forces[:, :, None, None] * slope)

    def forces(self, values: Floats, temperatures: Floats | None) -> RibForces:
        """Of one case."""
        ends = self._resultants(_ENDS, values, temperatures)[..., 0]
        z = self.beam.centroid[1]
        N, M, lateral = ends[:, :, AXIAL], ends[:, :, VERTICAL], ends[:, :, LATERAL]

        def rate(moments: Floats) -> Floats:
            lengths = length(self._segments.vectors)[:, None]
            return np.repeat(np.diff(moments, axis=1) / lengths, 2, axis=1)

        # The plate holds the rib at the reference surface, so moments balance about that.
        # The segment's w works on its bending and on its shear in the ratio 1 to phi.
        phi = self._segments.phi[:, 0]
        V = (rate(M + z * N) + phi * ends[:, :, SHEAR]) / (1 + phi)
        return RibForces(N, V, M, ends[:, :, TORSION], rate(lateral))

    @property
    def is_thin(self) -> bool:
        return self.plate.model.chosen_theory != "mindlin"

    @cached_property
    def _segments(self) -> BeamSegments:
        vectors = np.diff(self.plate.mesh.points[self.pairs], axis=1)[:, 0]
        flexibility = 0.0 if self.is_thin else self.beam.EIx / self.beam.GA
        return BeamSegments(vectors, self.beam.centroid, flexibility)

    @cached_property
    def _law(self) -> Floats:
        beam = self.beam
        law = np.diag([beam.EA, beam.EIx, beam.EIy, beam.GJ, beam.GA])
        law[VERTICAL, LATERAL] = law[LATERAL, VERTICAL] = beam.EIxy
        return law

    def _integral(self, left: Floats, right: Floats) -> Floats:
        weights = np.outer(length(self._segments.vectors), gauss(left.shape[1]).weights)
        return transposed_sum(left * weights[:, :, None, None], right)

    def _resultants(self, points: Floats, values: Floats, temperatures: Floats | None) -> Floats:
        """(segment, point, resultant, case)"""
        strains = self._segments.strains(points) @ self.dofs.gather(values)[:, None]
        return self._law @ strains - self._thermal(temperatures)

    def _thermal(self, temperatures: Floats | None) -> Floats:
        """A rib has one temperature: the plate's at its centroid, or at the face nearest to it."""
        plate = self.plate
        if temperatures is None:
            return np.zeros(1)
        cells = self.cells_beside
        faces = np.array([law.section.faces or (-1.0, 1.0) for law in plate.laws])
        low, high = np.moveaxis(faces[plate.space.section_of_cell[cells]], -1, 0)
        upper = np.clip((self.beam.centroid[1] - low) / (high - low), 0, 1)[..., None]
        top, bottom = np.moveaxis(temperatures[cells], 2, 0)
        change = np.mean(upper * top + (1 - upper) * bottom, axis=1)
        if not change.any():
            return np.zeros(1)
        if self.beam.thermal_moments is None:
            raise InputError(f"{self.label} is heated or cooled; give its materials an alpha")
        axial, lateral, vertical = self.beam.thermal_moments
        per_degree = np.array([axial, vertical, lateral, 0, 0])
        resultants: Floats = per_degree[:, None] * change[:, None, None]
        return resultants


def rib_lines(plate: Plate) -> list[RibLine]:
    model = plate.model
    ribs = zip(labelled("rib", model.ribs), model.rib_names, plate.rib_pairs, strict=True)
    return [
        RibLine(plate, label, name, rib.profile.beam(), pairs) for (label, rib), name, pairs in ribs
    ]
