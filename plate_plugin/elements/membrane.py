"""Continuous quadratic vector fields in the plane, and a bending element with one added.

The tilt of every bending element is quadratic along its sides. In-plane displacements of the same
order can follow it, so an offset or an eccentric rib adds no false stiffness.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from plate_plugin.arrays import Floats
from plate_plugin.elements.protocol import (
    MEMBRANE,
    CellMapping,
    Dof,
    Element,
    Field,
    corner_dofs,
    padded,
)
from plate_plugin.fem.reference import SQUARE, ReferenceCell


def quadratic_dofs(names: Sequence[str], shape: ReferenceCell) -> tuple[Dof, ...]:
    """Values at the corners, and the heights of bubbles on the sides and inside."""
    sides = [Dof(name, "side", i) for i in range(shape.sides) for name in names]
    inside = [Dof(name, "inside") for name in names if shape is SQUARE]
    return (*corner_dofs(names, shape), *sides, *inside)


def _vector(values: Floats) -> Floats:
    """The operator of a plane vector whose components each follow `values` (..., function)."""
    operator = np.zeros((*values.shape[:-1], 2, 2 * values.shape[-1]))
    operator[..., 0, 0::2] = operator[..., 1, 1::2] = values
    return operator


def quadratic_vector(at: CellMapping) -> Floats:
    return _vector(at.shape.quadratic(at.points)[:, :, 0])


def quadratic_strain(at: CellMapping) -> Floats:
    dx, dy = np.moveaxis(at.gradient(at.shape.quadratic(at.points)), 2, 0)
    operator = np.zeros((*dx.shape[:-1], 3, 2 * dx.shape[-1]))
    operator[..., 0, 0::2] = operator[..., 2, 1::2] = dx
    operator[..., 1, 1::2] = operator[..., 2, 0::2] = dy
    return operator


@dataclass(frozen=True)
class WithMembrane:
    """A bending element together with the displacements of its reference surface."""

    bending: Element

    @property
    def strains(self) -> tuple[Field, ...]:
        return ("strain", *self.bending.strains)

    @property
    def degree(self) -> int:
        return max(4, self.bending.degree)

    @property
    def is_best_at_centres(self) -> bool:
        return self.bending.is_best_at_centres

    def dofs(self, shape: ReferenceCell) -> tuple[Dof, ...]:
        return (*self.bending.dofs(shape), *quadratic_dofs(MEMBRANE, shape))

    def operator(self, field: Field, at: CellMapping) -> Floats:
        if field in ("displacement", "strain"):
            operator = quadratic_strain(at) if field == "strain" else quadratic_vector(at)
            return padded(operator, before=len(self.bending.dofs(at.shape)))
        count = len(quadratic_dofs(MEMBRANE, at.shape))
        return padded(self.bending.operator(field, at), after=count)
