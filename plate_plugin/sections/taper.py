"""A solid section whose thickness varies linearly about a level mid-surface."""

from dataclasses import dataclass, replace

import numpy as np

from plate_plugin.arrays import Floats
from plate_plugin.errors import InputError, position
from plate_plugin.sections.solid import Solid
from plate_plugin.sections.state import State


@dataclass(frozen=True, eq=False)
class Taper:
    """τ = 1 + slope · (x - centre) is the thickness over that of the `nominal` section.

    What a section does about its own mid-surface grows with a higher power of τ, and all the rest
    with τ itself: X(τ) = τ X + (τⁿ - τ) X_own, where n is 3 for D and 2 for the thermal moment.
    """

    nominal: Solid
    centre: Floats
    slope: Floats

    @classmethod
    def of(cls, section: Solid, points: Floats) -> "Taper":
        """About the middle of the points (n, 2) that have this section."""
        gradient = np.array(section.thickness_gradient)
        thicknesses = section.thickness + (points - section.thickness_at) @ gradient
        if thicknesses.min() <= 1e-9 * thicknesses.max():
            raise InputError(
                f"its thickness falls to {thicknesses.min():.4g} at "
                f"{position(points[thicknesses.argmin()])}; it must stay above zero, so change "
                "thickness_gradient, or give thickness_at = [x, y] where thickness holds"
            )
        mean = float(thicknesses.mean())
        nominal = section.replace(thickness=mean, thickness_gradient=(0, 0), thickness_at=(0, 0))
        return cls(nominal, points.mean(axis=0), gradient / mean)

    def ratios(self, points: Floats) -> Floats:
        ratios: Floats = 1 + (points - self.centre) @ self.slope
        return ratios

    def section_at(self, point: Floats) -> Solid:
        return self.nominal.replace(thickness=self.nominal.thickness * float(self.ratios(point)))

    def equivalent(self, state: State, points: Floats) -> State:
        """The state in which the nominal section has the stresses of the true one."""
        ratios = self.ratios(points)[:, None]
        return replace(
            state,
            strain=state.strain + self.nominal.offset * (1 - ratios) * state.curvature,
            curvature=ratios * state.curvature,
            shear_force=state.shear_force / ratios,
            core_curvature=ratios * state.core_curvature,
            core_shear_force=state.core_shear_force / ratios,
        )


def scaled(ratios: Floats, whole: Floats, own: Floats, power: int) -> Floats:
    """X(τ) of `Taper`."""
    values: Floats = ratios * whole + (ratios**power - ratios) * own
    return values
