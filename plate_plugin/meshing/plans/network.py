"""Curves cut wherever they meet, so that they share their vertices and their common stretches."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import shapely
from numpy.typing import NDArray

from plate_plugin.arrays import Floats, Ints, cross, length, unit
from plate_plugin.meshing.plans.curves import Curve

Shapes: TypeAlias = NDArray[Any]  # of shapely's geometries

_SAG = 0.05  # of the tolerance: how closely chords stand for a curve in searches
_ROUNDS = 8
_CUSP = 0.02  # radians


class Step(NamedTuple):
    piece: int
    is_forward: bool


class Face(NamedTuple):
    """An area that no piece divides. Its first ring is the outer one."""

    polygon: shapely.Polygon
    rings: list[list[Step]]


@dataclass(frozen=True, eq=False)
class Network:
    """`pieces` that meet only at their `ends` (k, 2), which are numbers of `vertices`.

    `paths` has the pieces of each curve that was given, and `vertex_of` the vertex of each point.
    `shifts` (curve, 2) is how far the ends of each curve were moved.
    """

    vertices: Floats
    pieces: list[Curve]
    ends: Ints
    paths: list[list[Step]]
    vertex_of: Ints
    shifts: Floats
    tolerance: float

    @cached_property
    def chords(self) -> list[Floats]:
        return [piece.chords(_SAG * self.tolerance) for piece in self.pieces]

    @cached_property
    def lines(self) -> Shapes:
        return np.array([shapely.LineString(chords) for chords in self.chords], object)

    def faces(self, pieces: Iterable[int]) -> list[Face]:
        """The areas that these pieces enclose."""
        chosen, starting = sorted(pieces), {}
        for piece in chosen:
            chords = self.chords[piece]
            starting[*chords[0], *chords[1]] = Step(piece, True)
            starting[*chords[-1], *chords[-2]] = Step(piece, False)

        def steps(ring: shapely.LinearRing) -> list[Step]:
            return [starting[key] for a, b in pairwise(ring.coords) if (key := a + b) in starting]

        polygons = shapely.get_parts(shapely.polygonize(self.lines[chosen]))
        return [Face(p, [steps(ring) for ring in (p.exterior, *p.interiors)]) for p in polygons]


class Tangle(Exception):
    """Curves run so close together at this place that they cannot be told apart."""


def arrange(curves: Sequence[Curve], points: Floats, tolerance: float, firm: int = 0) -> Network:
    """The network in which all that lies within `tolerance` is one.

    Later curves give way to earlier ones, and the first `firm` curves to none of the others.
    """
    network, is_blunted = _cut(curves, points, tolerance, firm), False
    for _ in range(_ROUNDS):
        found = _meetings(network)
        if not is_blunted and not len(found):
            found, is_blunted = _partings(network, firm), True
        if not len(found):
            return network
        network = _cut_again(network, found, firm)
    raise Tangle(found[0])


def _cut_again(network: Network, places: Floats, firm: int) -> Network:
    points = np.vstack([network.vertices[network.vertex_of], places])
    finer = _cut(network.pieces, points, network.tolerance, _firm_pieces(network, firm))

    def steps(piece: int, is_forward: bool) -> list[Step]:
        path = finer.paths[piece]
        return path if is_forward else [Step(k, not forward) for k, forward in path[::-1]]

    return replace(
        finer,
        paths=[[own for step in path for own in steps(*step)] for path in network.paths],
        vertex_of=finer.vertex_of[: len(network.vertex_of)],
        shifts=network.shifts,
    )


def _firm_pieces(network: Network, firm: int) -> int:
    return 1 + max((step.piece for path in network.paths[:firm] for step in path), default=-1)


def _cut(curves: Sequence[Curve], points: Floats, tolerance: float, firm: int) -> Network:
    """The curves cut at each other's ends and at the points."""
    tips = np.array([curve.points[[0, -1]] for curve in curves])
    places = np.vstack([*tips, points])
    leaders, vertex_of = np.unique(_leaders(places, tolerance), return_inverse=True)
    vertices, tip_vertices = places[leaders], vertex_of[: 2 * len(curves)].reshape(-1, 2)

    lines = shapely.STRtree([shapely.LineString(c.chords(_SAG * tolerance)) for c in curves])
    vertex, curve = lines.query(shapely.points(vertices), "dwithin", tolerance)
    passes = (tip_vertices[curve] != vertex[:, None]).all(axis=1)
    passes &= tip_vertices[curve, 0] != tip_vertices[curve, 1]
    vertex, curve = vertex[passes], curve[passes]
    # A vertex goes onto the curves that pass by it, which would otherwise get a kink.
    yields = (leaders[vertex] >= 2 * firm) | (curve < firm)
    for own, passing in _grouped(vertex[yields], curve[yields]).items():
        vertices[own] = _onto([curves[k] for k in sorted(passing)], vertices[own], tolerance)

    pieces: list[Curve] = []
    ends: list[tuple[int, int]] = []
    known: dict[frozenset[int], list[int]] = defaultdict(list)

    def step(part: Curve, start: int, end: int) -> Step:
        rivals = known[frozenset((start, end))]
        for rival in rivals:
            if _coincide(part, pieces[rival], tolerance):
                return Step(rival, ends[rival][0] == start)
        rivals.append(len(pieces))
        pieces.append(part)
        ends.append((start, end))
        return Step(rivals[-1], True)

    on_curve, paths = _grouped(curve, vertex), []
    for k, (first, last) in enumerate(tip_vertices.tolist()):
        inner = on_curve.get(k, [])
        between = (
            sorted(zip(curves[k].nearest(vertices[inner]), inner, strict=True)) if inner else []
        )
        stops = [(0.0, first), *between, (1.0, last)] if first != last else []
        paths.append(
            [
                step(_part(curves[k], low, high, vertices[[start, end]]), start, end)
                for (low, start), (high, end) in pairwise(stops)
            ]
        )
    return Network(
        vertices,
        pieces,
        np.array(ends, int).reshape(-1, 2),
        paths,
        vertex_of[2 * len(curves) :],
        length(vertices[tip_vertices] - tips),
        tolerance,
    )


