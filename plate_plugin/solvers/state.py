"""What an analysis hands over. Arrays that depend on the load have the load case as last axis."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from plate_plugin.arrays import Bools, Floats, Ints
from plate_plugin.elements.protocol import CellMapping, Field
from plate_plugin.fem.reference import ReferenceCell
from plate_plugin.mesh.plate_mesh import PlateMesh
from plate_plugin.model.model import ElementName, Model
from plate_plugin.sections.law import SectionLaw


class StrainBatch(NamedTuple):
    """Unsmoothed strains (cell, point, row, case). `at` measures from each cell's first corner."""

    cells: Ints
    section: int
    at: CellMapping
    strains: Floats


class Interpolation(Protocol):
    """Turns the values of the dofs (dof, case) into fields."""

    @property
    def strains(self) -> tuple[Field, ...]: ...

    @property
    def has_membrane(self) -> bool: ...

    @property
    def has_core(self) -> bool: ...

    @property
    def is_best_at_centres(self) -> bool: ...

    @property
    def section_of_cell(self) -> Ints: ...

    def strain_batches(
        self, points_in: Callable[[ReferenceCell], Floats], values: Floats
    ) -> Iterator[StrainBatch]:
        """The strains of every cell at the natural points `points_in(shape)`."""

    def at_points(
        self, fields: Sequence[Field], cells: Ints, points: Floats, values: Floats
    ) -> Floats:
        """The fields at one point in each of `cells`: (point, component, case)."""

    def at_nodes(self, names: Sequence[str], values: Floats) -> Floats:
        """The named dofs (node, name, case), zero where the plate has none."""


class Jumps(NamedTuple):
    is_barrier: Bools  # by edge: nothing is smoothed across it
    is_crossed: Bools  # by cell: a line load runs through it, so its own strains are poor
    is_wall: Bools  # by edge: w is held along it


class Concentrated(NamedTuple):
    """Loads at points, among them the quadrature points of lines and of cut cells."""

    cases: Ints
    cells: Ints
    points: Floats
    actions: Floats  # fz, the moments that work on tilt x and y, then fx and fy
    extents: Floats  # the stretch of a line that each stands for, as a vector


class SupportForces(NamedTuple):
    name: str
    centre: Floats
    resultant: Floats  # (fx fy fz mx my mz about the centre, case)
    pairs: Ints  # the edges that it lies along
    nodes: Ints  # where it acts, in rising order; a foundation has none
    nodal: Floats  # (node, fx fy fz mx my, case)
    is_columns: bool  # whether each of those nodes is a point support of its own


class RibForces(NamedTuple):
    """Forces (segment, end, case). Of `V`, `T` and a thick rib's others only the mean is sound."""

    name: str
    pairs: Ints
    is_thin: bool
    height: float  # of its centroid above the reference surface
    N: Floats
    V: Floats
    M: Floats  # about the rib's own centroid
    T: Floats
    lateral_shear: Floats


class SingularPoints(NamedTuple):
    """Points where moments and shear forces, or only the latter, have no finite value."""

    points: Floats
    cause: str
    remedy: str
    only_shear: bool = False
    case: str | None = None  # None: in every case


@dataclass(frozen=True, eq=False)
class Solution:
    model: Model
    mesh: PlateMesh
    element: ElementName
    unknowns: int
    interpolation: Interpolation
    laws: tuple[SectionLaw, ...]
    values: Floats
    temperatures: Floats | None  # (cell, top and bottom, case)
    bedding: Floats  # the foundation's stiffness under each cell
    # By case, the pressure on whole cells: at the cell's first corner, and its gradient.
    pressures: Mapping[int, Floats]
    concentrated: Concentrated  # all the other loads
    jumps: Jumps
    load: Floats  # (fx fy fz mx my mz about the origin, case)
    balance: Floats  # (case,)
    supports: tuple[SupportForces, ...]
    ribs: tuple[RibForces, ...]
    singular_points: tuple[SingularPoints, ...]
    warnings: tuple[str, ...]
