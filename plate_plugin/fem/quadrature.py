"""Quadrature rules on the line. Each reference cell makes its own from them."""

from functools import cache
from typing import NamedTuple

import numpy as np

from plate_plugin.arrays import Floats


class QuadratureRule(NamedTuple):
    points: Floats
    weights: Floats


@cache
def gauss(count: int) -> QuadratureRule:
    """The Gauss-Legendre rule on [0, 1], exact to degree 2 count - 1."""
    points, weights = np.polynomial.legendre.leggauss(count)
    return QuadratureRule((points + 1) / 2, weights / 2)
