"""Thin rectangles whose w is a polynomial, fixed by its derivatives at the four corners."""

from dataclasses import dataclass
from functools import cache
from typing import ClassVar

import numpy as np

from plate_plugin.arrays import Floats
from plate_plugin.elements.protocol import Element, Field, corner_dofs
from plate_plugin.fem.dofs import Dof
from plate_plugin.fem.mapping import CellMapping
from plate_plugin.fem.reference import SQUARE, ReferenceCell

Orders = tuple[tuple[int, int], ...]

# The natural derivative that each dof of a corner stands for.
_CORNER_DERIVATIVES = ((0, 0), (1, 0), (0, 1), (1, 1))


@dataclass(frozen=True)
class PolynomialRectangle(Element):
    """`grid_angle` (radians) gives the axes that the mesh's rectangles share."""

    grid_angle: float = 0.0

    names: ClassVar[tuple[str, ...]]
    exponents: ClassVar[Orders]

    @property
    def needs_slope_along_walls(self) -> bool:
        return True

    def dofs(self, shape: ReferenceCell) -> tuple[Dof, ...]:
        return corner_dofs(self.names, shape)

    def operator(self, field: Field, at: CellMapping) -> Floats:
        """w = Σ c ξ^i η^j, tilt = -∇w and curvature = -(w,xx; w,yy; 2 w,xy)."""
        half_sides = SQUARE.linear(SQUARE.centre)[:, 1:] @ at.corners
        # The sides are orthogonal, so each one over its squared length is a natural gradient.
        xi, eta = np.moveaxis(half_sides / np.sum(half_sides**2, axis=2, keepdims=True), 1, 0)
        orders: Orders
        chain: Floats
        if field == "deflection":
            orders, chain = ((0, 0),), np.ones((1, 1, 1))
        elif field == "curvature":
            orders = ((2, 0), (0, 2), (1, 1))
            chain = -np.stack([_dyad(xi, xi), _dyad(eta, eta), 2 * _dyad(xi, eta)], axis=-1)
        else:
            orders = ((1, 0), (0, 1))
            chain = {"slope": 1, "tilt": -1}[field] * np.stack([xi, eta], axis=-1)
        natural = _monomials(self.exponents, orders, at.points) @ _basis(self.exponents)
        operator = chain[:, None] @ natural
        by_corner = operator.reshape(len(operator), -1, len(self.names))
        return (by_corner @ self._to_natural(half_sides)).reshape(-1, *operator.shape[1:])

    def _to_natural(self, half_sides: Floats) -> Floats:
        """From a corner's w, tilt and twist in the grid's axes to its natural derivatives."""
        cos, sin = np.cos(self.grid_angle), np.sin(self.grid_angle)
        in_grid = half_sides @ np.array([[cos, -sin], [sin, cos]])
        matrix = np.zeros((len(half_sides), 4, 4))
        matrix[:, 0, 0] = 1
        matrix[:, 1:3, 1:3] = -half_sides
        matrix[:, 3, 3] = _dyad(in_grid[:, 0], in_grid[:, 1])[:, 2]
        return matrix[:, : len(self.names), : len(self.names)]


def _dyad(a: Floats, b: Floats) -> Floats:
    """The symmetric part of the outer product, as a strain: x, y and twice xy."""
    return np.column_stack([a * b, a[:, 0] * b[:, 1] + a[:, 1] * b[:, 0]])


def _monomials(exponents: Orders, orders: Orders, points: Floats) -> Floats:
    """Derivatives of the given orders of each monomial (..., order, monomial)."""
    t = points
    zero, one = np.zeros_like(t), np.ones_like(t)
    table = np.array(
        [[one, t, t * t, t * t * t], [zero, one, 2 * t, 3 * t * t], [zero, zero, 2 * one, 6 * t]]
    )
    (m, n), (i, j) = np.array(orders).T[:, :, None], np.array(exponents).T
    derivatives: Floats = np.moveaxis(table[..., 0][m, i] * table[..., 1][n, j], (0, 1), (-2, -1))
    return derivatives


@cache
def _basis(exponents: Orders) -> Floats:
    """The monomial coefficients of the shape functions, which are exact multiples of 1/16."""
    count = len(exponents)
    at_corners = _monomials(exponents, _CORNER_DERIVATIVES[: count // 4], SQUARE.corners)
    return np.round(16 * np.linalg.inv(at_corners.reshape(count, count))) / 16
