"""The drawing's unit of length against the model's."""

from dataclasses import dataclass

import numpy as np

from plate_plugin.arrays import Floats
from plate_plugin.errors import InputError
from plate_plugin.units import size_of


@dataclass(frozen=True)
class Scale:
    """One `drawn` unit is `factor` of the `model`'s. Either name may be empty."""

    drawn: str
    model: str
    factor: float = 1.0
    warning: str | None = None

    def place(self, point: Floats) -> str:
        """A point of the drawing, with the figures that it takes to find it on a site plan."""

        def shown(values: Floats, unit: str) -> str:
            decimals = 1 if unit in ("mm", "um") else 2 if unit in ("cm", "in") else 6
            x, y = np.round(values, decimals) + 0.0
            return f"({x:.10g}, {y:.10g}) {unit}".strip()

        own = shown(point, self.drawn)
        return own if self.factor == 1 else f"{own} = {shown(point * self.factor, self.model)}"

    def length(self, value: float) -> str:
        return f"{value:.4g} {self.drawn}".strip()


def scale_between(drawn: str | None, model: str) -> Scale:
    """A drawing is taken as it is, with a warning, where only one of the two has a unit."""
    if not drawn:
        warning = (
            f"the drawing does not state its unit, so it is taken to be in {model}; "
            "give drawing_unit in [mesh] to say what it is"
        )
        return Scale("", model, warning=warning if model else None)
    if not model:
        warning = (
            f"the drawing is in {drawn} and the model has no unit of length, so the plate is in "
            f"{drawn} too; give the model's units to have it converted"
        )
        return Scale(drawn, model, warning=warning)
    own, wanted = size_of("length", drawn), size_of("length", model)
    if own is None or wanted is None:
        raise InputError(
            f"the drawing is in {drawn}, which cannot be converted to the model's length = "
            f"{model!r}; give that as one of m, cm, mm, in and ft"
        )
    return Scale(drawn, model, own / wanted)
