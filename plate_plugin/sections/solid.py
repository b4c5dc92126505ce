"""A plate of one material."""

from plate_plugin import dimensions as dim
from plate_plugin.arrays import Floats
from plate_plugin.errors import InputError
from plate_plugin.sections.layered import Layered
from plate_plugin.sections.layers import Layer
from plate_plugin.sections.material import Material
from plate_plugin.spec import Point

SHEAR_FACTOR = 5 / 6


class Solid(Layered, frozen=True, tag="solid"):
    """One isotropic or orthotropic material through the whole thickness.

    With `thickness_gradient` it is tapered, and `thickness` holds at the point `thickness_at`.
    """

    material: Material
    thickness: dim.Size
    thickness_gradient: tuple[dim.Number, dim.Number] = (0.0, 0.0)
    thickness_at: Point = (0.0, 0.0)

    def check(self) -> None:
        super().check()
        if any(self.thickness_at) and not self.is_tapered:
            raise InputError("thickness_at goes with thickness_gradient; give that, or remove it")

    @property
    def is_tapered(self) -> bool:
        return any(self.thickness_gradient)

    def _layers(self) -> list[Layer]:
        return [Layer("", self.material, -self.thickness / 2, self.thickness / 2)]

    def _own_shear_stiffness(self) -> Floats | None:
        G = self.material.transverse_shear()
        return None if G is None else SHEAR_FACTOR * self.thickness * G
