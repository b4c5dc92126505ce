"""What a column's head is designed for: its forces, the moments at its faces, and punching."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from plate_plugin.arrays import Floats, Ints, turned_left, unit
from plate_plugin.fem.quadrature import gauss
from plate_plugin.mesh.clip import clip_polygon
from plate_plugin.mesh.locate import locate
from plate_plugin.model.supports import Column
from plate_plugin.post.cuts import component
from plate_plugin.post.response import Response
from plate_plugin.problem.bearings import punching_perimeter
from plate_plugin.problem.places import Finder, Quadrature
from plate_plugin.problem.problem import Problem

if TYPE_CHECKING:
    from shapely import Polygon

FORCES = ("fz", "mx", "my")
FACES = ("M_south", "M_east", "M_north", "M_west")  # towards the column's own -y, +x, +y and -x
PUNCHING = ("punching_V", "punching_mx", "punching_my")

_POINTS = 8  # on each face


class Head(NamedTuple):
    name: str
    column: Column
    centre: Floats
    axes: Floats
    corners: Floats


class Faces(NamedTuple):
    """Points on the faces: (head, face, point). Off the plate a point has no weight."""

    cells: Ints
    points: Floats
    normals: Floats
    weights: Floats

    @property
    def on_plate(self) -> tuple[Ints, Floats, Floats]:
        """The cells, points and normals that have a weight."""
        is_on = self.weights > 0
        return self.cells[is_on], self.points[is_on], self.normals[is_on]


@dataclass(frozen=True, eq=False)
class ColumnHeads:
    """The columns on the mesh, ready for any load case. Those that share a name are numbered."""

    problem: Problem

    @cached_property
    def heads(self) -> list[Head]:
        names, heads = self.problem.model.support_names, []
        for owner, _, column, footprints in self.problem.bearings.placements:
            if isinstance(column, Column):
                heads += [Head(names[owner], column, *own) for own in zip(*footprints, strict=True)]
        totals, seen = Counter(head.name for head in heads), Counter[str]()
        for index, head in enumerate(heads):
            seen[head.name] += 1
            if totals[head.name] > 1:
                heads[index] = head._replace(name=f"{head.name} {seen[head.name]}")
        return heads

    @cached_property
    def faces(self) -> Faces:
        t, weights = gauss(_POINTS)
        points, normals = np.empty((2, len(self.heads), 4, _POINTS, 2))
        for index, (_, column, centre, axes, corners) in enumerate(self.heads):
            if column.diameter:
                angles = np.pi / 2 * (np.arange(4)[:, None] + t - 1.5)
                normals[index] = np.stack([np.cos(angles), np.sin(angles)], axis=-1) @ axes
                points[index] = centre + column.diameter / 2 * normals[index]
            else:
                sides = (np.roll(corners, -1, axis=0) - corners)[:, None]
                normals[index] = -turned_left(unit(sides))
                points[index] = corners[:, None] + t[:, None] * sides
        mesh = self.problem.mesh
        # A face has a moment where the plate goes on beyond it.
        is_on = locate(mesh, (points + 3 * mesh.slack * normals).reshape(-1, 2)) >= 0
        cells = locate(mesh, points.reshape(-1, 2))
        own = weights * (is_on & (cells >= 0)).reshape(points.shape[:3])
        own /= np.maximum(own.sum(axis=2, keepdims=True), np.finfo(float).tiny)
        return Faces(cells.reshape(own.shape), points, normals, own)

    def face_means(self, values: Floats) -> Floats:
        """From values at the points that have a weight: (head, face), NaN off the plate."""
        weights = self.faces.weights
        terms = np.zeros(weights.shape)
        terms[weights > 0] = values * weights[weights > 0]
        return np.where(weights.any(axis=2), terms.sum(axis=2), np.nan)

    def table(self, response: Response) -> dict[str, dict[str, float]]:
        """By name: `FORCES` on the plate, the mean moment per length at `FACES`, and `PUNCHING`."""
        if not self.heads:
            return {}
        cells, points, normals = self.faces.on_plate
        fields = response.fields_at(cells, points)
        moments = np.column_stack([fields[name] for name in ("Mx", "My", "Mxy")])
        at_faces = self.face_means(component(moments, normals, normals))
        found = zip(
            self.problem.bearings.placements,
            response.evaluator.supports.on_footprints(response.state),
            strict=True,
        )
        forces = np.concatenate(
            [own for placed, own in found if isinstance(placed.support, Column)]
        )
        values = np.hstack([forces, at_faces, forces + self._loads_within(response)]).tolist()
        keys = (*FORCES, *FACES, *PUNCHING)
        return {
            head.name: {key: value for key, value in zip(keys, row, strict=True) if value == value}
            for head, row in zip(self.heads, values, strict=True)
        }

    def _loads_within(self, response: Response) -> Floats:
        """fz, mx and my of the loads inside each perimeter, about its column; NaN with none."""
        totals = np.full((len(self.heads), 3), np.nan)
        loads = response.state.loads
        for index, (perimeter, (cells, points, areas)) in self._perimeters.items():
            import shapely

            is_inside = shapely.contains_xy(perimeter, *loads.concentrated.points.T)
            fz, my, minus_mx = loads.concentrated.actions[is_inside].T[:3]
            forces = np.append(areas * response.pressures(cells, points), fz)
            x, y = (
                np.vstack([points, loads.concentrated.points[is_inside]]) - self.heads[index].centre
            ).T
            totals[index] = forces.sum(), forces @ y - minus_mx.sum(), my.sum() - forces @ x
        return totals

    @cached_property
    def _perimeters(self) -> dict[int, tuple["Polygon", Quadrature]]:
        """At the given distance from the faces, with round corners; and a rule inside each."""
        mesh, found = self.problem.mesh, {}
        degree = self.problem.space.element.order + 1 if self.problem.foundations else 2
        for index, head in enumerate(self.heads):
            if head.column.perimeter is not None:
                import shapely

                shape = punching_perimeter(head.corners, head.column.perimeter)
                cover = clip_polygon(mesh, shapely.get_coordinates(shape)[:-1])
                found[index] = shape, Finder(mesh).area_rule(cover, degree, with_whole=True)
        return found
