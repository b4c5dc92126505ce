"""The 12-term rectangle of Adini, Clough and Melosh: non-conforming, with error O(h²) in w."""

from plate_plugin.arrays import Floats
from plate_plugin.elements.dkm import Dkm
from plate_plugin.elements.protocol import BENDING, Degrees, Field
from plate_plugin.elements.rectangle import PolynomialRectangle
from plate_plugin.fem.mapping import CellMapping


class Acm(PolynomialRectangle):
    names = BENDING
    exponents = (*((i, j) for i in range(4) for j in range(4 - i)), (3, 1), (1, 3))

    @property
    def degrees(self) -> Degrees:
        return Degrees(4)

    def operator(self, field: Field, at: CellMapping) -> Floats:
        # The polynomial's slope jumps between cells, and edge moments that work on it fail the
        # patch test. The discrete Kirchhoff tilt has the same dofs and is continuous.
        return Dkm().operator(field, at) if field == "tilt" else super().operator(field, at)
