"""A plate with close, equal ribs, smeared over their spacing."""

from collections.abc import Iterator

import numpy as np

from plate_plugin import dimensions as dim
from plate_plugin.arrays import Floats
from plate_plugin.errors import InputError
from plate_plugin.sections.failure import in_plane_ratios, with_reserve
from plate_plugin.sections.layers import (
    Layer,
    linear_resultants,
    moments,
    temperature_line,
    warming_at,
)
from plate_plugin.sections.material import Material
from plate_plugin.sections.profile import Profile, axial_modulus, restrained_stress
from plate_plugin.sections.section import Section
from plate_plugin.sections.solid import Solid
from plate_plugin.sections.state import Inertia, State, Stiffness

_TOUCHING = 1e-6


class Ribbed(Section, frozen=True, tag="ribbed"):
    """A solid skin with a rib along y every `spacing`.

    The profile's origin, and what `offset` moves, is the mid-surface of the skin.
    """

    material: Material
    thickness: dim.Size
    profile: Profile
    spacing: dim.Size

    def check(self) -> None:
        (left, _), (right, _) = self.profile.bounds()
        if right - left > self.spacing * (1 + _TOUCHING):
            raise InputError(
                f"the profile is {right - left:g} wide, so ribs at spacing = {self.spacing:g} "
                "would overlap; give the distance between their centres"
            )
        super().check()

    def stresses(self, state: State) -> dict[str, Floats]:
        """Stresses in the outermost fibres: the skin's, or the ribs' where they stand out."""
        fields = self._face_fields(*(self._fibre_stress(state, z) for z in self._own_faces()))
        return fields | with_reserve(in_plane_ratios(self._pieces_with_strengths(state)))

    def warnings(self) -> list[str]:
        warnings = []
        (_, low), (_, high) = self.profile.bounds()
        overlap = min(high, self.thickness / 2) - max(low, -self.thickness / 2)
        if overlap > _TOUCHING * (high - low):
            warnings.append(
                f"the profile, from y = {low:g} to {high:g}, reaches into the skin, which lies "
                f"within {self.thickness / 2:g} of y = 0; material in both is counted twice"
            )
        materials = [self.material, *(material for material, _ in self._rib_parts())]
        if any(material.asks_for_checks for material in materials):
            bare = "" if all(m.Xt for m in materials) else "materials with no strengths, "
            warnings.append(
                f"the failure ratios leave out {bare}the ribs' shear and the skin's local bending"
            )
        return warnings

    @property
    def _skin(self) -> Layer:
        return Layer("skin", self.material, -self.thickness / 2, self.thickness / 2)

    def _own_faces(self) -> tuple[float, float]:
        (_, low), (_, high) = self.profile.bounds()
        flush = self.thickness / 2 * (1 + _TOUCHING)
        return low if low < -flush else self._skin.bottom, high if high > flush else self._skin.top

    def _own_stiffness(self) -> Stiffness:
        skin, rib = Solid(self.material, self.thickness).stiffness(), self.profile.beam()
        ABD = np.array([skin.A, skin.B, skin.D])
        ABD[:, 1, 1] += self._smeared(self.profile.integrals(axial_modulus))
        # A rib twists by w,xy, which is half the engineering twist.
        ABD[2, 2, 2] += rib.GJ / (4 * self.spacing)
        S = None if skin.S is None else skin.S + np.diag([0.0, rib.GA / self.spacing])
        return Stiffness(ABD[0], ABD[1], ABD[2], S)

    def _own_inertia(self) -> Inertia:
        skin = moments([self._skin], [self._skin.read(lambda m: m.needed("density"))])
        ribs = self._smeared(self.profile.integrals(lambda m: m.needed("density")))
        return Inertia(*(skin + ribs).tolist())

    def _own_thermal_resultants(self, top: float, bottom: float) -> Floats:
        integrals = moments([self._skin], [self._skin.restrained_stress()])
        integrals[:, 1] += self._smeared(self.profile.integrals(restrained_stress))
        line = temperature_line(np.array([top, bottom]), self._own_faces())
        return linear_resultants(integrals, line)

    def _smeared(self, integrals: Floats) -> Floats:
        """The integrals of 1, z and z² per unit width, from a profile's."""
        return integrals[[0, 0, 2], [0, 2, 2]] / self.spacing

    def _fibre_stress(self, state: State, z: float) -> Floats:
        strain = self._own_strain(state, z)
        warming = warming_at(z, state.temperature, self._own_faces())
        material = self.profile.material_nearest(z)
        if abs(z) == self.thickness / 2 or material is None:
            return self._skin.stress(strain, warming)
        return np.outer(_axial_stress(material, strain, warming), [0.0, 1.0, 0.0])

    def _rib_parts(self) -> Iterator[tuple[Material, Floats]]:
        """The material of each solid part, and the heights of its lowest and highest fibre."""
        (_, low), (_, high) = self.profile.bounds()
        for part in self.profile.parts:
            if part.material and not part.hole:
                yield part.material, np.sort(part.outline()[:, 1])[[0, -1]].clip(low, high)

    def _pieces_with_strengths(self, state: State) -> Iterator[tuple[None, Material, Floats]]:
        skin, faces = self._skin, self._own_faces()

        def at(z: float) -> tuple[Floats, Floats]:
            return self._own_strain(state, z), warming_at(z, state.temperature, faces)

        if skin.material.Xt:
            stresses = [skin.material_stress(*at(z)) for z in (skin.bottom, skin.top)]
            yield None, skin.material, np.array(stresses)
        for material, heights in self._rib_parts():
            if material.Xt:
                # A rib's material has its axis 1 along the rib.
                along = np.array([_axial_stress(material, *at(z)) for z in heights])
                yield None, material, along[..., None] * [1.0, 0.0, 0.0]


def _axial_stress(material: Material, strain: Floats, warming: Floats) -> Floats:
    along = axial_modulus(material) * strain[:, 1]
    return along - restrained_stress(material) * warming if warming.any() else along
