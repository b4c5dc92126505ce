"""The worst of the combinations, field by field, with the one that governs."""

from collections.abc import Callable, Iterable, Mapping, Sequence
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

SIDES = ("min", "max")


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
    def strips(self) -> dict[str, dict[str, Bounds]]:
        names = self.cases[0].strips
        return {name: self._bounds(c.strips[name].values for c in self.cases) for name in names}

    @cached_property
    def columns(self) -> dict[str, dict[str, Bounds]]:
        """The values that go with a bound are those of its case."""
        names = self.cases[0].columns
        return {name: self._bounds(case.columns[name] for case in self.cases) for name in names}

    @cached_property
    def extremes(self) -> dict[str, Governing]:
        found = {}
        for field in self.cases[0].extremes:
            lowest = min(self.cases, key=lambda case: case.extremes[field].min)
            highest = max(self.cases, key=lambda case: case.extremes[field].max)
            low, high = lowest.extremes[field], highest.extremes[field]
            ends = low.end("min") | high.end("max")
            for side, worst in ("min", min), ("max", max):
                if ends[f"{side}_regular"] is not None:
                    regular = worst(case.extremes[field].regular(side) for case in self.cases)
                    ends[f"{side}_regular"], ends[f"{side}_regular_at"] = regular
            extreme = Extreme(**ends)
            found[field] = Governing(extreme, lowest.name, highest.name)
        return found

    @cached_property
    def errors(self) -> dict[str, dict[str, Any]]:
        """The errors of "min" and "max" in each of the members above but `nodal`.

        Another case than the governing one may be the worst within its own error.
        """
        cases, first = self.cases, self.cases[0].errors

        def table(kind: str, value: Callable[[CaseResult, str, str], float]) -> dict[str, Any]:
            def ends(name: str, key: str) -> dict[str, float | None]:
                pairs = [(value(c, name, key), getattr(c.errors, kind)[name][key]) for c in cases]
                return {side: _error_of_worst(pairs, side) for side in SIDES}

            return {
                name: {key: ends(name, key) for key in own}
                for name, own in getattr(first, kind).items()
            }

        def of_extreme(field: str, side: str) -> dict[str, float | None]:
            found = [(c.extremes[field].regular(side)[0], c.errors.extremes[field]) for c in cases]
            error = _error_of_worst(
                [(v, own.get(f"{side}_regular", own[side])) for v, own in found], side
            )
            is_singular = getattr(self.extremes[field].extreme, f"{side}_regular") is not None
            return {side: None, f"{side}_regular": error} if is_singular else {side: error}

        def of_diagrams(kind: str) -> dict[str, Any]:
            def end(name: str, key: str, side: str) -> float | None:
                values = (getattr(getattr(c, kind)[name][key], side)() for c in cases)
                errors = (getattr(c.errors, kind)[name][key][side] for c in cases)
                return _error_of_worst(list(zip(values, errors, strict=True)), side)

            return {
                name: {key: {side: end(name, key, side) for side in SIDES} for key in own}
                for name, own in getattr(first, kind).items()
            }

        return {
            "probes": table("probes", lambda case, name, key: case.probes[name][key]),
            "extremes": {f: of_extreme(f, "min") | of_extreme(f, "max") for f in self.extremes},
            "reactions": table(
                "reactions", lambda case, name, key: getattr(case.reactions[name], key)
            ),
            "cuts": table("cuts", lambda case, name, key: getattr(case.cuts[name], key)),
            "columns": table("columns", lambda case, name, key: case.columns[name][key]),
            "ribs": of_diagrams("ribs"),
            "strips": of_diagrams("strips"),
        }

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


def _error_of_worst(pairs: Sequence[tuple[float, float | None]], side: str) -> float | None:
    """From each case's value and error."""
    values, errors = np.array(pairs, dtype=float).T
    heights = values if side == "max" else -values
    error = np.max(heights - heights.max() + errors)
    return None if np.isnan(error) else float(error)
