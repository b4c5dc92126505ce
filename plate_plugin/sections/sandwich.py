"""Two equal faces on a core that carries only transverse shear."""

from dataclasses import replace
from typing import Literal

import numpy as np

from plate_plugin import dimensions as dim
from plate_plugin.arrays import Floats, length
from plate_plugin.errors import InputError
from plate_plugin.sections.axes import strain_rotation
from plate_plugin.sections.layered import Layered
from plate_plugin.sections.layers import Layer, temperature_line
from plate_plugin.sections.material import Material
from plate_plugin.sections.state import Inertia, State, Stiffness

_NOTABLE_CORE_BENDING = 0.1


class Sandwich(Layered, frozen=True, tag="sandwich"):
    """Faces of `material`, each a membrane and a thin plate, on a `core` that keeps its depth."""

    material: Material
    face_thickness: dim.Size
    core_thickness: dim.Size
    core: Material

    @property
    def natural_theory(self) -> Literal["hoff"]:
        return "hoff"

    def stresses(self, state: State) -> dict[str, Floats]:
        """Outer-fibre stresses, the core's shear stress, and the state of the +z face."""
        t, d = self.face_thickness, self._lever
        bottom, top = self._face_stress(state, -1, -t / 2), self._face_stress(state, 1, t / 2)
        middle, T = self._face_stress(state, 1, 0.0), strain_rotation(self.angle)
        slip = state.displacement + self.offset * state.tilt + d / 2 * state.core_tilt
        groups = {
            ("face_u", "face_v"): slip,
            ("face_Nx", "face_Ny", "face_Nxy"): t * middle @ T,
            ("face_mx", "face_my", "face_mxy"): t * t / 6 * (top - middle) @ T,
            ("core_txz", "core_tyz"): self._core_shear_force(state) / d,
        }
        fields = self._face_fields(bottom, top)
        for names, values in groups.items():
            fields.update(zip(names, values.T, strict=True))
        return fields

    def warnings(self) -> list[str]:
        core_modulus = self.core.E or self.core.E1 or 0.0
        share = core_modulus * self.core_thickness**3 / 12 / self._own_stiffness().D[0, 0]
        if share <= _NOTABLE_CORE_BENDING:
            return []
        return [
            f"the core's own bending would add {share:.0%} to D11, and a sandwich leaves it out; "
            "a laminate counts it"
        ]

    @property
    def _lever(self) -> float:
        """The distance between the centres of the faces."""
        return self.core_thickness + self.face_thickness

    @property
    def _membrane_share(self) -> float:
        """D_core over D, about the mid-surface."""
        return 1 / (1 + (self.face_thickness / self._lever) ** 2 / 3)

    def _layers(self) -> list[Layer]:
        inner = self.core_thickness / 2
        outer = inner + self.face_thickness
        return [
            Layer("faces", self.material, -outer, -inner),
            Layer("core", self.core, -inner, inner),
            Layer("faces", self.material, inner, outer),
        ]

    def _stressed_layers(self) -> list[Layer]:
        return self._layers()[::2]

    def _own_shear_stiffness(self) -> Floats:
        G = self.core.transverse_shear()
        if G is None:
            raise InputError("core: the material has no shear modulus; give it G, or G13 and G23")
        return G * self._lever**2 / self.core_thickness

    def _own_stiffness(self) -> Stiffness:
        whole = super()._own_stiffness()
        return replace(whole, D_core=self._membrane_share * whole.D)

    def _own_inertia(self) -> Inertia:
        whole = super()._own_inertia()
        of_faces = 2 * self.material.needed("density") * self.face_thickness**3 / 12
        return replace(whole, second_core=whole.second - of_faces)

    def _own_thermal_resultants(self, top: float, bottom: float) -> Floats:
        N, M, _ = super()._own_thermal_resultants(top, bottom)
        return np.array([N, M, self._membrane_share * M])

    def _face_stress(self, state: State, side: int, z: float) -> Floats:
        """Stresses in the section's axes, z above the centre of the top (1) or bottom (-1) face."""
        centre = side * self._lever / 2
        strain = self._own_strain(state, z)
        strain = strain + centre * state.core_curvature @ strain_rotation(self.angle).T
        middle, gradient = temperature_line(state.temperature, self._own_faces())
        return self._layers()[side + 1].stress(strain, middle + (centre + z) * gradient)

    def _core_shear_force(self, state: State) -> Floats:
        """The shear force less what the faces carry by bending on their own.

        Hoff's theory has divided it already. The others hand over the whole, and as their
        sections stay plane it divides as the bending stiffness does.
        """
        whole, core = state.shear_force, state.core_shear_force
        undivided = length(core - whole) <= 1e-9 * length(whole)
        return np.where(undivided[:, None], self._membrane_share * whole, core)
