"""The ends of a range, with what governs each."""

from typing import Any, NamedTuple

import numpy as np

from plate_plugin.post.choices import Placement, placement_of
from plate_plugin.post.extremes import Extreme

SIDES = ("min", "max")


class Bounds(NamedTuple):
    """Least and greatest values, and the names of the cases that give them; scalars or arrays."""

    min: Any
    max: Any
    min_case: Any
    max_case: Any

    def overall(self) -> "Bounds":
        """The least and greatest of arrays of bounds."""
        if not np.ndim(self.min):
            return self
        low, high = np.nanargmin(self.min), np.nanargmax(self.max)
        least, most = float(self.min.flat[low]), float(self.max.flat[high])
        return Bounds(least, most, self.min_case.flat[low], self.max_case.flat[high])

    def taken(self, index: Any) -> "Bounds":
        """One entry of arrays of bounds."""
        least, most, lowest, highest = (own[index] for own in self)
        return Bounds(float(least), float(most), lowest, highest)

    def arrangement(self, side: str) -> Placement:
        """For "min" or "max", the loaded areas or the position of each case that has such."""
        return placement_of(getattr(self, f"{side}_case"))


class Governing(NamedTuple):
    """A field's range over the whole plate and all the cases."""

    extreme: Extreme
    min_case: str
    max_case: str

    def arrangement(self, side: str) -> Placement:
        return placement_of(getattr(self, f"{side}_case"))
