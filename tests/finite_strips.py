"""Buckling of a prismatic assembly of flat walls under uniform stress, by finite strips."""

from itertools import pairwise

import numpy as np
from scipy.linalg import eigh


def buckling_stress(walls, held, length, E, nu, strips=6):
    """The least over 1 to 12 half waves. A wall is (start, end, thickness), with points y + i z.

    The points `held` cannot move along z.
    """
    nodes, pieces = {}, []
    for start, end, thickness in walls:
        points = np.round(np.linspace(complex(start), complex(end), strips + 1), 9)
        numbers = [nodes.setdefault(point, len(nodes)) for point in points]
        pieces += [(pair, points[1] - points[0], thickness) for pair in pairwise(numbers)]
    free = np.setdiff1d(np.arange(4 * len(nodes)), [4 * nodes[point] + 2 for point in held])
    stresses = []
    for waves in range(1, 13):
        matrices = np.zeros((2, 4 * len(nodes), 4 * len(nodes)))
        for pair, vector, thickness in pieces:
            dofs = (4 * np.array(pair)[:, None] + np.arange(4)).ravel()
            own = _strip(vector, thickness, waves * np.pi / length, E, nu)
            matrices[:, dofs[:, None], dofs] += own
        elastic, geometric = matrices[:, free[:, None], free]
        stresses.append(1 / eigh(geometric, elastic, eigvals_only=True)[-1])
    return min(stresses)


def _strip(vector, thickness, k, E, nu):
    """On each node's u (a cosine along the strip), y, z and rotation (sines)."""
    b, (t, weights) = abs(vector), np.polynomial.legendre.leggauss(4)
    t, weights = (t + 1) / 2, weights * b / 2
    u, v, w = np.zeros((3, 4, 8))  # the coefficients of 1, t, t² and t³
    u[:2, [0, 4]] = v[:2, [1, 5]] = [[1, 0], [-1, 1]]
    w[:, [2, 3, 6, 7]] = [[1, 0, 0, 0], [0, b, 0, 0], [-3, -2 * b, 3, -b], [2, b, -2, b]]

    def at(field, order=0):
        return np.polynomial.polynomial.polyval(
            t, np.polynomial.polynomial.polyder(field, order, 1 / b)
        )

    law = E / (1 - nu**2) * np.array([[1, nu, 0], [nu, 1, 0], [0, 0, (1 - nu) / 2]])
    strain = np.array([-k * at(u), at(v, 1), at(u, 1) + k * at(v)])
    curvature = np.array([k * k * at(w), -at(w, 2), -2 * k * at(w, 1)])
    slopes = k * np.array([at(u), at(v), at(w)])

    def integral(operator, moduli):
        return np.einsum("aip,ab,bjp,p->ij", operator, moduli, operator, weights)

    elastic = thickness * integral(strain, law) + thickness**3 / 12 * integral(curvature, law)
    turn, (cos, sin) = np.eye(4), (vector.real / b, vector.imag / b)
    turn[1:3, 1:3] = [[cos, sin], [-sin, cos]]
    turn = np.kron(np.eye(2), turn)
    return turn.T @ np.array([elastic, thickness * integral(slopes, np.eye(3))]) @ turn
