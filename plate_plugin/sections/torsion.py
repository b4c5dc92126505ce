"""Saint-Venant torsion of any profile, by boundary elements.

The warping function w is harmonic, and across an edge where the shear modulus jumps by g,
`G dw/dn` jumps by `g q`, with `q = y nx - x ny`. Green's identity then gives, at each point p,

    ∮ g (w - w(p)) d(ln r)/dn ds = ∮ g q ln r ds,        GJ = ∫ G (x² + y²) dA - ∮ g q w ds

for holes, several materials and separate pieces alike. In a thin open profile the two terms of GJ
nearly cancel, so w is a cubic on each panel and near panels are integrated exactly.
Points are complex numbers here.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from plate_plugin.arrays import Floats
from plate_plugin.errors import InputError
from plate_plugin.sections.boundary import Boundary

Complexes: TypeAlias = NDArray[np.complexfloating[Any, Any]]

_NODES_PER_PANEL = 4
_MOST_PANELS = 900
_AGREEMENT = 5e-4
# Facets a turn, and the panels at a corner as a share of the distance to the next corner.
_LEVELS = ((16, 1 / 8), (32, 1 / 32), (64, 1 / 128), (128, 1 / 256), (256, 1 / 512), (512, 1 / 512))
_SHARP_TURN = 0.45  # radians: just more than the coarsest facets turn
# In half panel lengths. Beyond it Gauss's rule is exact to round-off.
_NEAR = 16.0


def torsional_stiffness(boundary_with: Callable[[int], Boundary]) -> float:
    """GJ, given the boundary for a number of facets a turn. Refused unless two levels agree."""
    estimate, coarser = np.inf, None
    for facets, fineness in _LEVELS:
        boundary = boundary_with(facets)
        edges = boundary.edges @ np.array([1, 1j])
        edges = edges - edges.mean()
        size, modulus = abs(edges).max(), abs(boundary.jumps).max()
        panels, jumps = _graded(edges / size, boundary.jumps / modulus, fineness, 8 / facets)
        if len(panels) > _MOST_PANELS:
            break
        value = float(_solved(panels, jumps) * modulus * size**4)
        # Doubling the facets quarters their error.
        previous, estimate = estimate, value + (value - (coarser or value)) / 3
        if abs(estimate - previous) <= _AGREEMENT * estimate:
            return estimate
        coarser = value
    raise InputError(
        "the profile is too intricate to compute its torsion constant reliably, or has parts that "
        "meet only at a point; give torsion_constant"
    )


def warping_function(boundary: Boundary, points: Floats) -> Floats:
    """w at points (n, 2) inside the profile, for a twist about its origin."""
    edges = boundary.edges @ np.array([1, 1j])
    centre = edges.mean()
    size, jumps = abs(edges - centre).max(), boundary.jumps / abs(boundary.jumps).max()
    panels, jumps = _graded((edges - centre) / size, jumps, _LEVELS[0][1], 1 / 2)
    matrix, load = _identity(panels, jumps, (points @ np.array([1, 1j]) - centre) / size)
    own = (load - matrix @ _on_panels(panels, jumps).ravel()) / matrix.sum(axis=1)
    warping: Floats = size**2 * own + points @ np.array([centre.imag, -centre.real])
    return warping


def _graded(
    panels: Complexes, jumps: Floats, fineness: float, longest: float
) -> tuple[Complexes, Floats]:
    """The edges, halved until each is short for its distance from every corner and curve."""
    points, least = _least_lengths(panels, fineness)
    while len(panels) <= _MOST_PANELS:
        middle = panels.mean(axis=1)
        allowed = np.maximum(1.2 * abs(middle[:, None] - points), least).min(axis=1)
        long = abs(panels[:, 1] - panels[:, 0]) > np.minimum(allowed, longest)
        if not long.any():
            break
        start, end = panels[long].T
        halves = np.column_stack([start, middle[long], middle[long], end]).reshape(-1, 2)
        panels = np.vstack([panels[~long], halves])
        jumps = np.concatenate([jumps[~long], jumps[long].repeat(2)])
    return panels, jumps


def _least_lengths(edges: Complexes, fineness: float) -> tuple[Complexes, Floats]:
    """The edges' end points, and how short the panels beside each must be."""
    points, index, counts = np.unique(edges.ravel(), return_inverse=True, return_counts=True)
    outward = (edges[:, ::-1] - edges).ravel()
    kink, least = np.zeros_like(points), np.zeros(len(points))
    np.add.at(kink, index, outward / abs(outward))
    np.add.at(least, index, abs(outward))
    # At a corner the boundary branches, or turns more than a curve's facets do.
    corner = (counts != 2) | (abs(kink) > _SHARP_TURN)
    apart = abs(points[corner] - points[corner, None])
    least[corner] = fineness * np.where(apart > 0, apart, 1.0).min(axis=1, initial=1.0)
    return points, least


