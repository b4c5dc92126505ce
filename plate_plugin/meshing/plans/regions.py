"""The area that the lines of a layer enclose."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import shapely

from plate_plugin.arrays import Bools, Floats, Ints, length
from plate_plugin.mesh.topology import components
from plate_plugin.meshing.plans.network import Face, Network, Shapes, Step

Trace: TypeAlias = list[list[Step]]  # the paths of the curves of one stroke


class Gap(Exception):
    """Lines that should close do not. The arguments are the ends on both sides of the gap."""


@dataclass(frozen=True, eq=False)
class Region:
    """The faces that are filled, and a point in each of those that are holes."""

    polygons: Shapes
    holes: Floats

    def covers(self, points: Shapes) -> Bools:
        inside = shapely.STRtree(points).query(self.polygons, "intersects")[1]
        return np.isin(np.arange(len(points)), inside)


def region_of(network: Network, traces: Sequence[Trace], *, is_solid: bool) -> Region:
    """What the strokes enclose, alone or together.

    Shapes that touch or overlap add up. One that lies clear inside another is a hole in it,
    unless the region `is_solid`.
    """
    pieces = {step.piece for trace in traces for step in steps_of(trace)}
    faces = network.faces(pieces)
    inner_points = shapely.point_on_surface(np.array([face.polygon for face in faces], object))
    shells = [shapely.Polygon(face.polygon.exterior) for face in faces]
    is_drawn = _are_drawn(network, traces, faces, inner_points)
    shell, face = shapely.STRtree(inner_points).query(np.array(shells, object), "contains")
    depth = np.bincount(face[is_drawn[shell]], minlength=len(faces))
    is_filled = depth > 0 if is_solid else depth % 2 == 1
    region = Region(
        np.array([face.polygon for face in faces], object)[is_filled],
        shapely.get_coordinates(inner_points[(depth > 0) & ~is_filled]),
    )

    # A line may overshoot a corner, and a solid area may be marked inside.
    used = {step.piece for face in faces for ring in face.rings for step in ring}
    paths = ([step.piece for step in path] for trace in traces for path in trace)
    loose = np.array([k for path in paths if used.isdisjoint(path) for k in path], int)
    if is_solid:
        loose = loose[~region.covers(middles(network.lines[loose]))]
    if len(loose):
        raise _gap(network, np.array(sorted(pieces)), loose)
    return region


def steps_of(trace: Trace) -> list[Step]:
    return [step for path in trace for step in path]


def middles(lines: Shapes) -> Shapes:
    points: Shapes = shapely.line_interpolate_point(lines, 0.5, normalized=True)
    return points


def ring_of(network: Network, trace: Trace) -> Floats | None:
    """The chords of a stroke that ends where it starts."""
    runs = [network.chords[piece][:: 1 if forward else -1] for piece, forward in steps_of(trace)]
    return np.vstack(runs) if runs and np.array_equal(runs[0][0], runs[-1][-1]) else None


def _are_drawn(
    network: Network, traces: Sequence[Trace], faces: list[Face], inner_points: Shapes
) -> Bools:
    """Which faces are meant, and not just left over between closed shapes, as a courtyard is."""
    pieces = [step.piece for face in faces for ring in face.rings for step in ring]
    cluster = components(len(network.vertices), network.ends[pieces])[network.ends[:, 0]]
    of_face = cluster[[face.rings[0][0].piece for face in faces]]
    tree, is_drawn = shapely.STRtree(inner_points), np.zeros(len(faces), bool)
    of_open_strokes = set()
    for trace in traces:
        own = [step.piece for step in steps_of(trace)]
        if (ring := ring_of(network, trace)) is None:
            of_open_strokes.update(own)
        else:
            inside = tree.query(shapely.Polygon(ring), "intersects")
            is_drawn[inside[np.isin(of_face[inside], cluster[own])]] = True
    is_bordered = [any(step.piece in of_open_strokes for step in f.rings[0]) for f in faces]
    is_drawn[np.flatnonzero(is_bordered)] = True
    return is_drawn


def _gap(network: Network, pieces: Ints, loose: Ints) -> Gap:
    """The narrowest gap between a free end of the loose pieces and any other free end."""
    free = np.flatnonzero(np.bincount(network.ends[pieces].ravel()) == 1)
    own = np.intersect1d(free, network.ends[loose])
    if not len(own) or len(free) < 2:
        return Gap(network.vertices[own[0] if len(own) else network.ends[loose[0], 0]])
    widths = length(network.vertices[own, None] - network.vertices[free])
    widths[own[:, None] == free] = np.inf
    first, second = np.unravel_index(widths.argmin(), widths.shape)
    return Gap(network.vertices[own[first]], network.vertices[free[second]])
