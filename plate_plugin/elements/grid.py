"""Values between the nodes of a finite-difference grid: bilinear, from the four around.

This gives a difference scheme its loads and its probes. Its strains reach beyond one cell, so they
are not an element's to give.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from plate_plugin.arrays import Floats
from plate_plugin.elements.protocol import (
    BENDING,
    CORE,
    CellMapping,
    Dof,
    Field,
    corner_dofs,
)
from plate_plugin.fem.reference import ReferenceCell

# The components of each field, from a node's w, tilt and core dofs.
_FROM_NODE: dict[Field, list[list[int]]] = {
    "deflection": [[1, 0, 0, 0, 0]],
    "tilt": [[0, 1, 0, 0, 0], [0, 0, 1, 0, 0]],
    "core_tilt": [[0, 1, 0, 1, 0], [0, 0, 1, 0, 1]],
}


@dataclass(frozen=True)
class GridCell:
    strains: tuple[Field, ...]

    degree: ClassVar[int] = 2
    is_best_at_centres: ClassVar[bool] = True

    @property
    def _names(self) -> tuple[str, ...]:
        return BENDING + CORE if "core_curvature" in self.strains else BENDING

    def dofs(self, shape: ReferenceCell) -> tuple[Dof, ...]:
        return corner_dofs(self._names, shape)

    def operator(self, field: Field, at: CellMapping) -> Floats:
        from_node = np.array(_FROM_NODE[field], dtype=float)[:, : len(self._names)]
        return np.kron(at.linear[:, :, :1], from_node)
