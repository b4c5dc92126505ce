"""Orthogonal polynomials on [0, 1], which describe curved edges and high-order fields alike."""

import numpy as np

from plate_plugin.arrays import Floats


def scaled_legendre(x: Floats, scale: Floats | float, count: int) -> list[Floats]:
    """`scale^k P_k(x / scale)` for k below `count`: polynomials in both arguments."""
    terms = [np.ones_like(x), x]
    for k in range(1, count - 1):
        terms.append(((2 * k + 1) * x * terms[k] - k * scale**2 * terms[k - 1]) / (k + 1))
    return terms[:count]


def legendre(t: Floats, count: int) -> Floats:
    """The first Legendre polynomials (..., count), scaled to be orthonormal on [0, 1]."""
    return np.stack(scaled_legendre(2 * t - 1, 1.0, count), axis=-1) * _norms(count)


def scaled_lobatto(x: Floats, scale: Floats | float, count: int) -> Floats:
    """The same extension of `lobatto`, with x = 2 t - 1."""
    terms = scaled_legendre(x, scale, count + 2)
    modes = np.stack([terms[k + 2] - scale**2 * terms[k] for k in range(count)], axis=-1)
    return modes / (2 * _norms(count + 1)[1:])


def lobatto(t: Floats, count: int) -> Floats:
    """Polynomials of degree 2, 3, ... that vanish at 0 and 1: the integrals of `legendre` 1, 2, ...

    Run backwards, mode k takes the sign (-1)^k.
    """
    return scaled_lobatto(2 * t - 1, 1.0, count)


def legendre_derivative(count: int) -> Floats:
    """The matrix for which d/dt `legendre(t)` is `legendre(t) @ matrix`."""
    row, column = np.indices((count, count))
    is_term = (column > row) & ((column - row) % 2 == 1)
    return np.where(is_term, 2 * np.outer(_norms(count), _norms(count)), 0)


def _norms(count: int) -> Floats:
    return np.sqrt(2.0 * np.arange(count) + 1)
