"""A sheet with sinusoidal corrugations, as an orthotropic plate."""

import math
from itertools import product

import numpy as np

from plate_plugin import dimensions as dim
from plate_plugin.arrays import Floats
from plate_plugin.sections.failure import in_plane_ratios, with_reserve
from plate_plugin.sections.shaped import Method, Shaped, orthotropic
from plate_plugin.sections.solid import SHEAR_FACTOR
from plate_plugin.sections.state import Inertia, State, Stiffness

# The midpoint rule converges exponentially on smooth periodic integrands.
_SAMPLES = 1024


class Corrugated(Shaped, frozen=True, tag="corrugated"):
    """The sheet `z = amplitude sin(pi x / half_wave)`: its ridges run along y."""

    thickness: dim.Size
    half_wave: dim.Size
    amplitude: dim.Size
    method: Method = "geometry"

    def stresses(self, state: State) -> dict[str, Floats]:
        """Given strengths, the failure ratios on both sides of the crests and the troughs."""
        if self.material.Xt is None:
            return {}
        (E, nu), h = self.material.isotropic_constants(), self.thickness
        (strain, curvature), real = self._elastic_strains(state), self._stiffness_by("geometry")
        assert real.A is not None
        (Nx, _, Nxy), Mx = real.A @ strain.T, real.D[0] @ curvature.T

        def stress(z: float, side: float) -> Floats:
            # Across the ridges the sheet is a curved strip, which Nx bends with the lever z.
            sx = Nx / h + 12 * (Mx - Nx * z) * side / h**3
            sy = E * (strain[:, 1] + (z + side) * curvature[:, 1]) + nu * sx
            return np.column_stack([sx, sy, Nxy / h + E / (2 + 2 * nu) * side * curvature[:, 2]])

        fibres = product((-self.amplitude, self.amplitude), (-h / 2, h / 2))
        stresses = np.array([stress(*fibre) for fibre in fibres])
        return with_reserve(in_plane_ratios([(None, self.material, stresses)]))

    def warnings(self) -> list[str]:
        limit = "the failure ratios leave out transverse shear and the sheet's local buckling"
        return super().warnings() + [limit] * self.material.asks_for_checks

    def _own_faces(self) -> tuple[float, float]:
        crest = self.amplitude + self.thickness / 2
        return -crest, crest

    def _own_stiffness(self) -> Stiffness:
        return self._stiffness_by(self.method)

    def _stiffness_by(self, method: Method) -> Stiffness:
        (E, nu), h = self.material.isotropic_constants(), self.thickness
        G, stretching = E / (2 * (1 + nu)), E * h / (1 - nu**2)
        bending, twisting = stretching * h * h / 12, G * h**3 / 12
        arc, z2, cos2 = self._arc_integrals()

        # Pulled across its ridges, the sheet gives way mostly by bending.
        A11 = 1 / (z2 / bending + cos2 / stretching)
        A = orthotropic(A11, nu * A11, E * h * arc + nu**2 * A11, G * h / arc)
        if method == "geometry":
            D11 = bending / arc
            D = orthotropic(D11, nu * D11, E * h * z2 + bending * cos2, twisting * arc)
        else:
            rise = self.amplitude / (2 * self.half_wave)
            arc = 1 + (math.pi * rise) ** 2
            D22 = E * self.amplitude**2 * h / 2 * (1 - 0.81 / (1 + 2.5 * rise**2))
            D = orthotropic(bending / arc, 0.0, D22, twisting / arc)
        shear = self.material.transverse_shear()
        assert shear is not None
        return Stiffness(A, np.zeros((3, 3)), D, SHEAR_FACTOR * h * shear)

    def _own_inertia(self) -> Inertia:
        sheet = self.material.needed("density") * self.thickness
        arc, z2, cos2 = self._arc_integrals().tolist()
        return Inertia(sheet * arc, 0.0, sheet * (z2 + self.thickness**2 / 12 * cos2))

    def _arc_integrals(self) -> Floats:
        """The integrals of 1, z² and cos²(slope) along the arc, per unit width."""
        phase = (np.arange(_SAMPLES) + 0.5) * math.pi / _SAMPLES
        ds = np.hypot(1, math.pi * self.amplitude / self.half_wave * np.cos(phase))
        z = self.amplitude * np.sin(phase)
        return np.array([ds.mean(), (z * z * ds).mean(), (1 / ds).mean()])
