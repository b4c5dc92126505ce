"""What corrugated sheets and voided slabs share: one material, and two sets of formulas."""

from typing import Literal, TypeAlias

import numpy as np

from plate_plugin.arrays import Floats
from plate_plugin.sections.axes import strain_rotation
from plate_plugin.sections.layers import temperature_line
from plate_plugin.sections.material import Material
from plate_plugin.sections.section import Section
from plate_plugin.sections.state import State, Stiffness

Method: TypeAlias = Literal["geometry", "handbook"]

_NOTABLE_DIFFERENCE = 0.1


class Shaped(Section, frozen=True):
    """An isotropic material in a shape that repeats along x and is symmetric about z = 0."""

    material: Material

    def warnings(self) -> list[str]:
        used, true = self._own_stiffness().D, self._stiffness_by("geometry").D
        differences = [
            f"{name} = {used[i, i]:.6g} where the geometry gives {true[i, i]:.6g}"
            for i, name in enumerate(("D11", "D22", "D66"))
            if abs(used[i, i] / true[i, i] - 1) > _NOTABLE_DIFFERENCE
        ]
        if not differences:
            return []
        return [
            f'method = "handbook" gives {", and ".join(differences)}; '
            'use method = "geometry" unless you must match the handbook'
        ]

    def _elastic_strains(self, state: State) -> tuple[Floats, Floats]:
        """The strains and curvatures (n, 3) that cause stress, in the section's axes."""
        strain = self._own_strain(state, 0.0)
        curvature = state.curvature @ strain_rotation(self.angle).T
        if state.temperature.any():
            middle, gradient = temperature_line(state.temperature, self._own_faces())
            strain = strain - np.outer(middle, self.material.expansion())
            curvature = curvature - np.outer(gradient, self.material.expansion())
        # The real cross-section carries the moments, whichever stiffness the analysis used.
        real = np.linalg.solve(self._stiffness_by("geometry").D, self._own_stiffness().D)
        return strain, curvature @ real.T

    def _stiffness_by(self, method: Method) -> Stiffness:
        raise NotImplementedError

    def _own_faces(self) -> tuple[float, float]:
        raise NotImplementedError

    def _own_thermal_resultants(self, top: float, bottom: float) -> Floats:
        # A temperature linear in z leaves a free body of one material unstressed, whatever its
        # shape: the resultants are those that would undo its free strain and curvature.
        middle, gradient = temperature_line(np.array([top, bottom]), self._own_faces())
        own, alpha = self._own_stiffness(), self.material.expansion()
        assert own.A is not None
        return np.array([middle * own.A @ alpha, gradient * own.D @ alpha, np.zeros(3)])


def orthotropic(c11: float, c12: float, c22: float, c66: float) -> Floats:
    """A (3, 3) stiffness from its four terms."""
    return np.array([[c11, c12, 0.0], [c12, c22, 0.0], [0.0, 0.0, c66]])
