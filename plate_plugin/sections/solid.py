"""A plate of one material."""

from plate_plugin import dimensions as dim
from plate_plugin.arrays import Floats
from plate_plugin.sections.layered import Layered
from plate_plugin.sections.layers import Layer
from plate_plugin.sections.material import Material

SHEAR_FACTOR = 5 / 6


class Solid(Layered, frozen=True, tag="solid"):
    """One isotropic or orthotropic material through the whole thickness."""

    material: Material
    thickness: dim.Size

    def _layers(self) -> list[Layer]:
        return [Layer("", self.material, -self.thickness / 2, self.thickness / 2)]

    def _own_shear_stiffness(self) -> Floats | None:
        G = self.material.transverse_shear()
        return None if G is None else SHEAR_FACTOR * self.thickness * G