def _solved(panels: Complexes, jumps: Floats) -> float:
    nodes, half, ds, q = _nodes(panels, jumps)
    height = (nodes.conj() * half).imag / abs(half)
    return float(np.sum((abs(nodes) ** 2 * height / 4 - q * _on_panels(panels, jumps)) * ds))


def _nodes(panels: Complexes, jumps: Floats) -> tuple[Complexes, Complexes, Floats, Floats]:
    """The nodes (panel, node), the half panels, and g ds and -q at the nodes."""
    t, weights = np.polynomial.legendre.leggauss(_NODES_PER_PANEL)
    half = np.diff(panels, axis=1) / 2
    nodes = panels.mean(axis=1)[:, None] + half * t
    q = -(nodes * half.conj()).real / abs(half)
    return nodes, half, jumps[:, None] * abs(half) * weights, q


def _on_panels(panels: Complexes, jumps: Floats) -> Floats:
    """-w at the nodes."""
    nodes = _nodes(panels, jumps)[0]
    matrix, load = _identity(panels, jumps, nodes.ravel())
    # w is known only up to a constant on each piece, which GJ does not feel: a shift picks one.
    matrix[np.diag_indices(nodes.size)] -= matrix.sum(axis=1) + 1e-11
    return np.linalg.solve(matrix, load).reshape(nodes.shape)


def _identity(panels: Complexes, jumps: Floats, points: Complexes) -> tuple[Floats, Floats]:
    """Green's identity at points: the weights (point, node) of its left side, and its right."""
    t, weights = np.polynomial.legendre.leggauss(_NODES_PER_PANEL)
    _, half, ds, q = _nodes(panels, jumps)
    # Each point as each panel sees it, the panel running from -1 to 1: (points, panels).
    seen = (points[:, None] - panels.mean(axis=1)) / half.T
    across, along = seen.imag[..., None], t - seen.real[..., None]
    near = abs(seen) < _NEAR
    squared = along**2 + across**2
    squared[near] = 1.0
    double, single = across / squared * weights, np.log(squared) / 2 * weights
    double[near], single[near] = _exact_weights(seen[near], t)
    single += np.log(abs(half)) * weights
    matrix = (double * jumps[:, None]).reshape(len(points), -1)
    return matrix, single.reshape(len(points), -1) @ (q * ds / weights).ravel()


def _exact_weights(z: Complexes, t: Floats) -> tuple[Floats, Floats]:
    """The integrals of each node's polynomial times d(ln r)/dn and ln r, with r from z."""
    cauchy = [np.log((z - 1) / (z + 1))]  # of t^k / (t - z) from -1 to 1
    for n in range(1, len(t) + 1):
        cauchy.append(z * cauchy[-1] + n % 2 * 2 / n)
    integrals, k = np.column_stack(cauchy), np.arange(1, len(t) + 1)
    ends = np.log(abs(1 - z))[:, None] - (-1.0) ** k * np.log(abs(1 + z))[:, None]
    off_line = abs(z.imag)[:, None] > 1e-9
    to_nodes = np.linalg.inv(np.vander(t, increasing=True))
    double, single = off_line * integrals[:, :-1].imag, (ends - integrals[:, 1:].real) / k
    return double @ to_nodes, single @ to_nodes
