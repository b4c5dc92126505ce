"""A rib's segment: a Timoshenko beam on the nodes of one mesh edge, tied to them rigidly.

Its axes are s along the edge, n to the left and z up. Its axial displacement shares the edge's
quadratic bubble with the plate. Sideways it is a cubic, with a rotation about z that is its own.
Operators have the axes (segment, point, component, dof).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from plate_plugin.arrays import Floats, Ints, length, turned_left, unit
from plate_plugin.elements.protocol import BENDING, DRILL, MEMBRANE, Segments
from plate_plugin.fem.dofs import CellDofs, DofMap

END_DOFS = (*BENDING, *MEMBRANE, DRILL)
# A segment's dofs are those of its start, those of its end, and the edge's two bubbles.
_COUNT = 2 * len(END_DOFS) + 2

AXIAL, VERTICAL, LATERAL, TORSION, SHEAR = range(5)


@dataclass(frozen=True, eq=False)
class BeamSegments(Segments):
    """Beams between `pairs` of nodes, with their centroid at (n, z) from the mesh edge.

    `bending_over_shear` is EI / GA, or zero for a thin beam.
    """

    dof_map: DofMap
    pairs: Ints
    centroid: tuple[float, float]
    bending_over_shear: float

    @cached_property
    def vectors(self) -> Floats:
        return np.diff(self.dof_map.mesh.points[self.pairs], axis=1)[:, 0]

    @cached_property
    def dofs(self) -> CellDofs:
        dof_map = self.dof_map
        edges = dof_map.edge_entities(self.dof_map.mesh.find_edges(self.pairs))
        ends = [dof_map.number(name, nodes) for nodes in self.pairs.T for name in END_DOFS]
        return CellDofs(np.column_stack(ends + [dof_map.number(name, edges) for name in MEMBRANE]))

    @property
    def degree(self) -> int:
        return 1

    def speeds(self, points: Floats) -> Floats:
        return self._lengths[:, 0].repeat(len(points), axis=1)

    def strains(self, points: Floats) -> Floats:
        t, span = points[:, None], self._lengths
        n, z = self.centroid
        tilt, drill, u = self._along("tilt_x"), self._ends(DRILL), self._along("u")
        roll, v = self._across("tilt_x"), self._across("u")

        vertical = (tilt[1] - tilt[0] + (4 - 8 * t) * self._parabola) / span
        chord = (v[1] - v[0] + z * (roll[1] - roll[0])) / span
        lateral = -((6 - 12 * t) * chord + (6 * t - 4) * drill[0] + (6 * t - 2) * drill[1]) / span
        stretch = (u[1] - u[0] + (4 - 8 * t) * self._bubble) / span
        # Only the mean: a sideways offset would otherwise stiffen the plate's linear v.
        axial = stretch + z * vertical - n * (drill[1] - drill[0]) / span
        torsion = -(roll[1] - roll[0]) / span
        return _components(axial, vertical, lateral, torsion, self._shear)

    def motion(self, points: Floats) -> Floats:
        t, span = points[:, None], self._lengths
        bubble = 4 * t * (1 - t)

        def linear(ends: tuple[Floats, Floats]) -> Floats:
            return (1 - t) * ends[0] + t * ends[1]

        tilts = self._along("tilt_x")
        tilt = linear(tilts) + bubble * self._parabola
        sag = (tilts[1] - tilts[0]) / 8 + (1 - 2 * t) * self._parabola / 6
        return _components(
            linear(self._along("u")) + bubble * self._bubble,
            linear(self._across("u")),
            linear(self._ends("w")) + span * bubble * sag,
            tilt,
            linear(self._across("tilt_x")),
            self._shear - tilt,
        )

    @cached_property
    def _lengths(self) -> Floats:
        return length(self.vectors)[:, None, None]

    @cached_property
    def phi(self) -> Floats:
        """Each segment's flexibility in shear over that in bending."""
        return 12 * self.bending_over_shear / self._lengths**2

    @cached_property
    def _parabola(self) -> Floats:
        w, tilt = self._ends("w"), self._along("tilt_x")
        return -1.5 * ((w[1] - w[0]) / self._lengths + (tilt[0] + tilt[1]) / 2) / (1 + self.phi)

    @property
    def _shear(self) -> Floats:
        return -self.phi * self._parabola / 1.5

    @property
    def _bubble(self) -> Floats:
        return self._picking(_COUNT - 2, unit(self.vectors))

    def _along(self, x_name: str) -> tuple[Floats, Floats]:
        return self._ends(x_name, unit(self.vectors))

    def _across(self, x_name: str) -> tuple[Floats, Floats]:
        return self._ends(x_name, turned_left(unit(self.vectors)))

    def _ends(self, name: str, direction: Floats | None = None) -> tuple[Floats, Floats]:
        """A dof at each end, or a component of the vector whose x dof is `name`."""
        factors = np.ones((len(self.vectors), 1)) if direction is None else direction
        first = END_DOFS.index(name)
        return self._picking(first, factors), self._picking(first + len(END_DOFS), factors)

    def _picking(self, first: int, factors: Floats) -> Floats:
        rows = np.zeros((len(factors), 1, _COUNT))
        rows[:, 0, first : first + factors.shape[1]] = factors
        return rows


def _components(*rows: Floats) -> Floats:
    return np.stack(np.broadcast_arrays(*rows), axis=2)
