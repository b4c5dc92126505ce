"""What an element is: named dofs, and operators from them to fields at given points.

Every operator has the axes (cell, point, component, dof). The cell axis has length one where
all the cells of a batch are alike.

The rotation of the normal is held as the vector `tilt = (du/dz, dv/dz) = (ry, -rx)`, which in a
thin plate is minus the slope of w. Curvature is its symmetric gradient.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, Protocol, TypeAlias

import numpy as np

from plate_plugin.arrays import Floats, cross
from plate_plugin.fem.reference import ReferenceCell

Field: TypeAlias = Literal[
    "deflection",  # w
    "slope",  # the gradient of w
    "tilt",
    "displacement",  # u, v
    "core_tilt",  # of the line that joins a sandwich's faces
    "strain",  # of the reference surface: x, y, xy
    "curvature",
    "shear",  # xz, yz
    "core_curvature",
]

TILT = ("tilt_x", "tilt_y")
BENDING = ("w", *TILT)
MEMBRANE = ("u", "v")
CORE = ("core_x", "core_y")  # the core's tilt less the faces'
TWIST = "twist"


class Dof(NamedTuple):
    """One unknown of a cell: at its corner or side number `place`, or inside it."""

    name: str
    site: Literal["corner", "side", "inside"]
    place: int = 0


@dataclass(frozen=True, eq=False)
class CellMapping:
    """Cells of one shape (cell, corner, 2), and natural points (cell, point, 2) in them.

    Either cell axis may have length one.
    """

    shape: ReferenceCell
    corners: Floats
    points: Floats

    @classmethod
    def at_positions(
        cls, shape: ReferenceCell, corners: Floats, positions: Floats
    ) -> "CellMapping":
        """One position (cell, 2) in each cell, with everything measured from its first corner."""
        return cls(shape, corners - corners[:, :1], shape.natural(corners, positions)[:, None])

    @cached_property
    def linear(self) -> Floats:
        return self.shape.linear(self.points)

    @cached_property
    def positions(self) -> Floats:
        return self.linear[:, :, 0] @ self.corners

    @cached_property
    def _tangents(self) -> tuple[Floats, Floats]:
        return self.linear[:, :, 1] @ self.corners, self.linear[:, :, 2] @ self.corners

    @cached_property
    def jacobian(self) -> Floats:
        """Area per natural area (cell, point)."""
        return cross(*self._tangents)

    @cached_property
    def inverse(self) -> Floats:
        """The matrices (cell, point, 2, 2) from natural derivatives to x and y ones."""
        xi, eta = self._tangents
        adjugate = np.stack([eta[..., 1], -xi[..., 1], -eta[..., 0], xi[..., 0]], axis=-1)
        return (adjugate / self.jacobian[..., None]).reshape(*xi.shape, 2)

    def gradient(self, functions: Floats) -> Floats:
        """The x and y derivatives (cell, point, 2, function) of shape functions."""
        return self.inverse @ functions[:, :, 1:]


class Element(Protocol):
    """An interpolation. Stiffness, mass and loads are integrals of its operators."""

    @property
    def strains(self) -> tuple[Field, ...]:
        """The fields that store energy."""

    @property
    def degree(self) -> int:
        """The degree of the rule that integrates the stiffness."""

    @property
    def is_best_at_centres(self) -> bool:
        """Whether its strains are most accurate at the centre, or else at the inner points."""

    def dofs(self, shape: ReferenceCell) -> tuple[Dof, ...]: ...

    def operator(self, field: Field, at: CellMapping) -> Floats: ...


def corner_dofs(names: Sequence[str], shape: ReferenceCell) -> tuple[Dof, ...]:
    return tuple(Dof(name, "corner", i) for i in range(shape.sides) for name in names)


def stacked(element: Element, fields: Sequence[Field], at: CellMapping) -> Floats:
    """The operator of several fields, their components one after the other."""
    return joined([element.operator(field, at) for field in fields], axis=2)


def joined(operators: Sequence[Floats], axis: int) -> Floats:
    """Operators side by side along `axis`, whether or not each varies from cell to cell."""
    if len(operators) == 1:
        return operators[0]
    cells = max(len(operator) for operator in operators)
    return np.concatenate([np.broadcast_to(op, (cells, *op.shape[1:])) for op in operators], axis)


def padded(operator: Floats, before: int = 0, after: int = 0) -> Floats:
    """The operator with zero columns for dofs that it does not depend on."""
    count = operator.shape[-1]
    result = np.zeros((*operator.shape[:-1], before + count + after))
    result[..., before : before + count] = operator
    return result
