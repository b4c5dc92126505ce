"""Continuous quadratic vector fields in the plane, and a bending element with one added.

The tilt of every bending element is quadratic along its sides. In-plane displacements of the same
order can follow it, so an offset or an eccentric rib adds no false stiffness.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from plate_plugin.arrays import Floats, Ints
from plate_plugin.elements.protocol import (
    MEMBRANE,
    Degrees,
    Element,
    Field,
    Held,
    Superconvergence,
    corner_dofs,
    padded,
)
from plate_plugin.elements.space import Space
from plate_plugin.fem.constraints import ConstraintRows
from plate_plugin.fem.dofs import Dof
from plate_plugin.fem.mapping import CellMapping
from plate_plugin.fem.reference import SQUARE, ReferenceCell
from plate_plugin.mesh.turns import edge_tangents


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
    """(u; v) = Σ N (u; v)_node + Σ bubble (u; v)_bubble"""
    return _vector(at.shape.quadratic(at.points)[:, :, 0])


def quadratic_strain(at: CellMapping) -> Floats:
    """(u,x; v,y; u,y + v,x)"""
    dx, dy = np.moveaxis(at.gradient(at.shape.quadratic(at.points)), 2, 0)
    operator = np.zeros((*dx.shape[:-1], 3, 2 * dx.shape[-1]))
    operator[..., 0, 0::2] = operator[..., 2, 1::2] = dx
    operator[..., 1, 1::2] = operator[..., 2, 0::2] = dy
    return operator


@dataclass(frozen=True)
class WithMembrane(Element):
    """A bending element together with the displacements of its reference surface."""

    bending: Element

    @property
    def strains(self) -> tuple[Field, ...]:
        return ("strain", *self.bending.strains)

    @property
    def degrees(self) -> Degrees:
        return self.bending.degrees._replace(stiffness=max(4, self.bending.degrees.stiffness))

    @property
    def superconvergence(self) -> Superconvergence:
        return self.bending.superconvergence

    @property
    def has_continuous_slope(self) -> bool:
        return self.bending.has_continuous_slope

    @property
    def rate(self) -> int:
        return self.bending.rate

    @property
    def needs_slope_along_walls(self) -> bool:
        return self.bending.needs_slope_along_walls

    def dofs(self, shape: ReferenceCell) -> tuple[Dof, ...]:
        return (*self.bending.dofs(shape), *quadratic_dofs(MEMBRANE, shape))

    def operator(self, field: Field, at: CellMapping) -> Floats:
        if field in ("displacement", "strain"):
            operator = quadratic_strain(at) if field == "strain" else quadratic_vector(at)
            return padded(operator, before=len(self.bending.dofs(at.shape)))
        count = len(quadratic_dofs(MEMBRANE, at.shape))
        return padded(self.bending.operator(field, at), after=count)

    def edge_constraints(self, space: Space, edges: Ints, held: Held) -> Iterator[ConstraintRows]:
        yield from self.bending.edge_constraints(space, edges, held)
        entities, tangents = space.dof_map.edge_entities(edges), edge_tangents(space.mesh, edges)
        for component in held.get("displacement", ()):
            yield space.component_rows([MEMBRANE], entities, component.on(tangents))
