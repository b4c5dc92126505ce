"""Elastic materials."""

from typing import Annotated

import msgspec
import numpy as np

from plate_plugin import dimensions as dim
from plate_plugin.arrays import Floats
from plate_plugin.errors import InputError
from plate_plugin.spec import Spec

_ORTHOTROPIC = ("E1", "E2", "nu12", "G12")
_TRANSVERSE = ("G13", "G23")
_EXPANSION = ("alpha1", "alpha2")
_STRENGTHS = ("Xt", "Xc", "Yt", "Yc", "S12")
_SHEAR_STRENGTHS = ("S13", "S23")
_ALTERNATIVES = ((("E", "nu", "G"), _ORTHOTROPIC), (("G",), _TRANSVERSE), (("alpha",), _EXPANSION))


class Material(Spec, frozen=True, kw_only=True):
    """Isotropic (`E`, `nu`) or orthotropic (`E1`, `E2`, `nu12`, `G12`; axis 3 is the plate's z).

    `G`, or `G13` and `G23`, resist transverse shear, and are all that a sandwich's core needs.
    The strengths are magnitudes: `X` along axis 1 and `Y` along axis 2, in tension and compression,
    and `S` in shear. `Ec` is a core's modulus through its thickness, for face wrinkling.
    """

    E: dim.Modulus | None = None
    nu: Annotated[dim.Number, msgspec.Meta(gt=-1, le=0.5)] | None = None
    G: dim.Modulus | None = None
    E1: dim.Modulus | None = None
    E2: dim.Modulus | None = None
    nu12: dim.Number | None = None
    G12: dim.Modulus | None = None
    G13: dim.Modulus | None = None
    G23: dim.Modulus | None = None
    density: dim.Density | None = None
    alpha: dim.Expansion | None = None
    alpha1: dim.Expansion | None = None
    alpha2: dim.Expansion | None = None
    conductivity: dim.Conductivity | None = None
    Xt: dim.Strength | None = None
    Xc: dim.Strength | None = None
    Yt: dim.Strength | None = None
    Yc: dim.Strength | None = None
    S12: dim.Strength | None = None
    S13: dim.Strength | None = None
    S23: dim.Strength | None = None
    Ec: dim.Modulus | None = None

    def check(self) -> None:
        for first, second in _ALTERNATIVES:
            if (one := self._given(first)) and (other := self._given(second)):
                raise InputError(
                    f"{one[0]} and {other[0]} are both given; "
                    f"keep either {', '.join(first)} or {', '.join(second)}"
                )
        for keys in (_ORTHOTROPIC, _TRANSVERSE, _EXPANSION, _STRENGTHS, _SHEAR_STRENGTHS):
            if (given := self._given(keys)) and len(given) < len(keys):
                missing = ", ".join(key for key in keys if key not in given)
                raise InputError(f"{given[0]} is given without {missing}; give {missing} too")
        if not self._given(("E", "E1", "G", "G13")):
            raise InputError("it has no modulus; give E and nu, or E1, E2, nu12 and G12")
        if self.Ec and self.transverse_shear() is None:
            raise InputError(
                "Ec makes it a core, which needs a shear modulus; give G, or G13 and G23"
            )
        if self.E1 and self.E2 and self.nu12 and self.nu12**2 >= self.E1 / self.E2:
            raise InputError(
                f"nu12 = {self.nu12:g} makes the stiffness not positive definite; "
                f"keep its size below sqrt(E1 / E2) = {(self.E1 / self.E2) ** 0.5:.4g}"
            )

    @property
    def is_shear_only(self) -> bool:
        """Whether it is given by G alone, as a honeycomb is."""
        return self.E is None and self.E1 is None

    @property
    def asks_for_checks(self) -> bool:
        return bool(self.Xt or self.S13 or self.Ec)

    def isotropic_constants(self) -> tuple[float, float]:
        """E and nu."""
        if self.E1:
            raise InputError("the material is orthotropic; this type needs one with E and nu")
        if self.E is None or self.nu is None:
            missing = "E" if self.E is None else "nu"
            raise InputError(f"the material has no {missing}; give it E and nu")
        return self.E, self.nu

    def plane_stress(self) -> Floats:
        """The (3, 3) matrix from strains to stresses, in the material's axes."""
        if self.E1 and self.E2 and self.G12 and self.nu12 is not None:
            E1, E2, nu, G = self.E1, self.E2, self.nu12, self.G12
        else:
            E1, nu = self.isotropic_constants()
            E2, G = E1, E1 / (2 * (1 + nu))
        k = 1 / (1 - nu**2 * E2 / E1)
        return np.array([[k * E1, k * nu * E2, 0], [k * nu * E2, k * E2, 0], [0, 0, G]])

    def transverse_shear(self) -> Floats | None:
        """The (2, 2) matrix from shear strains (13, 23) to stresses; None if it is not known."""
        if self.G13 and self.G23:
            return np.diag([self.G13, self.G23])
        if self.G:
            return self.G * np.eye(2)
        if self.E and self.nu is not None:
            return self.E / (2 * (1 + self.nu)) * np.eye(2)
        return None

    def expansion(self) -> Floats:
        """The strains (3,) of one degree's warming, in the material's axes."""
        if self.alpha is not None:
            return np.array([self.alpha, self.alpha, 0.0])
        if self.alpha1 is None:
            raise InputError("the material has no alpha; give it one for a temperature load")
        return np.array([self.alpha1, self.alpha2, 0.0])

    def needed(self, key: str) -> float:
        """The value of an optional property that the caller cannot do without."""
        value: float | None = getattr(self, key)
        if value is None:
            raise InputError(f"the material has no {key}; give it one")
        return value

    def _given(self, keys: tuple[str, ...]) -> list[str]:
        return [key for key in keys if getattr(self, key) is not None]
