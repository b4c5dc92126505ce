"""The bicubic Hermite rectangle of Bogner, Fox and Schmit: conforming, with error O(h⁴) in w."""

from plate_plugin.elements.protocol import BENDING, TWIST, Degrees, Superconvergence
from plate_plugin.elements.rectangle import PolynomialRectangle


class Bfs(PolynomialRectangle):
    names = (*BENDING, TWIST)
    exponents = tuple((i, j) for i in range(4) for j in range(4))

    @property
    def degrees(self) -> Degrees:
        return Degrees(6)

    @property
    def superconvergence(self) -> Superconvergence:
        return "gauss_points"

    @property
    def has_continuous_slope(self) -> bool:
        return True

    @property
    def rate(self) -> int:
        return 4
