"""What sections made of flat, whole layers share."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial, reduce
from itertools import groupby

import numpy as np

from plate_plugin import dimensions as dim
from plate_plugin.arrays import Floats
from plate_plugin.errors import InputError, shortened
from plate_plugin.sections.axes import strain_rotation, vector_rotation
from plate_plugin.sections.failure import in_plane_ratios, transverse_shear, with_reserve
from plate_plugin.sections.layers import (
    Layer,
    linear_resultants,
    moments,
    resultants,
    temperature_line,
    warming_at,
)
from plate_plugin.sections.section import Section
from plate_plugin.sections.state import Inertia, State, Stiffness
from plate_plugin.sections.transverse_shear import shear_shapes
from plate_plugin.sections.wrinkling import wrinkling_ratio

# A ply's shear stress is a parabola, whose peak these many heights find within 0.4 %.
_SHEAR_HEIGHTS = 17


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
        """Face stresses and, given strengths, the checks, with plies counted from 1."""
        layers, stress_in = self._layers(), self._stress_law(state)
        lowest, highest = layers[0], layers[-1]
        fields = self._face_fields(
            stress_in(lowest)[0] @ strain_rotation(lowest.angle),
            stress_in(highest)[1] @ strain_rotation(highest.angle),
        )
        if not any(layer.material.asks_for_checks for layer in layers):
            return fields
        checks = in_plane_ratios(
            (number if layers[1:] else None, layer.material, stress_in(layer))
            for number, layer in enumerate(layers, 1)
            if not layer.is_antiplane
        )
        if sheared := [layer for layer in layers if layer.material.S13]:
            pairs = zip(sheared, self._shear_in(state, sheared), strict=True)
            ratios = (transverse_shear(t, layer.material).max(axis=0) for layer, t in pairs)
            checks["transverse_shear_ratio"] = reduce(np.maximum, ratios)
        if faces := self._faces_on_cores():
            checks["wrinkling_ratio"] = np.max(
                [
                    wrinkling_ratio(resultants(face, stress_in)[0], face, core)
                    for face, core in faces
                ],
                axis=0,
            )
        return fields | with_reserve(checks)

    def ply_stresses(self, state: State) -> Floats:
        """(s1, s2, t12) in each ply's material axes: (n, plies, bottom and top, 3)."""
        return np.moveaxis(np.array(list(map(self._stress_law(state), self._layers()))), 2, 0)

    def warnings(self) -> list[str]:
        layers = self._layers()
        if not any(layer.material.asks_for_checks for layer in layers):
            return []
        unchecked = [
            str(number)
            for number, layer in enumerate(layers, 1)
            if not (layer.material.Xt or self._is_core(layer))
        ]
        left_out = [f"plies with no strengths: {shortened(', '.join(unchecked))}"] * bool(unchecked)
        cores = [layer for layer in layers if self._is_core(layer)]
        if any(not core.material.S13 for core in cores):
            left_out.append("the core's shear; give it S13 and S23")
        if any(not (core.material.Ec or core.material.E) for core in cores):
            left_out.append("face wrinkling; give the core Ec")
        return [f"the failure ratios leave out {what}" for what in left_out]

    def _layers(self) -> list[Layer]:
        """The layers from the bottom up."""
        raise NotImplementedError

    def _is_core(self, layer: Layer) -> bool:
        return layer.is_antiplane or layer.material.Ec is not None

    def _faces_on_cores(self) -> list[tuple[list[Layer], Layer]]:
        """Each outer face that can wrinkle, with the core under it as deep as all its layers."""
        runs = [(is_core, list(run)) for is_core, run in groupby(self._layers(), self._is_core)]
        faces = []
        for inwards, nearest in ((runs, 0), (runs[::-1], -1)):
            if len(inwards) > 1 and not inwards[0][0]:
                (_, face), (_, core) = inwards[:2]
                if core[nearest].material.Ec or core[nearest].material.E:
                    whole = replace(core[nearest], bottom=core[0].bottom, top=core[-1].top)
                    faces.append((face, whole))
        return faces

    def _strain_law(self, state: State) -> Callable[[float], Floats]:
        """From a height to the total strains (n, 3) there, in the section's axes."""
        return partial(self._own_strain, state)

    def _stress_law(self, state: State) -> Callable[[Layer], Floats]:
        """From a layer to its stresses (bottom and top, n, 3), in its material's axes."""
        strain_at, faces = self._strain_law(state), self._own_faces()
        return lambda layer: np.array(
            [
                layer.material_stress(strain_at(z), warming_at(z, state.temperature, faces))
                for z in (layer.bottom, layer.top)
            ]
        )

    def _shear_in(self, state: State, layers: list[Layer]) -> Iterator[Floats]:
        """(t13, t23) (heights, n, 2) through each of these layers, in its material's axes."""
        z = np.array([np.linspace(layer.bottom, layer.top, _SHEAR_HEIGHTS) for layer in layers])
        force = state.shear_force @ vector_rotation(self.angle).T
        for layer, shapes in zip(layers, shear_shapes(self._layers(), z), strict=True):
            yield force @ (vector_rotation(layer.angle) @ shapes).mT

    def _own_shear_stiffness(self) -> Floats | None:
        raise NotImplementedError

    def _own_faces(self) -> tuple[float, float]:
        layers = self._layers()
        return layers[0].bottom, layers[-1].top

    def _own_stiffness(self) -> Stiffness:
        layers = self._layers()
        A, B, D = moments(layers, [layer.plane_stress() for layer in layers])
        return Stiffness(A, B, D, self._own_shear_stiffness())

    def _own_inertia(self) -> Inertia:
        layers = self._layers()
        densities = [layer.read(lambda material: material.needed("density")) for layer in layers]
        return Inertia(*moments(layers, densities).tolist())

    def _own_thermal_resultants(self, top: float, bottom: float) -> Floats:
        layers = self._layers()
        integrals = moments(layers, [layer.restrained_stress() for layer in layers])
        line = temperature_line(np.array([top, bottom]), self._own_faces())
        return linear_resultants(integrals, line)