def _leaders(places: Floats, tolerance: float) -> Ints:
    """For each place, the first within reach that has not given way to another itself."""
    points, leaders = np.asarray(shapely.points(places)), np.arange(len(places))
    own, other = shapely.STRtree(points).query(points, "dwithin", tolerance)
    for place, earlier in sorted(_grouped(own[other < own], other[other < own]).items()):
        leaders[place] = min((k for k in earlier if leaders[k] == k), default=place)
    return leaders


def _grouped(keys: Ints, values: Ints) -> dict[int, list[int]]:
    groups = defaultdict(list)
    for key, value in zip(keys.tolist(), values.tolist(), strict=True):
        groups[key].append(value)
    return groups


def _onto(curves: list[Curve], place: Floats, tolerance: float) -> Floats:
    """The place moved onto the first curve, and along that to where the next one crosses it."""

    def foot(curve: Curve, point: Floats) -> tuple[Floats, Floats]:
        t = curve.nearest(point[None])
        return curve.at(t)[0], unit(curve.tangents(t))[0]

    start, along = foot(curves[0], place)
    for curve in curves[1:]:
        other, direction = foot(curve, start)
        height, sine = cross(other - start, direction), cross(along, direction)
        if abs(height) < tolerance * abs(sine) and abs(sine) > 1e-3:
            return foot(curves[0], start + height / sine * along)[0]
    return start


def _part(curve: Curve, low: float, high: float, ends: Floats) -> Curve:
    if curve.is_line or high - low < 1e-9:
        return Curve.line(ends)
    return curve.part(low, high).between(ends)


def _coincide(first: Curve, second: Curve, tolerance: float) -> bool:
    """Whether two curves with the same ends are one."""
    if first.is_line and second.is_line:
        return True
    samples = first.at(np.array([0.25, 0.5, 0.75]))
    return bool(length(second.at(second.nearest(samples)) - samples).max() <= tolerance)


def _meetings(network: Network) -> Floats:
    """The places where pieces cross or touch, other than at their ends."""
    lines, ends = network.lines, network.ends
    if not len(lines):
        return np.zeros((0, 2))
    a, b = shapely.STRtree(lines).query(lines, "dwithin", network.tolerance / 2)
    a, b = a[a < b], b[a < b]
    places, pair = shapely.get_coordinates(
        shapely.intersection(lines[a], lines[b]), return_index=True
    )
    is_end = (network.vertices[ends[a[pair]]] == places[:, None]).all(axis=2).any(axis=1)
    is_end &= (network.vertices[ends[b[pair]]] == places[:, None]).all(axis=2).any(axis=1)
    # Curves that pass close by between their ends touch, as a round opening may touch a wall.
    grazing = np.setdiff1d(np.arange(len(a)), pair)
    touches = shapely.get_coordinates(shapely.shortest_line(lines[a[grazing]], lines[b[grazing]]))
    return np.vstack([places[~is_end], touches[::2]])


def _partings(network: Network, firm: int) -> Floats:
    """The places where pieces that leave a vertex at a tangent come out of each other's reach.

    Up to there they become one, since no cell fits into a cusp.
    """
    pieces, reach = network.pieces, 0.9 * network.tolerance
    firm = _firm_pieces(network, firm)
    t = np.linspace(0, 1, 1001) ** 2
    places = []
    for tips in _grouped(network.ends.ravel(), np.arange(network.ends.size)).values():
        for (a, a_end), (b, b_end) in combinations([divmod(tip, 2) for tip in tips], 2):
            if b < firm or a == b or (pieces[a].is_line and pieces[b].is_line):
                continue
            if length(pieces[a].leaving(a_end) - pieces[b].leaving(b_end)) < _CUSP:
                along = pieces[a].at(1 - t if a_end else t)
                is_apart = shapely.distance(shapely.points(along), network.lines[b]) > reach
                places.append(along[max(int(is_apart.argmax()) - 1, 0)])
    return np.reshape(places, (-1, 2))
