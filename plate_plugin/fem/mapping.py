"""The mapping from a reference cell onto cells of the mesh, which may be curved."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from plate_plugin.arrays import Floats, cross
from plate_plugin.fem.reference import ReferenceCell
from plate_plugin.fem.triangle_basis import hierarchical, with_derivatives


@dataclass(frozen=True, eq=False)
class CellMapping:
    """x(ξ) = Σ corner N(ξ) + Σ bulge L(ξ) for cells of one shape, at natural points ξ.

    `corners` is (cell, corner, 2) and `points` (cell, point, 2); either cell axis may have length
    one. Curved triangles have `bulges` (cell, side, mode, 2), the factors of each side's modes L.
    """

    shape: ReferenceCell
    corners: Floats
    points: Floats
    bulges: Floats | None = None

    @classmethod
    def at_positions(
        cls, shape: ReferenceCell, corners: Floats, positions: Floats, bulges: Floats | None = None
    ) -> "CellMapping":
        """One position (cell, 2) in each cell, with everything measured from its first corner."""
        targets = (positions - corners[:, 0])[:, None]
        is_affine = shape.sides == 3 and bulges is None
        start = np.broadcast_to(shape.corners[0] if is_affine else shape.centre, targets.shape)
        at = cls(shape, corners - corners[:, :1], start, bulges)
        for _ in range(30):
            miss, (along_xi, along_eta) = targets - at.positions, at.tangents
            step = np.stack([cross(miss, along_eta), cross(along_xi, miss)], axis=-1)
            step /= at.jacobian[..., None]
            at = at.moved_to(at.points + step)
            # Newton's method squares the error, so this step has left only round-off.
            if is_affine or np.all(np.abs(step) < 1e-8):
                break
        return at

    def moved_to(self, points: Floats) -> "CellMapping":
        """The same cells at other natural points."""
        return replace(self, points=points)

    @cached_property
    def linear(self) -> Floats:
        return self.shape.linear(self.points)

    @cached_property
    def _geometry(self) -> tuple[Floats, Floats]:
        """Shape functions, and the vectors (cell, function, 2) that they multiply."""
        if self.bulges is None:
            return self.linear, self.corners
        degree = self.bulges.shape[2] + 1
        functions = with_derivatives(hierarchical(degree)[:, : 3 * degree], self.points, degree)
        return functions, np.hstack([self.corners, self.bulges.reshape(len(self.corners), -1, 2)])

    @cached_property
    def positions(self) -> Floats:
        functions, vectors = self._geometry
        return functions[:, :, 0] @ vectors

    @cached_property
    def tangents(self) -> tuple[Floats, Floats]:
        """dx/dξ and dx/dη (cell, point, 2)."""
        functions, vectors = self._geometry
        return functions[:, :, 1] @ vectors, functions[:, :, 2] @ vectors

    @cached_property
    def jacobian(self) -> Floats:
        """Area per natural area (cell, point)."""
        return cross(*self.tangents)

    @cached_property
    def inverse(self) -> Floats:
        """The matrices (cell, point, 2, 2) from natural derivatives to x and y ones."""
        xi, eta = self.tangents
        adjugate = np.stack([eta[..., 1], -xi[..., 1], -eta[..., 0], xi[..., 0]], axis=-1)
        return (adjugate / self.jacobian[..., None]).reshape(*xi.shape, 2)

    def gradient(self, functions: Floats) -> Floats:
        """The x and y derivatives (cell, point, 2, function) of shape functions."""
        return self.inverse @ functions[:, :, 1:]
