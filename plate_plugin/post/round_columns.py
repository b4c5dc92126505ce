"""The results in which it shows that a polygon stands for a round column's footprint.

Only the shear force feels the polygon, and only near the face: with n sides, the difference from a
circle falls as the nth power of the distance from the axis.
"""

from collections.abc import Iterator

import numpy as np

from plate_plugin.arrays import length, path_length
from plate_plugin.diagnostics.diagnostic import Diagnostic
from plate_plugin.diagnostics.of_results import ShearAtRoundColumn
from plate_plugin.mesh.locate import foot_on_segments
from plate_plugin.model.footprints import SIDES
from plate_plugin.model.model import Model
from plate_plugin.post.columns import Head
from plate_plugin.spec import Polyline

_AT_THE_FACE, _OF_EXTREMES = 0.02, 0.007  # the most that Q differs from a circle's


def check_round_columns(model: Model, heads: list[Head]) -> Iterator[Diagnostic]:
    if not (heads := [head for head in heads if head.column.diameter]):
        return
    centres = np.array([head.centre for head in heads])
    diameters = np.array([head.column.diameter for head in heads], dtype=float)
    # Within this factor of the radius, the difference may exceed a quarter of the tolerance.
    reach = (4 * _AT_THE_FACE / model.tolerance) ** (1 / SIDES)

    def is_on_a_face(point: tuple[float, float]) -> bool:
        radii = 2 * length(centres - point) / diameters
        return bool(np.any((1 / reach < radii) & (radii < reach)))

    def is_narrow_at_a_face(line: Polyline, width: float, half_band: float) -> bool:
        points = np.array(line, dtype=float)
        legs = np.stack([points[:-1], points[1:]])[:, length(np.diff(points, axis=0)) > 0]
        gaps = foot_on_segments(centres[:, None], *legs)[1].min(axis=1) - half_band
        return bool(np.any((width < reach * diameters) & (2 * gaps < reach * diameters)))

    names = [f"probe {name!r}" for name, at in model.probes.items() if is_on_a_face(at)]
    for name, line in model.cuts.items():
        if is_narrow_at_a_face(line, path_length(np.array(line, dtype=float)), 0):
            names.append(f"cut {name!r}")
    for name, strip in model.strips.items():
        if is_narrow_at_a_face(strip.line, strip.width, strip.width / 2):
            names.append(f"strip {name!r}")
    if names and model.tolerance < _AT_THE_FACE:
        yield ShearAtRoundColumn(tuple(names), SIDES, _AT_THE_FACE)
    if model.tolerance < _OF_EXTREMES:
        yield ShearAtRoundColumn(("its extremes",), SIDES, _OF_EXTREMES)
