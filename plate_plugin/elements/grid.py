"""Values between the nodes of a finite-difference grid: bilinear, from the four around.

This gives a difference scheme its loads and its probes. Its strains reach beyond one cell, so they
are not an element's to give.
"""

from dataclasses import dataclass

import numpy as np

from plate_plugin.arrays import Floats
from plate_plugin.elements.protocol import (
    BENDING,
    CORE,
    HOFF_STRAINS,
    Degrees,
    Element,
    Field,
    corner_dofs,
)
from plate_plugin.fem.dofs import Dof
from plate_plugin.fem.mapping import CellMapping
from plate_plugin.fem.reference import ReferenceCell

# The components of each field, from a node's w, tilt and core dofs.
_FROM_NODE: dict[Field, list[list[int]]] = {
    "deflection": [[1, 0, 0, 0, 0]],
    "tilt": [[0, 1, 0, 0, 0], [0, 0, 1, 0, 0]],
    "core_tilt": [[0, 1, 0, 1, 0], [0, 0, 1, 0, 1]],
}


@dataclass(frozen=True)
class GridCell(Element):
    has_core: bool

    @property
    def degrees(self) -> Degrees:
        return Degrees(2)

    @property
    def strains(self) -> tuple[Field, ...]:
        return HOFF_STRAINS if self.has_core else ("curvature",)

    @property
    def _names(self) -> tuple[str, ...]:
        return BENDING + CORE if self.has_core else BENDING

    def dofs(self, shape: ReferenceCell) -> tuple[Dof, ...]:
        return corner_dofs(self._names, shape)

    def operator(self, field: Field, at: CellMapping) -> Floats:
        """field = Σ N field_node"""
        from_node = np.array(_FROM_NODE[field], dtype=float)[:, : len(self._names)]
        return np.kron(at.linear[:, :, :1], from_node)
