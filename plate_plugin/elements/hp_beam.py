"""A rib on the edges of the `hp` element: the element's own weak form, in one dimension.

The rib shares w, u, v and the tilt with its edge, and has rotations of its own at its nodes. The
rate of a field f that ends with the edge is the polynomial for which

    ∫ f' φ ds = [f_node φ] - ∫ f dφ/ds ds

for every φ of its degree. Axes and operators are those of `beam`.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from plate_plugin.arrays import Floats, length, turned_left, unit
from plate_plugin.elements.hp_edges import SHEAR, TURN, EdgeTrace
from plate_plugin.elements.protocol import DRILL, MEMBRANE, TILT, Segments
from plate_plugin.fem.dofs import CellDofs
from plate_plugin.fem.quadrature import gauss
from plate_plugin.polynomials import legendre, legendre_derivative


@dataclass(frozen=True, eq=False)
class HpSegments(Segments):
    trace: EdgeTrace
    centroid: tuple[float, float]
    is_thin: bool

    @property
    def dofs(self) -> CellDofs:
        return self.trace.dofs

    @property
    def degree(self) -> int:
        return self.trace.order

    def speeds(self, points: Floats) -> Floats:
        return length(self.trace.tangents(points))

    def strains(self, points: Floats) -> Floats:
        coefficients: Floats = np.einsum(
            "pm,emcf->epcf", legendre(points, self.degree + 1), self._strains
        )
        return coefficients

    def motion(self, points: Floats) -> Floats:
        trace, speeds = self.trace, self.speeds(points)[..., None]
        along = unit(trace.tangents(points))
        axes = np.stack([along, turned_left(along)], axis=2)
        w = np.broadcast_to(
            trace.values("w", points), (*speeds.shape[:2], trace.dofs.numbers.shape[1])
        )
        moves, tilts = (axes @ trace.operator(field, points) for field in ("displacement", "tilt"))
        slope = trace.rates("w", points) / speeds
        return np.concatenate([moves, w[:, :, None], tilts, slope[:, :, None]], axis=2)

    @cached_property
    def _strains(self) -> Floats:
        """In Legendre's basis: (segment, mode, strain, dof)."""
        trace, (n, z), order = self.trace, self.centroid, self.degree
        t, weights = gauss(order + 1)
        along = unit(trace.tangents(t))[..., None]
        left, speeds = (
            np.stack([-along[:, :, 1], along[:, :, 0]], axis=2),
            self.speeds(t)[..., None],
        )
        tilt, tilt_ends = trace.operator("tilt", t), self._ends(*TILT)
        moves = trace.operator("displacement", t) + z * tilt

        bending = self._rate(tilt, tilt_ends, order)
        vertical, torsion = np.sum(along * bending, axis=2), -np.sum(left * bending, axis=2)
        drift = self._rate(moves, self._ends(*MEMBRANE) + z * tilt_ends, order - 1)
        spin = np.sum(left * drift, axis=2, keepdims=True)
        lateral = -self._rate(spin, self._ends(DRILL), order)[:, :, 0]
        # Only to the degree that the plate can follow, or an offset would stiffen it.
        axial = np.sum(along * drift, axis=2) + n * self._truncated(lateral)
        shear = trace.modes(SHEAR, t) / speeds * (not self.is_thin)
        strains = np.stack([axial, vertical, lateral, torsion, shear], axis=2)
        return self._without_rigid_strain(
            np.einsum("mp,epcf->emcf", legendre(t, order + 1).T * weights, strains)
        )

    def _ends(self, *names: str) -> Floats:
        """The nodes' dofs of these names: (1, end, name, dof)."""
        return np.stack([self.trace.picking(name)[:2] for name in names], axis=1)[None]

    def _rate(self, values: Floats, ends: Floats, degree: int) -> Floats:
        """The weak derivative by s of values at the Gauss points, at those points again."""
        t, weights = gauss(self.degree + 1)
        basis = legendre(t, degree + 1)
        at_ends = legendre(np.array([0.0, 1.0]), degree + 1).T * [-1, 1]
        inside = (basis @ legendre_derivative(degree + 1)).T * weights
        moments = np.einsum("mp,epcf->emcf", at_ends, ends) - np.einsum(
            "mp,epcf->emcf", inside, values
        )
        rates: Floats = np.einsum("pm,emcf->epcf", basis, moments) / self.speeds(t)[..., None, None]
        return rates

    def _truncated(self, values: Floats) -> Floats:
        t, weights = gauss(self.degree + 1)
        basis = legendre(t, self.degree)
        return basis @ (basis.T * weights) @ values

    def _without_rigid_strain(self, strains: Floats) -> Floats:
        """On a curve θ cannot follow a rigid turn exactly, so the first node's is taken off."""
        trace, order = self.trace, self.degree
        if not trace.bulges.any():
            return strains
        x, y = np.concatenate(
            [0 * trace.chords[:, None], trace.chords[:, None], trace.bulges], 1
        ).transpose(2, 0, 1)
        t, weights = gauss(order)
        rightwards = -turned_left(unit(trace.tangents(t))) * length(trace.chords)[:, None, None]
        turns = legendre(t, order).T * weights @ rightwards
        pick = trace.picking
        rotations = {
            TILT[0]: -x @ pick("w") + turns[..., 0] @ pick(TURN),
            TILT[1]: -y @ pick("w") + turns[..., 1] @ pick(TURN),
            DRILL: x @ pick("v") - y @ pick("u"),
        }
        for name, rotation in rotations.items():
            spurious = strains @ (rotation + pick(name).sum(axis=0))[:, None, :, None]
            strains = strains - spurious * pick(name)[0]
        return strains
