"""The shear stress that equilibrium gives through a stack of layers, and its energy.

`shear_stress_matrices` follows the real gradients of the strains. The stiffness cannot know those,
so `shear_shapes` takes each shear force as the gradient of the bending moment in its own direction,
with no membrane force. The two directions are the stack's principal axes, so that the answer turns
with it.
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
_TENSOR = [[0, 2], [2, 1]]  # where each component of a tensor stands among (x, y, xy)


def shear_shapes(layers: Sequence[Layer], z: Floats) -> Floats:
    """The matrices (..., 2, 2) from (Qx, Qy) to (txz, tyz) at the heights z (...)."""
    angle = _principal_angle(layers)
    Q = np.array([replace(layer, angle=layer.angle - angle).plane_stress() for layer in layers])
    A, B, D = moments(layers, list(Q))
    curvature = np.linalg.inv(D - B @ np.linalg.solve(A, B))  # per unit moment
    force = _force_below(layers, Q, z) @ np.vstack([-np.linalg.solve(A, B) @ curvature, curvature])
    R = vector_rotation(angle)
    # txz balances (sx, txy) of the moments (Mx, My), and tyz balances (txy, sy).
    shapes: Floats = -force[..., _TENSOR, [[0, 1], [0, 1]]]
    return R.T @ shapes @ R


def shear_stress_matrices(layers: Sequence[Layer], z: Floats, heated: bool = False) -> Floats:
    """t(z) = -∫ div σ dz, as matrices (..., 2, 14) on Q and the x and y derivatives of (ε, κ).

    If `heated`, ε ends with the temperature at z = 0 and κ with its rise per height: (..., 2, 18).
    The layers lie about z = 0. Approximate derivatives balance neither the free top face nor Q:
    the first error is spread evenly, and the second goes by `shear_shapes`.
    """
    Q = np.array([layer.plane_stress() for layer in layers])
    if heated:
        Q = np.dstack([Q, [-layer.restrained_stress() for layer in layers]])
    A, B, D = moments(layers, list(Q))

    def divergence(stiffness: Floats) -> Floats:
        return stiffness[..., _TENSOR, :].reshape(*stiffness.shape[:-2], 2, -1)

    share = (0.5 + z / (2 * layers[-1].top))[..., None, None]
    stress = divergence(share * np.hstack([A, B]) - _force_below(layers, Q, z))
    shapes = shear_shapes(layers, z)
    stress -= shapes @ divergence(np.hstack([B, D]))
    return np.asarray(np.concatenate([shapes, stress], axis=-1))


def _force_below(layers: Sequence[Layer], Q: Floats, z: Floats) -> Floats:
    """The matrices (..., 3, 6) from (ε, κ) to the membrane force in all that lies below z."""
    bottom, top = np.array([(layer.bottom, layer.top) for layer in layers]).T

    def force_in(layer: Ints, up_to: Floats) -> Floats:
        low, high = bottom[layer][..., None, None], up_to[..., None, None]
        return np.asarray(np.block([(high - low) * Q[layer], (high**2 - low**2) / 2 * Q[layer]]))

    whole, holder = force_in(np.arange(len(layers)), top), np.searchsorted(top[:-1], z)
    return np.asarray((whole.cumsum(axis=0) - whole)[holder] + force_in(holder, np.asarray(z)))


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
