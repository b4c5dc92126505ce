"""What an element is: named dofs, and operators from them to fields at given points.

Every operator has the axes (cell, point, component, dof). The cell axis has length one where
all the cells of a batch are alike.

The rotation of the normal is held as the vector `tilt = (du/dz, dv/dz) = (ry, -rx)`, which in a
thin plate is minus the slope of w. Curvature is its symmetric gradient.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias

import numpy as np

from plate_plugin.arrays import Floats, Ints, turned_left
from plate_plugin.fem.constraints import ConstraintRows
from plate_plugin.fem.dofs import CellDofs, Dof
from plate_plugin.fem.mapping import CellMapping
from plate_plugin.fem.reference import ReferenceCell

if TYPE_CHECKING:
    from plate_plugin.elements.space import Space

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

HOFF_STRAINS: tuple[Field, ...] = ("curvature", "shear", "core_curvature")

TILT = ("tilt_x", "tilt_y")
BENDING = ("w", *TILT)
MEMBRANE = ("u", "v")
CORE = ("core_x", "core_y")  # the core's tilt less the faces'
TWIST = "twist"
DRILL = "drill"  # a rib's rotation about z

# Where an element's strains are most accurate.
Superconvergence: TypeAlias = Literal["centres", "gauss_points", "everywhere"]


class Component(NamedTuple):
    """A direction in the plate's x and y, or if `follows_edge` along an edge and to its left."""

    vector: tuple[float, ...]
    follows_edge: bool = False

    def on(self, tangents: Floats) -> Floats:
        """The direction where an edge has these unit tangents (..., 2)."""
        if self.follows_edge:
            return self.vector[0] * tangents + self.vector[1] * turned_left(tangents)
        return np.broadcast_to(self.vector, (*tangents.shape[:-1], len(self.vector)))


WHOLE = Component((1.0,))  # of a scalar
ALONG, ACROSS = Component((1.0, 0.0), True), Component((0.0, 1.0), True)
# An edge condition: the components of each field that are zero along the edge.
Held: TypeAlias = Mapping[Field, Sequence[Component]]


class Degrees(NamedTuple):
    """The degrees of the quadrature rules that an element needs."""

    stiffness: int
    load: int = 4  # a linear pressure times w
    mass: int = 6  # w times w
    piece: int = 7  # a linear load times w, on a line or a triangle cut out of the cell


class Segments(ABC):
    """A rib's beam elements. Operators have the axes (segment, point, component, dof).

    Points are fractions along a segment, and the axes are s along it, n to its left and z up.
    """

    @property
    @abstractmethod
    def dofs(self) -> CellDofs: ...

    @property
    @abstractmethod
    def degree(self) -> int:
        """Of the strains."""

    @abstractmethod
    def speeds(self, points: Floats) -> Floats:
        """The length per fraction (segment, point)."""

    @abstractmethod
    def strains(self, points: Floats) -> Floats:
        """The centroid's axial strain, vertical and lateral curvature, twist and shear strain.

        A fibre at (n, z) from the centroid stretches by axial + z vertical + n lateral.
        """

    @abstractmethod
    def motion(self, points: Floats) -> Floats:
        """The edge's displacements along s, n and z, its tilts along s and n, and dw/ds."""


class Element(ABC):
    """An interpolation. Stiffness, mass and loads are integrals of its operators.

    The supports hold w, the tilt and the displacement at the nodes that have those dofs. What
    else they hold is the element's to say.
    """

    order = 3  # of w along a side
    core_names: tuple[str, ...] = CORE  # the dofs that let a sandwich's core shear
    turn_names: tuple[str, ...] = ()  # of the dofs that each side of a hinge has

    @property
    def needs_slope_along_walls(self) -> bool:
        """Whether w stays zero between two held nodes only if its slopes there are held too."""
        return False

    @property
    def has_continuous_slope(self) -> bool:
        """Whether the slope of w is continuous between cells, so that w cannot kink."""
        return False

    @property
    def strains(self) -> tuple[Field, ...]:
        """The fields that store energy."""
        return ("curvature",)

    @property
    @abstractmethod
    def degrees(self) -> Degrees: ...

    @property
    def superconvergence(self) -> Superconvergence:
        return "centres"

    @property
    def rate(self) -> int:
        """The power of the cell size that the error in a smooth w goes as."""
        return 2

    @abstractmethod
    def dofs(self, shape: ReferenceCell) -> tuple[Dof, ...]: ...

    @abstractmethod
    def operator(self, field: Field, at: CellMapping) -> Floats: ...

    def edge_constraints(self, space: "Space", edges: Ints, held: Held) -> Iterator[ConstraintRows]:
        """What an edge condition holds between the nodes."""
        yield from ()

    def edge_rotations(self, space: "Space") -> Iterator[tuple[Ints, Floats]]:
        """Dofs of edges that a rigid rotation moves, with their values (dof, about x, y and z)."""
        yield from ()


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
