"""Any stack of plies: composites, cross-laminated timber, a slab with a topping."""

from typing import Literal

import numpy as np

from plate_plugin import dimensions as dim
from plate_plugin.arrays import Floats
from plate_plugin.errors import InputError
from plate_plugin.sections.axes import turned, vector_rotation
from plate_plugin.sections.layered import Layered
from plate_plugin.sections.layers import Layer, moments
from plate_plugin.sections.layup import Ply, plies_of, stacked
from plate_plugin.sections.material import Material
from plate_plugin.sections.state import State
from plate_plugin.sections.transverse_shear import shear_flexibility


class Laminate(Layered, frozen=True, tag="laminate"):
    """Bonded plies from the bottom (-z) up: `plies`, or a `layup` of one `material`.

    `S` comes from the energy of the shear stresses, or is `shear_factor` times the sum of `G t`.
    """

    plies: tuple[Ply, ...] = ()
    shear_factor: dim.Factor | None = None
    layup: str | None = None
    material: Material | None = None
    ply_thickness: dim.Size | None = None

    def check(self) -> None:
        if all(ply.material.is_shear_only for ply in self.stack):
            raise InputError("no ply has E or E1; a ply given by G alone needs faces beside it")
        super().check()

    @property
    def stack(self) -> tuple[Ply, ...]:
        """The plies, whichever way they were given."""
        return plies_of(self.plies, self.layup, self.material, self.ply_thickness)

    @property
    def natural_theory(self) -> Literal["kirchhoff", "mindlin"]:
        # A core given by G alone is there for its shear, which thin theory would ignore.
        has_core = any(ply.material.is_shear_only for ply in self.stack)
        return "mindlin" if has_core else "kirchhoff"

    def shear_stresses(self, state: State, z: float | Floats) -> Floats:
        """(txz, tyz) in the plate's axes at heights z above the reference surface: (n, ..., 2)."""
        (low, high), own = self._own_faces(), np.asarray(z, dtype=float) - self.offset
        for outside in own[~(abs(own) <= high * (1 + 1e-9))]:
            raise InputError(
                f"z = {outside + self.offset:g} is outside the laminate; "
                f"give one from {low + self.offset:g} to {high + self.offset:g}"
            )
        stresses = np.einsum("...ij,nj->n...i", *self._shear_law(state, own))
        return np.asarray(stresses @ vector_rotation(self.angle))

    def _layers(self) -> list[Layer]:
        return stacked(self.stack)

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
