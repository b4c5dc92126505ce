"""Load cases that do not stay as drawn: pattern loads and moving loads."""

from collections.abc import Mapping, Sequence
from typing import Annotated

import msgspec
import numpy as np

from plate_plugin import dimensions as dim
from plate_plugin.arrays import Floats, length, path_length
from plate_plugin.errors import InputError, suggest
from plate_plugin.model.loads import Displacement, LineLoad, Load, PointLoad, Temperature
from plate_plugin.model.places import Placed
from plate_plugin.spec import Polygon, Polyline, Spec, tag_of

MOST_POSITIONS = 2000


class Arrangement(Spec, frozen=True, kw_only=True):
    """How a case's loads may be arranged. The envelope covers every way.

    With a `pattern` of polygons or groups, they act on any choice of those areas. With a `path`,
    they are drawn at its first point and move along it by `step`, without turning.
    """

    pattern: Annotated[tuple[Polygon | str | int, ...], msgspec.Meta(min_length=1)] | None = None
    path: Polyline | None = None
    step: dim.Size | None = None

    def check(self) -> None:
        if self.pattern and (self.path or self.step):
            raise InputError("a pattern goes with no path or step; give each its own load case")
        if self.pattern:
            return
        if self.path is None:
            raise InputError("give a pattern, or a path and a step")
        if self.step is None:
            raise InputError("the path has no step; give the distance between its positions")
        if not (total := path_length(np.array(self.path))):
            raise InputError("the path has no length; give two different points")
        if total > MOST_POSITIONS * self.step:
            raise InputError(
                f"step = {self.step:g} gives more than {MOST_POSITIONS} positions on a path of "
                f"length {total:g}; make it longer, or check its unit"
            )

    @property
    def areas(self) -> list[Placed]:
        return [
            Placed(polygon=area) if isinstance(area, tuple) else Placed(on=area)
            for area in self.pattern or ()
        ]

    @property
    def stations(self) -> Floats:
        """How far along the path each position is. Its end is always one."""
        assert self.path
        assert self.step
        total = path_length(np.array(self.path))
        return np.append(np.arange(0, total * (1 - 1e-9), self.step), total)

    @property
    def shifts(self) -> Floats:
        """Of the loads at each position, from where they are drawn."""
        points = np.array(self.path)
        reached = np.append(0, np.cumsum(length(np.diff(points, axis=0))))
        return np.column_stack([np.interp(self.stations, reached, x - x[0]) for x in points.T])


def check_arranged(arrangements: Mapping[str, Arrangement], loads: Sequence[Load]) -> None:
    """Refuse an unknown case, and loads that cannot be arranged as their case asks."""
    cases = dict.fromkeys(load.case for load in loads)
    for case in arrangements:
        if case not in cases:
            raise InputError(f"[cases.{case}]: no load has case {case!r}. {suggest(case, cases)}")
    for number, load in enumerate(loads, 1):
        if (own := arrangements.get(load.case)) and (fault := _fault(load, own)):
            kind = "pattern" if own.pattern else "path"
            raise InputError(
                f"load {number} ({tag_of(load)}): case {load.case!r} has a {kind}, {fault}"
            )


def _fault(load: Load, arrangement: Arrangement) -> str | None:
    if isinstance(load, Temperature | Displacement) or (
        arrangement.path and tag_of(load) == "self_weight"
    ):
        return "which is not for this type of load; give the load another case"
    if arrangement.pattern:
        return None
    if not (load.at or load.line or load.polygon):
        return "so the load needs coordinates to move; give it at, line or polygon"
    if isinstance(load, PointLoad | LineLoad) and load.has_moment:
        return "and a moment cannot move; give a pair of forces"
    if isinstance(load, LineLoad) and load.fn:
        return "and fn cannot move; give fx and fy"
    return None
