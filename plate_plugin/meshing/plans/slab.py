"""The part of a network that lies on the plate, and its geometry for gmsh."""

import numpy as np
import shapely

from plate_plugin.arrays import Bools, Floats, Ints
from plate_plugin.meshing.controls import Guides
from plate_plugin.meshing.jobs import Plan, PlanCurve, RawGroup
from plate_plugin.meshing.plans.network import Face, Network, Shapes
from plate_plugin.meshing.plans.regions import middles


class Slab:
    """The plate's faces, with the pieces and vertices that bound them or lie inside them."""

    def __init__(self, network: Network, faces: list[Face]) -> None:
        self.network, self.faces = network, faces
        self._polygons = np.array([face.polygon for face in faces], object)
        self._points = np.asarray(shapely.points(network.vertices))
        bounding = [step.piece for face in faces for ring in face.rings for step in ring]
        sides = np.bincount(bounding, minlength=len(network.pieces))
        self.is_rim: Bools = sides == 1
        self._face_of_piece = self._face_of(middles(network.lines), sides == 0)
        self.has_piece: Bools = (sides > 0) | (self._face_of_piece >= 0)
        self.is_inner: Bools = self.has_piece & ~self.is_rim
        is_end = np.isin(np.arange(len(network.vertices)), network.ends[self.has_piece])
        self._face_of_vertex = self._face_of(self._points, ~is_end)
        self.has_vertex: Bools = is_end | (self._face_of_vertex >= 0)

    @property
    def pinches(self) -> Ints:
        """The vertices that the rim passes more than once."""
        return np.flatnonzero(np.bincount(self.network.ends[self.is_rim].ravel()) > 2)

    def plan(
        self,
        factor: float,
        size: float | None,
        guides: Guides,
        groups: list[RawGroup],
        warnings: list[str],
    ) -> Plan:
        """The geometry with its lengths multiplied by `factor`. Tags are numbers plus one."""
        network = self.network
        area = float(shapely.area(self._polygons).sum()) * factor**2
        perimeter = float(shapely.length(network.lines[self.is_rim]).sum()) * factor
        points = network.vertices * factor
        low, high = np.sort(points[self.has_vertex], axis=0)[[0, -1]]
        span = float(np.hypot(*(high - low)))
        size = min(size or 4 * area / perimeter / guides.cells_across, span)
        # gmsh's tolerances are absolute, and site coordinates are far away.
        origin = low if np.hypot(*low) > 10 * span else np.zeros(2)
        curves = {}
        for k in np.flatnonzero(self.has_piece).tolist():
            piece, (start, end) = network.pieces[k], (network.ends[k] + 1).tolist()
            curves[k + 1] = PlanCurve(
                start, end, piece.points[1:-1] * factor - origin, piece.weights
            )
        return Plan(
            origin=np.append(origin, 0.0),
            points={k + 1: points[k] - origin for k in np.flatnonzero(self.has_vertex).tolist()},
            curves=curves,
            surfaces=[
                [[k + 1 if is_forward else -k - 1 for k, is_forward in ring] for ring in face.rings]
                for face in self.faces
            ],
            hosts=(self._face_of_vertex + 1, self._face_of_piece + 1),
            area=area,
            size=size,
            edges_per_circle=guides.edges_per_circle,
            is_coarse=guides.of_loads is not None,
            point_sizes=np.minimum(self._clearances(size / factor, guides) * factor, size),
            groups=groups,
            warnings=warnings,
        )

    def _face_of(self, points: Shapes, is_asked: Bools) -> Ints:
        """The face that each point lies in, of those that are asked for; else -1."""
        face, point = shapely.STRtree(points[is_asked]).query(self._polygons, "contains")
        faces = np.full(len(points), -1)
        faces[np.flatnonzero(is_asked)[point]] = face
        return faces

    def _clearances(self, reach: float, guides: Guides) -> Floats:
        """The cell size that the nearest other vertex or piece, or a tight curve, asks for."""
        network, pieces = self.network, np.flatnonzero(self.has_piece)
        vertices = np.flatnonzero(self.has_vertex)
        points = self._points[vertices]
        shapes = np.concatenate([network.lines[pieces], points])
        ends = np.vstack([network.ends[pieces], np.column_stack([vertices, vertices])])
        point, shape = shapely.STRtree(shapes).query(points, "dwithin", reach)
        is_other = (ends[shape] != vertices[point, None]).all(axis=1)
        point, shape = point[is_other], shape[is_other]
        sizes = np.full(len(network.vertices), np.inf)
        np.minimum.at(sizes, vertices[point], shapely.distance(points[point], shapes[shape]))
        turns = np.array([network.pieces[k].turn for k in pieces]) / (2 * np.pi)
        edges = shapely.length(network.lines[pieces]) / np.maximum(
            turns * guides.edges_per_circle, 1
        )
        np.minimum.at(sizes, network.ends[pieces], edges[:, None])
        return sizes
