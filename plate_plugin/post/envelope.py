"""The worst of the combinations, field by field, with the one that governs."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from plate_plugin.hooks import Displayed
from plate_plugin.post.case import CaseResult
from plate_plugin.post.extremes import Extreme
from plate_plugin.post.reactions import RESULTANTS
from plate_plugin.sections import DISCRETE_FIELDS


class Bounds(NamedTuple):
    """Least and greatest values, and the names of the cases that give them; scalars or arrays."""

    min: Any
    max: Any
    min_case: Any
    max_case: Any

    def overall(self) -> "Bounds":
        """The least and greatest of arrays of bounds."""
        low, high = np.nanargmin(self.min), np.nanargmax(self.max)
        least, most = float(self.min.flat[low]), float(self.max.flat[high])
        return Bounds(least, most, self.min_case.flat[low], self.max_case.flat[high])


class Governing(NamedTuple):
    """A field's range over the whole plate and all the cases."""

    extreme: Extreme
    min_case: str
    max_case: str


@dataclass(frozen=True, eq=False)
class Envelope(Displayed):
    """Each case's fields are worked out on their own first, so non-linear ones are never summed."""

    cases: Sequence[CaseResult]

    @property
    def names(self) -> list[str]:
        return [case.name for case in self.cases]

    def at(self, x: ArrayLike, y: ArrayLike) -> dict[str, Bounds]:
        return self._bounds(case.at(x, y) for case in self.cases)

    @cached_property
    def nodal(self) -> dict[str, Bounds]:
        return self._bounds(case.nodal for case in self.cases)

    @cached_property
    def probes(self) -> dict[str, dict[str, Bounds]]:
        names = self.cases[0].probes
        return {name: self._bounds(case.probes[name] for case in self.cases) for name in names}

    @cached_property
    def reactions(self) -> dict[str, dict[str, Bounds]]:
        def resultants(case: CaseResult, name: str) -> dict[str, float]:
            return {key: getattr(case.reactions[name], key) for key in RESULTANTS}

        names = self.cases[0].reactions
        return {name: self._bounds(resultants(c, name) for c in self.cases) for name in names}

    @cached_property
    def cuts(self) -> dict[str, dict[str, Bounds]]:
        return {
            name: self._bounds({"M": c.cuts[name].M, "V": c.cuts[name].V} for c in self.cases)
            for name in self.cases[0].cuts
        }

    @cached_property
    def ribs(self) -> dict[str, dict[str, Bounds]]:
        names = self.cases[0].ribs
        return {name: self._bounds(case.ribs[name].values for case in self.cases) for name in names}

    @cached_property
    def extremes(self) -> dict[str, Governing]:
        found = {}
        for field in self.cases[0].extremes:
            lowest = min(self.cases, key=lambda case: case.extremes[field].min)
            highest = max(self.cases, key=lambda case: case.extremes[field].max)
            low, high = lowest.extremes[field], highest.extremes[field]
            extreme = Extreme(
                low.min,
                high.max,
                low.min_at,
                high.max_at,
                low.min_singularity,
                high.max_singularity,
            )
            found[field] = Governing(extreme, lowest.name, highest.name)
        return found

    def _bounds(self, by_case: Iterable[Mapping[str, Any]]) -> dict[str, Bounds]:
        fields, names = list(by_case), np.array(self.names, dtype=object)
        bounds = {}
        for name in fields[0]:
            if name not in DISCRETE_FIELDS:
                values: NDArray[Any] = np.array([case[name] for case in fields])
                least, most = values.min(axis=0), values.max(axis=0)
                if values.ndim == 1:
                    least, most = float(least), float(most)
                bounds[name] = Bounds(least, most, names[values.argmin(0)], names[values.argmax(0)])
        return bounds
