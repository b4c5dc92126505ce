"""Any stack of plies: composites, cross-laminated timber, a slab with a topping."""

from typing import Annotated

import msgspec
import numpy as np

from plate_plugin import dimensions as dim
from plate_plugin.arrays import Floats
from plate_plugin.errors import InputError
from plate_plugin.sections.axes import turned, vector_rotation
from plate_plugin.sections.failure import CRITERIA
from plate_plugin.sections.layered import Layered
from plate_plugin.sections.layers import Layer, moments
from plate_plugin.sections.material import Material
from plate_plugin.sections.state import State
from plate_plugin.sections.transverse_shear import shear_flexibility, shear_shapes
from plate_plugin.spec import Spec

DISCRETE_FIELDS = frozenset(f"{criterion}_ply" for criterion in CRITERIA)


class Ply(Spec, frozen=True):
    """One layer, with its material's axis 1 at `angle` degrees from the section's x."""

    material: Material
    thickness: dim.Size
    angle: dim.Angle = 0.0


class Laminate(Layered, frozen=True, tag="laminate"):
    """Bonded plies from the bottom (-z) up.

    `S` comes from the energy of the shear stresses, or is `shear_factor` times the sum of `G t`.
    """

    plies: Annotated[tuple[Ply, ...], msgspec.Meta(min_length=1)]
    shear_factor: dim.Factor | None = None

    def stresses(self, state: State) -> dict[str, Floats]:
        """Face stresses and, given strengths, failure ratios with their plies, counted from 1."""
        fields = super().stresses(state)
        for number, layer in enumerate(self._layers(), 1):
            if layer.material.Xt is None:
                continue
            stress = self._ply_stress(state, layer)
            for name, criterion in CRITERIA.items():
                # Both criteria are convex, so a ply is worst at one of its faces.
                ratio = criterion(stress, layer.material).max(axis=0)
                worst = fields.get(f"{name}_ratio", np.zeros_like(ratio))
                ply = fields.get(f"{name}_ply", np.full_like(ratio, number))
                # The margin keeps round-off from choosing between mirrored plies.
                fields[f"{name}_ratio"] = np.maximum(ratio, worst)
                fields[f"{name}_ply"] = np.where(ratio > worst * (1 + 1e-9), number, ply)
        return fields

    def ply_stresses(self, state: State) -> Floats:
        """(s1, s2, t12) in each ply's material axes: (n, plies, bottom and top, 3)."""
        stresses = np.array([self._ply_stress(state, layer) for layer in self._layers()])
        return np.moveaxis(stresses, 2, 0)

    def shear_stresses(self, state: State, z: float | Floats) -> Floats:
        """(txz, tyz) in the plate's axes at heights z above the reference surface: (n, ..., 2)."""
        (low, high), own = self._own_faces(), np.asarray(z, dtype=float) - self.offset
        for outside in own[~(abs(own) <= high * (1 + 1e-9))]:
            raise InputError(
                f"z = {outside + self.offset:g} is outside the laminate; "
                f"give one from {low + self.offset:g} to {high + self.offset:g}"
            )
        R = vector_rotation(self.angle)
        shapes = R.T @ shear_shapes(self._layers(), own) @ R
        return np.asarray(np.einsum("...ij,nj->n...i", shapes, state.shear_force))

    def warnings(self) -> list[str]:
        unchecked = [str(n) for n, ply in enumerate(self.plies, 1) if ply.material.Xt is None]
        if 0 < len(unchecked) < len(self.plies):
            return [f"the failure ratios leave out plies with no strengths: {', '.join(unchecked)}"]
        return []

    def _layers(self) -> list[Layer]:
        heights = np.cumsum([0.0, *(ply.thickness for ply in self.plies)])
        z = (heights - heights[-1] / 2).tolist()
        return [
            Layer(f"ply {n + 1}", ply.material, z[n], z[n + 1], ply.angle)
            for n, ply in enumerate(self.plies)
        ]

    def _own_shear_stiffness(self) -> Floats | None:
        layers, moduli = self._layers(), []
        for layer in layers:
            if (G := layer.material.transverse_shear()) is not None:
                moduli.append(turned(G, layer.angle))
            elif self.shear_factor is None:
                return None
            else:
                raise InputError(f"{layer.label}: shear_factor needs the material's G13 and G23")
        if self.shear_factor is None:
            return np.linalg.inv(shear_flexibility(layers, np.array(moduli)))
        return np.asarray(self.shear_factor * moments(layers, moduli)[0])

    def _ply_stress(self, state: State, layer: Layer) -> Floats:
        """(bottom and top, n, 3), in the material's axes."""
        faces = (self._strain_and_warming(state, z) for z in (layer.bottom, layer.top))
        return np.array([layer.material_stress(*face) for face in faces])
