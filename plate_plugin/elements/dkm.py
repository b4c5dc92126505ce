"""Katili's discrete Kirchhoff-Mindlin quadrilateral and triangle, DKMQ and DKMT.

The tilt is linear, plus a parabola along each side. Each side is a Timoshenko beam, which fixes
the height of its parabola and its shear strain. With no shear flexibility these are DKQ and DKT.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from plate_plugin.arrays import Floats, length
from plate_plugin.elements.protocol import (
    BENDING,
    Degrees,
    Element,
    Field,
    corner_dofs,
    joined,
)
from plate_plugin.fem.dofs import Dof
from plate_plugin.fem.mapping import CellMapping
from plate_plugin.fem.reference import ReferenceCell, product


class _Sides(NamedTuple):
    lengths: Floats  # (cell, side, 1)
    tangents: Floats  # (cell, side, 2)
    parabola: Floats  # (cell, side, dof): the tilt along the side at its middle, less linear
    shear: Floats  # (cell, side, dof)


@dataclass(frozen=True, eq=False)
class Dkm(Element):
    """`flexibility` is the section's D and the inverse of its S, or None for a thin plate."""

    flexibility: tuple[Floats, Floats] | None = None

    @property
    def degrees(self) -> Degrees:
        return Degrees(2)

    @property
    def strains(self) -> tuple[Field, ...]:
        return ("curvature",) if self.flexibility is None else ("curvature", "shear")

    def dofs(self, shape: ReferenceCell) -> tuple[Dof, ...]:
        return corner_dofs(BENDING, shape)

    def operator(self, field: Field, at: CellMapping) -> Floats:
        """tilt = Σ N tilt_node + Σ P t height_side, curvature = sym ∇tilt and ∇w = γ - tilt."""
        sides = self._sides(at.corners)
        if field == "deflection":
            return _deflection(sides, at)
        if field == "shear":
            return _shear(sides, at)
        if field == "slope":
            return _shear(sides, at) - self.operator("tilt", at)

        functions = joined([at.linear, at.shape.side_bubbles(at.points)], axis=3)
        x, y = _tilt_amplitudes(sides)
        if field == "tilt":
            return np.stack([functions[:, :, 0] @ x, functions[:, :, 0] @ y], axis=2)
        dx, dy = np.moveaxis(at.gradient(functions), 2, 0)
        return np.stack([dx @ x, dy @ y, dy @ x + dx @ y], axis=2)

    def _sides(self, corners: Floats) -> _Sides:
        cells, count = corners.shape[:2]
        vectors = np.roll(corners, -1, axis=1) - corners
        lengths = length(vectors)[..., None]
        tangents = vectors / lengths

        # The mean shear strain along each side, were the tilt linear.
        start = np.arange(count)
        end = np.roll(start, -1)
        mismatch = np.zeros((cells, count, count, 3))
        mismatch[:, start, start] = np.concatenate([-1 / lengths, tangents / 2], axis=-1)
        mismatch[:, start, end] = np.concatenate([1 / lengths, tangents / 2], axis=-1)

        phi = 12 * self._bending_over_shear(tangents)[..., None] / lengths**2
        by_bending = mismatch.reshape(cells, count, -1) / (1 + phi)
        return _Sides(lengths, tangents, -1.5 * by_bending, phi * by_bending)

    def _bending_over_shear(self, tangents: Floats) -> Floats:
        if self.flexibility is None:
            return np.zeros(tangents.shape[:-1])
        bending, compliance = self.flexibility
        c, s = tangents[..., 0], tangents[..., 1]
        along = np.stack([c * c, s * s, 2 * c * s], axis=-1)
        ratio: Floats = np.sum(along @ bending * along, axis=-1)
        ratio *= np.sum(tangents @ compliance * tangents, axis=-1)
        return ratio


def _tilt_amplitudes(sides: _Sides) -> tuple[Floats, Floats]:
    """For tilt x and y, the factors (cell, function, dof) of corner and side functions."""
    cells, count, dofs = sides.parabola.shape
    corner = np.arange(count)
    amplitudes = np.zeros((2, cells, 2 * count, dofs))
    for axis in (0, 1):
        amplitudes[axis][:, corner, 3 * corner + 1 + axis] = 1
        amplitudes[axis][:, count:] = sides.tangents[..., axis, None] * sides.parabola
    return amplitudes[0], amplitudes[1]


def _shear(sides: _Sides, at: CellMapping) -> Floats:
    """γ = J⁻ᵀ Σ l γ_side W, with the lowest Nédélec vectors W."""
    vectors = at.inverse @ at.shape.side_vectors(at.points)
    return vectors @ (sides.lengths * sides.shear)[:, None]


def _deflection(sides: _Sides, at: CellMapping) -> Floats:
    """Exact for quadratics on any cell, and each side's own cubic along that side."""
    linear = at.linear[:, :, 0, :, None]
    reach = at.positions[:, :, None] - at.corners[:, None]
    quadratic = joined([linear, -linear * reach / 2], axis=3)
    cubics = product(at.shape.side_bubbles(at.points), at.shape.side_coordinates(at.points))
    cubic = cubics[:, :, 0] @ (-sides.lengths * sides.parabola / 6)
    return (quadratic.reshape(cubic.shape) + cubic)[:, :, None]
