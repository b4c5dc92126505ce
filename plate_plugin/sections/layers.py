"""Classical lamination theory: integrals through a stack of layers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from plate_plugin.arrays import Floats
from plate_plugin.errors import blaming
from plate_plugin.sections.axes import chopped, strain_rotation, turned
from plate_plugin.sections.material import Material

T = TypeVar("T")


@dataclass(frozen=True)
class Layer:
    """A material between two heights, at `angle` to the section's axes."""

    label: str  # what messages call it
    material: Material
    bottom: float
    top: float
    angle: float = 0.0
    is_antiplane: bool = False  # it carries transverse shear, and no stress in its plane

    @property
    def thickness(self) -> float:
        return self.top - self.bottom

    def read(self, getter: Callable[[Material], T]) -> T:
        """A property of the material; if that lacks it, the error names this layer."""
        if not self.label:
            return getter(self.material)
        with blaming(self.label):
            return getter(self.material)

    def plane_stress(self) -> Floats:
        """The (3, 3) matrix from strains to stresses, in the section's axes."""
        if self.is_antiplane:
            return np.zeros((3, 3))
        return turned(self.read(Material.plane_stress), self.angle)

    def material_stress(self, strain: Floats, warming: Floats) -> Floats:
        """Stresses (n, 3) in the material's axes, of total strains in the section's."""
        if self.is_antiplane:
            return np.zeros_like(strain)
        return self.elastic_strain(strain, warming) @ self.material.plane_stress()

    def elastic_strain(self, strain: Floats, warming: Floats) -> Floats:
        """The same strains in the material's axes, less its free expansion."""
        own = strain @ strain_rotation(self.angle).T
        if self.is_antiplane or not warming.any():
            return own
        return own - warming[:, None] * self.read(Material.expansion)

    def stress(self, strain: Floats, warming: Floats) -> Floats:
        """The same in the section's axes."""
        return self.material_stress(strain, warming) @ strain_rotation(self.angle)

    def restrained_stress(self) -> Floats:
        """The stress (3,) that one degree's cooling causes when the layer cannot move."""
        return self.stress(np.zeros((1, 3)), -np.ones(1)).ravel()


def moments(layers: Sequence[Layer], values: Sequence[Floats] | Sequence[float]) -> Floats:
    """The integrals of 1, z and z² times a value that is constant in each layer: (3, ...)."""
    bottom, top = np.array([(layer.bottom, layer.top) for layer in layers]).T
    t, z = top - bottom, (top + bottom) / 2
    weights = np.array([t, t * z, t * (z * z + t * t / 12)])
    scales = np.array([t, t * (abs(z) + t), weights[2]])
    stacked = np.array(values)
    return chopped(np.tensordot(weights, stacked, 1), np.tensordot(scales, abs(stacked), 1))


def resultants(layers: Sequence[Layer], stress_in: Callable[[Layer], Floats]) -> Floats:
    """N and M (2, n, 3) of adjoining layers about their own middle, in the section's axes.

    `stress_in` gives a layer's stresses (bottom and top, n, 3) in its material's axes.
    """
    middle = (layers[0].bottom + layers[-1].top) / 2

    def of(layer: Layer) -> Floats:
        (low, high), t = stress_in(layer) @ strain_rotation(layer.angle), layer.thickness
        force, arm = t * (low + high) / 2, layer.bottom + t / 2 - middle
        return np.array([force, arm * force + t * t / 12 * (high - low)])

    return np.asarray(sum(map(of, layers)))


def temperature_line(temperature: Floats, faces: tuple[float, float]) -> Floats:
    """The change of temperature at z = 0 and its gradient (2, ...), from (top, bottom) (..., 2)."""
    low, high = faces
    top, bottom = temperature.T
    line: Floats = np.array([top * -low + bottom * high, top - bottom])
    return line / (high - low)


def warming_at(z: float, temperature: Floats, faces: tuple[float, float]) -> Floats:
    """The change of temperature (n,) at height z, from that at the top and the bottom (n, 2)."""
    return np.asarray([1.0, z] @ temperature_line(temperature, faces))


def linear_resultants(integrals: Floats, line: Floats) -> Floats:
    """Rows N_T, M_T and a zero M_T_core, from the `moments` (3, 3) of the restrained stress."""
    return np.array([line @ integrals[:2], line @ integrals[1:], np.zeros(3)])
