"""What sections made of flat, whole layers share."""

import numpy as np

from plate_plugin import dimensions as dim
from plate_plugin.arrays import Floats
from plate_plugin.errors import InputError
from plate_plugin.sections.layers import (
    Layer,
    linear_resultants,
    moments,
    temperature_line,
    warming_at,
)
from plate_plugin.sections.section import Section
from plate_plugin.sections.state import Inertia, State, Stiffness


class Layered(Section, frozen=True, kw_only=True):
    """A stack of layers. `Rsi` and `Rse` are the thermal resistances of its two surfaces."""

    Rsi: dim.Resistance | None = None
    Rse: dim.Resistance | None = None

    def check(self) -> None:
        super().check()
        if self.Rsi is not None or self.Rse is not None:
            self.u_value()

    def thermal_resistance(self) -> float:
        """The resistance to heat flow from face to face, without the surfaces."""
        return sum(
            layer.thickness / layer.read(lambda material: material.needed("conductivity"))
            for layer in self._layers()
        )

    def u_value(self) -> float:
        """The thermal transmittance, `1 / (Rsi + R + Rse)`."""
        if self.Rsi is None or self.Rse is None:
            missing = "Rsi" if self.Rsi is None else "Rse"
            raise InputError(f"{missing} is missing; U needs both surface resistances, Rsi and Rse")
        return 1 / (self.Rsi + self.thermal_resistance() + self.Rse)

    def stresses(self, state: State) -> dict[str, Floats]:
        layers, (low, high) = self._layers(), self._own_faces()
        return self._face_fields(
            layers[0].stress(*self._strain_and_warming(state, low)),
            layers[-1].stress(*self._strain_and_warming(state, high)),
        )

    def _layers(self) -> list[Layer]:
        """The layers from the bottom up."""
        raise NotImplementedError

    def _stressed_layers(self) -> list[Layer]:
        """The layers that carry in-plane stress."""
        return self._layers()

    def _own_shear_stiffness(self) -> Floats | None:
        raise NotImplementedError

    def _own_faces(self) -> tuple[float, float]:
        layers = self._layers()
        return layers[0].bottom, layers[-1].top

    def _own_stiffness(self) -> Stiffness:
        layers = self._stressed_layers()
        A, B, D = moments(layers, [layer.plane_stress() for layer in layers])
        return Stiffness(A, B, D, self._own_shear_stiffness())

    def _own_inertia(self) -> Inertia:
        layers = self._layers()
        densities = [layer.read(lambda material: material.needed("density")) for layer in layers]
        return Inertia(*moments(layers, densities).tolist())

    def _own_thermal_resultants(self, top: float, bottom: float) -> Floats:
        layers = self._stressed_layers()
        integrals = moments(layers, [layer.restrained_stress() for layer in layers])
        line = temperature_line(np.array([top, bottom]), self._own_faces())
        return linear_resultants(integrals, line)

    def _strain_and_warming(self, state: State, z: float) -> tuple[Floats, Floats]:
        return self._own_strain(state, z), warming_at(z, state.temperature, self._own_faces())
