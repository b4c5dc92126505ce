"""The shear stress that equilibrium gives through a stack of layers, and its energy.

Each shear force is taken as the gradient of the bending moment in its own direction, with no
membrane force. The two directions are the stack's principal axes, so that the answer turns with it.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from plate_plugin.arrays import Floats, Ints
from plate_plugin.sections.axes import chopped, vector_rotation
from plate_plugin.sections.layers import Layer, moments

# Three Gauss points integrate the square of a parabola exactly.
_POINTS = np.array([-1.0, 0.0, 1.0]) * math.sqrt(0.6)
_WEIGHTS = np.array([5.0, 8.0, 5.0]) / 9


def shear_shapes(layers: Sequence[Layer], z: Floats) -> Floats:
    """The matrices (..., 2, 2) from (Qx, Qy) to (txz, tyz) at the heights z (...)."""
    angle = _principal_angle(layers)
    Q = np.array([replace(layer, angle=layer.angle - angle).plane_stress() for layer in layers])
    A, B, D = moments(layers, list(Q))
    curvature = np.linalg.inv(D - B @ np.linalg.solve(A, B))  # per unit moment
    strain = -np.linalg.solve(A, B) @ curvature

    bottom, top = np.array([(layer.bottom, layer.top) for layer in layers]).T

    def force_in(layer: Ints, up_to: Floats) -> Floats:
        """The membrane force (..., 3, 3) per unit moment, from a layer's bottom to a height."""
        low, high = bottom[layer][..., None, None], up_to[..., None, None]
        return np.asarray((high - low) * Q[layer] @ (strain + (high + low) / 2 * curvature))

    whole = force_in(np.arange(len(layers)), top)
    holder = np.searchsorted(top[:-1], z)
    force = (whole.cumsum(axis=0) - whole)[holder] + force_in(holder, np.asarray(z))
    R = vector_rotation(angle)
    # txz balances (sx, txy) of the moments (Mx, My), and tyz balances (txy, sy).
    shapes: Floats = -force[..., [[0, 2], [2, 1]], [[0, 1], [0, 1]]]
    return R.T @ shapes @ R


def shear_flexibility(layers: Sequence[Layer], moduli: Floats) -> Floats:
    """The inverse of S, given each layer's transverse moduli (layers, 2, 2)."""
    half = np.array([[layer.thickness / 2] for layer in layers])
    z = np.array([[layer.bottom] for layer in layers]) + half * (1 + _POINTS)
    shapes = shear_shapes(layers, z)
    energy = shapes.mT @ np.linalg.inv(moduli)[:, None] @ shapes
    flexibility = np.tensordot(half * _WEIGHTS, energy, 2)
    return chopped(flexibility, flexibility.diagonal().max())


def _principal_angle(layers: Sequence[Layer]) -> float:
    """The principal direction of the moments that bend the stack into a sphere."""
    Q = [layer.plane_stress() for layer in layers]
    D = moments(layers, Q)[2]
    # A balanced stack such as 0/90 has no such direction; its first orthotropic ply has.
    for stiffness in (D, *Q):
        Mx, My, Mxy = stiffness[0] + stiffness[1]
        if math.hypot(Mx - My, 2 * Mxy) > 1e-9 * (Mx + My):
            return math.degrees(math.atan2(2 * Mxy, Mx - My)) / 2
    return next((layer.angle for layer in layers if layer.material.E1), 0.0)
