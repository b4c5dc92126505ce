"""The least and greatest value of each field, wherever in a cell they lie."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from plate_plugin.arrays import Floats, Ints, length
from plate_plugin.diagnostics.singular import Singularity
from plate_plugin.errors import as_point
from plate_plugin.fem.reference import SQUARE
from plate_plugin.post.fields import SHEAR_FIELDS
from plate_plugin.post.response import Response
from plate_plugin.sections import DISCRETE_FIELDS
from plate_plugin.sections.failure import RESERVE, reserve
from plate_plugin.spec import Point

_STEPS = np.linspace(-1, 1, 5)
_GRID = np.stack(np.meshgrid(_STEPS, _STEPS), axis=-1).reshape(-1, 2)
_ZOOMS = 6
_NEGLIGIBLE = 1e-3  # of the largest field of its kind, which a name's first letter gives


@dataclass(frozen=True)
class Extreme:
    """A field's range. An end that sits on a singular point grows as the mesh is refined."""

    min: float
    max: float
    min_at: Point
    max_at: Point
    min_singularity: Singularity | None = None
    max_singularity: Singularity | None = None
    # Beside an end that is singular: the extreme a thickness or more from every singular point.
    min_regular: float | None = None
    max_regular: float | None = None
    min_regular_at: Point | None = None
    max_regular_at: Point | None = None

    def regular(self, side: str) -> tuple[float, Point]:
        """The regular "min" or "max", and its place."""
        name = side if getattr(self, f"{side}_regular") is None else f"{side}_regular"
        return getattr(self, name), getattr(self, f"{name}_at")

    def end(self, side: str) -> dict[str, Any]:
        """All that belongs to "min" or to "max", by its name here."""
        return {name: value for name, value in vars(self).items() if name.startswith(side)}


def find_extremes(response: Response, is_stressed: Callable[[], bool]) -> dict[str, Extreme]:
    sheet, nodal = response.sheet, response.nodal
    peaks = {
        (name, sign): _highest(sign * values)
        for name, values in nodal.items()
        if name not in DISCRETE_FIELDS and not np.isnan(values).all()
        for sign in (-1, 1)
    }
    # A peak between nodes lies in a cell around the highest of them.
    around = np.unique(sheet.incidence[list(peaks.values())].indices)
    natural = np.tile(_GRID, (len(around), 1))
    cells = around.repeat(len(_GRID))
    _, between = _fields_at(response, cells, natural)
    # Then once more, three times as finely, around each field's best point so far.
    best = np.unique([_highest(sign * between[name]) for name, sign in peaks])
    natural = np.clip(natural[best, None] + _GRID / 3, -1, 1).reshape(-1, 2)
    points, between = _fields_at(response, cells[best].repeat(len(_GRID)), natural)

    scales: dict[str, float] = {}
    for (name, _), vertex in peaks.items():
        scales[name[0]] = max(scales.get(name[0], 0), abs(nodal[name][vertex]))
    scales["Q"] = max(scales["Q"], scales["M"] / sheet.mesh.span)

    def peak(name: str, sign: int) -> tuple[float, Point, Singularity | None]:
        vertex = peaks[name, sign]
        value, point = nodal[name][vertex], sheet.points[vertex]
        best = _highest(sign * between[name])
        inside, where = between[name][best], points[best]
        if name == "w" and (value or sign * inside > 1e-9 * scales["w"]):
            inside, where = _deflection_peak(response, sheet.incidence[[vertex]].indices, sign)
        if sign * (inside - value) > 1e-9 * abs(value):
            value, point = inside, where
        singularity = None
        if sign * value > _NEGLIGIBLE * scales.get(name[0], 0):
            singularity = _singular_peak(response, name, sign * nodal[name], vertex)
        return float(value), as_point(point), singularity if singularity and is_stressed() else None

    extremes = {}
    for name in dict.fromkeys(name for name, _ in peaks):
        (low, low_at, below), (high, high_at, above) = peak(name, -1), peak(name, 1)
        extremes[name] = Extreme(low, high, low_at, high_at, below, above)
    if RESERVE in extremes:
        # A singular point is known by what grows there, which is the ratio.
        worst = max((e for n, e in extremes.items() if n.endswith("_ratio")), key=lambda e: e.max)
        extremes[RESERVE] = replace(
            extremes[RESERVE],
            min=float(reserve(worst.max)),
            min_at=worst.max_at,
            min_singularity=worst.max_singularity,
        )
    return extremes


def _fields_at(
    response: Response, cells: Ints, natural: Floats
) -> tuple[Floats, dict[str, Floats]]:
    """Points from their coordinates in the square, which spans a triangle too, and their fields."""
    points = (SQUARE.linear(natural)[:, :1] @ response.mesh.corners[cells])[:, 0]
    return points, response.fields_at(cells, points)


def _singular_peak(
    response: Response, field: str, heights: Floats, vertex: int
) -> Singularity | None:
    """The singular point under a field's highest vertex, if the field stands out there."""
    sheet = response.sheet
    rings = 2 if response.problem.space.element.superconvergence == "centres" else 1
    # Smoothing moves the peak of a shear force up to a patch away from its cause.
    spread = 2.3 if field in SHEAR_FIELDS else 1
    reach = (rings + 0.5) * np.sqrt(sheet.cell_areas[vertex]) * spread
    found = response.singularity_near(field, sheet.points[vertex], reach)
    if found is None:
        return None
    distances = length(sheet.points - found.at)
    around = heights[(distances > reach) & (distances < 2 * reach)]
    return None if np.any(around > (1 - 1e-3) * heights[vertex]) else found


def _deflection_peak(response: Response, cells: Ints, sign: int) -> tuple[float, Floats]:
    """Close in on the peak in each cell: w is known far better than a coarse search finds it."""
    corners, every = response.mesh.corners[cells], np.arange(len(cells))
    best = np.zeros((len(cells), 1, 2))
    for zoom in range(_ZOOMS):
        natural = np.clip(best + _GRID / 3**zoom, -1, 1)
        points = SQUARE.linear(natural)[:, :, 0] @ corners
        heights = sign * response.deflection(cells.repeat(len(_GRID)), points.reshape(-1, 2))
        best = natural[every, np.argmax(heights.reshape(len(cells), -1), axis=1), None]
    return sign * float(heights.max()), points.reshape(-1, 2)[np.argmax(heights)]


def _highest(values: Floats) -> int:
    return int(np.argmax(np.nan_to_num(values, nan=-np.inf)))
